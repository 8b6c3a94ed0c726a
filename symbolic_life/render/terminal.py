"""A document as lines for a terminal. A number is never cut, whatever the width."""

import re
import sys
from collections.abc import Iterator
from dataclasses import dataclass

from . import blocks as b
from .text import cell_text

_GOOD, _DOUBTFUL, _BAD, _BOLD, _FAINT = "32", "33", "1;31", "1", "2"
_COLOURS = {
    **dict.fromkeys(("proved", "exact", "passed"), _GOOD),
    **dict.fromkeys(("refuted", "differs", "failed"), _BAD),
}
# A word, or as much of a formula as runs up to a product's or a quotient's sign.
_PIECE = re.compile(r"\s*(?:\S+?(?:\*|/(?!\d))(?=\S)|\S+)|\s+")
_WORD = re.compile(r"\s*\S+|\s+")
_SHORT_EQUATION = re.compile(r"(?<!\S)(\S{1,12}) ([<>!]?=|[<>]) (?=\S{1,12}(?!\S))")
_TIE = "\0"
_WIDEST_LABEL = 30


def terminal_text(document: b.Document, width: int = 80, colour: bool = False) -> str:
    writer = _Writer(max(width, 40), colour)
    lines = list(writer.wrapped([document.title], style=_BOLD)) if document.title else []
    for block in document.blocks:
        lines += writer.block(block)
    return re.sub(r"\n{3,}", "\n\n", "\n".join(lines)).strip("\n") + "\n"


@dataclass(frozen=True)
class _Writer:
    width: int
    colour: bool

    def styled(self, text: str, style: str) -> str:
        return f"\x1b[{style}m{text}\x1b[0m" if self.colour and style and text else text

    def words(self, line: b.Line, room: int) -> list[str]:
        text = _SHORT_EQUATION.sub(rf"\1{_TIE}\2{_TIE}", cell_text(line))
        words = _WORD.findall(text)
        return [p for w in words for p in (_PIECE.findall(w) if len(w) > room // 2 else [w])]

    def wrapped(
        self, line: b.Line, first: str = "", rest: str = "", style: str = ""
    ) -> Iterator[str]:
        verdicts = [inline.word for inline in line if isinstance(inline, b.Verdict)]
        for margin, text in self._filled(self.words(line, self.width - len(rest)), first, rest):
            text = self.styled(text.replace(_TIE, " "), style)
            if verdicts and verdicts[0] in text:
                word = verdicts.pop(0)
                text = text.replace(word, self.styled(word, _COLOURS.get(word, _DOUBTFUL)), 1)
            yield (margin + text).rstrip()

    def _filled(self, words: list[str], first: str, rest: str) -> Iterator[tuple[str, str]]:
        margin, line = first, list[str]()
        for word in words:
            while (
                line and word.strip() and len(margin + "".join([*line, word]).lstrip()) > self.width
            ):
                count = _best_break(line, (self.width - len(margin)) // 2)
                yield margin, "".join(line[:count]).lstrip()
                margin, line = rest, line[count:]
            line.append(word)
        yield margin, "".join(line).lstrip()

    def block(self, block: b.Block) -> Iterator[str]:
        match block:
            case b.Heading():
                yield ""
                yield from self.wrapped([block.text], style=_BOLD)
            case b.Paragraph(is_one_line=True):
                yield from _Writer(sys.maxsize, self.colour).wrapped(block.line)
            case b.Paragraph() if cell_text(block.line):
                margin, style = "  " * block.indent, _FAINT if block.is_aside else ""
                hanging = " " * 8 if block.indent else "  "
                yield from self.wrapped(block.line, margin, hanging, style)
            case b.Display():
                yield from self.wrapped([block.formula], "", "    ")
            case b.Value():
                yield block.digits
            case b.Record():
                yield from ("", *self.wrapped(block.head, style=_BOLD)) if block.head else ()
                room = max(len(label) for label, _ in block.fields) + 2
                for label, line in block.fields:
                    yield from self.wrapped(line, f"{label}:".ljust(room), " " * room)
            case b.Steps():
                yield from self.steps(block)
            case b.Table():
                yield from self.table(block)
            case b.Figure():
                yield from self.wrapped([f"Figure: {block.plot.title}"])
            case b.Folded():
                for inner in (block.heading, *block.blocks):
                    yield from self.block(inner)

    def steps(self, steps: b.Steps) -> Iterator[str]:
        yield ""
        yield from self.wrapped([steps.start], "", "      ")
        for step in steps.steps:
            yield from self.wrapped([step.expression], f"  {step.relation} ", "      ")
            status: b.Line = [] if step.status == "proved" else ["; ", b.Verdict(step.status)]
            yield from self.wrapped(["[", *step.reason, *status, "]"], " " * 8, " " * 9, _FAINT)
        yield ""

    def table(self, table: b.Table) -> Iterator[str]:
        margin = "  " * table.indent
        rows = [[cell_text(cell) for cell in row] for row in (table.header, *table.rows) if row]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        if table.align == "lp":
            room = min(widths[0], _WIDEST_LABEL) + 2 if rows else 0
            for name, text in rows:
                if len(name) + 2 > room:
                    yield margin + name
                    name = ""
                yield from self.wrapped([text], margin + name.ljust(room), margin + " " * room)
            return
        sides = ({"r": ">"}.get(letter, "<") for letter in table.align)
        fields = [f"{{:{side}{width}}}" for side, width in zip(sides, widths, strict=False)]
        layout = margin + "  ".join(fields)
        for number, row in enumerate(rows):
            line = layout.format(*row).rstrip()
            yield self.styled(line, _BOLD) if table.header and number == 0 else line


def _best_break(words: list[str], shortest: int) -> int:
    """How many words to keep on the line: as many as can be, within the fewest brackets."""
    depth, length, places = 0, 0, []
    for count, word in enumerate(words, 1):
        depth += sum(map(word.count, "({")) - sum(map(word.count, ")}"))
        length += len(word)
        if length >= shortest or count == len(words):
            places.append((depth, -count))
    return -min(places)[1]
