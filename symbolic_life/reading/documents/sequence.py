"""A document's formulas in order, across its paragraphs, and those that a comment silences."""

import re

from .formulas import Occurrence, continues, formulas_of
from .parts import Directive, Paragraph
from .reader import Document
from .scanning import RELATION


def formulas_by_block(document: Document) -> dict[int, list[Occurrence]]:
    """The formulas of each paragraph, by the number of its block, with their continuations."""
    found: dict[int, list[Occurrence]] = {}
    last: list[Occurrence] = []
    for number, block in enumerate(document.blocks):
        if not isinstance(block, Paragraph):
            last = last if isinstance(block, Directive) else []
            continue
        found[number] = []
        formulas = formulas_of(block)
        for written in formulas:
            if last and continues(last[-1], written):
                last[-1] = last[-1].continued(written)
            else:
                last = found[number]
                last.append(written)
        last = last if formulas else []
    return found


def silenced_in(document: Document, formulas: dict[int, list[Occurrence]]) -> set[int]:
    """What "ignore" covers: the formulas on its own line, or else the next line or display."""
    silenced: set[int] = set()
    for number, block in enumerate(document.blocks):
        if not isinstance(block, Directive) or block.text.partition(" ")[0] != "ignore":
            continue
        place = block.place
        near = [
            written
            for other in range(number - 2, number + 4)
            for written in formulas.get(other, ())
            if (written.place.file, written.place.cell) == (place.file, place.cell)
            and re.search(RELATION, written.latex)
        ]
        own = [w for w in near if w.place.line <= place.line <= w.last_line]
        later = [w for w in near if w.place.line > place.line]
        if not own and later:
            own = [
                w
                for w in later
                if w.place.line == later[0].place.line or w.opening == later[0].opening
            ]
        silenced.update(map(id, own))
    return silenced
