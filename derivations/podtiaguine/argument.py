"""From Makeham's law to Lidstone's series, and on to Lindelöf's."""

from functools import cache

import sympy as sp

import symbolic_life as sl
from symbolic_life import Derivation, rules

c, g, s, x, n, t, j, p, r, z, m, k, lam, N = sp.symbols("c g s x n t j p r z m k lambda N")
a, D = sp.Function("a"), sp.Function("D")
SPELLINGS = {"a": "a_{#1}(#2)", "D": r"\Delta^{#1} a_0(#2)"}
MAKEHAM = sl.Basis(sl.Makeham(s=s, g=g, c=c))

PROGRESSION = sp.Sum(c ** ((j - k) * t), (t, 0, n - 1))
DIFFERENCE = sp.Sum(c ** (-k * t) * (c**t - 1) ** p, (t, 0, n - 1))


def _of_coefficients(start: sp.Expr, *assume: sp.Basic) -> Derivation:
    """The coefficients depend on c, k and n alone."""
    whole = [symbol for symbol in (n, j, p, N) if start.has(symbol)]
    conditions = [c > 1, n >= 1, *assume]
    return Derivation(start, assume=conditions, integers=whole, spellings=SPELLINGS)


@cache
def _in_lambda_and_k() -> Derivation:
    return (
        Derivation(
            sl.annuity_due(x, n), MAKEHAM, assume=[n >= 1], integers=[n], spellings=SPELLINGS
        )
        .by(rules.definition)
        .by(rules.apply_law)
        .by(rules.force_of_interest)
        .by(
            rules.name(lam, -(c**x) * sp.log(g), eliminate=g)
            & rules.name(k, (sl.delta - sp.log(s)) / sp.log(c), eliminate=s)
        )
    )


@cache
def annuity() -> Derivation:
    """Formula (3): the temporary annuity-due under Makeham's law."""
    return _in_lambda_and_k().by(rules.constants_outside)


def geometric_coefficient() -> Derivation:
    """The coefficient a_j(n) is a geometric progression, whose ratio is 1 where j = k."""
    level = _of_coefficients(PROGRESSION.subs(j, k)).by(rules.geometric_sum)
    return _of_coefficients(PROGRESSION).by(rules.geometric_sum).with_case(sp.Eq(j, k), level)


def series_in_progressions() -> Derivation:
    """Series (4), with its general term."""
    return (
        annuity()
        .by(rules.exponential_series(lam, j))
        .by(rules.interchange_sums)
        .by(rules.name(a(j, n), PROGRESSION))
    )


def ratio_test() -> Derivation:
    """The ratio of one term of (4) to the last is below a bound that tends to 0."""
    ratio = lam / (j + 1) * PROGRESSION.subs(j, j + 1) / PROGRESSION
    return _of_coefficients(ratio, lam > 0, j >= 0).by(
        rules.bound_factor(PROGRESSION.subs(j, j + 1), c**t)
    )


@cache
def series_in_differences() -> Derivation:
    """Series (5), with its general term."""
    return (
        _in_lambda_and_k()
        .by(rules.exponential_series(lam, p))
        .by(rules.interchange_sums)
        .by(rules.name(D(p, n), DIFFERENCE))
    )


def difference() -> Derivation:
    """The coefficient of order p in (5) is the p-th difference of a_j(n) at j = 0."""
    return (
        _of_coefficients(DIFFERENCE, p >= 0)
        .by(rules.binomial_theorem(r))
        .by(rules.interchange_sums)
        .by(rules.name(a(j, n), PROGRESSION))
    )


def remainder_bound() -> Derivation:
    """Cut after N terms, series (5) errs by no more than the first term left out."""
    growth = lam * (c**t - 1)
    left_out = sp.exp(-growth) - sp.Sum((-growth) ** p / sp.factorial(p), (p, 0, N - 1))
    error = sp.Sum(c ** (-k * t) * sp.Abs(left_out), (t, 0, n - 1))
    return (
        _of_coefficients(error, lam > 0, N >= 1)
        .by(rules.taylor_remainder)
        .by(rules.constants_outside)
        .by(rules.name(D(p, n), DIFFERENCE))
    )


def lidstone() -> Derivation:
    """Formula (7): Lidstone's two terms."""
    return series_in_differences().by(rules.first_terms(2))


@cache
def _in_z(order: int) -> Derivation:
    """Terms of (5) beyond an order start at a higher power of z, so they cannot matter."""
    return (
        series_in_differences()
        .by(rules.first_terms(order + 1))
        .given(m > 0)
        .by(rules.name(z, lam / (m + lam), eliminate=lam))
        .by(rules.taylor_terms(z, order))
    )


def lindelof_series(order: int = 4) -> Derivation:
    """Series (8): Lindelöf's transformation, here to the fourth order."""
    return _in_z(order)


@cache
def term_in_z() -> Derivation:
    """The p-th term of (5), apart from its difference, as a series in z."""
    term = (-m * z / (1 - z)) ** p / sp.factorial(p)
    return Derivation(term, assume=[z > 0, z < 1, m > 0, p >= 1], integers=[p]).by(
        rules.negative_binomial_series(z, r)
    )


def coefficient_in_z() -> Derivation:
    """The coefficient of z^j/j! in (8) for any j, which is b_j(n) up to its sign.

    Each term of (5) up to the j-th gives it the member r = j - p of its own series.
    """
    factor, series = term_in_z().result.as_independent(sp.Sum, as_Add=False)
    share = factor * series.function.subs(r, j - p) * D(p, n)
    start = sp.factorial(j) * sp.Sum(share, (p, 1, j)) / z**j
    return Derivation(start, assume=[z > 0, m > 0, j >= 1], integers=[j], spellings=SPELLINGS).by(
        rules.transform(_without_z, "the powers of z cancel")
    )


def _without_z(coefficient: sp.Expr, domain: sl.Domain) -> sp.Expr:
    return coefficient.subs(z, 1)


def third_term() -> Derivation:
    """Formula (9): the m(n) at which the term in z² vanishes."""
    coefficient = sp.expand(_in_z(2).last).coeff(z, 2)
    equation = sp.Eq(sp.cancel(coefficient / m), 0)
    return Derivation(equation, assume=[m > 0, D(2, n) > 0], spellings=SPELLINGS).by(
        rules.solve_for(m)
    )


def lindelof() -> Derivation:
    """Formula (11): with that m(n), two terms in z do the work of three."""
    chosen = third_term().result.rhs
    return (
        series_in_differences()
        .given(n >= 2)
        .by(rules.first_terms(3))
        .by(rules.name(z, lam / (chosen + lam), eliminate=lam))
        .by(rules.taylor_terms(z, 2))
    )
