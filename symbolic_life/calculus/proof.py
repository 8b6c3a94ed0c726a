"""The exact side: whether a relation is shown to hold throughout a domain."""

from collections.abc import Iterator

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


def proves(left: sp.Expr, relation: str, right: sp.Expr, basis: Basis, domain: Domain) -> bool:
    """Try the identities that hold for all mortality, and then the basis' own law."""
    return any(
        is_zero(unfolded, known)
        if relation == "="
        else signs_of(unfolded, known) <= SIGNS_OF_RELATION[relation]
        for unfolded, known in _unfoldings(basis.resolve(left - right), basis, domain)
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
