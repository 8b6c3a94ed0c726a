"""The general term of a series, from the way in which its first terms are written.

In (s-1)/r + (s-2)/r² + (s-3)/r³ the numbers that change rise evenly. The term so found is then
held against the printed ones by value, so a likeness of shape alone settles nothing.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import groupby

import sympy as sp

from ...algebra.functions import fresh_symbol, replace_free
from ...errors import InputError
from .building import noting_domain, same_term
from .nodes import Node, Row

_INDEX = sp.Dummy("j")
_FEWEST_WITHOUT_AN_END = 3
Read = Callable[[Row, list[str]], sp.Expr]
"""The value of a row in which these names are variables."""


@dataclass(frozen=True)
class Term:
    """`value` includes the sign."""

    sign: int
    row: Row
    value: sp.Expr


@dataclass(frozen=True)
class _Pattern:
    """`term` is the first of the `fitted` terms at index 1. `numbers` are those that change."""

    term: sp.Expr
    fitted: int
    numbers: list[sp.Expr]

    def at(self, index: sp.Expr | int) -> sp.Expr:
        return replace_free(self.term, {_INDEX: sp.S.Zero + index})

    def summed(self, head: list[Term], last: sp.Expr) -> sp.Expr:
        index = fresh_symbol(self.term.atoms(sp.Symbol) | last.free_symbols, "jkrsuw")
        apart = (term.value for term in head[: -self.fitted])
        return sp.Add(*apart, sp.Sum(self.at(index), (index, 1, last)))


def to_so_many_terms(head: list[Term], count: sp.Expr, read: Read) -> sp.Expr:
    pattern = _pattern(head, read)
    if pattern is None or pattern.fitted < _FEWEST_WITHOUT_AN_END:
        pattern = _geometric(head)
    if pattern is None:
        raise InputError("the terms before the dots do not settle one general term; write a sum")
    return pattern.summed(head, count - len(head) + pattern.fitted)


def to_a_last_term(head: list[Term], last: Term, read: Read) -> sp.Expr | None:
    """None unless the last term is the general one at just one place."""
    pattern = _pattern(head, read)
    if pattern is None:
        return None
    letters = sp.Tuple(last.value, *(term.value for term in head)).free_symbols
    ends = {letter + offset for letter in letters for offset in range(-2, 3)}
    if pattern.fitted >= _FEWEST_WITHOUT_AN_END:
        firsts = sp.Tuple(*(term.value for term in head)).free_symbols
        spans = (new - old for new in letters - firsts for old in firsts)  # r^n + ... + r^m
        ends |= {span + offset for span in spans for offset in range(-2, 3)}
        for number in pattern.numbers:
            start, step = number.xreplace({_INDEX: 0}), number.diff(_INDEX)
            places = ((written - start) / step for written in _whole_numbers(last.row))
            ends |= {place for place in places if place.is_Integer and place > pattern.fitted}
    found = [end for end in ends if same_term(pattern.at(end), last.value)]
    return pattern.summed(head, found[0]) if len(found) == 1 else None


def is_one_series(terms: list[Term], read: Read) -> bool:
    """Whether one general term gives them all, so that the first ends no earlier series."""
    if len(terms) < _FEWEST_WITHOUT_AN_END:
        return False
    found = (_pattern(terms, read), _geometric(terms))
    return any(pattern and pattern.fitted == len(terms) for pattern in found)


def _pattern(head: list[Term], read: Read) -> _Pattern | None:
    """It must fit every term, or every term but a first that stands apart."""
    changes: list[tuple[int, int]] = []
    row = _merged(head[-2].row, head[-1].row, changes) if len(head) > 1 else None
    if row is None or not changes:
        return None
    names = [f"changing number {k}" for k in range(len(changes))]
    with noting_domain():  # that of the printed terms is noted already
        written = read(row, names)
    for fitted in (len(head), len(head) - 1) if len(head) > 3 else (len(head),):
        onward = _INDEX - fitted
        numbers = [last + (last - before) * onward for before, last in changes]
        sign = head[-1].sign * sp.Integer(head[-1].sign * head[-2].sign) ** (_INDEX + fitted % 2)
        values = dict(zip(map(sp.Symbol, names), numbers, strict=True))
        pattern = _Pattern(sign * replace_free(written, values), fitted, numbers)
        if all(same_term(pattern.at(k), t.value) for k, t in enumerate(head[-fitted:], 1)):
            return pattern
    return None


def _geometric(head: list[Term]) -> _Pattern | None:
    """1 + r + rr, whose terms are not written alike."""
    if len(head) < _FEWEST_WITHOUT_AN_END or head[0].value == 0:
        return None
    first, ratio = head[0].value, head[1].value / head[0].value
    pattern = _Pattern(first * ratio ** (_INDEX - 1), len(head), [])
    fits = all(same_term(pattern.at(k), term.value) for k, term in enumerate(head, 1))
    return pattern if fits else None


def _pieces(row: Row) -> list[Row]:
    """Each node by itself, but the digits of a number together."""
    runs = (tuple(run) for _, run in groupby(row, lambda node: node.kind == "digit"))
    return [
        piece
        for run in runs
        for piece in ([run] if run[0].kind == "digit" else zip(run, strict=True))
    ]


def _number(piece: Row) -> int | None:
    is_number = piece[0].kind == "digit" and len(piece) < 10
    return int("".join(node.text for node in piece)) if is_number else None


def _whole_numbers(row: Row) -> list[int]:
    own = [number for piece in _pieces(row) if (number := _number(piece)) is not None]
    return own + [number for node in row for part in node.rows for number in _whole_numbers(part)]


def _merged(first: Row, second: Row, changes: list[tuple[int, int]]) -> Row | None:
    """The second row with a name for each number that differs from the first's, if that is all."""
    if len(ours := _pieces(first)) != len(theirs := _pieces(second)):
        return None
    merged: list[Node] = []
    for one, other in zip(ours, theirs, strict=True):
        before, last, node = _number(one), _number(other), other[0]
        if one == other:
            merged += other
        elif before is not None and last is not None and before != last:
            name = Node("letter", f"changing number {len(changes)}", (), node.position)
            merged.append(name)
            changes.append((before, last))
        elif node.rows and (one[0].kind, one[0].text) == (node.kind, node.text):
            rows = [_merged(a, b, changes) for a, b in zip(one[0].rows, node.rows, strict=False)]
            if None in rows:
                return None
            merged.append(replace(node, rows=tuple(row or () for row in rows)))
        else:
            return None
    return tuple(merged)
