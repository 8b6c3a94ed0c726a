"""Text as the start of a derivation."""

import re
from typing import Any

import sympy as sp

from ...errors import InputError
from ...model.basis import Basis
from ...reading.formulas.expressions import read
from ...reading.formulas.scope import Scope
from ..bundled import run_derivation
from ..derivation import Derivation

_BUNDLED_NAME = re.compile(r"[A-Za-z]\w+\.[A-Za-z]\w*")


def bundled_or_read(text: str, basis: Basis, method: Any) -> Derivation | sp.Expr:
    if _BUNDLED_NAME.fullmatch(text.strip()):
        if basis != Basis() or method is not None:
            raise InputError(f"{text.strip()} has its own basis and method: give it neither")
        return run_derivation(text.strip())
    symbols = basis.symbols | basis.assumptions.symbols
    expression = read(text, Scope().under(basis))
    return expression.xreplace(
        {
            sp.Symbol(s.name): s
            for s in symbols
            if type(s) is sp.Symbol and s.assumptions0.keys() > {"commutative"}
        }
    )
