"""Any part of a document as plain text."""

from ..printing.plain import plain
from .blocks import MARKS, Cell, Inline, Judged, Math, Spelled, Verdict


def printable(text: str) -> str:
    """On one line, with nothing in it that a terminal would obey or that would reorder it."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else " " if c.isspace() else "\ufffd" for c in text)


def inline_text(inline: Inline) -> str:
    if isinstance(inline, Math):
        is_link = hasattr(inline.expression, "relation")
        return printable(str(inline.expression) if is_link else plain(inline.expression))
    if isinstance(inline, Spelled):
        return printable(inline.plain)
    if isinstance(inline, Verdict):
        return inline.word
    return printable(inline if isinstance(inline, str) else inline.text)


def cell_text(cell: Cell) -> str:
    if isinstance(cell, str):
        return printable(cell)
    if isinstance(cell, Judged):
        return printable(cell.printed) + MARKS.get(cell.verdict, "")
    return "".join(map(inline_text, cell))
