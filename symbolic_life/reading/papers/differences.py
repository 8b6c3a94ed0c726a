"""Rows of differences between the rows of a table, known by the table's own figures."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from itertools import product
from typing import Any

import sympy as sp

from ...algebra.functions import replace_free
from ...algebra.numbers import exact
from .figures import PrintedFigure

_WAYS: dict[str, Callable[[Any], Any]] = {
    "forward": lambda x: x,
    "backward": lambda x: -x,
    "unsigned": abs,
}


@dataclass(frozen=True)
class Differencing:
    """How a column's differences are printed. Each is a number of `scale`."""

    way: str
    scale: Fraction

    def of(self, quantity: sp.Expr, steps: dict[sp.Symbol, sp.Expr]) -> sp.Expr:
        later = replace_free(quantity, {key: key + step for key, step in steps.items()})
        return _WAYS[self.way](later - quantity) / exact(self.scale)

    def fits(self, above: PrintedFigure, between: PrintedFigure, below: PrintedFigure) -> bool:
        error = between.value * self.scale - _WAYS[self.way](below.value - above.value)
        return bool(abs(error) <= 2 * max(above.unit, between.unit * self.scale))


def differencing(triples: list[tuple[PrintedFigure, ...]]) -> Differencing | None:
    """The way in which most of the middle figures are differences of their neighbours, if any.

    They may be printed in full, or in units of the column's last place.
    """
    scales = dict.fromkeys([Fraction(1), *(above.unit for above, _, _ in triples[:3])])
    ways = [Differencing(way, scale) for scale, way in product(scales, _WAYS)]
    counts = {way: sum(way.fits(*triple) for triple in triples) for way in ways}
    best = max(ways, key=counts.__getitem__)
    return best if 2 * counts[best] > len(triples) else None
