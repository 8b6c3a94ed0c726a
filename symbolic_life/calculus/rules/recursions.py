"""Rules that relate values at one age to those at the next."""

__all__: list[str] = []
