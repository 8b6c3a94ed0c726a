"""What is said about each kind of result. Each kind's module is loaded only when it is needed."""

from importlib import import_module
from typing import Any

from ...errors import InputError

_MODULES = {
    "Derivation": "derivation",
    "Audit": "audit",
    "Check": "check",
    "ValueGrid": "grid",
    "Comparison": "comparison",
    "Contents": "listing",
    "Plot": "single",
    "Basis": "single",
    "Basic": "single",
}


def content_of(result: Any) -> tuple[Any, Any]:
    """The module that knows a result, and the result as that module takes it.

    The module has `document`, `data` and `records` (the rows of a CSV file), and may have a
    shorter `screen` for the terminal.
    """
    several = isinstance(result, list | tuple)
    kinds = {_kind(one) for one in (result if several else [result])}
    if None in kinds or (several and kinds != {"audit"}):
        raise InputError(
            f"cannot show a {type(result).__name__}: give a derivation, an audit or a list of "
            "audits, a check, a grid, a comparison, a plot, a basis or an expression"
        )
    kind = kinds.pop()
    module = import_module(f"{__name__}.{kind}")
    return module, list(result) if several else [result] if kind == "audit" else result


def _kind(result: Any) -> str | None:
    names = (ancestor.__name__ for ancestor in type(result).__mro__)
    return next((_MODULES[name] for name in names if name in _MODULES), None)
