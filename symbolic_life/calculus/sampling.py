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
from ..algebra.functions import linear_in, replace_free
from ..errors import EvaluationError
from ..model.basis import Basis, mortalities
from ..model.law import WrittenLaw
from ..model.laws import Makeham
from ..model.life_table import LifeTable
from ..model.mortality import Mortality, Unspecified
from ..model.plain import plain
from ..model.quantity import Quantity
from ..model.statuses import age_of, life, lives
from ..model.symbols import INTEREST_SYMBOLS
from ..numeric.evaluate import as_fraction, enclose, holds

_ATTEMPTS = 60
_TABLE_LENGTHS = (4, 7, 12)
Range = tuple[Fraction, Fraction]


@dataclass(frozen=True)
class Sample:
    """Values for the symbols, and stand-ins for unspecified mortalities and functions."""

    point: dict[sp.Symbol, sp.Expr]
    mortalities: dict[Mortality, Mortality] = field(default_factory=dict)
    functions: dict[Any, sp.Lambda] = field(default_factory=dict)

    def concrete(self, expression: sp.Expr, basis: Basis, domain: Domain) -> sp.Expr:
        """The expression unfolded with this sample's stand-ins, ready to evaluate at its point."""
        for function, formula in self.functions.items():
            expression = expression.replace(function, formula)
        if self.mortalities:
            stand_in = self.mortalities.get(basis.mortality, basis.mortality)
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
                column = ", ".join(str(l) for l in mortality.column)
                text["life_table" + suffix] = f"l = {column} from age {mortality.first_age}, udd"
            else:
                text["law" + suffix] = plain(mortality)
        for function, formula in self.functions.items():
            text[plain(function(*formula.variables))] = plain(formula.expr)
        return text


@lru_cache(maxsize=256)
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
    return _Sampler(list(expressions), basis, domain).run()


class _Sampler:
    def __init__(self, expressions: list[sp.Basic], basis: Basis, domain: Domain) -> None:
        resolved = [basis.resolve(expression) for expression in expressions]
        self.basis, self.written = basis, domain
        self.domain = domain.replaced(basis.values)
        self.random = random.Random(1825)
        quantities = {q for expression in resolved for q in expression.atoms(Quantity)}
        singles = [one for q in quantities for status in q.statuses for one in lives(status)]
        used = {m for expression in resolved for m in mortalities(expression)}
        used |= {basis.mortality} if any(not isinstance(one, life) for one in singles) else set()
        self.unspecified = sorted((m for m in used if isinstance(m, Unspecified)), key=str)
        symbols = set().union(*(part.free_symbols for part in [*resolved, *used]))
        for _ in self.domain.conditions:
            symbols.update(
                *(c.free_symbols for c in self.domain.conditions if c.free_symbols & symbols)
            )
        self.symbols = symbols
        self.conditions = [c for c in self.domain.conditions if c.free_symbols <= symbols]
        calls = {call for expression in resolved for call in expression.atoms(AppliedUndef)}
        self.functions = sorted({(call.func, len(call.args)) for call in calls}, key=str)
        self.ages = set().union(*(age_of(one).free_symbols for one in singles))
        self.times = set().union(
            *(a.free_symbols for q in quantities for name, a in q.arguments.items() if name != "i")
        )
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

    def run(self) -> Iterator[Sample]:
        misses, index = 0, 0
        while misses < 12:
            style = ("plain", "usual", "edge", "plain", "usual", "far")[index % 6]
            sample = self._draw(style, index)
            misses = misses + 1 if sample is None else 0
            index += 1
            if sample is not None:
                yield sample

    def _draw(self, style: str, index: int) -> Sample | None:
        for attempt in range(_ATTEMPTS):
            stand_ins = {m: self._mortality(style, index + attempt // 8) for m in self.unspecified}
            tables = [m for m in stand_ins.values() if isinstance(m, LifeTable)]
            span = min((len(table.column) - 1 for table in tables), default=None)
            functions = {function: self._function(arity) for function, arity in self.functions}
            point = self._point(style if attempt < _ATTEMPTS // 2 else "plain", span)
            sample = Sample(point or {}, stand_ins, functions)
            if point is not None and all(self._holds(c, sample) for c in self.conditions):
                return sample
        return None

    def _holds(self, condition: sp.Basic, sample: Sample) -> bool:
        try:
            if condition.has(Quantity, AppliedUndef):
                condition = sample.concrete(condition, self.basis, self.written)
            return holds(condition, sample.point) is True
        except EvaluationError:
            return False

    def _point(self, style: str, span: int | None) -> dict[sp.Symbol, sp.Expr] | None:
        point: dict[sp.Symbol, sp.Expr] = {}
        for symbol in sorted(self.symbols, key=lambda s: (s not in self.parameters, s.name)):
            value = self._value(symbol, style, span, point)
            if value is None:
                return None
            point[symbol] = value
        return point

    def _bounds(
        self, symbol: sp.Symbol, point: dict[sp.Symbol, sp.Expr]
    ) -> tuple[list[Fraction], list[Fraction], sp.Expr | None]:
        """The lower and upper bounds that the values so far put on a symbol, or its one value."""
        lower: list[Fraction] = []
        upper: list[Fraction] = []
        for condition in self.conditions:
            if condition.free_symbols - set(point) != {symbol} or condition.has(Quantity):
                continue
            line = linear_in(replace_free(condition.lhs - condition.rhs, point), symbol)
            if line is None or condition.rel_op == "!=":
                continue
            if condition.rel_op == "==":
                return [], [], -line[1] / line[0]
            try:
                slope, edge = (enclose(e, {}, 64) for e in (line[0], -line[1] / line[0]))
            except EvaluationError:
                continue
            if abs(edge) < 10**100:
                is_lower = (slope > 0) == (condition.rel_op in (">", ">="))
                (lower if is_lower else upper).append(as_fraction(edge).limit_denominator(10**30))
        return lower, upper, None

    def _value(
        self, symbol: sp.Symbol, style: str, span: int | None, point: dict[sp.Symbol, sp.Expr]
    ) -> sp.Expr | None:
        lower, upper, only = self._bounds(symbol, point)
        if only is not None:
            return only
        least, most = max(lower, default=None), min(upper, default=None)
        if least is not None and most is not None and least > most:
            return None
        low, high = self._preferred(symbol, style, span)
        if least is not None and least >= high:
            low, high = least, least + (high - low)
        if most is not None and most <= low:
            low, high = most - (high - low), most
        low, high = (
            max(low, least if least is not None else low),
            min(high, most if most is not None else high),
        )
        edges = [edge for edge in (least, most) if edge is not None]
        if style == "edge" and self.random.random() < 0.6:
            value = self.random.choice([*edges, *edges, Fraction(0), Fraction(1)])
        else:
            value = self._between(low, high, coarse=style == "plain")
        if symbol in self.domain.integers or (
            style == "plain" and symbol in self.ages | self.times and self.random.random() < 0.6
        ):
            value = Fraction(round(value))
        return sp.Rational(value.numerator, value.denominator)

    def _preferred(self, symbol: sp.Symbol, style: str, span: int | None) -> Range:
        far = style == "far"
        if symbol in self.typical:
            low, high = (Fraction(end.p, end.q) for end in self.typical[symbol])
            return (low - (high - low), high + 3 * (high - low)) if far else (low, high)
        if symbol in self.rates:
            return (
                (Fraction(-1, 20), Fraction(1, 2)) if far else (Fraction(1, 100), Fraction(1, 10))
            )
        if symbol in self.counts:
            return Fraction(1), Fraction(4)
        if symbol in self.ages | self.times:
            if span is not None:
                return Fraction(0), Fraction(span, 1 if far else 2)
            if symbol in self.times:
                return Fraction(0 if far else 1), Fraction(45 if far else 25)
            return (Fraction(0), Fraction(115)) if far else (Fraction(10), Fraction(75))
        if symbol in self.domain.integers:
            return (Fraction(-12), Fraction(25)) if far else (Fraction(0), Fraction(7))
        if symbol in self.parameters:
            return Fraction(1, 50), Fraction(2 if far else 1, 1 if far else 4)
        if far:
            reach = Fraction(self.random.choice([3, 3, 30, 1000]))
            return -reach, reach
        return Fraction(1, 10), Fraction(3)

    def _between(self, low: Fraction, high: Fraction, coarse: bool) -> Fraction:
        """A short decimal strictly inside the range."""
        if low >= high:
            return low
        unit = Fraction(1)
        while unit * (6 if coarse else 300) > high - low:
            unit /= 10
        return unit * self.random.randint(int(low // unit) + 1, int(-(-high // unit)) - 1)

    def _mortality(self, style: str, index: int) -> Mortality:
        draw = self.random
        if style == "usual" and index % 12 < 6:
            return Makeham(
                A=sp.Rational(draw.randint(1, 9), 1000),
                B=sp.Rational(draw.randint(1, 9), 10**4),
                c=sp.Rational(draw.randint(108, 115), 100),
            )
        if style == "usual":
            end = draw.choice([100, 110, 120])
            return WrittenLaw("l", (1 - sp.Symbol("x") / end) ** draw.randint(2, 3))
        length = _TABLE_LENGTHS[min(index // 3, 2)] * (1 + index // 18)
        steps = draw.sample(range(1, 3 * length), length - 1)
        return LifeTable([5 * step for step in sorted([*steps, 3 * length], reverse=True)])

    def _function(self, arity: int) -> sp.Lambda:
        """A positive, smooth function with nothing special about it."""
        variables = sp.symbols(f"t_1:{arity + 1}") if arity != 1 else (sp.Symbol("t"),)
        parts = [sp.Rational(self.random.randint(1, 9), 10) for _ in range(2 + arity)]
        exponent = sum(p * t for p, t in zip(parts[2:], variables, strict=True)) / 10
        return sp.Lambda(tuple(variables), parts[0] + parts[1] * sp.exp(-exponent))
