"""How annuities and reserves move with a law's parameters and with interest, through η = μ + δ."""

from functools import cache

import sympy as sp

import symbolic_life as sl
from symbolic_life import Derivation, delta, rules

A, B, H, c, k, n, t, u, x, z, theta = sp.symbols("A B H c k n t u x z theta")
eta = sp.Function("eta")
MAKEHAM = sl.Basis(sl.Makeham())
QUIQUET = sl.Quiquet(H=H)
Z_AND_K = rules.name(z, B * c**x / sp.log(c), eliminate=B) & rules.name(
    k, (A + delta) / sp.log(c), eliminate=A
)


def ageing() -> Derivation:
    """Our derivation: under any law, the annuity grows with age by η ā - 1."""
    return (
        Derivation(sp.Derivative(sl.annuity_continuous(x), x))
        .by(rules.differentiate_in_time)
        .by(rules.name(eta(x), sl.force(x) + delta))
    )


def any_parameter() -> Derivation:
    """Our derivation: each payment falls by the change of η over the years before it."""
    law = sl.WrittenLaw("mu", sp.Function("m")(x, theta))
    start = sp.Derivative(sl.annuity_continuous(sl.life(x, law), n), theta)
    return Derivation(start, assume=[n > 0], spellings={"m": r"\mu_{#1}(#2)"}).by(
        rules.differentiate_by_parameter
    )


def interest() -> Derivation:
    """Our derivation: interest moves η by the same amount at every age, whatever the mortality."""
    return Derivation(sp.Derivative(sl.annuity_continuous(x), delta)).by(
        rules.differentiate_by_parameter
    )


def reserve() -> Derivation:
    """Our derivation: a reserve moves with the annuities at entry and at the age attained."""
    value = 1 - sl.annuity_continuous(x + t) / sl.annuity_continuous(x)
    return Derivation(sp.Derivative(value, delta), MAKEHAM).by(rules.differentiate_by_parameter)


@cache
def makeham_annuity() -> Derivation:
    """Our derivation: under Makeham's law the annuity depends on A and δ only through A + δ."""
    return (
        Derivation(sl.annuity_continuous(x), MAKEHAM)
        .by(rules.definition)
        .by(rules.apply_law)
        .by(rules.force_of_interest)
        .by(Z_AND_K)
        .by(rules.substitute(u, z * c**t))
        .by(rules.integrate)
    )


def makeham_level() -> Derivation:
    """Our derivation: the change with Makeham's B, by the incomplete gamma function."""
    return (
        Derivation(sp.Derivative(sl.annuity_continuous(x), B), MAKEHAM)
        .by(rules.use(makeham_annuity()))
        .by(rules.differentiate)
        .by(Z_AND_K)
    )


def _for_one_payment(relation: sp.Eq) -> Derivation:
    """The relation's derivatives, taken of the payment at time t, relative to that payment."""
    payment = sl.v**t * sl.survival(x, t)
    moved = relation.lhs.xreplace({sl.annuity_continuous(x): payment})
    return (
        Derivation(moved / payment, sl.Basis(QUIQUET))
        .by(rules.differentiate_by_parameter)
        .by(rules.cancel)
    )


def quiquet_ageing() -> Derivation:
    """Our derivation: under a law of Quiquet, growing older is a change of the coefficients.

    Each payment changes in proportion to η(x) - η(x + t), as it does with age. Summed over the
    payments, the weighted derivatives of the annuity are therefore η ā - 1.
    """
    return _for_one_payment(sl.ageing_relation(QUIQUET, x))


def quiquet_scaling() -> Derivation:
    """Our derivation: a change in the unit of time ties the change with c to the others.

    Each payment changes in proportion to x η(x) - (x + t) η(x + t). Summed over the payments, by
    parts, that is x (η ā - 1) - ā.
    """
    return _for_one_payment(sl.scaling_relation(QUIQUET, x))
