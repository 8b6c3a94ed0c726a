"""A root as an expression, enclosed by a change of sign."""

from typing import Any

import sympy as sp
from flint import arb, ctx, fmpq

from ..algebra.functions import replace_free
from ..errors import PrecisionError, UndefinedError
from ..model.symbols import exact
from . import arithmetic as ar
from .arithmetic import Number
from .compiler import GUIDE, Frame, Program, child, compiled, key_of
from .evaluate import as_fraction

__all__ = ["root"]

_MOST_DOUBLINGS = 64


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

    def _parts(self) -> tuple[sp.Expr, sp.Symbol, sp.Expr, sp.Expr]:
        function, lower, upper = self.args
        return function.expr, function.variables[0], lower, upper

    def _eval_derivative(self, symbol: sp.Symbol) -> sp.Expr:
        body, variable, _, _ = self._parts()
        return replace_free(-body.diff(symbol) / body.diff(variable), {variable: self})

    def _eval_evalf(self, prec: int) -> None:
        return None

    def _sympystr(self, printer: Any) -> str:
        return f"root({', '.join(map(printer._print, self._parts()))})"

    def _latex(self, printer: Any) -> str:
        body, variable, lower, upper = map(printer._print, self._parts())
        return rf"\operatorname*{{root}}_{{{lower} < {variable} < {upper}}}\left[{body}\right]"

    def _compile(self) -> Program:
        body, variable, lower, upper = self._parts()
        function = compiled(body, variable)

        def run(frame: Frame) -> Number:
            inner = child(frame)
            inner.pop(GUIDE, None)  # its own cases are decided at its own points

            def at(point: Number) -> Number:
                inner[key_of(variable)] = point
                return ar.real(function(inner))

            low = ar.real(compiled(lower)(frame))
            for symbol in self.free_symbols:
                ar.real(compiled(symbol)(frame))  # a root is not shown to be analytic
            ends = _first_change(at, low) if upper is sp.oo else (low, compiled(upper)(frame))
            return _without_jump(at, _bracket(at, *map(ar.real, ends)))

        return run


def _without_jump(at: Any, found: Number) -> Number:
    """A change of sign holds a root only if no case changes, and no pole lies, within it."""
    try:
        if isinstance(found, fmpq) or ar.ball(at(found)).is_finite():
            return found
    except ar.Indeterminate:
        near = as_fraction(found).limit_denominator(10**9)
        simple = fmpq(near.numerator, near.denominator)
        if found.contains(simple) and ar.is_exact_zero(at(simple)):
            return simple
    raise PrecisionError("the function changes sign where it may jump, so no root is certain")


def _first_change(at: Any, low: Number) -> tuple[Number, Number]:
    side, near = ar.sign(at(low)), low
    for order in range(_MOST_DOUBLINGS):
        far = low + 2**order
        value = at(far)
        if side == 0 or value * side < 0 or ar.is_exact_zero(value):
            return near, far
        near = far if value * side > 0 else near
    raise PrecisionError("no root was bracketed: the function keeps its sign as far as was sought")


def _bracket(at: Any, low: Number, high: Number) -> Number:
    """Regula falsi with the Illinois rule; the bracket is kept at every step."""
    f_low, f_high = at(low), at(high)
    for end, value in ((low, f_low), (high, f_high)):
        if ar.is_exact_zero(value):
            return end
    side = ar.sign(f_low)
    if side == ar.sign(f_high):
        raise UndefinedError("no root is bracketed: the function has one sign at both ends")
    size, moved = abs(ar.ball(f_low)) + abs(ar.ball(f_high)), 0
    for step in range(8 * ctx.prec):
        hull = ar.ball(low).union(ar.ball(high))
        if hull.rel_accuracy_bits() >= ctx.prec - 10:
            break
        share = (ar.ball(f_low) / (f_low - f_high)).mid() if step % 4 != 3 else arb(fmpq(1, 2))
        point = (low + (high - low) * share).mid()
        value = at(point)
        if ar.ball(value).contains(0):
            return _around(at, point, hull, side * (1 if low < high else -1))
        if ar.sign(value) == side:
            low, f_low, f_high, moved = point, value, f_high / 2 if moved < 0 else f_high, -1
        else:
            high, f_high, f_low, moved = point, value, f_low / 2 if moved > 0 else f_low, 1
    if abs(ar.ball(at(low))) > size:
        raise UndefinedError("the function changes sign at a pole, not at a root")
    return ar.ball(low).union(ar.ball(high))


def _around(at: Any, point: arb, hull: arb, side_below: int) -> arb:
    """The narrowest ball about a near-root whose ends still have opposite signs."""
    radius = (abs(point) + hull.rad() * arb(2) ** -ctx.prec) * arb(2) ** (4 - ctx.prec)
    while radius < hull.rad():
        below, above = (point - radius).mid(), (point + radius).mid()
        inside = hull.contains(below) and hull.contains(above)
        if inside and at(below) * side_below > 0 and at(above) * side_below < 0:
            return below.union(above)
        radius *= 16
    return hull
