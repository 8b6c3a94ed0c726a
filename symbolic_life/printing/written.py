"""An expression as its author wrote it."""

from typing import Any

import sympy as sp


class Written(sp.Atom):
    """Its text, and LaTeX in the same order. That is set anew from what was read."""

    text: str
    latex: str

    def __new__(cls, text: str, latex: str) -> "Written":
        written = sp.Basic.__new__(cls)
        written.text, written.latex = text, latex
        return written

    def __getnewargs__(self) -> tuple[str, str]:
        return self.text, self.latex

    def _hashable_content(self) -> tuple[str, str]:
        return self.text, self.latex

    def _sympystr(self, printer: Any) -> str:
        return self.text

    def _latex(self, printer: Any) -> str:
        return self.latex
