"""The search for small edits after which a refuted formula checks."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import sympy as sp

from ...algebra.functions import Dots
from ...errors import SymbolicLifeError
from ...reading.formulas.building import Link
from ...reading.formulas.expressions import is_bare_latex
from ...reading.formulas.outline import Outline
from ...reading.formulas.tokens import tokens_of
from .edits import SMALL, Edit, edits
from .estimates import Estimator, Piece, piece_of
from .screen import Screen, may_hold

MOST_REPAIRS = 3
# Work is counted, not timed, so that every run finds the same repairs. A unit is about 1 ms.
_BUDGET = 1000
_MOST_VERDICTS_SOUGHT = 6
_COSTLY_VERDICT = 400


@dataclass(frozen=True)
class Repair:
    """The mended link, and the piece of text as it was and as it would be, and all of it."""

    link: Link
    old: str
    new: str
    text: str


class _Sieve:
    """Turns away, unread, the edits after which one link is still false at the first point."""

    def __init__(
        self,
        outline: Outline,
        number: int,
        link: Link,
        screen: Screen,
        read_piece: Callable[[str], sp.Expr],
    ) -> None:
        self.outline, self.relation = outline, link.relation
        self.spans = [outline.characters(w.span) for w in outline.sums if w.role == "side"]
        self.sides: list[tuple[int, int]] = []
        self._whole = piece_of(outline.tokens)
        self._starts, self._ends = (
            [t.start for t in outline.tokens],
            [t.end for t in outline.tokens],
        )
        is_latex = {token.is_latex for token in outline.tokens if token.text != "$"}
        if len(is_latex) > 1 or number >= len(outline.relations):
            return
        if link.left.has(Dots) or link.right.has(Dots):
            return
        self.estimator = Estimator(lambda piece: screen.value(read_piece(piece)), any(is_latex))
        sign = outline.relations[number]
        sides = [s for s in self.spans if s[1] <= sign.start][-1:]
        sides += [s for s in self.spans if s[0] >= sign.end][:1]
        # The cuts are trusted only where they give the formula as it stands its right values.
        values = [self.estimator.value(self._piece(*side)) for side in sides]
        if len(values) == 2 and all(
            value.is_finite() and value.overlaps(screen.value(side))
            for value, side in zip(values, (link.left, link.right), strict=True)
        ):
            self.sides = sides

    def _piece(self, start: int, end: int) -> Piece:
        return self._whole[bisect_left(self._starts, start) : bisect_right(self._ends, end)]

    def _edited(self, start: int, end: int, edit: Edit) -> Piece:
        """The side's tokens after the edit. Only the edit is scanned, with a token after it."""
        if not start <= edit.start <= end:
            return self._piece(start, end)
        text, ends = self.outline.text, self._ends
        first = max([start, *ends[: bisect_right(ends, edit.start)][-1:]])
        last = min([end, *ends[bisect_right(ends, edit.end) :][:1]])
        new = text[first : edit.start] + edit.new + text[edit.end : last]
        changed = piece_of(tokens_of(new, self.estimator.is_latex))
        return self._piece(start, first) + changed + self._piece(last, end)

    def rejects(self, edit: Edit) -> bool:
        if not (self.sides and any(a <= edit.start and edit.end <= b for a, b in self.spans)):
            return False
        left, right = (self.estimator.value(self._edited(*side, edit)) for side in self.sides)
        return not ((left - right).is_finite() and may_hold(left - right, self.relation))


def find_repairs(
    text: str,
    links: list[Link],
    screens: dict[int, Screen],
    constants: list[str],
    defined: set[str],
    read_links: Callable[[str], list[Link]],
    verdict_on: Callable[[Link], str],
) -> dict[int, list[Repair]]:
    """Repairs for each link that has a screen. An edit must leave no link that it touches false."""
    outline = Outline(text, is_bare_latex(text))
    found: dict[int, list[Repair]] = {number: [] for number in screens}
    shown = tuple(link.as_shown() for link in links)
    seen, verdicts = {shown}, dict[Link, str]()
    work, work_of_reading = 0.0, 0.3 + len(outline.tokens) / 25

    def checks(link: Link) -> bool:
        nonlocal work
        if link not in verdicts:
            verdicts[link] = verdict_on(link)
            is_quick = verdicts[link] in ("proved", "refuted") and not (link.left - link.right).has(
                Dots
            )
            work += 40 if is_quick else _COSTLY_VERDICT
        return verdicts[link] in ("proved", "numerical")

    @cache
    def read_piece(piece: str) -> sp.Expr:
        is_latex = any(token.is_latex for token in outline.tokens)
        return read_links(piece + (" = {0}" if is_latex else " = 0"))[0].left

    # A formula that is all but true is more likely an approximation than a slip.
    is_close = all(screen.is_nearly_true for screen in screens.values())
    whole_budget = _BUDGET // 3 if is_close else _BUDGET
    sieves = {k: _Sieve(outline, k, links[k], screens[k], read_piece) for k in screens}
    symbols = {s.name for link in links for s in link.left.free_symbols | link.right.free_symbols}
    for edit in edits(outline, constants, sorted(symbols | defined)):
        # Many large edits make an inequality true without undoing any slip.
        wanting = [
            number
            for number, repairs in found.items()
            if len(repairs) < MOST_REPAIRS and (links[number].relation == "=" or edit.cost < SMALL)
        ]
        spent = work + sum(screen.work for screen in screens.values())
        budget = whole_budget // 2 if all(found.values()) else whole_budget
        if not wanting or spent > budget or len(verdicts) >= _MOST_VERDICTS_SOUGHT * len(screens):
            break
        beside = [number for number in wanting if _is_beside(edit, number, outline, len(links))]
        work += work_of_reading * bool(beside)
        if all(sieves[number].rejects(edit) for number in beside):
            continue
        edited = edit.applied(text)
        try:
            candidate = tuple(read_links(edited))
            bare = tuple(link.as_shown() for link in candidate)
            if len(candidate) != len(links) or bare in seen:
                continue
            seen.add(bare)
            changed = [k for k, link in enumerate(bare) if link != shown[k]]
            mended = [k for k in changed if k in screens and screens[k].passes(candidate[k])]
            if not set(mended) & set(wanting) or _is_trivial(
                edited, [bare[k] for k in mended], [shown[k] for k in mended]
            ):
                continue
            if any(
                screens[k].is_empty(candidate[k]) > screens[k].is_empty(links[k]) for k in mended
            ):
                continue
            if all(checks(candidate[k]) for k in changed if k in mended or k not in screens):
                for number in set(mended) & set(wanting):
                    found[number].append(Repair(bare[number], *_in_context(edit, outline), edited))
        # Most edits make nonsense, on some of which SymPy raises errors of its own.
        except (SymbolicLifeError, ArithmeticError, TypeError, ValueError):
            continue
    return found


def _is_beside(edit: Edit, number: int, outline: Outline, count: int) -> bool:
    """Whether the edit lies between the relations before and after this link's own."""
    if len(outline.relations) != count:
        return True
    edges = [0, *(relation.start for relation in outline.relations), len(outline.text)]
    return edges[number] <= edit.start <= edges[number + 2]


def _is_trivial(text: str, mended: list[Link], links: list[Link]) -> bool:
    """Whether two sides are now written alike, or have lost all their symbols."""
    for new, old in zip(mended, links, strict=True):
        if new.left == new.right and new.left.is_Symbol:
            return True
        if new.left.is_number and new.right.is_number and (old.left - old.right).free_symbols:
            return True
    sides = re.sub(r"\\[,;!]|[\s{}$&]|[.,;]\$?\s*$", "", text)
    if any(new.left == new.right for new in mended):
        sides = re.sub(r"\\(cdot|times|left|right)|[*×·()\[\]]", "", sides)
    return re.search(r"(^|[=<>,;])(.+)[<>]?=\2($|[=<>,;])", sides) is not None


def _in_context(edit: Edit, outline: Outline) -> tuple[str, str]:
    """The shortest whole term or sum that holds the edit, before and after it."""
    wholes = [whole for whole in outline.sums if whole.role in ("side", "group")]
    spans = [span for whole in wholes for span in (whole.span, *(t.span for t in whole.terms))]
    holding = (
        (start, end)
        for start, end in map(outline.characters, spans)
        if start <= edit.start and edit.end <= end and end - start > 2
    )
    start, end = min(holding, key=lambda ends: ends[1] - ends[0], default=(edit.start, edit.end))
    text = outline.text
    new = text[start : edit.start] + edit.new + text[edit.end : end]
    return " ".join(text[start:end].split()), " ".join(new.split())
