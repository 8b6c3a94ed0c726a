"""The two problems of the letter. The complement of life is n, and 1 grows to r in a year."""

import sympy as sp

import symbolic_life as sl
from symbolic_life import Derivation, rules

P, Q, a, b, n, r, s, t, x, z = sp.symbols("P Q a b n r s t x z")
LAST_AGE = 86
HYPOTHESIS = sl.Basis(sl.DeMoivre(omega=LAST_AGE))


def _by_the_annuity_certain(steps: Derivation) -> Derivation:
    named = steps.by(rules.name(x, r**n)).by(rules.name(P, (1 - 1 / x) / (r - 1), eliminate=x))
    return named.by(rules.collect(P))


def fluent() -> Derivation:
    """The fluent of the discount, by his artifice x = r^z."""
    return (
        Derivation(sp.Integral(r**-t, (t, 0, z)), assume=[r > 1, z > 0])
        .by(rules.substitute(x, r**t))
        .by(rules.integrate)
    )


def life_to_the_last_moment() -> Derivation:
    """Problem I: a life that fails at the time z has been worth the annuity certain for z."""
    age = LAST_AGE - n
    ordinate = sl.survival(age, z) * sl.force(age + z) * (1 - r**-z) / (r - 1)
    start = Derivation(
        sp.Integral(ordinate, (z, 0, n)), HYPOTHESIS, assume=[r > 1, n > 0, n <= LAST_AGE]
    )
    area = start.by(rules.apply_law).by(rules.integrate).by(rules.name(a, sp.log(r)))
    return _by_the_annuity_certain(area)


def annuity_of_the_book() -> Derivation:
    """The same life with nothing for the last part of a year: the first series of Problem II."""
    series = sp.Sum((n - t) / (n * r**t), (t, 1, n))
    start = Derivation(series, assume=[r > 1, n >= 1], integers=[n])
    return _by_the_annuity_certain(start.by(rules.geometric_sum))


def living_in_an_interval() -> Derivation:
    """The chance of living t years, where the living fall evenly from a to b in s years."""
    even = sl.WrittenLaw("l", a - (a - b) * x / s, [a > b, b > 0, s > 0])
    start = Derivation(sl.survival(0, t), sl.Basis(even), assume=[t >= 0, t <= s])
    return start.by(rules.apply_law)


def interval_of_life() -> Derivation:
    """Problem II: an annuity for s years of equal decrements, by P and Q."""
    series = sp.Sum((s * a - t * a + t * b) / (s * a * r**t), (t, 1, s))
    rising = sp.Sum(t / r**t, (t, 1, s))
    return (
        Derivation(series, assume=[r > 1, s >= 1, a > 0, b > 0], integers=[s])
        .by(rules.expand)
        .by(rules.term_by_term)
        .by(rules.name(P, sp.Sum(r**-t, (t, 1, s))) & rules.name(z, rising))
        .by(rules.name(Q, P - z / s, eliminate=z))
    )


def _area(power: int) -> Derivation:
    return (
        Derivation(sp.Integral(t**power / r**t, (t, 0, z)), assume=[r > 1, z > 0])
        .by(rules.integrate)
        .by(rules.name(a, sp.log(r)))
        .by(rules.expand)
    )


def first_area() -> Derivation:
    """The first theorem for joint lives: the area under z/r^z."""
    return _area(1)


def second_area() -> Derivation:
    """The second theorem for joint lives: the area under z^2/r^z."""
    return _area(2)
