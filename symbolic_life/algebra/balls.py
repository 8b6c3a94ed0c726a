"""The sign of an elementary expression at a point, from Arb's balls.

SymPy's `evalf` only estimates its error, so it decides nothing here.
"""

from collections.abc import Mapping
from functools import reduce
from math import prod
from typing import Any

import sympy as sp
from flint import arb, fmpq

from .precision import precision

Values = Mapping[sp.Symbol, Any]

_PRECISIONS = (96, 1024)
_MOST_EXACT_BITS = 20_000
_CONSTANTS = {sp.pi: arb.pi, sp.E: arb.const_e, sp.EulerGamma: arb.const_euler}
_REAL_FUNCTIONS = {
    getattr(sp, name): name
    for name in ("exp", "log", "erf", "erfc", "sin", "cos", "tan", "atan", "sinh", "cosh", "tanh")
    + ("gamma",)
}


class _Unknown(Exception):
    pass


def ball_at(expression: sp.Expr, values: Values) -> Any:
    """A fraction or a ball at the working precision. It is not finite where nothing is known."""
    try:
        return _value(expression, values)
    except (_Unknown, ZeroDivisionError):
        return arb("nan")


def sign_at(expression: sp.Expr, point: Mapping[sp.Symbol, sp.Expr] = {}) -> int | None:
    """1, 0 or -1; None where the expression has no real value, or its sign is not certain."""
    for bits in _PRECISIONS:
        with precision(bits):
            values = {symbol: ball_at(value, {}) for symbol, value in point.items()}
            if (sign := _sign(ball_at(expression, values))) is not None:
                return sign
    return None


def whole_at(expression: sp.Expr) -> sp.Integer | None:
    """The value of a constant that is a floor or a ceiling, if it is certain."""
    if not isinstance(expression, sp.floor | sp.ceiling):
        return None
    with precision(_PRECISIONS[-1]):
        value = arb(ball_at(expression, {}))
        return (
            sp.Integer(int(value.unique_fmpz()))
            if value.is_exact() and abs(value) < 2**999
            else None
        )


def _sign(value: Any) -> int | None:
    return 1 if value > 0 else -1 if value < 0 else 0 if value == 0 else None


def _value(part: Any, values: Values) -> Any:
    if part.is_Rational:
        return fmpq(part.p, part.q)
    if part in values:
        return values[part]
    if part in _CONSTANTS:
        return _CONSTANTS[part]()
    if isinstance(part, sp.Piecewise):
        for value, condition in part.args:
            if _holds(condition, values):
                return _value(value, values)
    if not (part.is_Add or part.is_Mul or part.is_Pow or isinstance(part, _CALLS)):
        raise _Unknown
    arguments = [_value(argument, values) for argument in part.args]
    if not all(isinstance(a, fmpq) or a.is_finite() for a in arguments):
        raise _Unknown
    if part.is_Add or part.is_Mul:
        return sum(arguments) if part.is_Add else prod(arguments)
    if part.is_Pow:
        return _power(*arguments)
    if isinstance(part, sp.Min | sp.Max):
        return reduce(arb.min if isinstance(part, sp.Min) else arb.max, map(arb, arguments))
    (argument,) = arguments
    if isinstance(part, sp.Abs):
        return abs(argument)
    if isinstance(part, sp.floor | sp.ceiling):
        whole = argument.floor() if isinstance(part, sp.floor) else argument.ceil()
        return fmpq(whole) if isinstance(argument, fmpq) else whole
    name = next(name for kind, name in _REAL_FUNCTIONS.items() if isinstance(part, kind))
    return getattr(arb(argument), name)()


_CALLS = (*_REAL_FUNCTIONS, sp.Min, sp.Max, sp.Abs, sp.floor, sp.ceiling)


def _power(base: Any, exponent: Any) -> Any:
    if isinstance(exponent, fmpq) and exponent.q == 1:
        count = int(exponent.p)
        is_short = isinstance(base, fmpq) and base.height_bits() * abs(count) < _MOST_EXACT_BITS
        return (base if is_short else arb(base)) ** count
    if base == 0 and exponent > 0:
        return fmpq(0)
    return (arb(base).log() * exponent).exp()


def _holds(condition: Any, values: Values) -> bool:
    if condition is sp.true:
        return True
    if isinstance(condition, sp.And | sp.Or):
        combine = all if isinstance(condition, sp.And) else any
        return combine(_holds(part, values) for part in condition.args)
    if not isinstance(condition, sp.Rel):
        raise _Unknown
    if (sign := _sign(_value(condition.lhs - condition.rhs, values))) is None:
        raise _Unknown
    return bool(condition.func(sign, 0))
