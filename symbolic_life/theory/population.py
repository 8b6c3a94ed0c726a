"""A stable population."""

__all__: list[str] = []
