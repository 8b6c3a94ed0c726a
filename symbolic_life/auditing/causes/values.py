"""Values of the variants that a search tries. What they have in common is computed once."""

from collections.abc import Mapping
from fractions import Fraction

import sympy as sp
from flint import fmpq

from ...algebra.functions import free_symbols
from ...algebra.numbers import exact
from ...algebra.precision import precision
from ...errors import SymbolicLifeError
from ...model.basis import Basis
from ...numeric import arithmetic as ar
from ...numeric.arithmetic import Number
from ...numeric.evaluate import as_fraction, bits_for, is_accurate, refine
from .cases import Case, printed_digits

_GUARD_DIGITS = 14
_LARGEST = 10**3000


def moderate(number: Number) -> Fraction | None:
    """The centre of a ball, unless it is too large to hold as a fraction."""
    if not ar.ball(number).is_finite() or not abs(number) < _LARGEST:
        return None
    return Fraction(0) if abs(number) * _LARGEST < 1 else as_fraction(number)


class Values:
    def __init__(self, basis: Basis, cases: list[Case]) -> None:
        self.basis, self._letters = basis, basis.symbols
        longest = max((printed_digits(case.printed) for case in cases), default=0)
        self._digits = longest + _GUARD_DIGITS
        self._known: dict[object, Number] = {}

    def of(
        self, expression: sp.Expr, case: Case, changes: Mapping[sp.Symbol, Fraction] = {}
    ) -> Fraction | None:
        """The value at a figure's own point, with these changes; None where there is none."""
        at = case.at | {symbol: exact(value) for symbol, value in changes.items()}
        with precision(bits_for(self._digits) + 64):
            number = self._value(expression, at)
            is_known = isinstance(number, fmpq) or (
                is_accurate(number, self._digits - 8) or number.rad() * 10**self._digits < 1
            )
            return moderate(number) if is_known else None

    def _value(self, expression: sp.Expr, at: dict[sp.Symbol, sp.Expr]) -> Number:
        if expression.is_Rational:
            return fmpq(expression.p, expression.q)
        symbols = free_symbols(expression)
        at = {s: value for s, value in at.items() if s in symbols or s in self._letters}
        key = (expression, *at.items())
        if key not in self._known:
            try:
                self._known[key] = self._computed(expression, at)
            except (SymbolicLifeError, ZeroDivisionError, ar.Indeterminate):
                self._known[key] = ar.unknown()
        return self._known[key]

    def _computed(self, expression: sp.Expr, at: dict[sp.Symbol, sp.Expr]) -> Number:
        if expression in at and at[expression].is_Rational:
            return self._value(at[expression], {})
        if expression.func in (sp.Add, sp.Mul, sp.Pow, sp.exp, sp.log):
            total, *rest = (self._value(part, at) for part in expression.args)
            if expression.is_Pow:
                return ar.power(total, *rest)
            for part in rest:
                total = total + part if expression.is_Add else total * part
            return total if rest else ar.FUNCTIONS[expression.func](total)
        unfolded, point = self.basis.unfold_at(expression, at)
        return refine(unfolded, point, self._digits, lambda b: is_accurate(b, self._digits), 1)
