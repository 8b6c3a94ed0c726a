"""A file as rows of text cells, whatever parts its columns."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from ...errors import InputError
from .decoding import LARGEST_FILE, decode, read_bytes
from .printed import is_number, shown
from .workbooks import is_workbook, read_workbook

BUNDLED = {"kersseboom": Path(__file__).with_name("kersseboom.tsv")}
MOST_LINES = 2_000_000

_SEPARATORS = "\t;,|"
_LOOSE_SPACE = re.compile(r"(?<!\d)[^\S\n\t]|[^\S\n\t](?!\d{3}(?!\d))")
_BETWEEN_WIDE_GAPS = re.compile(r"[^ \t]+(?: [^ \t]+)*")
_BETWEEN_GAPS = re.compile(r'"[^"]*"|[^ \t]+')


@dataclass(frozen=True)
class Row:
    line: int
    cells: list[str]

    def __getitem__(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]


@dataclass(frozen=True)
class Sheet:
    """The rows that hold something. `separator` is " " for aligned text, "" in a workbook."""

    rows: list[Row]
    separator: str = ""
    name: str = ""
    is_turned: bool = False

    def place(self, line: int) -> str:
        unit = "column" if self.is_turned else "row" if self.name else "line"
        return f"sheet '{shown(self.name)}', {unit} {line}" if self.name else f"{unit} {line}"

    def misfit(self, row: Row, width: int) -> str | None:
        """Why the row's cells cannot be matched with so many headings, if they cannot."""
        if self.separator == " " and len(row.cells) != width:
            advice = "line the columns up, two spaces apart or more"
        elif self.separator and any(cell[:1].isdigit() for cell in row.cells[width:]):
            advice = "give every column a heading"
            advice += ", and put a number with a comma in quotes" if self.separator == "," else ""
        else:
            return None
        return f"{self.place(row.line)} has {len(row.cells)} cells under {width} headings; {advice}"


class Source:
    """A file that holds tables: a workbook, or text. `notes` say what was guessed of it."""

    def __init__(self, path: Path, limit: int = LARGEST_FILE) -> None:
        self.path = path if path.is_file() else BUNDLED.get(path.name.casefold(), path)
        self.data = read_bytes(self.path, limit)
        self.is_workbook = is_workbook(self.data)
        self.notes: list[str] = []
        with self.blamed():
            self.text, guessed = ("", None) if self.is_workbook else decode(self.data)
            self.notes += [guessed] if guessed else []
            if not self.is_workbook and not self.text.strip():
                raise InputError("the file is empty")
            if self.text.count("\n") > MOST_LINES:
                raise InputError(f"the file is over the limit of {MOST_LINES:,} lines")

    @contextmanager
    def blamed(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            notes = "".join(
                f"\nNote: {note}" for note in self.notes
            )  # a wrong guess may be the cause
            raise InputError(f"{self.path}: {error}{notes}") from None

    @cached_property
    def worksheets(self) -> list[Sheet]:
        return [
            Sheet([Row(k, cells) for k, cells in enumerate(rows, 1) if any(cells)], name=name)
            for name, rows in read_workbook(self.data).items()
        ]

    def splittings(self) -> Iterator[list[Sheet]]:
        """Each way to part the file into cells. The right one is that which shows the headings."""
        if self.is_workbook:
            yield self.worksheets
            return
        for separator in _SEPARATORS:
            if separator in self.text or separator == "\t":
                yield [Sheet(_separated(self.text, separator), separator)]
        for pattern in (_BETWEEN_WIDE_GAPS, _BETWEEN_GAPS):
            yield [Sheet(_aligned(self.text, pattern), " ")]


def _clean(cell: str) -> str:
    """Spreadsheets keep a number's zeros by writing it as ="12.080"."""
    cell = cell.strip()
    return cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell


def _separated(text: str, separator: str) -> list[Row]:
    edge = rf"[^\n{separator}]"
    text = re.sub(rf'(?<!{edge})"(?!{edge})', '""""', text) if _has_dittos(text, edge) else text
    try:
        reader = csv.reader(
            io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True
        )
        rows = [Row(reader.line_num, [*map(_clean, cells)]) for cells in reader]
    except csv.Error:  # a stray quotation mark must not swallow the lines after it
        rows = [Row(k, _one_line(line, separator)) for k, line in enumerate(text.split("\n"), 1)]
    return [row for row in rows if any(row.cells)]


def _has_dittos(text: str, edge: str) -> bool:
    """A cell that is one quotation mark repeats the cell above, unless it opens or ends a cell."""
    if '"' not in text:
        return False
    others = re.sub(rf'(?<!{edge})"(?!{edge})', "", text)
    return all(line.count('"') % 2 == 0 for line in others.split("\n"))


def _one_line(line: str, separator: str) -> list[str]:
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        cells = line.split(separator)
    return [*map(_clean, cells)]


def _aligned(text: str, pattern: re.Pattern[str]) -> list[Row]:
    text = text if text.isascii() else _LOOSE_SPACE.sub(" ", text)
    text = re.sub(r"(?m)^( *)#( +)", r"\1\2#", text)  # a comment's mark is no column of its own
    lines = [(k, line.expandtabs()) for k, line in enumerate(text.split("\n"), 1) if line.strip()]
    counts = Counter(
        len(cells)
        for _, line in lines[:2000]
        if any(map(is_number, cells := pattern.findall(line)))
    )
    # The longest rows are the full ones, unless they are rare.
    width = max((n for n in counts if 4 * counts[n] >= max(counts.values())), default=0)
    ruler: list[re.Match[str]] = []
    rows = []
    for number, line in lines:
        found = list(pattern.finditer(line))
        placed = _placed(found, ruler) if len(found) < width else None
        if len(found) < width and len(narrow := list(_BETWEEN_GAPS.finditer(line))) == width:
            is_grouped = re.search(r"\d \d{3}", line)  # "1 270" may be one number or two
            found, placed = (found, placed) if is_grouped else (narrow, None)
        if len(found) == width:
            ruler = found
        rows.append(Row(number, placed or [_unquoted(cell[0]) for cell in found]))
    return rows


def _unquoted(cell: str) -> str:
    return cell[1:-1] if len(cell) > 1 and cell[0] == cell[-1] == '"' else cell


def _placed(found: list[re.Match[str]], ruler: list[re.Match[str]]) -> list[str] | None:
    """A row with gaps, if each of its cells stands under just one cell of the last full row."""
    cells = [""] * len(ruler)
    for cell in found:
        under = [
            k for k, c in enumerate(ruler) if c.start() < cell.end() and cell.start() < c.end()
        ]
        if len(under) != 1 or cells[under[0]]:
            return None
        cells[under[0]] = cell[0]
    return cells
