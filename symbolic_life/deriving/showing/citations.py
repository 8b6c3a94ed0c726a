"""The standard identities of a course, each as what it makes of one quantity.

Each is computed from the quantity's payments, and can itself be shown from the definitions.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import sympy as sp

from ...algebra.functions import plus
from ...model import quantities as q
from ...model.interest import nominal_interest, rate_of_discount
from ...model.quantities import Benefit, Payments, Setting, named, parted
from ...model.statuses import age_of, aged, lives, with_mortality
from ...proving.steps import Context, Words
from ..rules.fractional import ASSUMPTIONS
from ..rules.recursions import a_year_later, by_annuities
from ..strategy.recognising import by_columns

Citation = tuple[str, sp.Expr | None]
"""The name of an identity, and the equal expression if it applies."""
ANY_RANK = 4
oo = sp.oo
_SUMMED = {
    q.commutation_N: q.commutation_D,
    q.commutation_S: q.commutation_N,
    q.commutation_M: q.commutation_C,
    q.commutation_R: q.commutation_M,
}


def rank(reason: Words) -> int:
    """An identity is shown by those of lower rank, so that no proof goes round in a circle."""
    words = reason.template
    return 3 if "reserve" in words else 2 if "premium" in words or "uniform" in words else 1


def citations(
    part: Any, context: Context, setting: Setting, times: list[sp.Expr]
) -> Iterator[Citation]:
    """`times` are those at which a term may be parted."""
    domain = setting.domain
    if isinstance(part, q.Contract):
        name = "premium" if isinstance(part, q.premium) else "reserve"
        yield f"the {name} in terms of annuities", by_annuities(part, domain)
        if isinstance(part, q.reserve):
            yield "the recursion for reserves", a_year_later(part, setting)
    if type(part) in _SUMMED:
        later = part.func(aged(part.status, sp.S.One), part["i"])
        yield "the recursion for a commutation column", _SUMMED[type(part)](*part.args) + later
    if not isinstance(part, Benefit):
        return
    streams, stream = part.payments(), part.only
    valued = partial(named, setting=setting, first=[type(part)])
    if any(one.event == "failure" for one in streams):
        yield "the relation between insurance and annuity", by_annuities(part, domain)
    for years in times:
        if years == 0 or not all(one.may_split(years, domain) for one in streams):
            continue
        early, factor, later = parted(streams, years, valued)
        first = streams[0]
        if first.is_linear and first.moment == 1 and "i" in part.signature and years != 1:
            factor = q.pure_endowment(first.status, years, first.rate)
        is_deferred = first.defer != 0
        name = "the recursion" if years == 1 else "deferment" if is_deferred else "parting the term"
        yield name, early + factor * later
        if stream and stream.is_level and stream.event != "maturity" and not is_deferred:
            rest = replace(stream, defer=years, term=plus(stream.term, -years))
            yield "parting the term", early + valued([rest])
    if stream is not None and stream.is_linear and stream.has_constant_rate:
        yield from _of_one_stream(stream, valued, setting)
        yield "the commutation columns", by_columns(stream) if _is_whole(stream, setting) else None
        yield from _between_ages(stream, valued, context, setting)
    if len(streams) == 2 and all(
        one.has_constant_rate and one.per_year in (1, oo) for one in streams
    ):
        columns = [by_columns(one) for one in streams if one.event == "failure"]
        if None not in columns and _is_whole(streams[0], setting):
            yield "the commutation columns", sp.Add(*columns) + _as_columns(streams[1])


def _is_whole(stream: Payments, setting: Setting) -> bool:
    return stream.event != "maturity" and setting.is_whole(stream.term) and stream.moment == 1


def _as_columns(stream: Payments) -> sp.Expr:
    ends = (aged(stream.status, stream.term), stream.status)
    return q.commutation_D(ends[0], stream.rate) / q.commutation_D(ends[1], stream.rate)


def _reaching(stream: Payments, years: sp.Expr) -> sp.Expr:
    return (
        sp.S.Zero
        if years is oo
        else sp.S.One
        if years == 0
        else q.pure_endowment(stream.status, years, stream.rate)
    )


def _of_one_stream(stream: Payments, valued: Any, setting: Setting) -> Iterator[Citation]:
    if stream.event == "maturity":
        yield "the commutation columns", _as_columns(stream) if stream.moment == 1 else None
        return
    if (
        stream.defer != 0
        and stream.is_level
        and (stream.is_continuous or setting.is_whole(stream.defer))
    ):
        spans = (plus(stream.defer, stream.term), stream.defer)
        whole, early = (valued([replace(stream, defer=0, term=span)]) for span in spans)
        yield "parting the term", whole - early
    if (
        not (stream.is_level and stream.moment == 1 and setting.is_whole(stream.term))
        or stream.is_continuous
    ):
        return
    if stream.event == "survival":
        ends = _reaching(stream, stream.defer) - _reaching(stream, plus(stream.defer, stream.term))
        other = valued([replace(stream, in_advance=not stream.in_advance)])
        shift = stream.amount * ends / stream.per_year
        yield "annuities in advance and in arrear", other + (shift if stream.in_advance else -shift)
        if stream.per_year == 1 and not stream.in_advance and stream.term is not oo:
            longer = replace(stream, in_advance=True, term=stream.term + 1)
            first = stream.amount * _reaching(stream, stream.defer)
            yield "annuities in advance and in arrear", valued([longer]) - first


def _between_ages(
    stream: Payments, valued: Any, context: Context, setting: Setting
) -> Iterator[Citation]:
    """Under uniform deaths, a value on one life by the yearly one."""
    single, *others = lives(with_mortality(stream.status, context.basis.mortality))
    times = (age_of(single), stream.defer, stream.term)
    is_uniform = single.mortality.fractional == "udd" and not (others or single.mortality.causes)
    if not (is_uniform and all(map(setting.is_whole, times))) or stream.per_year == 1:
        return
    if stream.event == "maturity" or stream.amount.has(Payments.time) or stream.rate == 0:
        return
    rate, m, name = (1 + stream.rate) ** stream.moment - 1, stream.per_year, ASSUMPTIONS["udd"]
    rate = stream.rate if stream.moment == 1 else rate
    up, down = nominal_interest(m, rate), rate_of_discount(rate, m)
    if stream.event == "failure":
        yield name, rate / up * valued([replace(stream, per_year=1)])
    elif stream.is_level and (stream.in_advance or stream.is_continuous):
        ends = _reaching(stream, stream.defer) - _reaching(stream, plus(stream.defer, stream.term))
        yearly = valued([replace(stream, per_year=1, in_advance=True)])
        alpha, beta = rate * rate_of_discount(rate) / (up * down), (rate - up) / (up * down)
        yield name, alpha * yearly - beta * stream.amount * ends
