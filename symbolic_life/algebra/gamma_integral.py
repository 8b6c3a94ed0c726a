"""Euler's integral for Γ, differentiated under the sign."""

from collections.abc import Iterable

import sympy as sp


def gamma_integral(order: sp.Expr, rate: sp.Expr, weights: Iterable[sp.Expr]) -> sp.Expr:
    """∫ z^(s-1) e^(-bz) Σ weights[k] (log z)^k dz over z > 0, where s and b are positive.

    Each factor log z comes from one differentiation of Γ(s)/b^s with respect to s.
    """
    s = sp.Dummy("s")
    terms = (w * (sp.gamma(s) * rate**-s).diff(s, k) for k, w in enumerate(weights))
    return sp.Add(*terms).xreplace({s: order})
