"""The stable population: M living, N births and O deaths in a year, and growth in the ratio n."""

from functools import cache

import sympy as sp

import symbolic_life as sl
from symbolic_life import Derivation, rules

M, N, O, T, a, k, n, t = sp.symbols("M N O T a k n t")  # noqa: E741
GROWING = [n > 0, N > 0]
SIZE = sl.stable_size(0, n)


def living() -> Derivation:
    """§17: the living after T years, if those born t years before then numbered n^(T-t) N."""
    cohorts = sp.Sum(n ** (T - t) * N * sl.survival(0, t), (t, 0, sp.oo))
    return (
        Derivation(cohorts, assume=GROWING).by(rules.constants_outside).by(rules.in_terms_of(SIZE))
    )


def stable_equation() -> Derivation:
    """§19: the equation between M/N and n."""
    return (
        Derivation(sp.Eq(M / N, SIZE), assume=GROWING)
        .by(rules.definition)
        .by(rules.split_first_terms(1))
        .by(rules.definition, "all are alive at birth")
    )


def at_most_one_root() -> Derivation:
    """M/N falls strictly as n rises, if anyone lives a year: so no ratio has two positive roots."""
    return (
        Derivation(sp.Derivative(SIZE, n), assume=[n > 0])
        .by(rules.definition)
        .by(rules.differentiate)
        .by(rules.split_first_terms(2))
        .by(rules.drop_sums)
    )


def large_for_small_growth() -> Derivation:
    """M/N passes every bound as n falls to 0."""
    return (
        Derivation(SIZE, assume=[n > 0])
        .by(rules.definition)
        .by(rules.split_first_terms(2))
        .by(rules.drop_sums)
        .by(rules.definition, "all are alive at birth")
    )


def small_for_large_growth() -> Derivation:
    """M/N falls to 1 as n grows. Being continuous, it takes every value above 1: a root exists."""
    return (
        Derivation(SIZE, assume=[n > 1])
        .by(rules.definition)
        .by(rules.split_first_terms(1))
        .by(rules.bound_falling_factor(n**-t))
        .by(rules.in_terms_of(sl.curtate_expectation(0)))
    )


def age_structure() -> Derivation:
    """Question I: how many of the M living are aged a."""
    return (
        Derivation(N * SIZE * sl.stable_share(0, a, n), assume=GROWING)
        .by(rules.define((sl.stable_share,)), "M is N times the size for each birth")
        .by(rules.as_survivors)
    )


@cache
def deaths_in_a_year() -> Derivation:
    """Question II: the deaths of a year for each birth, from which O = (1 - n) M + n N."""
    return (
        Derivation(sl.stable_deaths(0, n), assume=[n > 0])
        .by(rules.definition)
        .by(rules.in_terms_of(SIZE))
    )


def _burials() -> Derivation:
    return Derivation(sp.Eq(O, N * sl.stable_deaths(0, n)), assume=GROWING).by(
        rules.use(deaths_in_a_year())
    )


def growth_from_burials() -> Derivation:
    """Question III: the equation for n, given births and burials."""
    return _burials().given(sp.Ne(n, 1)).by(rules.solve_for(SIZE))


def _deaths_at(age: sp.Expr) -> sp.Expr:
    """Those aged `age` this year, less those a year older next year, when births are n N."""

    def aged(years: sp.Expr, births: sp.Expr) -> sp.Expr:
        return births * SIZE * sl.stable_share(0, years, n)

    return aged(age, N) - aged(age + 1, n * N)


def deaths_by_age() -> Derivation:
    """Question IV: the deaths of a year among those aged a."""
    return (
        Derivation(_deaths_at(a), assume=GROWING)
        .by(rules.define((sl.stable_share,)))
        .by(rules.as_survivors)
        .by(rules.cancel)
    )


def growth_from_census() -> Derivation:
    """Question V: the growth from the living, the births and the burials."""
    burials = _burials().result.xreplace({SIZE: M / N})
    return Derivation(burials, assume=[N > 0, M > N]).by(rules.solve_for(n))


def table_from_deaths() -> Derivation:
    """Question V: deaths by age give the table back exactly, as 1 - Σ n^a (deaths at a)/N."""
    recovered = 1 - sp.Sum(n**a * _deaths_at(a) / N, (a, 0, k - 1))
    return (
        Derivation(recovered, assume=GROWING)
        .by(rules.define((sl.stable_share,)))
        .by(rules.in_terms_of(sl.survival(0, k)), "the sum telescopes")
    )
