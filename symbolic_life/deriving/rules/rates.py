"""Recursions over an instant: how quantities change with age and term."""

from dataclasses import dataclass
from typing import Any

import sympy as sp

from ...algebra.derivatives import slope
from ...algebra.domain import Domain
from ...algebra.functions import depends, peel, replace_free
from ...algebra.tidy import simplest, tidy
from ...model import quantities as q
from ...model.interest import delta, i, in_terms_of_rate, v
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
    if None in slopes or hidden.has(sp.Sum, sp.Integral, sp.Product, sp.Derivative):
        return None
    parts = (hidden.diff(s) * own for s, own in zip(stand_ins.values(), slopes, strict=True))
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

    if isinstance(quantity, q.survivors):
        return -ageing * quantity * q.force(quantity.status)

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
                inner = derived(part.expr, domain)
                place = dict(zip(part.variables, part.point, strict=True))
                if inner is None:
                    return None
                return rewrite_parts(replace_free(inner, place), domain, _over_no_time)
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
        reason = Words("the force is the rate at which survival falls")
        if expression.has(Benefit):
            reason = Words("a value grows by interest and mortality, and falls by what is paid")
        return Rewrite(result, reason)


differentiate_in_time = _DifferentiateInTime()


@dataclass(frozen=True)
class _DifferentiateByInterest:
    """Term by term, since only the discount moves with the rate."""

    name = "differentiate"

    def apply(self, expression: Any, context: Context) -> Rewrite | None:
        def derived(part: Any, domain: Domain) -> sp.Expr | None:
            if not isinstance(part, sp.Derivative) or set(part.variables) != {i}:
                return None
            body = part.expr.xreplace(in_terms_of_rate(i))
            if any(depends(quantity, i) for quantity in body.atoms(Quantity)):
                return None
            for _ in range(part.derivative_count):
                body = slope(body, i)
            body = body.xreplace({sp.log(1 + i): delta}).xreplace({1 + i: 1 / v})
            return tidy(body, domain)

        result = rewrite_parts(expression, context.domain, derived)
        return Rewrite(result, Words("differentiating each discount factor"))


differentiate_by_interest = _DifferentiateByInterest()


@dataclass(frozen=True)
class _DifferentiateTotals:
    """Leibniz's rule: under the sign of a sum or an integral, and at a limit that moves."""

    name = "differentiate"

    def apply(self, expression: Any, context: Context) -> Rewrite | None:
        reasons = set()

        def of(term: sp.Expr, variable: sp.Symbol, domain: Domain) -> sp.Expr:
            factor, total = term.as_independent(variable, as_Add=False)
            if not isinstance(total, sp.Sum | sp.Integral):
                found = _chain_rule(term, variable, context.setting(expression, domain))
                return sp.nan if found is None else found
            body, t, lower, upper = peel(total)
            inside = of(body, variable, domain.inside(total))
            value = total.func(simplest(inside), (t, lower, upper)) if inside != 0 else sp.S.Zero
            for side, end in ((1, upper), (-1, lower)):
                if depends(end, variable):
                    is_whole = isinstance(total, sp.Sum)
                    value += (
                        sp.nan
                        if is_whole
                        else side * end.diff(variable) * replace_free(body, {t: end})
                    )
            reasons.add(
                "differentiating term by term"
                if inside != 0
                else "the fundamental theorem of calculus"
            )
            return factor * value

        def derived(part: Any, domain: Domain) -> sp.Expr | None:
            if not isinstance(part, sp.Derivative) or part.derivative_count != 1:
                return None
            (variable,) = part.variables
            value = sp.Add(*(of(term, variable, domain) for term in sp.Add.make_args(part.expr)))
            return None if value.has(sp.nan) or variable in context.basis.symbols else value

        result = rewrite_parts(expression, context.domain, derived)
        return Rewrite(result, Words(min(reasons))) if reasons else None


differentiate_totals = _DifferentiateTotals()
