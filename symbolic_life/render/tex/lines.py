"""Running text as LaTeX that always has somewhere to break."""

import re

from ...printing.lettering import Lettered, text_latex
from .. import blocks as b
from ..breaking import pieces
from ..text import inline_text, printable

ANGLE = r"\slangle{%s}"
_BELOW, _ABOVE = r"\textsubscript{%s}", r"\textsuperscript{%s}"
_NARROW = frozenset(" .,;:!'()[]iljtfr-I")
_NUMBER = re.compile(r"(?<![\w)])-(?=\.?\d)")


def text_width(text: str) -> float:
    """In ems, and seldom too little."""
    return sum(map(_character_width, text))


def _character_width(character: str) -> float:
    if character.isdigit() and character.isascii():
        return 0.5
    if not character.isascii():
        return 4.6 if "U+" in text_latex(character) else 1.0
    if character in _NARROW:
        return 0.28 if character in ".," else 0.4
    return 1.03 if character in "MW" else 0.56 if character in "abcdeghknopqsuvxyz" else 0.84


def line_width(line: b.Line) -> float:
    width = 0.0
    for inline in line:
        if isinstance(inline, b.Spelled):
            width += line_width(inline.typeset)
        elif isinstance(inline, b.Math | b.Printed) and (found := pieces(inline, ANGLE, 1000)):
            width += sum(piece.width for piece in found)
        elif isinstance(inline, b.Reference):
            width += text_width(f"{inline.text}, p. 000")
        elif isinstance(inline, b.Code | b.Printed):
            width += max(0.53 * len(inline.text), text_width(inline.text))
        else:
            width += text_width(inline_text(inline))
    return width


def words_tex(text: str, room: float = 25) -> str:
    """A word too long for `room` ems may break anywhere, without a hyphen."""
    if isinstance(text, Lettered):
        return text.spelled(lambda part: words_tex(part, room), _BELOW, _ABOVE)
    words = _NUMBER.sub("−", printable(text)).split(" ")
    return " ".join(_breakable(w) if text_width(w) > 0.8 * room else text_latex(w) for w in words)


def _breakable(word: str) -> str:
    runs = re.findall(r"[\d.]{1,5}|.[\u0300-\u036f]*", word)
    # A new line now and then keeps the source within TeX's buffer.
    breaks = (r"\allowbreak{}" + ("%\n" if k % 5 == 4 else "") for k in range(len(runs)))
    return "".join(text_latex(run) + mark for run, mark in zip(runs, breaks, strict=True))


def code_tex(text: str, room: float = 25) -> str:
    words = printable(text).split(" ")
    shown = (_breakable(w) if len(w) > room or not w.isascii() else text_latex(w) for w in words)
    return r"{\fontencoding{T1}\ttfamily\small " + " ".join(shown) + "}"


def line_tex(line: b.Line, room: float, taken: float = 0) -> str:
    """`room` is the width of the column in ems, which is the line's less `taken`."""
    return "".join(_inline(inline, room, taken) for inline in line)


def _inline(inline: b.Inline, room: float, taken: float) -> str:
    match inline:
        case str():
            return words_tex(inline, room)
        case b.Spelled():
            return line_tex(inline.typeset, room, taken)
        case b.Verdict():
            return rf"\textbf{{{inline.word}}}"
        case b.Reference():
            return rf"{words_tex(inline.text, room)}, p.~\pageref{{sl:{inline.anchor}}}"
        case b.Code():
            return code_tex(inline.text, room)
    if (found := pieces(inline, ANGLE, room)) is None:
        return code_tex(inline.text, room) if isinstance(inline, b.Printed) else ""
    return " ".join(
        f"${p.latex}$" if p.width < 0.7 * room else rf"\slfit{{{taken + 1}em}}{{${p.latex}$}}"
        for p in found
    )
