"""How a table from a file ends: by itself, by a rule, or by the expectation of life it prints."""

from dataclasses import replace
from fractions import Fraction
from math import ceil

from ...errors import InputError
from ...model.mortality.life_table import BY_EXPECTATION, OLDEST, LifeTable
from ..sheets.printed import PrintedNumber, is_number, readings, shown
from .columns import Candidate
from .headings import age as read_age

_HALF = Fraction(1, 2)
_FELT = Fraction(1, 200)  # years of life, from the first age: half a unit of the usual two places
_METHODS_DIFFER = Fraction(1, 20)  # years, by which offices' ways to count a year lived may differ


def stays_open(close: str | None) -> bool:
    """Whether a column of survivors is to be read without the end that it gets by default."""
    return _rule(close).startswith(("open", "hold", BY_EXPECTATION))


def _rule(close: str | None) -> str:
    return (close or "").strip().lower()


def ended(table: LifeTable, candidate: Candidate, close: str | None) -> LifeTable:
    rule, group = _rule(close), shown(candidate.open_group)
    printed = _last_expectation(table, candidate)
    if printed and rule == BY_EXPECTATION and (printed[1].value > _HALF or not table.is_closed):
        return _with_tail(table, *printed)
    if printed and table.is_closed and _is_felt(table, *printed):
        if group and rule == "open":
            table = LifeTable(table.column[:-1], table.first_age, closed=False, notes=table.notes)
            group = ""
        elif group and rule != "last":
            return _with_tail(table, *printed)
        else:
            table = _noted(
                table,
                f"The file prints a longer expectation of life at age {printed[0]} than this end "
                f"gives; --close {BY_EXPECTATION} follows it.",
            )
    if group and (oldest := read_age(candidate.open_group)):
        note = f"The open group '{group}' is read as the one age {oldest.years}."
        table = table.replacing(notes=[note, *table.notes])
    if close is None or rule == "open":
        note = f"The table stops at age {table.end_age} with lives remaining; it is left open."
        return table if table.is_closed else _noted(table, note)
    if rule == BY_EXPECTATION and not table.is_closed:
        raise InputError(
            f"'{close}' needs an expectation of life at the last age, in a column such as ex that "
            "agrees with the rates; the file prints none"
        )
    closed = table if rule == BY_EXPECTATION else table.close(close)
    unused = f"The table ends by itself, so the rule '{close}' changes nothing."
    return closed if closed != table else _noted(table, unused)


def _noted(table: LifeTable, note: str) -> LifeTable:
    return table.replacing(notes=[*table.notes, note])


def _last_expectation(table: LifeTable, candidate: Candidate) -> tuple[int, PrintedNumber] | None:
    """The last age and its complete expectation of life, from the column that fits the table.

    That is the one whose last figure leads, through the table's rates, to its second: the first
    year of life is left out, since its deaths come early.
    """
    fits = []
    for column in candidate.expectations:
        given = sorted(entry for entry in column.given if entry.age <= table.end_age)
        given = [entry for entry in given if entry.age >= table.first_age and table.l(entry.age)]
        if len(given) < 3 or given[-1].age < table.end_age - 1:
            continue
        early, late = (_figure(entry.text, column.decimal) for entry in (given[1], given[-1]))
        if not early or not late:
            continue
        start, end = given[1].age, given[-1].age
        lived = sum(table.l(x) + table.l(x + 1) for x in range(start, end)) * _HALF
        for lacking in (Fraction(0), _HALF):  # a curtate one lacks half a year
            implied = (lived + table.l(end) * (late.value + lacking)) / table.l(start)
            gap = abs(early.value + lacking - implied)
            if gap <= _METHODS_DIFFER + (early.unit + late.unit) / 2:
                fits.append((gap, end, replace(late, value=late.value + lacking)))
    return min(fits, key=lambda fit: fit[0])[1:] if fits else None


def _figure(text: str, mark: str | None) -> PrintedNumber | None:
    """Nobody expects a thousand years, so a mark parts decimals."""
    found = readings(text, mark) if is_number(text) else []
    return min(found, key=lambda number: number.value, default=None)


def _is_felt(table: LifeTable, age: int, expectation: PrintedNumber) -> bool:
    lost = expectation.value - expectation.unit / 2 - _HALF
    return lost * table.l(age) > _FELT * table.column[0]


def _with_tail(table: LifeTable, age: int, expectation: PrintedNumber) -> LifeTable:
    """The table with deaths spread evenly over its last years, so that the expectation holds.

    A rate below 1 at that age stands.
    """
    column, years = list(table.column[: -1 if table.is_closed else None]), expectation.value
    start = table.first_age + len(column) - 1
    if start > age:
        years = (years - _HALF) * column[-2] / column[-1] - _HALF
    if not _HALF - expectation.unit <= years <= (OLDEST - start) * _HALF:
        raise InputError(
            f"no end of the table gives the expectation of life {shown(expectation.text)} that is "
            f"printed at age {age}; --close next ends it a year after its last rate"
        )
    # After k years 1 - k*step are left, and these add up to the curtate expectation.
    count = ceil(2 * years) - 1
    step = (2 * count + 1 - 2 * years) / max(count * (count + 1), 1)
    column += [column[-1] * (1 - k * step) for k in range(1, count + 1)]
    note = (
        f"The file has no rates from age {start} on. Deaths are spread evenly over the ages "
        f"{start} to {start + max(count, 0)}, which gives the expectation of life printed at age "
        f"{age}, {shown(expectation.text)}; whatever else depends on those ages rests on this."
    )
    return LifeTable([*column, 0], table.first_age, notes=[*table.notes, note])
