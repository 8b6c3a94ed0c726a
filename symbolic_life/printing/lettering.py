"""A user's text and names as LaTeX that shows them, and does nothing else."""

import re
import unicodedata
from collections.abc import Callable

_GREEK = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho "
    "varsigma sigma tau upsilon phi chi psi omega"
)
_LIKE_LATIN = dict(zip("οΑΒΕΖΗΙΚΜΝΟΡΤΧ", "oABEZHIKMNOPTX", strict=True))
_SMALL = {chr(0x3B1 + k): name for k, name in enumerate(_GREEK.split())}
_NAMES = _SMALL | {c.upper(): name.capitalize() for c, name in _SMALL.items() if c != "ς"}
GREEK = {name: f"\\{name}" for c, name in _NAMES.items() if c not in _LIKE_LATIN} | {
    "epsilon": r"\varepsilon",
    "phi": r"\varphi",
}
SIGNS = {
    **{c: _LIKE_LATIN.get(c) or GREEK[name] for c, name in _NAMES.items()},
    "µ": r"\mu",
    "ϕ": r"\phi",
    "ϵ": r"\epsilon",
    "ℓ": r"\ell",
    "∂": r"\partial",
    "−": "-",
    "≤": r"\le",
    "≥": r"\ge",
    "≠": r"\ne",
    "≈": r"\approx",
    "∞": r"\infty",
    "±": r"\pm",
    "×": r"\times",
    "·": r"\cdot",
    "÷": r"\div",
    "∫": r"\int",
    "∑": r"\sum",
    "∏": r"\prod",
    "→": r"\to",
    "←": r"\leftarrow",
    "⇒": r"\Rightarrow",
    "⟺": r"\iff",
    "∈": r"\in",
    "√": r"\surd",
    "′": "{}'",
    "″": "{}''",
    "≡": r"\equiv",
    "∆": r"\Delta",
    "°": r"{}^\circ",
}
"""Characters that LaTeX has only in mathematics."""

_TEXT = {
    **{c: f"\\{c}" for c in "#$%&_{}"},
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "`": r"\`{}",
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    "\u00a0": "~",
    "\u202f": r"\,",
    "\u2009": r"\,",
    "“": "``",
    "”": "''",
    "‘": "`",
    "’": "'",
    "–": r"\textrm{--}",
    "—": r"\textrm{---}",
    "…": r"\dots{}",
    **{c: c for c in "ßæÆøØœŒłŁı§£¡¿©†‡€‰"},
    **{c: rf"{{\fontencoding{{T1}}\selectfont {c}}}" for c in '"«»„ðÐþÞđĐąĄęĘįĮųŲ'},
}
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0305\u0306\u0307\u0308\u030a\u030b\u030c\u0323\u0326\u0327",
        "`'^~==u.\"rHvdcc",
        strict=True,
    )
)
_IN_MATHEMATICS = {c: f"\\{c}" for c in "#$%&_{} "} | {"\\": r"\backslash ", "'": "{}'"}
_CHARACTER = re.compile(r"-(?=-)|'(?=')|,(?=,)|.[\u0300-\u036f]*", re.S)


_INDEX = re.compile(
    r"(?:(?<=\b[^\W\d_])|(?<=\)))([_^])(?:\{([^{}]+)\}|\(([^()]+)\)|([^\W_]{1,3})(?![^\W_]))"
)


class Lettered(str):
    """Text of our own, in which a_j and z^j have an index and an exponent. A user's has none."""

    def spelled(self, text: Callable[[str], str], below: str, above: str) -> str:
        """`below` and `above` are a format's markup, with %s for the index or the exponent."""
        parts, start = [], 0
        for found in _INDEX.finditer(self):
            script = Lettered(found[2] or found[3] or found[4]).spelled(text, below, above)
            parts += [
                text(self[start : found.start()]),
                (below if found[1] == "_" else above) % script,
            ]
            start = found.end()
        return "".join([*parts, text(self[start:])])


def text_latex(text: str) -> str:
    """For pdflatex, in text. A character that its fonts lack is shown by its code point."""
    text = unicodedata.normalize("NFC", text)
    return _CHARACTER.sub(
        lambda found: _character(found[0]) + ("{}" if _makes_ligature(found) else ""), text
    )


def _makes_ligature(found: re.Match[str]) -> bool:
    return found[0] in "-'," and found.string.startswith(found[0], found.end())


def _character(character: str) -> str:
    if character in _TEXT:
        return _TEXT[character]
    if character in SIGNS:
        return rf"\ensuremath{{{SIGNS[character]}}}"
    if character.isspace():
        return " "
    if character.isascii() and character.isprintable():
        return character
    base, *accents = list(unicodedata.normalize("NFD", character))
    if accents and base.isascii() and base.isalnum() and all(a in _ACCENTS for a in accents):
        if "À" <= character <= "ÿ" and len(character) == 1:
            return character
        base = r"\i" if base == "i" and accents[0] < "\u0320" else base
        for accent in accents:
            base = f"\\{_ACCENTS[accent]}{{{base}}}"
        return base
    kind, plainer = unicodedata.decomposition(base), unicodedata.normalize("NFKC", character)
    if plainer != character and kind.startswith("<"):
        command = {"<super>": r"\textsuperscript", "<sub>": r"\textsubscript"}
        return f"{command.get(kind.split()[0], '')}{{{text_latex(plainer.replace('⁄', '/'))}}}"
    return "".join(f"{{[}}U+{ord(c):04X}{{]}}" for c in character)


def name_latex(name: str) -> str:
    """A symbol's name: `lambda`, `G_a`, `x1`, `mu_max`, `rate`, or anything else as it stands."""
    parts = re.fullmatch(r"([^\W\d_]+)(?:_([^\W_]+(?:_[^\W_]+)*)|(\d+))?('*)", name)
    if not parts:
        return f"{{{word_latex(name)}}}"
    stem, index, number, primes = parts.groups(default="")
    if index in ("bar", "tilde", "hat", "dot", "ddot") and (stem in GREEK or len(stem) == 1):
        return rf"\{index}{{{word_latex(stem)}}}{primes}"
    below = ",".join(word_latex(part) for part in (index or number).split("_") if part)
    return word_latex(stem) + primes + (below and f"_{{{below}}}")


def word_latex(word: str, font: str = "mathit") -> str:
    """In mathematics, with nothing that a browser's or a notebook's LaTeX lacks."""
    if word in GREEK:
        return GREEK[word]
    if re.fullmatch(r"[0-9]+|[A-Za-z]" if font == "mathit" else "[0-9]+", word):
        return word
    return " ".join(_piece(piece, font) for piece in re.findall(r"[A-Za-z0-9]+|.", word, re.S))


def _piece(piece: str, font: str) -> str:
    if piece.isascii() and piece.isalnum():
        return rf"\{font}{{{piece}}}"
    if piece in SIGNS or piece in _IN_MATHEMATICS:
        return SIGNS.get(piece) or _IN_MATHEMATICS[piece]
    if piece in "+-=<>()[]/*.,;:!?@|":
        return f"{{{piece}}}"
    if piece.isalpha() and _character(piece) == piece:
        return rf"\text{{{piece}}}"
    return rf"\text{{(U+{ord(piece):04X})}}"
