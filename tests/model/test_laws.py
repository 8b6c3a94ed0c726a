"""The named laws and further quantities against mpmath, and the refusal of what is no law."""

import re
from fractions import Fraction

import mpmath as mp
import pytest
import sympy as sp

import symbolic_life as sl
from symbolic_life.model.mortality.laws import LAWS
from symbolic_life.numeric.evaluate import as_fraction, evaluate

FORMS = [(law, form) for law in LAWS for form in law.forms]


def number(expression, basis):
    return float(as_fraction(evaluate(basis.unfold(expression), {}, 15)))


def middling(law, form):
    ranges = form.parameters.items()
    return law(**{letter: (Fraction(low) + Fraction(high)) / 2 for letter, (low, high) in ranges})


@pytest.mark.parametrize(("law", "form"), FORMS, ids=lambda p: getattr(p, "name", ""))
def test_survival_follows_from_the_defining_formula(law, form):
    x, given = sp.Symbol("x"), middling(law, form)
    formula = sp.lambdify(x, given.formula(x), "mpmath")
    if form.kind == "l":
        expected = formula(42.25) / formula(38.5)
    else:
        expected = mp.exp(-mp.quad(formula, [38.5, 39, 40, 41, 42, 42.25]))
    assert number(sl.survival("38.5", "3.75"), sl.Basis(given)) == pytest.approx(expected, 1e-12)


def test_the_parametrisations_of_gompertz_are_one_law():
    b = sp.log(sp.Rational(11, 10))
    same = [
        sl.Gompertz(B="0.0001", c="1.1"),
        sl.Gompertz(a="0.0001", b=b),
        sl.Gompertz(g=sp.exp(-1 / b / 10000), c="1.1"),
        sl.Gompertz(mode=sp.log(b * 10000) / b, dispersion=1 / b),
    ]
    values = [number(sl.survival(40, 30), sl.Basis(law)) for law in same]
    assert values == pytest.approx([mp.exp(-1e-4 * (1.1**70 - 1.1**40) / mp.log(1.1))] * 4)


@pytest.mark.parametrize("age", [0, 1, 20, 70])
def test_heligman_pollard_gives_its_odds_at_whole_ages(age):
    law = sl.HeligmanPollard(A=0.001, B=0.01, C=0.1, D=0.001, E=10, F=20, G=0.0001, H=1.1)
    hump = 0.001 * mp.exp(-10 * mp.log(mp.mpf(age) / 20) ** 2) if age else 0
    odds = 0.001 ** ((age + 0.01) ** 0.1) + hump + 0.0001 * 1.1**age
    assert number(sl.death(age, 1) / sl.survival(age, 1), sl.Basis(law)) == pytest.approx(odds)


@pytest.mark.parametrize(
    ("text", "near"),
    [
        ("l = 1 - x/300 - x^2/20000", 112),
        ("l = 1 - x/300 - x^3/2000000", 109),
        ("l = 1 - (x/90)^(5/2)", 90),
        ("l = 2 - exp(x/100)", 69),
        ("lambert(omega=96, k=0.6176, a=13.682, b=2.43114)", 94),
    ],
)
def test_life_ends_where_l_first_vanishes(text, near):
    law, x = sl.read_law(text), sp.Symbol("x")
    survivors = sp.lambdify(x, law.formula(x), "mpmath")
    end = mp.findroot(survivors, near)
    expected = mp.quad(survivors, [60, end]) / survivors(60)
    assert number(law.limiting_age, sl.Basis()) == pytest.approx(end, 1e-12)
    assert number(sl.expectation(60), sl.Basis(law)) == pytest.approx(expected, 1e-10)


@pytest.mark.parametrize(
    ("text", "force"),
    [
        ("mu = 0.01 - 0.001*x", lambda x: 0.01 - 0.001 * x),
        ("mu = (x - 30.5)^2 - 0.0001", lambda x: (x - 30.5) ** 2 - 0.0001),
        (
            "mu = 0.01 - 0.011*exp(-(x - 30.5)^2)",
            lambda x: 0.01 - 0.011 * mp.exp(-((x - 30.5) ** 2)),
        ),
        ("l = (100 - x)*(x + 10)", lambda x: 2 * x - 90),
        ("mu = -a", lambda x: -1),
        ("makeham(A=-0.01, B=0.0001, c=1.1)", lambda x: -0.01 + 0.0001 * 1.1**x),
    ],
)
def test_what_is_no_law_is_refused_with_an_age_that_shows_it(text, force):
    with pytest.raises(sl.InputError, match="no law of mortality") as refusal:
        sl.read_law(text)
    assert force(Fraction(re.search(r"at age ([\d./]+),", str(refusal.value))[1])) < 0


def test_values_given_later_are_held_to_the_same_test():
    basis = sl.Basis(sl.read_law("mu = a - b*x"))
    with pytest.raises(sl.InputError, match="at age 11, the force is negative"):
        basis.at({sp.Symbol("a"): sp.Integer(10), sp.Symbol("b"): sp.Integer(1)})


def test_a_law_outside_its_range_is_not_called_no_law():
    with pytest.raises(sl.InputError, match="out of range: gompertz needs c > 1"):
        sl.Gompertz(B="0.001", c="0.9")


COLUMN = [100, 90, 70, 40, 10]
V = Fraction(10, 11)


def moments(present_value):
    """Mean and variance over the curtate lifetime of a life aged 1."""
    alive = [*COLUMN[1:], 0]
    chances = {k: Fraction(alive[k] - alive[k + 1], alive[0]) for k in range(len(alive) - 1)}
    mean = sum(p * present_value(k) for k, p in chances.items())
    return mean, sum(p * present_value(k) ** 2 for k, p in chances.items()) - mean**2


@pytest.mark.parametrize(
    ("quantity", "present_value", "which"),
    [
        (sl.increasing_insurance(1, 3), lambda k: (k + 1) * V ** (k + 1) * (k < 3), 0),
        (sl.decreasing_insurance(1, 3), lambda k: max(3 - k, 0) * V ** (k + 1), 0),
        (sl.increasing_annuity_due(1), lambda k: sum((j + 1) * V**j for j in range(k + 1)), 0),
        (sl.increasing_annuity_immediate(1), lambda k: sum(j * V**j for j in range(k + 1)), 0),
        (sl.commutation_M(1) / sl.commutation_D(1), lambda k: V ** (k + 1), 0),
        (sl.commutation_R(1) / sl.commutation_D(1), lambda k: (k + 1) * V ** (k + 1), 0),
        (sl.commutation_C(1) / sl.commutation_D(1), lambda k: V * (k == 0), 0),
        (
            (sl.commutation_S(1) - sl.commutation_S(2) - sl.commutation_N(9)) / sl.commutation_D(1),
            lambda k: sum(V**j for j in range(k + 1)),
            0,
        ),
        (sl.insurance_variance(1, 2), lambda k: V ** (k + 1) * (k < 2), 1),
        (sl.endowment_variance(1, 3), lambda k: V ** min(k + 1, 3), 1),
        (sl.annuity_due_variance(1, 3), lambda k: sum(V**j for j in range(min(k + 1, 3))), 1),
        (sl.annuity_due_variance(1, i=0), lambda k: k + 1, 1),
        (sl.curtate_lifetime_variance(1), lambda k: k, 1),
    ],
    ids=lambda p: sl.plain(p) if isinstance(p, sp.Basic) else "",
)
def test_annual_quantities_are_moments_of_their_present_values(quantity, present_value, which):
    unfolded = sl.Basis(sl.LifeTable([*COLUMN, 0]), "10%").unfold(quantity)
    assert as_fraction(evaluate(unfolded, {}, 15)) == moments(present_value)[which]


def test_continuous_quantities_under_a_constant_force():
    mu, delta = 0.04, 0.06
    basis = sl.Basis(sl.ConstantForce(mu=mu), delta=delta)
    spread = mu / (mu + 2 * delta) - (mu / (mu + delta)) ** 2
    expected = {
        sl.increasing_annuity_continuous(30): 1 / (mu + delta) ** 2,
        sl.increasing_insurance_continuous(30): mu / (mu + delta) ** 2,
        sl.insurance_continuous_variance(30): spread,
        sl.annuity_continuous_variance(30): spread / delta**2,
        sl.lifetime_variance(30): 1 / mu**2,
    }
    assert {q: number(q, basis) for q in expected} == pytest.approx(expected)
