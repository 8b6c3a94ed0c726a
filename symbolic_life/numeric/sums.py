"""Sums and products, term by term. An infinite sum stops where its tail is bounded and small."""

from collections.abc import Callable
from functools import lru_cache

import sympy as sp
from flint import acb, arb, ctx, fmpq

from ..algebra.functions import Living, OfAge, free_symbols, peel
from ..algebra.work import spend
from ..errors import EvaluationError, PrecisionError
from . import arithmetic as ar
from .arithmetic import Number
from .compiler import GUIDE, SHORTCUTS, Frame, Program, child, compiled, guide, key_of
from .power_tails import power_tail
from .shortcuts import closed_sum
from .smooth_tails import smooth_tail
from .tails import Tail

TermAt = Callable[[int], Number]
MOST_TERMS = 2_000_000
_ALWAYS_SUMMED = 1500
_EXACT_TERMS = 300
_ENDING = (Living, sp.Piecewise, sp.Min, sp.Max, sp.binomial)
_FIRST_DOUBT = 160
_SLOW_AFTER = 300
_UNBOUNDED_FOR = 6000
_REPEATS = "repeats"
"""In a frame: how often the finite sums around this one will run it."""
_MOST_NESTED_TERMS = 10 * MOST_TERMS


def compile_sum(total: sp.Expr) -> Program:
    """The index runs from the lower limit in steps of 1, as far as the upper limit allows."""
    body, index, lower, upper = peel(total)
    first, span = compiled(lower), None if upper is sp.oo else compiled(upper - lower)
    term, key, is_sum = compiled(body, index), key_of(index), isinstance(total, sp.Sum)
    is_tabulated = (
        is_sum
        and free_symbols(body) == {index}
        and free_symbols(upper)
        and not body.has(sp.Integral, sp.Sum, sp.Product)
    )
    running_total = _running_totals(term, key)

    def run(frame: Frame) -> Number:
        start = first(frame)
        count = None if span is None else int(ar.floor(span(guide(frame))).p) + 1
        is_long = count is None or count > _ALWAYS_SUMMED
        if is_sum and is_long and SHORTCUTS in frame and (closed := closed_sum(body, index)):
            total = closed(frame, start, None if count is None else start + count)
            if total is not None:
                return total
        if is_tabulated and count is not None and not is_long and type(start) is fmpq:
            return running_total(start, count)
        inner = child(frame)
        if GUIDE in frame:
            inner[GUIDE] = child(frame[GUIDE])

        def term_at(step: int) -> Number:
            spend()
            inner[key] = start + step
            if GUIDE in inner:
                inner[GUIDE][key] = first(frame[GUIDE]) + step
            return term(inner)

        if is_sum and is_long and not isinstance(start, acb):
            return _LongSum(body, index, start, inner, term_at).total(count)
        if count is None or count > MOST_TERMS:
            raise _too_long()
        _count_repeats(inner, count)
        total = ar.ZERO if is_sum else ar.ONE
        for step in range(count):
            total = ar.bounded(total + term_at(step) if is_sum else total * term_at(step))
        return total

    return run


def _running_totals(term: Program, key: str) -> Callable[[fmpq, int], Number]:
    """Terms that depend on the index alone are added up once, however the upper limit moves."""

    @lru_cache(maxsize=8)
    def totals(*setting: int) -> list[Number]:
        return [ar.ZERO]

    def total(start: fmpq, count: int) -> Number:
        known = totals(int(start.p), int(start.q), ctx.prec, ar.most_exact_bits.get())
        while len(known) <= count:
            known.append(ar.bounded(known[-1] + term({key: start + len(known) - 1})))
        return known[max(count, 0)]

    return total


def _too_long() -> PrecisionError:
    return PrecisionError(f"the value needs more than {MOST_TERMS:,} terms, which is the limit")


def _count_repeats(frame: Frame, count: int) -> None:
    frame[_REPEATS] = frame.get(_REPEATS, 1) * count
    if frame[_REPEATS] > _MOST_NESTED_TERMS:
        raise PrecisionError(f"sums within sums are limited to {_MOST_NESTED_TERMS:,} terms")


class _LongSum:
    """A sum that may stop before its last term."""

    def __init__(
        self, body: sp.Expr, index: sp.Symbol, start: Number, frame: Frame, term_at: TermAt
    ) -> None:
        self.body, self.index, self.start = body, index, start
        self.frame, self.term_at = frame, term_at
        self.size, self.is_within_limit = arb(0), False

    def _tail(self, step: int) -> Tail:
        return Tail(self.index, self.start + step, self.frame)

    def total(self, count: int | None) -> Number:
        if count is not None and not self._tail(count).bound(self.body, discrete=True).is_finite():
            if count > MOST_TERMS and not self._tail(MOST_TERMS).of(self.body).fast < 0:
                self.term_at(0)  # a fault in the terms says more than their number
                raise _too_long()
            _count_repeats(self.frame, min(count, MOST_TERMS))
        total, next_look, next_doubt, is_small = ar.ZERO, 1, _FIRST_DOUBT, False
        negligible = arb(2) ** -ctx.prec
        for step in range(MOST_TERMS + 1):
            if step == count:
                return total
            # Bounding the tail costs many terms, so it waits until it may succeed.
            if step >= next_doubt or (is_small and step >= next_look):
                if (rest := self._rest(step, count, total)) is not None:
                    return total + rest
                if not ar.ball(total).is_finite():
                    return total
                next_look, next_doubt = step + max(2, step // 8), max(next_doubt, 2 * step)
            if step == _EXACT_TERMS and count is None and not self.body.has(OfAge, *_ENDING):
                total = ar.ball(total)  # an endless sum is not exact, and long fractions are slow
            value = self.term_at(step)
            total = ar.bounded(total + value)
            self.size += abs(value)
            is_small = not abs(value) > self.size * negligible
        raise _too_long()

    def _rest(self, step: int, count: int | None, total: Number) -> Number | None:
        """What the terms from this step on add, if that is known well enough."""
        spend(20)
        tail = self._tail(step)
        left = tail.bound(self.body, discrete=True)
        if left.is_zero():
            return ar.ZERO
        is_lost = isinstance(total, arb) and total.contains(0) and left <= total.rad()
        if is_lost or left <= self.size.upper() * arb(2) ** -ctx.prec:
            return arb(0, left)
        if count is None and not left.is_finite():
            tail.refuse_if_divergent(self.body, discrete=True)
        if count is None and step > _SLOW_AFTER:
            rest = power_tail(self.body, self.index, self.start + step, self.frame)
            if rest is None and self._is_slow(step, tail):
                tolerance = self.size.upper() * arb(2) ** -ctx.prec
                rest = smooth_tail(self.body, self.index, tail.start, self.frame, tolerance)
            if rest is not None:
                return rest
        is_complex = any(isinstance(value, acb) for value in self.frame.values())
        if count is None and is_complex and not left.is_finite() and step > 200:
            raise _unbounded()
        if step > _UNBOUNDED_FOR and (count is None or count > MOST_TERMS):
            self._require_an_end()
        return None

    def _is_slow(self, step: int, tail: Tail) -> bool:
        """Whether many times as many terms would still not be enough."""
        return not tail.of(self.body).fast * (20 * step) < -ctx.prec

    def _require_an_end(self) -> None:
        """Refuse now what would be refused at the limit."""
        if self.is_within_limit:
            return
        left = self._tail(MOST_TERMS).bound(self.body, discrete=True)
        try:
            later = sum(abs(self.term_at(2**k)) * 2**k for k in range(12, 21))
        except (EvaluationError, ar.Indeterminate):
            later = 0
        self.is_within_limit = left <= (self.size + later).upper() * arb(2) ** -ctx.prec
        if not self.is_within_limit:
            raise _too_long() if left.is_finite() else _unbounded()


def _unbounded() -> PrecisionError:
    return PrecisionError(
        f"the tail of a sum could not be bounded within {MOST_TERMS:,} terms, "
        "so no digit of it is certain"
    )
