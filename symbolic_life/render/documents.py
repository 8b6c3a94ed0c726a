"""Any result as a document, from Python."""

from os import PathLike
from pathlib import Path
from typing import Any

from ..errors import InputError
from . import formats
from .output import write


def report(result: Any, format: str = "text", *, fragment: bool = False) -> str:
    """A result as `text`, `tex`, `html`, `md`, `csv` or `json`.

    `result` is a derivation, an audit or a list of audits, a check, a grid of values, a
    comparison, a plot, a basis or an expression. With `fragment`, LaTeX is fit to `\\input`.
    Only HTML holds its figures within it; `save` writes them beside LaTeX and Markdown.
    """
    whole = {
        "text": formats.as_text,
        "html": formats.as_html,
        "csv": formats.as_csv,
        "json": formats.as_json,
    }
    if format not in (*whole, "tex", "md"):
        raise InputError(f"the format is one of {', '.join(whole)}, tex and md, not '{format}'")
    if fragment and format != "tex":
        raise InputError("a fragment is LaTeX: ask for the format tex")
    if format in whole:
        return whole[format](result)
    return formats.with_images(result, format, None, fragment)[0]


def save(result: Any, path: str | PathLike[str], *, fragment: bool = False) -> None:
    """Write a result as .tex, .pdf, .html, .md, .csv or .json, by the suffix of `path`.

    The figures of `NAME.tex` and `NAME.md` go into the folder `NAME-figures` beside it. A failure
    leaves an existing file as it was.
    """
    write(result, Path(path), fragment)
