"""Net premiums and their reserves, for any benefit.

`benefit` names its kind: unless it is given, a whole-life insurance, or an endowment where there
is a term. Premiums are paid `m` times a year in advance, for `pay` years or else for the term.
"""

from typing import Any

import sympy as sp

from ...algebra.functions import plus
from ...errors import InputError
from ..interest import i
from ..statuses import Kind
from .annuities import annuity_continuous, annuity_due
from .benefit import Benefit, named
from .insurances import endowment, insurance
from .quantity import QUANTITIES, REQUIRED, Notation, Quantity, Setting

oo = sp.oo
_USUAL = Kind("usual")
_PAYING = {"m": 1, "pay": oo, "benefit": _USUAL}


class Contract(Quantity):
    rarely_given = len(_PAYING)

    def __new__(cls, *given: Any, **named: Any) -> Any:
        contract = super().__new__(cls, *given, **named)
        kind = QUANTITIES.get(contract["benefit"].name, Quantity)
        takes_a_term = issubclass(kind, Benefit) and "n" in kind.signature and len(kind.lives) == 1
        if contract["benefit"] != _USUAL and not takes_a_term:
            raise InputError(
                f"benefit names an insurance or an annuity, such as insurance_continuous; "
                f"not '{contract['benefit'].name}'"
            )
        return contract

    @property
    def is_special(self) -> bool:
        """Whether its benefit is not the usual one."""
        return bool(self["benefit"] != _USUAL)

    @property
    def is_ordinary(self) -> bool:
        """Whether it is the usual benefit, with yearly premiums throughout."""
        return all(self[name] == default for name, default in _PAYING.items())

    @property
    def benefit(self) -> Benefit:
        usual = insurance if self["n"] is oo else endowment
        kind: Any = QUANTITIES.get(self["benefit"].name, usual)
        rate = {"i": self["i"]} if "i" in kind.signature else {}
        return kind(self.status, n=self["n"], **rate)

    @property
    def premiums(self) -> Benefit:
        """The annuity by which it is paid for."""
        years = self["n"] if self["pay"] is oo else self["pay"]
        if self["m"] is oo:
            return annuity_continuous(self.status, years, i=self["i"])
        return annuity_due(self.status, years, m=self["m"], i=self["i"])

    def restrictions(self) -> list[Any]:
        within = [] if oo in (self["n"], self["pay"]) else [self["pay"] <= self["n"]]
        return [*super().restrictions(), *([self["n"] > 0] * (self["n"] is not oo)), *within]


class premium(Contract):
    """P_x: the net annual premium of a whole-life insurance, or of an endowment of n years."""

    signature = {"n": oo, "i": i, **_PAYING}
    whole = ("n", "m", "pay")
    notation = Notation("P", time="pay")
    is_never_negative = True
    rank = 5

    def definition(self, setting: Setting) -> sp.Expr:
        return self.benefit / self.premiums


class reserve(Contract):
    """tV_x: the net premium reserve at time t, before any premium then due, all lives alive."""

    signature = {"t": REQUIRED, "n": oo, "i": i, **_PAYING}
    whole = ("t", "n", "m", "pay")
    notation = Notation("V")

    @property
    def premium(self) -> sp.Expr:
        return premium(self.status, **{k: a for k, a in self.arguments.items() if k != "t"})

    def definition(self, setting: Setting) -> sp.Expr:
        def left_of(benefit: Benefit) -> sp.Expr:
            streams = [s for own in benefit.payments() for s in own.remaining(self["t"], setting)]
            return named(streams, setting, first=[type(benefit)])

        premiums = self.premiums
        if self["pay"] is not oo and not setting.domain.nonnegative(plus(self["pay"], -self["t"])):
            premiums = premiums.changed(n=sp.Max(self["pay"], self["t"]))
        return left_of(self.benefit) - self.premium * left_of(premiums)

    def restrictions(self) -> list[Any]:
        return [*super().restrictions(), *([self["t"] <= self["n"]] * (self["n"] is not oo))]
