"""Rules for a derivation that starts from an equation."""

from dataclasses import dataclass
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from ...algebra.functions import depends, linear_in, replace_free
from ...algebra.normal import normal
from ...algebra.rational import factored
from ...algebra.tidy import simplest, tidy
from ..steps import Context, Rewrite, Words
from .walking import new_conditions

__all__ = ["multiply_by", "solve_differential_equation", "solve_for"]


def isolate(expression: sp.Expr, value: sp.Expr, unknown: sp.Symbol) -> sp.Expr | None:
    """The unknown in `expression = value`, by undoing one operation after another."""
    if expression == unknown:
        return value
    holders = [part for part in expression.args if depends(part, unknown)]
    if len(holders) != 1:
        return _isolate_rational(expression - value, unknown) if holders else None
    (inner,) = holders
    rest = [part for part in expression.args if part is not inner]
    if expression.is_Add:
        return isolate(inner, value - sp.Add(*rest), unknown)
    if expression.is_Mul:
        return isolate(inner, value / sp.Mul(*rest), unknown)
    if expression.is_Pow:
        undone = (
            value ** (1 / rest[0]) if inner is expression.base else sp.log(value) / sp.log(rest[0])
        )
        return isolate(inner, undone, unknown)
    inverse = {sp.exp: sp.log, sp.log: sp.exp, sp.erf: sp.erfinv, sp.erfc: sp.erfcinv}
    if expression.func in inverse:
        return isolate(inner, inverse[expression.func](value), unknown)
    return None


def _isolate_rational(difference: sp.Expr, unknown: sp.Symbol) -> sp.Expr | None:
    """An equation of the first degree in the unknown, or in the one function of it."""
    top = sp.numer(factored(difference))
    kernels = {a for a in top.atoms(sp.Pow, sp.Function) if depends(a, unknown)} or {unknown}
    if len(kernels) != 1:
        return None
    kernel, stand_in = kernels.pop(), sp.Dummy()
    line = linear_in(top.xreplace({kernel: stand_in}), stand_in)
    if line is None or any(depends(part, unknown) for part in line):
        return None
    return isolate(kernel, factored(-line[1] / line[0]), unknown)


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
            solution = _isolate_rational(normal(logarithms, context.domain), stand_in)
        if solution is None:
            return None
        solution = simplest(solution, context.domain)
        conditions = new_conditions(expression, solution, context.domain)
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
