"""Euler's stable population: from mortality to births, ages and deaths, and back again."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import sympy as sp

from ..algebra.numbers import exact
from ..errors import InputError
from ..model.basis import Basis
from ..model.mortality.base import Mortality
from ..model.mortality.life_table import LifeTable
from ..model.quantities import (
    death,
    growth_from_deaths,
    growth_from_size,
    stable_deaths,
    stable_size,
    survival,
)
from ..model.statuses import life
from ..printing.plain import plain
from .exactness import is_shown, worked_out


def _positive(value: Any, what: str) -> sp.Expr:
    number = exact(value)
    if not isinstance(number, sp.Expr) or number.is_nonpositive or number.is_infinite:
        raise InputError(f"{what} must be a positive number, not {plain(number)}")
    return number


def _entrant(mortality: Mortality | Basis) -> life:
    """A life at birth, or at the first age of a table that starts later."""
    mortality = mortality.mortality if isinstance(mortality, Basis) else mortality
    return life(mortality.first_age if isinstance(mortality, LifeTable) else 0, mortality)


@dataclass(frozen=True, init=False)
class StablePopulation:
    """A population with fixed mortality, whose births are multiplied by `growth` each year.

    It is counted once a year, with that year's `births` all alive. For a table that starts after
    age 0, they are those who enter at its first age. Every result is a SymPy expression: an exact
    fraction where it is one, and otherwise something that `value` and `derive` take.
    """

    entrant: life
    growth: sp.Expr
    births: sp.Expr

    def __init__(self, mortality: Mortality | Basis, growth: Any, births: Any = 1) -> None:
        object.__setattr__(self, "entrant", _entrant(mortality))
        object.__setattr__(self, "growth", _positive(growth, "growth, a factor such as 1.01,"))
        object.__setattr__(self, "births", _positive(births, "the number of births"))

    @classmethod
    def from_living(
        cls, mortality: Mortality | Basis, living: Any, births: Any
    ) -> "StablePopulation":
        """The one stable population with so many living, and so many births in a year."""
        ratio = _positive(living, "the number living") / _positive(births, "the number of births")
        if is_shown(ratio <= 1):
            raise InputError("the living include the year's births, so they must outnumber them")
        return cls(mortality, worked_out(growth_from_size(_entrant(mortality), ratio)), births)

    @classmethod
    def from_burials(
        cls, mortality: Mortality | Basis, births: Any, burials: Any
    ) -> "StablePopulation":
        """The one stable population with so many births, and so many deaths, in a year."""
        entrant = _entrant(mortality)
        ratio = _positive(burials, "the number of burials") / _positive(births, "that of births")
        if is_shown(ratio <= death(entrant, 1)):
            raise InputError(
                "no growth gives so few burials: the deaths in the first year of life alone "
                "come to as many"
            )
        return cls(mortality, worked_out(growth_from_deaths(entrant, ratio)), births)

    def _years(self, age: Any) -> sp.Expr:
        years = exact(age) - self.entrant.age
        if years.is_number and not (years.is_Integer and years >= 0):
            first = plain(self.entrant.age)
            raise InputError(f"the population has whole ages from {first} on, not {age}")
        return years

    def living(self, age: Any = None) -> sp.Expr:
        """The number living at a whole age, births·l(age)/growth^age; or at all ages."""
        if age is None:
            return worked_out(self.births * stable_size(self.entrant, self.growth))
        t = self._years(age)
        return worked_out(self.births * survival(self.entrant, t) / self.growth**t)

    def deaths(self, age: Any = None) -> sp.Expr:
        """The deaths in the coming year among those now of a whole age; or among all."""
        if age is None:
            return worked_out(self.births * stable_deaths(self.entrant, self.growth))
        t = self._years(age)
        dying = survival(self.entrant, t) - survival(self.entrant, t + 1)
        return worked_out(self.births * dying / self.growth**t)

    def deaths_by_age(self) -> dict[int, sp.Expr]:
        """The register of one year's deaths, at each age of a life table."""
        table = self.entrant.mortality
        if not isinstance(table, LifeTable):
            raise InputError("a law has no last age: ask for deaths(age) at the ages wanted")
        return {age: self.deaths(age) for age in table.ages}


def life_table_from_deaths(
    deaths: Iterable[Any] | Mapping[int, Any],
    *,
    births: Any = None,
    living: Any = None,
    growth: Any = None,
    name: str = "table",
) -> LifeTable:
    """The life table of a stable population, from one year's deaths at each age. It is exact.

    Give `births` N and `living` M, and the growth is Euler's n = (M - O)/(M - N), with O all the
    deaths. Or give `growth`, with or without `births`. Then l(k + 1) = l(k) - n^k·deaths(k)/N,
    from l = 1 at the first age. Without `births`, N is such that the table ends at 0; with them,
    it stays open if the deaths do not account for all. `deaths` is a list from age 0, or a mapping
    from age.
    """
    first, counts = _register(deaths)
    if (growth is None) == (living is None) or (living is not None and births is None):
        raise InputError("give births and living, or else growth")
    if living is not None:
        size, born = _number(living, "living"), _number(births, "births")
        if size <= born or size <= sum(counts):
            raise InputError("the living must outnumber both the year's births and its deaths")
        growth = (size - sum(counts)) / (size - born)
    factor = _number(growth, "growth")
    losses = [count * factor**years for years, count in enumerate(counts)]
    radix = sum(losses) if births is None else _number(births, "births")
    column = [sp.S.One]
    for age, loss in enumerate(losses, first):
        column.append(column[-1] - loss / radix)
        if column[-1] < 0:
            raise InputError(
                f"these deaths come from no stable population with so few births: by age "
                f"{age + 1} they exceed them. Give growth alone, and the births are inferred"
            )
    return LifeTable(column, first, closed=False, name=name)


def _number(value: Any, what: str) -> sp.Rational:
    number = _positive(value, what)
    if not number.is_Rational:
        raise InputError(f"{what} must be a decimal or a fraction, as a life table is exact")
    return number


def _register(deaths: Iterable[Any] | Mapping[int, Any]) -> tuple[int, list[sp.Rational]]:
    by_age = dict(deaths) if isinstance(deaths, Mapping) else dict(enumerate(deaths))
    ages = range(min(by_age, default=0), max(by_age, default=-1) + 1)
    for age in ages:
        if age not in by_age:
            raise InputError(f"the deaths at age {age} are missing; write 0 if there were none")
    counts = [exact(by_age[age]) for age in ages]
    for age, count in zip(ages, counts, strict=True):
        if not count.is_Rational or count < 0:
            raise InputError(f"the deaths at age {age} must be a decimal or a fraction, 0 or more")
    if not any(counts):
        raise InputError("there are no deaths to build a table from")
    return ages.start, counts
