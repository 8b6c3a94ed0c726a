"""Several causes of decrement that act together.

They are given either each as it would act alone, or as the columns of one table. The two differ
in what is assumed between whole ages: of each cause alone, or of the table as a whole.
"""

from collections.abc import Mapping
from fractions import Fraction
from functools import lru_cache
from itertools import accumulate
from typing import Any

import sympy as sp
from sympy.core.symbol import Str

from ...algebra.functions import Attained, Living
from ...algebra.numbers import exact
from ...errors import EvaluationError, InputError
from ..lookups import DataColumn, Lookup
from .base import Mortality
from .life_table import LifeTable, as_fraction, by_age

ALL_CAUSES = "tau"
LAST_CAUSE = "last"
"""With causes 1 and 2, it stands in for any number of them."""


class _Causes(Mortality):
    """The names of the causes, and then a mortality for each."""

    def __new__(cls, causes: Any, *members: Mortality) -> Any:
        if isinstance(causes, Mapping):
            causes, members = sp.Tuple(*map(Str, map(str, causes))), tuple(causes.values())
        if not members or not all(isinstance(m, Mortality) and not m.causes for m in members):
            raise InputError("decrements maps the name of each cause to a law or a life table")
        if Str(ALL_CAUSES) in causes:
            raise InputError(f"{ALL_CAUSES} means all the causes: give this one another name")
        return sp.Basic.__new__(cls, causes, *members)

    @property
    def causes(self) -> tuple[str, ...]:  # type: ignore[override]
        return tuple(map(str, self.args[0]))

    @property
    def members(self) -> tuple[Any, ...]:
        return self.args[1:]

    def place(self, cause: str) -> int:
        """By its name, or else by its number."""
        if cause in self.causes:
            return self.causes.index(cause)
        is_numbered = any(map(str.isdigit, self.causes))
        if cause.isdigit() and 0 < int(cause) <= len(self.causes) and not is_numbered:
            return int(cause) - 1
        raise InputError(f"there is no cause '{cause}': the causes are {', '.join(self.causes)}")

    @property
    def fractional(self) -> str | None:  # type: ignore[override]
        return next(filter(None, (part.fractional for part in self.parts)), None)

    @property
    def conditions(self) -> tuple[sp.Rel, ...]:
        return tuple(dict.fromkeys(c for member in self.members for c in member.conditions))

    def _latex(self, printer: Any) -> str:
        return r",\quad ".join(
            rf"({printer._print(name)})\ {printer._print(member)}"
            for name, member in zip(self.causes, self.members, strict=True)
        )


class Decrements(_Causes):
    """Independent causes, each given by the law or the table that it would follow alone."""

    def alone(self, cause: str) -> Mortality:
        return self.members[self.place(cause)]

    @property
    def is_select(self) -> bool:  # type: ignore[override]
        return any(member.is_select for member in self.members)

    @property
    def has_density(self) -> bool:  # type: ignore[override]
        return all(member.has_density for member in self.members)

    @property
    def limiting_age(self) -> sp.Expr:
        return sp.Min(*(member.limiting_age for member in self.members))

    def survivors(self, age: sp.Expr, since: sp.Expr = sp.oo) -> sp.Expr:
        """They start as many as those of the first cause, at the first age that all have."""
        first, *others = self.members
        start = sp.Integer(max(getattr(part, "first_age", 0) for part in self.parts))
        shares = (m.survivors(age, since) / m.survivors(start) for m in others)
        return first.survivors(age, since) * sp.Mul(*shares)

    def survival(self, age: sp.Expr, time: sp.Expr, since: sp.Expr = sp.S.Zero) -> sp.Expr:
        return sp.Mul(*(member.survival(age, time, since) for member in self.members))

    def force(self, age: sp.Expr, since: sp.Expr = sp.S.Zero) -> sp.Expr:
        return sp.Add(*(member.force(age, since) for member in self.members))

    def require_no_tie(self, cause: str) -> None:
        """A table says of its own last age that it has no force there; nothing else does."""
        sudden = [member for member in self.members if not member.has_density]
        own = self.alone(cause)
        if own in sudden and not (len(sudden) == 1 and isinstance(own, LifeTable)):
            raise EvaluationError(
                f"under the cause {cause} many lives end at one instant, and so it has no share "
                "of its own: tables need the fractional assumption udd"
            )

    def _sympystr(self, printer: Any) -> str:
        named = zip(self.causes, self.members, strict=True)
        return f"decrements({', '.join(f'{n}: {printer._print(m)}' for n, m in named)})"


class DecrementTable(_Causes):
    """A multiple-decrement table. Each member counts the lives that are yet to leave by its cause.

    Within a year of age, each cause has a constant share of the force.
    """

    @classmethod
    def from_q(cls, rates: Mapping[str, Any], first_age: int = 0, radix: Any = 1) -> Any:
        """From each cause's yearly probabilities in the presence of the others."""
        given = {name: by_age(column, first_age) for name, column in rates.items()}
        if len({(first, len(column)) for first, column in given.values()}) != 1:
            raise InputError("the causes of a table need rates at the same ages")
        first_age = next(iter(given.values()))[0]
        alive = as_fraction(radix, "the radix")
        lost: dict[str, list[Fraction]] = {name: [] for name in given}
        for age, row in enumerate(zip(*(c for _, c in given.values()), strict=True), first_age):
            chances = [as_fraction(q, f"q at age {age}") for q in row]
            if min(chances) < 0 or sum(chances) > 1:
                raise InputError(f"no decrement table: the rates at age {age} lie outside 0 to 1")
            for column, q in zip(lost.values(), chances, strict=True):
                column.append(alive * q)
            alive *= 1 - sum(chances)
        members = {}
        for name, column in lost.items():
            # Those who outlast the table are shared out evenly; no value depends on how.
            left = [*accumulate(reversed(column), initial=alive / len(lost))][::-1]
            if not left[0]:
                raise InputError(f"no decrement table: nobody leaves by the cause {name}")
            members[name] = LifeTable(left, first_age, closed=False, name=str(name))
        return cls(members)

    @property
    def total(self) -> LifeTable | None:
        """The table of all causes together, if the causes are given."""
        return _total(self.members) if isinstance(self.members[0], LifeTable) else None

    def alone(self, cause: str) -> Mortality:
        return _Associated(self, sp.Integer(self.place(cause)))

    @property
    def has_density(self) -> bool:  # type: ignore[override]
        return self.total is None or self.total.has_density

    @property
    def limiting_age(self) -> sp.Expr:
        return sp.oo if self.total is None else self.total.limiting_age

    def survivors(self, age: sp.Expr, since: sp.Expr = sp.oo) -> sp.Expr:
        tables = self.members if self.total is None else [self.total]
        return sp.Add(*(table.survivors(age) for table in tables))

    def survival(self, age: sp.Expr, time: sp.Expr, since: sp.Expr = sp.S.Zero) -> sp.Expr:
        return self.survivors(age + time) / self.survivors(age)

    def force(self, age: sp.Expr, since: sp.Expr = sp.S.Zero) -> sp.Expr:
        if self.total is not None:
            return self.total.force(age)
        return sp.Add(*(m.survivors(age) * m.force(age) for m in self.members)) / self.survivors(
            age
        )

    def share(self, place: int, year: sp.Expr) -> sp.Expr:
        """That of one cause in the decrements of a year of age."""
        own = self.members[place]
        if self.total is not None:
            return Lookup(_shares(self, place), sp.Min(year, self.total.end_age - 1))
        lost, whole = (m.survivors(year) - m.survivors(year + 1) for m in (own, self))
        return lost / whole

    def leaving(self, cause: str, age: sp.Expr) -> sp.Expr:
        """The lives at an age that are yet to leave by one cause."""
        own = self.members[place := self.place(cause)]
        if age is sp.oo:  # a table that stops short says so when it is asked for more
            return (
                sp.S.Zero if self.total is None else self.survivors(exact(self.total.end_age + 1))
            )
        if self.fractional == "udd":
            return own.survivors(age)
        year = sp.floor(age)
        lost = self.share(place, year) * (self.survivors(year) - self.survivors(age))
        return Living(own.survivors(year) - lost, self.remaining(age))

    def _sympystr(self, printer: Any) -> str:
        return f"decrement table({', '.join(self.causes)})"


@lru_cache(maxsize=64)
def _total(members: tuple[LifeTable, ...]) -> LifeTable:
    first = members[0]
    ages = range(first.first_age, max(member.end_age for member in members) + 1)
    column = [sum(member.l(age) for member in members) for age in ages]
    return LifeTable(column, first.first_age, closed=False, fractional=first.fractional)


@lru_cache(maxsize=64)
def _shares(table: DecrementTable, place: int) -> DataColumn:
    own, total = table.members[place], _total(table.members)
    lost = {age: [t.l(age) - t.l(age + 1) for t in (own, total)] for age in total.ages}
    shares = {(exact(age),): exact(whole and part / whole) for age, (part, whole) in lost.items()}
    return DataColumn(f"share of {table.causes[place]}", shares)


class _Associated(Mortality):
    """One cause of a table, acting alone: each year's survival is that of all, to its share."""

    has_density = False

    @property
    def name(self) -> str:
        return str(self.args[0].causes[int(self.args[1])])

    @property
    def fractional(self) -> str | None:  # type: ignore[override]
        return self.args[0].fractional

    def survivors(self, age: sp.Expr, since: sp.Expr = sp.oo) -> sp.Expr:
        start = sp.Integer(getattr(self.parts[0], "first_age", 0))
        return self.args[0].survivors(start) * self.survival(start, age - start)

    def survival(self, age: sp.Expr, time: sp.Expr, since: sp.Expr = sp.S.Zero) -> sp.Expr:
        table, place, end, k = self.args[0], int(self.args[1]), age + time, sp.Dummy("k")
        year = table.survivors(sp.Min(k + 1, end)) / table.survivors(sp.Max(k, age))
        years = sp.Product(year ** table.share(place, k), (k, sp.floor(age), sp.ceiling(end) - 1))
        # The table says nothing of this cause after the age at which all have left.
        reached = sp.Max(age, sp.ceiling(end) - 1)
        return Attained(years, table.remaining(reached), reached)

    def force(self, age: sp.Expr, since: sp.Expr = sp.S.Zero) -> sp.Expr:
        table, place = self.args[0], int(self.args[1])
        if table.total is not None:
            return table.share(place, sp.floor(age)) * table.force(age)
        own = table.members[place]
        return own.survivors(age) * own.force(age) / table.survivors(age)

    def _sympystr(self, printer: Any) -> str:
        return self.name

    def _latex(self, printer: Any) -> str:
        return str(printer._print(self.name))
