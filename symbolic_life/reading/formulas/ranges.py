"""Lists of values for a symbol: `20..100`, `0..1 step 0.25`, `10, 20, 30`."""

import re

import sympy as sp

from ...errors import InputError
from .expressions import read

MOST_VALUES = 1_000_000
_RANGE = re.compile(r"(.+?)\.\.(?!\.)(.+?)(?:(?:\s+step\s+|\s+by\s+|:|\.\.)(.+))?")


def read_values(text: str) -> list[sp.Expr]:
    values: list[sp.Expr] = []
    for part in re.split(r",(?![^()]*\))", text):
        if len(values) > MOST_VALUES:
            raise InputError(f"a list is limited to {MOST_VALUES:,} values")
        match = _RANGE.fullmatch(part.strip())
        values += (
            _run(*(read(end) for end in (match[1], match[2], match[3] or "1")))
            if match
            else [read(part)]
        )
    if any(value.free_symbols for value in values):
        raise InputError(f"'{text}' must list numbers")
    return values


def _run(first: sp.Expr, last: sp.Expr, step: sp.Expr) -> list[sp.Expr]:
    if not all(end.is_Rational for end in (first, last, step)) or step == 0:
        raise InputError("a range is written first..last, or first..last step size, with numbers")
    count = int(sp.floor((last - first) / step)) + 1
    if count < 1:
        raise InputError(f"the range from {first} to {last} is empty")
    if count > MOST_VALUES:
        raise InputError(f"a range is limited to {MOST_VALUES:,} values")
    start, stride, scale = first.p * step.q, step.p * first.q, first.q * step.q
    return [sp.Rational(start + k * stride, scale) for k in range(count)]
