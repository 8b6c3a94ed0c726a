"""The base of all quantities: a SymPy expression with named arguments and a definition."""

from collections.abc import Callable
from typing import Any, ClassVar

import sympy as sp

from ..algebra.domain import Domain
from ..algebra.functions import fresh_symbol
from ..errors import InputError
from .mortality import Mortality
from .statuses import Status, age_of, lives
from .symbols import exact

__all__ = ["Quantity"]

REQUIRED = None


class Quantity(sp.Expr):
    """A function of a status. `signature` lists the other arguments with their defaults."""

    is_commutative = True
    is_number = False
    signature: ClassVar[dict[str, Any]] = {}
    whole: ClassVar[tuple[str, ...]] = ()
    """The arguments that count payments, and so are usually whole numbers."""

    def __new__(cls, *given: Any, **named: Any) -> "Quantity":
        defaults = {"x": REQUIRED, **cls.signature}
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
            arguments.append(_argument(cls.__name__, name, default if value is None else value))
        return sp.Expr.__new__(cls, *arguments)

    @classmethod
    def _usage(cls) -> str:
        names = (name + "=" * (default is not REQUIRED) for name, default in cls.signature.items())
        return f"{cls.__name__}({', '.join(['x', *names])})"

    @property
    def status(self) -> Any:
        return self.args[0]

    @property
    def statuses(self) -> tuple[Any, ...]:
        return self.args[:1]

    @property
    def arguments(self) -> dict[str, sp.Expr]:
        """Every argument after the status, by name."""
        return dict(zip(self.signature, self.args[len(self.statuses) :], strict=True))

    def __getitem__(self, name: str) -> sp.Expr:
        return self.arguments[name]

    _iterable = False

    def map_statuses(self, change: Callable[[Any], Any]) -> "Quantity":
        return self.func(*map(change, self.statuses), *self.arguments.values())

    def definition(self, setting: "Setting") -> sp.Expr:
        """The quantity in terms of simpler ones."""
        raise NotImplementedError

    def restrictions(self) -> list[Any]:
        """What the arguments must satisfy for the quantity to mean anything."""
        needs = [age_of(one) >= 0 for status in self.statuses for one in lives(status)]
        bounded = ((name, value) for name, value in self.arguments.items() if value is not sp.oo)
        return needs + [_BOUNDS[name][0](value) for name, value in bounded if name in _BOUNDS]

    def _eval_derivative(self, symbol: sp.Symbol) -> sp.Expr | None:
        return None if symbol in self.free_symbols else sp.S.Zero

    def _eval_evalf(self, prec: int) -> None:
        return None

    def _sympystr(self, printer: Any) -> str:
        shown = [printer._print(status) for status in self.statuses]
        for name, value in self.arguments.items():
            if self.signature[name] is REQUIRED:
                shown.append(printer._print(value))
            elif value != self.signature[name]:
                shown.append(f"{name}={printer._print(value)}")
        return f"{type(self).__name__}({', '.join(shown)})"

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        from .notation import quantity_latex

        text = quantity_latex(self, printer)
        return text if exp is None else rf"\left({text}\right)^{{{exp}}}"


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
    "moment": (lambda order: order > 0, "a moment has a positive order"),
    "growth": (lambda factor: factor > 0, "growth is a positive factor, such as 1.01"),
    "size": (lambda count: count >= 1, "a group has at least one life"),
    "ratio": (lambda ratio: ratio > 0, "a ratio to the births is positive"),
    "i": (lambda rate: rate > -1, "interest is above -100%"),
}


def _argument(quantity: str, name: str, given: Any) -> sp.Basic:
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
    if value in (sp.oo, -sp.oo) and (name not in ("n", "t") or value is -sp.oo):
        raise InputError(f"{name} in {quantity} must be finite")


class Setting:
    """What a definition may know: the domain, and the letters already in use."""

    def __init__(self, domain: Domain, taken: set[sp.Symbol]) -> None:
        self.domain, self._taken = domain, set(taken)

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
    for name, value in quantity.arguments.items():
        if name in _BOUNDS and value.is_number:
            test, reason = _BOUNDS[name]
            if test(value) is sp.false or (name == "m" and not value.is_Integer):
                return reason
    return None
