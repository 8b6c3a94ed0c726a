"""The exact side: whether a relation is shown to hold throughout a domain."""

from collections.abc import Iterator
from itertools import chain, islice

import sympy as sp

from ..algebra.domain import SIGNS_OF_RELATION, Domain
from ..algebra.functions import peel
from ..algebra.normal import is_zero, normal
from ..algebra.rational import factored
from ..algebra.signs import ANY, NONNEGATIVE, NONPOSITIVE, ZERO, Signs
from ..errors import EvaluationError
from ..model.basis import Basis
from ..model.law import Law
from ..model.quantity import Quantity
from .generalising import with_letters

_ELEMENTARY = (sp.Add, sp.Mul, sp.Pow, sp.exp, sp.log)
_MOST_OPERATIONS = 30


def proves(left: sp.Expr, relation: str, right: sp.Expr, basis: Basis, domain: Domain) -> bool:
    """Try the identities that hold for all mortality, and then the basis' own law."""
    difference = basis.resolve(left - right)
    attempts = _unfoldings(difference, basis, domain)
    general, wider = with_letters(difference, domain, basis.symbols)
    if general != difference:
        attempts = chain(islice(_unfoldings(general, basis, wider), 1), attempts)
    return any(
        is_zero(unfolded, known)
        if relation == "="
        else signs_of(unfolded, known) <= SIGNS_OF_RELATION[relation]
        or _signs_by_slope(unfolded, known) <= SIGNS_OF_RELATION[relation]
        for unfolded, known in attempts
    )


def remainders(difference: sp.Expr, basis: Basis, domain: Domain) -> Iterator[sp.Expr]:
    """What exact cancellation leaves of a difference, for all mortality and under the law."""
    for unfolded, known in _unfoldings(difference, basis, domain):
        yield normal(unfolded, known)


def _unfoldings(
    difference: sp.Expr, basis: Basis, domain: Domain
) -> Iterator[tuple[sp.Expr, Domain]]:
    bases = [basis]
    if isinstance(basis.mortality, Law) and difference.has(Quantity):
        bases.insert(0, Basis(None, basis.rate))
    resolved = domain.replaced(basis.values)
    for attempt in bases:
        try:
            yield attempt.unfold(difference, resolved), unfold_domain(resolved, attempt)
        except EvaluationError:
            continue


def unfold_domain(domain: Domain, basis: Basis) -> Domain:
    """Conditions on quantities written out."""
    conditions = [basis.unfold(c, domain) if c.has(Quantity) else c for c in domain.conditions]
    return Domain().given(*conditions, integers=domain.integers)


def signs_of(expression: sp.Expr, domain: Domain) -> Signs:
    """Like `Domain.signs`, but it also normalises, and looks inside sums and integrals."""
    signs = domain.signs(expression)
    if len(signs) > 1:
        signs &= _termwise(expression, domain)
    if len(signs) > 1:
        reduced = normal(expression, domain)
        signs &= ZERO if reduced == 0 else _termwise(factored(reduced), domain)
    return signs or ANY


def _signs_by_slope(expression: sp.Expr, domain: Domain) -> Signs:
    """What is 0 at 0 has, on each side, the sign that its slope gives it: so log(1 + i) < i."""
    parts = sp.preorder_traversal(expression)
    is_elementary = all(p.is_Atom or isinstance(p, _ELEMENTARY) for p in parts)
    if not is_elementary or sp.count_ops(expression) > _MOST_OPERATIONS:
        return ANY
    for symbol in sorted(expression.free_symbols, key=str):
        others, found = domain.without(symbol), set()
        for side in {sign for sign in domain.signs(symbol) if sign}:
            # The slope must keep its sign all the way from 0, whatever the domain leaves out.
            if not _is_smooth(expression, others.given(side * symbol >= 0)):
                break
            slope = signs_of(expression.diff(symbol), others.given(side * symbol > 0))
            if {-1, 1} <= slope or not is_zero(expression.xreplace({symbol: sp.S.Zero}), others):
                break
            found |= {side * sign for sign in slope}
        else:
            return frozenset(found | (domain.signs(symbol) & ZERO)) if found else ANY
    return ANY


def _is_smooth(expression: sp.Expr, domain: Domain) -> bool:
    return all(domain.positive(call.args[0]) for call in expression.atoms(sp.log)) and all(
        (p.exp.is_Integer and p.exp > 0) or domain.positive(p.base)
        for p in expression.atoms(sp.Pow)
    )


def _termwise(expression: sp.Expr, domain: Domain) -> Signs:
    stand_ins, facts = {}, []
    for total in expression.atoms(sp.Sum, sp.Integral):
        body, _, lower, upper = peel(total)
        if not total.free_symbols <= expression.free_symbols:
            continue
        if isinstance(total, sp.Sum) or upper is sp.oo or domain.nonnegative(upper - lower):
            signs = signs_of(body, domain.inside(total))
            stand_in = stand_ins[total] = sp.Dummy()
            if signs <= NONNEGATIVE or signs <= NONPOSITIVE:
                facts.append(stand_in >= 0 if signs <= NONNEGATIVE else stand_in <= 0)
    return domain.given(*facts).signs(expression.xreplace(stand_ins))
