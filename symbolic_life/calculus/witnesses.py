"""Exact arguments that a rule may point to, each verified here from the mathematics alone.

A witness says `old` may be replaced by `new`. `holds` is given the domain where `old` stands.
"""

from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from typing import Any

import sympy as sp

from ..algebra.antiderivatives import increment, is_smooth
from ..algebra.domain import Domain
from ..algebra.functions import depends, peel, replace_free
from ..algebra.limits import NoLimit, limit
from ..algebra.normal import is_zero, normal
from ..algebra.rational import factored
from ..algebra.tidy import tidy
from .proof import signs_of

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
        return is_zero(self.old - self.new, domain)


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
    """The result of another derivation, at these values of its symbols."""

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
        used = (source.start - source.result).free_symbols | source.basis.symbols
        conditions = [c for c in needed.conditions if c.free_symbols & used]
        return (
            source.relation == "="
            and source.status == "proved"
            and all(domain.implies(here(condition)) for condition in conditions)
            and all(domain.integer(values.get(s, s)) for s in needed.integers & used)
            and is_zero(here(source.start) - self.old, domain)
            and is_zero(here(source.result) - self.new, domain)
        )


@dataclass(frozen=True)
class Antiderivative(Witness):
    """`primitive` differentiates back to the integrand, is smooth, and rises by `new`."""

    primitive: sp.Expr

    def holds(self, domain: Domain) -> bool:
        body, variable, lower, upper = peel(self.old)
        inside = domain.inside(self.old)
        if not is_smooth(self.primitive, variable, inside):
            return False
        try:
            rise = increment(self.primitive, variable, lower, upper, domain)
        except NoLimit:
            return False
        return is_zero(self.primitive.diff(variable) - body, inside) and is_zero(
            rise - self.new, domain
        )


@dataclass(frozen=True)
class ChangeOfVariable(Witness):
    """`new` is an integral in u = `mapping`(t), a smooth and monotone function."""

    mapping: sp.Expr

    def holds(self, domain: Domain) -> bool:
        body, t, lower, upper = peel(self.old)
        constant, integral = self.new.as_independent(sp.Integral, as_Add=False)
        if not isinstance(integral, sp.Integral):
            return False
        new_body, u, new_lower, new_upper = peel(integral)
        inside, slope = domain.inside(self.old), self.mapping.diff(t)
        if depends(body, u) or not is_smooth(self.mapping, t, inside):
            return False
        if len(signs_of(factored(slope), inside) - {0}) != 1:
            return False
        try:
            ends = [
                limit(self.mapping, t, lower, domain, 1),
                limit(self.mapping, t, upper, domain, -1),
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
        if any(depends(end, first[0]) for end in second[1:]):
            return False
        inside = domain.between(*first, discrete=True)
        converges = second[2] is not sp.oo or _ratio_test(body, second, inside)
        return converges and is_zero(body - swapped, inside.between(*second, discrete=True))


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
    inside = domain.between(*run, discrete=True)
    ratio = normal(replace_free(term, {index: index + 1}) / term, inside)
    try:
        end = limit(factored(ratio), index, sp.oo, domain)
    except NoLimit:
        return False
    return domain.positive(1 - end) and domain.positive(1 + end)


@dataclass(frozen=True)
class Induction(Witness):
    """A sum has the closed form `new`: true of no terms, and kept by adding one."""

    count: sp.Symbol

    def holds(self, domain: Domain) -> bool:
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
        return is_zero(replace_free(self.new, {n: empty}) - neutral, domain.without(n)) and is_zero(
            replace_free(self.new, {n: n + 1}) - grown, every
        )


@dataclass(frozen=True)
class Bound(Witness):
    """A witness that `old` is at most `new`."""


@dataclass(frozen=True)
class TermwiseBound(Bound):
    """Two sums over one range, of which the second is the larger term by term."""

    def holds(self, domain: Domain) -> bool:
        constant, total = self.new.as_independent(sp.Sum, as_Add=False)
        if not isinstance(total, sp.Sum) or total.limits != self.old.limits:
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
            domain.nonnegative(self.size)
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
        return (
            isinstance(self.old, sp.Abs) and is_remainder and is_zero(self.new - next_term, domain)
        )
