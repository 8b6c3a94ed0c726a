"""Deaths and the commutation columns.

Each is a benefit counted in survivors and discounted to the age 0; joint lives are discounted to
their mean age. A column is 0 beyond the end of life.
"""

from typing import Any

import sympy as sp

from ...algebra.functions import peel, replace_free
from ..interest import i
from ..statuses import ANY_CAUSE, aged
from .chances import death, survivors
from .payments import Payments
from .quantity import Notation, Quantity, Setting


class _Column(Quantity):
    signature = {"i": i}
    is_column = True
    counted: dict[str, Any]
    """Its payments, as arguments of `Payments`."""

    def definition(self, setting: Setting) -> sp.Expr:
        stream = Payments(self.status, rate=self["i"], **self.counted)
        value = stream.value(setting, as_column=True)
        if stream.term != 1:
            return value
        term, index, first, _ = peel(value)
        return replace_free(term, {index: first})


class deaths(Quantity):
    """d_x = l_x - l_{x+1}; or those within t years, or by one `cause`."""

    signature = {"t": 1, "cause": ANY_CAUSE}
    rarely_given = 2
    notation = Notation("d")
    is_column = True

    def definition(self, setting: Setting) -> sp.Expr:
        if self["cause"] != ANY_CAUSE:
            return survivors(self.status) * death(self.status, **self.arguments)
        later = 0 if self["t"] is sp.oo else survivors(aged(self.status, self["t"]))
        return survivors(self.status) - later


class commutation_D(_Column):
    """D_x = v^x l_x."""

    notation = Notation("D")
    counted = {"event": "maturity", "term": 0}


class commutation_N(_Column):
    """N_x = D_x + D_{x+1} + ..., so that ä_x = N_x/D_x. Older English texts start at D_{x+1}."""

    notation = Notation("N")
    counted = {"event": "survival", "in_advance": True}


class commutation_S(_Column):
    """S_x = N_x + N_{x+1} + ..."""

    notation = Notation("S")
    counted = {"event": "survival", "in_advance": True, "amount": Payments.year + 1}


class commutation_C(_Column):
    """C_x = v^(x+1) d_x."""

    notation = Notation("C")
    counted = {"event": "failure", "term": 1}


class commutation_M(_Column):
    """M_x = C_x + C_{x+1} + ..."""

    notation = Notation("M")
    counted = {"event": "failure"}


class commutation_R(_Column):
    """R_x = M_x + M_{x+1} + ..."""

    notation = Notation("R")
    counted = {"event": "failure", "amount": Payments.year + 1}
