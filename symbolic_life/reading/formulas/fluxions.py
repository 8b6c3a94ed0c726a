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

    The fluxion of a letter that flows is a new symbol. One that flows alone does so uniformly, and
    its fluxion is 1 unless the formula writes it.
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
    is_written = fluents[1:] or fluents[0].name in _letters_under_dots(text)
    rates = {x: sp.Symbol(f"{x.name}_dot") if is_written else sp.S.One for x in flowing}
    if value.is_Symbol:
        return rates[value] if order == 1 else sp.S.Zero
    return sp.Add(*(derivative(value, x, sp.Integer(order)) * rates[x] ** order for x in flowing))


def _letters_under_dots(text: str) -> list[str]:
    written = ("".join(found).lstrip("\\") for found in _ON_A_LETTER.findall(text))
    return [_UNDOTTED.get(letter, letter) for letter in written]


def _dotted_letters(text: str, scope: Scope) -> set[str]:
    """The letters that a formula shows to flow: those dotted beside the fluxion of a function.

    Where only letters are dotted, they may be functions of one another that nothing has defined.
    """
    letters = [
        name
        for name in _letters_under_dots(text)
        if name not in scope.functions and not scope.look_up(Glyph(name))
    ]
    return set(letters) if len(_DOT.findall(text)) > len(letters) else set()
