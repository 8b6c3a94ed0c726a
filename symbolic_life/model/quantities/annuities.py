"""Annuities and expectations of life. Each pays 1 a year unless it says otherwise.

`x` is an age or a status, `n` a term, `defer` a deferment, `m` the payments a year, `i` the
effective annual rate, and `growth` the factor by which the amount rises each year.
"""

import sympy as sp

from ..interest import i
from .benefit import Benefit
from .payments import Payments
from .quantity import Notation

oo = sp.oo


class expectation(Benefit):
    """The complete expectation of life: ∫ tp_x dt over n years."""

    signature = {"n": oo}
    notation = Notation("e", "mathring")

    def payments(self) -> list[Payments]:
        return [self.stream("survival", per_year=oo)]


class curtate_expectation(Benefit):
    """The expected number of whole years lived: Σ tp_x for t = 1, ..., n."""

    signature = {"n": oo}
    whole = ("n",)
    notation = Notation("e")

    def payments(self) -> list[Payments]:
        return [self.stream("survival")]


class _Instalments(Benefit):
    signature = {"n": oo, "defer": 0, "m": 1, "i": i, "growth": 1}
    rarely_given = 1
    whole = ("n", "defer", "m")


class annuity_due(_Instalments):
    """ä_x: 1/m at the start of each m-th of a year that begins within the term, if alive."""

    notation = Notation("a", "ddot")
    is_divisor = True

    def payments(self) -> list[Payments]:
        return [self.stream("survival", in_advance=True)]


class annuity_immediate(_Instalments):
    """a_x: 1/m at the end of each m-th of a year that ends within the term, if alive."""

    notation = Notation("a")

    def payments(self) -> list[Payments]:
        return [self.stream("survival")]


class annuity_continuous(Benefit):
    """ā_x = ∫ v^t tp_x dt, from the deferment on for n years."""

    signature = {"n": oo, "defer": 0, "i": i, "growth": 1}
    rarely_given = 1
    notation = Notation("a", "bar")
    is_divisor = True

    def payments(self) -> list[Payments]:
        return [self.stream("survival", per_year=oo)]


class Stepped(Benefit):
    """A benefit whose amount changes once a year, however often it is paid."""

    signature = {"n": oo, "i": i, "m": 1, "defer": 0}
    rarely_given = 2
    whole = ("n", "m", "defer")


class increasing_annuity_due(Stepped):
    """(Iä)_x: 1, 2, 3, ... at the start of each year that begins within the term, if alive."""

    notation = Notation("Ia", "ddot")

    def payments(self) -> list[Payments]:
        return [self.stream("survival", amount=Payments.year + 1, in_advance=True)]


class increasing_annuity_immediate(Stepped):
    """(Ia)_x: 1, 2, 3, ... at the end of each year that ends within the term, if alive."""

    notation = Notation("Ia")

    def payments(self) -> list[Payments]:
        return [self.stream("survival", amount=Payments.year + 1)]


class increasing_annuity_continuous(Benefit):
    """(Īā)_x = ∫ t v^t tp_x dt: paid at the rate t at time t."""

    signature = {"n": oo, "i": i, "defer": 0}
    rarely_given = 1
    notation = Notation("Īa", "bar")

    def payments(self) -> list[Payments]:
        return [self.stream("survival", amount=Payments.time, per_year=oo)]
