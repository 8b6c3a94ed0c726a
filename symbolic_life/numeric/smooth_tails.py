"""The tail of a sum whose terms fall slowly but smoothly, by the formula of Euler and Maclaurin.

Between two whole points N and T, the sum of f is its integral, corrections at the two ends, and a
remainder of at most 4 (2π)^(-2m) ∫|f^(2m)|. Cauchy's estimate bounds that derivative by the size
of f on complex boxes. Beyond T the sum and the integral are both negligible.
"""

from collections.abc import Callable

import sympy as sp
from flint import acb, arb, ctx, fmpq

from ..algebra.functions import TOTALS, OfAge
from ..algebra.shapes import summands
from ..errors import EvaluationError
from . import arithmetic as ar
from .arithmetic import Number
from .compiler import Frame
from .polynomials import approximation, largest_near
from .quadrature import Quadrature
from .switches import switches
from .tails import Tail

_REACH = fmpq(1, 16)
"""The radius of a box, and the length of the range that it covers, as a share of its place."""
_MOST_BOXES = 6000


def smooth_tail(
    body: sp.Expr, index: sp.Symbol, start: Number, frame: Frame, tolerance: arb
) -> Number | None:
    """The sum from `start` to infinity; None if this is no such sum, or the start too early."""
    if not isinstance(start, fmpq) or any(isinstance(value, acb) for value in frame.values()):
        return None
    tail = Tail(index, start, frame)
    body = tail.settled(body)
    if body.has(OfAge, *TOTALS) or any(switches(body, index)):
        return None
    # What falls fast is dropped first: off the real axis it may be enormous.
    slow, dropped = [], arb(0)
    for term in summands(body, index):
        if (left := tail.bound(term, discrete=True)) <= tolerance:
            dropped += left
        else:
            slow.append(term)
    try:
        found = _by_euler_maclaurin(Quadrature(sp.Add(*slow), index, frame), start, tolerance)
    except (EvaluationError, ar.Indeterminate):
        return None
    return None if found is None else found + arb(0, dropped.upper())


def _by_euler_maclaurin(terms: Quadrature, start: fmpq, tolerance: arb) -> Number | None:
    radius = start * _REACH
    order = _order(radius)
    if order is None or (far := _negligible_from(terms, start, tolerance)) is None:
        return None
    end, beyond = far
    remainder, place = arb(0), arb(start)
    for _ in range(_MOST_BOXES):
        reach = (place * _REACH).lower()
        size = abs(terms.integrand(acb(arb(0, 2 * reach) + place, arb(0, reach))))
        remainder += 4 * size * reach * _shrinking(order, reach)
        if not remainder < tolerance * 2**20:
            return None
        if place >= end:
            break
        place = (place + reach).lower()
    else:
        return None
    corrections = _corrections(terms.integrand, start, radius, order)
    at_the_end = largest_near(terms.integrand, end, radius)  # it bounds the corrections there
    error = remainder + 2 * beyond + at_the_end
    if corrections is None or not error.is_finite():
        return None
    return terms.over(ar.rational(start), sp.oo) + corrections + arb(0, error.upper())


def _shrinking(order: int, radius: Number) -> arb:
    """(2m)!/(2πr)^(2m), for the order m."""
    return arb.fac_ui(2 * order) / (2 * arb.pi() * radius) ** (2 * order)


def _order(radius: fmpq) -> int | None:
    """The least at which the remainder is negligible. Up to it, each correction is the smaller."""
    orders = range(1, int((3 * radius).floor()))
    return next((m for m in orders if _shrinking(m, radius) < arb(2) ** -ctx.prec), None)


def _negligible_from(terms: Quadrature, start: fmpq, tolerance: arb) -> tuple[fmpq, arb] | None:
    """A place T of the sum, and a bound for both the sum and the integral of |f| beyond it.

    If t f(t) stays below a falling power of t, then f stays below a falling function.
    """
    stretched = terms.stretching(sp.S.Zero, ar.rational(start), 1)
    for doublings in range(1, 10):
        left = Tail(stretched.variable, fmpq(2**doublings), terms.outer).bound(
            stretched.body, False
        )
        if left <= tolerance:
            return start + ar.floor((start * arb(2**doublings).exp()).upper()) + 1, left
    return None


def _corrections(
    function: Callable[[acb], acb], start: fmpq, radius: fmpq, order: int
) -> arb | None:
    """f/2 - Σ B_2j f^(2j-1)/(2j)!, at the start."""
    largest = largest_near(function, start, radius)
    if not largest.is_finite():
        return None
    near = approximation(function, start, radius, largest, max(2 * order, ctx.prec // 2 + 8))
    # By Cauchy's estimate, the bound on the polynomial's error holds for each coefficient.
    taylor = [near.polynomial[k] + arb(0, near.error) for k in range(2 * order)]
    return taylor[0] / 2 - sum(
        taylor[2 * j - 1] * fmpq.bernoulli(2 * j) / (2 * j) / arb(radius) ** (2 * j - 1)
        for j in range(1, order + 1)
    )
