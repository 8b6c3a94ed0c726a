"""A printed figure whose cause is sought, and how well one cause explains several figures."""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from fractions import Fraction
from math import prod

import sympy as sp
from flint import fmpq

from ...numeric.digits import brief
from ...reading.papers.paper import Cell
from ...reading.sheets.printed import PrintedNumber

EXACT, NEAR = Fraction(1, 2), Fraction(2)
# A hypothesis is reported only if luck would fit the figures as well less often than this.
CHANCE_ALLOWED = Fraction(1, 100)


@dataclass(eq=False)
class Case:
    """`expected` starts as the true `value`, and follows each cause that is found for the table.

    `spread` is how far from `expected`, in units, such a cause still leaves the figure.
    """

    cell: Cell
    printed: PrintedNumber
    verdict: str
    value: Fraction
    expected: Fraction
    spread: Fraction = Fraction(0)
    cause: str | None = None
    explanation: str = ""
    shared: bool = False
    is_mendable: bool = False
    within_rounding: bool | None = None

    @property
    def at(self) -> dict[sp.Symbol, sp.Expr]:
        return self.cell.at or {}

    @property
    def error(self) -> Fraction:
        """Printed minus expected, in units of the last printed digit."""
        return (self.printed.value - self.expected) / self.printed.unit

    @property
    def relative_error(self) -> Fraction:
        size = max(abs(self.expected), self.printed.unit)
        return abs(self.printed.value - self.expected) / size

    @property
    def gap(self) -> Fraction:
        """The error, but no more than the figure's own size: any small value is close to 0."""
        return max(min(abs(self.error), abs(self.printed.value) / self.printed.unit), EXACT)

    @property
    def is_open(self) -> bool:
        """Whether it differs, and nothing explains that yet."""
        return self.verdict == "differs" and self.cause is None and abs(self.error) > NEAR

    def distance(self, value: Fraction) -> Fraction:
        return abs(self.printed.value - value) / self.printed.unit

    def is_reproduced(self, value: Fraction | None, gain: int) -> bool:
        """Whether a value is near the figure, or at least `gain` times nearer than expected."""
        return value is not None and self.distance(value) <= max(NEAR, self.gap / gain)

    def explain(self, cause: str, explanation: str, shared: bool = False) -> None:
        """An exact figure needs no cause, and a figure keeps the first that it is given."""
        if self.verdict != "exact" and self.cause is None:
            self.cause, self.explanation, self.shared = cause, explanation, shared


@dataclass(frozen=True)
class Trial:
    """The values that a hypothesis gives. See `Case.is_reproduced` for `gain`."""

    predictions: dict[Case, Fraction | None]
    gain: int

    @property
    def reproduced(self) -> dict[Case, Fraction]:
        return {
            case: value
            for case, value in self.predictions.items()
            if value is not None and case.is_reproduced(value, self.gain)
        }

    @property
    def mended(self) -> dict[Case, Fraction]:
        return {case: value for case, value in self.reproduced.items() if case.is_open}

    def chance(self, source: Callable[[Case], Hashable] = lambda case: None) -> Fraction:
        """How often luck would come as close.

        Figures that are met only roughly count once for each `source` of their error, as one
        lucky factor would fit them all.
        """
        ratios: dict[Hashable, list[Fraction]] = {}
        for case, value in self.mended.items():
            left = case.distance(value)
            ratio = min(Fraction(1), 2 * max(left, EXACT) / case.gap)
            ratios.setdefault(case if left <= EXACT else source(case), []).append(ratio)
        strongest = sorted(quantile(each, Fraction(1, 2)) for each in ratios.values())[:20]
        return prod(strongest, start=Fraction(1))

    def adopt(self, cause: str, explanation: str) -> None:
        for case, value in self.reproduced.items():
            if case.verdict == "differs" or case.distance(value) <= EXACT:
                case.explain(cause, explanation, shared=True)
        for case, prediction in self.predictions.items():
            case.expected = case.expected if prediction is None else prediction


def quantile(numbers: Iterable[Fraction], share: Fraction) -> Fraction:
    ordered = sorted(numbers)
    return ordered[int(share * (len(ordered) - 1))]


def grouped(cases: Iterable[Case], key: Callable[[Case], Hashable]) -> list[list[Case]]:
    groups: dict[Hashable, list[Case]] = {}
    for case in cases:
        groups.setdefault(key(case), []).append(case)
    return list(groups.values())


def columns(cases: list[Case]) -> list[list[Case]]:
    return grouped(cases, lambda case: case.cell.column)


def whole_then_columns(cases: list[Case]) -> list[list[Case]]:
    parts = columns(cases)
    return [cases, *parts] if len(parts) > 1 else parts


def could_convince(cases: list[Case]) -> bool:
    """Whether even a perfect fit would be more than luck; if not, a search is wasted."""
    return 3 * Trial({case: case.printed.value for case in cases}, 1).chance() <= CHANCE_ALLOWED


def probes(cases: list[Case]) -> list[Case]:
    """A few open cases to try a hypothesis on first; several, as any one may hold a slip."""
    ordered = sorted((case for case in cases if case.is_open), key=lambda case: -abs(case.error))
    return list(dict.fromkeys(ordered[len(ordered) * k // 6] for k in (1, 3) if ordered))


def rounded(value: Fraction, unit: Fraction) -> Fraction:
    """To a multiple of the unit, with ties away from 0."""
    return int(value / unit + (EXACT if value > 0 else -EXACT)) * unit


def as_fmpq(number: Fraction) -> fmpq:
    return fmpq(number.numerator, number.denominator)


def decimal(number: Fraction) -> str:
    return brief(as_fmpq(number))


def order_of(value: Fraction) -> int:
    """The power of ten of the first digit of a number that is not 0."""
    order = (abs(value.numerator).bit_length() - value.denominator.bit_length()) * 30103 // 100000
    while Fraction(10) ** order > abs(value):
        order -= 1
    while Fraction(10) ** (order + 1) <= abs(value):
        order += 1
    return order


def correct_digits(printed: PrintedNumber, value: Fraction) -> int:
    """The most significant digits k such that the error is at most half a unit of the k-th."""
    error, shown = abs(printed.value - value), printed_digits(printed)
    if error <= printed.unit / 2:
        return shown
    return max(0, min(shown, order_of(value) + 1 + order_of(1 / (2 * error)))) if value else 0


def printed_digits(printed: PrintedNumber) -> int:
    return order_of(printed.value / printed.unit) + 1 if printed.value else 0


def digits_held(cases: list[Case]) -> tuple[int, int]:
    """The span of correct significant digits, without the tenth of the figures at either end."""
    held = sorted(correct_digits(case.printed, case.value) for case in cases)
    return held[len(held) // 10], held[-1 - len(held) // 10]


def span(fewest: int, most: int) -> str:
    count = str(most) if fewest == most else f"{fewest} to {most}"
    return f"{count} significant digit{'s' * (count != '1')}"
