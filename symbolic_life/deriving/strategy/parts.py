"""Integration and summation by parts, which turn an insurance into an annuity."""

from dataclasses import dataclass
from typing import Any

import sympy as sp

from ...algebra.domain import Domain
from ...algebra.functions import depends, peel, plus, replace_free
from ...algebra.normal import normal
from ...algebra.rational import factored
from ...algebra.tidy import tidy
from ...model.quantities import Quantity, force, survival
from ...model.statuses import aged
from ...proving.steps import Context, Rewrite, Words
from ..rules.walking import rewrite_parts
from .interest import in_usual_letters


def _end_term(weight: sp.Expr, alive: survival, t: sp.Symbol, time: sp.Expr) -> sp.Expr:
    if time is sp.oo:
        return sp.S.Zero
    alive = replace_free(alive, {t: time})
    return replace_free(weight, {t: time}) * (1 if alive["t"] == 0 else alive)


def by_powers(
    change: sp.Expr, weight: sp.Expr, alive: sp.Expr, total: sp.Expr, domain: Domain
) -> sp.Expr:
    """The sum or integral of change * alive, one for each power of t, with constants in front.

    The change is a polynomial times the discount that stands in the weight.
    """
    _, t, lower, upper = peel(total)
    discount = sp.Mul(*(f for f in sp.Mul.make_args(weight) if not f.is_polynomial(t)))
    discount = tidy(discount / replace_free(discount, {t: sp.S.Zero}), domain)
    polynomial = normal(change / discount, domain)
    if not polynomial.is_polynomial(t):
        return total.func(change * alive, (t, lower, upper))
    shift = 1 if isinstance(total, sp.Sum) else 0
    coefficients = sp.Poly(polynomial.xreplace({t: t - shift}), t).all_coeffs()[::-1]
    return sp.Add(
        *(
            in_usual_letters(tidy(factored(coefficient), domain))
            * total.func((t + shift) ** power * discount * alive, (t, lower, upper))
            for power, coefficient in enumerate(coefficients)
        )
    )


@dataclass(frozen=True)
class _IntegrateByParts:
    name = "by_parts"

    def apply(self, expression: Any, context: Context) -> Rewrite | None:
        def by_parts(part: Any, domain: Domain) -> sp.Expr | None:
            if not isinstance(part, sp.Integral):
                return None
            body, t, lower, upper = peel(part)
            for alive in body.atoms(survival):
                weight = body / (alive * force(aged(alive.status, t)))
                if alive["t"] == t and not weight.has(Quantity):
                    ends = _end_term(weight, alive, t, lower) - _end_term(weight, alive, t, upper)
                    return ends + by_powers(weight.diff(t), weight, alive, part, domain)
            return None

        result = rewrite_parts(expression, context.domain, by_parts)
        reason = Words(
            "by parts, since survival times the force is the rate at which survival falls"
        )
        return None if result == expression else Rewrite(tidy(result, context.domain), reason)


@dataclass(frozen=True)
class _SumByParts:
    """Σ f(t) (p(t) - p(t+1)) as Σ (f(t) - f(t-1)) p(t), and a term from each end."""

    name = "by_parts"

    def apply(self, expression: Any, context: Context) -> Rewrite | None:
        def by_parts(part: Any, domain: Domain) -> sp.Expr | None:
            if not isinstance(part, sp.Sum):
                return None
            body, t, lower, upper = peel(part)
            for alive in body.atoms(survival):
                weight = body / (alive - replace_free(alive, {t: t + 1}))
                if depends(alive, t) and not weight.has(Quantity):
                    before = replace_free(weight, {t: t - 1})
                    ends = _end_term(before, alive, t, lower) - _end_term(
                        before, alive, t, plus(upper, 1)
                    )
                    return ends + by_powers(weight - before, weight, alive, part, domain)
            return None

        result = rewrite_parts(expression, context.domain, by_parts)
        reason = Words("summing by parts")
        return None if result == expression else Rewrite(tidy(result, context.domain), reason)


integrate_by_parts = _IntegrateByParts()
sum_by_parts = _SumByParts()
