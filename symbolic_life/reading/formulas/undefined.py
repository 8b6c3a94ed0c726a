"""The symbols of a formula that nothing has declared or defined, whether or not it can be read."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

from ...errors import InputError
from ...printing.lettering import name_latex
from .cursor import END, Cursor
from .expressions import is_bare_latex
from .latex_rows import GREEK_LETTERS, layout, with_text_opened
from .nodes import Node, Row, split
from .scope import Glyph, Scope, glyph_of_name
from .spelling import row_as_written
from .vocabulary import CONSTANTS, FUNCTIONS, TAKING_NAMED_ARGUMENTS

_LATEX = re.compile(r"\$\$([^$]*)\$\$|\$([^$]*)\$")
_NAME = re.compile(r"(?<![\w.])([^\W\d_]\w*'*)(\s*\()?")
_BINDING = ("sum", "prod", "lim")


@dataclass(frozen=True)
class Use:
    """`key` is the symbol as [define] would name it, and `name` as [symbols] would, if it can."""

    key: str
    name: str | None = None


NUMBER_IN_BRACKETS = Use("(n)")
"""No definition can take this form; an entry that has it needs `reads`."""


def undefined_symbols(text: str, scope: Scope) -> list[Use]:
    """In their order. Standard actuarial symbols are among them, for an author may differ."""
    text = with_text_opened(text)
    pieces = [text] if is_bare_latex(text) else ["".join(p) for p in _LATEX.findall(text)]
    plain = "" if is_bare_latex(text) else _LATEX.sub(" ", text)
    uses = list(_in_plain_text(plain, scope))
    for piece in pieces:
        try:
            uses += _in_row(layout(piece), scope, piece)
        except (InputError, RecursionError):
            continue
    return uses


def _in_plain_text(text: str, scope: Scope) -> Iterator[Use]:
    for word, is_call in _NAME.findall(text):
        name = GREEK_LETTERS.get(word, word)
        is_built_in = name in (FUNCTIONS.keys() | TAKING_NAMED_ARGUMENTS if is_call else CONSTANTS)
        if not is_built_in and not _is_known(glyph_of_name(name), scope):
            yield Use(name, name)


def _is_known(glyph: Glyph, scope: Scope) -> bool:
    return glyph.name in scope.declared | scope.functions or scope.look_up(glyph) is not None


def _in_row(row: Row, scope: Scope, source: str) -> Iterator[Use]:
    cursor = Cursor(row, source)
    scope = scope.declaring(*_bound(cursor.row))
    while (node := cursor.peek()) is not END:
        is_script = node.kind in ("sub", "sup") and cursor.index and not cursor.is_prescript()
        if is_script or not cursor.starts_a_glyph():
            if _is_numbered_symbol(cursor.take()):
                yield NUMBER_IN_BRACKETS
            yield from (use for inner in node.rows for use in _in_row(inner, scope, source))
            continue
        if word := _word(cursor, scope):
            if not (_is_known(Glyph(word), scope) or all(_is_known(Glyph(c), scope) for c in word)):
                yield Use(word, word)
            cursor.index += len(word)
            continue
        glyph = cursor.glyph()
        if glyph.accent == "dot" and not _is_known(glyph, scope):
            glyph = replace(glyph, accent="")
        following = cursor.peek()
        is_differential = glyph.name == "d" and following.position == node.position + 1
        is_base = glyph.name == "e" and glyph.above
        if not (_is_known(glyph, scope) or is_base or is_differential and following.text in "txyz"):
            yield _use(glyph, following, source)
        for script in (glyph.before_below, glyph.before_above, glyph.below, glyph.above):
            yield from _in_row(script, scope, source)


def _word(cursor: Cursor, scope: Scope) -> str:
    """Letters side by side that are one name: it is known, or they are capitals, as in ABC."""
    start, run = cursor.peek().position, ""
    while (node := cursor.peek(len(run))).kind == "letter" and len(node.text) == 1:
        if node.position != start + len(run):
            break
        run += node.text
    known = (run[:k] for k in range(len(run), 1, -1) if _is_known(Glyph(run[:k]), scope))
    capitals = re.match("[A-Z]{2,}", run[: len(run) - (node.kind == "sub")])
    return next(known, capitals[0] if capitals else "")


def _bound(row: Row) -> list[str]:
    """The index of each sum, product and limit."""
    scripts = (
        b.rows[0] for a, b in zip(row, row[1:], strict=False) if a.text in _BINDING and b.rows
    )
    return [script[0].text for script in scripts if script[1:] and script[0].kind == "letter"]


def _is_numbered_symbol(node: Node) -> bool:
    """Nobody brackets a lone whole number, unless it names something, as Euler's (2) does."""
    is_bracket = node.kind == "bracket" and node.text == "("
    return is_bracket and len(node.rows[0]) == 1 and node.rows[0][0].kind == "digit"


def _use(glyph: Glyph, following: Node, source: str) -> Use:
    """A script with a letter or a long number in it is taken for a parameter."""
    letter = name_latex(glyph.letter)
    letter = f"\\{glyph.accent}{{{letter}}}" if glyph.accent else letter
    is_numbered = [node.kind for node in glyph.below] == ["digit"]
    before = "{}_t" * bool(glyph.before_below)
    below = f"_{glyph.below[0].text}" if is_numbered else "_x" * bool(glyph.below)
    is_one_value = (
        any(node.is_mark("+", "-") for node in glyph.below)
        or glyph.name
        and glyph.name[-1].isdigit()
    )
    if len(glyph.below) > 1 and not is_one_value:
        below = f"_{{{row_as_written(glyph.below, source)}}}"
    primes = "'" * sum(node.is_mark("'") for node in glyph.above)
    inside = following.rows[0] if (following.kind, following.text) == ("bracket", "(") else ()
    is_call = inside and not any(node.is_mark("+", "-") for node in inside) and not glyph.above
    arguments = f"({', '.join('uvw'[: len(split(inside, ';'))])})" if is_call else ""
    is_plain = not before and not arguments and (is_numbered or not below)
    return Use(f"${before}{letter}{primes}{below}{arguments}$", glyph.name if is_plain else None)
