"""The oldest age that a group reaches: `size` independent lives, all aged x now."""

import sympy as sp

from ...errors import EvaluationError
from ..statuses import age_of, horizon
from .chances import death, density, integral_over_life, is_single
from .quantiles import time_to_level
from .quantity import REQUIRED, Quantity, Setting


class _OfGroup(Quantity):
    signature = {"size": REQUIRED}
    whole = ("size",)

    @property
    def age(self) -> sp.Expr:
        if not is_single(self.status):
            raise EvaluationError(f"{type(self).__name__} takes one age, not joint or last lives")
        return age_of(self.status)

    def moment_of_time(self, order: int, setting: Setting) -> sp.Expr:
        """E[T^order], where T is the time of the last death."""
        x, size, t = self.status, self["size"], setting.variable()
        if horizon(x) is sp.oo:
            # By the density, since the tail of 1 - q^size is a difference that cannot be bounded.
            body = t**order * size * death(x, t) ** (size - 1) * density(x, t)
        else:
            body = order * t ** (order - 1) * (1 - death(x, t) ** size)
        return integral_over_life(body, t, x, sp.S.Zero, sp.oo)


class limiting_age(_OfGroup):
    """Gumbel's limiting age: the least age ω that one of `size` lives is expected to pass.

    It solves size · l(ω)/l(x) = 1.
    """

    def definition(self, setting: Setting) -> sp.Expr:
        return self.age + time_to_level(self.status, 1 / self["size"], setting)


class oldest_below(_OfGroup):
    """The probability that all of `size` lives die by `age`: (1 - l(age)/l(x))^size."""

    signature = {"size": REQUIRED, "age": REQUIRED}

    def definition(self, setting: Setting) -> sp.Expr:
        time = self["age"] - self.age
        time = time if setting.domain.nonnegative(time) else sp.Max(time, 0)
        return death(self.status, time) ** self["size"]


class oldest_mean(_OfGroup):
    """The expected age at the last death among `size` lives. It is exact, not Gumbel's limit."""

    def definition(self, setting: Setting) -> sp.Expr:
        return self.age + self.moment_of_time(1, setting)


class oldest_deviation(_OfGroup):
    """The standard deviation of the age at the last death among `size` lives."""

    def definition(self, setting: Setting) -> sp.Expr:
        time = oldest_mean(self.status, self["size"]) - self.age
        return sp.sqrt(self.moment_of_time(2, setting) - time**2)
