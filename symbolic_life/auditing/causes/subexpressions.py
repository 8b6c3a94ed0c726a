"""The parts of an expression that a computer of tables might have written down on the way.

A part is a product of powers, so that it is found however the factors were grouped or named:
λ^4 is a part of log(g)^4 · S/24 · c^(4x).
"""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum
from functools import lru_cache
from itertools import combinations
from math import factorial, gcd

import sympy as sp

from ...algebra.domain import Domain
from ...algebra.functions import free_symbols, peel, rebuilt, replace_free
from ...model.interest import INTEREST_SYMBOLS, rate_of_discount
from ...model.quantities import Quantity, Setting, annuity_due, endowment, insurance

Powers = tuple[tuple[sp.Expr, sp.Expr], ...]
_ACCUMULATIONS = (sp.Sum, sp.Integral, sp.Product)
_MOST_FACTORS = 5
_MOST_TERMS, _LAST_TERM = 6, 130


class Route(Enum):
    """How a quantity may have been worked out."""

    DIRECT = "by its definition: a premium as A/ä"
    ANNUITIES = "from annuities alone: A as 1 - dä"
    TERMS = "term by term"
    RATE = "at the rate that a rounded v or δ implies"


@dataclass(frozen=True)
class Part:
    """`variable` is that of the sum over which the part varies, if it does."""

    powers: Powers
    coefficient: sp.Expr
    is_inside: bool
    variable: sp.Symbol | None = None
    route: Route = Route.DIRECT

    @property
    def product(self) -> sp.Expr:
        return sp.Mul(*(base**power for base, power in self.powers))

    @property
    def expression(self) -> sp.Expr:
        return self.coefficient * self.product


@lru_cache(maxsize=1024)
def opened(expression: sp.Expr, route: Route) -> sp.Expr:
    """Short sums written out, and quantities put as their definitions.

    An endless sum whose terms are to be rounded is cut at the end of life, as its tail
    could not be bounded.
    """
    if route is Route.ANNUITIES and isinstance(expression, insurance | endowment):
        x, n, rate = expression.status, expression["n"], expression["i"]
        if expression in (insurance(x, i=rate), endowment(x, n, rate)):
            return 1 - rate_of_discount(rate) * annuity_due(x, n, i=rate)
    if isinstance(expression, Quantity):
        if not type(expression).signature.get("i"):
            return expression
        whole = Domain(integers=free_symbols(expression) - set(INTEREST_SYMBOLS.values()))
        defined = expression.definition(Setting(whole, expression.atoms(sp.Symbol)))
        if defined.has(sp.Integral) or defined.has(sp.Sum) and route is not Route.TERMS:
            return expression
        return opened(defined, route)
    if isinstance(expression, sp.Sum):
        body, variable, lower, upper = peel(expression)
        if route is Route.TERMS:
            return sp.Sum(body, (variable, lower, _LAST_TERM if upper is sp.oo else upper))
        if lower.is_Integer and upper.is_Integer and 0 <= upper - lower < _MOST_TERMS:
            terms = (replace_free(body, {variable: sp.Integer(k)}) for k in range(lower, upper + 1))
            return sp.Add(*(opened(term, route) for term in terms))
    if expression.is_Add or expression.is_Mul or expression.is_Pow:
        return expression.func(*(opened(part, route) for part in expression.args))
    return expression


@lru_cache(maxsize=4096)
def _power(factor: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """c^(4x) as the fourth power of c^x."""
    base, exponent = factor.as_base_exp()
    count, rest = exponent.as_content_primitive()
    if rest.could_extract_minus_sign():
        count, rest = -count, -rest
    return (factor, count) if count == 1 else (base**rest, count)


def _inner(expression: sp.Basic) -> list[sp.Expr]:
    if isinstance(expression, _ACCUMULATIONS):
        return [peel(expression)[0]]
    if isinstance(expression, sp.Piecewise | sp.Derivative | sp.Subs):
        return []
    return [part for part in expression.args if isinstance(part, sp.Expr)]


def parts_of(
    expression: sp.Expr, bound: tuple[sp.Symbol, ...] = (), is_inside: bool = False
) -> Iterator[Part]:
    """`is_inside` says that a part lies within a sum or a quantity, and so is dear to vary."""
    coefficient, rest = expression.as_coeff_Mul(rational=True)
    factors = [factor for factor in sp.Mul.make_args(rest) if not factor.is_Rational]
    steady = [factor for factor in factors if free_symbols(factor).isdisjoint(bound)]
    for chosen in _choices(steady):
        powers = tuple(map(_power, chosen))
        is_whole = all(power.is_Integer for _, power in powers)
        degree = gcd(*(int(power) for _, power in powers)) if is_whole else 1
        usual = sp.Rational(1, factorial(degree)) if degree <= 12 else sp.S.One
        for multiple in dict.fromkeys([sp.S.One, abs(coefficient), usual]):
            yield Part(powers, multiple, is_inside)
        degree *= -1 if all(power < 0 for _, power in powers) else 1
        if degree != 1:
            yield Part(tuple((base, power / degree) for base, power in powers), sp.S.One, is_inside)
    varying = [factor for factor in factors if factor not in steady and not factor.is_Symbol]
    for chosen in _choices(varying) if len(bound) == 1 and not rest.is_Add else ():
        yield Part(tuple(map(_power, chosen)), sp.S.One, True, bound[0], Route.TERMS)
    for factor in factors:
        variables = (peel(factor)[1],) if isinstance(factor, _ACCUMULATIONS) else ()
        is_dear = is_inside or isinstance(factor, (Quantity, *_ACCUMULATIONS))
        for part in _inner(factor):
            yield from parts_of(part, bound + variables, is_dear)


def _choices(factors: list[sp.Expr]) -> Iterator[tuple[sp.Expr, ...]]:
    count = len(factors)
    for size in range(1, count + 1):
        if count <= _MOST_FACTORS or size <= 2 or size >= count - 1:
            yield from combinations(factors, size)


@lru_cache(maxsize=4096)
def scaled(expression: sp.Expr, powers: Powers, ratio: sp.Expr) -> sp.Expr:
    """The expression with a part multiplied by `ratio` wherever it, or a power of it, occurs."""
    factors = {factor: _power(factor) for factor in sp.Mul.make_args(expression)}
    present = dict(factors.values())
    times = {present.get(base, sp.S.Zero) / power for base, power in powers}
    count = times.pop()
    taken = {base for base, _ in powers} if count.is_Integer and count and not times else set()
    kept = [
        factor if base in taken else _scaled_within(factor, powers, ratio)
        for factor, (base, _) in factors.items()
    ]
    if not taken and kept == list(factors):
        return expression
    return sp.Mul(*kept, ratio**count if taken else 1)


def _scaled_within(factor: sp.Expr, powers: Powers, ratio: sp.Expr) -> sp.Expr:
    changed = {part: scaled(part, powers, ratio) for part in _inner(factor)}
    if all(old == new for old, new in changed.items()):
        return factor
    if isinstance(factor, _ACCUMULATIONS):
        body, *limits = peel(factor)
        return factor.func(changed[body], tuple(limits))
    return rebuilt(factor, [changed.get(part, part) for part in factor.args])
