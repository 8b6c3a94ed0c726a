"""Phrases that several kinds of result share."""

from collections.abc import Iterable, Mapping
from typing import Any

import sympy as sp

from ...model.basis import Basis
from ...model.law import Law
from ...model.symbols import delta, i
from ..blocks import Inline, Line, Math, Paragraph, Spelled, joined


def basis_line(basis: Basis) -> Spelled:
    """The basis, with a law's formula and parameters as mathematics."""
    law, described = basis.mortality, basis.describe()
    if not isinstance(law, Law):
        return Spelled(described, [described])
    name = getattr(law, "name", "").replace("_", " ").title()
    given = [(letter, value) for letter, value in law.parameters.items() if letter != value]
    line: list[Inline] = [f"{name}, "] if name else []
    line += joined(Math(e) for e in [law.equation(), *(equation(*pair) for pair in given)])
    if basis.rate.is_Rational:
        line += ["; ", Basis(None, basis.rate).describe().rpartition("; ")[2]]
    elif basis.rate.has(sp.exp):
        line += ["; ", Math(equation(delta, sp.log(1 + basis.rate).expand(force=True)))]
    elif basis.rate != i:
        line += ["; interest ", Math(basis.rate)]
    return Spelled(described, line)


def basis_paragraphs(basis: Basis, notes: Iterable[str] = ()) -> list[Paragraph]:
    return [
        Paragraph(["Basis: ", basis_line(basis)]),
        *(Paragraph([f"Note: {note}"]) for note in notes),
    ]


def equation(left: Any, right: Any) -> sp.Eq:
    return sp.Eq(left, right, evaluate=False)


def conditions_line(
    conditions: Iterable[Any], integers: Iterable[Any], spellings: Mapping[str, str] | None = None
) -> Line:
    parts: list[Line] = [[Math(condition, spellings or {})] for condition in conditions]
    parts += [[Math(n, spellings or {}), " integer"] for n in sorted(integers, key=str)]
    return joined(parts)


def key_name(name: str) -> Inline:
    """A key of a table: a letter is mathematics, and a word is text."""
    return Math(sp.Symbol(name)) if name.isascii() and name.isalpha() and len(name) == 1 else name


def place(at: Mapping[str, str]) -> str:
    return ", ".join(f"{name} = {value}" for name, value in at.items())
