"""Checked derivations, certified values and audits for the mathematics of life contingencies."""

from collections.abc import Callable
from importlib import import_module
from typing import TYPE_CHECKING, Any

from . import hooks

if TYPE_CHECKING:
    from ._public import *  # noqa: F403

__version__ = "0.2.0"


def _names() -> list[str]:
    return list(import_module("._public", __name__).__all__)


def __getattr__(name: str) -> Any:
    # The mathematics loads on first use, so that the command line's help needs none of it.
    if name == "__all__":
        return _names()
    if name.startswith("_") or name in _LAYERS or name not in _names():
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return globals().setdefault(name, getattr(import_module("._public", __name__), name))


def __dir__() -> list[str]:
    return _names()


def _loading(module: str, name: str) -> Callable[..., Any]:
    return lambda *arguments: getattr(import_module(module, __name__), name)(*arguments)


hooks.filled.update(
    plain=_loading(".printing.plain", "plain"),
    notation=_loading(".printing.notation", "notation"),
    text=_loading(".render.formats", "as_text"),
    fragment=_loading(".render.tex.source", "derivation_fragment"),
    bundle=_loading(".render.notebook", "bundle"),
)

# Asking for one of these is an import of it, which must not load everything else.
_LAYERS = {
    *("errors", "files", "hooks", "algebra", "model", "printing", "numeric", "reading", "proving"),
    *("deriving", "valuation", "theory", "auditing", "render", "cli"),
}
