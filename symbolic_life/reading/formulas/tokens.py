"""The tokens of a formula as its grammars find them, each with its place in the text."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from typing import Any

from lark import Lark, UnexpectedCharacters

from .money import sums_in


@dataclass(frozen=True)
class Token:
    """`space` is what the grammar passes over before it, such as a blank or \\left."""

    text: str
    start: int
    end: int
    is_latex: bool
    space: str = ""


@lru_cache(maxsize=4096)
def tokens_of(text: str, is_latex: bool) -> tuple[Token, ...]:
    """The digits of a number make one token, unless the first is an argument by itself.

    So does a sum of money.
    """
    found: list[Token] = []
    sums = sums_in(text)
    for token in _lexed(text, 0, len(text), is_latex):
        if money := next((m for m in sums if m.start() <= token.start < m.end()), None):
            if found and found[-1].end == money.end():
                continue
            token = Token(money[0], *money.span(), token.is_latex)
        space = text[found[-1].end if found else 0 : token.start]
        found.append(replace(token, space=space) if space else token)
        for length in (2, 3):
            if token.is_latex and _is_one_number(found, length):
                first = found[-length]
                found[-length:] = [
                    replace(first, text=text[first.start : token.end], end=token.end)
                ]
    return tuple(found)


def _is_one_number(found: list[Token], length: int) -> bool:
    """Whether the last tokens are digits and a digit, or digits, a decimal mark and a digit."""
    if len(found) < length or any(token.space for token in found[1 - length :]):
        return False
    first, *mark, digit = (token.text for token in found[-length:])
    before = found[-length - 1].text if len(found) > length else ""
    is_argument = before in ("_", "^") or before.endswith("frac")
    is_decimal = mark in (["."], [","]) and first.isdecimal()
    is_number = first[0].isdecimal() and first[-1].isdecimal()
    return digit.isdecimal() and is_number and not is_argument and (is_decimal or not mark)


def _lexed(text: str, start: int, end: int, is_latex: bool) -> Iterator[Token]:
    while start < end:
        try:
            for token in _lexer(is_latex).lex(text[start:end]):
                first, last = start + token.start_pos, start + token.end_pos
                if token.type != "LATEX":
                    yield Token(str(token), first, last, is_latex)
                    continue
                fence = 2 if token.startswith("$$") and len(token) > 2 else 1
                yield Token("$", first, first + fence, True)
                yield from _lexed(text, first + fence, last - fence, True)
                yield Token("$", last - fence, last, False)
            return
        except UnexpectedCharacters as error:  # such as the \[ round a display
            stop = start + (error.pos_in_stream or 0)
            start = stop + 1 + (text[stop] == "\\")
            yield from [] if text[stop] == "\\" else [Token(text[stop], stop, start, is_latex)]


@cache
def _lexer(is_latex: bool) -> Any:
    """The reader's own lexer follows the parser's state; this one needs no whole formula."""
    grammar, start = ("latex.lark", "row") if is_latex else ("plain.lark", "statements")
    return Lark.open(grammar, rel_to=__file__, parser=None, lexer="basic", start=start)
