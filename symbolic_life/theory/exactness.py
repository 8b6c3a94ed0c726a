"""Exact fractions and certain comparisons, for expressions whose lives carry their mortality."""

from typing import Any

import sympy as sp
from flint import fmpq

from ..model.basis import Basis
from ..model.mortality.base import Unspecified
from ..numeric.evaluate import enclose, holds

_BITS = 128


def _is_constant(expression: sp.Basic) -> bool:
    return not expression.free_symbols and not expression.has(Unspecified)


def worked_out(expression: sp.Expr) -> sp.Expr:
    """The fraction that an expression is, if it is seen to be one; otherwise the expression.

    A constant that has no value is refused.
    """
    if not _is_constant(expression):
        return expression
    number = enclose(Basis().unfold(expression), {}, _BITS)
    return sp.Rational(int(number.p), int(number.q)) if isinstance(number, fmpq) else expression


def is_shown(condition: Any) -> bool:
    """Whether a comparison of constants certainly holds."""
    if not isinstance(condition, sp.Rel):
        return condition is sp.true
    return _is_constant(condition) and holds(Basis().unfold(condition), {}) is True
