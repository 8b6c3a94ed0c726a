"""The base of all quantities: a SymPy expression with named arguments and a definition."""

from collections.abc import Callable
from copy import copy
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, Self

import sympy as sp

from ...algebra.domain import Domain
from ...algebra.functions import fresh_symbol
from ...algebra.numbers import exact
from ...errors import InputError
from ...hooks import shown
from ..interest import Varying
from ..mortality.base import Mortality
from ..statuses import Kind, Status, age_of, lives, select

REQUIRED = None

QUANTITIES: dict[str, type["Quantity"]] = {}
"""Every quantity by its name. Defining one enters it here, and so in the expression language."""
NOTATIONS: dict[tuple[str, str], type["Quantity"]] = {}
"""The same by letter and accent."""


@dataclass(frozen=True)
class Notation:
    """How a quantity is written: a letter, or two for (IA), and the accent on the last.

    The life, term, deferment, frequency and moment take their usual places. `time` names the
    argument that stands below and in front, as t does in tp_x.
    """

    letter: str
    accent: str = ""
    time: str = "t"


class Quantity(sp.Expr):
    """A function of a status. `signature` lists the other arguments with their defaults."""

    is_commutative = True
    is_number = False
    signature: ClassVar[dict[str, Any]] = {}
    whole: ClassVar[tuple[str, ...]] = ()
    """The arguments that count payments, and so are usually whole numbers."""
    rarely_given: ClassVar[int] = 0
    """So many of the last arguments are left out of `args` while they have their defaults."""
    lives: ClassVar[tuple[str, ...]] = ("x",)
    """The names of its statuses."""
    notation: ClassVar[Notation | None] = None
    is_column: ClassVar[bool] = False
    """Whether it counts lives, and so is 0 beyond the end of life and not undefined."""
    is_never_negative: ClassVar[bool] = False
    is_divisor: ClassVar[bool] = False
    """Whether it is above 0 while its lives are alive, so that dividing by it needs no remark."""
    rank: ClassVar[int] = 9
    """Its place among the factors of a product."""

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        if cls.__name__[0].islower():  # a capital or an underscore marks a base class
            QUANTITIES.setdefault(cls.__name__, cls)
            if notation := vars(cls).get("notation"):
                NOTATIONS.setdefault((notation.letter, notation.accent), cls)

    def __new__(cls, *given: Any, **named: Any) -> "Quantity":
        defaults = {**dict.fromkeys(cls.lives, REQUIRED), **cls.signature}
        if len(given) > len(defaults):
            raise InputError(f"too many arguments for {cls._usage()}")
        values = dict(zip(defaults, given, strict=False))
        for name, value in named.items():
            if name not in defaults or name in values:
                fault = "is given twice in" if name in values else "is no argument of"
                raise InputError(f"'{name}' {fault} {cls._usage()}")
            values[name] = value
        arguments = []
        for name, default in defaults.items():
            value = values.get(name)
            if value is None and default is REQUIRED:
                raise InputError(f"{cls._usage()} needs {name}")
            role = "x" if name in cls.lives else name
            arguments.append(_argument(cls.__name__, role, default if value is None else value))
        for default in list(defaults.values())[::-1][: cls.rarely_given]:
            if arguments[-1] != default:
                break
            arguments.pop()
        return sp.Expr.__new__(cls, *arguments)

    @classmethod
    def _usage(cls) -> str:
        names = (name + "=" * (default is not REQUIRED) for name, default in cls.signature.items())
        return f"{cls.__name__}({', '.join([*cls.lives, *names])})"

    @property
    def status(self) -> Any:
        return self.args[0]

    @property
    def statuses(self) -> tuple[Any, ...]:
        return self.args[: len(self.lives)]

    @property
    def arguments(self) -> dict[str, sp.Expr]:
        """Every argument after the status, by name."""
        return self._arguments.copy()

    @cached_property
    def _arguments(self) -> dict[str, sp.Expr]:
        given = self.args[len(self.statuses) :]
        left_out = list(self.signature.values())[len(given) :]
        return dict(zip(self.signature, (*given, *map(sp.S, left_out)), strict=True))

    @property
    def counts(self) -> list[sp.Expr]:
        """The arguments that are usually whole numbers. None is, if payment is continuous."""
        given = self.arguments
        return [given[name] for name in self.whole] if given.get("m") is not sp.oo else []

    @property
    def times(self) -> list[sp.Expr]:
        """The arguments that are never negative: all but the rate."""
        return [value for name, value in self.arguments.items() if name != "i"]

    @property
    def spans(self) -> list[sp.Expr]:
        """Its time, its term and its deferment, as far as it has them."""
        return [value for name, value in self.arguments.items() if name in ("t", "n", "defer")]

    def changed(self, **arguments: Any) -> Self:
        """The same quantity with other values of some arguments."""
        return self.func(*self.statuses, **self.arguments | arguments)

    def __getitem__(self, name: str) -> sp.Expr:
        return self._arguments[name]

    _iterable = False

    def map_statuses(self, change: Callable[[Any], Any]) -> "Quantity":
        return self.func(*map(change, self.statuses), *self.arguments.values())

    def definition(self, setting: "Setting") -> sp.Expr:
        """The quantity in terms of simpler ones."""
        raise NotImplementedError

    def restrictions(self) -> list[Any]:
        """What the arguments must satisfy for the quantity to mean anything."""
        needs = [age_of(one) >= 0 for status in self.statuses for one in lives(status)]
        needs += [one.since >= 0 for one in self.atoms(select)]
        bounded = ((name, value) for name, value in self.arguments.items() if value is not sp.oo)
        return needs + [_BOUNDS[name][0](value) for name, value in bounded if name in _BOUNDS]

    def _eval_derivative(self, symbol: sp.Symbol) -> sp.Expr | None:
        return None if symbol in self.free_symbols else sp.S.Zero

    def _eval_evalf(self, prec: int) -> None:
        return None

    def _sympystr(self, printer: Any) -> str:
        parts = [printer._print(status) for status in self.statuses]
        for name, value in self.arguments.items():
            if self.signature[name] is REQUIRED:
                parts.append(printer._print(value))
            elif value != self.signature[name] and not (name == "i" and _is_basis_discount(value)):
                parts.append(f"{name}={printer._print(value)}")
        return f"{type(self).__name__}({', '.join(parts)})"

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        text = str(shown("notation", self, printer))
        return text if exp is None else rf"\left({text}\right)^{{{exp}}}"


def _is_basis_discount(rate: sp.Expr) -> bool:
    return isinstance(rate, Varying) and rate.args[1] == 0


class QuantityOfLives(Quantity):
    """A function of any number of statuses."""

    def __new__(cls, *statuses: Any, **named: Any) -> "QuantityOfLives":
        if named or not statuses:
            raise InputError(f"{cls.__name__}(x, y, ...) takes lives, and nothing else")
        return sp.Expr.__new__(cls, *(_argument(cls.__name__, "x", one) for one in statuses))

    @property
    def statuses(self) -> tuple[Any, ...]:
        return self.args


_BOUNDS: dict[str, tuple[Callable[[sp.Expr], Any], str]] = {
    "t": (lambda t: t >= 0, "a time is not negative"),
    "n": (lambda n: n >= 0, "a term is not negative"),
    "defer": (lambda time: time >= 0, "a deferment is not negative"),
    "m": (lambda m: m >= 1, "payments are made a whole number of times a year"),
    "pay": (lambda years: years > 0, "premiums are paid for a positive time"),
    "moment": (lambda order: order > 0, "a moment has a positive order"),
    "growth": (lambda factor: factor > 0, "growth is a positive factor, such as 1.01"),
    "size": (lambda count: count >= 1, "a group has at least one life"),
    "ratio": (lambda ratio: ratio > 0, "a ratio to the births is positive"),
    "i": (lambda rate: rate > -1, "interest is above -100%"),
}


def _argument(quantity: str, name: str, given: Any) -> sp.Basic:
    if name in ("benefit", "cause"):
        return Kind(given)
    if isinstance(given, sp.Rational | sp.Symbol) or (given is sp.oo and name == "n"):
        return given
    if type(given) is int:
        return sp.Integer(given)
    value = exact(given)
    _require_sense(quantity, name, value)
    return value


def _require_sense(quantity: str, name: str, value: sp.Basic) -> None:
    if isinstance(value, Mortality) or not isinstance(value, sp.Expr | Status):
        raise InputError(f"{name} in {quantity} must be a number or an expression")
    if name != "x" and isinstance(value, Status):
        raise InputError(f"{name} in {quantity} must be a number, not a status")
    if value.has(sp.nan, sp.zoo, sp.I):
        raise InputError(f"{name} in {quantity} has no real value")
    if name == "x" and any(age_of(one) in (sp.oo, -sp.oo) for one in lives(value)):
        raise InputError(f"an age in {quantity} must be finite")
    if value in (sp.oo, -sp.oo) and (name not in ("n", "t", "m", "pay") or value is -sp.oo):
        raise InputError(f"{name} in {quantity} must be finite")


class Setting:
    """What a definition may know: the domain, and the letters already in use."""

    def __init__(self, domain: Domain, taken: set[sp.Symbol]) -> None:
        self.domain, self._taken = domain, set(taken)

    def given(self, *conditions: Any) -> "Setting":
        """The same, knowing more. A letter that either takes is taken for both."""
        narrower = copy(self)
        narrower.domain = self.domain.given(*conditions)
        return narrower

    def variable(self, letters: str = "tsuwrz") -> sp.Symbol:
        """A bound variable that captures nothing."""
        symbol = fresh_symbol(self._taken, letters)
        self._taken.add(symbol)
        return symbol

    def ceiling(self, value: sp.Expr) -> sp.Expr:
        return value if self.is_whole(value) else sp.ceiling(value)

    def floor(self, value: sp.Expr) -> sp.Expr:
        return value if self.is_whole(value) else sp.floor(value)

    def is_whole(self, value: sp.Expr) -> bool:
        return value is sp.oo or self.domain.integer(value)


def broken_restriction(quantity: Quantity) -> str | None:
    """Why numerical arguments make no sense, if they do not."""
    for one in (one for status in quantity.statuses for one in lives(status)):
        if age_of(one).is_negative:
            return "an age is not negative"
        if isinstance(one, select) and one.since.is_negative:
            return "the time since selection is not negative"
    for name, value in quantity.arguments.items():
        if name in _BOUNDS and value.is_number:
            test, reason = _BOUNDS[name]
            if test(value) is sp.false or (
                name == "m" and value.is_finite and not value.is_Integer
            ):
                return reason
    return None
