"""A bound for a function near a point where it is 0/0, as sin(u)/u is at 0.

If it is g(u)/u^k, where g is analytic on a disc and its first k Taylor coefficients are exactly 0,
then it is analytic there too. So it is nowhere larger than on the rim.
"""

from contextlib import suppress

import sympy as sp
from flint import acb, arb

from ..algebra.domain import Domain
from ..algebra.normal import is_zero
from ..algebra.rational import factored
from ..algebra.taylor import NoSeries, taylor_coefficients
from ..errors import EvaluationError
from . import arithmetic as ar
from .compiler import Frame, child, compiled, key_of

_HIGHEST_ORDER = 8
_MOST_HALVINGS = 40


def disc_about_zero(body: sp.Expr, u: sp.Symbol, frame: Frame, most: arb) -> tuple[arb, arb] | None:
    """A radius up to `most`, and a bound within it; None unless the pole is shown to cancel."""
    above, below = body.as_numer_denom()
    below = factored(below)
    order = below.as_powers_dict().get(u, sp.S.Zero)
    if not (sp.S(order).is_Integer and 0 < order <= _HIGHEST_ORDER):
        return None
    smooth, radius = above / (below / u**order), most.upper()
    try:
        coefficients = taylor_coefficients(smooth, u, int(order) - 1, Domain())
    except NoSeries:
        return None
    if not all(is_zero(coefficient, Domain()) for coefficient in coefficients):
        return None
    for _ in range(_MOST_HALVINGS):
        square = acb(arb(0, radius), arb(0, radius))
        with suppress(EvaluationError, ar.Indeterminate, ZeroDivisionError):
            size = abs(acb(compiled(smooth)(child(frame) | {key_of(u): square})))
            if size.is_finite():
                return radius, (size.upper() / radius ** int(order)).upper()
        radius /= 2
    return None
