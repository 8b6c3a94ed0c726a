"""Reference values, and the comparison of another program's output with them."""

from .results import Comparison, ValueGrid
from .values import value

__all__ = ["Comparison", "ValueGrid", "value"]
