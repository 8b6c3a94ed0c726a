"""The sign of an expression, from facts such as `c > 1` that SymPy's assumptions cannot hold."""

from collections.abc import Callable, Iterator
from functools import cache, cached_property, lru_cache, reduce

import sympy as sp

from .balls import sign_at
from .functions import (
    Attained,
    Hazard,
    Living,
    Provided,
    Survivors,
    free_parts,
    free_symbols,
    linear_in,
    replace_free,
    replace_parts,
)
from .rational import factored

Signs = frozenset[int]
POSITIVE, ZERO, NEGATIVE = frozenset({1}), frozenset({0}), frozenset({-1})
NONNEGATIVE, NONPOSITIVE, NONZERO = POSITIVE | ZERO, NEGATIVE | ZERO, POSITIVE | NEGATIVE
ANY = NONZERO | ZERO
_DEPTH = 3
_LARGEST_TO_FACTOR = 60


@cache
def signs_of_product(left: Signs, right: Signs) -> Signs:
    return frozenset(a * b for a in left for b in right)


@cache
def signs_of_sum(left: Signs, right: Signs) -> Signs:
    if any(a * b < 0 for a in left for b in right):
        return ANY
    return frozenset(a or b for a in left for b in right)


def _settled(signs: Signs) -> bool:
    return len(signs) == 1


def _sign_of_constant(constant: sp.Expr) -> Signs:
    if constant.is_Number:
        if constant is sp.nan:
            return ANY
        size = constant.p if constant.is_Rational else constant
        return POSITIVE if size > 0 else NEGATIVE if size < 0 else ZERO
    sign = sign_at(constant)
    return ANY if sign is None else frozenset({sign})


@lru_cache(maxsize=8192)
def _coefficients(total: sp.Expr) -> dict[sp.Expr, sp.Expr]:
    return {term: size for term, size in total.as_coefficients_dict().items() if term != 1}


@lru_cache(maxsize=8192)
def _rearranged(total: sp.Expr) -> tuple[sp.Expr, ...]:
    if sp.count_ops(total) > _LARGEST_TO_FACTOR:
        return ()
    return tuple(other for other in (factored(total), sp.expand_mul(total)) if other != total)


@lru_cache(maxsize=2048)
def _forms(fact: sp.Expr) -> tuple[tuple[sp.Expr, sp.Expr], ...]:
    """As it is stated and multiplied out, each with its opposite."""
    return tuple((form, -form) for form in dict.fromkeys([fact, sp.expand_mul(fact)]))


class SignSolver:
    """A bounded search. What it cannot show, it leaves open.

    Each answer holds at the points where the facts hold and the expression has a real value.
    A node that `_by_shape` does not list may have any sign.
    """

    def __init__(
        self, facts: list[tuple[sp.Expr, Signs]], is_integer: Callable[[sp.Expr], bool]
    ) -> None:
        self._is_integer = is_integer
        self._stated: dict[sp.Expr, Signs] = {}
        self._found: dict[tuple[sp.Expr, int], Signs] = {}
        for stated, signs in facts:
            for expression, opposite in _forms(stated):
                self._state(expression, signs)
                self._state(opposite, signs_of_product(NEGATIVE, signs))
                for side in (1, -1):
                    if signs == {side} and is_integer(expression):
                        self._state(side * expression - 1, NONNEGATIVE)
        self._nonnegative = [(e, s) for e, s in self._stated.items() if s <= NONNEGATIVE]

    def _state(self, expression: sp.Expr, signs: Signs) -> None:
        self._stated[expression] = (self._stated.get(expression, ANY) & signs) or signs

    def signs(self, expression: sp.Expr, depth: int = _DEPTH) -> Signs:
        key = (expression, depth)
        if key not in self._found:
            self._found[key] = ANY  # a question that leads back to itself has no answer
            signs = self._stated.get(expression, ANY)
            try:
                for found in self._evidence(expression, depth):
                    signs = (signs & found) or signs
                    if _settled(signs):
                        break
            except BaseException:
                del self._found[key]
                raise
            self._found[key] = signs
        return self._found[key]

    def _evidence(self, expression: sp.Expr, depth: int) -> Iterator[Signs]:
        if not isinstance(expression, sp.Expr):
            return
        if not free_symbols(expression):
            yield _sign_of_constant(expression)
        yield self._by_shape(expression, depth)
        if depth == 0:
            return
        if expression.is_Add or expression.is_Symbol:
            yield from self._by_facts(expression, depth - 1)
        if expression.is_Add and depth >= _DEPTH - 1:
            yield from self._by_rewriting(expression, depth - 1)

    def _by_shape(self, expression: sp.Expr, depth: int) -> Signs:
        def of(part: sp.Expr) -> Signs:
            return self.signs(part, depth)

        if expression.is_Mul:
            return reduce(signs_of_product, map(of, expression.args))
        if expression.is_Add:
            return reduce(signs_of_sum, map(of, expression.args))
        if expression.is_Pow:
            return self._of_power(of(expression.base), expression.exp, depth)
        if isinstance(expression, sp.exp):
            # The normal form writes b^a as exp(a log b), also where b may be 0.
            bases = (log.args[0] for log in free_parts(expression, sp.log))
            return NONNEGATIVE if any(0 in of(base) for base in bases) else POSITIVE
        if isinstance(expression, sp.erfc | sp.cosh):
            return POSITIVE
        if isinstance(expression, sp.log):
            return of(expression.args[0] - 1)
        if isinstance(
            expression, sp.erf | sp.atan | sp.sinh | sp.tanh | sp.sign | Attained | Provided
        ):
            return of(expression.args[0])
        if isinstance(expression, sp.Abs):
            return frozenset(abs(sign) for sign in of(expression.args[0]))
        if isinstance(expression, sp.uppergamma | sp.expint | sp.gamma):
            return POSITIVE if of(expression.args[-1]) == POSITIVE else ANY
        if isinstance(expression, sp.factorial):
            return POSITIVE if of(expression.args[0]) <= NONNEGATIVE else ANY
        if isinstance(expression, Survivors | Hazard):
            return NONNEGATIVE
        if isinstance(expression, Living | sp.floor | sp.ceiling):
            inner = of(expression.args[0])
            rounds_away = isinstance(expression, sp.ceiling) and inner == POSITIVE
            return inner if rounds_away else inner | ZERO
        if isinstance(expression, sp.Min | sp.Max):
            pick = min if isinstance(expression, sp.Min) else max
            return reduce(
                lambda left, right: frozenset(pick(a, b) for a in left for b in right),
                map(of, expression.args),
            )
        return ANY

    def _of_power(self, base: Signs, exponent: sp.Expr, depth: int) -> Signs:
        if base == POSITIVE:
            return POSITIVE
        if exponent.is_Integer:
            signs = frozenset(sign ** abs(int(exponent) % 2 + 2) for sign in base)
        elif base <= NONNEGATIVE or exponent.is_Rational:
            signs = NONNEGATIVE
        else:
            return ANY if 0 in base else NONZERO
        return (signs - ZERO or ANY) if self.signs(exponent, depth) == NEGATIVE else signs

    def _by_facts(self, expression: sp.Expr, depth: int) -> Iterator[Signs]:
        """Cancel one term against a known fact, and ask about the rest."""
        terms = _coefficients(expression)
        for fact, fact_signs in self._nonnegative:
            ratios = {
                terms[term] / coefficient
                for term, coefficient in _coefficients(fact).items()
                if term in terms
            }
            for ratio in sorted(ratios):
                part = fact_signs if ratio > 0 else signs_of_product(NEGATIVE, fact_signs)
                yield signs_of_sum(part, self.signs(expression - ratio * fact, depth))

    def _by_rewriting(self, total: sp.Expr, depth: int) -> Iterator[Signs]:
        # Under a sum or an integral, the larger of two may be another one in each term.
        for extreme in free_parts(total, sp.Min, sp.Max):
            cases = (replace_parts(total, {extreme: argument}) for argument in extreme.args)
            yield frozenset().union(*(self.signs(case, depth + 1) for case in cases))
            return
        if self._is_integer(total):
            for side in (1, -1):
                if self.signs(total + side, 0) == {side}:
                    yield frozenset({0, side})
        if len(total.args) == 2:
            yield self._by_logarithms(total.args[0], total.args[1], depth)
        for other in _rearranged(total):
            yield self.signs(other, depth)
        if len(total.args) > 2 and depth >= _DEPTH - 1:
            yield from self._by_bounds(total, depth)
        if depth >= _DEPTH - 1:
            yield from self._by_ends(total, depth)

    def _by_ends(self, total: sp.Expr, depth: int) -> Iterator[Signs]:
        """What is linear in a symbol between two bounds is a weighted mean of its values there."""
        for symbol, (low, low_weight), (high, high_weight) in self._ranges:
            if linear_in(total, symbol) is not None:
                at_low, at_high = (replace_free(total, {symbol: end}) for end in (low, high))
                ends = [self.signs(at_low, depth), self.signs(at_high, depth)]
                weighted = signs_of_sum(
                    signs_of_product(ends[0], high_weight), signs_of_product(ends[1], low_weight)
                )
                # A weight that may be 0 allows 0; only where the bounds meet are both 0.
                is_settled = ends[0] == ends[1] and _settled(ends[0])
                yield (
                    ends[0]
                    if is_settled
                    else weighted
                    if POSITIVE in (low_weight, high_weight)
                    else weighted | ends[0]
                )

    @cached_property
    def _ranges(self) -> list[tuple[sp.Symbol, tuple[sp.Expr, Signs], tuple[sp.Expr, Signs]]]:
        """A symbol, and its two bounds, each with the signs of the distance from it."""
        bounds: dict[tuple[sp.Symbol, int], list[tuple[sp.Expr, Signs]]] = {}
        for fact, signs in self._nonnegative:
            for symbol in sorted(free_symbols(fact), key=str):
                line = linear_in(fact, symbol)
                if line is not None and line[0] in (1, -1):
                    bounds.setdefault((symbol, int(line[0])), []).append(
                        (-line[0] * line[1], signs)
                    )
        return [
            (symbol, low, high)
            for (symbol, side), lows in bounds.items()
            for low in lows[-1:] * (side == 1)
            for high in bounds.get((symbol, -1), [])[-1:]
        ]

    def _by_bounds(self, total: sp.Expr, depth: int) -> Iterator[Signs]:
        """b - a + a e^x is at least b, since a factor above 1 only adds to a positive term."""
        signs = [self.signs(term, 1) for term in total.args]
        for side in (1, -1) if all(s in (POSITIVE, NEGATIVE) for s in signs) else ():
            bound = sp.S.Zero
            for term, sign in zip(total.args, signs, strict=True):
                spare = NONNEGATIVE if sign == {side} else NONPOSITIVE
                bound += sp.Mul(
                    *(
                        f
                        for f in sp.Mul.make_args(term)
                        if f.is_Number
                        or self.signs(f, 1) != POSITIVE
                        or not self.signs(f - 1, depth) <= spare
                    )
                )
            if bound != total:
                yield signs_of_sum(self.signs(bound, 1), frozenset({0, side}))

    def _by_logarithms(self, first: sp.Expr, second: sp.Expr, depth: int) -> Signs:
        """For positive a and b, a - b has the sign of log a - log b."""
        if self.signs(first, depth) != POSITIVE:
            first, second = second, first
        if self.signs(first, depth) != POSITIVE or self.signs(second, depth) != NEGATIVE:
            return ANY
        ratio = first / -second
        logarithm = sp.S.Zero
        for factor in sp.Mul.make_args(ratio):
            base, exponent = factor.as_base_exp()
            if self.signs(base, depth) != POSITIVE:
                return ANY
            logarithm += exponent * sp.log(base)
        return self.signs(sp.factor_terms(logarithm), depth)
