"""What a paper file, or one of its entries, says of the basis, the symbols and the notation."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import reduce
from pathlib import Path

import sympy as sp

from ...algebra.domain import Domain
from ...algebra.functions import free_symbols
from ...algebra.numbers import exact
from ...errors import InputError, ReadError
from ...model.basis import Basis
from ...model.interest import INTEREST_SYMBOLS
from ...model.mortality.base import Unspecified
from ...model.quantities import Quantity
from ...model.statuses import life, lives
from ...printing.plain import plain
from ..bases import CAUSE, NAMED, read_basis
from ..formulas.expressions import declare, define, read, read_domain
from ..formulas.scope import Scope, glyph_of_name
from ..formulas.undefined import undefined_symbols
from ..sheets.printed import PrintedNumber, readings
from .format import Entry, place, suggestion

_RATE_KEYS = {"interest", "delta", "discount"}
_MORTALITY_KEYS = {"law", "life_table"}


@dataclass(frozen=True)
class PaperContext:
    """`words` are those of the basis as written. `rounded` constants are symbols throughout."""

    folder: Path
    scope: Scope = Scope()
    basis: Basis = Basis()
    words: dict[str, str] = field(default_factory=dict)
    rounded: dict[sp.Symbol, PrintedNumber] = field(default_factory=dict)
    decimal: str | None = None
    typical: Domain = Domain()

    @property
    def constants(self) -> dict[sp.Symbol, sp.Expr]:
        """The rounded constants to which the basis gives no value itself."""
        return {
            symbol: exact(number.value)
            for symbol, number in self.rounded.items()
            if not is_fixed(symbol, self.basis)
        }

    def within(self, entry: Entry) -> "PaperContext":
        """This setting with an entry's own additions."""
        scope, domain = self.scope, self.basis.assumptions
        decimal = entry.get("decimal", self.decimal)
        scope = replace(scope, has_decimal_comma=decimal == ",")
        symbols = entry.get("symbols", {})
        for name, description in symbols.items():
            with place(f"[symbols] {name}"):
                scope = declare(scope, name, description)
                domain = domain.without(scope.symbol(name))
        rounded = {}
        for name, text in entry.get("rounded", {}).items():
            with place(f"[rounded] {name}"):
                if name in entry.get("define", {}) or is_defined(name, scope):
                    raise InputError("it is in [define] too; give its value in [rounded] alone")
                rounded[symbol_named(name, scope)] = printed_number(text, decimal)
                scope = scope.declaring(name)
        with place("[basis]"):
            words, basis = self._basis(entry.get("basis", {}), domain, symbols, scope)
        _require_agreement(rounded, basis)
        scope = scope.under(basis.changed(assume=()))
        for key, meaning in entry.get("define", {}).items():
            with place(f"[define] {key}"):
                scope = define(scope, key, meaning)
        domain |= _domain(symbols, scope, strict=True)
        with place("assume"):
            domain |= read_domain(entry.get("assume", ""), scope)
        basis = basis.changed(assume=domain)
        kept = {
            symbol: number
            for symbol, number in self.rounded.items()
            if symbol.name not in symbols and _agrees(symbol, number, basis)
        }
        with place("typical"):
            own = read_domain(entry.get("typical", ""), scope)
        typical = reduce(Domain.without, own.symbols, self.typical) | own
        return PaperContext(self.folder, scope, basis, words, kept | rounded, decimal, typical)

    def undefined_in(self, text: str, given: Iterable[sp.Symbol]) -> tuple[str, ...]:
        """The symbols of a formula that this setting does not explain, nor `given` values."""
        scope = self.scope.declaring(*(symbol.name for symbol in given))
        if not self.words.keys() & _RATE_KEYS:
            stated = {symbol.name for symbol in self.basis.assumptions.symbols} | scope.own
            scope = replace(scope, declared=scope.declared - (INTEREST_SYMBOLS.keys() - stated))
        return tuple(dict.fromkeys(use.key for use in undefined_symbols(text, scope)))

    def _basis(
        self, own: dict[str, str], domain: Domain, symbols: dict[str, str], scope: Scope
    ) -> tuple[dict[str, str], Basis]:
        """An entry's own mortality replaces the paper's, and so does its own interest."""
        if not own:
            return self.words, self.basis
        replacing = {"law" if key.startswith(CAUSE) else key for key in own}
        words = {
            key: text
            for key, text in self.words.items()
            if key.startswith(NAMED)
            or not replacing & (_RATE_KEYS if key in _RATE_KEYS else _MORTALITY_KEYS)
        } | own
        early = domain | _domain(symbols, scope, strict=False)
        return words, read_basis(words, early, scope, self.folder)


def _domain(symbols: dict[str, str], scope: Scope, strict: bool) -> Domain:
    """A law needs the conditions on its parameters before the notation has been read."""
    domain = Domain()
    for name, description in symbols.items():
        with place(f"[symbols] {name}"):
            try:
                domain |= read_domain(description, scope, name)
            except ReadError as error:
                if strict:
                    raise InputError(
                        f"{error}; write words and conditions, as in 'integer, {name} >= 1'"
                    ) from None
    return domain


def is_fixed(symbol: sp.Symbol, basis: Basis) -> bool:
    """Whether the basis gives a letter a numerical value."""
    return not basis.resolve(symbol).free_symbols


def is_defined(name: str, scope: Scope) -> bool:
    """Whether a bare name stands for one of the author's definitions."""
    return scope.look_up(glyph_of_name(name), lambda found: not found.arguments) is not None


def _agrees(symbol: sp.Symbol, number: PrintedNumber, basis: Basis) -> bool:
    return not is_fixed(symbol, basis) or basis.resolve(symbol) == exact(number.value)


def _require_agreement(rounded: dict[sp.Symbol, PrintedNumber], basis: Basis) -> None:
    for symbol, number in rounded.items():
        if not _agrees(symbol, number, basis):
            raise InputError(
                f"[rounded] {symbol.name}: it is {number.text} here, but [basis] makes it "
                f"{plain(basis.resolve(symbol))}; make them agree, or leave it out of [basis]"
            )


def symbol_named(name: str, scope: Scope) -> sp.Symbol:
    """The symbol that an expression means by this name."""
    try:
        found = read(name, scope.declaring(name))
    except ReadError:
        found = None
    if is_defined(name, scope):
        raise InputError(
            f"{name} has its meaning from [define]; to give it values here, "
            f'add symbols = {{ {name} = "real" }}'
        )
    if not isinstance(found, sp.Symbol):
        raise InputError(f"'{name}' cannot be the name of a symbol; use a letter or a word")
    return found


def printed_number(text: str, decimal: str | None) -> PrintedNumber:
    """A number that a calculation rests on, and that therefore must have one reading."""
    first, *others = readings(text, decimal)
    if others:
        raise InputError(f'\'{text}\' can be read in two ways: add decimal = "," or decimal = "."')
    return first


def require_values(quantity: sp.Expr, at: dict[sp.Symbol, sp.Expr], basis: Basis) -> None:
    """Refuse a quantity that could have no number as its value. `at` may hold stand-ins."""
    singles = [one for q in quantity.atoms(Quantity) for s in q.statuses for one in lives(s)]
    mortal = [basis.mortality] if any(not isinstance(one, life) for one in singles) else []
    if any(isinstance(mortality, Unspecified) for mortality in mortal):
        raise InputError("it needs a mortality: give [basis] a law or a life_table")
    interest = set(INTEREST_SYMBOLS.values())
    given = set(at) | (interest if at.keys() & interest else set())
    meanings = basis.values
    written = set().union(*map(free_symbols, (quantity, *mortal, *at.values())))
    needed = set().union(*(meanings.get(symbol, symbol).free_symbols for symbol in written - given))
    missing = {symbol for symbol in needed - given if not isinstance(symbol, sp.Dummy)}
    if missing & interest:
        raise InputError('it needs a rate of interest: give [basis] one, as in interest = "4%"')
    if missing:
        names = sorted(symbol.name for symbol in missing)
        close = suggestion(names[0], (symbol.name for symbol in at))
        advice = close or f'give it one, as in at = {{ {names[0]} = "40" }}'
        raise InputError(f"nothing gives a value to {', '.join(names)}: {advice}")
