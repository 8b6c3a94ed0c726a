"""Three corrections to SymPy, for which no constructor has a switch.

Importing this module makes them for the whole process. Each differs from SymPy only where that is
wrong, or would not end.
"""

from typing import Any

import sympy as sp
from sympy.concrete import expr_with_limits
from sympy.core.evalf import evalf_table
from sympy.functions.elementary import piecewise

_BINDING = (sp.Sum, sp.Integral, sp.Product, sp.Lambda, sp.Subs, sp.Derivative)
_LONGEST_RADICAND = 1024  # bits
_sympy_fold, _sympy_power = sp.piecewise_fold, sp.Integer._eval_power
_sympy_log = evalf_table[sp.log]


def _decides_a_case(binder: Any) -> bool:
    conditions = (when for cases in binder.atoms(sp.Piecewise) for _, when in cases.args)
    return any(when.has(*binder.variables) for when in conditions)


def _fold(expression: Any, evaluate: Any = True) -> Any:
    """SymPy lifts a case even out of the sum whose index decides it, which then stands free."""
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


def _power(base: Any, exponent: Any) -> Any:
    """To tidy 250^(7/1000), SymPy would build and factor a number of thousands of digits."""
    is_root = exponent.is_Rational and exponent.q > 1 and exponent.p > 0 and base.p > 1
    bits = base.p.bit_length()
    is_long = is_root and exponent.q * bits > _LONGEST_RADICAND
    if is_long and (exponent.q > bits or not sp.integer_nthroot(base.p, exponent.q)[1]):
        return None
    return _sympy_power(base, exponent)


def _estimate_log(logarithm: Any, bits: int, options: Any) -> Any:
    """SymPy's estimate of log(1.000000001) is 0, by which its constructors then divide."""
    argument = logarithm.args[0]
    if argument.is_Rational and argument != 1:
        bits += max(argument.q.bit_length() - abs(argument.p - argument.q).bit_length(), 0)
    return _sympy_log(logarithm, bits, options)


expr_with_limits.piecewise_fold = piecewise.piecewise_fold = _fold
sp.Integer._eval_power = _power
evalf_table[sp.log] = _estimate_log
