"""Verdicts on the cells of a table, on how many digits it holds, and on its shared causes."""

from collections import Counter

from ...reading.papers.paper import Cell, Table
from ..causes import explain_table
from ..causes.cases import Case, columns, digits_held, printed_digits, span
from ..findings import Finding, SharedCause
from .measuring import measure

_WORST_FIRST = ("differs", "unreadable", "undecided", "near", "exact")


def audit_table(table: Table, engine: str = "arb") -> list[Finding]:
    """A finding of kind `table`, then one for each cell."""
    measured = [
        measure(_blank(table, c), c, table.basis, table.decimal, engine) for c in table.cells
    ]
    cases = [measurement.case for measurement in measured if measurement.case]
    remarks = explain_table(cases, table) if cases else []
    cells = [measurement.explained([]) for measurement in measured]
    verdicts = Counter(cell.verdict for cell in cells)
    counts = ", ".join(f"{verdicts[v]} {v}" for v in reversed(_WORST_FIRST) if v in verdicts)
    digits, held = _digits(cases)
    summary, causes = f"{counts}; {held}", _shared_causes(cases, len(table.columns))
    whole = Finding(
        id=table.id,
        kind="table",
        verdict=min(verdicts, key=_WORST_FIRST.index),
        printed=table.title or f"table {table.id}",
        cause=causes[0].cause if causes else None,
        explanation="; ".join([summary, *(cause.explanation for cause in causes), *remarks]),
        note=table.note,
        digits=digits,
        summary=summary,
        causes=causes,
        remarks=tuple(remarks),
    )
    return [whole, *cells]


def _blank(table: Table, cell: Cell) -> Finding:
    return Finding(
        id=table.id,
        kind="figure",
        verdict="undecided",
        printed=cell.printed,
        at=cell.keys,
        column=cell.column,
        row=cell.row,
    )


def _imprecise(cases: list[Case]) -> list[Case]:
    return [case for case in cases if case.verdict == "differs" and not case.is_mendable]


def _is_imprecise(cases: list[Case]) -> bool:
    return len(_imprecise(cases)) > max(2, len(cases) / 5)


def _digits(cases: list[Case]) -> tuple[tuple[int, int] | None, str]:
    """Isolated errors say nothing of the precision of a table, and are counted apart."""
    if not cases:
        return None, "no cell could be measured"
    most = max(printed_digits(case.printed) for case in cases)
    differing = [case for case in cases if case.verdict == "differs"]
    if _is_imprecise(cases) or len(differing) == len(cases):
        digits = digits_held(_imprecise(cases) or differing)
        where = "" if 2 * len(differing) > len(cases) + 1 else " where it differs"
        return digits, f"holds {span(*digits)}{where}, of up to {most} printed"
    is_exact = all(case.verdict != "near" for case in cases)
    text = f"holds every printed digit{'' if is_exact else ' but the last'} (up to {most})"
    if differing:
        count = len(differing)
        text += f", apart from {count} {'cell that differs' if count == 1 else 'cells that differ'}"
    poor = [column for column in columns(cases) if _is_imprecise(column)]
    if poor:
        headings = " and ".join(column[0].cell.column for column in poor)
        held = digits_held([case for column in poor for case in _imprecise(column)])
        text += f"; under {headings} these hold {span(*held)}"
    return (most if is_exact else max(most - 1, 0), most), text


def _shared_causes(cases: list[Case], width: int) -> tuple[SharedCause, ...]:
    """Each once, with the cells that it explains."""
    groups: dict[tuple[str, str], list[Case]] = {}
    for case in cases:
        if case.shared and case.cause:
            groups.setdefault((case.cause, case.explanation), []).append(case)
    causes = [
        SharedCause(cause, f"{text} ({_extent(cause, group, cases, width)})", len(group))
        for (cause, text), group in groups.items()
    ]
    return tuple(sorted(causes, key=lambda cause: -cause.cells))


def _extent(cause: str, group: list[Case], cases: list[Case], width: int) -> str:
    text = f"{len(group)} cell{'s' * (len(group) != 1)}"
    headings = list(dict.fromkeys(case.cell.column for case in group))
    if cause == "repeated-row":
        return text
    if len(headings) < width and len(headings) <= 3:
        text += f" under {', '.join(headings)}"
    first, last = group[0].cell, group[-1].cell
    key = next(iter(first.keys))
    beyond = (
        c for c in cases if c.verdict == "differs" and not first.row <= c.cell.row <= last.row
    )
    if sum(not case.is_mendable for case in beyond) > 1 and first.keys[key] != last.keys[key]:
        text += f", from {key} = {first.keys[key]} to {last.keys[key]}"
    return text
