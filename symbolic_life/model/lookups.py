"""A printed column of data, as a function of its keys."""

from collections.abc import Mapping
from typing import Any

import sympy as sp
from sympy.core.symbol import Str

Keys = tuple[sp.Expr, ...]


class DataColumn(sp.Atom):
    """The entries, out of SymPy's sight: as a Piecewise they would be rebuilt at every turn."""

    is_commutative = True
    name: str
    entries: dict[Keys, sp.Expr]
    _content: str

    def __new__(cls, name: str, entries: Mapping[Keys, sp.Expr]) -> "DataColumn":
        column = sp.Basic.__new__(cls)
        column.name, column.entries = name, dict(entries)
        column._content = repr([(*keys, value) for keys, value in entries.items()])
        return column

    def __getnewargs__(self) -> tuple[Any, ...]:
        return self.name, self.entries

    def _hashable_content(self) -> tuple[str, ...]:
        return self.name, self._content

    def sort_key(self, order: Any = None) -> Any:
        return Str(self.name).sort_key(order)

    def _sympystr(self, printer: Any) -> str:
        return self.name


class Lookup(sp.Function):
    """`Lookup(column, *keys)` is the entry at these keys. Between the rows it has no value."""

    is_number = False

    @classmethod
    def eval(cls, column: DataColumn, *keys: sp.Expr) -> sp.Expr | None:
        return column.entries.get(keys)

    def _eval_evalf(self, prec: int) -> None:
        return None

    def _as_call(self) -> sp.Expr:
        return sp.Function(self.args[0].name)(*self.args[1:])

    def _sympystr(self, printer: Any) -> str:
        return str(printer._print(self._as_call()))

    def _latex(self, printer: Any, **settings: Any) -> str:
        return str(printer._print(self._as_call(), **settings))
