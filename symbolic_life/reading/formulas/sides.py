"""Where the two sides of each link stand in the text of a formula."""

import re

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
    spans = [[_span(piece) for piece in between if piece] for between in pieces]
    if not all(spans):
        return []
    return [(left[-1], right[0]) for left, right in zip(spans, spans[1:], strict=False)]


def _ends_a_formula(comma: Token, text: str) -> bool:
    return not re.match(r"\d", text[comma.end :])


def _span(piece: list[Token]) -> Span:
    """Without a full stop."""
    return piece[0].start, piece[-1 - (piece[-1].text == "." and len(piece) > 1)].end
