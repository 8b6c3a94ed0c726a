"""Rules for a derivation that starts from an equation."""

from dataclasses import dataclass
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from ...algebra.functions import depends, linear_in, replace_free
from ...algebra.normal import normal
from ...algebra.solving import isolate, solve_first_degree
from ...algebra.tidy import simplest, tidy
from ...model.quantities import with_signs_of_quantities
from ...proving.steps import Context, Rewrite, Words
from .walking import new_conditions


@dataclass(frozen=True)
class solve_for:
    """Solve the equation for a symbol, or for a quantity that occurs in the first degree."""

    unknown: sp.Expr
    name = "solve_for"

    def apply(self, expression: Any, context: Context) -> Rewrite | None:
        if not isinstance(expression, sp.Eq):
            return None
        stand_in = sp.Dummy()
        left, right = (side.xreplace({self.unknown: stand_in}) for side in expression.args)
        logarithms = (
            sp.log(left) - sp.log(right)
            if all(map(context.domain.positive, expression.args))
            else None
        )
        if depends(right, stand_in):
            left, right = (left - right, sp.S.Zero) if depends(left, stand_in) else (right, left)
        solution = isolate(left, right, stand_in)
        if solution is None and logarithms is not None:
            solution = solve_first_degree(normal(logarithms, context.domain), stand_in)
        if solution is None:
            return None
        solution = simplest(solution, context.domain)
        domain = with_signs_of_quantities(context.domain, expression)
        conditions = new_conditions(expression, solution, domain)
        result = sp.Eq(self.unknown, solution, evaluate=False)
        return Rewrite(result, Words("solving for {}", self.unknown), conditions=conditions)


@dataclass(frozen=True)
class multiply_by:
    """Multiply both sides of the equation by a factor that is not 0."""

    factor: sp.Expr
    name = "multiply_by"

    def apply(self, expression: Any, context: Context) -> Rewrite | None:
        if not isinstance(expression, sp.Eq):
            return None
        sides = (simplest(side * self.factor, context.domain) for side in expression.args)
        result = sp.Eq(*sides, evaluate=False)
        conditions = new_conditions(
            expression, sp.Add(*result.args, 1 / self.factor), context.domain
        )
        return Rewrite(result, Words("multiplying by {}", self.factor), conditions=conditions)


@dataclass(frozen=True)
class solve_differential_equation:
    """Solve a linear equation of the first order for `unknown`, from its value at `known_at`."""

    unknown: AppliedUndef
    known_at: Any = 0
    name = "solve_differential_equation"

    def apply(self, expression: Any, context: Context) -> Rewrite | None:
        if not isinstance(expression, sp.Eq):
            return None
        (t,), start = self.unknown.args, sp.S(self.known_at)
        value, slope = sp.Dummy(), sp.Dummy()
        difference = expression.lhs - expression.rhs
        difference = difference.xreplace({self.unknown.diff(t): slope, self.unknown: value})
        line = linear_in(difference, slope)
        if line is None or depends(line[0], value):
            return None
        derivative = -line[1] / line[0]
        rate, source = linear_in(derivative, value) or (sp.S.Zero, derivative)
        if depends(source, value):
            return None
        setting = context.setting(expression)
        s, r = setting.variable("surw"), setting.variable("ruwz")

        def growth(since: sp.Expr, variable: sp.Symbol) -> sp.Expr:
            if not depends(rate, t):
                return sp.exp(rate * (t - since))
            sign = -1 if rate.could_extract_minus_sign() else 1
            return sp.exp(
                sign * sp.Integral(replace_free(sign * rate, {t: variable}), (variable, since, t))
            )

        solution = self.unknown.func(start) * growth(start, s)
        if source != 0:
            gain = replace_free(source, {t: s}) * growth(s, r)
            backward = context.domain.nonnegative(start - t)
            solution += (
                -sp.Integral(gain, (s, t, start)) if backward else sp.Integral(gain, (s, start, t))
            )
        result = sp.Eq(self.unknown, tidy(solution, context.domain), evaluate=False)
        reason = "separating the variables" if source == 0 else "by the integrating factor"
        return Rewrite(result, Words(reason))
