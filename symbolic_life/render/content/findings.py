"""What is said about one finding, wherever it is shown."""

import re
from collections import Counter
from collections.abc import Iterable
from decimal import Decimal, InvalidOperation
from typing import Any

from ...auditing.findings import Audit, Finding
from ..blocks import Code, Inline, Line, Math
from .phrases import place

ORDER = (
    *("proved", "numerical", "assumed", "exact", "near"),
    *("refuted", "differs", "undecided", "unreadable"),
)
COLUMNS = (
    *("id", "kind", "link", "column", "at", "verdict", "printed", "computed", "units", "cause"),
    *("explanation", "repairs", "read_as", "reconstructed", "note"),
)
_LEADING_COUNTS = re.compile(r"^(\d+ [a-z]+(, |; |$))+")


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


def table_explanation(table: Finding) -> str:
    """What it says beyond the counts of its cells."""
    return _LEADING_COUNTS.sub("", table.explanation)


def cause_of(finding: Finding) -> str:
    return ": ".join(filter(None, [finding.cause, finding.explanation]))


def explanation_line(finding: Finding, before: str = "") -> list[Inline]:
    return [before + finding.explanation] if finding.explanation else []


def repair_lines(finding: Finding) -> list[Line]:
    return [[Code(repair)] for repair in finding.repairs] or [[Math(r)] for r in finding.repaired]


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
    }
    data = {name: finding[name] for name in always} | {"repairs": list(finding.repairs)}
    return data | {name: value for name, value in optional.items() if value}


def finding_record(finding: Finding) -> list[str]:
    fields = finding_data(finding) | {
        "at": place(finding.at),
        "repairs": "; ".join(finding.repairs),
        "reconstructed": "true" if finding.reconstructed else "",
    }
    return [str(fields.get(column) or "") for column in COLUMNS]
