"""Slips of the pen or the press: one wrong digit, two digits swapped, the point misplaced."""

import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction

from ...errors import ReadError
from ...reading.papers.figures import PLUS_TEN, SteppedFigure, as_written, figure_readings
from .cases import EXACT, NEAR, Case, as_fmpq, grouped, order_of, printed_digits, rounded

# Where the figure before the slip was not itself exact, the slip must be this unlikely as luck,
# and so large that the doubtful last digit has no part in it.
_CHANCE_IF_INEXACT, _LEAST_IF_INEXACT = Fraction(3, 100), 95
_SHARE_OF_FALSE_CLAIMS = Fraction(15, 100)
_FURTHEST_SHIFT = 12
# About two in five errors of one digit's size would carry into a second digit.
_CARRYING = Fraction(5, 3)


@dataclass(frozen=True)
class _Slip:
    """`chance` is how often a random error of this size would look like such a slip."""

    cause: str
    explanation: str
    chance: Fraction


def find_slips(cases: list[Case]) -> None:
    """Among many errors of one size, a few look like slips by luck; those are not claimed."""
    agreeing = [abs(case.error) for case in cases if abs(case.error) <= NEAR]
    noise = max([EXACT, *agreeing]) if len(cases) > 1 else Fraction(1)
    differing = [case for case in cases if case.is_open]
    places = {(case.cell.row, case.cell.column): case for case in cases}

    def neighbours(case: Case) -> list[Case]:
        beside = (places.get((case.cell.row + step, case.cell.column)) for step in (-1, 1))
        return [other for other in beside if other is not None]

    found = {
        case: slip
        for case in differing
        if (slip := _slip(case, max(noise, case.spread), _drift(neighbours(case))))
    }
    # An error that most of the table has is no slip, nor is one that a neighbour has by no slip.
    sizes = Counter(round(case.error / 10) for case in found)
    found = {
        case: slip
        for case, slip in found.items()
        if sizes[round(case.error / 10)] <= max(3, len(cases) / 4)
        and not any(_is_alike(case, other) for other in neighbours(case) if other not in found)
    }
    if len(differing) > max(4, len(cases) / 2, 2 * len(found)):
        return
    for alike in grouped(differing, lambda case: max(order_of(case.error), 1)):
        slips = {case: found[case] for case in alike if case in found}
        for case, slip in slips.items():
            if len(alike) * slip.chance <= _SHARE_OF_FALSE_CLAIMS * len(slips):
                case.explain(slip.cause, slip.explanation)
                offer_repair(case)
    for case in differing:
        if case.is_open and printed_digits(case.printed) > 1 and case.distance(-case.value) <= 1:
            case.explanation = "the figure agrees but for its sign"


def _is_alike(case: Case, other: Case) -> bool:
    is_same_way = other.is_open and other.error * case.error > 0
    return is_same_way and 0.8 < other.relative_error / case.relative_error < 1.25


def _drift(neighbours: list[Case]) -> Fraction:
    """A table made by recursion carries its small errors from one row to the next."""
    errors = [case.error for case in neighbours if abs(case.error) <= NEAR]
    is_drifting = any(abs(error) > EXACT for error in errors)
    return sum(errors, Fraction(0)) / len(errors) if is_drifting else Fraction(0)


def offer_repair(case: Case) -> None:
    """The true value to the printed places, unless the table rests on something else."""
    case.is_mendable = abs(case.expected - case.value) <= NEAR * case.printed.unit


def _slip(case: Case, noise: Fraction, drift: Fraction) -> _Slip | None:
    """`noise` is how far, in units, the figure may have been out before the slip."""
    is_stepped = isinstance(case.printed, SteppedFigure)
    power = None if is_stepped else shift_of(case, noise)
    if power is not None:
        chance = 2 * noise / 10 ** (printed_digits(case.printed) + 1)
        return _Slip("decimal-shift", f"the decimal point is {point_moved(power)}", chance)
    slips = []
    for cause, change, before, spacing in (_digits_undone if is_stepped else _undone)(case):
        error = (before - case.expected) / case.printed.unit
        off = min(abs(error), abs(error - drift))
        chance = (1 if off <= EXACT else 2 * noise) / spacing
        is_large = abs(case.error) > _LEAST_IF_INEXACT
        if off <= EXACT or (off <= noise and is_large and chance <= _CHANCE_IF_INEXACT):
            figure = as_written(case.printed, as_fmpq(before))
            slips.append((off, _Slip(cause, f"{figure} with {change}", chance)))
    return min(slips, key=lambda pair: pair[0])[1] if slips else None


def shift_of(case: Case, noise: Fraction) -> int | None:
    """The power of ten by which the figure is too large, if that is all that is wrong."""
    printed = case.printed
    if printed.value * case.expected <= 0:
        return None
    power = order_of(3 * printed.value / case.expected)
    if not 0 < abs(power) <= _FURTHEST_SHIFT:
        return None
    # The places that the shift has emptied may have been filled with zeros.
    units = (printed.unit * 10**zeros for zeros in range(max(power, 0), -1, -1))
    unit = next(unit for unit in units if printed.value % unit == 0)
    size, off = abs(printed.value) / unit, abs(printed.value - case.expected * _ten(power)) / unit
    return power if off <= EXACT and size >= 10 or off <= noise <= size / 300 else None


def _ten(power: int) -> Fraction:
    return Fraction(10) ** power


def point_moved(power: int) -> str:
    places = "one place" if abs(power) == 1 else f"{abs(power)} places"
    return f"{places} too far to the {'right' if power > 0 else 'left'}"


def _undone(case: Case) -> Iterator[tuple[str, str, Fraction, Fraction]]:
    """Each slip that could have given the figure, with the figure before it.

    Last comes the distance, in units, between errors that look like such a slip.
    """
    printed, unit = case.printed.value, case.printed.unit
    # A barred logarithm shows the digits of its value plus a whole number.
    is_barred = printed < 0 and not any(sign in case.printed.text for sign in "-−–—")
    is_plus_ten = getattr(case.printed, "convention", None) == PLUS_TEN
    offset = Fraction(10) ** (order_of(printed) + 2 if abs(printed) > 1 else 1) * is_barred
    sign = -1 if printed + offset < 0 or (printed == 0 and case.expected < 0) else 1
    whole = int(abs(printed + offset) / unit)

    def before(change: int) -> Fraction:
        return sign * (whole + change) * unit - offset

    highest = order_of(rounded(abs(case.error), Fraction(1)))
    for place in range(max(highest - 1, 0), highest + 2):
        worth = 10**place
        digit, above = whole // worth % 10, whole // (10 * worth) % 10
        # Under a bar the whole part counts down.
        is_under_bar = is_barred and worth * unit >= 1 and not is_plus_ten
        if above != digit and not (is_barred and worth * unit * 10 >= 1 and not is_plus_ten):
            change = 9 * worth * (digit - above)
            swap = f"its {digit} and {above} swapped"
            yield "swapped-digits", swap, before(change), Fraction(4 * abs(change))
        for other in range(10) if place else ():
            if other != digit:
                change = (other - digit) * worth
                new, old = (-digit % 10, -other % 10) if is_under_bar else (digit, other)
                yield "one-digit", f"{new} for its {old}", before(change), worth * _CARRYING


def _digits_undone(case: Case) -> Iterator[tuple[str, str, Fraction, Fraction]]:
    """The same for pounds, shillings and pence, for fractions and for odds, from their text."""
    text = case.printed.text
    for found in re.finditer("[0-9]", text):
        for other in set("0123456789") - {found[0]}:
            with suppress(ReadError):
                before = figure_readings(text[: found.start()] + other + text[found.end() :])[0]
                change = abs(before.value - case.printed.value) / case.printed.unit
                worth = change / abs(int(other) - int(found[0]))
                if before.unit == case.printed.unit and worth >= 10:
                    yield (
                        "one-digit",
                        f"{found[0]} for its {other}",
                        before.value,
                        worth * _CARRYING,
                    )
