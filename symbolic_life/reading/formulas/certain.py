"""Nominal rates and annuities certain, which are plain expressions in the rate of interest."""

from collections.abc import Callable

import sympy as sp

from ...algebra.functions import fresh_symbol
from ...errors import InputError
from ...model.interest import (
    certain_due,
    d,
    discount_factor,
    i,
    nominal_interest,
    rate_of_discount,
)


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
    if accent == "ddot" or rate == 0:
        return certain_due(term, m, rate)
    paid = 1 if term is sp.oo else 1 - discount_factor(rate) ** term
    return paid / nominal_interest(m, rate)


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


def _named(name: str, meaning: Callable[..., sp.Expr], **defaults: sp.Expr | None) -> dict:
    def call(*given: sp.Expr, **named: sp.Expr) -> sp.Expr:
        values = defaults | dict(zip(defaults, given, strict=False)) | named
        fits = len(given) <= len(defaults) and named.keys() <= set(list(defaults)[len(given) :])
        if not fits or not all(isinstance(value, sp.Expr) for value in values.values()):
            listed = (key + "=" * (default is not None) for key, default in defaults.items())
            raise InputError(f"this is written {name}({', '.join(listed)})")
        return meaning(*values.values())

    return {name: call}


_PAID = {"n": None, "m": sp.S.One, "i": i}
NAMED = {
    **_named("certain_due", lambda n, m, rate: level("ddot", n, m, rate), **_PAID),
    **_named("certain_immediate", lambda n, m, rate: level("", n, m, rate), **_PAID),
    **_named("certain_continuous", lambda n, rate: level("", n, sp.oo, rate), n=None, i=i),
    **_named("nominal_interest", nominal_interest, m=None, i=i),
    **_named("nominal_discount", nominal_discount, m=None, i=i),
    **_named("udd_alpha", alpha, m=None),
    **_named("udd_beta", beta, m=None),
}
"""The same in plain text."""
