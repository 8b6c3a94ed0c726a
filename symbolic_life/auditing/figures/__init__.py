"""Verdicts on printed figures and tables."""
