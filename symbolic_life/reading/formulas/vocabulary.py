"""The functions and constants of the expression language."""

from collections import ChainMap
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import sympy as sp

from ...algebra.functions import decided, held, replace_free
from ...algebra.roots import root
from ...errors import InputError
from ...model.interest import (
    INTEREST_SYMBOLS,
    d,
    delta,
    discount,
    forward,
    i,
    in_terms_of_rate,
    rate_where,
    v,
)
from ...model.limits import limit
from ...model.mortality.laws import NAMED_LAWS
from ...model.mortality.rating import rated
from ...model.quantities import QUANTITIES, Quantity, present_value
from ...model.statuses import alone, joint, last, life, select, ultimate
from . import certain
from .building import exponential, logarithm, noted, number, power, quotient, substituted
from .scope import Scope

CONSTANTS = {"oo": sp.oo, "pi": sp.pi, "euler_gamma": sp.EulerGamma}
_LARGEST_ORDER = 20_000


def _of_numbers(function: Callable[..., Any], *counts: int) -> Callable[..., Any]:
    def call(*arguments: Any) -> Any:
        if counts and len(arguments) not in counts or not arguments:
            wanted = " or ".join(map(str, counts)) or "at least 1"
            raise InputError(
                f"takes {wanted} argument{'s' * (wanted[-1] != '1')}, not {len(arguments)}"
            )
        return number(function(*(held(number(argument)) for argument in arguments)))

    return call


def _expanding(function: Any, largest: int) -> Callable[..., Any]:
    """SymPy works these out at a whole or half-whole order, however long that takes."""

    def call(*arguments: sp.Expr) -> sp.Expr:
        orders = arguments if function is sp.binomial else arguments[:1]
        is_large = any(
            order.is_number and order.is_finite and abs(order) > largest for order in orders
        )
        return function(*arguments, evaluate=not is_large)

    return call


def _logarithm(value: sp.Expr, base: sp.Expr | None = None) -> sp.Expr:
    return logarithm(value) if base is None else quotient(logarithm(value), logarithm(base))


def _rounded(value: sp.Expr, places: sp.Expr = sp.S.Zero) -> sp.Expr:
    scale = power(sp.Integer(10), places)
    size = decided(sp.floor, decided(sp.Abs, value) * scale + sp.S.Half)
    return decided(sp.sign, value) * size / scale


def _stepping(function: Any) -> Callable[[sp.Expr], sp.Expr]:
    """As it is written, unless it is of a fraction."""
    return lambda value: function(value, evaluate=bool(value.is_Rational))


def _symbol(value: Any) -> sp.Symbol:
    if not isinstance(value, sp.Symbol):
        raise InputError("needs a symbol as its second argument")
    return value


def accumulate(
    kind: Any, body: sp.Expr, variable: sp.Expr, lower: sp.Expr, upper: sp.Expr
) -> sp.Expr:
    if not isinstance(variable, sp.Symbol):
        raise InputError("needs a symbol as its second argument")
    if variable in lower.free_symbols | upper.free_symbols and kind is not sp.Integral:
        raise InputError(f"the index {variable} also stands in a limit")
    return noted(kind(body, (variable, lower, upper)))


def derivative(body: sp.Expr, variable: sp.Expr, order: sp.Expr = sp.S.One) -> sp.Expr:
    if not (order.is_Integer and 0 < order <= 20):
        raise InputError("needs a whole order from 1 to 20")
    # The four interest symbols are one variable, and only i is free.
    slopes = {delta: 1 + i, v: -((1 + i) ** 2), d: (1 + i) ** 2}
    if variable not in slopes:
        return sp.Derivative(body, (_symbol(variable), order))
    for _ in range(order):
        body = slopes[variable] * sp.Derivative(body, i)
    return body


def at(body: sp.Expr, variable: sp.Symbol, value: sp.Expr) -> sp.Expr:
    """The body with a value for the variable. One for i, v, d or delta settles all four."""
    if variable not in (i, v, d, delta):
        if variable not in body.free_symbols and body.has(Quantity):
            raise InputError(
                f"{variable} does not stand in it; a law's parameter is set as in "
                "life(x, gompertz(c=1.1))"
            )
        return substituted(body, {variable: value})
    rate, in_i = rate_where(variable, value), in_terms_of_rate(i)
    if body.has(sp.Derivative):
        return replace_free(replace_free(body, in_i), {i: rate})
    values = {letter: meaning.xreplace({i: rate}) for letter, meaning in in_i.items()}
    return replace_free(body, values | {variable: value})


def integrand(body: sp.Expr, name: str, outer: Scope) -> sp.Expr:
    """In an integral over the rate of interest, whatever depends on that rate varies with it."""
    if name not in INTEREST_SYMBOLS or name in outer.own | outer.bound:
        return body
    return at(body, INTEREST_SYMBOLS[name], outer.binding(name).symbol(name))


def _cases(*parts: Any) -> sp.Expr:
    conditions = [*parts[1::2], *([sp.true] if len(parts) % 2 else [])]
    if not parts or any(isinstance(condition, sp.Expr) for condition in conditions):
        raise InputError("is written cases(value, condition, ..., otherwise)")
    return sp.Piecewise(*zip(map(number, parts[::2]), conditions, strict=True))


def _logical(kind: Any) -> Callable[..., Any]:
    def call(*conditions: Any) -> Any:
        if any(isinstance(condition, sp.Expr) for condition in conditions):
            raise InputError("takes comparisons")
        return kind(*conditions)

    return call


_ONE_ARGUMENT: dict[str, Callable[..., Any]] = {
    **{
        name: getattr(sp, name)
        for name in ("sin", "cos", "tan", "atan", "sinh", "cosh", "tanh", "Ei")
        + ("erf", "erfc", "erfi")
    },
    "erfinv": lambda value: noted(sp.erfinv(value)),
    "erfcinv": lambda value: noted(sp.erfcinv(value)),
    "exp": exponential,
    "ln": _logarithm,
    "log10": lambda value: _logarithm(value, sp.Integer(10)),
    "sqrt": lambda value: power(value, sp.S.Half),
    "abs": partial(decided, sp.Abs),
    "sign": partial(decided, sp.sign),
    "floor": _stepping(sp.floor),
    "ceiling": _stepping(sp.ceiling),
    "ceil": _stepping(sp.ceiling),
    "gamma": _expanding(sp.gamma, _LARGEST_ORDER),
    "factorial": _expanding(sp.factorial, _LARGEST_ORDER),
    "digamma": lambda value: sp.polygamma(0, value, evaluate=False),
    "zeta": lambda value: sp.zeta(value, evaluate=False),
    "E1": lambda value: sp.expint(1, value),
}
BINDING = {"sum": sp.Sum, "integral": sp.Integral, "product": sp.Product}
FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{name: _of_numbers(function, 1) for name, function in _ONE_ARGUMENT.items()},
    **{
        name: _of_numbers(_expanding(getattr(sp, name), 30), 2)
        for name in ("uppergamma", "lowergamma", "expint")
    },
    **{
        name: _of_numbers(lambda *a, kind=kind: accumulate(kind, *a), 4)
        for name, kind in BINDING.items()
    },
    "log": _of_numbers(_logarithm, 1, 2),
    "round": _of_numbers(_rounded, 1, 2),
    "min": _of_numbers(partial(decided, sp.Min)),
    "max": _of_numbers(partial(decided, sp.Max)),
    "binomial": _of_numbers(_expanding(sp.binomial, 2000), 2),
    "polygamma": _of_numbers(lambda n, z: sp.polygamma(n, z, evaluate=False), 2),
    "lambertw": _of_numbers(sp.LambertW, 1, 2),
    "hyp1f1": _of_numbers(lambda a, b, z: sp.hyper([a], [b], z), 3),
    "hyp2f1": _of_numbers(lambda a, b, c, z: sp.hyper([a, b], [c], z), 4),
    "root": _of_numbers(lambda f, t, a, b: root(f, _symbol(t), a, b), 4),
    "diff": _of_numbers(derivative, 2, 3),
    "at": _of_numbers(lambda f, t, value: at(f, _symbol(t), value), 3),
    "present_value": _of_numbers(present_value, 1),
    "cases": _cases,
    "all": _logical(sp.And),
    "any": _logical(sp.Or),
    "joint": joint,
    "last": last,
    "life": life,
    "select": select,
    "ultimate": ultimate,
    "discount": _of_numbers(discount, 1, 2),
    "forward": _of_numbers(forward, 1, 2),
}
_REGISTERS: list[Any] = [
    QUANTITIES,
    NAMED_LAWS,
    {"rated": rated, "limit": limit, "alone": alone, **certain.NAMED},
]
TAKING_NAMED_ARGUMENTS: Mapping[str, Callable[..., Any]] = ChainMap(*_REGISTERS)
"""A view, so that it has the quantities that a user defines later."""
