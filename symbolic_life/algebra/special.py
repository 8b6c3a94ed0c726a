"""The recurrences and identities that bring special functions to one standard member."""

from typing import Any

import sympy as sp

from .domain import Domain
from .rational import additive_terms, factored

_LONGEST_RECURRENCE = 40


def _whole_part(order: sp.Expr) -> int:
    """By division, so that it falls by 1 with the order also where that is a fraction."""
    constant = sp.Add(*(term for term in additive_terms(order) if term.is_Rational))
    whole = int(sp.floor(constant))
    return whole if abs(whole) <= _LONGEST_RECURRENCE else 0


def _upper_gamma(order: sp.Expr, point: sp.Expr) -> sp.Expr:
    return sp.uppergamma(order, point, evaluate=False)


def reduce_special(function: Any, arguments: list[Any], domain: Domain) -> sp.Expr | None:
    """An equal expression that is nearer to standard form, or None if the call is standard."""
    if not arguments:
        return None
    first, last = arguments[0], arguments[-1]
    if function is sp.factorial:
        return sp.gamma(first + 1)
    if function is sp.binomial and domain.nonnegative(last) and domain.nonnegative(first - last):
        return sp.gamma(first + 1) / sp.gamma(last + 1) / sp.gamma(first - last + 1)
    if function is sp.gamma and not first.is_Rational and (whole := _whole_part(first - 1)):
        return (first - 1) * sp.gamma(first - 1) if whole > 0 else sp.gamma(first + 1) / first
    if function is sp.erfc:
        return 1 - sp.erf(first)
    if function is sp.erf and sp.numer(first).is_Add and sp.numer(first).could_extract_minus_sign():
        return -sp.erf(sp.expand_mul(-sp.numer(first)) / sp.denom(first), evaluate=False)
    if function is sp.expint and domain.positive(last):
        return last ** (first - 1) * _upper_gamma(1 - first, last)
    if function is sp.Ei and domain.negative(first):
        return -_upper_gamma(sp.S.Zero, -first)
    if function is sp.lowergamma:
        return sp.gamma(first) - _upper_gamma(first, last)
    if function is sp.uppergamma:
        return _reduce_upper_gamma(first, last, domain)
    if function is sp.hyper:
        if (value := at_one(sp.hyper(*arguments), domain)) is not None:
            return value
        return _reduce_hypergeometric(list(first), list(arguments[1]), last)
    if function in (sp.sinh, sp.cosh, sp.tanh):
        return function(first).rewrite(sp.exp)
    if function in (sp.floor, sp.ceiling):
        terms = sp.Add.make_args(sp.expand_mul(first))
        whole_terms = sp.Add(*(term for term in terms if domain.integer(term)))
        if whole_terms != 0:
            return whole_terms + function(sp.Add(*terms) - whole_terms)
    return None


def _reduce_upper_gamma(order: sp.Expr, point: sp.Expr, domain: Domain) -> sp.Expr | None:
    if point == 0:
        return sp.gamma(order) if domain.positive(order) else None
    if order == sp.S.Half:
        return sp.sqrt(sp.pi) * sp.erfc(sp.sqrt(point))
    whole = _whole_part(order)
    if whole > 0:
        below = order - 1
        return below * _upper_gamma(below, point) + point**below * sp.exp(-point)
    if whole < 0:
        return (_upper_gamma(order + 1, point) - point**order * sp.exp(-point)) / order
    return None


def at_one(call: sp.hyper, domain: Domain) -> sp.Expr | None:
    """Gauss's sum of 2F1 at 1, where it converges."""
    if len(call.ap) != 2 or len(call.bq) != 1 or call.argument != 1:
        return None
    (a, b), (c,) = call.ap, call.bq
    orders = [sp.expand_mul(order) for order in (c, c - a - b, c - a, c - b)]
    if not all(domain.positive(order) for order in orders):
        return None
    return sp.gamma(orders[0]) * sp.gamma(orders[1]) / sp.gamma(orders[2]) / sp.gamma(orders[3])


def _reduce_hypergeometric(upper: list[Any], lower: list[Any], z: sp.Expr) -> sp.Expr | None:
    """1F1(b; b+1; z) and 2F1(a, b; b+1; z): the incomplete gamma and beta integrals, times b."""
    if len(lower) != 1 or len(upper) not in (1, 2) or z == 0:
        return None
    b = next((entry for entry in upper if factored(lower[0] - entry) == 1), None)
    if b is None or (b.is_Integer and b <= 1):
        return None
    upper.remove(b)

    def integral(order: sp.Expr, *power: sp.Expr) -> sp.Expr:
        return sp.hyper([*power, order], [order + 1], z) / order

    whole = _whole_part(b)
    if not upper:
        if whole > 0:
            return b * (sp.exp(z) - (b - 1) * integral(b - 1)) / z
        return sp.exp(z) - z * integral(b + 1) if whole < 0 else None
    (a,) = upper

    def edge(power: sp.Expr) -> sp.Expr:
        # The function has a real value only below 1, so this logarithm has one too.
        return sp.exp(power * sp.log(1 - z), evaluate=False)

    if whole > 0 and a != 1:
        return b * (edge(1 - a) - (b - 1) * integral(b - 1, a - 1)) / ((a - 1) * z)
    if whole < 0:
        return edge(-a) - a * z * integral(b + 1, a + 1)
    if factored(a - b).is_Integer:
        return None  # the recurrences below would divide by 0
    if whole > 0:
        return b * (edge(1 - a) - (b - 1) * integral(b - 1, a)) / ((a - b) * z)
    if _whole_part(a) > 0 and a != 1:
        return b * (edge(1 - a) + (a - b - 1) * integral(b, a - 1)) / (a - 1)
    if _whole_part(a) < 0:
        return b * (a * integral(b, a + 1) - edge(-a)) / (a - b)
    return None
