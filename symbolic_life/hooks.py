"""How an object in a lower layer is shown, without an import of the higher layer that does it.

The package's root fills these in, each with a function that loads its layer when it is first used.
"""

from collections.abc import Callable
from typing import Any

filled: dict[str, Callable[..., Any]] = {}


def plain(expression: Any) -> str:
    """An expression as plain text, for a message."""
    return str(filled["plain"](expression))


def shown(form: str, *arguments: Any) -> Any:
    """An object as "text", as a notebook's "bundle", as a LaTeX "fragment", or in "notation"."""
    return filled[form](*arguments)


class Displayed:
    """A result that a notebook shows as a page."""

    def _repr_mimebundle_(self, **_: Any) -> dict[str, str]:
        return dict(shown("bundle", self))
