"""Halley's rules for one, two and three lives. They hold for any table."""

from functools import cache

import sympy as sp

import symbolic_life as sl
from symbolic_life import Derivation, rules

n, t, x, y, z = sp.symbols("n t x y z")


def odds_of_living() -> Derivation:
    """The second use: the odds on living t years are those who remain to those who die."""
    return (
        Derivation(sl.survival(x, t) / sl.death(x, t), assume=[t > 0])
        .by(rules.define((sl.death,)))
        .by(rules.as_survivors)
        .by(rules.cancel)
    )


def annuity() -> Derivation:
    """The fifth use: each year's present value, in the ratio of the living then to those now."""
    return (
        Derivation(sl.annuity_immediate(x))
        .by(rules.definition)
        .by(rules.as_survivors)
        .by(rules.constants_outside)
    )


@cache
def either_of_two() -> Derivation:
    """One of two lives lasts in all the chances but those that both are dead."""
    return sl.derive("survival(last(x, y), t) = 1 - death(x, t)*death(y, t)")


@cache
def one_of_three() -> Derivation:
    """One of three lives lasts in seven of the eight products."""
    return sl.derive("survival(last(x, y, z), t) = 1 - death(x, t)*death(y, t)*death(z, t)")


def _for_a_term(value: sp.Expr, *chances: Derivation) -> Derivation:
    start = Derivation(value, assume=[n >= 1], integers=[n]).by(rules.definition)
    return start.by(rules.use(*chances)).by(rules.expand).by(rules.term_by_term)


def two_lives() -> Derivation:
    """An annuity on the longer of two lives."""
    return _for_a_term(sl.annuity_immediate(sl.last(x, y), n), either_of_two())


def three_lives() -> Derivation:
    """An annuity on the longest of three is the annuity certain, less the fourth proportionals."""
    return _for_a_term(sl.annuity_immediate(sl.last(x, y, z), n), one_of_three())


def reversion_after_one() -> Derivation:
    """The chance on which a reversion to x after y is paid: x is living and y dead."""
    return sl.derive("survival(last(x, y), t) - survival(y, t) = survival(x, t)*death(y, t)")


def reversion_after_two() -> Derivation:
    """The chance on which a reversion to the youngest is paid: he has buried both the elder."""
    return sl.derive(
        "survival(last(x, y, z), t) - survival(last(y, z), t)"
        " = survival(x, t)*death(y, t)*death(z, t)"
    )
