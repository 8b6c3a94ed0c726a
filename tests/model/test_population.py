"""The median life, stable populations and the smoothness check, against fractions and mpmath."""

import pickle
from fractions import Fraction

import mpmath
import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

import symbolic_life as sl

KERSSEBOOM = sl.read_life_table("kersseboom")
TABLE = sl.Basis(KERSSEBOOM)
MAKEHAM = sl.Makeham(A="0.00022", B="2.7e-6", c="1.124")


@pytest.fixture(autouse=True)
def precise():
    with mpmath.workdps(45):
        yield


def makeham_l(age):
    a, b, c = map(mpmath.mpf, ("0.00022", "2.7e-6", "1.124"))
    return mpmath.exp(-a * age - b * (c**age - 1) / mpmath.log(c))


def agrees(expression, basis, expected):
    return abs(sl.value(expression, basis, 30) / expected - 1) < 1e-28


def real(fraction):
    return mpmath.mpf(fraction.numerator) / fraction.denominator


@pytest.mark.parametrize("age", [0, 1, 20, 52, 90, 95])
def test_median_on_a_table_is_where_the_line_crosses_the_half(age):
    l, half = KERSSEBOOM.l, KERSSEBOOM.l(age) / 2
    last = max(k for k in KERSSEBOOM.ages if l(k) > half)
    expected = last + (l(last) - half) / (l(last) - l(last + 1)) - age
    assert agrees(sl.median_life(age), TABLE, real(expected))


def test_median_is_the_start_of_a_stretch_without_deaths():
    table = sl.Basis(sl.LifeTable([90, 80, 70, 45, 45, 45, 45, 45, 10]))
    assert sl.value(sl.median_life(0), table) == 3


def test_median_needs_an_open_table_only_as_far_as_the_half():
    table = sl.Basis(sl.LifeTable([100, 90, 80, 70, 60, 55, 45], closed=False))
    assert sl.value(sl.median_life(0), table) == 5.5
    with pytest.raises(sl.EvaluationError, match="past age 6"):
        sl.value(sl.median_life(3), table)


def test_median_under_a_law_and_for_joint_lives():
    def left(age, t):
        return makeham_l(age + t) / makeham_l(age)

    single = mpmath.findroot(lambda t: left(65, t) - 0.5, 20)
    both = mpmath.findroot(lambda t: left(65, t) * left(60, t) - 0.5, 20)
    assert agrees(sl.median_life(65), sl.Basis(MAKEHAM), single)
    assert agrees(sl.median_life(sl.joint(65, 60)), sl.Basis(MAKEHAM), both)


@pytest.mark.parametrize(
    ("law", "median"),
    [
        ("gompertz", "log(1 + log(2)*log(c)/(B*c^x))/log(c)"),
        ("mu = m", "log(2)/m"),
        ("l = 1 - x/w", "(w - x)/2"),
    ],
)
def test_median_in_closed_form(cli, law, median):
    assert (
        cli("check", f"median_life(x) = {median}", "--law", law, "--json").json["verdict"]
        == "proved"
    )


def test_half_survive_the_median_where_a_parameter_is_tiny():
    basis = sl.Basis(sl.Weibull(k="1e-12", p="11/2"))
    assert agrees(sl.survival(40, sl.median_life(40)), basis, 0.5)


def test_median_takes_the_root_within_life():
    expected = 100 * (1 - mpmath.sqrt(0.5))
    assert agrees(sl.median_life(0), sl.Basis(sl.read_law("l = (x/100 - 1)^2")), expected)


def test_no_median_where_most_never_die():
    with pytest.raises(sl.EvaluationError, match="never reached"):
        sl.value(sl.median_life(0), sl.Basis(sl.read_law("mu = 0.01*exp(-x/10)")))


def test_stable_population_on_a_table_is_exact():
    n, l = Fraction(101, 100), KERSSEBOOM.l
    town = sl.StablePopulation(KERSSEBOOM, "1.01", births=500)
    living = [500 * l(age) / n**age for age in range(97)]
    assert town.living(30) == living[30]
    assert town.living() == sum(living)
    assert town.deaths(30) == living[30] - n * living[31]
    assert town.deaths() == (1 - n) * sum(living) + n * 500
    assert agrees(sl.stable_share(0, 30, "1.01"), TABLE, real(living[30] / sum(living)))


@pytest.mark.parametrize("growth", ["0.97", "1", "1.025"])
def test_a_rational_growth_is_recovered_exactly(growth):
    town = sl.StablePopulation(KERSSEBOOM, growth, births=500)
    assert sl.StablePopulation.from_living(KERSSEBOOM, town.living(), 500) == town
    assert sl.StablePopulation.from_burials(KERSSEBOOM, 500, town.deaths()) == town


def test_growth_under_a_law():
    l = [makeham_l(age) for age in range(160)]

    def size(n):
        return mpmath.polyval(l[::-1], 1 / n)

    town = sl.StablePopulation.from_living(MAKEHAM, 40000, 1000)
    assert agrees(town.growth, None, mpmath.findroot(lambda n: size(n) - 40, 1.02))
    assert agrees(town.living(), None, 40000)
    town = sl.StablePopulation.from_burials(MAKEHAM, 1000, 1500)
    expected = mpmath.findroot(lambda n: (1 - n) * size(n) + n - 1.5, (0.995, 0.996))
    assert agrees(town.growth, None, expected)


def test_growth_where_the_series_diverges_below_it():
    # Under a constant force the size is n/(n - p).
    basis = sl.Basis(sl.read_law("mu = 1/2"))
    assert agrees(sl.growth_from_size(0, 4), basis, mpmath.exp(-0.5) * 4 / 3)


def test_symbolic_population():
    n = sp.Symbol("n")
    town = sl.StablePopulation(sl.LifeTable([4, 2, 1]), n, "N")
    assert sl.value(town.living(), at={"n": 2, "N": 16}) == 16 + 4 + 1
    assert pickle.loads(pickle.dumps(town)) == town


@settings(max_examples=15, deadline=None, derandomize=True)
@given(
    st.lists(st.integers(0, 50), min_size=1, max_size=7),
    st.fractions(Fraction(1, 2), 2, max_denominator=50),
    st.integers(0, 20),
)
def test_round_trip_from_table_to_deaths_to_table(drops, growth, first_age):
    column = [1 + sum(drops[k:]) for k in range(len(drops) + 1)]
    table = sl.LifeTable([Fraction(l, column[0]) for l in column], first_age)
    town = sl.StablePopulation(table, growth, births=730)
    deaths = town.deaths_by_age()
    assert sl.life_table_from_deaths(deaths, births=730, living=town.living()) == table
    assert sl.life_table_from_deaths(deaths, growth=growth) == table


def test_round_trip_on_kersseboom():
    town = sl.StablePopulation(KERSSEBOOM, "1.02", births=1000)
    table = sl.life_table_from_deaths(town.deaths_by_age(), births=1000, living=town.living())
    assert table.column == KERSSEBOOM.column


def test_deaths_that_fall_short_leave_the_table_open():
    table = sl.life_table_from_deaths([20, 10], births=100, growth=2)
    assert table.column == (1, Fraction(4, 5), Fraction(3, 5)) and not table.is_closed


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: sl.StablePopulation(KERSSEBOOM, 0), "positive"),
        (lambda: sl.StablePopulation("kersseboom", 1), "law or a life table"),
        (lambda: sl.StablePopulation(KERSSEBOOM, 1).living("2.5"), "whole ages"),
        (lambda: sl.StablePopulation(MAKEHAM, 1).deaths_by_age(), "no last age"),
        (lambda: sl.StablePopulation.from_living(KERSSEBOOM, 90, 100), "outnumber"),
        (lambda: sl.StablePopulation.from_burials(KERSSEBOOM, 1000, 196), "so few burials"),
        (lambda: sl.life_table_from_deaths([5, 5]), "births and living, or else growth"),
        (lambda: sl.life_table_from_deaths([60, 50], births=100, growth=1), "by age 2"),
        (lambda: sl.life_table_from_deaths({0: 1, 2: 1}, growth=1), "age 1 are missing"),
        (lambda: sl.life_table_from_deaths([1, -1], growth=1), "age 1"),
        (lambda: sl.life_table_from_deaths([], growth=1), "no deaths"),
        (lambda: sl.irregular_entries(MAKEHAM), "life table"),
        (lambda: sl.value("stable_size(0, -1)", TABLE), "growth"),
        (lambda: sl.value("growth_from_size(0, 1/2)", TABLE), "never reached"),
    ],
)
def test_refusals(call, cause):
    with pytest.raises(sl.SymbolicLifeError, match=cause):
        call()


def test_irregular_entries_of_kersseboom():
    found = sl.irregular_entries(KERSSEBOOM)
    assert [entry.age for entry in found] == [5, 19]
    neighbours = [(k, sp.Rational(KERSSEBOOM.l(k))) for k in (17, 18, 20, 21)]
    assert (found[1].survivors, found[1].expected) == (
        sp.Rational("0.592"),
        sp.interpolate(neighbours, 19),
    )


@pytest.mark.parametrize("slips", [{}, {40: 9}, {3: -7, 62: 30, 90: -90}, {50: 6, 57: -6}])
def test_slips_in_a_rounded_table_are_found_and_nothing_else(slips):
    column = [int(mpmath.nint(100000 * makeham_l(k))) + slips.get(k, 0) for k in range(111)]
    assert [entry.age for entry in sl.irregular_entries(sl.LifeTable(column))] == list(slips)


def test_a_short_table_has_nothing_to_judge():
    assert sl.irregular_entries(sl.LifeTable([9, 5, 1])) == []
