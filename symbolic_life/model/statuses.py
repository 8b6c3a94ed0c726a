"""Statuses: a life, joint lives, a last survivor, and any nesting of them."""

from collections.abc import Callable
from typing import Any

import sympy as sp

from ..algebra.functions import plus
from ..algebra.numbers import exact
from ..errors import EvaluationError, InputError
from ..hooks import shown
from .mortality.base import Mortality
from .mortality.decrements import ALL_CAUSES


class Status(sp.Basic):
    """Something that holds for a time and then fails. A bare age is a status too."""

    is_commutative = True

    def _sympystr(self, printer: Any) -> str:
        return f"{type(self).__name__}({', '.join(map(printer._print, self.args))})"

    def _latex(self, printer: Any) -> str:
        return str(shown("notation", self, printer))


class life(Status):
    """A life with a mortality of its own, `since` years after selection.

    On a select table, a life that is past the select period has been selected for ever.
    """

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


class select(Status):
    """[x]+k: a life selected at age x, k years on."""

    def __new__(cls, age: Any, years: Any = 0) -> Any:
        age, years = exact(age), exact(years)
        if isinstance(age, life):
            _require_known_selection(age.mortality)
            return aged(life(age.age, age.mortality), years)
        if not all(isinstance(part, sp.Expr) for part in (age, years)):
            raise InputError("select(x, k) takes one age and a number of years")
        return sp.Basic.__new__(cls, age, years)

    @property
    def age(self) -> sp.Expr:
        return self.args[0] + self.args[1]

    @property
    def since(self) -> sp.Expr:
        return self.args[1]

    def _sympystr(self, printer: Any) -> str:
        return f"select({', '.join(map(printer._print, self.args[: 1 + (self.since != 0)]))})"


class ultimate(Status):
    """A life aged x that is past the select period."""

    since = sp.oo

    def __new__(cls, age: Any) -> Any:
        age = exact(age)
        if isinstance(age, life):
            _require_known_selection(age.mortality)
            return life(age.age, age.mortality, sp.oo if age.mortality.is_select else 0)
        if not isinstance(age, sp.Expr):
            raise InputError("ultimate(x) takes one age")
        return sp.Basic.__new__(cls, age)

    @property
    def age(self) -> sp.Expr:
        return self.args[0]


class Kind(sp.AtomicExpr):
    """The name of a quantity or of a cause, as an argument."""

    is_commutative = True
    is_number = False

    def __new__(cls, name: Any) -> "Kind":
        if type(name) is cls:
            return name
        kind = sp.AtomicExpr.__new__(cls)
        kind.name = str(getattr(name, "__name__", name))
        return kind

    def __getnewargs__(self) -> tuple[str]:
        return (self.name,)

    def _hashable_content(self) -> tuple[str]:
        return (self.name,)

    def _sympystr(self, printer: Any) -> str:
        return str(self.name)


ANY_CAUSE = Kind(ALL_CAUSES)


class alone(Status):
    """A life on which only one of the basis' causes acts: that of the associated single rates."""

    def __new__(cls, x: Any = None, cause: Any = None) -> Any:
        if x is None or cause is None or isinstance(x := exact(x), _Group | alone):
            raise InputError("alone(x, cause=) takes one life and the name of a cause")
        if isinstance(x, life):
            return life(x.age, x.mortality.alone(str(cause)), x.since)
        return sp.Basic.__new__(cls, x, Kind(cause))

    @property
    def age(self) -> sp.Expr:
        return age_of(self.args[0])

    def _sympystr(self, printer: Any) -> str:
        return f"alone({printer._print(self.args[0])}, cause={self.args[1].name})"


def _require_known_selection(mortality: Mortality) -> None:
    if any(part.is_unspecified for part in mortality.parts) and not mortality.is_select:
        raise EvaluationError("only the basis' own unspecified table can have select lives")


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


def as_joint_lives(status: sp.Basic) -> list[tuple[int, sp.Basic]]:
    """Weights and joint statuses whose survival adds up to this one's: inclusion and exclusion."""
    if not isinstance(status, _Group):
        return [(1, status)]
    terms, *others = map(as_joint_lives, status.args)
    for member in others:
        both = [(a * b, joint(one, other)) for a, one in terms for b, other in member]
        terms = (
            both if isinstance(status, joint) else [*terms, *member, *((-a, s) for a, s in both)]
        )
    return terms


def age_of(single: Any) -> sp.Expr:
    return single.age if isinstance(single, Status) else single


def is_in_selection(single: Any) -> bool:
    """Whether the time since its selection matters to a life."""
    is_selected = isinstance(single, life) and single.mortality.is_select
    return isinstance(single, select) or (is_selected and single.since is not sp.oo)


def each_life(status: sp.Basic, change: Callable[[Any], sp.Basic]) -> sp.Basic:
    if isinstance(status, _Group):
        return status.func(*(each_life(member, change) for member in status.args))
    return change(status)


def aged(status: sp.Basic, years: sp.Expr) -> sp.Basic:
    """The status some years on, with all its lives still alive.

    A bare age stays one, and so on a select table must be given its mortality first.
    """

    def older(single: Any) -> sp.Basic:
        if isinstance(single, alone):
            return alone(older(single.args[0]), single.args[1])
        if isinstance(single, select):
            return select(single.args[0], single.since + years)
        if isinstance(single, ultimate):
            return ultimate(single.age + years)
        if not isinstance(single, life):
            return single + years
        since = plus(single.since, years) if single.mortality.is_select else 0
        return life(single.age + years, single.mortality, since)

    return each_life(status, older)


def with_mortality(status: sp.Basic, mortality: Mortality) -> sp.Basic:
    """The status with this mortality for each life that has none of its own."""

    def own(single: Any) -> sp.Basic:
        if isinstance(single, alone):
            return alone(own(single.args[0]), single.args[1])
        if not isinstance(single, select | ultimate):
            return single if isinstance(single, life) else life(single, mortality)
        _require_known_selection(mortality)
        return life(single.age, mortality, single.since if mortality.is_select else 0)

    return each_life(status, own)


def without_mortality(status: sp.Basic, mortality: Mortality) -> sp.Basic:
    """The reverse: each life of this mortality as an age, or as a select or an ultimate life."""

    def bare(single: Any) -> sp.Basic:
        causes = [c for c in mortality.causes if mortality.alone(c) in single.args[1:2]]
        if isinstance(single, life) and causes:
            return alone(bare(life(single.age, mortality, single.since)), causes[0])
        if not (isinstance(single, life) and single.mortality == mortality):
            return single
        if not mortality.is_select:
            return single.age
        is_ultimate = single.since is sp.oo
        return (
            ultimate(single.age) if is_ultimate else select(single.age - single.since, single.since)
        )

    return each_life(status, bare)


def horizon(status: sp.Basic) -> sp.Expr:
    """The time by which the status has certainly failed."""
    if isinstance(status, _Group):
        times = [horizon(member) for member in status.args]
        return sp.Min(*times) if isinstance(status, joint) else sp.Max(*times)
    return status.mortality.remaining(status.age) if isinstance(status, life) else sp.oo
