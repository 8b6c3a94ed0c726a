"""A figure as plain data. Nothing here draws."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Literal, get_args

from ..errors import InputError

Style = Literal["line", "points", "steps"]


@dataclass(frozen=True)
class Curve:
    """Points `(x, y)` of exact or mpmath numbers, drawn as a `line`, as `points` or as `steps`.

    With `steps`, each y holds from its own x to the next one.
    """

    label: str
    points: Iterable[tuple[Any, Any]]
    style: Style = "line"

    def __post_init__(self) -> None:
        object.__setattr__(self, "points", tuple((x, y) for x, y in self.points))
        if self.style not in get_args(Style):
            raise InputError(f"a curve's style is line, points or steps, not '{self.style}'")


@dataclass(frozen=True)
class Plot:
    """Curves on one pair of axes. The title, caption and labels are plain text, never markup.

    A bundled paper's package may define `PLOTS`, a tuple of functions that each return a Plot.
    They are called only when the audit is written as a document.
    """

    title: str
    curves: Iterable[Curve]
    x_label: str = ""
    y_label: str = ""
    caption: str = ""
    log_y: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "curves", tuple(self.curves))
