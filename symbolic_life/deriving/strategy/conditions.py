"""The conditions that a line needs in order to have a value, whichever rule wrote it."""

from copy import copy
from dataclasses import replace
from typing import Any

import sympy as sp

from ...algebra.convergence import convergence_conditions, converges, diverges, totals_in
from ...algebra.domain import Domain
from ...algebra.functions import free_parts, linear_in
from ...errors import DivergenceError, EvaluationError
from ...model.basis import Basis
from ...model.interest import delta, i
from ...model.quantities import Quantity
from ...printing.plain import plain
from ...proving.evaluation import compare
from ...proving.proof import unfoldings
from ...proving.sampling import samples
from ...proving.steps import Context, Rewrite, write_out
from ..derivation import Derivation


def for_convergence(expression: Any, basis: Basis, domain: Domain) -> list[sp.Rel]:
    """Conditions under which its sums and integrals converge, as far as any are found."""
    views = unfoldings(basis.resolve(sp.Tuple(expression)), basis, domain)
    try:
        (unfolded,), known = next(views)
    except (StopIteration, EvaluationError):
        return []
    in_delta = {sp.log(1 + i): delta} if basis.resolve(i) == i else {}
    return [_readable(c.xreplace(in_delta)) for c in convergence_conditions(unfolded, known)]


def _readable(condition: sp.Rel) -> sp.Rel:
    """a > 1 for a - 1 > 0, and c > 1 for log c > 0."""
    margin, (above, below) = condition.gts - condition.lts, (sp.Gt, sp.Lt)
    if condition.rel_op in ("<=", ">="):
        above, below = sp.Ge, sp.Le
    factor, rest = margin.as_coeff_Mul()
    margin = factor * (rest.args[0] - 1) if isinstance(rest, sp.log) else margin
    line = linear_in(margin, *margin.free_symbols) if len(margin.free_symbols) == 1 else None
    if line is not None and line[0].is_Rational:
        return (above if line[0] > 0 else below)(*margin.free_symbols, -line[1] / line[0])
    gains = sp.Add(*(t for t in sp.Add.make_args(margin) if not t.could_extract_minus_sign()))
    return above(gains, gains - margin) if gains != 0 else condition


def where_finite(derivation: Derivation) -> Derivation:
    """The derivation on the domain where its start converges. Refused if that is nowhere."""
    start, basis, domain = derivation.start, derivation.basis, derivation.domain
    for (unfolded,), known in unfoldings(basis.resolve(sp.Tuple(start)), basis, domain):
        totals = list(totals_in(unfolded, known))
        if all(converges(*total) for total in totals):
            break
        if any(diverges(*total) for total in totals):
            # Its terms may be multiplied by 0, or stand in a case that never applies.
            sample = next(samples([start], basis, domain), None)
            if sample and isinstance(
                compare(start, start, sample, basis, domain).error, DivergenceError
            ):
                raise DivergenceError(f"{plain(start)} diverges under this basis")
    narrower = copy(derivation)
    needs = for_convergence(start, basis, domain)
    conditions = [*domain.conditions, *needs]
    for condition in conditions[:] if needs else ():
        alike = (
            c for c in conditions if c != condition and c.free_symbols == condition.free_symbols
        )
        if Domain(tuple(alike)).implies(condition):
            conditions.remove(condition)
    narrower.context = Context(basis, replace(domain, conditions=tuple(conditions)))
    return narrower


def with_needed_conditions(before: Any, rewrite: Rewrite, context: Context) -> Rewrite:
    """The rewrite, with what the quantities, sums and integrals that it brings in need."""
    names = {**context.names, **rewrite.names}
    before, after = write_out(before, names), write_out(rewrite.expression, names)
    domain = context.stated.given(*(write_out(c, names) for c in rewrite.conditions))
    known = Context(context.basis, domain).domain
    for quantity in free_parts(before, Quantity):
        known = known.given(*quantity.restrictions())
    needs = [
        need
        for quantity in free_parts(after, Quantity)
        for need in quantity.restrictions()
        if isinstance(need, sp.Rel) and need.rel_op in "<>" and not known.implies(need)
    ]
    needs += for_convergence(after, context.basis, domain.given(*needs))
    # In v or δ, a condition may be one that is known in i.
    resolved = context.stated.replaced(context.basis.values)
    own = (
        c
        for c in rewrite.conditions
        if not resolved.implies(context.basis.resolve(write_out(c, names)))
    )
    return replace(rewrite, conditions=tuple(dict.fromkeys([*own, *needs])))
