"""Life tables in exact fractions."""

import re
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from functools import cached_property
from typing import Any

import sympy as sp
from sympy.core.symbol import Str

from ...algebra.numbers import exact
from ...errors import BeyondLifeError, EvaluationError, InputError
from ...hooks import plain
from .base import Mortality, require_fractional

BY_EXPECTATION = "expectation"
CLOSING_RULES = (
    "next (everyone left dies in the year after the last rate), last (the last rate becomes 1), "
    "hold=AGE (the last rate goes on, and q is 1 at AGE) or, for a file that prints expectations "
    f"of life, {BY_EXPECTATION} (the last of them holds)"
)
OLDEST = 500


def as_fraction(value: Any, what: str) -> Fraction:
    number = value if isinstance(value, Fraction) else exact(value)
    if isinstance(number, Fraction):
        return number
    if not number.is_Rational:
        raise InputError(f"{what} is {value}, which is not a number")
    return Fraction(number.p, number.q)


def by_age(column: Iterable[Any] | Mapping[int, Any], first_age: int) -> tuple[int, list[Any]]:
    if not isinstance(column, Mapping):
        return first_age, list(column)
    ages = sorted(column)
    for age, following in zip(ages, ages[1:], strict=False):
        if following != age + 1:
            raise InputError(f"the table jumps from age {age} to age {following}")
    return (ages[0] if ages else first_age), [column[age] for age in ages]


class LifeTable(Mortality, sp.Atom):
    """Survivors at whole ages, and an assumption for the ages between.

    `survivors` is a list from `first_age` on, or a mapping from age. A column that ends above 0
    is closed there: the last survivors die within the year. With `closed=False` the table
    instead says nothing of later ages, and a value that needs them is refused until `close`
    gives it an end.

    `fractional` is "udd" (l is linear within a year), "constant" (log l is) or "balducci"
    (1/l is). Under the last two, a year with q = 1 ends at its first instant.

    `select` maps an age at selection to its yearly probabilities of death; after those years
    the life follows the table itself.
    """

    name: str
    first_age: int
    column: tuple[Fraction, ...]
    fractional: str
    select: tuple[tuple[int, tuple[Fraction, ...]], ...]
    notes: tuple[str, ...]
    _selected: dict[int, "LifeTable"]

    def __new__(
        cls,
        survivors: Iterable[Any] | Mapping[int, Any],
        first_age: int = 0,
        *,
        closed: bool = True,
        fractional: str = "udd",
        select: Mapping[int, Iterable[Any]] | None = None,
        name: str = "table",
        notes: Iterable[str] = (),
    ) -> "LifeTable":
        require_fractional(fractional)
        first_age, values = by_age(survivors, first_age)
        column = [as_fraction(l, f"l at age {first_age + k}") for k, l in enumerate(values)]
        if not column or column[0] <= 0:
            raise InputError("a life table needs survivors at its first age")
        for age, (earlier, later) in enumerate(zip(column, column[1:], strict=False), first_age):
            if not 0 <= later <= earlier:
                fault = "is negative" if later < 0 else f"is more than at age {age}"
                raise InputError(f"no life table: l at age {age + 1} {fault}")
        table = sp.Basic.__new__(cls)
        table.notes = tuple(notes)
        if column[-1] > 0 and closed:
            last = first_age + len(column) - 1
            table.notes += (f"The table is closed at age {last}: nobody reaches {last + 1}.",)
            column.append(Fraction(0))
        table.column = tuple(column[: column.index(Fraction(0)) + 1] if 0 in column else column)
        table.name, table.first_age, table.fractional = name, int(first_age), fractional
        table.select = tuple(
            (age, tuple(_probability(q, age + k) for k, q in enumerate(rates)))
            for age, rates in sorted((select or {}).items())
        )
        for age, rates in table.select:
            if age + len(rates) < table.first_age and 1 not in rates:
                raise InputError(
                    f"no life table: the rates of a life selected at {age} stop at age "
                    f"{age + len(rates) - 1}, and the ultimate rates start at {table.first_age}"
                )
        table._selected = {}
        return table

    @classmethod
    def from_q(
        cls, q: Iterable[Any] | Mapping[int, Any], first_age: int = 0, **options: Any
    ) -> "LifeTable":
        """A table from yearly probabilities of death. If none is 1, it stays open by default."""
        first_age, rates = by_age(q, first_age)
        column = [Fraction(1)]
        for age, rate in enumerate(rates, first_age):
            column.append(column[-1] * (1 - _probability(rate, age)))
        return cls(column, first_age, **{"closed": False, **options})

    def _options(self) -> dict[str, Any]:
        return {
            "closed": False,
            "fractional": self.fractional,
            "select": dict(self.select),
            "name": self.name,
            "notes": self.notes,
        }

    def __getnewargs_ex__(self) -> tuple[tuple[Any, ...], dict[str, Any]]:
        return (self.column, self.first_age), self._options()

    def _hashable_content(self) -> tuple[Any, ...]:
        return (self.name, self.first_age, self.fractional, self._figures)

    @cached_property
    def _figures(self) -> str:
        """As text, since fractions are slow to compare. Decimal text has a limit on its length."""
        rates = (q for age, own in self.select for q in (Fraction(age), Fraction(len(own)), *own))
        numbers = (Fraction(len(self.column)), *self.column, *rates)
        return " ".join(f"{number.numerator:x}/{number.denominator:x}" for number in numbers)

    @sp.cacheit
    def sort_key(self, order: Any = None) -> Any:
        return Str(f"{self.name} {hash((self.column, self.select))}").sort_key(order)

    def replacing(self, **options: Any) -> "LifeTable":
        """The same table with some of the constructor's keyword options changed."""
        return LifeTable(self.column, self.first_age, **{**self._options(), **options})

    def with_fractional(self, fractional: str) -> "LifeTable":
        return self.replacing(fractional=fractional)

    def close(self, rule: str) -> "LifeTable":
        """The table with an end, where its rates stop below 1.

        "next": q is 1 in the year after the last rate. "last": the last rate becomes 1.
        "hold=120": the last rate goes on, and q is 1 at age 120.

        >>> LifeTable.from_q(["0.1", "0.5"], 98).close("hold=101").column
        (Fraction(1, 1), Fraction(9, 10), Fraction(9, 20), Fraction(9, 40), Fraction(0, 1))
        """
        ending = _ending(rule)
        column, notes = list(self.column), list(self.notes)
        if not self.is_closed:
            rates = ending([*map(self.q, self.ages)], self.first_age)
            column = [column[0] * l for l in LifeTable.from_q(rates, self.first_age).column]
            last = self.first_age + len(rates) - 1
            notes.append(
                f"The rates stop below 1 at age {self.end_age - 1}. By the rule '{rule}' the table "
                f"is closed at age {last}: nobody reaches {last + 1}."
            )
        end = self.first_age + len(column) - 1
        select = {
            age: ending(list(rates), age) if age + len(rates) >= end and 1 not in rates else rates
            for age, rates in self.select
        }
        if any(select[age] != rates for age, rates in self.select):
            notes.append(f"Select rates that reach the table's end are closed by '{rule}'.")
        options = {**self._options(), "select": select, "notes": notes}
        return LifeTable(column, self.first_age, **options)

    @property
    def is_closed(self) -> bool:
        return self.column[-1] == 0

    @property
    def is_select(self) -> bool:  # type: ignore[override]
        return bool(self.select)

    @property
    def has_density(self) -> bool:  # type: ignore[override]
        return self.fractional == "udd" or not self.is_closed

    @property
    def end_age(self) -> int:
        """The last age at which l is known: where it is 0, if the table is closed."""
        return self.first_age + len(self.column) - 1

    @property
    def ages(self) -> range:
        """The ages at which the table gives a probability of death."""
        return range(self.first_age, self.end_age)

    @property
    def limiting_age(self) -> sp.Expr:
        if not self.is_closed:
            return sp.oo
        ends = [self.end_age]
        for age, rates in self.select:
            if 1 in rates:
                ends.append(age + rates.index(1) + 1)
            elif age + len(rates) >= self.end_age:
                # These lives outlast their rates. Sums must run into the gap, and be refused.
                ends.append(age + len(rates) + 2)
        return sp.Integer(max(ends))

    def l(self, age: int) -> Fraction:
        """The survivors at a whole age."""
        if age < self.first_age:
            raise BeyondLifeError(f"age {age} is before the table's first age, {self.first_age}")
        if age <= self.end_age:
            return self.column[age - self.first_age]
        if self.is_closed:
            return Fraction(0)
        raise EvaluationError(
            f"this value reaches past age {self.end_age}, where the table stops with lives "
            f"remaining; it needs a closing rule: --close {CLOSING_RULES}"
        )

    def q(self, age: int) -> Fraction:
        """The probability of death within a year, at a whole age."""
        if self.l(age) == 0:
            raise BeyondLifeError(f"age {age} is beyond the table: nobody reaches {self.end_age}")
        return 1 - self.l(age + 1) / self.l(age)

    def selected_at(self, age: int) -> "LifeTable":
        """The ordinary table that a life selected at this age follows."""
        if not self.select:
            return self
        if age not in self._selected:
            rates = dict(self.select).get(age)
            if rates is None:
                ages = [selected for selected, _ in self.select]
                is_run = len(ages) > 2 and ages[-1] - ages[0] == len(ages) - 1
                known = f"{ages[0]} to {ages[-1]}" if is_run else ", ".join(map(str, ages))
                raise BeyondLifeError(
                    f"no life is selected at age {age}, only at {known}; "
                    "--pick ultimate reads the table without its select rates"
                )
            later = range(age + len(rates), self.end_age) if age + len(rates) in self.ages else ()
            column = LifeTable.from_q([*rates, *map(self.q, later)], age).column
            # As tables are printed, l of a select life runs into the ultimate column.
            meeting = len(rates) if later and 1 not in rates else 0
            radix = self.l(min(max(age + meeting, self.first_age), self.ages[-1])) / column[meeting]
            options: dict[str, Any] = {**self._options(), "select": None}
            self._selected[age] = LifeTable([radix * l for l in column], age, **options)
        return self._selected[age]

    def with_rates_times(self, factor: sp.Expr) -> "LifeTable":
        """The table with each q below 1 multiplied, up to 1."""
        times = as_fraction(factor, "the factor of q")
        if times <= 0:
            raise InputError(f"q is multiplied by a positive factor, not by {factor}")

        def heavier(rates: Iterable[Fraction]) -> list[Fraction]:
            return [q if q == 1 else min(q * times, Fraction(1)) for q in rates]

        column = LifeTable.from_q(heavier(map(self.q, self.ages))).column
        name = f"rated({self.name}, q={plain(factor)})"
        select = {age: heavier(rates) for age, rates in self.select}
        options = {**self._options(), "select": select, "name": name}
        return LifeTable([self.column[0] * l for l in column], self.first_age, **options)

    def _sympystr(self, printer: Any) -> str:
        return self.name

    def _latex(self, printer: Any) -> str:
        kept = "".join(c if c.isascii() and c.isalnum() else " " for c in self.name)
        return rf"\text{{{kept}}}"


def _ending(rule: str) -> Callable[[list[Fraction], int], list[Fraction]]:
    """What a closing rule makes of the rates from a first age on."""
    if rule.strip().lower() == BY_EXPECTATION:
        raise InputError(f"the rule '{rule}' needs the table's file: give it to read_life_table")
    match = re.fullmatch(r"(next|last)|hold *[=: ] *(\d{1,9})", rule.strip().lower(), re.ASCII)
    if not match or int(match[2] or 0) > OLDEST:
        raise InputError(f"'{rule}' is no closing rule: --close takes {CLOSING_RULES}")

    def ending(rates: list[Fraction], first_age: int) -> list[Fraction]:
        if match[1]:
            return [*(rates if match[1] == "next" else rates[:-1]), Fraction(1)]
        years = int(match[2]) - first_age - len(rates)
        if years < -1 or not rates:
            raise InputError(
                f"'{rule}' holds the last rate, which is at age {first_age + len(rates) - 1}; "
                "give a later age"
            )
        return [*(rates + rates[-1:] * years if years >= 0 else rates[:-1]), Fraction(1)]

    return ending


def _probability(value: Any, age: int) -> Fraction:
    rate = as_fraction(value, f"q at age {age}")
    if not 0 <= rate.numerator <= rate.denominator:
        raise InputError(f"no life table: q at age {age} is {value}, outside 0 to 1")
    return rate
