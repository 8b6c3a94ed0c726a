"""The range in which an author works, as far as the paper's own numbers show it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import sympy as sp

from ...algebra.domain import Domain
from .paper import Claim, Formula, Item, Table


def with_ranges_in_use(items: Sequence[Item]) -> list[Item]:
    """Where `typical` is silent on a symbol, it spans the values that the paper gives it."""
    values: dict[sp.Symbol, set[sp.Expr]] = {}
    for point in (point for item in items for point in _points(item)):
        for symbol, value in point.items():
            if value.is_Rational:
                values.setdefault(symbol, set()).add(value)
    spans = {
        symbol: Domain().given(symbol >= min(used), symbol <= max(used))
        for symbol, used in values.items()
        if len(used) > 2
    }

    def completed(item: Item) -> Item:
        typical = item.typical
        for symbol, span in spans.items():
            typical |= Domain() if symbol in item.typical.symbols else span
        return replace(item, typical=typical)

    return [completed(item) if isinstance(item, Formula | Claim) else item for item in items]


def _points(item: Item) -> Iterator[Mapping[sp.Symbol, sp.Expr]]:
    if item.editorial:
        return
    yield item.at
    if isinstance(item, Table):
        yield from (cell.at or {} for cell in item.cells)
    elif isinstance(item, Claim):
        yield from item.grid or ()
