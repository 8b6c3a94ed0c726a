"""One link of a document's formula, with all that is needed to judge it."""

import re
from contextlib import suppress
from dataclasses import dataclass, replace
from os.path import commonprefix
from typing import Any

import sympy as sp

from ...errors import SymbolicLifeError
from ...reading.documents import words
from ...reading.documents.formulas import Occurrence
from ...reading.formulas.building import Link
from ...reading.formulas.expressions import read_part
from ...reading.formulas.scope import Scope
from ..findings import Finding
from .context import InForce

SIGNS = {"=": "=", "<": "<", ">": ">", "<=": "\\le", ">=": "\\ge", "!=": "\\ne", "≈": "\\approx"}


def read_side(latex: str, whole: str, scope: Scope) -> sp.Expr:
    """In x + d the d is a number of years, and no rate of discount."""
    if re.search(r"_\s*\{[^{}]*([+-]\s*d|(?<![A-Za-z\\])d\s*[+-])(?![A-Za-z])", whole):
        scope = replace(scope.declaring("d"), own=scope.own | {"d"})
    return read_part(latex, whole, scope)


def _packed(latex: str) -> str:
    return "".join(latex.split())


@dataclass(frozen=True)
class Claim:
    """`sides` are its two texts and `whole` that of its chain. `context` is as it stood before
    the formula, and `later` as it stands at the end of the paragraph.

    `said` are the words that bear on it, the nearest first: those within it, its sentence, its
    paragraph, and what leads up to that. `limits` are the conditions written beside it.
    `defines` says what it introduces, should it not follow from what is known.
    `doubt` is a reason, seen while reading, not to accuse it; so is `has_premise`, unless it is
    plain arithmetic.
    """

    blank: Finding
    link: Link
    sides: tuple[str, str]
    whole: str
    written: Occurrence
    context: InForce
    later: InForce
    said: tuple[str, ...]
    limits: tuple[sp.Basic, ...] = ()
    is_first: bool = True
    defines: str = ""
    doubt: str = ""
    has_premise: bool = False
    has_ring: bool = False
    """Whether the document ever marks an expectation of life as complete."""

    @property
    def both(self) -> sp.Tuple:
        return sp.Tuple(self.link.left, self.link.right)

    @property
    def stated(self) -> tuple[str, ...]:
        """The assumptions of the nearest words that name any. A failure counts under these."""
        context = self.context
        texts = (*self.said, context.title, *reversed(context.headings))
        return next(filter(None, map(words.assumptions_in, texts)), ())

    @property
    def named(self) -> tuple[str, ...]:
        """Every assumption that the section names, the nearest first."""
        near = (name for text in self.said for name in words.assumptions_in(text))
        return tuple(dict.fromkeys((*self.stated, *near, *self.later.mentioned)))

    @property
    def uses_definitions(self) -> bool:
        return self.reread(self.context.bare_scope) != self.link

    @property
    def is_approximate(self) -> bool:
        texts = (*self.said, self.context.title, *self.context.headings[-1:])
        return self.link.relation == "≈" or any(map(words.is_approximate, texts))

    def reread(
        self, scope: Scope | None = None, sides: tuple[str, str] | None = None
    ) -> Link | None:
        """The link in another scope or with other texts, if it can be read so."""
        try:
            left, right = (
                read_side(side, self.whole, scope or self.context.scope)
                for side in sides or self.sides
            )
        except SymbolicLifeError:
            return None
        return Link(left, self.link.relation, right)

    def in_own_latex(self, side: int, new: str) -> str:
        """The formula as the author wrote it, with one side changed.

        Where a macro hides the place of the change, it is the link with its macros written out.
        """
        old, written = _packed(self.sides[side]), self.written
        start = len(commonprefix([old, _packed(new)]))
        rest = len(commonprefix([old[start:][::-1], _packed(new)[start:][::-1]]))
        own, before = self.blank.printed, _packed(written.plain())
        wanted = {
            before[: found.start()] + _packed(new) + before[found.start() + len(old) :]
            for found in re.finditer(f"(?={re.escape(old)})", before)
        }
        # The side as a whole is tried first, and then ever less of what surrounds the change.
        for margin in (len(old), 8, 3, 1) if len(wanted) == 1 else ():
            first, last = max(start - margin, 0), max(rest - margin, 0)
            pattern = r"\s*".join(map(re.escape, old[first : len(old) - last]))
            places = [k for k, letter in enumerate(new) if not letter.isspace()]
            kept = places[first : len(places) - last]
            piece = new[kept[0] : kept[-1] + 1] if kept else ""
            for found in re.finditer(pattern, own):
                edited = own[: found.start()] + piece + own[found.end() :]
                with suppress(SymbolicLifeError):
                    if _packed(replace(written, latex=edited).plain()) in wanted:
                        return edited
        sides = (self.sides[0], new) if side else (new, self.sides[1])
        return f" {SIGNS[self.link.relation]} ".join(sides)

    def found(self, verdict: str, explanation: str, **more: Any) -> Finding:
        return replace(self.blank, verdict=verdict, explanation=explanation, **more)
