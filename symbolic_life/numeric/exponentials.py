"""An expression as a sum of terms  a · t^k · exp(rate·t + scale·e^(growth·t))."""

from functools import lru_cache, reduce
from typing import NamedTuple

import sympy as sp

from ..algebra.functions import depends

_MOST_TERMS, _MOST_LEAVES = 300, 3000
_HIGHEST_POWER = 40


class Shape(NamedTuple):
    """A term without its coefficient."""

    power: int = 0
    rate: sp.Expr = sp.S.Zero
    scale: sp.Expr = sp.S.Zero
    growth: sp.Expr = sp.S.Zero


Terms = dict[Shape, sp.Expr]


class _OtherShape(Exception):
    pass


@lru_cache(maxsize=1024)
def exponential_terms(expression: sp.Expr, variable: sp.Symbol) -> Terms | None:
    """The coefficient of each shape, or None if the expression is no such sum."""
    try:
        terms = _terms(expression, variable)
    except _OtherShape:
        return None
    parts = (part for shape, factor in terms.items() for part in (*shape[1:], factor))
    return None if any(part.has(sp.I, sp.zoo, sp.nan) for part in parts) else terms


def _terms(expression: sp.Expr, variable: sp.Symbol) -> Terms:
    if not depends(expression, variable):
        return {Shape(): expression}
    if expression == variable:
        return {Shape(power=1): sp.S.One}
    if expression.is_Add:
        return _gathered([item for a in expression.args for item in _terms(a, variable).items()])
    if expression.is_Mul:
        return reduce(_times, (_terms(factor, variable) for factor in expression.args))
    if not (expression.is_Pow or isinstance(expression, sp.exp)):
        raise _OtherShape
    base, exponent = (sp.E, *expression.args)[-2:]
    if not depends(base, variable):
        powers = (_raised(base, *term) for term in _terms(exponent, variable).items())
        return reduce(_times, powers)
    terms = _terms(base, variable)
    if exponent.is_Integer and 0 < exponent <= _HIGHEST_POWER:
        return reduce(_times, [terms] * int(exponent))
    (shape, factor), *others = terms.items()
    if others or shape.power or depends(exponent, variable):
        raise _OtherShape
    return {Shape(0, shape.rate * exponent, shape.scale * exponent, shape.growth): factor**exponent}


def _raised(base: sp.Expr, shape: Shape, factor: sp.Expr) -> Terms:
    """The base to the power of one term."""
    if shape == Shape():
        return {shape: base**factor}
    if shape == Shape(power=1):
        return {Shape(rate=factor * sp.log(base)): sp.S.One}
    if shape == Shape(rate=shape.rate):
        return {Shape(scale=factor * sp.log(base), growth=shape.rate): sp.S.One}
    raise _OtherShape


def _times(first: Terms, second: Terms) -> Terms:
    return _gathered([(_joined(a, b), p * q) for a, p in first.items() for b, q in second.items()])


def _joined(a: Shape, b: Shape) -> Shape:
    if a.scale != 0 and b.scale != 0 and a.growth != b.growth:
        raise _OtherShape
    scale, growth = a.scale + b.scale, a.growth if a.scale != 0 else b.growth
    return Shape(a.power + b.power, a.rate + b.rate, scale, growth if scale != 0 else scale)


def _gathered(items: list[tuple[Shape, sp.Expr]]) -> Terms:
    terms: Terms = {}
    for shape, factor in items:
        terms[shape] = terms.get(shape, sp.S.Zero) + factor
    if len(terms) > _MOST_TERMS or sum(map(_leaves, terms.values())) > _MOST_LEAVES:
        raise _OtherShape
    return terms


@lru_cache(maxsize=4096)
def _leaves(coefficient: sp.Expr) -> int:
    """They double with each further life, where the work of quadrature only adds up."""
    return sum(map(_leaves, coefficient.args)) if coefficient.is_Add or coefficient.is_Mul else 1
