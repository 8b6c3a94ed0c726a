"""One error counts once: a finding that is right given an earlier wrong one is tied to it."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from ...algebra.precision import exclusive
from ...reading.papers.paper import Item
from ..findings import Finding
from .figures import figures_that_follow
from .formulas import WrongFormulas


@exclusive
def with_consequences(items: Sequence[Item], found: Sequence[list[Finding]]) -> tuple[Finding, ...]:
    """All the findings in order. `found` has those of each item."""
    entries = [(item, finding) for item, own in zip(items, found, strict=True) for finding in own]
    formulas = WrongFormulas()
    origins: dict[int, int] = {}
    for place, (item, finding) in enumerate(entries):
        if finding.verdict == "refuted" and not item.editorial:
            if (origin := formulas.origin_of(item, finding)) is not None:
                origins[place] = origin
            else:
                formulas.add(place, item, finding)
    origins |= figures_that_follow(entries, formulas)
    findings = [replace(f, editorial=True) if item.editorial else f for item, f in entries]
    for place, origin in origins.items():
        findings[place] = replace(findings[place], follows_from=findings[origin].id, origin=origin)
    return tuple(_with_remark(finding, findings) for finding in findings)


def _with_remark(table: Finding, findings: list[Finding]) -> Finding:
    """A table says how many of its cells follow from wrong entries, and from which."""
    if table.kind != "table":
        return table
    cells = (f for f in findings if f.row is not None and f.id == table.id)
    origins = (findings[cell.origin] for cell in cells if cell.origin is not None)
    remarks = [
        f"{count} of the cells that differ would be right given {source}"
        for source, count in Counter(_named(origin, table) for origin in origins).items()
    ]
    explanation = "; ".join([table.explanation, *remarks])
    return replace(table, remarks=(*table.remarks, *remarks), explanation=explanation)


def _named(origin: Finding, table: Finding) -> str:
    if origin.row is None:
        return f"{origin.kind} {origin.id}"
    return "other cells as printed" if origin.id == table.id else f"table {origin.id} as printed"
