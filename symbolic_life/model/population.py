"""Quantities of a stable population."""

__all__: list[str] = []
