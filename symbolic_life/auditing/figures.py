"""Verdicts on printed figures, measured in units of the last printed digit."""

from dataclasses import dataclass, replace
from fractions import Fraction

import sympy as sp
from flint import fmpq

from ..algebra.functions import replace_free
from ..calculus.proof import proves
from ..errors import EvaluationError, ReadError
from ..model.basis import Basis
from ..model.plain import plain
from ..model.symbols import exact
from ..numeric import arithmetic as ar
from ..numeric.arithmetic import Number
from ..numeric.digits import brief, fixed
from ..numeric.evaluate import as_fraction, precision, refine
from ..reading.paper import Figure
from ..reading.printed import PrintedNumber, readings
from .findings import Finding

_LIMITS = {"exact": fmpq(1, 2), "near": fmpq(2)}
_EXTRA_PLACES = 2


@dataclass(frozen=True)
class Measurement:
    """A finding, with the numbers behind it where they could be had."""

    finding: Finding
    printed: PrintedNumber | None = None
    value: Number = None


def _exact(number: Fraction) -> fmpq:
    return fmpq(number.numerator, number.denominator)


def units_off(printed: PrintedNumber, value: Number) -> Number:
    return (_exact(printed.value) - value) / _exact(printed.unit)


def verdict_of(units: Number) -> str | None:
    """None if the ball lies across a limit."""
    for verdict, limit in _LIMITS.items():
        if abs(units) <= limit:
            return verdict
        if not abs(units) > limit:
            return None
    return "differs"


def measure(
    blank: Finding,
    quantity: sp.Expr,
    at: dict[sp.Symbol, sp.Expr],
    basis: Basis,
    decimal: str | None,
) -> Measurement:
    """Hold `blank.printed` against a quantity. A figure that cannot be read is a finding too."""
    try:
        options = readings(blank.printed, decimal)
    except ReadError as error:
        return Measurement(replace(blank, verdict="unreadable", explanation=str(error)))
    places = max(option.places for option in options) + _EXTRA_PLACES

    def settled(value: Number) -> bool:
        return fixed(value, places) is not None and all(
            verdict_of(units_off(o, value)) for o in options
        )

    try:
        unfolded, point = basis.unfold_at(quantity, at)
        value = refine(unfolded, point, len(blank.printed) + 12, settled)
    except EvaluationError as error:
        return Measurement(replace(blank, verdict="undecided", explanation=str(error)))
    if not ar.ball(value).is_finite() or not abs(value) < 10**3000:
        return Measurement(
            replace(blank, verdict="undecided", explanation="the value could not be computed")
        )
    with precision(4 * len(blank.printed) + 200):
        printed = _likelier(options, value)
        units = units_off(printed, value)
        verdict = verdict_of(units) or _on_a_limit(replace_free(quantity, at), printed, basis)
        shown = fixed(units, 1) if abs(units) < 10**6 else None
        remark = (
            f"read as {plain(exact(printed.value))}; state 'decimal' to settle it"
            if len(options) > 1
            else ""
        )
        finding = replace(
            blank,
            verdict=verdict,
            computed=fixed(value, printed.places + _EXTRA_PLACES) or brief(value),
            units=shown or brief(units, 3),
            explanation="the value cannot be told from a limit between verdicts"
            if verdict == "undecided"
            else remark,
        )
    return Measurement(finding, printed, value)


def _likelier(options: list[PrintedNumber], value: Number) -> PrintedNumber:
    """`1,234` in a text that shows no decimal mark: the reading of the value's own size."""
    if len(options) == 1:
        return options[0]
    small, large = sorted(options, key=lambda option: abs(option.value))
    return large if abs(as_fraction(value)) > 30 * abs(small.value) else small


def _on_a_limit(quantity: sp.Expr, printed: PrintedNumber, basis: Basis) -> str:
    for verdict, limit in _LIMITS.items():
        for side in (1, -1):
            edge = exact(printed.value + side * as_fraction(limit) * printed.unit)
            if proves(quantity, "=", edge, basis, basis.domain):
                return verdict
    return "undecided"


def audit_figure(figure: Figure) -> Finding:
    at = {symbol.name: plain(value) for symbol, value in figure.at.items()}
    blank = Finding(
        id=figure.id,
        kind="figure",
        verdict="undecided",
        printed=figure.printed,
        at=at,
        note=figure.note,
    )
    return measure(blank, figure.quantity, figure.at, figure.basis, figure.decimal).finding
