"""All the zeros of a smooth function in a range, each in a narrow ball."""

import sympy as sp
from flint import arb, ctx

from ..algebra.derivatives import slope
from ..algebra.work import spend
from ..errors import UndefinedError
from . import arithmetic as ar
from .arithmetic import Number
from .compiler import Frame, compiled, key_of
from .switches import not_found

_MOST_RANGES = 3000


def zeros(function: sp.Expr, t: sp.Symbol, frame: Frame, start: Number, end: Number) -> list[arb]:
    """Balls outside which it is not 0, and within each of which it changes sign at most once.

    A range is halved until the function or its slope keeps one sign there. So a double zero, or a
    pole, is refused.
    """
    programs = compiled(function, t), compiled(slope(function, t), t)

    def at(order: int, point: arb) -> arb:
        spend()
        frame[key_of(t)] = point
        try:
            return ar.ball(programs[order](frame))
        except (UndefinedError, ar.Indeterminate, ZeroDivisionError):
            return ar.unknown()

    def narrowed(ball: arb) -> list[arb]:
        """By Newton's method for intervals, which keeps the zero if there is one."""
        for _ in range(ctx.prec):
            step = ball.mid() - at(0, ball.mid()) / at(1, ball)
            if step.is_finite() and not step.overlaps(ball):
                return []
            inner = step.intersection(ball) if step.is_finite() else ball
            if not inner.rad() * 4 < ball.rad() * 3:
                return [inner]
            ball = inner
        return [ball]

    found: list[arb] = []
    ranges = [(ar.ball(start).lower(), ar.ball(end).upper())]
    for _ in range(_MOST_RANGES):
        if not ranges:
            return found
        low, high = ranges.pop()
        ball, middle = low.union(high), ((low + high) / 2).mid()
        if abs(at(0, ball)) > 0:
            continue
        if abs(steepness := at(1, ball)) > 0:
            found += narrowed(ball)
        elif not abs(at(0, middle) + steepness * (ball - middle)) > 0:
            if not low < middle < high:
                break
            ranges += [(low, middle), (middle, high)]
    raise not_found()
