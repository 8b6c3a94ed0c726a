"""Phrases that several kinds of result share."""

import re
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import sympy as sp

from ...algebra.numbers import percent_text
from ...model.basis import Basis
from ...model.interest import Varying, delta, i
from ...model.mortality.law import Law
from ...printing.lettering import GREEK
from ...printing.plain import plain
from ..blocks import Inline, Line, Math, Paragraph, Spelled, joined


def basis_line(basis: Basis, spellings: Mapping[Any, str] | None = None) -> Spelled:
    """The basis, with a law's formula and parameters as mathematics."""
    law, described = basis.mortality, basis.describe()
    if not isinstance(law, Law):
        return Spelled(described, [described])
    name = getattr(law, "name", "").replace("_", " ").title().replace("Force", "force")
    given = [(letter, value) for letter, value in law.parameters.items() if letter != value]
    line: list[Inline] = [f"{name}, "] if name else []
    line += joined(
        Math(e, spellings or {}) for e in [law.equation(), *(equation(*pair) for pair in given)]
    )
    for name, other in basis.mortalities:
        line += [f"; {name}: {Basis(other).describe()}"]
    if isinstance(basis.rate, Varying):
        line += [f"; {basis.rate.describe()}"]
    elif basis.rate.is_Rational:
        line += [f"; interest {percent_text(basis.rate)}%"]
    elif basis.rate.has(sp.exp):
        line += ["; ", Math(equation(delta, sp.log(1 + basis.rate).expand(force=True)))]
    elif basis.rate != i:
        line += ["; interest ", Math(basis.rate)]
    return Spelled(described, line)


def basis_notes(basis: Basis) -> list[str]:
    """What was decided in reading its life table, such as where the table is closed."""
    notes = [note for part in basis.mortality.parts for note in getattr(part, "notes", ())]
    others = ((name, getattr(other, "notes", ())) for name, other in basis.mortalities)
    return notes + [f"{name}: {note}" for name, own in others for note in own]


def basis_paragraphs(basis: Basis, notes: Iterable[str] = ()) -> list[Paragraph]:
    return [
        Paragraph(["Basis: ", basis_line(basis)]),
        *(Paragraph([f"Note: {note}"]) for note in dict.fromkeys([*basis_notes(basis), *notes])),
    ]


def equation(left: Any, right: Any) -> sp.Eq:
    return sp.Eq(left, right, evaluate=False)


def conditions_line(
    conditions: Iterable[Any], integers: Iterable[Any], spellings: Mapping[Any, str] | None = None
) -> Line:
    """On a page, two bounds on one symbol are written as one: 0 < g < 1."""
    conditions, whole, spellings = list(conditions), sorted(integers, key=str), spellings or {}
    uppers = {c.lhs: c for c in conditions if isinstance(c, sp.Lt | sp.Le) and c.lhs.is_Symbol}
    chains = {
        c: Between(c.rhs, c.rel_op.replace(">", "<"), uppers.pop(c.lhs))
        for c in conditions
        if isinstance(c, sp.Gt | sp.Ge) and c.lhs in uppers
    }
    merged = [chain.right for chain in chains.values()]
    parts: list[Line] = [[Math(chains.get(c, c), spellings)] for c in conditions if c not in merged]
    typeset = joined(parts)
    if whole:
        names = joined(Math(n, spellings) for n in whole)
        typeset += ["; " if parts else "", *names, " integers" if whole[1:] else " an integer"]
    text = ", ".join([*map(plain, conditions), *(f"{plain(n)} integer" for n in whole)])
    return [Spelled(text, typeset)] if text else []


class Between(NamedTuple):
    left: Any
    relation: str
    right: sp.Rel

    def __str__(self) -> str:
        return f"{plain(self.left)} {self.relation} {plain(self.right)}"


def key_name(name: str) -> Inline:
    """A key of a table: a letter is mathematics, and a word is text."""
    return Math(sp.Symbol(name)) if name in GREEK or re.fullmatch("[A-Za-z]", name) else name


def place(at: Mapping[str, str]) -> str:
    return ", ".join(f"{name} = {value}" for name, value in at.items())
