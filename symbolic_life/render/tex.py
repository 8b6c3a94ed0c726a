"""LaTeX output."""

from ..calculus.derivation import Derivation
from ..model.latex import latex


def derivation_fragment(derivation: Derivation) -> str:
    lines = [latex(derivation.start, derivation.spellings)]
    lines += [f"&= {latex(step.expression, derivation.spellings)}" for step in derivation.steps]
    return "\\begin{align*}\n" + " \\\\\n".join(lines) + "\n\\end{align*}\n"
