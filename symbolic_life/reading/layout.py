"""LaTeX as a tree of rows, before any meaning is given to it."""

import re
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from lark import Lark, Token, Tree, UnexpectedCharacters, UnexpectedInput

from ..errors import ReadError

_GREEK_NAMES = [
    "alpha",
    "beta",
    "gamma",
    "delta",
    "epsilon",
    "zeta",
    "eta",
    "theta",
    "iota",
    "kappa",
    "lambda",
    "mu",
    "nu",
    "xi",
    "omicron",
    "pi",
    "rho",
    "sigma",
    "sigma",
    "tau",
    "upsilon",
    "phi",
    "chi",
    "psi",
    "omega",
]
GREEK_LETTERS = {
    **{chr(0x3B1 + k): name for k, name in enumerate(_GREEK_NAMES)},
    **{chr(0x391 + k): name.capitalize() for k, name in enumerate(_GREEK_NAMES)},
    "µ": "mu",
}
_LETTER_COMMANDS = {
    **{name: name for name in GREEK_LETTERS.values()},
    **{f"var{name}": name for name in ("epsilon", "theta", "phi", "rho", "sigma")},
    "ell": "l",
}
_MARKS = {
    **dict.fromkeys(("cdot", "times", "ast", "×", "·"), "*"),
    **dict.fromkeys(("le", "leq", "leqslant", "≤"), "<="),
    **dict.fromkeys(("ge", "geq", "geqslant", "≥"), ">="),
    **dict.fromkeys(("ne", "neq", "≠"), "!="),
    **dict.fromkeys(("approx", "simeq", "doteq"), "≈"),
    **dict.fromkeys(("vert", "mid", "lvert", "rvert"), "|"),
    "−": "-",
    "lt": "<",
    "gt": ">",
    "div": "/",
    "colon": ":",
    "prime": "'",
    "%": "%",
}
_SYNONYMS = {
    "overline": "bar",
    "widetilde": "tilde",
    "widehat": "hat",
    "lcroof": "angl",
    "stackrel": "overset",
    "lbrack": "[",
    "rbrack": "]",
    **dict.fromkeys(("dfrac", "tfrac", "cfrac"), "frac"),
    **dict.fromkeys(("dbinom", "tbinom"), "binom"),
}
_CLOSING = {"(": ")", "[": "]", "{": "}", "lfloor": "rfloor", "lceil": "rceil"}


@dataclass(frozen=True)
class Node:
    """`kind` is letter, digit, mark, command, dots, break, gap, group, bracket, sub, sup or macro.

    `rows` are its arguments. Two nodes are equal if they are written alike, wherever they stand.
    """

    kind: str
    text: str = ""
    rows: tuple["Row", ...] = ()
    position: int = field(default=0, compare=False)

    def is_mark(self, *marks: str) -> bool:
        return self.kind == "mark" and self.text in marks


Row = tuple[Node, ...]


@cache
def parser(grammar: str, *starts: str) -> Lark:
    return Lark.open(
        grammar, rel_to=__file__, parser="lalr", start=list(starts), propagate_positions=True
    )


def refusal(error: UnexpectedInput, source: str, offset: int, length: int) -> ReadError:
    """Lark's complaint in the user's terms."""
    if isinstance(error, UnexpectedCharacters):
        return ReadError(
            f"unexpected character {error.char!r}", source, offset + error.pos_in_stream
        )
    token = getattr(error, "token", None)
    if token is None or token.type == "$END":
        return ReadError("the expression stops too early", source, offset + length)
    return ReadError(f"unexpected '{token}'", source, offset + token.start_pos)


def layout(latex: str, source: str | None = None, offset: int = 0) -> Row:
    """The row of a piece of LaTeX that stands at `offset` in `source`."""
    source = latex if source is None else source
    try:
        tree = parser("latex.lark", "row").parse(latex)
    except UnexpectedInput as error:
        raise refusal(error, source, offset, len(latex)) from None
    return _Builder(source, offset).row(tree)


class _Builder:
    def __init__(self, source: str, offset: int) -> None:
        self.source, self.offset = source, offset

    def row(self, tree: Tree) -> Row:
        return tuple(node for child in tree.children if (node := self.node(child)) is not None)

    def argument(self, item: Any) -> Row:
        node = self.node(item)
        return () if node is None else node.rows[0] if node.kind == "group" else (node,)

    def node(self, item: Any) -> Node | None:
        if isinstance(item, Token):
            return self.token(item)
        first, *rest = item.children
        position, name = self.offset + first.start_pos, first.lstrip("\\")
        name = _SYNONYMS.get(name, name)
        if item.data == "group":
            return Node("group", "", (self.row(rest[0]),), position)
        if item.data == "bracket":
            closing = rest[1].lstrip("\\")
            if _SYNONYMS.get(closing, closing) != _CLOSING[name]:
                raise ReadError(
                    f"'{first}' is closed by '{rest[1]}'",
                    self.source,
                    self.offset + rest[1].start_pos,
                )
            return Node("bracket", name, (self.row(rest[0]),), position)
        if name == "sqrt" and isinstance(rest[0], Tree) and rest[0].data == "bracket":
            return Node("macro", "nthroot", (self.row(rest[0].children[1]),), position)
        rows = tuple(map(self.argument, rest))
        return (
            Node(item.data, "", rows, position)
            if item.data in ("sub", "sup")
            else Node("macro", name, rows, position)
        )

    def token(self, token: Token) -> Node | None:
        position, text = self.offset + (token.start_pos or 0), token.lstrip("\\")
        if token.type == "TEXT":
            text = re.sub(r"^[a-z]+\s*\{|\}$", "", text).strip()
            if not text:
                return None
            if re.fullmatch("[IVX]+", text):
                return Node(
                    "group", "", (tuple(Node("letter", c, (), position) for c in text),), position
                )
            return Node(
                "letter" if re.fullmatch("[A-Za-z]", text) else "command", text, (), position
            )
        if token.type in ("COMMAND", "MARK") and (text in _MARKS or token.type == "MARK"):
            kind, text = ("command", "infty") if text == "∞" else ("mark", _MARKS.get(text, text))
            return Node(kind, text, (), position)
        if token.type == "LETTER" or (token.type == "COMMAND" and text in _LETTER_COMMANDS):
            return Node(
                "letter", GREEK_LETTERS.get(text, _LETTER_COMMANDS.get(text, text)), (), position
            )
        return Node(
            token.type.lower(), text if token.type in ("DIGIT", "COMMAND") else "", (), position
        )


def split(row: Row, *marks: str) -> list[Row]:
    parts: list[list[Node]] = [[]]
    for node in row:
        if node.is_mark(*marks):
            parts.append([])
        else:
            parts[-1].append(node)
    return [tuple(part) for part in parts]


def unwrapped(row: Row) -> Row:
    """A row without braces that only group."""
    while len(row) == 1 and row[0].kind == "group":
        row = row[0].rows[0]
    return row
