"""Each witness accepts a true claim, and refuses the same claim when one hypothesis fails."""

import pytest
import sympy as sp

import symbolic_life as sl
from symbolic_life.deriving.strategy.budget import attempt
from symbolic_life.errors import FaultyRule
from symbolic_life.proving import witnesses as w
from symbolic_life.proving.distribution_witnesses import (
    GammaIntegral,
    LargestFactor,
    PowerNearExponential,
)
from symbolic_life.proving.telescoping import Telescoping

r = sl.read
a, k, m, n, t, x, z = sp.symbols("a k m n t x z")


def cited(old, new, **values):
    source = sl.Derivation(r("abs(m)"), assume=[m > n, n > 0]).by(sl.rules.cancel)
    return w.Cited(r(old), r(new), source, sp.Dict({sp.Symbol(s): r(v) for s, v in values.items()}))


def telescoping(total, value, remaining):
    return Telescoping.of(r(total), r(value), r(total), r(remaining))


def cut(old, new):
    """A sum of survival that ends at 10, and the sum that is claimed to be the same."""
    return w.Truncation(sl.Basis(sl.DeMoivre(omega=10)).unfold(r(old)), r(new))


TAIL = "abs(exp(-z) - sum((-z)^k/k!, k, 0, n - 1))"
GAP = "abs(exp(-z) - (1 - z/n)^n)"
DOUBLE = "sum(sum(m*a^k, k, 0, oo), m, 1, n)", "sum(sum(m*a^k, m, 1, n), k, 0, oo)"
GAMMA = r("integral(z^(a - 1)*exp(-z), z, 0, oo)")
HARMONIC = "sum(1/((k + a)*(k + a + 1)), k, 0, n)", "1/a - 1/(n + a + 1)", "1/(k + a)"
FALLING = r("sum(2^(-k)*a^k, k, 0, oo)"), r("sum(a^k, k, 0, oo)")

# The witness, a domain on which it holds, and one on which it does not.
CONDITIONS = [
    (w.Identity(r("abs(a)"), a), "a >= 0", "a >= -1"),
    (w.Identity(r("sum(a^k*2, k, 0, oo) - 2*sum(a^k, k, 0, oo)"), r("0")), "0 < a < 1", "a > 0"),
    (cited("abs(m)", "m", m="m"), "m > n, n > 0, i > 0", "m > n, i > 0"),
    (w.Antiderivative(r("integral(t^(-2), t, 1, a)"), 1 - 1 / a, -1 / t), "a > 0", "a != 0"),
    (
        w.Antiderivative(
            r("integral(t^n, t, -1, 1)"), r("(1 + (-1)^n)/(n + 1)"), r("t^(n + 1)/(n + 1)")
        ),
        "n integer, n >= 0",
        "n integer, n != -1",
    ),
    (
        w.ChangeOfVariable(r("integral(1/t^2, t, 1, a)"), r("-integral(1, u, 1, 1/a)"), 1 / t),
        "a > 1",
        "a < 0",
    ),
    (w.Interchange(*map(r, DOUBLE)), "0 < a < 1, n integer", "a > 0, n integer"),
    (w.Induction(r("sum(k, k, 1, n)"), n * (n + 1) / 2, n), "n integer, n >= 0", "n >= 0"),
    (
        w.Induction(r("sum(1/((k + a)*(k + a + 1)), k, 0, n)"), r(HARMONIC[1]), n),
        "n integer, n >= 0, a > 0",
        "n integer, n >= 0",
    ),
    (telescoping(*HARMONIC), "n integer, n >= 0, a > 0", "n integer, n >= 0"),
    (w.TermwiseBound(r("sum(a^k, k, 0, n)"), r("sum(1, k, 0, n)")), "0 < a < 1", "a > 0"),
    (w.TaylorRemainder(r(TAIL), r("z^n/n!"), z, n), "z >= 0, n integer, n > 0", "n integer, n > 0"),
    (w.EitherSide(r("max(a, 0)*m"), r("max(a*m, 0)"), a), "m > 0", "m != 0"),
    (GammaIntegral(GAMMA, sp.gamma(a), a, sp.S.One, sp.Tuple(1)), "a > 0", "a > -1"),
    (
        PowerNearExponential(r(GAP), r("z^2*exp(-z)/n"), z, n),
        "0 <= z <= n, n >= 1",
        "z >= 0, n >= 1",
    ),
    (LargestFactor(*FALLING, r("2^(-k)"), sp.S.One), "0 < a < 1", "-1 < a < 1"),
]

# A witness that holds, and one like it whose result is wrong.
RESULTS = [
    (w.Given(a + 1, sp.Integer(3), sp.Lambda(z, z + 1), sp.Tuple(sp.Eq(a, 2))), {"new": a + 2}),
    (
        cut("sum(survival(0, k), k, 0, oo)", "sum(1 - k/10, k, 0, 9)"),
        {"new": r("sum(1 - k/10, k, 0, 8)")},
    ),
    (w.Antiderivative(r("integral(t, t, 0, 2)"), r("2"), t**2 / 2), {"old": r("sum(t, t, 0, 2)")}),
    (w.Antiderivative(r("integral(t, t, 0, 2)"), r("2"), t**2 / 2), {"new": r("3")}),
    (w.Antiderivative(r("integral(t, t, 0, 2)"), r("2"), t**2 / 2), {"primitive": t}),
    (
        w.ChangeOfVariable(r("integral(2*t, t, 0, 2)"), r("integral(1, u, 0, 4)"), t**2),
        {"new": r("integral(1, u, 0, 2)")},
    ),
    (w.Induction(r("sum(1, k, 1, n)"), n, n), {"new": n + 1}),
    (w.Induction(r("sum(1, k, 1, n)"), n, n), {"new": 2 * n}),
]


def name(value):
    return type(value).__name__ if isinstance(value, w.Witness) else ""


@pytest.mark.parametrize(("witness", "enough", "too_little"), CONDITIONS, ids=name)
def test_a_witness_holds_only_under_its_hypotheses(witness, enough, too_little):
    assert witness.holds(sl.read_domain(enough))
    assert not witness.holds(sl.read_domain(too_little))


@pytest.mark.parametrize(("witness", "fault"), RESULTS, ids=name)
def test_a_witness_holds_only_of_the_right_result(witness, fault):
    domain = sl.read_domain("n integer, n >= 0")
    assert witness.holds(domain)
    assert not type(witness)(**vars(witness) | fault).holds(domain)


def test_every_witness_that_argues_is_tried_above():
    def kinds(kind):
        return {kind, *(found for own in kind.__subclasses__() for found in kinds(own))}

    # These claim no equality: a premise makes its step `assumed`, and an order is measured.
    exempt = {w.Witness, w.Bound, w.Supposed, w.Negligible}
    assert kinds(w.Witness) - exempt == {type(row[0]) for row in CONDITIONS + RESULTS}


def test_a_rule_whose_step_is_refuted_is_not_passed_over_in_silence():
    doubling = sl.rules.transform(lambda expression, domain: 2 * expression, "doubling")
    with pytest.warns(FaultyRule, match="the step is false"):
        assert not attempt(sl.Derivation(x + 1), doubling).steps


def test_only_what_was_given_can_be_put_in():
    putting = w.Given(a, sp.Integer(2), sp.Lambda(z, z), sp.Tuple(sp.Eq(a, 2)))
    step = sl.Rewrite(sp.Integer(2), sl.Words("putting in"), lemmas=(putting,))
    with pytest.raises(sl.StepError, match="givens"):
        sl.Derivation(a).with_step("given", step)
