"""Results as documents."""

__all__: list[str] = []
