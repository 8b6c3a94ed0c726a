"""The formulas of a paragraph: inline pieces joined, displays cut into their rows."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import pairwise

from ...errors import ReadError
from .decoration import undecorated
from .macros import Macros, expanded
from .parts import Math, Paragraph, Place
from .scanning import (
    MATH_ENVIRONMENT,
    OPERATOR,
    RELATION,
    SIGN,
    SPACE,
    argument,
    ends_with,
    has_relation,
    outermost,
    starts_with,
)

_GLUE = re.compile(
    r"(?P<space>\s+)|(?P<dots>\.\.\.|…)|(?P<operand>\d+(?:[.,]\d+)*(?:\\?%)?|\.\d+"
    r"|(?:exp|ln|log)(?=[(\[])|[A-Za-z](?![^\W\d]|'[a-z]))|(?P<sign>[-+=<>/−×≈≤≥])"
    r"|(?P<opening>[(\[])|(?P<closing>[)\]])|(?P<word>[^\W\d]+|.)",
    re.S,
)
_LAYOUT = re.compile(
    rf"(?:^{SPACE}*+)?(?:\\left\s*(?:\\\{{|\.)\s*)?"
    rf"\\begin\{{({MATH_ENVIRONMENT}|aligned|alignedat|gathered|split|array|matrix|d?cases)\}}"
)
_NEXT_FACTOR = re.compile(r"\s*(\$|[(\[][\d\s]*[-+/][\d\s$]+[)\]])")
_LONGEST_FORMULA = 6000
_UNSAID = r"\ldots\text{words}"


@dataclass(frozen=True)
class Occurrence:
    """One formula as the author wrote it. Rows that continue it are parted by `\\\\`.

    `before` and `after` are the words of its paragraph. `doubt` says why it may not be whole.
    """

    latex: str
    place: Place
    macros: Macros
    before: str = ""
    after: str = ""
    is_display: bool = False
    doubt: str = ""
    last_line: int = 0
    opening: int = 0
    """The line of the delimiter before it, which the rows of one display share."""

    def plain(self) -> str:
        """Without macros and decoration."""
        latex = " ".join(expanded(self.latex, self.macros).split())
        if len(latex) > _LONGEST_FORMULA:
            raise ReadError(f"a formula is limited to {_LONGEST_FORMULA:,} characters")
        return undecorated(re.sub(r"(?:(?:\\[,;: ]|~) ?){20,}", r"\\quad ", latex))

    def continued(self, other: "Occurrence") -> "Occurrence":
        return replace(
            self,
            latex=f"{self.latex} \\\\ {other.latex}",
            after=other.after,
            doubt=self.doubt or other.doubt,
            last_line=other.last_line,
        )


@dataclass(frozen=True)
class _Token:
    kind: str
    text: str
    math: Math | None = None


def prose(paragraph: Paragraph) -> str:
    return "".join(part if isinstance(part, str) else "$" for part in paragraph.parts)


def formulas_of(paragraph: Paragraph) -> list[Occurrence]:
    """Every run of mathematics, with a relation or without: the next may continue it."""
    tokens = list(_tokens(paragraph))
    words = ["$" if token.math else token.text for token in tokens]
    found: list[Occurrence] = []
    for start, end in _runs(tokens):
        run = tokens[start:end]
        maths = [token.math for token in run if token.math]
        before, after = "".join(words[max(start - 200, 0) : start]), "".join(words[end : end + 200])
        latex = "".join(_piece(token, run[k - 1] if k else None) for k, token in enumerate(run))
        is_split = any(token.kind == "sign" and token.text in "=≈" for token in run)
        signs = "-+/−×" if is_split else "+×"
        # A sign between the formula and a word: the word is one of its terms.
        latex = f"{_UNSAID} + {latex}" if before.rstrip()[-1:] in tuple(signs) else latex
        latex += f" + {_UNSAID}" * (after.lstrip()[:1] in tuple(signs))
        has_dash = not is_split and any(token.text == "-" and not token.math for token in run)
        solid = [(k, token) for k, token in enumerate(run) if token.kind != "space"]
        is_spaced = any(j > k + 1 and _are_factors(a, b) for (k, a), (j, b) in pairwise(solid))
        is_spaced |= is_split and bool(_NEXT_FACTOR.match(after) or re.search(r"\$\s*$", before))
        doubt = "a dash in it may be a minus or a pause" * has_dash
        first, last = maths[0], maths[-1]
        whole = Occurrence(
            latex,
            first.place,
            last.macros,
            before,
            after,
            first.is_display,
            doubt or "a space in it may part two factors or two formulas" * is_spaced,
            last.place.line + last.latex.count("\n"),
            first.place.line,
        )
        found += _rows(whole)
    return found


def continues(last: Occurrence, following: Occurrence) -> bool:
    """Whether nothing but space parts the two, and a sign joins them."""
    has_words = re.search(r"\w", last.after.partition("$")[0] + following.before.rpartition("$")[2])
    if has_words or last.place.file != following.place.file:
        return False
    first, second = _plain(last), _plain(following)
    is_term = starts_with(r"(?:\+|\\times|\\cdot\b)", second) or (
        starts_with(OPERATOR, second) and (re.match(r"\s*&", second) or not has_relation(second))
    )
    return bool(starts_with(RELATION, second) or is_term or ends_with(SIGN, first))


def _plain(written: Occurrence) -> str:
    with suppress(ReadError):
        return re.sub(r"^(\s|&|\\left\s*\.|\\[hv]?phantom\{[^{}]*\})+", _kept_tab, written.plain())
    return written.latex


def _kept_tab(found: re.Match[str]) -> str:
    return "&" * ("&" in found[0])


def _tokens(paragraph: Paragraph) -> Iterator[_Token]:
    for part in paragraph.parts:
        if isinstance(part, Math):
            yield _Token("display" if part.is_display else "operand", part.latex, part)
        else:
            yield from (_Token(found.lastgroup or "", found[0]) for found in _GLUE.finditer(part))


def _piece(token: _Token, before: _Token | None) -> str:
    if token.kind == "space":
        return " "
    if not token.math:
        return token.text.replace("\\%", "%").replace("%", "\\%")
    is_prescript = before is not None and _is_prescripted(token.text.strip())
    is_after_command = before is not None and re.search(r"\\[A-Za-z]+$", before.text)
    return ("{}" if is_prescript else " " if is_after_command else "") + token.text


def _is_prescripted(latex: str) -> bool:
    return latex.startswith(("_", "^")) and argument(latex, 1)[1] < len(latex)


def _runs(tokens: list[_Token]) -> Iterator[tuple[int, int]]:
    """Where each run of formulas, signs, numbers and single letters starts and ends."""
    start, last = 0, None
    for index, token in enumerate([*tokens, _Token("word", "")]):
        if token.kind == "space":
            continue
        is_spaced = last is not None and last < index - 1
        if last is not None and not _joins(tokens[last], token, is_spaced):
            yield from _trimmed(tokens, start, last + 1)
            last = None
        if token.kind != "word":
            start, last = index if last is None else start, index


def _joins(first: _Token, second: _Token, is_spaced: bool) -> bool:
    if second.kind == "word" or "display" in (first.kind, second.kind):
        return False
    if not is_spaced or first.kind == "opening" or second.kind == "closing":
        return True
    is_signed = ends_with(SIGN, first.text) or starts_with(SIGN, second.text)
    return is_signed or _are_factors(first, second)


def _are_factors(first: _Token, second: _Token) -> bool:
    """Whether these are two formulas that no sign joins, and neither has a relation."""
    if ends_with(SIGN, first.text) or starts_with(SIGN, second.text):
        return False
    return all(token.math and not has_relation(token.text) for token in (first, second))


def _trimmed(tokens: list[_Token], start: int, end: int) -> Iterator[tuple[int, int]]:
    """Without the brackets of the sentence, and without a sign that leads only to words."""
    opened: list[int] = []
    for index in range(start, end):
        if tokens[index].kind == "opening":
            opened.append(index)
        elif tokens[index].math:  # a bracket may open in the text and close in a formula
            for bracket in re.findall(r"[][()]", tokens[index].text):
                opened = [*opened, index] if bracket in "([" else opened[:-1]
        elif tokens[index].kind == "closing" and not opened:
            yield from _trimmed(tokens, start, index)
            start = index + 1
        elif tokens[index].kind == "closing" and (opened.pop(), index) == (start, end - 1):
            start, end = (start, end) if tokens[start].math else (start + 1, end - 1)
    if opened := [index for index in opened if not tokens[index].math]:
        for first, last in zip([start - 1, *opened], [*opened, end], strict=True):
            yield from _trimmed(tokens, first + 1, last)
        return
    while start < end and tokens[end - 1].kind in ("space", "sign"):
        end -= 1
    while start < end and (tokens[start].kind == "space" or _is_loose_sign(tokens, start)):
        start += 1
    if any(token.math for token in tokens[start:end]):
        yield start, end


def _is_loose_sign(tokens: list[_Token], index: int) -> bool:
    token = tokens[index]
    return token.kind == "sign" and token.text in "-+/" and tokens[index + 1].kind == "space"


def _rows(whole: Occurrence) -> Iterator[Occurrence]:
    """Each row with its own line. The cells of a ruled table are formulas by themselves."""
    latex = whole.latex
    while (opened := _opened(latex)) is not None:
        latex = opened
    is_table = "\\hline" in latex
    cuts = [
        (token.start(), token.end())
        for token in outermost(latex, with_brackets=False)
        if token[0] in ("\\\\", "\\cr", "\\newline") or (is_table and token[0] == "&")
    ]
    rows: list[Occurrence] = []
    start, before, lines = 0, whole.before, 0
    for end, following in [*cuts, (len(latex), len(latex))]:
        text = re.sub(r"^\s*\[-?[\d.]+ *[a-z]{2}\]|\\hline", "", latex[start:end])
        if between := re.match(r"\s*\\(?:short)?intertext", text):
            words, after = argument(text, between.end())
            text, before = "\n" * text.count("\n", 0, after) + text[after:], f"{before} {words}"
        place = whole.place.below(lines + text[: len(text) - len(text.lstrip())].count("\n"))
        lines += latex.count("\n", start, following)
        start = following
        if not text.strip():
            continue
        last_line = max(whole.place.line + lines, 0 if cuts else whole.last_line)
        row = replace(whole, latex=text.strip(), place=place, before=before, last_line=last_line)
        row = replace(row, doubt="it is a cell of a table") if is_table else row
        alone = replace(row, before="", after="")
        if rows and not is_table and continues(replace(rows[-1], after=""), alone):
            rows[-1] = rows[-1].continued(row)
            continue
        if rows and not has_relation(_plain(row)) and not starts_with(r"\\text", row.latex):
            rows[-1] = replace(rows[-1], doubt="the next row may be a part of it")
        rows.append(row)
    yield from rows


def _opened(latex: str) -> str | None:
    """Without an environment that only lays out the rows, if one holds them all."""
    found = _LAYOUT.search(latex)
    if found is None or not (found.start() == 0 or re.match("split|aligned", found[1])):
        return None
    if found.start() and "\\left" in found[0]:
        return None
    head, _, tail = latex[found.end() :].rpartition(f"\\end{{{found[1]}}}")
    if not head:
        return None
    head = re.sub(r"^\[[tbc]\]", "", head)
    if found[1] == "array" or "at" in found[1][-3:]:
        head = head[argument(head, 0)[1] :]
    tail = re.sub(r"^\s*\\right\s*(\.|\\\})", "", tail)
    return latex[: found.start()] + "\n" * found[0].count("\n") + head + tail
