"""Verdicts on formulas, figures and claims, with their causes and repairs."""
