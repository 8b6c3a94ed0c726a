"""Precision control: raise the working precision until the ball is as narrow as was asked."""

from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction

import sympy as sp
from flint import arb, fmpq

from ..algebra.precision import precision
from ..errors import PrecisionError, UndefinedError
from . import arithmetic as ar
from .arithmetic import Number
from .compiler import SHORTCUTS, Frame, Program, compiled, compiled_condition, key_of

Point = Mapping[sp.Symbol, sp.Expr]
_GUARD_BITS = 24


def bits_for(digits: int) -> int:
    return digits * 3322 // 1000 + 1


def frame_at(point: Point) -> Frame:
    return {
        key_of(symbol): fmpq(value.p, value.q) if value.is_Rational else compiled(value)({})
        for symbol, value in point.items()
    }


def enclose(expression: sp.Expr, point: Point, bits: int, shortcuts: bool = False) -> Number:
    """The exact value or a ball that holds it, from one pass at this working precision.

    Sums and integrals are taken as written, unless `shortcuts` allows their closed forms.
    """
    extra = {SHORTCUTS: True} if shortcuts else {}
    return run_at(lambda frame: compiled(expression)(frame | frame_at(point)), extra, bits)


def run_at(program: Program, frame: Frame, bits: int) -> Number:
    with precision(bits):
        try:
            return program(frame)
        except ar.Indeterminate:
            return ar.unknown()
        except ZeroDivisionError:
            raise UndefinedError("division by zero") from None


def first_precision(digits: int) -> int:
    return bits_for(digits) + _GUARD_BITS


def precisions(digits: int, patience: int) -> Iterator[int]:
    """Working precisions: a little above `digits`, and then `patience` higher ones."""
    bits = first_precision(digits)
    for attempt in range(patience + 1):
        yield bits
        bits += min(bits, 128 << attempt) if digits > 100 else bits


def holds(condition: sp.Basic, point: Point) -> bool | None:
    """Whether a condition is true at a point; None if balls cannot tell."""
    for bits in (96, 512):
        with precision(bits):
            try:
                return compiled_condition(condition)(frame_at(point))
            except ar.Indeterminate:
                continue
    return None


def refine(
    expression: sp.Expr,
    point: Point,
    digits: int,
    enough: Callable[[Number], bool],
    patience: int | None = None,
    one_pass: Callable[[sp.Expr, Point, int], Number] = enclose,
) -> Number:
    """The first result of `one_pass` that is `enough`, or the last one tried.

    The working precision starts a little above `digits` and doubles `patience` times at most.
    """
    if patience is None:
        patience = 3 if expression.has(sp.Integral) else 7
    for bits in precisions(digits, patience):
        value = one_pass(expression, point, bits)
        with precision(bits):
            if isinstance(value, fmpq) or enough(value):
                break
    return value


def is_accurate(value: Number, digits: int) -> bool:
    if isinstance(value, fmpq) or value.is_zero():
        return True
    return bool(value.is_finite() and value.rel_accuracy_bits() >= bits_for(digits) + 4)


def evaluate(expression: sp.Expr, point: Point, digits: int) -> Number:
    """The exact value, or a ball that fixes this many significant digits."""
    value = refine(expression, point, digits, lambda ball: is_accurate(ball, digits))
    if not is_accurate(value, digits):
        raise PrecisionError(shortfall(value, digits))
    return value


def shortfall(value: arb, digits: int) -> str:
    if value.is_finite() and value.contains(0):
        bound = abs(value).upper().str(2, radius=False)
        return f"the value cannot be told from 0: it is at most {bound}"
    return f"cannot reach {digits} digits of this value"


def as_fraction(number: Number) -> Fraction:
    """An exact value, or the centre of a ball."""
    if isinstance(number, fmpq):
        return Fraction(int(number.p), int(number.q))
    mantissa, exponent = number.mid().man_exp()
    return Fraction(int(mantissa)) * Fraction(2) ** int(exponent)
