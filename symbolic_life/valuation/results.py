"""What `value` and `compare` hand back. Numbers are text, so that no digit is lost."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import sympy as sp

from ..hooks import Displayed
from ..model.basis import Basis
from ..printing.plain import plain

FORMAT = 1


class ValueRow(NamedTuple):
    """`at` holds the value of each key, in the grid's order of keys."""

    at: tuple[str, ...]
    value: str


@dataclass(frozen=True)
class ValueGrid(Displayed):
    """The values of one expression. With no keys there is one row.

    `digits` is None where the values are exact fractions.
    """

    expression: sp.Expr
    basis: Basis
    keys: tuple[str, ...]
    rows: list[ValueRow]
    digits: int | None
    certified: bool
    notes: tuple[str, ...]

    def header(self) -> dict[str, Any]:
        """All of the JSON but its rows."""
        return {
            "format": FORMAT,
            "expression": plain(self.expression),
            "basis": self.basis.describe(),
            "notes": list(self.notes),
            "digits": "exact" if self.digits is None else str(self.digits),
        }

    def row_data(self, row: ValueRow) -> dict[str, Any]:
        at = dict(zip(self.keys, row.at, strict=True))
        return {"at": at, "value": row.value, "certified": self.certified}

    def as_data(self) -> dict[str, Any]:
        return {**self.header(), "rows": [self.row_data(row) for row in self.rows]}


class ComparedCell(NamedTuple):
    """One figure of the file. `correct_digits` is None if it is exactly the reference."""

    line: int
    at: tuple[str, ...]
    given: str
    reference: str
    correct_digits: int | None
    relative_error: str


@dataclass(frozen=True)
class ComparedColumn:
    """`worst` lists the least accurate cells, worst first; `short` counts those below the gate."""

    name: str
    expression: sp.Expr
    rows: int
    short: int
    worst: tuple[ComparedCell, ...]

    @property
    def correct_digits(self) -> int | None:
        """The digits that every row has right; None if every row is exact."""
        return self.worst[0].correct_digits


@dataclass(frozen=True)
class Comparison(Displayed):
    """A file of another program's values beside ours. `digits` is the gate, if there is one."""

    file: str
    basis: Basis
    keys: tuple[str, ...]
    columns: tuple[ComparedColumn, ...]
    digits: int | None
    notes: tuple[str, ...]

    @property
    def passed(self) -> bool:
        return not any(column.short for column in self.columns)

    def as_data(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "file": self.file,
            "basis": self.basis.describe(),
            "notes": list(self.notes),
            "required_digits": None if self.digits is None else str(self.digits),
            "passed": self.passed,
            "columns": [self._column_data(column) for column in self.columns],
        }

    def _column_data(self, column: ComparedColumn) -> dict[str, Any]:
        return {
            "name": column.name,
            "expression": plain(column.expression),
            "rows": str(column.rows),
            "correct_digits": _count(column.correct_digits),
            "rows_short": str(column.short),
            "worst": [
                {
                    "line": str(cell.line),
                    "at": dict(zip(self.keys, cell.at, strict=True)),
                    "given": cell.given,
                    "reference": cell.reference,
                    "correct_digits": _count(cell.correct_digits),
                    "relative_error": cell.relative_error,
                }
                for cell in column.worst
            ],
        }


def _count(digits: int | None) -> str:
    return "exact" if digits is None else str(digits)
