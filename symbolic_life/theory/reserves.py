"""Thiele's differential equation for the reserve."""

__all__: list[str] = []
