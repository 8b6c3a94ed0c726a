"""From the text of LaTeX to its rows."""

import re
import unicodedata
from functools import cache, lru_cache
from itertools import accumulate, pairwise
from typing import Any

from lark import Lark, Token, Tree, UnexpectedCharacters, UnexpectedInput

from ...errors import ReadError
from .macros import expanded
from .money import sums_in
from .nodes import RELATION_MARKS, Node, Row
from .period import modernised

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
    **dict.fromkeys(("equiv", "coloneqq", ":=", "∷", "dblcolon", "Colon"), "="),
    "−": "-",
    "–": "-",
    "′": "'",
    **dict.fromkeys(("to", "rightarrow", "longrightarrow"), "→"),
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
    "lbrace": "{",
    "rbrace": "}",
    "lbrack": "[",
    "rbrack": "]",
    **dict.fromkeys(("dfrac", "tfrac", "cfrac"), "frac"),
    **dict.fromkeys(("dbinom", "tbinom"), "binom"),
}
_COMBINING = {"\u0304": "bar", "\u0307": "dot", "\u0308": "ddot", "\u030a": "mathring"}
_FUNCTION_WORDS = ("exp", "log", "ln", "sqrt", "sin", "cos", "tan", "min", "max", "abs")
# In eighteenths of a quad.
_WIDTHS = {"\\,": 3, "\\:": 4, "\\;": 5, "\\ ": 6, "~": 6, "\\!": -3, "quad": 18, "phantom": 18}
_LEADING_WORD = re.compile(r"^[\s,]*(for all|for|if|when|where|si|pour|falls|für|para)\b")
_BEFORE_NO_SQUARE = re.compile(r"([²³]|\^\s*(\\?\w+|\{[^{}]*\})|[\w)}\]²³]\s+)$")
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


@lru_cache(maxsize=1024)
def layout(latex: str, source: str | None = None, offset: int = 0) -> Row:
    """The row of a piece of LaTeX that stands at `offset` in `source`."""
    source = latex if source is None else source
    if "\\lceil" not in latex:
        latex = latex.replace("\\rceil", "\\rvert")  # the stroke of an angle
    sums = {found.start(): found[0] for found in sums_in(latex)}
    for start, text in sums.items():
        latex = latex[:start] + "£".ljust(len(text)) + latex[start + len(text) :]
    try:
        tree = parser("latex.lark", "row").parse(latex)
    except UnexpectedInput as error:
        raise refusal(error, source, offset, len(latex)) from None
    return modernised(_Builder(source, offset, sums).row(tree), source)


def _spliced(node: Node) -> Row:
    """A brace before lines that are equations only gathers them."""
    inside = node.rows[0] if (node.kind, node.text) == ("macro", "cases") else ()
    columns = (b for a, b in pairwise(inside) if a.text == "&" and a.kind == "gap")
    has_relation = any(part.is_mark(*RELATION_MARKS) for part in inside)
    is_system = has_relation and all(after.is_mark(*RELATION_MARKS) for after in columns)
    return (
        inside
        if is_system and not re.search("if|for", " ".join(n.text for n in inside))
        else (node,)
    )


def with_text_opened(text: str) -> str:
    """\\text{for $t$ > 0} as a remark in mathematics. Every character keeps its place."""
    for found in reversed(list(re.finditer(r"\\(text|mbox)(rm)?\s*\{", text))):
        depths = accumulate((c == "{") - (c == "}") for c in text[found.end() :])
        end = found.end() + next((k for k, depth in enumerate(depths) if depth < 0), 0)
        inside = text[found.end() : end]
        opened = _LEADING_WORD.sub(lambda word: " " * len(word[0]), inside).replace("$", " ")
        opened = re.sub(r"\band\b", " , ", opened)
        has_words = re.search(
            r"(?<![\\A-Za-z])[A-Za-z]{2}",
            re.sub(r"\$[^$]*\$|\band\b", "", _LEADING_WORD.sub("", inside)),
        )
        if re.search("[$=<>]", inside) and not has_words:
            gap = "\\quad" if _LEADING_WORD.match(inside) else ""
            text = f"{text[: found.start()]}{gap:<{len(found[0])}}{opened} {text[end + 1 :]}"
    return text


class _Builder:
    """`sums` has the text of each sum of money, by the place of the £ that stands for it."""

    def __init__(self, source: str, offset: int, sums: dict[int, str]) -> None:
        self.source, self.offset, self.sums = source, offset, sums

    def row(self, tree: Tree) -> Row:
        nodes = (node for child in tree.children if (node := self.node(child)) is not None)
        return expanded(tuple(part for node in nodes for part in _spliced(node)), self.source)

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
        if item.data == "cases":
            return Node("macro", "cases", (self.row(rest[0]),), position)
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
        if token.start_pos in self.sums:
            return Node("money", self.sums[token.start_pos], (), position)
        if text in ("∴", "∵"):
            return Node("therefore", "", (), position)
        if text in ("²", "³"):
            if _BEFORE_NO_SQUARE.search(self.source[:position]):
                cause = f"ambiguous: what does {text} belong to? Write ^{{...}}"
                raise ReadError(cause, self.source, position)
            digit = Node("digit", unicodedata.normalize("NFKC", text), (), position)
            return Node("sup", "", ((digit,),), position)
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
            token.type.lower(),
            text if token.type in ("DIGIT", "COMMAND") or text == "&" else "",
            (),
            position,
        )
