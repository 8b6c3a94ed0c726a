"""Declared symbols, and an author's own notation."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import lru_cache

import sympy as sp

from ...model.basis import Basis
from ...model.interest import INTEREST_SYMBOLS, Varying, ordinary
from ...model.mortality.base import Mortality, Unspecified
from .building import note_again, noting_domain, substituted
from .nodes import Node, Row, unwrapped

_SLOTS = ("before_below", "before_above", "below", "above")


@dataclass(frozen=True)
class Glyph:
    """A letter with its accent and its four scripts, as in ₙä^(m)ₓ. An absent script is empty."""

    letter: str
    accent: str = ""
    before_below: Row = ()
    before_above: Row = ()
    below: Row = ()
    above: Row = ()
    position: int = field(default=0, compare=False)

    @property
    def name(self) -> str | None:
        """Its name as a plain symbol, such as `x_1` or `omega_bar`, if it can be one."""
        if (
            self.before_below
            or self.before_above
            or any(n.kind not in ("digit", "letter") for n in self.below)
        ):
            return None
        primes = "'" * len(self.above) if all(node.is_mark("'") for node in self.above) else ""
        parts = (self.letter, self.accent, "".join(node.text for node in self.below))
        return "_".join(part for part in parts if part) + primes


def glyph_of_name(name: str) -> Glyph:
    """`a_0` in plain text is the same thing as `a_0` in LaTeX."""
    letter, _, below = name.partition("_")
    if below in ("bar", "tilde", "hat", "dot", "ddot"):
        return Glyph(letter, below)
    if "_" in below or "'" in name:
        return Glyph(name)
    return Glyph(letter, below=tuple(Node("digit" if c.isdigit() else "letter", c) for c in below))


@dataclass(frozen=True, eq=False)
class Definition:
    """A glyph whose parameter letters stand for anything, with what it means."""

    pattern: Glyph
    parameters: dict[str, sp.Symbol]
    arguments: tuple[sp.Symbol, ...]
    meaning: sp.Expr
    is_prefix: bool = False
    is_literal: bool = False
    """Whether the meaning was given as a plain number, and not worked out."""

    def match(self, glyph: Glyph) -> dict[str, Row] | None:
        """The row that each parameter in a script stands for. A free superscript is a power."""
        if (glyph.letter, glyph.accent) != (self.pattern.letter, self.pattern.accent):
            return None
        bound: dict[str, Row] | None = {}
        for slot in _SLOTS:
            pattern, row = getattr(self.pattern, slot), getattr(glyph, slot)
            if bound is not None and (pattern or slot != "above"):
                bound = next(self._bindings(unwrapped(pattern), unwrapped(row), bound), None)
        return bound

    def _is_parameter(self, node: Node) -> bool:
        return node.kind == "letter" and node.text in self.parameters

    def _bindings(self, pattern: Row, row: Row, bound: dict[str, Row]) -> Iterator[dict[str, Row]]:
        if not pattern or not row:
            yield from [bound] if not pattern and not row else []
            return
        head, rest = pattern[0], pattern[1:]
        if not self._is_parameter(head):
            if (head.kind, head.text, len(head.rows)) == (
                row[0].kind,
                row[0].text,
                len(row[0].rows),
            ):
                inner: dict[str, Row] | None = bound
                for own, other in zip(head.rows, row[0].rows, strict=True):
                    inner = None if inner is None else next(self._bindings(own, other, inner), None)
                yield from self._bindings(rest, row[1:], inner) if inner is not None else []
            return
        for length in range(1, len(row) + 1):
            taken = row[:length]
            if _can_stand_alone(taken) and bound.get(head.text, taken) == taken:
                if rest and self._is_parameter(rest[0]) and (length > 1 or len(row) > len(pattern)):
                    return  # letters side by side, as in P_ab, take one letter each
                yield from self._bindings(rest, row[length:], {**bound, head.text: taken})

    def at(self, scripts: dict[str, sp.Expr], arguments: list[sp.Expr]) -> sp.Expr:
        values = {self.parameters[letter]: value for letter, value in scripts.items()}
        pairs = (*values.items(), *zip(self.arguments, arguments, strict=True))
        instance, operations = _instance(self.meaning, pairs)
        note_again(operations)
        return instance

    @property
    def literals(self) -> int:
        """How particular the pattern is: V_0 comes before V_t, and P_abc before P_ab."""
        return sum(
            2 - self._is_parameter(node) for slot in _SLOTS for node in getattr(self.pattern, slot)
        )


@lru_cache(maxsize=4096)
def _instance(
    meaning: sp.Expr, values: tuple[tuple[sp.Symbol, sp.Expr], ...]
) -> tuple[sp.Expr, list[sp.Expr]]:
    with noting_domain() as operations:
        return substituted(meaning, dict(values)), operations


def _can_stand_alone(row: Row) -> bool:
    is_angle = any(node.is_mark(":", "|", ",") or node.text in ("bar", "angl") for node in row)
    is_lives = len(row) > 1 and all(node.text in tuple("xyz") for node in row)
    is_select = row[0].kind == "bracket" and row[0].text == "["
    return not (is_angle or is_lives or is_select) and not row[-1].is_mark("+", "-")


@dataclass(frozen=True)
class Scope:
    """What names mean while a text is read.

    `declared` are names known to be symbols, `functions` names of unspecified functions, and
    `own` those of i, v, d, delta and e that the author uses for something else. With
    `standard_names`, an undeclared plain name such as p_x is the actuarial symbol.
    """

    declared: frozenset[str] = frozenset()
    functions: frozenset[str] = frozenset()
    own: frozenset[str] = frozenset()
    definitions: tuple[Definition, ...] = ()
    bound: frozenset[str] = frozenset()
    standard_names: bool = False
    has_decimal_comma: bool = False
    fluents: frozenset[str] = frozenset()
    """The letters that flow, for Newton's dot."""
    repeats_operators: bool = False
    """Whether λ²x, for an operator of the author's, is λλx and no square."""
    operators_take_products: bool = False
    """Whether λ ab is λ(ab)."""
    continues_from_ratios: bool = False
    """Whether the e of a : b :: c : d = e is the value of c : d, and not of d."""
    has_select_ages: bool = False
    """Whether the text has an age in square brackets, so that one without them is ultimate."""
    has_causes: bool = False
    """Whether the basis or the text has causes, so that (j) over an insurance may name one."""
    summed_causes: tuple[tuple[str, str], ...] = ()
    """Within a sum over the causes, its index and the cause of this term."""
    meaning_of_t: str = "column"
    """What T_x is: "column", "lifetime", or "either", which is refused."""
    is_of_one_life: bool = False
    """Whether a bare T or K is that of (x), even in a formula that names no life."""
    has_discount: bool = False
    """Whether v(t) is the basis' discount function."""
    mortalities: tuple[tuple[str, Mortality], ...] = ()
    mortality: Mortality = Unspecified()
    """That of the basis, for its causes and its selection."""

    def under(self, basis: Basis) -> "Scope":
        """With the letters, the named mortalities and the discount function of a basis."""
        known = self.declaring(*(symbol.name for symbol in basis.symbols | basis.domain.symbols))
        is_varying = isinstance(basis.rate, Varying)
        return replace(
            known, mortalities=basis.mortalities, has_discount=is_varying, mortality=basis.mortality
        )

    def declaring(self, *names: str) -> "Scope":
        return replace(self, declared=self.declared | set(names))

    def binding(self, *names: str) -> "Scope":
        """Inside a sum or a definition, these names are variables whatever they mean outside."""
        return replace(self, declared=self.declared | set(names), bound=self.bound | set(names))

    def defining(self, definition: Definition) -> "Scope":
        return replace(self, definitions=(*self.definitions, definition))

    def symbol(self, name: str) -> sp.Symbol:
        return ordinary(name) if name in self.own | self.bound else sp.Symbol(name)

    def knows(self, name: str) -> bool:
        return name in self.declared or name in INTEREST_SYMBOLS

    def look_up(
        self, glyph: Glyph, accepts: Callable[[Definition], bool] = lambda definition: True
    ) -> tuple[Definition, dict[str, Row]] | None:
        """The most particular definition that fits; of equals, the latest."""
        if glyph.name in self.bound or (glyph.below and glyph.name in self.declared):
            return None
        fitting = [
            (definition, bound)
            for definition in reversed(self.definitions)
            if definition.pattern.letter == glyph.letter
            and accepts(definition)
            and (bound := definition.match(glyph)) is not None
        ]
        return max(fitting, key=lambda f: (f[0].literals, len(f[0].arguments)), default=None)
