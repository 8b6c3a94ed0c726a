"""A zero of a function, as an expression."""

from typing import Any

import sympy as sp

from .functions import replace_free
from .numbers import exact


class root(sp.Expr):
    """`root(f, t, a, b)`: the t between a and b at which f is 0.

    f must be continuous and have opposite signs at a and b; give a range that holds one root.
    With b = oo, the distance from a is doubled until the sign changes.
    """

    is_commutative = True
    is_number = False

    def __new__(cls, function: Any, *rest: Any) -> "root":
        if len(rest) == 3:
            variable, *rest = rest  # type: ignore[assignment]
            function = sp.Lambda(variable, exact(function))
        return sp.Expr.__new__(cls, function, *map(exact, rest))

    @property
    def parts(self) -> tuple[sp.Expr, sp.Symbol, sp.Expr, sp.Expr]:
        """The function, its variable, and the ends of the range."""
        function, lower, upper = self.args
        return function.expr, function.variables[0], lower, upper

    def _eval_derivative(self, symbol: sp.Symbol) -> sp.Expr:
        body, variable, _, _ = self.parts
        return replace_free(-body.diff(symbol) / body.diff(variable), {variable: self})

    def _eval_evalf(self, prec: int) -> None:
        return None

    def _sympystr(self, printer: Any) -> str:
        return f"root({', '.join(map(printer._print, self.parts))})"

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        body, variable, lower, upper = map(printer._print, self.parts)
        text = rf"\operatorname*{{root}}_{{{lower} < {variable} < {upper}}}\left[{body}\right]"
        if isinstance(self, FirstZero):
            text = rf"\min\left\{{{variable} \ge {lower} : {body} \le 0\right\}}"
        return text if exp is None else f"{text}^{{{exp}}}"


class FirstZero(root):
    """The least t of the range with f <= 0, for an f that never rises.

    f may stand still or jump, as survival does. The range may begin at -oo.
    Only a definition that knows its f to fall builds one, so it is no part of the language.
    """
