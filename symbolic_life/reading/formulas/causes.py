"""The cause over a symbol, as in q^(j), q'^(j) and q^(τ), and sums over the causes."""

import re

from ...errors import InputError
from ...model.mortality.decrements import ALL_CAUSES, LAST_CAUSE
from .nodes import Node, Row, unwrapped
from .scope import Glyph, Scope

STAND_INS = ("1", "2", LAST_CAUSE)
"""The causes of a sum that does not say how many there are."""
_OF_DECREMENTS = ("q", "p", "mu", "l", "d", "m", "L", "e")
_INSURANCES = ("A", "IA", "DA", "ĪA")
_USUAL_NAMES = (*"123456789ijkdwra",)
_OVER_CAUSES = re.compile(r"\\(sum|prod|Sigma|Pi)[^{}=]*(\{[^{}=]*\}[^{}=]*)?_\s*\{?\s*([a-z])")


def cause_over(glyph: Glyph, scope: Scope, source: str) -> tuple[str | None, bool, Row]:
    """The cause, whether it acts alone, and what else stands above the symbol."""
    above = unwrapped(glyph.above)
    is_alone = bool(above) and above[0].is_mark("'", "*")
    rest = above[int(is_alone) :]
    place = next(
        (k for k, node in enumerate(rest) if (node.kind, node.text) == ("bracket", "(")), None
    )
    inside = unwrapped(rest[place].rows[0]) if place is not None else ()
    if len(inside) != 1 or inside[0].kind not in ("letter", "digit", "command") or place is None:
        return None, False, above
    summed, known = dict(scope.summed_causes), scope.mortality.causes
    name = summed.get(inside[0].text, inside[0].text)
    name = ALL_CAUSES if name == "T" and name not in known else name
    is_certain = (
        name in (ALL_CAUSES, *(n for n in known if not n.isdigit())) or inside[0].text in summed
    )
    is_likely = name in _USUAL_NAMES or (
        inside[0].kind == "command" and name.isalnum() and name != "infty"
    )
    if glyph.letter in _INSURANCES and is_likely and not is_certain:
        is_likely = scope.has_causes
        if (
            is_likely
            and name.isdigit()
            and not glyph.accent
            and not re.search(r"A[^=]*?\(1\)", source)
        ):
            raise InputError(f"ambiguous: is ({name}) a cause, or the payments a year?")
    if glyph.letter not in (*_OF_DECREMENTS, *_INSURANCES) or not (is_certain or is_likely):
        return None, False, above
    if not (is_certain or known or name.isdigit()) and _sums_over_causes(source):
        name = "1"  # any one of those that the sum runs over
    return name, is_alone and name != ALL_CAUSES, rest[:place] + rest[place + 1 :]


def _sums_over_causes(source: str) -> bool:
    return any(
        re.search(rf"\(\s*{found[3]}\s*\)", source) for found in _OVER_CAUSES.finditer(source)
    )


def names_a_cause(row: Row, index: str, scope: Scope) -> bool:
    """Whether the index stands in brackets over a symbol that has causes, somewhere in the row."""
    mark, symbol = Node("bracket", "(", ((Node("letter", index),),)), ""
    letters = {*_OF_DECREMENTS, "ell", "A"} - (set() if scope.has_causes else {"d", "A"})
    for node in row:
        if node.kind == "sup" and mark in unwrapped(node.rows[0]) and symbol in letters:
            return True
        if any(names_a_cause(inner, index, scope) for inner in node.rows):
            return True
        if node.kind not in ("sub", "sup", "mark"):
            while node.rows and node.rows[-1]:
                node = node.rows[-1][-1]
            symbol = node.text
    return False
