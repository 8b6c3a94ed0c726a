"""A quantity that is a name for streams of payments, and the way back from streams to a name."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import sympy as sp

from ...algebra.domain import Domain
from ...algebra.functions import depends, linear_in, replace_free
from ...algebra.normal import normal
from ...algebra.tidy import simplest
from ...errors import SymbolicLifeError
from ..interest import discounted
from .chances import death, survival
from .payments import Payments
from .quantity import QUANTITIES, REQUIRED, Quantity, Setting

_FIELDS = {
    "n": "term",
    "defer": "defer",
    "m": "per_year",
    "i": "rate",
    "moment": "moment",
    "cause": "cause",
}
_MOMENTS = (Payments.year, Payments.time)


class Benefit(Quantity):
    """The expected present value of the streams that `payments` returns.

    A subclass gives a `signature`, a `notation` if it has one, and `payments`. It is then read,
    printed, valued, proved about and derived like the others.
    """

    def payments(self) -> Sequence[Payments]:
        raise NotImplementedError

    def stream(self, event: Any, **given: Any) -> Payments:
        """A stream on its status, with its `n`, `defer`, `m`, `moment`, `i` and `growth`.

        A benefit that takes no `i` is at no interest.
        """
        own = {_FIELDS[name]: value for name, value in self.arguments.items() if name in _FIELDS}
        stream = Payments(self.status, event, **{"rate": 0, **own, **given})
        growth = self.arguments.get("growth", 1)
        return (
            stream if growth == 1 else replace(stream, amount=stream.amount * growth**Payments.year)
        )

    @property
    def only(self) -> Payments | None:
        """Its stream, if it has just one."""
        first, *others = self.payments()
        return None if others else first

    def definition(self, setting: Setting) -> sp.Expr:
        if (only := self.only) is not None:
            return only.value(setting)
        return sp.Add(*(named([stream], setting) for stream in self.payments()))


def named(
    streams: Sequence[Payments], setting: Setting, first: Sequence[type[Quantity]] = ()
) -> sp.Expr:
    """The value of the streams by a name, of a kind in `first` if one fits; or else written out."""
    if (found := by_name(streams, setting.domain, first)) is not None:
        return found
    if len(streams) > 1:
        return sp.Add(*(named([stream], setting, first) for stream in streams))
    return streams[0].value(setting)


def parted(
    streams: Sequence[Payments],
    years: sp.Expr,
    valued: Callable[[Sequence[Payments]], sp.Expr],
) -> tuple[sp.Expr, sp.Expr, sp.Expr]:
    """The recursion: the value of the first years, a factor, and the value of what is then left.

    `valued` gives the expression for the value of streams. They must share a status and a rate.
    """
    early, factors, later = zip(*(stream.split(years) for stream in streams), strict=True)
    first = [valued([s]) if _outright(s) is None else _outright(s) for s in filter(None, early)]
    left = [_outright(stream) for stream in later]
    is_over = all(stream.term == 0 or stream.in_advance for stream in later) and None not in left
    return sp.Add(*first), factors[0], sp.Add(*left) if is_over else valued(later)


def _outright(stream: Payments) -> sp.Expr | None:
    """The value of a stream that makes at most one payment, within a year."""
    if stream.defer != 0 or not stream.is_linear:
        return None
    amount = stream.amount_at(sp.S.Zero) ** stream.moment
    if stream.term == 0:
        return amount if stream.event == "maturity" else sp.S.Zero
    if stream.term != 1 or stream.per_year != 1 or stream.event == "maturity":
        return None
    if stream.in_advance:
        return amount
    chance = survival if stream.event == "survival" else death
    return amount * discounted(sp.S.One, stream.rate, stream.moment) * chance(stream.status, 1)


def by_name(
    streams: Sequence[Payments], domain: Domain, first: Sequence[type[Quantity]] = ()
) -> sp.Expr | None:
    """A multiple of one benefit, or a level and a rising one together; None if none fits."""
    for candidate in _candidates(streams[0], domain, first):
        own = candidate.payments()
        if len(own) == len(streams):
            ratios = {_ratio(a, b, domain) for a, b in zip(streams, own, strict=True)}
            if len(ratios) == 1 and None not in ratios:
                return ratios.pop() * candidate
    stream, *others = streams
    for moment, rising in ((Payments.year, Payments.year + 1), (Payments.time, Payments.time)):
        line = None if others or stream.moment != 1 else linear_in(stream.amount, moment)
        if line is not None and not sp.Tuple(*line).has(*_MOMENTS):
            level = sp.expand_mul(stream.amount - line[0] * rising)
            if level != 0:
                parts = [by_name([replace(stream, amount=a)], domain, first) for a in (1, rising)]
                return None if None in parts else level * parts[0] + line[0] * parts[1]
    return None


def _candidates(
    stream: Payments, domain: Domain, first: Sequence[type[Quantity]]
) -> Iterator[Benefit]:
    given = {name: getattr(stream, field) for name, field in _FIELDS.items()}
    if depends(stream.amount, Payments.year):
        following = replace_free(stream.amount, {Payments.year: Payments.year + 1})
        growth = normal(following / stream.amount, domain.given(integers=[Payments.year]))
        given |= {} if growth.has(*_MOMENTS) else {"growth": simplest(growth, domain)}
    statuses = [s for s in (stream.status, stream.before, stream.after) if s is not None]
    kinds = (kind for kind in QUANTITIES.values() if issubclass(kind, Benefit))
    # insurance_continuous(x) comes before insurance(x, m=oo), which is the same.
    for kind in sorted(
        kinds, key=lambda k: (k not in first, stream.is_continuous and "m" in k.signature)
    ):
        needed = {name for name, default in kind.signature.items() if default is REQUIRED}
        if len(kind.lives) == len(statuses) and needed <= given.keys():
            try:
                candidate = kind(
                    *statuses, **{n: a for n, a in given.items() if n in kind.signature}
                )
                candidate.payments()
            except SymbolicLifeError:
                continue
            yield candidate


def _ratio(stream: Payments, other: Payments, domain: Domain) -> sp.Expr | None:
    """The constant by which one is a multiple of the other, if it is."""
    if stream.event == "maturity":
        stream, other = (replace(one, per_year=1) for one in (stream, other))
    if replace(stream, amount=1) != replace(other, amount=1):
        return None
    ratio = stream.amount / other.amount
    if ratio.has(*_MOMENTS):
        ratio = simplest(normal(ratio, domain.given(integers=[Payments.year])), domain)
    return None if ratio.has(*_MOMENTS) else ratio**stream.moment


def with_signs_of_quantities(domain: Domain, expression: sp.Basic) -> Domain:
    """The domain with the sign that each quantity has under any mortality."""
    facts = []
    for quantity in sorted(expression.atoms(Quantity), key=sp.default_sort_key):
        streams = quantity.payments() if isinstance(quantity, Benefit) else ()
        is_paid = streams and all(stream.is_never_negative(domain) for stream in streams)
        if is_paid or quantity.is_never_negative:
            is_positive = any(stream.is_positive(domain) for stream in streams)
            facts.append((sp.Gt if is_positive else sp.Ge)(quantity, 0, evaluate=False))
    return domain.given(*facts)
