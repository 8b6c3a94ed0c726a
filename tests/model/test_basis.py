"""A basis gives its letters their values, but only after any derivative by them is taken."""

import pickle

import mpmath
import pytest
import sympy as sp

import symbolic_life as sl

x = sp.Symbol("x")
SULT = sl.Basis(sl.Makeham(A="0.00022", B="2.7e-6", c="1.124"), "5%")


def annuity(B="2.7e-6", v=None):
    A, B, c = mpmath.mpf("0.00022"), mpmath.mpf(B), mpmath.mpf("1.124")
    v = 1 / mpmath.mpf("1.05") if v is None else v
    return mpmath.fsum(
        v**t * mpmath.exp(-A * t - B * c**60 * (c**t - 1) / mpmath.log(c)) for t in range(10)
    )


@pytest.mark.parametrize(
    ("letter", "function", "at"),
    [
        ("B", lambda B: annuity(B=B), lambda: mpmath.mpf("2.7e-6")),
        ("v", lambda v: annuity(v=v), lambda: 1 / mpmath.mpf("1.05")),
        ("i", lambda i: annuity(v=1 / (1 + i)), lambda: mpmath.mpf("0.05")),
        ("delta", lambda delta: annuity(v=mpmath.exp(-delta)), lambda: mpmath.log("1.05")),
    ],
)
def test_a_derivative_by_a_letter_of_the_basis(letter, function, at):
    found = sl.value(f"diff(annuity_due(60, n=10), {letter})", SULT, digits=25)
    with mpmath.workdps(40):
        assert mpmath.almosteq(found, mpmath.diff(function, at()), 1e-22)


def test_derivatives_by_interest_with_no_basis():
    assert sl.check("diff(annuity_continuous(x), delta) = 0").verdict == "refuted"
    assert sl.check("diff(v^n, i) = -n*v^(n + 1)").verdict == "proved"
    assert sl.check("diff(v^n, delta) = -n*v^n").verdict == "proved"


def test_a_derivative_at_a_moving_end_of_life():
    basis = sl.Basis(sl.read_law("l = 100 - x"), "5%")
    found = sl.value("diff(insurance_continuous(x), x)", basis, digits=25, at={x: 40})
    with mpmath.workdps(40):
        force = mpmath.log("1.05")
        expected = mpmath.diff(lambda x: -mpmath.expm1(-force * (100 - x)) / force / (100 - x), 40)
        assert mpmath.almosteq(found, expected, 1e-22)
    with pytest.raises(sl.EvaluationError, match="jumps"):
        sl.value("diff(insurance_continuous(last(x, 30)), x)", basis, at={x: 40})


def test_yearly_survivals_multiply():
    formula = "survival(x, n) = product(survival(x + k, 1), k, 0, n - 1)"
    assert sl.check(formula).verdict == "proved"
    assert sl.check(formula.replace("n - 1", "n")).verdict == "refuted"


@pytest.mark.parametrize(
    "thing",
    [
        sl.annuity_due(sl.last(x, sl.joint(50, sl.life(60, sl.Gompertz()))), n=10, m=12),
        sl.WrittenLaw("l", 1 - x / 100),
        sl.LifeTable([10, 6, 1], first_age=40, fractional="balducci"),
        SULT,
    ],
    ids=lambda thing: type(thing).__name__,
)
def test_pickling(thing):
    assert pickle.loads(pickle.dumps(thing)) == thing


def test_quantities_are_sympy_expressions():
    assert sl.annuity_due(x, n=10).subs(x, 65) == sl.annuity_due(65, n=10)
    assert sp.latex(sl.annuity_due(x)) == r"\ddot{a}_{x}"
    assert (x * sl.insurance(60)).diff(x) == sl.insurance(60)


def test_a_float_means_its_shortest_decimal():
    assert sl.Basis(sl.Gompertz(B=2.7e-6, c=1.124), 0.05) == sl.Basis(
        sl.Gompertz(B="27/10000000", c="281/250"), "5%"
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"interest": "5%", "delta": "0.04"}, "not both"),
        ({"interest": -1}, "above -100%"),
        ({"mortality": "gompertz"}, "a law or a life table"),
        ({"interest": "__import__('os')"}, "expected a number"),
    ],
)
def test_a_bad_basis_is_refused(arguments, message):
    with pytest.raises(sl.InputError, match=message):
        sl.Basis(**arguments)


def test_a_formula_is_tried_at_negative_interest_where_that_is_allowed():
    assert sl.check("sum(v^k, k, 0, oo) = 1/d", assume="i > -1", repairs=False).verdict == "refuted"
    assert sl.check("sum(v^k, k, 0, oo) = 1/d").verdict == "proved"
