"""The domain that an expression implies for the symbols that nobody declared."""

from collections.abc import Iterable
from dataclasses import replace

import sympy as sp

from ..algebra.domain import Domain
from ..algebra.functions import peel
from .basis import Basis
from .interest import INTEREST_SYMBOLS, Varying, d, delta, discount, forward, i, v
from .mortality.base import Mortality
from .mortality.life_table import LifeTable
from .quantities import Quantity, survivors
from .statuses import age_of, life, lives

_M = sp.Symbol("m")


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
        *(c for e in expressions for m in sorted(e.atoms(Mortality), key=str) for c in m.conditions)
    )
    undeclared = free - domain.symbols - basis.symbols
    quantities = sorted(
        {q for e in expressions for q in e.atoms(Quantity)}, key=sp.default_sort_key
    )
    counts = [count for q in quantities for count in q.counts]
    for total in (s for e in expressions for s in e.atoms(sp.Sum, sp.Product)):
        _, _, lower, upper = peel(total)
        counts += [lower, upper]
    counted = {s for count in counts for s in _linear_symbols(count)} & undeclared - domain.reals
    times = [one.args[0] for e in expressions for one in e.atoms(discount, forward)]
    times += [time for q in quantities for time in q.times]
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


def formula_domain(sides: list[sp.Expr], basis: Basis) -> Domain:
    """The natural domain, with what the writer of a formula also takes for granted.

    Interest is positive. A power of v is a time, and a divisor in it a frequency. A sum does
    not run backwards. An age in a life table is a whole one, and within the table.
    """
    both = sp.Tuple(*sides)
    undeclared = both.free_symbols - basis.domain.symbols - basis.symbols
    exponents = [power.exp for power in both.atoms(sp.Pow) if power.base in (v, 1 + i)]
    inverted = (p.base for e in exponents for p in e.atoms(sp.Pow) if p.exp == -1)
    spans = (time for quantity in both.atoms(Quantity) for time in quantity.times)
    frequencies = {*inverted, *(_M for span in spans if span.has(1 / _M))} & undeclared
    times = {s for e in exponents for s in _linear_symbols(e) | _linear_symbols(-e)} & undeclared
    domain = natural_domain(sides, basis, positive_interest=True).given(
        *(m >= 1 for m in sorted(frequencies, key=str)),
        *(t >= 0 for t in sorted(times, key=str)),
        integers=(frequencies | _ages_in_a_table(both, basis) & undeclared) - basis.domain.reals,
    )
    needs = _within_the_table(both, basis)
    for total in sorted(both.atoms(sp.Sum, sp.Product), key=sp.default_sort_key):
        _, _, lower, upper = peel(total)
        is_open = upper is sp.oo or lower is -sp.oo or not total.free_symbols & undeclared
        needs += [] if is_open or (upper - lower).atoms(sp.Function) else [upper >= lower - 1]
    for need in needs:
        if (
            need.free_symbols
            and need.free_symbols <= both.free_symbols
            and not domain.implies(need)
        ):
            domain = domain.given(need)
    return _without_repeats(domain, basis)


def usually_whole(sides: list[sp.Expr], basis: Basis) -> set[sp.Symbol]:
    """The symbols that would be integers if undeclared, and whose bounds do not say otherwise."""
    bounds = [c for c in basis.assumptions.conditions if isinstance(c, sp.Rel)]
    return {
        symbol
        for symbol in formula_domain(sides, Basis(basis.mortality, basis.rate)).integers
        if symbol not in basis.assumptions.reals
        and not basis.assumptions.implies(symbol <= 1)
        and all(n.is_Integer for c in bounds if c.has(symbol) for n in c.atoms(sp.Rational))
    }


def _ages_in_a_table(expression: sp.Basic, basis: Basis) -> set[sp.Symbol]:
    return ages_in(expression) if basis.mortality.fractional else set()


def ages_in(expression: sp.Basic) -> set[sp.Symbol]:
    """The x of x + t: named like an age, or alone in one."""
    statuses = (status for q in expression.atoms(Quantity) for status in q.statuses)
    ages = [age_of(one) for status in statuses for one in lives(status)]
    named = {s for age in ages for s in age.free_symbols if s == age or s.name[0] in "xyz"}
    return {symbol for symbol in named if symbol.name != "omega"}


def _within_the_table(expression: sp.Basic, basis: Basis) -> list[sp.Basic]:
    """An age is one of the table's. If that stops with lives remaining, so is each age reached."""
    table = basis.mortality
    if not isinstance(table, LifeTable):
        return []
    ages = sorted(_ages_in_a_table(expression, basis), key=str)
    needs = [age < table.end_age for age in ages]
    if table.is_closed:
        return needs
    for quantity in sorted(expression.atoms(Quantity), key=sp.default_sort_key):
        times = quantity.spans
        reach = sp.Add(*times) if times else int(not isinstance(quantity, survivors))
        if sp.oo not in times:
            needs += [age_of(one) + reach <= table.end_age for one in lives(quantity.status)]
    return needs


def _linear_symbols(expression: sp.Expr) -> set[sp.Symbol]:
    """The symbols of a sum of products, but not those inside powers or functions."""
    terms = sp.Add.make_args(expression)
    if all(term.could_extract_minus_sign() for term in terms):
        return set()
    return {factor for term in terms for factor in sp.Mul.make_args(term) if factor.is_Symbol}


def _needs(quantity: Quantity, basis: Basis) -> list[sp.Basic]:
    needs = [need for need in quantity.restrictions() if need != (i > -1)]
    if quantity.is_column:
        return needs
    for one in (one for status in quantity.statuses for one in lives(status)):
        mortality = one.mortality if isinstance(one, life) else basis.mortality
        if mortality.limiting_age is not sp.oo:
            needs.append(age_of(one) < mortality.limiting_age)
        tables = (part for part in mortality.parts if isinstance(part, LifeTable))
        needs += [age_of(one) >= table.first_age for table in tables]
    return needs


def _without_repeats(domain: Domain, basis: Basis) -> Domain:
    """Drop each added condition that the others imply, as n >= 1 implies n >= 0."""
    kept = {condition: condition.free_symbols for condition in domain.conditions}
    for condition in (c for c in domain.conditions if c not in basis.domain.conditions):
        alike = tuple(o for o, own in kept.items() if own == kept[condition] and o != condition)
        if Domain(alike, domain.integers).implies(condition):
            del kept[condition]
    return replace(domain, conditions=tuple(kept))


def _with_interest(domain: Domain, basis: Basis, positive: bool) -> Domain:
    rate = basis.resolve(i)
    if not rate.free_symbols or isinstance(rate, Varying):
        return domain
    declared = basis.domain.symbols & (
        {*INTEREST_SYMBOLS.values()} if rate == i else rate.free_symbols
    )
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
