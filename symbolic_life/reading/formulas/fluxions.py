"""Newton's dot: the rate at which a quantity flows as the letters in it do."""

import re

import sympy as sp

from ...algebra.functions import free_symbols
from ...errors import InputError
from ...model.interest import INTEREST_SYMBOLS
from .latex_rows import GREEK_LETTERS
from .scope import Glyph, Scope
from .vocabulary import derivative

_DOT = re.compile(r"\\dot(?![A-Za-z])(?!\s*\{?\s*e(?![A-Za-z]))|[ẋẏż\u0307]")
_ON_A_LETTER = re.compile(
    r"(?:\\dot(?:\s*\{\s*(\\[A-Za-z]+|\w)\s*\}|\s*(\\[A-Za-z]+)\b|\s+(\w))|(\w)\u0307|([ẋẏż]))"
    r"(?!\s*_)"
)
_UNDOTTED = {"ẋ": "x", "ẏ": "y", "ż": "z", **GREEK_LETTERS}
_DECLARE = 'declare the letter that flows, as in x = "fluent", or write \\frac{d}{dx}'


def fluxion(value: sp.Expr, order: int, scope: Scope, text: str, subscript: str = "") -> sp.Expr:
    """The fluxion of a value in the formula `text`.

    One letter that flows does so uniformly, so that its own fluxion is 1. Each of several has a
    fluxion of its own, a new symbol.
    """
    if order > 1 and len(scope.fluents) != 1:
        raise InputError(f"two dots as a second fluxion need one fluent: {_DECLARE}")
    fluents = [scope.symbol(name) for name in sorted(scope.fluents or _dotted_letters(text, scope))]
    letters = free_symbols(value) - set(INTEREST_SYMBOLS.values())
    if not fluents and not value.is_Symbol:
        fluents = [scope.symbol(subscript)] if subscript else [*letters] * (len(letters) == 1)
    flowing = [fluent for fluent in fluents if fluent in letters]
    if not flowing:
        raise InputError(f"a dot as a fluxion needs to know what flows: {_DECLARE}")
    rates = {x: sp.Symbol(f"{x.name}_dot") if fluents[1:] else sp.S.One for x in flowing}
    if value.is_Symbol:
        return rates[value] if order == 1 else sp.S.Zero
    return sp.Add(*(derivative(value, x, sp.Integer(order)) * rates[x] for x in flowing))


def _dotted_letters(text: str, scope: Scope) -> set[str]:
    """The letters that a formula shows to flow: those dotted beside the fluxion of a function.

    Where only letters are dotted, they may be functions of one another that nothing has defined.
    """
    written = ("".join(found).lstrip("\\") for found in _ON_A_LETTER.findall(text))
    letters = [
        name
        for name in (_UNDOTTED.get(letter, letter) for letter in written)
        if name not in scope.functions and not scope.look_up(Glyph(name))
    ]
    return set(letters) if len(_DOT.findall(text)) > len(letters) else set()
