"""∫ f(t) ∫^t g(s) ∫^s h(u) ..., as in the order of several deaths.

Quadrature within quadrature multiplies the work at each level. Here all levels advance together
as polynomials, so that each level only adds to it.
"""

from functools import lru_cache

import sympy as sp
from flint import arb, arb_poly, ctx

from ..algebra.functions import depends, peel, replace_free
from .arithmetic import Number
from .polynomials import Analytic, Approximation, approximation, bits_between, largest_near

_MOST_HALVINGS = 40
_MOST_STEPS = 4000


@lru_cache(maxsize=256)
def levels(body: sp.Expr, variable: sp.Symbol, lower: sp.Expr) -> tuple[sp.Expr, ...]:
    """The factor of each level, innermost first, all in this variable."""
    factors = sp.Mul.make_args(body)
    for factor in factors:
        if isinstance(factor, sp.Integral):
            inner_body, inner, start, end = peel(factor)
            is_separate = inner == variable or not depends(inner_body, variable)
            if (start, end) == (lower, variable) and is_separate and not depends(lower, variable):
                renamed = replace_free(inner_body, {inner: variable})
                rest = sp.Mul(*(other for other in factors if other is not factor))
                return (*levels(renamed, variable, lower), rest)
    return (body,)


class Iterated:
    """The running integral of each level. `masses` bound the integrals of the |factors|."""

    def __init__(self, sizes: list[arb]) -> None:
        self.sizes, self.steps = sizes, 0
        self.totals, self.masses = [arb(0)] * len(sizes), [arb(0)] * len(sizes)

    def advance(self, factors: list[Analytic], start: Number, end: Number, depth: int = 0) -> bool:
        """Go on over a range in which no factor changes case; False if one is singular."""
        centre, radius = (start + end) / 2, (end - start) / 2
        bounds = [largest_near(factor, centre, radius) for factor in factors]
        self.steps += 1
        ample = arb(2) ** (ctx.prec // 2)
        if all(bound < size * ample for bound, size in zip(bounds, self.sizes, strict=True)):
            self._step(factors, bounds, centre, radius)
            return True
        return (
            depth < _MOST_HALVINGS
            and self.steps < _MOST_STEPS
            and self.advance(factors, start, centre, depth + 1)
            and self.advance(factors, centre, end, depth + 1)
        )

    def _step(
        self, factors: list[Analytic], bounds: list[arb], centre: Number, radius: Number
    ) -> None:
        inner = Approximation(arb_poly([1]), arb(0))
        for level, (function, bound) in enumerate(zip(factors, bounds, strict=True)):
            terms = 2 + bits_between(bound, self.sizes[level] * arb(2) ** -ctx.prec) // 2
            factor = approximation(function, centre, radius, bound, terms)
            self.masses[level] += 2 * radius * (factor.size() + factor.error)
            body = inner.times(factor)
            primitive = body.polynomial.integral() * arb(radius)
            primitive += self.totals[level] - primitive(arb(-1))
            inner = Approximation(primitive, (2 * radius * body.error).upper())
            self.totals[level] = primitive(arb(1)) + arb(0, inner.error)
