"""An expression unfolded once for all the rows of a grid, with its keys left as symbols."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import sympy as sp

from ..algebra.domain import Domain
from ..errors import InputError
from ..model.basis import Basis, mortalities
from ..model.interest import INTEREST_SYMBOLS, i, ordinary
from ..model.mortality.base import Unspecified
from ..model.mortality.life_table import LifeTable
from ..model.quantities import Quantity
from ..model.statuses import Status
from ..numeric.compiler import Condition, Program, compiled, compiled_condition, key_of
from ..printing.plain import plain

_TIMES = ("t", "n", "defer")


class Unvalued(InputError):
    """Symbols that are given no value."""

    @property
    def what(self) -> str:
        return str(self).partition(":")[0]


@dataclass(frozen=True)
class Plan:
    """`program` is the expression's value wherever all the `conditions` hold.

    `frame_keys` says under which key each name's value goes into a frame.
    `integrated_forces` counts the survivals that are themselves found by quadrature.
    """

    basis: Basis
    domain: Domain
    program: Program
    frame_keys: tuple[str, ...]
    conditions: tuple[Condition, ...]
    is_transcendental: bool
    has_integral: bool
    integrated_forces: int


def symbols_named(name: str, expression: sp.Expr, basis: Basis) -> set[sp.Symbol]:
    """Symbols that differ only in SymPy's assumptions are one to the user."""
    known = expression.free_symbols | basis.symbols
    return {symbol for symbol in known if symbol.name == name} or {sp.Symbol(name)}


def is_unwieldy(number: sp.Expr) -> bool:
    """Whether SymPy may stall on it as an exponent, as on c^0.123456789 or c^1000000000."""
    return bool(number.is_Rational and (number.q > 64 or abs(number.p) > 1000 * number.q))


@lru_cache(maxsize=128)
def with_fractions_lifted(expression: sp.Expr) -> tuple[sp.Expr, dict[str, sp.Rational]]:
    """The expression with a symbol for each unwieldy age or time, and their values.

    A symbol's name is its number, which no user can write as a name, and which reads rightly in
    a message.
    """
    lifted: dict[str, sp.Rational] = {}

    def symbol_for(part: Any) -> Any:
        if isinstance(part, Status):
            return part.func(*map(symbol_for, part.args))
        if not (isinstance(part, sp.Rational) and part.p > 0 and is_unwieldy(part)):
            return part
        lifted[plain(part)] = part
        return sp.Symbol(plain(part))

    def opened(quantity: Quantity) -> sp.Expr:
        times = (symbol_for(a) if name in _TIMES else a for name, a in quantity.arguments.items())
        return quantity.func(*map(symbol_for, quantity.statuses), *times)

    return expression.replace(lambda part: isinstance(part, Quantity), opened), lifted


@lru_cache(maxsize=128)
def plan_for(
    expression: sp.Expr, basis: Basis, names: tuple[str, ...], whole: frozenset[str]
) -> Plan:
    """`whole` holds the names that take only whole values."""
    stand_ins = {name: ordinary(name) for name in names}
    general = basis.at(
        {s: stand_ins[n] for n in names for s in symbols_named(n, expression, basis)}
    )
    domain = Domain(integers=frozenset(stand_ins[name] for name in whole))
    unfolded = general.unfold(expression, domain)
    known = set(stand_ins.values())
    _require_complete(unfolded, known, basis)
    needs = [*general.domain.conditions, general.rate > -1]
    for quantity in expression.atoms(Quantity):
        needs += map(general.resolve, _needs(quantity))
    for mortality in mortalities(expression):
        needs += mortality.conditions
    conditions = (
        compiled_condition(need)
        for need in dict.fromkeys(needs)
        if need is not sp.true and need.free_symbols <= known
    )
    keys = tuple(map(key_of, stand_ins.values()))
    forces = {one for power in unfolded.atoms(sp.exp) for one in power.atoms(sp.Integral)}
    kinds = unfolded.has(sp.exp), unfolded.has(sp.Integral), len(forces)
    return Plan(general, domain, compiled(unfolded), keys, tuple(conditions), *kinds)


def _needs(quantity: Quantity) -> list[sp.Basic]:
    times = quantity.arguments.get("m", sp.S.One)
    whole = [] if times.is_number else [sp.Eq(times, sp.floor(times), evaluate=False)]
    return [sp.And(need) for need in quantity.restrictions()] + whole


def _require_complete(unfolded: sp.Expr, known: set[sp.Symbol], basis: Basis) -> None:
    if any(isinstance(mortality, Unspecified) for mortality in mortalities(unfolded)):
        raise InputError("a value needs a law or a life table: give --law or --life-table")
    missing = unfolded.free_symbols - known
    if i in missing:
        raise InputError("this value needs a rate of interest: give --interest or --delta")
    if missing:
        names = sorted(symbol.name for symbol in missing)
        place = "in the law, or " if missing <= basis.mortality.free_symbols else ""
        raise Unvalued(
            f"{', '.join(names)} {'has' if len(names) == 1 else 'have'} no value: "
            f"give one {place}with --for {names[0]}=... (in Python, at={{'{names[0]}': ...}})"
        )


def recorded(basis: Basis, names: tuple[str, ...]) -> Basis:
    """The basis as an export should state it: what the keys override is left open."""
    letters = {symbol: symbol for symbol in basis.mortality.parameters if symbol.name in names}
    return basis.at(letters | ({i: i} if set(names) & set(INTEREST_SYMBOLS) else {}))


def notes_on(expressions: list[sp.Expr], basis: Basis) -> tuple[str, ...]:
    """What the reader of a value must know about the tables behind it."""
    named = set().union(*map(mortalities, expressions))
    tables = (
        m for m in [*basis.mortality.parts, *sorted(named, key=str)] if isinstance(m, LifeTable)
    )
    return tuple(dict.fromkeys(note for table in tables for note in table.notes))
