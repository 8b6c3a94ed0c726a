"""The oldest age."""

__all__: list[str] = []
