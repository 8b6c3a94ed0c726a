"""Readable forms. These are targeted and repeatable, where SymPy's `simplify` is neither."""

from functools import lru_cache
from math import gcd
from typing import Any

import sympy as sp

from .domain import Domain
from .functions import Attained, Living, Provided, peel, rebuilt, split_constant
from .rational import factored

_LARGEST_TO_EXPAND = 150


@lru_cache(maxsize=20_000)
def _size(expression: sp.Expr) -> int:
    return 1 + sum(map(_size, expression.args))


@lru_cache(maxsize=20_000)
def _has_common_factor(expression: sp.Basic) -> bool:
    """Whether the terms of any sum in it share a base, a whole number or a minus sign."""
    if expression.is_Add:
        numbers, rests = zip(*(term.as_coeff_Mul() for term in expression.args), strict=True)
        bases = ({f.as_base_exp()[0] for f in sp.Mul.make_args(rest)} for rest in rests)
        if not all(number.is_Rational for number in numbers) or set.intersection(*bases):
            return True
        if (
            gcd(*(n.p for n in numbers)) > 1
            or all(n.q > 1 for n in numbers)
            or all(n.p < 0 for n in numbers)
        ):
            return True
    return any(map(_has_common_factor, expression.args))


@lru_cache(maxsize=8192)
def simplest(expression: sp.Expr, domain: Domain | None = None) -> sp.Expr:
    """The shortest of a few equal arrangements."""
    if domain is not None:
        expression = tidy(expression, domain)
    if expression.is_Atom or not expression.has(sp.Add):
        return expression
    forms = [expression, factored(expression)]
    if _size(expression) <= _LARGEST_TO_EXPAND:
        spread = sp.expand_mul(expression, deep=False)
        forms.append(spread)
        if _has_common_factor(spread):
            forms.append(sp.factor_terms(spread, clear=False))
    return min(forms, key=_size)


@lru_cache(maxsize=8192)
def tidy(expression: Any, domain: Domain) -> Any:
    """Merge powers, cancel inside exponents and arguments, and decide what the domain decides."""
    if expression.is_Atom or not isinstance(expression, sp.Expr | sp.Rel | sp.Tuple):
        return expression
    if isinstance(expression, sp.Derivative | sp.Subs | sp.Piecewise):
        return expression
    if isinstance(expression, sp.Sum | sp.Integral):
        body, variable, lower, upper = peel(expression)
        limits = (variable, simplest(lower, domain), simplest(upper, domain))
        return expression.func(tidy(body, domain.inside(expression)), limits)
    expression = rebuilt(expression, [tidy(argument, domain) for argument in expression.args])
    if expression.is_Mul or expression.is_Pow or isinstance(expression, sp.exp):
        return _merge_powers(expression, domain)
    if isinstance(expression, sp.log):
        return _logarithm(simplest(expression.args[0]), domain)
    if isinstance(expression, Attained | Provided) or (
        isinstance(expression, Living) and domain.positive(expression.args[1])
    ):
        return expression.args[0]
    if isinstance(expression, Living) and domain.nonnegative(-expression.args[1]):
        return sp.S.Zero
    if isinstance(expression, sp.floor | sp.ceiling) and domain.integer(expression.args[0]):
        return expression.args[0]
    if isinstance(expression, sp.Abs) and domain.nonnegative(expression.args[0]):
        return expression.args[0]
    if isinstance(expression, sp.Min | sp.Max):
        side = 1 if isinstance(expression, sp.Max) else -1
        for best in expression.args:
            if all(domain.nonnegative(side * (best - other)) for other in expression.args):
                return best
    if isinstance(expression, sp.uppergamma | sp.expint | sp.erf | sp.erfc | sp.gamma):
        return expression.func(*map(simplest, expression.args))
    return expression


def in_factors(expression: sp.Expr, domain: Domain) -> sp.Expr:
    """Each base factored, with the factors that are negative here turned round."""
    result = sp.S.One
    for power in sp.Mul.make_args(expression):
        base, exponent = power.as_base_exp()
        sign, parts = sp.S.One, []
        for factor in sp.Mul.make_args(factored(base)) if base.is_Add or base.is_Mul else [base]:
            inner, count = factor.as_base_exp()
            if count.is_Integer and domain.negative(inner):
                sign, inner = sign * (-1) ** count, -inner
            parts.append((inner, count))
        if exponent.is_Integer or (sign == 1 and all(domain.positive(b) for b, _ in parts)):
            power = sign**exponent * sp.Mul(*(b ** (count * exponent) for b, count in parts))
        result *= power
    return tidy(result, domain)


def _logarithm(argument: sp.Expr, domain: Domain) -> sp.Expr:
    powers = [factor.as_base_exp() for factor in sp.Mul.make_args(argument)]
    if all(domain.positive(base) for base, _ in powers):
        split = sp.Add(*(exponent * sp.log(base) for base, exponent in powers))
        if any(not exponent.is_Integer for _, exponent in powers) or len(powers) == 1:
            return split
    return sp.log(argument)


def _comes_apart(base: sp.Mul, exponent: sp.Expr) -> bool:
    """(e^a c^b)^t reads better apart, and (B c^x)^k whole."""
    return bool(exponent.is_Rational) or all(f.as_base_exp()[1].free_symbols for f in base.args)


def _merge_powers(product: sp.Expr, domain: Domain) -> sp.Expr:
    met: dict[sp.Expr, list[sp.Expr]] = {}
    others = []

    def is_real(base: sp.Expr, exponent: sp.Expr) -> bool:
        return domain.positive(base) or (exponent == sp.S.Half and domain.nonnegative(base))

    def absorb(factor: sp.Expr, outer: sp.Expr) -> None:
        base, exponent = factor.as_base_exp()
        exponent = exponent * outer
        if base == 0 and domain.positive(exponent):
            others.append(base)
        elif factor.is_Rational and outer == 1:
            others.append(factor)
        elif (base.is_Pow or isinstance(base, sp.exp)) and is_real(base.as_base_exp()[0], exponent):
            absorb(base, exponent)
        elif (
            base.is_Mul
            and _comes_apart(base, exponent)
            and all(is_real(p, exponent) for p in base.args)
        ):
            for part in base.args:
                absorb(part, exponent)
        else:
            met.setdefault(base, []).append(exponent)

    for factor in sp.Mul.make_args(product):
        absorb(factor, sp.S.One)
    exponents: dict[sp.Expr, sp.Expr] = {}
    has_logarithms = any(exponent.has(sp.log) for exponent in met.get(sp.E, ()))
    for base, own in met.items():
        # A sign is dear to find, and a product joins rational powers whatever it is.
        is_joined = base is not sp.E and not has_logarithms and all(e.is_Rational for e in own)
        if not is_joined and domain.nonnegative(base):
            exponents[base] = sp.Add(*own)
        else:
            others += [base**exponent for exponent in own]
    natural = exponents.pop(sp.E, sp.S.Zero)
    if natural.has(sp.log):
        natural = _move_logarithms(natural, exponents)
    powers = [base ** _exponent(exponent, domain) for base, exponent in exponents.items()]
    return sp.Mul(*others, *powers, sp.exp(_exponent(natural, domain)))


def _exponent(exponent: sp.Expr, domain: Domain) -> sp.Expr:
    """The shorter of c^(x+t) - c^x and c^x (c^t - 1), and so on."""
    if not any(power.exp.free_symbols for power in exponent.atoms(sp.Pow, sp.exp)):
        return simplest(exponent)

    def split(power: sp.Expr) -> sp.Expr:
        base, terms = power.as_base_exp()[0], sp.Add.make_args(sp.expand_mul(power.exp))
        return sp.Mul(*(base**term for term in terms)) if domain.positive(base) else power

    apart = exponent.replace(lambda e: e.is_Pow or isinstance(e, sp.exp), split)
    apart = factored(sp.expand_mul(apart)) if _size(apart) <= _LARGEST_TO_EXPAND else apart
    return min(simplest(exponent), tidy(apart, domain), key=_size)


def distributed(product: sp.Expr, variable: sp.Symbol, domain: Domain) -> sp.Expr:
    """(u/a)^k as u^k a^-k, so that the variable's own powers can be seen."""
    factors = []
    for factor in sp.Mul.make_args(product):
        base, exponent = factor.as_base_exp()
        if base.is_Mul and variable in base.free_symbols and all(map(domain.positive, base.args)):
            powers = (part.as_base_exp() for part in base.args)
            factor = sp.Mul(
                *(
                    b ** (e * exponent) if domain.positive(b) else (b**e) ** exponent
                    for b, e in powers
                )
            )
        factors.append(factor)
    return sp.Mul(*factors)


def _move_logarithms(exponent: sp.Expr, exponents: dict[sp.Expr, sp.Expr]) -> sp.Expr:
    """Turn exp(a log b) into b^a, and return what is left of the exponent."""
    left = sp.S.Zero
    for whole in sp.Add.make_args(simplest(exponent)):
        has_log_factor = any(isinstance(f, sp.log) for f in sp.Mul.make_args(whole))
        terms = [whole] if has_log_factor else sp.Add.make_args(sp.expand_mul(whole, deep=False))
        moved = [t for t in terms if any(isinstance(f, sp.log) for f in sp.Mul.make_args(t))]
        for term in moved:
            logarithm = next(f for f in sp.Mul.make_args(term) if isinstance(f, sp.log))
            base = logarithm.args[0]
            exponents[base] = exponents.get(base, 0) + term / logarithm
        left += sp.Add(*(term for term in terms if term not in moved)) if moved else whole
    return left


def constant_outside(total: sp.Expr, domain: Domain) -> sp.Expr:
    """A sum or integral with the factors that do not vary taken in front."""
    body, variable, lower, upper = peel(total)
    constant, varying = sp.S.One, sp.S.One
    for factor in sp.Mul.make_args(body):
        base, exponent = factor.as_base_exp()
        if variable in exponent.free_symbols and variable not in base.free_symbols:
            spread = sp.expand_mul(exponent, deep=False)
            fixed, moving = spread.as_independent(variable, as_Add=True)
            if fixed != 0 and domain.positive(base):
                constant, factor = constant * base**fixed, base ** simplest(moving)
        outside, inside = split_constant(factor, variable)
        constant, varying = constant * outside, varying * inside
    return constant * total.func(varying, (variable, lower, upper))
