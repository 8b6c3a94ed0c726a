"""The order in which lives fail, and the age that stands for several."""

import sympy as sp

from ...errors import EvaluationError
from ..statuses import joint, last, life, lives
from .chances import death, density, integral_over_life, require_no_ties, survival
from .equivalence import solve_equivalent_age
from .quantity import QuantityOfLives, Setting

oo = sp.oo


class dies_first(QuantityOfLives):
    """The probability that the first status named fails before all the others."""

    is_never_negative = True

    @property
    def numbered(self) -> int:
        """How many of its lives carry a numeral."""
        return 1

    def definition(self, setting: Setting) -> sp.Expr:
        first, *others = self.args
        require_no_ties(self.args)
        t = setting.variable()
        body = density(first, t) * sp.Mul(*(survival(other, t) for other in others))
        return integral_over_life(body, t, joint(*self.args), sp.S.Zero, oo)


class order(QuantityOfLives):
    """The probability that the statuses fail in the order named."""

    is_never_negative = True

    @property
    def numbered(self) -> int:
        return max(1, len(self.args) - 1)

    def definition(self, setting: Setting) -> sp.Expr:
        if len(self.args) < 3:
            return dies_first(*self.args)
        require_no_ties(self.args)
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
        if self.has(last):
            raise EvaluationError("an equivalent age stands for joint lives, not a last survivor")
        singles = [one for status in self.args for one in lives(status)]
        if not all(isinstance(one, life) for one in singles):
            return self
        return solve_equivalent_age(singles, setting.domain)
