"""The formulas of a LaTeX file, a Markdown file or a notebook, with the words around them."""
