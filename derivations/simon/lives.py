"""Several lives: the equivalent age, and the order of deaths."""

from functools import cache

import sympy as sp

import symbolic_life as sl
from symbolic_life import Derivation, rules

from .law import GOMPERTZ, a, law, n, q, t, u

b, c, e, j, m, w = sp.symbols("b c e j m w")
G_1, G_2 = sp.symbols("G_1 G_2")
P_ab, P_ac, P_bc = sp.symbols("P_ab P_ac P_bc")
UNLIKE = (sl.life(a, law(G_1)), sl.life(b, law(G_2)))


def _same_survival(group: sp.Basic, single: sp.Basic) -> Derivation:
    equation = sp.Eq(sl.survival(single, t), sl.survival(group, t))
    return (
        Derivation(equation, GOMPERTZ, assume=[t > 0, a >= 0, b >= 0, c >= 0])
        .by(rules.definition)
        .by(rules.apply_law)
        .by(rules.solve_for(m), "the duration cancels, so one age m serves for all durations")
    )


def equivalent_age() -> Derivation:
    """Formula (3): one life can stand for a group of joint lives."""
    return _same_survival(sl.joint(a, b, c), m)


def equivalent_age_of_any_number() -> Derivation:
    """Formula (3) for n lives: their joint survival is that of one life with q^m = Σ q^(a_j)."""
    age = sp.Function("a")
    together = sp.Product(sl.survival(age(j), t), (j, 1, n))
    return (
        Derivation(together, GOMPERTZ, assume=[n >= 1], integers=[n], spellings={"a": "a_{#1}"})
        .by(rules.apply_law)
        .by(rules.product_of_powers)
        .by(rules.name(sp.Symbol("Q"), sp.Sum(q ** age(j), (j, 1, n))), "Q is q^m")
    )


def equivalent_age_of_unlike_lives() -> Derivation:
    """The equivalent age where G differs between the lives."""
    return _same_survival(sl.joint(*UNLIKE), m)


def _dies_first(first: sp.Basic, *others: sp.Basic) -> Derivation:
    return (
        Derivation(sl.dies_first(first, *others), GOMPERTZ)
        .by(rules.definition)
        .by(rules.apply_law)
        .by(rules.substitute(u, q**t - 1))
        .by(rules.integrate)
    )


def first_death() -> Derivation:
    """P_ab: the chance that (a) dies before (b), each with its own G."""
    return _dies_first(*UNLIKE)


def second_death() -> Derivation:
    """P_ba: the chance that (b) dies before (a)."""
    return _dies_first(*reversed(UNLIKE))


@cache
def _common() -> Derivation:
    return _dies_first(a, b)


def common_first_death() -> Derivation:
    """With a common G, P_ab depends only on the difference of the ages."""
    return _common().by(rules.name(sp.Symbol("D"), a - b, eliminate=a)).by(rules.cancel)


def evident_relation() -> Derivation:
    """The odds multiply: this is the relation between P_ab, P_bc and P_ac."""

    def odds(first: sp.Symbol, second: sp.Symbol) -> sp.Expr:
        return sl.dies_first(first, second) / sl.dies_first(second, first)

    return Derivation(odds(a, b) * odds(b, c) / odds(a, c), GOMPERTZ).by(rules.use(_common()))


@cache
def order_of_three() -> Derivation:
    """P_abc: the chance that three lives die in the order (a), (b), (c)."""
    return (
        Derivation(sl.order(a, b, c), GOMPERTZ)
        .by(rules.definition)
        .by(rules.definition)
        .by(rules.apply_law)
        .by(rules.substitute(u, q**t - 1))
        .by(rules.integrate)
    )


def first_of_three() -> Derivation:
    """The chance that (a) dies first of three."""
    start = sl.order(a, b, c) + sl.order(a, c, b)
    return Derivation(start, GOMPERTZ).by(rules.use(order_of_three())).by(rules.cancel)


def last_of_three() -> Derivation:
    """The chance that (c) dies last of three."""
    start = sl.order(a, b, c) + sl.order(b, a, c)
    return Derivation(start, GOMPERTZ).by(rules.use(order_of_three())).by(rules.cancel)


def order_of_four() -> Derivation:
    """Four lives: each death in turn falls on a life in proportion to its q^age."""
    return sl.order_of_deaths([a, b, c, e], GOMPERTZ)


def any_order() -> Derivation:
    """The step from n - 1 lives to n.

    After any time, the others' chance of dying in their order is what it was, since it depends
    only on differences of ages. So the whole order has that chance, times the chance derived
    here: that (a) dies before the others, whose equivalent age is m.
    """
    return _dies_first(a, m)
