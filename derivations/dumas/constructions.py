"""Table II built year by year from table I, of any length: theorems IV to VI.

Quantities are those of table I. Its annuities stop after age ω, which makes one statement of the
whole-life insurance on a table that ends there, and of the endowment that matures at ω + 1.
"""

from collections.abc import Callable
from functools import cache

import sympy as sp

import symbolic_life as sl
from symbolic_life import Derivation, rules, v

P, k, m, n, t, x, y, omega, Delta = sp.symbols("P k m n t x y omega Delta")
V = sp.Function("V")
HALF = sp.S.Half
Yearly = Callable[[sp.Expr], sp.Expr]


def annuity(age: sp.Expr) -> sp.Expr:
    return sl.annuity_due(age, omega + 1 - age)


def relation_4(age: sp.Expr) -> sp.Expr:
    return sl.equivalent_survival(age, k, omega + 1 - age)


def carried(p: Yearly, start: sp.Expr, years: sp.Expr) -> sp.Expr:
    """The pure endowment of the table whose yearly probabilities of survival are p."""
    return v**years * sp.Product(p(y), (y, start, start + years - 1))


def _on_a_table(start: sp.Expr, *conditions: sp.Rel) -> Derivation:
    return Derivation(start, assume=[x >= 0, k > -1, *conditions], integers=[x, omega, n])


def textbook_annuity() -> Derivation:
    """Table II's annuity when (4) is used to the end: it misses (1) by k times a pure endowment."""
    alive, years = carried(relation_4, x, t), omega - x
    payments = sp.Sum(alive, (t, 0, years - 1)) + alive.subs(t, years)
    return (
        _on_a_table(payments, years >= 0)
        .by(rules.telescope(alive * annuity(x + t)))
        .by(rules.one_year_on(annuity(omega)))
        .by(rules.cancel)
    )


def theorem_4() -> Derivation:
    """Theorem IV: under (11), table II's annuity is table I's over 1 + k at each age below ω.

    By theorem I all reserves but the last then agree.
    """
    alive, years = carried(relation_4, x, t), omega - 1 - x
    relation_10 = (sl.survival(omega - 1, 1) - k / v) / (1 + k)
    payments = sp.Sum(alive, (t, 0, years - 1)) + alive.subs(t, years) * (1 + v * relation_10)
    return (
        _on_a_table(payments, years >= 0)
        .by(rules.telescope(alive * annuity(x + t)))
        .by(rules.one_year_on(annuity(omega - 1)))
        .by(rules.cancel)
    )


def premium_change() -> Derivation:
    """Relation (14), from (13): the probability that gives table I's reserves from P + Δ."""
    now, later = sl.reserve(x, n), sl.reserve(x, n + 1)
    return (
        Derivation((v - now - sl.premium(x) - Delta) / (v * (1 - later)))
        .by(rules.one_year_on(now))
        .by(rules.through_annuities)
        .by(rules.collect(Delta))
    )


def _reserve(time: sp.Expr) -> sp.Expr:
    return sl.reserve(x, time, omega + 1 - x)


def _higher_premium() -> sp.Expr:
    return sl.premium(x, omega + 1 - x) + k / annuity(x)


@cache
def last_payment() -> Derivation:
    """Relation (17): what the last reserve and the premium (15) can pay at the end."""
    return (
        _on_a_table((_reserve(omega - x) + _higher_premium()) / v, omega >= x)
        .by(rules.one_year_on(_reserve(omega - x)))
        .by(rules.expand)
    )


def theorem_5() -> Derivation:
    """Theorem V: on table II, with that last payment, the reserve after n years is table I's.

    At n = 0 it is 0, so that (15) is the net premium.
    """
    alive, years = carried(relation_4, x + n, t), omega - x - n
    outgo = v * (1 - relation_4(x + n + t)) - _higher_premium()
    last_outgo = v * last_payment().result - _higher_premium()
    value = sp.Sum(alive * outgo, (t, 0, years - 1)) + alive.subs(t, years) * last_outgo
    return (
        _on_a_table(value, n >= 0, years >= 0)
        .by(rules.telescope(alive * _reserve(n + t)))
        .by(rules.one_year_on(_reserve(omega - x)))
        .by(rules.cancel)
    )


def mid_year_recursion() -> Derivation:
    """Relation (18): an endowment's reserve and premium, when claims are paid at mid-year."""
    benefits = sl.insurance(x + n, m - n) / v**HALF + sl.pure_endowment(x + n, m - n)
    reserve = benefits - P * sl.annuity_due(x + n, m - n)
    return (
        Derivation(reserve + P, assume=[n >= 0, m >= n + 1], integers=[m, n])
        .by(rules.one_year_on())
        .by(rules.collect(sl.survival(x + n, 1)))
    )


@cache
def mid_year_probability() -> Derivation:
    """Relation (19): reserves V and a premium P determine the table. With P + Δ it gives (20)."""
    p = sp.Symbol("p")
    recursion = sp.Eq(V(n) + P, v**HALF * (1 - p) + v * p * V(n + 1))
    return Derivation(recursion, spellings={"V": "{}_{#1}V"}).by(rules.solve_for(p))


def theorem_6() -> Derivation:
    """Theorem VI: on the table (20), the premium P + Δ gives the same reserves V.

    V(m) is the sum paid at maturity. It stays 1, so nothing has to be added at the end.
    """
    probability = mid_year_probability().result.rhs

    def relation_20(time: sp.Expr) -> sp.Expr:
        return probability.subs({n: time, P: P + Delta}, simultaneous=True)

    alive = carried(relation_20, n, t)
    outgo = v**HALF * (1 - relation_20(n + t)) - P - Delta
    value = sp.Sum(alive * outgo, (t, 0, m - n - 1)) + alive.subs(t, m - n) * V(m)
    return Derivation(
        value, assume=[n >= 0, m >= n], integers=[m, n], spellings={"V": "{}_{#1}V"}
    ).by(rules.telescope(alive * V(n + t)))
