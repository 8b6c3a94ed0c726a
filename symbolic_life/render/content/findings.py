"""What is said about one finding, wherever it is shown."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import asdict
from decimal import Decimal, InvalidOperation
from itertools import groupby
from typing import Any

from ...auditing.findings import Audit, Finding
from ...deriving.bundled import bundled_papers
from ...printing.lettering import Lettered
from ..blocks import Code, Inline, Line, Math, Printed, Spelled, plural
from .phrases import place

ORDER = (
    *("proved", "numerical", "assumed", "exact", "near"),
    *("conditional", "approximation", "definition"),
    *("refuted", "differs", "undecided", "skipped", "unreadable"),
)
LONGEST_READING = 400
_FEWEST_IN_A_RUN = 8
COLUMNS = (
    *("id", "kind", "link", "column", "at", "verdict", "printed", "computed", "units", "cause"),
    *("explanation", "repairs", "read_as", "reconstructed", "note"),
)
FLAGS = ("by_definition", "editorial", "follows_from")


def tally(verdicts: Iterable[str]) -> str:
    counts = Counter(verdicts)
    return ", ".join(f"{counts[verdict]} {verdict}" for verdict in ORDER if counts[verdict])


def counted_apart(finding: Finding) -> str | None:
    """The heading under which it is counted, if it says nothing of its own about the author."""
    if finding.editorial:
        return "editorial"
    return "by definition" if finding.by_definition else finding.follows_from and "carried forward"


def verdicts_by_kind(audit: Audit) -> dict[str, list[str]]:
    """A formula counts once for each of its links."""
    kinds = ("formulas", "claims", "figures", "table cells")
    groups: dict[str, list[str]] = {
        "derivations": [derivation.status for derivation in audit.derivations.values()],
        **{name: [] for name in (*kinds, "carried forward", "by definition", "editorial")},
    }
    for finding in audit.findings:
        if finding.kind != "table":
            group = "table cells" if is_cell(finding) else f"{finding.kind}s"
            groups[counted_apart(finding) or group].append(finding.verdict)
    return {name: verdicts for name, verdicts in groups.items() if verdicts}


def on_the_author(audit: Audit) -> list[Finding]:
    """The findings that count: each error once, and nothing that is the editor's."""
    return [f for f in audit.findings if f.kind != "table" and not counted_apart(f)]


def consequences(audit: Audit) -> dict[int, list[Finding]]:
    """Under the `id()` of each first error, the findings that are right given it."""
    found: dict[int, list[Finding]] = {}
    for finding in audit.findings:
        first = finding
        while first.origin is not None:
            first = audit.findings[first.origin]
        if first is not finding:
            found.setdefault(id(first), []).append(finding)
    return found


def carried_into(followers: list[Finding]) -> str:
    names = [name_of(f) for f in followers if not is_cell(f)]
    cells = Counter(f.id for f in followers if is_cell(f))
    names += [f"{plural(count, 'cell')} of table {table}" for table, count in cells.items()]
    return "; ".join(name[0].lower() + name[1:] for name in names)


def is_bundled(audit: Audit) -> bool:
    return bundled_papers().get(audit.name) == audit.paper.path


def own_words(audit: Audit, text: str) -> str:
    """A title or a note. Only those of a bundled paper are known to have indices in them."""
    return Lettered(text) if is_bundled(audit) else text


def figure_text(printed: str) -> str:
    """A figure as transcribed, with the bar of a logarithm drawn over its digit."""
    printed = re.sub(r"\\[dt]?frac\{(\d+)\}\{(\d+)\}", r" \1/\2", printed).strip()
    return re.sub(r"\\(?:bar|overline)\{(\d+)\}", lambda bar: "\u0304".join([*bar[1], ""]), printed)


def computed_text(finding: Finding) -> str:
    """A computed figure as its author would print it."""
    return figure_text(finding.computed_as_written or finding.computed or "")


def is_cell(finding: Finding) -> bool:
    return finding.row is not None


def in_the_text(audit: Audit) -> list[Finding]:
    """The findings on formulas, claims and figures outside tables."""
    return [f for f in audit.findings if f.kind != "table" and not is_cell(f)]


def tables(audit: Audit) -> list[tuple[Finding, list[Finding]]]:
    """Each table's own finding, with those of its cells."""
    found: dict[str, tuple[Finding, list[Finding]]] = {}
    for finding in audit.findings:
        if finding.kind == "table":
            found.setdefault(finding.id, (finding, []))
    for cell in filter(is_cell, audit.findings):
        found[cell.id][1].append(cell)
    return list(found.values())


def name_of(finding: Finding) -> str:
    name = f"({finding.id})" if finding.id[:1].isdigit() else f"“{finding.id}”"
    return f"{finding.kind.capitalize()} {name}" + (
        f", link {finding.link}" if finding.link else ""
    )


def table_sentences(table: Finding) -> list[str]:
    """Its counts and digits, then each cause that explains several cells, then any remarks."""
    causes = (f"{shared.cause}: {shared.explanation}" for shared in table.causes)
    return [table.summary or table.explanation, *causes, *table.remarks]


def own_errata(cells: list[Finding]) -> list[Finding]:
    """The cells that neither a cause of the whole table nor an earlier error explains."""
    wrong = (cell for cell in cells if not cell.agrees and cell.verdict != "approximation")
    return [cell for cell in wrong if not (cell.shared or cell.follows_from)]


def errata_in_runs(cells: list[Finding]) -> list[list[Finding]]:
    """The errata, each by itself, unless it has no cause and many about it differ too.

    Such a run is one fault, as of a displaced column.
    """
    errata = own_errata(cells)
    groups = {id(cell): [cell] for cell in errata}
    for heading in dict.fromkeys(cell.column for cell in errata):
        column = (cell for cell in cells if cell.column == heading)
        for differs, stretch in groupby(column, lambda cell: cell.verdict == "differs"):
            run = [cell for cell in stretch if differs and id(cell) in groups and not cell.cause]
            if len(run) >= _FEWEST_IN_A_RUN:
                groups |= {id(cell): [] for cell in run} | {id(run[0]): run}
    return [group for group in groups.values() if group]


def has_a_run(cells: list[Finding]) -> bool:
    return any(len(run) > 1 for run in errata_in_runs(cells))


def cell_place(cell: Finding, cells: list[Finding]) -> str:
    """Its keys, and its column unless that goes without saying."""
    is_told = cell.column in cell.at.values() or all(c.column == cell.column for c in cells)
    return ", ".join(filter(None, [place(cell.at), None if is_told else cell.column]))


def cause_of(finding: Finding) -> str:
    return ": ".join(filter(None, [finding.cause, figure_text(finding.explanation)]))


def explanation_line(finding: Finding, before: str = "") -> list[Inline]:
    return [before + finding.explanation] if finding.explanation else []


def reason_and_remark(finding: Finding) -> tuple[str, str]:
    """The first sentence of its explanation, and the rest: the edit that mends it, or its error."""
    reason, *remark = re.split(r"\. (?=[A-Z])", finding.explanation, maxsplit=1)
    return reason, "".join(remark)


def repairs_as_written(finding: Finding, longest: int = LONGEST_READING) -> list[Line]:
    """In the author's notation; without those too long to take in, since the edit is named."""
    if not finding.repairs_as_written:
        return repair_lines(finding)
    texts = (" ".join(text.split()) for text in finding.repairs_as_written)
    return [
        [Printed(text, True) if re.fullmatch(r"\$[^$]*\$", text) else Code(figure_text(text))]
        for text in texts
        if len(text) <= longest
    ]


def repair_lines(finding: Finding) -> list[Line]:
    """Typeset, unless writing out the author's notation makes it too long to take in."""
    if len(finding.repaired) != len(finding.repairs):
        return [[Code(repair)] for repair in finding.repairs]
    return [
        [Spelled(text, [Math(link)]) if text == str(link)[:LONGEST_READING] else Code(text)]
        for text, link in zip(finding.repairs, finding.repaired, strict=True)
    ]


def size_of_error(cell: Finding) -> Decimal:
    try:
        return abs(Decimal(cell.units or 0))
    except InvalidOperation:
        return Decimal(0)


def finding_data(finding: Finding) -> dict[str, Any]:
    always = ("id", "kind", "verdict", "printed", "computed", "at", "cause", "explanation")
    optional = {
        "read_as": finding.read_as and str(finding.read_as),
        "link": finding.link,
        "reconstructed": finding.reconstructed,
        "column": finding.column,
        "units": finding.units,
        "digits": finding.digits and [str(count) for count in finding.digits],
        "note": finding.note,
        "shared": finding.shared,
        **{name: finding[name] for name in ("holds_under", "file", "line", "cell")},
        **{name: finding[name] for name in FLAGS},
        "computed_as_written": finding.computed_as_written,
        "repairs_as_written": list(finding.repairs_as_written),
        "causes": [asdict(cause) | {"cells": str(cause.cells)} for cause in finding.causes],
    }
    data = {name: finding[name] for name in always} | {"repairs": list(finding.repairs)}
    if finding.within_rounding is not None:
        data["within_rounding"] = finding.within_rounding
    if finding.origin is not None:
        data["origin"] = finding.origin
    return data | {name: value for name, value in optional.items() if value}


def finding_record(finding: Finding, columns: Iterable[str] = COLUMNS) -> list[str]:
    fields = finding_data(finding) | {
        "at": place(finding.at),
        "repairs": "; ".join(finding.repairs),
        **{f: "true" * finding[f] for f in ("reconstructed", "by_definition", "editorial")},
    }
    return [str(fields.get(column) or "") for column in columns]
