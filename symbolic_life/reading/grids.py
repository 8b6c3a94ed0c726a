"""A file of rows and columns, as text cells."""

import csv
from dataclasses import dataclass
from pathlib import Path

from ..errors import InputError


def read_text(path: Path) -> str:
    try:
        return path.read_text(encoding="utf-8-sig")
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    except UnicodeDecodeError:
        raise InputError(f"{path}: the file is not UTF-8 text") from None


@dataclass(frozen=True)
class Record:
    """One row of data: its line in the file, and its cell under each wanted heading."""

    line: int
    cells: dict[str, str]


def read_records(path: Path, headings: list[str], sheet: str | None = None) -> list[Record]:
    """The rows under the line that holds all these headings, cells as written."""
    lines = read_text(path).splitlines()
    for separator in "\t;,":
        rows = [[cell.strip() for cell in row] for row in csv.reader(lines, delimiter=separator)]
        for top, row in enumerate(rows):
            if set(headings) <= set(row):
                return [
                    Record(line, {h: (cells + [""] * len(row))[row.index(h)] for h in headings})
                    for line, cells in enumerate(rows[top + 1 :], top + 2)
                    if any(cells)
                ]
    raise InputError(f"{path}: no line holds the headings {', '.join(headings)}")
