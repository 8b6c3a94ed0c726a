"""Whether the rounding of the constants that a paper declares can account for a difference."""

from fractions import Fraction
from itertools import product
from operator import mul

import sympy as sp
from flint import fmpq, fmpq_mat

from ...numeric.evaluate import as_fraction
from ...reading.sheets.printed import PrintedNumber
from .cases import EXACT, NEAR, Case, Trial, as_fmpq, decimal, rounded
from .values import Values

Constants = dict[sp.Symbol, PrintedNumber]
_MOST_FITTED, _SAMPLE = 6, 24
_FINE = Fraction(1, 10**9)


def weigh_rounded_constants(cases: list[Case], values: Values, constants: Constants) -> list[str]:
    """Each figure is weighed alone; the cause is given only if one choice fits them all."""
    inexact = [case for case in cases if case.verdict != "exact"]
    weighed = [case for case in inexact if case.verdict == "differs" or len(cases) == 1]
    if not constants or not weighed:
        return []
    box = _Box(values, constants)
    reaches = {case: reach for case in weighed if (reach := box.reach(case))}
    for case, (low, high) in reaches.items():
        slack = case.printed.unit / 2
        case.within_rounding = low - slack <= case.printed.value <= high + slack
    names = ", ".join(symbol.name for symbol in constants)
    able = [case for case in reaches if case.within_rounding]
    if not reaches:
        return []
    if len(cases) == 1:
        ((case, (low, high)),) = reaches.items()
        units = rounded((high - low) / 2 / case.printed.unit, Fraction(1, 10))
        text = (
            f"the rounding of {names} {'can' if able else 'cannot'} account for the difference: "
            f"it leaves the value uncertain by about {decimal(units)} units"
        )
        if able and case.cause is None:
            case.explain("rounded-constant", text)
            return []
        return [text]
    if able and box.fit([case for case in cases if case.cause is None]):
        return []
    count = f"{len(able) or 'none'} of the {len(reaches)} differences"
    alone = ", each taken alone, but no one choice was found that fits the table" if able else ""
    return [f"the rounding of {names} can account for {count}{alone}"]


class _Box:
    """The values that round to the printed constants. A point is given in half units, -1 to 1."""

    def __init__(self, values: Values, constants: Constants) -> None:
        self.values, self.constants = values, constants

    def at(self, point: list[Fraction]) -> dict[sp.Symbol, Fraction]:
        pairs = zip(self.constants.items(), point, strict=True)
        return {s: number.value + off * number.unit / 2 for (s, number), off in pairs if off}

    def value(self, case: Case, point: list[Fraction]) -> Fraction | None:
        return self.values.of(case.cell.quantity, case, self.at(point))

    def slopes(self, case: Case) -> list[Fraction] | None:
        count = len(self.constants)
        moved = [self.value(case, [Fraction(j == k) for j in range(count)]) for k in range(count)]
        found = [value - case.value for value in moved if value is not None]
        return found if len(found) == count else None

    def reach(self, case: Case) -> tuple[Fraction, Fraction] | None:
        """The values at the two corners that move the figure furthest; all between are taken."""
        slopes = self.slopes(case)
        corners = ([Fraction(side if s > 0 else -side) for s in slopes or ()] for side in (1, -1))
        ends = [self.value(case, corner) for corner in corners] if slopes else []
        found = [case.value, *(end for end in ends if end is not None)]
        return (min(found), max(found)) if len(found) == 3 else None

    def _best_point(self, sample: list[Case]) -> list[Fraction] | None:
        """Least squares, repeated until it settles; then without a figure that may hold a slip."""
        slopes = {case: found for case in sample if (found := self.slopes(case))}
        point = [Fraction(0)] * len(self.constants)
        values = {case: case.value for case in slopes}
        spare, worst = len(slopes) // 8, None
        for _ in range(12 if slopes else 0):
            rows = []
            for case, row in slopes.items():
                target = case.printed.value - values[case] + sum(map(mul, row, point))
                rows.append([rounded(x / case.printed.unit, _FINE) for x in (*row, target)])
            point = [rounded(offset, Fraction(1, 10**5)) for offset in _least_squares(rows)]
            values = {c: value for c in slopes if (value := self.value(c, point)) is not None}
            if len(values) < len(slopes):
                return None
            distances = {case: case.distance(value) for case, value in values.items()}
            before, worst = worst, max(distances.values())
            has_settled = worst <= EXACT or (before is not None and worst > 0.8 * before)
            if has_settled and (worst <= NEAR or not spare):
                return self._shortened(point, list(slopes), max(worst, EXACT))
            if has_settled:
                del slopes[max(distances, key=distances.__getitem__)]
                spare, worst = spare - 1, None
        return None

    def _shortened(
        self, point: list[Fraction], sample: list[Case], worst: Fraction
    ) -> list[Fraction]:
        """With as few further digits as fit equally well."""
        for digits in (1, 2, 3):
            short = [rounded(offset, Fraction(2, 10**digits)) for offset in point]
            found = ((case, self.value(case, short)) for case in sample)
            if all(value is not None and case.distance(value) <= worst for case, value in found):
                return short
        return point

    def fit(self, cases: list[Case]) -> bool:
        """Whether one point gives the whole table. With few figures, some point always would."""
        count = len(self.constants)
        if count > _MOST_FITTED or len(cases) < count + 2 or not any(c.is_open for c in cases):
            return False
        point = self._best_point(cases[:: len(cases) // _SAMPLE + 1])
        if point is None:
            return False
        trial = Trial({case: self.value(case, point) for case in cases}, 10**20)
        exactly = sum(c.distance(value) <= EXACT for c, value in trial.reproduced.items())
        is_better = exactly > sum(case.verdict == "exact" for case in cases)
        if not is_better or len(trial.reproduced) < 0.9 * len(cases):
            return False
        chosen = ", ".join(f"{s.name} = {decimal(x)}" for s, x in self.at(point).items())
        trial.adopt(
            "rounded-constant", f"the figures fit constants that round as printed: {chosen}"
        )
        return True


def _residual(row: list[Fraction], point: list[Fraction]) -> Fraction:
    return row[-1] - sum(map(mul, row, point))


def _least_squares(rows: list[list[Fraction]]) -> list[Fraction]:
    """The best point of the box lies on one of its faces, or inside; each is tried."""
    count = len(rows[0]) - 1
    matrix = fmpq_mat([[as_fmpq(x) for x in row] for row in rows])
    gram = matrix.transpose() * matrix
    points = []
    for face in product((None, -1, 1), repeat=count):
        # The small addition to the diagonal leaves alone a constant that the figures do not fix.
        left = [
            [gram[j, k] + fmpq(j == k, 100) if side is None else int(j == k) for k in range(count)]
            for j, side in enumerate(face)
        ]
        right = [[gram[j, count] if side is None else side] for j, side in enumerate(face)]
        point = [as_fraction(x) for x in fmpq_mat(left).solve(fmpq_mat(right)).entries()]
        if all(abs(offset) <= 1 for offset in point):
            points.append([rounded(offset, _FINE) for offset in point])
    return min(
        points,
        key=lambda p: sum(_residual(row, p) ** 2 for row in rows) + sum(x * x for x in p) / 100,
    )
