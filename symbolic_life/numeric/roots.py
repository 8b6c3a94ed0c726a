"""Roots, bracketed at every step, and exact if they are simple fractions."""

from collections.abc import Callable
from contextlib import suppress

import sympy as sp
from flint import arb, ctx, fmpq

from ..algebra.roots import FirstZero, root
from ..errors import (
    BeyondLifeError,
    DivergenceError,
    EvaluationError,
    PrecisionError,
    UndefinedError,
)
from . import arithmetic as ar
from .arithmetic import Number
from .compiler import GUIDE, Frame, Program, child, compiled, key_of
from .evaluate import as_fraction

_FARTHEST = 2**64
_NEAREST_TO_A_REFUSAL = fmpq(1, 2**40)
_INFINITE = arb("inf")


def compile_root(equation: root) -> Program:
    body, variable, lower, upper = equation.parts
    function, key, falls = (
        compiled(body, variable),
        key_of(variable),
        isinstance(equation, FirstZero),
    )

    def run(frame: Frame) -> Number:
        for symbol in equation.free_symbols:
            ar.real(compiled(symbol)(frame))  # a root is not shown to be analytic
        inner = child(frame)
        inner.pop(GUIDE, None)  # its own cases are decided at its own points
        start = ar.ZERO if lower is -sp.oo else ar.real(compiled(lower)(frame))
        reach = None if upper is sp.oo else ar.real(compiled(upper - lower)(frame))
        direction = 1 if reach is None else ar.sign(reach)

        def at(distance: Number) -> Number:
            inner[key] = start + direction * distance
            try:
                return ar.real(function(inner))
            except UndefinedError as error:
                # A series in 1/growth is infinite at 0, and up to its radius of convergence.
                is_pole = distance == 0 and not isinstance(error, BeyondLifeError)
                if falls and (is_pole or isinstance(error, DivergenceError)):
                    return _INFINITE
                raise

        if lower is -sp.oo:
            start = _behind(at)
        side = 1 if falls else ar.sign(at(ar.ZERO))
        if side == 0:
            return start
        if reach is not None and ar.is_exact_zero(at(abs(reach))):
            return start + reach
        found = _Search(lambda distance: side * at(distance)).first_zero(reach and abs(reach))
        return start + direction * (found if falls else _without_jump(at, found))

    return run


def _behind(at: Callable[[Number], Number]) -> fmpq:
    """A point at which a falling function is still above 0."""
    for point in (ar.ZERO, *(-(fmpq(2) ** k) for k in range(_FARTHEST.bit_length()))):
        with suppress(ar.Indeterminate):
            if at(point) > 0:
                return point
    raise UndefinedError("there is no solution: the level asked for is never reached")


def _without_jump(at: Callable[[Number], Number], found: Number) -> Number:
    """A change of sign holds a root only if no case changes, and no pole lies, within it."""
    with suppress(ar.Indeterminate):
        if isinstance(found, fmpq) or ar.ball(at(found)).is_finite():
            return found
    raise PrecisionError("the function changes sign at a pole or a jump, so no root is certain")


def _rational(number: Number, largest_denominator: int | None = None) -> fmpq:
    centre = as_fraction(number)
    if largest_denominator is not None:
        centre = centre.limit_denominator(largest_denominator)
    return fmpq(centre.numerator, centre.denominator)


class _Search:
    """The function is certainly above 0 at `low`, and certainly not at `high`."""

    def __init__(self, at: Callable[[Number], Number]) -> None:
        self.at = at
        self.low = self.high = self.f_low = self.f_high = ar.ZERO

    def first_zero(self, reach: Number | None) -> Number:
        """Where it turns, between 0 and so far; or as far as need be."""
        side = self._place(ar.ZERO)
        if side == 0:
            raise ar.Indeterminate
        if side > 0:
            return ar.ZERO
        if reach is None:
            self._bracket()
        elif (
            side := self._place(reach if isinstance(reach, fmpq) else _rational(reach.lower()))
        ) <= 0:
            if side == 0:
                raise ar.Indeterminate
            raise UndefinedError("no root is bracketed: the function has one sign at both ends")
        is_at_once = self.low == 0 and self.f_low.is_finite()
        if is_at_once and self._place(fmpq(1, 2**ctx.prec)) > 0:
            return arb(0).union(arb(self.high))  # a jump at 0, where halving would never end
        self._narrow()
        simplest = _rational(self.high, 2 ** (ctx.prec // 2 - 8))
        is_narrow = self._is_narrow() and self.low < simplest <= self.high
        if is_narrow and ar.is_exact_zero(self.at(simplest)):
            return simplest
        return arb(self.low).union(arb(self.high))

    def _is_narrow(self) -> bool:
        return bool(self.high - self.low <= self.high / 2 ** (ctx.prec - 6))

    def _place(self, point: fmpq) -> int:
        """Move the end that the point replaces: -1 for `low`, 1 for `high`, 0 if it is unsure."""
        value = self._roughly(point)
        if not (value > 0 or value <= 0):
            with suppress(ar.Indeterminate):  # a jump that cannot be told from this point
                value = self.at(point)
        if value > 0:
            self.low, self.f_low = point, ar.ball(value)
            return -1
        if value <= 0:
            self.high, self.f_high = point, ar.ball(value)
            return 1
        return 0

    def _roughly(self, point: fmpq) -> Number:
        """In balls, which are far cheaper than the long fractions of an exact sum."""
        try:
            return self.at(arb(point) if point != 0 else point)
        except ar.Indeterminate:
            return ar.unknown()

    def _bracket(self) -> None:
        """Double outward, and step back from where a table stops."""
        point, wall, refusal = ar.ONE, None, None
        while point < _FARTHEST:
            try:
                if self._place(point) > 0:
                    return
                passed = point
            except EvaluationError as error:
                passed, wall, refusal = self.low, point, error
            point = 2 * point if wall is None else (passed + wall) / 2
            if refusal is not None and wall - point < _NEAREST_TO_A_REFUSAL:
                raise refusal
        raise UndefinedError("there is no solution: the level asked for is never reached")

    def _narrow(self) -> None:
        """Regula falsi with the Illinois rule, and a halving whenever it has been slow."""
        last, earlier = 0, self.high - self.low
        for step in range(1, 8 * ctx.prec):
            if self._is_narrow():
                return
            width = self.high - self.low
            share = (self.f_low / (self.f_low - self.f_high)).mid()
            is_slow = step % 4 == 0 and 2 * width > earlier
            earlier = width if step % 4 == 0 else earlier
            if is_slow or not 0 <= share <= 1:
                share = arb(fmpq(1, 2))
            # Once one end is at the zero, a small step inward brings the other end to it.
            least = self.high / 2 ** (ctx.prec - 5)
            point = min(
                max(_rational(self.low + width * share), self.low + least), self.high - least
            )
            moved = self._place(point)
            if moved == 0:
                self._close_in(point)
                return
            if moved == last > 0:
                self.f_low /= 2
            elif moved == last:
                self.f_high /= 2
            last = moved

    def _close_in(self, point: fmpq) -> None:
        """Bring both ends as near to a point of unsure sign as the signs remain sure."""
        for side in (-1, 1):
            radius = point / 2 ** (ctx.prec - 4)
            while self.low < point + side * radius < self.high:
                if self._place(point + side * radius) != 0:
                    break
                radius *= 16
