"""A document, apart from any format. A bare string in it is text, and never markup."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from .plots import Plot


@dataclass(frozen=True)
class Math:
    """A SymPy object, or a link of a formula."""

    expression: Any
    spellings: Mapping[Any, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Code:
    """Text to be shown character for character."""

    text: str


@dataclass(frozen=True)
class Printed:
    """Text as transcribed. What stands between dollars is typeset only if `accepted`."""

    text: str
    accepted: bool


@dataclass(frozen=True)
class Verdict:
    word: str


@dataclass(frozen=True)
class Spelled:
    """One thing in two spellings: for a terminal, and for a page."""

    plain: str
    typeset: "Line"


@dataclass(frozen=True)
class Reference:
    """Text that leads to the heading with this anchor."""

    text: str
    anchor: str


Inline = str | Math | Code | Printed | Verdict | Spelled | Reference
Line = Sequence[Inline]


@dataclass(frozen=True)
class Judged:
    """A printed cell with its verdict. `detail` says in words what lies behind it."""

    printed: str
    verdict: str
    computed: str
    detail: str


Cell = str | Judged | Line


@dataclass(frozen=True)
class Heading:
    level: int
    text: str
    anchor: str = ""


@dataclass(frozen=True)
class Paragraph:
    line: Line
    indent: int = 0
    is_aside: bool = False
    is_one_line: bool = False
    """Whether a terminal must leave it unbroken, for an editor or a program to read."""


@dataclass(frozen=True)
class Display:
    """A formula on lines of its own."""

    formula: Math | Printed


@dataclass(frozen=True)
class Value:
    """A number of any length, with the expression whose value it is."""

    expression: Math
    digits: str


@dataclass(frozen=True)
class Record:
    """Labelled fields under a head, as in an erratum."""

    head: Line
    fields: Sequence[tuple[str, Line]]


@dataclass(frozen=True)
class StepLine:
    relation: str
    expression: Math
    reason: Line
    status: str
    rule: str


@dataclass(frozen=True)
class Steps:
    start: Math
    steps: Sequence[StepLine]


@dataclass(frozen=True)
class Table:
    """`align` has a letter for each column: l and r keep a cell on one line, and p lets it wrap.

    The first `keys` columns are repeated if the table must be cut to fit a page.
    """

    header: Sequence[Cell]
    rows: Sequence[Sequence[Cell]]
    align: str
    keys: int = 0
    indent: int = 0


@dataclass(frozen=True)
class Figure:
    """`bands` are the sizes of y that part the verdicts, in a plot of residuals."""

    plot: Plot
    bands: tuple[float, ...] = ()
    ticks: tuple[str, ...] = ()


@dataclass(frozen=True)
class Folded:
    """Blocks that a reader opens on demand, in a format that allows it."""

    heading: Heading
    status: str
    blocks: Sequence["Block"]


Block = Heading | Paragraph | Display | Value | Record | Steps | Table | Figure | Folded


@dataclass(frozen=True)
class Document:
    title: str
    blocks: Sequence[Block]
    byline: str = ""


MARKS = {"near": "°", "differs": "*", "approximation": "≈", "undecided": "?", "unreadable": "?"}
"""What follows a cell, so that its verdict shows without colour."""


def joined(parts: Iterable[Inline | Line], separator: str = ", ") -> list[Inline]:
    line: list[Inline] = []
    for part in parts:
        line += [separator] if line else []
        line += part if isinstance(part, list | tuple) else [part]  # type: ignore[list-item]
    return line


def plural(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"
