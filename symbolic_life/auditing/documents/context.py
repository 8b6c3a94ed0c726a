"""What is in force at a place in a document: definitions, figures, a law, and what was said."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import sympy as sp

from ...errors import SymbolicLifeError
from ...model.basis import Basis
from ...model.mortality.law import Law, WrittenLaw
from ...model.quantities import Quantity, death, force, survival, survivors
from ...reading.documents import words
from ...reading.documents.parts import MINOR, Heading, Place
from ...reading.documents.settings import Settings
from ...reading.formulas.scope import Scope

_X, _T = sp.symbols("x t")
_MOST_KEPT = 40


@dataclass(frozen=True)
class Datum:
    """A value that the text gives, as it was printed. Its passage may have given others."""

    value: sp.Expr
    printed: str
    passage: int
    is_sole: bool = True


@dataclass(frozen=True)
class LawGiven:
    """`kind` is the function by which it was given. With no `law`, it was not understood.

    It is not `is_sole` if its passage has given another, as for a second life.
    """

    law: Law | None
    kind: type
    place: Place
    passage: int
    is_sole: bool = True


@dataclass(frozen=True)
class InForce:
    """A passage runs from one heading of any kind, or one numbered problem, to the next.

    `earlier` is the scope before the latest definition replaced another. `defined` has the passage
    of each letter's definition. `own` are the quantities that the author gives another meaning.
    `mentioned` are the assumptions that the section has named so far, the latest first, and
    `has_assumed` says that the passage has made one in other words.
    """

    settings: Settings
    scope: Scope
    level: int = -1
    passage: int = 0
    headings: tuple[str, ...] = ()
    title: str = ""
    earlier: Scope | None = None
    defined: Mapping[str, int] = field(default_factory=dict)
    data: Mapping[sp.Expr, Datum] = field(default_factory=dict)
    law: LawGiven | None = None
    own: frozenset[type] = frozenset()
    conditions: tuple[tuple[sp.Basic, ...], ...] = ()
    mentioned: tuple[str, ...] = ()
    has_dependence: bool = False
    has_assumed: bool = False

    @property
    def bare_scope(self) -> Scope:
        """Without what the formulas of the text define."""
        return scope_of(self.settings)

    @property
    def is_exercise(self) -> bool:
        return words.is_exercise(" ".join((*self.headings, self.title)))

    def under(self, heading: Heading, passage: int) -> "InForce":
        if heading.level == MINOR and words.is_solution(heading.text):
            return self
        inner = replace(self, passage=passage, has_assumed=False).after(heading.text)
        if heading.level == MINOR:
            return replace(inner, title=heading.text)
        return replace(
            inner, level=heading.level, headings=(*self.headings, heading.text), title=""
        )

    def after(self, text: str) -> "InForce":
        mentioned = tuple(dict.fromkeys((*words.assumptions_in(text), *self.mentioned)))
        has_dependence = self.has_dependence or words.names_dependence(text)
        has_assumed = self.has_assumed or (
            words.is_assuming(text) and not words.assumptions_in(text)
        )
        return replace(
            self, mentioned=mentioned, has_dependence=has_dependence, has_assumed=has_assumed
        )

    def with_datum(self, name: sp.Expr, value: sp.Expr, printed: str) -> "InForce":
        kept = [entry for entry in self.data.items() if entry[0] != name][-_MOST_KEPT:]
        old = self.data.get(name)
        is_sole = old is None or old.passage != self.passage or (old.is_sole and old.value == value)
        return replace(
            self, data=dict([*kept, (name, Datum(value, printed, self.passage, is_sole))])
        )

    def with_law(self, law: Law | None, kind: type, place: Place) -> "InForce":
        old = self.law
        is_sole = old is None or old.passage != self.passage or (old.is_sole and old.law == law)
        is_general = law is not None and bool(law.free_symbols)
        return replace(self, law=LawGiven(law, kind, place, self.passage, is_sole or is_general))

    def is_settled(self, given: Datum | LawGiven) -> bool:
        """Whether a figure or a law is surely that of the case in hand."""
        return given.is_sole and given.passage == self.passage

    def with_scope(self, scope: Scope, letter: str) -> "InForce":
        known = len(self.bare_scope.definitions)
        kept = scope.definitions[:known] + scope.definitions[known:][-_MOST_KEPT:]
        return replace(
            self,
            scope=replace(scope, definitions=kept),
            earlier=self.scope if letter in self.defined else self.earlier,
            defined={**self.defined, letter: self.passage},
        )

    def lawful(self, basis: Basis) -> Basis | None:
        """The basis with the law that the text has given."""
        if self.law is None or self.law.law is None:
            return None
        return basis.changed(mortality=self.law.law)


def scope_of(settings: Settings) -> Scope:
    return replace(settings.scope.under(settings.basis), is_of_one_life=True)


def gives_a_law(left: sp.Expr, right: sp.Expr) -> bool:
    """Whether a basic function of mortality, at any age or time, is set to a closed formula."""
    if not isinstance(left, force | survivors | survival | death) or right.has(Quantity):
        return False
    is_timed = isinstance(left, survival | death)
    return bool(left["t"].free_symbols if is_timed else left.free_symbols)


def law_from(left: Quantity, right: sp.Expr) -> Law | None:
    """None unless it is given for every age, or is the same at all."""
    age, kind = left.status, "mu" if isinstance(left, force) else "l"
    if not isinstance(age, sp.Expr) or right.has(sp.Piecewise) or left != left.func(*_basic(left)):
        return None
    if isinstance(left, survival | death):
        time, right = left["t"], right if isinstance(left, survival) else 1 - right
        if not time.is_Symbol or not (age.is_Symbol or age == 0):
            return None
        formula = right.xreplace({age: sp.S.Zero, time: _X} if age.is_Symbol else {time: _X})
    elif age.is_Symbol:
        formula = right.xreplace({age: _X})
    else:
        formula = right.xreplace({_T: sp.S.Zero})
        if age != _X + _T or formula.xreplace({_X: age}) != right:
            return None
    try:
        return WrittenLaw(kind, formula)
    except SymbolicLifeError:
        return None


def _basic(quantity: Quantity) -> tuple[sp.Basic, ...]:
    """Its arguments without any cause."""
    return quantity.args[: 1 + isinstance(quantity, survival | death)]
