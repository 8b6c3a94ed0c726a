"""A result as the text of each format. A format's module is loaded only when it is asked for."""

import csv
import io
import json
import re
from typing import Any

from .blocks import Document, Figure
from .content import content_of
from .drawing import draw

Images = dict[str, bytes]

_NUMBER = re.compile(r"[+-] ?[\d.,]*\d[\d., ]*(?:[eE][+-]?\d+|/\d+|%)?", re.ASCII)


def as_json(result: Any) -> str:
    content, result = content_of(result)
    data = content.data(result)
    rows = data.get("rows")
    if not rows:
        return json.dumps(data, indent=2, ensure_ascii=False) + "\n"
    # One row to a line: it reads better, and Python indents slowly.
    encode = json.JSONEncoder(ensure_ascii=False).encode
    head = json.dumps({k: v for k, v in data.items() if k != "rows"}, indent=2, ensure_ascii=False)
    lines = ",\n    ".join(map(encode, rows))
    return f'{head[:-2]},\n  "rows": [\n    {lines}\n  ]\n}}\n'


def as_csv(result: Any) -> str:
    content, result = content_of(result)
    text = io.StringIO()
    csv.writer(text).writerows([_inert(cell) for cell in row] for row in content.records(result))
    return text.getvalue()


def _inert(cell: str) -> str:
    """A spreadsheet runs a cell that starts like a formula, unless an apostrophe comes first."""
    is_formula = cell.lstrip()[:1] in ("=", "+", "-", "@") and not _NUMBER.fullmatch(cell)
    return f"'{cell}" if is_formula or cell[:1] in ("\t", "\r") else cell


def as_text(result: Any, width: int = 80, colour: bool = False) -> str:
    from .terminal import terminal_text

    if not isinstance(result, Document):
        content, result = content_of(result)
        result = getattr(content, "screen", content.document)(result)
    return terminal_text(result, width, colour)


def document_of(result: Any, with_figures: bool = True) -> Document:
    content, result = content_of(result)
    compose = content.document
    return (compose if with_figures else getattr(content, "without_figures", compose))(result)


def as_html(result: Any) -> str:
    from .html import html_text

    return html_text(document_of(result))


def with_images(result: Any, kind: str, folder: str | None, fragment: bool) -> tuple[str, Images]:
    """LaTeX or Markdown, and the image files that it expects in `folder`, if there is one."""
    document = document_of(result, with_figures=folder is not None)
    figures = [block for block in document.blocks if folder and isinstance(block, Figure)]
    suffix = "svg" if kind == "md" else "pdf"
    names = {id(figure): f"{folder}/figure-{k}.{suffix}" for k, figure in enumerate(figures, 1)}
    images = {names[id(figure)]: draw(figure, suffix) for figure in figures}
    if kind == "md":
        from .markdown import markdown_text

        return markdown_text(document, names), images
    from .tex.source import tex_text

    return tex_text(document, fragment, names), images


def as_file(result: Any, kind: str, stem: str, fragment: bool = False) -> tuple[bytes, Images]:
    """The content of a file of this kind, and the images that belong beside it."""
    if kind in ("tex", "md"):
        # Any other character in a file's name would be markup to TeX or to Markdown.
        folder = re.sub(r"[^A-Za-z0-9-]+", "-", stem).lstrip("-") + "-figures"
        text, images = with_images(result, kind, folder, fragment)
        return text.encode(), images
    if kind == "py":
        from .python import module_text

        return module_text(result).encode(), {}
    if kind == "pdf":
        from .tex.pdf import compile_tex

        return compile_tex(*with_images(result, "tex", "figures", False))[0], {}
    if kind == "sarif":
        from .annotations import as_sarif

        return as_sarif(result).encode(), {}
    text = {"html": as_html, "csv": as_csv, "json": as_json}[kind](result)
    return text.encode(errors="backslashreplace"), {}
