"""Rules for the distribution of an extreme value."""

__all__: list[str] = []
