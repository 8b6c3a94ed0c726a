"""Rules that go from one age to the next, and by induction through a table of any length."""

from dataclasses import dataclass
from typing import Any

import sympy as sp

from ...algebra.domain import Domain
from ...algebra.functions import Survivors, depends, peel, plus, replace_free
from ...algebra.normal import normal
from ...algebra.numbers import exact
from ...algebra.rational import factored
from ...algebra.sums_and_integrals import has_formal_parts
from ...algebra.tidy import simplest
from ...model import quantities as q
from ...model.interest import discounted, i, rate_after, rate_of_discount
from ...model.quantities import Benefit, Contract, Payments, Quantity, Setting, named, parted
from ...model.statuses import aged, last
from ...proving.steps import Context, Rewrite, Words
from ...proving.telescoping import Telescoping, with_products_as_atoms
from .walking import new_conditions, rewrite_parts


def _parted(part: Any, years: sp.Expr, setting: Setting) -> tuple[sp.Expr, sp.Expr, sp.Expr] | None:
    streams = part.payments() if isinstance(part, Benefit) else ()
    if not streams or not all(stream.may_split(years, setting.domain) for stream in streams):
        return None
    return parted(streams, years, lambda some: named(some, setting, first=[type(part)]))


def a_year_later(part: Any, setting: Setting) -> sp.Expr | None:
    """The quantity by its own value a year on; None unless a whole year of its term is left."""
    if not isinstance(part, q.reserve):
        parts = _parted(part, sp.S.One, setting)
        return None if parts is None else parts[0] + parts[1] * parts[2]
    time, left = part["t"], plus(part["n"], -1 - part["t"])
    # After a year, a last-survivor status may hold with only some of its lives.
    if not part.is_ordinary or part.status.has(last):
        return None
    if not (setting.domain.nonnegative(left) and setting.domain.integer(time)):
        return None
    at_year_end = 1 - q.survival(aged(part.status, time), 1) * (1 - part.changed(t=time + 1))
    one_year = discounted(sp.S.One, rate_after(time, part["i"]))
    return one_year * (1 if left == 0 else at_year_end) - part.premium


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
            return a_year_later(part, context.setting(expression, domain)) if is_wanted else None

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
        def in_two(part: Any, domain: Domain) -> sp.Expr | None:
            stream = part.only if isinstance(part, Benefit) else None
            if stream is None or stream.term == self.years or not stream.is_linear:
                return None
            parts = _parted(part, self.years, context.setting(expression, domain))
            if parts is None:
                return None
            reaching = q.pure_endowment(stream.status, self.years, stream.rate)
            if stream.moment != 1 and stream.has_constant_rate:
                reaching = reaching.changed(i=(1 + stream.rate) ** stream.moment - 1)
            elif stream.moment != 1:
                reaching = parts[1]
            return parts[0] + reaching * parts[2]

        result = rewrite_parts(expression, context.domain, in_two)
        reason = Words("the first {} years apart", self.years)
        return None if result == expression else Rewrite(result, reason)


def _stream_by_annuity(stream: Payments, domain: Domain) -> sp.Expr | None:
    status, term, rate, m = stream.status, stream.term, stream.rate, stream.per_year
    if not (stream.is_level and stream.is_linear and stream.defer == 0 and stream.moment == 1):
        return None
    on_survival = 0 if term is sp.oo else q.pure_endowment(status, term, rate)
    if stream.event == "maturity":
        return stream.amount * on_survival
    if not (stream.is_continuous or term is sp.oo or domain.integer(term)):
        return None
    if stream.event == "survival":
        if m != 1 or stream.in_advance:
            return None
        return stream.amount * (q.annuity_due(status, plus(term, sp.S.One), i=rate) - 1)
    if not stream.has_constant_rate:
        return None
    annuity = q.annuity_continuous(status, term, i=rate)
    annuity = annuity if stream.is_continuous else q.annuity_due(status, term, m=m, i=rate)
    return stream.amount * (1 - rate_of_discount(rate, m) * annuity - on_survival)


def by_annuities(part: Any, domain: Domain) -> sp.Expr | None:
    if isinstance(part, Benefit) and "i" in part.signature:
        values = [_stream_by_annuity(stream, domain) for stream in part.payments()]
        return None if None in values else sp.Add(*values)
    if not (isinstance(part, Contract) and part.is_ordinary):
        return None
    annuity, term, time = part.premiums, part["n"], part.arguments.get("t", sp.S.Zero)
    is_whole = domain.integer(time) and (term is sp.oo or domain.integer(term))
    if not (is_whole and annuity.payments()[0].has_constant_rate):
        return None
    if isinstance(part, q.premium):
        return 1 / annuity - rate_of_discount(part["i"])
    return 1 - q.annuity_due(aged(part.status, time), plus(term, -time), i=part["i"]) / annuity


@dataclass(frozen=True)
class _ThroughAnnuities:
    """Write insurances, premiums, reserves and a by ä, through A = 1 - d ä and a = ä - 1.

    An insurance payable at death is written by ā.
    """

    name = "through_annuities"

    def apply(self, expression: Any, context: Context) -> Rewrite | None:
        result = rewrite_parts(expression, context.domain, by_annuities)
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

        one_year = discounted(sp.S.One, rate_after(t, context.basis.explicit(i)))
        carried = one_year * q.survival(aged(self.status, t), 1) * after(t + 1)
        total = sp.Sum(
            q.pure_endowment(self.status, t) * (after(t) - carried), (t, 0, self.years - 1)
        )
        remaining = q.pure_endowment(self.status, t) * after(t)
        result = total + replace_free(remaining, {t: self.years})
        reason = Words("by induction, one year after another")
        return Rewrite(
            result, reason, lemmas=(Telescoping.of(expression, result, total, remaining),)
        )
