"""The exponential integral E_ν(z) = ∫ u^(-ν) e^(-zu) du over u > 1, and Γ(s, z) = z^s E_{1-s}(z).

Arb's own balls are wide where its series cancels, and infinite where an inexact order holds an
integer. Both are mended by evaluating at exact arguments and bounding the change.
"""

from math import frexp
from typing import Any

from flint import acb, arb, arb_poly, ctx

from ..algebra.precision import precision

_TOLERATED_LOSS = 16
_MOST_ATTEMPTS = 8
_LARGEST_IN_SERIES, _LOSS_IN_SERIES = 4, 20


def exponential_integral(order: Any, point: Any) -> Any:
    """Both arguments are real balls, or both complex."""
    return _mended(_by_arb(point.expint, order, point), order, point)


class OfOneOrder:
    """E_ν for one real ν, at the many small points of a grid, where Arb would begin anew at each.

    With s = 1 - ν,  E_ν(z) = Γ(s) z^(-s) - e^(-z) Σ z^k/(s)_(k+1).
    """

    def __init__(self, order: arb) -> None:
        self.order, self._bits = order, ctx.prec
        self._gamma, self._power = (1 - order).gamma(), order - 1
        self._series: dict[int, tuple[arb_poly, arb]] = {}

    def at(self, point: arb) -> arb | None:
        """None where the series would lose too many digits."""
        size = float(point)
        if not (1e-300 < size < _LARGEST_IN_SERIES and self._gamma.is_finite()):
            return None
        octave = max(frexp(size * 1.01)[1], -20)
        if octave not in self._series:
            self._series[octave] = self._cut_series(arb(2) ** octave)
        polynomial, rest = self._series[octave]
        if point.rel_accuracy_bits() < 10:  # it might reach beyond the octave
            return None
        total = self._gamma * (point.log() * self._power).exp()
        total -= (polynomial(point) + rest) * (-point).exp()
        return total if total.rel_accuracy_bits() >= self._bits - _LOSS_IN_SERIES else None

    def _cut_series(self, largest: arb) -> tuple[arb_poly, arb]:
        """The first terms, and a ball that holds the others at all points up to `largest`."""
        s, negligible = -self._power, arb(2) ** -self._bits
        terms = [1 / s]
        while len(terms) < 4 * self._bits:
            last = abs(terms[-1]) * largest ** (len(terms) - 1)
            # From here on each term is at most half the one before.
            if s + len(terms) > 2 * largest and last < negligible:
                return arb_poly(terms), arb(0, last.upper())
            terms.append(terms[-1] / (s + len(terms)))
        return arb_poly(), arb("nan")


def upper_gamma(order: Any, point: Any) -> Any:
    value = _by_arb(point.gamma_upper, order, point)
    if _is_sharp(value):
        return value
    mended = _mended(value * point**-order, 1 - order, point) * point**order
    return _narrower(mended, value)


def _narrower(first: Any, second: Any) -> Any:
    if first.is_finite() and second.is_finite():
        return first if first.rad() < second.rad() else second
    return first if first.is_finite() else second


def _by_arb(function: Any, order: Any, point: Any) -> Any:
    """Arb spends long on a wide complex ball, for a poor result."""
    is_wide = isinstance(point, acb) and point.rel_accuracy_bits() < _TOLERATED_LOSS
    return acb("nan", "nan") if is_wide else function(order)


def _is_sharp(value: Any) -> bool:
    loss = ctx.prec - value.rel_accuracy_bits()
    return bool(value.is_finite() and loss <= _TOLERATED_LOSS)


def _mended(value: Any, order: Any, point: Any) -> Any:
    if _is_sharp(value) or not (order.is_finite() and point.is_finite() and point.real > 0):
        return value
    whole = order.real.unique_fmpz() if order.imag.contains(0) else None
    centre = order.mid() if whole is None else type(order)(whole)
    # With u = 1 + w, G = e^z E has -∂G/∂z = G·mean(w) and -∂G/∂ν = G·mean(log(1 + w)), for real
    # arguments. A gamma law bounds the mean of w, and real parts bound complex arguments.
    least_order, least_point = order.real.lower(), point.real.lower()
    mean = (1 + arb(0).max(-least_order)) / least_point
    change = (abs(point - point.mid()) * mean + abs(order - centre) * mean.log1p()).upper()
    scaled = _at_exact(centre, point.mid(), ctx.prec if change < 0.001 else 24) * point.mid().exp()
    if isinstance(point, acb):
        largest = _at_exact(least_order, least_point, 16) * least_point.exp()
        error = arb(0, (change * largest).upper())
        scaled += acb(error, error)
    else:
        scaled *= arb(0, change).exp()
    mended = scaled * (-point).exp()
    return _narrower(mended, value)


def _at_exact(order: Any, point: Any, wanted: int) -> Any:
    extra = 32 + int(3 * min(float(abs(point)), wanted))
    for _ in range(_MOST_ATTEMPTS):
        with precision(wanted + extra):
            value = point.expint(order)
        if value.is_finite() and value.rel_accuracy_bits() >= wanted:
            break
        extra *= 2
    return value
