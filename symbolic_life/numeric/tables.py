"""Survivors and force between the whole ages of a life table."""

from functools import lru_cache

from flint import fmpq

from ..errors import BeyondLifeError, UndefinedError
from ..model.mortality.life_table import LifeTable
from . import arithmetic as ar
from .arithmetic import Number


@lru_cache(maxsize=64)
def column_of(table: LifeTable) -> dict[int, fmpq]:
    ages = enumerate(table.column, table.first_age)
    return {age: fmpq(l.numerator, l.denominator) for age, l in ages}


def _at(table: LifeTable, age: int) -> fmpq:
    known = column_of(table).get(age)
    return fmpq(int(table.l(age))) if known is None else known


def table_survivors(table: LifeTable, year: int, part: Number) -> Number:
    """l at `year + part`."""
    start = _at(table, year)
    if start == 0 or (isinstance(part, fmpq) and part == 0):
        return start
    living = _at(table, year + 1) / start
    if table.fractional == "udd":
        return start * (1 - part * (1 - living))
    if living == 0:
        return ar.ZERO if isinstance(part, ar.acb) or ar.sign(part) > 0 else start
    if table.fractional == "constant":
        return start * ar.power(living, part)
    return start * living / (living + part * (1 - living))


def table_force(table: LifeTable, year: int, part: Number) -> Number:
    """μ at `year + part`, from the right at a whole age."""
    start = _at(table, year)
    living = _at(table, year + 1) / start if start else ar.ZERO
    if start == 0 or (living == 0 and table.fractional != "udd"):
        # In the last year l μ is not 0, although l is: all the deaths lie at its first instant.
        kind = UndefinedError if start else BeyondLifeError
        raise kind(f"the table has no finite force of mortality from age {year} on")
    if table.fractional == "udd":
        return (1 - living) / (1 - part * (1 - living))
    if table.fractional == "constant":
        return -ar.logarithm(living)
    return (1 - living) / (living + part * (1 - living))


def table_deaths(table: LifeTable, year: int, part: Number) -> Number:
    """l·μ at `year + part`."""
    start = _at(table, year)
    if start == 0 or table.fractional == "udd":
        return start and start - _at(table, year + 1)
    return table_survivors(table, year, part) * table_force(table, year, part)
