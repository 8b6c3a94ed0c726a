"""The domain that an expression implies for the symbols that nobody declared."""

from collections.abc import Iterable

import sympy as sp

from ..algebra.domain import Domain
from ..algebra.functions import peel
from .basis import Basis, mortalities
from .life_table import LifeTable
from .quantity import Quantity
from .statuses import age_of, life, lives
from .symbols import INTEREST_SYMBOLS, d, delta, i, v


def natural_domain(
    expressions: Iterable[sp.Basic], basis: Basis, *, positive_interest: bool = False
) -> Domain:
    """The basis' own domain, and the conditions under which the expressions mean something.

    Ages and times are not negative and lives are alive. An undeclared symbol that counts
    payments or limits a sum is an integer. Interest is above -100%, or positive if asked.
    """
    expressions = list(expressions)
    free = set().union(*(expression.free_symbols for expression in expressions))
    domain = basis.domain.given(
        *(c for e in expressions for m in mortalities(e) for c in m.conditions)
    )
    undeclared = free - domain.symbols - basis.symbols
    quantities = sorted(
        {q for e in expressions for q in e.atoms(Quantity)}, key=sp.default_sort_key
    )
    counts = [q[name] for q in quantities for name in q.whole]
    for total in (s for e in expressions for s in e.atoms(sp.Sum, sp.Product)):
        _, _, lower, upper = peel(total)
        counts += [lower, upper]
    counted = {s for count in counts for s in _linear_symbols(count)} & undeclared
    times = [a for q in quantities for name, a in q.arguments.items() if name != "i"]
    ages = [age_of(one) for q in quantities for status in q.statuses for one in lives(status)]
    nonnegative = {
        s for part in [*times, *ages, *counts] for s in _linear_symbols(part)
    } & undeclared
    domain = domain.given(*(s >= 0 for s in sorted(nonnegative, key=str)), integers=counted)
    for need in (need for q in quantities for need in _needs(q, basis)):
        if (
            need.free_symbols
            and need.free_symbols <= free | basis.symbols
            and not domain.implies(need)
        ):
            domain = domain.given(need)
    return _with_interest(_without_repeats(domain, basis), basis, positive_interest)


def _linear_symbols(expression: sp.Expr) -> set[sp.Symbol]:
    """The symbols of a sum of products, but not those inside powers or functions."""
    terms = sp.Add.make_args(expression)
    return {factor for term in terms for factor in sp.Mul.make_args(term) if factor.is_Symbol}


def _needs(quantity: Quantity, basis: Basis) -> list[sp.Basic]:
    needs = [need for need in quantity.restrictions() if need != (i > -1)]
    if type(quantity).__name__ == "survivors":
        return needs
    for one in (one for status in quantity.statuses for one in lives(status)):
        mortality = one.mortality if isinstance(one, life) else basis.mortality
        if mortality.limiting_age is not sp.oo:
            needs.append(age_of(one) < mortality.limiting_age)
        if isinstance(mortality, LifeTable):
            needs.append(age_of(one) >= mortality.first_age)
    return needs


def _without_repeats(domain: Domain, basis: Basis) -> Domain:
    """Drop each added condition that the others imply, as n >= 1 implies n >= 0."""
    kept = list(domain.conditions)
    for condition in domain.conditions:
        others = tuple(other for other in kept if other != condition)
        alike = tuple(o for o in others if o.free_symbols == condition.free_symbols)
        if condition not in basis.domain.conditions and Domain(alike, domain.integers).implies(
            condition
        ):
            kept = list(others)
    return Domain(tuple(kept), domain.integers)


def _with_interest(domain: Domain, basis: Basis, positive: bool) -> Domain:
    rate = basis.resolve(i)
    if not rate.free_symbols:
        return domain
    declared = domain.symbols & ({*INTEREST_SYMBOLS.values()} if rate == i else rate.free_symbols)
    wanted = rate > 0 if positive and not declared else rate > -1
    return domain if domain.implies(wanted) else domain.given(wanted)


def with_interest_signs(domain: Domain, basis: Basis) -> Domain:
    """The domain with what it implies for each of i, v, d and delta, for work on those letters."""
    resolved = domain.replaced(basis.values)
    facts = [v > 0, i > -1, d < 1]
    for sign in (sp.Gt, sp.Ge, sp.Lt, sp.Le, sp.Ne):
        if any(resolved.implies(sign(basis.resolve(letter), 0)) for letter in (i, d, delta)):
            facts += [sign(i, 0), sign(d, 0), sign(delta, 0), sign(1, v)]
            break
    return domain.given(
        *facts,
        *basis.mortality.general().conditions
        if basis.values.keys() - INTEREST_SYMBOLS.values()
        else (),
    )
