"""The Markdown cells of a Jupyter notebook."""

import json
import re

from ...errors import InputError
from .macros import Macros
from .markdown import read_markdown
from .parts import Block, Place


def read_notebook(source: str, file: str, macros: Macros) -> list[Block]:
    """Cells count from 1, code cells too."""
    try:
        notebook = json.loads(source)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{file}: a notebook is JSON, and this is not: {error}") from None
    cells = notebook.get("cells") if isinstance(notebook, dict) else None
    if not isinstance(cells, list) or not all(isinstance(cell, dict) for cell in cells):
        raise InputError(f"{file}: this has no list of cells; save it as a notebook of format 4")
    blocks: list[Block] = []
    for number, (cell, line) in enumerate(zip(cells, _lines(source, cells), strict=True), 1):
        lines = cell.get("source", "")
        if cell.get("cell_type") != "markdown":
            continue
        if not isinstance(lines, str | list) or not all(isinstance(each, str) for each in lines):
            raise InputError(f"{file}: the source of cell {number} is not text")
        text = re.sub(r"\r\n?", "\n", "".join(lines)).encode(errors="replace").decode()
        start = Place(file, 1, number, line if isinstance(lines, list) else None)
        found, macros = read_markdown(text, start, macros)
        blocks += found
    return blocks


def _lines(source: str, cells: list[dict]) -> list[int | None]:
    """Where each cell's text begins, if the file has a line for each line, as Jupyter writes it."""
    opening = re.compile(r'\s*"source": \[\]?,?\s*')
    found = [k + 2 for k, line in enumerate(source.split("\n")) if opening.fullmatch(line)]
    return [*found] if len(found) == len(cells) else [None] * len(cells)
