"""The expectations of life that a file prints, held against the table that was read from it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction

from ...model.mortality.life_table import LifeTable
from ..sheets.printed import PrintedNumber, is_number, readings
from .columns import Column

_HALF = Fraction(1, 2)
_METHODS_DIFFER = Fraction(1, 20)  # years, by which ways to count a year lived may differ
_UNRELATED = 5  # years: a column that is further off is not about this table


@dataclass(frozen=True)
class _Fit:
    """By how many years a column misses the table, if each of its figures is `lacking` so much."""

    gap: Fraction
    is_close: bool
    lacking: Fraction
    column: Column
    age: int
    last: PrintedNumber


def held_against(
    table: LifeTable, columns: list[Column]
) -> tuple[tuple[int, PrintedNumber] | None, list[str]]:
    """The table's last age with its complete expectation, if that is printed; and any notes."""
    fits = [fit for column in columns for fit in _fits(table, column)]
    # Of two sexes' columns, one may be half a year below the other by chance.
    best = min(fits, key=lambda f: (not f.is_close, f.is_close and f.lacking, f.gap), default=None)
    if best is None or best.gap > _UNRELATED:
        return None, []
    if not best.is_close:
        return None, [f"The expectations of life in {best.column} do not follow from this table."]
    note = f"The expectations of life in {best.column} are half a year below the complete ones."
    reaches_end = best.age >= table.end_age - 1
    return (best.age, best.last) if reaches_end else None, [note] * bool(best.lacking)


def _fits(table: LifeTable, column: Column) -> Iterator[_Fit]:
    """Whether the last figure leads, through the table's rates, to the second.

    The first year of life is left out, since its deaths come early.
    """
    ages = range(table.first_age, table.end_age + (not table.is_closed))
    given = sorted(entry for entry in column.given if entry.age in ages and is_number(entry.text))
    if len(given) < 3:
        return
    early, late = (_figure(entry.text, column.decimal) for entry in (given[1], given[-1]))
    start, end = given[1].age, given[-1].age
    lived = sum(table.l(x) + table.l(x + 1) for x in range(start, end)) * _HALF
    for lacking in (Fraction(0), _HALF):  # a curtate expectation lacks half a year
        last = replace(late, value=late.value + lacking)
        gap = abs(early.value + lacking - (lived + table.l(end) * last.value) / table.l(start))
        is_close = gap <= _METHODS_DIFFER + (early.unit + late.unit) / 2
        yield _Fit(gap, is_close, lacking, column, end, last)


def _figure(text: str, mark: str | None) -> PrintedNumber:
    """Nobody expects a thousand years, so a mark parts decimals."""
    return min(readings(text, mark), key=lambda number: number.value)
