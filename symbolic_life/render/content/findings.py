"""What is said about one finding, wherever it is shown."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import asdict
from decimal import Decimal, InvalidOperation
from typing import Any

from ...auditing.findings import Audit, Finding
from ...deriving.bundled import bundled_papers
from ...printing.lettering import Lettered
from ..blocks import Code, Inline, Line, Math, Spelled
from .phrases import place

ORDER = (
    *("proved", "numerical", "assumed", "exact", "near"),
    *("conditional", "approximation", "definition"),
    *("refuted", "differs", "undecided", "skipped", "unreadable"),
)
LONGEST_READING = 400
COLUMNS = (
    *("id", "kind", "link", "column", "at", "verdict", "printed", "computed", "units", "cause"),
    *("explanation", "repairs", "read_as", "reconstructed", "note"),
)


def tally(verdicts: Iterable[str]) -> str:
    counts = Counter(verdicts)
    return ", ".join(f"{counts[verdict]} {verdict}" for verdict in ORDER if counts[verdict])


def verdicts_by_kind(audit: Audit) -> dict[str, list[str]]:
    """A formula counts once for each of its links."""
    groups: dict[str, list[str]] = {
        "derivations": [derivation.status for derivation in audit.derivations.values()],
        **{name: [] for name in ("formulas", "claims", "figures", "table cells")},
    }
    for finding in audit.findings:
        if finding.kind != "table":
            group = "table cells" if is_cell(finding) else f"{finding.kind}s"
            groups[group].append(finding.verdict)
    return {name: verdicts for name, verdicts in groups.items() if verdicts}


def is_bundled(audit: Audit) -> bool:
    return bundled_papers().get(audit.name) == audit.paper.path


def own_words(audit: Audit, text: str) -> str:
    """A title or a note. Only those of a bundled paper are known to have indices in them."""
    return Lettered(text) if is_bundled(audit) else text


def figure_text(printed: str) -> str:
    """A figure as transcribed, with the bar of a logarithm drawn over its digit."""
    return re.sub(r"\\(?:bar|overline)\{(\d)\}", "\\1\u0304", printed)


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
    """The cells that no cause of the whole table explains."""
    return [cell for cell in cells if not cell.agrees and not cell.shared]


def cell_place(cell: Finding, cells: list[Finding]) -> str:
    """Its keys, and its column unless that goes without saying."""
    is_told = cell.column in cell.at.values() or all(c.column == cell.column for c in cells)
    return ", ".join(filter(None, [place(cell.at), None if is_told else cell.column]))


def cause_of(finding: Finding) -> str:
    return ": ".join(filter(None, [finding.cause, finding.explanation]))


def explanation_line(finding: Finding, before: str = "") -> list[Inline]:
    return [before + finding.explanation] if finding.explanation else []


def reason_and_remark(finding: Finding) -> tuple[str, str]:
    """The first sentence of its explanation, and the rest: the edit that mends it, or its error."""
    reason, *remark = re.split(r"\. (?=[A-Z])", finding.explanation, maxsplit=1)
    return reason, "".join(remark)


def short_repairs(finding: Finding, longest: int = LONGEST_READING) -> list[Line]:
    """Without those that are too long to take in, if the explanation names the edit."""
    lines = zip(finding.repairs, repair_lines(finding), strict=True)
    is_told = bool(reason_and_remark(finding)[1])
    return [line for text, line in lines if len(text) <= longest or not is_told]


def repair_lines(finding: Finding) -> list[Line]:
    """Typeset, unless writing out the author's notation makes it too long to take in."""
    if len(finding.repaired) != len(finding.repairs):
        return [[Code(repair)] for repair in finding.repairs]
    return [
        [Spelled(text, [Math(link)]) if len(str(link)) <= LONGEST_READING else Code(text)]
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
        "causes": [asdict(cause) | {"cells": str(cause.cells)} for cause in finding.causes],
    }
    data = {name: finding[name] for name in always} | {"repairs": list(finding.repairs)}
    if finding.within_rounding is not None:
        data["within_rounding"] = finding.within_rounding
    return data | {name: value for name, value in optional.items() if value}


def finding_record(finding: Finding) -> list[str]:
    fields = finding_data(finding) | {
        "at": place(finding.at),
        "repairs": "; ".join(finding.repairs),
        "reconstructed": "true" if finding.reconstructed else "",
    }
    return [str(fields.get(column) or "") for column in COLUMNS]
