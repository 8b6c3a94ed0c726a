"""Letters for the large ages and terms of a formula.

The prover writes out a sum of so many terms, which is slow. What holds at every age holds at 65.
"""

from dataclasses import replace

import sympy as sp

from ..algebra.domain import Domain
from ..algebra.functions import fresh_symbol, replace_free
from ..model.limits import limit
from ..model.mortality.base import Mortality
from ..model.quantities import Quantity
from ..model.statuses import age_of, aged, lives

_YOUNGEST_AGE = 4
_SHORTEST_TERM = 16


def with_letters(
    expression: sp.Basic, domain: Domain, taken: set[sp.Symbol]
) -> tuple[sp.Basic, Domain]:
    """An expression and a domain of which the given ones are a special case."""
    taken = taken | expression.atoms(sp.Symbol) | domain.symbols
    if any(condition.has(Quantity) for condition in domain.conditions):
        return expression, domain  # what is assumed of one age says nothing of the others
    youngest = min((age.as_coeff_Add()[0] for age in _ages(expression)), default=sp.S.Zero)
    if youngest.is_Integer and youngest >= _YOUNGEST_AGE and youngest in _ages(expression):
        age = fresh_symbol(taken, "xyzw")
        shift, taken = age - youngest, taken | {age}
        expression = expression.xreplace(
            {q: q.map_statuses(lambda s: aged(s, shift)) for q in expression.atoms(Quantity)}
        )
        domain = domain.given(age >= youngest, integers=[age])
    quantities = {q for q in expression.atoms(Quantity) if not q.has(Mortality)}
    times = [t for q in quantities for t in q.spans]
    constants = {time.as_coeff_Add()[0] for time in times}
    longest = max((c for c in constants if c.is_Integer), default=0)
    if longest < _SHORTEST_TERM:
        return expression, domain
    term = fresh_symbol(taken, "nmrs")
    near = {sign * (longest - k): sign * (term - k) for sign in (1, -1) for k in (-1, 0, 1)}
    conditions = (condition.xreplace(near) for condition in domain.conditions)
    domain = Domain().given(*conditions, term >= longest, integers=domain.integers | {term})
    return expression.xreplace({q: q.xreplace(near) for q in quantities}), domain


def from_the_youngest(
    expression: sp.Basic, domain: Domain, fixed: set[sp.Symbol]
) -> tuple[sp.Basic, Domain, dict[sp.Symbol, sp.Expr]]:
    """x + 99 and x + 100 as x and x + 1: a change of variable, and the change that undoes it.

    The `fixed` symbols stay.
    """
    back = {}
    for symbol in sorted(expression.free_symbols - fixed, key=str):
        ages = (age.as_coeff_Add() for age in _ages(expression))
        years = [constant for constant, rest in ages if symbol in sp.Add.make_args(rest)]
        least = sp.floor(min(years, key=abs, default=0))
        if abs(least) >= _YOUNGEST_AGE and not expression.has(sp.Derivative, limit):
            moved, back[symbol] = {symbol: symbol - least}, symbol + least
            conditions = tuple(replace_free(c, moved) for c in domain.conditions)
            expression, domain = (
                replace_free(expression, moved),
                replace(domain, conditions=conditions),
            )
    return expression, domain, back


def _ages(expression: sp.Expr) -> list[sp.Expr]:
    statuses = (status for quantity in expression.atoms(Quantity) for status in quantity.statuses)
    return [age_of(one) for status in statuses for one in lives(status)]
