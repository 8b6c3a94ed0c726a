"""Where the two sides of each link stand in the text of a formula."""

import re
from itertools import accumulate, pairwise

from .expressions import is_bare_latex
from .outline import CLOSING, RELATION
from .tokens import Token, tokens_of

Span = tuple[int, int]
_PARTING = ("$", ";", "\\\\", r"\quad", r"\qquad", r"\therefore", "∴")
_OPERATORS = ("+", "-", "−", "/", "*", r"\times", r"\cdot", ":")


def sides_of_links(text: str) -> list[tuple[Span, Span]]:
    """In the order of the relations. Like an outline it needs no meanings, and may be wrong."""
    pieces: list[list[list[Token]]] = [[[]]]
    depth = 0
    for token in tokens_of(text, is_bare_latex(text)):
        piece = pieces[-1][-1]
        depth += (token.text in CLOSING) - (token.text in CLOSING.values())
        is_comma = token.text == "," and piece and piece[-1].text not in _OPERATORS
        if not depth and token.text == ":" and piece and piece[-1].text == ":":
            piece.pop()
            pieces.append([[]])
        elif not depth and (RELATION.fullmatch(token.text) or token.text in ("::", "∷")):
            pieces.append([[]])
        elif not depth and (token.text in _PARTING or is_comma and _ends_a_formula(token, text)):
            pieces[-1].append([])
        elif token.text != "&":
            piece.append(token)
    filled = [[piece for piece in between if piece] for between in pieces]
    if not all(filled):
        return []
    return [_sides(left[-1], right[0]) for left, right in pairwise(filled)]


def _sides(left: list[Token], right: list[Token]) -> tuple[Span, Span]:
    """A chain that follows a proportion goes on from its last term."""
    colons, later = (_colons(side) for side in (left, right))
    is_last_term = len(colons) == 1 and not later and colons[0] < len(left) - 1
    return _span(left[colons[0] + 1 :] if is_last_term else left), _span(right)


def _colons(piece: list[Token]) -> list[int]:
    depths = accumulate((t.text in CLOSING) - (t.text in CLOSING.values()) for t in piece)
    return [k for k, depth in enumerate(depths) if not depth and piece[k].text == ":"]


def _ends_a_formula(comma: Token, text: str) -> bool:
    return not re.match(r"\d", text[comma.end :])


def _span(piece: list[Token]) -> Span:
    """Without a full stop."""
    return piece[0].start, piece[-1 - (piece[-1].text == "." and len(piece) > 1)].end
