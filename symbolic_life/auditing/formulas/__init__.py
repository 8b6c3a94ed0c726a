"""Verdicts on formulas and claims."""
