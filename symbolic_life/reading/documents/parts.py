"""What a document is made of, whatever its format."""

from dataclasses import dataclass

from .macros import Macros

MINOR = 9
"""The level of a heading that opens no section, such as a line in bold or a theorem."""


@dataclass(frozen=True)
class Place:
    """In a notebook `line` counts within the cell, and `file_line` within the file."""

    file: str
    line: int
    cell: int | None = None
    file_line: int | None = None

    def __str__(self) -> str:
        return f"{self.file}:{f'cell {self.cell}:' if self.cell else ''}{self.line}"

    def below(self, lines: int) -> "Place":
        in_file = self.file_line and self.file_line + lines
        return Place(self.file, self.line + lines, self.cell, in_file)


@dataclass(frozen=True)
class Math:
    """What stands between one pair of delimiters, and the author's macros at that place."""

    latex: str
    place: Place
    macros: Macros
    is_display: bool = False


@dataclass(frozen=True)
class Heading:
    level: int
    text: str


@dataclass(frozen=True)
class Paragraph:
    """`depth` counts the lists that it stands in."""

    parts: tuple[str | Math, ...]
    depth: int = 0


@dataclass(frozen=True)
class Directive:
    """What follows "symbolic-life:" in a comment. A trailing one has text before it on its line."""

    text: str
    place: Place
    is_trailing: bool = False


Block = Heading | Paragraph | Directive
