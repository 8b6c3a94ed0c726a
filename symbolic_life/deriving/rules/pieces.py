"""Rules for expressions that have cases, and for limits."""

from dataclasses import dataclass
from typing import Any

import sympy as sp

from ...algebra.cases import switches_in
from ...algebra.domain import Domain
from ...algebra.functions import (
    TOTALS,
    OfAge,
    Survivors,
    free_parts,
    linear_in,
    peel,
    plus,
)
from ...algebra.sums_and_integrals import cut_at_a_switch
from ...algebra.tidy import simplest, tidy
from ...model.basis import Basis
from ...model.limits import limit
from ...model.quantities import force, survivors
from ...model.statuses import life, without_mortality
from ...proving.steps import Context, Rewrite, Words
from .walking import rewrite_parts

_MOST_CONDITIONS = 4


def _decided(expression: Any, domain: Domain) -> Any:
    """With each range cut where a case changes, and each case chosen that the domain settles."""

    def chosen(part: Any, here: Domain) -> sp.Expr | None:
        if isinstance(part, sp.Sum | sp.Integral):
            body, *run = peel(part)
            total = part.func(_decided(body, here.inside(part)), tuple(run))
            cut = cut_at_a_switch(total, here) if total.has(sp.Piecewise, sp.Min, sp.Max) else None
            return total if cut is None else _decided(cut, here)
        if not isinstance(part, sp.Piecewise):
            return None
        tests = {test: here.implies(test) for test in free_parts(part, sp.Rel)}
        known = {test: sp.S(holds) for test, holds in tests.items() if holds or here.implies(~test)}
        return _decided(part.xreplace(known), here) if known else None

    return rewrite_parts(expression, domain, chosen)


def _open_question(expression: Any, domain: Domain) -> sp.Rel | None:
    """A condition on the free symbols that would settle one more case."""
    found: list[sp.Rel] = []

    def look(part: Any, here: Domain) -> None:
        if isinstance(part, sp.Rel) and part.free_symbols <= expression.free_symbols:
            found.append(part)
        if isinstance(part, sp.Sum | sp.Integral) and part.has(sp.Piecewise):
            body, t, lower, upper = peel(part)
            for line in filter(None, (linear_in(switch, t) for switch in switches_in(body))):
                zero = sp.expand_mul(-line[1] / line[0])
                if isinstance(part, sp.Integral) or here.integer(zero - lower):
                    found.extend(gap > 0 for gap in (zero - lower, plus(upper, -zero)))

    rewrite_parts(expression, domain, look)
    open_ones = (c for c in found if c.free_symbols and c.free_symbols <= expression.free_symbols)
    return next((c for c in open_ones if not (domain.implies(c) or domain.implies(~c))), None)


@dataclass(frozen=True)
class _ByCases:
    """Part each sum or integral where its formula changes, on conditions that place the change."""

    name = "cases"

    def apply(self, expression: Any, context: Context) -> Rewrite | None:
        if not expression.has(sp.Piecewise):
            return None
        conditions: list[sp.Rel] = []
        result = _decided(expression, context.domain)
        while len(conditions) < _MOST_CONDITIONS:
            if (question := _open_question(result, context.domain.given(*conditions))) is None:
                break
            conditions.append(~question if isinstance(question, sp.Eq) else question)
            result = _decided(result, context.domain.given(*conditions))
        if result.has(sp.Piecewise):
            return None
        reason = (
            "parting the range where the formula changes" if result.has(*TOTALS) else "by cases"
        )
        return Rewrite(
            tidy(result, context.domain.given(*conditions)),
            Words(reason),
            conditions=tuple(conditions),
        )


def named_again(expression: sp.Expr, basis: Basis) -> sp.Expr:
    """An unfolded expression with l and μ as quantities."""

    def named(call: OfAge) -> sp.Expr:
        since = (
            call.age - call.args[2] if call.args[2:] else sp.oo if call.mortality.is_select else 0
        )
        single = without_mortality(life(call.age, call.mortality, since), basis.mortality)
        return survivors(single) if isinstance(call, Survivors) else force(single)

    return expression.replace(lambda part: isinstance(part, OfAge), named)


@dataclass(frozen=True)
class _TakeLimit:
    name = "limit"

    def apply(self, expression: Any, context: Context) -> Rewrite | None:
        def taken(part: Any, domain: Domain) -> sp.Expr | None:
            if not isinstance(part, limit):
                return None
            value = tidy(context.basis.unfold(part, domain), domain)
            return simplest(named_again(value, context.basis), domain)

        return Rewrite(rewrite_parts(expression, context.domain, taken), Words("taking the limit"))


by_cases = _ByCases()
take_limit = _TakeLimit()
