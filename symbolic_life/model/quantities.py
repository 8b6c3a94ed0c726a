"""The quantities of life contingencies, each defined once in terms of survival and force.

`x` is an age or a status, `n` a term, `defer` a deferment, `m` the payments a year and `i` the
effective annual rate. Benefits are 1, and annuities pay 1 a year.
"""

import sympy as sp

from ..algebra.convergence import dies_away
from ..algebra.functions import plus
from ..algebra.limits import NoLimit, limit
from ..errors import EvaluationError
from .law import Law, WrittenLaw
from .mortality import Veiled
from .quantity import REQUIRED, Quantity, QuantityOfLives, Setting
from .statuses import Status, aged, horizon, joint, last, life, lives
from .symbols import discount, i

__all__ = [
    "annuity_continuous",
    "annuity_due",
    "annuity_immediate",
    "curtate_expectation",
    "death",
    "dies_first",
    "endowment",
    "equivalent_age",
    "expectation",
    "force",
    "insurance",
    "insurance_continuous",
    "order",
    "premium",
    "pure_endowment",
    "reserve",
    "survival",
    "survivors",
]

oo = sp.oo


def is_single(status: sp.Basic) -> bool:
    return not isinstance(status, joint | last)


class survivors(Quantity):
    """l_x. A law starts from l_0 = 1 unless it is written as l; a table keeps its own radix."""

    def definition(self, setting: Setting) -> sp.Expr:
        if isinstance(self.status, last):
            raise EvaluationError("a last-survivor status has no column of survivors")
        return self if is_single(self.status) else sp.Mul(*map(survivors, self.status.args))


class survival(Quantity):
    """tp_x: the probability that the status still holds after t years."""

    signature = {"t": REQUIRED}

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
        either = members[0]
        for member in members[1:]:
            either = sp.Add(*(p - p * member for p in sp.Add.make_args(either))) + member
        return either


def _lasting_share(single: life, setting: Setting) -> sp.Expr:
    """Survival for ever: not 0 under a force that dies away, such as exp(-x)."""
    law, t = single.mortality, setting.variable()
    law = law.law or law
    domain = setting.domain.given(*law.conditions)
    if not isinstance(law, Law) or dies_away(Veiled(law).survivors(t), t, sp.S.Zero, domain):
        return sp.S.Zero
    try:
        return limit(law.survival(single.age, t), t, oo, domain)
    except NoLimit:
        raise EvaluationError("the limit of survival under this law was not found") from None


class death(Quantity):
    """tq_x = 1 - tp_x."""

    signature = {"t": REQUIRED}

    def definition(self, setting: Setting) -> sp.Expr:
        return 1 - survival(self.status, self["t"])


class force(Quantity):
    """μ_x: the rate at which the status fails now, with all its lives alive."""

    def definition(self, setting: Setting) -> sp.Expr:
        if is_single(self.status):
            return self
        return (
            sp.Add(*map(force, self.status.args)) if isinstance(self.status, joint) else sp.S.Zero
        )


def density(status: sp.Basic, time: sp.Expr) -> sp.Expr:
    """The probability density of the time at which a status fails."""
    if all(map(is_single, status.args)) and not isinstance(status, last) or is_single(status):
        return survival(status, time) * force(aged(status, time))
    others = survival if isinstance(status, joint) else death
    members = status.args
    return sp.Add(
        *(
            density(member, time)
            * sp.Mul(*(others(o, time) for o in members[:k] + members[k + 1 :]))
            for k, member in enumerate(members)
        )
    )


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


class expectation(Quantity):
    """The complete expectation of life: ∫ tp_x dt over n years."""

    signature = {"n": oo}

    def definition(self, setting: Setting) -> sp.Expr:
        t = setting.variable()
        return integral_over_life(survival(self.status, t), t, self.status, sp.S.Zero, self["n"])


class curtate_expectation(Quantity):
    """The expected number of whole years lived: Σ tp_x for t = 1, ..., n."""

    signature = {"n": oo}
    whole = ("n",)

    def definition(self, setting: Setting) -> sp.Expr:
        t = setting.variable()
        return sp.Sum(survival(self.status, t), (t, 1, setting.floor(self["n"])))


class _Instalments(Quantity):
    signature = {"n": oo, "defer": 0, "m": 1, "i": i}
    whole = ("n", "defer", "m")

    def payments(self, index: sp.Symbol, first: int, final: sp.Expr) -> sp.Expr:
        time = self["defer"] + index / self["m"]
        payment = discount(self["i"]) ** time * survival(self.status, time)
        return sp.Sum(payment, (index, first, final)) / self["m"]

    def periods(self) -> sp.Expr:
        return oo if self["n"] is oo else self["n"] * self["m"]


class annuity_due(_Instalments):
    """ä_x: 1/m at the start of each m-th of a year that begins within the term, if alive."""

    def definition(self, setting: Setting) -> sp.Expr:
        return self.payments(setting.variable(), 0, setting.ceiling(self.periods()) - 1)


class annuity_immediate(_Instalments):
    """a_x: 1/m at the end of each m-th of a year that ends within the term, if alive."""

    def definition(self, setting: Setting) -> sp.Expr:
        return self.payments(setting.variable(), 1, setting.floor(self.periods()))


class annuity_continuous(Quantity):
    """ā_x = ∫ v^t tp_x dt, from the deferment on for n years."""

    signature = {"n": oo, "defer": 0, "i": i}

    def definition(self, setting: Setting) -> sp.Expr:
        t = setting.variable()
        payment = discount(self["i"]) ** t * survival(self.status, t)
        return integral_over_life(payment, t, self.status, self["defer"], self["n"])


class insurance(Quantity):
    """A_x: 1 at the end of the year of death, for a death within the term.

    Years run from the end of the deferment. `moment=2` gives the second moment.
    """

    signature = {"n": oo, "defer": 0, "moment": 1, "i": i}
    whole = ("n", "defer", "moment")

    def definition(self, setting: Setting) -> sp.Expr:
        t, x, n, start = setting.variable(), self.status, self["n"], self["defer"]
        year_end = t + 1 if setting.is_whole(n) else sp.Min(t + 1, n)
        dies = survival(x, start + t) - survival(x, start + year_end)
        benefit = discount(self["i"]) ** (self["moment"] * (start + t + 1))
        return sp.Sum(benefit * dies, (t, 0, setting.ceiling(n) - 1))


class insurance_continuous(Quantity):
    """Ā_x = ∫ v^t tp_x μ_{x+t} dt: 1 at the moment of death, for a death within the term."""

    signature = {"n": oo, "defer": 0, "moment": 1, "i": i}
    whole = ("moment",)

    def definition(self, setting: Setting) -> sp.Expr:
        x, n, start = self.status, self["n"], self["defer"]
        if not has_density(x):
            rate = (1 + self["i"]) ** self["moment"] - 1
            if rate == 0:
                return survival(x, start) - survival(x, plus(start, n))
            annuity = annuity_continuous(x, n, start, rate)
            ends = pure_endowment(x, start, rate) - pure_endowment(x, plus(start, n), rate)
            return ends - sp.log(1 + rate) * annuity
        t = setting.variable()
        claim = discount(self["i"]) ** (self["moment"] * t) * density(x, t)
        return integral_over_life(claim, t, x, start, n)


class pure_endowment(Quantity):
    """nE_x = v^n np_x."""

    signature = {"n": REQUIRED, "i": i}

    def definition(self, setting: Setting) -> sp.Expr:
        if self["n"] is oo:
            return sp.S.Zero
        return discount(self["i"]) ** self["n"] * survival(self.status, self["n"])


class endowment(Quantity):
    """A_{x:n}: 1 at the end of the year of death within n years, or at n on survival."""

    signature = {"n": REQUIRED, "i": i}
    whole = ("n",)

    def definition(self, setting: Setting) -> sp.Expr:
        x, n, rate = self.args
        return insurance(x, n, i=rate) + pure_endowment(x, n, rate)


def _benefit(status: Status, term: sp.Expr, rate: sp.Expr) -> sp.Expr:
    return insurance(status, i=rate) if term is oo else endowment(status, term, rate)


class premium(Quantity):
    """P_x: the net annual premium of a whole-life insurance, or of an endowment of n years."""

    signature = {"n": oo, "i": i}
    whole = ("n",)

    def definition(self, setting: Setting) -> sp.Expr:
        x, n, rate = self.args
        return _benefit(x, n, rate) / annuity_due(x, n, i=rate)

    def restrictions(self) -> list[sp.Basic]:
        return [*super().restrictions(), self["n"] > 0]


class reserve(Quantity):
    """tV_x: the net premium reserve at time t, before any premium then due, all lives alive."""

    signature = {"t": REQUIRED, "n": oo, "i": i}
    whole = ("t", "n")

    def definition(self, setting: Setting) -> sp.Expr:
        x, t, n, rate = self.args
        now, left = aged(x, t), plus(n, -t)
        if setting.is_whole(t):
            return _benefit(now, left, rate) - premium(x, n, rate) * annuity_due(now, left, i=rate)
        wait = sp.ceiling(t) - t
        covered = sp.Min(wait, left)
        later = sp.Max(plus(left, -wait), 0)
        this_year = discount(rate) ** wait * death(now, covered)
        future = insurance(now, later, wait, i=rate) + pure_endowment(now, left, rate)
        return this_year + future - premium(x, n, rate) * annuity_due(now, later, wait, i=rate)

    def restrictions(self) -> list[sp.Basic]:
        within = [self["n"] > 0, self["t"] <= self["n"]] if self["n"] is not oo else []
        return [*super().restrictions(), *within]


def _require_no_ties(statuses: tuple[sp.Basic, ...]) -> None:
    singles = (one for status in statuses for one in lives(status) if isinstance(one, life))
    for mortality in (one.mortality for one in singles if not one.mortality.has_density):
        if mortality.has(WrittenLaw):
            raise EvaluationError(
                "the order of deaths needs a law whose l is one smooth formula that falls to 0"
            )
        raise EvaluationError(
            "the order of deaths needs the fractional assumption udd on this table: under the "
            "others, all who reach its last age die at one instant"
        )


class dies_first(QuantityOfLives):
    """The probability that the first status named fails before all the others."""

    def definition(self, setting: Setting) -> sp.Expr:
        first, *others = self.args
        _require_no_ties(self.args)
        t = setting.variable()
        body = density(first, t) * sp.Mul(*(survival(other, t) for other in others))
        return integral_over_life(body, t, joint(*self.args), sp.S.Zero, oo)


class order(QuantityOfLives):
    """The probability that the statuses fail in the order named."""

    def definition(self, setting: Setting) -> sp.Expr:
        if len(self.args) < 3:
            return dies_first(*self.args)
        _require_no_ties(self.args)
        *earlier, pivot, final = self.args
        t = setting.variable()
        body = _in_order_by(earlier, t, setting) * density(pivot, t) * survival(final, t)
        return integral_over_life(body, t, joint(pivot, final), sp.S.Zero, oo)


def _in_order_by(statuses: list[sp.Basic], time: sp.Expr, setting: Setting) -> sp.Expr:
    """The probability that all these have failed by a time, and in this order."""
    if len(statuses) == 1:
        return death(statuses[0], time)
    s = setting.variable()
    body = _in_order_by(statuses[:-1], s, setting) * density(statuses[-1], s)
    return sp.Integral(body, (s, 0, time))


class equivalent_age(QuantityOfLives):
    """The age of the single life that survives as these lives do jointly, at every duration.

    Such an age exists under Gompertz's law. Under Makeham's, it is the age of as many lives of
    equal age. Where neither holds, the value is refused.
    """

    def definition(self, setting: Setting) -> sp.Expr:
        from .equivalence import solve_equivalent_age

        if self.has(last):
            raise EvaluationError("an equivalent age stands for joint lives, not a last survivor")
        singles = [one for status in self.args for one in lives(status)]
        if not all(isinstance(one, life) for one in singles):
            return self
        return solve_equivalent_age(singles, setting.domain)
