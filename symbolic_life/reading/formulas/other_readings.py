"""What else an older author may have meant by a formula that fails as we would read it."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

from .expressions import define
from .latex_rows import GREEK_LETTERS
from .money import sterling
from .scope import Glyph, Scope

_OLD_LOG = re.compile(r"(?i:log( ?\.|arithm| of))|Log")
_RAISED = r"(?:[·⋅]|\\cdot|\{\\cdot\})"
_RAISED_DECIMAL = re.compile(rf"(?<![\d_^])(\d+){_RAISED}(?!0(?!\d)|10\^)(\d+)(?:,(\d+))?")
INEQUALITY = re.compile(r"[<>≤≥≠]|!=|\\[lgn][et]q?(?:slant)?(?![a-z])")
_DOTTED = re.compile(r"(?<![\d.,_^])\d{1,3}(?:\.[1-9]\d?)+(?!\d)")
_STEP = r"(?<![A-Za-z])\d*[a-z] *[-+] *\d+(?=\s*(?:[-+=<>≤≥∴)}$]|\\(?:[lg]e|therefore|right)|$))"
_LAST_TERMS = re.compile(
    rf"(?:\\[lc]?dots|\.\.\.|&c\.|\bto *\}})\s*\+?\s*{_STEP}(?:\s*\+\s*{_STEP})*"
)
_MIXED = re.compile(r"(?:£ ?|(?<![\w.,^]))(\d+) ?(\\[dt]?frac *(?:\{\d+\}|\d) *(?:\{\d+\}|\d))")
_TERM = r"([^:=$∷]+)"
_RULE_OF_THREE = re.compile(rf"\$?{_TERM}:{_TERM}(?:::|∷){_TERM}:([^:$∷]+)\$?")


@dataclass(frozen=True)
class Reading:
    """`words` say how it is read. One that is not `likely` counts only if more of it holds.

    One that `must_be_exact` would too often agree by luck, to a few places.
    """

    words: str
    text: str
    scope: Scope
    is_likely: bool = True
    must_be_exact: bool = False


def other_readings(text: str, scope: Scope, is_old: bool, any_log: bool) -> Iterator[Reading]:
    """`is_old` says that the formula is from a paper; `any_log`, that no base is presumed."""
    has_figure = is_old and re.search(r"[.,·]\d{4}", text)
    is_open = _OLD_LOG.search(text) or ((any_log or has_figure) and "log" in text)
    if is_open and not scope.look_up(Glyph("log")):
        common = define(scope, r"$\log u$", "log10(u)")
        yield Reading("with log as the common logarithm", text, common)
    yield from _of_operators(text, scope)
    yield from () if INEQUALITY.search(text) else _of_points(text, scope, is_old)
    if is_old and (mixed := _MIXED.findall(text)) and all(_is_proper(f) for _, f in mixed):
        yield Reading("with mixed numbers", _MIXED.sub(r"(\1 + \2)", text), scope, False)
    if last := _LAST_TERMS.search(text):
        closed = _LAST_TERMS.sub(lambda run: re.sub(_STEP, r"(\g<0>)", run[0]), text)
        yield Reading(f"with {re.findall(_STEP, last[0])[0]} as one term", closed, scope, False)
    if re.search("(::|∷)[^=]*:[^=]*=", text):
        onward = replace(scope, continues_from_ratios=True)
        yield Reading("with the last ratio equal to what follows it", text, onward, False)
    if is_old and (terms := _rule_of_three(text.strip())):
        first, second, third, fourth = terms
        solved = rf"$\frac{{({second}) \times ({third})}}{{{first}}} = {fourth}$"
        yield Reading("by the rule of three", solved, scope)


def _rule_of_three(text: str) -> list[str] | None:
    """Its terms, if the last is a figure or a sum of money. What that equals goes with it."""
    found = _RULE_OF_THREE.fullmatch(text)
    terms = [term.strip() for term in found.groups()] if found else [""]
    answer = terms[-1].partition("=")[0].rstrip(". ")
    return terms if re.fullmatch(r"[\d.,]*\d", answer) or sterling(answer) else None


def _of_points(text: str, scope: Scope, is_old: bool) -> Iterator[Reading]:
    if _RAISED_DECIMAL.search(text) and (is_old or "cdot" not in text):
        is_result = re.search(rf"=\s*-?{_RAISED_DECIMAL.pattern}[\s.$]*$", text) is not None
        lowered = _RAISED_DECIMAL.sub(lambda n: f"{n[1]}.{n[2]}{n[3] or ''}", text)
        words = "with a raised point as a decimal point"
        yield Reading(words, lowered, scope, is_result, must_be_exact=not is_result)
    runs = [run for run in _DOTTED.finditer(text) if _are_factors(run[0])]
    # By itself, 100/1.2 is a year's discount.
    is_a_series = len(runs) > 1 or re.search(r"[A-Za-z]\^|overline|[A-Za-z]\.", text)
    if is_a_series and any(text[: run.start()].endswith("}{") for run in runs):
        spelt = _DOTTED.sub(
            lambda n: n[0].replace(".", r" \cdot ") if _are_factors(n[0]) else n[0], text
        )
        words = "with a point between digits as a product"
        yield Reading(words, spelt, scope, is_likely=False, must_be_exact=True)


def _is_proper(fraction: str) -> bool:
    top, bottom = (int(a or b) for a, b in re.findall(r"\{(\d+)\}|(\d)", fraction))
    return top < bottom


def _of_operators(text: str, scope: Scope) -> Iterator[Reading]:
    operators = [found for found in scope.definitions if len(found.arguments) == 1]
    spelt = "".join(GREEK_LETTERS.get(character, character) for character in text)
    letters = {o.pattern.letter for o in operators}
    letters -= {o.pattern.letter for o in operators if o.pattern.above}
    if any(re.search(rf"{re.escape(letter)}\s*(\^\s*\{{?\s*2|²)", spelt) for letter in letters):
        repeating = replace(scope, repeats_operators=True)
        yield Reading("with a 2 over an operator as its repetition", text, repeating)
    names = [re.escape(o.pattern.letter) for o in operators if o.is_prefix]
    if re.search(rf"({'|'.join([*names, 'log[.]'])})[\s.]*\w\s*[A-Za-z(]", spelt):
        reaching = replace(scope, operators_take_products=True)
        yield Reading("with an operator taking the whole product after it", text, reaching, False)


def _are_factors(run: str) -> bool:
    """Such as 2.3 or 2.4.6, which begin a factorial or a product of odd or even numbers."""
    return {int(b) - int(a) for a, b in pairwise(run.split("."))} in ({1}, {2})
