"""Survivors, survival and the force: what every other quantity is defined by."""

from typing import Any

import sympy as sp

from ...algebra.convergence import dies_away
from ...algebra.functions import plus
from ...algebra.limits import NoLimit, limit
from ...errors import EvaluationError
from ..mortality.base import Veiled
from ..mortality.decrements import Decrements, DecrementTable
from ..mortality.law import Law, WrittenLaw
from ..statuses import ANY_CAUSE, Kind, aged, alone, horizon, joint, last, life, lives
from .quantity import REQUIRED, Notation, Quantity, Setting

oo = sp.oo
MOST_MULTIPLIED_OUT = 4


def is_single(status: sp.Basic) -> bool:
    return not isinstance(status, joint | last)


class survivors(Quantity):
    """l_x. A law starts from l_0 = 1 unless it is written as l; a table keeps its own radix."""

    notation = Notation("l")
    is_column = is_never_negative = is_divisor = True
    rank = 2

    def definition(self, setting: Setting) -> sp.Expr:
        if isinstance(self.status, last):
            raise EvaluationError("a last-survivor status has no column of survivors")
        return self if is_single(self.status) else sp.Mul(*map(survivors, self.status.args))


class survival(Quantity):
    """tp_x: the probability that the status still holds after t years."""

    signature = {"t": REQUIRED}
    notation = Notation("p")
    is_never_negative = is_divisor = True
    rank = 1

    def definition(self, setting: Setting) -> sp.Expr:
        if self["t"] is oo and self.has(Law):
            if is_single(self.status):
                return _lasting_share(self.status, setting)
        elif self["t"] in (0, oo):
            return sp.S.One if self["t"] == 0 else sp.S.Zero
        if is_single(self.status):
            return self
        members = [survival(member, self["t"]) for member in self.status.args]
        if isinstance(self.status, joint):
            return sp.Mul(*members)
        return _at_least_one(members)


def _at_least_one(chances: list[sp.Expr]) -> sp.Expr:
    """Of independent events. A few are multiplied out, as books have them; n would take 2^n terms.

    1 - ∏(1 - p) would lose its digits, and its tail could not be bounded.
    """
    if len(chances) <= MOST_MULTIPLIED_OUT:
        either = chances[0]
        for chance in chances[1:]:
            either = sp.Add(*(p - p * chance for p in sp.Add.make_args(either))) + chance
        return either
    # An eighth at a time keeps both the size and the depth small.
    cut = len(chances) // 8 + 1
    none = sp.Mul(*(1 - chance for chance in chances[:cut]))
    return _at_least_one(chances[:cut]) + none * _at_least_one(chances[cut:])


def _lasting_share(single: life, setting: Setting) -> sp.Expr:
    """Survival for ever: not 0 under a force that dies away, such as exp(-x)."""
    law, t = single.mortality, setting.variable()
    if isinstance(law, Decrements):
        return sp.Mul(*(_lasting_share(life(single.age, m), setting) for m in law.members))
    law = law.law or law
    domain = setting.domain.given(*law.conditions)
    if not isinstance(law, Law) or dies_away(Veiled(law).survivors(t), t, sp.S.Zero, domain):
        return sp.S.Zero
    try:
        return limit(law.survival(single.age, t), t, oo, domain)
    except NoLimit:
        raise EvaluationError("the limit of survival under this law was not found") from None


class death(Quantity):
    """tq_x = 1 - tp_x. With `cause`, the chance of leaving by that cause while all of them act."""

    signature = {"t": REQUIRED, "cause": ANY_CAUSE}
    rarely_given = 1
    notation = Notation("q")
    is_never_negative = True
    rank = 3

    def definition(self, setting: Setting) -> sp.Expr:
        if self["cause"] != ANY_CAUSE:
            return failing(self.status, self["cause"], sp.S.Zero, self["t"], setting)
        return 1 - survival(self.status, self["t"])


class force(Quantity):
    """μ_x: the rate at which the status fails now, with all its lives alive; or by one `cause`."""

    signature = {"cause": ANY_CAUSE}
    rarely_given = 1
    notation = Notation("mu")
    is_never_negative = True
    rank = 4

    def definition(self, setting: Setting) -> sp.Expr:
        cause = self["cause"]
        if is_single(self.status):
            return self if cause == ANY_CAUSE else force(alone(self.status, cause))
        members = self.status.args if isinstance(self.status, joint) else ()
        return sp.Add(*(force(member, cause) for member in members))


def density(status: sp.Basic, time: sp.Expr, cause: Kind = ANY_CAUSE) -> sp.Expr:
    """The probability density of the time at which a status fails, by one cause or by any."""
    for single in lives(status) if cause != ANY_CAUSE else ():
        if isinstance(single, life) and isinstance(single.mortality, Decrements):
            single.mortality.require_no_tie(cause.name)
    if all(map(is_single, status.args)) and not isinstance(status, last) or is_single(status):
        return survival(status, time) * force(aged(status, time), cause)
    others = survival if isinstance(status, joint) else death
    members = status.args
    if len(members) > MOST_MULTIPLIED_OUT:  # by halves, or the size would grow as its square
        members = tuple(status.func(*members[k::2]) for k in (0, 1))
    return sp.Add(
        *(
            density(member, time, cause)
            * sp.Mul(*(others(o, time) for o in members[:k] + members[k + 1 :]))
            for k, member in enumerate(members)
        )
    )


def failing(status: Any, cause: Kind, start: sp.Expr, term: sp.Expr, setting: Setting) -> sp.Expr:
    """The chance of failing by one cause, within a term that begins at `start`."""
    if isinstance(status, life) and isinstance(table := status.mortality, DecrementTable):
        ages = (plus(status.age + start, time) for time in (sp.S.Zero, term))
        before, after = (table.leaving(cause.name, age) for age in ages)
        return (before - after) / survivors(status)
    if not is_single(status):
        require_no_ties((status,))
    t = setting.variable("sturwz")
    if start != 0:  # one of many periods, whose sum has a tail only if their limits are plain
        return sp.Integral(density(status, t, cause), (t, start, plus(start, term)))
    return integral_over_life(density(status, t, cause), t, status, start, term)


def has_density(status: sp.Basic) -> bool:
    return all(one.mortality.has_density for one in lives(status) if isinstance(one, life))


def integral_over_life(
    body: sp.Expr, time: sp.Symbol, status: sp.Basic, start: sp.Expr, term: sp.Expr
) -> sp.Expr:
    """The integral over a term, cut short where the status has certainly failed."""
    end = horizon(status)
    if end is oo:
        return sp.Integral(body, (time, start, plus(start, term)))
    lower = start if start == 0 else sp.Min(start, end)
    return sp.Integral(body, (time, lower, sp.Min(plus(start, term), end)))


def require_no_ties(statuses: tuple[sp.Basic, ...]) -> None:
    singles = [one for status in statuses for one in lives(status) if isinstance(one, life)]
    what = "the order of deaths" if singles[1:] else "a benefit that changes within the year"
    for mortality in (one.mortality for one in singles if not one.mortality.has_density):
        if mortality.has(WrittenLaw):
            raise EvaluationError(
                f"{what} needs a law whose l is one smooth formula that falls to 0"
            )
        raise EvaluationError(
            f"{what} needs the fractional assumption udd on this table: under the "
            "others, all who reach its last age die at one instant"
        )
