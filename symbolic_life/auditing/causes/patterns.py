"""Causes that show in the errors of many cells at once, with nothing more to compute."""

from collections import Counter
from fractions import Fraction

from .cases import (
    EXACT,
    NEAR,
    Case,
    Trial,
    columns,
    correct_digits,
    digits_held,
    grouped,
    quantile,
    span,
    whole_then_columns,
)
from .slips import offer_repair, point_moved, shift_of

_HALF, _THREE_QUARTERS = Fraction(1, 2), Fraction(3, 4)


def find_scale(cases: list[Case]) -> None:
    """A column printed per cent or per mille, where its quantity is not, or the reverse."""
    for column in columns(cases):
        shifts = Counter(shift_of(case, NEAR) for case in column if case.is_open)
        del shifts[None]
        for power, count in shifts.most_common(1):
            assert power is not None
            trial = Trial({case: case.expected * Fraction(10) ** power for case in column}, 10**20)
            if count >= 3 and len(trial.reproduced) >= _THREE_QUARTERS * len(column):
                text = f"the decimal point is {point_moved(power)} throughout the column"
                trial.adopt("decimal-shift", text)


def find_repeated_rows(cases: list[Case]) -> None:
    rows = {row[0].cell.row: row for row in grouped(cases, lambda case: case.cell.row)}
    for number, row in rows.items():
        for side, step in (("above", -1), ("below", 1)):
            if _is_copy(row, {case.cell.column: case for case in rows.get(number + step, ())}):
                keys = ", ".join(
                    f"{name} = {text}"
                    for name, text in row[0].cell.keys.items()
                    if all(case.cell.keys[name] == text for case in row)
                )
                text = f"the row at {keys} is a copy of the row {side}"
                for case in row:
                    case.explain("repeated-row", text, shared=len(row) > 1)
                    offer_repair(case)


def _is_copy(row: list[Case], neighbour: dict[str, Case]) -> bool:
    """The neighbour must be the one in the right, and the likeness more than a slow change."""
    chance = Fraction(1)
    for case in row:
        other = neighbour.get(case.cell.column)
        if other is None or other.printed.value != case.printed.value:
            return False
        if case.is_open:
            if abs(other.error) > max(NEAR, abs(case.error) / 10):
                return False
            chance /= abs(case.error)
    return chance <= Fraction(1, 5)


def _cut(case: Case) -> Fraction:
    return int(case.expected / case.printed.unit) * case.printed.unit


def find_truncation(cases: list[Case]) -> None:
    """Rounding, or noise, would leave about half of the figures above their values."""
    for group in whole_then_columns(cases):
        close = [case for case in group if abs(case.error) <= NEAR]
        telling = [case for case in close if _cut(case) != case.expected and case.cause is None]
        cut = [case for case in telling if case.printed.value == _cut(case)]
        unrounded = [case for case in cut if abs(case.error) > EXACT]
        is_strong = len(cut) >= 7 and len(unrounded) >= 3 and 2 * len(close) > len(group)
        if is_strong and len(telling) - len(cut) <= len(telling) // 25:
            for case in unrounded:
                case.explain("truncated", "the figures were cut off, not rounded", shared=True)
            for case in group:
                case.expected = _cut(case)


def find_working_precision(cases: list[Case]) -> None:
    """The errors keep to one size relative to the values, wherever enough digits are printed."""
    for group in whole_then_columns([case for case in cases if case.cause != "repeated-row"]):
        differing = [case for case in group if case.is_open]
        if len(differing) < 4:
            continue
        usual = quantile((case.relative_error for case in differing), _HALF)
        bound = 10 * quantile((case.relative_error for case in differing), _THREE_QUARTERS)
        exposed = [case for case in group if usual * abs(case.expected) > NEAR * case.printed.unit]
        held = quantile((Fraction(correct_digits(c.printed, c.expected)) for c in differing), _HALF)
        high = sum(case.error > 0 for case in differing)
        # A few digits with every error on one side is as likely to be another basis.
        is_scattered = min(high, len(differing) - high) >= len(differing) / 5
        is_throughout = sum(abs(case.error) > 1 for case in exposed) >= 0.7 * len(exposed)
        if not is_throughout or len(differing) < len(group) / 5 or held < 4 - is_scattered:
            continue
        within = [case for case in differing if case.relative_error <= bound]
        text = f"the work was carried to about {span(*digits_held(within))}, fewer than are printed"
        for case in group:
            case.spread = bound * abs(case.expected) / case.printed.unit
            if abs(case.error) > EXACT and (case.relative_error <= bound or case.verdict == "near"):
                case.explain("working-precision", text, shared=True)
