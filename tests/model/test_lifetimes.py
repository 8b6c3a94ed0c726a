"""Functions of random lifetimes, against exact fractions and quadrature."""

from fractions import Fraction

import mpmath
import pytest
import sympy as sp

import symbolic_life as sl

ALIVE = [100, 90, 60, 20, 0]
SMALL = sl.Basis(sl.LifeTable(ALIVE), "5%")
GOMPERTZ = sl.Basis(sl.Gompertz(B="0.0003", c="1.07"), "5%")
V = Fraction(20, 21)
DEATHS = [Fraction(a - b, 100) for a, b in zip(ALIVE, ALIVE[1:], strict=False)]


def over_years(function):
    return sum(chance * function(k) for k, chance in enumerate(DEATHS))


def loss(k):
    """Of an insurance of 1 with expenses of 1/10 at the start, bought by 3/10 a year."""
    return V ** (k + 1) + Fraction(1, 10) - Fraction(3, 10) * sum(V**j for j in range(k + 1))


LOSS = "present_value(insurance(0)) + 1/10 - 3/10*present_value(annuity_due(0))"


@pytest.mark.parametrize(
    "text, expected",
    [
        (f"mean({LOSS})", over_years(loss)),
        (f"variance({LOSS})", over_years(lambda k: loss(k) ** 2) - over_years(loss) ** 2),
        (f"probability({LOSS} > 0)", over_years(lambda k: loss(k) > 0)),
        ("mean(min(curtate_lifetime(0), 2)^3)", over_years(lambda k: min(k, 2) ** 3)),
        ("mean(lifetime(0)^2)", over_years(lambda k: k * k + k + Fraction(1, 3))),
        ("mean(curtate_lifetime(0), given=lifetime(0) > 2)", Fraction(7, 3)),
        ("probability(1/2 < lifetime(0) <= 3/2)", Fraction(1, 5)),
        # Both outlive the year, or the first does, or neither and the second dies sooner.
        ("mean(cases(1, min(lifetime(0), 1) >= min(lifetime(1), 1), 0))", Fraction(11, 12)),
        ("quantile(curtate_lifetime(0), 0.4)", 1),
        ("quantile(curtate_lifetime(0), 0.41)", 2),
        ("quantile(-curtate_lifetime(0), 0.3)", -2),
        ("quantile(lifetime(0), 0.5)", Fraction(9, 4)),
        ("quantile(present_value(insurance(0)), 0.5)", V**3),
        ("probability(curtate_lifetime(0) <= quantile(curtate_lifetime(0), 1/2))", Fraction(4, 5)),
    ],
)
def test_on_a_small_table(text, expected):
    assert abs(sl.value(text, SMALL, 20) - mpmath.mpmathify(Fraction(expected))) < 1e-14


@pytest.mark.parametrize(
    "text, expected",
    [("probability(lifetime(0)^2 > 9)", "0.2"), ("mean(ceiling(lifetime(0)))", "2.7")],
)
def test_under_a_constant_force_the_last_lives_end_just_after_the_last_age(text, expected):
    basis = sl.Basis(sl.LifeTable(ALIVE, fractional="constant"))
    assert abs(sl.value(text, basis) - float(expected)) < 1e-14


def by_quadrature(function, *cuts):
    b, c = mpmath.mpf("0.0003"), mpmath.mpf("1.07")

    def density(t):
        return b * c ** (60 + t) * mpmath.exp(-b * c**60 * (c**t - 1) / mpmath.log(c))

    return mpmath.quad(lambda t: function(t) * density(t), [0, *cuts, 50, 80, 130])


@pytest.mark.parametrize("engine", ["arb", "mpmath"])
@pytest.mark.parametrize(
    "text, function",
    [
        ("mean(lifetime(60)^2*v^lifetime(60))", lambda t: t**2 / 1.05**t),
        ("mean(max(lifetime(60) - 10, 0))", lambda t: max(t - 10, 0)),
        (r"$E[\bar a_{\overline{T_{60}}|}]$", lambda t: (1 - 1.05**-t) / mpmath.log(1.05)),
        ("probability(v^lifetime(60) > v^10)", lambda t: t < 10),
    ],
)
def test_under_a_law(text, function, engine):
    assert abs(sl.value(text, GOMPERTZ, engine=engine) / by_quadrature(function, 10) - 1) < 1e-11


def test_a_mean_that_does_not_exist_is_refused():
    with pytest.raises(sl.EvaluationError, match="mean in it does not exist"):
        sl.value("mean(lifetime(10)^2)", sl.Basis(sl.read_law("l = (1 + x)^-2")))


@pytest.mark.parametrize(
    "text, message",
    [
        ("lifetime(40)", "is random"),
        ("mean(lifetime(x)*lifetime(x + t))", "one life at two ages"),
        ("variance(present_value(first_death_insurance(1, 1)))", "equal ages"),
        ("quantile(lifetime(40), 1)", "between 0 and 1"),
        ("$F_{40}^{-1}(0.5)$", "inverse function"),
        ("$E[T_a]$", "an age, or the number of a life"),
        ("limit(t*log(t), t, 0, side=-1)", "no value"),
        ("limit(force(x), x, 200)", "no value"),
    ],
)
def test_refusals(text, message):
    with pytest.raises(sl.SymbolicLifeError, match=message):
        sl.value(text, sl.Basis(sl.DeMoivre(omega=100), "5%"))


def test_a_select_lifetime_is_not_the_column_of_years_to_be_lived():
    assert sl.value("$E[T_{[40]}]$", sl.Basis(sl.DeMoivre(omega=100))) == 30


@pytest.mark.parametrize(
    "text",
    [
        "mean(v^lifetime(x))",
        "variance(min(curtate_lifetime(x), n))",
        "probability(lifetime(x) <= t, given=lifetime(x) > u)",
        "covariance(lifetime(joint(x, y)), lifetime(last(x, y)))",
        "quantile(lifetime(x), p)",
        "limit(death(x, h)/h, h, 0, side=1)",
        "death(x, t, cause=1) + force(x, cause=2)",
        "survival(alone(x, cause=1), t)",
    ],
)
def test_what_is_printed_reads_back(text):
    expression = sl.read(text)
    assert sl.read(sl.plain(expression)) == sl.read(f"${sl.latex(expression)}$") == expression


def test_a_case_stays_inside_the_sum_whose_index_decides_it():
    j, k = sp.symbols("j k")
    inner = sp.Sum(sp.Piecewise((1, j < k), (0, True)), (j, 0, 3))
    assert not sp.Sum(inner, (k, 0, 2)).free_symbols
    assert not sp.Sum(1 + inner, (k, 0, 2)).has(sp.Sum(1, (j, 0, 3)))
    assert sl.value("sum(1 + sum(cases(1, j < k, 0), j, 0, 3), k, 0, 2)") == 6
    assert sl.value("sum(sum(cases(1, j < k, 0), j, 0, 3), k, 0, 2)") == 3


def test_the_force_as_a_limit_under_the_normal_law():
    found = sl.value("limit(death(42, h)/h, h, 0)", sl.Basis(sl.read_law("lexis(M=76, sigma=12)")))
    assert abs(found * mpmath.ncdf(-42, -76, 12) / mpmath.npdf(42, 76, 12) - 1) < 1e-13
