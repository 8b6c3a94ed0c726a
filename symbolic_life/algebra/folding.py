"""Keep SymPy from moving a case out of the sum whose index decides it.

Whenever it builds a sum, an integral or a `Piecewise`, SymPy lifts every inner `Piecewise` to the
top. It does so even out of an inner sum, whose index then stands free, and the expression means
something else. No constructor has a switch for this, so importing this module corrects the fold.
It differs from SymPy's only where that is wrong.
"""

from typing import Any

import sympy as sp
from sympy.concrete import expr_with_limits
from sympy.functions.elementary import piecewise

_BINDING = (sp.Sum, sp.Integral, sp.Product, sp.Lambda, sp.Subs, sp.Derivative)
_sympy_fold = sp.piecewise_fold


def _decides_a_case(binder: Any) -> bool:
    conditions = (when for cases in binder.atoms(sp.Piecewise) for _, when in cases.args)
    return any(when.has(*binder.variables) for when in conditions)


def _fold(expression: Any, evaluate: Any = True) -> Any:
    if not (isinstance(expression, sp.Basic) and expression.has(sp.Piecewise)):
        return expression
    hidden = {part: sp.Dummy() for part in expression.atoms(*_BINDING) if _decides_a_case(part)}
    # A Lambda is no number: what takes it as an argument is hidden in its place.
    for holder in expression.atoms(sp.Expr) if hidden else ():
        if any(isinstance(part, sp.Lambda) and part in hidden for part in holder.args):
            hidden[holder] = sp.Dummy()
    folded = _sympy_fold(expression.xreplace(hidden), evaluate)
    if folded == expression.xreplace(hidden):
        return expression
    return folded.xreplace({stand_in: part for part, stand_in in hidden.items()})


expr_with_limits.piecewise_fold = piecewise.piecewise_fold = _fold
