"""Further standard quantities: deaths, commutation columns, increasing benefits and variances."""

import sympy as sp

from .quantities import survivors
from .quantity import Quantity, Setting
from .statuses import aged

__all__ = ["deaths"]


class deaths(Quantity):
    """d_x = l_x - l_{x+1}."""

    letter = "d"

    def definition(self, setting: Setting) -> sp.Expr:
        return survivors(self.status) - survivors(aged(self.status, sp.S.One))
