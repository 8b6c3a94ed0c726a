"""Integrals by Gauss's rule on ever smaller panels, and sums term by term."""

import heapq
from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import cache
from itertools import count, islice, pairwise

from ...errors import DivergenceError, EvaluationError, PrecisionError, UndefinedError
from .numbers import ONE, ZERO, Arithmetic, Real

Function = Callable[[Real], Real]
Breaks = Callable[[Real, Real], list[Real]]

_SPARE_BITS = 16
"""Totals aim at this many bits less than the working precision."""
_MOST_PANELS = 600
_SINGULAR_AFTER = 7
_LONGEST_LIFE = 128
_TERMS_BEFORE_A_SHORTCUT = 300
_MOST_TERMS = 400_000


class Totals:
    def __init__(self, arithmetic: Arithmetic) -> None:
        self.ar, self.mp = arithmetic, arithmetic.mp
        self.tolerance = self.mp.ldexp(1, _SPARE_BITS - arithmetic.bits)
        self.degree = max(2, (arithmetic.bits // 16).bit_length())

    def integral(
        self,
        f: Function,
        start: Real,
        end: Real | None,
        breaks: Breaks,
        last: Real,
        scale: Real = 0,
    ) -> Real:
        """From start up to end, or to infinity. `last` is the last break known beforehand.

        `scale` is the size of what it will be added to, beside which its own noise is nothing.
        """
        reach = None if end is None else self.ar.real(self.ar.minus(end, start))
        if reach is not None and reach <= _LONGEST_LIFE:
            return self._pieces(f, start, end, breaks, scale)
        total, size = self.mp.zero, scale
        for near, far in pairwise(_doubling()):
            a, b = (self.ar.add([start, Fraction(offset)]) for offset in (near, far))
            if reach is not None and far >= reach:
                return total + self._pieces(f, a, end, breaks, size)
            part = self._pieces(f, a, b, breaks, size)
            total, size = total + part, size + abs(part)
            is_past = reach is None and not self.ar.real(b) <= self.ar.real(last)
            if far >= _LONGEST_LIFE and (is_past or size):
                later = [b] if is_past else [b, *self._later(b, end, last)]
                heights = (self._size(f, point) * far for point in later)
                if max(abs(part), *heights) <= size * self.tolerance:
                    return total
            if is_past and far >= 8 * _LONGEST_LIFE and not breaks(a, b):
                return total + self._stretched(f, start, Fraction(far), 1, size)
        raise AssertionError

    def _later(self, point: Real, end: Real | None, last: Real) -> list[Real]:
        """A few points further on, where a new case may have begun."""
        ends = [self.ar.add([last, ONE])] if end is None else [self.ar.minus(end, Fraction(1, 2))]
        return [*ends, self.ar.times([self.ar.add([point, ends[0]]), Fraction(1, 2)])]

    def _size(self, f: Function, point: Real) -> Real:
        return abs(self.ar.real(f(point)))

    def _pieces(self, f: Function, start: Real, end: Real, breaks: Breaks, size: Real) -> Real:
        total = self.mp.zero
        for a, b in pairwise([start, *breaks(start, end), end]):
            total += self._smooth(f, a, b, size + abs(total), may_be_singular=True)
        return total

    def _panel(self, f: Function, a: Real, b: Real) -> tuple[Real, Real, Real]:
        """The value, its likely error, and the integral of the absolute value."""
        middle, half, values = (a + b) / 2, (b - a) / 2, []
        for degree in (self.degree, self.degree + 1):
            terms = [w * self.ar.real(f(middle + half * x)) for x, w in self.ar.nodes(degree)]
            values.append(self.mp.fsum(terms) * half)
        size, gap = self.mp.fsum(terms, absolute=True) * half, abs(values[1] - values[0])
        # The finer rule has twice the order, but only half of that gain is counted on.
        is_settled = size and gap < size * self.mp.ldexp(1, -20)
        return values[1], gap * self.mp.sqrt(gap / size) if is_settled else gap, size

    def _smooth(
        self, f: Function, start: Real, end: Real, scale: Real, may_be_singular: bool
    ) -> Real:
        """Halve the worst panel until all are good. An end that stays bad is stretched."""
        low, high, order = self.ar.real(start), self.ar.real(end), count()
        done, panels = self.mp.zero, list[tuple[Real, ...]]()

        def add(a: Real, b: Real, depth: int) -> None:
            value, error, size = self._panel(f, a, b)
            heapq.heappush(panels, (-error, next(order), a, b, depth, value, size))

        add(low, high, 0)
        for _ in range(_MOST_PANELS):
            size = scale + abs(done) + self.mp.fsum(panel[6] for panel in panels)
            if not panels or -panels[0][0] <= size * self.tolerance:
                return done + self.mp.fsum(panel[5] for panel in panels)
            _, _, a, b, depth, _, _ = heapq.heappop(panels)
            if may_be_singular and depth >= _SINGULAR_AFTER and (a == low or b == high):
                edge, other = (start, b) if a == low else (end, a)
                step = self.ar.fraction(other) - self.ar.fraction(edge)
                done += self._stretched(f, edge, step, -1, scale + abs(done))
            else:
                add(a, (a + b) / 2, depth + 1)
                add((a + b) / 2, b, depth + 1)
        raise PrecisionError("an integral did not settle: its integrand may be singular")

    def _stretched(self, f: Function, edge: Real, step: Fraction, growth: int, scale: Real) -> Real:
        """The part beyond edge + step (`growth` 1), or between it and the edge (-1)."""
        width = self.ar.real(step)

        def moved(s: Real) -> Real:
            offset = width * self.mp.exp(growth * s)
            # As a fraction, a point keeps its distance from the edge however small that is.
            is_exact = growth < 0 and type(edge) is Fraction and edge != 0
            point = self.ar.add([edge, self.ar.fraction(offset) if is_exact else offset])
            return self.ar.real(f(point)) * abs(offset)

        if self._never_falls(moved):
            raise DivergenceError("the value diverges: its integral is infinite")
        total = self.mp.zero
        for near, far in islice(pairwise(_doubling()), 16):
            a, b = self.mp.mpf(near), self.mp.mpf(far)
            total += self._smooth(moved, a, b, scale + abs(total), may_be_singular=False)
            if abs(moved(b)) * far <= (scale + abs(total)) * self.tolerance:
                return total
        raise PrecisionError("the end of an integral did not settle")

    def _never_falls(self, f: Function) -> bool:
        """Whether it is still as high after the variable has changed by a factor of e^100."""
        first = height = abs(f(self.mp.one))
        for s in (4, 16, 50, 100):
            try:
                before, height = height, abs(f(self.mp.mpf(s)))
            except PrecisionError:  # too large to work out
                return bool(s > 4 and height > first)
            if not height or (s > 16 and 100 * height < 99 * before):
                return False
        return True

    def sum(self, f: Function, start: Real, terms: int | None, is_smooth: bool) -> Real:
        """So many terms from the start on, or all. No case changes within them if `is_smooth`."""
        values: list[Real] = []
        total, size, next_try = ZERO, self.mp.zero, _TERMS_BEFORE_A_SHORTCUT + self.ar.bits
        is_short = terms is not None and terms <= 4 * next_try
        for step in range(_MOST_TERMS if terms is None else min(terms, _MOST_TERMS)):
            if step == next_try and not is_short:
                left = None if terms is None else terms - step
                place = self.ar.add([start, Fraction(step)])
                rest = self._rest(f, place, left, values[-4:], size, is_smooth)
                if rest is not None:
                    return self.ar.add([total, rest])
                next_try *= 2
            term = f(self.ar.add([start, Fraction(step)]))
            total = self.ar.add([total, term])
            if not is_short:
                values.append(self.ar.real(term))
                size += abs(values[-1])
                recent = [abs(value) for value in values[-24:]]
                is_falling = step >= 24 and max(recent[12:]) <= max(recent[:12])
                if (
                    is_falling
                    and max(recent) * step <= size * self.tolerance
                    and (size or step > 500)
                ):
                    return total if not any(recent) else self.ar.real(total)
        if terms is None or terms > _MOST_TERMS:
            raise PrecisionError(f"a sum did not settle within {_MOST_TERMS:,} terms")
        return total

    def _rest(
        self,
        f: Function,
        start: Real,
        terms: int | None,
        before: list[Real],
        size: Real,
        is_smooth: bool,
    ) -> Real | None:
        """The remaining terms at once, where they change slowly or alternate. Otherwise None."""

        def run(first: Real, direction: int) -> Iterable[Real]:
            steps = range(0, direction * self.ar.bits // 2, direction)
            return (self.ar.real(f(self.ar.add([first, Fraction(k)]))) for k in steps)

        if terms is None and self._keeps_its_size(f, start, before):
            raise DivergenceError("the value diverges: its terms do not fall to 0")
        if terms is None and all(a * b < 0 for a, b in pairwise(before)):
            signs = (value * (-1) ** k for k, value in enumerate(run(start, 1)))
            return self._by_differences(signs, lambda k: Fraction((-1) ** k, 2 ** (k + 1)), size)
        if not is_smooth or (terms is not None and terms < 2 * self.ar.bits):
            return None
        end = None if terms is None else self.ar.add([start, Fraction(terms - 1)])
        ends = [run(start, 1), *([] if end is None else [run(end, -1)])]
        corrections = [self._by_differences(values, _gregory, size) for values in ends]
        if None in corrections:
            return None
        try:
            return self.mp.fsum(
                [self.integral(f, start, end, lambda a, b: [], start, size), *corrections]
            )
        except DivergenceError:
            raise
        except UndefinedError:  # the terms have no values between them
            return None

    def _keeps_its_size(self, f: Function, start: Real, before: list[Real]) -> bool:
        try:
            later = [self._size(f, self.ar.add([start, Fraction(10**k)])) for k in (3, 4, 5)]
        except EvaluationError:
            return False
        sizes = [abs(before[-1]), *later]
        if not all(sizes) or any(b < a * (1 - self.tolerance) for a, b in pairwise(sizes)):
            return False
        try:
            return bool(self._size(f, self.ar.add([start, Fraction(10**40)])) * 2 > sizes[0])
        except EvaluationError:
            return True

    def _by_differences(
        self, values: Iterable[Real], weight: Callable[[int], Fraction], size: Real
    ) -> Real | None:
        """Σ weight(k) Δ^k, as in the formulas of Gregory and of Euler, if its terms die away."""
        total, diagonal, small = self.mp.zero, list[Real](), 0
        for order, value in enumerate(values):
            differences = [value]
            for earlier in diagonal:
                differences.append(differences[-1] - earlier)
            diagonal, term = differences, differences[-1] * self.ar.real(weight(order))
            total += term
            small = small + 1 if abs(term) <= (size + abs(total)) * self.tolerance else 0
            if small == 2:
                return total
        return None


def _doubling() -> Iterable[int]:
    return (2**k // 2 for k in count())


@cache
def _gregory(order: int) -> Fraction:
    """1/2, -1/12, 1/24, ...: the coefficients of 1/log(1 + z) - 1/z."""
    earlier = (_gregory(k) * Fraction((-1) ** (order - k), order - k + 1) for k in range(order))
    return Fraction((-1) ** order, order + 2) - sum(earlier, ZERO)
