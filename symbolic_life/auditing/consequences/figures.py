"""Figures that were rightly worked out from a wrong figure, or by a wrong formula."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache
from itertools import islice

import sympy as sp

from ...algebra.functions import free_parts, free_symbols, replace_free, replace_parts
from ...algebra.numbers import exact
from ...algebra.roots import root
from ...algebra.work import ALGEBRA, at_most
from ...errors import SymbolicLifeError
from ...model.basis import Basis
from ...model.quantities import Quantity
from ...proving.givens.solving import solutions
from ...reading.papers.paper import Cell, Figure, Item, Table
from ...reading.sheets.printed import PrintedNumber
from ..causes.cases import CHANCE_ALLOWED, NEAR, Case
from ..causes.values import Values
from ..findings import Finding
from .formulas import Belief, WrongFormulas

_KNOWN = sp.Dummy("printed")
_MOST_SOURCES = 30
_MOST_SOLVED = 40
_MOST_QUANTITIES_SOLVED = 2
_WORK_OF_SOLVING = 3000
# A figure that is a copy, a misprint or on another basis has its own story.
_SETTLED = ("repeated-row", "other-basis", "decimal-shift")


@dataclass(eq=False)
class _Wrong:
    """A figure that differs, and its place in the audit."""

    place: int
    item: Item
    cell: Cell
    number: PrintedNumber
    values: Values
    has_a_cause: bool

    @cached_property
    def case(self) -> Case:
        return Case(self.cell, self.number, "differs", Fraction(0), Fraction(0))

    @cached_property
    def quantity(self) -> sp.Expr:
        """At its own ages and terms. The basis' letters stay, and are compared by `setting`."""
        letters = self.item.basis.symbols
        own = {s: value for s, value in self.case.at.items() if s not in letters}
        return replace_free(self.cell.quantity, own)

    @cached_property
    def setting(self) -> Basis:
        return self.item.basis.at(self.case.at).changed(assume=())

    @cached_property
    def error(self) -> Fraction:
        return self.distance(self.cell.quantity) or Fraction(0)

    def distance(self, expression: sp.Expr) -> Fraction | None:
        value = self.values.of(expression, self.case)
        return None if value is None else self.case.distance(value)

    def is_given_by(self, expression: sp.Expr) -> bool:
        """It must come near, and much nearer than it was."""
        distance = self.distance(expression)
        return distance is not None and distance <= min(NEAR, self.error / 3)


def figures_that_follow(
    entries: Sequence[tuple[Item, Finding]], formulas: WrongFormulas
) -> dict[int, int]:
    """For the place of each such figure in the audit, the place of the wrong entry."""
    wrong = list(_differing(entries))
    sources, origins = _Sources(wrong), dict[int, int]()
    beliefs = [
        Belief(b.place, *map(formulas.names.written_out, (b.part, b.value)))
        for b in formulas.beliefs
    ]
    for figure in wrong:
        if entries[figure.place][1].cause in _SETTLED:
            continue
        with suppress(SymbolicLifeError):
            for origin in (*sources.of(figure), *_by_formulas(figure, beliefs)):
                if figure.place not in _lineage(origin, origins):
                    origins[figure.place] = origin
                    break
    return origins


def _lineage(place: int | None, origins: dict[int, int]) -> Iterator[int]:
    while place is not None:
        yield place
        place = origins.get(place)


def _differing(entries: Sequence[tuple[Item, Finding]]) -> Iterator[_Wrong]:
    cells: dict[tuple[int | None, str | None], Cell] = {}
    latest, values = None, None
    for place, (item, finding) in enumerate(entries):
        if finding.verdict != "differs" or finding.number is None or item.editorial:
            continue
        if finding.cause == "lost-bar":  # its author worked with the bar
            continue
        if item is not latest:
            if isinstance(item, Table):
                cells = {(cell.row, cell.column): cell for cell in item.cells}
            elif isinstance(item, Figure):
                cells = {(None, None): Cell(0, "", item.printed, {}, item.at, item.quantity)}
            longest = max(cells.values(), key=lambda cell: len(cell.printed))
            sample = PrintedNumber("", Fraction(1), len(longest.printed))
            case = Case(longest, sample, "differs", Fraction(0), Fraction(0))
            latest, values = item, Values(item.basis, [case])
        assert values is not None
        cell = cells[finding.row, finding.column]
        yield _Wrong(place, item, cell, finding.number, values, finding.cause is not None)


def _by_formulas(figure: _Wrong, beliefs: list[Belief]) -> Iterator[int]:
    for belief in beliefs:
        trials = islice(belief.applied(figure.cell.quantity), _MOST_SOURCES)
        if any(map(figure.is_given_by, trials)):
            yield belief.place


class _Sources:
    """The wrong figures, to be found by what they are a multiple of, and by their row."""

    def __init__(self, wrong: list[_Wrong]) -> None:
        self.by_core: dict[sp.Expr, list[_Wrong]] = {}
        self.by_row: dict[tuple[int, int], list[_Wrong]] = {}
        self.lone = [figure for figure in wrong if isinstance(figure.item, Figure)]
        self.solved: set[tuple[sp.Expr, sp.Expr]] = set()
        for figure in wrong:
            self.by_row.setdefault((id(figure.item), figure.cell.row), []).append(figure)
            with suppress(SymbolicLifeError):
                if not figure.quantity.is_Rational:
                    self.by_core.setdefault(_core(figure.quantity)[1], []).append(figure)

    def of(self, figure: _Wrong) -> Iterator[int]:
        """The place of a wrong figure from which this one follows, if there is one."""
        beside = self.by_row[id(figure.item), figure.cell.row]
        within = (
            other
            for part in dict.fromkeys(sp.preorder_traversal(figure.quantity))
            for other in self.by_core.get(part, ())
        )
        others = [
            other
            for other in dict.fromkeys([*beside, *within, *self.lone])
            if other is not figure and other.setting == figure.setting
        ][:_MOST_SOURCES]
        together, used = figure.quantity, list[_Wrong]()
        for other in others:
            if any(map(figure.is_given_by, self._worked_from(figure, other))):
                yield other.place
                return
            if other.place < figure.place and (new := _put_in(together, other)) is not None:
                together, used = new, [*used, other]
        if len(used) > 1 and figure.is_given_by(together):
            yield used[0].place

    def _worked_from(self, figure: _Wrong, other: _Wrong) -> Iterator[sp.Expr]:
        """The figure's quantity as it would come out from the other's printed value."""
        is_earlier, printed = other.place < figure.place, exact(other.number.value)
        own, its = figure.cell.quantity, other.cell.quantity
        # A paper file does not say whether a table stands before a figure in the text.
        is_part = _core(figure.quantity)[1] != _core(other.quantity)[1]
        if (is_earlier or is_part) and (found := _put_in(figure.quantity, other)) is not None:
            yield found
        elif not is_earlier:
            return
        elif own.has(Quantity) and its.has(Quantity):
            if not _share_their_symbols(figure, other):
                own, its = figure.quantity, other.quantity
            is_simple = all(_is_simple(quantity) for quantity in (own, its))
            is_simple &= _statuses(own) <= _statuses(its)  # no identity reaches other lives
            if (own, its) in self.solved or is_simple and len(self.solved) < _MOST_SOLVED:
                self.solved.add((own, its))
                found = _in_terms_of(own, its)
                yield from [] if found is None else [replace_free(found, {_KNOWN: printed})]
        elif _share_their_symbols(figure, other) and not its.is_Rational:
            yield from filter(None, [_with_value(own, its, printed)])
        elif figure.quantity.is_Rational and other.quantity.is_Rational:
            yield from _as_a_power(figure, other)
            yield from _by_the_same_error(figure, other)


def _is_simple(quantity: sp.Expr) -> bool:
    """Elimination is slow through logarithms and long formulas, and finds no identity there."""
    is_plain = not quantity.has(sp.log, sp.Sum, sp.Integral, root)
    return is_plain and len(quantity.atoms(Quantity)) <= _MOST_QUANTITIES_SOLVED


def _statuses(expression: sp.Expr) -> set[sp.Basic]:
    return {status for quantity in expression.atoms(Quantity) for status in quantity.statuses}


def _as_a_power(figure: _Wrong, other: _Wrong) -> Iterator[sp.Expr]:
    """A number of many digits is not a round multiple of another, or of its square, by chance."""
    true, printed = other.quantity, exact(other.number.value)
    for power in (1, -1, 2, 3) if printed * true != 0 and not _is_short(true, 5) else ():
        if _is_short(times := figure.quantity / true**power, 2):
            yield times * printed**power


def _is_short(number: sp.Rational, digits: int) -> bool:
    """Whether it, or its reciprocal, has so few significant digits."""
    if max(abs(number.p), number.q) >= 10**30:
        return False
    scaled = (size * 10**30 for size in ((abs(number), 1 / abs(number)) if number else ()))
    return any(size.is_Integer and len(str(size).rstrip("0")) <= digits for size in scaled)


def _by_the_same_error(figure: _Wrong, other: _Wrong) -> Iterator[sp.Expr]:
    """Nothing shows how one plain number was made of another, so luck must be ruled out."""
    own, true, printed = figure.quantity, other.quantity, exact(other.number.value)
    # Two slips of one digit are often of one size.
    is_common = len(str(round(other.error)).rstrip("0")) < 2 and figure.has_a_cause
    trials = [] if is_common else [own + printed - true, own - printed + true]
    trials += [own * printed / true, own * true / printed] if printed * true != 0 else []
    yield from trials if len(trials) * NEAR < CHANCE_ALLOWED * figure.error else ()


def _share_their_symbols(figure: _Wrong, other: _Wrong) -> bool:
    own, its = figure.case.at, other.case.at
    return all(own.get(s) == its.get(s) for s in free_symbols(other.cell.quantity))


def _core(quantity: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    return quantity.as_coeff_Mul()


def _put_in(expression: sp.Expr, known: _Wrong) -> sp.Expr | None:
    return _with_value(expression, known.quantity, exact(known.number.value))


def _with_value(expression: sp.Expr, quantity: sp.Expr, value: sp.Expr) -> sp.Expr | None:
    """The expression with this value for the quantity; None if that is no part of it."""
    scale, core = _core(quantity)
    if core.is_Rational:
        return None
    value /= scale
    if expression.has(core):
        found = replace_parts(expression, {core: value})
        if found != expression:
            return found
    if not (core.is_Add or core.is_Mul):
        return None
    # SymPy merges a sum into the sum around it, and spreads a number over it.
    parts = {}
    for whole in free_parts(expression, core.func):
        if core.is_Mul and set(core.args) <= set(whole.args):
            parts[whole] = whole / core * value
        elif core.is_Add and (times := _times_within(whole, core)):
            parts[whole] = whole + times * (value - core)
    return replace_parts(expression, parts) if parts else None


def _times_within(whole: sp.Expr, part: sp.Expr) -> sp.Expr | None:
    """How many times one sum holds all the terms of another, their constants aside."""
    have, want = whole.as_coefficients_dict(), part.as_coefficients_dict()
    times = {have.get(term, 0) / count for term, count in want.items() if term != 1}
    return times.pop() if len(times) == 1 else None


@lru_cache(maxsize=256)
def _in_terms_of(wanted: sp.Expr, known: sp.Expr) -> sp.Expr | None:
    """One quantity by the other, as the identities of any mortality give it: A = 1 - d ä."""
    with suppress(SymbolicLifeError), at_most(_WORK_OF_SOLVING), ALGEBRA.at_most(_WORK_OF_SOLVING):
        given = sp.Eq(known, _KNOWN, evaluate=False)
        found = solutions([given], Basis(), wanted, {_KNOWN, *free_symbols(wanted)})
        answer = found[0].value(wanted) if len(found) == 1 else wanted
        return answer if answer.has(_KNOWN) else None
    return None
