"""What holds between any two tables: theorems I to III, and the obstruction at the table's end."""

from functools import cache

import sympy as sp

import symbolic_life as sl
from symbolic_life import Derivation, rules, v

k, n, t, x, omega = sp.symbols("k n t x omega")
FIRST, SECOND = sl.Unspecified("I"), sl.Unspecified("II")


def annuity(age: sp.Expr, table: sl.Mortality, term: sp.Expr = sp.oo) -> sp.Expr:
    return sl.annuity_due(sl.life(age, table), term)


def p(age: sp.Expr, table: sl.Mortality) -> sp.Expr:
    return sl.survival(sl.life(age, table), 1)


def defect(age: sp.Expr, term: sp.Expr = sp.oo) -> sp.Expr:
    """It is 0 where relation (1) holds."""
    return (1 + k) * annuity(age, SECOND, term) - annuity(age, FIRST, term)


def theorem_1() -> Derivation:
    """Theorem I, both ways: reserves agree exactly if the annuities keep one ratio, 1 + k."""
    first, second = (sl.reserve(sl.life(x, table), n) for table in (FIRST, SECOND))
    return (
        Derivation(sp.Eq(first, second))
        .by(rules.through_annuities)
        .by(rules.solve_for(annuity(x + n, FIRST)))
        .by(rules.multiply_by(1 / annuity(x + n, SECOND)))
    )


@cache
def annuity_recursion() -> Derivation:
    """Relation (3): the annuity in arrear is next year's annuity-due, discounted."""
    return (
        Derivation(sl.annuity_immediate(sl.life(x, FIRST)))
        .by(rules.through_annuities)
        .by(rules.one_year_on())
    )


def relation_5() -> Derivation:
    """The right side of (4) is that of (5)."""
    return (
        Derivation(p(x, FIRST) * (1 - k / sl.annuity_immediate(sl.life(x, FIRST))))
        .by(rules.use(annuity_recursion()))
        .by(rules.expand)
    )


def theorem_3() -> Derivation:
    """Theorem III, all three ways, and the necessity in theorem II.

    Relation (5) says exactly that the defect of (1) at age x is a positive multiple of that at
    x + 1. So if both defects vanish (5) holds, and under (5) neither vanishes without the other.
    """
    return (
        Derivation(sp.Eq(defect(x), v * p(x, SECOND) * defect(x + 1)))
        .by(rules.one_year_on(annuity(x, FIRST), annuity(x, SECOND)))
        .by(rules.solve_for(p(x, SECOND)))
    )


def theorem_2() -> Derivation:
    """The converse in theorem II needs (1) at one later age, besides (4) up to that age.

    Each term of the sum vanishes where (5) holds. What is left is the defect n years on.
    """
    left = omega + 1 - x
    return (
        Derivation(defect(x, left), assume=[x >= 0, n >= 0, omega >= x + n], integers=[n, x, omega])
        .by(rules.year_by_year(x, n, sl.life(x, SECOND)))
        .by(rules.one_year_on(*(annuity(x + t, table, left - t) for table in (FIRST, SECOND))))
        .by(rules.transform(_gathered_inside, "the annuities of table II cancel"))
    )


def _gathered(term: sp.Expr) -> sp.Expr:
    change, endowment = term.as_independent(sl.pure_endowment)
    return endowment * sp.collect(sp.expand_mul(change), v, sp.factor_terms)


def _gathered_inside(expression: sp.Expr, domain: sl.Domain) -> sp.Expr:
    return expression.replace(sp.Sum, lambda term, run: sp.Sum(_gathered(term), run))


def end_of_table() -> Derivation:
    """At the last age both annuities are a single payment, so (1) can hold there only if k = 0."""
    equation = sp.Eq(annuity(omega, FIRST, 1), (1 + k) * annuity(omega, SECOND, 1))
    return Derivation(equation).by(rules.one_year_on()).by(rules.solve_for(k))


def last_reserve() -> Derivation:
    """Relation (7): the last reserves agree only if the premiums do."""
    first, second = (sl.reserve(sl.life(x, table), n - 1, n) for table in (FIRST, SECOND))
    return (
        Derivation(sp.Eq(first, second), assume=[n >= 1], integers=[n])
        .by(rules.one_year_on())
        .by(rules.solve_for(sl.premium(sl.life(x, SECOND), n)))
    )


def last_probability() -> Derivation:
    """Relation (10): the probability that makes (1) hold at the last age but one."""
    ratio = annuity(omega - 1, FIRST, 2) / annuity(omega - 1, SECOND, 2)
    return (
        Derivation(sp.Eq(ratio, 1 + k), assume=[k > -1, omega >= 1])
        .by(rules.one_year_on())
        .by(rules.solve_for(p(omega - 1, SECOND)))
    )
