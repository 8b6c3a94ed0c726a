"""Statuses: a life, joint lives, a last survivor, and any nesting of them."""

from collections.abc import Callable
from typing import Any

import sympy as sp

from ..errors import InputError
from .mortality import Mortality
from .symbols import exact

__all__ = ["joint", "last", "life"]


class Status(sp.Basic):
    """Something that holds for a time and then fails. A bare age is a status too."""

    is_commutative = True

    def _sympystr(self, printer: Any) -> str:
        return f"{type(self).__name__}({', '.join(map(printer._print, self.args))})"

    def _latex(self, printer: Any) -> str:
        from .notation import status_latex

        return status_latex(self, printer)


class life(Status):
    """A life with a mortality of its own, `since` years after selection."""

    def __new__(cls, age: Any, mortality: Mortality, since: Any = 0) -> "life":
        if not isinstance(mortality, Mortality):
            raise InputError("life(age, mortality) needs a law or a life table after the age")
        if isinstance(age, Status):
            raise InputError("life(age, mortality) takes one age, not a status")
        return sp.Basic.__new__(cls, exact(age), mortality, exact(since))

    @property
    def age(self) -> sp.Expr:
        return self.args[0]

    @property
    def mortality(self) -> Mortality:
        return self.args[1]

    @property
    def since(self) -> sp.Expr:
        return self.args[2]

    def _sympystr(self, printer: Any) -> str:
        shown = self.args if self.since != 0 else self.args[:2]
        return f"life({', '.join(map(printer._print, shown))})"


class _Group(Status):
    def __new__(cls, *members: Any) -> Any:
        if not members:
            raise InputError(f"{cls.__name__}(...) needs at least one life")
        flat: list[sp.Basic] = []
        for member in map(exact, members):
            flat += member.args if type(member) is cls else [member]
        return flat[0] if len(flat) == 1 else sp.Basic.__new__(cls, *flat)


class joint(_Group):
    """Holds until the first death among independent lives."""


class last(_Group):
    """Holds until the last death among independent lives."""


def lives(status: sp.Basic) -> list[Any]:
    """Each single life of a status, as an age or a `life`."""
    if isinstance(status, _Group):
        return [single for member in status.args for single in lives(member)]
    return [status]


def age_of(single: Any) -> sp.Expr:
    return single.age if isinstance(single, life) else single


def each_life(status: sp.Basic, change: Callable[[Any], sp.Basic]) -> sp.Basic:
    if isinstance(status, _Group):
        return status.func(*(each_life(member, change) for member in status.args))
    return change(status)


def aged(status: sp.Basic, years: sp.Expr) -> sp.Basic:
    """The status some years on, with all its lives still alive."""

    def older(single: Any) -> sp.Basic:
        if not isinstance(single, life):
            return single + years
        since = single.since + years if single.mortality.is_select else 0
        return life(single.age + years, single.mortality, since)

    return each_life(status, older)


def with_mortality(status: sp.Basic, mortality: Mortality) -> sp.Basic:
    return each_life(status, lambda one: one if isinstance(one, life) else life(one, mortality))


def horizon(status: sp.Basic) -> sp.Expr:
    """The time by which the status has certainly failed."""
    if isinstance(status, _Group):
        times = [horizon(member) for member in status.args]
        return sp.Min(*times) if isinstance(status, joint) else sp.Max(*times)
    return status.mortality.remaining(status.age) if isinstance(status, life) else sp.oo
