"""Decimal text of which every digit is the correctly rounded one. Exact ties go away from 0."""

from flint import arb, fmpq, fmpz

from . import arithmetic as ar
from .arithmetic import Number
from .evaluate import bits_for, precision

_HALF = fmpq(1, 2)


def rounded_to_places(value: Number, places: int, extra_bits: int = 0) -> fmpz | None:
    """value·10^places rounded to a whole number, or None if the ball does not settle it."""
    if isinstance(value, fmpq):
        whole = (abs(value) * fmpq(10) ** places + _HALF).floor()
        return -whole if value < 0 else whole
    if not value.is_finite():
        return None
    with precision(max(value.bits(), 64) + 64 + extra_bits + 2 * abs(places).bit_length()):
        scaled = abs(value) * arb(10) ** places + _HALF
        whole = scaled.floor().unique_fmpz() if scaled < arb(10) ** 100_000 else None
    return None if whole is None else -whole if value < 0 else whole


def _decimal_order(value: Number) -> int:
    """floor(log10 |value|), or one off."""
    centre = ar.ball(value).mid()
    with precision(64 + int(centre.man_exp()[1]).bit_length()):
        return int((abs(centre).log() / arb(10).log()).mid().floor().unique_fmpz())


def significant(value: Number, digits: int) -> str | None:
    """The value to so many significant digits, or None if the ball does not settle them."""
    if ar.is_exact_zero(value):
        return "0"
    if not isinstance(value, fmpq) and (not value.is_finite() or value.contains(0)):
        return None
    estimate = _decimal_order(value)
    for order in (estimate - 1, estimate, estimate + 1, estimate + 2):
        whole = rounded_to_places(value, digits - 1 - order, bits_for(digits))
        if whole is None and order < estimate:
            continue
        if whole is None:
            return None
        if len(figures := str(abs(whole))) == digits:
            return ("-" if whole < 0 else "") + _with_point(figures, order)
    return None


def _with_point(figures: str, order: int) -> str:
    if -7 <= order < 0:
        return "0." + "0" * (-order - 1) + figures
    if 0 <= order < len(figures):
        return (figures[: order + 1] + "." + figures[order + 1 :]).rstrip(".")
    return (figures[0] + "." + figures[1:]).rstrip(".") + f"e{order:+d}"


def fixed(value: Number, places: int) -> str | None:
    """The value to so many decimal places, or None if the ball does not settle them."""
    whole = rounded_to_places(value, places, bits_for(abs(places)))
    if whole is None:
        return None
    if places <= 0:
        return str(whole * 10**-places)
    figures = str(abs(whole)).rjust(places + 1, "0")
    return f"{'-' if whole < 0 else ''}{figures[:-places]}.{figures[-places:]}"


def brief(value: Number, most: int = 12) -> str:
    """As many certain digits as the ball has, up to `most`; exact values lose idle zeros."""
    for digits in range(most, 0, -1):
        text = significant(value, digits)
        if text is not None:
            is_whole = isinstance(value, fmpq) and 10**most % value.q == 0
            mantissa, _, exponent = text.partition("e")
            if is_whole and "." in mantissa:
                mantissa = mantissa.rstrip("0").rstrip(".")
            return mantissa + (exponent and "e" + exponent)
    return "about 0" if value.is_finite() else "unknown"
