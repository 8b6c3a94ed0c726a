"""Decimal text of which every digit is the correctly rounded one. Exact ties go away from 0."""

from functools import lru_cache
from math import floor, log10

from flint import arb, fmpq, fmpz

from ..algebra.precision import precision
from . import arithmetic as ar
from .arithmetic import Number
from .evaluate import bits_for

_HALF = fmpq(1, 2)
_HALF_BALL = arb(_HALF)
_LARGEST = arb(10) ** 100_000


def rounded_to_places(value: Number, places: int, extra_bits: int = 0) -> fmpz | None:
    """value·10^places rounded to a whole number, or None if the ball does not settle it."""
    if isinstance(value, fmpq):
        whole = (abs(value) * fmpq(10) ** places + _HALF).floor()
        return -whole if value < 0 else whole
    if not value.is_finite():
        return None
    bits = value.bits() + 128 + extra_bits + 2 * abs(places).bit_length()
    with precision(bits):
        scaled = abs(value) * _power_of_ten(places, bits // 64) + _HALF_BALL
        whole = scaled.floor().unique_fmpz() if scaled < _LARGEST else None
    return None if whole is None else -whole if value < 0 else whole


@lru_cache(maxsize=256)
def _power_of_ten(places: int, words: int) -> arb:
    with precision(64 * (words + 1)):
        return arb(10) ** places


def _order_estimate(value: Number) -> int:
    """floor(log10 |value|), or up to two less. It only says where to start looking."""
    if isinstance(value, fmpq):
        bits = int(value.p.bit_length() - value.q.bit_length()) - 1
    else:
        if 1e-300 < (size := abs(float(value))) < 1e300:
            return floor(log10(size) - 1e-9)
        mantissa, exponent = value.mid().man_exp()
        bits = int(mantissa.bit_length() + exponent) - 1
    if abs(bits) < 10**6:
        return (bits * 30102999566398 - 1000 * abs(bits)) // 10**14
    with precision(64 + bits.bit_length()):
        return int((bits / arb(10).log_base(2)).lower().floor().unique_fmpz())


def decimal_order(value: Number, upward: bool = False) -> int:
    """log10 of a positive fraction or exact ball, rounded down or up."""
    order = _order_estimate(value)
    if isinstance(value, fmpq) or abs(order) < 10**4:
        fraction = value if isinstance(value, fmpq) else value.fmpq()
        while fmpq(10) ** (order + 1) <= fraction:
            order += 1
        return order + (upward and fmpq(10) ** order < fraction)
    with precision(value.bits() + 128 + order.bit_length()):
        return int(value.log_base(10).mid().floor().unique_fmpz()) + upward


def significant(value: Number, digits: int) -> str | None:
    """The value to so many significant digits, or None if the ball does not settle them."""
    if type(value) is arb and (text := _of_an_ordinary_ball(value, digits)):
        return text
    if ar.is_exact_zero(value):
        return "0"
    if not isinstance(value, fmpq) and (not value.is_finite() or value.contains(0)):
        return None
    estimate = _order_estimate(value)
    bits = bits_for(digits)
    for order in range(estimate, estimate + 4):
        whole = rounded_to_places(value, digits - 1 - order, bits)
        if whole is None:
            if not _rounds_above(value, digits, order):
                return None
        elif len(figures := str(abs(whole))) == digits:
            # Just below a power of ten the last digit is worth ten times less.
            is_edge = order == estimate and figures.rstrip("0") == "1"
            if is_edge and isinstance(value, arb) and not _rounds_above(value, digits, order - 1):
                return None
            return ("-" if whole < 0 else "") + _with_point(figures, order)
    return None


def _of_an_ordinary_ball(value: arb, digits: int) -> str | None:
    """The usual case by a short way: positive, of a moderate size, and not at a power of ten."""
    if not 1e-300 < (size := float(value)) < 1e300:
        return None
    order, bits = floor(log10(size)), 4 * digits + 64
    with precision(bits):
        scaled = value * _power_of_ten(digits - 1 - order, bits // 64) + _HALF_BALL
        whole = scaled.floor().unique_fmpz()
    figures = "" if whole is None else str(whole)
    is_plain = len(figures) == digits and figures[0] != "-" and figures.rstrip("0") not in ("1", "")
    return _with_point(figures, order) if is_plain else None


def _rounds_above(value: arb, digits: int, order: int) -> bool:
    """Whether all of the ball rounds to 10^(order + 1) or more."""
    with precision(max(value.bits(), bits_for(digits)) + 64):
        least = abs(value).lower()
    whole = rounded_to_places(least, digits - 1 - order, bits_for(digits))
    return whole is not None and len(str(whole)) > digits


def shortest(value: Number, digits: int) -> str | None:
    """As `significant`, but an exact value that ends sooner is not filled up with zeros."""
    text = significant(value, digits)
    if text is None or not isinstance(value, fmpq):
        return text
    mantissa, mark, exponent = text.partition("e")
    if "." not in mantissa or not mantissa.endswith("0"):
        return text
    places = len(mantissa.partition(".")[2]) - int(exponent or 0)
    if (value * fmpq(10) ** places).q != 1:
        return text
    return mantissa.rstrip("0").rstrip(".") + mark + exponent


def _with_point(figures: str, order: int) -> str:
    if -7 <= order < 0:
        return "0." + "0" * (-order - 1) + figures
    if 0 <= order < len(figures):
        return (figures[: order + 1] + "." + figures[order + 1 :]).rstrip(".")
    return (figures[0] + "." + figures[1:]).rstrip(".") + f"e{'+' * (order >= 0)}{fmpz(order)}"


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
