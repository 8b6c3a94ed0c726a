"""The check of one formula."""

__all__: list[str] = []
