"""Another program's values beside ours."""

from collections.abc import Iterator, Sequence
from typing import Any

from ...printing.plain import plain
from ...valuation.results import ComparedColumn, Comparison
from ..blocks import Block, Cell, Document, Heading, Math, Paragraph, Table, Verdict, plural
from .phrases import basis_paragraphs, key_name


def _count(digits: int | None) -> str:
    return "exact" if digits is None else str(digits)


def _column(comparison: Comparison, column: ComparedColumn) -> list[Block]:
    digits, rows = column.correct_digits, plural(column.rows, "row")
    held = f"exact in {rows}" if digits is None else f"{plural(digits, 'correct digit')} in {rows}"
    short = f"; {column.short} below {comparison.digits}" if column.short else ""
    blocks: list[Block] = [
        Heading(2, column.name),
        Paragraph([Math(column.expression), f": {held}{short}"]),
    ]
    if digits is not None:
        keys: list[Cell] = [[key_name(key)] for key in comparison.keys]
        header = ["line", *keys, "given", "reference", "digits", "rel. error"]
        worst = [
            (str(c.line), *c.at, c.given, c.reference, _count(c.correct_digits), c.relative_error)
            for c in column.worst
        ]
        blocks.append(Table(header, worst, "r" * (1 + len(keys)) + "llrr", 1 + len(keys), 1))
    return blocks


def document(comparison: Comparison) -> Document:
    blocks: list[Block] = [*basis_paragraphs(comparison.basis, comparison.notes)]
    for column in comparison.columns:
        blocks += _column(comparison, column)
    if comparison.digits is not None:
        gate = plural(comparison.digits, "correct digit")
        short = ", ".join(column.name for column in comparison.columns if column.short)
        outcome = f": fewer than {gate} in {short}" if short else f": every row has at least {gate}"
        blocks += [
            Heading(2, "Result"),
            Paragraph([Verdict("passed" if comparison.passed else "failed"), outcome]),
        ]
    return Document(f"Comparison of {comparison.file}", blocks)


def data(comparison: Comparison) -> dict[str, Any]:
    return comparison.as_data()


def records(comparison: Comparison) -> Iterator[Sequence[str]]:
    """The worst rows of each column."""
    measures = ("given", "reference", "correct_digits", "relative_error")
    yield "column", "line", *comparison.keys, *measures, "expression", "basis", "notes"
    for column in comparison.columns:
        about = plain(column.expression), comparison.basis.describe(), "; ".join(comparison.notes)
        for cell in column.worst:
            found = cell.given, cell.reference, _count(cell.correct_digits), cell.relative_error
            yield column.name, str(cell.line), *cell.at, *found, *about
