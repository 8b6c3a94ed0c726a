"""Quantities written out by their definitions, down to what a law or a table gives."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import sympy as sp

from ..algebra.derivatives import around, derivative, lost_parts
from ..algebra.domain import Domain
from ..algebra.functions import (
    Attained,
    Provided,
    free_parts,
    held,
    peel,
    rebuilt,
    replace_free,
)
from ..errors import UndefinedError
from ..hooks import plain
from .interest import (
    Varying,
    discount,
    forward,
    i,
)
from .limits import limit
from .mortality.base import Mortality
from .quantities import Quantity, Setting, broken_restriction, force, survival
from .statuses import (
    life,
    lives,
    with_mortality,
)


@dataclass(frozen=True)
class Meanings:
    """What an unfolding needs of a basis. `interest` has the values of i, v, d and delta."""

    mortality: Mortality
    rate: sp.Expr
    interest: tuple[tuple[sp.Symbol, sp.Expr], ...]
    symbols: frozenset[sp.Symbol]


@lru_cache(maxsize=4096)
def _unfolded_quantity(basis: Meanings, written: Quantity, domain: Domain) -> sp.Expr:
    """A bound variable avoids only the quantity's own letters, so equal quantities unfold alike."""
    return Unfolding(basis, written.atoms(sp.Symbol) | domain.symbols).quantity(written, domain)


@lru_cache(maxsize=20_000)
def _is_elementary(expression: sp.Basic) -> bool:
    """Whether it is plain that nothing in it unfolds."""
    is_listed = type(expression) in (sp.Add, sp.Mul, sp.Pow, sp.exp, sp.log)
    return bool(expression.is_Atom) or is_listed and all(map(_is_elementary, expression.args))


@lru_cache(maxsize=4096)
def require_meaning(quantity: Quantity) -> None:
    if (reason := broken_restriction(quantity)) or sp.false in quantity.restrictions():
        reason = reason or "the term must be positive, and the time within it"
        raise UndefinedError(f"{plain(quantity)} has no value: {reason}")


class Unfolding:
    """One expression under one basis. No bound variable is given a letter that is `taken`."""

    def __init__(self, basis: Meanings, taken: set[sp.Symbol]) -> None:
        self.basis, self.taken = basis, taken | basis.symbols
        self.interest = dict(basis.interest)

    def run(self, expression: Any, domain: Domain) -> Any:
        if isinstance(expression, Mortality | Varying) or _is_elementary(expression):
            return expression
        if isinstance(expression, Quantity):
            return _unfolded_quantity(self.basis, expression, domain)
        if isinstance(expression, sp.Sum | sp.Integral | sp.Product):
            body, variable, lower, upper = peel(expression)
            limits = (variable, self.run(lower, domain), self.run(upper, domain))
            return expression.func(self.run(body, domain.inside(expression)), limits)
        if isinstance(expression, sp.Derivative):
            for variable in expression.variables:
                domain = around(domain, variable)
            body, known = self.run(expression.expr, domain), self._understood(expression, domain)
            for variable, order in expression.variable_count:
                body = derivative(body, variable, int(order), known)
            return body
        if isinstance(expression, limit):
            return expression.worked_out(self.run, self._understood(expression, domain))
        if isinstance(expression, sp.Subs):
            points = (self.run(point, domain) for point in expression.point)
            values = dict(zip(expression.variables, points, strict=True))
            return replace_free(self.run(expression.expr, domain), values)
        arguments = [self.run(argument, domain) for argument in expression.args]
        if isinstance(expression, discount | forward):
            found = expression.func(*arguments)
            return found.worked_out() if isinstance(found, discount | forward) else found
        if isinstance(expression, sp.Rel):
            return expression.func(*map(held, arguments), evaluate=False)
        if arguments == list(expression.args):
            return expression
        value = rebuilt(expression, arguments)
        # Two quantities that unfold alike cancel, although neither may have a value.
        lost = (
            lost_parts(value, arguments, domain) if expression.is_Add or expression.is_Mul else []
        )
        return Provided(value, *lost) if lost else value

    def _understood(self, expression: sp.Expr, domain: Domain) -> Domain:
        """The domain with what holds wherever the expression has a value at all."""
        needs = [*self.basis.mortality.conditions, self.basis.rate > -1]
        needs += [c for m in expression.atoms(Mortality) for c in m.conditions]
        needs += [c for q in free_parts(expression.args[0], Quantity) for c in q.restrictions()]
        return domain.given(*sorted(set(needs), key=sp.default_sort_key))

    def quantity(self, written: Quantity, domain: Domain) -> sp.Expr:
        require_meaning(written)
        # A function of lifetimes is unfolded later, on the range of each of its cases.
        parts = (a if isinstance(a, sp.Lambda) else self.run(a, domain) for a in written.args)
        quantity = written.func(*parts)
        quantity = quantity.map_statuses(lambda s: with_mortality(s, self.basis.mortality))
        setting = Setting(domain, self.taken | quantity.atoms(sp.Symbol))
        defined = quantity.definition(setting)
        if defined == quantity:
            return under_own_mortality(quantity)
        unfolded = self.run(
            replace_free(defined, self.interest) if self._is_basis_rate(quantity) else defined,
            domain,
        )
        if not quantity.is_column:
            for one in (one for status in quantity.statuses for one in lives(status)):
                unfolded = _if_reached(unfolded, one)
        return unfolded

    def _is_basis_rate(self, quantity: Quantity) -> bool:
        """A definition at the rate i is written with v."""
        return bool(quantity.arguments.get("i") == i)


def _if_reached(value: sp.Expr, single: life) -> sp.Expr:
    """An empty sum or integral would hide that nobody reaches the age."""
    if isinstance(value, Attained) and value.args[2] == single.age:
        return value
    return Attained(value, single.mortality.remaining(single.age), single.age)


def under_own_mortality(primitive: Quantity) -> sp.Expr:
    """Survival, force or survivors of a `life`, as its mortality gives them."""
    single = primitive.status
    if isinstance(primitive, survival):
        return single.mortality.survival(single.age, primitive["t"], single.since)
    if isinstance(primitive, force):
        return single.mortality.force(single.age, single.since)
    return single.mortality.survivors(single.age, single.since)
