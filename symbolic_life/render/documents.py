"""Results as documents."""

from .plots import Curve, Plot

__all__ = ["Curve", "Plot"]
