"""Points chosen on purpose, where random ones would miss the place at which a formula fails."""

import random
from collections.abc import Iterator
from fractions import Fraction
from itertools import islice, pairwise, product
from math import ceil, floor, prod

import sympy as sp

from ..algebra.domain import Domain
from ..algebra.functions import BINDERS, Attained, Living, OfAge, decided, linear_in, replace_free
from ..errors import EvaluationError
from ..model.quantities import Quantity
from ..numeric.evaluate import holds
from .equations_given import only_solution
from .sampling import Point, Sample, Sampler, rational

_HIGHEST_DEGREE = 12
_LONGEST_COUNT = 400
_NEGATIVE_RATE = sp.Rational(-1, 20)
_ACROSS_THE_LINE = ("-7/3", "-2", "-1", "-2/7", "0", "2/7", "1", "7/3", "2")


def unvisited(sampler: Sampler, seen: list[Sample]) -> Iterator[Sample]:
    """Each symbol on each side of -1, 0 and 1, on them, and at or near the ends of its range."""
    for symbol in sampler.symbols if seen else ():
        visited = {_region(sample.point[symbol]) for sample in seen}
        for value in map(sp.Rational, _ACROSS_THE_LINE):
            # A law near the limit of its parameters takes too long to evaluate.
            if _region(value) in visited or symbol in sampler.parameters | sampler.rates and value:
                continue
            if found := _first_moved(sampler, seen, symbol, value):
                visited.add(_region(value))
                yield found
        if symbol in sampler.rates and _region(_NEGATIVE_RATE) not in visited:
            yield from filter(None, [_first_moved(sampler, seen, symbol, _NEGATIVE_RATE)])
        if symbol in sampler.parameters | sampler.rates:
            continue
        least, most, _ = sampler.bounds(symbol, seen[0].point)
        width = Fraction(1) if least is None or most is None else min(most - least, Fraction(1))
        step = Fraction(1) if symbol in sampler.domain.integers else width / 50
        for end, inward in ((least, step), (most, -step)):
            if end is None or (abs(end) > _LONGEST_COUNT and sampler.is_actuarial(symbol)):
                continue
            for value in (rational(end), rational(end + inward)):
                if found := sampler.moved(seen[0], symbol, value):
                    yield from [found] if all(s.point[symbol] != value for s in seen) else []
                    break


def _region(value: sp.Expr) -> tuple[bool, ...] | None:
    if not value.is_Rational:
        return None
    return tuple(bool(test) for mark in (-1, 0, 1) for test in (value < mark, value > mark))


def _first_moved(
    sampler: Sampler, seen: list[Sample], symbol: sp.Symbol, value: sp.Expr
) -> Sample | None:
    return next(filter(None, (sampler.moved(sample, symbol, value) for sample in seen[:4])), None)


def sign_patterns(sampler: Sampler, start: Sample) -> Iterator[Sample]:
    """The sample with each pair of its free signs reversed, as sqrt(a b) needs."""
    free = [s for s in sampler.symbols if sampler.moved(start, s, -start.point[s])][:5]
    for rank, first in enumerate(free):
        for second in free[:rank]:
            once = sampler.moved(start, first, -start.point[first])
            if once and (twice := sampler.moved(once, second, -start.point[second])):
                yield twice


def switches_of(expression: sp.Expr) -> list[sp.Expr]:
    """The expressions at whose zeros a case changes, a root begins, or life ends."""
    switches = [part.args[0] for part in expression.atoms(sp.Abs, sp.sign)]
    switches += [part.args[1] for part in expression.atoms(Living, Attained)]
    switches += [
        a - b for part in expression.atoms(sp.Min, sp.Max, sp.Rel) for a, b in pairwise(part.args)
    ]
    switches += [p.base for p in expression.atoms(sp.Pow) if not (p.exp.is_Integer and p.exp > 0)]
    switches += [
        part.args[0] - step for part in expression.atoms(sp.floor, sp.ceiling) for step in (1, -1)
    ]
    own = (switch for switch in switches if switch.free_symbols)
    return sorted(set(own), key=lambda switch: (sp.count_ops(switch), str(switch)))


def turning_points(sampler: Sampler, start: Sample, switches: list[sp.Expr]) -> Iterator[Sample]:
    """Points on, next to and around each zero of the switches, and between two zeros."""
    near = sp.Rational(1, 10**6)
    for switch in switches:
        for symbol in sorted(switch.free_symbols & set(start.point), key=str):
            others = {s: value for s, value in start.point.items() if s != symbol}
            zeros = _zeros(switch, others, symbol)
            values = [zero + offset for zero in zeros for offset in (0, -1, 1, -near, near)]
            values += [(a + b) / 2 for a, b in pairwise(zeros)]
            if symbol in sampler.domain.integers:
                values = [decided(sp.floor, value) for value in values]
            yield from filter(
                None, (sampler.moved(start, symbol, v) for v in dict.fromkeys(values))
            )


def far_points(sampler: Sampler, start: Sample, difference: sp.Expr) -> Iterator[Sample]:
    """Each symbol on the scale of the formula's own numbers, and of their reciprocals."""
    numbers = [max(abs(n), 1 / abs(n)) for n in difference.atoms(sp.Rational) if n]
    largest = sp.ceiling(min(max([sp.Integer(10), *numbers]), sp.Integer(10) ** 100))
    scales = [sp.Integer(40), sp.ceiling(3 * largest / 2), 2 * largest, largest**4]
    values = [sign * scale**power for scale in scales for power in (1, -1) for sign in (1, -1)]
    for symbol in sampler.symbols:
        yield from filter(None, (sampler.moved(start, symbol, value) for value in values))


def points_around(
    switch: sp.Expr, sample: Sample, domain: Domain, offsets: tuple[int, ...] = (0,)
) -> list[Sample]:
    """The sample with one symbol moved to where the switch is 0, if that is in the domain."""
    found = []
    for symbol in sorted(switch.free_symbols & set(sample.point), key=str):
        others = {s: value for s, value in sample.point.items() if s != symbol}
        for zero in _zeros(switch, others, symbol):
            for offset in offsets:
                point = {**others, symbol: zero + offset}
                if (symbol not in domain.integers or zero.is_Integer) and _inside(point, domain):
                    found.append(Sample(point, sample.mortalities, sample.functions))
    return found


def _zeros(switch: sp.Expr, others: Point, symbol: sp.Symbol) -> list[sp.Expr]:
    """Real zeros, where they are easy to find. An irrational one of a polynomial is only near."""
    if switch.has(Quantity, OfAge, *BINDERS) or not switch.free_symbols <= {symbol, *others}:
        return []
    exponents = set().union(*(power.exp.free_symbols for power in switch.atoms(sp.Pow)))
    values = (others[s] for s in exponents - {symbol})
    if any(value.is_Rational and (value.q > 64 or abs(value) > 200) for value in values):
        return []  # SymPy would work such a power out
    try:
        expression = replace_free(switch, others)
    except (TypeError, ValueError):
        return []
    if expression.free_symbols != {symbol} or expression.has(sp.I, sp.zoo, sp.nan):
        return []
    if line := linear_in(expression, symbol):
        return [-line[1] / line[0]]
    powers = expression.atoms(sp.Pow)
    is_small = all(p.exp.is_Integer and abs(p.exp) <= _HIGHEST_DEGREE for p in powers)
    if is_small and not expression.atoms(sp.Function):
        top = expression.as_numer_denom()[0].as_poly(symbol)
        if top is not None and top.domain in (sp.ZZ, sp.QQ) and 0 < top.degree() <= _HIGHEST_DEGREE:
            near = (low for (low, _), _ in top.intervals(eps=sp.Rational(1, 10**60)))
            return sorted({*top.ground_roots(), *near})
    if vertex := _vertex(expression, symbol):
        return vertex
    zero = only_solution(expression, sp.S.Zero, symbol, Domain().given(symbol > 0), [])
    return [] if zero is None or zero.has(sp.I, sp.zoo, sp.nan) else [zero]


def _vertex(expression: sp.Expr, symbol: sp.Symbol) -> list[sp.Expr]:
    """Where a quadratic with irrational coefficients turns: it vanishes there if only once."""
    powers = (p for p in expression.atoms(sp.Pow) if p.has(symbol))
    if not all(p.exp == 2 for p in powers) or not expression.is_polynomial(symbol):
        return []
    line = linear_in(expression.diff(symbol), symbol)
    return [-line[1] / line[0]] if line and line[0] != 0 else []


def _inside(point: dict[sp.Symbol, sp.Expr], domain: Domain) -> bool:
    try:
        relevant = (c for c in domain.conditions if c.free_symbols <= set(point))
        return all(holds(replace_free(c, point), {}) is True for c in relevant)
    except (EvaluationError, TypeError):
        return False


def every_point(sampler: Sampler, most: int) -> list[Sample] | None:
    """The whole domain, if it is finite and has no more points than this."""
    if sampler.unspecified or sampler.functions:
        return None
    ranges = []
    for symbol in sampler.symbols:
        least, largest, _ = sampler.bounds(symbol, {})
        ends = [Fraction(table.end_age) for table in sampler.tables]
        if largest is None:
            largest = next((e for e in ends if sampler.domain.implies(symbol <= rational(e))), None)
        if symbol not in sampler.domain.integers or least is None or largest is None:
            return None
        if largest - least > most:
            return None
        ranges.append([sp.Integer(value) for value in range(ceil(least), floor(largest) + 1)])
    if prod(map(len, ranges)) > most:
        return None
    points = (dict(zip(sampler.symbols, values, strict=True)) for values in product(*ranges))
    return [sample for sample in map(Sample, points) if sampler.contains(sample)]


def every_age(sampler: Sampler) -> Iterator[Sample]:
    """On a life table, each age and each term at each of its whole values."""
    draw = random.Random(1825)
    for small in islice(sampler.run(("simple",)), 1 if sampler.unspecified else 0):
        for symbol in (s for s in sampler.symbols if s in sampler.ages | sampler.times):
            yield from filter(None, (sampler.moved(small, symbol, sp.Integer(k)) for k in range(5)))
    end = max((table.end_age for table in sampler.tables), default=-1)
    for symbol in sampler.symbols:
        if symbol in (sampler.ages | sampler.times) - sampler.counts:
            for value in range(end + 1):
                if found := sampler.sample("usual", 0, draw, {symbol: sp.Integer(value)}):
                    yield found
