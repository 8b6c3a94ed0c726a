"""Checked derivations, certified values and audits for the mathematics of life contingencies."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ._public import *  # noqa: F403


def _names() -> list[str]:
    return [name for name in vars(import_module("._public", __name__)) if not name.startswith("_")]


def __getattr__(name: str) -> Any:
    # The mathematics loads on first use, so that the command line's help needs none of it.
    if name == "__all__":
        return _names()
    if name.startswith("_") or name in _LAYERS or name not in _names():
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return globals().setdefault(name, getattr(import_module("._public", __name__), name))


def __dir__() -> list[str]:
    return _names()


_LAYERS = {
    "files",
    "algebra",
    "model",
    "numeric",
    "calculus",
    "reading",
    "auditing",
    "render",
    "cli",
    "valuation",
    "theory",
}
