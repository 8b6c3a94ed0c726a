"""A plot, a basis or an expression by itself."""

from collections.abc import Iterator, Sequence
from typing import Any

from ...model.basis import Basis
from ...printing.latex import latex
from ...printing.plain import plain
from ..blocks import Display, Document, Figure, Math, Paragraph
from ..plots import Plot
from .phrases import basis_line


def document(thing: Any) -> Document:
    if isinstance(thing, Plot):
        return Document("", [Figure(thing)])
    if isinstance(thing, Basis):
        return Document("", [Paragraph([basis_line(thing)])])
    return Document("", [Display(Math(thing))])


def data(thing: Any) -> dict[str, Any]:
    if isinstance(thing, Plot):
        curves = [
            {"label": curve.label, "points": [[str(x), str(y)] for x, y in curve.points]}
            for curve in thing.curves
        ]
        return {"format": 1, "title": thing.title, "curves": curves}
    if isinstance(thing, Basis):
        return {"format": 1, "basis": thing.describe()}
    return {"format": 1, "plain": plain(thing), "latex": latex(thing)}


def records(thing: Any) -> Iterator[Sequence[str]]:
    if isinstance(thing, Plot):
        yield "curve", thing.x_label or "x", thing.y_label or "y"
        yield from ((c.label, str(x), str(y)) for c in thing.curves for x, y in c.points)
    else:
        fields = {name: text for name, text in data(thing).items() if name != "format"}
        yield from (list(fields), list(fields.values()))
