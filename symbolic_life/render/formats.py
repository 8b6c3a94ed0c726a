"""A result as the text of each format. A format's module is loaded only when it is asked for."""

import csv
import io
import json
import re
from typing import Any

from .content import content_of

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

    content, result = content_of(result)
    return terminal_text(getattr(content, "screen", content.document)(result), width, colour)
