"""The median life, a stable population, and the irregularity of a table.

In a stable population mortality never changes, and each year's births are `growth` times those
of the year before. It is counted once a year, as Euler counts it: those born in that year are all
alive, and of those born t years before, the share tp_x. `x` is the age of entry, 0 for births.
"""

from typing import Any

import sympy as sp

from ...algebra.roots import FirstZero
from ..statuses import age_of, aged, each_life, life, lives, ultimate
from .chances import survival, survivors
from .quantiles import time_to_level
from .quantity import REQUIRED, Quantity, Setting

FOURTH_DIFFERENCE = {-2: 1, -1: -4, 0: 6, 1: -4, 2: 1}


class median_life(Quantity):
    """The median remaining life: the least t at which tp_x has fallen to 1/2."""

    def definition(self, setting: Setting) -> sp.Expr:
        return time_to_level(self.status, sp.S.Half, setting)


class stable_size(Quantity):
    """Σ tp_x/growth^t over t >= 0: the living of a stable population, for each yearly birth."""

    signature = {"growth": REQUIRED}

    def definition(self, setting: Setting) -> sp.Expr:
        t = setting.variable()
        return sp.Sum(survival(self.status, t) / self["growth"] ** t, (t, 0, sp.oo))


class stable_share(Quantity):
    """The share of a stable population that entered at x exactly t years ago."""

    signature = {"t": REQUIRED, "growth": REQUIRED}
    whole = ("t",)

    def definition(self, setting: Setting) -> sp.Expr:
        x, t, growth = self.args
        return survival(x, t) / growth**t / stable_size(x, growth)


class stable_deaths(Quantity):
    """Σ (tp_x - t+1p_x)/growth^t: a stable population's deaths in the coming year, per birth."""

    signature = {"growth": REQUIRED}

    def definition(self, setting: Setting) -> sp.Expr:
        x, t = self.status, setting.variable()
        return sp.Sum((survival(x, t) - survival(x, t + 1)) / self["growth"] ** t, (t, 0, sp.oo))


class growth_from_size(Quantity):
    """The one growth at which stable_size is `ratio`, the living over the births."""

    signature = {"ratio": REQUIRED}

    def definition(self, setting: Setting) -> sp.Expr:
        growth = setting.variable("nrwz")
        return FirstZero(stable_size(self.status, growth) - self["ratio"], growth, 0, sp.oo)

    def restrictions(self) -> list[Any]:
        return [*super().restrictions(), *_unless_false(self["ratio"] > 1)]


class growth_from_deaths(Quantity):
    """The one growth at which stable_deaths is `ratio`, the deaths over the births."""

    signature = {"ratio": REQUIRED}

    def definition(self, setting: Setting) -> sp.Expr:
        growth = setting.variable("nrwz")
        return FirstZero(stable_deaths(self.status, growth) - self["ratio"], growth, 0, sp.oo)


class irregularity(Quantity):
    """l_x less the cubic through its four nearest neighbours: a sixth of the fourth difference."""

    def definition(self, setting: Setting) -> sp.Expr:
        status = each_life(self.status, lambda one: ultimate(one) if _is_selected(one) else one)
        terms = (w * survivors(aged(status, k)) for k, w in FOURTH_DIFFERENCE.items())
        return sp.Add(*terms) / FOURTH_DIFFERENCE[0]

    def restrictions(self) -> list[Any]:
        return [
            *super().restrictions(),
            *(c for one in lives(self.status) for c in _unless_false(age_of(one) >= 2)),
        ]


def _is_selected(single: Any) -> bool:
    return isinstance(single, life) and single.mortality.is_select


def _unless_false(condition: Any) -> list[Any]:
    """A number that breaks the condition is refused by the evaluator, which knows the cause."""
    return [] if condition is sp.false else [condition]
