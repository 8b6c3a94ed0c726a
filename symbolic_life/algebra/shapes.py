"""How a term depends on a variable. Integration and the strategy both go by this."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import sympy as sp

from .domain import Domain
from .functions import depends, differentiated, linear_in, replace_free, split_constant
from .normal import is_zero, normal
from .rational import TooLarge, factored
from .tidy import distributed, simplest, tidy

_HIGHEST_DEGREE = 30


@dataclass(frozen=True)
class Shape:
    """A term as constant * t^degree * exp(rate*t + bend) * rest."""

    constant: sp.Expr
    degree: sp.Expr
    rate: sp.Expr
    bend: sp.Expr
    rest: sp.Expr


@lru_cache(maxsize=2048)
def shape_of(term: sp.Expr, variable: sp.Symbol, domain: Domain) -> Shape:
    constant, varying = split_constant(term, variable)
    degree = exponent = sp.S.Zero
    rest = sp.S.One
    for factor in sp.Mul.make_args(distributed(varying, variable, domain)):
        base, power = factor.as_base_exp()
        if not depends(factor, variable):
            constant *= factor
        elif base == variable and not depends(power, variable):
            degree += power
        elif not depends(base, variable) and domain.positive(base):
            exponent += power * sp.log(base)
        else:
            rest *= factor
    rate = bend = sp.S.Zero
    for part in sp.Add.make_args(sp.expand(exponent, log=False, power_base=False)):
        coefficient, kernel = split_constant(part, variable)
        if kernel == 1:
            constant *= sp.exp(part)
        elif kernel == variable:
            rate += coefficient
        elif kernel == sp.log(variable):
            degree += coefficient
        else:
            bend += part
    return Shape(constant, degree, sp.S.Zero if is_zero(rate, domain) else rate, bend, rest)


def summands(expression: sp.Expr, variable: sp.Symbol) -> list[sp.Expr]:
    """Multiply out the sums that hold the variable, leaving constants and exponents whole."""
    if not depends(expression, variable):
        return [expression]
    if expression.is_Add:
        return [term for argument in expression.args for term in summands(argument, variable)]
    factors = list(sp.Mul.make_args(expression))
    if expression.is_Pow and expression.exp.is_Integer and 1 < expression.exp <= _HIGHEST_DEGREE:
        factors = [expression.base] * int(expression.exp)
    if len(factors) == 1:
        return factors
    products = {sp.S.One: sp.S.One}
    for factor in factors:
        gathered: dict[sp.Expr, sp.Expr] = {}
        for term in summands(factor, variable):
            for kernel, coefficient in products.items():
                constant, new = split_constant(kernel * term, variable)
                gathered[new] = gathered.get(new, 0) + coefficient * constant
        products = gathered
        if len(products) > 2000:
            raise TooLarge
    return [sp.Mul(coefficient, kernel) for kernel, coefficient in products.items()]


def is_natural(degree: sp.Expr) -> bool:
    return bool(degree.is_Integer and 0 <= degree <= _HIGHEST_DEGREE)


def growth_of(term: sp.Expr, t: sp.Symbol, domain: Domain) -> sp.Expr | None:
    """g, if the term is a multiple of e^(gt)."""
    growth = simplest(normal(differentiated(term, t) / term, domain))
    return None if depends(growth, t) or growth == 0 else growth


def curvature_of(shape: Shape, t: sp.Symbol, domain: Domain) -> sp.Expr | None:
    """a, if the term is a power of t times the Gaussian exp(rt - at²), with a above 0."""
    if shape.bend == 0 or shape.rest != 1:
        return None
    curvature = factored(-shape.bend / t**2)
    return curvature if not depends(curvature, t) and domain.positive(curvature) else None


@dataclass(frozen=True)
class GammaForm:
    """The term is a multiple of u^order e^(-u) du/u, where u = level·e^(gt) if `is_exponential`,
    and otherwise u = level·t^g."""

    level: sp.Expr
    growth: sp.Expr
    order: sp.Expr
    is_exponential: bool


def gamma_form(shape: Shape, t: sp.Symbol, domain: Domain) -> GammaForm | None:
    """exp(rt - b e^(gt)) and t^a exp(-b t^g), which lead to the incomplete gamma function."""
    if shape.bend == 0 or shape.rest != 1 or not domain.positive(inner := simplest(-shape.bend)):
        return None
    if shape.degree == 0 and (growth := growth_of(inner, t, domain)) is not None:
        return GammaForm(replace_free(inner, {t: sp.S.Zero}), growth, shape.rate / growth, True)
    power = normal(differentiated(inner, t) * t / inner, domain)
    if shape.rate != 0 or depends(power, t):
        return None
    return GammaForm(replace_free(inner, {t: sp.S.One}), power, (shape.degree + 1) / power, False)


def exponential_binomial(
    power: sp.Expr, t: sp.Symbol, domain: Domain
) -> tuple[sp.Expr, sp.Expr, sp.Expr] | None:
    """(w, g, a) with w and g above 0, if this is a multiple of (1 + w (e^(gt) - 1))^-a."""
    base, exponent = power.as_base_exp()
    if not base.is_Add or depends(exponent, t) or not domain.positive(base):
        return None
    growth = growth_of(differentiated(base, t), t, domain)
    if growth is None or not domain.positive(growth):
        return None
    slope, start = (
        tidy(replace_free(e, {t: sp.S.Zero}), domain) for e in (differentiated(base, t), base)
    )
    weight = simplest(simplest(slope / growth) / start, domain)
    return (weight, growth, -exponent) if domain.positive(weight) else None


def inner_line(term: sp.Expr, t: sp.Symbol, domain: Domain) -> sp.Expr | None:
    """The one expression ±t + b, positive here, of whose powers the term is built."""
    lines = set()
    for power in term.atoms(sp.Pow):
        if not (is_natural(power.exp) or depends(power.exp, t)) and linear_in(power.base, t):
            slope, intercept = linear_in(power.base, t)  # type: ignore[misc]
            line = t + simplest(intercept / slope)
            lines.add(-line if domain.negative(line) or domain.negative(slope) else line)
    for call in term.atoms(sp.exp):
        if call.args[0].is_polynomial(t) and sp.degree(call.args[0], t) > 2:
            leading, second, *rest = sp.Poly(call.args[0], t).all_coeffs()
            lines.add(t + factored(second / leading / (len(rest) + 1)))
    return lines.pop() if len(lines) == 1 and t not in lines else None


def along(term: sp.Expr, t: sp.Symbol, line: sp.Expr, s: sp.Symbol, domain: Domain) -> sp.Expr:
    """The term as a function of s = line, where the line is ±t + b."""
    slope, intercept = differentiated(line, t), line.xreplace({t: sp.S.Zero})

    def is_moved(part: Any) -> bool:
        return bool(part.is_Add and depends(part, s) and part.is_polynomial(s))

    moved = replace_free(term, {t: (s - intercept) / slope})
    return tidy(moved.replace(is_moved, lambda part: simplest(sp.expand(part))), domain)


def summands_in_all(expression: sp.Expr, variables: Iterable[sp.Symbol]) -> list[sp.Expr]:
    """Its summands, multiplied out in each of several variables."""
    terms = [expression]
    for variable in variables:
        terms = [part for term in terms for part in summands(term, variable)]
    return terms
