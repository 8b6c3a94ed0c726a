"""Interest: its four symbols, what each is at a rate, and discount that varies with time."""

from typing import Any

import sympy as sp

from ..algebra.domain import Domain
from ..algebra.functions import replace_free
from ..algebra.normal import is_zero
from ..algebra.numbers import exact
from ..errors import InputError
from ..hooks import plain

i, v, d, delta = sp.symbols("i v d delta")
INTEREST_SYMBOLS = {symbol.name: symbol for symbol in (i, v, d, delta)}


class Ordinary(sp.Symbol):
    """A symbol named i, v, d or delta that has nothing to do with interest."""


def ordinary(name: str) -> sp.Symbol:
    return Ordinary(name) if name in INTEREST_SYMBOLS else sp.Symbol(name)


def discount_factor(rate: sp.Expr) -> sp.Expr:
    """v at a rate."""
    return v if rate == i else 1 / (1 + rate)


def rate_of_discount(rate: sp.Expr, per_year: sp.Expr = sp.S.One) -> sp.Expr:
    """d at a rate; or the nominal d^(m), which at m = oo is δ."""
    if per_year is sp.oo:
        return force_of_interest(rate)
    if per_year != 1:
        return per_year * (1 - discount_factor(rate) ** (1 / per_year))
    return d if rate == i else rate / (1 + rate)


def force_of_interest(rate: sp.Expr) -> sp.Expr:
    """δ at a rate."""
    return delta if rate == i else sp.log(1 + rate)


def nominal_interest(m: sp.Expr, rate: sp.Expr = i) -> sp.Expr:
    """i^(m). With m infinite it is the force of interest."""
    return force_of_interest(rate) if m is sp.oo else m * ((1 + rate) ** (1 / m) - 1)


def certain_due(term: sp.Expr, per_year: sp.Expr, rate: sp.Expr) -> sp.Expr:
    """ä^(m) for a term certain; ā at m = oo."""
    if rate == 0:
        return term
    paid = 1 if term is sp.oo else 1 - discount_factor(rate) ** term
    return paid / rate_of_discount(rate, per_year)


def in_terms_of_rate(rate: sp.Expr) -> dict[sp.Symbol, sp.Expr]:
    """The four interest symbols at an effective annual rate, with none of them left but i."""
    return {i: rate, v: 1 / (1 + rate), d: rate / (1 + rate), delta: sp.log(1 + rate)}


def rate_where(symbol: sp.Symbol, value: sp.Expr) -> sp.Expr:
    """The rate at which one of the four symbols has this value."""
    if symbol == delta:
        return sp.exp(value) - 1
    return value if symbol == i else 1 / value - 1 if symbol == v else value / (1 - value)


class Varying(sp.Expr):
    """`Varying(Lambda(t, f), start)` stands in place of a rate: f is the value at time 0 of 1 due
    at time t, and values are taken at time `start`."""

    is_commutative = True
    is_number = False
    is_positive = True  # so that SymPy drops the conditions i > -1 and i > 0, which mean nothing

    def at(self, time: sp.Expr) -> sp.Expr:
        """The value at its start of 1 due so long after."""
        function, start = self.args
        later, now = (
            replace_free(function.expr, {function.variables[0]: t}) for t in (start + time, start)
        )
        return later if start == 0 else later / now

    def describe(self) -> str:
        if self == varying(_ANY_FUNCTION):
            return "any discount function"
        return f"discount {plain(self.args[0].expr.xreplace({_WHEN: sp.Symbol('t')}))}"

    def _sympystr(self, printer: Any) -> str:
        return "i" if self.args[1] == 0 else f"forward({printer._print(self.args[1])})"

    def _latex(self, printer: Any) -> str:
        return "i" if self.args[1] == 0 else rf"\mathrm{{forward}}({printer._print(self.args[1])})"

    def _eval_evalf(self, prec: int) -> None:
        return None


_WHEN, _ANY_FUNCTION = sp.Symbol("time of payment"), "v(t)"


def varying(function: Any) -> Varying:
    """A discount function in the symbol t; or any positive one, for the text "v(t)"."""
    if isinstance(function, str) and "".join(function.split()) == _ANY_FUNCTION:
        growth = sp.Function("log_growth")
        return Varying(sp.Lambda(_WHEN, sp.exp(growth(sp.S.Zero) - growth(_WHEN))), sp.S.Zero)
    formula = exact(function)
    if not isinstance(formula, sp.Expr) or formula.free_symbols & {i, v, d, delta}:
        raise InputError("a discount function is an expression in t, without i, v, d or delta")
    formula = replace_free(formula, {s: _WHEN for s in formula.free_symbols if s.name == "t"})
    at_once = replace_free(formula, {_WHEN: sp.S.Zero})
    if not is_zero(at_once - 1, Domain()):
        raise InputError(f"a discount function is 1 at t = 0, not {plain(at_once)}")
    return Varying(sp.Lambda(_WHEN, formula), sp.S.Zero)


class _AtRate(sp.Function):
    """A function of a time and a rate, which is worked out once the rate is known."""

    is_number = False

    def __new__(cls, time: Any, rate: Any = i, **options: Any) -> Any:
        return super().__new__(cls, exact(time), exact(rate), **options)

    def _shown(self, printer: Any) -> str:
        time, rate = map(printer._print, self.args)
        return str(time) if rate == "i" else f"{time}, {rate}"

    def _sympystr(self, printer: Any) -> str:
        return f"{type(self).__name__}({self._shown(printer)})"

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        name = "v" if isinstance(self, discount) else r"\mathrm{forward}"
        return f"{name}({self._shown(printer)})" + (f"^{{{exp}}}" if exp else "")

    def _eval_evalf(self, prec: int) -> None:
        return None


class discount(_AtRate):
    """`discount(t)`: the value now of 1 due in t years. At a constant rate it is v^t."""

    @classmethod
    def eval(cls, time: sp.Expr, rate: sp.Expr) -> sp.Expr | None:
        return sp.S.One if time == 0 else None

    def worked_out(self) -> sp.Expr:
        time, rate = self.args
        return rate.at(time) if isinstance(rate, Varying) else (1 / (1 + rate)) ** time


class forward(_AtRate):
    """`forward(t)`: the interest from time t on, for `i=`. At a constant rate it is that rate."""

    @classmethod
    def eval(cls, time: sp.Expr, rate: sp.Expr) -> sp.Expr | None:
        if isinstance(rate, Varying):
            return Varying(rate.args[0], rate.args[1] + time)
        return rate if time == 0 or rate.is_number else None

    def worked_out(self) -> sp.Expr:
        return self.args[1]


def discounted(time: sp.Expr, rate: sp.Expr, moment: sp.Expr = sp.S.One) -> sp.Expr:
    """The value now of 1 due after a time, to the power `moment`."""
    if isinstance(rate, Varying | forward):
        return discount(time, rate) ** moment
    return discount_factor(rate) ** (moment * time)


def rate_after(time: sp.Expr, rate: sp.Expr) -> sp.Expr:
    """The interest as it stands so much later."""
    return forward(time, rate) if isinstance(rate, Varying | forward) else rate
