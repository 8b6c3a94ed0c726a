"""What a column holds when only its figures tell."""

from dataclasses import replace
from fractions import Fraction

from ..sheets.printed import decimal_mark, is_number, readings
from .columns import Candidate, Column


def with_measures(tables: list[Candidate]) -> list[Candidate]:
    """The whole tables of a sheet, without those whose figures are no l, q or p.

    A column that shows nothing by itself, such as an excerpt, is read as its neighbours are.
    """
    silent = {
        k: t.columns[0] for k, t in enumerate(tables) if t.columns and not t.columns[0].measure
    }
    shapes = {k: _shape(column) for k, column in silent.items()}
    seen = {shape for shape in shapes.values() if shape}
    usual = seen.pop() if len(seen) == 1 else None
    headings = {silent[k].heading for k, shape in shapes.items() if shape}
    found = []
    for k, table in enumerate(tables):
        if column := silent.get(k):
            is_alike = usual and (column.heading in headings or _may_be(usual, column))
            if not (measure := shapes[k] or (usual if is_alike else None)):
                continue
            scale = 1 if measure == "l" else column.scale
            table = replace(table, columns=[replace(column, measure=measure, scale=scale)])
        if table.is_inferred:
            measure = table.columns[0].measure
            note = f"No heading says what the figures are; they are taken as {measure}x."
            table = replace(table, notes=[*table.notes, note])
        found.append(table)
    return found


def _figures(column: Column) -> tuple[list[str], list[Fraction]]:
    """In 1.000, 855 and 798 the mark parts thousands, since only so do they fall."""
    texts = [entry.text for entry in sorted(column.given) if is_number(entry.text)]
    shown = decimal_mark(texts)
    marks: list[str | None] = [shown] if shown else [None, ".", ","]
    options = [[readings(text, mark)[0].value for text in texts] for mark in marks]
    falling = (values for values in options if values == sorted(values, reverse=True))
    return texts, next(falling, options[0])


def _shape(column: Column) -> str | None:
    """l falls from a round radix; q starts low and ends high; p does the opposite."""
    (texts, values), scale = _figures(column), column.scale
    if len(texts) < 2:
        return None
    is_radix = values[0] >= 1 and not texts[0][1:].strip("0., \u00a0\u202f'")
    if is_radix and values[1] < values[0] and values[-1] < values[0] and 2 * values[1] > values[0]:
        return "l"
    if all(0 <= value <= scale for value in values):
        if 2 * values[0] < scale and values[-1] > min(values):
            return "q"
        if 2 * values[0] > scale and values[-1] < max(values) and values != sorted(values)[::-1]:
            return "p"
    return None


def _may_be(measure: str, column: Column) -> bool:
    _, values = _figures(column)
    if measure == "l":
        return len(set(values)) > 1 and values == sorted(values, reverse=True)
    return len(set(values)) > 1 and all(0 <= value <= column.scale for value in values)
