"""Reference values against brute force in fractions and mpmath."""

import itertools
import math
from decimal import ROUND_HALF_UP, Context, Decimal
from fractions import Fraction as F

import flint
import mpmath
import pytest
import sympy as sp
from mpmath import mpf

import symbolic_life as sl

LAW = "makeham(A=0.00022, B=2.7e-6, c=1.124)"
STANDARD = ("--law", LAW, "--interest", "5%")
SULT = sl.Basis(sl.read_law(LAW), "5%")
GOMPERTZ = sl.Gompertz(B="2.7e-6", c="1.124")
TENS = sl.LifeTable(range(100, -1, -10))
COLUMN = [1000, 930, 900, 810, 640, 400, 130, 0]


@pytest.fixture(autouse=True)
def working_precision():
    with mpmath.workdps(40):
        yield


def close(ours, theirs, digits=25):
    return abs(ours - theirs) <= abs(theirs) * mpf(10) ** -digits


def real(fraction):
    return mpf(F(fraction).numerator) / F(fraction).denominator


def makeham(x, t, A="0.00022"):
    c = mpf("1.124")
    return mpmath.exp(
        -mpf(A) * t - mpf("2.7e-6") * c**x * mpmath.expm1(t * mpmath.log(c)) / mpmath.log(c)
    )


def rounded(number, digits):
    exact = Decimal(mpmath.nstr(number, digits + 12))
    return Context(digits, ROUND_HALF_UP).plus(exact)


# Society of Actuaries, Standard Ultimate Life Table; Dickson, Hardy and Waters.
PUBLISHED = {
    "death(x, 1)": ("0.000250", "0.000527", "0.003398"),
    "annuity_due(x)": ("19.9664", "18.4578", "14.9041"),
    "insurance(x)": ("0.04922", "0.12106", "0.29028"),
    "insurance(x, moment=2)": ("0.00580", "0.02347", "0.10834"),
    "annuity_due(x, n=10)": ("8.0991", "8.0863", "7.9555"),
    "endowment(x, 20)": ("0.37829", "0.38126"),
    "pure_endowment(x, 10)": ("0.61224", "0.60920"),
}


@pytest.mark.parametrize("text", PUBLISHED)
def test_the_standard_ultimate_table(text):
    rows = sl.value_grid(text, SULT, over={"x": "20..60"}).rows[::20]
    for row, printed in zip(rows, map(Decimal, PUBLISHED[text]), strict=False):
        assert Decimal(row.value).quantize(printed) == printed


def test_a_value_carries_its_digits_and_leaves_the_precisions_alone():
    before = flint.ctx.prec
    with mpmath.workdps(15):
        number = sl.value(sl.annuity_continuous(65), SULT, digits=40)
        assert (mpmath.mp.dps, flint.ctx.prec) == (15, before)
        assert mpmath.nstr(number, 40) == "13.04525730255796161187994360948297245037"


def test_ten_thousand_digits(cli):
    """Under μ = e^x at no interest, the expectation at birth is e·E1(1), Gompertz's constant."""
    text = cli("value", "expectation(0)", "--law", "mu = exp(x)", "--digits", 10_000).out.split()[0]
    terms, a, b = 3300, 0, 1
    for k in range(terms, 0, -1):  # E1(1) + γ = 1 - 1/(2·2!) + 1/(3·3!) - ...
        a, b = b - a * k, b * k * k
    with mpmath.workdps(10_020):
        assert len(text) == 10_002
        expected = mpmath.e * (mpf(a) / b - mpmath.euler)
        assert abs(mpf(int(Decimal(text[2:]))) - expected * 10**10_000) <= 0.5


def survivors(age, fractional):
    year = int(mpmath.floor(age))
    part = age - year
    start, end = (mpf(COLUMN[k]) if k < len(COLUMN) else 0 for k in (year, year + 1))
    if fractional == "udd" or part == 0 or end == 0:
        return start + part * (end - start) if fractional == "udd" or part == 0 else 0
    if fractional == "constant":
        return start * (end / start) ** part
    return 1 / ((1 - part) / start + part / end)


STATUSES = {
    "1.5": lambda p, t: p(1.5, t),
    "joint(1, 2.25)": lambda p, t: p(1, t) * p(2.25, t),
    "last(0.5, 5)": lambda p, t: 1 - (1 - p(0.5, t)) * (1 - p(5, t)),
    "joint(2, last(1, 5))": lambda p, t: p(2, t) * (1 - (1 - p(1, t)) * (1 - p(5, t))),
    "last(4, joint(1, 2))": lambda p, t: 1 - (1 - p(4, t)) * (1 - p(1, t) * p(2, t)),
}


def alive_on_table(status, fractional):
    def single(x, t):
        return survivors(mpf(x) + t, fractional) / survivors(mpf(x), fractional)

    return lambda t: STATUSES[status](single, t)


def table_basis(fractional, interest="4%"):
    return sl.Basis(sl.LifeTable(COLUMN), interest, fractional=fractional)


@pytest.mark.parametrize("fractional", ["udd", "constant", "balducci"])
@pytest.mark.parametrize("status", STATUSES)
def test_payments_at_fractional_ages_terms_and_deferments(status, fractional):
    alive, v = alive_on_table(status, fractional), 1 / mpf("1.04")
    for n, defer in [(F(19, 8), F(3, 4)), (F(40), F(5, 2)), (F(3), F(0))]:

        def ours(name, more=""):
            text = f"{name}({status}, n={n}, defer={defer}{more})"  # noqa: B023
            return sl.value(text, table_basis(fractional), 26)

        quarters = [F(k, 4) for k in range(200)]
        pay = {t: v ** real(defer + t) * alive(real(defer + t)) / 4 for t in quarters if t <= n}
        assert close(ours("annuity_due", ", m=4"), sum(p for t, p in pay.items() if t < n))
        assert close(ours("annuity_immediate", ", m=4"), sum(p for t, p in pay.items() if t > 0))
        deaths = (
            (alive(real(defer + k)) - alive(real(defer + min(k + 1, n))), real(defer + k + 1))
            for k in range(math.ceil(n))
        )
        assert close(ours("insurance", ", moment=2"), sum(q * v ** (2 * t) for q, t in deaths))


@pytest.mark.parametrize("fractional", ["udd", "constant", "balducci"])
@pytest.mark.parametrize("status", STATUSES)
def test_continuous_benefits_on_a_table(status, fractional):
    alive, force = alive_on_table(status, fractional), mpmath.log(mpf("1.04"))
    breaks = [mpf(k) / 4 for k in range(3, 29)]
    annuity = mpmath.quad(
        lambda t: mpmath.exp(-force * t) * alive(t), breaks, method="gauss-legendre", maxdegree=3
    )
    insurance = mpmath.exp(-force * 0.75) * alive(mpf(0.75)) - force * annuity
    basis = table_basis(fractional)
    assert close(sl.value(f"annuity_continuous({status}, n=30, defer=0.75)", basis), annuity, 19)
    assert close(sl.value(f"insurance_continuous({status}, defer=0.75)", basis), insurance, 19)


@pytest.mark.parametrize(
    ("t", "n"), [(2, 4), (1.25, 4), (3.5, 4), (2.25, 2.5), (2, 3.5), (2.5, None)]
)
def test_a_reserve_is_the_expected_future_loss(t, n):
    v, term = 1 / mpf("1.04"), n or 20

    def benefits_and_premiums(now):
        def alive(time):
            return survivors(1 + mpf(time), "udd") / survivors(1 + mpf(now), "udd")

        years = range(int(now), math.ceil(term))
        claims = sum(
            (alive(max(k, now)) - alive(min(k + 1, term))) * v ** (k + 1 - now) for k in years
        )
        premiums = sum(alive(k) * v ** (k - now) for k in years if k >= now)
        return claims + alive(term) * v ** (term - now), premiums

    (cost, income), (claims, premiums) = benefits_and_premiums(0), benefits_and_premiums(t)
    reserve = sl.value(sl.reserve(1, t, n), table_basis("udd"), 30)
    assert close(reserve, claims - cost / income * premiums)


def test_the_end_of_a_table_in_exact_fractions():
    basis = sl.Basis(TENS, 0)
    assert sl.exact_value(sl.annuity_due(8, m=2), basis) == F(5, 4)
    assert {
        row.value for row in sl.value_grid("insurance(x)", basis, over={"x": range(10)}).rows
    } == {"1"}
    assert sl.exact_value(sl.annuity_due(3, defer=20), basis) == 0
    assert sl.exact_value(sl.expectation(sl.last(0, 9)), basis) == 5 + F(1, 60)
    expected = sum(F(20, 21) ** t * F(7 - t, 7) for t in range(7))
    assert sl.exact_value("annuity_due(x)", sl.Basis(TENS, "5%"), at={"x": 3}) == expected


def test_a_last_survivor_outlives_the_other_table():
    status = sl.last(sl.life(8, TENS), 90)
    expected = mpmath.fsum(
        mpf("1.05") ** -t * (1 - min(mpf(t) / 2, 1) * (1 - makeham(90, t))) for t in range(50)
    )
    assert close(sl.value(sl.annuity_due(status), SULT, 30), expected)


@pytest.mark.parametrize(
    ("x", "n", "rate", "A"),
    [
        ("65", None, "0", "0.00022"),
        ("65.5", "7.25", "-0.03", "0.00022"),
        ("150", None, "0.05", "0.00022"),
        ("65", "1e-9", "0.05", "0.00022"),
        ("65", "1e-60", "0.05", "0.00022"),
        ("30", None, "0", "0"),  # the gamma function's order is 0,
        ("30", None, "0.124", "0"),  # and here -1
        ("115", "3", "0.124", "0"),
    ],
)
def test_continuous_annuities_under_makeham(x, n, rate, A):
    end = mpf(n or max(135 - mpf(x), 1))
    breaks = [0, 0.02, 0.1, 0.3, 1] if x == "150" else mpmath.linspace(0, 1, 9)
    expected = end * mpmath.quad(
        lambda s: (1 + mpf(rate)) ** (-s * end) * makeham(mpf(x), s * end, A), breaks
    )
    basis = sl.Basis(sl.Makeham(A=A, B="2.7e-6", c="1.124"), rate)
    assert close(sl.value(sl.annuity_continuous(x, n), basis, 30), expected)


def test_tiny_values_keep_their_digits():
    assert close(sl.value(sl.survival(150, 10), SULT, 30), makeham(150, 10))
    force = mpf("0.00022") + mpf("2.7e-6") * mpf("1.124") ** 65
    assert close(sl.value(sl.death(65, "1e-200"), SULT, 30), force * mpf("1e-200"))
    assert (
        sl.value(sl.annuity_due(65, n=0), SULT) == sl.value(sl.annuity_continuous(65, 0), SULT) == 0
    )


@pytest.mark.parametrize("count", [2, 3, 4, 6])
def test_the_order_of_deaths(count):
    ages = [50, 30, 62, 45, 70, 41][:count]
    forces = [F("1.124") ** age for age in ages]
    expected = math.prod(force / sum(forces[k:]) for k, force in enumerate(forces))
    assert close(sl.value(sl.order(*ages), GOMPERTZ, 26), real(expected))
    assert close(
        sl.value(sl.order(*[2] * count), sl.LifeTable(COLUMN), 26), 1 / mpmath.factorial(count)
    )


def test_sums_that_converge_slowly():
    pareto = sl.read_law("l = (2 + x)^(-3/2)")
    expected = mpmath.zeta(1.5, 8) * mpf(7) ** 1.5
    assert close(sl.value(sl.curtate_expectation(5), pareto, 35), expected, 35)
    geometric = sl.value(sl.curtate_expectation(0), sl.read_law("mu = 1e-7"), 30)
    assert close(geometric, 1 / mpmath.expm1(mpf("1e-7")))


@pytest.mark.parametrize(
    ("text", "digits", "expected"),
    [
        ("reserve(40, 0)", 20, "0"),
        ("insurance(40) + d*annuity_due(40) - 1", 20, "0"),
        ("insurance(40, i=0)/8", 2, "0.13"),
        ("dies_first(40, 40)/2", 1, "0.3"),
        ("-1/8", 2, "-0.13"),
        ("1 - exp(-100)", 5, "1.0000"),
        ("1 - exp(-9)", 4, "0.9999"),
        ("10^30/3", 3, "3.33e+29"),
    ],
)
def test_zeros_ties_and_carries(text, digits, expected):
    assert sl.value_grid(text, SULT, digits).rows[0].value == expected


@pytest.mark.parametrize(
    "text",
    [
        "annuity_due(x, m=4, defer=1.5)",
        "annuity_immediate(joint(x, x + 0.5), n=4)",
        "insurance(x, n=5, defer=1, moment=2)",
        "insurance_continuous(x) + expectation(x, n=4)",
        "reserve(x, 0.25) + premium(x, 5) + curtate_expectation(x)",
        "annuity_due(last(x, x + 0.5))",
    ],
)
@pytest.mark.parametrize("basis", [SULT, table_basis("udd", "-2%")], ids=["law", "table"])
def test_a_column_by_recurrence_is_the_values_one_by_one(text, basis):
    rows = sl.value_grid(text, basis, 25, over={"x": range(7)}).rows
    for x in (0, 6):
        alone = sl.value_grid(sl.read(text).subs(sp.Symbol("x"), x), basis, 25)
        assert Decimal(rows[x].value) == Decimal(alone.rows[0].value)


def test_a_select_table_has_no_recurrence_in_the_age():
    select = {age: [F(1, 100)] for age in range(7)}
    basis = sl.Basis(sl.LifeTable(range(100, -1, -10), select=select), 0)
    rows = sl.value_grid("annuity_due(x)", basis, over={"x": range(7)}, exact=True).rows
    assert [F(row.value) for row in rows] == [1 + F(99, 100) * F(10 - x, 2) for x in range(7)]


def test_a_grid_over_the_basis(cli):
    run = cli(
        "value",
        "annuity_due(x, n=2)",
        *STANDARD,
        "--for",
        "x=60,70",
        "--for",
        "delta=0..0.1 step 0.05",
        "--for",
        "A=0,0.01",
        "--json",
    )
    points = list(itertools.product(["60", "70"], ["0", "0.05", "0.1"], ["0", "0.01"]))
    assert [tuple(row["at"].values()) for row in run.json["rows"]] == points
    for (x, delta, A), row in zip(points, run.json["rows"], strict=True):
        expected = 1 + mpmath.exp(-mpf(delta)) * makeham(int(x), 1, A)
        assert (Decimal(row["value"]), row["certified"]) == (rounded(expected, 20), False)
    assert "5%" not in run.json["basis"] and "0.00022" not in run.json["basis"]


def test_certified_is_reported_when_asked(cli):
    assert cli("value", "premium(40)", *STANDARD, "--certify", "--json").json["rows"][0][
        "certified"
    ]


def test_symbols_may_carry_assumptions():
    x, rate = sp.Symbol("x", positive=True), sp.Symbol("i", positive=True)
    number = sl.value((1 + rate) * sl.pure_endowment(x, 1), SULT, 30, at={x: 65})
    assert close(number, makeham(65, 1))
    with pytest.raises(sl.InputError, match="assumptions"):
        sl.value(sp.sqrt(x**2), at={"x": -1})


def test_the_notes_of_a_table_are_recorded():
    grid = sl.value_grid("expectation(0)", sl.LifeTable([10, 5]))
    assert "closed at age 1" in grid.as_data()["notes"][0]


@pytest.mark.parametrize(
    ("text", "basis", "reason"),
    [
        ("annuity_due(10)", sl.Basis(TENS, 0), "beyond the end of life"),
        ("annuity_due(12, n=0)", sl.Basis(TENS, 0), "beyond the end of life"),
        ("annuity_due(9.5)", sl.Basis(TENS, 0, fractional="constant"), "beyond the end of life"),
        ("survival(3, 200)", sl.LifeTable([10, 5], 20), "before the table"),
        ("annuity_due(0)", sl.Basis(sl.LifeTable.from_q([0.1, 0.2]), 0), "clos"),
        ("annuity_due(0)", sl.Basis(sl.read_law("mu = 0.01"), "-2%"), "diverges"),
        ("insurance(0)", sl.Basis(sl.read_law("mu = 0.01"), "-2%"), "diverges"),
        ("annuity_continuous(0)", sl.Basis(sl.read_law("mu = 0.01"), delta="-0.01"), "diverges"),
        ("curtate_expectation(0)", sl.read_law("l = 1/(1 + x)"), "diverges"),
        ("expectation(0)", sl.read_law("l = 1/(1 + x)"), "diverges"),
        ("equivalent_age(last(30, 40))", GOMPERTZ, "last survivor"),
        ("sin(1)^2 + cos(1)^2 - 1", None, "cannot be told from 0"),
    ],
)
def test_a_value_that_cannot_be_had_is_refused_with_the_reason(text, basis, reason):
    with pytest.raises(sl.EvaluationError, match=reason):
        sl.value(text, basis)


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        (["annuity_due(x)"], "x has no value"),
        (["annuity_due(x)", "--for", "x=-1..1"], "at x = -1"),
        (["annuity_due(40, m=m)", "--for", "m=1,1.5"], "whole number of times"),
        (["reserve(40, t, n=2)", "--for", "t=1..3"], "at t = 3"),
        (["annuity_due(40)", "--for", "i=-1"], "above -100%"),
        (["annuity_due(40)", "--for", "c=0.9"], "c > 1"),
        (["annuity_due(40)", "--for", "n=10"], "has no n"),
        (["x", "--for", "x=1..3", "--assume", "x < 3"], "does not hold"),
        (["x", "--for", "x"], "is written as"),
        (["annuity_due(40)", "--exact"], "no exact fraction"),
        (["1", "--digits", "10001"], "10,000"),
        (["x*y", "--for", "x=1..2000", "--for", "y=1..2000"], "limited"),
        (["x", "--for", "x=1..10^12"], "limited"),
        (["insurance(40, m=10^9, growth=1.01)"], "2,000,000 terms"),
        (["sum(1/t, t, 1, 10^12)"], "2,000,000 terms"),
        (["sum(sum(1/(s + t), s, 1, 10^6), t, 1, 10^6)"], "limited"),
        (["10^10^10^10"], "too large"),
    ],
)
def test_bad_input_and_the_limits(cli, arguments, reason):
    run = cli("value", *arguments, *STANDARD)
    assert (run.code, run.out) == (2, "")
    assert reason in run.err


def test_survival_for_ever_under_a_force_that_dies_away():
    assert close(sl.value("survival(0, oo)", sl.read_law("mu = exp(-x)"), 30), 1 / mpmath.e)
    assert sl.value("survival(0, oo)", sl.read_law("mu = 0.01")) == 0


def test_an_infinite_sum_of_annuities():
    expected = mpmath.fsum((t + 1) * mpf("1.05") ** -t * makeham(100, t) for t in range(40))
    text = "sum(pure_endowment(100, t)*annuity_due(100 + t), t, 0, oo)"
    assert close(sl.value(text, SULT, 25), expected)


@pytest.mark.parametrize(
    ("law", "age"),
    [("l = (1 - x/105)^(1/5)", 40), ("l = 1 - x/105", 40), ("mu = 0.02 + 0.02/sqrt(x)", 0)],
)
def test_ordered_deaths_where_the_force_is_infinite_at_an_end(law, age):
    chance = sl.value(sl.order(*[age] * 5), sl.read_law(law), 12)
    assert close(chance, mpf(1) / 120, 12)


def test_a_reserve_in_a_grid_keeps_the_age_at_selection():
    select = {age: [F(1, 100), F(1, 50)] for age in range(7)}
    basis = sl.Basis(sl.LifeTable(range(100, -1, -10), select=select), 0)
    rows = sl.value_grid("reserve(x, 1)", basis, over={"x": range(7)}, exact=True).rows
    later = [1 + F(49, 50) * F(9 - x, 2) for x in range(7)]
    assert [F(row.value) for row in rows] == [1 - a / (1 + F(99, 100) * a) for a in later]
