"""Reference values, and the comparison of another program's output with them."""

from .comparing import compare
from .results import Comparison, ValueGrid
from .values import exact_value, value, value_grid

__all__ = ["Comparison", "ValueGrid", "compare", "exact_value", "value", "value_grid"]
