"""Values from Python."""

from collections.abc import Mapping
from typing import Any

import mpmath
import sympy as sp

from ..errors import InputError
from ..model.basis import Basis
from ..model.symbols import exact
from ..numeric.evaluate import as_fraction, bits_for, evaluate
from ..reading.expressions import read
from ..reading.scope import Scope


def value(
    expression: Any,
    basis: Basis | None = None,
    digits: int = 20,
    *,
    at: Mapping[Any, Any] | None = None,
    certify: bool = False,
) -> mpmath.mpf:
    """The value of an expression or its text, right to `digits` significant digits."""
    basis = basis or Basis()
    if isinstance(expression, str):
        expression = read(expression, Scope().declaring(*(s.name for s in basis.symbols)))
    if not 1 <= digits <= 10_000:
        raise InputError("digits runs from 1 to 10,000")
    point = {sp.Symbol(str(name)): exact(number) for name, number in (at or {}).items()}
    number = as_fraction(evaluate(*basis.unfold_at(exact(expression), point), digits + 3))
    bits = bits_for(digits) + 16
    return mpmath.mp.make_mpf(
        mpmath.libmp.from_rational(number.numerator, number.denominator, bits, "n")
    )
