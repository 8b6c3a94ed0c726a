"""Nominal rates and annuities certain, which are plain expressions in the rate of interest."""

import sympy as sp

from ...algebra.functions import fresh_symbol
from ...model.interest import d, delta, discount_factor, i


def nominal_interest(m: sp.Expr, rate: sp.Expr = i) -> sp.Expr:
    """i^(m). With m infinite it is the force of interest."""
    if m is sp.oo:
        return delta if rate == i else sp.log(1 + rate)
    return m * ((1 + rate) ** (1 / m) - 1)


def nominal_discount(m: sp.Expr, rate: sp.Expr = i) -> sp.Expr:
    """d^(m)."""
    if m is sp.oo:
        return nominal_interest(m, rate)
    return d if m == 1 and rate == i else m * (1 - discount_factor(rate) ** (1 / m))


def alpha(m: sp.Expr) -> sp.Expr:
    """α(m), in ä^(m) = α(m) ä - β(m), which holds under uniform deaths."""
    return i * d / (nominal_interest(m) * nominal_discount(m))


def beta(m: sp.Expr) -> sp.Expr:
    """β(m), in the same."""
    return (i - nominal_interest(m)) / (nominal_interest(m) * nominal_discount(m))


def level(accent: str, term: sp.Expr, m: sp.Expr, rate: sp.Expr) -> sp.Expr:
    """a, ä or ā for a term certain."""
    divisor = nominal_discount if accent == "ddot" else nominal_interest
    paid = 1 if term is sp.oo else 1 - discount_factor(rate) ** term
    return paid / divisor(sp.oo if accent == "bar" else m, rate)


def varying(accent: str, term: sp.Expr, rate: sp.Expr, *, rises: bool) -> sp.Expr:
    """(Ia), (Iä), (Īā) or their decreasing kin, as the sum of their payments."""
    t = fresh_symbol(term.free_symbols | rate.free_symbols)
    if accent == "bar":
        return sp.Integral((t if rises else term - t) * discount_factor(rate) ** t, (t, 0, term))
    payment = (t if rises else term + 1 - t) * discount_factor(rate) ** (t - int(accent == "ddot"))
    return sp.Sum(payment, (t, 1, term))
