"""The tail of a sum whose terms fall only as a power of the index.

If the term is t^(-p) g(1/t) with g analytic at 0, a polynomial near g turns the tail into values
of Hurwitz's zeta function.
"""

from functools import lru_cache

import sympy as sp
from flint import acb, arb, ctx, fmpq

from ..algebra.functions import Attained, depends
from ..algebra.precision import precision
from ..errors import DivergenceError, EvaluationError
from . import arithmetic as ar
from .arithmetic import Number
from .compiler import Frame, child, compiled, key_of
from .polynomials import approximation, largest_near

_INVERSE = sp.Dummy("u")


@lru_cache(maxsize=1024)
def _at_infinity(term: sp.Expr, index: sp.Symbol) -> tuple[sp.Expr, sp.Expr] | None:
    """(p, g) such that the term is u^p g at u = 1/index > 0."""
    if not depends(term, index):
        return sp.S.Zero, term
    if term == index:
        return sp.S.NegativeOne, sp.S.One
    if isinstance(term, Attained) and not depends(term.args[1], index):
        return _at_infinity(term.args[0], index)
    if not (term.is_Add or term.is_Mul or term.is_Pow or term.func in ar.FUNCTIONS):
        return None
    parts = [part for a in term.args if (part := _at_infinity(a, index)) is not None]
    if len(parts) < len(term.args):
        return None
    if term.is_Mul:
        return sp.Add(*(p for p, _ in parts)), sp.Mul(*(g for _, g in parts))
    if term.is_Pow and not depends(term.exp, index):
        return sp.expand(parts[0][0] * term.exp), parts[0][1] ** term.exp
    if term.is_Add:
        gaps = [sp.expand(p - parts[0][0]) for p, _ in parts]
        if not all(gap.is_Integer for gap in gaps):
            return None
        shifted = (
            _INVERSE ** (gap - min(gaps)) * g for gap, (_, g) in zip(gaps, parts, strict=True)
        )
        return parts[0][0] + min(gaps), sp.Add(*shifted)
    if all(p.is_Integer and p >= 0 for p, _ in parts):
        return sp.S.Zero, term.func(*(_INVERSE**p * g for p, g in parts))
    return None


def power_tail(body: sp.Expr, index: sp.Symbol, start: Number, frame: Frame) -> Number | None:
    """The sum from `start` to infinity, or None if this is no such sum or the start too early."""
    if not (isinstance(start, fmpq | arb) and start > 1):
        return None
    if any(isinstance(value, acb) for value in frame.values()):
        return None
    for parts in dict.fromkeys([(body,), sp.Add.make_args(sp.expand_mul(body))]):
        forms = [form for part in parts if (form := _at_infinity(part, index)) is not None]
        if len(forms) == len(parts):
            tails = [_tail(*form, start, child(frame), len(parts) == 1) for form in forms]
            found = [tail for tail in tails if tail is not None]
            return sum(found, arb(0)) if len(found) == len(tails) else None
    return None


def _tail(
    power: sp.Expr, factor: sp.Expr, start: Number, frame: Frame, is_alone: bool
) -> Number | None:
    program, order = compiled(factor, _INVERSE), compiled(power)(frame)

    def function(point: acb) -> acb:
        frame[key_of(_INVERSE)] = point
        try:
            return acb(program(frame))
        except (EvaluationError, ar.Indeterminate, ZeroDivisionError):
            return ar.unknown(point)

    largest = largest_near(function, 0, 1 / start)
    if not largest.is_finite():
        return None
    if not order > 1:
        if is_alone and order <= 1 and not function(acb(0)).contains(0):
            raise DivergenceError("the value diverges: its terms do not fall to 0 fast enough")
        return None
    near = approximation(function, 0, 1 / start, largest, ctx.prec // 2 + 4)
    total = arb(0, (near.error * arb(order).zeta(arb(start))).upper())
    for k, coefficient in enumerate(near.polynomial.coeffs()):
        total += coefficient * _scaled_zeta(order, k, start)
    return total


def _scaled_zeta(order: Number, k: int, start: Number) -> arb:
    """The sum of t^(-order) (start/t)^k over t = start, start + 1, ..."""
    # Arb aims at an absolute error here, and the value is small.
    extra = k * int(ar.ball(start).log_base(2).upper().ceil().unique_fmpz())
    with precision(ctx.prec + extra):
        return arb(order + k).zeta(arb(start)) * arb(start) ** k
