"""Verdicts on the cells of a table, and on how many digits the table holds."""

from dataclasses import replace
from fractions import Fraction
from statistics import median_low

from ..numeric.evaluate import as_fraction
from ..reading.paper import Cell, Table
from .figures import Measurement, measure
from .findings import Finding

_WORST_FIRST = ("differs", "unreadable", "undecided", "near", "exact")


def audit_table(table: Table) -> list[Finding]:
    """A finding of kind `table`, then one for each cell."""
    measured = [_measure_cell(table, cell) for cell in table.cells]
    return [_summary(table, measured), *(measurement.finding for measurement in measured)]


def _measure_cell(table: Table, cell: Cell) -> Measurement:
    blank = Finding(
        id=table.id,
        kind="figure",
        verdict="unreadable",
        printed=cell.printed,
        at=cell.keys,
        column=cell.column,
        row=cell.row,
    )
    if cell.at is None:
        return Measurement(replace(blank, explanation="the key of this row is not a number"))
    return measure(blank, cell.quantity, cell.at, table.basis, table.decimal)


def correct_digits(printed: Fraction, value: Fraction) -> int:
    """The most significant digits k such that the error is at most half a unit of the k-th."""
    unit = Fraction(1)
    while unit > abs(value) > 0:
        unit /= 10
    while unit * 10 <= abs(value):
        unit *= 10
    digits = 0
    while value != 0 and 0 < 2 * abs(printed - value) <= unit:
        digits, unit = digits + 1, unit / 10
    return digits


def _correct_places(error: Fraction) -> int:
    places = 0
    while 0 < 2 * abs(error) * 10 ** (places + 1) <= 1:
        places += 1
    return places


def _span(counts: list[int]) -> str:
    """From the fewest to the median."""
    return " to ".join(map(str, dict.fromkeys([min(counts), median_low(counts)])))


def _summary(table: Table, measured: list[Measurement]) -> Finding:
    verdicts = [measurement.finding.verdict for measurement in measured]
    inexact = [m for m in measured if m.finding.verdict in ("near", "differs")]
    held = [correct_digits(m.printed.value, as_fraction(m.value)) for m in inexact if m.printed]
    counts = ", ".join(f"{verdicts.count(v)} {v}" for v in reversed(_WORST_FIRST) if v in verdicts)
    digits = (min(held), median_low(held)) if held else None
    if digits is None:
        lengths = [len(str(abs(m.printed.value / m.printed.unit))) for m in measured if m.printed]
        text = (
            f"holds every printed digit, up to {max(lengths)}"
            if lengths
            else "no cell could be measured"
        )
    else:
        places = [
            _correct_places(m.printed.value - as_fraction(m.value)) for m in inexact if m.printed
        ]
        text = f"the inexact cells hold {_span(held)} significant digits, {_span(places)} decimals"
    return Finding(
        id=table.id,
        kind="table",
        verdict=min(verdicts, key=_WORST_FIRST.index),
        printed=table.title or f"table {table.id}",
        explanation=f"{counts}; {text}",
        digits=digits,
        note=table.note,
    )
