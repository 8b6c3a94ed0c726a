"""The subscript of an actuarial symbol: its lives, its term, and the order of their failing."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import sympy as sp

from ...errors import InputError
from ...model.statuses import Status, each_life, joint, last, select, ultimate
from .nodes import Node, Row, split, unwrapped

Read = Callable[[Row], sp.Expr]
AGE_LETTERS = frozenset("xyzw")
_TERM_LETTERS = frozenset("nmtkhjrs")
_ONE = (Node("digit", "1"),)


@dataclass(frozen=True)
class Member:
    """A life, a group of lives or a term certain. `rank` is the numeral written over it."""

    value: sp.Basic
    is_term: bool = False
    rank: int | None = None


@dataclass(frozen=True)
class Subscript:
    """`after` must fail before payments start, as y in y|x. With `is_guaranteed`, the status
    lasts until both the lives and the term have failed. `rate` is written after the angle."""

    members: tuple[Member, ...]
    after: sp.Basic | None = None
    is_guaranteed: bool = False
    rate: sp.Expr | None = None

    @property
    def lives(self) -> list[Member]:
        return [member for member in self.members if not member.is_term]

    @property
    def status(self) -> sp.Basic:
        return joint(*(member.value for member in self.lives))

    @property
    def term(self) -> sp.Expr:
        return next((member.value for member in self.members if member.is_term), sp.oo)

    @property
    def has_term(self) -> bool:
        return any(member.is_term for member in self.members)

    @property
    def is_ranked(self) -> bool:
        return any(member.rank for member in self.members)

    def ultimate(self) -> "Subscript":
        """With each age that has no brackets as that of a life past the select period."""
        return self.each_life(lambda one: one if isinstance(one, Status) else ultimate(one))

    def each_life(self, change: Callable[[sp.Basic], sp.Basic]) -> "Subscript":
        members = (
            m if m.is_term else replace(m, value=each_life(m.value, change)) for m in self.members
        )
        after = None if self.after is None else each_life(self.after, change)
        return replace(self, members=tuple(members), after=after)

    def ranking(self, position: int) -> "Subscript":
        """With a 1 over the member at this position."""
        members = list(self.members)
        members[position] = replace(members[position], rank=1)
        return replace(self, members=tuple(members))


def read_subscript(row: Row, read: Read) -> Subscript:
    row = _flat(row)
    inside = _flat(row[0].rows[0]) if len(row) == 1 and _is_bar(row[0]) else ()
    if any(node.is_mark(":") for node in inside) and any(map(_may_be_angle, inside)):
        whole = read_subscript(inside, read)
        if whole.has_term:
            return replace(whole, is_guaranteed=True)
    strokes = [
        k
        for k, node in enumerate(row[1:-1], 1)
        if node.is_mark("|") and not _is_angle(row[k - 1 : k + 1])
    ]
    if strokes:
        first, second = (
            read_subscript(r, read) for r in (row[: strokes[0]], row[strokes[0] + 1 :])
        )
        if first.has_term or first.is_ranked or second.after is not None:
            raise InputError("only lives may stand before the stroke of a reversionary annuity")
        return replace(second, after=first.status)
    length = next((k for k in (2, 1) if len(row) > k and _is_angle(row[:k])), None)
    if length and not row[length].is_mark(":", ",", "|") and row[length].kind != "sup":
        return Subscript(tuple(_members(row[:length], read)), rate=read(row[length:]))
    members = _members(row, read)
    if sum(member.is_term for member in members) > 1:
        raise InputError("a subscript may hold only one term under an angle")
    return Subscript(tuple(members))


def names_only_terms(value: sp.Basic) -> bool:
    """Whether it is written with n, t and the like, which seldom stand for an age."""
    symbols = value.free_symbols
    return bool(symbols) and all(symbol.name[0] in _TERM_LETTERS for symbol in symbols)


def _flat(row: Row) -> Row:
    """Braces only group here, as in x{:}y."""
    return tuple(
        part for node in row for part in (_flat(node.rows[0]) if node.kind == "group" else (node,))
    )


def _is_bar(node: Node) -> bool:
    return node.kind == "macro" and node.text == "bar"


def _may_be_angle(node: Node) -> bool:
    return node.kind == "macro" and node.text in ("bar", "angl")


def _is_angle(row: Row) -> bool:
    """The three full spellings: \\angl{n}, \\overline{n}| and \\overline{n|}."""
    if len(row) == 2:
        return _is_bar(row[0]) and row[1].is_mark("|")
    if len(row) != 1 or not _may_be_angle(row[0]):
        return False
    inside = _flat(row[0].rows[0])
    return row[0].text == "angl" or (bool(inside) and inside[-1].is_mark("|"))


def _members(row: Row, read: Read) -> list[Member]:
    parts = split(row, ":", ",", ";")
    if not all(parts):
        raise InputError("a life or a term is missing from this subscript")
    members = [_member(piece, read) for part in parts for piece in _pieces(part)]
    for member in members[1:]:
        if not member.is_term and names_only_terms(member.value):
            raise InputError(
                f"ambiguous: is {member.value} a second life or a term? "
                "Write a term as \\overline{n}|, and a life with x, y or z"
            )
    return members


def _stands_apart(node: Node) -> bool:
    if node.kind == "bracket":
        inside = _flat(node.rows[0])
        is_lives = len(inside) > 1 and all(part.text in AGE_LETTERS for part in inside)
        return is_lives or any(part.is_mark(":") for part in inside)
    return _may_be_angle(node) or node.text == "overset" or _is_one_over_angle(node)


def _is_one_over_angle(node: Node) -> bool:
    """A pure endowment is often set as a fraction, whose rule serves as the angle's bar."""
    is_fraction = node.kind == "macro" and node.text == "frac" and node.rows[0] == _ONE
    return is_fraction and any(part.is_mark("|") for part in node.rows[1][-1:])


def _pieces(row: Row) -> list[Row]:
    """Members that stand side by side, with no colon between them."""
    pieces: list[list[Node]] = []
    is_open = False
    for node in row:
        before = pieces[-1][-1] if pieces else None
        is_rank = node.kind == "sup" and _rank(node.rows[0]) is not None
        if before is not None and (node.is_mark("|") or is_rank):
            pieces[-1].append(node)
            is_open = False
            continue
        if is_open and before is not None and before.kind == node.kind == "letter":
            if {before.text, node.text} <= AGE_LETTERS and len(pieces[-1]) == 1:
                is_open = False
            elif {before.text, node.text} & AGE_LETTERS or len(pieces[-1]) == 1:
                a, b = before.text, node.text
                raise InputError(
                    f"ambiguous: {a}{b} may be two lives ({a}:{b}), a life and a term "
                    f"({a}:\\overline{{{b}}}|) or a product ({a} \\cdot {b})"
                )
        is_after_sum = is_open and len(pieces[-1]) > 2 and node.text in AGE_LETTERS
        if is_after_sum and before is not None and before.kind == "digit":
            raise InputError(
                "ambiguous: part the lives of this subscript with a colon, as in x+1:y"
            )
        if not is_open or _stands_apart(node) or (_is_select(node) and _is_select(pieces[-1][-1])):
            pieces.append([])
        pieces[-1].append(node)
        is_open = not _stands_apart(node)
    if len(pieces) > 1 and any(len(p) > 1 and p[1].is_mark("+", "-") for p in pieces):
        raise InputError("ambiguous: part the lives of this subscript with a colon, as in x:y+t")
    return [tuple(piece) for piece in pieces]


def _rank(row: Row) -> int | None:
    row = unwrapped(row)
    return int(row[0].text) if len(row) == 1 and row[0].kind == "digit" else None


def _member(row: Row, read: Read) -> Member:
    head = row[0]
    if len(row) > 1 and row[-1].kind == "sup" and (rank := _rank(row[-1].rows[0])):
        if rank > 1 and len(row) == 2 and head.kind == "letter":
            raise InputError(
                "ambiguous: a power of the age, or an order of death (\\overset{2}{x})"
            )
        if rank == 1:
            return replace(_member(row[:-1], read), rank=1)
    if head.text == "overset" and head.kind == "macro":
        if not (rank := _rank(head.rows[0])) or not head.rows[1]:
            raise InputError("only a numeral is read over a life or a term")
        if len(row) == 1 and len(several := _members(_flat(head.rows[1]), read)) > 1:
            return Member(joint(*_only_lives(several)), rank=rank)
        return replace(_member(_flat(head.rows[1]) + row[1:], read), rank=rank)
    if _is_one_over_angle(head) and len(row) == 1:
        return Member(read(head.rows[1][:-1]), is_term=True, rank=1)
    if _may_be_angle(head) and (len(row) == 1 or _is_angle(row)):
        return _under_a_bar(_flat(head.rows[0]), _is_angle(row), read)
    if len(row) > 1 and row[-1].is_mark("|"):
        return Member(read(row[:-1]), is_term=True)
    if _is_select(head) and (len(row) == 1 or (row[1].is_mark("+") and len(row) > 2)):
        return Member(select(read(head.rows[0]), read(row[2:]) if row[1:] else 0))
    if any(map(_is_select, row)):
        raise InputError("a select age is written [x], or [x]+k")
    if len(row) == 1 and _stands_apart(head):
        return Member(joint(*_only_lives(_members(_flat(head.rows[0]), read))))
    return Member(read(row))


def _is_select(node: Node) -> bool:
    return node.kind == "bracket" and node.text == "["


def _under_a_bar(row: Row, is_angle: bool, read: Read) -> Member:
    """A bar over one value is an angle that lost its stroke: one life has no last survivor."""
    if is_angle:
        return Member(read(row[:-1] if row and row[-1].is_mark("|") else row), is_term=True)
    members = _members(row, read)
    if len(members) == 1 and isinstance(members[0].value, sp.Expr):
        return replace(members[0], is_term=True)
    return Member(last(*_only_lives(members)))


def _only_lives(members: list[Member]) -> list[sp.Basic]:
    if any(member.is_term or member.rank for member in members):
        raise InputError("a term or a numeral inside a group of lives is not read")
    return [member.value for member in members]
