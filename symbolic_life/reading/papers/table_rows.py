"""The rows of a paper's table as its file has them: dittos, rows between rows, keys and marks."""

import re
from dataclasses import dataclass, field, replace

import sympy as sp

from ...algebra.numbers import exact
from ...errors import InputError, ReadError
from ..sheets.grids import Record, read_records
from ..sheets.printed import decimal_mark
from .context import PaperContext
from .differences import Differencing, differencing
from .figures import Odds, figure_readings
from .format import Entry

_DITTO = ('"', "''", "”", "“", "„", "»", "〃", "do.", "ditto", "id.", "idem")
BLANK = re.compile(r"[-–—−.…·\s]*")
_NO_KEY = re.compile(r"|diff\w*\.?|Δ|\$?\\Delta\$?", re.I)
_IN_WORDS = re.compile(
    r"(?:(?:ages?|âge|aged|at)\s+|\$?[A-Za-z]\$?\s*=\s*)?\(?(.+?)\)?\$?\s*"
    r"(?:(?P<rate>per\s*cent|p\.\s*c(?:en)?t?|pour\s+cent)|years?|yrs?|ans?|Jahre?)?\.?",
    re.I,
)


@dataclass(frozen=True)
class Rows:
    """`between` has the row without a key that follows a row, by the number of that row.

    `is_stated` says that the paper file gives the decimal mark, and `passed_over` are the lines
    of further rows without a key.
    """

    rows: list[Record]
    headings: list[str]
    decimal: str | None
    is_stated: bool
    logarithms: dict[str, str]
    key_marks: dict[str, str | None]
    between: dict[int, Record] = field(default_factory=dict)
    differences: dict[str, Differencing] = field(default_factory=dict)
    passed_over: tuple[int, ...] = ()

    def figures(self, heading: str) -> list[Record]:
        return [row for row in self.rows if not BLANK.fullmatch(row.cells[heading])]

    def value(self, text: str, heading: str = "") -> sp.Expr:
        """A key or a datum, which must have one reading. Its words are passed over: `10 years.`"""
        if text in ("∞", "oo"):
            return sp.oo
        decimal, logarithms = (
            self.key_marks.get(heading) or self.decimal,
            self.logarithms.get(heading),
        )
        try:
            first, *others = figure_readings(text, decimal, logarithms=logarithms)
        except ReadError:
            if not (found := _IN_WORDS.fullmatch(text)):
                raise
            first, *others = figure_readings(found[1] + "%" * bool(found["rate"]), decimal)
        if isinstance(first, Odds):  # 10 to 20 is a range of ages
            raise ReadError(f"'{text}' is not one number")
        if others and not logarithms:
            raise InputError(
                f'\'{text}\' can be read in two ways: add decimal = "," or decimal = "."'
            )
        return exact(first.value)


def read_rows(entry: Entry, setting: PaperContext, headings: list[str] | None) -> Rows:
    """With `headings` None, every column beside the keys."""
    keys, path = list(entry["keys"]), setting.folder / entry["file"]
    if headings is None:
        records = read_records(path, keys, entry.get("sheet"), others=True)
        headings = [name for name in (records[0].cells if records else ()) if name not in keys]
    else:
        wanted = [*keys, *headings, *entry.get("between", {})]
        records = read_records(path, wanted, entry.get("sheet"))
    rows = _filled(records, entry)
    # Keys are often typed with a point where the figures keep their printed comma.
    shown = decimal_mark(row.cells[name] for row in rows for name in headings)
    marks = {name: decimal_mark(row.cells[name] for row in rows) for name in keys}
    by_keys = "," if set(marks.values()) - {None} == {","} else None
    decimal = entry.get("decimal") or shown or setting.decimal or by_keys
    is_mixed = shown is None and any(decimal_mark([row.cells[h]]) for row in rows for h in headings)
    is_stated = "decimal" in entry or (decimal == setting.decimal and not is_mixed)
    own_marks = {} if "decimal" in entry else marks
    whole = Rows(rows, headings, decimal, is_stated, _logarithms(entry, headings), own_marks)
    return _with_rows_between(whole, records, entry)


def _logarithms(entry: Entry, headings: list[str]) -> dict[str, str]:
    stated = entry.get("logarithms", {})
    if isinstance(stated, str):
        return dict.fromkeys(headings, stated)
    known = [*entry["keys"], *headings, *entry.get("columns", {}), *entry.get("data", {})]
    for heading in stated.keys() - set(known):
        raise InputError(f"logarithms: '{heading}' is none of the headings {', '.join(known)}")
    return dict(stated)


def _filled(records: list[Record], entry: Entry) -> list[Record]:
    """With each ditto mark and empty key cell filled from the one above."""
    rows: list[Record] = []
    for record in records:
        cells = dict(record.cells)
        for name, text in record.cells.items():
            if text.lower() in _DITTO or (name in entry["keys"] and not text):
                if rows:
                    cells[name] = rows[-1].cells[name]
                elif name in entry["keys"]:
                    raise InputError(
                        f"{entry['file']}, line {record.line}: the first row has no {name}, "
                        "and no row above to repeat it from"
                    )
        rows.append(Record(record.line, cells))
    return rows


def _with_rows_between(whole: Rows, records: list[Record], entry: Entry) -> Rows:
    """Rows with no key are set apart if the entry says what they are, or their figures do."""
    keyed: list[Record] = []
    between: dict[int, Record] = {}
    further = []
    for record in records:
        if not keyed or not all(_NO_KEY.fullmatch(record.cells[key]) for key in entry["keys"]):
            keyed.append(record)
        elif between.setdefault(len(keyed) - 1, record) is not record:
            further.append(record.line)
    if not between:
        return whole
    apart = replace(whole, rows=_filled(keyed, entry), between=between, passed_over=tuple(further))
    is_a_total = list(between) == [len(keyed) - 1] and len(keyed) > 1
    if "between" in entry or is_a_total:
        return apart
    found = {name: way for name in whole.headings if (way := _differencing(apart, name))}
    return replace(apart, differences=found) if found else whole


def _differencing(table: Rows, heading: str) -> Differencing | None:
    triples = []
    for number, between in table.between.items():
        beside = table.rows[number : number + 2]
        try:
            above, *below = (
                figure_readings(
                    row.cells[heading], table.decimal, True, table.logarithms.get(heading)
                )[0]
                for row in beside
            )
            middle = figure_readings(between.cells[heading], table.decimal)[0]
        except ReadError:
            continue
        triples += [(above, middle, *below)] if below else []
    return differencing(triples)
