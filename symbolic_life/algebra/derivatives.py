"""Derivatives of integrals whose integrand ends, or jumps, at a point that moves."""

from functools import lru_cache
from typing import Any

import sympy as sp

from ..errors import EvaluationError
from .domain import Domain
from .functions import Attained, Living, depends, linear_in, peel, replace_free
from .normal import is_zero


def derivative(expression: sp.Expr, variable: sp.Symbol, order: int, domain: Domain) -> sp.Expr:
    """Leibniz's rule, with the integrand at a limit taken from inside the range."""
    for _ in range(order):
        expression = slope(_prepared(expression, variable, domain), variable)
    return expression


def _prepared(expression: Any, variable: sp.Symbol, domain: Domain) -> Any:
    if not expression.has(sp.Integral) or not depends(expression, variable):
        return expression
    if isinstance(expression, Attained):
        value, remaining, age = expression.args
        return Attained(_prepared(value, variable, domain.given(remaining > 0)), remaining, age)
    if not isinstance(expression, sp.Integral | sp.Sum):
        return expression.func(*(_prepared(part, variable, domain) for part in expression.args))
    body, inner, lower, upper = peel(expression)
    inside = domain.inside(expression)
    if isinstance(expression, sp.Integral):
        body = body.replace(
            lambda part: isinstance(part, Living | Attained) and inside.positive(part.args[1]),
            lambda part: part.args[0],
        )
        _refuse_moving_jumps(body, inner, variable)
    return expression.func(_prepared(body, variable, inside), (inner, lower, upper))


def _refuse_moving_jumps(body: sp.Expr, inner: sp.Symbol, variable: sp.Symbol) -> None:
    """Survival falls to 0 without a jump; a density, or any other case, may not."""
    switches = [part.args[0] for part in body.atoms(sp.floor, sp.ceiling, sp.sign)]
    switches += [part.args[1] for part in body.atoms(Attained)]
    switches += [part.lhs - part.rhs for part in body.atoms(sp.Rel)]
    switches += [part.args[1] for part in body.atoms(Living) if not _ends_at_zero(part, inner)]
    if any(depends(switch, inner) and depends(switch, variable) for switch in switches):
        raise EvaluationError(
            f"the derivative by {variable.name} was not found: an integrand jumps at a point "
            "that moves with it"
        )


def _ends_at_zero(living: Living, inner: sp.Symbol) -> bool:
    value, remaining = living.args
    line = linear_in(remaining, inner)
    return line is not None and is_zero(value.xreplace({inner: -line[1] / line[0]}), Domain())


@lru_cache(maxsize=4096)
def slope(expression: sp.Expr, variable: sp.Symbol) -> sp.Expr:
    """SymPy's `diff` asks of every part whether it is 0, which takes long for an integral."""
    if not depends(expression, variable):
        return sp.S.Zero
    parts = expression.args
    if expression.is_Add:
        return sp.Add(*(slope(part, variable) for part in parts))
    if expression.is_Mul:
        slopes = enumerate(slope(part, variable) for part in parts)
        return sp.Add(*(sp.Mul(*parts[:k], s, *parts[k + 1 :]) for k, s in slopes if s != 0))
    if expression.is_Pow and not depends(expression.exp, variable):
        base, power = parts
        return power * base ** (power - 1) * slope(base, variable)
    if isinstance(expression, sp.exp):
        return expression * slope(parts[0], variable)
    if isinstance(expression, Attained | Living):
        return expression.func(slope(parts[0], variable), *parts[1:])
    if not isinstance(expression, sp.Integral):
        return expression.diff(variable)
    body, inner, lower, upper = peel(expression)
    inside = sp.S.Zero if inner == variable else slope(body, variable)
    total = sp.Integral(inside, (inner, lower, upper)) if inside != 0 else inside
    for side, end in ((1, upper), (-1, lower)):
        if depends(end, variable):
            total += side * replace_free(body, {inner: end}) * slope(end, variable)
    return total
