"""Insurances and endowments. Each pays 1 unless it says otherwise.

The arguments are those of the annuities. With `m`, payment is at the end of the m-th of a year in
which death falls, and with `m=oo` at the moment of death. With `cause`, only a decrement by
that cause is paid for.
"""

import sympy as sp

from ...errors import EvaluationError
from ..interest import i
from ..statuses import ANY_CAUSE
from .annuities import Stepped
from .benefit import Benefit
from .payments import Payments
from .quantity import REQUIRED, Notation

oo = sp.oo
_CAUSE = {"cause": ANY_CAUSE}


class insurance(Benefit):
    """A_x: 1 at the end of the year of death, for a death within the term.

    Years run from the end of the deferment. `moment=2` gives the second moment.
    """

    signature = {"n": oo, "defer": 0, "moment": 1, "i": i, "m": 1, "growth": 1, **_CAUSE}
    rarely_given = 3
    whole = ("n", "defer", "moment", "m")
    notation = Notation("A")

    def payments(self) -> list[Payments]:
        return [self.stream("failure")]


class insurance_continuous(Benefit):
    """Ā_x = ∫ v^t tp_x μ_{x+t} dt: 1 at the moment of death, for a death within the term."""

    signature = {"n": oo, "defer": 0, "moment": 1, "i": i, "growth": 1, **_CAUSE}
    rarely_given = 2
    whole = ("moment",)
    notation = Notation("A", "bar")

    def payments(self) -> list[Payments]:
        return [self.stream("failure", per_year=oo)]


class pure_endowment(Benefit):
    """nE_x = v^n np_x."""

    signature = {"n": REQUIRED, "i": i}
    notation = Notation("E", time="n")
    is_divisor = True
    rank = 0

    def payments(self) -> list[Payments]:
        return [self.stream("maturity")]


class endowment(Benefit):
    """A_{x:n}: 1 at the end of the year of death within n years, or at n on survival."""

    signature = {"n": REQUIRED, "i": i, "m": 1}
    rarely_given = 1
    whole = ("n", "m")
    notation = Notation("A")

    def payments(self) -> list[Payments]:
        return [self.stream("failure"), self.stream("maturity")]


class endowment_continuous(Benefit):
    """Ā_{x:n}: 1 at the moment of death within n years, or at n on survival."""

    signature = {"n": REQUIRED, "i": i}
    notation = Notation("A", "bar")

    def payments(self) -> list[Payments]:
        return [self.stream("failure", per_year=oo), self.stream("maturity")]


class increasing_insurance(Stepped):
    """(IA)_x: k at the end of the k-th year, for a death in that year and within the term."""

    signature = {**Stepped.signature, **_CAUSE}
    rarely_given = 3
    notation = Notation("IA")

    def payments(self) -> list[Payments]:
        return [self.stream("failure", amount=Payments.year + 1)]


class decreasing_insurance(Stepped):
    """(DA)_x: n for a death in the first year, n - 1 in the second, ..., at the year's end."""

    signature = {**Stepped.signature, "n": REQUIRED, **_CAUSE}
    rarely_given = 3
    notation = Notation("DA")

    def payments(self) -> list[Payments]:
        if self["n"] is oo:
            raise EvaluationError("a decreasing insurance needs a finite term")
        return [self.stream("failure", amount=self["n"] - Payments.year)]


class increasing_insurance_continuous(Benefit):
    """(ĪĀ)_x = ∫ t v^t tp_x μ_{x+t} dt: t at the moment of a death at time t."""

    signature = {"n": oo, "i": i, "defer": 0, **_CAUSE}
    rarely_given = 2
    notation = Notation("ĪA", "bar")

    def payments(self) -> list[Payments]:
        return [self.stream("failure", amount=Payments.time, per_year=oo)]


class _Contingent(Benefit):
    lives = ("x", "y")
    signature = {"n": oo, "defer": 0, "moment": 1, "i": i, "m": 1}
    whole = ("n", "defer", "moment", "m")
    notation = Notation("A")


class first_death_insurance(_Contingent):
    """1 at the end of the year in which x dies, if y is still alive at that death."""

    def payments(self) -> list[Payments]:
        return [self.stream("failure", before=self.args[1])]


class second_death_insurance(_Contingent):
    """1 at the end of the year in which x dies, if y has died before."""

    def payments(self) -> list[Payments]:
        return [self.stream("failure", after=self.args[1])]
