"""The search from both ends, for two lines that a reader sees to be equal."""

import heapq
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import count
from typing import Any

import sympy as sp

from ...algebra.domain import Domain
from ...algebra.functions import peel
from ...model.limits import limit
from ...model.quantities import Quantity
from ..rules.walking import rewrite_parts
from ..strategy.textbook import size
from .fingerprints import SEEN_THROUGH, Fingerprints
from .moves import Move, Moves

MOST_STEPS = 12
BY_EYE = 70
"""The most that two lines may have to read, together, for one step of algebra between them."""
_MOST_LINES = 160
_LINES_FOR_A_SHORTER_PROOF = 14
_LONGEST_LINE = 90
_PARTS = (Quantity, sp.Sum, sp.Integral, sp.Derivative, sp.Subs, limit)
# In tenths of a step.
_STEP, _LEAVING_THE_SYMBOLS, _STRANGE_PART = 10, 4, 9


@dataclass(frozen=True, eq=False)
class Line:
    """An expression, and the moves by which it came from the line before."""

    expression: sp.Expr
    cost: int = 0
    before: "Line | None" = None
    moves: tuple[Move, ...] = ()

    @property
    def path(self) -> list["Line"]:
        return [self] if self.before is None else [*self.before.path, self]


@dataclass
class _Side:
    waiting: list[tuple[int, int, Line]] = field(default_factory=list)
    lines: dict[Any, list[Line]] = field(default_factory=lambda: defaultdict(list))
    expressions: set[sp.Expr] = field(default_factory=set)
    kinds: dict[Any, int] = field(default_factory=dict)
    """Each kind of part that has come up, with the least cost of a line that has it."""


class Search:
    def __init__(self, moves: Moves, prints: Fingerprints) -> None:
        self.moves, self.prints, self.domain = moves, prints, moves.context.domain
        self.sides, self._order = (_Side(), _Side()), count()
        self._meetings: list[tuple[int, int, Line, Line]] = []
        self._parts: dict[sp.Expr, list[tuple[sp.Expr, Domain]]] = {}
        for side, expression in enumerate(moves.goal):
            self._enter(Line(expression), side)

    def meetings(self) -> Iterator[tuple[Line, Line]]:
        """Pairs of lines, one from each side, the shortest proofs first."""
        patience = _LINES_FOR_A_SHORTER_PROOF
        for _ in range(_MOST_LINES):
            patience -= bool(self._meetings)
            if self._meetings and (patience <= 0 or self._meetings[0][0] <= 2 * _STEP + 5):
                yield heapq.heappop(self._meetings)[2:]
            elif not self.advance():
                break
        while self._meetings:
            yield heapq.heappop(self._meetings)[2:]

    def lines(self, side: int) -> list[Line]:
        return sorted(
            (one for same in self.sides[side].lines.values() for one in same),
            key=lambda one: one.cost,
        )

    def advance(self) -> bool:
        """Take each move on the most promising line."""
        open_ones = [side for side in (0, 1) if self.sides[side].waiting]
        if not open_ones:
            return False
        side = min(open_ones, key=lambda side: self.sides[side].waiting[0][0])
        line = heapq.heappop(self.sides[side].waiting)[2]
        groups: dict[Any, dict[Any, Move]] = defaultdict(dict)
        for part, domain in self._parts_of(line.expression):
            for move in self.moves.on(part, domain):
                self._take(line, (move,), side)
                kind = move.rule, move.rewrite.reason
                groups[kind].setdefault((part, domain), move)
                if not self._is_shared(part, side) and not isinstance(part, SEEN_THROUGH):
                    groups[kind, "strange"].setdefault((part, domain), move)
        for group in groups.values():
            if len(group) > 1:
                self._take(line, tuple(group.values()), side)
        return True

    def _take(self, line: Line, moves: tuple[Move, ...], side: int) -> None:
        new = {(move.part, move.domain): move.rewrite.expression for move in moves}
        expression = rewrite_parts(line.expression, self.domain, lambda *where: new.get(where))
        if expression in self.sides[side].expressions or expression.has(sp.nan, sp.zoo):
            return
        totals = [e.count(sp.Sum) + e.count(sp.Integral) for e in (line.expression, expression)]
        cost = line.cost + _STEP + _LEAVING_THE_SYMBOLS * (totals[1] > 0) + size(expression) // 8
        if size(expression) <= _LONGEST_LINE and len(line.path) < MOST_STEPS:
            self._enter(Line(expression, cost, line, moves), side)

    def _enter(self, line: Line, side: int) -> None:
        own, other = self.sides[side], self.sides[1 - side]
        mark = self.prints.of(line.expression)
        is_known = any(earlier.cost <= line.cost for earlier in own.lines[mark])
        own.expressions.add(line.expression)
        for rival in other.lines.get(mark, ()):
            pair = (line, rival) if side == 0 else (rival, line)
            extent = size(line.expression) + size(rival.expression)
            steps = len(line.path) + len(rival.path) - 2 + (line.expression != rival.expression)
            if steps <= MOST_STEPS and (extent <= BY_EYE or line.expression == rival.expression):
                leap = (line.expression != rival.expression) * (_STEP // 2 + extent // 8)
                heapq.heappush(
                    self._meetings, (line.cost + rival.cost + leap, next(self._order), *pair)
                )
        if is_known and len(own.lines[mark]) > 1:
            return
        own.lines[mark].append(line)
        kinds = self._kinds(line.expression)
        for kind in kinds:
            own.kinds.setdefault(kind, line.cost)
        strange = sum(min(_STRANGE_PART, other.kinds.get(kind, 99) // 3) for kind in kinds)
        heapq.heappush(own.waiting, (line.cost + strange + 8 * is_known, next(self._order), line))

    def _parts_of(self, expression: sp.Expr) -> list[tuple[sp.Expr, Domain]]:
        if expression not in self._parts:
            found: list[tuple[sp.Expr, Domain]] = []

            def note(part: Any, domain: Domain) -> Any:
                found.extend([(part, domain)] if isinstance(part, _PARTS) else [])
                return part if isinstance(part, Quantity | limit) else None

            rewrite_parts(expression, self.domain, note)
            self._parts[expression] = list(dict.fromkeys(found))
        return self._parts[expression]

    def _kind(self, part: sp.Expr) -> Any:
        if isinstance(part, sp.Sum | sp.Integral):
            body, t, lower, upper = peel(part)
            inner = (one.xreplace({t: lower + sp.pi}) for one in body.atoms(Quantity))
            return (
                part.func,
                lower,
                upper,
                frozenset(one for one in inner if not isinstance(one, SEEN_THROUGH)),
            )
        return part

    def _kinds(self, expression: sp.Expr) -> set[Any]:
        parts = (part for part, domain in self._parts_of(expression) if domain == self.domain)
        return {self._kind(part) for part in parts if not isinstance(part, SEEN_THROUGH)}

    def _is_shared(self, part: sp.Expr, side: int) -> bool:
        return self.sides[1 - side].kinds.get(self._kind(part)) == 0
