"""Long formulas broken into lines: at the outermost sign that will do, and never in a number."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

from ..printing.latex import Printer
from .atoms import JOINT, Atom, Row, Untypesettable, parse, row_text, row_width
from .blocks import Math, Printed

_BEFORE = {"relation": 0, "sign": 15, "times": 50, "joint": 120}
_AFTER_COMMA, _EACH_BRACKET, _EACH_LINE, _ANYWHERE = 25, 110, 100, 5000
_WRAPPERS = re.compile(
    r"\\(?:begin|end)\{(?:aligned|align|equation|split|gathered|gather)\*?\}|\\label\{[^{}]*\}"
)
_ROW_MARK = re.compile(r"(\\begin\{cases\}.*?\\end\{cases\})|(\\\\(?:\[[\d.]+[a-z]{2}\])?)|\\.|&")


@dataclass(frozen=True)
class Piece:
    """A line of LaTeX. `starts_row` is true where the source itself began a line."""

    latex: str
    width: float
    starts_row: bool = False


def pieces(
    formula: Math | Printed, angle: str, width: float, may_flow: bool = False
) -> list[Piece] | None:
    """The lines of a formula, or None if it must be shown verbatim.

    With `may_flow`, the pieces may come to stand on one line, and `width` is only a wish.
    """
    if isinstance(formula, Math):
        source = Printer(formula.spellings, f" {JOINT}").doprint(formula.expression)
        try:
            rows = [parse(source, angle)]
        except Untypesettable:  # a spelling of the caller's own
            return [Piece(source.replace(JOINT, ""), width, True)]
    else:
        try:
            rows = [parse(row, angle, strict=True) for row in _printed_rows(formula)]
        except Untypesettable:
            return None
    return [piece for row in rows for piece in _broken(row, width, may_flow)] or None


def _printed_rows(printed: Printed) -> list[str]:
    body = re.fullmatch(r"\s*(\$\$?)([^$]*)\1\s*", printed.text)
    if not printed.accepted or not body or JOINT in printed.text:
        raise Untypesettable
    source = re.sub(r"\\tag\*?\{([\w. ]*)\}", r"\\quad(\1)", _WRAPPERS.sub(" ", body[2]))
    source = re.sub(r"(?<=\d),(?=\d)", "{,}", " ".join(source.split()))
    source = re.sub(r"(?<=[\w}]) ?(?=\{\}[_^])", r"\\,", source)  # parts an index from a prescript
    source = _ROW_MARK.sub(lambda m: "\n" if m[2] else " " if m[0] == "&" else m[0], source)
    return [row for row in source.split("\n") if row.strip()]


def _fenced(row: Row, width: float, left: str, right: str, scripts: str = "") -> Iterator[Atom]:
    is_tall = re.search(r"\\(frac|sum|int|prod|binom)", row_text(row))
    size = r"\bigg" if is_tall else r"\big"
    yield Atom(f"{size}l{left}", 0.7, "open")
    yield from _opened(row, width)
    yield Atom(f"{size}r{right}", 0.7 + 0.2 * len(scripts), "close", scripts=scripts)


def _opened(row: Row, width: float) -> Iterator[Atom]:
    """The row, with whatever is too wide for a line respelled so that it can be broken."""
    for atom in row:
        if atom.width <= width or not atom.parts:
            yield atom
        elif atom.kind == "fence":
            inside, left, right = atom.parts
            yield from _fenced(inside, width, row_text(left), row_text(right), atom.scripts)
        elif atom.scripts:
            yield atom
        elif atom.kind == "group":
            yield from _opened(atom.parts[0], width)
        elif atom.kind == "root":
            yield from _fenced(atom.parts[0], width, "[", "]", "^{1/2}")
        elif atom.kind == "fraction":
            yield from _opened_fraction(atom.parts[0], atom.parts[1], width)
        else:
            yield atom


def _opened_fraction(above: Row, below: Row, width: float) -> Iterator[Atom]:
    joint = Atom("", 0, "joint")
    if row_width(below) <= width:
        yield from (Atom(rf"\frac{{1}}{{{row_text(below)}}}", row_width(below) + 0.25), joint)
        yield from _fenced(above, width, "[", "]")
        return
    if row_text(above) != "1":
        yield from (*_fenced(above, width, "[", "]"), joint)
    yield from _fenced(below, width, "[", "]", "^{-1}")


def _penalties(row: Row) -> list[float]:
    """The cost of starting a line at each atom."""
    costs: list[float] = [0]
    depth = 0
    for before, atom in zip(row, row[1:], strict=False):
        depth = max(0, depth + (before.kind == "open") - (before.kind == "close"))
        cost = _AFTER_COMMA if before.kind == "comma" else _BEFORE.get(atom.kind, _ANYWHERE)
        if before.kind in ("open", "relation", "sign", "times", "joint") or atom.kind == "close":
            cost = 2 * _ANYWHERE
        if all(a.nucleus[:1] in "0123456789.," and a.nucleus for a in (before, atom)):
            cost = 20 * _ANYWHERE
        costs.append(cost + _EACH_BRACKET * depth)
    return costs


def _broken(row: Row, width: float, may_flow: bool) -> list[Piece]:
    if row_width(row) <= width:
        return [Piece(row_text(row), row_width(row), True)]
    # Where pieces flow, a small piece is only a chance to break, and a wide atom may stay whole.
    row = tuple(_opened(row, 2 * width if may_flow else width - 3))
    costs, count = _penalties(row), len(row)
    best: list[tuple[float, int]] = [(0, count)] * (count + 1)
    for start in reversed(range(count)):
        room, used = width - (3 if start else 0), 0.0
        options: list[tuple[float, int]] = []
        for end in range(start + 1, count + 1):
            used += row[end - 1].width
            if used > (4 if may_flow else 1.15) * room and options:
                break
            over = max(0, used - room) * (25 if may_flow else 2000)
            slack = 0 if end == count else 40 * (1 - min(1, used / room)) ** 2 + costs[end]
            options.append((_EACH_LINE + over + slack + best[end][0], end))
        best[start] = min(options)
    lines, start = [], 0
    while start < count:
        line = row[start : best[start][1]]
        if line[0].kind == "joint":
            sign = r"\cdot" if may_flow else r"\times"
            line = (replace(line[0], nucleus=sign, width=1.2, kind="times"), *line[1:])
        # The empty group keeps a leading sign binary.
        is_binary = start and line[0].kind in ("sign", "times", "relation")
        text = row_text((Atom("{}", 0), *line) if is_binary else line)
        lines.append(Piece(text, row_width(line), not start))
        start = best[start][1]
    return lines
