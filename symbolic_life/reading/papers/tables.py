"""The [[table]] entries of a paper file: keys, cells, and columns that other entries look up."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

import sympy as sp

from ...algebra.functions import replace_free
from ...errors import InputError, ReadError
from ...model.interest import INTEREST_SYMBOLS, delta, i
from ...model.lookups import DataColumn, Lookup
from ...model.quantities import Quantity
from ..formulas.expressions import define, read
from ..formulas.hints import with_standard_names
from ..formulas.scope import Scope
from ..sheets.grids import Record
from .context import (
    PaperContext,
    is_defined,
    is_fixed,
    require_values,
    symbol_named,
)
from .format import Entry, place
from .paper import Cell, Table
from .table_rows import BLANK, Rows, read_rows

_MOST_LISTED = 3
_PER_CENT = re.compile(r"%|cent", re.I)
_BETWEEN = ", between"


def with_data(setting: PaperContext, entry: Entry) -> PaperContext:
    """Each `data` column becomes a function of the table's keys."""
    if "across" in entry:
        raise InputError("'data' cannot go with 'across': give each key a column of its own")
    sheet, scope = read_rows(entry, setting, list(entry["data"])), setting.scope
    keys = {heading: sp.Dummy(name) for heading, name in entry["keys"].items()}
    for heading, name in entry["data"].items():
        values: dict[tuple[sp.Expr, ...], sp.Expr] = {}
        for row in sheet.figures(heading):
            with place(f"{entry['file']}, line {row.line}"):
                at = tuple(sheet.value(row.cells[key], key) for key in keys)
                value = sheet.value(row.cells[heading], heading)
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
    across, keys = entry.get("across"), tuple(entry["keys"].values())
    if entry.get("drafted") and not entry.get("columns") and "quantity" not in entry:
        return Table(**common, keys=keys, columns=(), cells=(), title=entry.get("title", ""))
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
    sheet = read_rows(entry, setting, list(entry["columns"]) if "columns" in entry else None)
    texts: dict[str, str] = entry.get("columns", {})
    texts = texts or dict.fromkeys(sheet.headings, str(entry["quantity"]))
    if not any(map(sheet.figures, texts)):
        raise InputError(f"{entry['file']} has no figures under its headings")
    headings, between = list(texts), entry.get("between", {})
    for heading in between.keys() - sheet.rows[0].cells.keys():
        raise InputError(f"between: {entry['file']} has no heading '{heading}'")
    texts = texts | {heading + _BETWEEN: text for heading, text in between.items()}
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
    if setting.basis.symbols & {needed[name] for name in keys if name in needed}:
        sheet = replace(sheet, differences={})  # no expression holds two values of the basis
    found = _Cells(entry, sheet, needed, common["at"])
    cells = [
        *found.of({heading: quantities[heading] for heading in headings}),
        *found.between({heading: quantities[heading + _BETWEEN] for heading in between}),
        *found.differences(quantities),
    ]
    cells.sort(key=lambda cell: cell.row)
    texts |= {f"Δ {name}": f"the difference of {name}" for name in sheet.differences}
    _require_rates(cells, variables, texts)
    rounded = {s: number for s, number in common["rounded"].items() if s not in needed.values()}
    common = common | {"rounded": rounded}
    return Table(
        **common,
        keys=keys,
        columns=tuple(texts),
        meanings=texts,
        cells=tuple(cells),
        title=entry.get("title", ""),
        decimal=sheet.decimal,
        is_decimal_stated=sheet.is_stated,
        warnings=tuple(_warnings(entry, sheet, cells)),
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
    for name in variables:
        is_divided = any(re.search(rf"\b{name}\s*(/\s*100\b|%)", text) for text in texts.values())
        if is_divided and all(_PER_CENT.search(cell.keys[name]) for cell in cells):
            raise InputError(
                f"the key {name} = {cells[0].keys[name]} is in hundredths already; "
                f"write {name} for {name}/100"
            )
    if variables.get("i") != i or any(re.search(r"\bi\b", text) for text in texts.values()):
        return
    for cell in cells:
        if cell.at and cell.at[i] > 1 and "%" not in cell.keys["i"]:
            raise InputError(
                f"the rate i = {cell.keys['i']} would be {cell.at[i] * 100}%; if the rates are "
                "per cent, say so in the quantity, as in annuity_due(x, i=i/100)"
            )


class _Cells:
    """A key that no column needs is only a label, and may be any text."""

    def __init__(
        self,
        entry: Entry,
        sheet: Rows,
        needed: dict[str, sp.Symbol],
        at: dict[sp.Symbol, sp.Expr],
    ) -> None:
        self.entry, self.sheet, self.needed, self.at = entry, sheet, needed, at
        self.across = entry.get("across", "")
        self.keys = [self._keys(row) for row in sheet.rows]
        self.tops: dict[str, dict[sp.Symbol, sp.Expr]] = {}

    def _keys(self, row: Record) -> dict[sp.Symbol, sp.Expr] | None:
        with place(f"{self.entry['file']}, line {row.line}"):
            try:
                return {
                    self.needed[name]: self.sheet.value(row.cells[heading], heading)
                    for heading, name in self.entry["keys"].items()
                    if name in self.needed
                }
            except ReadError:
                return None

    def _top(self, heading: str) -> dict[sp.Symbol, sp.Expr]:
        if self.across in self.needed and heading not in self.tops:
            try:
                self.tops[heading] = {self.needed[self.across]: self.sheet.value(heading)}
            except ReadError:
                raise InputError(
                    f"{self.entry['file']}: the heading '{heading}' is no value of {self.across}; "
                    "list the column in 'keys', or name the columns to be checked in 'columns'"
                ) from None
        return self.tops.get(heading, {})

    def _point(self, number: int, heading: str) -> dict[sp.Symbol, sp.Expr] | None:
        top, keys = self._top(heading), self.keys[number]
        return None if keys is None else _point(self.at, keys | top)

    def _cell(self, number: int, heading: str, row: Record, quantity: sp.Expr) -> Cell:
        cells = self.sheet.rows[number].cells
        labels = {name: cells[key] for key, name in self.entry["keys"].items()}
        labels |= {self.across: heading} if self.across else {}
        point = self._point(number, heading)
        return Cell(number, heading, row.cells[heading], labels, point, quantity)

    def of(self, quantities: dict[str, sp.Expr]) -> Iterator[Cell]:
        for heading in quantities:
            self._top(heading)
        for number, row in enumerate(self.sheet.rows):
            for heading in _filled(row, quantities):
                cell = self._cell(number, heading, row, quantities[heading])
                logarithms = self.sheet.logarithms.get(heading)
                yield replace(cell, logarithms=logarithms) if logarithms else cell

    def between(self, quantities: dict[str, sp.Expr]) -> Iterator[Cell]:
        """The figures of the rows without a key, at the keys of the row above."""
        for number, row in self.sheet.between.items():
            for heading in _filled(row, quantities):
                cell = self._cell(number, heading, row, quantities[heading])
                yield replace(cell, column=heading + _BETWEEN)

    def differences(self, quantities: dict[str, sp.Expr]) -> Iterator[Cell]:
        """After the last row, a difference is over a step such as the one before."""
        for number, row in self.sheet.between.items():
            first = min(number, len(self.keys) - 2)
            for heading in _filled(row, self.sheet.differences):
                here, there = (self._point(k, heading) or {} for k in (first, first + 1))
                steps = {s: there[s] - here[s] for s in here if there.get(s, here[s]) != here[s]}
                quantity = self.sheet.differences[heading].of(quantities[heading], steps)
                cell = self._cell(number, heading, row, quantity)
                yield replace(cell, column=f"Δ {heading}", at=cell.at if steps else None)


def _filled(row: Record, headings: Iterable[str]) -> list[str]:
    return [heading for heading in headings if not BLANK.fullmatch(row.cells[heading])]


def _warnings(entry: Entry, sheet: Rows, cells: list[Cell]) -> Iterator[str]:
    rows: dict[tuple[str, ...], list[int]] = {}
    for cell in cells:
        rows.setdefault((*cell.keys.values(), cell.column), []).append(cell.row)
    repeated = list(dict.fromkeys(tuple(numbers) for numbers in rows.values() if numbers[1:]))
    places = [
        ", ".join(f"{key} = {sheet.rows[numbers[0]].cells[key]}" for key in entry["keys"])
        + f" (lines {_listed([sheet.rows[number].line for number in numbers])})"
        for numbers in repeated
    ]
    if places:
        yield f"a key is repeated, and each of its rows is checked: {_listed(places)}"
    judged = entry.get("between") or sheet.differences
    others = [name for name in sheet.headings if name not in judged]
    lines = [row.line for row in sheet.between.values() if _filled(row, others)]
    if lines := sorted([*lines, *sheet.passed_over]):
        yield (
            f"figures in rows without a key are passed over (lines {_listed(lines)}); "
            "'between' says what they are"
        )


def _listed(things: list[Any]) -> str:
    more = len(things) - _MOST_LISTED
    return ", ".join(map(str, things[:_MOST_LISTED])) + f" and {more} more" * (more > 0)


def _point(
    at: dict[sp.Symbol, sp.Expr], keys: dict[sp.Symbol, sp.Expr]
) -> dict[sp.Symbol, sp.Expr]:
    """A value in `at` may depend on the keys, as n = 65 - x does."""
    return {symbol: replace_free(value, keys) for symbol, value in at.items()} | keys
