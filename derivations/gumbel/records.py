"""The double-exponential law: its constants, and the extremes of n records."""

from functools import cache

import sympy as sp

from symbolic_life import Derivation, rules

n, x, y, z = sp.symbols("n x y z")
mu, sigma, mode, mean = sp.symbols("mu sigma omega_tilde omega_bar")
mu_1, mode_1 = sp.symbols("mu_1 omega_1")
POSITIVE = [mu > 0]


def below(reduced: sp.Expr) -> sp.Expr:
    """(13): the chance that the oldest age is below the one with this reduced value."""
    return sp.exp(-sp.exp(-reduced))


@cache
def density() -> Derivation:
    """(8): the density of the reduced age."""
    return Derivation(sp.Derivative(below(y), y)).by(rules.differentiate)


def _mode(density: sp.Expr) -> Derivation:
    turning = sp.Eq(sp.Derivative(sp.log(density), y), 0)
    return Derivation(turning, assume=[n > 1] if density.has(n) else []).by(rules.differentiate)


def reduced_mode() -> Derivation:
    """The density has one turning point, at y = 0: the mode is the limiting age."""
    return _mode(density().result).by(rules.solve_for(y))


@cache
def reduced_age() -> Derivation:
    """(23): the age x that has the reduced value y."""
    return Derivation(sp.Eq(y, (x - mode) * mu), assume=POSITIVE).by(rules.solve_for(x))


def _expected(value: sp.Expr) -> Derivation:
    integral = sp.Integral(value * density().result, (y, -sp.oo, sp.oo))
    return (
        Derivation(integral, assume=POSITIVE)
        .by(rules.substitute(z, sp.exp(-y)))
        .by(rules.gamma_derivative)
    )


@cache
def mean_age() -> Derivation:
    """The mean of the oldest age exceeds its mode by Euler's constant over μ."""
    return _expected(reduced_age().result.rhs)


@cache
def variance() -> Derivation:
    """The variance of the oldest age."""
    return _expected(sp.factor(reduced_age().result.rhs - mean_age().result) ** 2)


@cache
def force_from_deviation() -> Derivation:
    """(21): the force at the mode, from the deviation σ of the records."""
    equation = sp.Eq(sigma**2, variance().result)
    return Derivation(equation, assume=[*POSITIVE, sigma > 0]).by(rules.solve_for(mu))


def mode_from_moments() -> Derivation:
    """(22): the mode, from the mean and the deviation of the records."""
    fitted = mean_age().result.xreplace({mu: force_from_deviation().result.rhs})
    return Derivation(sp.Eq(mean, fitted), assume=[sigma > 0]).by(rules.solve_for(mode))


@cache
def highest_density() -> Derivation:
    """The density of the highest of n records."""
    return Derivation(sp.Derivative(below(y) ** n, y), assume=[n > 1]).by(rules.differentiate)


@cache
def highest_mode() -> Derivation:
    """(24): the likeliest reduced value of the highest of n records."""
    return _mode(highest_density().result).by(rules.solve_for(y))


def highest_age() -> Derivation:
    """(25): the likeliest age of the highest of n records."""
    equation = sp.Eq((x - mode) * mu, highest_mode().result.rhs)
    return Derivation(equation, assume=[*POSITIVE, n > 1]).by(rules.solve_for(x))


@cache
def lowest_density() -> Derivation:
    """The density of the lowest of n records."""
    lowest = 1 - (1 - below(y)) ** n
    return Derivation(sp.Derivative(lowest, y), assume=[n > 1]).by(rules.differentiate)


def lowest_mode() -> Derivation:
    """(26) and (27): the likeliest lowest of n records is at y = -log z, for the z that gives n."""
    return (
        _mode(lowest_density().result)
        .by(rules.cancel)
        .by(rules.name(z, sp.exp(-y), eliminate=y))
        .by(rules.solve_for(n))
    )


def lowest_age() -> Derivation:
    """(28): the likeliest age of the lowest of n records, from the z of (26)."""
    equation = sp.Eq(z, sp.exp(-(x - mode) * mu))
    return Derivation(equation, assume=[*POSITIVE, z > 0]).by(rules.solve_for(x))


def older_of_two() -> Derivation:
    """The older of two independent sexes: the probabilities multiply, so the exponents add."""
    both = below((x - mode) * mu) * below((x - mode_1) * mu_1)
    return Derivation(sp.log(both), assume=[*POSITIVE, mu_1 > 0]).by(rules.cancel)
