"""Entries of a life table that stand out from their neighbours.

One entry that is wrong by e adds e·(1, -4, 6, -4, 1) to the fourth differences around it. The
check looks for that pattern, where it is too large for rounding and for the table's own roughness.
"""

from dataclasses import dataclass
from fractions import Fraction
from math import lcm
from statistics import median

import sympy as sp

from ..algebra.numbers import exact
from ..errors import InputError
from ..model.mortality.life_table import LifeTable
from ..model.quantities import FOURTH_DIFFERENCE

_FROM_ROUNDING = Fraction(sum(map(abs, FOURTH_DIFFERENCE.values())), 2)
_SHARE_EXPLAINED = Fraction(3, 4)
_TIMES_THE_USUAL = 6
_NEIGHBOURHOOD = 10
Differences = dict[int, Fraction]


@dataclass(frozen=True)
class IrregularEntry:
    """`survivors` is the entry as given; `expected`, the cubic through its four neighbours."""

    age: int
    survivors: sp.Rational
    expected: sp.Rational


def irregular_entries(table: LifeTable) -> list[IrregularEntry]:
    """The entries of l that look irregular, by age. The table is not changed.

    An entry is listed if its fourth difference exceeds what rounding to the table's last digit
    can cause, a slip in it explains three quarters of the five differences that it enters, and
    that slip is six times the roughness within ten years. The first two and last two entries
    cannot be judged, nor can l_0, since the first year of life follows no smooth curve.
    """
    if not isinstance(table, LifeTable):
        raise InputError("the smoothness check takes a life table")
    ages = [age for age in range(max(table.first_age, 1), table.end_age + 1) if table.l(age) > 0]
    given = {
        age: sum((w * table.l(age + k) for k, w in FOURTH_DIFFERENCE.items()), Fraction(0))
        for age in ages[2:-2]
    }
    unit = Fraction(1, lcm(*(table.l(age).denominator for age in ages)))
    left, found = dict(given), []
    waiting = set(ages) if given else set()
    while waiting:
        # The best explanation first, so that a slip is not charged to its neighbours as well.
        age = max(sorted(waiting), key=lambda candidate: _fit(candidate, left)[1])
        waiting.remove(age)
        slip, explained = _fit(age, left)
        near = {age + k: w for k, w in FOURTH_DIFFERENCE.items() if age + k in left}
        if explained < _SHARE_EXPLAINED * sum(left[other] ** 2 for other in near):
            continue
        is_judged = age in given
        if is_judged and not (
            abs(left[age]) > _FROM_ROUNDING * unit
            and abs(slip) * FOURTH_DIFFERENCE[0] > _TIMES_THE_USUAL * _roughness(age, left)
        ):
            continue
        if is_judged:
            expected = table.l(age) - given[age] / FOURTH_DIFFERENCE[0]
            found.append(IrregularEntry(age, exact(table.l(age)), exact(expected)))
        for other, weight in near.items():
            left[other] -= weight * slip
    return sorted(found, key=lambda entry: entry.age)


def _fit(age: int, differences: Differences) -> tuple[Fraction, Fraction]:
    """The slip at this age that fits best, and the sum of squares that it explains."""
    pairs = [
        (w, differences[age + k]) for k, w in FOURTH_DIFFERENCE.items() if age + k in differences
    ]
    total, norm = sum((w * value for w, value in pairs), Fraction(0)), sum(w * w for w, _ in pairs)
    return total / norm, total**2 / norm


def _roughness(age: int, differences: Differences) -> Fraction:
    """The usual size of the differences nearby that this entry does not enter."""
    others = [abs(d) for other, d in differences.items() if 2 < abs(other - age) <= _NEIGHBOURHOOD]
    return median(others) if others else Fraction(0)
