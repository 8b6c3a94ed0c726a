"""How annuities and reserves move with a law's parameters and with interest."""

__all__: list[str] = []
