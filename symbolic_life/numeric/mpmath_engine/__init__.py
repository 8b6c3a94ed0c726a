"""The second engine: the definitions evaluated as they are written, in mpmath.

It shares no code with the Arb evaluator, uses no closed form for a sum or an integral, and proves
no bound. Its worth is that its faults are not Arb's.
"""

from .expressions import estimate

__all__ = ["estimate"]
