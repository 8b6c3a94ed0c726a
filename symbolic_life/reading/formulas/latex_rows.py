"""From the text of LaTeX to its rows."""

import re
import unicodedata
from functools import cache
from typing import Any

from lark import Lark, Token, Tree, UnexpectedCharacters, UnexpectedInput

from ...errors import ReadError
from .macros import expanded
from .nodes import Node, Row

_GREEK_NAMES = re.findall(
    r"\w+",
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho "
    "sigma sigma tau upsilon phi chi psi omega",
)
GREEK_LETTERS = {
    **{chr(0x3B1 + k): name for k, name in enumerate(_GREEK_NAMES)},
    **{chr(0x391 + k): name.capitalize() for k, name in enumerate(_GREEK_NAMES)},
    "µ": "mu",
    "ℓ": "l",
}
_LETTER_COMMANDS = {
    **{name: name for name in GREEK_LETTERS.values()},
    **{f"var{name}": name for name in ("epsilon", "theta", "phi", "rho", "sigma")},
    "ell": "l",
}
_MARKS = {
    **dict.fromkeys(("cdot", "times", "ast", "×", "·", "⋅"), "*"),
    **dict.fromkeys(("le", "leq", "leqslant", "≤"), "<="),
    **dict.fromkeys(("ge", "geq", "geqslant", "≥"), ">="),
    **dict.fromkeys(("ne", "neq", "≠"), "!="),
    **dict.fromkeys(("approx", "simeq", "doteq", "cong", "approxeq", "fallingdotseq"), "≈"),
    **dict.fromkeys(("vert", "mid", "lvert", "rvert", "urcorner"), "|"),
    **dict.fromkeys(("equiv", "coloneqq", ":="), "="),
    "−": "-",
    "–": "-",
    "′": "'",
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
    **dict.fromkeys(("lcroof", "actuarialangle", "annuityangle"), "angl"),
    "stackrel": "overset",
    "lbrack": "[",
    "rbrack": "]",
    **dict.fromkeys(("dfrac", "tfrac", "cfrac"), "frac"),
    **dict.fromkeys(("dbinom", "tbinom"), "binom"),
}
_COMBINING = {"\u0304": "bar", "\u0308": "ddot", "\u030a": "mathring"}
_FUNCTION_WORDS = ("exp", "log", "ln", "sqrt", "sin", "cos", "tan", "min", "max", "abs")
# In eighteenths of a quad.
_WIDTHS = {"\\,": 3, "\\:": 4, "\\;": 5, "\\ ": 6, "~": 6, "\\!": -3, "quad": 18, "phantom": 18}
_CLOSING = {"(": ")", "[": "]", "{": "}", "lfloor": "rfloor", "lceil": "rceil"}


@cache
def parser(grammar: str, *starts: str, spans: bool = False) -> Lark:
    return Lark.open(
        grammar, rel_to=__file__, parser="lalr", start=list(starts), propagate_positions=spans
    )


def refusal(error: UnexpectedInput, source: str, offset: int, length: int) -> ReadError:
    """Lark's complaint in the user's terms."""
    if isinstance(error, UnexpectedCharacters):
        return ReadError(
            f"unexpected character {error.char!r}", source, offset + (error.pos_in_stream or 0)
        )
    token = getattr(error, "token", None)
    if token is None or token.type == "$END":
        return ReadError("the expression stops too early", source, offset + length)
    return ReadError(f"unexpected '{token}'", source, offset + token.start_pos)


def layout(latex: str, source: str | None = None, offset: int = 0) -> Row:
    """The row of a piece of LaTeX that stands at `offset` in `source`."""
    source = latex if source is None else source
    if "\\lceil" not in latex:
        latex = latex.replace("\\rceil", "\\rvert")  # the stroke of an angle
    if found := re.search(r"\\begin\{cases\}", latex):
        is_system = not re.search(r"&(?!\s*[=<>])", latex)
        if not is_system or "=" in latex[: found.start()]:
            cause = "cases are read only in plain text: cases(value, condition, ..., otherwise)"
            raise ReadError(cause, source, offset + found.start())
    try:
        tree = parser("latex.lark", "row").parse(latex)
    except UnexpectedInput as error:
        raise refusal(error, source, offset, len(latex)) from None
    return _Builder(source, offset).row(tree)


class _Builder:
    def __init__(self, source: str, offset: int) -> None:
        self.source, self.offset = source, offset

    def row(self, tree: Tree) -> Row:
        nodes = (node for child in tree.children if (node := self.node(child)) is not None)
        return expanded(tuple(nodes), self.source)

    def argument(self, item: Any) -> Row:
        node = self.node(item)
        if node is None:
            return ()
        return node.rows[0] if node.kind == "group" else expanded((node,), self.source)

    def superscript(self, row: Row, position: int) -> Row:
        """Space before a numeral moves it from over the life to over the term, so it counts."""
        solid = [node for node in row if node.kind != "gap" and node != Node("group", "", ((),))]
        if solid[:1] != [Node("digit", "1")] or any(n.kind != "bracket" for n in solid[1:]):
            return row
        space = self.source[position : solid[0].position]
        width = sum(size * space.count(name) for name, size in _WIDTHS.items())
        if width <= _WIDTHS["\\,"] and "space" not in space:
            return tuple(solid)
        return (Node("indent", "wide" if width >= 12 else "narrow", (), position), *solid)

    def node(self, item: Any) -> Node | None:
        if isinstance(item, Token):
            return self.token(item)
        first, *rest = item.children
        position, name = self.offset + first.start_pos, first.lstrip("\\")
        name = "angl" if name.startswith("enclose") else _SYNONYMS.get(name, name)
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
        if item.data == "sup":
            rows = (self.superscript(rows[0], position),)
        return (
            Node(item.data, "", rows, position)
            if item.data in ("sub", "sup")
            else Node("macro", name, rows, position)
        )

    def token(self, token: Token) -> Node | None:
        position, text = self.offset + (token.start_pos or 0), token.lstrip("\\")
        if token.type == "PHANTOM":
            return Node("group", "", ((),), position)
        if token.type == "WORD":
            if text not in _FUNCTION_WORDS:
                cause = f"'{text}' is plain text inside LaTeX: put $ signs around the LaTeX alone"
                raise ReadError(cause, self.source, position)
            return Node("command", text, (), position)
        if (
            token.type == "LETTER"
            and (parts := unicodedata.normalize("NFD", text))[-1] in _COMBINING
        ):
            letter = Node("letter", GREEK_LETTERS.get(parts[0], parts[0]), (), position)
            if len(parts) > 2:
                raise ReadError("a letter with two accents is not read", self.source, position)
            return Node("macro", _COMBINING[parts[-1]], ((letter,),), position)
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
