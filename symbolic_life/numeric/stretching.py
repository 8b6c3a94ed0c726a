"""An integrand in e^s or e^-s, arranged so that balls of it stay narrow far out."""

from collections.abc import Callable

import sympy as sp

from ..algebra.functions import depends, linear_in
from ..algebra.shapes import summands
from ..errors import EvaluationError
from . import arithmetic as ar
from .arithmetic import Number
from .compiler import Frame, compiled

At = Callable[[sp.Expr], Number]


def in_terms_of_stretch(body: sp.Expr, s: sp.Symbol, growth: int, frame: Frame, at: At) -> sp.Expr:
    """The same function of s. `growth` is 1 on the way to infinity, and -1 toward a finite end."""
    body = body.replace(
        lambda part: part.is_Add and depends(part, s), lambda total: _multiplied_out(total, s)
    )
    body = _without_exact_zeros(body, s, frame)

    def parted(part: sp.Expr) -> sp.Expr:
        if part.is_Pow:
            return _distributed_power(part.base, part.exp, s)
        if isinstance(part, sp.log):
            rest, exponent = _growth_apart(part.args[0], s)
            return sp.log(rest) + exponent
        return _with_growth_outside(part, s, at) if growth > 0 else part

    return body.replace(lambda part: isinstance(part, sp.Pow | sp.Add | sp.log), parted)


def _multiplied_out(total: sp.Expr, s: sp.Symbol) -> sp.Expr:
    """So that the constants in w - (w - e^-s) cancel. SymPy would spread e^-s over a divisor."""
    constant, varying = sp.Add(*summands(total, s)).as_independent(s, as_Add=True)
    return sp.expand_mul(constant) + varying


def _with_growth_outside(total: sp.Expr, s: sp.Symbol, at: At) -> sp.Expr:
    """a + e^s as e^s (a e^-s + 1): far out, a wide ball of it then keeps clear of 0."""

    def rate(term: sp.Expr) -> sp.Expr:
        lines = (linear_in(f.args[0], s) for f in sp.Mul.make_args(term) if isinstance(f, sp.exp))
        return sp.Add(*(line[0] for line in lines if line))

    if not depends(total, s) or total.has(sp.Sum, sp.Integral):
        return total
    try:
        fastest = max(map(rate, total.args), key=lambda own: ar.ball(at(own)).mid())
    except EvaluationError:
        return total
    growing = sp.exp(fastest * s)
    return growing * sp.Add(*(sp.powsimp(term / growing, combine="exp") for term in total.args))


def _without_exact_zeros(body: sp.Expr, s: sp.Symbol, frame: Frame) -> sp.Expr:
    """Drop from each sum a constant part that is exactly 0 here, such as 1 - w/w."""

    def trimmed(total: sp.Expr) -> sp.Expr:
        constant, varying = total.as_independent(s, as_Add=True)
        try:
            return varying if ar.is_exact_zero(compiled(constant)(frame)) else total
        except EvaluationError:
            return total

    return body.replace(lambda part: part.is_Add and depends(part, s), trimmed)


def _distributed_power(base: sp.Expr, exponent: sp.Expr, s: sp.Symbol) -> sp.Expr:
    """(a e^s)^p as a^p e^(ps), which has no branch cut near the real axis."""
    rest, growth = _growth_apart(base, s)
    return rest**exponent * sp.exp(growth * exponent)


def _growth_apart(value: sp.Expr, s: sp.Symbol) -> tuple[sp.Expr, sp.Expr]:
    """(a, g) such that the value is a e^g, with each exponential of s that it has as a factor."""
    if not depends(value, s):
        return value, sp.S.Zero
    factors = sp.Mul.make_args(sp.factor_terms(value) if value.is_Add else value)
    growing = [f for f in factors if isinstance(f, sp.exp) and depends(f, s)]
    if not growing:
        return value, sp.S.Zero
    rest = sp.Mul(*(factor for factor in factors if factor not in growing))
    return rest, sp.Add(*(f.args[0] for f in growing))
