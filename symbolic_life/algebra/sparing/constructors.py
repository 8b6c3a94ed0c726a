"""Short cuts in SymPy's constructors, past cases that ordinary expressions cannot be."""

from functools import cache, cmp_to_key
from typing import Any

import sympy as sp
from sympy.core.parameters import global_parameters
from sympy.core.relational import _Inequality

from .questions import free_symbols

_sympy_flatten, _sympy_exponential = sp.Mul.flatten.__func__, sp.exp.eval.__func__
_sympy_power = sp.Pow.__new__
_sympy_postprocessed = sp.Basic._exec_constructor_postprocessors.__func__
_IN_ORDER = cmp_to_key(sp.Basic.compare)
_NOTHING: frozenset[Any] = frozenset()
_ENDLESS = (sp.oo, -sp.oo, sp.zoo, sp.nan)


@sp.cacheit
def _likeness(factor: Any) -> frozenset[Any] | None:
    """What a product would join it with another factor by. None if it would change it anyway."""
    if not (factor.is_Symbol or factor.is_Add or factor.is_Pow or factor.is_Function):
        return None
    base, exponent = factor.as_base_exp()
    if not factor.is_commutative or exponent.is_zero:
        return None
    if base.is_Number and (exponent.is_Number or not (base.is_Rational and base.p > 0)):
        return None
    coefficient, rest = exponent.as_coeff_Mul()
    if factor != (base if exponent is sp.S.One else sp.Pow(base, coefficient * rest)):
        return None
    return frozenset([(base, rest), exponent] if base.is_Number else [(base, rest)])


def _flatten(kind: Any, factors: list[Any]) -> Any:
    """SymPy would take each factor apart into base and exponent, and build it again."""
    coefficient, parts, met = sp.S.One, [], _NOTHING
    for factor in factors:
        for part in factor.args if type(factor) is sp.Mul else (factor,):
            if part.is_Rational and part.p:
                coefficient = part if coefficient is sp.S.One else coefficient * part
            elif (likeness := _likeness(part)) is None or not met.isdisjoint(likeness):
                return _sympy_flatten(kind, factors)
            else:
                parts.append(part)
                met |= likeness
    parts.sort(key=_IN_ORDER)
    if len(parts) == 1 and parts[0].is_Add:  # a number may be multiplied into it
        return _sympy_flatten(kind, factors)
    return parts if coefficient is sp.S.One else [coefficient, *parts], [], None


def _exponential(kind: Any, exponent: Any) -> Any:
    """SymPy would seek a multiple of πi, or of a logarithm, in a product that can be neither."""
    is_plain = (
        type(exponent) is sp.Mul
        and any(free_symbols(factor) and not factor.has(sp.log) for factor in exponent.args)
        and not exponent.has(sp.I, *_ENDLESS)
    )
    return None if is_plain else _sympy_exponential(kind, exponent)


@sp.cacheit
def _power_of(base: Any, exponent: Any) -> Any:
    if (power := base._eval_power(exponent)) is None:
        power = sp.Expr.__new__(sp.Pow, base, exponent)
        power.is_commutative = True
    return power


def _power(kind: Any, b: Any, e: Any, evaluate: Any = None) -> Any:
    """SymPy would factor each exponent, to see whether it divides by the base's logarithm."""
    is_plain = (
        type(e) in (sp.Add, sp.Mul)
        and type(b) in (sp.Symbol, sp.Add, sp.Mul, sp.Rational, sp.Integer)
        and evaluate is None
        and kind is sp.Pow
        and global_parameters.evaluate
        and b.is_commutative
        and e.is_commutative
        and not e.has(sp.log, sp.I)
    )
    return _power_of(b, e) if is_plain else _sympy_power(kind, b, e, evaluate)


def _postprocessed(kind: Any, built: Any) -> Any:
    """Only matrices, units and the like have anything done to a sum or product of them."""
    is_ordinary = all(map(_has_no_postprocessor, map(type, built.args)))
    return built if is_ordinary else _sympy_postprocessed(kind, built)


@cache
def _has_no_postprocessor(kind: type) -> bool:
    return not any(base in sp.Basic._constructor_postprocessor_mapping for base in kind.mro())


sp.Mul.flatten, sp.exp.eval = classmethod(_flatten), classmethod(_exponential)
sp.Pow.__new__ = staticmethod(_power)
sp.Basic._exec_constructor_postprocessors = classmethod(_postprocessed)
for _kind in (_Inequality, sp.Eq, sp.Ne, sp.Sum, sp.Integral):  # as SymPy remembers most others
    _kind.__new__ = staticmethod(sp.cacheit(_kind.__new__))
