"""The choice between Arb and mpmath, and each as a check on the other."""

from collections.abc import Callable
from fractions import Fraction
from typing import Any

import sympy as sp
from flint import arb, fmpq

from ..algebra.precision import precision
from ..errors import DivergenceError, EvaluationError, InputError
from . import arithmetic as ar
from .arithmetic import Number
from .digits import brief
from .evaluate import Point, enclose, refine

_SPARE_BITS = 40
_WORK_TO_CONFIRM = 400_000


class Unconfirmed(EvaluationError):
    """The second engine gave no value at this point."""


class Disagreement(EvaluationError):
    """The two engines give different values."""


def require_engine(engine: Any) -> None:
    if not isinstance(engine, str) or engine not in ONE_PASS:
        raise InputError(f"the engine is {' or '.join(ONE_PASS)}, not {engine!r}")


def _by_mpmath(expression: sp.Expr, point: Point, bits: int, **limit: int) -> Number:
    from .mpmath_engine import estimate  # most runs never need it

    with precision(bits + 8):
        value = estimate(expression, point, -(-bits // 16) * 16, **limit)
        if isinstance(value, Fraction):
            return fmpq(value.numerator, value.denominator)
        sign, mantissa, exponent, _ = value._mpf_
        return arb((int(-mantissa if sign else mantissa), int(exponent)))


def approximate(expression: sp.Expr, point: Point, bits: int, **limit: int) -> Number:
    """mpmath's value, as a ball that holds its results at two precisions. It is no enclosure."""
    rough = _by_mpmath(expression, point, bits + 16, **limit)
    if isinstance(rough, fmpq):
        return rough
    fine = _by_mpmath(expression, point, bits + 16 + _SPARE_BITS, **limit)
    with precision(bits + 64):
        error = abs(fine - rough) * 2 + abs(fine) * arb(2) ** -bits
        return fine + arb(0, error.upper())


def confirm(expression: sp.Expr, point: Point, value: Number | None, within: Number) -> None:
    """Return if mpmath also finds the value, to within so much; None stands for divergence.

    Raises Disagreement or Unconfirmed.
    """
    bits, found = 64, None
    if value is not None and abs(value) > 0 and within > 0:
        with precision(64):
            bits = _SPARE_BITS + int(
                (abs(ar.ball(value)) / within + 2**16).log_base(2).upper().ceil().unique_fmpz()
            )
    for _ in range(4):
        try:
            earlier, found = found, _by_mpmath(expression, point, bits, work=_WORK_TO_CONFIRM)
        except EvaluationError as error:
            if value is None and isinstance(error, DivergenceError):
                return
            earlier, found, failure = None, None, error
            if bits > 100 or "too many" in str(error):
                break
        with precision(bits + 64):
            if found is not None and value is not None and not abs(found - value) > within:
                return
            if earlier is not None and not abs(found - earlier) * 1000 > within:
                shown = "no finite value" if value is None else brief(value)
                raise Disagreement(f"Arb gives {shown} and mpmath {brief(found)}")
        bits = 2 * bits + 64
    raise Unconfirmed(str(failure) if found is None else "its value did not settle")


def confirm_by_arb(expression: sp.Expr, point: Point, value: Number, within: Number) -> None:
    """The same for a value that mpmath found first."""
    try:
        found = refine(expression, point, 30, lambda ball: ball.rad() * 4 < within)
    except EvaluationError as error:
        raise Unconfirmed(str(error)) from None
    if not ar.ball(found).rad() < within:
        raise Unconfirmed("its ball is too wide")
    if abs(found - value) > within:
        raise Disagreement(f"Arb gives {brief(found)} and mpmath {brief(value)}")


ONE_PASS: dict[str, Callable[[sp.Expr, Point, int], Number]] = {
    "arb": enclose,
    "mpmath": approximate,
}
