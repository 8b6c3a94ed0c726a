"""Values and closed forms where life ends, or where a force has a pole."""

import mpmath
import pytest

import symbolic_life as sl
from symbolic_life.errors import DivergenceError, EvaluationError, InputError


def value(expression, law=None, interest="5%", **at):
    return float(sl.value(expression, sl.Basis(law and sl.read_law(law), interest), at=at))


def insurance_by_quadrature(survival, points):
    delta = mpmath.log(1.05)
    return float(1 - delta * mpmath.quad(lambda t: mpmath.exp(-delta * t) * survival(t), points))


@pytest.mark.parametrize(
    ("law", "age", "survival", "points"),
    [
        (
            "mu = 0.1/sqrt(100-x)",
            90,
            lambda t: mpmath.exp(((10 - t) ** 0.5 - 10**0.5) / 5),
            [0, 10],
        ),
        ("l = cases(1-x/200, x<100, 0)", 0, lambda t: 1 - t / 200, [0, 100]),
        ("l = min(1, 2-x/50)", 0, lambda t: min(1, 2 - t / 50), [0, 50, 100]),
        (
            "l = 1 - x/200 - x^3/2100000",
            0,
            lambda t: 1 - t / 200 - t**3 / 2100000,
            [0, mpmath.findroot(lambda t: 1 - t / 200 - t**3 / 2100000, 100)],
        ),
    ],
)
def test_an_insurance_pays_for_every_death(law, age, survival, points):
    expected = insurance_by_quadrature(survival, points)
    assert value("insurance_continuous(x)", law, x=age) == pytest.approx(expected, rel=1e-12)


def test_deaths_at_one_instant_have_no_order():
    with pytest.raises(EvaluationError, match="order of deaths"):
        value("dies_first(90, 90)", "mu = 0.1/sqrt(100-x)")


def test_a_last_survivor_whose_lives_end_together():
    expected = insurance_by_quadrature(lambda t: 1 - (t / 35) ** 2, [0, 35])
    found = value("insurance_continuous(last(x, 65))", "de_moivre(omega=100)", x=65)
    assert found == pytest.approx(expected, rel=1e-12)


def test_a_joint_life_under_a_normal_age_at_death():
    assert value("dies_first(joint(x, 60), 60)", "lexis(M=72, sigma=9)", x=60) == pytest.approx(
        2 / 3
    )


@pytest.mark.parametrize("law", ["l = exp(-x/(100-x))", "l = 1+cos(pi*x/100)", "l = log(101-x)"])
def test_nobody_outlives_the_first_zero_of_l(law):
    assert value("survival(0, 150)", law) == 0


def test_a_jump_upward_is_no_law():
    with pytest.raises(InputError, match="at age 50, l rises"):
        sl.read_law("l = cases(1-x/200, x<50, 2-x/50)")


def test_exact_zeros_on_lives_far_apart_in_age():
    assert value("reserve(joint(95, 40.5), 3)", "mu = 0.08") == 0
    gap = "reserve(joint(90, 40), 1) - 1 + annuity_due(joint(91, 41))/annuity_due(joint(90, 40))"
    assert value(gap, "gompertz(B=3e-6, c=1.12)") == 0


def test_hypergeometric_parameters_that_are_equal_only_at_the_point():
    a = 1 / mpmath.log(2)
    found = value("hyp2f1(1/log(2), 1/log(2) + A, 1/log(2) + 1, -100)", A=0)
    assert found == pytest.approx(float(mpmath.hyp2f1(a, a, a + 1, -100)), rel=1e-12)


def test_a_deferred_closed_form_holds_past_the_end_of_life():
    steps = sl.derive("annuity_due(x, defer=u)", sl.Basis(sl.DeMoivre(), 0))
    assert (steps.status, steps.closed_form) == ("proved", True)
    found = [value(sl.plain(steps.result), omega=100, x=90, u=u) for u in (7, 15)]
    assert found == [pytest.approx(0.6), 0]


def test_a_divergent_value_is_not_derived():
    with pytest.raises(DivergenceError):
        sl.derive("expectation(40)", sl.read_law("mu = 0"))


@pytest.mark.parametrize(
    ("law", "expression", "survival"),
    [
        ("de_moivre(alpha=1/2)", "insurance_continuous(x, n=n)", lambda t: (1 - t / 10) ** 0.5),
        (
            "de_moivre",
            "insurance_continuous(joint(x, x - 10))",
            lambda t: (10 - t) * (20 - t) / 200,
        ),
    ],
)
def test_insurances_close_up_to_a_limiting_age(law, expression, survival):
    steps = sl.derive(expression, sl.Basis(sl.read_law(law), "5%"))
    assert (steps.status, steps.closed_form) == ("proved", True)
    found = value(sl.plain(steps.result), omega=100, x=90, n=12)
    assert found == pytest.approx(insurance_by_quadrature(survival, [0, 10]), rel=1e-12)
