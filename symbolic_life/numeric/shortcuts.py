"""Closed forms for the sums and integrals that values need most, evaluated in balls.

They apply only in a frame that holds `SHORTCUTS`: the checker must see a sum or an integral as
written. Each gives None where it does not apply, or has lost half the working precision.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import sympy as sp
from flint import acb, arb, ctx, fmpq

from ..algebra.functions import Attained, Hazard, Living, OfAge, Survivors, depends
from ..errors import EvaluationError
from . import arithmetic as ar
from .arithmetic import Number
from .compiler import Frame, Program, compiled, key_of, table_at
from .exponentials import Shape, exponential_terms
from .incomplete_gamma import OfOneOrder
from .tables import table_survivors

_MOST_BITS_IN_SERIES = 500
Between = Callable[[Frame, Number, Number | None], Number | None]
"""A total between two limits; None as the upper one is infinity."""


def _real_part(number: Number) -> Number:
    return number.real if type(number) is acb else number


def _total(terms: list[tuple[Program, Between]]) -> Between:
    def run(frame: Frame, start: Number, end: Number | None) -> Number | None:
        total = ar.ZERO
        try:
            for coefficient, between in terms:
                factor = coefficient(frame)
                if ar.is_exact_zero(factor):
                    continue
                if (part := between(frame, start, end)) is None:
                    return None
                total = total + factor * part
        except (EvaluationError, ar.Indeterminate, ZeroDivisionError):
            return None
        if isinstance(total, fmpq | acb):
            return total
        return total if total.is_finite() and total.rel_accuracy_bits() > ctx.prec // 2 else None

    return run


@lru_cache(maxsize=1024)
def closed_integral(body: sp.Expr, variable: sp.Symbol) -> Between | None:
    terms = exponential_terms(body, variable)
    if terms is None or any(shape.power and shape.scale != 0 for shape in terms):
        return None
    return _total(
        [
            (compiled(factor), _elementary(shape) if shape.scale == 0 else _incomplete(shape))
            for shape, factor in terms.items()
        ]
    )


def _elementary(shape: Shape) -> Between:
    """∫ t^k e^(rt) dt, by parts."""
    k, rate_at = shape.power, compiled(shape.rate)

    def primitive(rate: Number, time: Number) -> Number:
        if ar.is_exact_zero(rate):
            return ar.power(time, fmpq(k + 1)) / (k + 1)
        total = 1 / rate
        for order in range(1, k + 1):
            total = (ar.power(time, fmpq(order)) - order * total) / rate
        return total * ar.exponential(rate * time)

    def between(frame: Frame, start: Number, end: Number | None) -> Number | None:
        rate = rate_at(frame)
        if end is None:
            return -primitive(rate, start) if _real_part(rate) < 0 else None
        return primitive(rate, end) - primitive(rate, start)

    return between


def _incomplete(shape: Shape) -> Between:
    """From T on, ∫ exp(rt - z e^(gt)) dt = e^(rT) E_{1-r/g}(z e^(gT))/g."""
    rate_at, size_at, growth_at = map(compiled, (shape.rate, -shape.scale, shape.growth))
    order_at, by_arb = compiled(1 - shape.rate / shape.growth), ar.FUNCTIONS[sp.expint]
    latest: list[Any] = [None, None]

    def integral(order: Number, point: Number) -> Number:
        """An order that is a constant comes as the same ball each time."""
        if order is not latest[0]:
            latest[:] = order, None
        elif type(order) is arb and type(point) is arb and ctx.prec < _MOST_BITS_IN_SERIES:
            latest[1] = latest[1] or OfOneOrder(order)
            if (value := latest[1].at(point)) is not None:
                return value
        return by_arb(order, point)

    def beyond(time: Number, frame: Frame, order: Number, size: Number, growth: Number) -> Number:
        if ar.is_exact_zero(time):
            return integral(order, size)
        point = size * ar.exponential(growth * time)
        return ar.exponential(rate_at(frame) * time) * integral(order, point)

    def between(frame: Frame, start: Number, end: Number | None) -> Number | None:
        size, growth, order = size_at(frame), growth_at(frame), order_at(frame)
        if not (_real_part(size) > 0 and _real_part(growth) > 0):
            return None

        total = beyond(start, frame, order, size, growth)
        return (total if end is None else total - beyond(end, frame, order, size, growth)) / growth

    return between


@lru_cache(maxsize=1024)
def closed_sum(body: sp.Expr, index: sp.Symbol) -> Between | None:
    """A sum of geometric series. The upper limit is the first index left out."""
    terms = exponential_terms(body, index)
    if terms is None or any(shape.power or shape.scale != 0 for shape in terms):
        return None
    return _total([(compiled(factor), _geometric(shape)) for shape, factor in terms.items()])


def _geometric(shape: Shape) -> Between:
    ratio_at = compiled(sp.exp(shape.rate))

    def between(frame: Frame, start: Number, end: Number | None) -> Number | None:
        ratio = ratio_at(frame)
        if end is None:
            return ar.power(ratio, start) / (1 - ratio) if abs(ratio) < 1 else None
        if ar.is_exact_zero(ratio - 1):
            return end - start
        return (ar.power(ratio, start) - ar.power(ratio, end)) / (1 - ratio)

    return between


def closed_piece(
    body: sp.Expr, variable: sp.Symbol, inside: Frame, start: Number, end: Number
) -> Number | None:
    """The integral over a range in which no case changes; `inside` is a frame at a point of it."""
    smooth, fillers = _within_a_piece(body, variable)
    between = closed_integral(smooth, variable)
    if between is None:
        return None
    frame = dict(inside)
    try:
        for keys, fill in fillers:
            frame.update(zip(keys, fill(inside), strict=True))
    except (EvaluationError, ar.Indeterminate):
        return None
    return between(frame, start, end)


_Filler = tuple[list[str], Callable[[Frame], tuple[Number, ...]]]


@lru_cache(maxsize=256)
def _within_a_piece(body: sp.Expr, variable: sp.Symbol) -> tuple[sp.Expr, list[_Filler]]:
    """The body with a formula for each year of a table, and how to fill in its constants."""
    fillers: list[_Filler] = []
    formulas: dict[sp.Expr, sp.Expr] = {}
    if body.has(sp.Sum, sp.Integral, sp.Product, sp.Lambda):
        return body, fillers
    for call in {Survivors(*c.args) for c in body.atoms(OfAge) if depends(c, variable)}:
        fractional = getattr(call.mortality, "fractional", None)
        if fractional not in ("udd", "constant") or any(a.has(variable) for a in call.args[2:]):
            return body, fillers
        letters = year, alive, fall = sp.symbols("y l f", cls=sp.Dummy)
        lost = fall * (call.age - year)
        formulas[call] = alive - lost if fractional == "udd" else alive * sp.exp(-lost)
        formulas[Hazard(*call.args)] = fall / formulas[call] if fractional == "udd" else fall
        fillers.append((list(map(key_of, letters)), _year_of(call, body.has(Hazard))))

    def gated(call: sp.Expr) -> sp.Expr:
        gate, is_open = sp.Dummy("g"), compiled(call.func(1, *call.args[1:]))
        fillers.append(([key_of(gate)], lambda frame: (is_open(frame),)))
        return gate * call.args[0]

    smooth = body.xreplace(formulas).replace(lambda e: isinstance(e, Living | Attained), gated)
    return smooth, fillers


def _year_of(call: Survivors, needs_force: bool) -> Callable[[Frame], tuple[Number, ...]]:
    age = compiled(call.age)

    def fill(frame: Frame) -> tuple[Number, ...]:
        table, year = table_at(call, frame), ar.floor(age(frame))
        alive = table_survivors(table, int(year.p), ar.ZERO)
        left = alive and table_survivors(table, int(year.p) + 1, ar.ZERO)
        if table.fractional == "udd":
            return year, alive, alive - left
        if left == 0 and needs_force:
            raise ar.Indeterminate
        return (year, alive, ar.logarithm(alive / left)) if left else (year, ar.ZERO, ar.ZERO)

    return fill
