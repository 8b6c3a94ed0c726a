"""Recursions over an instant: how quantities change with age and term."""

from dataclasses import dataclass
from typing import Any

import sympy as sp

from ...algebra.domain import Domain
from ...algebra.functions import depends, replace_free
from ...algebra.tidy import simplest
from ...model import quantities as q
from ...model.quantity import Quantity
from ...model.statuses import age_of, aged, last, lives
from ...model.symbols import delta, i
from ..steps import Context, Rewrite, Words
from .walking import on_sides, rewrite_parts

FLOWS = (q.annuity_continuous, q.insurance_continuous, q.expectation)


def force_of(rate: sp.Expr) -> sp.Expr:
    return delta if rate == i else sp.log(1 + rate)


def _outermost_quantities(expression: sp.Basic) -> set[Quantity]:
    if isinstance(expression, Quantity):
        return {expression}
    return set().union(*map(_outermost_quantities, expression.args))


def _chain_rule(expression: sp.Expr, variable: sp.Symbol) -> sp.Expr | None:
    """The derivative of an expression in quantities, if it holds no sum or integral."""
    quantities = sorted(_outermost_quantities(expression), key=sp.default_sort_key)
    stand_ins = {quantity: sp.Dummy() for quantity in quantities}
    hidden, slopes = expression.xreplace(stand_ins), [_slope(one, variable) for one in quantities]
    if None in slopes or hidden.has(sp.Sum, sp.Integral, sp.Product):
        return None
    parts = (hidden.diff(s) * slope for s, slope in zip(stand_ins.values(), slopes, strict=True))
    return (hidden.diff(variable) + sp.Add(*parts)).xreplace({s: o for o, s in stand_ins.items()})


def _slope(quantity: Quantity, variable: sp.Symbol) -> sp.Expr | None:
    """The derivative, where the variable moves the term, and the ages of all lives alike."""
    if not depends(quantity, variable):
        return sp.S.Zero
    status, given = quantity.status, quantity.arguments
    speeds = {age_of(one).diff(variable) for one in lives(status)}
    if not isinstance(quantity, (*FLOWS, q.survival, q.death, q.pure_endowment)):
        return None
    if len(speeds) > 1 or status.has(last) or given.get("defer", 0) != 0:
        return None
    if given.get("moment", 1) != 1 or depends(given.get("i", i), variable):
        return None
    ageing, term = speeds.pop(), given["n" if "n" in given else "t"]
    if isinstance(quantity, q.death):
        return -_slope(q.survival(status, term), variable)  # type: ignore[operator]
    interest = force_of(given["i"]) if "i" in given else 0
    growth = ageing * (q.force(status) + interest) * quantity
    end_moves = 0 if term is sp.oo else ageing + term.diff(variable)
    if not isinstance(quantity, FLOWS):
        return growth - end_moves * (q.force(aged(status, term)) + interest) * quantity
    is_insurance = isinstance(quantity, q.insurance_continuous)
    slope = growth - ageing * (q.force(status) if is_insurance else 1)
    if end_moves != 0:
        at_end = q.pure_endowment(status, term, given.get("i", 0))
        slope += end_moves * at_end * (q.force(aged(status, term)) if is_insurance else 1)
    return slope


def _over_no_time(part: Any, domain: Domain) -> sp.Expr | None:
    if isinstance(part, (*FLOWS, q.pure_endowment)) and part["n"] == 0:
        return sp.Integer(int(isinstance(part, q.pure_endowment)))
    return None


@dataclass(frozen=True)
class _DifferentiateInTime:
    """Differentiate continuous quantities by an age or a term: dā_x/dx = (μ_x + δ) ā_x - 1."""

    name = "differentiate_in_time"

    def apply(self, expression: Any, context: Context) -> Rewrite | None:
        def derived(part: Any, domain: Domain) -> sp.Expr | None:
            if isinstance(part, sp.Subs):
                slope = derived(part.expr, domain)
                place = dict(zip(part.variables, part.point, strict=True))
                if slope is None:
                    return None
                return rewrite_parts(replace_free(slope, place), domain, _over_no_time)
            if not isinstance(part, sp.Derivative) or part.derivative_count != 1:
                return None
            (variable,) = part.variables
            if variable in context.basis.symbols:
                return None
            return _chain_rule(part.expr, variable)

        result = rewrite_parts(expression, context.domain, derived)
        if result == expression:
            return None
        result = on_sides(result, lambda side: simplest(side, context.domain))
        reason = Words("a value grows by interest and mortality, and falls by what is paid")
        return Rewrite(result, reason)


differentiate_in_time = _DifferentiateInTime()
