"""The values of one symbol that satisfy one equation."""

from dataclasses import dataclass
from itertools import pairwise

import sympy as sp

from ...algebra.derivatives import derivative
from ...algebra.domain import Domain
from ...algebra.functions import TOTALS, depends, replace_free
from ...algebra.normal import as_ordinary, normal
from ...algebra.rational import factored
from ...algebra.regularity import STEPWISE
from ...algebra.roots import root
from ...algebra.sums_and_integrals import has_formal_parts
from ...algebra.work import at_most
from ...errors import EvaluationError, InputError
from ...hooks import plain
from ...numeric.evaluate import enclose, holds
from ..equations_given import only_solution
from ..proof import signs_of

_HIGHEST_DEGREE = 200
_MOST_SCANNED_ROOTS = 4
_STEPS = [
    sp.Rational(step) * sp.Integer(10) ** power for power in range(-7, 7) for step in (1, 2, 5)
]
_SCANNED = sorted(
    {0, *_STEPS, *(-s for s in _STEPS), *(1 + side * s for s in _STEPS[9:21] for side in (1, -1))}
)


@dataclass(frozen=True)
class Roots:
    """With `is_complete`, it is shown that the domain holds no others, unless `divisor` is 0."""

    values: list[sp.Expr]
    is_complete: bool = True
    divisor: sp.Expr = sp.S.One


def roots(difference: sp.Expr, symbol: sp.Symbol, domain: Domain) -> Roots:
    """Where a difference with nothing named in it is 0. Raises InputError if they are not found."""
    reduced = normal(difference, domain)
    if not (has_formal_parts(reduced) or reduced.has(*TOTALS)):
        top, bottom = sp.fraction(factored(reduced))
        factors = (
            f.as_base_exp()[0] if f.is_Pow and f.exp.is_Integer else f
            for f in sp.Mul.make_args(top)
        )
        found = [
            _of_factor(f, symbol, domain)
            for f in factors
            if depends(f, symbol) and not domain.nonzero(f)
        ]
        if None not in found:
            values = dict.fromkeys(value for some in found if some for value in some)
            within = domain.given(sp.Ne(bottom, 0))
            kept = [value for value in values if _is_admissible(value, symbol, within)]
            divisors = [f for f in sp.Mul.make_args(top) if not depends(f, symbol)]
            divisors += [sp.denom(value) for value in kept]
            ordered = sorted(kept) if all(value.is_comparable for value in kept) else kept
            return Roots(ordered, divisor=as_ordinary(sp.Mul(*divisors)))
    if difference.free_symbols != {symbol}:
        raise InputError(f"a given cannot be solved for {symbol} while other symbols have no value")
    return _by_scanning(difference, symbol, domain)


def _of_factor(factor: sp.Expr, symbol: sp.Symbol, domain: Domain) -> list[sp.Expr] | None:
    needs: list[sp.Basic] = []
    value = only_solution(factor, sp.S.Zero, symbol, domain, needs)
    if value is not None and all(map(domain.implies, needs)):
        return [value]
    polynomial = factor.as_poly(symbol) if factor.is_polynomial(symbol) else None
    if polynomial is not None and polynomial.degree() == 1:
        return [factored(-polynomial.nth(0) / polynomial.nth(1))]
    if (
        polynomial is None
        or polynomial.domain not in (sp.ZZ, sp.QQ)
        or polynomial.degree() > _HIGHEST_DEGREE
    ):
        return None
    if polynomial.degree() == 2:
        a, b, c = polynomial.all_coeffs()
        gap = b**2 - 4 * a * c
        return (
            [(-b + side * sp.sqrt(gap)) / (2 * a) for side in (-sp.sign(a), sp.sign(a))]
            if gap >= 0
            else []
        )
    # It is irreducible, so its roots are simple and irrational.
    own = sp.Symbol("z")
    ranges = polynomial.intervals(eps=sp.Rational(1, 1000))
    return [root(factor.xreplace({symbol: own}), own, *ends) for ends, _ in ranges]


def _is_admissible(value: sp.Expr, symbol: sp.Symbol, domain: Domain) -> bool:
    if value.free_symbols:
        return not any(
            domain.without(symbol).implies(~c) for c in domain.replaced({symbol: value}).conditions
        )
    if (
        symbol in domain.integers
        and holds(sp.Eq(symbol, sp.floor(symbol)), {symbol: value}) is False
    ):
        return False
    own = (c for c in domain.conditions if c.free_symbols == {symbol})
    return all(holds(condition, {symbol: value}) is not False for condition in own)


def _by_scanning(difference: sp.Expr, symbol: sp.Symbol, domain: Domain) -> Roots:
    """Each change of sign between round numbers; there is but one if the slope keeps its sign."""
    signs = {}
    for point in map(sp.Rational, _SCANNED):
        try:
            with at_most(3000):
                is_inside = _is_admissible(point, symbol, Domain(domain.conditions))
                value = (
                    enclose(difference, {symbol: point}, 64, shortcuts=True) if is_inside else None
                )
        except EvaluationError:
            continue
        if value is not None and (value > 0 or value < 0 or value == 0):
            signs[point] = int(value > 0) - int(value < 0)
    if any(signs[a] == signs[b] == 0 for a, b in pairwise(signs)):
        raise InputError(f"the givens leave {plain(symbol)} open: a whole range of values fits")
    own = sp.Dummy("z")
    function = replace_free(difference, {symbol: own})
    values = [point for point, sign in signs.items() if sign == 0]
    values += [root(function, own, a, b) for a, b in pairwise(signs) if signs[a] * signs[b] < 0]
    if len(values) > _MOST_SCANNED_ROOTS:
        raise InputError(f"many values of {plain(symbol)} fit the givens: assume a range for it")
    if not values or symbol in domain.integers:
        raise InputError(f"no value of {plain(symbol)} was found that satisfies the givens")
    try:
        slopes = signs_of(derivative(difference, symbol, 1, domain), domain)
    except EvaluationError:
        return Roots(values, False)
    has_steps = any(depends(part, symbol) for part in difference.atoms(*STEPWISE, sp.Piecewise))
    return Roots(values, not ({-1, 1} <= slopes or has_steps) and len(values) == 1)
