"""Thiele's equation, its two solutions, and when they are one."""

from functools import cache

import sympy as sp

import symbolic_life as sl
from symbolic_life import Derivation, delta, rules

P, S, k, n, x = sp.symbols("P S k n x")
Q, V = sp.Function("Q"), sp.Function("V")
SPELLINGS = {"V": r"{}_{#1}\bar{V}_x", "Q": r"{}_{#1}\bar{Q}_x"}
WITHIN_TERM = [k >= 0, n >= k, n > 0]
POLICY = sl.ContinuousPolicy(x, n, maturity_benefit=S, premium=P, time=k)


def _growth_beyond_interest(reserve: sp.Expr) -> Derivation:
    start = sp.Derivative(reserve, k) - (sl.force(x + k) + delta) * reserve
    return Derivation(start, assume=[k > 0, n > k]).by(rules.differentiate_in_time)


def differential_equation() -> Derivation:
    """An endowment's prospective reserve V grows by (μ + δ) V + P - μ, whatever the premium P.

    That is δ V + Q, where Q = P - μ (1 - V) is the part of the premium that is saved.
    """
    return _growth_beyond_interest(1 - (P + delta) * sl.annuity_continuous(x + k, n - k))


def retrospective_equation() -> Derivation:
    """The retrospective reserve satisfies the same equation."""
    return _growth_beyond_interest(POLICY.retrospective_reserve())


def discounted_reserve() -> Derivation:
    """The discount factor integrates the equation: v^k V grows by v^k Q."""
    return (
        Derivation(sp.Derivative(sl.v**k * V(k), k), spellings=SPELLINGS)
        .by(rules.force_of_interest)
        .by(rules.differentiate)
        .by(rules.cancel)
        .by(rules.name(Q(k), V(k).diff(k) - delta * V(k)))
    )


@cache
def _solution(known_at: sp.Expr) -> Derivation:
    equation = sp.Eq(V(k).diff(k) - delta * V(k), Q(k))
    return Derivation(equation, assume=WITHIN_TERM, spellings=SPELLINGS).by(
        rules.solve_differential_equation(V(k), known_at)
    )


def retrospective() -> Derivation:
    """Solved from the start, the reserve is what has been saved, with interest. V(0) is 0."""
    return _solution(sp.S.Zero)


def prospective() -> Derivation:
    """Solved from the end, it is the sum at maturity, V(n), less what is still to be saved."""
    return _solution(n)


def agreement() -> Derivation:
    """With V(0) = 0 and V(n) = S the two solutions agree exactly if the savings grow to S."""
    ends = {V(0): sp.S.Zero, V(n): S}
    sides = (solved().result.rhs.xreplace(ends) for solved in (prospective, retrospective))
    return (
        Derivation(sp.Eq(*sides), assume=WITHIN_TERM, spellings=SPELLINGS)
        .by(rules.constants_outside)
        .by(rules.solve_for(S))
        .by(rules.transform(_joined, "the two ranges make up the term"))
    )


def _joined(side: sp.Expr, domain: sl.Domain) -> sp.Expr:
    """The integral from k on is the whole less the part before."""

    def from_start(body: sp.Expr, run: sp.Tuple) -> sp.Expr:
        time, lower, upper = run
        before = sp.Integral(body, (time, 0, lower)) if lower != 0 else 0
        return sp.Integral(body, (time, 0, upper)) - before

    return sp.powsimp(sp.expand_mul(side.replace(sp.Integral, from_start)))


def agreement_with_mortality() -> Derivation:
    """The value at issue, carried forward, is the prospective reserve less the retrospective.

    So the two agree exactly if that value is 0, which is to say under the net premium.
    """
    carried = POLICY.prospective_reserve(0) / sl.pure_endowment(x, k)
    return Derivation(carried, assume=[k > 0, n > k]).by(rules.split_term(k)).by(rules.expand)
