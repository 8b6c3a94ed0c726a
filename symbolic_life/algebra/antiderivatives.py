"""Antiderivatives and antidifferences by the shape of a term. Each is verified before use."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache

import sympy as sp

from .domain import Domain, requirements
from .functions import Hazard, Survivors, depends, linear_in, plus, replace_free, split_constant
from .limits import NoLimit, limit
from .normal import is_zero, normal
from .rational import TooLarge, factored
from .tidy import distributed, simplest

_HIGHEST_DEGREE = 30


@dataclass(frozen=True)
class Shape:
    """A term as constant * t^degree * exp(rate*t + bend) * rest."""

    constant: sp.Expr
    degree: sp.Expr
    rate: sp.Expr
    bend: sp.Expr
    rest: sp.Expr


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


def _natural(degree: sp.Expr) -> bool:
    return bool(degree.is_Integer and 0 <= degree <= _HIGHEST_DEGREE)


def _power_or_exponential(term: sp.Expr, t: sp.Symbol, domain: Domain) -> sp.Expr | None:
    shape = shape_of(term, t, domain)
    if shape.bend != 0 or shape.rest != 1:
        return None
    degree, rate = shape.degree, simplest(shape.rate)
    if rate == 0:
        return term * t * (sp.log(t) if degree == -1 else 1 / (degree + 1))
    if _natural(degree):
        series = (
            sp.ff(degree, j) * (-1) ** j * t ** (degree - j) / rate ** (j + 1)
            for j in range(degree + 1)
        )
        return term / t**degree * sp.Add(*series)
    if domain.negative(rate):
        return -shape.constant * (-rate) ** (-degree - 1) * sp.uppergamma(degree + 1, -rate * t)
    return None


def _inner_function(term: sp.Expr, t: sp.Symbol, domain: Domain) -> sp.Expr | None:
    """u' times a power of u, or times the exponential of u."""
    powers = [factor.as_base_exp() for factor in sp.Mul.make_args(split_constant(term, t)[1])]
    guesses = [
        (sp.log(base) if power == -1 else base ** (power + 1))
        for base, power in powers
        if not depends(power, t)
    ]
    exponentials = [base**power for base, power in powers if depends(power, t)]
    for guess in [*guesses, *exponentials, sp.Mul(*exponentials)]:
        slope = guess.diff(t)
        if slope != 0 and not slope.has(sp.Derivative):
            ratio = normal(term / slope, domain)
            if not depends(ratio, t):
                if isinstance(guess, sp.log) and domain.negative(guess.args[0]):
                    guess = sp.log(-guess.args[0])
                return simplest(ratio) * guess
    return None


def _incomplete_gamma(term: sp.Expr, t: sp.Symbol, domain: Domain) -> sp.Expr | None:
    """exp(rt - b e^(gt)) and t^a exp(-b t^g), where u = b e^(gt) or b t^g gives u^(s-1) e^(-u)."""
    shape = shape_of(term, t, domain)
    if shape.bend == 0 or shape.rest != 1:
        return None
    inner = simplest(-shape.bend)
    if not domain.positive(inner):
        return None
    growth = normal(inner.diff(t) / inner, domain)
    if not depends(growth, t) and shape.degree == 0:
        order, scale = shape.rate / growth, replace_free(inner, {t: sp.S.Zero})
    elif shape.rate == 0 and not depends(growth := normal(growth * t, domain), t):
        order, scale = (shape.degree + 1) / growth, replace_free(inner, {t: sp.S.One})
    else:
        return None
    order = simplest(order)
    return -shape.constant / growth * scale**-order * sp.uppergamma(order, inner)


def _gaussian(term: sp.Expr, t: sp.Symbol, domain: Domain) -> sp.Expr | None:
    shape = shape_of(term, t, domain)
    curvature = factored(-shape.bend / t**2)
    if shape.rest != 1 or not _natural(shape.degree) or depends(curvature, t):
        return None
    if not domain.positive(curvature):
        return None
    rate, root = shape.rate, sp.sqrt(curvature)
    bell = sp.exp(rate * t - curvature * t**2)
    scale = sp.sqrt(sp.pi) / (2 * root) * sp.exp(rate**2 / (4 * curvature))
    moments = [sp.S.Zero, -scale * sp.erfc(root * t - rate / (2 * root))]
    for j in range(shape.degree):
        moments.append((rate * moments[-1] + j * moments[-2] - t**j * bell) / (2 * curvature))
    return shape.constant * moments[-1]


def _force_of_mortality(term: sp.Expr, t: sp.Symbol, domain: Domain) -> sp.Expr | None:
    constant, force = split_constant(term, t)
    line = linear_in(force.age, t) if isinstance(force, Hazard) else None
    return -constant * sp.log(Survivors(*force.args)) / line[0] if line else None


_Method = Callable[[sp.Expr, sp.Symbol, Domain], sp.Expr | None]
_METHODS: tuple[_Method, ...] = (
    _force_of_mortality,
    _power_or_exponential,
    _gaussian,
    _incomplete_gamma,
    _inner_function,
)


def _candidates(integrand: sp.Expr, t: sp.Symbol, domain: Domain) -> Iterator[sp.Expr | None]:
    for method in _METHODS:
        yield method(integrand, t, domain)
    terms = summands(integrand, t)
    if len(terms) > 1:
        parts = [antiderivative(term, t, domain) for term in terms]
        yield None if None in parts else sp.Add(*parts)


@lru_cache(maxsize=2048)
def antiderivative(integrand: sp.Expr, variable: sp.Symbol, domain: Domain) -> sp.Expr | None:
    """A function that differentiates back to the integrand, or None."""
    if not depends(integrand, variable):
        return integrand * variable
    try:
        for candidate in _candidates(integrand, variable, domain):
            if candidate is not None and is_zero(candidate.diff(variable) - integrand, domain):
                return candidate
    except TooLarge:
        pass
    return None


def is_smooth(function: sp.Expr, variable: sp.Symbol, inside: Domain) -> bool:
    """Whether the function is shown to have no pole or jump while the variable runs."""
    if any(
        depends(j, variable) for j in function.atoms(sp.floor, sp.ceiling, sp.sign, sp.Piecewise)
    ):
        return False
    needs = [need for need in requirements(function) if depends(need, variable)]
    return all(inside.implies(need) or isinstance(need.lhs, Survivors) for need in needs)


def increment(
    function: sp.Expr, variable: sp.Symbol, lower: sp.Expr, upper: sp.Expr, domain: Domain
) -> sp.Expr:
    """The function's rise between two limits. Raises NoLimit unless both ends are finite."""
    side = -1 if domain.negative(plus(upper, -lower)) else 1
    ends = [
        limit(function, variable, upper, domain, -side),
        limit(function, variable, lower, domain, side),
    ]
    if any(end.has(sp.oo, -sp.oo, sp.nan, sp.zoo) for end in ends):
        raise NoLimit
    return ends[0] - ends[1]


@lru_cache(maxsize=2048)
def antidifference(term: sp.Expr, variable: sp.Symbol, domain: Domain) -> sp.Expr | None:
    """F with F(t+1) - F(t) = term, for polynomials times geometric progressions; or None."""
    total = sp.S.Zero
    for part in summands(term, variable):
        degree = shape_of(part, variable, domain).degree
        if not _natural(degree):
            return None
        geometric = part / variable**degree
        ratio = normal(replace_free(geometric, {variable: variable + 1}) / geometric, domain)
        if depends(ratio, variable):
            return None
        total += geometric * _summed_power(variable, int(degree), simplest(ratio, domain))
    step = replace_free(total, {variable: variable + 1}) - total
    return total if is_zero(step - term, domain) else None


def _summed_power(t: sp.Symbol, degree: int, ratio: sp.Expr) -> sp.Expr:
    """The polynomial P with ratio*P(t+1) - P(t) = t^degree."""
    if ratio == 1:
        return sp.expand((sp.bernoulli(degree + 1, t) - sp.bernoulli(degree + 1, 0)) / (degree + 1))
    result, difference = sp.S.Zero, t**degree
    for order in range(degree + 1):
        result += (-ratio) ** order / (ratio - 1) ** (order + 1) * difference
        difference = sp.expand(difference.xreplace({t: t + 1}) - difference)
    return result
