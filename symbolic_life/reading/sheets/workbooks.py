"""The cells of a workbook, as text."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from decimal import ROUND_HALF_UP, Context, Decimal
from typing import Any

from ...errors import InputError
from .printed import StoredNumber, shown

LARGEST_UNPACKED = 200_000_000
MOST_CELLS = 10_000_000

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^<>]*?\br="([A-Z]{1,3})(\d{1,9})"[^<>]*(?<!/)>')
_DECORATION = re.compile(r'"[^"]*"|\[[^\]]*\]|[\\_*].')
_TYPED_DIGITS = 12  # a number with more was computed, and its last digits are rounding error
_ROUNDING = Context(prec=400, rounding=ROUND_HALF_UP)

Formats = dict[tuple[int, int], str]


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLE))


def read_workbook(data: bytes) -> dict[str, list[list[str]]]:
    """Each sheet's rows, with numbers as stored."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    with _damage_reported():
        if data.startswith(_ZIP):
            _require_modest_size(data)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets, cells = {}, 0
        for entry in book.sheets_metadata:
            if entry.typ == SheetTypeEnum.WorkSheet:
                sheet = book.get_sheet_by_name(entry.name)
                last_row, last_column = sheet.end or (0, 0)
                _require_few(cells := cells + (last_row + 1) * (last_column + 1))
                rows = sheet.to_python(skip_empty_area=False)
                sheets[entry.name] = [[_text(cell) for cell in row] for row in rows]
    return sheets


def number_formats(data: bytes, sheet: str) -> Formats:
    """The format of each cell by row and column, from 0. Only xlsx and xls give them."""
    with _damage_reported(), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions that are of no use here
        if data.startswith(_OLE):
            return _xls_formats(data, sheet)
        if "xl/workbook.xml" in zipfile.ZipFile(io.BytesIO(data)).namelist():
            return _xlsx_formats(data, sheet)
    return {}


def as_displayed(number: StoredNumber, number_format: str, rounded: bool) -> StoredNumber:
    """The number with the zeros that its format adds. A typed digit is never taken away.

    With `rounded`, the result of a computation is cut to what the format shows.
    """
    value = Decimal(number)
    computed = rounded and _digits(value) > _TYPED_DIGITS
    value = Decimal(f"{value:.15g}") if computed else value
    pattern = _DECORATION.sub("", number_format).split(";")[0]
    figures = re.search(r"[0#?][0#?,]*(?:\.(0*)([#?]*))?(E[+-])?", pattern, re.I)
    if not figures or "/" in pattern:
        return StoredNumber(f"{value:f}")
    percent = "%" if "%" in pattern else ""
    value = value.scaleb(2) if percent else value
    leading = value.adjusted() if figures[3] and value else 0
    least = len(figures[1] or "") - leading
    if computed:
        value = _to_places(value, least + len(figures[2] or ""))
    if -int(value.as_tuple().exponent) < least:
        value = _to_places(value, least)
    return StoredNumber(f"{value:f}{percent}")


def _to_places(value: Decimal, places: int) -> Decimal:
    return value.quantize(Decimal(1).scaleb(-min(places, 60)), context=_ROUNDING)


def _digits(value: Decimal) -> int:
    return len(value.normalize().as_tuple().digits)


def _text(cell: Any) -> str:
    if isinstance(cell, bool) or not isinstance(cell, int | float) or cell - cell != 0:
        return str(cell).strip()
    spelling = repr(cell)
    if len(spelling) > 15 and _digits(short := Decimal(f"{cell:.15g}")) <= _TYPED_DIGITS:
        spelling = str(short)  # 0.1 + 0.2 is 0.3, as the spreadsheet shows it
    return StoredNumber(spelling.removesuffix(".0"))


@contextmanager
def _damage_reported() -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in calamine is no Exception
        cause = shown(str(error), 80)
        raise InputError(
            f"not a workbook that can be read: it is damaged, locked or of another kind ({cause})"
        ) from None


def _require_few(cells: int) -> None:
    if cells > MOST_CELLS:
        raise InputError(f"the workbook spans more than the limit of {MOST_CELLS:,} cells")


def _require_modest_size(data: bytes) -> None:
    """Calamine fills the whole rectangle up to a sheet's last cell, so that is measured first."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    if sum(part.file_size for part in archive.infolist()) > LARGEST_UNPACKED:
        raise InputError(f"unpacked, it is over the limit of {LARGEST_UNPACKED // 10**6} MB")
    for part in archive.namelist():
        if part.endswith(".xml") and (cells := _FILLED_CELL.findall(archive.read(part))):
            letters = max({column for column, _ in cells}, key=lambda name: (len(name), name))
            width = sum((letter - 64) * 26**k for k, letter in enumerate(reversed(letters)))
            _require_few(width * max(int(row) for _, row in cells))


def _xlsx_formats(data: bytes, name: str) -> Formats:
    from openpyxl import load_workbook

    sheet = load_workbook(io.BytesIO(data), read_only=True, data_only=True)[name]
    sheet.reset_dimensions()  # some programs write a wrong size
    return {
        (cell.row - 1, cell.column - 1): cell.number_format
        for row in sheet.iter_rows()
        for cell in row
        if cell.value is not None
    }


def _xls_formats(data: bytes, name: str) -> Formats:
    from xlrd import open_workbook

    book = open_workbook(file_contents=data, formatting_info=True, logfile=io.StringIO())
    sheet = book.sheet_by_name(name)
    known = {key: entry.format_str or "" for key, entry in book.format_map.items()}
    return {
        (row, column): known.get(book.xf_list[sheet.cell_xf_index(row, column)].format_key, "")
        for row in range(sheet.nrows)
        for column in range(sheet.row_len(row))
    }
