"""Life tables that give the same reserves."""

__all__: list[str] = []
