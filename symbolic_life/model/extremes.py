"""Quantities of the oldest age."""

__all__: list[str] = []
