"""A transcription's tables, each with its panels unfolded and its pages joined."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from itertools import dropwhile, groupby, pairwise

from .grids import Cells, Grid, is_figure

_NUMBERED = re.compile(
    r"(?i:\b(?:table|tableau|tabelle|tabula|tab\.))\s*(?:N[o°]\.?\s*)?([IVXL]+|\d+)\b|^([IVXL]+)\.\s"
)
_CAPTION = re.compile(r"\\caption\{((?:[^{}]|\{[^{}]*\})*)\}")
_BASIS = re.compile(r"\d[\d.,¼-¾]*(?=\$? ?(?:per cent|\\?%))|\b(?:fe)?male|\b(?:wo)?men\b")
_COINS = re.compile(r"(.*?)(?:£|\bl)\.?\t[^\t]*\b(?:s|sh)\.?\t[^\t]*\bd\.?", re.I)
_LINES_OF_A_CAPTION = 3
_LONGEST_TITLE = 120
_MOST_BETWEEN_PAGES = 300
_LONGEST_KEY = _MOST_KEYS = _MOST_LINES_OF_HEADINGS = 3


@dataclass(frozen=True)
class FoundTable:
    """`number` is the one that its caption gives it. `pages` are its first and last lines."""

    headings: Cells
    rows: list[Cells]
    pages: tuple[tuple[int, int], ...]
    title: str = ""
    number: str = ""

    @property
    def keys(self) -> Cells:
        """The first heading, and those after it that are named by a letter or tell rows apart."""
        count = 1
        while count < min(len(self.headings) - 1, _MOST_KEYS):
            cells = [row[count] for row in self.rows]
            is_short = all(cell.isdigit() and len(cell) <= _LONGEST_KEY for cell in cells)
            is_repeated = len({tuple(row[:count]) for row in self.rows}) < len(self.rows)
            is_letter = re.search(r"(^\$?[a-z]\$?|\b[A-Z]\.)$", self.headings[count])
            if not is_short or not (is_repeated or is_letter):
                break
            count += 1
        return self.headings[:count]

    @property
    def repeated_keys(self) -> list[str]:
        count = len(self.keys)
        counts = Counter(", ".join(row[:count]) for row in self.rows if all(row[:count]))
        return [keys for keys, times in counts.items() if times > 1]

    def column(self, place: int) -> Cells:
        return [row[place] for row in self.rows if row[place]]


def tables_of(grids: list[Grid], text: str) -> list[FoundTable]:
    lines, end = text.split("\n"), 0
    tables: list[FoundTable] = []
    for grid in grids:
        before = [line.strip() for line in lines[end : grid.first - 1] if line.strip()]
        title, number = _caption(before, "\n".join(lines[grid.first - 1 : grid.last + 2]))
        table, end = replace(_unfolded(grid), title=title, number=number), grid.last
        if table.rows and tables and (joined := _joined(tables[-1], table, before)):
            tables[-1] = joined
        elif table.rows:
            tables.append(table)
    whole = map(_with_money_joined, tables)
    return [replace(table, headings=_distinct(table.headings)) for table in whole]


def _with_money_joined(table: FoundTable) -> FoundTable:
    """Columns of pounds, shillings and pence hold one figure."""
    headings, rows = list(table.headings), [list(row) for row in table.rows]
    for start in reversed(range(len(headings) - 2)):
        three = slice(start, start + 3)
        if _COINS.fullmatch("\t".join(headings[three])):
            headings[three] = headings[start : start + 1]
            for row in rows:
                amounts = (cell if re.search(r"[\d¼-¾]", cell) else "0" for cell in row[three])
                row[three] = ["£{} {}s. {}d.".format(*amounts) if any(row[three]) else ""]
    return replace(table, headings=headings, rows=rows)


def _caption(before: list[str], own: str) -> tuple[str, str]:
    """The title, and the number that it or a line just above it gives the table."""
    near = before[-_LINES_OF_A_CAPTION:]
    near += _CAPTION.findall(own)[:1]
    near = ["".join(_CAPTION.findall(line)) or line.strip("#* ") for line in near]
    near = [line for line in near if not re.match(r"\\(begin|end|centering|label|[][])|\$\$", line)]
    numbered = [(line, found) for line in near if (found := _NUMBERED.search(line[:40]))]
    short = [line for line in near[-1:] if len(line) <= _LONGEST_TITLE]
    title = " ".join(dict.fromkeys([*(line for line, _ in numbered[-1:]), *short]))
    if len(title) > _LONGEST_TITLE:
        title = title[:_LONGEST_TITLE].rpartition(" ")[0] + " ..."
    return title, "".join(numbered[-1][1].groups("")) if numbered else ""


def _loose(heading: str) -> str:
    return re.sub(r"\\(left|right)|[\s.,;:${}]", "", heading).casefold()


def _alike(first: Cells, second: Cells) -> bool:
    """A corner may be left empty on one page."""
    if len(first) != len(second):
        return False
    is_cornered = not (first[0] and second[0])
    return [*map(_loose, first[is_cornered:])] == [*map(_loose, second[is_cornered:])]


def _has_digit(row: Cells) -> bool:
    return any(re.search(r"\d", cell) for cell in row)


def _headed(grid: Grid) -> tuple[Cells, Cells, list[Cells]]:
    """The headings, their further lines as one, and the other rows."""
    top, *rows = grid.rows
    decimals = [
        cell for cell in top if is_figure(cell) and re.search(r"\d[.,·]?\d{3}|[.,·]\d\d", cell)
    ]
    if decimals or is_figure(top[0]) and all(map(is_figure, filter(None, top))):
        return [""] * len(top), [], grid.rows
    numbering = [str(k + 1) for k in range(len(top))]
    count = next(
        (k for k, row in enumerate(rows) if row[0] and _has_digit(row) and row != numbering), 0
    )
    lines = rows[: min(count, _MOST_LINES_OF_HEADINGS)]
    second = [" ".join(filter(None, column)) for column in zip(*lines, strict=True)]
    # A first heading that spans several columns has pushed the others to the left.
    spanned = len(top) - len(list(dropwhile(lambda cell: not cell, reversed(top))))
    if spanned and second and all(second[: spanned + 1]) and not any(second[spanned + 1 :]):
        top = [top[0]] * (spanned + 1) + top[1:-spanned]
    return top, second, rows[len(lines) :]


def _unfolded(grid: Grid) -> FoundTable:
    top, second, rows = _headed(grid)
    pages = ((grid.first, grid.last),)
    is_turned = all(map(is_figure, top[1:])) and not any(is_figure(row[0]) for row in rows)
    if is_turned:
        top, *rows = ([*column] for column in zip(top, *rows, strict=True))
        return FoundTable(top, rows, pages)
    runs = groupby(rows, lambda row: row == second or (any(top) and _alike(row, top)))
    blocks = [list(run) for is_heading, run in runs if not is_heading]
    width = _panel_width(top, blocks[0]) if blocks else len(top)
    unfolded = [
        row[start : start + width]
        for block in blocks
        for start in range(0, len(top), width)
        for row in block
        if any(row[start : start + width])
    ]
    headings = top[:width]
    if second and (len(set(headings)) < width or not all(headings)):
        headings = [" ".join(filter(None, pair)) for pair in zip(headings, second, strict=False)]
    return FoundTable(headings, unfolded, pages)


def _panel_width(top: Cells, rows: list[Cells]) -> int:
    """Panels repeat their headings and go on to other keys. With the same keys they are columns."""
    for width in (w for w in range(2, len(top)) if len(top) % w == 0):
        starts = range(0, len(top), width)
        keys = [[row[start] for row in rows if row[start]] for start in starts]
        is_repeated = all(_alike(top[k : k + width], top[:width]) for k in starts)
        if not any(top):  # then only the keys can show it, by going on from panel to panel
            digits = [re.sub(r"\D", "", key)[:9] for panel in keys for key in panel]
            numbers = [int(key) for key in digits if key]
            is_repeated = len({b - a for a, b in pairwise(numbers)}) == 1 and len(numbers) > 5
        if is_repeated and not any(later and later == keys[0][: len(later)] for later in keys[1:]):
            return width
    return len(top)


def _joined(first: FoundTable, later: FoundTable, between: list[str]) -> FoundTable | None:
    """One table, if the later part has further rows of the first, or further columns."""
    is_another = later.number and later.number != first.number
    named, earlier = ({*_BASIS.findall(table.title.lower())} for table in (later, first))
    if is_another or named - earlier or sum(map(len, between)) > _MOST_BETWEEN_PAGES:
        return None
    pages, keys = first.pages + later.pages, first.column(0)
    is_headless = not any(later.headings) and len(later.headings) == len(first.headings)
    if is_headless or _alike(first.headings, later.headings):
        is_onward = all(map(is_figure, later.column(0)[:1])) and not {*later.column(0)[:1]} & {
            *keys
        }
        if not is_onward or (
            is_headless and any(first.headings) and not is_figure(keys[-1] if keys else "")
        ):
            return None
        headings = [a or b for a, b in zip(first.headings, later.headings, strict=True)]
        return replace(first, headings=headings, rows=first.rows + later.rows, pages=pages)
    count = len(first.keys)
    own = {tuple(row[:count]): row[count:] for row in later.rows}
    is_beside = _alike(first.headings[:count], later.headings[:count]) and len(own) == len(
        later.rows
    )
    known = Counter(tuple(row[:count]) for row in first.rows)
    is_new = not {*later.headings[count:]} & {*first.headings[count:]}
    if is_beside and is_new and not between and all(known[key] == 1 for key in own):
        blank = [""] * (len(later.headings) - count)
        rows = [row + own.get(tuple(row[:count]), blank) for row in first.rows]
        return replace(
            first, headings=first.headings + later.headings[count:], rows=rows, pages=pages
        )
    return None


def _distinct(headings: Cells) -> Cells:
    named: Cells = []
    for place, heading in enumerate(headings, 1):
        heading = heading.lstrip("#") or f"column {place}"
        while _loose(heading) in map(_loose, named):
            heading = f"{heading} ({place})"
        named.append(heading)
    return named
