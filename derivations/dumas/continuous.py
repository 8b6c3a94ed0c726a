"""Theorem VII, tested: it holds for endowments that some live to receive, not for whole life."""

import sympy as sp

import symbolic_life as sl
from symbolic_life import Derivation, rules

from .two_tables import FIRST, SECOND

k, m, n, t, x = sp.symbols("k m n t x")


def _defect(age: sp.Expr, term: sp.Expr) -> sp.Expr:
    first, second = (sl.annuity_continuous(sl.life(age, table), term) for table in (FIRST, SECOND))
    return (1 + k) * second - first


def continuous_condition() -> Derivation:
    """If the continuous annuities keep the ratio 1 + k, the forces differ by k over the annuity.

    The equation at the start holds whenever the defect is 0 at all ages. It is the continuous
    counterpart of theorem III. With k = 0 the two tables are the same.
    """
    defect, force = _defect(x + n, m - n), sl.force(sl.life(x + n, SECOND))
    equation = sp.Eq(sp.Derivative(defect, n), (force + sl.delta) * defect)
    return (
        Derivation(equation, assume=[n >= 0, m > n])
        .by(rules.differentiate_in_time)
        .by(rules.solve_for(force))
    )


def theorem_7_for_endowments() -> Derivation:
    """Theorem VII holds for an endowment if both forces stay finite at maturity: there k = 0.

    A defect that is 0 throughout has the slope 0, and at maturity its slope is -k.
    """
    slope = sp.Subs(sp.Derivative(_defect(x + n, m - n), n), n, m)
    return Derivation(slope, assume=[m > 0]).by(rules.differentiate_in_time)


def theorem_7_for_whole_life() -> Derivation:
    """Theorem VII fails for whole life, whatever table I is.

    Table II has the force μ + k/ā, and so the pure endowment E^(1+k) (ā_{x+t}/ā_x)^k. The start is
    the rate at which that, times ā_{x+t}/(1+k), falls; it comes out as the pure endowment itself.
    Integrated over life, this makes table II's annuity ā_x/(1+k), and the reserves the same.
    """
    unpaid = sl.pure_endowment(x, t) * sl.annuity_continuous(x + t) / sl.annuity_continuous(x)
    falling = -sp.Derivative(unpaid ** (1 + k), t) * sl.annuity_continuous(x) / (1 + k)
    return (
        Derivation(falling, assume=[k > 0, t >= 0]).by(rules.differentiate_in_time).by(rules.cancel)
    )


def counterexample() -> Derivation:
    """Laws that differ for each k ≥ 0, whose annuities at δ = 0.04 differ only by 1 + k."""
    law = sl.WrittenLaw(
        "l", (1 + x / 100) * sp.exp(x / 25 - (1 + k) * (x / 20 + x**2 / 4000)), [k >= 0]
    )
    return (
        Derivation(sl.annuity_continuous(x), sl.Basis(law, delta="0.04"))
        .by(rules.definition)
        .by(rules.apply_law)
        .by(rules.transform(lambda e, _: e.subs(sl.v, sp.exp(-sp.Rational(1, 25))), "δ = 0.04"))
        .by(rules.integrate)
    )
