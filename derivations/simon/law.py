"""The law, its two constants, and the values on one life."""

import sympy as sp

import symbolic_life as sl
from symbolic_life import Derivation, rules

A, G, q, a, h, n, r, t, u, x = sp.symbols("A G q a h n r t u x")
lam, k = sp.symbols("lambda k")
V = sp.Function("V")
PARAMETERS = [q > 1, G > 0, G < 1]


def law(level: sp.Symbol = G) -> sl.Law:
    """Simon's form of Gompertz's law."""
    return sl.WrittenLaw("l", level ** (q**x - 1), [q > 1, level > 0, level < 1])


GOMPERTZ = sl.Basis(law())


def survivors() -> Derivation:
    """Formula (1): the survivors under a force of mortality A q^t."""
    equation = sp.Eq(V(t).diff(t), -V(t) * A * q**t)
    return (
        Derivation(equation, assume=[A > 0, q > 1, t >= 0], spellings={"V": "V_{#1}"})
        .by(rules.solve_differential_equation(V(t), known_at=0))
        .by(rules.integrate)
        .by(rules.name(G, sp.exp(-A / sp.log(q)), eliminate=A))
    )


def _log_ratio(time: sp.Expr) -> sp.Expr:
    return sp.log(sl.survivors(time)) - sp.log(sl.survivors(0))


def ratio() -> Derivation:
    """The constant q from three equidistant survivors, R being the ratio of their logarithms."""
    R = sp.Symbol("R")
    equation = sp.Eq(R, _log_ratio(2 * n) / _log_ratio(n))
    return (
        Derivation(equation, GOMPERTZ, assume=[n > 0, R > 2])
        .by(rules.apply_law)
        .by(rules.cancel, "log G cancels")
        .by(rules.solve_for(q))
    )


def level() -> Derivation:
    """The constant G, once q is known, from L = log V_n - log V_0."""
    L = sp.Symbol("L")
    return (
        Derivation(sp.Eq(L, _log_ratio(n)), GOMPERTZ, assume=[n > 0, L < 0])
        .by(rules.apply_law)
        .by(rules.solve_for(G))
    )


def survival() -> Derivation:
    """A life aged a follows the same law, with G_a in place of G."""
    return (
        Derivation(sl.survival(a, t), GOMPERTZ)
        .by(rules.as_survivors)
        .by(rules.apply_law)
        .by(rules.name(sp.Symbol("G_a"), G ** (q**a), eliminate=G))
    )


def _in_terms_of_lambda(start: sp.Expr) -> Derivation:
    return (
        Derivation(start, GOMPERTZ)
        .by(rules.definition)
        .by(rules.apply_law)
        .by(rules.name(lam, -(q**a) * sp.log(G), eliminate=G))
    )


def mean_life() -> Derivation:
    """The mean life is an exponential integral."""
    return (
        _in_terms_of_lambda(sl.expectation(a))
        .by(rules.substitute(u, lam * q**t))
        .by(rules.integrate)
    )


def annual_annuity() -> Derivation:
    """The annual annuity, which stays a sum."""
    return (
        Derivation(sl.annuity_immediate(a, i=r), GOMPERTZ, assume=[r > 0])
        .by(rules.definition)
        .by(rules.apply_law)
        .by(rules.name(sp.Symbol("G_a"), G ** (q**a), eliminate=G))
        .by(rules.constants_outside)
    )


def continuous_annuity() -> Derivation:
    """The continuous annuity is an incomplete gamma function."""
    return (
        _in_terms_of_lambda(sl.annuity_continuous(a))
        .by(rules.force_of_interest)
        .by(rules.substitute(u, lam * q**t))
        .by(rules.name(k, sl.delta / sp.log(q), eliminate=sl.delta))
        .by(rules.integrate)
    )
