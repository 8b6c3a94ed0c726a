"""The value of an expression in which nothing named is left, node by node."""

from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction
from functools import lru_cache, partial
from itertools import combinations, pairwise
from typing import Any

import sympy as sp

from ...algebra.functions import Attained, Corner, Hazard, Living, Nearby, OfAge, Provided, peel
from ...algebra.roots import FirstZero
from ...errors import (
    BeyondLifeError,
    CornerError,
    DivergenceError,
    EvaluationError,
    PrecisionError,
    UndefinedError,
)
from ...model.lookups import Lookup
from ...model.mortality.life_table import LifeTable
from ...printing.plain import plain
from .numbers import ONE, ZERO, Real, arithmetic
from .totals import Totals

Values = dict[sp.Symbol, Real]
Program = Callable[[Values], Real]

_TOTALS = (sp.Sum, sp.Integral, sp.Product)
_MOST_PIECES = 5000
_SCAN = 48
_CONSTANTS = {sp.pi: "pi", sp.E: "e", sp.EulerGamma: "euler"}
_FUNCTIONS = {
    **{getattr(sp, n): n for n in ("sin", "cos", "tan", "atan", "sinh", "cosh", "tanh", "zeta")},
    **{getattr(sp, n): n for n in ("erf", "erfc", "erfi", "erfinv", "expint")},
    sp.Ei: "ei",
    sp.uppergamma: "gammainc",
}
_HOLDS = {"==": (0,), "!=": (-1, 1), "<": (-1,), "<=": (-1, 0), ">": (1,), ">=": (0, 1)}


class _NobodyAlive(BeyondLifeError):
    """A division by l where it is 0."""


def estimate(
    expression: sp.Expr, point: Mapping[sp.Symbol, sp.Expr], bits: int, work: int = 3_000_000
) -> Real:
    """A Fraction if the value is known exactly, and otherwise an mpf that may have lost digits.

    `work` limits the terms and the values of integrands.
    """
    evaluator = _evaluator(bits)
    evaluator.work = work
    values = {symbol: evaluator.program(value)({}) for symbol, value in point.items()}
    try:
        return evaluator.program(expression)(values)
    except ZeroDivisionError:
        raise UndefinedError("division by zero") from None


@lru_cache(maxsize=8)
def _evaluator(bits: int) -> "_Evaluator":
    return _Evaluator(bits)


def _sign(number: Real) -> int:
    return 1 if number > 0 else -1 if number < 0 else 0


class _Evaluator:
    def __init__(self, bits: int) -> None:
        self.ar, self.work = arithmetic(bits), 0
        self.totals = Totals(self.ar)
        self.program = lru_cache(maxsize=4096)(self._program)

    def _program(self, part: Any, moving: sp.Symbol | None = None) -> Program:
        """`moving` is the index of the sum or integral around it."""
        if part.is_Rational:
            number = Fraction(part.p, part.q)
            return lambda values: number
        if part.is_Symbol:
            return partial(_value_of, part)
        if moving is not None and moving not in part.free_symbols:
            return _remembering(self.program(part))
        if part in _CONSTANTS:
            return lambda values: +getattr(self.ar.mp, _CONSTANTS[part])
        if isinstance(part, _TOTALS):
            return self._total(part)
        if isinstance(part, OfAge):
            return self._of_table(part, moving)
        if isinstance(part, Lookup):
            return self._entry(part)
        if isinstance(part, sp.Piecewise):
            cases = [
                (self._condition(when, moving), self.program(v, moving)) for v, when in part.args
            ]
            return partial(_first_case, cases)
        if part.args and isinstance(part.args[0], sp.Lambda):
            return self._root(part)
        if isinstance(part, sp.hyper):
            groups = [[self.program(p, moving) for p in group] for group in (part.ap, part.bq)]
            z = self.program(part.argument, moving)
            return lambda at: self.ar.call("hyper", *([p(at) for p in g] for g in groups), z(at))
        if part in (sp.nan, sp.zoo, sp.oo, -sp.oo, sp.I):
            return partial(_raise, UndefinedError, "the expression has no finite real value")
        operation = self._lazy(part) or self._strict(part)
        if operation is None:
            return partial(_raise, EvaluationError, f"{plain(part)} cannot be evaluated")
        return partial(operation, [self.program(argument, moving) for argument in part.args])

    def _lazy(self, part: Any) -> Callable[[list[Program], Values], Real] | None:
        """The operations that have a value although one of their arguments has none."""

        def product(parts: list[Program], values: Values) -> Real:
            factors, beyond, excuses = [], None, 0
            for factor in parts:
                try:
                    factors.append(factor(values))
                except BeyondLifeError as error:
                    beyond, excuses = error, excuses - isinstance(error, _NobodyAlive)
            if beyond is None:
                return self.ar.times(factors)
            # An age that is reached with probability 0 does not count; but 0/0 stays undefined.
            excuses += sum(type(factor) is Fraction and not factor for factor in factors)
            if excuses > 0:
                return ZERO
            raise (_NobodyAlive if excuses else BeyondLifeError)(*beyond.args)

        def living(parts: list[Program], values: Values) -> Real:
            if parts[1](values) > 0:
                return parts[0](values)
            if isinstance(part, Attained):
                raise BeyondLifeError("an age is beyond the end of life")
            return ZERO

        def corner(parts: list[Program], values: Values) -> Real:
            try:
                speed, *gaps = (other(values) for other in parts[1:])
            except UndefinedError:
                speed, gaps = ZERO, []
            if not speed:
                raise CornerError(
                    "a function changes its case here, and its derivative is not known"
                )
            if any(gaps):
                raise UndefinedError("there is no derivative here")
            return parts[0](values)

        return {sp.Mul: product, Living: living, Attained: living, Corner: corner}.get(part.func)

    def _strict(self, part: Any) -> Callable[[list[Program], Values], Real] | None:
        ar = self.ar

        def per_survivor(alive: Real, exponent: Real) -> Real:
            if not alive and exponent < 0:
                raise _NobodyAlive("an age is beyond the end of life")
            return ar.power(alive, exponent)

        def extreme(side: int, *numbers: Real) -> Real:
            best = numbers[0]
            for number in numbers[1:]:
                best = number if _sign(ar.minus(number, best)) == side else best
            return best

        operations: dict[Any, Callable[..., Real]] = {
            sp.Add: lambda *terms: ar.add(list(terms)),
            sp.Pow: per_survivor if part.is_Pow and isinstance(part.base, OfAge) else ar.power,
            sp.exp: ar.exp,
            sp.log: ar.log,
            sp.Abs: abs,
            sp.sign: lambda number: Fraction(_sign(number)),
            sp.floor: ar.floor,
            sp.ceiling: lambda number: -ar.floor(-number),
            sp.Min: partial(extreme, -1),
            sp.Max: partial(extreme, 1),
            sp.gamma: ar.gamma,
            sp.factorial: lambda number: ar.gamma(ar.add([number, ONE])),
            sp.binomial: ar.binomial,
            sp.lowergamma: lambda order, z: ar.call("gammainc", order, 0, z),
            sp.polygamma: lambda order, z: ar.call("psi", int(order), z),
            sp.LambertW: lambda z, branch=0: ar.call("lambertw", z, int(branch)),
            sp.erfcinv: lambda z: ar.call("erfinv", ar.minus(ONE, z)),
            sp.im: lambda number: ZERO,
            **dict.fromkeys((Provided, Nearby, sp.re, sp.conjugate), lambda first, *_: first),
            **{function: partial(ar.call, name) for function, name in _FUNCTIONS.items()},
        }
        operation = operations.get(part.func)
        return operation and (lambda parts, values: operation(*[each(values) for each in parts]))

    def _condition(self, condition: Any, moving: sp.Symbol | None) -> Callable[[Values], bool]:
        if condition in (sp.true, sp.false):
            return lambda values: bool(condition)
        if isinstance(condition, sp.And | sp.Or):
            parts = [self._condition(part, moving) for part in condition.args]
            combine = all if isinstance(condition, sp.And) else any
            return lambda values: combine(part(values) for part in parts)
        if not isinstance(condition, sp.Rel):
            return self._condition(condition.to_nnf(simplify=False), moving)
        if condition.lhs.is_infinite or condition.rhs.is_infinite:
            side = 1 if condition.lhs is sp.oo or condition.rhs is -sp.oo else -1
            return lambda values: side in _HOLDS[condition.rel_op]
        gap = self.program(condition.lhs - condition.rhs, moving)
        return lambda values: _sign(gap(values)) in _HOLDS[condition.rel_op]

    def _entry(self, lookup: Lookup) -> Program:
        column, keys = lookup.args[0], [self.program(key) for key in lookup.args[1:]]

        def run(values: Values) -> Real:
            at = tuple(sp.Rational(*self.ar.fraction(k(values)).as_integer_ratio()) for k in keys)
            if at not in column.entries:
                raise UndefinedError(f"{column.name} has no entry at {', '.join(map(str, at))}")
            return self.program(column.entries[at])(values)

        return run

    def _of_table(self, call: OfAge, moving: sp.Symbol | None) -> Program:
        if not isinstance(call.mortality, LifeTable):
            return partial(_raise, EvaluationError, call.mortality.why_no_value)
        ar, (age_at, *entry) = self.ar, [self.program(a, moving) for a in call.args[1:]]

        def run(values: Values) -> Real:
            table, age = call.mortality, age_at(values)
            if entry:
                if (selected := entry[0](values)) != ar.floor(selected):
                    raise UndefinedError("a select table gives whole ages at selection only")
                table = table.selected_at(int(selected))
            year = ar.floor(age)
            s, alive = ar.minus(age, year), table.l(int(year))
            if isinstance(call, Hazard):
                return self._force(table, int(year), s)
            if not (alive and s):
                return alive
            p = table.l(int(year) + 1) / alive
            if table.fractional == "udd":
                return ar.times([alive, ar.minus(ONE, ar.times([s, 1 - p]))])
            if table.fractional == "constant" or not p:
                return ar.times([alive, ar.power(p, s)])
            return ar.times([alive * p, ar.power(ar.add([p, ar.times([s, 1 - p])]), -ONE)])

        return run

    def _force(self, table: LifeTable, year: int, s: Real) -> Real:
        ar, q = self.ar, table.q(year)
        if q == 1 and table.fractional != "udd":
            raise UndefinedError(f"the table has no finite force of mortality from age {year} on")
        if table.fractional == "constant":
            return -ar.log(1 - q)
        share = s if table.fractional == "udd" else ar.minus(ONE, s)
        return ar.times([q, ar.power(ar.minus(ONE, ar.times([share, q])), -ONE)])

    def _along(self, body: sp.Expr, variable: sp.Symbol, values: Values) -> Callable[[Real], Real]:
        program, own = self.program(body, variable), dict(values)

        def function(point: Real) -> Real:
            self.work -= 1
            if self.work < 0:
                raise PrecisionError("mpmath would need too many terms")
            own[variable] = point
            return program(own)

        return function

    def _root(self, root: Any) -> Program:
        """By halving a range on whose ends the function has opposite signs."""
        (body, variable, lower, upper), ar = root.parts, self.ar

        def run(values: Values) -> Real:
            function = self._along(body, variable, values)
            if lower is -sp.oo:
                points = (-Fraction(2**k // 2) for k in range(65))
                low = next((point for point in points if function(point) > 0), ZERO)
            else:
                low = self.program(lower)(values)

            def side(point: Real) -> int:
                if not isinstance(root, FirstZero):
                    return _sign(function(point))
                try:
                    return 1 if function(point) > 0 else -1
                except UndefinedError as error:
                    if point and not isinstance(error, DivergenceError):
                        raise
                    return 1

            first = side(low)
            if first == 0 or (first < 0 and isinstance(root, FirstZero)):
                return low
            outward = [ar.add([low, Fraction(2**k)]) for k in range(64)]
            ends = outward if upper is sp.oo else [self.program(upper)(values)]
            high = next((end for end in ends if side(end) != first), None)
            if high is None:
                raise UndefinedError("no root is bracketed: the function keeps its sign")
            low, high = ar.real(low), ar.real(high)
            for _ in range(2 * ar.bits):
                if abs(high - low) > abs(high) * ar.eps * 4:
                    middle = (low + high) / 2
                    low, high = (middle, high) if side(middle) == first else (low, middle)
            return high

        return run

    def _total(self, total: sp.Expr) -> Program:
        body, index, lower, upper = peel(total)
        if isinstance(total, sp.Integral) and (lower is sp.oo or upper is -sp.oo):
            return self.program(-sp.Integral(body, (index, upper, lower)))
        if isinstance(total, sp.Integral) and lower is -sp.oo:
            mirror, middle = sp.Dummy(), 0 if upper is sp.oo else upper
            left = sp.Integral(body.subs(index, -mirror), (mirror, -middle, sp.oo))
            return self.program(
                left + (sp.Integral(body, (index, 0, upper)) if upper is sp.oo else 0)
            )
        first, last = self.program(lower), None if upper is sp.oo else self.program(upper)
        span = None if upper is sp.oo else self.program(upper - lower)
        turns = [(g, every) for g, every in set(_turns(body, index)) if index in g.free_symbols]
        waves = (part for part in body.atoms(sp.sin, sp.cos, sp.tan) if part.has(index))
        is_smooth = not any(every for _, every in turns) and next(waves, None) is None

        def run(values: Values) -> Real:
            f, start = self._along(body, index, values), first(values)
            places = _Places(self, turns, index, values)
            if isinstance(total, sp.Integral):
                end = last and last(values)
                if end is not None and (direction := _sign(self.ar.minus(end, start))) <= 0:
                    return direction and -self.totals.integral(f, end, start, places.between, end)
                return self.totals.integral(f, start, end, places.between, places.last(start))
            terms = span and max(int(self.ar.floor(span(values))) + 1, 0)
            if isinstance(total, sp.Product):
                if terms is None or terms > self.work:
                    raise PrecisionError("a product has too many factors")
                result = ONE
                for step in range(terms):
                    result = self.ar.times([result, f(self.ar.add([start, Fraction(step)]))])
                return result
            steps = {
                int(self.ar.floor(self.ar.minus(p, start))) + k
                for p in places.fixed
                for k in (0, 1)
            }
            cuts = sorted(k for k in steps if k > 0 and (terms is None or k < terms))
            parts = [
                self.totals.sum(f, self.ar.add([start, Fraction(a)]), b and b - a, is_smooth)
                for a, b in zip([0, *cuts], [*cuts, terms], strict=True)
            ]
            return self.ar.add(parts)

        return lambda values: run(values) or ZERO


class _Places:
    """Where the body of one sum or integral changes its case."""

    def __init__(
        self, evaluator: _Evaluator, turns: list[tuple[sp.Expr, bool]], t: sp.Symbol, values: Values
    ) -> None:
        self.ar, self.lines, self.curves = evaluator.ar, [], []
        for turn, every in turns:
            try:
                function = evaluator._along(turn, t, values)
                if not _is_linear(turn, t):
                    self.curves.append((function, every))
                elif slope := self.ar.minus(function(ONE), function(ZERO)):
                    self.lines.append((self.ar.power(slope, -ONE), function(ZERO), every))
            except UndefinedError:
                continue
        self.fixed = [self.ar.times([-b, run]) for run, b, every in self.lines if not every]

    def last(self, start: Real) -> Real:
        return max([start, *self.fixed], key=self.ar.real)

    def between(self, start: Real, end: Real) -> list[Real]:
        ar, found = self.ar, list(self.fixed)
        for run, intercept, _ in (line for line in self.lines if line[2]):
            levels = (ar.add([intercept, ar.times([p, ar.power(run, -ONE)])]) for p in (start, end))
            low, high = sorted(int(ar.floor(level)) for level in levels)
            if high - low > _MOST_PIECES:
                raise PrecisionError(f"an integral has more than {_MOST_PIECES} pieces")
            found += [
                ar.times([ar.minus(Fraction(k), intercept), run]) for k in range(low, high + 1)
            ]
        low, high = ar.real(start), ar.real(end)
        for function, every in self.curves:
            found += self._crossings(function, ar.floor if every else _sign, low, high)
        inside = {ar.real(point): point for point in found}
        return [inside[place] for place in sorted(inside) if low < place < high]

    def _crossings(self, function: Any, case: Any, low: Real, high: Real) -> Iterator[Real]:
        def case_at(point: Real) -> Any:
            try:
                return case(function(point))
            except UndefinedError:
                return None

        points = (low + (high - low) * k / _SCAN for k in range(_SCAN + 1))
        for (a, first), (end, final) in pairwise((point, case_at(point)) for point in points):
            while first != final:
                b = end
                for _ in range(self.ar.bits):
                    a, b = (middle, b) if case_at(middle := (a + b) / 2) == first else (a, middle)
                yield b
                a, first = b, case_at(b)


def _is_linear(part: sp.Expr, t: sp.Symbol) -> bool:
    return bool(part.is_polynomial(t)) and t not in sp.expand(part.diff(t)).free_symbols


def _turns(part: Any, t: sp.Symbol) -> Iterator[tuple[sp.Expr, bool]]:
    """Each expression at whose 0, or at `every` whole value of which, a case changes."""
    if isinstance(part, _TOTALS):
        body, index, lower, upper = peel(part)
        ends = [end for end in (lower, upper) if end.is_finite is not False]
        if not isinstance(part, sp.Integral):
            yield upper - lower if len(ends) == 2 else sp.S.Zero, True
            ends += (
                [lower + k for k in range(1, min(int(upper - lower), 50))]
                if (upper - lower).is_Rational
                else []
            )
        yield from (turn for end in ends[:2] for turn in _turns(end, t))
        for turn, every in _turns(body, index):
            if index in turn.free_symbols:
                yield from ((turn.subs(index, end), every) for end in ends)
            elif index != t:
                yield turn, every
        return
    if isinstance(part, OfAge | sp.floor | sp.ceiling):
        yield part.age if isinstance(part, OfAge) else part.args[0], True
    elif isinstance(part, Living | Attained | sp.Abs | sp.sign):
        yield part.args[min(1, len(part.args) - 1)], False
    elif isinstance(part, sp.Min | sp.Max | sp.Rel):
        yield from ((a - b, False) for a, b in combinations(part.args, 2))
    elif (part.is_Pow and not part.exp.is_positive) or isinstance(part, sp.log):
        yield from [(part.args[0], False)] if _is_linear(part.args[0], t) else []
    if not isinstance(part, sp.Lambda):
        yield from (turn for argument in part.args for turn in _turns(argument, t))


def _value_of(symbol: sp.Symbol, values: Values) -> Real:
    if symbol not in values:
        raise EvaluationError(f"{symbol.name} has no value")
    return values[symbol]


def _remembering(program: Program) -> Program:
    """A part that does not move is worked out once for each sum or integral."""
    known: list[Any] = [None, None]

    def run(values: Values) -> Real:
        if known[0] is not values:
            known[:] = values, program(values)
        return known[1]

    return run


def _first_case(cases: list[tuple[Callable[[Values], bool], Program]], values: Values) -> Real:
    for holds, value in cases:
        if holds(values):
            return value(values)
    raise UndefinedError("none of the cases applies")


def _raise(kind: type[EvaluationError], message: str, values: Values) -> Real:
    raise kind(message)
