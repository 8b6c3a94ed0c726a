"""Lists of values for a symbol: `20..100`, `0..1 step 0.25`, `10, 20, 30`."""

import re

import sympy as sp

from ...errors import InputError
from .expressions import read

MOST_VALUES = 1_000_000
_RANGE = re.compile(r"(.+?)\.\.(?!\.)(.+?)(?:(?:\s+step\s+|\s+by\s+|:|\.\.)(.+))?")


def read_values(text: str) -> list[sp.Expr]:
    return [value for run in _runs(text) for value in _values(*run)]


def count_values(text: str) -> int:
    """How many there are, without making them."""
    return sum(count for _, _, count in _runs(text))


def _runs(text: str) -> list[tuple[sp.Expr, sp.Expr, int]]:
    """For each part of the list, its first value, its step and its count."""
    runs, total = [], 0
    for part in re.split(r",(?![^()]*\))", text):
        if match := _RANGE.fullmatch(part.strip()):
            runs.append(_run(*(read(end) for end in (match[1], match[2], match[3] or "1"))))
        else:
            runs.append((read(part), sp.S.Zero, 1))
        if (total := total + runs[-1][2]) > MOST_VALUES:
            raise InputError(f"a list is limited to {MOST_VALUES:,} values")
    if any(first.free_symbols for first, _, _ in runs):
        raise InputError(f"'{text}' must list numbers")
    return runs


def _run(first: sp.Expr, last: sp.Expr, step: sp.Expr) -> tuple[sp.Expr, sp.Expr, int]:
    if not all(end.is_Rational for end in (first, last, step)) or step == 0:
        raise InputError("a range is written first..last, or first..last step size, with numbers")
    count = int(sp.floor((last - first) / step)) + 1
    if count < 1:
        raise InputError(f"the range from {first} to {last} is empty")
    if count > MOST_VALUES:
        raise InputError(f"a range is limited to {MOST_VALUES:,} values")
    return first, step, count


def _values(first: sp.Expr, step: sp.Expr, count: int) -> list[sp.Expr]:
    if count == 1:
        return [first]
    start, stride, scale = first.p * step.q, step.p * first.q, first.q * step.q
    return [sp.Rational(start + k * stride, scale) for k in range(count)]
