"""The [[table]] entries of a paper file: keys, cells, and columns that other entries look up."""

import re
import unicodedata
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import sympy as sp

from ...algebra.functions import replace_free
from ...algebra.numbers import exact
from ...errors import InputError, ReadError
from ...model.interest import INTEREST_SYMBOLS, delta, i
from ...model.lookups import DataColumn, Lookup
from ...model.quantities import Quantity
from ..formulas.expressions import define, read
from ..formulas.hints import with_standard_names
from ..formulas.scope import Scope
from ..sheets.grids import Record, read_records
from ..sheets.printed import decimal_mark
from .context import (
    PaperContext,
    is_defined,
    is_fixed,
    printed_number,
    require_values,
    symbol_named,
)
from .format import Entry, place
from .paper import Cell, Table

_DITTO = ('"', "''", "”", "“", "„", "»", "〃", "do.", "ditto", "id.", "idem")
_BLANK = re.compile(r"[-–—−.…·\s]*")
_MIXED = re.compile(r"(?:(\d{1,9})\s+)?(\d{1,9})\s*[/⁄]\s*([1-9]\d{0,8})\s*(%?)", re.ASCII)
_VULGAR = re.compile("[¼-¾⅐-⅞]")


@dataclass(frozen=True)
class _Sheet:
    """A table's rows, with each ditto mark and empty key cell filled from the one above."""

    rows: list[Record]
    headings: list[str]
    decimal: str | None

    def figures(self, heading: str) -> list[Record]:
        return [row for row in self.rows if not _BLANK.fullmatch(row.cells[heading])]


def _sheet(entry: Entry, setting: PaperContext, headings: list[str] | None) -> _Sheet:
    """With `headings` None, every column beside the keys."""
    keys, path = list(entry["keys"]), setting.folder / entry["file"]
    if headings is None:
        records = read_records(path, keys, entry.get("sheet"), others=True)
        headings = [name for name in (records[0].cells if records else ()) if name not in keys]
    else:
        records = read_records(path, [*keys, *headings], entry.get("sheet"))
    rows: list[Record] = []
    for record in records:
        cells = dict(record.cells)
        for name, text in record.cells.items():
            if text.lower() in _DITTO or (name in keys and not text):
                if rows:
                    cells[name] = rows[-1].cells[name]
                elif name in keys:
                    raise InputError(
                        f"{entry['file']}, line {record.line}: the first row has no {name}, "
                        "and no row above to repeat it from"
                    )
        rows.append(Record(record.line, cells))
    # Keys are often typed with a point where the figures keep their printed comma.
    shown = decimal_mark(row.cells[name] for row in rows for name in headings)
    by_keys = decimal_mark(row.cells[name] for row in rows for name in keys)
    decimal = entry.get("decimal") or shown or setting.decimal or ("," if by_keys == "," else None)
    return _Sheet(rows, headings, decimal)


def _key_value(text: str, decimal: str | None) -> sp.Expr:
    """A number as printed, or a fraction such as 3½ % or 1/12."""
    spelt = _VULGAR.sub(lambda found: " " + unicodedata.normalize("NFKC", found[0]), text)
    if mixed := _MIXED.fullmatch(spelt.strip()):
        value = int(mixed[1] or 0) + Fraction(int(mixed[2]), int(mixed[3]))
        return exact(value / 100 if mixed[4] else value)
    return sp.oo if text in ("∞", "oo") else exact(printed_number(text, decimal).value)


def with_data(setting: PaperContext, entry: Entry) -> PaperContext:
    """Each `data` column becomes a function of the table's keys."""
    if "across" in entry:
        raise InputError("'data' cannot go with 'across': give each key a column of its own")
    sheet, scope = _sheet(entry, setting, list(entry["data"])), setting.scope
    keys = {heading: sp.Dummy(name) for heading, name in entry["keys"].items()}
    for heading, name in entry["data"].items():
        values: dict[tuple[sp.Expr, ...], sp.Expr] = {}
        for row in sheet.figures(heading):
            with place(f"{entry['file']}, line {row.line}"):
                at = tuple(_key_value(row.cells[key], sheet.decimal) for key in keys)
                value = _key_value(row.cells[heading], sheet.decimal)
                if values.setdefault(at, value) != value:
                    raise InputError(f"an earlier row has the same keys and another {heading}")
        with place(f"data '{heading}'"):
            if not values:
                raise InputError(f"{entry['file']} has no figures under this heading")
            column = DataColumn(re.sub(r"\W|\(.*", "", name), values)
            variables = tuple(keys.values())
            scope = define(scope, name, sp.Lambda(variables, Lookup(column, *variables)))
    return replace(setting, scope=scope)


def read_table(entry: Entry, setting: PaperContext, common: dict[str, Any]) -> Table:
    """`common` holds the fields that every kind of item has."""
    across = entry.get("across")
    if "quantity" in entry and ("columns" in entry or not across):
        raise InputError(
            "'quantity' is for a two-way table, with 'across' and without 'columns'; "
            'otherwise write columns = { heading = "quantity" }'
        )
    if not entry.get("columns") and "quantity" not in entry:
        wanted = "'quantity'" if across else "'columns'"
        raise InputError(f"the key {wanted} is missing: it says what the figures are")
    names = [*entry["keys"].values(), *([across] if across else [])]
    for name in names:
        if names.count(name) > 1 or name in entry.get("at", {}):
            raise InputError(f"{name} gets its values twice: keep one of keys, across and at")
    sheet = _sheet(entry, setting, list(entry["columns"]) if "columns" in entry else None)
    texts: dict[str, str] = entry.get("columns", {})
    texts = texts or dict.fromkeys(sheet.headings, str(entry["quantity"]))
    if not any(map(sheet.figures, texts)):
        raise InputError(f"{entry['file']} has no figures under its headings")
    variables, quantities = _read_columns(texts, names, setting, "quantity" in entry)
    for heading in {text: heading for heading, text in texts.items()}.values():
        with _column(heading, "quantity" in entry):
            stand_ins = {symbol: sp.Dummy() for symbol in variables.values()}
            require_values(quantities[heading], common["at"] | stand_ins, setting.basis)
    used = set().union(*(e.free_symbols for e in (*quantities.values(), *common["at"].values())))
    needed = {n: s for n, s in variables.items() if s in used or s in setting.basis.symbols}
    for name in variables.keys() & INTEREST_SYMBOLS.keys() - needed.keys():
        raise InputError(
            f"no column uses the key {name}, which [symbols] makes the author's own; "
            f'if it is the interest, declare it as {name} = "interest"'
        )
    cells = _cells(entry, sheet, quantities, needed, common["at"])
    _require_rates(cells, variables, texts)
    rounded = {s: number for s, number in common["rounded"].items() if s not in needed.values()}
    common = common | {"rounded": rounded}
    return Table(
        **common,
        keys=tuple(entry["keys"].values()),
        columns=tuple(quantities),
        meanings=texts,
        cells=tuple(cells),
        title=entry.get("title", ""),
        decimal=sheet.decimal,
    )


def _column(heading: str, is_only: bool) -> Any:
    return place("quantity" if is_only else f"column '{heading}'")


def _read_columns(
    texts: dict[str, str], names: list[str], setting: PaperContext, is_only: bool
) -> tuple[dict[str, sp.Symbol], dict[str, sp.Expr]]:
    """The symbol of each key, and the quantity of each column."""
    scope, basis = setting.scope, setting.basis
    variables, hiding = {}, []
    for name in names:
        with place("keys"):
            if is_defined(name, scope):
                hiding.append(name)
            scope = (
                scope if name in INTEREST_SYMBOLS and name not in hiding else scope.binding(name)
            )
            try:
                variables[name] = symbol_named(name, scope)
            except InputError:
                raise InputError(
                    f"'{name}' cannot be the name of a symbol; "
                    f'give the column one, as in keys = {{ "{name}" = "x" }}'
                ) from None

    def read_all(scope: Scope) -> dict[str, sp.Expr]:
        found: dict[str, sp.Expr] = {}
        for heading, text in texts.items():
            with _column(heading, is_only):
                if text not in found:
                    found[text] = read(text, with_standard_names(text, scope))
        return {heading: found[text] for heading, text in texts.items()}

    quantities = read_all(scope)
    for name in hiding:
        if not any(quantity.has(variables[name]) for quantity in quantities.values()):
            raise InputError(
                f"the key {name} is also a name in [define], and no column uses it; "
                f"make {name} an argument of the definitions that depend on it"
            )
    for name, symbol in variables.items():
        if symbol in INTEREST_SYMBOLS.values() or is_fixed(symbol, basis):
            own = sp.Dummy(name)
            bare = replace(scope, bound=scope.bound - {name}, declared=scope.declared - {name})
            apart = define(bare, name, sp.Lambda((), own))
            if _is_its_own(symbol, own, list(read_all(apart).values())):
                scope, variables[name], quantities = apart, own, read_all(apart)
    return variables, quantities


def _is_its_own(letter: sp.Symbol, own: sp.Symbol, columns: list[sp.Expr]) -> bool:
    """Whether a key named as one of the basis' letters is a variable apart from that letter.

    `own` stands in the columns wherever the key is written. An age or a term is never the
    basis' letter; a key that is written nowhere can be nothing else.
    """
    quantities = [quantity for column in columns for quantity in column.atoms(Quantity)]
    for quantity in quantities:
        times = (value for name, value in quantity.arguments.items() if name != "i")
        if any(part.has(own) for part in (*quantity.statuses, *times)):
            return True
    if not any(column.has(own) for column in columns):
        return False
    if letter in INTEREST_SYMBOLS.values():
        matters = any(column.has(*INTEREST_SYMBOLS.values()) for column in columns)
    else:
        matters = bool(quantities) or any(column.has(letter) for column in columns)
    if matters and letter not in (i, delta):
        raise InputError(
            f"the key {letter} is also a letter of the basis, and could mean either. For a "
            f'variable of its own write keys = {{ {letter} = "{letter}_1" }} and use {letter}_1; '
            f"to vary the basis, use {letter} only through a definition"
        )
    return not matters


def _require_rates(
    cells: list[Cell], variables: dict[str, sp.Symbol], texts: dict[str, str]
) -> None:
    """A column of rates printed as 3, 4, 5 would otherwise be taken as 300% to 500%."""
    if variables.get("i") != i or any(re.search(r"\bi\b", text) for text in texts.values()):
        return
    for cell in cells:
        if cell.at and cell.at[i] > 1 and "%" not in cell.keys["i"]:
            raise InputError(
                f"the rate i = {cell.keys['i']} would be {cell.at[i] * 100}%; if the rates are "
                "per cent, say so in the quantity, as in annuity_due(x, i=i/100)"
            )


def _cells(
    entry: Entry,
    sheet: _Sheet,
    quantities: dict[str, sp.Expr],
    needed: dict[str, sp.Symbol],
    at: dict[sp.Symbol, sp.Expr],
) -> list[Cell]:
    """A key that no column needs is only a label, and may be any text."""
    across = entry.get("across", "")
    tops: dict[str, dict[sp.Symbol, sp.Expr]] = {heading: {} for heading in quantities}
    for heading in quantities if across in needed else ():
        try:
            tops[heading] = {needed[across]: _key_value(heading, sheet.decimal)}
        except ReadError:
            raise InputError(
                f"{entry['file']}: the heading '{heading}' is no value of {across}; list the "
                "column in 'keys', or name the columns to be checked in 'columns'"
            ) from None
    cells = []
    for number, row in enumerate(sheet.rows):
        labels = {name: row.cells[heading] for heading, name in entry["keys"].items()}
        with place(f"{entry['file']}, line {row.line}"):
            try:
                values = {
                    needed[name]: _key_value(text, sheet.decimal)
                    for name, text in labels.items()
                    if name in needed
                }
            except ReadError:
                values = None
        for heading, quantity in quantities.items():
            if not _BLANK.fullmatch(row.cells[heading]):
                keys = labels | ({across: heading} if across else {})
                point = None if values is None else _point(at, values | tops[heading])
                cells.append(Cell(number, heading, row.cells[heading], keys, point, quantity))
    return cells


def _point(
    at: dict[sp.Symbol, sp.Expr], keys: dict[sp.Symbol, sp.Expr]
) -> dict[sp.Symbol, sp.Expr]:
    """A value in `at` may depend on the keys, as n = 65 - x does."""
    return {symbol: replace_free(value, keys) for symbol, value in at.items()} | keys
