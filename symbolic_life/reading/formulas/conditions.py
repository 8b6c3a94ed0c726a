"""Conditions in LaTeX: the event of a probability, and the lines of a definition by cases."""

from collections.abc import Callable
from functools import partial

import sympy as sp

from ...errors import InputError
from ...model.quantities import curtate_lifetime, lifetime
from . import building
from .nodes import RELATION_MARKS, Node, Row, split, unwrapped
from .statements import trimmed

Read = Callable[[Row], sp.Expr]
_AND, _OR = ("and", "cap", "wedge", "land", "et", "und"), ("or", "cup", "vee", "lor", "ou", "oder")
_OPENING = ("if", "for", "when", "where", "si", "pour", "falls", "für", "para", "wenn")
_OTHERWISE = ("otherwise", "else", "elsewhere", "sinon", "sonst", "o.w.", "o/w", "en otro caso")


def _word(node: Node) -> str:
    return node.text.strip(" ,;").lower() if node.kind == "command" else ""


def _parted(row: Row, words: tuple[str, ...]) -> list[Row]:
    mark = Node("mark", "parting")
    return split(tuple(mark if _word(node) in words else node for node in row), mark.text)


def condition(row: Row, read: Read) -> sp.Basic:
    """Comparisons and lists of values, joined by commas, "and" or "or"."""
    row = trimmed(unwrapped(tuple(n for n in row if n.kind != "gap" and _word(n) not in _OPENING)))
    if len(row) == 1 and _word(row[0]).rstrip(".") in [word.rstrip(".") for word in _OTHERWISE]:
        return sp.true
    if len(row) == 1 and row[0].kind == "bracket":
        return condition(row[0].rows[0], read)
    for words, kind in ((_OR, sp.Or), (_AND, sp.And)):
        if len(parts := _parted(row, words)) > 1:
            return kind(*(condition(part, read) for part in parts))
    first, *others = split(row, ",")
    if others and not any(node.is_mark(*RELATION_MARKS) for part in others for node in part):
        return _listed(first, others, read)
    if others:
        return sp.And(*(condition(part, read) for part in (first, *others)))
    relations = [node.text for node in row if node.is_mark(*RELATION_MARKS)]
    if not relations:
        raise InputError("a condition is needed here, such as t > 0")
    links = building.links([read(side) for side in split(row, *RELATION_MARKS)], relations)
    return sp.And(*(link.as_condition() for link in links))


def _listed(first: Row, others: list[Row], read: Read) -> sp.Basic:
    """k = 0, 1, 2; or k = u, u + 1, ..., with or without a last value."""
    name, *start = split(first, "=")
    if len(start) != 1:
        raise InputError("a list of values is written k = 0, 1, ..., n")
    subject, items = read(name), [*start, *others]
    dots = [k for k, item in enumerate(items) if [node.kind for node in item] == ["dots"]]
    values = [read(item) for k, item in enumerate(items) if k not in dots]
    if not dots:
        return sp.Or(*(sp.Eq(subject, value) for value in values))
    step = 1 / subject["m"] if isinstance(subject, curtate_lifetime) else sp.S.One
    is_run = all(sp.expand(values[k] - values[0] - k * step) == 0 for k in range(dots[0]))
    if len(dots) > 1 or not dots[0] or not is_run or isinstance(subject, lifetime):
        raise InputError("the dots of this list do not run through whole numbers one by one")
    bounds = [subject >= values[0], *[subject <= values[-1]] * (len(values) > dots[0])]
    is_whole = (
        sp.true if isinstance(subject, curtate_lifetime) else sp.Eq(subject, sp.floor(subject))
    )
    return sp.And(*bounds, is_whole)


def cases(row: Row, read: Read) -> sp.Expr:
    """Each line is a value, and after & or a word such as "if" its condition."""
    lines = split(tuple(Node("mark", "line") if n.kind == "break" else n for n in row), "line")
    found = []
    for line in filter(None, map(trimmed, lines)):
        ends = (
            k for k, n in enumerate(line) if n.text == "&" or _word(n) in (*_OPENING, *_OTHERWISE)
        )
        end = next(ends, next((k for k, node in enumerate(line) if node.kind == "gap"), None))
        if end is None:
            raise InputError("each line of cases needs a value, then & and a condition")
        value = trimmed(line[:end])
        found.append((building.whole(partial(read, value)), condition(line[end:], read)))
    if not found:
        raise InputError("these cases are empty")
    return sp.Piecewise(*found)
