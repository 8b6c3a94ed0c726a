"""Reference values: one, or a grid."""

from collections.abc import Iterator, Sequence
from typing import Any

from ...printing.plain import plain
from ...valuation.results import ValueGrid
from ..blocks import Block, Cell, Display, Document, Math, Paragraph, Table, Value, plural
from .phrases import basis_paragraphs, key_name

_CERTIFIED = "Certified: every digit is proved, by exact or ball arithmetic."


def _is_long(grid: ValueGrid) -> bool:
    """Whether the expression is too long to head its column."""
    return bool(grid.keys) and len(plain(grid.expression)) > 50


def _values(grid: ValueGrid) -> Block:
    if not grid.keys:
        return Value(Math(grid.expression), grid.rows[0].value)
    name: Cell = "value" if _is_long(grid) else [Math(grid.expression)]
    header = [*([key_name(key)] for key in grid.keys), name]
    rows = [(*row.at, row.value) for row in grid.rows]
    return Table(header, rows, "r" * len(grid.keys) + "l", keys=len(grid.keys))


def screen(grid: ValueGrid) -> Document:
    """A lone value stands by itself on the first line, where a script can take it."""
    after = [Paragraph([f"Note: {note}"]) for note in grid.notes]
    after += [Paragraph([_CERTIFIED])] if grid.certified else []
    return Document("", [_values(grid), *after])


def document(grid: ValueGrid) -> Document:
    precision = (
        "The values are exact."
        if grid.digits is None
        else f"Rounded to {plural(grid.digits, 'significant digit')}."
    )
    about = Paragraph([f"{precision} {_CERTIFIED}" if grid.certified else precision])
    formula = [Display(Math(grid.expression))] if _is_long(grid) else []
    basis = basis_paragraphs(grid.basis, grid.notes)
    return Document("Reference values", [*formula, *basis, about, _values(grid)])


def data(grid: ValueGrid) -> dict[str, Any]:
    return grid.as_data()


def records(grid: ValueGrid) -> Iterator[Sequence[str]]:
    """Each row carries its basis, so that the file is an ordinary table with one header."""
    about = {
        "certified": "true" if grid.certified else "false",
        "expression": plain(grid.expression),
        "basis": grid.basis.describe(),
    } | ({"notes": "; ".join(grid.notes)} if grid.notes else {})
    names = [f"{name}_" if name in grid.keys else name for name in ("value", *about)]
    yield *grid.keys, *names
    for row in grid.rows:
        yield *row.at, row.value, *about.values()
