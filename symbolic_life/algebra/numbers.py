"""Exact numbers from text and from Python values."""

import re
from decimal import Context, Decimal, Inexact, localcontext
from fractions import Fraction
from typing import Any

import sympy as sp

from ..errors import InputError

LARGEST_EXPONENT = 100_000
_NUMBER = re.compile(r"([+-]?)(\d*)(?:\.(\d*))?(?:[eE]([+-]?\d{1,9}))?\s*(%?)", re.ASCII)
_FRACTION = re.compile(r"([+-]?\d{1,4000})\s*/\s*(\d{1,4000})", re.ASCII)


def number_from_text(text: str) -> sp.Rational | None:
    """The exact value of a decimal, a percentage or a fraction; None for anything else."""
    text = text.strip()
    if (fraction := _FRACTION.fullmatch(text)) and int(fraction[2]):
        return sp.Rational(int(fraction[1]), int(fraction[2]))
    match = _NUMBER.fullmatch(text)
    if not match or not (match[2] or match[3]):
        return None
    sign, whole, decimals, exponent, percent = match.groups(default="")
    scale = int(exponent or 0) - len(decimals) - (2 if percent else 0)
    if abs(scale) > LARGEST_EXPONENT or len(whole) > LARGEST_EXPONENT:
        raise InputError(f"a number is limited to {LARGEST_EXPONENT} digits: {text[:30]}")
    # Decimal has no limit on the length of the text, as int has.
    return sp.Integer(int(Decimal(sign + whole + decimals))) * sp.Integer(10) ** scale


def exact(value: Any) -> sp.Expr:
    """A Python value as an exact expression. A float means its shortest decimal spelling."""
    if isinstance(value, sp.Basic):
        floats = value.atoms(sp.Float)
        return value.xreplace({f: _from_float(f) for f in floats}) if floats else value
    if isinstance(value, bool):
        raise InputError(f"expected a number, not {value}")
    if isinstance(value, int | Fraction):
        return sp.Rational(value.numerator, value.denominator)
    if isinstance(value, float) and value in (float("inf"), float("-inf")):
        return sp.oo if value > 0 else -sp.oo
    if hasattr(value, "__index__"):
        return sp.Integer(value.__index__())
    if hasattr(value, "_mpf_"):
        return sp.Rational(sp.Float(value, precision=max(value._mpf_[3], 1)))
    if isinstance(value, str) and re.fullmatch(r"[^\W\d]\w*", value.strip()):
        return sp.oo if value.strip() == "oo" else sp.Symbol(value.strip())
    number = number_from_text(str(value)) if isinstance(value, str | float | Decimal) else None
    if number is None:
        raise InputError(f"expected a number, a name or a SymPy expression, not {value!r}")
    return number


def _from_float(number: sp.Float) -> sp.Expr:
    return exact(float(number)) if number._prec <= 53 else exact(str(number))


def percent_text(rate: Any) -> str:
    """A rational rate in per cent, without the sign: 3.5, and 100/3 only where no decimal ends."""
    percent = rate * 100
    with localcontext(Context(prec=200, traps=[Inexact])):
        try:
            return f"{Decimal(percent.p) / Decimal(percent.q):f}"
        except Inexact:
            return f"{Decimal(percent.p):f}/{Decimal(percent.q):f}"
