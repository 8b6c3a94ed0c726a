"""Whether a function of one variable has a value, is bounded, or is smooth throughout a domain.

Each test accepts by list: a node that is not listed is not shown to be anything. A part that is
free of the variable is a constant, wherever it has a value. An unspecified function is smooth.
"""

from collections.abc import Callable
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from .domain import Domain
from .functions import (
    TOTALS,
    Attained,
    Hazard,
    Living,
    Nearby,
    Provided,
    Survivors,
    depends,
    free_parts,
)
from .rational import factored

ENTIRE = (sp.exp, sp.sin, sp.cos, sp.sinh, sp.cosh, sp.tanh, sp.atan, sp.erf, sp.erfc, sp.erfi)
_SMOOTH_ABOVE_ZERO = (sp.log, sp.gamma, sp.uppergamma, sp.lowergamma, sp.expint, sp.polygamma)
STEPWISE = (sp.Abs, sp.sign, sp.floor, sp.ceiling, sp.Min, sp.Max)

Test = Callable[[Any, sp.Symbol, Domain], bool]


def while_alive(expression: sp.Expr, domain: Domain) -> Domain:
    """The domain in which each l is above 0: where it is not, dividing by it has no value."""
    return domain.given(*(sp.Gt(l, 0, evaluate=False) for l in free_parts(expression, Survivors)))


def _is_smooth_call(call: Any, variable: sp.Symbol, domain: Domain, test: Test) -> bool:
    """Whether the operation is smooth in arguments that pass the test, at the values they take."""
    if call.is_Add or call.is_Mul or isinstance(call, (*ENTIRE, AppliedUndef, Nearby)):
        return all(test(argument, variable, domain) for argument in call.args)
    if isinstance(call, Attained | Provided):
        return test(call.args[0], variable, domain)
    if call.is_Pow:
        base, exponent = call.args
        if not (test(base, variable, domain) and test(exponent, variable, domain)):
            return False
        is_whole = domain.integer(exponent) and not depends(exponent, variable)
        if is_whole and domain.nonnegative(exponent):
            return True
        domain = while_alive(base, domain)
        return domain.nonzero(base) if is_whole else domain.positive(base)
    if isinstance(call, sp.binomial):
        top, bottom = call.args
        is_polynomial = domain.integer(bottom) and not depends(bottom, variable)
        return all(test(a, variable, domain) for a in call.args) and (
            is_polynomial or domain.positive(top + 1)
        )
    if not isinstance(call, (*_SMOOTH_ABOVE_ZERO, sp.factorial, sp.Ei, sp.hyper)):
        return False
    *orders, argument = call.args
    if any(depends(order, variable) for order in orders) or not test(argument, variable, domain):
        return False
    if isinstance(call, sp.hyper):
        if len(call.ap) <= len(call.bq) or domain.positive(1 - argument):
            return True
        return domain.nonnegative(1 - variable) and domain.positive(factored(variable - argument))
    if isinstance(call, sp.Ei):
        return domain.nonzero(argument)
    return while_alive(argument, domain).positive(argument + int(isinstance(call, sp.factorial)))


def is_smooth(function: Any, variable: sp.Symbol, domain: Domain) -> bool:
    """Whether it is shown to be the integral of its derivative, with no pole and no jump."""
    if not depends(function, variable) or function == variable:
        return True
    if isinstance(function, Survivors):
        return is_of_age(function, variable, domain) and function.mortality.has_density
    if isinstance(function, Living):
        return domain.positive(function.args[1]) and is_smooth(function.args[0], variable, domain)
    return _is_smooth_call(function, variable, domain, is_smooth)


def is_of_age(call: Survivors | Hazard, variable: sp.Symbol, domain: Domain) -> bool:
    """Whether the variable moves the age alone, and smoothly."""
    others = (call.mortality, *call.args[2:])
    return not any(depends(o, variable) for o in others) and is_smooth(call.age, variable, domain)


def is_bounded(function: Any, variable: sp.Symbol, domain: Domain, inner: Test) -> bool:
    """Whether it is shown to have a value, and a bound on each closed and finite range.

    `inner` answers for a sum, integral or product inside it, and for a force of mortality.
    """

    def test(part: Any, variable: sp.Symbol, domain: Domain) -> bool:
        return is_bounded(part, variable, domain, inner)

    if not depends(function, variable) or function == variable:
        return True
    if isinstance(function, (*TOTALS, Hazard, sp.Derivative, sp.Subs)):
        return inner(function, variable, domain)
    if isinstance(function, Survivors):
        return not depends(function.mortality, variable)
    if isinstance(function, STEPWISE):
        return all(test(argument, variable, domain) for argument in function.args)
    if isinstance(function, Living):
        value, remaining = function.args
        return test(value, variable, domain.given(remaining >= 0))
    if isinstance(function, sp.Piecewise):
        return all(test(v, variable, domain.given(*_closed(when))) for v, when in function.args)
    if function.is_Pow and _is_power_of_zero(function.base, function.exp, variable, domain):
        return all(test(argument, variable, domain) for argument in function.args)
    return _is_smooth_call(function, variable, domain, test)


def _is_power_of_zero(base: sp.Expr, exponent: sp.Expr, t: sp.Symbol, domain: Domain) -> bool:
    """Whether the power stays bounded, although its base may be 0 or, in a sum, negative."""
    if domain.integer(exponent) and not depends(base, t):
        return domain.nonnegative(exponent) or domain.nonzero(base)
    is_real = domain.integer(exponent) or domain.nonnegative(base)
    return is_real and domain.nonnegative(exponent)


def _closed(condition: Any) -> list[sp.Rel]:
    """What holds on a case and on its edges."""
    parts = condition.args if isinstance(condition, sp.And) else (condition,)
    return [part.weak for part in parts if isinstance(part, sp.Rel) and part.rel_op in "<=>="]
