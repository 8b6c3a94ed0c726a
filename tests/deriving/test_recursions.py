"""The rules that go from one age to the next, and the witness of their induction."""

import math
from dataclasses import dataclass

import pytest
import sympy as sp

import symbolic_life as sl
from symbolic_life import Derivation, rules, v
from symbolic_life.proving.telescoping import Telescoping, vanishes

n, t, x, y = sp.symbols("n t x y")
f = sp.Function("f")
COUNTING = sl.Domain().given(n >= 0, integers=[n])


def running(last):
    return sp.Product(f(y), (y, 0, last))


TOTAL = sp.Sum(running(t - 1) * (1 - f(t)), (t, 0, n - 1))


@pytest.mark.parametrize(
    "quantity",
    [
        sl.annuity_immediate(x, 3),
        sl.annuity_due(x, 2, m=2),
        sl.insurance(x, 3, moment=2),
        sl.endowment(sl.joint(x, y), 1),
        sl.reserve(x, 1, 3),
    ],
    ids=str,
)
def test_the_first_year_comes_apart(quantity):
    derivation = Derivation(quantity).by(rules.one_year_on())
    assert derivation.status == "proved"
    assert not derivation.result.has(quantity)


@pytest.mark.parametrize(
    "quantity", [sl.annuity_due(sl.last(x, y)), sl.annuity_due(x, n), sl.annuity_due(x, defer=n)]
)
def test_no_recursion_where_it_would_be_false(quantity):
    with pytest.raises(sl.RuleError):
        Derivation(quantity).by(rules.one_year_on())


def test_telescope_finds_the_constant():
    total = sp.Sum(sl.pure_endowment(x, t) * sl.death(x + t, 1) * 3, (t, 0, n - 1))
    derivation = Derivation(total).by(rules.telescope(sl.insurance(x, n - t, defer=t)))
    assert derivation.status == "proved"
    table = sl.Basis(sl.LifeTable([10, 8, 5, 1]), "25%")
    assert sl.value(10 * derivation.result, table, at={x: 0, n: 2}) == pytest.approx(6 + 9 * 0.8)


def test_telescope_refuses_a_sum_that_does_not():
    with pytest.raises(sl.RuleError):
        Derivation(TOTAL, assume=COUNTING).by(rules.telescope(t * running(t - 1)))


def test_the_witness_accepts_a_true_induction():
    assert Telescoping.of(TOTAL, 1 - running(n - 1), TOTAL, running(t - 1)).holds(COUNTING)


@pytest.mark.parametrize(
    ("new", "remaining"),
    [
        (running(n - 1) - 1, running(t - 1)),  # a sign
        (1 - running(n), running(t - 1)),  # the upper end
        (-running(n - 1), running(t - 1)),  # the start of the induction
        (f(0) - running(n), running(t)),  # the step of the induction
    ],
)
def test_a_wrong_induction_is_caught(new, remaining):
    witness = Telescoping.of(TOTAL, new, TOTAL, remaining)
    assert not witness.holds(COUNTING)

    @dataclass(frozen=True)
    class Wrong:
        name = "wrong"

        def apply(self, expression, context):
            return sl.Rewrite(new, sl.Words("by induction"), lemmas=(witness,))

    with pytest.raises(sl.StepError, match="false"):
        Derivation(TOTAL, assume=COUNTING).by(Wrong())


def test_the_witness_needs_a_whole_count_and_no_pole():
    true = Telescoping.of(TOTAL, 1 - running(n - 1), TOTAL, running(t - 1))
    assert not true.holds(sl.Domain().given(n >= 0))
    assert not true.holds(sl.Domain(integers=frozenset([n])))
    through_a_pole = sp.Sum(1 / ((t - 3) * (t - 2)), (t, 0, n - 1))
    value = -sp.Rational(1, 3) - 1 / (n - 3)
    assert not Telescoping.of(through_a_pole, value, through_a_pole, 1 / (t - 3)).holds(COUNTING)


def test_unlike_products_are_not_confused():
    assert vanishes(running(n) - running(n - 1) * f(n), COUNTING)
    assert not vanishes(running(n) - sp.Product(f(y), (y, 1, n)), COUNTING)
    assert not vanishes(running(n) - sp.Product(f(y + 1), (y, 0, n)), COUNTING)


def test_differentiation_in_time_with_a_moving_term():
    start = sp.Derivative(sl.insurance_continuous(x + t, 2 * t) + sl.survival(x, t), t)
    basis = sl.Basis(sl.WrittenLaw("mu", sp.Rational(1, 10)), delta="0.05")
    slope = Derivation(start, basis, assume=[t > 0]).by(rules.differentiate_in_time).result
    # The start is the derivative of (2/3)(1 - exp(-0.3 t)) + exp(-0.1 t).
    expected = 0.2 * math.exp(-0.6) - 0.1 * math.exp(-0.2)
    assert sl.value(slope, basis, at={x: 1, t: 2}) == pytest.approx(expected)


def test_year_by_year_sums_an_annuity():
    derivation = Derivation(sl.annuity_due(x, 3), assume=[x >= 0]).by(rules.year_by_year(x, 2, x))
    assert derivation.status == "proved"
    assert derivation.result.has(sl.pure_endowment(x, 2), v)
