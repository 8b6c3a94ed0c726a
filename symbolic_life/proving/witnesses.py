"""Exact arguments that a rule may point to, each verified here from the mathematics alone.

A witness says `old` may be replaced by `new`. `holds` is given the domain where `old` stands.
"""

from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from typing import Any

import sympy as sp

from ..algebra.antiderivatives import increment
from ..algebra.convergence import converges, has_values
from ..algebra.domain import Domain
from ..algebra.functions import depends, differentiated, free_symbols, peel, replace_free
from ..algebra.limits import NoLimit, limit
from ..algebra.normal import is_zero, normal
from ..algebra.rational import factored
from ..algebra.regularity import is_smooth
from ..algebra.tidy import tidy
from .proof import is_identity, signs_of

Range = tuple[sp.Symbol, sp.Expr, sp.Expr]


@dataclass(frozen=True)
class Witness:
    old: sp.Expr
    new: sp.Expr

    def mapped(self, change: Callable[[Any], Any]) -> "Witness":
        values = {f.name: getattr(self, f.name) for f in fields(self)}
        return replace(self, **{n: change(v) for n, v in values.items() if isinstance(v, sp.Basic)})

    def holds(self, domain: Domain) -> bool:
        raise NotImplementedError


@dataclass(frozen=True)
class Identity(Witness):
    """The difference reduces to 0. It spares the checker the rest of a long expression."""

    def holds(self, domain: Domain) -> bool:
        return is_identity(self.old, self.new, domain)


@dataclass(frozen=True)
class Supposed(Witness):
    """A premise. The step that uses it is `assumed`, and no more than that."""

    def holds(self, domain: Domain) -> bool:
        return True


@dataclass(frozen=True)
class Negligible(Witness):
    """The claim of a cut power series: what it leaves out is of `order` in `variable`."""

    variable: sp.Symbol
    order: int

    def holds(self, domain: Domain) -> bool:
        return False  # it is no equality; the checker measures it instead


@dataclass(frozen=True)
class Cited(Witness):
    """The result of another derivation, at these values of its symbols.

    That derivation is proved, is an equality, and has all of its conditions met here.
    """

    derivation: Any
    values: sp.Dict

    def mapped(self, change: Callable[[Any], Any]) -> "Cited":
        values = sp.Dict({symbol: change(value) for symbol, value in self.values.items()})
        return Cited(change(self.old), change(self.new), self.derivation, values)

    def holds(self, domain: Domain) -> bool:
        source, values = self.derivation, dict(self.values)

        def here(expression: Any) -> Any:
            return replace_free(source.basis.unfold(expression, source.domain), values)

        needed = source.domain.replaced(source.basis.values)
        used = sp.Tuple(source.start, source.result).free_symbols | source.basis.symbols
        for _ in needed.conditions:  # n > m leads to what is known of m
            used = used.union(*(c.free_symbols for c in needed.conditions if c.free_symbols & used))
        conditions = [c for c in needed.conditions if c.free_symbols <= used]
        return (
            source.relation == "="
            and source.status == "proved"
            and all(domain.implies(here(condition)) for condition in conditions)
            and all(domain.integer(values.get(s, s)) for s in needed.integers & used)
            and is_identity(here(source.start), self.old, domain)
            and is_identity(here(source.result), self.new, domain)
        )


@dataclass(frozen=True)
class Antiderivative(Witness):
    """`primitive` differentiates back to the integrand, is smooth, and rises by `new`.

    Its finite limits at both ends also show that the integral converges.
    """

    primitive: sp.Expr

    def holds(self, domain: Domain) -> bool:
        if not isinstance(self.old, sp.Integral):
            return False
        body, variable, lower, upper = peel(self.old)
        inside = domain.inside(self.old)
        if not is_smooth(self.primitive, variable, inside):
            return False
        try:
            rise = increment(self.primitive, variable, lower, upper, domain)
        except NoLimit:
            return False
        return is_zero(differentiated(self.primitive, variable) - body, inside) and is_zero(
            rise - self.new, domain
        )


@dataclass(frozen=True)
class ChangeOfVariable(Witness):
    """`new` is an integral in u = `mapping`(t), a smooth and monotone function.

    Either integral then converges if the other does.
    """

    mapping: sp.Expr

    def holds(self, domain: Domain) -> bool:
        constant, integral = self.new.as_independent(sp.Integral, as_Add=False)
        if not (isinstance(self.old, sp.Integral) and isinstance(integral, sp.Integral)):
            return False
        body, t, lower, upper = peel(self.old)
        new_body, u, new_lower, new_upper = peel(integral)
        inside, slope = domain.inside(self.old), differentiated(self.mapping, t)
        is_captured = depends(body, u) or depends(sp.Tuple(constant, new_body, lower, upper), t)
        if is_captured or not is_smooth(self.mapping, t, inside):
            return False
        if len(signs_of(factored(slope), inside) - {0}) != 1:
            return False
        inward = -1 if upper is not sp.oo and domain.negative(upper - lower) else 1
        try:
            ends = [
                limit(self.mapping, t, lower, domain, inward),
                limit(self.mapping, t, upper, domain, -inward),
            ]
        except NoLimit:
            return False
        pulled_back = constant * replace_free(new_body, {u: self.mapping}) * slope
        return any(
            all(_same(a, b, domain) for a, b in zip(ends, limits, strict=True))
            and is_zero(body - side * pulled_back, inside)
            for side, limits in ((1, (new_lower, new_upper)), (-1, (new_upper, new_lower)))
        )


def _same(first: sp.Expr, second: sp.Expr, domain: Domain) -> bool:
    if first in (sp.oo, -sp.oo) or second in (sp.oo, -sp.oo):
        return bool(first == second)
    return is_zero(first - second, domain)


@dataclass(frozen=True)
class Interchange(Witness):
    """Two sums in the other order. One is finite, and the inner one converges for each term."""

    def holds(self, domain: Domain) -> bool:
        outer, inner = _nested(self.old), _nested(self.new)
        if outer is None or inner is None:
            return False
        (body, first, second), (swapped, new_first, new_second) = outer, inner
        if (first, second) != (new_second, new_first) or first[2] is sp.oo:
            return False
        limits = sp.Tuple(*first[1:], *second[1:])
        if first[1] is -sp.oo or {first[0], second[0]} & free_symbols(limits):
            return False
        inside = domain.between(*first, discrete=True)
        is_finite = converges(sp.Sum(body, second), inside) or _ratio_test(body, second, inside)
        return is_finite and is_zero(body - swapped, inside.between(*second, discrete=True))


def _nested(total: sp.Expr) -> tuple[sp.Expr, Range, Range] | None:
    """The body and both ranges of c·Σ f·Σ g."""
    constant, total = total.as_independent(sp.Sum, as_Add=False)
    if not isinstance(total, sp.Sum):
        return None
    body, *first = peel(total)
    factor, inner = body.as_independent(sp.Sum, as_Add=False)
    if not isinstance(inner, sp.Sum):
        return None
    body, *second = peel(inner)
    if depends(constant * factor, second[0]) or depends(constant, first[0]):
        return None
    return constant * factor * body, peel(total)[1:], peel(inner)[1:]


def _ratio_test(term: sp.Expr, run: Range, domain: Domain) -> bool:
    index = run[0]
    if run[1] is -sp.oo:
        return False
    inside = domain.between(*run, discrete=True)
    ratio = normal(replace_free(term, {index: index + 1}) / term, inside)
    try:
        end = limit(factored(ratio), index, sp.oo, domain)
    except NoLimit:
        return False
    return domain.positive(1 - end) and domain.positive(1 + end)


@dataclass(frozen=True)
class Induction(Witness):
    """A sum or product has the closed form `new`: true of no terms, and kept by adding one.

    `new` must have a value at every count on the way, or a step would say nothing.
    """

    count: sp.Symbol

    def holds(self, domain: Domain) -> bool:
        if not isinstance(self.old, sp.Sum | sp.Product):
            return False
        body, index, lower, upper = peel(self.old)
        n = self.count
        if depends(body, n) or depends(lower, n) or depends(upper - n, n):
            return False
        empty = n - upper + lower - 1
        if not (domain.integer(n - empty) and domain.nonnegative(n - empty)):
            return False
        neutral = 0 if isinstance(self.old, sp.Sum) else 1
        added = replace_free(body, {index: upper + 1})
        grown = self.new + added if neutral == 0 else self.new * added
        every = domain.without(n).given(n >= empty, integers=[n] if domain.integer(empty) else [])
        if not has_values(self.new, n, every):
            return False
        return is_zero(replace_free(self.new, {n: empty}) - neutral, domain.without(n)) and is_zero(
            replace_free(self.new, {n: n + 1}) - grown, every
        )


@dataclass(frozen=True)
class Bound(Witness):
    """A witness that `old` is at most `new`."""


@dataclass(frozen=True)
class TermwiseBound(Bound):
    """Two sums over one range, of which the second converges and is the larger term by term."""

    def holds(self, domain: Domain) -> bool:
        constant, total = self.new.as_independent(sp.Sum, as_Add=False)
        if not (isinstance(total, sp.Sum) and isinstance(self.old, sp.Sum)):
            return False
        is_captured = any(depends(constant, index) for index in total.variables)
        if total.limits != self.old.limits or is_captured or not converges(total, domain):
            return False
        inside, small, large = domain.inside(total), self.old.function, constant * total.function
        ratio = tidy(large / small, inside)
        return inside.positive(small) and signs_of(ratio - 1, inside) <= {0, 1}


@dataclass(frozen=True)
class TaylorRemainder(Bound):
    """Lagrange's theorem for e^(-y) at y = `size` ≥ 0, after `count` terms."""

    size: sp.Expr
    count: sp.Expr

    def holds(self, domain: Domain) -> bool:
        if not (
            isinstance(self.old, sp.Abs)
            and domain.nonnegative(self.size)
            and domain.integer(self.count)
            and domain.positive(self.count)
        ):
            return False
        p = sp.Dummy("p")
        remainder = sp.exp(-self.size) - sp.Sum(
            (-self.size) ** p / sp.factorial(p), (p, 0, self.count - 1)
        )
        is_remainder = any(is_zero(self.old.args[0] - side * remainder, domain) for side in (1, -1))
        next_term = self.size**self.count / sp.factorial(self.count)
        return is_remainder and is_zero(self.new - next_term, domain)


def _knowing_ceilings(domain: Domain, expression: sp.Expr) -> Domain:
    ceilings = sorted(expression.atoms(sp.ceiling), key=sp.default_sort_key)
    below = (sp.Gt(c.args[0] + 1, c, evaluate=False) for c in ceilings)
    return domain.given(*below, *(sp.Ge(c, c.args[0], evaluate=False) for c in ceilings))


@dataclass(frozen=True)
class Truncation(Witness):
    """Two sums from one start agree term by term, and `old` has only zeros after `new` ends."""

    def holds(self, domain: Domain) -> bool:
        if not (isinstance(self.old, sp.Sum) and isinstance(self.new, sp.Sum)):
            return False
        (body, index, lower, upper), (kept, *limits) = peel(self.old), peel(self.new)
        end, domain = limits[2], _knowing_ceilings(domain, limits[2])
        if limits[:2] != [index, lower] or not domain.integer(end - lower):
            return False
        stop = end + 1
        count = stop - lower
        if isinstance(count, sp.Max):  # below max(0, c) is below c, for a count from 0 on
            count = sp.Max(*(set(count.args) - {0}))
        lasts = _ends_of(end) if count == stop - lower else _ends_of(count - 1, lower)
        if not domain.at_most(lower, stop) or not (
            upper is sp.oo
            or domain.at_most(lower, upper + 1)
            and any(domain.at_most(last, upper) for last in lasts)
        ):
            return False
        inside = domain.between(index, lower, sp.oo, discrete=True)
        return is_zero(body - kept, inside.given(*(index <= last for last in lasts))) and all(
            is_zero(body, inside.given(index >= last + 1)) for last in lasts if last != upper
        )


def _ends_of(end: sp.Expr, shift: sp.Expr = sp.S.Zero) -> list[sp.Expr]:
    """a - 1 and b - 1, for min(a, b) - 1."""
    stop = end + 1
    return [first - 1 + shift for first in (stop.args if isinstance(stop, sp.Min) else [stop])]


@dataclass(frozen=True)
class EitherSide(Witness):
    """The two are equal where `switch` is above 0, and also where it is not."""

    switch: sp.Expr

    def holds(self, domain: Domain) -> bool:
        sides = (self.switch > 0, self.switch <= 0)
        return all(is_identity(self.old, self.new, domain.given(side)) for side in sides)


@dataclass(frozen=True)
class Given(Witness):
    """`old` and `new` are one `formula`, in the left and in the right sides of these `equations`.

    No point can be drawn at which they hold, so the checker takes this step from its form alone.
    """

    formula: sp.Lambda
    equations: sp.Tuple

    def holds(self, domain: Domain) -> bool:
        sides = ([equation.args[side] for equation in self.equations] for side in (0, 1))
        values = (dict(zip(self.formula.variables, side, strict=True)) for side in sides)
        before, after = (replace_free(self.formula.expr, side) for side in values)
        return is_zero(before - self.old, domain) and is_zero(after - self.new, domain)
