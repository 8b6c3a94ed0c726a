"""The panels that stand side by side under one line of headings, and the names over them."""

import re
from dataclasses import dataclass, replace
from itertools import pairwise

from ..sheets.printed import is_number
from ..sheets.sources import Row
from .headings import age, is_age_heading, names_a_group


@dataclass(frozen=True)
class Panel:
    """An age column and the columns that go with it. It `goes_on` from the panel before it."""

    age_column: int
    columns: range
    goes_on: bool

    def is_under(self, row: Row) -> bool:
        return any(row[k] for k in self.columns if k != self.age_column)


def panels(headings: list[Row], body: list[Row], ages: list[int]) -> tuple[list[Row], list[Panel]]:
    """The headings with those of every panel written alike, and the panels.

    `ages` are the columns that are headed as ages.
    """
    headings = [_unnumbered(row, ages[0]) for row in headings]
    top, width = headings[0], max(len(row.cells) for row in headings)
    ages = sorted({*ages, *(k for k, cell in enumerate(top.cells) if cell == top[ages[0]] != "")})
    lead = ages[0] if len(ages) > 1 and _repeats(top, ages) else 0
    ages = ages if lead and any(top.cells[:lead]) else _distinct(ages, headings, body)
    while column := _next_by_figures(body, ages[-1]):
        headings = _carried(headings, ages[-1], column)
        ages, width = [*ages, column], max(width, *(len(row.cells) for row in headings))
    edges = [0, *(column - lead for column in ages[1:]), width]
    # A panel with the ages of the first is its like in another table, and no sequel.
    opening = set(_ages(body[:500], ages[0]))
    goes_on = [False] + [
        _goes_on(body, left, right) and not opening <= set(_ages(body[:500], right))
        for left, right in pairwise(ages)
    ]
    spans = (range(left, right) for left, right in pairwise(edges))
    return headings, [Panel(*each) for each in zip(ages, spans, goes_on, strict=True)]


def from_the_right(found: list[Panel], top: Row, body: list[Row]) -> list[Panel] | None:
    """The panels of each table from right to left, if they are headed alike and fit better so."""
    tables = [[found[0]]]
    for left, right in pairwise(found):
        if not _goes_on(body, right.age_column, left.age_column):
            tables.append([])
        tables[-1].insert(0, right)
    headings = {tuple(filter(None, (top[k] for k in panel.columns))) for panel in found}
    if len(headings) > 1 or len(tables) >= len(_tables(found)):
        return None
    return [replace(panel, goes_on=k > 0) for table in tables for k, panel in enumerate(table)]


def _unnumbered(row: Row, column: int) -> Row:
    """A data frame saves repeated headings as age, lx, age.1, lx.1."""
    bare = [re.sub(r"(?<=\D)[._]\d\d?$", "", cell) for cell in row.cells]
    is_numbered = is_age_heading(row[column]) and bare.count(row[column]) > row.cells.count(
        row[column]
    )
    if not is_numbered:
        return row
    return Row(row.line, [b if b in row.cells else c for b, c in zip(bare, row.cells, strict=True)])


def _repeats(row: Row, ages: list[int]) -> bool:
    """Whether what stands left of the first age, such as a year, comes before each age."""
    lead = row.cells[: ages[0]]
    return all(row.cells[max(column - len(lead), 0) : column] == lead for column in ages)


def _distinct(ages: list[int], headings: list[Row], body: list[Row]) -> list[int]:
    """The age columns that start a table: not a second age with no figures of its own."""
    ages = [c for c in ages if c == ages[0] or any(age(row[c]) for row in body[:200])]
    ends = [*ages[1:], max(len(row.cells) for row in headings)]
    own = [
        column
        for column, end in zip(ages, ends, strict=True)
        if any(is_number(row[k]) for row in body[:200] for k in range(column + 1, end))
    ]
    return own or ages[:1]


def _ages(body: list[Row], column: int) -> list[int]:
    return [found.years for row in body if len(row.filled) > 1 and (found := age(row[column]))]


def _goes_on(body: list[Row], left: int, right: int) -> bool:
    first = age(body[0][right])
    earlier = _ages(body[:500], left) if first and first.years > 0 else []
    return first is not None and first.years - 1 in earlier and first.years + 1 not in earlier


def _next_by_figures(body: list[Row], left: int) -> int | None:
    """A column that takes up the ages where those of `left` stop, whatever its heading."""
    for column in range(left + 2, len(body[0].cells) - 1):
        if is_number(body[0][column + 1]) and _goes_on(body, left, column):
            later = _ages(body[:500], column)
            if len(later) > 1 and all(b == a + 1 for a, b in pairwise(later)):
                return column
    return None


def _carried(headings: list[Row], left: int, right: int) -> list[Row]:
    """A panel with no headings has those of the one before it."""
    if any(cell for row in headings for cell in row.cells[right:]):
        return headings
    columns = [*range(right), *range(left, right)]
    return [Row(row.line, [row[k] for k in columns]) for row in headings]


def names_over(
    found: list[Panel], rows: list[Row], is_aligned: bool
) -> tuple[list[str], list[Row]]:
    """What each panel is called, and which of the `rows` over the headings say so."""
    names, naming = [""] * len(found), []
    for distance, row in enumerate(row for row in rows if len(row.filled) > 1):
        own = _by_place(found, row) or (_by_order(found, row, is_aligned) if not distance else [])
        if len(set(own)) > 1:
            names = [f"{upper} {lower}".strip() for upper, lower in zip(own, names, strict=True)]
            naming.append(row)
    return names, naming


def _tables(found: list[Panel]) -> list[list[Panel]]:
    starts = [k for k, panel in enumerate(found) if not panel.goes_on]
    return [found[start:end] for start, end in pairwise([*starts, len(found)])]


def _by_place(found: list[Panel], row: Row) -> list[str]:
    """A name over each panel, or over each run of panels that continue each other."""

    def over(run: list[Panel]) -> str:
        return " ".join(filter(None, (row[k] for panel in run for k in panel.columns)))

    if all(own := [over([panel]) for panel in found]):
        return own
    runs = _tables(found)
    is_named = sum(bool(over(run)) for run in runs) > 1
    return [over(run) for run in runs for _ in run] if is_named else []


def _by_order(found: list[Panel], row: Row, is_aligned: bool) -> list[str]:
    """As many names as tables. Over panels that continue, they may be one title with a comma."""
    runs = _tables(found)
    if len(row.filled) == len(runs) and not row.filled[0].endswith(":"):
        return [name for name, run in zip(row.filled, runs, strict=True) for _ in run]
    are_groups = is_aligned or all(map(names_a_group, row.filled))
    return row.filled if len(row.filled) == len(found) and are_groups else []
