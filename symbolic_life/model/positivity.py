"""The signs that quantities have under any mortality, wherever they have a value."""

import sympy as sp

from ..algebra.domain import Domain
from . import quantities as q

_NEVER_NEGATIVE = (
    *(q.survivors, q.survival, q.death, q.force, q.expectation, q.curtate_expectation),
    *(q.annuity_due, q.annuity_immediate, q.annuity_continuous),
    *(q.insurance, q.insurance_continuous, q.pure_endowment, q.endowment, q.premium),
    *(q.dies_first, q.order),
)


def with_signs_of_quantities(domain: Domain, expression: sp.Basic) -> Domain:
    """The domain with the sign of each quantity in the expression."""
    facts = []
    for quantity in sorted(expression.atoms(*_NEVER_NEGATIVE), key=sp.default_sort_key):
        pays_at_once = (
            isinstance(quantity, q.annuity_due | q.annuity_continuous)
            and quantity["defer"] == 0
            and domain.positive(quantity["n"])
        )
        facts.append((sp.Gt if pays_at_once else sp.Ge)(quantity, 0, evaluate=False))
    return domain.given(*facts)
