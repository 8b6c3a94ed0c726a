"""A stream of payments, of which every annuity, insurance, premium and reserve is made.

Its value, its moments, its recursion, its differential equation and its sign are stated here, once.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, fields, replace
from typing import Any, Literal

import sympy as sp

from ...algebra.convergence import dies_away
from ...algebra.domain import Domain
from ...algebra.functions import depends, plus, replace_free
from ...algebra.numbers import exact
from ...errors import EvaluationError, InputError
from ..interest import (
    Varying,
    certain_due,
    discount,
    discounted,
    force_of_interest,
    forward,
    i,
    rate_after,
    rate_of_discount,
)
from ..mortality.base import Veiled
from ..mortality.law import Law
from ..statuses import ANY_CAUSE, Kind, age_of, aged, last, life, lives
from .chances import (
    MOST_MULTIPLIED_OUT,
    death,
    density,
    failing,
    force,
    has_density,
    integral_over_life,
    is_single,
    require_no_ties,
    survival,
    survivors,
)
from .quantity import Setting

oo, _ZERO, _ONE = sp.oo, sp.S.Zero, sp.S.One

# Names that no user can write.
_YEAR, _TIME = sp.Symbol("years of cover"), sp.Symbol("time of cover")


@dataclass(frozen=True)
class Payments:
    """Payments that depend on a status, from `defer` years on and for `term` years.

    `event` is "survival" for an annuity, "failure" for an insurance, or "maturity" for one payment
    to a survivor at the end of the term. `per_year` counts the periods in a year, and is infinite
    for payment at once. An annuity pays a share of its yearly amount at the start of each period if
    `in_advance`, and otherwise at its end; an insurance pays at the end of the period of failure.

    `amount` is an expression in `Payments.year`, the whole years of cover that have passed, or in
    `Payments.time`, the exact time. It is taken at the start of the period. With `moment`, each
    discounted amount is raised to that power. A failure counts only while the status `before` still
    holds, or only once the status `after` has failed, or only by one `cause`.
    """

    year = _YEAR
    time = _TIME

    status: Any
    event: Literal["survival", "failure", "maturity"]
    amount: sp.Expr = _ONE
    per_year: sp.Expr = _ONE
    in_advance: bool = False
    defer: sp.Expr = _ZERO
    term: sp.Expr = oo
    rate: sp.Expr = i
    moment: sp.Expr = _ONE
    before: Any = None
    after: Any = None
    cause: Any = ANY_CAUSE

    def __post_init__(self) -> None:
        if self.event not in ("survival", "failure", "maturity"):
            raise InputError(f"an event is survival, failure or maturity, not {self.event!r}")
        object.__setattr__(self, "cause", Kind(self.cause))
        for name in (field.name for field in fields(self)):
            if type(value := getattr(self, name)) not in (str, bool) and value is not None:
                object.__setattr__(
                    self, name, value if isinstance(value, sp.Basic) else exact(value)
                )
        if self.per_year is oo or self.event != "survival":
            object.__setattr__(self, "in_advance", False)

    @property
    def is_level(self) -> bool:
        return not self.amount.has(_YEAR, _TIME)

    @property
    def is_continuous(self) -> bool:
        return self.per_year is oo

    @property
    def is_linear(self) -> bool:
        """Whether its value is linear in the survival of its status, and needs nothing else."""
        return self.before is None and self.after is None and self.cause == ANY_CAUSE

    @property
    def can_be_aged(self) -> bool:
        """Whether a status that still holds is as it was, only older. A last survivor is not."""
        holding = sp.Tuple(self.status, *filter(None, [self.before]))
        return self.after is None and not holding.has(last)

    @property
    def has_constant_rate(self) -> bool:
        return not isinstance(self.rate, Varying | forward)

    def is_never_negative(self, domain: Domain) -> bool:
        covered = domain.given(_TIME >= 0, _YEAR >= 0, _YEAR <= _TIME)
        return covered.given(self.term >= _TIME if self.term is not oo else True).nonnegative(
            self.amount
        )

    def is_positive(self, domain: Domain) -> bool:
        """Whether it is certain to pay something."""
        at_once = self.event == "survival" and (self.in_advance or self.is_continuous)
        is_due = at_once and self.defer == 0 and domain.positive(self.term)
        return is_due and self.is_never_negative(domain) and domain.positive(self.amount_at(_ZERO))

    def amount_at(self, time: sp.Expr, is_whole: bool = False) -> sp.Expr:
        """The amount so long after the cover began."""
        year = time if is_whole or time.is_Integer else sp.floor(time)
        return replace_free(self.amount, {_TIME: time, _YEAR: year})

    # The value.

    def value(self, setting: Setting, as_column: bool = False) -> sp.Expr:
        """The expected present value, in terms of survival and force.

        As a commutation column it is counted in survivors, and discounted to the age 0.
        """
        ages = [age_of(one) for one in lives(self.status)]
        origin = sp.Add(*ages) / len(ages) if as_column else _ZERO
        if as_column and not self.has_constant_rate:
            raise EvaluationError("a commutation column needs a constant rate of interest")

        def alive(time: sp.Expr) -> sp.Expr:
            return survivors(aged(self.status, time)) if as_column else survival(self.status, time)

        def worth(start: sp.Expr, paid: sp.Expr, is_whole: bool = False) -> sp.Expr:
            amount = self.amount_at(start, is_whole) ** self.moment
            return amount * discounted(origin + self.defer + paid, self.rate, self.moment)

        if self.event == "maturity":
            if self.term is oo:
                return self._for_ever(setting)
            return worth(self.term, self.term) * alive(self.defer + self.term)
        if self.is_continuous and self.event == "failure" and self.cause == ANY_CAUSE:
            if self.rate == 0 and self.is_level and self.is_linear and not has_density(self.status):
                fails = alive(self.defer) - alive(plus(self.defer, self.term))
                return self.amount**self.moment * fails
            if not has_density(self.status):
                return self._by_parts(setting)
            if self._has_a_long_density:
                with suppress(EvaluationError):
                    return self._by_parts(setting)
        t, m, start = setting.variable(), self.per_year, self.defer
        if self.is_continuous:
            chance = alive(t) if self.event == "survival" else self._density(t)
            return integral_over_life(
                worth(t - start, t - start) * chance, t, self.status, start, self.term
            )
        periods = oo if self.term is oo else self.term * m
        if self.event == "survival" and self.in_advance:
            paid = worth(t / m, t / m, m == 1) * alive(start + t / m)
            return sp.Sum(paid, (t, 0, setting.ceiling(periods) - 1)) / m
        if self.event == "survival":
            paid = worth((t - 1) / m, t / m, m == 1) * alive(start + t / m)
            return sp.Sum(paid, (t, 1, setting.floor(periods))) / m
        end = (t + 1) / m if setting.is_whole(periods) else sp.Min((t + 1) / m, self.term)
        if self.is_linear:
            fails = alive(start + t / m) - alive(start + end)
        elif self.before is None and self.after is None:
            fails = failing(self.status, self.cause, start + t / m, end - t / m, setting)
        else:
            s = setting.variable()
            fails = sp.Integral(self._density(s), (s, start + t / m, start + end))
        claim = worth(t / m, (t + 1) / m, m == 1) * fails
        return sp.Sum(claim, (t, 0, setting.ceiling(periods) - 1))

    def _for_ever(self, setting: Setting) -> sp.Expr:
        """The limit of a payment to survivors as it is put off: not 0 under every law."""
        own = (
            p for one in lives(self.status) if isinstance(one, life) for p in one.mortality.parts
        )
        laws = {
            law
            for law in (m.law or m for m in own)
            if isinstance(law, Law) and law.limiting_age is oo
        }
        is_plain = self.is_level and self.has_constant_rate
        if not laws or (is_plain and setting.domain.positive(self.rate)):
            return _ZERO
        if is_plain and self.rate == 0:
            return self.amount**self.moment * survival(self.status, oo)
        t = setting.variable()
        factor = discount(t, self.rate).worked_out() if self.rate != 0 else _ONE
        worth = (self.amount_at(t) * factor) ** self.moment
        for law in laws:
            domain = setting.domain.given(*law.conditions, self.rate > -1)
            if not dies_away(worth * Veiled(law).survivors(t), t, _ZERO, domain):
                raise EvaluationError(
                    "the limit of a payment that is put off for ever was not found"
                )
        return _ZERO

    @property
    def _has_a_long_density(self) -> bool:
        """That of the last of many lives is far dearer to evaluate than their survival."""
        singles = lives(self.status)
        is_many = isinstance(self.status, last) and len(singles) > MOST_MULTIPLIED_OUT
        is_known = all(isinstance(s, life) and not s.mortality.is_unspecified for s in singles)
        return is_many and is_known and self.is_level and self.is_linear and self.has_constant_rate

    def _density(self, time: sp.Expr) -> sp.Expr:
        """That of a failure which counts."""
        others = [(survival, self.before), (death, self.after)]
        given = [kind(status, time) for kind, status in others if status is not None]
        if given or (self.cause != ANY_CAUSE and not is_single(self.status)):
            require_no_ties((self.status, *(chance.status for chance in given)))
        return density(self.status, time, self.cause) * sp.Mul(*given)

    def _by_parts(self, setting: Setting) -> sp.Expr:
        """Where some lives end at one instant, the fall of survival stands in for the density."""
        if not self.is_linear or self.amount.has(_YEAR):
            require_no_ties((self.status,))
        amount, now = self.amount**self.moment, self.defer + _TIME
        if self.has_constant_rate:
            growth = amount.diff(_TIME) - self.moment * force_of_interest(self.rate) * amount
            change = growth * discounted(now, self.rate, self.moment)
        else:
            s = sp.Dummy("s")
            worth = (amount * discounted(now, self.rate, self.moment)).xreplace({_TIME: s})
            change = sp.Subs(sp.Derivative(worth, s), s, _TIME)
        annuity = replace(self, event="survival", amount=change, rate=_ZERO, moment=_ONE)
        ends = [
            replace(self, event="maturity", term=term).value(setting) for term in (0, self.term)
        ]
        return ends[0] - ends[1] + annuity.value(setting)

    # Moments.

    def present_value(self, ended: Callable[..., sp.Expr]) -> sp.Expr:
        """The random present value. `ended(status, m)` is a lifetime, in whole m-ths of a year."""
        if self.cause != ANY_CAUSE:
            raise InputError("a benefit by one cause is no function of the lifetime alone")
        rivals = (
            one for other in (self.before, self.after) if other is not None for one in lives(other)
        )
        if set(rivals) & set(lives(self.status)):
            raise InputError("equal ages are one lifetime: write two lives with ages of their own")
        m, wait, lived = self.per_year, self.defer, ended(self.status)

        def worth(start: sp.Expr, paid: sp.Expr) -> sp.Expr:
            return (self.amount_at(start) * discounted(wait + paid, self.rate)) ** self.moment

        if self.event == "maturity":
            return sp.Piecewise((worth(self.term, self.term), lived > wait + self.term), (0, True))
        period = _ZERO if self.is_continuous else 1 / m
        begun = lived - wait  # when the period of failure began
        if not self.is_continuous:
            begun = ended(self.status, m) if wait == 0 else sp.floor(m * begun) / m
        tests = [lived > wait] * (wait != 0)
        if self.event == "failure":
            tests += [lived <= wait + self.term] * (self.term is not oo)
            tests += [] if self.before is None else [lived < ended(self.before)]
            tests += [] if self.after is None else [lived > ended(self.after)]
            return sp.Piecewise((worth(begun, begun + period), sp.And(*tests)), (0, True))
        length = begun + period * int(self.in_advance)
        if self.term is not oo:
            whole = sp.ceiling if self.in_advance else sp.floor
            length = sp.Min(length, self.term if m is oo else whole(self.term * m) / m)
        s, late = sp.Dummy("s"), period * int(not self.in_advance)
        if self.is_level and self.has_constant_rate and self.moment == 1:
            paid = worth(_ZERO, late) * certain_due(length, m, self.rate)
        elif self.is_continuous:
            paid = sp.Integral(worth(s, s), (s, 0, length))
        else:
            paid = sp.Sum(worth(s / m, s / m + late), (s, 0, length * m - 1)) / m
        return sp.Piecewise((paid, sp.And(*tests)), (0, True))

    def squared(self) -> list[tuple[sp.Expr, "Payments"]]:
        """Weights and streams whose values add up to the mean square of the present value."""
        if self.event != "survival":
            return [(_ONE, replace(self, moment=2 * self.moment))]
        if not (self.amount == 1 and self.defer == 0 and self.per_year in (1, oo)):
            raise EvaluationError("the variance of this annuity is not known")
        if self.has_constant_rate and self.rate != 0 and (self.in_advance or self.is_continuous):
            doubled = replace(self, rate=(1 + self.rate) ** 2 - 1)
            weight = 2 / rate_of_discount(self.rate, self.per_year)
            return [(weight, self), (int(self.in_advance) - weight, doubled)]
        # Each payment is multiplied by itself, and twice by each that came before.
        s, first = sp.Dummy("s"), int(not self.in_advance)
        if self.is_continuous:
            so_far = (
                _TIME if self.rate == 0 else sp.Integral(discounted(s, self.rate), (s, 0, _TIME))
            )
            return [(sp.Integer(2), replace(self, amount=so_far))]
        earlier = sp.Sum(discounted(s + first, self.rate), (s, 0, _YEAR - 1))
        amount = 2 * (_YEAR if self.rate == 0 else earlier) + discounted(_YEAR + first, self.rate)
        return [(_ONE, replace(self, amount=amount))]

    # Time passes.

    def later(self, years: sp.Expr, is_whole: bool = True) -> "Payments":
        """What is left after so many years, valued then, with all the lives alive.

        The lives, their time since selection, the amount and the interest all move on together.
        The years lie within the deferment, or else end a period of a cover that is not deferred.
        """
        before = self.before and aged(self.before, years)
        moved = replace(
            self, status=aged(self.status, years), rate=rate_after(years, self.rate), before=before
        )
        if self.defer != 0:
            return replace(moved, defer=self.defer - years)
        year = _YEAR + years if is_whole else sp.floor(_TIME + years)
        amount = replace_free(self.amount, {_TIME: _TIME + years, _YEAR: year})
        return replace(moved, amount=amount, term=plus(self.term, -years))

    def split(self, years: sp.Expr) -> tuple["Payments | None", sp.Expr, "Payments"]:
        """(first, factor, later): the value is that of first, plus factor times that of later."""
        pays_early = self.defer == 0 and self.event != "maturity"
        holding = [survival(s, years) for s in (self.status, self.before) if s is not None]
        factor = discounted(years, self.rate, self.moment) * sp.Mul(*holding)
        return replace(self, term=years) if pays_early else None, factor, self.later(years)

    def may_split(self, years: sp.Expr, domain: Domain) -> bool:
        """Whether `split` is shown to hold for so many years."""
        if not (self.can_be_aged and domain.nonnegative(years)):
            return False
        if self.defer != 0:
            return domain.nonnegative(self.defer - years)
        has_periods = self.event != "maturity" and not self.is_continuous
        needs_whole = has_periods or depends(self.amount, _YEAR)
        return domain.nonnegative(plus(self.term, -years)) and (
            domain.integer(years) or not needs_whole
        )

    def remaining(self, time: sp.Expr, setting: Setting) -> list["Payments"]:
        """The streams that are left at any time within the term of a cover that is not deferred."""
        is_whole = setting.is_whole(time)
        later = self.later(time, is_whole)
        if self.event == "maturity" or self.is_continuous or setting.is_whole(time * self.per_year):
            return [later]
        if self.event == "survival" and not self.in_advance:
            raise EvaluationError("an annuity in arrear is valued only at the end of a period")
        begun, ended = (
            kind(time * self.per_year) / self.per_year for kind in (sp.floor, sp.ceiling)
        )
        amount = self.later(ended, is_whole=False).amount
        wait = ended - time
        rest = replace(
            later, amount=amount, defer=wait, term=_at_least_zero(plus(later.term, -wait))
        )
        if self.event == "survival":
            return [rest]
        # A failure before this period ends is still paid for at its end.
        claim = self.amount_at(begun) * discounted(wait, later.rate)
        within = sp.Min(wait, later.term)
        return [replace(later, amount=claim, per_year=_ONE, term=within, rate=_ZERO), rest]

    def slope(
        self, valued: Callable[["Payments"], sp.Expr], ageing: sp.Expr, lengthening: sp.Expr
    ) -> sp.Expr | None:
        """Thiele's equation: how fast the value changes as the ages and the term grow so fast.

        `valued` gives the expression for the value of a stream.
        """
        is_plain = self.is_level and self.defer == 0 and self.moment == 1 and self.is_linear
        if not (is_plain and self.can_be_aged and self.has_constant_rate):
            return None
        if not (self.is_continuous or self.event == "maturity"):
            return None
        value = valued(self)
        interest, end_moves = force_of_interest(self.rate), ageing + lengthening
        growth = ageing * (force(self.status) + interest) * value
        if self.event == "maturity":
            return growth - end_moves * (force(aged(self.status, self.term)) + interest) * value
        slope = growth - ageing * self._paid_at(_ZERO)
        if self.term is oo:
            return slope
        reaching = valued(replace(self, event="maturity", amount=_ONE, per_year=_ONE))
        return slope + end_moves * reaching * self._paid_at(self.term)

    def _paid_at(self, time: sp.Expr) -> sp.Expr:
        """The rate at which a continuous stream pays at a time, to a status that then holds."""
        return self.amount * (force(aged(self.status, time)) if self.event == "failure" else 1)


def _at_least_zero(years: sp.Expr) -> sp.Expr:
    return years if years is oo else sp.Max(years, 0)
