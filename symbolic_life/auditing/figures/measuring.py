"""Verdicts on printed figures, measured in units of the last printed digit."""

from dataclasses import dataclass, replace
from fractions import Fraction

import sympy as sp
from flint import fmpq

from ...algebra.functions import replace_free
from ...algebra.numbers import exact
from ...algebra.precision import precision
from ...errors import ReadError, SymbolicLifeError
from ...model.basis import Basis
from ...numeric import arithmetic as ar
from ...numeric.arithmetic import Number
from ...numeric.digits import brief, fixed
from ...numeric.engines import ONE_PASS, Disagreement, Unconfirmed, confirm, confirm_by_arb
from ...numeric.evaluate import Point, as_fraction, refine
from ...printing.plain import plain
from ...proving.proof import proves
from ...reading.papers.figures import PLUS_TEN, Odds, PrintedFigure, as_written, figure_readings
from ...reading.papers.paper import Cell, Figure, Table
from ...reading.sheets.printed import PrintedNumber
from ..causes import explain_figure
from ..causes.cases import EXACT, NEAR, Case, as_fmpq
from ..causes.values import moderate
from ..findings import Finding

_EXTRA_PLACES = 2
_LONGEST_SHOWN = 60


_LIMITS = {"exact": as_fmpq(EXACT), "near": as_fmpq(NEAR)}


@dataclass(frozen=True)
class Measurement:
    """A finding, with the case for the search of causes where the numbers could be had.

    `value` is the true one.
    """

    finding: Finding
    case: Case | None = None
    value: Number | None = None

    def explained(self, remarks: list[str]) -> Finding:
        """The finding with what the search has found."""
        case = self.case
        if case is None:
            return self.finding
        sentences = (case.explanation, *remarks, self.finding.explanation)
        finding, printed = self.finding, case.printed
        if printed is not finding.number and isinstance(printed, PrintedFigure):
            finding = replace(
                finding, computed_as_written=printed.written(self.value, _EXTRA_PLACES)
            )
        corrected = fixed(self.value, printed.places) if case.is_mendable else None
        written = corrected and as_written(printed, self.value)
        return replace(
            finding,
            cause=case.cause,
            explanation="; ".join(filter(None, sentences)),
            repairs=(corrected,) if corrected else (),
            repairs_as_written=(written,) if written and written != corrected else (),
            shared=case.shared,
            within_rounding=case.within_rounding,
        )


def units_off(printed: PrintedNumber, value: Number) -> Number:
    return (as_fmpq(printed.value) - value) / as_fmpq(printed.unit)


def _limits(printed: PrintedFigure | None) -> dict[str, fmpq]:
    return _LIMITS | {"near": as_fmpq(printed.reach)} if printed and printed.reach else _LIMITS


def verdict_of(units: Number, printed: PrintedFigure | None = None) -> str | None:
    """None if the ball lies across a limit."""
    for verdict, limit in _limits(printed).items():
        if abs(units) <= limit:
            return verdict
        if not abs(units) > limit:
            return None
    return "differs"


def measure(blank: Finding, cell: Cell, item: Figure | Table, engine: str = "arb") -> Measurement:
    """Hold a figure against its quantity. One that cannot be read or computed is a finding too."""
    found = _measure(blank, cell, item, engine)
    odds = found.finding.number
    if isinstance(odds, Odds) and not found.finding.agrees and 0 < (found.value or 0) < 1:
        chance = cell.quantity
        for side, ratio in (("on", chance / (1 - chance)), ("against", (1 - chance) / chance)):
            other = _measure(blank, replace(cell, quantity=ratio), item, engine)
            if other.finding.agrees:
                said = f"read as the odds {side} an event that has this chance"
                return replace(other, finding=replace(other.finding, explanation=said))
    return found


def _measure(blank: Finding, cell: Cell, item: Figure | Table, engine: str) -> Measurement:
    basis = item.basis

    def failed(verdict: str, reason: object) -> Measurement:
        return Measurement(replace(blank, verdict=verdict, explanation=str(reason)))

    if cell.at is None:
        return failed("unreadable", "the key of this row is not a number")
    try:
        options = figure_readings(
            cell.printed, item.decimal, item.is_decimal_stated, cell.logarithms
        )
    except ReadError as error:
        return failed("unreadable", error)

    def is_settled(value: Number) -> bool:
        return all(verdict_of(units_off(o, value), o) and _shown(value, o) for o in options)

    try:
        unfolded, point = basis.unfold_at(cell.quantity, cell.at)
        value = refine(
            unfolded, point, len(cell.printed) + 12, is_settled, one_pass=ONE_PASS[engine]
        )
    except SymbolicLifeError as error:
        return failed("undecided", error)
    ball = ar.ball(value)
    if not ball.is_finite():
        return failed("undecided", "the value could not be computed")
    with precision(4 * len(cell.printed) + ball.bits() + 200):
        printed, reading = _likeliest(options, value, cell, item.decimal)
        units = units_off(printed, value)
        verdict = verdict_of(units, printed)
        if verdict is None and (edge := _on_a_limit(cell, printed, units, basis)) is not None:
            units, value = edge, as_fmpq(printed.value) - edge * as_fmpq(printed.unit)
            verdict = verdict_of(units, printed)
        remarks = [] if verdict else ["the value cannot be told from a limit between verdicts"]
        if verdict == "differs" and item.approximate:
            verdict, remarks = "approximation", [_error_text(printed, value)]
        if verdict == "differs":
            within = abs(ar.ball(units)).lower() * as_fmpq(printed.unit) / 8
            if dispute := _dispute(unfolded, point, value, within, engine):
                verdict, remarks = None, [dispute]
        computed = _shown(value, printed) or brief(value)
        written = printed.written(value, _EXTRA_PLACES) if "e" not in computed else None
        finding = replace(
            blank,
            verdict=verdict or "undecided",
            computed=computed,
            computed_as_written=None if written == computed else written,
            units=_units_text(units),
            number=printed,
            explanation="; ".join(remarks + reading),
        )
        centre = moderate(value)
        if verdict in (None, "approximation") or centre is None:
            return Measurement(finding, None, value)
        case = Case(cell, printed, finding.verdict, centre, centre)
        return Measurement(finding, case, value)


def _dispute(
    expression: sp.Expr, point: Point, value: Number, within: Number, engine: str
) -> str | None:
    """Why the other engine does not confirm a value, if it does not."""
    try:
        (confirm if engine == "arb" else confirm_by_arb)(expression, point, value, within)
    except Disagreement as error:
        return f"the two engines disagree: {error}"
    except Unconfirmed as error:
        return f"it seems to differ, but the other engine could not confirm that: {error}"
    return None


def _shown(value: Number, printed: PrintedNumber) -> str | None:
    """Two places more than were printed, unless that would run to a great many digits."""
    most = fmpq(10) ** (_LONGEST_SHOWN + len(printed.text)) * as_fmpq(printed.unit)
    if abs(value) > most or not -_EXTRA_PLACES <= printed.places <= 20 + len(printed.text):
        return brief(value, len(printed.text) + _EXTRA_PLACES)
    return fixed(value, printed.places + _EXTRA_PLACES)


def _units_text(units: Number) -> str:
    """To one place; or to more, where that would seem to put a figure inside a limit."""
    for places in range(1, 7) if abs(units) < 10**6 else ():
        text = fixed(units, places)
        limit = next(
            (x for x in _LIMITS.values() if text and x == as_fmpq(abs(Fraction(text)))), None
        )
        if text and (limit is None or not abs(units) > limit or places == 6):
            return text
    return brief(units, 3)


def _error_text(printed: PrintedNumber, value: Number) -> str:
    error = as_fmpq(printed.value) - value
    share = f" ({brief(100 * abs(error / value), 3)}%)" if abs(value) > 0 else ""
    return f"printed minus computed is {brief(error, 3)}{share}"


def _likeliest(
    options: list[PrintedFigure], value: Number, cell: Cell, decimal: str | None
) -> tuple[PrintedFigure, list[str]]:
    """The reading of the value's own size, with a remark if the paper file does not settle it."""
    first = options[0]
    if cell.logarithms:
        return min(options, key=lambda option: abs(ar.ball(units_off(option, value))).mid()), []
    small, *others = sorted(options, key=lambda option: abs(option.value))
    printed = others[0] if others and abs(value) > 30 * as_fmpq(abs(small.value)) else small
    is_near_ten = value < 0 and abs(as_fmpq(small.value) - 10 - value) < _LIMITS["exact"]
    if is_near_ten and type(small) is PrintedFigure and cell.quantity.has(sp.log(10)):
        return small.as_logarithm(PLUS_TEN), ["read as a logarithm with 10 added"]
    if others and (decimal is None or printed is not first):
        return printed, [f"read as {brief(as_fmpq(printed.value))}; state 'decimal' to settle it"]
    return printed, []


def _on_a_limit(cell: Cell, printed: PrintedFigure, units: Number, basis: Basis) -> fmpq | None:
    """The limit on which the figure is proved to lie. No ball could show that."""
    at = cell.at or {}
    basis = basis.at(at)
    quantity = replace_free(cell.quantity, {s: x for s, x in at.items() if s not in basis.values})
    for edge in (side * limit for limit in _limits(printed).values() for side in (1, -1)):
        value = exact(printed.value - as_fraction(edge) * printed.unit)
        if units.contains(edge) and proves(quantity, "=", value, basis, basis.domain):
            return edge
    return None


def audit_figure(figure: Figure, engine: str = "arb") -> Finding:
    given = {s: value for s, value in figure.at.items() if s not in figure.rounded}
    blank = Finding(
        id=figure.id,
        kind="figure",
        verdict="undecided",
        printed=figure.printed,
        at={symbol.name: plain(value) for symbol, value in given.items()},
        note=figure.note,
    )
    cell = Cell(0, "", figure.printed, {}, figure.at, figure.quantity, figure.logarithms)
    measured = measure(blank, cell, figure, engine)
    remarks = explain_figure(measured.case, figure) if measured.case else []
    return replace(measured.explained(remarks), shared=False)
