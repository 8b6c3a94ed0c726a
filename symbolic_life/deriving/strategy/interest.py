"""Interest in the letter that suits the line: v in sums, and δ in integrals."""

from dataclasses import dataclass
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from ...algebra.tidy import tidy
from ...model.basis import Basis
from ...model.interest import INTEREST_SYMBOLS, Varying, d, delta, discount, i, v
from ...proving.steps import Context, Rewrite, Words
from ..rules.walking import on_sides, rewrite_parts


def has_own_rate(basis: Basis) -> bool:
    """Whether the interest letters stand for something other than themselves."""
    return bool(basis.resolve(i) != i) and not isinstance(basis.rate, Varying)


def in_force_of_interest(expression: sp.Expr) -> sp.Expr:
    logarithms = {sp.log(1 + i): delta, sp.log(v): -delta}
    return expression.xreplace(logarithms).xreplace({1 + i: sp.exp(delta), v: sp.exp(-delta)})


def in_usual_letters(expression: sp.Expr) -> sp.Expr:
    """δ for -log v, and d for 1 - v."""
    return expression.xreplace({sp.log(v): -delta, sp.log(1 + i): delta, 1 - v: d, v - 1: -d})


def as_powers_of_v(expression: sp.Expr) -> sp.Expr:
    """A definition at twice the force of interest comes with powers of 1 + i."""
    return expression.replace(
        lambda part: part.is_Pow and part.base == 1 + i and not part.exp.is_Number,
        lambda power: v**-power.exp,
    )


@dataclass(frozen=True)
class _Discounting:
    """Put in the rate where it is given; otherwise write integrals with δ."""

    name = "force_of_interest"

    def apply(self, expression: Any, context: Context) -> Rewrite | None:
        values = context.basis.values
        if isinstance(rate := context.basis.rate, Varying):
            given = {part: part.worked_out() for part in expression.atoms(discount)}
            if not given or rate.has(AppliedUndef):
                return None
            result = on_sides(expression.xreplace(given), lambda e: tidy(e, context.domain))
            return Rewrite(result, Words("the discount function"))
        if has_own_rate(context.basis):
            used = [s for s in INTEREST_SYMBOLS.values() if expression.has(s) and s in values]
            given = {letter: tidy(values[letter], context.domain) for letter in used}
            equations = [sp.Eq(*pair, evaluate=False) for pair in given.items()]
            result = tidy(expression.xreplace(given), context.domain)
            reason = Words(" and ".join(["{}"] * len(given)), *equations)
            return Rewrite(result, reason) if given else None

        def continuous(part: Any, domain: Any) -> sp.Expr | None:
            return in_force_of_interest(part) if isinstance(part, sp.Integral) else None

        if rewrite_parts(expression, context.domain, continuous) == expression:
            return None
        result = on_sides(in_force_of_interest(expression), lambda e: tidy(e, context.domain))
        return Rewrite(result, Words("{}", sp.Eq(v, sp.exp(-delta), evaluate=False)))


discounting = _Discounting()
