"""A paper as transcribed: its formulas, figures, claims and tables, each with its setting."""

from dataclasses import dataclass, field
from pathlib import Path

import sympy as sp

from ...algebra.domain import Domain
from ...model.basis import Basis
from ..formulas.scope import Scope
from ..sheets.printed import PrintedNumber


@dataclass(frozen=True, kw_only=True)
class Item:
    """`at` gives values to symbols; `note` is the transcriber's remark.

    `rounded` holds the constants that are known only to their printed places. Each has its value
    from the basis or from `at`. An `approximate` entry is offered as such by the author; an
    `editorial` one is the editor's statement, not the author's. `typical` is where the author
    works: it limits no verdict, but examples are taken from it.
    """

    id: str
    basis: Basis
    scope: Scope
    at: dict[sp.Symbol, sp.Expr] = field(default_factory=dict)
    note: str = ""
    rounded: dict[sp.Symbol, PrintedNumber] = field(default_factory=dict)
    approximate: bool = False
    editorial: bool = False
    typical: Domain = Domain()


@dataclass(frozen=True, kw_only=True)
class Formula(Item):
    """`reads` is checked in place of `printed`. `series` names the variable of a series.

    `line` is where the transcription has it. Of a `drafted` one, `undefined` are the symbols that
    the paper has yet to explain.
    """

    printed: str
    reads: str | None = None
    reconstructed: bool = False
    series: str | None = None
    line: int | None = None
    drafted: bool = False
    undefined: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Figure(Item):
    """`decimal` may be only what other figures show. `logarithms` is the author's convention."""

    printed: str
    quantity: sp.Expr
    decimal: str | None = None
    is_decimal_stated: bool = True
    logarithms: str | None = None


@dataclass(frozen=True, kw_only=True)
class Claim(Item):
    """A statement in prose. `holds` is tested at each point of `grid`, or else on the domain."""

    printed: str
    holds: str
    grid: tuple[dict[sp.Symbol, sp.Expr], ...] | None = None


@dataclass(frozen=True)
class Cell:
    """`row` counts the table's rows from 0, and `keys` are the key cells as printed.

    `at` is None where a key is not a number.
    """

    row: int
    column: str
    printed: str
    keys: dict[str, str]
    at: dict[sp.Symbol, sp.Expr] | None
    quantity: sp.Expr
    logarithms: str | None = None


@dataclass(frozen=True, kw_only=True)
class Table(Item):
    """`meanings` holds each column's quantity as typed. A draft's table may have no cells."""

    keys: tuple[str, ...]
    columns: tuple[str, ...]
    cells: tuple[Cell, ...]
    meanings: dict[str, str] = field(default_factory=dict)
    title: str = ""
    decimal: str | None = None
    is_decimal_stated: bool = True
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class Paper:
    """`notes` are remarks on how it was read, such as a file outside its folder."""

    name: str
    path: Path
    title: str
    author: str
    source: str
    note: str
    basis: Basis
    items: tuple[Item, ...]
    notes: tuple[str, ...] = ()
