"""Power series about 0, by arithmetic on coefficients and by differentiation."""

import sympy as sp

from .derivatives import slope
from .domain import Domain
from .functions import depends, linear_in, peel, replace_free
from .normal import is_zero, normal


class NoSeries(Exception):
    """The expression is not shown to have a power series."""


def taylor_coefficients(
    expression: sp.Expr, variable: sp.Symbol, order: int, domain: Domain
) -> list[sp.Expr]:
    """The coefficients of variable^0 to variable^order."""

    def series(part: sp.Expr) -> list[sp.Expr]:
        return taylor_coefficients(part, variable, order, domain)

    zeros = [sp.S.Zero] * order
    if not depends(expression, variable):
        return [expression, *zeros]
    if expression.is_Add:
        return [sp.Add(*column) for column in zip(*map(series, expression.args), strict=True)]
    if expression.is_Mul:
        result = [sp.S.One, *zeros]
        for factor in map(series, expression.args):
            result = [
                sp.Add(*(result[j] * factor[k - j] for j in range(k + 1))) for k in range(order + 1)
            ]
        return result
    if expression.is_Pow and expression.exp == -1:
        return _reciprocal(series(expression.base), domain)
    if isinstance(expression, sp.Sum | sp.Integral):
        return _of_total(expression, variable, order, domain)
    coefficients, derivative = [], expression
    for k in range(order + 1):
        coefficients.append(replace_free(derivative, {variable: sp.S.Zero}) / sp.factorial(k))
        if coefficients[-1].has(sp.nan, sp.zoo, sp.Subs) or _holds_infinity(coefficients[-1]):
            raise NoSeries
        if any(power.base == 0 for power in coefficients[-1].atoms(sp.Pow)):
            raise NoSeries  # the variable to a symbolic power has no power series
        derivative = slope(derivative, variable) if k < order else derivative
    return coefficients


def _holds_infinity(expression: sp.Expr) -> bool:
    plain = expression.replace(lambda e: isinstance(e, sp.Sum | sp.Integral), lambda e: sp.Dummy())
    return bool(plain.has(sp.oo, -sp.oo))


def _reciprocal(coefficients: list[sp.Expr], domain: Domain) -> list[sp.Expr]:
    if is_zero(coefficients[0], domain):
        raise NoSeries
    result = [1 / coefficients[0]]
    for k in range(1, len(coefficients)):
        result.append(
            -sp.Add(*(coefficients[j] * result[k - j] for j in range(1, k + 1))) * result[0]
        )
    return result


def _of_total(total: sp.Expr, variable: sp.Symbol, order: int, domain: Domain) -> list[sp.Expr]:
    body, index, lower, upper = peel(total)
    if depends(lower, variable) or depends(upper, variable):
        raise NoSeries
    power = _power_of(body, variable, index, domain.inside(total).given(variable > 0))
    if power is None:
        inner = taylor_coefficients(body, variable, order, domain.inside(total))
        return [c if c == 0 else total.func(c, (index, lower, upper)) for c in inner]
    # The index is itself the exponent, so the early terms are the whole answer.
    first = power[0] * lower + power[1]
    if not (
        isinstance(total, sp.Sum) and upper is sp.oo and first.is_Integer and power[0].is_Integer
    ):
        raise NoSeries
    if power[0] <= 0:
        raise NoSeries
    count = max(0, int((order - first) // power[0]) + 1)
    terms = sp.Add(*(replace_free(body, {index: lower + step}) for step in range(count)))
    return taylor_coefficients(terms, variable, order, domain)


def _power_of(
    body: sp.Expr, variable: sp.Symbol, index: sp.Symbol, domain: Domain
) -> tuple[sp.Expr, sp.Expr] | None:
    """(a, b) if the term is of the order of variable^(a·index + b)."""
    exponent = sp.S.Zero
    for factor in sp.Mul.make_args(body):
        base, power = factor.as_base_exp()
        if depends(base, variable) and depends(power, index):
            order = normal(base.diff(variable) * variable / base, domain)
            exponent += power * replace_free(order, {variable: sp.S.Zero})
    return linear_in(exponent, index)
