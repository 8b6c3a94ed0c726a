"""∫ f(t) ∫^t g(s) ∫^s h(u) ..., as in the order of several deaths.

Quadrature within quadrature multiplies the work at each level. Here all levels advance together
as polynomials, so that each level only adds to it.
"""

from collections.abc import Callable
from functools import lru_cache
from itertools import pairwise
from typing import TYPE_CHECKING

import sympy as sp
from flint import arb, arb_poly, ctx, fmpq

from ..algebra.functions import depends, peel, replace_free
from . import arithmetic as ar
from .arithmetic import Number
from .compiler import GUIDE, child
from .polynomials import Approximation, approximation, bits_between, largest_near

if TYPE_CHECKING:
    from .quadrature import Quadrature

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


def iterated(
    parts: list["Quadrature"],
    lower: sp.Expr,
    upper: sp.Expr,
    ends_of_pieces: Callable[[sp.Expr, sp.Expr], list[sp.Expr]],
) -> arb | None:
    """The integral whose levels have these integrands, or None if this method cannot have it."""
    totals, at = [arb(0)] * len(parts), parts[0].at
    try:
        run = _Run(totals, parts, at(lower), None if upper is sp.oo else at(upper - lower))
        distance, lefts = run.cut() if upper is sp.oo else (None, [])
        ends = ends_of_pieces(lower, upper if distance is None else lower + ar.rational(distance))
        for start, end in pairwise(ends):
            run.piece(start, end)
        run.skip(lefts)
    except _Unbounded:
        return None
    return totals[-1]


class _Unbounded(Exception):
    pass


class _Run:
    """Carries `totals`, the running integral of each level, along one variable."""

    def __init__(
        self,
        totals: list[arb],
        parts: list["Quadrature"],
        start: Number,
        reach: Number | None,
        sign: int = 1,
    ) -> None:
        self.totals, self.parts, self.start, self.sign = totals, parts, start, sign
        self.peaks = [part.set_tolerance(start, reach) for part in parts]
        self.tolerances = [p.tolerance / at for p, at in zip(parts, self.peaks, strict=True)]
        self.steps = 0

    def cut(self) -> tuple[fmpq, list[arb]]:
        """A distance past which every level is negligible, and a bound for what is left of each."""
        cuts = []
        for part, peak in zip(self.parts, self.peaks, strict=True):
            if (cut := part.cut(self.start, peak, None)) is None:
                raise _Unbounded
            cuts.append(cut)
        return max(distance for distance, _ in cuts), [left for _, left in cuts]

    def skip(self, lefts: list[arb]) -> None:
        """Pass over a range on which the integral of each |factor| is at most so much."""
        inner = arb(1)
        for level, left in enumerate(lefts):
            self.totals[level] += arb(0, (left * inner).upper())
            inner = abs(self.totals[level])

    def piece(self, lower: sp.Expr, upper: sp.Expr) -> None:
        start, end = map(self.parts[0].at, (lower, upper))
        if not end > start:
            raise _Unbounded
        middle, half = (start + end) / 2, (upper - lower) / 2
        for part in self.parts:
            part.sample(middle)
            part.frame[GUIDE] = child(part.guide)
        first, last = (
            any(part.is_singular(point, end - start) for part in self.parts)
            for point in (start, end)
        )
        if first:
            self._near_singular(lower, half, leaving=True)
        if not (first and last):
            self._advance(middle if first else start, middle if last else end)
        if last:
            self._near_singular(upper, -half, leaving=False)

    def _near_singular(self, end: sp.Expr, step: sp.Expr, leaving: bool) -> None:
        parts = [part.stretching(end, step, -1) for part in self.parts]
        run = _Run(self.totals, parts, ar.ZERO, None, sign=-1)
        distance, lefts = run.cut()
        if any(part.switches for part in parts):
            raise _Unbounded
        if leaving:
            run.skip(lefts)
            run._advance(distance, ar.ZERO)
        else:
            run._advance(ar.ZERO, distance)
            run.skip(lefts)

    def _advance(self, start: Number, end: Number, depth: int = 0) -> None:
        centre, radius = (start + end) / 2, (end - start) / 2
        bounds = [largest_near(part.integrand, centre, abs(radius)) for part in self.parts]
        self.steps += 1
        ample = arb(2) ** (3 * ctx.prec // 2)
        if all(bound < small * ample for bound, small in zip(bounds, self.tolerances, strict=True)):
            self._step(bounds, centre, radius)
        elif depth < _MOST_HALVINGS and self.steps < _MOST_STEPS:
            self._advance(start, centre, depth + 1)
            self._advance(centre, end, depth + 1)
        else:
            raise _Unbounded

    def _step(self, bounds: list[arb], centre: Number, radius: Number) -> None:
        inner = Approximation(arb_poly([1]), arb(0))
        for level, (part, bound) in enumerate(zip(self.parts, bounds, strict=True)):
            terms = 2 + bits_between(bound, self.tolerances[level]) // 2
            body = inner.times(approximation(part.integrand, centre, radius, bound, terms))
            primitive = body.polynomial.integral() * arb(self.sign * radius)
            primitive += self.totals[level] - primitive(arb(-1))
            inner = Approximation(primitive, (2 * abs(radius) * body.error).upper())
            self.totals[level] = primitive(arb(1)) + arb(0, inner.error)
