"""Verdicts on the cells of a table, on how many digits it holds, and on its shared causes."""

from collections import Counter
from dataclasses import replace
from decimal import Decimal

from ...reading.papers.paper import Cell, Table
from ..causes import explain_table
from ..causes.cases import Case, columns, correct_digits, digits_held, printed_digits, span
from ..findings import Finding, SharedCause
from .measuring import measure

_WORST_FIRST = ("differs", "unreadable", "undecided", "approximation", "near", "exact")


def audit_table(table: Table, engine: str = "arb") -> list[Finding]:
    """A finding of kind `table`, then one for each cell."""
    title = table.title or f"table {table.id}"
    blank = Finding(id=table.id, kind="table", verdict="skipped", printed=title, note=table.note)
    if not table.cells:
        return [replace(blank, explanation="not yet defined: the quantities of its columns")]
    measured = [measure(_blank(table, cell), cell, table, engine) for cell in table.cells]
    cases = [measurement.case for measurement in measured if measurement.case]
    remarks = explain_table(cases, table) if cases else []
    cells = [measurement.explained([]) for measurement in measured]
    verdicts = Counter(cell.verdict for cell in cells)
    counts = ", ".join(f"{verdicts[v]} {v}" for v in reversed(_WORST_FIRST) if v in verdicts)
    digits, held = _digits(cases, len(cells))
    if verdicts["approximation"]:
        digits, held = None, _largest_error(cells)
    summary, causes = f"{counts}; {held}", _shared_causes(cases, len(table.columns))
    whole = replace(
        blank,
        verdict=min(verdicts, key=_WORST_FIRST.index),
        cause=causes[0].cause if causes else None,
        explanation="; ".join([summary, *(cause.explanation for cause in causes), *remarks]),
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


def _largest_error(cells: list[Finding]) -> str:
    approximate = (cell for cell in cells if cell.verdict == "approximation")
    worst = max(approximate, key=lambda cell: abs(Decimal(cell.units or 0)))
    keys = ", ".join(f"{name} = {text}" for name, text in worst.at.items())
    return f"at the worst, {keys}, {worst.explanation}"


def _digits(cases: list[Case], count: int) -> tuple[tuple[int, int] | None, str]:
    """Isolated errors say nothing of the precision of a table, and are counted apart.

    Nothing is said of a cell that could not be measured, and no cell holds less than is said.
    """
    if not cases:
        return None, "no cell could be measured"
    digits, text = _held(cases)
    return digits, text if len(cases) == count else f"where it could be measured it {text}"


def _held(cases: list[Case]) -> tuple[tuple[int, int], str]:
    most = max(printed_digits(case.printed) for case in cases)
    agreeing = [case for case in cases if case.verdict != "differs"]
    differing = [case for case in cases if case.verdict == "differs"]
    if _is_imprecise(cases) or not agreeing:
        counted = _imprecise(cases) or differing
        digits = digits_held(counted)
        where = "" if 2 * len(differing) > len(cases) + 1 else " where it differs"
        text = f"holds {span(*digits)}{where}, of up to {most} printed"
        return digits, text + _fewer(differing, digits[0])
    is_exact = all(case.verdict == "exact" for case in agreeing)
    text = f"holds every printed digit{'' if is_exact else ' but the last'} (up to {most})"
    fewest = most if is_exact else max(most - 1, 0)
    if len(differing) > len(agreeing):
        text = f"only in {_cells(len(agreeing))} {text}"
    elif differing:
        text += f", apart from {_cells(len(differing))} that differ{'s' * (len(differing) == 1)}"
    poor = [column for column in columns(cases) if _is_imprecise(column)]
    if poor:
        headings = " and ".join(column[0].cell.column for column in poor)
        imprecise = [case for column in poor for case in _imprecise(column)]
        held = digits_held(imprecise)
        text += f"; under {headings} these hold {span(*held)}{_fewer(imprecise, held[0])}"
        fewest = min(fewest, held[0])
    return (fewest, most), text


def _fewer(cases: list[Case], fewest: int) -> str:
    """What the span of digits has left out at its lower end."""
    below = [k for c in cases if (k := correct_digits(c.printed, c.value)) < fewest]
    return f", but as few as {min(below)} in {_cells(len(below))}" if below else ""


def _cells(count: int) -> str:
    return f"{count} cell{'s' * (count != 1)}"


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
    text = _cells(len(group))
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
