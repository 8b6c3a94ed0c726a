"""Chapter II: values where the living fall in a geometrical progression, of ratio ε."""

import sympy as sp

import symbolic_life as sl
from symbolic_life import Derivation, rules

a, n, p, w, x, y, z, ratio = sp.symbols("a n p w x y z epsilon")
GEOMETRICAL = sl.Basis(sl.WrittenLaw("l", ratio**x, [ratio > 0, ratio < 1]))


def _summed(start: sp.Basic, *assume: sp.Basic) -> Derivation:
    whole = [term for term in (n, p) if start.has(term)]
    return (
        Derivation(start, GEOMETRICAL, assume=[sl.i > 0, *assume], integers=whole)
        .by(rules.definition)
        .by(rules.apply_law)
        .by(rules.geometric_sum)
    )


def annuity_in_old_age() -> Derivation:
    """Chapter I, Art. 3: under a constant ratio, an annuity is the same at every age."""
    return _summed(sl.annuity_immediate(x))


def joint_annuity() -> Derivation:
    """Art. 1: an annuity for p years on three lives, which the general tables give."""
    steps = _summed(sl.annuity_immediate(sl.joint(x, y, z), p), p >= 1)
    return steps.by(rules.name(a, ratio**3 * sl.v, eliminate=ratio)).by(rules.cancel)


def accommodated_ratio() -> Derivation:
    """Art. 8: the ratio of Table VI, which gives a life its true annuity w."""
    return _summed(sp.Eq(w, sl.annuity_immediate(x)), w > 0).by(rules.solve_for(ratio))


def annuity_by_portions() -> Derivation:
    """Art. 9: a long annuity is its first ten years, and the rest by the real chance."""
    annuity = sl.annuity_immediate(sl.joint(x, y), n)
    return Derivation(annuity, assume=[n >= 11], integers=[n]).by(rules.split_term(10))


def annual_premium() -> Derivation:
    """The yearly premium of an assurance for n years, by annuities, for any table."""
    premium = sl.insurance(x, n) / sl.annuity_due(x, n)
    return Derivation(premium, assume=[n >= 1], integers=[n]).by(rules.through_annuities)


def level_premium() -> Derivation:
    """Under a constant ratio that premium does not depend on the term."""
    return _summed(sl.insurance(x, n) / sl.annuity_due(x, n), n >= 1).by(rules.cancel)
