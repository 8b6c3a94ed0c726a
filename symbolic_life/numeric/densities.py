"""Each μ in one product with its l: at the end of life only their product is finite."""

from functools import lru_cache

import sympy as sp

from ..algebra.functions import Attained, Expm1, Hazard, Living, OfAge, depends
from ..algebra.rational import TooLarge, factored


def with_forces_paired(body: sp.Expr, variable: sp.Symbol) -> sp.Expr:
    """The integrand with sums of forces multiplied out, and each pole cancelled that can be."""

    def is_force(part: sp.Expr) -> bool:
        return part.has(Hazard) or any(
            part.has(Attained) or divisor.has(sp.erfc, Expm1)
            for divisor in _divisors(part, variable)
        )

    def spread(product: sp.Expr) -> sp.Expr:
        for factor in product.args if product.is_Mul else ():
            if factor.is_Add and is_force(factor):
                others = [other for other in product.args if other is not factor]
                return sp.Add(*(spread(sp.Mul(term, *others)) for term in factor.args))
        return _cancelled(product, variable)

    def hides_a_pair(part: sp.Expr) -> bool:
        return isinstance(part, Attained) and (
            part.args[0].has(OfAge, Living)
            or any(f.is_Add and is_force(f) for f in sp.Mul.make_args(part.args[0]))
        )

    if not is_force(body):
        return body
    body = body.replace(hides_a_pair, lambda part: part.args[0] * Attained(1, *part.args[1:]))
    return body.replace(lambda part: part.is_Mul, spread)


def _divisors(expression: sp.Expr, variable: sp.Symbol) -> list[sp.Expr]:
    powers = expression.atoms(sp.Pow)
    return [p.base for p in powers if p.exp.is_negative and depends(p.base, variable)]


def _cancelled(product: sp.Expr, variable: sp.Symbol) -> sp.Expr:
    factors = list(sp.Mul.make_args(product))
    for force in (f for f in factors if isinstance(f, Attained) and _divisors(f.args[0], variable)):
        for alive in factors:
            base, power = alive.as_base_exp()
            if not (isinstance(base, Living) and power.is_Integer and power > 0):
                continue
            if sp.expand_mul(base.args[1] - force.args[1]) != 0:
                continue
            density = _without_pole(base.args[0] * force.args[0], variable)
            if density is not None:
                others = (f for f in factors if f is not force and f is not alive)
                return sp.Mul(Living(density, base.args[1]), base ** (power - 1), *others)
    return product


@lru_cache(maxsize=256)
def _without_pole(density: sp.Expr, variable: sp.Symbol) -> sp.Expr | None:
    powers = (power for power in density.atoms(sp.Pow) if depends(power.base, variable))
    if not all(power.exp.is_Integer for power in powers):
        return None
    try:
        density = factored(density.replace(sp.exp, lambda power: sp.exp(sp.expand_mul(power))))
    except TooLarge:
        return None
    return None if _divisors(density, variable) else density
