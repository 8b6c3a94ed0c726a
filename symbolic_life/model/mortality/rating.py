"""Mortality that is heavier, or lighter, than a standard one."""

from typing import Any

import sympy as sp

from ...algebra.numbers import exact
from ...errors import InputError
from .base import Mortality
from .life_table import LifeTable


def rated(mortality: Mortality, *, q: Any = None, mu: Any = None) -> Mortality:
    """A table with each q times the factor `q`, or any mortality with `mu` added to its force.

    A rate that would pass 1 becomes 1, and a table still ends where it did.

    >>> rated(LifeTable.from_q(["0.1", "0.6", 1]), q=2).column
    (Fraction(1, 1), Fraction(4, 5), Fraction(0, 1))
    """
    if not isinstance(mortality, Mortality) or (q is None and mu is None):
        raise InputError("rated takes a law or a table, and then q=FACTOR or mu=ADDITION")
    if mortality.causes:
        raise InputError("rate one of the causes, not all of them together")
    if q is not None:
        if not isinstance(mortality, LifeTable):
            raise InputError("only a life table has rates q to multiply; add to a force with mu=")
        mortality = mortality.with_rates_times(exact(q))
    if mu is None or exact(mu) == 0:
        return mortality
    if not isinstance(exact(mu), sp.Expr) or exact(mu).is_negative:
        raise InputError("an addition to the force is a positive number or a symbol")
    return ExtraForce(mortality, exact(mu))


class ExtraForce(Mortality):
    """`ExtraForce(mortality, addition)`: survival is less by a factor e^(-addition·t)."""

    @property
    def underlying(self) -> Mortality:
        return self.args[0].underlying

    @property
    def is_select(self) -> bool:  # type: ignore[override]
        return self.args[0].is_select

    @property
    def has_density(self) -> bool:  # type: ignore[override]
        return self.args[0].has_density

    @property
    def limiting_age(self) -> sp.Expr:
        return self.args[0].limiting_age

    @property
    def conditions(self) -> tuple[sp.Rel, ...]:
        standard, addition = self.args
        return (*standard.conditions, *([addition > 0] if addition.free_symbols else []))

    def survivors(self, age: sp.Expr, since: sp.Expr = sp.oo) -> sp.Expr:
        first = getattr(self.underlying, "first_age", 0)
        return self.args[0].survivors(age, since) * sp.exp(self.args[1] * (first - age))

    def survival(self, age: sp.Expr, time: sp.Expr, since: sp.Expr = sp.S.Zero) -> sp.Expr:
        return self.args[0].survival(age, time, since) * sp.exp(-self.args[1] * time)

    def force(self, age: sp.Expr, since: sp.Expr = sp.S.Zero) -> sp.Expr:
        return self.args[0].force(age, since) + self.args[1]

    def _sympystr(self, printer: Any) -> str:
        return f"rated({printer._print(self.args[0])}, mu={printer._print(self.args[1])})"

    def _latex(self, printer: Any) -> str:
        return rf"{printer._print(self.args[0])}\ (\mu + {printer._print(self.args[1])})"
