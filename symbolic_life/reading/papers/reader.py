"""Paper files: TOML that holds printed matter, and no code."""

import os
from dataclasses import replace
from itertools import product
from math import prod
from pathlib import Path
from typing import Any

import sympy as sp

from ...algebra.functions import replace_free
from ...errors import InputError
from ...files import watching
from ..formulas.building import substituted
from ..formulas.expressions import read, read_domain
from ..formulas.hints import with_standard_names
from ..formulas.ranges import read_values
from ..formulas.scope import Scope
from ..sheets.grids import noting_guesses, read_text
from ..sheets.printed import decimal_mark
from ..sheets.sources import BUNDLED
from .context import PaperContext, require_values, symbol_named
from .format import KINDS, Entry, name_of, parse, place
from .paper import Claim, Figure, Formula, Item, Paper, Table
from .tables import read_table, with_data
from .typical import with_ranges_in_use

_MOST_POINTS = 100_000


def read_paper(path: Path, name: str | None = None, confine: bool = False) -> Paper:
    """Any mistake in the file is an InputError; one in the printed matter is left to the audit."""
    guesses: list[str] = []
    with noting_guesses(guesses):
        text = read_text(path)
    name = name or (path.resolve().parent.name if path.name == "paper.toml" else path.stem)
    folder, outside = path.parent.resolve(), dict[Path, None]()

    def note_if_outside(file: Path) -> None:
        found = Path(os.path.realpath(file))
        if not found.is_relative_to(folder) and file not in BUNDLED.values():
            if confine:
                raise InputError(f"{found} is outside the paper's folder, which --confine forbids")
            outside[found] = None

    with place(str(path)), watching(note_if_outside), noting_guesses(guesses):
        content = parse(text)
        top = _paper_setting(content, path.parent)
        shown = decimal_mark(entry["printed"] for entry in content["figure"])
        items = []
        for kind in KINDS:
            outer = replace(top, decimal=top.decimal or shown) if kind == "figure" else top
            for entry in content[kind]:
                if "data" not in entry or entry.keys() & {"columns", "quantity"}:
                    with place(name_of(kind, entry)):
                        item = _item(kind, entry, outer.within(entry))
                    if isinstance(item, Figure) and not (top.decimal or "decimal" in entry):
                        item = replace(item, is_decimal_stated=False)
                    items.append(item)
        basis, items = top.basis.at(top.constants), with_ranges_in_use(items)
    title, author, source, note = (
        content.get(k, "") for k in ("title", "author", "source", "note")
    )
    notes = tuple(f"This paper reads {file}, which is outside its folder." for file in outside)
    notes += tuple(guesses)
    tables = (item for item in items if isinstance(item, Table))
    notes += tuple(f"In table {t.id}, {warning}." for t in tables for warning in t.warnings)
    return Paper(name, path, title or name, author, source, note, basis, tuple(items), notes)


def _paper_setting(content: Entry, folder: Path) -> PaperContext:
    """Data columns come first, so that definitions can use them."""
    setting = PaperContext(folder, decimal=content.get("decimal"))
    for entry in content["table"]:
        if "data" in entry:
            with place(name_of("table", entry)):
                setting = with_data(setting, entry)
    return setting.within(content)


def _item(kind: str, entry: Entry, setting: PaperContext) -> Item:
    scope, basis = setting.scope, setting.basis
    own = _values(entry.get("at", {}), scope)
    constants = {} if entry.get("general") else setting.constants
    at = constants | {symbol: replace_free(value, constants) for symbol, value in own.items()}
    common: dict[str, Any] = {
        "id": entry["id"],
        "basis": basis,
        "scope": scope,
        "at": at,
        "note": entry.get("note", ""),
        "rounded": {s: number for s, number in setting.rounded.items() if s not in own},
        "approximate": entry.get("approximate", False),
        "editorial": entry.get("editorial", False),
        "typical": setting.typical,
    }
    if kind == "table":
        return read_table(entry, setting, common)
    if kind == "figure":
        with place("quantity"):
            quantity = read(entry["quantity"], with_standard_names(entry["quantity"], scope))
            require_values(quantity, at, basis)
        return Figure(
            **common,
            printed=entry["printed"],
            quantity=quantity,
            decimal=setting.decimal,
            logarithms=entry.get("logarithms"),
        )
    common["basis"] = basis.general() if entry.get("general") else basis.at(constants)
    if kind == "claim":
        grid = _grid(entry, scope)
        return Claim(**common, printed=entry["printed"], holds=entry["holds"], grid=grid)
    if entry.get("drafted"):
        common["undefined"] = setting.undefined_in(entry.get("reads") or entry["printed"], own)
    return Formula(
        **common,
        **{
            key: entry[key]
            for key in ("printed", "reads", "reconstructed", "series", "line", "drafted")
            if key in entry
        },
    )


def _values(texts: dict[str, str], scope: Scope) -> dict[sp.Symbol, sp.Expr]:
    """Each value may use those before it."""
    values: dict[sp.Symbol, sp.Expr] = {}
    for name, text in texts.items():
        with place(f"at {name}"):
            values[symbol_named(name, scope)] = substituted(read(text, scope), values)
    for symbol, value in values.items():
        if later := sorted(s.name for s in value.free_symbols & values.keys() - {symbol}):
            raise InputError(f"at {symbol.name}: it uses {later[0]}, so put it after {later[0]}")
    return values


def _grid(entry: Entry, scope: Scope) -> tuple[dict[sp.Symbol, sp.Expr], ...] | None:
    if not entry.get("for"):
        if "where" in entry:
            raise InputError("'where' selects among the points of 'for'; without it use 'assume'")
        return None
    axes = {}
    for name, text in entry["for"].items():
        with place(f"for {name}"):
            axes[symbol_named(name, scope)] = read_values(text)
    if prod(map(len, axes.values())) > _MOST_POINTS:
        raise InputError(f"'for' is limited to {_MOST_POINTS:,} points; take larger steps")
    with place("where"):
        conditions = read_domain(entry.get("where", ""), scope).conditions
    grid = []
    for values in product(*axes.values()):
        point = dict(zip(axes, values, strict=True))
        tests = [replace_free(condition, point) for condition in conditions]
        if any(test not in (sp.true, sp.false) for test in tests):
            raise InputError("'where' may use only numbers and the symbols of 'for'")
        grid += [point] if all(tests) else []
    if not grid:
        raise InputError("'where' leaves no point to test")
    return tuple(grid)
