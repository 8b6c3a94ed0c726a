"""Rules for means and variances."""

from dataclasses import dataclass
from typing import Any

import sympy as sp

from ...algebra.domain import Domain
from ...algebra.shapes import summands_in_all
from ...model.quantities import Benefit, covariance, mean, survival, variance
from ...proving.steps import Context, Rewrite, Words
from .walking import rewrite_parts


def _terms(function: sp.Expr, times: list[sp.Symbol]) -> dict[sp.Expr, sp.Expr]:
    """Each random part with its coefficient; the part 1 has the constant."""
    found: dict[sp.Expr, sp.Expr] = {}
    for term in summands_in_all(function, times):
        constant, random = term.as_independent(*times, as_Add=False)
        found[random] = found.get(random, 0) + constant
    return found


def _by_linearity(part: Any, domain: Domain) -> sp.Expr | None:
    if not isinstance(part, mean | variance | covariance):
        return None
    first, *second = (_terms(function, list(part.lifetimes)) for function in part.functions[:-1])
    if isinstance(part, mean):
        return sp.Add(*(c * part.like(mean, f) for f, c in first.items()))
    pairs = [
        (a, b)
        for a in first.items()
        for b in (second or [first])[0].items()
        if 1 not in (a[0], b[0])
    ]
    return sp.Add(
        *(
            c
            * k
            * (part.like(variance, f) if f == g else part.like(covariance, *sp.ordered([f, g])))
            for (f, c), (g, k) in pairs
        )
    )


@dataclass(frozen=True)
class _Linearity:
    name = "linearity"

    def apply(self, expression: Any, context: Context) -> Rewrite | None:
        is_mean = not expression.has(variance, covariance)
        reason = (
            "the mean is linear" if is_mean else "a factor comes out of a variance as its square"
        )
        return Rewrite(rewrite_parts(expression, context.domain, _by_linearity), Words(reason))


def _as_chance(part: Any, domain: Domain) -> sp.Expr | None:
    stream = part.only if isinstance(part, Benefit) else None
    if not stream or not (stream.event == "failure" and stream.rate == 0 and stream.is_linear):
        return None
    if not stream.is_level:
        return None
    first = 1 if stream.defer == 0 else survival(stream.status, stream.defer)
    last = 0 if stream.term is sp.oo else survival(stream.status, stream.defer + stream.term)
    return stream.amount**stream.moment * (first - last)


@dataclass(frozen=True)
class _WithoutInterest:
    name = "without_interest"

    def apply(self, expression: Any, context: Context) -> Rewrite | None:
        reason = Words("at no interest an insurance is the chance of death")
        return Rewrite(rewrite_parts(expression, context.domain, _as_chance), reason)


linearity = _Linearity()
without_interest = _WithoutInterest()
