"""The choice of rules by the shape of an expression."""

__all__: list[str] = []
