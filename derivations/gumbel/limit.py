"""The limiting age of N lives, and the distribution of the oldest age."""

from functools import cache

import sympy as sp

import symbolic_life as sl
from symbolic_life import Derivation, rules

B, N, c, h, j, p, x, y, z = sp.symbols("B N c h j p x y z")
omega = sp.Symbol("omega")
BEYOND = y / sl.force(omega)
GOMPERTZ = sl.Basis(sl.Gompertz())


def _one_survivor(basis: sl.Basis) -> Derivation:
    return (
        Derivation(sp.Eq(N * sl.survival(0, omega), 1), basis, assume=[N > 1])
        .by(rules.apply_law)
        .by(rules.solve_for(omega))
    )


@cache
def limiting_age_of_gompertz() -> Derivation:
    """The age that one of N lives is expected to pass, under Gompertz's law."""
    return _one_survivor(GOMPERTZ)


def limiting_age_of_lexis() -> Derivation:
    """The same age under Lexis' normal law."""
    return _one_survivor(sl.Basis(sl.Lexis()))


def oldest_distribution() -> Derivation:
    """The chance that all of N lives die by age x, where z of them are expected to pass it."""
    return (
        Derivation(sl.oldest_below(0, N, x), assume=[N >= 1], integers=[N])
        .by(rules.definition, "the lives are independent")
        .by(rules.definition)
        .by(rules.name(p, sl.survival(0, x)))
        .by(rules.name(z, N * p, eliminate=p))
    )


def limit_error() -> Derivation:
    """That chance is within z² e^-z/N of e^-z, which is therefore its limit."""
    gap = sp.Abs(sp.exp(-z) - (1 - z / N) ** N)
    return Derivation(gap, assume=[z > 0, z < N, N >= 1]).by(rules.exponential_limit_error(N))


def double_exponential() -> Derivation:
    """(13): the limit law, in the reduced age y = (x - ω) μ(ω)."""
    at_limit, there = sl.survival(0, omega), sl.survival(0, omega + BEYOND)
    steady = at_limit * sp.exp(-sl.force(omega) * BEYOND)
    return (
        Derivation(sl.oldest_below(0, N, omega + BEYOND), assume=[N > 1, omega + BEYOND >= 0])
        .by(rules.definition, "the lives are independent")
        .by(rules.define((sl.death,)))
        .by(rules.approximate(there, steady, "a force that changes little near the limiting age"))
        .by(rules.suppose(at_limit, 1 / N, "the definition of the limiting age"))
        .by(rules.exponential_limit(N))
    )


def force_changes_little() -> Derivation:
    """Under Gompertz's law that premise holds in the limit, for h is less than 1/log N."""
    oldest = limiting_age_of_gompertz().result.rhs
    there = Derivation(sl.force(oldest), GOMPERTZ, assume=[N > 1]).by(rules.apply_law).result
    fall = sp.log(sl.survivors(oldest + y / there) / sl.survivors(oldest))
    return (
        Derivation(fall, GOMPERTZ, assume=[N > 3, y > -1])
        .by(rules.apply_law)
        .by(rules.name(h, 1 / (sp.log(N) + B / sp.log(c)), eliminate=B))
        .by(rules.cancel)
        .by(rules.exponential_series(h, j))
        .by(rules.first_terms(3))
        .by(rules.expand)
    )
