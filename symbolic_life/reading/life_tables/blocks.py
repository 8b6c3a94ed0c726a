"""Where the tables stand in a sheet: titles, headings, and rows of figures by age."""

import re
from dataclasses import dataclass, field, replace
from itertools import takewhile

from ..sheets.printed import is_number, shown
from ..sheets.sources import Row, Sheet
from .headings import age, folded, is_age_heading, names_a_group
from .panels import Panel, from_the_right, names_over, panels

_TALLEST_HEADINGS = 8
_OLDEST_FIRST_AGE = 130
_WORD = re.compile(r"[^\W\d_]{3}")


@dataclass(frozen=True)
class Block:
    """An age column, the columns that go with it, and the rows under one set of headings.

    `above` holds the rows over the headings that may be more of them, from the nearest up.
    `beside` names the block among those side by side.
    """

    sheet: Sheet
    age_column: int
    columns: range
    headings: list[Row]
    rows: list[Row]
    titles: list[str] = field(default_factory=list)
    above: list[Row] = field(default_factory=list)
    beside: str = ""
    notes: list[str] = field(default_factory=list)
    fault: str | None = None

    def stack(self, column: int) -> list[str]:
        """The column's headings from the top down."""
        return [row[column] for row in self.headings if row[column]]


def blocks(sheet: Sheet, age_heading: str | None = None) -> list[Block]:
    """Every block under a heading for age: a usual one, or the one given."""
    rows = sheet.rows
    anchors: dict[int, list[int]] = {}
    for k, row in enumerate(rows):
        if (
            len(row.cells) < 2
            or all(cell[:1].isdigit() for cell in row.cells[:2])
            and not age_heading
        ):
            continue  # the quick way past rows of figures
        ages = [
            column
            for column, cell in enumerate(row.cells)
            if (folded(cell) == age_heading if age_heading else _is_age_heading(cell))
        ]
        is_past = k >= next(reversed(anchors), 0)  # else it is more of the same headings
        if ages and is_past and (start := _first_row(rows, k, ages[0])):
            anchors.setdefault(start, [k, *ages])
    found: list[Block] = []
    starts, used = sorted(anchors), 0
    for start, following in zip(starts, [*starts[1:], None], strict=True) if starts else ():
        top, *ages = anchors[start]
        end = anchors[following][0] if following else len(rows)
        found += _side_by_side(sheet, rows[used:top], rows[top:start], rows[start:end], ages)
        used = max(k for k in range(start, end) if k == start or _has_age(rows[k], ages)) + 1
    return found


def unheaded(sheet: Sheet) -> list[Block]:
    """The block of a sheet in which a column counts up by one, under no heading for age."""
    rows = sheet.rows
    for column in range(4):
        start = next((k for k, row in enumerate(rows) if _may_start(row, column)), len(rows))
        if (first := _counted_from(rows[start : start + 2], column)) is not None:
            break
    else:
        return []
    headed = (k for k in range(column + 1, column + 4) if start and rows[start - 1][k])
    others = (_counted_from(rows[start : start + 4], k) for k in headed)
    if any(other not in (None, first) for other in others):
        return []  # the first of the two may only number the rows
    near = range(start - 1, max(start - 4, -1), -1)  # a title or a mistyped age may stand between
    wide = [k for k in near if any(rows[k].cells[column + 1 :])]
    top = next((k for k in wide if not _has_figures(rows[k], column)), None)
    is_plain = not any((found := age(row[column])) and found.has_unit for row in rows[start:][:2])
    if top is not None and (not rows[top][column] or not is_plain):
        return _side_by_side(sheet, rows[:top], rows[top:start], rows[start:], [column])
    if column or (start > 0 and len(rows[start - 1].filled) == len(rows[start].filled)):
        return []  # the column is headed as something else
    blank = Row(rows[start].line, [""] * len(rows[start].cells))
    bare = _side_by_side(sheet, rows[:start], [blank], rows[start:], [0])
    return [replace(block, above=[]) for block in bare]


def _may_start(row: Row, column: int) -> bool:
    found = age(row[column])
    is_young = found is not None and found.years <= _OLDEST_FIRST_AGE
    return is_young and is_number(row[column + 1]) and not _is_decoration(row)


def _counted_from(rows: list[Row], column: int) -> int | None:
    """The first age, if the column counts up by one."""
    years = [found.years for row in rows if (found := age(row[column]))]
    is_count = len(years) > 1 and years == [*range(years[0], years[0] + len(rows))]
    return years[0] if is_count and years[0] <= _OLDEST_FIRST_AGE else None


def transposed(sheet: Sheet) -> Sheet | None:
    """The sheet turned over, if its ages run along a row."""
    for k, row in enumerate(sheet.rows[:50]):
        if _is_age_heading(row[0]) and len(row.filled) > 2 and all(map(age, row.filled[1:])):
            kept = sheet.rows[k : k + 500]
            columns = range(max(len(other.cells) for other in kept))
            turned = [Row(c + 1, [other[c] for other in kept]) for c in columns]
            return replace(sheet, rows=[r for r in turned if r.filled], is_turned=True)
    return None


def _is_age_heading(cell: str) -> bool:
    return 0 < len(cell) < 60 and not cell[0].isdigit() and is_age_heading(cell)


def _has_age(row: Row, columns: list[int]) -> bool:
    return any(age(row[column]) for column in columns)


def _first_row(rows: list[Row], top: int, column: int) -> int | None:
    """Where the figures start."""
    for k in range(top + 1, min(top + _TALLEST_HEADINGS + 1, len(rows))):
        row = rows[k]
        if len(row.filled) > 1 and age(row[column]) and not _is_decoration(row):
            return k
        if _is_stray(row, column) and not _is_decoration(row) and not age(row[column]):
            return k
    return None


def _is_stray(row: Row, column: int) -> bool:
    """A row of figures whose age is mistyped, or is no whole number."""
    text = row[column]
    is_like_age = re.fullmatch(r"[^(]{0,4}\d.{0,5}|[OoIl]{1,3}", text) and not text.startswith("#")
    return bool(is_like_age) and is_number(row[column + 1] or row[column - 1] * bool(column))


def _side_by_side(
    sheet: Sheet, before: list[Row], headings: list[Row], body: list[Row], ages: list[int]
) -> list[Block]:
    width = max(len(row.cells) for row in headings)
    headings = [row for row in headings if not _is_decoration(row)] or headings[:1]
    while len(headings) > 1 and _has_figures(headings[-1], ages[0]):
        *headings, lost = headings  # a first row whose age is missing is no heading
        body = [lost, *body]
    headings, found = panels(headings, body, ages)
    near = before[: -_TALLEST_HEADINGS - 1 : -1]
    names, naming = names_over(found, near, is_aligned=sheet.separator == " ")
    width = max(width, found[-1].columns.stop)
    if turned := from_the_right(found, headings[0], body):
        own, rows = names_over(turned, near, is_aligned=sheet.separator == " ")
        if all(own[k] == own[k - 1] for k, panel in enumerate(turned) if panel.goes_on):
            found, names, naming = turned, own, rows
    titles = [" ".join(row.filled) for row in before if row not in naming]

    def block(panel: Panel, name: str) -> Block:
        # Headings stand over each panel of a folded table; what is over only one is a title.
        under = found if any(other.goes_on for other in found) else [panel]
        others = (row for row in near if row not in naming)
        above = [*takewhile(lambda row: all(each.is_under(row) for each in under), others)]
        return Block(sheet, panel.age_column, panel.columns, headings, body, titles, above, name)

    return [
        part for pair in zip(found, names, strict=True) for part in _stacked(block(*pair), width)
    ]


def _is_decoration(row: Row) -> bool:
    """A rule, or the columns' numbers."""
    numbers = [cell.strip("()") for cell in row.filled]
    is_numbering = numbers == [str(n + 1) for n in range(len(numbers))] and bool(row[0])
    is_numbering &= len(numbers) > 2 or row[0] == "(1)"
    return is_numbering or all(not cell.strip("-=_:+ ") for cell in row.cells)


def _has_figures(row: Row, column: int) -> bool:
    """Whether the row holds numbers other than the years or durations that head columns."""
    numbers = [cell for k, cell in enumerate(row.cells) if k != column and is_number(cell)]
    are_headings = all(re.fullmatch(r"(1[6-9]|2[01])\d\d|\d\d?", cell) for cell in numbers)
    return bool(numbers) and not are_headings


def _stacked(block: Block, width: int) -> list[Block]:
    """The rows that have an age. A title between them, with the ages starting again, parts them."""
    sheet, column = block.sheet, block.age_column
    parts = [replace(block, rows=[], notes=[])]
    between: list[str] = []
    last, other_headings = -1, None
    for row in block.rows:
        cells = [row[k] for k in block.columns if k != column]
        here = age(row[column])
        if here and other_headings:
            return _ended(parts, sheet.place(other_headings.line), here.years == last + 1)
        has_figures = any(map(is_number, cells)) if not here or here.years <= last else True
        if here and (has_figures or not any(map(_WORD.search, cells))) and len(row.filled) > 1:
            if here.years <= last and between:
                parts.append(replace(block, rows=[], notes=[], titles=between))
            parts[-1].rows.append(row)
            fault = sheet.misfit(row, width)
            if here.is_wide:
                fault = (
                    f"{sheet.place(row.line)}: '{shown(row[column])}' is a group of ages; a table "
                    "needs every whole age, so an abridged one is not supported"
                )
            between, last = [], here.years
        elif here and here.years == last + 1:  # an age alone, with no figures
            parts[-1].rows.append(row)
            fault, last = None, here.years
        else:
            if parts[-1].rows and _are_headings(row, parts[-1].rows[-1]):
                other_headings = row
            fault = _skipped(parts[-1], row, has_figures)
            between += [] if _is_decoration(row) else [" ".join(row.filled)]
        if fault and not parts[-1].fault:
            parts[-1] = replace(parts[-1], fault=fault)
    if len(parts) > 1 and len(block.headings) > 1 and len(block.headings[-1].filled) == 1:
        *headings, title = block.headings  # the first part's title stands under the headings too
        parts = [replace(part, headings=headings) for part in parts]
        parts[0] = replace(parts[0], titles=[*block.titles, *title.filled])
    return parts


def _are_headings(row: Row, model: Row) -> bool:
    """A short phrase over every column, as another table would have."""
    return [*map(bool, row.cells)] == [*map(bool, model.cells)] and all(
        len(cell) < 20 and cell[0].isalpha() and ":" not in cell and not names_a_group(cell)
        for cell in row.filled
    )


def _ended(parts: list[Block], place: str, ages_go_on: bool) -> list[Block]:
    if ages_go_on:
        fault = f"{place} looks like the headings of another table, but the ages go on after it"
        return [*parts[:-1], replace(parts[-1], fault=parts[-1].fault or fault)]
    parts[-1].notes.append(f"What stands under the other headings in {place} is not read.")
    return parts


def _skipped(block: Block, row: Row, has_figures: bool) -> str | None:
    """A row of figures is never dropped in silence: it is a fault, or is noted."""
    place, text = block.sheet.place(row.line), row[block.age_column]
    is_stray = _is_stray(row, block.age_column) and not _is_footnote(row, block)
    if is_stray or (has_figures and not block.rows):
        return f"{place}: '{shown(text)}' is not a whole age" if text else f"{place} has no age"
    columns = [k for k in block.columns if k != block.age_column]
    is_full = all(
        is_number(row[k]) for last in block.rows[-1:] for k in columns if is_number(last[k])
    )
    is_remark = (len(text) > 12 and not is_full) or row[0].startswith("#") or len(row.filled) < 2
    if has_figures and not is_remark and len(block.notes) < 3:
        block.notes.append(f"The figures in {place} have no age, and are not read.")
    return None


def _is_footnote(row: Row, block: Block) -> bool:
    """A row that comes after the open group, or has a sentence where the table has figures."""
    if not block.rows:
        return False
    last = block.rows[-1]
    oldest = age(last[block.age_column])
    return bool(oldest and oldest.is_open) or any(
        len(_WORD.findall(row[k])) > 3 and is_number(last[k]) for k in block.columns
    )
