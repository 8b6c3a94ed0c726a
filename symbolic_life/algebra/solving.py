"""Candidate solutions of an equation. Whoever uses one must verify it."""

import sympy as sp

from .functions import depends, linear_in
from .rational import factored


def isolate(expression: sp.Expr, value: sp.Expr, unknown: sp.Symbol) -> sp.Expr | None:
    """The unknown in `expression = value`, by undoing one operation after another."""
    if expression == unknown:
        return value
    holders = [part for part in expression.args if depends(part, unknown)]
    if len(holders) != 1:
        return solve_first_degree(expression - value, unknown) if holders else None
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


def solve_first_degree(difference: sp.Expr, unknown: sp.Symbol) -> sp.Expr | None:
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
