"""Rigorous bounds on the tail of a sum or integral.

For t >= T, each part f of the body is enclosed as  low·e^(slow·s) <= |f| <= high·e^(fast·s),
where s = t - T. If `fast` is negative for the whole body, its tail is bounded by a geometric one.

Three hypotheses are checked for every bound. A node is one of those listed, and any other has no
envelope. Its symbols have real values: |cos z| <= 1 is false elsewhere. And the body has a value
at every t >= T, or else the sum has none, however small its other terms.
"""

from dataclasses import replace
from functools import lru_cache, reduce
from typing import Any

import sympy as sp
from flint import arb

from ..algebra.domain import Domain
from ..algebra.functions import (
    TOTALS,
    Attained,
    Expm1,
    Hazard,
    Living,
    Nearby,
    OfAge,
    Provided,
    Survivors,
    as_power_less_one,
    depends,
    differentiated,
    free_parts,
    free_symbols,
    linear_in,
    peel,
    replace_free,
    replace_parts,
    split_constant,
)
from ..algebra.shapes import summands
from ..algebra.work import spend
from ..errors import DivergenceError, EvaluationError
from . import arithmetic as ar
from .cancelling import as_one_difference
from .compiler import GUIDE, Frame, child, compiled, key_of, table_at
from .envelopes import (
    INFINITY,
    Envelope,
    above,
    below,
    between,
    constant,
    largest,
    plus,
    raised,
    smallest,
    times,
)

_GUARDS = (Provided, Nearby)
_EVERYWHERE = (sp.exp, Expm1, sp.sin, sp.cos, sp.sinh, sp.cosh, sp.tanh, sp.atan, sp.erf, sp.erfc)
_STEPWISE = (sp.Abs, sp.sign, sp.floor, sp.ceiling, sp.Min, sp.Max)
_CUT = (sp.log, sp.gamma, sp.factorial, sp.uppergamma, sp.expint)
"""Smooth where their last argument is positive."""


@lru_cache(maxsize=2048)
def _slope(expression: sp.Expr, variable: sp.Symbol) -> sp.Expr | None:
    """The derivative, if nothing in the expression jumps, unless at a pole."""
    return differentiated(expression, variable) if _has_no_jump(expression, variable) else None


def _has_no_jump(part: Any, variable: sp.Symbol) -> bool:
    if not depends(part, variable) or part == variable:
        return True
    if isinstance(part, TOTALS):
        body, inner, *ends = peel(part)
        if not isinstance(part, sp.Integral) and any(depends(end, variable) for end in ends):
            return False
        return all(
            _has_no_jump(p, variable) for p in (ends if inner == variable else [body, *ends])
        )
    is_listed = isinstance(part, (sp.Add, sp.Mul, sp.Pow, Attained, *_GUARDS, *_EVERYWHERE, *_CUT))
    return is_listed and all(_has_no_jump(argument, variable) for argument in part.args)


@lru_cache(maxsize=256)
def _common_factors_out(body: sp.Expr) -> sp.Expr:
    """p^t - p^(t+1) as p^t (1 - p), which has a floor."""
    if body.has(sp.Sum, sp.Integral, OfAge) or not body.has(sp.Add):
        return body
    only = {"mul": True, "power_exp": True, "multinomial": False, "log": False, "power_base": False}
    return sp.factor_terms(body.expand(**only))


@lru_cache(maxsize=256)
def _by_growth(expression: sp.Expr, variable: sp.Symbol) -> tuple[sp.Expr, ...]:
    """Its terms, with those that have the same exponential factor taken together."""
    groups: dict[sp.Expr, sp.Expr] = {}
    for term in summands(expression, variable):
        factors = sp.Mul.make_args(sp.expand_power_exp(term, deep=True))
        growth = sp.Mul(*(f for f in factors if depends(f.as_base_exp()[1], variable)))
        groups[growth] = groups.get(growth, sp.S.Zero) + sp.Mul(*factors) / growth
    return tuple(growth * rest for growth, rest in groups.items())


@lru_cache(maxsize=256)
def _cancelled(slope: sp.Expr) -> sp.Expr:
    """Multiplied out, so that the terms of opposite signs in the slope of t·c^t - c^t cancel."""
    is_small = sp.count_ops(slope) < 200 and not slope.has(sp.Sum, sp.Integral)
    return slope.expand(multinomial=False, power_base=False, log=False) if is_small else slope


@lru_cache(maxsize=2048)
def _divisors(expression: sp.Expr, variable: sp.Symbol) -> tuple[sp.Pow, ...]:
    """The powers of a varying base that may be negative ones."""
    powers = (power for power in expression.atoms(sp.Pow) if depends(power.base, variable))
    return tuple(power for power in powers if not power.exp.is_positive)


def _any_of(envelopes: list[Envelope]) -> Envelope:
    """That of a function which is, at each point, one of these."""
    if len(envelopes) < 2:
        return envelopes[0] if envelopes else Envelope()
    return replace(plus(envelopes), low=arb(0))


class Tail:
    """The envelopes of expressions from one starting point on."""

    def __init__(self, variable: sp.Symbol, start: Any, frame: Frame) -> None:
        self.variable, self.start = variable, start
        self.frame = {**child(frame), key_of(variable): start}
        self.frame.pop(GUIDE, None)
        self._known: dict[sp.Expr, Envelope] = {}

    def bound(self, body: sp.Expr, discrete: bool) -> arb:
        """An upper bound of the absolute sum or integral from the start on; it may be infinite."""
        envelope = self.of(body)
        if not (envelope.vanishes or envelope.fast < 0) or not self._has_values(body):
            return INFINITY
        if envelope.vanishes:
            return arb(0)
        return above(envelope.high / (-envelope.fast.expm1() if discrete else -envelope.fast))

    def _has_values(self, part: Any) -> bool:
        """Whether it has a value throughout. What lies beyond the end of life is not asked."""
        if not depends(part, self.variable) or part == self.variable:
            return True
        if part.has(OfAge, Living) or isinstance(part, (Attained, *TOTALS)):
            return not (part.is_Add or part.is_Mul) or all(map(self._has_values, part.args))
        if isinstance(part, sp.Piecewise):
            values = self._late_cases(part)
            return bool(values) and all(map(self._has_values, values))
        if not all(map(self._has_values, part.args)):
            return False
        if part.is_Pow and not self._is_natural(part.exp):
            base = self.of(part.base)
            is_whole = self._is_whole(part.exp)
            if base.has_floor and (base.sign > 0 or is_whole):
                return True
            return bool(self.range(part.exp)[0] >= 0 and (base.sign > 0 or is_whole))
        if isinstance(part, _CUT):
            argument = self.of(part.args[-1] + int(isinstance(part, sp.factorial)))
            return argument.has_floor and argument.sign > 0
        kinds = (sp.Add, sp.Mul, sp.Pow, sp.binomial, *_GUARDS, *_EVERYWHERE, *_STEPWISE)
        return isinstance(part, kinds)

    def _is_whole(self, part: sp.Expr) -> bool:
        """At whole values of the variable. Between them the head of an integral has no value."""
        if not depends(part, self.variable):
            return isinstance(value := self._value(part), ar.fmpq) and value.q == 1
        if part.is_Pow:
            return self._is_whole(part.base) and self._is_natural(part.exp)
        if part.is_Add or part.is_Mul:
            return all(map(self._is_whole, part.args))
        return part == self.variable or isinstance(part, sp.floor | sp.ceiling)

    def _is_natural(self, exponent: sp.Expr) -> bool:
        if depends(exponent, self.variable) or self.of(exponent).sign <= 0:
            return False
        value = self._value(exponent)
        return isinstance(value, ar.fmpq) and value.q == 1

    def refuse_if_divergent(self, body: sp.Expr, discrete: bool) -> None:
        """A body that stays above a multiple of 1/t has no finite total.

        Nor has a series whose terms alternate and do not fall to 0.
        """
        size = self.of(self._without_alternation(body)) if discrete else Envelope()
        if size.has_floor and size.slow >= 0:
            raise DivergenceError("the value diverges: its terms do not fall to 0 fast enough")
        envelope = self.of(body)
        if not envelope.has_floor:
            body = _common_factors_out(body)
        for term in (body, body * self.variable) if self.start > 0 else (body,):
            envelope = self.of(term)
            if envelope.has_floor and envelope.slow >= 0:
                raise DivergenceError("the value diverges: its terms do not fall to 0 fast enough")

    def _without_alternation(self, term: sp.Expr) -> sp.Expr:
        """A term of the same size, with each constant base that is negative turned round."""
        powers = (factor.as_base_exp() for factor in sp.Mul.make_args(term))
        return sp.Mul(
            *(
                (-base if not depends(base, self.variable) and self.of(base).sign < 0 else base)
                ** exponent
                for base, exponent in powers
            )
        )

    def _is_complex(self, expression: sp.Expr) -> bool:
        values = (self.frame.get(key_of(symbol)) for symbol in free_symbols(expression))
        return any(isinstance(value, ar.acb) and not value.imag.is_zero() for value in values)

    def _value(self, expression: sp.Expr) -> Any:
        return ar.real(compiled(expression)(self.frame))

    def of(self, expression: sp.Expr) -> Envelope:
        if expression not in self._known:
            try:
                self._known[expression] = self._envelope(expression)
            except (EvaluationError, ar.Indeterminate):
                self._known[expression] = Envelope()
        return self._known[expression]

    def _slopes(self, expression: sp.Expr) -> tuple[arb, arb]:
        """The range of the derivative. Across a pole it would say nothing of the values."""
        slope = _slope(expression, self.variable)
        if slope is None:
            return -INFINITY, INFINITY
        for power in _divisors(expression, self.variable):
            if not (self.of(power.base).has_floor or self.range(power.exp)[0] >= 0):
                return -INFINITY, INFINITY
        least, most = self.range(slope)
        if least.is_finite() or most.is_finite():
            return least, most
        return self.range(_cancelled(slope))

    def range(self, expression: sp.Expr) -> tuple[arb, arb]:
        least, most = self.of(expression).range()
        if expression.is_Add and depends(expression, self.variable):
            ranges = [self.range(term) for term in expression.args]
            least = largest(least, below(sum(r[0] for r in ranges)))
            most = smallest(most, above(sum(r[1] for r in ranges)))
        return least, most

    def _envelope(self, expression: sp.Expr) -> Envelope:
        variable = self.variable
        if not depends(expression, variable):
            return constant(self._value(expression))
        if expression == variable:
            start = ar.ball(self.start)
            if not start > 0:
                return Envelope(1, high=arb(8), fast=arb(1) / 8) if start == 0 else Envelope()
            return Envelope(1, start.lower(), arb(0), start.upper(), above(1 / start))
        if expression.is_Mul:
            return self._product(expression)
        if expression.is_Add:
            for whole in (-term for term in expression.args if isinstance(-term, sp.floor)):
                rest = expression + whole - whole.args[0]
                if not depends(rest, variable):
                    return plus([self.of(rest), between(arb(0), arb(1))])
            return self._sum(expression)
        if self._is_complex(expression) and not isinstance(expression, Living):
            return Envelope()
        if expression.is_Pow and not depends(expression.exp, variable):
            return raised(self.of(expression.base), self._value(expression.exp))
        if expression.is_Pow or isinstance(expression, sp.exp):
            base, exponent = expression.as_base_exp()
            inner = self.of(base)
            if inner.vanishes and self.range(exponent)[0] > 0:
                return inner
            if not inner.has_floor:
                return Envelope()
            # That a negative base has whole exponents is asked in `_has_values`.
            size = self._exponential(exponent * sp.log(base * inner.sign, evaluate=base is sp.E))
            return size if inner.sign > 0 else Envelope(0, high=size.high, fast=size.fast)
        if isinstance(expression, sp.Sum | sp.Integral):
            return self._total(expression)
        return self._function(expression)

    def _product(self, product: sp.Expr) -> Envelope:
        """An exponential with a wave in it may be tamed by another factor."""
        apart = reduce(times, map(self.of, product.args))
        if apart.fast.is_finite() or not product.has(sp.sin, sp.cos):
            return apart
        exponents, others = [], []
        for factor in product.args:
            base, exponent = factor.as_base_exp()
            is_fixed = not depends(base, self.variable) and depends(exponent, self.variable)
            if is_fixed and self.of(base).has_floor and self.of(base).sign > 0:
                exponents.append(exponent * sp.log(base))
            else:
                others.append(self.of(factor))
        return reduce(times, others, self._exponential(sp.Add(*exponents))) if exponents else apart

    def _sum(self, total: sp.Expr) -> Envelope:
        """Terms that keep their size may still cancel."""
        apart = plus([self.of(term) for term in total.args])
        if 0 <= apart.fast < 1 and not apart.has_floor:
            joined = as_one_difference(total, self.variable)
            if joined is not None and self.of(joined).fast < 0:
                return self.of(joined)
            if (power := as_power_less_one(total, self.variable)) is not None:
                return self._power_less_one(*power) or apart
        return apart

    def _power_less_one(self, factor: sp.Expr, small: sp.Expr, power: sp.Expr) -> Envelope | None:
        """(1 + u)^a - 1 is a·u times the power a - 1 of a number between 1 and 1 + u."""
        least, most = self.range(small)
        if not (self.of(small).fast < 0 and least > -1 and most.is_finite()):
            return None
        means = between(below(1 + smallest(least, arb(0))), above(1 + largest(most, arb(0))))
        slopes = times(self.of(factor * power), raised(means, self._value(power - 1)))
        return times(self.of(small), slopes)

    def _less_one(self, exponent: sp.Expr) -> Envelope:
        """e^u - 1 is u times a value of the exponential between 0 and u."""
        least, most = self.range(exponent)
        if not (self.of(exponent).fast < 0 and most.is_finite()):
            return plus([self.of(sp.exp(exponent)), constant(-ar.ONE)])
        slopes = below(smallest(least, arb(0)).exp()), above(largest(most, arb(0)).exp())
        return times(self.of(exponent), between(largest(slopes[0], arb(0)), slopes[1]))

    def _exponential(self, exponent: sp.Expr) -> Envelope:
        value = ar.ball(self._value(exponent))
        slow, fast = self._slopes(exponent)
        if not value.is_finite():
            return Envelope(1)
        low, high = largest(below(value.lower().exp()), arb(0)), above(value.upper().exp())
        if slow < 0 <= fast and (least := self.range(exponent)[0]).is_finite():
            low, slow = largest(below(least.exp()), arb(0)), arb(0)  # it falls, but not for ever
        if not fast.is_finite() and (line := self._line_above(exponent))[0].is_finite():
            high, fast = above(line[0].exp()), line[1]
        return Envelope(1, low, slow, high, fast)

    def _line_above(self, expression: sp.Expr) -> tuple[arb, arb]:
        """(a, b) such that the expression stays at or below a + b·s."""
        if expression.has(sp.sin, sp.cos) and not expression.has(*TOTALS, sp.floor):
            lines = map(self._line_above_waves, _by_growth(expression, self.variable))
            levels, slopes = zip(*lines, strict=True)
            level, slope = above(sum(levels)), above(sum(slopes))
            if level.is_finite() and slope.is_finite():
                return level, slope
        if not expression.has(sp.Sum, sp.floor):
            return self.range(expression)[1], arb(0)
        if expression.is_Add:
            levels, slopes = zip(*map(self._line_above, expression.args), strict=True)
            return above(sum(levels)), above(sum(slopes))
        factor, total = split_constant(expression, self.variable)
        if total.is_Add:
            return self._line_above(sp.Add(*(factor * term for term in total.args)))
        if isinstance(total, sp.floor) and self._value(factor) > 0:
            smooth = factor * total.args[0]
            if (slope := self._slopes(smooth)[1]).is_finite():
                return above(self._value(smooth)), slope
        if isinstance(total, sp.Sum) and (weight := self._value(factor)) < 0:
            line = self._line_below_sum(total)
            if line is not None:
                return above(weight * line[0]), above(weight * line[1])
        return self.range(expression)[1], arb(0)

    def _line_above_waves(self, part: sp.Expr) -> tuple[arb, arb]:
        """-c^t (1 + sin(t)/2) falls faster than any line, although its slope may change sign."""
        size = self.of(part)
        if size.sign < 0 and size.has_floor and size.slow > 0:
            return -size.low, above(-size.low * size.slow)
        if (slope := self._slopes(part)[1]).is_finite():
            return above(self._value(part)), slope
        return self.range(part)[1], arb(0)

    def _line_below_sum(self, total: sp.Sum) -> tuple[arb, arb] | None:
        """A sum gains at least its least term each time that its upper limit passes an integer."""
        body, index, lower, upper = peel(total)
        if depends(body, self.variable) or depends(lower, self.variable):
            return None
        _, moving = upper.as_independent(self.variable, as_Add=True)
        speed = self._slopes(moving.args[0] if isinstance(moving, sp.floor) else moving)[0]
        count = ar.floor(self._value(upper - lower)) + 1
        least = Tail(index, self._value(lower) + count, self.frame).range(body)[0]
        if not (speed >= 0 and count >= 0 and least >= 0):
            return None
        return self._value(total) - least, least * speed

    def _function(self, call: sp.Expr) -> Envelope:
        if isinstance(call, Provided):
            return self.of(call.args[0])
        if isinstance(call, Attained):
            return self.of(call.args[0]) if self.range(call.args[1])[0] > 0 else Envelope()
        if isinstance(call, Living):
            least, most = self.range(call.args[1])
            if most <= 0 or self._stays_negative(call.args[1]):
                return constant(ar.ZERO)
            return self.of(call.args[0]) if least > 0 else Envelope()
        if isinstance(call, Survivors):
            return self._survivors(call)
        if isinstance(call, Hazard | sp.hyper) or not isinstance(
            call, sp.Function | sp.Min | sp.Max
        ):
            return Envelope()
        if isinstance(call, sp.Piecewise):
            return _any_of([self.of(value) for value in self._late_cases(call)])
        if isinstance(call, sp.Min | sp.Max):
            return self._extreme(call)
        if isinstance(call, sp.binomial):
            return self._binomial(*call.args)
        *orders, argument = call.args
        if any(depends(order, self.variable) for order in orders):
            return Envelope()
        inner, (least, most) = self.of(argument), self.range(argument)
        if isinstance(call, Expm1):
            return self._less_one(argument)
        if isinstance(call, sp.Abs):
            return Envelope(1, inner.low, inner.slow, inner.high, inner.fast)
        if isinstance(call, sp.floor | sp.ceiling):
            return plus([inner, between(arb(-1), arb(1))])
        if isinstance(call, sp.sin | sp.cos | sp.tanh | sp.erf | sp.sign):
            return between(arb(-1), arb(1))
        if isinstance(call, sp.erfc):
            bell = self.of(sp.exp(-(argument**2))) if least >= 0 else constant(ar.ONE * 2)
            return Envelope(1, high=bell.high, fast=bell.fast)
        if isinstance(call, sp.log):
            return self._logarithm(inner, least)
        if isinstance(call, sp.gamma | sp.factorial):
            return self._gamma(call, argument + (1 if isinstance(call, sp.factorial) else 0))
        if isinstance(call, sp.uppergamma | sp.expint) and least > 0:
            order = orders[0] if isinstance(call, sp.uppergamma) else 1 - orders[0]
            if least >= 2 * (ar.ball(self._value(order)) - 1):
                # Γ(s, z) <= 2 z^(s-1) e^(-z) once z >= 2(s - 1).
                power = order - 1 if isinstance(call, sp.uppergamma) else -1
                major = self.of(2 * argument**power * sp.exp(-argument))
                return Envelope(1, high=major.high, fast=major.fast)
        return Envelope()

    def _stays_negative(self, expression: sp.Expr) -> bool:
        falling = self._slopes(expression)[1] <= 0
        return bool(falling and self._value(expression) <= 0)

    def _survivors(self, call: Survivors) -> Envelope:
        if len(call.args) > 2 and depends(call.args[2], self.variable):
            return Envelope(1)
        if not self._slopes(call.age)[0] >= 0:
            return Envelope(1)
        table = table_at(call, self.frame)
        if table.is_closed and self._value(call.age) >= table.end_age:
            return constant(ar.ZERO)
        # No bound short of the end: a sum over a table is to be exact, or refused if it is open.
        return Envelope(1)

    def _logarithm(self, inner: Envelope, least: arb) -> Envelope:
        sign, low = (1, largest(below(least.log()), arb(0))) if least >= 1 else (0, arb(0))
        if not (inner.has_floor and inner.sign > 0 and inner.fast.is_finite()):
            return Envelope(sign, low)
        # |log f| <= size + slope·s <= size·e^(slope·s/size)
        size = above(largest(abs(inner.low.log()).upper(), abs(inner.high.log()).upper(), arb(1)))
        slope = above(largest(abs(inner.slow), abs(inner.fast)))
        return Envelope(sign, low, arb(0), size, above(slope / size))

    def _gamma(self, call: sp.Expr, argument: sp.Expr) -> Envelope:
        """log Γ is convex, so it stays above its tangent."""
        speed, start = self._slopes(argument)[0], ar.ball(self._value(argument))
        if not (speed > 0 and start > 2):
            return Envelope()
        return Envelope(1, below(start.gamma()), below(speed * start.digamma()))

    def _binomial(self, top: sp.Expr, bottom: sp.Expr) -> Envelope:
        """C(n, k) is between 0 and n^k, and between 0 and n^(n-k)."""
        for fixed in (bottom, top - bottom):
            if (
                not depends(fixed, self.variable)
                and self._value(fixed) >= 1
                and self.range(top - fixed)[0] >= 0
            ):
                major = self.of(top**fixed)
                return Envelope(1, high=major.high, fast=major.fast)
            if not depends(fixed, self.variable) and ar.is_exact_zero(self._value(fixed)):
                return constant(ar.ONE)
        return Envelope()

    def _extreme(self, call: sp.Expr) -> Envelope:
        side = 1 if isinstance(call, sp.Max) else -1
        for best in call.args:
            if all(self.range(side * (best - other))[0] >= 0 for other in call.args):
                return self.of(best)
        return _any_of([self.of(argument) for argument in call.args])

    def settled(self, body: sp.Expr) -> sp.Expr:
        """The body with each case that is shown to be the only one from here on."""

        def late(cases: sp.Piecewise) -> sp.Expr:
            values = self._late_cases(cases)
            return values[0] if len(values) == 1 else cases

        found = free_parts(body, sp.Piecewise)
        return replace_parts(body, {cases: late(cases) for cases in found})

    def _late_cases(self, cases: sp.Piecewise) -> list[sp.Expr]:
        """The values of the cases that may apply, if one is shown to apply at each point."""
        values = []
        for value, condition in cases.args:
            holds = self._throughout(condition)
            tests = (test.lhs - test.rhs for test in condition.atoms(sp.Rel))
            if holds is None and not all(map(self._has_values, tests)):
                return []
            values += [] if holds is False else [value]
            if holds:
                return values
        return []

    def _throughout(self, condition: Any) -> bool | None:
        """Whether it holds at every point or at none; None if neither is shown."""
        if condition is sp.true:
            return True
        if isinstance(condition, sp.And | sp.Or):
            parts, decisive = [self._throughout(c) for c in condition.args], condition.func is sp.Or
            return decisive if decisive in parts else None if None in parts else not decisive
        if not isinstance(condition, sp.Rel):
            return None
        least, most = self.range(condition.lhs - condition.rhs)
        signs = {1} if least > 0 else {-1} if most < 0 else {0} if least >= 0 >= most else {}
        return next((bool(condition.func(sign, 0)) for sign in signs), None)

    def _total(self, total: sp.Expr) -> Envelope:
        body, inner, lower, upper = peel(total)
        variable = self.variable
        if depends(lower, variable) or depends(upper, variable):
            if depends(body, variable) and inner != variable:
                return Envelope()
            return self._moving_away(total) or self._running_total(total)
        if isinstance(total, sp.Integral) or upper is sp.oo:
            return self._total_further_on(total) or self._falling_total(total)
        first, count = self._value(lower), int(ar.floor(self._value(upper - lower)).p) + 1
        if count > 2000:
            return Envelope()
        frames = ({**self.frame, key_of(inner): first + step} for step in range(count))
        tails = [Tail(variable, self.start, frame) for frame in frames]
        spend(len(tails))
        if not all(tail._has_values(body) for tail in tails):
            return Envelope()
        return plus([tail.of(body) for tail in tails])

    def _moving_away(self, total: sp.Expr) -> Envelope | None:
        """One whose whole range moves on is at most the tail of its body."""
        body, inner, lower, upper = peel(total)
        line = linear_in(lower, self.variable)
        if line is None or not (speed := self._value(line[0])) > 0:
            return None
        if upper is not sp.oo and not self.range(sp.expand_mul(upper - lower))[0] >= 0:
            return None
        later = Tail(inner, self._value(lower), self.frame)
        terms = later.of(body)
        if not (size := later.bound(body, discrete=isinstance(total, sp.Sum))).is_finite():
            return None
        return (
            terms
            if terms.vanishes
            else Envelope(terms.sign, high=size, fast=above(terms.fast * speed))
        )

    def _running_total(self, total: sp.Expr) -> Envelope:
        """Its value at the start, and all that it can gain as its limits move."""
        body, inner, lower, upper = peel(total)
        variable, is_sum = self.variable, isinstance(total, sp.Sum)
        if not is_sum:
            if _slope(upper, variable) is None or _slope(lower, variable) is None:
                return Envelope()
            step = self.of(differentiated(total, variable))
        elif depends(lower, variable) or depends(upper - variable, variable):
            return Envelope()
        else:
            count = max(ar.floor(self._value(upper - lower)) + 1, ar.ZERO)
            later = Tail(inner, self._value(lower) + count, self.frame)
            step = later.of(body) if later._has_values(body) else Envelope()
        if not (step.vanishes or step.high.is_finite() and step.fast.is_finite()):
            return Envelope()
        value = ar.ball(self._value(total))
        if step.vanishes:
            return constant(value)
        if step.fast < 0:
            gain = step.high / -(step.fast.expm1() if is_sum else step.fast)
            return constant(value + arb(0, above(gain)))
        rate = largest(step.fast, above(1 / (abs(ar.ball(self.start)) + 1)))
        gain = step.high / (-(-rate).expm1() if is_sum else rate)
        return Envelope(high=above(abs(value) + gain), fast=rate)

    def _total_further_on(self, total: sp.Expr) -> Envelope | None:
        """For terms H(variable + index) P(index) Q(variable), as a column of N has."""
        body, inner, lower, upper = peel(total)
        parts = _along_diagonals(body, self.variable, inner, lower)
        if parts is None or not (upper is sp.oo or self._value(upper - lower) >= 0):
            return None
        if parts[0] == 1:
            return self.of(parts[2] * total.func(parts[1], (inner, lower, upper)))
        (joint, own, outside), later = parts, Tail(inner, self._value(lower), self.frame)
        if not (self._has_values(joint) and self._has_values(outside) and later._has_values(own)):
            return None
        first = self.of(joint)
        terms = times(first, later.of(own))
        if not (terms.vanishes or terms.fast < 0):
            return None
        if terms.vanishes:
            return terms
        size = terms.high / -(terms.fast.expm1() if isinstance(total, sp.Sum) else terms.fast)
        return times(Envelope(terms.sign, high=above(size), fast=first.fast), self.of(outside))

    def _falling_total(self, total: sp.Expr) -> Envelope:
        """A total of positive terms, none of which rises, as an annuity does not with age."""
        known = []
        for symbol in sorted(free_symbols(total), key=str):
            value = self._value(symbol)
            known += [symbol > 1] if value > 1 else [symbol >= 0] if value >= 0 else []
        if not _never_rises(total, self.variable, Domain().given(*known)):
            return Envelope()
        return between(arb(0), above(self._value(total)))


@lru_cache(maxsize=256)
def _never_rises(total: sp.Expr, variable: sp.Symbol, domain: Domain) -> bool:
    body, _, lower, upper = peel(total)
    slope, inside = _slope(body, variable), domain.inside(total)
    if slope is None or body.has(OfAge, sp.Sum, sp.Integral):
        return False
    return (
        (upper is sp.oo or domain.nonnegative(upper - lower))
        and all(inside.positive(power.base) for power in _divisors(body, variable))
        and inside.nonnegative(body)
        and inside.nonnegative(-slope)
    )


@lru_cache(maxsize=256)
def _along_diagonals(
    body: sp.Expr, variable: sp.Symbol, inner: sp.Symbol, lower: sp.Expr
) -> tuple[sp.Expr, sp.Expr, sp.Expr] | None:
    """Its factors in both, at the first index, if only their sum counts; and those in each."""
    outside, varying = split_constant(body, inner)
    own, joint = split_constant(varying, variable)
    first = replace_free(joint, {inner: lower})
    moved = replace_free(first, {variable: variable + inner - lower})
    is_alike = moved == joint or (not joint.has(*TOTALS) and moved.expand() == joint.expand())
    return (first, own, outside) if is_alike else None
