"""Work and its results as bytes, with every expression exactly as it stands.

SymPy's own pickles call the constructors, which would evaluate what was left unevaluated.
"""

import io
import pickle
from functools import cache
from typing import Any

import sympy as sp


def packed(content: Any) -> bytes:
    stream = io.BytesIO()
    _Pickler(stream).dump(content)
    return stream.getvalue()


class _Pickler(pickle.Pickler):
    def reducer_override(self, content: Any) -> Any:
        if not isinstance(content, sp.Basic) or not content._args:
            return NotImplemented
        kind: type = type(content)
        state = {n: getattr(content, n) for n in _slots(kind) if hasattr(content, n)}
        state |= getattr(content, "__dict__", {})
        return _node, (kind, content._args), state or None


@cache
def _slots(kind: type) -> list[str]:
    """Without those that every node has, which `_node` fills."""
    names = (name for base in kind.__mro__ for name in vars(base).get("__slots__", ()))
    return [name for name in names if name not in sp.Basic.__slots__]


def _node(kind: type, arguments: tuple[Any, ...]) -> Any:
    return sp.Basic.__new__(kind, *arguments)
