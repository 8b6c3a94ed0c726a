"""Nominal rates and annuities certain, which are plain expressions in the rate of interest."""

import sympy as sp

from ...algebra.functions import fresh_symbol
from ...model.interest import d, discount_factor, force_of_interest, i, rate_of_discount


def nominal_interest(m: sp.Expr, rate: sp.Expr = i) -> sp.Expr:
    """i^(m). With m infinite it is the force of interest."""
    return force_of_interest(rate) if m is sp.oo else m * ((1 + rate) ** (1 / m) - 1)


def nominal_discount(m: sp.Expr, rate: sp.Expr = i) -> sp.Expr:
    """d^(m)."""
    return rate_of_discount(rate, m)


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
    return paid / divisor(m, rate)


def stepped(accent: str, term: sp.Expr, m: sp.Expr, rate: sp.Expr, *, rises: bool) -> sp.Expr:
    """(Ia), (Iä), (Iā) or their decreasing kin, as the sum of each year's payments."""
    t = fresh_symbol(sp.Tuple(term, rate, m).free_symbols)
    amount = t if rises else term + 1 - t
    if m == 1:
        return sp.Sum(amount * discount_factor(rate) ** (t - int(accent == "ddot")), (t, 1, term))
    yearly = stepped("ddot", term, sp.S.One, rate, rises=rises)
    return level(accent, sp.S.One, m, rate) * yearly


def rising_steadily(term: sp.Expr, rate: sp.Expr) -> sp.Expr:
    """(Īā)."""
    t = fresh_symbol(term.free_symbols | rate.free_symbols)
    return sp.Integral(t * discount_factor(rate) ** t, (t, 0, term))
