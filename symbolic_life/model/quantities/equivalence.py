"""The age that stands for several lives, found from the shape of their forces."""

import sympy as sp

from ...algebra.domain import Domain
from ...algebra.functions import depends
from ...algebra.normal import is_zero, normal
from ...algebra.tidy import simplest
from ...errors import EvaluationError
from ..mortality.law import Law
from ..statuses import life


def solve_equivalent_age(singles: list[life], domain: Domain) -> sp.Expr:
    """The age, under the first life's law, whose force matches theirs at every duration."""
    if len(singles) == 1:
        return singles[0].age
    if all(isinstance(one.mortality, Law) for one in singles):
        law, t = singles[0].mortality, sp.Dummy("t")
        domain = domain.given(*(c for one in singles for c in one.mortality.conditions))
        total = sp.Add(*(one.mortality.force(one.age + t) for one in singles))
        slope = law.force(t).diff(t)
        growth = normal(slope.diff(t) / slope, domain) if slope != 0 else t
        if not depends(growth, t) and growth != 0:
            ratio = simplest(normal(total.diff(t) / slope, domain), domain)
            for count in (1, len(singles)):
                age = sp.log(ratio / count) / growth
                if not depends(age, t) and is_zero(count * law.force(age + t) - total, domain):
                    return age
    raise EvaluationError(
        "no equivalent age was found: one exists where the forces grow as one exponential of "
        "the age, as under the laws of Gompertz and Makeham"
    )
