"""The sums and integrals within one year, once the assumption between ages is put in."""

from dataclasses import dataclass
from typing import Any

import sympy as sp

from ...algebra.antiderivatives import antidifference
from ...algebra.domain import Domain
from ...algebra.functions import depends, peel, replace_free
from ...algebra.normal import normal
from ...algebra.shapes import summands
from ...algebra.sums_and_integrals import has_formal_parts
from ...algebra.tidy import tidy
from ...model.interest import delta, i, in_terms_of_rate
from ...model.quantities import Quantity, death, survival
from ...model.statuses import aged
from ...proving.steps import Context, Rewrite, Words, write_out
from ..rules.walking import new_conditions, rewrite_parts
from .textbook import new_names, size, textbook_forms


def worked_out(total: sp.Expr, domain: Domain) -> sp.Expr | None:
    """The value of a sum or integral in which no quantity moves, in the letters of interest."""
    t = peel(total)[1]
    if any(depends(quantity, t) for quantity in total.atoms(Quantity)):
        return None
    names = {quantity: sp.Dummy() for quantity in total.atoms(Quantity)}
    known = domain.replaced(in_terms_of_rate(i)).given(*(name > 0 for name in names.values()))
    value = total.xreplace(names).xreplace(in_terms_of_rate(i))
    body, _, lower, upper = peel(value)
    is_counted = isinstance(value, sp.Sum) and (upper - lower).is_Integer and upper - lower > 1
    # The normal form would write the terms out.
    if is_counted and (summed := antidifference(body, t, known.inside(value))) is not None:
        value = replace_free(summed, {t: upper + 1}) - replace_free(summed, {t: lower})
    value = normal(value, known)
    if has_formal_parts(value) or value.has(sp.Sum, sp.Integral):
        return None
    value = value.xreplace({sp.log(1 + i): delta})
    return min(textbook_forms(value, with_names=False), key=size).xreplace(
        {s: q for q, s in names.items()}
    )


@dataclass(frozen=True)
class _WithinEachYear:
    """Each year's part worked out, and the sum over the years parted into survivals and deaths."""

    name = "within_each_year"

    def apply(self, expression: Any, context: Context) -> Rewrite | None:
        def inner(part: Any, domain: Domain) -> sp.Expr | None:
            return worked_out(part, domain) if isinstance(part, sp.Sum | sp.Integral) else None

        def outer(part: Any, domain: Domain) -> sp.Expr | None:
            if not isinstance(part, sp.Sum | sp.Integral):
                return None
            if (value := worked_out(part, domain)) is not None:
                return value
            body, k, *ends = peel(part)
            body = rewrite_parts(body, domain.inside(part), inner)
            if body.has(sp.Sum, sp.Integral):
                return part
            kernels: dict[sp.Expr, sp.Expr] = {}
            for term in summands(body, k):
                constant, kernel = term.as_independent(k, as_Add=False)
                kernel = tidy(_as_fall_of_survival(kernel), domain.inside(part))
                kernels[kernel] = kernels.get(kernel, 0) + constant
            shortest = {own: min(c, *textbook_forms(c), key=size) for own, c in kernels.items()}
            return sp.Add(*(c * sp.Sum(kernel, (k, *ends)) for kernel, c in shortest.items()))

        result = rewrite_parts(expression, context.domain, outer)
        reason = Words("working out the part of each year")
        names = new_names(result, context)
        needs = new_conditions(expression, write_out(result, names), context.domain)
        return Rewrite(result, reason, conditions=needs, names=names)


def _as_fall_of_survival(term: sp.Expr) -> sp.Expr:
    for alive in term.atoms(survival):
        dying = death(aged(alive.status, alive["t"]), 1)
        if not (rest := term / (alive * dying)).has(alive, dying):
            return rest * (alive - alive.changed(t=alive["t"] + 1))
    return term


within_each_year = _WithinEachYear()
