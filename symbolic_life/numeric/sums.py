"""Sums and products, term by term. An infinite sum stops where its tail is bounded and small."""

import sympy as sp
from flint import arb, ctx, fmpq

from ..algebra.functions import peel
from ..errors import PrecisionError
from . import arithmetic as ar
from .arithmetic import Number
from .compiler import GUIDE, Frame, Program, child, compiled, guide, key_of
from .tails import Tail

MOST_TERMS = 2_000_000
_ALWAYS_SUMMED = 1500
_UNBOUNDED_FOR = 6000


def compile_sum(accumulation: sp.Expr) -> Program:
    """The index runs from the lower limit in steps of 1, as far as the upper limit allows."""
    body, index, lower, upper = peel(accumulation)
    term, first, key = compiled(body, index), compiled(lower), key_of(index)
    span = None if upper is sp.oo else compiled(upper - lower)
    is_sum = isinstance(accumulation, sp.Sum)

    def run(frame: Frame) -> Number:
        start = first(frame)
        count = None if span is None else int(ar.floor(span(guide(frame))).p) + 1
        inner = child(frame)
        if GUIDE in frame:
            inner[GUIDE] = child(frame[GUIDE])
        total, size = (ar.ZERO if is_sum else ar.ONE), arb(0)
        may_stop = is_sum and (count is None or count > _ALWAYS_SUMMED)
        step, next_look = 0, 8
        while count is None or step < count:
            if may_stop and step == next_look:
                tail = Tail(index, start + step, frame)
                left = tail.bound(body, discrete=True)
                if left.is_zero():
                    return total
                if left <= size * arb(2) ** -ctx.prec:
                    return total + arb(0, left)
                if count is None and not left.is_finite():
                    _give_up_if_hopeless(tail, body, step)
                if not ar.ball(total).is_finite():
                    return total
                next_look += max(8, step // 4)
            if step >= MOST_TERMS or (count is None and not is_sum):
                raise PrecisionError(f"the value needs more than {MOST_TERMS:,} terms")
            inner[key] = start + step
            if GUIDE in inner:
                inner[GUIDE][key] = first(frame[GUIDE]) + step
            value = term(inner)
            total = ar.bounded(total + value if is_sum else total * value)
            if may_stop:
                size += abs(ar.ball(value)).upper() if not isinstance(value, fmpq) else abs(value)
            step += 1
        return total

    return run


def _give_up_if_hopeless(tail: Tail, body: sp.Expr, terms: int) -> None:
    tail.refuse_if_divergent(body)
    if (
        terms > _UNBOUNDED_FOR
        or any(isinstance(v, ar.acb) for v in tail.frame.values())
        and terms > 200
    ):
        raise PrecisionError("the tail of a sum could not be bounded, so no digit of it is certain")
