"""Recursions over an instant: how quantities change with age and term."""

from dataclasses import dataclass
from typing import Any

import sympy as sp

from ...algebra.domain import Domain
from ...algebra.functions import depends, replace_free
from ...algebra.tidy import simplest
from ...model import quantities as q
from ...model.quantities import Benefit, Payments, Quantity, Setting, named
from ...model.statuses import age_of, is_in_selection, lives
from ...proving.steps import Context, Rewrite, Words
from .walking import on_sides, rewrite_parts


def _outermost_quantities(expression: sp.Basic) -> set[Quantity]:
    if isinstance(expression, Quantity):
        return {expression}
    return set().union(*map(_outermost_quantities, expression.args))


def _chain_rule(expression: sp.Expr, variable: sp.Symbol, setting: Setting) -> sp.Expr | None:
    """The derivative of an expression in quantities, if it holds no sum or integral."""
    quantities = sorted(_outermost_quantities(expression), key=sp.default_sort_key)
    stand_ins = {quantity: sp.Dummy() for quantity in quantities}
    hidden = expression.xreplace(stand_ins)
    slopes = [_slope(one, variable, setting) for one in quantities]
    if None in slopes or hidden.has(sp.Sum, sp.Integral, sp.Product):
        return None
    parts = (hidden.diff(s) * slope for s, slope in zip(stand_ins.values(), slopes, strict=True))
    return (hidden.diff(variable) + sp.Add(*parts)).xreplace({s: o for o, s in stand_ins.items()})


def _slope(quantity: Quantity, variable: sp.Symbol, setting: Setting) -> sp.Expr | None:
    """The derivative, where the variable moves the term, and the ages of all lives alike."""
    if not depends(quantity, variable):
        return sp.S.Zero
    singles = lives(quantity.status)
    clocks = [*map(age_of, singles), *(one.since for one in singles if is_in_selection(one))]
    ageing, *others = {clock.diff(variable) for clock in clocks}
    fixed = (a for name, a in quantity.arguments.items() if name not in ("n", "t"))
    if others or any(depends(argument, variable) for argument in fixed):
        return None

    def valued(stream: Payments) -> sp.Expr:
        if isinstance(quantity, Benefit):
            return named([stream], setting, first=[type(quantity)])
        return q.survival(stream.status, stream.term)

    if isinstance(quantity, q.survival | q.death) and len(quantity.args) == 2:
        streams = [Payments(quantity.status, "maturity", term=quantity["t"], rate=0)]
    elif isinstance(quantity, Benefit):
        streams = list(quantity.payments())
    else:
        return None
    slopes = [stream.slope(valued, ageing, stream.term.diff(variable)) for stream in streams]
    return None if None in slopes else sp.Add(*slopes) * (-1 if type(quantity) is q.death else 1)


def _over_no_time(part: Any, domain: Domain) -> sp.Expr | None:
    streams = part.payments() if isinstance(part, Benefit) else ()
    if streams and all(s.term == 0 and s.defer == 0 and s.is_level for s in streams):
        return sp.Add(*(s.amount**s.moment for s in streams if s.event == "maturity"))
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
            return _chain_rule(part.expr, variable, context.setting(expression, domain))

        result = rewrite_parts(expression, context.domain, derived)
        if result == expression:
            return None
        result = on_sides(result, lambda side: simplest(side, context.domain))
        reason = Words("a value grows by interest and mortality, and falls by what is paid")
        return Rewrite(result, reason)


differentiate_in_time = _DifferentiateInTime()
