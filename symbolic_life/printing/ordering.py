"""The order in which a mathematician writes terms and factors."""

from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from ..algebra.functions import OfAge, Survivors
from ..model.interest import v
from ..model.limits import limit
from ..model.quantities import Quantity, force, survivors
from .lettering import GREEK

OPERATORS = (sp.Sum, sp.Integral, sp.Product, sp.Derivative, limit)
"""What acts on everything to its right, and so comes last in a product."""

_AGES, _COUNTERS = "ωxyab", "nkutsjmphN"
_VARIABLES = "nmjkpruszytx"


def ordered_terms(terms: tuple[sp.Expr, ...]) -> list[sp.Expr]:
    """The simplest first, and a positive one to open: 1 + i, x + t + 1, c^t - 1, A + Bc^x."""
    numbers = [term for term in terms if term.is_Number]
    rest = sorted((term for term in terms if not term.is_Number), key=_term_key)
    is_count = all(_letter(term.as_coeff_Mul()[1]) in _AGES + _COUNTERS for term in rest)
    ordered = rest + numbers if is_count or any(n < 0 for n in numbers) else numbers + rest
    first = next((k for k, term in enumerate(ordered) if not is_negative(term)), 0)
    return [ordered[first], *ordered[:first], *ordered[first + 1 :]]


def is_negative(term: sp.Expr) -> bool:
    """Whether it is written with a minus sign in front."""
    return bool(term.as_coeff_Mul()[0].is_extended_negative)


def _letter(term: sp.Expr) -> str:
    name = term.name.partition("_")[0] if term.is_Symbol else ""
    return "ω" if name == "omega" else name if len(name) == 1 else "?"


def _size(expression: sp.Basic) -> int:
    if isinstance(expression, Quantity):
        return 1 + sum(map(_size, expression.statuses))
    return sum(map(_size, expression.args)) if expression.args else int(expression.is_Symbol)


def _term_key(term: sp.Expr) -> tuple[Any, ...]:
    bare = term.as_coeff_Mul()[1]
    powers = [factor.as_base_exp() for factor in sp.Mul.make_args(bare)]
    degree = max((abs(int(e)) for base, e in powers if base.is_Symbol and e.is_Integer), default=0)
    letters = f"{_AGES}?{_COUNTERS}"
    place = letters.index(_letter(bare) if _letter(bare) in letters else "?")
    return term.has(*OPERATORS), max(degree, 1), _size(bare), place, sp.default_sort_key(bare)


def ordered_factors(factors: list[sp.Expr]) -> list[sp.Expr]:
    """Constants, letters, discount, other powers, quantities, functions, and then any sum."""
    return sorted(factors, key=lambda f: (*_rank(f), _size(f), sp.default_sort_key(f)))


def _rank(factor: sp.Expr) -> tuple[int, int]:
    base, exponent = factor.as_base_exp()
    if isinstance(factor, OPERATORS):
        return 11, 0
    if base == -1 or isinstance(base, sp.binomial | sp.factorial):
        return 1, base != -1
    if isinstance(base, sp.log):
        return 10, 0
    if factor.is_number and not factor.has(sp.Function):
        return 0, 0
    if base == v:
        return 3, 0
    if base.is_Symbol and exponent.is_number:
        return 2, -2 if base.name.partition("_")[0] in GREEK else _VARIABLES.find(_letter(base))
    if isinstance(base, Quantity | OfAge):
        return 7, (
            base
            if isinstance(base, Quantity)
            else survivors
            if isinstance(base, Survivors)
            else force
        ).rank
    if not exponent.is_number and not base.is_Function:
        return 4, base is sp.E
    if base.is_Add:
        return 8 if base.has(Quantity, OfAge, AppliedUndef, *OPERATORS) else 5, 0
    return 6 if isinstance(base, AppliedUndef) else 4 if base is sp.E else 9, 0
