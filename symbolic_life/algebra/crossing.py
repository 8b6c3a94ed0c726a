"""The point at which a falling function first reaches 0."""

from typing import Any

import sympy as sp

from .functions import replace_free


class FirstZero(sp.Expr):
    """`FirstZero(Lambda(t, f))`: the least t >= 0 with f <= 0, for an f that never rises.

    f may stand still or jump, as survival does. Only definitions that know their f to fall build
    one, so it is no part of the expression language, and it is printed as a `root`.
    """

    is_commutative = True
    is_number = False

    @classmethod
    def of(cls, falling: sp.Expr, variable: sp.Symbol) -> "FirstZero":
        return cls(sp.Lambda(variable, falling))

    @property
    def falling(self) -> sp.Expr:
        return self.args[0].expr

    @property
    def variable(self) -> sp.Symbol:
        return self.args[0].variables[0]

    def _eval_derivative(self, symbol: sp.Symbol) -> sp.Expr:
        slope = -self.falling.diff(symbol) / self.falling.diff(self.variable)
        return replace_free(slope, {self.variable: self})

    def _eval_evalf(self, prec: int) -> None:
        return None

    def _sympystr(self, printer: Any) -> str:
        return f"root({printer._print(self.falling)}, {printer._print(self.variable)}, 0, oo)"

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        variable, falling = printer._print(self.variable), printer._print(self.falling)
        text = rf"\min\left\{{{variable} \ge 0 : {falling} \le 0\right\}}"
        return text if exp is None else f"{text}^{{{exp}}}"
