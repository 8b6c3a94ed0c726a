"""Rules that go from one age to the next, and by induction through a table of any length."""

from dataclasses import dataclass
from typing import Any

import sympy as sp

from ...algebra.accumulations import has_formal_parts
from ...algebra.domain import Domain
from ...algebra.functions import Survivors, depends, peel, plus, replace_free
from ...algebra.normal import normal
from ...algebra.rational import factored
from ...algebra.tidy import simplest
from ...model import quantities as q
from ...model.quantity import Quantity
from ...model.statuses import aged, last
from ...model.symbols import d, discount, exact, i
from ..steps import Context, Rewrite, Words
from ..telescoping import Telescoping, with_products_as_atoms
from .parameters import differentiate_by_parameter
from .rates import FLOWS, differentiate_in_time, force_of
from .walking import new_conditions, rewrite_parts

__all__ = [
    "differentiate_by_parameter",
    "differentiate_in_time",
    "one_year_on",
    "split_term",
    "telescope",
    "through_annuities",
    "year_by_year",
]

_ADDITIVE = (
    q.annuity_due,
    q.annuity_immediate,
    q.annuity_continuous,
    q.insurance,
    q.insurance_continuous,
    q.expectation,
    q.curtate_expectation,
)


def _with(quantity: Quantity, status: Any, **changed: Any) -> Quantity:
    return quantity.func(status, **{**quantity.arguments, **changed})


def _first_year(quantity: Quantity, one_year: sp.Expr) -> sp.Expr:
    status, given = quantity.status, quantity.arguments
    if isinstance(quantity, q.insurance | q.endowment):
        return one_year * q.death(status, 1)
    if given.get("m", 1) == 1:
        if isinstance(quantity, q.annuity_due):
            return sp.S.One
        if isinstance(quantity, q.annuity_immediate | q.curtate_expectation):
            return one_year * q.survival(status, 1)
    return _with(quantity, status, n=1)


def _a_year_later(part: Any, domain: Domain) -> sp.Expr | None:
    """The quantity by its own value a year on; None unless a whole year of its term is left."""
    if not isinstance(part, (*_ADDITIVE, q.endowment, q.pure_endowment, q.reserve)):
        return None
    status, given = part.status, part.arguments
    left = plus(given["n"], -1 - given.get("t", 0))
    # After a year, a last-survivor status may hold with only some of its lives.
    if status.has(last) or given.get("defer", 0) != 0 or not domain.nonnegative(left):
        return None
    one_year = discount(given["i"]) ** given.get("moment", 1) if "i" in given else sp.S.One
    if isinstance(part, q.reserve):
        if not domain.integer(given["t"]):
            return None
        now = aged(status, given["t"])
        later = _with(part, status, t=given["t"] + 1)
        at_year_end = 1 - q.survival(now, 1) * (1 - later)
        return one_year * (1 if left == 0 else at_year_end) - q.premium(
            status, given["n"], given["i"]
        )
    at_maturity = int(not isinstance(part, _ADDITIVE))
    rest = at_maturity if left == 0 else _with(part, aged(status, sp.S.One), n=left)
    if left == 1 and isinstance(part, q.annuity_due) and given["m"] == 1:
        rest = 1
    later = one_year * q.survival(status, 1) * rest
    return later if isinstance(part, q.pure_endowment) else _first_year(part, one_year) + later


class one_year_on:
    """Split off the first year: ä_x = 1 + v p_x ä_{x+1}, and likewise for the other annuities,
    insurances, expectations and reserves.

    It acts on the quantities named, or on every one if none is named.
    """

    name = "one_year_on"

    def __init__(self, *quantities: Quantity) -> None:
        self.quantities = quantities

    def apply(self, expression: Any, context: Context) -> Rewrite | None:
        def later(part: Any, domain: Domain) -> sp.Expr | None:
            is_wanted = not self.quantities or part in self.quantities
            return _a_year_later(part, domain) if is_wanted else None

        result = rewrite_parts(expression, context.domain, later)
        return None if result == expression else Rewrite(result, Words("the first year apart"))


@dataclass(frozen=True)
class split_term:
    """Part each term after some years: ā_{x:n} = ā_{x:t} + tE_x ā_{x+t:n-t}, and so on."""

    years: Any
    name = "split_term"

    def __post_init__(self) -> None:
        object.__setattr__(self, "years", exact(self.years))

    def apply(self, expression: Any, context: Context) -> Rewrite | None:
        def parted(part: Any, domain: Domain) -> sp.Expr | None:
            if not isinstance(part, (*_ADDITIVE, q.pure_endowment)) or part.status.has(last):
                return None
            status, given, left = part.status, part.arguments, plus(part["n"], -self.years)
            if left == 0 or not (domain.nonnegative(left) and domain.nonnegative(self.years)):
                return None
            is_yearly = not isinstance(part, (*FLOWS, q.pure_endowment))
            if given.get("defer", 0) != 0 or (is_yearly and not domain.integer(self.years)):
                return None
            rate = (1 + given.get("i", 0)) ** given.get("moment", 1) - 1
            later = _with(part, aged(status, self.years), n=left)
            earlier = _with(part, status, n=self.years) if isinstance(part, _ADDITIVE) else 0
            return earlier + q.pure_endowment(status, self.years, rate) * later

        result = rewrite_parts(expression, context.domain, parted)
        reason = Words("the first {} years apart", self.years)
        return None if result == expression else Rewrite(result, reason)


def _by_annuities(part: Any, domain: Domain) -> sp.Expr | None:
    if isinstance(part, q.annuity_immediate) and (part["defer"], part["m"]) == (0, 1):
        is_whole = part["n"] is sp.oo or domain.integer(part["n"])
        longer = q.annuity_due(part.status, plus(part["n"], sp.S.One), i=part["i"])
        return longer - 1 if is_whole else None
    if not isinstance(
        part, q.insurance | q.insurance_continuous | q.endowment | q.premium | q.reserve
    ):
        return None
    status, given = part.status, part.arguments
    term, rate, time = given["n"], given["i"], given.get("t", sp.S.Zero)
    if given.get("defer", 0) != 0 or given.get("moment", 1) != 1:
        return None
    on_survival = 0 if term is sp.oo else q.pure_endowment(status, term, rate)
    if isinstance(part, q.insurance_continuous):
        return 1 - force_of(rate) * q.annuity_continuous(status, term, i=rate) - on_survival
    if not (domain.integer(time) and (term is sp.oo or domain.integer(term))):
        return None
    annuity, in_advance = q.annuity_due(status, term, i=rate), d if rate == i else rate / (1 + rate)
    if isinstance(part, q.reserve):
        return 1 - q.annuity_due(aged(status, time), plus(term, -time), i=rate) / annuity
    if isinstance(part, q.premium):
        return 1 / annuity - in_advance
    return 1 - in_advance * annuity - (on_survival if isinstance(part, q.insurance) else 0)


@dataclass(frozen=True)
class _ThroughAnnuities:
    """Write insurances, premiums, reserves and a by ä, through A = 1 - d ä and a = ä - 1.

    An insurance payable at death is written by ā.
    """

    name = "through_annuities"

    def apply(self, expression: Any, context: Context) -> Rewrite | None:
        result = rewrite_parts(expression, context.domain, _by_annuities)
        reason = Words("in terms of annuities")
        return None if result == expression else Rewrite(result, reason)


through_annuities = _ThroughAnnuities()


def _without_empty_products(expression: sp.Expr) -> sp.Expr:
    empty = (p for p in expression.atoms(sp.Product) if sp.expand(peel(p)[3] - peel(p)[2]) == -1)
    return expression.xreplace(dict.fromkeys(empty, sp.S.One))


@dataclass(frozen=True)
class telescope:
    """Close each finite sum whose term is a constant times F(t) - F(t + 1), by induction.

    `remaining` is F, written in the index of the sum. The rule finds the constant. Terms may hold
    running products, such as the survival under a table that is given year by year.
    """

    remaining: sp.Expr
    name = "telescope"

    def apply(self, expression: Any, context: Context) -> Rewrite | None:
        lemmas: list[Telescoping] = []

        def closed(part: Any, domain: Domain) -> sp.Expr | None:
            if not isinstance(part, sp.Sum):
                return None
            _, index, lower, upper = peel(part)
            constant = None if upper is sp.oo else self._constant(part, domain, context)
            if constant is None:
                return None
            first, beyond = (
                replace_free(self.remaining, {index: end}) for end in (lower, upper + 1)
            )
            value = constant * _without_empty_products(first - beyond)
            lemmas.append(Telescoping.of(part, value, part, constant * self.remaining))
            return value

        result = rewrite_parts(expression, context.domain, closed)
        if not lemmas:
            return None
        return Rewrite(
            result,
            Words("by induction, as each term is the fall of {}", peel(lemmas[0].remaining)[0]),
            conditions=new_conditions(expression, result, context.domain),
            lemmas=tuple(lemmas),
        )

    def _constant(self, total: sp.Sum, domain: Domain, context: Context) -> sp.Expr | None:
        term, index, _, _ = peel(total)
        fall = self.remaining - replace_free(self.remaining, {index: index + 1})
        if fall == 0:
            return None
        inside = domain.inside(total)
        ratio = context.basis.unfold(context.written_out(term / fall), inside)
        inside = inside.replaced(context.basis.values)
        ratio = normal(with_products_as_atoms(ratio, inside), inside)
        if depends(ratio, index) or has_formal_parts(ratio) or ratio.has(sp.Dummy, Survivors):
            return None
        return simplest(factored(ratio))


@dataclass(frozen=True)
class year_by_year:
    """Write f(x) as its yearly changes over some years, valued on the life `status`.

    f(x) = Σ tE_x (f(x + t) - v p_{x+t} f(x + t + 1)) + nE_x f(x + n), where x is the symbol `age`
    and n is `years`. So a solution of the life's own recursion is fixed by its last value.
    """

    age: sp.Symbol
    years: sp.Expr
    status: Any
    name = "year_by_year"

    def apply(self, expression: Any, context: Context) -> Rewrite | None:
        if not isinstance(expression, sp.Expr) or not depends(expression, self.age):
            return None
        t = context.setting(sp.Tuple(expression, self.years)).variable()

        def after(time: sp.Expr) -> sp.Expr:
            return replace_free(expression, {self.age: self.age + time})

        carried = discount(i) * q.survival(aged(self.status, t), 1) * after(t + 1)
        total = sp.Sum(
            q.pure_endowment(self.status, t) * (after(t) - carried), (t, 0, self.years - 1)
        )
        remaining = q.pure_endowment(self.status, t) * after(t)
        result = total + replace_free(remaining, {t: self.years})
        reason = Words("by induction, one year after another")
        return Rewrite(
            result, reason, lemmas=(Telescoping.of(expression, result, total, remaining),)
        )
