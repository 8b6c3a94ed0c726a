"""LaTeX as a tree of rows, before any meaning is given to it."""

from dataclasses import dataclass, field

RELATION_MARKS = ("=", "<", ">", "<=", ">=", "!=", "≈")


@dataclass(frozen=True)
class Node:
    """`kind` is letter, digit, mark, command, dots, break, gap, indent, group, bracket, sub, sup
    or macro. `rows` are its arguments. Two nodes are equal if they are written alike, wherever they stand.
    """

    kind: str
    text: str = ""
    rows: tuple["Row", ...] = ()
    position: int = field(default=0, compare=False)

    def is_mark(self, *marks: str) -> bool:
        return self.kind == "mark" and self.text in marks


Row = tuple[Node, ...]


def split(row: Row, *marks: str) -> list[Row]:
    parts: list[list[Node]] = [[]]
    for node in row:
        if node.is_mark(*marks):
            parts.append([])
        else:
            parts[-1].append(node)
    return [tuple(part) for part in parts]


def unwrapped(row: Row) -> Row:
    """A row without braces that only group."""
    while len(row) == 1 and row[0].kind == "group":
        row = row[0].rows[0]
    return row
