"""A document as Markdown that renders on GitHub."""

import re
from collections.abc import Iterator, Mapping

from ..printing.latex import RELATIONS
from ..printing.lettering import Lettered
from . import blocks as b
from .breaking import Piece, pieces
from .text import inline_text, printable

_ANGLE = r"\overline{%s}|"
_WIDTH = 38
# GitHub refuses \operatorname, and takes <, >, | and $ for markup even inside a formula.
_PORTABLE = {r"\operatorname": r"\mathrm", "<": r"\lt ", ">": r"\gt ", "|": r"\vert "}
_PORTABLE |= {r"\$": r"\unicode{36}", r"\|": r"\Vert "}
_UNPORTABLE = re.compile("|".join(map(re.escape, _PORTABLE)))
_MARKUP = re.compile(r"[\\`*\[\]|~#]|(?<![^\W_])_|_(?![^\W_])|:(?=//)|(?<=www)\.|@")
_ENTITIES = {"&": "&amp;", "<": "&lt;", ">": "&gt;", "$": "<span>$</span>"}


def markdown_text(document: b.Document, images: Mapping[int, str] | None = None) -> str:
    """`images` gives the file of each figure, by the figure's `id`; others are left out."""
    parts = [f"# {_text(document.title)}"] if document.title else []
    parts += [_opening(_text(document.byline))] if document.byline else []
    parts += [text for block in document.blocks for text in _block(block, images or {})]
    if not any(part.startswith("## ") for part in parts):  # no level may be skipped
        parts = [part[1:] if part.startswith("###") else part for part in parts]
    return "\n\n".join(parts) + "\n"


def aligned_steps(steps: b.Steps) -> str:
    """In the LaTeX that browsers and notebooks know, with each step numbered for its reason."""
    rows = [f"& {line}" for line in _rows(steps.start)]
    for number, step in enumerate(steps.steps, 1):
        first, *rest = _rows(step.expression)
        sign = _portable(RELATIONS.get(step.relation, step.relation))
        rows += [rf"&\quad {sign} {first}", *(rf"&\quad {line}" for line in rest)]
        rows[-1] += f" && ({number})"
    return _aligned(rows)


def _aligned(rows: list[str]) -> str:
    return "\\begin{aligned}\n" + " \\\\\n".join(rows) + "\n\\end{aligned}"


def _portable(latex: str) -> str:
    return " ".join(_UNPORTABLE.sub(lambda found: _PORTABLE[found[0]], latex).split())


def _rows(formula: b.Math | b.Printed) -> list[str]:
    def row(piece: Piece) -> str:
        return ("" if piece.starts_row else r"\qquad ") + _portable(piece.latex)

    return [row(piece) for piece in pieces(formula, _ANGLE, _WIDTH) or []]


def _text(text: str) -> str:
    if text.replace(".", "").isalnum() and "www" not in text:
        return text
    if isinstance(text, Lettered):
        return text.spelled(_text, "<sub>%s</sub>", "<sup>%s</sup>")
    escaped = _MARKUP.sub(r"\\\g<0>", printable(text))
    return re.sub(r"[&$]|<(?! |=)|(?<![ ])>", lambda found: _ENTITIES[found[0]], escaped)


def _opening(text: str) -> str:
    """Text that opens a line, where a dash or a number could start a list."""
    return re.sub(r"^(\d*)([-+=>]|(?<=\d)[.)](?= |$))", r"\1\\\2", text.lstrip())


def _code(text: str) -> str:
    fence = "`" * (1 + max(map(len, re.findall("`+", text)), default=0))
    return f"{fence} {text} {fence}" if "`" in text else f"`{text or ' '}`"


def _inline(inline: b.Inline, in_table: bool = False) -> str:
    match inline:
        case str():
            return _text(inline)
        case b.Spelled():
            return _line(inline.typeset, in_table)
        case b.Verdict():
            return f"**{inline.word}**"
        case b.Reference():
            return f"[{_text(inline.text)}](#{inline.anchor})"
        case b.Math() | b.Printed() if found := pieces(inline, _ANGLE, _WIDTH):
            return " ".join(f"$`{_portable(piece.latex)}`$" for piece in found)
    code = _code(inline_text(inline))
    return code.replace("|", r"\|") if in_table else code


def _line(line: b.Line, in_table: bool = False) -> str:
    return "".join(_inline(inline, in_table) for inline in line)


def _cell(cell: b.Cell) -> str:
    if not isinstance(cell, b.Judged):
        return _text(cell) if isinstance(cell, str) else _line(cell, in_table=True)
    text, mark = _text(cell.printed), _text(b.MARKS.get(cell.verdict, ""))
    if cell.verdict == "differs":
        return f"<ins>{text}</ins>{mark}<br><sub>{_text(cell.computed)}</sub>"
    return text + mark


def _block(block: b.Block, images: Mapping[int, str]) -> Iterator[str]:
    match block:
        case b.Heading():
            anchor = f'<a id="{block.anchor}"></a>' if block.anchor else ""
            yield f"{'#' * (block.level + 1)} {anchor}{_text(block.text)}"
        case b.Paragraph():
            yield _opening(_line(block.line))
        case b.Display():
            yield f"```math\n{_aligned([f'& {row}' for row in _rows(block.formula)])}\n```"
        case b.Value():
            yield f"{_inline(block.expression)} = {block.digits}"
        case b.Record():
            yield from [_opening(_line(block.head))] if block.head else []
            yield "\n".join(f"- *{label}:* {_line(line)}" for label, line in block.fields)
        case b.Steps():
            yield f"```math\n{aligned_steps(block)}\n```"
            yield "\n".join(map(_reason, range(1, len(block.steps) + 1), block.steps))
        case b.Table():
            yield _table(block)
        case b.Figure() if id(block) in images:
            title = _text(block.plot.title.rstrip("."))
            yield f"![{title}]({images[id(block)]})"
            yield f"**{title}.** {_text(block.plot.caption)}".rstrip()
        case b.Folded():
            for inner in (block.heading, *block.blocks):
                yield from _block(inner, images)


def _reason(number: int, step: b.StepLine) -> str:
    status = "" if step.status == "proved" else f" (**{step.status}**)"
    return f"{number}. {_opening(_line(step.reason))}{status}"


def _table(table: b.Table) -> str:
    rows = [
        [_cell(cell) for cell in table.header] or [""] * len(table.align),
        ["--:" if side == "r" else ":--" for side in table.align],
        *(map(_cell, row) for row in table.rows),
    ]
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)
