"""LaTeX as a tree of rows, before any meaning is given to it."""

from dataclasses import dataclass, field

RELATION_MARKS = ("=", "<", ">", "<=", ">=", "!=", "≈")


@dataclass(frozen=True)
class Node:
    """One sign, or one construction with its arguments.

    Its `kind` is letter, digit, money, mark, command, dots, therefore, break, gap, indent, group,
    bracket, sub, sup or macro. Two nodes are equal if they are written alike, wherever they stand.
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


def last_position(node: Node) -> int:
    """Where the last node inside it starts."""
    inner = [row[-1] for row in node.rows if row]
    return max(node.position, last_position(inner[-1])) if inner else node.position


def sole_letter(row: Row) -> str:
    """The letter that is all of a row; otherwise nothing."""
    return row[0].text if [node.kind for node in row] == ["letter"] else ""


def unwrapped(row: Row) -> Row:
    """A row without braces that only group."""
    while len(row) == 1 and row[0].kind == "group":
        row = row[0].rows[0]
    return row
