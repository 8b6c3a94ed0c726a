"""The identities that hold for all mortality."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import sympy as sp

from ...algebra.domain import Domain
from ...errors import InputError
from ...model import quantities as q
from ...model.conventions import ages_in
from ...model.interest import i, rate_of_discount
from ...model.limits import limit
from ...model.quantities import Benefit, Payments, Quantity, named, parted
from ...printing.plain import plain
from ...proving.steps import Context, Rewrite, Words
from ..derivation import Derivation
from ..rules.definitions import by_force, define, definition
from ..rules.fractional import between_ages, year_by_year
from ..rules.moments import linearity, without_interest
from ..rules.pieces import take_limit
from ..rules.rates import differentiate_by_interest, differentiate_in_time
from ..rules.rearranging import cancelled, constants_outside, term_by_term, transform
from ..rules.recursions import through_annuities
from ..rules.walking import new_conditions, rewrite_parts
from .budget import attempt
from .parts import integrate_by_parts, sum_by_parts
from .planning import Definitions, defined, in_basic_quantities
from .recognising import after_one_year, in_columns, recognise
from .textbook import as_in_a_textbook
from .years import within_each_year


def _if_shorter(expression: sp.Expr, domain: Domain) -> sp.Expr:
    shortest = cancelled(expression, domain)
    spread = sp.expand_mul(shortest, deep=False)
    return min(expression, spread, shortest, key=sp.count_ops)


_cancel = transform(_if_shorter, "cancelling", "cancel")


@dataclass(frozen=True)
class _Replace:
    """Put an equal expression for each quantity that `change` knows."""

    change: Callable[[Any], sp.Expr | None]
    reason: Words
    may_divide_by_zero: bool = False
    name = "identity"

    def apply(self, expression: Any, context: Context) -> Rewrite | None:
        result = rewrite_parts(expression, context.domain, lambda part, _: self.change(part))
        needs = new_conditions(expression, result, context.domain)
        return Rewrite(result, self.reason, conditions=needs if self.may_divide_by_zero else ())


def _in_annuities(derivation: Derivation) -> Derivation:
    basic = in_basic_quantities(derivation)
    streams = {type(benefit): benefit.only for benefit in basic.last.atoms(Benefit)}
    insurances = tuple(k for k, s in streams.items() if s and s.event == "failure" and s.is_linear)
    summed = attempt(basic, Definitions(kinds=insurances)) if insurances else basic
    if summed is basic:
        return basic
    return attempt(summed, integrate_by_parts, sum_by_parts, recognise(), _cancel)


def _recursion(derivation: Derivation) -> Derivation:
    own = recognise(tuple(type(quantity) for quantity in derivation.start.atoms(Quantity)))
    summed = defined(derivation)
    split = attempt(summed, after_one_year)
    return derivation if split is summed else attempt(split, own)


def _level_annuity(part: Any) -> Payments | None:
    """Its stream, if it is an annuity of 1 in advance, which begins at once."""
    stream = part.only if isinstance(part, Benefit) and "i" in part.signature else None
    if stream and stream.event == "survival" and (stream.in_advance or stream.is_continuous):
        is_level = stream.amount == 1 and stream.defer == 0 and stream.has_constant_rate
        return stream if is_level else None
    return None


def _in_insurances(derivation: Derivation) -> Derivation:
    def insured(part: Any) -> sp.Expr | None:
        if (stream := _level_annuity(part)) is None:
            return None
        events: Any = ["failure", *["maturity"] * (stream.term is not sp.oo)]
        streams = [replace(stream, event=event) for event in events]
        benefit = named(streams, derivation.context.setting(part))
        return (1 - benefit) / rate_of_discount(stream.rate, stream.per_year)

    reason = Words("an insurance is 1 less the interest on the annuity")
    return attempt(
        _in_annuities(derivation), _Replace(insured, reason, may_divide_by_zero=True), _cancel
    )


def _in_premiums(derivation: Derivation) -> Derivation:
    def priced(part: Any) -> sp.Expr | None:
        if (stream := _level_annuity(part)) is None or stream.per_year != 1:
            return None
        premium = q.premium(stream.status, stream.term, stream.rate)
        return 1 / (premium + rate_of_discount(stream.rate))

    reason = Words("the premium and the rate of discount add up to 1 over the annuity")
    return attempt(_in_annuities(derivation), _Replace(priced, reason), _cancel)


def _retrospective(derivation: Derivation) -> Derivation:
    reserve = derivation.start
    if not isinstance(reserve, q.reserve) or reserve["pay"] is not sp.oo:
        return derivation
    time, setting = reserve["t"], derivation.context.setting(reserve)
    benefit, annuity = reserve.benefit, reserve.premiums
    reaching = q.pure_endowment(reserve.status, time, reserve["i"])
    from_entry = {}
    for whole in (benefit, annuity):
        if all(stream.may_split(time, derivation.domain) for stream in whole.payments()):
            past, _, to_come = parted(
                whole.payments(), time, partial(named, setting=setting, first=[type(whole)])
            )
            from_entry[to_come] = (whole - past) / reaching

    def balanced(part: Any) -> sp.Expr | None:
        return reserve.premium * annuity if part == benefit else None

    return attempt(
        derivation,
        define((q.reserve,)),
        _Replace(from_entry.get, Words("what is to come is the whole less what is past")),
        _Replace(balanced, Words("at entry the premiums balance the benefit")),
        _cancel,
    )


def _in_columns(derivation: Derivation) -> Derivation:
    summed = defined(derivation)
    columns = attempt(summed, in_columns)
    return derivation if columns is summed else attempt(columns, _cancel)


def _by_calculus(derivation: Derivation) -> Derivation:
    if derivation.start.has(limit):
        return attempt(derivation, take_limit, recognise())
    if not derivation.start.has(sp.Derivative):
        return derivation
    basic = attempt(derivation, differentiate_in_time)
    basic = (
        attempt(in_basic_quantities(basic), differentiate_in_time) if basic is derivation else basic
    )
    if basic.last.has(sp.Derivative):
        basic = attempt(
            defined(basic), differentiate_by_interest, constants_outside, recognise(), _cancel
        )
    return derivation if basic.last.has(sp.Derivative) else basic


def _terms_in(expression: sp.Basic) -> set[sp.Symbol]:
    streams = (stream for one in expression.atoms(Benefit) for stream in one.payments())
    return {s for stream in streams for s in (stream.term + stream.defer).free_symbols}


def _as_curtate(part: Any) -> sp.Expr | None:
    if not isinstance(part, q.annuity_due) or part != q.annuity_due(part.status, part["n"], i=0):
        return None
    last = 0 if part["n"] is sp.oo else q.survival(part.status, part["n"])
    return 1 + q.curtate_expectation(part.status, part["n"]) - last


def by_fractional_ages(derivation: Derivation) -> Derivation:
    """Values between whole ages by those at whole ages, on the basis' assumption."""
    if not derivation.basis.mortality.fractional:
        return derivation
    whole = derivation.given_whole(ages_in(derivation.start) | _terms_in(derivation.start))
    summed = attempt(defined(whole), year_by_year)
    placed = attempt(summed, between_ages)
    if placed is summed:
        return derivation
    yearly = attempt(placed, within_each_year, recognise())
    if len({b.only.event for b in yearly.last.atoms(Benefit) if b.only}) > 1:
        yearly = attempt(yearly, through_annuities if derivation.start.has(i) else without_interest)
    if isinstance(derivation.start, q.expectation):
        yearly = attempt(yearly, _Replace(_as_curtate, Words("the first year counts in full")))
    return attempt(yearly, as_in_a_textbook)


def _of_lifetimes(derivation: Derivation) -> Derivation:
    if not derivation.start.has(q.OfLifetimes):
        return derivation
    linear = attempt(derivation, linearity, Definitions(only_compound=True), linearity)
    return attempt(defined(linear), term_by_term, recognise(), without_interest, _cancel)


def general_identity(derivation: Derivation) -> Derivation:
    """The first plan that applies; the last are in annuities, by recursion and by the force."""
    plans = (_by_calculus, by_fractional_ages, _of_lifetimes, _in_annuities, _recursion)
    for plan in (*plans, lambda start: attempt(start, definition, by_force)):
        if (longer := plan(derivation)) is not derivation:
            return longer
    return derivation


def _required(
    form: str, plan: Callable[[Derivation], Derivation]
) -> Callable[[Derivation], Derivation]:
    def planned(derivation: Derivation) -> Derivation:
        longer = plan(derivation)
        if longer is derivation:
            raise InputError(
                f"the method '{form}' finds nothing to do in {plain(derivation.start)}"
            )
        return longer

    return planned


_PLANS = {
    "annuities": _in_annuities,
    "insurances": _in_insurances,
    "premiums": _in_premiums,
    "commutation": _in_columns,
    "recursion": _recursion,
    "retrospective": _retrospective,
}
IDENTITIES = {form: _required(form, plan) for form, plan in _PLANS.items()}
