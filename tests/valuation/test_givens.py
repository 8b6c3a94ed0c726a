"""Answers from known values, and results written as Python."""

import runpy
from fractions import Fraction

import mpmath
import pytest

import symbolic_life as sl

FIVE = sl.Basis(interest="5%")
ANNUITIES = ["annuity_due(40) = 16", "annuity_due(50) = 14"]


@pytest.mark.parametrize(
    "text, given, basis, expected",
    [
        ("reserve(40, 10)", ANNUITIES, None, 1 / 8),
        ("annuity_due(41)", ["annuity_due(40) = 15", "death(40, 1) = 0.01"], FIVE, 14.7 / 0.99),
        (
            "G",
            ["G*annuity_due(40) = 1000*insurance(40) + 32", ANNUITIES[0]],
            FIVE,
            64.5 - 1000 / 21,
        ),
        (
            "endowment(40, 10)",
            ["insurance(40) = 0.2", "insurance(50) = 0.3", "pure_endowment(40, 10) = 0.6"],
            None,
            0.62,
        ),
        (
            "insurance_continuous(40)",
            ["insurance(40) = 0.2"],
            sl.Basis(interest="5%", fractional="udd"),
            0.01 / mpmath.log(1.05),
        ),
        (
            "survival(40.5, 1)",
            ["death(40, 1) = 0.1", "death(41, 1) = 0.2"],
            sl.Basis(fractional="constant"),
            0.72**0.5,
        ),
        (
            "annuity_due_variance(x)",
            ["insurance(x) = 0.3", "insurance(x, moment=2) = 0.12"],
            FIVE,
            0.03 * 21**2,
        ),
        ("i", ["insurance(x) = 0.2", "annuity_due(x) = 16"], None, 1 / 19),
        (
            "insurance_continuous(x)",
            ["annuity_continuous(x) = 10"],
            sl.Basis(sl.ConstantForce(), delta="0.06"),
            0.4,
        ),
    ],
)
def test_an_answer(text, given, basis, expected):
    assert abs(sl.value(text, basis, given=given) - expected) < 1e-13


def test_a_rate_of_interest_is_found_on_a_table():
    basis = sl.Basis(sl.LifeTable([4, 2, 1, 0]))
    assert abs(sl.value("i", basis, given="annuity_due(0) = 1.56") - 0.25) < 1e-14


@pytest.mark.parametrize(
    "text, given, message",
    [
        ("a", ["a*b = 0"], "b may be 0"),
        ("a", ["a*b = c", "c = 0", "b = 0"], "open"),
        ("G", ["G*annuity_due(40) = 16*G", ANNUITIES[0]], "open"),
        ("y", ["y*(y - 1)/y = -1"], "cannot hold"),
        ("y", ["max(y, 3) = 3"], "a whole range"),
        (
            "insurance_variance(x)",
            ["insurance(x) = 0.3", "insurance(x, moment=2) = 0.05"],
            "negative",
        ),
        ("reserve(40, 10)", ANNUITIES[:1], r"open: give annuity_due\(50\) too"),
        (
            "premium(40)",
            [*ANNUITIES, "insurance(40) = 0.5"],
            r"= 16 and insurance\(40\) = 1/2 contra",
        ),
        ("annuity_due(41)", ["annuity_due(40) = 25", "death(40, 1) = 0.01"], "= 25 cannot hold"),
    ],
)
def test_what_is_missing_or_clashes_is_named(text, given, message):
    with pytest.raises(sl.InputError, match=message):
        sl.value(text, FIVE, given=given)


def test_every_root_is_reported():
    given = ["insurance_variance(x) = 0.02", "insurance(x, moment=2) = 0.3*A", "insurance(x) = A"]
    rows = sl.value_grid("A", given=given).rows
    assert [Fraction(row.value) for row in rows] == [Fraction(1, 10), Fraction(1, 5)]


def test_a_worked_solution():
    derived = sl.derive("premium(x)", given="insurance(x) = A")
    assert derived.status == "proved" and (derived.result - sl.read("d*A/(1 - A)")).cancel() == 0


def test_a_formula_is_held_against_the_givens():
    assert sl.check("reserve(40, 10) = 1/8", given=ANNUITIES).verdict == "proved"
    assert sl.check("reserve(40, 10) = 1/7", given=ANNUITIES).verdict == "refuted"


def module(cli, tmp_path, *arguments):
    assert cli("derive", *arguments, "-o", tmp_path / "formula.py").code == 0
    return runpy.run_path(str(tmp_path / "formula.py"))


def test_a_module_gives_the_value_and_keeps_the_conditions(cli, tmp_path):
    value = module(cli, tmp_path, "annuity_continuous(x)", "--law", "makeham")["value"]
    a, b, c = 0.00022, 2.7e-6, 1.124

    def paid(t):
        return 1.05**-t * mpmath.exp(-a * t - b * c**65 * (c**t - 1) / mpmath.log(c))

    assert abs(value(x=65, A=a, B=b, c=c, i=0.05) - mpmath.quad(paid, [0, 20, 40, 70])) < 1e-11
    with pytest.raises(ValueError, match="c > 1"):
        value(x=65, A=a, B=b, c=0.5, i=0.05)


def test_names_that_mean_something_in_python_stay_names(cli, tmp_path):
    made = module(cli, tmp_path, "survival(x, lambda)*print + mp", "--law", "mu = exec")
    given = {"x": 1, "lambda": 2, "print": 3, "mp": 4, "exec": 0.5}
    assert abs(made["value"](**given) - (3 / mpmath.e + 4)) < 1e-14


def test_a_divisor_that_cancels_between_the_sides_may_still_be_zero():
    assert not sl.check("x = y", given=["a*x = b", "a*y = b"]).confirmed
    assert sl.check("x = b/a", given=["a*x = b"]).confirmed
