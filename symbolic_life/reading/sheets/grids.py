"""The text of a file, or its rows under given headings."""

import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from pathlib import Path

from ...errors import InputError
from .decoding import decode, read_bytes
from .printed import StoredNumber, shown
from .sources import Row, Sheet, Source
from .workbooks import as_displayed, number_formats

_WORD = re.compile(r"(?!nan\b|inf)\b[^\W\d_]{3}", re.I)
_RULE = re.compile(r"[-=_:+ ]{3,}|```\w*")
_DEEPEST_HEADINGS = 5000
_guesses: ContextVar[list[str]] = ContextVar("guessed encodings")


@contextmanager
def noting_guesses(notes: list[str]) -> Iterator[None]:
    """Within this, each file whose encoding has to be guessed adds a note."""
    token = _guesses.set(notes)
    try:
        yield
    finally:
        _guesses.reset(token)


def _note(path: Path, guess: str | None) -> None:
    if guess and (note := f"{path.name}: {guess}") not in _guesses.get([]):
        _guesses.get([]).append(note)


def read_text(path: Path) -> str:
    """The text of a file in any usual encoding."""
    data = read_bytes(path)
    try:
        text, guess = decode(data)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    _note(path, guess)
    return text


@dataclass(frozen=True)
class Record:
    """One row of data: its line in the file, and its cell under each wanted heading."""

    line: int
    cells: dict[str, str]


def read_records(
    path: Path,
    headings: list[str],
    sheet: str | None = None,
    *,
    others: bool = False,
    rounded: bool = True,
) -> list[Record]:
    """The rows under the line that holds all these headings, cells as written.

    Titles, rules, repeated headings and closing notes are passed over. A table folded into panels
    side by side is read panel by panel. A workbook's number gets the zeros that its format shows;
    one that the workbook computed is also rounded as shown, unless `rounded` is false.
    With `others`, the line's other headings are read too.
    """
    source, headings = Source(path), list(dict.fromkeys(headings))
    _note(path, " ".join(source.notes))
    with source.blamed():
        found, top = _locate(source, headings, sheet, len(headings) + others)
        header = found.rows[top]
        if others:
            taken = {header[k] for places in _columns(header, headings).values() for k in places}
            headings += [cell for cell in dict.fromkeys(header.filled) if cell not in taken]
        panels = _panels(found, header, headings)
        rows = _body(found, top, min(panels[0].values(), default=0))
        if source.is_workbook:
            rows = _formatted(rows, number_formats(source.data, found.name), rounded)
        parts = [
            [
                Record(row.line, {name: row[column] for name, column in panel.items()})
                for row in rows
            ]
            for panel in panels
        ]
        parts = [[record for record in part if any(record.cells.values())] for part in parts]
        if len(parts) > 1:
            _require_folded(parts, headings[0], found.place(header.line))
    return [record for part in parts for record in part]


def _loose(heading: str) -> str:
    letters = unicodedata.normalize("NFKD", heading).casefold().lstrip("#")
    return "".join(c for c in letters if not (c.isspace() or c in "_" or unicodedata.combining(c)))


def _columns(row: Row, headings: list[str]) -> dict[str, list[int]]:
    """Where each heading stands. Case and spacing count only where they tell two apart."""
    others = [(k, _loose(cell)) for k, cell in enumerate(row.cells) if cell not in headings]
    wanted = [_loose(name) for name in headings if name not in row.cells]
    return {
        name: [k for k, cell in enumerate(row.cells) if cell == name]
        or [k for k, cell in others if cell == _loose(name) and wanted.count(cell) == 1]
        for name in headings
    }


def _locate(source: Source, headings: list[str], name: str | None, least: int) -> tuple[Sheet, int]:
    """The sheet and row of the headings, which must fill at least `least` cells."""
    nearest: tuple[int, int, str] = (0, 0, "")
    for sheets in source.splittings():
        found = []
        for sheet in _named(sheets, name):
            for top, row in enumerate(sheet.rows[:_DEEPEST_HEADINGS]):
                missing = [h for h, columns in _columns(row, headings).items() if not columns]
                if not missing and len(row.filled) >= least:
                    found.append((sheet, top))
                    break
                merit = (len(headings) - len(missing), len(row.filled) if top == 0 else 0)
                if missing and merit > nearest[:2]:
                    has = shown(", ".join(row.filled), 200)
                    nearest = (
                        *merit,
                        f"; {sheet.place(row.line)} has {has}, but no '{missing[0]}'",
                    )
        if len(found) > 1:
            names = ", ".join(f"'{shown(sheet.name)}'" for sheet, _ in found)
            raise InputError(f"several sheets have these headings; name the sheet: {names}")
        if found:
            return found[0]
    raise InputError(f"no line holds the headings {', '.join(headings)}{nearest[2]}")


def _named(sheets: list[Sheet], name: str | None) -> list[Sheet]:
    if name is None:
        return sheets
    if not any(sheet.name for sheet in sheets):
        raise InputError(f"there is no sheet '{name}': this is a text file, not a workbook")
    chosen = [sheet for sheet in sheets if sheet.name == name]
    chosen = chosen or [sheet for sheet in sheets if _loose(sheet.name) == _loose(name)]
    if not chosen:
        names = ", ".join(f"'{shown(sheet.name)}'" for sheet in sheets)
        raise InputError(f"there is no sheet '{name}'; the sheets are {names}")
    return chosen


def _panels(sheet: Sheet, header: Row, headings: list[str]) -> list[dict[str, int]]:
    columns = _columns(header, headings)
    if len({len(places) for places in columns.values()}) > 1:
        twice = max(columns, key=lambda name: len(columns[name]))
        raise InputError(f"{sheet.place(header.line)}: more than one column is headed '{twice}'")
    return [
        dict(zip(headings, panel, strict=True)) for panel in zip(*columns.values(), strict=True)
    ]


def _require_folded(parts: list[list[Record]], key: str, place: str) -> None:
    """Panels that go over the same keys are different tables, such as those of two sexes."""
    keys = [[record.cells[key] for record in part] for part in parts]
    if any(later and later == keys[0][: len(later)] for later in keys[1:]):
        raise InputError(
            f"{place}: tables side by side have the same headings and the same values of '{key}'; "
            "give their columns different headings"
        )


def _body(sheet: Sheet, top: int, first: int) -> list[Row]:
    """`first` is the column of the first heading that is wanted."""
    header = sheet.rows[top]
    rows = [
        row
        for row in sheet.rows[top + 1 :]
        if row.cells != header.cells
        and not (row[0].startswith("#") and not row[0].endswith(("!", "?", "/A")))
        and not all(_RULE.fullmatch(cell) for cell in row.cells if cell)
    ]
    if len(rows) > 1 and not _has_digit(rows[0]) and _has_digit(rows[1]):
        del rows[0]  # units, or the rest of the headings
    while len(rows) > 1 and _is_note(rows[-1], rows[0], first):
        rows.pop()
    for row in rows:
        if fault := sheet.misfit(row, len(header.cells)):
            raise InputError(fault)
    return rows


def _has_digit(row: Row) -> bool:
    return any(character.isdigit() for cell in row.cells for character in cell)


def _is_note(row: Row, model: Row, first: int) -> bool:
    """Words where the table has figures, from its left edge on; or words and nothing else."""
    start = next(k for k, cell in enumerate(row.cells) if cell)
    if start > first or not _WORD.search(row[start]):
        return False
    return not _WORD.search(model[start]) or len(row.filled) == 1 < len(model.filled)


def _formatted(rows: list[Row], formats: dict[tuple[int, int], str], rounded: bool) -> list[Row]:
    def displayed(cell: str, line: int, column: int) -> str:
        if not isinstance(cell, StoredNumber):
            return cell
        return as_displayed(cell, formats.get((line - 1, column), ""), rounded)

    return [
        Row(row.line, [displayed(cell, row.line, k) for k, cell in enumerate(row.cells)])
        for row in rows
    ]
