"""Expressions and formulas, in plain text and in LaTeX."""
