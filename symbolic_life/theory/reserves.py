"""Reserves in continuous time, and Thiele's differential equation."""

from dataclasses import dataclass
from typing import Any

import sympy as sp

from ..algebra.functions import depends, fresh_symbol, plus, replace_free
from ..algebra.numbers import exact
from ..errors import InputError
from ..model.interest import delta, v
from ..model.quantities import (
    annuity_continuous,
    density,
    force,
    insurance_continuous,
    pure_endowment,
    survival,
)
from ..model.statuses import aged, last
from ..printing.plain import plain


@dataclass(frozen=True, init=False)
class ContinuousPolicy:
    """A policy with premiums paid continuously, and its death benefit at the moment of death.

    `age` is an age or a joint status. `death_benefit` and `premium`, a yearly rate, may vary with
    the symbol `time`, the years since issue. `maturity_benefit` is paid on survival to the end of
    the term. Without a premium, the policy has the level net premium.

    Each method returns a formula in quantities, which holds on every basis.
    """

    age: Any
    term: sp.Expr
    death_benefit: sp.Expr
    maturity_benefit: sp.Expr
    premium: sp.Expr
    time: sp.Symbol

    def __init__(
        self,
        age: Any,
        term: Any = sp.oo,
        *,
        death_benefit: Any = 1,
        maturity_benefit: Any = 0,
        premium: Any = None,
        time: Any = "t",
    ) -> None:
        given = {
            "age": age,
            "term": term,
            "death_benefit": death_benefit,
            "maturity_benefit": maturity_benefit,
            "time": time,
        }
        for name, value in given.items():
            object.__setattr__(self, name, exact(value))
        self._require_sense()
        object.__setattr__(
            self, "premium", self.net_premium() if premium is None else exact(premium)
        )

    def _require_sense(self) -> None:
        if not self.time.is_Symbol:
            raise InputError("time names the symbol for the years since issue")
        if any(depends(part, self.time) for part in (self.age, self.term, self.maturity_benefit)):
            raise InputError(f"only the death benefit and the premium may vary with {self.time}")
        if self.age.has(last):
            raise InputError("a last-survivor policy has a reserve for each set of survivors")
        if self.term.is_nonpositive:
            raise InputError("the term of a policy must be positive")
        if self.term is sp.oo and self.maturity_benefit != 0:
            raise InputError("a maturity benefit needs a term")

    def _within_term(self, time: Any) -> sp.Expr:
        time = self.time if time is None else exact(time)
        if time.is_negative or time is sp.oo or (time - self.term).is_extended_positive:
            raise InputError(f"the time {plain(time)} is not within the policy's term")
        return time

    def _at(self, amount: sp.Expr, time: sp.Expr) -> sp.Expr:
        return replace_free(amount, {self.time: time})

    def _value(self, amount: sp.Expr, start: sp.Expr, end: sp.Expr, at_death: bool) -> sp.Expr:
        """What is paid between two times, valued at the first for a life then in force."""
        status, years = aged(self.age, start), plus(end, -start)
        if not depends(amount, self.time):
            return amount * (insurance_continuous if at_death else annuity_continuous)(
                status, years
            )
        s = fresh_symbol(sp.Tuple(amount, status, years, self.time).atoms(sp.Symbol), "suwrz")
        chance = density(status, s) if at_death else survival(status, s)
        return sp.Integral(self._at(amount, start + s) * v**s * chance, (s, 0, years))

    def _benefits(self, time: sp.Expr) -> sp.Expr:
        on_survival = pure_endowment(aged(self.age, time), plus(self.term, -time))
        on_death = self._value(self.death_benefit, time, self.term, at_death=True)
        return on_death + self.maturity_benefit * on_survival

    def net_premium(self) -> sp.Expr:
        """The level premium at which both reserves agree: the benefits over ā."""
        return self._benefits(sp.S.Zero) / annuity_continuous(self.age, self.term)

    def prospective_reserve(self, time: Any = None) -> sp.Expr:
        """Future benefits less future premiums: the solution that ends at the maturity benefit."""
        time = self._within_term(time)
        if time == self.term:
            return self.maturity_benefit
        return self._benefits(time) - self._value(self.premium, time, self.term, at_death=False)

    def retrospective_reserve(self, time: Any = None) -> sp.Expr:
        """Past premiums less past claims, with interest, to each survivor: the solution from 0.

        The prospective reserve exceeds it by its own value at issue, over tE_x.
        """
        time = self._within_term(time)
        paid_in = self._value(self.premium, sp.S.Zero, time, at_death=False)
        paid_out = self._value(self.death_benefit, sp.S.Zero, time, at_death=True)
        return (paid_in - paid_out) / pure_endowment(self.age, time)

    def _risk(self, reserve: sp.Expr, time: sp.Expr) -> sp.Expr:
        return force(aged(self.age, time)) * (self._at(self.death_benefit, time) - reserve)

    def risk_premium(self, time: Any = None) -> sp.Expr:
        """μ_{x+t} (S - V): the cost of the sum at risk, with the prospective reserve as V."""
        return self._risk(self.prospective_reserve(time), self._within_term(time))

    def savings_premium(self, time: Any = None) -> sp.Expr:
        """Q = P - μ_{x+t} (S - V), so that dV/dt = δ V + Q."""
        return self._at(self.premium, self._within_term(time)) - self.risk_premium(time)

    def thiele_equation(self, reserve: Any = None) -> sp.Eq:
        """dV/dt = δ V + P - μ_{x+t} (S - V), for a formula in `time` or an unknown V(t)."""
        reserve = sp.Function("V")(self.time) if reserve is None else exact(reserve)
        growth = delta * reserve + self.premium - self._risk(reserve, self.time)
        return sp.Eq(sp.Derivative(reserve, self.time), growth, evaluate=False)
