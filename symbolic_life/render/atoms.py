"""LaTeX mathematics as a row of atoms, each with its likely width in ems.

The text of an atom is rebuilt from what was understood. So in strict mode, which is for a user's
LaTeX, nothing reaches a page but the commands listed here.
"""

import re
from dataclasses import dataclass, replace

from ..printing.lettering import GREEK, SIGNS

JOINT = "\u2062"
"""Invisible times: the printer puts it between factors."""


def _commands(names: str) -> set[str]:
    return {f"\\{name}" for name in names.split()}


_LETTERS = {*GREEK.values()} | _commands(
    "epsilon phi vartheta varrho varpi ell infty partial prime circ backslash surd ast % # $ & _ "
    "therefore because"
)
_RELATIONS = set("=<>") | _commands("le leq ge geq ne neq approx simeq doteq equiv sim to in iff")
_SIGNS = set("+-") | _commands("pm mp")
_PRODUCTS = {"*"} | _commands("cdot times div")
_OPENERS = set("([") | _commands("{ lbrack lfloor lceil langle lvert")
_CLOSERS = set(")]") | _commands("} rbrack rfloor rceil rangle rvert")
_DELIMITERS = _OPENERS | _CLOSERS | set("|./") | _commands("vert |")
_SIZES = {f"\\{size}{side}" for size in ("big", "Big", "bigg", "Bigg") for side in ("", "l", "r")}
_WORDS = _commands("log ln lg exp min max lim sin cos tan sinh cosh tanh arctan")
_LARGE = _commands("sum prod int")
_SPACES = {r"\,": 0.17, r"\:": 0.22, r"\;": 0.28, r"\!": 0, r"\ ": 0.33, r"\quad": 1, r"\qquad": 2}
_DOTS = _commands("dots ldots cdots")
_ACCENTS = _commands("bar overline ddot dot mathring tilde widetilde hat widehat sqrt underline")
_FONTS = _commands("mathrm mathit mathbf mathcal mathfrak operatorname")
_FRACTIONS = _commands("frac dfrac tfrac binom")
_STACKS = _commands("overset underset stackrel")
_TEXTS = _commands("text textrm mbox")
_IGNORED = _commands("displaystyle textstyle limits nolimits nonumber notag")
_SYNONYMS = {
    r"\operatorname*": r"\operatorname",
    r"\lt": "<",
    r"\gt": ">",
    r"\leqslant": r"\le",
    r"\geqslant": r"\ge",
    "~": r"\ ",
    r"\mid": "|",
    r"\colon": ":",
    r"\cfrac": r"\frac",
    r"\lcroof": r"\angl",
    "…": r"\dots",
    **{c: sign for c, sign in SIGNS.items() if not sign.startswith("{")},
}
_TOKEN = re.compile(
    r"\\(?:begin|end)\{[a-z]+\*?\}|\\(?:text|textrm|mbox)\s*\{[^{}]*\}"
    r"|\\operatorname\*|\\[A-Za-z]+|\\.|\S",
    re.S,
)
_KINDS = {"relation": _RELATIONS, "sign": _SIGNS, "times": _PRODUCTS, "comma": set(",;")}
_KINDS |= {"open": _OPENERS, "close": _CLOSERS}
_DEEPEST = 100
_SCRIPT_SCALE = 0.75


class Untypesettable(Exception):
    """LaTeX that is not known to be harmless and to compile."""


@dataclass(frozen=True)
class Atom:
    """`parts` are the rows inside a group, a fence, a fraction or a root."""

    nucleus: str
    width: float
    kind: str = "plain"
    parts: tuple[tuple["Atom", ...], ...] = ()
    scripts: str = ""

    @property
    def text(self) -> str:
        return self.nucleus + self.scripts


Row = tuple[Atom, ...]


def row_text(row: Row) -> str:
    text, before = "", "open"
    for atom in row:
        is_unary = atom.kind == "sign" and before in ("open", "relation", "comma")
        is_spaced = atom.kind in ("relation", "sign", "times") and not is_unary
        ends_in_word = atom.text[:1].isalpha() and re.search(r"\\[A-Za-z]+$", text[-20:])
        gap = " " if (is_spaced or ends_in_word) and text and not text.endswith(" ") else ""
        text += gap + atom.text + (" " if is_spaced and text or atom.kind == "comma" else "")
        before = atom.kind
    return text if text.endswith("\\ ") else text.rstrip()


def row_width(row: Row) -> float:
    return sum(atom.width for atom in row)


def parse(latex: str, angle: str, strict: bool = False) -> Row:
    """`angle` spells the actuarial angle for the target, with %s for the term."""
    return _Parser(latex, angle, strict).row(None)


class _Parser:
    def __init__(self, latex: str, angle: str, strict: bool) -> None:
        tokens = (_SYNONYMS.get(token, token) for token in _TOKEN.findall(latex))
        self.tokens = [token for token in tokens if token not in _IGNORED][::-1]
        self.angle, self.strict = angle, strict
        self.depth = self.script_depth = 0

    def take(self) -> str:
        if not self.tokens:
            raise Untypesettable
        return self.tokens.pop()

    def next_is(self, *tokens: str | None) -> bool:
        return (self.tokens[-1] if self.tokens else None) in tokens

    def row(self, *ends: str | None) -> Row:
        atoms: list[Atom] = []
        while not self.next_is(*ends):
            atoms.append(self.scripted(Atom("{}", 0) if self.next_is("_", "^") else self.atom()))
        return tuple(atoms)

    def scripted(self, atom: Atom) -> Atom:
        scripts: dict[str, Row] = {}
        primes = ""
        while self.next_is("_", "^", "'"):
            mark = self.take()
            if mark in scripts or (mark == "'" and "^" in scripts):
                raise Untypesettable
            if mark == "'":
                primes += r"\prime "
                continue
            self.script_depth += 1
            scripts[mark] = self.argument()
            self.script_depth -= 1
        if primes:
            scripts["^"] = (Atom(primes, 0.05 * len(primes)), *scripts.get("^", ()))
        if not scripts:
            return atom
        extra = _SCRIPT_SCALE * max(map(row_width, scripts.values())) + 0.05
        is_stacked = atom.nucleus in (r"\sum", r"\prod") and not self.script_depth
        width = max(atom.width, extra + 0.17) if is_stacked else atom.width + extra
        if atom.kind == "group" and len(atom.parts[0]) == 1 and atom.parts[0][0].scripts:
            # TeX sees through the braces of {\bar a_x}_y, and would find two subscripts.
            atom = replace(atom, nucleus=atom.nucleus[:-1] + "{}}")
        text = "".join(f"{mark}{{{row_text(row)}}}" for mark, row in scripts.items())
        return replace(atom, width=width, scripts=text)

    def argument(self) -> Row:
        atom = self.atom()
        return atom.parts[0] if atom.kind == "group" else (atom,)

    def delimiter(self) -> str:
        if (token := self.take()) not in _DELIMITERS:
            raise Untypesettable
        return token

    def atom(self) -> Atom:
        self.depth += 1
        if self.depth > _DEEPEST:
            raise Untypesettable
        token = self.take()
        atom = self.compound(token) or self.simple(token)
        self.depth -= 1
        return atom

    def compound(self, token: str) -> Atom | None:
        if token == "{":
            inside = self.row("}")
            self.take()
            return Atom(f"{{{row_text(inside)}}}", row_width(inside), "group", (inside,))
        if token == r"\left":
            left, inside = self.delimiter(), self.row(r"\right")
            self.take()
            right = self.delimiter()
            ends = (Atom(left, 0),), (Atom(right, 0),)
            text = rf"\left{left} {row_text(inside)}\right{right}"
            return Atom(text, row_width(inside) + 1.7, "fence", (inside, *ends))
        if token in _SIZES:
            mark = self.delimiter()
            return replace(self.simple(mark), nucleus=token + mark, width=0.55)
        if token in _FRACTIONS or token in _STACKS:
            parts = self.argument(), self.argument()
            text = token + "".join(f"{{{row_text(part)}}}" for part in parts)
            margin, kind = (1.5, "plain") if token == r"\binom" else (0.25, "fraction")
            kind = "plain" if token in _STACKS else kind
            return Atom(text, max(map(row_width, parts)) + margin, kind, parts)
        if token in _ACCENTS or token in _FONTS or token == r"\angl":
            return self.decorated(token)
        return self.cases() if token == r"\begin{cases}" else None

    def decorated(self, command: str) -> Atom:
        if self.next_is("["):
            if command != r"\sqrt":
                raise Untypesettable
            self.take()
            order = self.row("]")
            self.take()
            inside = self.argument()
            text = rf"\sqrt[{{{row_text(order)}}}]{{{row_text(inside)}}}"
            return Atom(text, row_width(order) + row_width(inside) + 1)
        inside = self.argument()
        text, width = row_text(inside), row_width(inside)
        closes_index = self.script_depth and self.tokens[-2:] == ["}", "|"]
        if command == r"\angl" or (command == r"\overline" and closes_index and self.take()):
            return Atom(self.angle % text, width + 0.3)
        if command == r"\sqrt":
            return Atom(rf"\sqrt{{{text}}}", width + 1, "root", (inside,))
        return Atom(f"{command}{{{text}}}", width)

    def cases(self) -> Atom:
        rows: list[list[Row]] = [[]]
        while True:
            rows[-1].append(self.row("&", "\\\\", r"\end{cases}"))
            end = self.take()
            if end == r"\end{cases}":
                break
            if end == "\\\\":
                rows.append([])
            elif len(rows[-1]) > 1:
                raise Untypesettable
        body = r" \\ {}".join(" & ".join(map(row_text, row)) for row in rows)
        width = sum(max((row_width(r[k]) for r in rows if len(r) > k), default=0) for k in (0, 1))
        return Atom(rf"\begin{{cases}} {body} \end{{cases}}", width + 2.2)

    def simple(self, token: str) -> Atom:
        spacing = 0 if self.script_depth else 1
        for kind, members in _KINDS.items():
            if token in members:
                widths = {"relation": 0.78 + 0.56 * spacing, "comma": 0.28 + 0.17 * spacing}
                usual = 0.42 if kind in ("open", "close") else 0.78 + 0.45 * spacing
                return Atom(token, 2.8 if token == r"\iff" else widths.get(kind, usual), kind)
        if token == JOINT:
            return Atom("", 0, "joint")
        if token in _SPACES:
            return Atom(token, _SPACES[token], "space")
        if token in _WORDS or token in _LARGE or token in _DOTS:
            return Atom(token, 0.45 * len(token) - 0.15 if token in _WORDS else 1.5)
        if words := re.fullmatch(r"(\\[a-z]+)\s*\{(.*)\}", token, re.S):
            is_tame = re.fullmatch(
                r"[A-Za-z0-9À-ÏÑ-Öà-ïñ-ö .,;:()+=/'-]*", words[2].replace(r"\&", "")
            )
            if words[1] not in _TEXTS or (self.strict and not is_tame):
                raise Untypesettable
            return Atom(rf"\text{{{words[2]}}}", 0.5 * len(words[2]))
        if token.isascii() and token.isalnum():
            return Atom(token, 0.5 if token.isdigit() else _letter_width(token))
        if token in _LETTERS or token in _DELIMITERS or token in ("!", ":", "@", "?"):
            return Atom(token, 0.3 if token in ".!|" else 0.66)
        if self.strict or not re.fullmatch(r"\\[A-Za-z]+", token) or token == r"\right":
            raise Untypesettable
        return Atom(token, 1)


def _letter_width(letter: str) -> float:
    return 0.82 if letter.isupper() or letter in "mw" else 0.4 if letter in "ijlt" else 0.54
