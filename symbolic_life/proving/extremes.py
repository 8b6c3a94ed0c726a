"""Points at the extremes of a domain, where a formula that is nearly true gives way."""

import random
from collections.abc import Iterator
from fractions import Fraction

import sympy as sp

from . import stand_ins
from .sampling import Sample, Sampler, rational

_ORDERS = (1, 2, 3, 4, 6, 12, 30)
_POOL = "-1000 -30 -3 -2 -1 -1/2 -1/1000 0 1/1000 1/3 1/2 1 3/2 2 3 4 30 1000"
_POINTS_ON_EACH_MORTALITY = 5


def ladders(sampler: Sampler, start: Sample) -> Iterator[Iterator[Sample]]:
    """For each symbol, the points by which it goes to infinity, to 0 and to each of its bounds."""
    for symbol in sampler.symbols:
        least, most, only = sampler.bounds(symbol, start.point)
        own = sampler.bounds(symbol, {})[:2]
        ways = [[side * Fraction(10) ** k for k in _ORDERS] for side in (1, -1)]
        bounds = [
            (least, 1),
            (most, -1),
            (own[0], 1),
            (own[1], -1),
            (Fraction(0), 1),
            (Fraction(0), -1),
        ]
        width = Fraction(1) if least is None or most is None else min(most - least, Fraction(1))
        for end, inward in sorted({(end, inward) for end, inward in bounds if end is not None}):
            if symbol in sampler.domain.integers:
                ways.append([Fraction(round(end) + inward * k) for k in (2, 1, 0)])
            else:
                ways.append([*(end + inward * width * Fraction(10) ** -k for k in _ORDERS), end])
        for values in ways if only is None else ():
            allowed = [
                v
                for v in values
                if (own[0] is None or v >= own[0]) and (own[1] is None or v <= own[1])
            ]
            yield _along(sampler, start, symbol, allowed)


def _along(
    sampler: Sampler, start: Sample, symbol: sp.Symbol, values: list[Fraction]
) -> Iterator[Sample]:
    """Where the other values do not allow one, they are drawn anew."""
    for value in map(rational, values):
        found = sampler.moved(start, symbol, value)
        found = found or sampler.sample("plain", 0, random.Random(1825), {symbol: value})
        if found is not None:
            yield found


def corners(sampler: Sampler, start: Sample, count: int) -> Iterator[Sample]:
    """Points at which several symbols are large, small, negative or round at once."""
    draw, seen = random.Random(1825), set()
    pool = [sp.Rational(value) for value in _POOL.split()]
    for _ in range(count if len(sampler.symbols) > 1 else 0):
        sample = start
        for symbol in draw.sample(sampler.symbols, len(sampler.symbols)):
            tries = (sampler.moved(sample, symbol, value) for value in draw.sample(pool, 6))
            is_kept = symbol in sampler.parameters and draw.random() < 0.5
            sample = sample if is_kept else next(filter(None, tries), sample)
        if (key := tuple(sample.point[symbol] for symbol in sampler.symbols)) not in seen:
            seen.add(key)
            yield sample


def unusual_mortalities(sampler: Sampler) -> Iterator[Sample]:
    """Each unusual stand-in at a few small ages and terms, and at next to no interest."""
    draw = random.Random(1825)
    for index in range(stand_ins.UNUSUAL if sampler.unspecified else 4 * bool(sampler.functions)):
        if (strange := sampler.sample("unusual", index, draw)) is None:
            continue
        yield strange
        for turn in range(_POINTS_ON_EACH_MORTALITY if sampler.unspecified else 0):
            small = sampler.sample("simple", turn, draw) or strange
            sample = Sample(small.point, strange.mortalities, small.functions)
            if not sampler.contains(sample):
                continue
            youngest = sp.Integer(sampler.needed_ages.start)
            for age in sorted(sampler.ages - sampler.times, key=str) if turn < 4 else ():
                sample = sampler.moved(sample, age, youngest) or sample
            for rate in sorted(sampler.rates & sample.point.keys(), key=str) if turn % 2 else ():
                sample = sampler.moved(sample, rate, sp.Integer(10) ** (-3 * turn)) or sample
            yield sample
