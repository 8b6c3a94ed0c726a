"""Rules for several lives."""

from collections import Counter
from dataclasses import dataclass
from itertools import count
from typing import Any

import sympy as sp

from ...algebra.domain import Domain
from ...algebra.normal import is_zero
from ...algebra.tidy import tidy
from ...model import quantities as q
from ...model.statuses import age_of, joint, last, lives
from ...proving.steps import Context, Rewrite, Words
from ..rules.definitions import define
from ..rules.walking import rewrite_parts

_MOST_LIVES = 6
Groups = Counter[frozenset[int]]


def _joint_groups(status: sp.Basic, positions: "count[int]") -> Groups:
    """Survival of the status, as a sum of multiples of joint survival of some of its lives."""
    if not isinstance(status, joint | last):
        return Counter({frozenset({next(positions)}): 1})
    total, *others = (_joint_groups(member, positions) for member in status.args)
    for other in others:
        both = {a | b: total[a] * other[b] for a in total for b in other}
        if isinstance(status, joint):
            total = Counter(both)
        else:
            total.update(other)
            total.subtract(both)
    return total


@dataclass(frozen=True)
class _InclusionExclusion:
    """Write a value on a last survivor with values on single and joint lives."""

    name = "inclusion_exclusion"

    def apply(self, expression: Any, context: Context) -> Rewrite | None:
        def expanded(part: Any, domain: Domain) -> sp.Expr | None:
            is_linear = isinstance(part, q.Benefit) and all(s.is_linear for s in part.payments())
            if not (is_linear or isinstance(part, q.survival)) or not part.status.has(last):
                return None
            singles = lives(part.status)
            if len(singles) > _MOST_LIVES:
                return None
            return sp.Add(
                *(
                    times * part.func(joint(*(singles[k] for k in sorted(group))), *part.args[1:])
                    for group, times in _joint_groups(part.status, count()).items()
                )
            )

        result = rewrite_parts(expression, context.domain, expanded)
        return Rewrite(result, Words("inclusion and exclusion over the lives that survive"))


@dataclass(frozen=True)
class _EqualForces:
    """The equivalent age, with the equation of forces that it solves."""

    name = "equivalent_age"

    def apply(self, expression: Any, context: Context) -> Rewrite | None:
        solved = define((q.equivalent_age,)).apply(expression, context)
        if solved is None or not isinstance(expression, q.equivalent_age):
            return solved
        singles = [one for status in expression.args for one in lives(status)]
        total, w = sp.Add(*map(q.force, singles)), context.setting(expression).variable("wz")
        gap = context.basis.unfold(q.force(solved.expression) - total, context.domain)
        number = 1 if is_zero(gap, context.domain) else len(singles)
        equation = sp.Eq(number * q.force(w), total, evaluate=False)
        return Rewrite(solved.expression, Words("solving {} for {}, by the law", equation, w))


@dataclass(frozen=True)
class uniform_seniority:
    """Write an equivalent age as the first age and an addition to it."""

    start: sp.Expr
    name = "uniform_seniority"

    def apply(self, expression: Any, context: Context) -> Rewrite | None:
        if not isinstance(self.start, q.equivalent_age):
            return None
        first = age_of(lives(self.start.args[0])[0])
        scale, logarithm = expression.as_independent(*self.start.free_symbols, as_Add=False)
        if not isinstance(logarithm, sp.log) or not first.is_Symbol:
            return None
        fraction, total = sp.factor_terms(logarithm.args[0]).as_coeff_Mul()
        terms = sp.Add.make_args(sp.expand_mul(total, deep=False))
        relative = sp.Add(*(tidy(t * sp.exp(-first / scale), context.domain) for t in terms))
        inner = relative if fraction == 1 else sp.Mul(fraction, relative, evaluate=False)
        reason = "uniform seniority: the addition depends only on the differences of the ages"
        return Rewrite(first + scale * sp.log(inner), Words(reason))


inclusion_exclusion = _InclusionExclusion()
equal_forces = _EqualForces()
