"""Rules for a law under which life ends at a limiting age."""

from dataclasses import dataclass
from typing import Any

import sympy as sp

from ...algebra.domain import Domain
from ...algebra.functions import Living, depends, linear_in, peel, plus, replace_free
from ...algebra.tidy import tidy
from ...model.quantities import Quantity
from ...model.statuses import age_of, lives
from ...proving.steps import Context, Rewrite, Words
from ...proving.witnesses import EitherSide, Truncation, Witness
from ..rules.walking import rewrite_parts
from .naming import Namer


def _cut(total: sp.Sum, domain: Domain) -> sp.Sum | None:
    body, index, lower, upper = peel(total)
    stops = []
    for factor in sp.Mul.make_args(body):
        alive = factor.as_base_exp()[0]
        line = linear_in(alive.args[1], index) if isinstance(alive, Living) else None
        if line is not None and domain.negative(line[0]):
            stops.append(tidy(sp.ceiling(sp.expand_mul(-line[1] / line[0])), domain))
    if not stops:
        return None
    kept = body.replace(lambda e: isinstance(e, Living) and depends(e, index), lambda e: e.args[0])
    if all(domain.at_most(lower, one) for one in stops):
        stop = tidy(sp.Min(plus(upper, sp.S.One), *stops), domain)
    else:  # a deferment may run past the end of life
        counts = (plus(one, -lower) for one in (plus(upper, sp.S.One), *stops))
        stop = lower + sp.Max(0, tidy(sp.Min(*counts), domain))
    return sp.Sum(tidy(kept, domain), (index, lower, stop - 1))


@dataclass(frozen=True)
class _UntilTheEnd:
    """End each sum at the last age that anybody reaches."""

    name = "limiting_age"

    def apply(self, expression: Any, context: Context) -> Rewrite | None:
        lemmas: list[Witness] = []

        def cut(part: Any, domain: Domain) -> sp.Expr | None:
            if isinstance(part, Living) and (bounded := _with_maximum(part, domain)) is not None:
                lemmas.append(EitherSide(part, bounded, part.args[1]))
                return bounded
            found = _cut(part, domain) if isinstance(part, sp.Sum) else None
            if found is not None:
                lemmas.append(Truncation(part, found))
            return found

        result = rewrite_parts(expression, context.domain, cut)
        reason = Words("nobody reaches the limiting age")
        return Rewrite(result, reason, lemmas=tuple(lemmas))


def _with_maximum(alive: Living, domain: Domain) -> sp.Expr | None:
    """Survival that falls to 0 as a power of the time left needs no cases."""
    formula, left = alive.args
    for base, exponent in (factor.as_base_exp() for factor in sp.Mul.make_args(formula)):
        if sp.expand(base - left) == 0 and domain.positive(exponent):
            return formula.xreplace({base: sp.Max(base, 0)})
    return None


@dataclass(frozen=True)
class name_remaining_time:
    """Write r for the time to a limiting age that is a letter, and N for a count of payments."""

    start: sp.Expr
    name = "name"

    def apply(self, expression: Any, context: Context) -> Rewrite | None:
        statuses = (s for quantity in self.start.atoms(Quantity) for s in quantity.statuses)
        ages = {age_of(one) for status in statuses for one in lives(status)}
        end, namer = context.basis.mortality.limiting_age, Namer(expression, context)
        result = expression
        for total in sorted(expression.atoms(sp.Sum), key=sp.default_sort_key):
            body, index, lower, upper = peel(total)
            count = upper.as_coeff_Add()[1]
            if isinstance(count, sp.Min | sp.Max | sp.ceiling):
                named = upper - count + namer(count, "N", "K")
                result = result.xreplace({total: sp.Sum(body, (index, lower, named))})
        if end is not sp.oo and expression.has(sp.Sum, sp.Integral):
            if len(ages) == 1 and (end.is_Symbol or end.has(sp.Lambda)):
                (age,) = ages
                result = result.xreplace({end: age + namer(end - age, "r", "h")})
            elif len(ages) > 1 and all(age.is_Symbol for age in ages):
                left = {age: end - namer(end - age, "r", "h") for age in sorted(ages, key=str)}
                result = replace_free(result, left)
        result = result.xreplace(namer.numbered())
        return Rewrite(result, namer.reason(), names=namer.names) if namer.names else None


until_the_end = _UntilTheEnd()
