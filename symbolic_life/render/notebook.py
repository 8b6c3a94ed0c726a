"""Results in Jupyter."""

from dataclasses import replace
from typing import Any

from . import blocks as b
from .formats import as_text, document_of
from .html import html_fragment
from .markdown import aligned_steps

_MOST_ROWS = 200


def bundle(result: Any) -> dict[str, str]:
    """What `_repr_mimebundle_` returns. Figures are left out, as they take time to compute."""
    document = document_of(result, with_figures=False)
    document = replace(document, blocks=[part for one in document.blocks for part in _brief(one)])
    text = as_text(result).splitlines()
    shown = {
        "text/html": html_fragment(document),
        "text/plain": "\n".join(text[:_MOST_ROWS] + ["..."] * (len(text) > _MOST_ROWS)),
    }
    steps = next((block for block in document.blocks if isinstance(block, b.Steps)), None)
    return shown | ({"text/latex": f"$${aligned_steps(steps)}$$"} if steps else {})


def _brief(block: b.Block) -> list[b.Block]:
    if not isinstance(block, b.Table) or len(block.rows) <= _MOST_ROWS:
        return [block]
    more = f"The first {_MOST_ROWS} of {len(block.rows)} rows; save() writes them all."
    return [replace(block, rows=block.rows[:_MOST_ROWS]), b.Paragraph([more], is_aside=True)]
