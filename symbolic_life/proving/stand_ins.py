"""Concrete mortalities and functions that stand in for unspecified ones at a sample point."""

from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache, partial
from random import Random

import sympy as sp

from ..model.mortality.base import Mortality
from ..model.mortality.law import WrittenLaw
from ..model.mortality.laws import Makeham
from ..model.mortality.life_table import LifeTable

_AGE = sp.Symbol("x")
_TABLE_LENGTHS = (4, 7, 12)
_SMALL_TABLES = ((100, 90, 60, 20), (100, 80, 70, 40, 30, 10), (100, 50, 40, 10))
_LONGEST_SMALL_TABLE = 12
_LONGEST_SELECT_TABLE = 40
SELECTION = "select rates of 1/2 and then 3/4 of the ultimate ones, but in the last year of life"
UNUSUAL = 12
"""How many unusual mortalities there are."""


@lru_cache(maxsize=512)
def mortality(style: str, index: int, rank: int, ages: range) -> Mortality:
    """The stand-in for the `rank`-th unspecified mortality. It has lives at all these `ages`.

    It has its own seed, so that every step meets the same ones and shares their unfolding.
    """
    draw = Random(f"{style} {index} {rank}")
    if style == "simple":
        return _simple(index, rank, ages)
    if style == "typical":
        return Makeham(A="0.00022", B=sp.Rational(27 + 10 * rank, 10**7), c="1.124")
    if style == "unusual":
        return _unusual((index + rank) % UNUSUAL, ages)
    if style == "usual" and index % 12 < 6:
        return Makeham(
            A=sp.Rational(draw.randint(1, 9), 1000),
            B=sp.Rational(draw.randint(1, 9), 10**4),
            c=sp.Rational(draw.randint(108, 115), 100),
        )
    if style == "usual":
        end = max(draw.choice([100, 110, 120]), ages.stop + 10)
        return WrittenLaw("l", (1 - _AGE / end) ** draw.randint(2, 3))
    length = _TABLE_LENGTHS[2 if style == "generic" else min(index // 3, 2)] * (1 + index // 18)
    length += min(len(ages) - 1, 150)
    steps = draw.sample(range(1, 3 * length), length - 1)
    return LifeTable([5 * step for step in sorted([*steps, 3 * length], reverse=True)], ages.start)


def for_all(
    unspecified: tuple[Mortality, ...], style: str, index: int, ages: range
) -> dict[Mortality, Mortality]:
    """A stand-in for each. Under a fractional assumption, or selection, it is a table."""
    # Two tables that end at an instant may tie, so that neither has a share of the deaths.
    is_open = sum(m.fractional not in (None, "udd") for m in unspecified) > 1
    found = {}
    for rank, m in enumerate(unspecified):
        is_table = m.is_select or m.fractional
        drawn = (_table if is_table else mortality)(style, index, rank, ages)
        found[m] = _like(drawn, m, is_open) if is_table else drawn
    return found


def _table(style: str, index: int, rank: int, ages: range) -> Mortality:
    table = mortality(style, index, rank, ages)
    is_fit = isinstance(table, LifeTable) and len(table.column) <= _LONGEST_SELECT_TABLE
    return table if is_fit else mortality("generic", index, rank, ages)


@lru_cache(maxsize=256)
def _like(table: LifeTable, unspecified: Mortality, is_open: bool) -> Mortality:
    """A select table has a half, and then three quarters, of the ultimate rates."""
    if is_open and len(table.column) > 2:
        table = LifeTable(table.column[:-1], table.first_age, closed=False)
    table = table.with_fractional(unspecified.fractional or "udd")
    if not unspecified.is_select:
        return table
    shares = (Fraction(1, 2), Fraction(3, 4))
    return table.replacing(
        select={
            age: [s * table.q(age + k) for k, s in enumerate(shares) if age + k + 1 < table.end_age]
            or [Fraction(1)]
            for age in range(table.first_age, table.end_age)
        }
    )


@lru_cache(maxsize=64)
def _simple(index: int, rank: int, ages: range) -> Mortality:
    """Small tables first; then a constant force, De Moivre's law, and one with a curve."""
    if index < 4 and len(ages) <= _LONGEST_SMALL_TABLE:
        column = _SMALL_TABLES[(index // 2 + rank) % len(_SMALL_TABLES)]
        earlier = [100 + 10 * k * (rank + 2) for k in range(len(ages) - 1, 0, -1)]
        return LifeTable([*earlier, *column], ages.start)
    end = 100 * (1 + rank + ages.stop // 100)
    laws = (
        WrittenLaw("l", end - _AGE),
        WrittenLaw("mu", sp.Rational(1 + rank, 10)),
        WrittenLaw("l", (end - _AGE) ** 2),
    )
    return laws[index % len(laws)]


@lru_cache(maxsize=32)
def _unusual(index: int, ages: range) -> Mortality:
    """What no real table is like, and a claim about all mortality must still cover."""
    more = [1000] * min(len(ages) - 1, 150)
    first = ages.start
    choices: tuple[Callable[[], Mortality], ...] = (
        lambda: LifeTable([*more, 1000, 1000, 1000, 999, 2, 2, 1], ages.start),
        lambda: LifeTable([*more, 1000, 10, 9, 9, 9, 9, 8, 8, 8, 8, 7], ages.start),
        lambda: LifeTable([*more, 1000, "0.001"], ages.start),
        lambda: LifeTable(range(2000, 1700, -1), ages.start),
        lambda: WrittenLaw("mu", sp.Rational(1, 20)),
        lambda: WrittenLaw("mu", sp.Integer(10) ** -9),
        lambda: WrittenLaw("mu", sp.Integer(10) ** 6),
        lambda: WrittenLaw("mu", 3 * sp.exp(first - _AGE) + sp.Rational(1, 20)),
        lambda: WrittenLaw("l", 10**6 - _AGE),
        # Nearly all die at one instant: just after a whole age, between two, or just before one.
        *(partial(_sudden, first + sp.Rational(part, 50)) for part in (1, 20, 48)),
    )
    return choices[index]()


def _sudden(age: sp.Expr) -> Mortality:
    is_shock = sp.And(age <= _AGE, age + sp.Rational(1, 50) > _AGE)
    return WrittenLaw("mu", sp.Piecewise((400, is_shock), (sp.Rational(1, 4), True)))


def function(style: str, arity: int, draw: Random) -> sp.Lambda:
    """A smooth function with nothing special about it. It is positive unless `style` is unusual."""
    variables = sp.symbols(f"t_1:{arity + 1}") if arity != 1 else (sp.Symbol("t"),)
    parts = [sp.Rational(draw.randint(1, 9), 10) for _ in range(2 + arity)]
    exponent = sum(p * t for p, t in zip(parts[2:], variables, strict=True)) / 10
    formula = parts[0] + parts[1] * sp.exp(-exponent)
    return sp.Lambda(tuple(variables), -5 * formula if style == "unusual" else formula)
