"""Paper files: TOML that holds printed matter, and no code."""

import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from decimal import Decimal
from difflib import get_close_matches
from itertools import product
from pathlib import Path
from typing import Any

import sympy as sp

from ..algebra.domain import Domain
from ..algebra.functions import replace_free
from ..errors import InputError, ReadError
from ..model.basis import Basis
from ..model.symbols import exact
from .bases import BASIS_KEYS, read_basis
from .expressions import declare, define, read, read_domain
from .grids import read_records, read_text
from .paper import Cell, Claim, Figure, Formula, Item, Paper, Table
from .printed import decimal_mark, readings
from .ranges import read_values
from .scope import Scope

FORMAT = 1
_TOP = {
    **dict.fromkeys(("title", "author", "source", "note", "decimal"), str),
    **dict.fromkeys(("basis", "symbols", "define"), dict),
    **dict.fromkeys(("formula", "figure", "claim", "table"), list),
    "format": int,
}
_COMMON = {
    **dict.fromkeys(("id", "note", "assume"), str),
    **dict.fromkeys(("basis", "symbols", "define", "at"), dict),
    "general": bool,
}
_KEYS: dict[str, dict[str, type]] = {
    "formula": {"printed": str, "reads": str, "reconstructed": bool, "series": str},
    "figure": {"printed": str, "quantity": str},
    "claim": {"printed": str, "holds": str, "for": dict, "where": str},
    "table": {
        **dict.fromkeys(("file", "sheet", "title", "decimal", "across"), str),
        **dict.fromkeys(("columns", "data"), dict),
        "keys": list,
    },
}
_REQUIRED = {
    "formula": ("id", "printed"),
    "figure": ("id", "printed", "quantity"),
    "claim": ("id", "printed", "holds"),
    "table": ("id", "file", "keys"),
}
_KINDS = {
    str: "text in quotes",
    dict: "a table",
    list: "a list",
    bool: "true or false",
    int: "a number",
}
_DITTO = ("", '"', "”", "„", "»", "〃")
_BLANK = ("", "-", "–", "—", "...", "…", "..")


@contextmanager
def _place(place: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def _validate(entry: Any, allowed: dict[str, type], required: tuple[str, ...] = ()) -> None:
    if not isinstance(entry, dict):
        raise InputError("expected a table of keys")
    for key, value in entry.items():
        if key not in allowed:
            close = get_close_matches(key, allowed, 1)
            advice = (
                f"did you mean '{close[0]}'?" if close else f"the keys are {', '.join(allowed)}"
            )
            raise InputError(f"unknown key '{key}': {advice}")
        is_numeric_id = key == "id" and isinstance(value, int)
        if not isinstance(value, allowed[key]) and not is_numeric_id:
            raise InputError(f"'{key}' must be {_KINDS[allowed[key]]}")
    for key in required:
        if key not in entry:
            raise InputError(f"the key '{key}' is missing")


def _text(value: Any) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int | Decimal):
        raise InputError("expected text in quotes")
    return str(value)


@dataclass(frozen=True)
class _Setting:
    words: dict[str, str]
    basis: Basis
    scope: Scope


def read_paper(path: Path, name: str | None = None) -> Paper:
    text = read_text(path)
    with _place(str(path)):
        try:
            content = tomllib.loads(text, parse_float=Decimal)
        except (tomllib.TOMLDecodeError, RecursionError) as error:
            advice = "; put LaTeX in 'single quotes'" if "\\" in str(error) else ""
            raise InputError(f"not valid TOML: {error}{advice}") from None
        if isinstance(content.get("format"), int) and content["format"] != FORMAT:
            raise InputError(
                f"format {content['format']} is not known: this release reads format {FORMAT}"
            )
        _validate(content, _TOP, ("format",))
        default = path.resolve().parent.name if path.name == "paper.toml" else path.stem
        return _PaperReader(path, content).paper(name or default)


class _PaperReader:
    def __init__(self, path: Path, content: dict[str, Any]) -> None:
        self.path, self.content = path, content
        self.entries = [(kind, entry) for kind in _KEYS for entry in content.get(kind, [])]
        for kind in _KEYS:
            for number, entry in enumerate(content.get(kind, []), 1):
                with _place(self._name(kind, entry, number)):
                    _validate(entry, {**_COMMON, **_KEYS[kind]}, _REQUIRED[kind])
        figures = [entry["printed"] for entry in content.get("figure", [])]
        self.decimal = self._decimal(content) or decimal_mark(figures)

    def _name(self, kind: str, entry: Any, number: int = 0) -> str:
        has_id = isinstance(entry, dict) and "id" in entry
        return f"{kind} '{entry['id']}'" if has_id else f"[[{kind}]] number {number}"

    def _decimal(self, entry: dict[str, Any]) -> str | None:
        if entry.get("decimal", ".") not in (".", ","):
            raise InputError('\'decimal\' is "." or ","')
        return entry.get("decimal")

    def paper(self, name: str) -> Paper:
        scope = Scope()
        for kind, entry in self.entries:
            if "data" in entry:
                with _place(self._name(kind, entry)):
                    scope = self._with_data(scope, entry)
        top = self._setting(self.content, _Setting({}, Basis(), scope))
        items: list[Item] = []
        for kind, entry in self.entries:
            with _place(self._name(kind, entry)):
                if any(
                    item.id == str(entry["id"]) and type(item).__name__.lower() == kind
                    for item in items
                ):
                    raise InputError("this id is used twice")
                if kind != "table" or "data" not in entry or "columns" in entry:
                    items.append(self._item(kind, entry, self._setting(entry, top)))
        about = (self.content.get(key, "") for key in ("title", "author", "source", "note"))
        title, author, source, note = about
        return Paper(name, self.path, title or name, author, source, note, top.basis, tuple(items))

    def _setting(self, entry: dict[str, Any], outer: _Setting) -> _Setting:
        scope, domain = outer.scope, outer.basis.assumptions
        symbols = entry.get("symbols", {})
        for name, description in symbols.items():
            with _place(f"[symbols] {name}"):
                scope = declare(scope, name, _text(description))
                domain = domain.without(scope.symbol(name))
        with _place("[basis]"):
            own = entry.get("basis", {})
            _validate(own, dict.fromkeys(BASIS_KEYS, object))
            words = _overridden(outer.words, {key: _text(value) for key, value in own.items()})
            early = domain | self._domain(symbols, scope, strict=False)
            basis = read_basis(words, early, scope, self.path.parent) if own else outer.basis
        scope = scope.declaring(*(symbol.name for symbol in basis.symbols))
        for key, meaning in entry.get("define", {}).items():
            with _place(f"[define] {key}"):
                scope = define(scope, key, _text(meaning))
        domain |= self._domain(symbols, scope, strict=True)
        with _place("assume"):
            domain |= read_domain(entry.get("assume", ""), scope)
        basis = Basis(basis.mortality, basis.rate, assume=domain)
        return _Setting(words, basis.general() if entry.get("general") else basis, scope)

    def _domain(self, symbols: dict[str, Any], scope: Scope, strict: bool) -> Domain:
        """A law needs the conditions on its parameters before the notation has been read."""
        domain = Domain()
        for name, description in symbols.items():
            with _place(f"[symbols] {name}"):
                try:
                    domain |= read_domain(_text(description), scope, name)
                except ReadError:
                    if strict:
                        raise
        return domain

    def _item(self, kind: str, entry: dict[str, Any], setting: _Setting) -> Item:
        scope = setting.scope
        with _place("at"):
            at = {
                scope.symbol(name): read(_text(value), scope)
                for name, value in entry.get("at", {}).items()
            }
        common: dict[str, Any] = {
            "id": str(entry["id"]),
            "basis": setting.basis,
            "scope": scope,
            "at": at,
            "note": entry.get("note", ""),
        }
        if kind == "formula":
            return Formula(**common, **{key: entry[key] for key in _KEYS[kind] if key in entry})
        if kind == "figure":
            with _place("quantity"):
                quantity = read(entry["quantity"], scope)
            _require_values(quantity, set(at), setting.basis)
            return Figure(
                **common, printed=entry["printed"], quantity=quantity, decimal=self.decimal
            )
        if kind == "claim":
            grid = _grid(entry, scope) if "for" in entry else None
            return Claim(**common, printed=entry["printed"], holds=entry["holds"], grid=grid)
        return self._table(entry, common)

    def _rows(
        self, entry: dict[str, Any], columns: list[str]
    ) -> tuple[list[dict[str, str]], str | None]:
        """The table's rows, with each empty key cell filled from the one above."""
        keys = [_text(key) for key in entry["keys"]]
        records = read_records(
            self.path.parent / entry["file"], [*keys, *columns], entry.get("sheet")
        )
        rows: list[dict[str, str]] = []
        for record in records:
            rows.append(dict(record.cells))
            for key in (key for key in keys if record.cells[key] in _DITTO):
                if len(rows) == 1:
                    raise InputError(
                        f"{entry['file']}, line {record.line}: the first row has no {key}"
                    )
                rows[-1][key] = rows[-2][key]
        shown = decimal_mark(cell for row in rows for cell in row.values())
        return rows, self._decimal(entry) or shown or self.decimal

    def _with_data(self, scope: Scope, entry: dict[str, Any]) -> Scope:
        """Each `data` column becomes a function of the table's keys."""
        rows, decimal = self._rows(entry, list(entry["data"]))
        keys = {key: sp.Dummy(key) for key in entry["keys"]}
        for column, name in entry["data"].items():
            cases = [
                (
                    _value(row[column], decimal),
                    sp.And(*(sp.Eq(s, _value(row[k], decimal)) for k, s in keys.items())),
                )
                for row in rows
                if row[column] not in _BLANK
            ]
            scope = define(
                scope, _text(name), sp.Lambda(tuple(keys.values()), sp.Piecewise(*cases))
            )
        return scope

    def _table(self, entry: dict[str, Any], common: dict[str, Any]) -> Table:
        if not entry.get("columns"):
            raise InputError("the key 'columns' is missing")
        keys, across = [_text(key) for key in entry["keys"]], entry.get("across")
        scope = common["scope"].binding(*(key for key in keys if key not in ("i", "delta")))
        symbols = {key: scope.symbol(key) for key in keys}
        quantities, headings = {}, {}
        for column, text in entry["columns"].items():
            with _place(f"column '{column}'"):
                quantities[column] = read(_text(text), scope)
                headings[column] = {scope.symbol(across): _value(column, None)} if across else {}
                _require_values(
                    quantities[column],
                    {*symbols.values(), *headings[column], *common["at"]},
                    common["basis"],
                )
        rows, decimal = self._rows(entry, list(quantities))
        cells = []
        for number, row in enumerate(rows):
            try:
                at = {symbols[key]: _value(row[key], decimal) for key in keys}
            except ReadError:
                at = None
            for column in (column for column in quantities if row[column] not in _BLANK):
                shown = {key: row[key] for key in keys} | ({across: column} if across else {})
                point = None if at is None else {**common["at"], **at, **headings[column]}
                cells.append(Cell(number, column, row[column], shown, point, quantities[column]))
        if not cells:
            raise InputError(f"{entry['file']} has no figures under its headings")
        return Table(
            **common,
            keys=tuple(keys),
            columns=tuple(quantities),
            cells=tuple(cells),
            title=entry.get("title", ""),
            decimal=decimal,
        )


def _value(text: str, decimal: str | None) -> sp.Expr:
    return exact(readings(text, decimal)[0].value)


def _overridden(outer: dict[str, str], own: dict[str, str]) -> dict[str, str]:
    """An item's own mortality replaces the paper's, and so does its own interest."""
    dropped: tuple[str, ...] = ("interest", "delta") if own.keys() & {"interest", "delta"} else ()
    if own.keys() & {"law", "life_table"}:
        dropped += ("law", "life_table", "pick", "close", "fractional")
    return {key: value for key, value in outer.items() if key not in dropped} | own


def _require_values(quantity: sp.Expr, given: set[sp.Symbol], basis: Basis) -> None:
    placeholders = {symbol: sp.Dummy() for symbol in given}
    missing = basis.resolve(replace_free(quantity, placeholders)).free_symbols - set(
        placeholders.values()
    )
    if missing:
        names = ", ".join(sorted(symbol.name for symbol in missing))
        raise InputError(f"nothing gives a value to {names}")


def _grid(entry: dict[str, Any], scope: Scope) -> tuple[dict[sp.Symbol, sp.Expr], ...]:
    with _place("for"):
        axes = {scope.symbol(name): read_values(_text(text)) for name, text in entry["for"].items()}
    with _place("where"):
        conditions = read_domain(entry.get("where", ""), scope).conditions
    points = (dict(zip(axes, values, strict=True)) for values in product(*axes.values()))
    grid = tuple(p for p in points if all(replace_free(c, p) is sp.true for c in conditions))
    if not grid:
        raise InputError("'where' leaves no point to test")
    return grid
