"""The tables of a transcription as they stand: in Markdown, LaTeX or HTML, with tabs or spaces."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from html.parser import HTMLParser
from itertools import groupby

from ..documents.scanning import argument, optional, outermost

Cells = list[str]
_PIPE = re.compile(r"(?<!\\)\|")
_MATH = re.compile(r"\$[^$]*\$|\\\(.*?\\\)")
_RULE = re.compile(r"[-=_:+|\s]*")
_TABULAR = re.compile(r"\\begin\{(tabular[x*]?|longtable|array)\}(.*?)\\end\{\1\}", re.S)
_HTML = re.compile(r"<table\b.*?</table>", re.S | re.I)
_TEX_RULE = re.compile(
    r"^\s*\[[^][]*\]|\\(?:[hc]line|(?:top|mid|bottom|cmid)rule(?:\(\w*\))?)(?:\{[\d-]*\})?"
    r"|\\end(?:first)?(?:head|foot)|\\(?:caption|label)\{(?:[^{}]|\{[^{}]*\})*\}"
)
_FONT = re.compile(r"\\(?:text(?:bf|it|rm|sc)?|emph|mathbf|mbox)\s*\{([^{}]*)\}|\*\*(.*?)\*\*")
_FIGURE = re.compile(
    r"(?:[-−+£.,·\s$(]|\\bar|\\overline|\\frac|\\pounds)*[{\d¼-¾](?:[^A-Za-z]|[lsd]\.|to|\\frac)*"
)
_PAIR = re.compile(r"(\(?\d+\)?) *= *([.,]?\d[\d.,]*)")
_FIELD = re.compile(r"\S+")
_FEWEST_ALIGNED_ROWS, _WIDEST_SPAN = 3, 50


@dataclass(frozen=True)
class Grid:
    """Rows of one length, the headings among them, between two lines that count from 1."""

    rows: list[Cells]
    first: int
    last: int


def is_figure(cell: str) -> bool:
    """By its looks, so that a damaged figure is still one."""
    return len(cell) < 60 and _FIGURE.fullmatch(cell) is not None


def grids_in(text: str) -> list[Grid]:
    """In their order, and only those that hold mostly figures."""
    found = [*_marked_up(text, _TABULAR, _tabular), *_marked_up(text, _HTML, _html)]
    taken = {line for grid in found for line in range(grid.first, grid.last + 1)}
    lines = ["" if k in taken else line for k, line in enumerate(text.split("\n"), 1)]
    for split in (_between_pipes, _in_pairs, _between_tabs):
        for grid in list(_runs(lines, split)):
            found.append(grid)
            lines[grid.first - 1 : grid.last] = [""] * (grid.last - grid.first + 1)
    found += _aligned(lines)
    return sorted(filter(_is_numerical, map(_squared, found)), key=lambda grid: grid.first)


def _squared(grid: Grid) -> Grid:
    """Without empty rows, and without the columns that only part two panels."""
    rows = [row for row in ([*map(_cleaned, row)] for row in grid.rows) if any(row)]
    width = max(map(len, rows), default=0)
    rows = [row + [""] * (width - len(row)) for row in rows]
    kept = [k for k in range(width) if any(row[k] for row in rows)]
    return Grid([[row[k] for k in kept] for row in rows], grid.first, grid.last)


def _cleaned(cell: str) -> str:
    cell = re.sub(r"\\\(\s*(.*?)\s*\\\)", r"$\1$", cell.replace("<br>", " "))
    cell = cell if "$" in cell else _FONT.sub(lambda found: found[1] or found[2] or "", cell)
    return " ".join("".join(c if c.isprintable() else " " for c in cell).split())


def _is_numerical(grid: Grid) -> bool:
    if len(grid.rows) < 2 or len(grid.rows[0]) < 2:
        return False
    cells = [cell for row in grid.rows[1:] for cell in row[1:] if re.search(r"\w", cell)]
    return len(cells) > 1 and 2 * sum(map(is_figure, cells)) >= len(cells)


def _marked_up(
    text: str, pattern: re.Pattern[str], rows_of: Callable[[re.Match[str]], list[Cells]]
) -> Iterator[Grid]:
    for found in pattern.finditer(text):
        first = text.count("\n", 0, found.start()) + 1
        yield Grid(rows_of(found), first, first + found[0].count("\n"))


def _tabular(found: re.Match[str]) -> list[Cells]:
    body = re.sub(r"(?<!\\)%.*", "", found[2])
    for _ in range(1 + (found[1][-1] in "x*")):
        body = body[argument(body, optional(body, 0)[1])[1] :]
    rows: list[Cells] = [[]]
    start = 0
    cuts = [(t.start(), t.end(), t[0]) for t in outermost(body, False) if t[0] in ("&", "\\\\")]
    for end, following, sign in [*cuts, (len(body), len(body), "")]:
        cell, start = _TEX_RULE.sub("", body[start:end]).strip(), following
        span = 1
        if cell.startswith("\\multicolumn"):
            count, after = argument(cell, len("\\multicolumn"))
            span = min(int(count[:3]), _WIDEST_SPAN) if count.isdecimal() else 1
            cell = argument(cell, argument(cell, after)[1])[0]
        rows[-1] += [re.sub(r"\\([%&])", r"\1", cell).replace("~", " "), *[""] * (span - 1)]
        rows += [[]] if sign == "\\\\" else []
    return rows


class _HtmlTable(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.rows: list[Cells] = []
        self.open: int | None = None

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag == "tr":
            self.rows.append([])
            self.open = None
        elif tag in ("td", "th") and self.rows:
            span = (dict(attrs).get("colspan") or "")[:3]
            self.open = len(self.rows[-1])
            self.rows[-1] += [""] * min(int(span) or 1 if span.isdecimal() else 1, _WIDEST_SPAN)

    def handle_data(self, data: str) -> None:
        if self.open is not None:
            self.rows[-1][self.open] += data


def _html(found: re.Match[str]) -> list[Cells]:
    table = _HtmlTable()
    table.feed(found[0])
    return table.rows


def _between_pipes(line: str) -> Cells | None:
    """A stroke within mathematics parts nothing, unless the line is plainly a row."""
    line = line.strip()
    masked = _MATH.sub(lambda found: found[0] if " | " in found[0] else "x" * len(found[0]), line)
    cuts = [found.start() for found in _PIPE.finditer(masked)]
    if not cuts:
        return None
    cells = [line[a + 1 : b] for a, b in zip([-1, *cuts], [*cuts, len(line)], strict=True)]
    return cells[line.startswith("|") : len(cells) - (cuts[-1] == len(line) - 1)]


def _between_tabs(line: str) -> Cells | None:
    return line.split("\t") if "\t" in line else None


def _in_pairs(line: str) -> Cells | None:
    """`(1) = 0,804   (31) = 0,499`: keys with their figures, which may stand in panels."""
    pairs = _PAIR.findall(line)
    return (
        [cell for pair in pairs for cell in pair]
        if pairs and not _PAIR.sub("", line).strip()
        else None
    )


def _runs(lines: list[str], split: Callable[[str], Cells | None]) -> Iterator[Grid]:
    """A rule under a later row makes that row the headings of another table."""
    numbered = ((k, split(line), line) for k, line in enumerate(lines, 1))
    for is_table, run in groupby(numbered, lambda each: each[1] is not None):
        rows: list[tuple[int, Cells]] = []
        for number, cells, line in run if is_table else ():
            if not ("--" in line and _RULE.fullmatch(line)):
                rows.append((number, cells or []))
            elif (
                len(rows) > 2
                and not any(map(is_figure, rows[-1][1][:1]))
                and rows[-1][1] != rows[0][1]
            ):
                yield Grid([cells for _, cells in rows[:-1]], rows[0][0], rows[-2][0])
                rows = rows[-1:]
        if len(rows) > 1:
            yield Grid([cells for _, cells in rows], rows[0][0], rows[-1][0])


def _aligned(lines: list[str]) -> Iterator[Grid]:
    """Lines of nothing but figures. In a short one each stands under the nearest column."""

    def is_row(each: tuple[int, str]) -> bool:
        fields = each[1].split()
        return any(map(is_figure, fields)) and all(
            is_figure(f) or _RULE.fullmatch(f) or f in '—–"»' for f in fields
        )

    for is_table, group in groupby(enumerate(lines, 1), is_row):
        run = list(group)
        fields = [list(_FIELD.finditer(line)) for _, line in run]
        ruler = max(fields, key=len)
        full = sum(len(row) == len(ruler) for row in fields)
        if not is_table or len(ruler) < 2 or full < _FEWEST_ALIGNED_ROWS:
            continue
        rows = [_under(ruler, row) for row in fields]
        above = run[0][0] - 1 - (run[0][0] > 2 and bool(_RULE.fullmatch(lines[run[0][0] - 2])))
        heading = lines[above - 1].strip() if above else ""
        ways = (re.split(r"\s{2,}", heading), heading.split())
        headings = next((way for way in ways if len(way) == len(ruler)), None)
        yield Grid(
            [headings, *rows] if headings else rows, above if headings else run[0][0], run[-1][0]
        )


def _under(ruler: list[re.Match[str]], fields: list[re.Match[str]]) -> Cells:
    if len(fields) == len(ruler):
        return [field[0] for field in fields]
    cells = [""] * len(ruler)
    for field in fields:
        column = min(range(len(ruler)), key=lambda k: abs(ruler[k].end() - field.end()))
        cells[column] += f" {field[0]}"
    return cells
