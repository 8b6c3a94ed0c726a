"""The exponential integral E_ν(z) = ∫ u^(-ν) e^(-zu) du over u > 1, and Γ(s, z) = z^s E_{1-s}(z).

Arb's own balls are wide where its series cancels, and infinite where an inexact order holds an
integer. Both are mended by evaluating at exact arguments and bounding the change.
"""

from typing import Any

from flint import acb, arb, ctx

_TOLERATED_LOSS = 16
_MOST_ATTEMPTS = 8


def exponential_integral(order: Any, point: Any) -> Any:
    """Both arguments are real balls, or both complex."""
    return _mended(point.expint(order), order, point)


def upper_gamma(order: Any, point: Any) -> Any:
    value = point.gamma_upper(order)
    if _is_sharp(value):
        return value
    mended = _mended(value * point**-order, 1 - order, point) * point**order
    return mended if mended.is_finite() and not mended.rad() > value.rad() else value


def _is_sharp(value: Any) -> bool:
    return bool(value.is_finite() and value.rel_accuracy_bits() >= ctx.prec - _TOLERATED_LOSS)


def _mended(value: Any, order: Any, point: Any) -> Any:
    if _is_sharp(value) or not (order.is_finite() and point.is_finite() and point.real > 0):
        return value
    whole = order.real.unique_fmpz() if order.imag.contains(0) else None
    if isinstance(point, acb):
        if value.is_finite() or whole is None or not abs(order - whole) < 1:
            return value
        # |∂E/∂ν| <= E_{Re ν - 1}(Re z)
        change = (abs(order - whole) * point.real.lower().expint(arb(whole - 2))).upper()
        return point.expint(acb(whole)) + acb(arb(0, change), arb(0, change))
    centre = order.mid() if whole is None else arb(whole)
    # -∂log E/∂z is the mean of u, and -∂log E/∂ν that of log u. A gamma law bounds both.
    mean = 1 + (1 + arb(0).max(-order.lower())) / point.lower()
    change = (point.rad() * mean + abs(order - centre) * mean.log()).upper()
    mended = _at_exact(centre, point.mid()) * arb(0, change).exp()
    return mended if mended.is_finite() and not mended.rad() > value.rad() else value


def _at_exact(order: arb, point: arb) -> arb:
    wanted = ctx.prec
    try:
        for _ in range(_MOST_ATTEMPTS):
            ctx.prec += max(64, ctx.prec - wanted, int(3 * min(float(point), wanted)))
            value = point.expint(order)
            if value.is_finite() and value.rel_accuracy_bits() >= wanted:
                break
    finally:
        ctx.prec = wanted
    return value
