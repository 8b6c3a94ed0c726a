"""How a table from a file ends: by itself, by a rule, or by the expectation of life it prints."""

from fractions import Fraction
from math import ceil

from ...errors import InputError
from ...model.mortality.life_table import BY_EXPECTATION, OLDEST, LifeTable
from ..sheets.printed import PrintedNumber, shown
from .columns import Candidate
from .expectations import held_against
from .headings import age as read_age

_HALF = Fraction(1, 2)
_FELT = Fraction(1, 200)  # years of life, from the first age: half a unit of the usual two places


def stays_open(close: str | None) -> bool:
    """Whether a column of survivors is to be read without the end that it gets by default."""
    return _rule(close).startswith(("open", "hold", BY_EXPECTATION))


def _rule(close: str | None) -> str:
    return (close or "").strip().lower()


def ended(table: LifeTable, candidate: Candidate, close: str | None) -> LifeTable:
    rule, group = _rule(close), shown(candidate.open_group)
    printed, notes = held_against(table, candidate.expectations)
    table = table.replacing(notes=[*table.notes, *notes]) if notes else table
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
