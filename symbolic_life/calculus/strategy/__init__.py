"""The strategy: it picks rules by the shape of an expression, and never by the name of a law."""

from .closing import closed_form as closed_form
from .deriving import derive

__all__ = ["derive"]
