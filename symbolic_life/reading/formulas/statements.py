"""A displayed piece of LaTeX, cut into its formulas and freed of labels and punctuation."""

from .nodes import RELATION_MARKS, Node, Row, split

_OPERATORS = ("+", "-", "*", "/", *RELATION_MARKS)
_CONNECTING = ("for", "for all", "forall", "if", "where", "when", "with", "and", "provided")


def _is_label(node: Node) -> bool:
    inside = node.rows[0] if node.kind == "bracket" and node.text == "(" else ()
    return (
        bool(inside)
        and inside[0].kind == "digit"
        and all(part.kind in ("digit", "letter") or part.is_mark(".", "'") for part in inside)
    )


def trimmed(row: Row) -> Row:
    """Without final punctuation, and without a number such as `\\quad (4)` at either end."""
    while row:
        if row[-1].kind in ("gap", "break") or row[-1].is_mark(".", ",", ";"):
            row = row[:-1]
        elif row[0].kind in ("gap", "break", "therefore"):
            row = row[1:]
        elif len(row) > 2 and row[-2].kind == "gap" and _is_label(row[-1]):
            row = row[:-2]
        elif (
            len(row) > 2
            and row[1].kind == "gap"
            and _is_label(row[0])
            and not _has_relation(row[2:3])
        ):
            row = row[2:]
        else:
            break
    return row


def _joined(row: Row) -> Row:
    """Lines that continue one another. A sign repeated after the break counts once."""
    joined: list[Node] = []
    index = 0
    while index < len(row):
        node = row[index]
        index += 1
        if node.kind == "break":
            while index < len(row) and row[index].kind == "gap":
                index += 1
            while joined and joined[-1].kind == "gap":
                joined.pop()
            before, after = joined[-1] if joined else node, row[min(index, len(row) - 1)]
            if before.is_mark(*_OPERATORS):
                index += before == after
                continue
            if after.is_mark(*_OPERATORS):
                continue
        joined.append(node)
    return tuple(joined)


def _with_remarks_opened(row: Row) -> Row:
    """A word such as "for" parts formulas as a wide space does; so do brackets around one."""
    opened: list[Node] = []
    for node in row:
        gap = Node("gap", "", (), node.position)
        if node.kind == "command" and node.text.strip(",; ") in _CONNECTING:
            opened.append(gap)
        elif node.kind == "group" and _has_relation(node.rows[0][1:-1]):
            opened += _with_remarks_opened(node.rows[0])
        elif node.kind == "bracket" and _has_relation(node.rows[0]) and _may_end(opened, node):
            opened += [gap, *_with_remarks_opened(node.rows[0])]
        else:
            opened.append(node)
    return tuple(opened)


def _may_end(formula: list[Node], bracket: Node) -> bool:
    """Whether a formula may end before a bracket. In Pr[T > t] the bracket is an argument."""
    if not _has_relation(tuple(formula)):
        return False
    last = formula[-1]
    touches = last.kind == "letter" and bracket.position == last.position + 1
    is_operator = last.text in ("P", "E") or "".join(node.text for node in formula[-2:]) == "Pr"
    return not (touches or is_operator or (last.kind == "command" and last.text != "infty"))


def _with_lists_as_bounds(row: Row) -> Row:
    """A closing k = 0, 1, ..., n as ⌊k⌋ = k; k ≥ 0; k ≤ n."""
    start = max((k for k, node in enumerate(row) if node.is_mark("=")), default=0)
    items = split(trimmed(row[start + 1 :]), ",")
    dots = next((k for k, item in enumerate(items) if [n.kind for n in item] == ["dots"]), 0)
    if start < 2 or row[start - 1].kind != "letter" or dots < 2 or len(items) > dots + 2:
        return row
    is_remark = row[start - 2].kind == "gap" or row[start - 2].is_mark(",", ";")
    if not is_remark or not all(
        len(item) == 1 and item[0].kind == "digit" for item in items[:dots]
    ):
        return row
    if any(int(item[0].text) != int(items[0][0].text) + k for k, item in enumerate(items[:dots])):
        return row
    letter = row[start - 1]
    part, least, most = (Node("mark", text, (), letter.position) for text in (";", ">=", "<="))
    whole = (Node("bracket", "lfloor", ((letter,),), letter.position), row[start], letter)
    upper = (part, letter, most, *items[-1]) if items[dots + 1 :] else ()
    return (*row[: start - 1], *whole, part, letter, least, *items[0], *upper)


def statements(row: Row) -> list[Row]:
    """Each formula of a display. They are parted by ∴, a new line, a comma or a wide space."""
    row = trimmed(row)
    for index, node in enumerate(row):
        if node.kind == "therefore":
            return [*statements(row[:index]), *statements(row[index:])]
    row = _joined(trimmed(_with_lists_as_bounds(_with_remarks_opened(row))))
    found: list[Row] = []
    start = 0
    for index, node in enumerate(row):
        between_digits = (
            0 < index < len(row) - 1 and row[index - 1].kind == row[index + 1].kind == "digit"
        )
        parts = node.kind in ("break", "gap") or (node.is_mark(",", ";") and not between_digits)
        before, after = trimmed(row[start:index]), trimmed(row[index + 1 :])
        if not (parts and _has_relation(before) and _has_relation(after)):
            continue
        if not before[-1].is_mark(*_OPERATORS) and not after[0].is_mark(*_OPERATORS):
            found.append(before)
            start = index + 1
    return [*found, trimmed(row[start:])]


def _has_relation(row: Row) -> bool:
    return any(node.is_mark(*RELATION_MARKS) for node in row)
