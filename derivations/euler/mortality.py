"""The six questions on mortality. They hold for any life table; Euler's (m) is l_m/l_0."""

import sympy as sp

import symbolic_life as sl
from symbolic_life import Derivation, rules

M, a, m, n, w, x, z = sp.symbols("M a m n w x z")
lam = sp.Symbol("lambda")


def survivors() -> Derivation:
    """Question I: how many of M people aged m are alive n years later."""
    return Derivation(M * sl.survival(m, n), assume=[M > 0]).by(rules.as_survivors)


def odds_of_survival() -> Derivation:
    """Question II: the chance of living n more years, against that of dying first."""
    return (
        Derivation(sl.survival(m, n) / sl.death(m, n), assume=[n > 0])
        .by(rules.define((sl.death,)))
        .by(rules.as_survivors)
        .by(rules.cancel)
    )


def death_between() -> Derivation:
    """Question III: the chance that a life aged m dies between the ages n and n + w."""
    dies = sl.death(m, n + w - m) - sl.death(m, n - m)
    return (
        Derivation(dies, assume=[m >= 0, n >= m, w > 0])
        .by(rules.definition)
        .by(rules.as_survivors)
        .by(rules.cancel)
    )


def median_age() -> Derivation:
    """Question IV: the age z that a life aged m is as likely to reach as not."""
    even = sp.Eq(sl.survival(m, z - m), sl.death(m, z - m))
    return (
        Derivation(even, assume=[m >= 0, z >= m])
        .by(rules.define((sl.death,)))
        .by(rules.as_survivors)
        .by(rules.solve_for(sl.survivors(z)))
    )


def _rent(annuity: sp.Expr) -> Derivation:
    return (
        Derivation(sp.Eq(a, x * annuity), assume=[a > 0, lam > 0])
        .by(rules.definition)
        .by(rules.as_survivors)
        .by(rules.constants_outside)
        .by(rules.solve_for(x))
    )


def fair_annuity() -> Derivation:
    """Question V: the yearly sum x that a buys at age m, where money grows by λ in a year."""
    return _rent(sl.annuity_immediate(m, i=lam - 1))


def deferred_annuity() -> Derivation:
    """Question VI: the yearly sum x from age n on, that a buys at birth."""
    return _rent(sl.annuity_due(0, defer=n, i=lam - 1))
