"""Integrals by Arb's rigorous quadrature, split where the integrand changes its case.

An infinite range is cut where the tail is bounded and small. A singular end, or a tail that
falls only as a power, is first stretched exponentially.

Arb bounds its error by the integrand's size on complex ellipses. So an integrand must give an
infinite ball wherever it may not be analytic, and no bound that holds only for real arguments may
be used inside it.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import cache, lru_cache
from itertools import chain, count, pairwise
from typing import Any

import sympy as sp
from flint import acb, arb, ctx, fmpq

from ..algebra.cases import first_switch, in_case
from ..algebra.functions import (
    TOTALS,
    Attained,
    Hazard,
    Living,
    Survivors,
    depends,
    free_parts,
    free_symbols,
    linear_in,
    peel,
    replace_free,
    replace_parts,
)
from ..algebra.shapes import summands
from ..algebra.work import spend
from ..errors import (
    BeyondLifeError,
    DivergenceError,
    EvaluationError,
    PrecisionError,
    UndefinedError,
)
from . import arithmetic as ar
from .arithmetic import Number
from .compiler import GUIDE, SHORTCUTS, Frame, Program, child, compiled, guide, key_of
from .densities import with_forces_paired
from .iterated import iterated, levels
from .removable import disc_about_zero
from .shortcuts import closed_integral, closed_piece
from .stretching import in_terms_of_stretch
from .switches import Line, not_found, poles, switches
from .tails import Tail
from .zeros import zeros

_MOST_PIECES = 5000
_LONGEST_UNCUT = 400
_MOST_WAVES = 10_000
_MOST_PARTS = 12
_STILL_WIDE = fmpq(1, 8)
_STRETCHED = tuple(sp.Dummy("s") for _ in range(12))
"""A stretched variable for each depth of nesting."""
_MOST_HALVINGS = 100_000  # a far smaller power of 2 would overflow, and end the process


class _UnboundedTail(PrecisionError):
    """In a stretched variable, the tail may be the approach to a finite point."""


def compile_integral(integral: sp.Integral) -> Program:
    body, variable, lower, upper = peel(integral)
    if lower == upper and lower.is_infinite:
        raise UndefinedError("an integral cannot begin and end at the same infinity")
    if lower is sp.oo or upper is -sp.oo:
        return compiled(-sp.Integral(body, (variable, upper, lower)))
    if lower is -sp.oo:
        middle = sp.S.Zero if upper is sp.oo else upper
        mirrored = sp.Integral(
            replace_free(body, {variable: -variable}), (variable, -middle, sp.oo)
        )
        return compiled(
            mirrored + (sp.Integral(body, (variable, 0, upper)) if upper is sp.oo else 0)
        )
    body = with_forces_paired(body, variable)
    first, final = compiled(lower), None if upper is sp.oo else compiled(upper)

    shortcut = cache(lambda: closed_integral(body, variable))
    whole_years = _running_totals(body, variable) if _is_running(integral) else None

    def run(frame: Frame) -> Number:
        if SHORTCUTS in frame and (closed := shortcut()):
            value = closed(frame, first(frame), final and final(frame))
            if value is not None:
                return value
        quadrature = Quadrature(body, variable, frame)
        if whole_years and final and type(start := first(frame)) is fmpq:
            end = ar.ball(final(guide(frame) if quadrature.switches else frame))
            if end.is_finite() and 2 < (span := end.real.mid() - start) < _MOST_PIECES:
                count = _nearest_below(span) - int(type(end) is arb and span.is_integer())
                rest = quadrature.over(ar.rational(start + count), upper)
                return whole_years(start, count, SHORTCUTS in frame) + rest
        return quadrature.over(lower, upper)

    return run


def _is_running(integral: sp.Integral) -> bool:
    """Whether only its range varies, as for the force of a law."""
    body, variable, lower, upper = peel(integral)
    is_varying = upper is not sp.oo and bool(free_symbols(upper - lower))
    return free_symbols(body) == {variable} and is_varying


def _running_totals(body: sp.Expr, variable: sp.Symbol) -> Callable[[fmpq, int, bool], Number]:
    """A force that is integrated up to one age after another is integrated once over each year."""

    @lru_cache(maxsize=8)
    def totals(*setting: int) -> list[Number]:
        return [ar.ZERO]

    def total(start: fmpq, count: int, has_shortcuts: bool) -> Number:
        known = totals(int(start.p), int(start.q), ctx.prec, has_shortcuts)
        while len(known) <= count:
            begun = ar.rational(start + len(known) - 1)
            year = Quadrature(body, variable, {SHORTCUTS: True} if has_shortcuts else {})
            known.append(known[-1] + year.over(begun, begun + 1))
        return known[count]

    return total


class Quadrature:
    """One integrand in one frame."""

    def __init__(self, body: sp.Expr, variable: sp.Symbol, frame: Frame) -> None:
        self.body, self.variable, self.outer = body, variable, frame
        self.program, self.key = compiled(body, variable), key_of(variable)
        self.frame, self.guide = child(frame), child(guide(frame))
        self.guide.pop(GUIDE, None)
        self.is_complex = any(isinstance(value, acb) for value in frame.values())
        self.lines, self.curves = switches(body, variable)
        self.switches = bool(self.lines or self.curves)
        self.tolerance = arb(0)
        self.disc: tuple[arb, arb] | None = None
        """A radius about 0, and a bound of the integrand within it."""

    def at(self, end: sp.Expr) -> Number:
        """A limit at the real point that guides this frame."""
        return ar.real(compiled(end)(guide(self.outer)))

    def over(self, lower: sp.Expr, upper: sp.Expr) -> Number:
        if self.is_complex and not self.switches and upper is not sp.oo:
            return self._along(compiled(lower)(self.outer), compiled(upper)(self.outer))
        if upper is sp.oo and isinstance(moving := compiled(lower)(self.outer), acb):
            # A tail is bounded along the real axis, so go there first.
            if not moving.is_finite():
                return moving
            anchor = ar.rational(ar.floor(moving.real.mid()) + 1)
            return self.over(lower, anchor) + self.over(anchor, upper)
        lower, upper = self._active(lower), self._active(upper)
        start = self.at(lower)
        if upper is not sp.oo:
            width = self.at(upper - lower)
            if ar.is_exact_zero(width) and not self.is_complex:
                return ar.ZERO
            if width < 0:
                return -self.over(upper, lower)
        reach = None if upper is sp.oo else self.at(upper - lower)
        if (
            not (self.is_complex or self.curves)
            and len(factors := levels(self.body, self.variable, lower)) > 1
        ):
            parts = [Quadrature(factor, self.variable, self.outer) for factor in factors]
            if (value := iterated(parts, lower, upper, self.ends)) is not None:
                return value
            if len(factors) > 2:
                raise PrecisionError("integrals are nested three deep, and cannot be bounded")
        peak_at = self.set_tolerance(start, reach)
        left = arb(0)
        is_long = reach is None or reach > _LONGEST_UNCUT or reach > peak_at * 2**12
        if reach is None or (is_long and not self.is_complex):
            cut = self.cut(start, peak_at, reach)
            if cut is not None:
                upper, left = lower + ar.rational(cut[0]), cut[1]
            elif reach is None:
                return self._with_slow_tail(lower, peak_at)
        ends = self.ends(lower, upper)
        total = sum(self._piece(a, b) for a, b in zip(ends, ends[1:], strict=False))
        return total if left.is_zero() else total + arb(0, left)

    def ends(self, lower: sp.Expr, upper: sp.Expr) -> list[sp.Expr]:
        """The ends of the pieces, within which no case changes."""
        ends = [lower, *self.breaks(self.at(lower), self.at(upper)), upper]
        for curve in self.curves:
            pieces = ([*self._crossings(curve, a, b), b] for a, b in pairwise(ends))
            ends = [lower, *chain.from_iterable(pieces)]
        return ends

    def _crossings(self, curve: sp.Expr, lower: sp.Expr, upper: sp.Expr) -> list[sp.Expr]:
        """A name for each zero of a curve, within a piece in which it has one formula."""
        start, end = self.at(lower), self.at(upper)
        if self.is_complex and (free_symbols(curve) != {self.variable} or GUIDE not in self.outer):
            raise not_found()
        spend(50)
        if not end > start:
            return []
        formula = self._settled(curve, (start + end) / 2)
        if not depends(formula, self.variable):
            return []
        names = []
        for zero in sorted(
            zeros(formula, self.variable, child(self.guide), start, end), key=arb.mid
        ):
            if not (zero <= start or zero >= end):
                names.append(sp.Symbol(f"zero {len(self.outer)}"))
                self.outer = {**self.outer, key_of(names[-1]): zero}
                if GUIDE in self.outer:
                    self.outer[GUIDE] = {**self.outer[GUIDE], key_of(names[-1]): zero}
        return names

    def _active(self, end: sp.Expr) -> sp.Expr:
        """A limit with its min and max decided, so that it can cancel against the integrand."""
        for extreme in sorted(end.atoms(sp.Min, sp.Max), key=sp.count_ops):
            value = self.at(extreme)
            equal = [a for a in extreme.args if isinstance(value, fmpq) and self.at(a) == value]
            end = end.xreplace({extreme: equal[0]}) if equal else end
        return end

    def sample(self, point: Number) -> Number:
        self.guide[self.key] = point
        return self.program(self.guide)

    def set_tolerance(self, start: Number, reach: Number | None) -> fmpq:
        """Estimate the integral's size, which only steers the work, and say where it lies."""
        peak, peak_at = arb(0), ar.ONE
        top = 8 if reach is None else min(8, max(_binary_order(reach) - 1, -_MOST_HALVINGS))
        order, rising = top, True
        while order > top - 12 or (rising and order > top - 2000):
            offset = fmpq(2) ** order
            size = self._size(start, offset)
            # A value too small to have a sign also says: look nearer to the start.
            rising = size.lower() > peak or (peak.is_zero() and not size.is_zero())
            if rising:
                peak, peak_at = size.lower() if size > 0 else peak, offset
            order -= 2 if order > top - 24 else 8
        if self._size(start, peak_at / 4) < peak * arb(2) ** -40:
            # So steep a rise may lead to a narrow hill between the points tried.
            low, high = peak_at / 4, peak_at * 4
            high = high if reach is None or high < reach else fmpq(2) ** (top + 1)
            for _ in range(14):
                thirds = (2 * low + high) / 3, (low + 2 * high) / 3
                left, right = (self._size(start, third).lower() for third in thirds)
                low, high = (thirds[0], high) if left < right else (low, thirds[1])
                peak = max(peak, left, right)
        self.tolerance = (peak if peak > 0 else arb(1)) * arb(2) ** -ctx.prec
        return peak_at

    def _size(self, start: Number, offset: fmpq) -> arb:
        try:
            return ar.ball(abs(self.sample(start + offset))) * offset
        except (EvaluationError, ar.Indeterminate):
            return arb(0)

    def cut(self, start: Number, offset: fmpq, reach: Number | None) -> tuple[fmpq, arb] | None:
        """A distance past which the integral is negligible, with a bound for what is left."""
        for _ in range(48):
            offset *= 2
            if reach is not None and not offset < reach:
                break
            if offset < 64 and self._is_still_large(start + offset, offset):
                continue
            spend(20)
            tail = Tail(self.variable, start + offset, self.outer)
            left = tail.bound(self.body, discrete=False)
            if left <= self.tolerance and (offset < 2**20 or tail.of(self.body).fast * offset < -8):
                return offset, left
            if reach is None and not left.is_finite():
                tail.refuse_if_divergent(self.body, discrete=False)
        return None

    def _is_still_large(self, point: Number, offset: fmpq) -> bool:
        try:
            return bool(abs(self.sample(point)) * offset > self.tolerance * 4096)
        except (EvaluationError, ar.Indeterminate):
            return False

    def _with_slow_tail(self, lower: sp.Expr, peak_at: fmpq) -> Number:
        if self.switches:
            for order in range(12):  # a table that stops short has its own explanation
                self.sample(self.at(lower) + 2**order)
        if (parted := self._fast_terms_apart(lower, peak_at)) is not None:
            return parted
        is_endless = self.curves or any(every for _, _, every in self.lines)
        if self.variable in _STRETCHED or is_endless or self.switches and self.is_complex:
            raise _UnboundedTail("the tail of an integral could not be bounded")
        # Beyond these the last case holds, and no pole is known.
        for slope, intercept, _ in (*self.lines, *self._poles()):
            if not ar.is_exact_zero(self.at(slope)):
                switch = ar.ball(self.at(-intercept / slope - lower))
                peak_at = max(peak_at, ar.floor(switch.upper()) + 1)
        step = ar.rational(peak_at)
        return self.over(lower, lower + step) + self._stretched(lower, step, 1)

    def _fast_terms_apart(self, lower: sp.Expr, peak_at: fmpq) -> Number | None:
        """In a mixture, a term that falls fast would be too wild once it is stretched."""
        terms = summands(self.body, self.variable)
        if self.is_complex or self.variable in _STRETCHED or not 1 < len(terms) <= _MOST_PARTS:
            return None
        far = Tail(self.variable, self.at(lower) + 256 * peak_at, self.outer)
        fast = [term for term in terms if far.of(term).fast * peak_at < -1]
        if not 0 < len(fast) < len(terms):
            return None
        parts = sp.Add(*fast), sp.Add(*(term for term in terms if term not in fast))
        apart = [Quadrature(part, self.variable, self.outer) for part in parts]
        with suppress(UndefinedError):
            return sum(part.over(lower, sp.oo) for part in apart)
        # Their poles may cancel, as in (1 - exp(-t))/t; in the tail the fast terms have none.
        tail = lower + ar.rational(256 * peak_at)
        return sum(part.over(tail, sp.oo) for part in apart) + self.over(lower, tail)

    def _stretched(self, end: sp.Expr, step: sp.Expr, growth: int) -> Number:
        """The integral from end + step to infinity (`growth` 1), or to `end` itself (-1)."""
        try:
            return self.stretching(end, step, growth).over(sp.S.Zero, sp.oo)
        except DivergenceError:
            is_force = free_parts(self.body, Hazard, Attained) and not self.body.has(
                Survivors, Living
            )
            if is_force and growth < 0 and self._is_end_of_life(end):
                raise BeyondLifeError("the force has no integral up to the end of life") from None
            raise DivergenceError("the value diverges: its integral is infinite") from None
        except _UnboundedTail:
            if growth > 0:
                raise
        return self._from_a_cancelling_pole(end, step)

    def _from_a_cancelling_pole(self, end: sp.Expr, step: sp.Expr) -> Number:
        """The integral from the end over one step, where the integrand is 0/0 at that end."""
        u, body = sp.Dummy("u"), self._settled(self.body, self.at(end + step))
        body = replace_free(body, {self.variable: end + u})
        known = ((symbol, self.outer.get(key_of(symbol))) for symbol in free_symbols(body))
        body = replace_free(body, {s: ar.rational(v) for s, v in known if type(v) is fmpq})
        moved = Quadrature(body, u, self.outer)
        if not (moved.switches or body.has(*TOTALS)):
            moved.disc = disc_about_zero(body, u, self.outer, abs(ar.ball(self.at(step))))
        if moved.disc is None:
            raise _may_be_singular()
        moved.tolerance = self.tolerance
        return moved._along(ar.ZERO, self.at(step)).real

    def _is_end_of_life(self, end: sp.Expr) -> bool:
        try:
            self.sample(self.at(end))
        except (EvaluationError, ar.Indeterminate, ZeroDivisionError) as error:
            return isinstance(error, BeyondLifeError)
        return False

    def stretching(self, end: sp.Expr, step: sp.Expr, growth: int) -> "Quadrature":
        """The integrand in s, where the variable is end + step·e^(growth·s)."""
        taken = sp.Tuple(self.body, end, step).atoms(sp.Dummy)
        s = next(s for s in _STRETCHED if s not in taken)
        offset = step * sp.exp(growth * s)
        body = self._settled(self.body, self.at(end + step))
        body = in_terms_of_stretch(
            replace_free(body, {self.variable: end + offset}), s, growth, self.outer, self.at
        )
        return Quadrature(body * offset, s, self.outer)

    def _settled(self, body: sp.Expr, point: Number) -> sp.Expr:
        """With each case decided as it is at this point, and so throughout its piece."""
        at = {**self.guide, self.key: point}

        def is_switch(part: sp.Expr) -> bool:
            is_end = isinstance(part, Living | Attained)
            return is_end and bool(part.args[1].free_symbols <= self.body.free_symbols)

        def decide(value: sp.Expr, remaining: sp.Expr, *age: sp.Expr) -> sp.Expr:
            return value if ar.sign(compiled(remaining)(at)) > 0 else sp.S.Zero

        body = body.replace(is_switch, lambda part: decide(*part.args))
        steps = (s for s in free_parts(body, sp.floor, sp.ceiling) if depends(s, self.variable))
        body = replace_parts(body, {step: ar.rational(compiled(step)(at)) for step in steps})
        while (switch := first_switch(body, self.variable)) is not None:
            body = in_case(body, switch, ar.sign(compiled(switch)(at)))
        return body

    def _poles(self) -> tuple[Line, ...]:
        return () if self.is_complex else poles(self.body, self.variable)

    def breaks(self, start: Number, end: Number) -> list[sp.Expr]:
        """Where the integrand changes case, in order, as expressions that can cancel."""
        points: dict[Any, tuple[Number, sp.Expr]] = {}
        for slope, intercept, every in (*self.lines, *self._poles()):
            if self.is_complex and not isinstance(
                compiled(slope + intercept)(self.outer), fmpq | arb
            ):
                raise ar.Indeterminate
            a, b = self.at(slope), self.at(intercept)
            if ar.is_exact_zero(a):
                continue
            crossed = range(1)
            if every:
                low, high = sorted(_nearest_below(a * point + b) for point in (start, end))
                crossed = range(low - 1, high + 2)
            if crossed.stop - crossed.start > _MOST_PIECES:
                raise PrecisionError(f"an integral has more than {_MOST_PIECES} pieces")
            for level in crossed:
                point = (level - b) / a
                if point <= start or point >= end:
                    continue
                exact = isinstance(point, fmpq)
                written = ar.rational(point) if exact and every else (level - intercept) / slope
                points.setdefault(point if exact else written, (point, written))
        return [
            written for _, written in sorted(points.values(), key=lambda p: ar.ball(p[0]).mid())
        ]

    def _piece(self, lower: sp.Expr, upper: sp.Expr) -> Number:
        spend(5)
        start, end = self.at(lower), self.at(upper)
        if not (end - start > 0 or self.is_complex):
            return self._sliver(start, end)
        middle = (start + end) / 2
        try:
            at_middle = self.sample(middle)
        except (UndefinedError, ZeroDivisionError):
            if self.switches or self.is_complex or self.variable in _STRETCHED:
                raise
            for share in (fmpq(1, 7), fmpq(5, 7)):  # it may lack a value at that point alone
                self.sample(start + (end - start) * share)
            return self._piece(lower, (lower + upper) / 2) + self._piece((lower + upper) / 2, upper)
        if self.switches:
            self.frame[GUIDE] = {**child(self.guide), self.key: middle}
        if self.is_complex:
            return self._along(compiled(lower)(self.outer), compiled(upper)(self.outer))
        if self.switches and isinstance(at_middle, fmpq) and self._is_exactly_zero(start, end):
            return ar.ZERO
        if self.switches and SHORTCUTS in self.frame:
            value = closed_piece(self.body, self.variable, child(self.guide), start, end)
            if value is not None:
                return value
        singular = [self.is_singular(point, end - start) for point in (start, end)]
        if not any(singular) or self.variable in _STRETCHED:
            return self._along(start, end).real
        half = (upper - lower) / 2
        first = self._stretched(lower, half, -1) if singular[0] else self._along(start, middle).real
        second = (
            -self._stretched(upper, -half, -1) if singular[1] else self._along(middle, end).real
        )
        return first + second

    def _sliver(self, start: Number, end: Number) -> Number:
        """A piece whose ends cannot be told apart: its width times the size on either side."""
        hull = ar.ball(start).union(ar.ball(end))
        size = arb(0)
        for side in (hull.lower() - hull.rad(), hull.upper() + hull.rad()):
            self.frame[GUIDE] = {**child(self.guide), self.key: side}
            size += abs(self.integrand(acb(hull)))
        return arb(0, (size * 2 * hull.rad()).upper())

    def _is_exactly_zero(self, start: Number, end: Number) -> bool:
        return bool(self.integrand(acb(ar.ball(start).union(ar.ball(end)))).is_zero())

    def is_singular(self, point: Number, width: Number) -> bool:
        if self.body.has(sp.Integral):
            return False
        radius = (
            abs(ar.ball(point)) * arb(2) ** (8 - ctx.prec) + ar.ball(width) * arb(2) ** -ctx.prec
        ).upper()
        return not self.integrand(acb(arb(0, radius) + point, arb(0, radius))).is_finite()

    def integrand(self, point: acb, analytic: bool = True) -> acb:
        spend()
        self.frame[self.key] = point
        try:
            value = self.program(self.frame)
        except (UndefinedError, PrecisionError, ar.Indeterminate, ZeroDivisionError):
            value = ar.unknown(point)
        value = value if isinstance(value, acb) else acb(value)
        if self.disc and abs(point) <= self.disc[0] and not value.rad() < self.disc[1]:
            return acb(arb(0, self.disc[1]), arb(0, self.disc[1]))
        return value

    def _along(self, start: Number, end: Number) -> acb:
        start, end = acb(start), acb(end)
        if self.is_complex and self._is_wide():
            # Only a rough bound is wanted here, by the quadrature that holds this one.
            cuts = [start + (end - start) * fmpq(k, 8) for k in range(9)]
            hulls = (self.integrand(a.union(b)) for a, b in zip(cuts, cuts[1:], strict=False))
            return sum(hulls) * (end - start) / 8
        failures: list[BaseException] = []
        calls, narrowest = count(1), [abs(end - start)]

        def integrand(point: acb, analytic: bool) -> acb:
            next(calls)
            if failures:
                return acb(0)
            try:
                value = self.integrand(point)
                if not value.is_finite():
                    narrowest[0] = narrowest[0].min(point.rad())
                return value
            except BaseException as failure:  # it cannot pass through Arb's C code
                failures.append(failure)
                return acb(0)

        tolerance = self.tolerance.upper() if self.tolerance > 0 else None
        limit = 4000 + 60 * ctx.prec + ctx.prec**2 // 20 + self._waves(end - start) * ctx.prec
        limit *= 4 if self.variable in _STRETCHED else 1  # exp(-e^s) is tame only in a thin strip
        total = acb.integral(integrand, start, end, abs_tol=tolerance, eval_limit=limit)
        if not (failures or total.is_finite() or self.is_complex) and narrowest[0] > _STILL_WIDE:
            # It closed in on no singular point: the range is only long.
            total = acb.integral(integrand, start, end, abs_tol=tolerance, eval_limit=8 * limit)
        if failures:
            raise failures[0]
        if next(calls) > limit and not total.is_finite():
            raise _may_be_singular()
        return total

    def _waves(self, width: acb) -> int:
        """About how often its sines and cosines turn within a width, up to a limit."""
        lines = (linear_in(call.args[0], self.variable) for call in self.body.atoms(sp.sin, sp.cos))
        with suppress(EvaluationError, ar.Indeterminate):
            turns = sum(abs(width * self.at(line[0])) / 6 for line in lines if line)
            return _nearest_below(ar.ball(turns).min(_MOST_WAVES)) if turns > 1 else 0
        return 0

    def _is_wide(self) -> bool:
        balls = (value for value in self.outer.values() if isinstance(value, acb))
        return any(
            ball.rad() > (abs(ball).upper() + 1) * arb(2) ** (-ctx.prec // 2) for ball in balls
        )


def _may_be_singular() -> PrecisionError:
    return PrecisionError("an integral could not be bounded: its integrand may be singular")


def _nearest_below(number: Number) -> int:
    return int(ar.floor(number if isinstance(number, fmpq) else number.mid()).p)


def _binary_order(number: Number) -> int:
    size = abs(ar.ball(number)).upper()
    return _nearest_below(size.log() / arb(2).log()) if size > 0 and size.is_finite() else 0
