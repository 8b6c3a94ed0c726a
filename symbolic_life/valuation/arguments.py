"""What a caller gives, as an expression, a basis and values for named symbols."""

from collections.abc import Iterable
from functools import lru_cache
from typing import Any

import sympy as sp
from sympy.core.assumptions import check_assumptions

from ..algebra.numbers import exact
from ..errors import InputError
from ..model.basis import Basis
from ..model.mortality.base import Mortality
from ..printing.plain import plain
from ..reading.formulas.expressions import read
from ..reading.formulas.scope import Scope

_ANY_BASIS = Basis()


def basis_of(given: Any) -> Basis:
    if given is None:
        return _ANY_BASIS
    if isinstance(given, Mortality):
        return Basis(given)
    if not isinstance(given, Basis):
        raise InputError(f"a Basis, a law or a life table is needed here, not {given!r}")
    return given


def name_of(key: Any) -> str:
    if not isinstance(key, str | sp.Symbol):
        raise InputError(f"a symbol or its name is needed here, not {key!r}")
    return key if isinstance(key, str) else str(key.name)


def expression_of(given: Any, basis: Basis, names: tuple[str, ...]) -> sp.Expr:
    """With SymPy's assumptions taken off its symbols: v is v, however it was declared."""
    if isinstance(given, str):
        return _read(given, basis, names)
    expression = exact(given)
    if not isinstance(expression, sp.Expr):
        raise InputError(f"{plain(expression)} is no number, so it has no value")
    return expression.xreplace({s: sp.Symbol(s.name) for s in _assumed(expression)})


@lru_cache(maxsize=256)
def _read(text: str, basis: Basis, names: tuple[str, ...]) -> sp.Expr:
    return read(text, Scope().under(basis).declaring(*names))


def _assumed(expression: sp.Basic) -> list[sp.Symbol]:
    symbols = (s for s in expression.free_symbols if type(s) is sp.Symbol)
    return [symbol for symbol in symbols if symbol != sp.Symbol(symbol.name)]


def numbers_of(name: str, given: Iterable[Any], expression: Any) -> list[sp.Expr]:
    """The values of one symbol. SymPy may have used its assumptions already, so they must hold."""
    numbers = list(map(_number, given))
    for number in numbers:
        if not (number.is_Rational or isinstance(number, sp.Expr) and not number.free_symbols):
            raise InputError(f"{name} needs a number, not {plain(number)}")
    for symbol in _assumed(expression) if isinstance(expression, sp.Basic) else ():
        for number in numbers if symbol.name == name else ():
            if check_assumptions(number, against=symbol) is False:
                raise InputError(f"{name} = {plain(number)} is against the symbol's assumptions")
    return numbers


def _number(given: Any) -> sp.Expr:
    if type(given) is int:
        return sp.Integer(given)
    if isinstance(given, sp.Rational):
        return given
    return read(given) if isinstance(given, str) else exact(given)


def place(names: Iterable[str], labels: Iterable[str]) -> str:
    return ", ".join(f"{name} = {label}" for name, label in zip(names, labels, strict=True))
