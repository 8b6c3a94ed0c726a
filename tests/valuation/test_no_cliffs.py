"""Requests beside the headline ones, each against mpmath or exact fractions."""

from fractions import Fraction
from functools import reduce

import mpmath
import pytest
from mpmath import erfc, exp, log, mpf, pi, quad, si, sin, sqrt

import symbolic_life as sl
from symbolic_life.algebra.normal import normal
from symbolic_life.algebra.work import ALGEBRA, at_most
from symbolic_life.errors import DivergenceError, InputError, PrecisionError

MAKEHAM = sl.Basis(sl.read_law("makeham(A=0.00022, B=2.7e-6, c=1.124)"), "5%")
COLUMN = [1000, 930, 870, 640, 500, 310, 200, 90, 20, 0]
TABLE = sl.Basis(sl.LifeTable(COLUMN), "5%")
CARRIERE = (
    "l = 0.02*exp(-(x/2)^0.4) + 0.03*(1 - exp(-(x/25)^(-4))) + 0.95*exp(exp(-8) - exp((x - 80)/10))"
)


@pytest.fixture(autouse=True)
def forty_digits():
    with mpmath.workdps(40):
        yield


def value(text, law, interest="5%", digits=30):
    return sl.value(text, sl.Basis(sl.read_law(law), interest), digits)


def agrees(found, expected, digits=28):
    return abs(mpf(found) / expected - 1) < mpf(10) ** -digits


def discount(t):
    return mpf("1.05") ** -t


def makeham(x, t):
    c = mpf("1.124")
    return exp(-mpf("0.00022") * t - mpf("2.7e-6") * c**x * (c**t - 1) / log(c))


def on_table(x, t):
    def l(age):
        year = min(int(age), len(COLUMN) - 1)
        return COLUMN[year] + (age - year) * ([*COLUMN, 0][year + 1] - COLUMN[year])

    return l(mpf(x) + t) / l(mpf(x))


def test_many_digits_come_from_the_derived_closed_form():
    with at_most(20_000), mpmath.workdps(320):  # quadrature would need far more work
        found = value("annuity_continuous(65)", "kannisto(a=0.00002, b=0.11)", digits=300)
        b, size = mpf("0.11"), mpf("0.00002") * exp(65 * mpf("0.11"))
        order = (1 + log(mpf("1.05"))) / b
        closed = (1 + 1 / size) ** (1 / b) * mpmath.hyp2f1(1 / b, order, order + 1, -1 / size)
        assert agrees(found, closed / (b * order), 299)


def test_a_closed_form_gives_way_where_it_has_no_value():
    basis = sl.Basis(sl.read_law("de_moivre(omega=100)"))
    over = {"i": ["0", "0.05"], "x": ["40"]}
    first, second = sl.value_grid("annuity_continuous(x)", basis, 210, over=over).rows
    assert first.value.rstrip("0") in ("3", "30.")
    assert agrees(second.value, quad(lambda t: discount(t) * (1 - t / 60), [0, 60]))
    with pytest.raises(sl.SymbolicLifeError, match="beyond"):
        sl.value("annuity_continuous(101)", basis.changed(interest="5%"), 210)


def test_a_grid_by_the_series_of_one_order():
    rows = sl.value_grid("annuity_continuous(x)", MAKEHAM, 30, over={"x": range(0, 121, 10)}).rows
    for row in rows[2::2]:
        x = int(row.at[0])
        cuts = mpmath.linspace(0, 140 - x, 6)
        assert agrees(row.value, quad(lambda t, x=x: discount(t) * makeham(x, t), cuts), 25)


@pytest.mark.parametrize(
    ("text", "either", "times"),
    [
        ("annuity_due(last(x, y))", True, range(0, 120, 12)),
        ("annuity_due(last(x, y), m=12)", True, range(120)),
        ("annuity_immediate(joint(x, y), n=4, defer=1, m=12)", False, range(13, 61)),
    ],
)
def test_grids_of_annuities_on_two_lives(text, either, times):
    for row in sl.value_grid(text, TABLE, 30, over={"x": range(6), "y": range(2, 8)}).rows:
        x, y = map(int, row.at)

        def alive(t, x=x, y=y):
            p, q = on_table(x, t), on_table(y, t)
            return p + q - p * q if either else p * q

        paid = sum(discount(mpf(k) / 12) * alive(mpf(k) / 12) for k in times)
        assert agrees(row.value, paid / (12 if "m=" in text else 1))


def test_a_grid_of_continuous_insurances_on_a_last_survivor():
    grid = sl.value_grid(
        "insurance_continuous(last(x, y))", TABLE, 30, over={"x": range(6), "y": range(6)}
    )
    for row in grid.rows[::7] + grid.rows[4::12]:
        x, y = map(int, row.at)

        def paid(t, x=x, y=y):
            return discount(t) * (1 - (1 - on_table(x, t)) * (1 - on_table(y, t)))

        assert agrees(
            row.value, 1 - log(mpf("1.05")) * quad(paid, range(10), method="gauss-legendre")
        )


def test_the_last_of_thirty_lives():
    ages = range(60, 90)
    status = f"last({', '.join(map(str, ages))})"

    def alive(t):
        return 1 - reduce(lambda none, x: none * (1 - makeham(x, t)), ages, 1)

    annuity = sum(discount(t) * alive(t) for t in range(80))
    assert agrees(sl.value(f"annuity_due({status})", MAKEHAM, 30), annuity)
    assert agrees(sl.value(f"insurance({status})", MAKEHAM, 30), 1 - annuity / 21)


def test_the_density_of_the_last_of_several():
    """Of six uniform lifetimes on 0 to 1, the greatest has the mean 6/7."""
    basis = sl.Basis(sl.read_law("de_moivre(omega=1)"), 0)
    assert agrees(sl.value("mean(lifetime(last(0, 0, 0, 0, 0, 0)))", basis, 30), mpf(6) / 7)
    assert agrees(sl.value("dies_first(last(0, 0, 0, 0, 0, 0), 0)", basis, 30), mpf(1) / 7)


def test_a_recursion_far_up_the_ages():
    with ALGEBRA.at_most(2000):
        true = sl.check("annuity_due(x + 99) = 1 + v*survival(x + 99, 1)*annuity_due(x + 100)")
    false = "annuity_due(x + 99) = 1 + v*survival(x + 98, 1)*annuity_due(x + 100)"
    assert (true.verdict, sl.check(false, repairs=False).verdict) == ("proved", "refuted")


LOGNORMAL = "l = erfc((log(x) - 2)/(0.5*sqrt(2)))/2"


@pytest.mark.parametrize(
    ("text", "law", "expected"),
    [
        ("expectation(0)", LOGNORMAL, lambda: exp(mpf("2.125"))),
        ("expectation(0)", "l = 1 - (1 + erf((log(x) - 4)/sqrt(2)))/2", lambda: exp(mpf("4.5"))),
        ("expectation(0)", "l = 1 - exp(-(x/25)^(-4))", lambda: 25 * mpmath.gamma(mpf(3) / 4)),
        ("survival(0, 0) + survivors(0)", "l = 7 - 7*exp(-1/x)", lambda: 8),
        (
            "annuity_due(0)",
            LOGNORMAL,
            lambda: 1 + sum(discount(t) * erfc((log(t) - 2) * sqrt(2)) / 2 for t in range(1, 900)),
        ),
        (
            "curtate_expectation(0)",
            LOGNORMAL,
            lambda: mpmath.fsum(erfc((log(t) - 2) * sqrt(2)) / 2 for t in range(1, 3500)),
        ),
        # 1 - exp(-a/t^4) is a series in 1/t^4, whose terms sum to values of the zeta function.
        (
            "curtate_expectation(0)",
            "l = 1 - exp(-16/x^4)",
            lambda: (
                -sum(
                    mpf(-16) ** k / mpmath.factorial(k) * mpmath.zeta(4 * k) for k in range(1, 120)
                )
            ),
        ),
    ],
)
def test_a_lifetime_whose_formula_has_only_a_limit_at_birth(text, law, expected):
    assert agrees(value(text, law), expected())


def test_carrieres_mixture():
    infant, accident = mpf("0.02") * 2 * mpmath.gamma("3.5"), mpf("0.75") * mpmath.gamma("0.75")
    senescent = mpf("9.5") * exp(exp(-8)) * mpmath.e1(exp(-8))
    assert agrees(value("expectation(0)", CARRIERE), infant + accident + senescent)


def test_a_force_with_a_plateau():
    c, level = mpf("1.11"), mpf("0.00002") * mpf("1.11") ** 60
    turn = log(mpf("0.7") / level) / log(c)

    def paid(t):
        return discount(t) * exp(-level * (c**t - 1) / log(c))

    expected = quad(paid, [0, 20, turn]) + paid(turn) / (mpf("0.7") + log(mpf("1.05")))
    assert agrees(value("annuity_continuous(60)", "mu = min(0.7, 0.00002*1.11^x)"), expected)


def test_a_force_with_seasons():
    """Each year is worth the one before, times the same factor."""

    def paid(t):
        return discount(t) * exp(-(t + sin(pi * t) ** 2 / (2 * pi)) / 5)

    found = value("annuity_continuous(40)", "mu = 0.2*(1 + 0.5*sin(2*pi*x))")
    assert agrees(found, quad(paid, [0, 0.5, 1]) / (1 - paid(1)))


def test_seasons_on_a_rising_force():
    def force(t):
        return mpf("0.5") * 2**t * (1 + mpf("0.15") * mpmath.cos(2 * pi * t))

    years = [quad(force, [k, k + 0.5, k + 1], method="gauss-legendre") for k in range(9)]
    expected = sum(discount(t) * exp(-sum(years[:t])) for t in range(10))
    assert agrees(value("annuity_due(0)", "mu = 0.5*2^x*(1 + 0.15*cos(2*pi*x))"), expected)


def test_a_force_with_no_integral_in_closed_form():
    years = [
        quad(lambda x: log(2 + x) * sqrt(1 + x**2) / 10, [k, k + 1], method="gauss-legendre")
        for k in range(25)
    ]
    expected = sum(discount(t) * exp(-sum(years[:t])) for t in range(26))
    assert agrees(value("annuity_due(0)", "mu = log(2 + x)*sqrt(1 + x^2)/10"), expected)


def test_gompertz_with_c_close_to_1():
    c = 1 + mpf(10) ** -9
    expected = quad(
        lambda t: discount(t) * exp(-(c**30) * mpmath.expm1(t * log(c)) / log(c) / 100),
        [0, 50, 200, 600, 1500],
    )
    assert agrees(value("annuity_continuous(30)", "gompertz(B=0.01, c=1.000000001)"), expected)


def test_a_force_that_dies_away():
    assert agrees(value("insurance(0)", "mu = 0.1*exp(-0.05*x)", 0), 1 - exp(-2))
    with pytest.raises(DivergenceError):
        value("curtate_expectation(0)", "mu = 0.1*exp(-0.05*x)")


def test_what_is_beyond_reach_is_refused_with_its_reason(monkeypatch):
    monkeypatch.setattr("symbolic_life.valuation.evaluator._WORK_OF_A_FORCE", 3000)
    with pytest.raises(PrecisionError, match="no integral in closed form"):
        value("annuity_continuous(40)", "mu = 0.0001*exp(0.08*x + 0.1*sin(2*pi*x))")


def test_an_oversized_grid_is_refused_before_it_is_built(monkeypatch):
    monkeypatch.setattr("symbolic_life.valuation.values.numbers_of", None)
    with pytest.raises(InputError, match="1,000,000,000,000 rows"):
        sl.value_grid("x + y", over={"x": "1..1000000", "y": range(10**6)})


def test_monthly_values_at_no_interest_stay_exact():
    grid = sl.value_grid(
        "annuity_due(x, m=12)", TABLE.changed(interest=0), over={"x": range(9)}, exact=True
    )
    assert Fraction(grid.rows[0].value) == Fraction(sum(COLUMN), 1000) - Fraction(11, 24)


def test_very_many_payments_a_year():
    """By Woolhouse's formula, whose next term is of the order of 1/m^4."""
    m, force = mpf(10) ** 9, mpf("0.00022") + mpf("2.7e-6") * mpf("1.124") ** 40 + log(mpf("1.05"))
    continuous = quad(lambda t: discount(t) * makeham(40, t), mpmath.linspace(0, 100, 6))
    found = sl.value("annuity_due(40, m=10^9)", MAKEHAM, 30)
    assert agrees(found, continuous + 1 / (2 * m) + force / (12 * m**2))


def test_poles_that_cancel_between_terms_are_no_divergence():
    found = sl.value("integral((1 - exp(-t^2))/t^2, t, 0, oo)", sl.Basis(), 30)
    assert agrees(found, sqrt(pi))
    with pytest.raises(DivergenceError):
        sl.value("integral(exp(-t) + 1/(1 + t), t, 0, oo)", sl.Basis())


def test_a_law_that_is_zero_over_zero_at_birth():
    frail = "l = (exp(-0.01*x) - exp(-0.05*x))/(0.04*x)"
    assert agrees(value("expectation(0)", frail), 25 * log(5))  # Frullani's integral
    assert agrees(value("survival(0, 50)", "l = (1 - exp(-x/50))/(x/50)"), 1 - exp(-1))
    assert agrees(value("survival(0, 20)", "l = x/(exp(x/20) - 1)"), 1 / (exp(1) - 1))
    assert agrees(value("survival(0, 100)", "l = lowergamma(2, 100/x)"), 1 - 2 * exp(-1))


def test_a_force_that_levels_off_low():
    size = mpf("0.005") * exp(mpf("6.5"))
    alive = lambda t: ((1 + size) / (1 + size * exp(t / 10))) ** mpf("0.2")  # noqa: E731
    expected = quad(alive, [0, 10, 50, 200, 1000, 5000])
    assert agrees(value("expectation(65)", "beard(a=0.0001, b=0.1, k=50)"), expected)


def test_a_force_with_a_floor_and_a_cap():
    growth, start, end = log(mpf("1.1")), log(50) / log(mpf("1.1")), log(25000) / log(mpf("1.1"))
    hazard = start / 1000 + mpf("0.499") / growth + (110 - end) / 2
    assert agrees(value("survival(0, 110)", "mu = max(0.001, min(0.5, 2e-5*1.1^x))"), exp(-hazard))


def test_an_insurance_on_the_last_of_many_lives():
    ages = [0, 1, 2, 3, 4, 5, 6, 1, 2, 3, 4, 5]
    dead = lambda t: mpmath.fprod(1 - on_table(x, t) for x in ages)  # noqa: E731
    expected = discount(9) + log(mpf("1.05")) * quad(lambda t: discount(t) * dead(t), range(10))
    with at_most(20_000):
        found = sl.value(f"insurance_continuous(last{tuple(ages)})", TABLE, 30)
    assert agrees(found, expected)


def test_a_derivation_leads_with_the_general_case():
    law = sl.read_law("l = 1 - exp(-(a/x)^b)")
    result = sl.derive("survival(x, t)", sl.Basis(law)).result
    at = {symbol: {"a": 6, "b": 1, "x": 2, "t": 1}[symbol.name] for symbol in result.free_symbols}
    assert agrees(result.subs(at).evalf(35), (1 - exp(-2)) / (1 - exp(-3)))


def test_mpmath_is_not_held_up_by_the_noise_in_a_sums_tail():
    from symbolic_life.numeric.mpmath_engine import estimate

    deaths = sl.read("sum(exp(3*(0.96^t - 1)) - exp(3*(0.96^(t + 1) - 1)), t, 0, oo)")
    assert agrees(estimate(deaths, {}, 64, work=20_000), 1 - exp(-3), 12)


def test_a_minimum_beside_a_constant_sum_is_read():
    first = "sqrt(abs(sum(t/(1 + t)^3, t, 0, oo) + integral(k, u, 0, t + 2)))"
    second = "sum(cases(log(1 + (k + 1/2)^2), u > 1.8, 9)/2^k, k, 1, oo)"
    found = sl.value(f"min({first}, {second})", sl.Basis(), 20, at={"k": 1, "t": 0, "u": 0})
    assert agrees(found, sqrt(mpmath.zeta(2) - mpmath.zeta(3) + 2), 18)


def test_a_domain_with_no_point_ends_the_cutting_of_a_sum():
    a, n = sl.read("a"), sl.read("n")
    nowhere = sl.Domain().given(a > 0, a < 1, n >= 0, integers=[a, n])
    assert normal(sl.read("sum(max(k, min(n, -a)), k, 1, n)"), nowhere).has(n)


@pytest.mark.parametrize(
    ("law", "small", "power"),
    [
        ("l = 1 - (1 - exp(-(x/70)^3))^2.5", lambda x: -exp(-((x / 70) ** 3)), "2.5"),
        ("l = 1 - (1 + (x/70)^(-5))^(-1.5)", lambda x: (x / 70) ** -5, "-1.5"),
    ],
    ids=["exponentiated Weibull", "Dagum"],
)
def test_a_distribution_function_that_is_a_power(law, small, power):
    def alive(x):
        return -mpmath.expm1(mpf(power) * mpmath.log1p(small(mpf(x))))

    lived = quad(alive, [30, 50, 70, 100, 130, 200, 1000, mpmath.inf])
    assert agrees(value("expectation(30)", law), lived / alive(30))


def test_the_force_at_birth_is_its_limit():
    """Under a frailty that is uniform from 0 to 1/10, the newborn have its mean."""
    frailty, inverse_weibull = "l = (1 - exp(-x/10))/(x/10)", "l = 1 - exp(-(x/25)^(-4))"
    assert agrees(value("force(0)", frailty), mpf(1) / 20)
    assert sl.check("force(x) > 0", sl.Basis(sl.read_law(inverse_weibull))).verdict == "refuted"
    assert agrees(value("force(0)", "l = 1 - sqrt(1 - exp(-(x/30)^2))"), mpf(1) / 30)


def test_a_force_at_birth_that_is_not_found_proves_nothing():
    """It is 0 under this log-logistic law if a is above 1."""
    basis = sl.Basis(sl.read_law("l = 1 - 1/(1 + (x/b)^(-a))"))
    assert not sl.check("force(x) > 0", basis).confirmed
    with pytest.raises(sl.SymbolicLifeError, match="only a limit"):
        sl.value("force(0)", basis, at={"a": 2, "b": 50})
    with pytest.raises(sl.SymbolicLifeError, match="only a limit"):
        sl.value("force(0)", sl.Basis(sl.read_law("l = tanh(30/x)")), engine="mpmath")


def test_moments_of_lifetimes_that_have_only_a_limit_at_birth():
    lognormal = "l = erfc((log(x) - 2)/(0.5*sqrt(2)))/2"
    assert agrees(value("variance(lifetime(0))", lognormal), exp(4.25) * mpmath.expm1(0.25))
    assert agrees(value("expectation(0)", "l = 1 - 1/(1 + (x/50)^(-2))"), 25 * pi)


def test_an_integrand_whose_pole_cancels():
    assert agrees(sl.value("integral(sin(t - 2)/(t - 2), t, 0, 5)", digits=30), si(2) + si(3))
    alive = quad(lambda t: discount(t) * -mpmath.expm1(-t / 10) * 10 / t, [0, 10, 100, 1000, 5000])
    found = value("insurance_continuous(0)", "l = (1 - exp(-x/10))/(x/10)")
    assert agrees(found, 1 - log(mpf("1.05")) * alive)
    with pytest.raises(sl.SymbolicLifeError):
        sl.value("integral(sin(t)/t^2, t, 0, 1)")
    with pytest.raises(DivergenceError):
        sl.value("integral(1/(t - 100)^2, t, 0, oo)")


def test_a_factor_with_a_long_decimal():
    shift = mpf("0.1234567891")
    found = sl.value("integral(sin(t)/(t*(t + 0.1234567891)), t, 0, 1)", digits=30)
    assert agrees(found, quad(lambda t: mpmath.sinc(t) / (t + shift), [0, 1]))


def test_an_integrand_with_no_value_at_the_very_middle():
    found = sl.value("integral(t/(exp(t) - 1), t, -1, 1)", digits=30)
    assert agrees(found, quad(lambda t: t / mpmath.expm1(t), [-1, 0, 1]))


def test_the_variable_of_a_limit_needs_no_value():
    assert agrees(sl.value("limit((1 + 1/t)^t, t, oo)", digits=30), exp(1))
