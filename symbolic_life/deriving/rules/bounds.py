"""Rules that bound an expression from above."""

from dataclasses import dataclass
from typing import Any

import sympy as sp

from ...algebra.domain import Domain
from ...algebra.functions import peel, replace_free
from ...algebra.tidy import simplest, tidy
from ...proving.steps import Context, Rewrite, Words
from ...proving.witnesses import Bound, TaylorRemainder, TermwiseBound
from .walking import rewrite_parts


@dataclass(frozen=True)
class bound_factor:
    """In a finite sum, replace a rising factor of each term by its last value."""

    total: sp.Sum
    factor: sp.Expr
    name = "bound_factor"

    def apply(self, expression: Any, context: Context) -> Rewrite | None:
        if not expression.has(self.total):
            return None
        body, index, lower, upper = peel(self.total)
        largest = replace_free(self.factor, {index: upper})
        rest = sp.Sum(tidy(body / self.factor, context.domain), (index, lower, upper))
        result = tidy(expression.xreplace({self.total: largest * rest}), context.domain)
        reason = Words("in each term, {}", sp.Le(self.factor, largest, evaluate=False))
        return Rewrite(result, reason, "≤", lemmas=(TermwiseBound(self.total, largest * rest),))


@dataclass(frozen=True)
class _TaylorRemainder:
    """Bound |e^(-y) less its first N terms| by the next term, y^N/N!, where y ≥ 0."""

    name = "taylor_remainder"

    def apply(self, expression: Any, context: Context) -> Rewrite | None:
        lemmas: list[Bound] = []

        def bounded(part: Any, domain: Domain) -> sp.Expr | None:
            if not isinstance(part, sp.Abs):
                return None
            exponentials, sums = part.atoms(sp.exp), part.atoms(sp.Sum)
            if len(exponentials) != 1 or len(sums) != 1:
                return None
            size, count = simplest(-exponentials.pop().args[0]), peel(sums.pop())[3] + 1
            power = sp.Mul(*(factor**count for factor in sp.Mul.make_args(size)))
            lemmas.append(TaylorRemainder(part, power / sp.factorial(count), size, count))
            return lemmas[-1].new

        result = rewrite_parts(expression, context.domain, bounded)
        reason = Words("Lagrange's remainder of the exponential series")
        return Rewrite(result, reason, "≤", lemmas=tuple(lemmas)) if lemmas else None


taylor_remainder = _TaylorRemainder()
