"""The search for small edits after which a refuted formula checks."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from ..algebra.functions import Dots
from ..errors import SymbolicLifeError
from ..reading.building import Link
from ..reading.expressions import is_bare_latex
from ..reading.outline import Outline
from .edits import SMALL, Edit, edits
from .screen import Screen

MOST_REPAIRS = 3
# Work is counted, not timed, so that every run finds the same repairs. A unit is about 1 ms.
_BUDGET = 1000
_MOST_VERDICTS_SOUGHT = 6
_COSTLY_VERDICT = 400


@dataclass(frozen=True)
class Repair:
    """The mended link, and the piece of text as it was and as it would be."""

    link: Link
    old: str
    new: str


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
    seen, verdicts = {tuple(links)}, dict[Link, str]()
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

    symbols = {s.name for link in links for s in link.left.free_symbols | link.right.free_symbols}
    for edit in edits(outline, constants, sorted(symbols | defined)):
        # Many large edits make an inequality true without undoing any slip.
        wanting = [
            number
            for number, repairs in found.items()
            if len(repairs) < MOST_REPAIRS and (links[number].relation == "=" or edit.cost < SMALL)
        ]
        spent = work + sum(screen.work for screen in screens.values())
        budget = _BUDGET // 2 if all(found.values()) else _BUDGET
        if not wanting or spent > budget or len(verdicts) >= _MOST_VERDICTS_SOUGHT * len(screens):
            break
        if not any(_is_beside(edit, number, outline, len(links)) for number in wanting):
            continue
        work += work_of_reading
        edited = edit.applied(text)
        try:
            candidate = tuple(read_links(edited))
            if len(candidate) != len(links) or candidate in seen:
                continue
            seen.add(candidate)
            changed = [k for k, link in enumerate(candidate) if link != links[k]]
            mended = [k for k in changed if k in screens and screens[k].passes(candidate[k])]
            if not set(mended) & set(wanting) or _is_trivial(
                edited, [candidate[k] for k in mended], [links[k] for k in mended]
            ):
                continue
            if any(
                screens[k].is_empty(candidate[k]) > screens[k].is_empty(links[k]) for k in mended
            ):
                continue
            if all(checks(candidate[k]) for k in changed if k in mended or k not in screens):
                for number in set(mended) & set(wanting):
                    found[number].append(Repair(candidate[number], *_in_context(edit, outline)))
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
