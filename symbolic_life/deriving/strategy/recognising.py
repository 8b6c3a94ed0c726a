"""Rules that need no law: they move a sum on by a year, or know it as a standard quantity."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import sympy as sp

from ...algebra.domain import Domain
from ...algebra.functions import depends, peel, replace_free
from ...algebra.normal import normal
from ...algebra.tidy import simplest, tidy
from ...model import quantities as q
from ...model.interest import discount, i, v
from ...model.quantities import Payments, Quantity, Setting, by_name, parted
from ...model.statuses import aged
from ...proving.steps import Context, Rewrite, Words
from ..rules.walking import rewrite_parts
from .interest import as_powers_of_v


def streams_of(total: Any, setting: Setting) -> list[Payments]:
    """Each way to read a sum or an integral as one stream of payments."""
    if not isinstance(total, sp.Sum | sp.Integral):
        return []
    body, t, lower, upper = peel(total)
    alive = [s for s in body.atoms(q.survival) if depends(s, t)]
    slopes = {s["t"].diff(t) for s in alive}
    if len({s.status for s in alive}) != 1 or len(slopes) != 1 or depends(sp.Tuple(*slopes), t):
        return []
    step, is_sum = slopes.pop(), isinstance(total, sp.Sum)
    rate = _rate_in(body.as_independent(Quantity, as_Add=False)[0], t, step, setting.domain)
    if rate is None or not (step == 1 or is_sum and setting.domain.integer(1 / step)):
        return []
    term = sp.oo if upper is sp.oo else sp.expand_mul((upper + int(is_sum) - lower) * step)
    m = 1 / step if is_sum else sp.oo
    shapes: list[Any] = [("survival", True, 0), ("failure", False, 0)]
    shapes += [("survival", False, step)] * is_sum
    times = sorted({s["t"].xreplace({t: lower}) for s in alive}, key=sp.default_sort_key)
    levels = [
        Payments(alive[0].status, event, 1, m, in_advance, time - wait, term, rate)
        for time in times
        for event, in_advance, wait in shapes
        if setting.domain.nonnegative(time - wait)
    ]
    streams = list(filter(None, (_with_amount(level, total, setting) for level in levels)))
    if rate + 1 == (1 + i) ** 2:  # a second moment would square any other amount too
        is_moment = [s.event == "failure" and s.amount == 1 for s in streams]
        pairs = zip(streams, is_moment, strict=True)
        streams = [replace(s, rate=i, moment=sp.Integer(2)) if is_one else s for s, is_one in pairs]
    return sorted(streams, key=lambda stream: stream.defer != 0)


def _rate_in(weight: sp.Expr, t: sp.Symbol, step: sp.Expr, domain: Domain) -> sp.Expr | None:
    """The rate at which the weight is discounted, if one unit of t is `step` years."""
    if varying := {factor.args[1] for factor in weight.atoms(discount)}:
        return varying.pop() if len(varying) == 1 else None
    falling = sp.Mul(*(f for f in sp.Mul.make_args(weight) if not f.is_polynomial(t)))
    growth = tidy(falling / replace_free(falling, {t: t + 1 / step}), domain)
    return None if depends(growth, t) else growth.xreplace({v: 1 / (1 + i)}) - 1


def _with_amount(level: Payments, total: sp.Expr, setting: Setting) -> Payments | None:
    """The stream with the amounts that make the sum or integral its value, if there are any."""
    factor, meaning = level.value(setting).as_independent(total.func, as_Add=False)
    if meaning.func != total.func:
        return None
    body, t, lower, _ = peel(total)
    other, index, start, _ = peel(meaning)
    other = tidy(replace_free(other, {index: t - lower + start}), setting.domain)
    ratio = normal(body / factor / as_powers_of_v(other), setting.domain)
    if ratio.has(Quantity, discount):
        return None
    passed = Payments.year if level.per_year == 1 else Payments.time
    periods = passed if level.is_continuous else passed * level.per_year
    return replace(
        level, amount=simplest(replace_free(ratio, {t: lower + periods}), setting.domain)
    )


@dataclass(frozen=True)
class recognise:
    """Write each sum or integral as the quantity that it defines, trying `first` before others."""

    first: tuple[type[Quantity], ...] = ()
    name = "recognise"

    def apply(self, expression: Any, context: Context) -> Rewrite | None:
        def known(part: Any, domain: Domain) -> sp.Expr | None:
            streams = streams_of(part, context.setting(expression, domain))
            names = [found for s in streams if (found := by_name([s], domain, self.first))]
            return min(names, key=lambda found: not found.has(*self.first), default=None)

        result = rewrite_parts(expression, context.domain, known)
        return Rewrite(result, Words("by definition, read backwards"))


@dataclass(frozen=True)
class _AfterOneYear:
    """The first year apart, and the rest as the value a year on, for those who survive it."""

    name = "recursion"

    def apply(self, expression: Any, context: Context) -> Rewrite | None:
        conditions = []

        def split(part: Any, domain: Domain) -> sp.Expr | None:
            def written_out(streams: Sequence[Payments]) -> sp.Expr:
                value = streams[0].value(context.setting(expression, domain))
                return as_powers_of_v(tidy(value, domain))

            for stream in streams_of(part, context.setting(expression, domain)):
                length = stream.term if stream.defer == 0 else stream.defer
                needed = [] if length is sp.oo else [length >= 1]
                if sp.false not in needed and stream.may_split(sp.S.One, domain.given(*needed)):
                    conditions.extend(needed)
                    first_year, factor, later = parted([stream], sp.S.One, written_out)
                    return first_year + factor * later
            return None

        result = rewrite_parts(expression, context.domain, split)
        reason = Words("splitting off the first year, with the product rule for survival")
        return Rewrite(result, reason, conditions=tuple(c for c in conditions if c.free_symbols))


@dataclass(frozen=True)
class _InColumns:
    """Write each sum over years with the commutation columns."""

    name = "commutation"

    def apply(self, expression: Any, context: Context) -> Rewrite | None:
        def columns(part: Any, domain: Domain) -> sp.Expr | None:
            if isinstance(part, q.survival):
                later = q.commutation_D(aged(part.status, part["t"]))
                return later / q.commutation_D(part.status) / v ** part["t"]
            if isinstance(part, sp.Integral):
                return part
            if not isinstance(part, sp.Sum):
                return None
            streams = streams_of(part, context.setting(expression, domain))
            return next(filter(None, map(by_columns, streams)), part)

        result = tidy(rewrite_parts(expression, context.domain, columns), context.domain)
        return Rewrite(result, Words("multiplying above and below by the discounted survivors"))


def by_columns(stream: Payments) -> sp.Expr | None:
    step = stream.amount.diff(Payments.year)
    if stream.per_year != 1 or not stream.has_constant_rate or depends(step, Payments.year):
        return None
    is_annuity = stream.event == "survival"
    summed = q.commutation_N if is_annuity else q.commutation_M
    twice_summed = q.commutation_S if is_annuity else q.commutation_R
    first = stream.defer + int(is_annuity and not stream.in_advance)

    def from_year(years: sp.Expr) -> sp.Expr:
        if years is sp.oo:
            return sp.S.Zero
        status, before = aged(stream.status, first + years), stream.amount_at(years - 1, True)
        return before * summed(status, stream.rate) + step * twice_summed(status, stream.rate)

    columns = from_year(sp.S.Zero) - from_year(stream.term)
    return columns / q.commutation_D(stream.status, stream.rate)


after_one_year = _AfterOneYear()
in_columns = _InColumns()
