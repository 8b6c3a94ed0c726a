"""The switches of an expression: the parts whose signs decide its cases."""

from typing import Any

import sympy as sp

from .functions import Living, depends, free_parts, linear_in, rebuilt, replace_parts
from .rational import factored

SWITCHING = (sp.Abs, sp.sign, sp.Min, sp.Max, sp.Rel, Living)


def switch_of(part: Any) -> sp.Expr:
    """The expression whose sign decides the case of a part."""
    if isinstance(part, sp.Min | sp.Max | sp.Rel):
        return part.args[0] - part.args[1]
    return part.args[-1]


def in_case(expression: Any, switch: sp.Expr, sign: int) -> Any:
    """The expression where the switch has this sign, with each part decided that it decides."""
    if not expression.args or not free_parts(expression, *SWITCHING):
        return expression
    part = rebuilt(expression, [in_case(argument, switch, sign) for argument in expression.args])
    if not isinstance(part, SWITCHING):
        return part
    ratio = factored(switch_of(part) / switch)
    if not ratio.is_Rational or ratio == 0:
        return part
    sign = sign if ratio > 0 else -sign
    if isinstance(part, sp.Rel):
        return part.func(sign, 0)
    if isinstance(part, sp.Min | sp.Max):
        loser = int((sign > 0) == isinstance(part, sp.Max))
        return part.func(*part.args[:loser], *part.args[loser + 1 :])
    if isinstance(part, Living):
        return part.args[0] if sign > 0 else sp.S.Zero
    return sign * (part.args[0] if isinstance(part, sp.Abs) else sp.S.One)


def switches_in(expression: sp.Basic) -> list[sp.Expr]:
    """Those that stand under no binder, innermost first."""
    return [switch_of(part) for part in reversed(free_parts(expression, *SWITCHING))]


def first_switch(expression: sp.Expr, variable: sp.Symbol | None = None) -> sp.Expr | None:
    """An innermost one; one that moves with the variable, if that is given."""
    return next(
        (s for s in switches_in(expression) if variable is None or depends(s, variable)), None
    )


def without_lone_points(function: sp.Expr, variable: sp.Symbol) -> sp.Expr:
    """Without its cases for single points, which change no integral and no limit."""

    def is_one_point(condition: sp.Basic) -> bool:
        if isinstance(condition, sp.And | sp.Or):
            return (any if isinstance(condition, sp.And) else all)(
                map(is_one_point, condition.args)
            )
        line = isinstance(condition, sp.Eq) and linear_in(condition.lhs - condition.rhs, variable)
        return bool(line and line[0].is_Rational)

    others = {
        cases: cases.args[-1].expr
        for cases in free_parts(function, sp.Piecewise)
        if cases.args[-1].cond is sp.true and all(is_one_point(c.cond) for c in cases.args[:-1])
    }
    return without_lone_points(replace_parts(function, others), variable) if others else function
