"""Seeded points of a domain, with a concrete mortality for each unspecified one."""

import random
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from functools import lru_cache
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from ..algebra.domain import Domain
from ..algebra.functions import depends, free_symbols, linear_in, replace_free
from ..errors import EvaluationError
from ..model.basis import Basis, mortalities
from ..model.interest import INTEREST_SYMBOLS
from ..model.mortality.base import Mortality, Unspecified
from ..model.mortality.life_table import LifeTable
from ..model.quantities import Quantity
from ..model.statuses import age_of, life, lives
from ..numeric.evaluate import as_fraction, enclose, holds
from ..printing.plain import plain
from . import stand_ins

_ATTEMPTS = 60
_ALL_ROUND = ("plain", "usual", "edge", "plain", "usual", "far")
# A proof needs no law at the limit of its parameters, where a life may last a million years.
BESIDE_A_PROOF = ("plain", "usual", "inner edge", "plain", "usual", "far")
_TYPICAL_AGES = (20, 25, 30, 35, 40, 45, 50, 55, 60, 65, 70, 80)
Range = tuple[Fraction, Fraction]
Point = dict[sp.Symbol, sp.Expr]


@dataclass(frozen=True)
class Sample:
    """Values for the symbols, and stand-ins for unspecified mortalities and functions."""

    point: Point
    mortalities: dict[Mortality, Mortality] = field(default_factory=dict)
    functions: dict[Any, sp.Lambda] = field(default_factory=dict)

    @property
    def has_ending_lives(self) -> bool:
        return all(m.limiting_age is not sp.oo for m in self.mortalities.values())

    def concrete(self, expression: sp.Expr, basis: Basis, domain: Domain) -> sp.Expr:
        """The expression unfolded with this sample's stand-ins, ready to evaluate at its point."""
        for function, formula in self.functions.items():
            expression = expression.replace(function, formula)
            if basis.rate.has(function):
                basis = basis.changed(interest=basis.rate.replace(function, formula))
        if self.mortalities:
            stand_in = basis.mortality.xreplace(self.mortalities)
            expression = basis.resolve(expression).xreplace(self.mortalities)
            basis = Basis(stand_in, basis.rate) if stand_in != basis.mortality else basis
            basis = _Anonymous(basis)
        return _unfolded(basis, expression, domain)

    def described(self) -> dict[str, str]:
        """The sample as text: each symbol's value, then the stand-ins."""
        text = {symbol.name: plain(self.point[symbol]) for symbol in sorted(self.point, key=str)}
        for unspecified, mortality in self.mortalities.items():
            suffix = f" {unspecified.args[0]}".rstrip()
            if isinstance(mortality, LifeTable):
                text["life_table" + suffix] = _column_text(mortality)
            else:
                text["law" + suffix] = plain(mortality)
        for function, formula in self.functions.items():
            text[plain(function(*formula.variables))] = plain(formula.expr)
        return text

    def place(self) -> str:
        """The same in one phrase."""
        parts = []
        for name, value in self.described().items():
            kind, _, owner = name.partition(" ")
            is_mortality = kind in ("life_table", "law") and name not in map(str, self.point)
            words = f"{kind.replace('_', ' ')} {owner}".rstrip()
            parts.append(f"with the {words} {value}" if is_mortality else f"{name} = {value}")
        return ", ".join(parts)


def _column_text(table: LifeTable) -> str:
    column = [str(l) for l in table.column]
    steps = {a - b for a, b in zip(table.column[:-2], table.column[1:-1], strict=True)}
    if len(column) > 20 and len(steps) == 1:
        column[3:-2] = ["..."]
    selection = f", with {stand_ins.SELECTION}" if table.is_select else ""
    return f"l = {', '.join(column)} from age {table.first_age}, {table.fractional}{selection}"


@lru_cache(maxsize=2048)
def _unfolded(basis: Basis, expression: sp.Expr, domain: Domain) -> sp.Expr:
    return basis.unfold(expression, domain)


class _Anonymous(Basis):
    """A basis whose stand-in law gives its letters no values: the expression's A is not its A."""

    def __init__(self, basis: Basis) -> None:
        super().__init__(basis.mortality, basis.rate)

    @property
    def values(self) -> dict[sp.Symbol, sp.Expr]:
        interest = INTEREST_SYMBOLS.values()
        return {letter: value for letter, value in super().values.items() if letter in interest}


def samples(expressions: Iterable[sp.Basic], basis: Basis, domain: Domain) -> Iterator[Sample]:
    """An endless, repeatable run of samples: plain ones, realistic ones, edges, then far ones.

    It ends early only if no point of the domain can be found.
    """
    return Sampler(expressions, basis, domain).run()


class Sampler:
    """Draws points in one of several styles.

    plain, usual, edge, far: short numbers, realistic ones, the bounds, and distant ones.
    simple: what a reader can check by hand. typical: an ordinary contract on a modern law.
    generic: whole ages and terms with no coincidence among them. unusual: strange mortality.
    """

    def __init__(self, expressions: Iterable[sp.Basic], basis: Basis, domain: Domain) -> None:
        resolved = [basis.resolve(expression) for expression in expressions]
        self.basis, self.written = basis, domain
        self.domain = domain.replaced(basis.values)
        quantities = {q for expression in resolved for q in expression.atoms(Quantity)}
        singles = [one for q in quantities for status in q.statuses for one in lives(status)]
        used = {m for expression in resolved for m in mortalities(expression)}
        has_own = any(not isinstance(one, life) for one in singles)
        used |= {basis.mortality, *basis.mortality.parts} if has_own else set()
        self.unspecified = sorted((m for m in used if isinstance(m, Unspecified)), key=str)
        symbols = set().union(*(part.free_symbols for part in [*resolved, *used]))
        # A condition on a quantity limits the mortality, whichever symbols it has.
        linked = {c: free_symbols(c) for c in self.domain.conditions}
        symbols.update(*(own for c, own in linked.items() if c.has(Quantity)))
        for _ in linked:
            symbols.update(*[own for own in linked.values() if not own.isdisjoint(symbols)])
        self.symbols = sorted(symbols, key=str)
        self.conditions = [c for c, own in linked.items() if own <= symbols]
        calls = {call for expression in resolved for call in expression.atoms(AppliedUndef)}
        self.functions = sorted({(call.func, len(call.args)) for call in calls}, key=str)
        self.ages = set().union(*(age_of(one).free_symbols for one in singles))
        self.times = set().union(*(time.free_symbols for q in quantities for time in q.times))
        self.counts = {
            s
            for q in quantities
            for n in ("m", "moment")
            if n in q.signature
            for s in q[n].free_symbols
        }
        self.rates = basis.resolve(INTEREST_SYMBOLS["i"]).free_symbols | {
            s for q in quantities if "i" in q.signature for s in q["i"].free_symbols
        }
        self.typical = {
            s: r for m in [basis.mortality, *sorted(used, key=str)] for s, r in m.typical.items()
        }
        self.parameters = set().union(*(m.free_symbols for m in used))
        self.symbols.sort(key=lambda symbol: symbol not in self.parameters)
        self.tables = [m for m in {*basis.mortality.parts, *used} if isinstance(m, LifeTable)]
        self.needed_ages = _needed_ages([age_of(one) for one in singles], self.conditions)

    def run(self, styles: tuple[str, ...] = _ALL_ROUND) -> Iterator[Sample]:
        draw, misses, index = random.Random(1825), 0, 0
        while misses < 2 * len(styles):
            sample = self.sample(styles[index % len(styles)], index, draw)
            misses = misses + 1 if sample is None else 0
            index += 1
            if sample is not None:
                yield sample

    def sample(
        self, style: str, index: int, draw: random.Random, pinned: Point | None = None
    ) -> Sample | None:
        """One point of the domain, with the `pinned` values, or None if none is found."""
        for attempt in range(_ATTEMPTS if pinned is None else 6):
            turn = index + attempt // 8
            mortalities = stand_ins.for_all(tuple(self.unspecified), style, turn, self.needed_ages)
            tables = [m for m in mortalities.values() if isinstance(m, LifeTable)]
            span = min((len(table.column) - 1 for table in tables), default=None)
            functions = {f: stand_ins.function(style, arity, draw) for f, arity in self.functions}
            manner = style if attempt < _ATTEMPTS // 2 else "plain"
            point = dict(pinned or {})
            for symbol in (symbol for symbol in self.symbols if symbol not in point):
                value = self._value(symbol, manner, span, point, draw, index + attempt)
                if value is None:
                    break
                point[symbol] = value
            else:
                if self.contains(sample := Sample(point, mortalities, functions)):
                    return sample
        return None

    def contains(self, sample: Sample) -> bool:
        whole = (value for s, value in sample.point.items() if s in self.domain.integers)
        return all(value.is_Integer for value in whole) and all(
            self._holds(condition, sample) for condition in self.conditions
        )

    def moved(self, sample: Sample, symbol: sp.Symbol, value: sp.Expr) -> Sample | None:
        """The sample with one value changed, if that is still in the domain."""
        found = Sample({**sample.point, symbol: value}, sample.mortalities, sample.functions)
        if symbol in self.domain.integers and not value.is_Integer:
            return None
        own = (c for c in self.conditions if symbol in free_symbols(c) or _is_named(c))
        return found if all(self._holds(condition, found) for condition in own) else None

    def is_actuarial(self, symbol: sp.Symbol) -> bool:
        """Whether it is an age, a term, a rate or a law's parameter."""
        return symbol in self.ages | self.times | self.rates | self.parameters

    def _holds(self, condition: sp.Basic, sample: Sample) -> bool:
        try:
            if _is_named(condition):
                condition = sample.concrete(condition, self.basis, self.written)
            own = ((s, sample.point[s]) for s in free_symbols(condition) if s in sample.point)
            return _holds_at(condition, tuple(own))
        except EvaluationError:
            return False

    def bounds(
        self, symbol: sp.Symbol, point: Point
    ) -> tuple[Fraction | None, Fraction | None, sp.Expr | None]:
        """The least and the most that the other values allow a symbol, or its one value."""
        lower: list[Fraction] = []
        upper: list[Fraction] = []
        for condition in (c for c in self.conditions if depends(c, symbol)):
            others = free_symbols(condition) - {symbol}
            if not others <= point.keys():
                continue
            bound = _bound(condition, symbol, tuple((other, point[other]) for other in others))
            if bound is None:
                continue
            if isinstance(bound, sp.Basic):
                return None, None, bound
            (lower if bound[0] else upper).append(bound[1])
        return max(lower, default=None), min(upper, default=None), None

    def _value(
        self,
        symbol: sp.Symbol,
        style: str,
        span: int | None,
        point: Point,
        draw: random.Random,
        turn: int,
    ) -> sp.Expr | None:
        least, most, only = self.bounds(symbol, point)
        if only is not None:
            return only
        if least is not None and most is not None and least > most:
            return None
        if style in ("simple", "generic"):
            fitting = [
                value
                for value in self._round_values(symbol, style)
                if (least is None or value >= least) and (most is None or value <= most)
                if value.denominator == 1 or symbol not in self.domain.integers
            ]
            fitting = [
                value for value in fitting if rational(value) not in point.values()
            ] or fitting
            if fitting:
                return rational(fitting[0] if not turn else draw.choice(fitting))
        if style == "typical" and symbol in self.ages - self.times:
            age = _TYPICAL_AGES[(turn + len(self.ages & point.keys())) % len(_TYPICAL_AGES)]
            if (least is None or age >= least) and (most is None or age < most):
                return sp.Integer(age)
        low, high = self._preferred(symbol, style, span, draw)
        if least is not None and least >= high:
            low, high = least, least + (high - low)
        if most is not None and most <= low:
            low, high = most - (high - low), most
        low = low if least is None else max(low, least)
        high = high if most is None else min(high, most)
        edges = [edge for edge in (least, most) if edge is not None]
        is_at_edge = style == "edge" or (style == "inner edge" and symbol not in self.typical)
        if is_at_edge and draw.random() < 0.6:
            return rational(draw.choice([*edges, *edges, Fraction(0), Fraction(1)]))
        value = _between(low, high, draw, coarse=style in ("plain", "simple", "typical"))
        is_age_or_time = symbol in self.ages | self.times and high - low > 2
        chance_of_whole = {"plain": 0.6, "typical": 1, "generic": 1, "simple": 1}.get(style, 0)
        if symbol in self.domain.integers or (is_age_or_time and draw.random() < chance_of_whole):
            value = Fraction(round(value))
        return rational(value)

    def _round_values(self, symbol: sp.Symbol, style: str) -> list[Fraction]:
        """The values that the simple and the generic style choose among, best first."""
        is_simple, first = style == "simple", self.needed_ages.start
        values: Iterable[int | str]
        if symbol in self.parameters:
            values = ()
        elif symbol in self.rates:
            values = ("1/4", "1/4", "1") if is_simple else ("7/100", "13/100")
        elif symbol in self.counts:
            values = (2, 4) if is_simple else (4, 3)
        elif symbol in self.ages - self.times:
            if self.unspecified:
                values = [first + age for age in ((0, 1, 2) if is_simple else (2, 1, 3))]
            else:
                is_real = self.typical or self.tables or not self.parameters
                values = ((40, 50, 60, 30) if is_simple else (41, 53, 34)) if is_real else (2, 1, 3)
        elif symbol in self.times or symbol in self.domain.integers:
            values = (2, 1, 3, "1/2") if is_simple else (5, 3, 4, 6, "2/7")
        else:
            values = (2, 3, 1, 5, "1/2", -1, -2) if is_simple else ("7/5", "8/3", "13/7", "3/11")
        return [Fraction(value) for value in values]

    def _preferred(
        self, symbol: sp.Symbol, style: str, span: int | None, draw: random.Random
    ) -> Range:
        far = style == "far"
        if symbol in self.typical:
            low, high = (Fraction(end.p, end.q) for end in self.typical[symbol])
            return (low - (high - low), high + 3 * (high - low)) if far else (low, high)
        if symbol in self.rates:
            if style == "typical":
                return Fraction(1, 100), Fraction(7, 100)
            return (
                (Fraction(-1, 20), Fraction(1, 2)) if far else (Fraction(1, 100), Fraction(1, 10))
            )
        if symbol in self.counts:
            return Fraction(1), Fraction(12 if style == "typical" else 4)
        if symbol in self.ages | self.times:
            if span is not None:
                first = 0 if symbol in self.times else self.needed_ages.start
                return Fraction(first), first + Fraction(min(span, 100), 1 if far else 2)
            if symbol in self.times:
                return Fraction(0 if far else 1), Fraction(45 if far else 25)
            return (Fraction(0), Fraction(115)) if far else (Fraction(10), Fraction(75))
        if symbol in self.domain.integers:
            return (Fraction(-12), Fraction(25)) if far else (Fraction(0), Fraction(7))
        if symbol in self.parameters:
            return Fraction(1, 50), Fraction(2 if far else 1, 1 if far else 4)
        if far:
            reach = Fraction(draw.choice([3, 3, 30, 1000]))
            return -reach, reach
        return Fraction(1, 10), Fraction(3)


@lru_cache(maxsize=2048)
def _is_named(condition: sp.Basic) -> bool:
    return bool(condition.has(Quantity, AppliedUndef))


def rational(value: Fraction) -> sp.Rational:
    return sp.Rational(value.numerator, value.denominator)


@lru_cache(maxsize=2048)
def _line(condition: sp.Basic, symbol: sp.Symbol) -> tuple[sp.Expr, sp.Expr] | None:
    """The slope and intercept of a condition that bounds the symbol or fixes it."""
    if not isinstance(condition, sp.Rel) or condition.rel_op == "!=":
        return None
    if condition.has(Quantity, AppliedUndef, sp.oo, -sp.oo):
        return None
    return linear_in(condition.lhs - condition.rhs, symbol)


@lru_cache(maxsize=8192)
def _bound(
    condition: sp.Basic, symbol: sp.Symbol, others: tuple[tuple[sp.Symbol, sp.Expr], ...]
) -> tuple[bool, Fraction] | sp.Expr | None:
    """Whether it bounds the symbol from below, and where; or the one value that it allows."""
    if (line := _line(condition, symbol)) is None:
        return None
    point = dict(others)
    try:
        slope = enclose(line[0], point, 64)
        edge = enclose(-line[1] / line[0], point, 64)
    except EvaluationError:
        return None
    if condition.rel_op == "==":
        return replace_free(-line[1] / line[0], point)
    if not abs(edge) < 10**100:
        return None
    is_lower = (slope > 0) == (condition.rel_op in (">", ">="))
    return is_lower, as_fraction(edge).limit_denominator(10**80)


@lru_cache(maxsize=8192)
def _holds_at(condition: sp.Basic, point: tuple[tuple[sp.Symbol, sp.Expr], ...]) -> bool:
    return holds(condition, dict(point)) is True


def _needed_ages(ages: list[sp.Expr], conditions: list[sp.Basic]) -> range:
    """The ages that a stand-in table must cover, where numbers or lower bounds fix them."""
    least = {}
    for condition in conditions:
        for symbol in condition.free_symbols if len(condition.free_symbols) == 1 else ():
            line = _line(condition, symbol)
            if line and line[0].is_Rational and (line[0] > 0) == (">" in condition.rel_op):
                least[symbol] = -line[1] / line[0]
    ages = [age for age in ages if age.is_polynomial() and not age.has(Quantity)]
    lowest = [age.xreplace({s: least.get(s, sp.S.Zero) for s in age.free_symbols}) for age in ages]
    whole = [max(int(age), 0) for age in lowest if age.is_Rational] or [0]
    return range(min(whole) if min(whole) > 3 else 0, max(whole) + 1)


def _between(low: Fraction, high: Fraction, draw: random.Random, coarse: bool) -> Fraction:
    """A short decimal strictly inside the range."""
    if low >= high:
        return low
    unit, first, last = _decimals_within(low, high, coarse)
    return unit * draw.randint(first, last)


@lru_cache(maxsize=2048)
def _decimals_within(low: Fraction, high: Fraction, coarse: bool) -> tuple[Fraction, int, int]:
    unit = Fraction(1)
    while unit * (6 if coarse else 300) > high - low:
        unit /= 10
    return unit, int(low // unit) + 1, int(-(-high // unit)) - 1
