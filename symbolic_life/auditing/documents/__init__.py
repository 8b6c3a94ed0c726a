"""Verdicts on the formulas of a document, each understood in its place before it is judged."""
