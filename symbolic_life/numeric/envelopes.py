"""Envelopes  low·e^(slow·s) <= |f| <= high·e^(fast·s)  for s >= 0, and their arithmetic."""

from dataclasses import dataclass
from functools import reduce
from typing import Any

from flint import arb, fmpq

from . import arithmetic as ar

INFINITY = arb("inf")


def above(number: Any) -> arb:
    number = ar.ball(number)
    return number.upper() if number.is_finite() else INFINITY


def below(number: Any) -> arb:
    number = ar.ball(number)
    return number.lower() if number.is_finite() else -INFINITY


def smallest(*numbers: arb) -> arb:
    return reduce(lambda a, b: b if b < a else a, numbers)


def largest(*numbers: arb) -> arb:
    return reduce(lambda a, b: b if b > a else a, numbers)


@dataclass(frozen=True)
class Envelope:
    """`sign` is 1 if f >= 0 throughout, -1 if f <= 0, and 0 if neither is known."""

    sign: int = 0
    low: arb = arb(0)
    slow: arb = arb(0)
    high: arb = INFINITY
    fast: arb = INFINITY

    @property
    def vanishes(self) -> bool:
        return bool(self.high.is_zero())

    @property
    def has_floor(self) -> bool:
        return bool(self.sign != 0 and self.low > 0 and self.slow.is_finite())

    def range(self) -> tuple[arb, arb]:
        least = self.low if self.has_floor and self.slow >= 0 else arb(0)
        most = self.high if self.fast <= 0 or self.vanishes else INFINITY
        if self.sign == 0:
            return -most, most
        return (least, most) if self.sign > 0 else (-most, -least)


def constant(value: Any) -> Envelope:
    value = ar.ball(value)
    if isinstance(value, ar.acb):
        value = ar.real(value)
    if not value.is_finite():
        return Envelope()
    return between(value.lower(), value.upper())


def between(least: arb, most: arb) -> Envelope:
    sign = 1 if least >= 0 else -1 if most <= 0 else 0
    sizes = (abs(least), abs(most))
    low = below(smallest(*sizes)) if sign else arb(0)
    return Envelope(sign, low, arb(0), above(largest(*sizes)), arb(0))


def times(a: Envelope, b: Envelope) -> Envelope:
    if a.vanishes or b.vanishes:
        return constant(0 * ar.ONE)
    low, slow = largest(below(a.low * b.low), arb(0)), below(a.slow + b.slow)
    return Envelope(a.sign * b.sign, low, slow, above(a.high * b.high), above(a.fast + b.fast))


def plus(terms: list[Envelope]) -> Envelope:
    terms = [term for term in terms if not term.vanishes]
    if not terms:
        return constant(ar.ZERO)
    high, fast = above(sum(t.high for t in terms)), largest(*(t.fast for t in terms))
    floored = sorted((t for t in terms if t.has_floor), key=lambda t: (-t.slow.mid(), -t.low.mid()))
    for leader in floored:
        opposed = [t for t in terms if t is not leader and t.sign != leader.sign]
        low = below(leader.low - sum(t.high for t in opposed))
        if low > 0 and all(t.fast <= leader.slow for t in opposed):
            return Envelope(leader.sign, low, leader.slow, high, fast)
    signs = {term.sign for term in terms}
    return Envelope(signs.pop() if len(signs) == 1 else 0, high=high, fast=fast)


def raised(base: Envelope, exponent: Any) -> Envelope:
    is_whole = isinstance(exponent, fmpq) and exponent.q == 1
    if not (is_whole or base.sign > 0):
        return Envelope()
    sign = 1 if not is_whole or exponent.p % 2 == 0 else base.sign
    if base.vanishes:
        return base if exponent > 0 else Envelope()
    floor = (base.low**exponent, base.slow * exponent) if base.has_floor else None
    ceiling = (base.high**exponent, base.fast * exponent) if base.high.is_finite() else None
    if exponent < 0:
        floor, ceiling = ceiling, floor
    elif not exponent > 0:
        return constant(ar.ONE) if ar.is_exact_zero(exponent) else Envelope(sign)
    low, slow = map(below, floor) if floor else (arb(0), arb(0))
    high, fast = map(above, ceiling) if ceiling else (INFINITY, INFINITY)
    return Envelope(sign, largest(low, arb(0)), slow, high, fast)
