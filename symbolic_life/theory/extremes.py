"""Gumbel's law of the oldest age: from a law of mortality, or fitted to record ages."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import sympy as sp

from ..algebra.gamma_integral import gamma_integral
from ..algebra.numbers import exact
from ..algebra.roots import root
from ..errors import InputError
from ..model.basis import Basis
from ..model.mortality.base import Mortality
from ..model.quantities import force, limiting_age
from ..model.statuses import aged, life
from ..printing.plain import plain
from .exactness import is_shown


def _reduced_moment(order: int) -> sp.Expr:
    """E[y^order] under exp(-e^-y), which z = e^-y turns into a derivative of Γ at 1."""
    return gamma_integral(sp.S.One, sp.S.One, [0] * order + [(-1) ** order])


_MEAN = _reduced_moment(1)
_DEVIATION = sp.sqrt(sp.expand(_reduced_moment(2) - _MEAN**2))


def _at_least(value: Any, least: int, what: str) -> sp.Expr:
    number = exact(value)
    if number.is_infinite or is_shown(number < least):
        raise InputError(f"{what} must be a number from {least} up, not {plain(number)}")
    return number


@dataclass(frozen=True, init=False)
class OldestAge:
    """The double-exponential law of the oldest age: P(oldest <= x) = exp(-e^(-(x - mode)/scale)).

    `scale` is Gumbel's last force of life, 1/μ at the mode. Every result is an exact SymPy
    expression, which `value` turns into digits.
    """

    mode: sp.Expr
    scale: sp.Expr

    def __init__(self, mode: Any, scale: Any) -> None:
        object.__setattr__(self, "mode", exact(mode))
        object.__setattr__(self, "scale", exact(scale))
        if self.scale.is_Rational and self.scale <= 0:
            raise InputError(f"the scale must be positive, not {plain(self.scale)}")

    @classmethod
    def of_group(cls, mortality: Mortality | Basis, size: Any, age: Any = 0) -> "OldestAge":
        """The approximation for a large group, all of one age: mode ω and scale 1/μ(ω).

        ω is the limiting age. It is close where the force changes little, in proportion, within a
        few scales of ω, as under the laws of Gompertz and Lexis; it is not where life has a last
        age. `oldest_below`, `oldest_mean` and `oldest_deviation` give the exact values.
        """
        member = life(age, mortality.mortality if isinstance(mortality, Basis) else mortality)
        mode = limiting_age(member, _at_least(size, 1, "the size of the group"))
        return cls(mode, 1 / force(aged(member, mode - member.age)))

    @classmethod
    def from_moments(cls, mean: Any, deviation: Any) -> "OldestAge":
        """The law that has this mean and this standard deviation."""
        scale = exact(deviation) / _DEVIATION
        if is_shown(scale <= 0):
            raise InputError("the deviation must be positive")
        return cls(exact(mean) - _MEAN * scale, scale)

    @classmethod
    def fit(
        cls, records: Iterable[Any] | Mapping[Any, Any], *, sample: bool = False
    ) -> "OldestAge":
        """The fit by moments to record ages: a list, or a mapping from each age to its count.

        As in Gumbel's tables, each age is taken as it stands, with no half year added, and the
        variance is divided by the number of records. With `sample` it is divided by one fewer.
        """
        if isinstance(records, str):
            raise InputError("the records are a list of ages, not one text")
        pairs = records.items() if isinstance(records, Mapping) else ((age, 1) for age in records)
        counted = [(exact(age), _at_least(count, 0, "a count")) for age, count in pairs]
        total = sp.Add(*(count for _, count in counted))
        if len({age for age, count in counted if count != 0}) < 2 or is_shown(total <= int(sample)):
            raise InputError("a fit needs at least two different record ages")
        mean = sp.Add(*(age * count for age, count in counted)) / total
        squares = sp.Add(*((age - mean) ** 2 * count for age, count in counted))
        return cls.from_moments(mean, sp.sqrt(squares / (total - int(sample))))

    @property
    def mean(self) -> sp.Expr:
        """mode + γ·scale, with Euler's constant γ."""
        return self.mode + _MEAN * self.scale

    @property
    def deviation(self) -> sp.Expr:
        """The standard deviation, π·scale/√6."""
        return _DEVIATION * self.scale

    def below(self, age: Any) -> sp.Expr:
        """The probability that the oldest age is at most `age`.

        For the older of two independent groups, such as the sexes, multiply their probabilities.
        """
        return sp.exp(-sp.exp((self.mode - exact(age)) / self.scale))

    def density(self, age: Any) -> sp.Expr:
        """The derivative of `below`."""
        x = sp.Dummy("x")
        return self.below(x).diff(x).xreplace({x: exact(age)})

    def quantile(self, probability: Any) -> sp.Expr:
        """The age that the oldest stays below with this probability."""
        p = exact(probability)
        if is_shown(p <= 0) or is_shown(p >= 1):
            raise InputError(f"the probability must lie between 0 and 1, not {plain(p)}")
        return self.mode - self.scale * sp.log(-sp.log(p))

    def highest(self, count: Any) -> "OldestAge":
        """The law of the highest of `count` records: the same, moved up by scale·log(count)."""
        count = _at_least(count, 1, "the number of records")
        return OldestAge(self.mode + self.scale * sp.log(count), self.scale)

    def mode_of_lowest(self, count: Any) -> sp.Expr:
        """The likeliest lowest of n records: mode - scale·log z, n - 1 = (1 - 1/z)(e^z - 1)."""
        count, z = _at_least(count, 1, "the number of records"), sp.Dummy("z")
        # The right side rises from 0 at z = 1, and has passed n - 1 by z = 2 + log n.
        equation = (1 - 1 / z) * (sp.exp(z) - 1) - (count - 1)
        return self.mode - self.scale * sp.log(root(equation, z, 1, 2 + sp.log(count)))
