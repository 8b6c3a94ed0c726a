"""Other spellings of a symbol, such as those of the package actuarialsymbol, in the basic one."""

import re

from ...errors import ReadError
from .nodes import Node, Row

_STARS = ("", "bar", "ddot")
# \Ax[lower left][upper left]{lower right}[upper right]; each star changes the accent.
_SYMBOLS = {f"{letter}x": letter for letter in "ldpqLDNSCMRAEasPV"} | {"eringx": "e"}
_TWO_LETTERS = ("IA", "IbA", "DA", "Ia", "Iba", "Da", "Is", "Ds")
_INFIX = {"over": "frac", "choose": "binom"}
_STATUSES = ("term", "pureendow", "endow")
_NUMERALS = {"itop": "1", "iitop": "2", "iiitop": "3"}
# The package lifecon: the letter, its accent and the status. With no letter, an argument gives it.
_LIFECON = {
    "lcterm": ("", "", "term"),
    "lcend": ("", "", "pureendow"),
    "termins": ("A", "", "term"),
    "terminsc": ("A", "bar", "term"),
    "insend": ("A", "", "endow"),
    "insendc": ("A", "bar", "endow"),
    "pureend": ("A", "", "pureendow"),
    "pureendc": ("A", "", "pureendow"),
    "anndue": ("a", "ddot", "endow"),
    "anncon": ("a", "bar", "endow"),
    "annimm": ("a", "", "endow"),
}
_ORDERS = ("lcfirst", "lcsecond")
_ANGLES = ("angl", "angln", "anglr", "anglk", "lcroof", "actuarialangle", "annuityangle")


def is_known(name: str) -> bool:
    """Whether a command of this name is read as a piece of actuarial notation."""
    families = (_SYMBOLS, _TWO_LETTERS, _STATUSES, _NUMERALS, _LIFECON, _ORDERS, _ANGLES)
    return name in ("actsymb", "nthtop", "joint") or any(name in each for each in families)


def expanded(row: Row, source: str) -> Row:
    """The row with each such spelling replaced."""
    over = next((k for k, n in enumerate(row) if n.kind == "command" and n.text in _INFIX), None)
    if over is not None:
        parts = (expanded(row[:over], source), expanded(row[over + 1 :], source))
        return (Node("macro", _INFIX[row[over].text], parts, row[over].position),)
    waiting = list(reversed(row))
    done: list[Node] = []
    while waiting:
        node = waiting.pop()
        done += _Use(node, waiting, source).expansion()
    return tuple(part for k, node in enumerate(done) for part in _unbraced(node, done, k))


def _unbraced(node: Node, row: list[Node], place: int) -> Row:
    """On the page a {+ b} is a + b, and no product."""
    is_signed = node.kind == "group" and node.rows[0] and node.rows[0][0].is_mark("+", "-")
    follows_a_term = place > 0 and row[place - 1].kind not in ("mark", "command", "gap", "break")
    has_script = any(after.kind in ("sub", "sup") for after in row[place + 1 : place + 2])
    return node.rows[0] if is_signed and follows_a_term and not has_script else (node,)


class _Use:
    """One node, and those after it in reverse, from which it takes its arguments."""

    def __init__(self, node: Node, waiting: list[Node], source: str) -> None:
        self.node, self.waiting, self.source = node, waiting, source

    def made(self, kind: str, text: str = "", *rows: Row) -> Node:
        return Node(kind, text, rows, self.node.position)

    def argument(self) -> Row:
        if not self.waiting or self.waiting[-1].kind in ("sub", "sup", "mark"):
            raise ReadError(
                f"\\{self.node.text} lacks an argument", self.source, self.node.position
            )
        node = self.waiting.pop()
        return node.rows[0] if node.kind == "group" else (node,)

    def optional(self) -> Row:
        is_given = self.waiting and (self.waiting[-1].kind, self.waiting[-1].text) == (
            "bracket",
            "[",
        )
        before = self.source[: self.waiting[-1].position].rstrip() if is_given else ""
        is_sized = re.search(r"\\(left|[bB]igg?l?|[,;:! ])$", before[-6:])  # so it opens a factor
        return self.waiting.pop().rows[0] if is_given and not is_sized else ()

    def letter(self, text: str, accent: str) -> Node:
        letter = self.made("letter", text)
        return self.made("macro", accent, (letter,)) if accent else letter

    def starred(self, text: str) -> Node:
        stars = 0
        while stars < 2 and self.waiting and self.waiting[-1].is_mark("*"):
            stars += bool(self.waiting.pop())
        return self.letter(text, "mathring" if self.node.text == "eringx" else _STARS[stars])

    def expansion(self) -> Row:
        node = self.node
        if node.kind == "command":
            return self._command(node.text)
        inside = node.rows[0] if len(node.rows) == 1 else ()
        scripts = [part.kind in ("sub", "sup") for part in inside]
        if node.kind == "group" and scripts and all(scripts):  # {_t}p_x
            return (self.made("group", "", ()), *inside)
        is_lowered = self.waiting and self.waiting[-1].kind == "sub"
        is_raised = len(inside) == 2 and inside[1].kind == "sup" and inside[0].text != "v"
        if node.kind == "group" and is_raised and is_lowered and len(self.waiting) == 1:
            return inside  # {A^{(m)}}_x
        is_accent = node.kind == "macro" and node.text in ("bar", "ddot", "mathring")
        is_angle = node.text == "bar" and self.waiting and self.waiting[-1].is_mark("|")
        is_accent = is_accent and not (is_angle and len(self.waiting) == 1)
        if is_accent and len(inside) > 1 and all(scripts[1:]) and inside[0].text in tuple("aAse"):
            return (self.made("macro", node.text, inside[:1]), *inside[1:])  # \ddot{a_x}
        if node.text == "bar" and "".join(part.text for part in inside) in ("Ia", "IA", "Da", "DA"):
            return tuple(self.made("macro", "bar", (part,)) for part in inside)
        return (node,)

    def _command(self, name: str) -> Row:
        if name in _SYMBOLS or name == "actsymb":
            return self._symbol(name)
        if name in _TWO_LETTERS:
            first = self.letter(name[0], "bar" if "b" in name else "")
            return (self.made("bracket", "(", (first, self.starred(name[-1]))),)
        if name.removesuffix("xn") in _STATUSES:
            return self._status(name)
        if name in _LIFECON:
            letter, accent, status = _LIFECON[name]
            base = (self.letter(letter, accent),) if letter else self.argument()
            return (*base, self.made("sub", "", self._status(status)))
        if name in _ORDERS:
            return self._order(_ORDERS.index(name))
        if name in ("angln", "anglr", "anglk"):
            return (self.made("macro", "angl", (self.made("letter", name[-1]),)),)
        if name == "boxed":
            return (self.made("group", "", self.argument()),)
        if name == "joint":
            return (self.made("macro", "bar", self.argument()),)
        if name == "nthtop" or name in _NUMERALS:
            self.optional()
            top = self.argument() if name == "nthtop" else (self.made("digit", _NUMERALS[name]),)
            return (self.made("macro", "overset", top, self.argument()),)
        if name == "prescript":
            above, below = self.argument(), self.argument()
            return (*self._prescripts(below, above), *self.argument())
        return (self.node,)

    def _order(self, place: int) -> Row:
        rank = self.optional() or (self.made("digit", str(place + 1)),)
        base, *members = (self.argument() for _ in range(3))
        members[place] = (self.made("macro", "overset", rank, members[place]),)
        return (*base, self.made("sub", "", (*members[0], self.made("mark", ":"), *members[1])))

    def _prescripts(self, below: Row, above: Row) -> Row:
        scripts = [
            self.made(kind, "", row) for kind, row in (("sub", below), ("sup", above)) if row
        ]
        return (self.made("group", "", ()), *scripts) if scripts else ()

    def _symbol(self, name: str) -> Row:
        letter: Row = (self.starred(_SYMBOLS[name]),) if name in _SYMBOLS else ()
        before = self._prescripts(self.optional(), self.optional())
        letter = letter or self.argument()
        below, above = self.argument(), self.optional()
        after = [self.made(kind, "", row) for kind, row in (("sub", below), ("sup", above)) if row]
        row = (*before, *letter, *after)
        is_raised = self.waiting and self.waiting[-1].kind == "sup"
        return (self.made("group", "", row),) if is_raised and above else row

    def _status(self, name: str) -> Row:
        age, years = (
            ((self.made("letter", "x"),), (self.made("letter", "n"),))
            if name.endswith("xn")
            else (self.argument(), self.argument())
        )
        members = [age, (self.made("macro", "angl", years),)]
        if not name.startswith("endow"):
            first = int(name.startswith("pure"))
            members[first] = (
                self.made("macro", "overset", (self.made("digit", "1"),), members[first]),
            )
        return (*members[0], self.made("mark", ":"), *members[1])
