"""Rules for a law under which life ends at a limiting age."""

from dataclasses import dataclass
from typing import Any

import sympy as sp

from ...algebra.domain import Domain
from ...algebra.functions import Living, depends, linear_in, peel, replace_free
from ...algebra.normal import is_zero
from ...algebra.tidy import tidy
from ...model.quantity import Quantity
from ...model.statuses import age_of, lives
from ..rules.walking import rewrite_parts
from ..steps import Context, Rewrite, Words
from ..witnesses import Witness
from .naming import Namer


def _knowing_ceilings(domain: Domain, expression: sp.Expr) -> Domain:
    ceilings = sorted(expression.atoms(sp.ceiling), key=sp.default_sort_key)
    below = (sp.Gt(c.args[0] + 1, c, evaluate=False) for c in ceilings)
    return domain.given(*below, *(sp.Ge(c, c.args[0], evaluate=False) for c in ceilings))


@dataclass(frozen=True)
class Truncation(Witness):
    """Two sums from one start agree term by term, and `old` has only zeros after `new` ends."""

    def holds(self, domain: Domain) -> bool:
        (body, index, lower, upper), (kept, *limits) = peel(self.old), peel(self.new)
        end, domain = limits[2], _knowing_ceilings(domain, limits[2])
        if limits[:2] != [index, lower] or not domain.integer(end - lower):
            return False
        if not domain.at_most(lower - 1, end) or not (upper is sp.oo or domain.at_most(end, upper)):
            return False
        return is_zero(body - kept, domain.inside(self.new)) and all(
            is_zero(body, domain.between(index, last + 1, sp.oo, discrete=True))
            for last in (end.args if isinstance(end, sp.Min) else [end])
            if last != upper
        )


def _cut(total: sp.Sum, domain: Domain) -> tuple[sp.Sum, list[sp.Rel]] | None:
    body, index, lower, upper = peel(total)
    ends, conditions = [], []
    for factor in sp.Mul.make_args(body):
        alive = factor.as_base_exp()[0]
        line = linear_in(alive.args[1], index) if isinstance(alive, Living) else None
        if line is not None and domain.negative(line[0]):
            ends.append(tidy(sp.ceiling(sp.expand_mul(-line[1] / line[0])), domain) - 1)
            if not domain.at_most(lower - 1, ends[-1]):
                conditions.append(replace_free(alive.args[1], {index: lower - 1}) > 0)
    if not ends:
        return None
    kept = body.replace(lambda e: isinstance(e, Living) and depends(e, index), lambda e: e.args[0])
    end = tidy(sp.Min(upper, *ends), domain)
    return sp.Sum(tidy(kept, domain), (index, lower, end)), conditions


@dataclass(frozen=True)
class _UntilTheEnd:
    """End each sum at the last age that anybody reaches."""

    name = "limiting_age"

    def apply(self, expression: Any, context: Context) -> Rewrite | None:
        lemmas: list[Witness] = []
        conditions: list[sp.Rel] = []

        def cut(part: Any, domain: Domain) -> sp.Expr | None:
            found = _cut(part, domain) if isinstance(part, sp.Sum) else None
            if found is not None:
                lemmas.append(Truncation(part, found[0]))
                conditions.extend(found[1])
            return found and found[0]

        result = rewrite_parts(expression, context.domain, cut)
        reason = Words("nobody reaches the limiting age")
        return Rewrite(result, reason, conditions=tuple(conditions), lemmas=tuple(lemmas))


@dataclass(frozen=True)
class _SeparateEnds:
    """Take apart a sum whose terms reach the limiting age at different times."""

    name = "term_by_term"

    def apply(self, expression: Any, context: Context) -> Rewrite | None:
        def separated(part: Any, domain: Domain) -> sp.Expr | None:
            if not isinstance(part, sp.Sum):
                return None
            body, *limits = peel(part)
            ending = next((f for f in sp.Mul.make_args(body) if f.is_Add and f.has(Living)), None)
            if ending is None:
                return None
            terms = (term.as_coeff_Mul() for term in ending.args)
            return sp.Add(*(c * sp.Sum(body / ending * term, tuple(limits)) for c, term in terms))

        return Rewrite(rewrite_parts(expression, context.domain, separated), Words("term by term"))


@dataclass(frozen=True)
class name_remaining_time:
    """Write r for the time from the one age of the start to a limiting age that is a letter."""

    start: sp.Expr
    name = "name"

    def apply(self, expression: Any, context: Context) -> Rewrite | None:
        statuses = (s for quantity in self.start.atoms(Quantity) for s in quantity.statuses)
        ages = {age_of(one) for status in statuses for one in lives(status)}
        end = context.basis.mortality.limiting_age
        if len(ages) != 1 or not end.is_Symbol or not expression.has(sp.Sum, sp.Integral):
            return None
        namer, (age,) = Namer(expression, context), ages
        remaining = namer(end - age, "r", "h")
        result = replace_free(expression, {end: age + remaining})
        if not namer.names or sp.count_ops(result) >= sp.count_ops(expression):
            return None
        return Rewrite(result, namer.reason(), names=namer.names)


until_the_end = _UntilTheEnd()
separate_ends = _SeparateEnds()
