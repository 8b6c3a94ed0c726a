"""Equivalent tables, Thiele's equation and sensitivities, against fractions and mpmath."""

from fractions import Fraction

import mpmath
import pytest
import sympy as sp

import symbolic_life as sl

t, x, k, A, B, c = sp.symbols("t x k A B c")
KERSSEBOOM = sl.read_life_table("kersseboom")
FIVE = sl.Basis(KERSSEBOOM, "5%")
V = Fraction(20, 21)
MAKEHAM = sl.Basis(sl.Makeham(A="0.00022", B="2.7e-6", c="1.124"), "5%")


def policy(table, age, term=None, v=V, claim=V, last_sum=1):
    """The net premium and all reserves, by recursion. `claim` discounts a death benefit."""
    ages = range(age, age + term if term else table.end_age)
    values = [(Fraction(1), Fraction(0))]
    for y in reversed(ages):
        q, (benefit, annuity) = table.q(y), values[0]
        benefit = claim * q + v * (1 - q) * benefit
        values.insert(0, (benefit * (last_sum if y == ages[-1] else 1), 1 + v * (1 - q) * annuity))
    premium = values[0][0] / values[0][1]
    return premium, [benefit - premium * annuity for benefit, annuity in values[:-1]]


@pytest.mark.parametrize("constant", ["0.1274", "-0.05"])
def test_all_reserves_but_the_last_are_exactly_equal(constant):
    second = sl.equivalent_table(FIVE, constant, age=20)
    assert second.q(40) != KERSSEBOOM.q(40)
    for age in (20, 65):
        own, other = policy(KERSSEBOOM, age)[1], policy(second, age)[1]
        assert own[:-1] == other[:-1]
        assert own[-1] != other[-1]


@pytest.mark.parametrize("term", [None, 20])
def test_a_last_payment_makes_all_reserves_equal(term):
    change = Fraction(1, 500)
    second = sl.equivalent_table(
        FIVE, premium_change=change, age=50, term=term, method="last_payment"
    )
    premium, reserves = policy(KERSSEBOOM, 50, term)
    assert policy(second, 50, term, last_sum=1 + change / V) == (premium + change, reserves)


@pytest.mark.parametrize("term", [None, 10])
def test_claims_at_mid_year(term):
    half, change = Fraction(50, 51), Fraction(1, 10_000)
    basis, terms = sl.Basis(KERSSEBOOM, "4.04%"), {"v": half**2, "claim": half}
    second = sl.equivalent_table(basis, premium_change=change, age=70, term=term, method="mid_year")
    premium, reserves = policy(KERSSEBOOM, 70, term, **terms)
    last_sum = 1 if term else 1 + change / half
    assert policy(second, 70, term, last_sum=last_sum, **terms) == (premium + change, reserves)
    assert not second.notes


def test_stopping_earlier_allows_a_larger_constant():
    assert 1 not in sl.equivalent_range(FIVE, age=40)
    second = sl.equivalent_table(FIVE, 1, age=40, until=85)
    assert policy(second, 40)[1][:46] == policy(KERSSEBOOM, 40)[1][:46]
    assert second.q(86) == KERSSEBOOM.q(86)


@pytest.mark.parametrize("method", ["annuities", "last_payment", "mid_year"])
@pytest.mark.parametrize("interest", ["4.04%", "-3.96%"])
def test_the_range_is_exactly_where_the_table_exists(method, interest):
    basis = sl.Basis(sl.LifeTable([100, 90, 70, 40, 10]), interest)
    options, hair = {"method": method, "term": 4}, sp.Rational(1, 10**30)
    allowed = sl.equivalent_range(basis, **options)
    for end in (allowed.inf, allowed.sup):
        for constant in (end - hair, end, end + hair):
            if constant in allowed:
                assert sl.equivalent_table(basis, constant, **options).end_age == 5
            else:
                with pytest.raises(sl.InputError, match="k must lie between"):
                    sl.equivalent_table(basis, constant, **options)


def test_the_range_of_a_short_table():
    # ä = 1 + 4/5 p must become (7/5)/(1 + k), with 0 < p <= 1.
    allowed = sl.equivalent_range(sl.Basis(sl.LifeTable([2, 1]), "25%"))
    assert allowed == sp.Interval.Ropen(sp.Rational(-2, 9), sp.Rational(2, 5))


def test_a_law_is_tabulated_and_says_so():
    second = sl.equivalent_table(MAKEHAM, "0.05", age=60, term=10)
    assert "50 digits" in second.notes[0]
    own, other = (sl.value(sl.reserve(60, 4, 10), b, 40) for b in (MAKEHAM, sl.Basis(second, "5%")))
    assert abs(own - other) < 1e-39


@pytest.mark.parametrize(
    ("basis", "options", "message"),
    [
        (FIVE, {"k": 1, "premium_change": 1}, "either"),
        (FIVE, {"k": k}, "number for k"),
        (FIVE, {"k": 0, "age": 96}, "nobody reaches"),
        (FIVE, {"k": 0, "age": 30.5}, "whole number"),
        (FIVE, {"k": 0, "term": 1}, "one year"),
        (FIVE, {"k": 0, "until": 95}, "94 at most"),
        (FIVE, {"k": 0, "method": "other"}, "method is one of"),
        (sl.Basis(KERSSEBOOM), {"k": 0}, "number for i"),
        (sl.Basis(KERSSEBOOM, 0), {"k": 0, "term": 5, "method": "mid_year"}, "no sum is at risk"),
        (sl.Basis(sl.LifeTable.from_q([0.1, 0.2]), 0), {"k": 0, "term": 5}, "stops at age 2"),
        (MAKEHAM, {"k": 0}, "no last age"),
        (KERSSEBOOM, {"k": 0}, "needs a Basis"),
    ],
)
def test_refusals(basis, options, message):
    with pytest.raises(sl.InputError, match=message):
        sl.equivalent_table(basis, **options)


def annuity(survivors, age, delta, end=130):
    def payment(y):
        return mpmath.exp(-delta * (y - age)) * survivors(y)

    return mpmath.quad(payment, mpmath.linspace(age, end, 6)) / survivors(age)


def test_gompertz_has_a_partner_in_continuous_time():
    basis = sl.Basis(sl.Gompertz(B="1e-4", c="1.1"), "5%")
    partner = sl.equivalent_law(basis, "0.1")
    second = sp.lambdify(x, partner.formula(x), "mpmath")
    delta, age = mpmath.log(1.05), 70

    def first(y):
        return mpmath.exp(-1e-4 * 1.1**y / mpmath.log(1.1))

    assert annuity(first, age, delta) / annuity(second, age, delta) == pytest.approx(1.1, rel=1e-10)
    force = sl.value(sl.equivalent_force(age, "0.1"), basis)
    assert -mpmath.diff(second, age, h=1e-4) / second(age) == pytest.approx(force, rel=1e-7)
    with pytest.raises(sl.InputError, match="not shown"):
        sl.equivalent_law(basis, "-0.5")


def test_de_moivres_partner_without_interest():
    partner = sl.equivalent_law(sl.Basis(sl.WrittenLaw("l", 1 - x / 100), 0), "1/2")
    assert sl.value(sl.survival(0, 50), sl.Basis(partner)) == 0.25


def test_reserves_solve_thieles_equation_by_integration():
    contract = sl.ContinuousPolicy(
        40, 20, death_benefit=1 + t / 10, maturity_benefit=2, premium="0.05"
    )
    delta = mpmath.log(1.05)

    def growth(time, reserve):
        force = 0.00022 + 2.7e-6 * mpmath.mpf(1.124) ** (40 + time)
        return delta * reserve + 0.05 - force * (1 + time / 10 - reserve)

    forward = mpmath.odefun(growth, 0, 0)(7)
    backward = mpmath.odefun(lambda left, reserve: -growth(20 - left, reserve), 0, 2)(13)
    assert sl.value(contract.retrospective_reserve(7), MAKEHAM) == pytest.approx(forward, rel=1e-11)
    assert sl.value(contract.prospective_reserve(7), MAKEHAM) == pytest.approx(backward, rel=1e-11)
    saved = growth(7, backward) - delta * backward
    assert sl.value(contract.savings_premium(7), MAKEHAM) == pytest.approx(saved, rel=1e-11)
    equation = contract.thiele_equation(t**2)
    assert sl.value(equation.rhs, MAKEHAM, at={t: 7}) == pytest.approx(growth(7, 49), rel=1e-11)


def test_the_net_premium_makes_both_reserves_agree():
    contract = sl.ContinuousPolicy(80, death_benefit=1 + t)
    ahead, behind = contract.prospective_reserve(5), contract.retrospective_reserve(5)
    assert abs(sl.value(ahead, FIVE) - sl.value(behind, FIVE)) < 1e-18
    with pytest.raises(sl.InputError, match="not within"):
        sl.ContinuousPolicy(40, 10).prospective_reserve(11)
    with pytest.raises(sl.InputError, match="needs a term"):
        sl.ContinuousPolicy(40, maturity_benefit=1)


@pytest.mark.parametrize("parameter", ["A", "B", "c", "i"])
def test_a_reserve_moves_as_its_difference_quotient(parameter):
    with mpmath.workdps(40):
        given = {"A": "0.00022", "B": "2.7e-6", "c": "1.124", "i": "0.05"}
        given = {name: mpmath.mpf(number) for name, number in given.items()}

        def reserve(moved):
            A, B, c, i = (given | {parameter: moved}).values()
            column = [
                mpmath.exp(-A * y - B * c**y / mpmath.log(c)) / (1 + i) ** y for y in range(50, 70)
            ]
            return 1 - sum(column[8:]) / column[8] / (sum(column) / column[0])

        slope = sl.value(sl.sensitivity(sl.reserve(50, 8, 20), parameter, MAKEHAM), MAKEHAM, 25)
        assert abs(slope / mpmath.diff(reserve, given[parameter]) - 1) < 1e-24


def test_sensitivity_of_a_table_and_of_a_law_given_by_its_survivors():
    table = sl.Basis(sl.LifeTable([4, 2, 1]), "100%")  # ä = 1 + v/2 + v²/4
    assert sl.value(sl.sensitivity(sl.annuity_due(0), "v", table), table) == 0.75
    a = sp.Symbol("a")
    law = sl.Basis(sl.WrittenLaw("l", (1 - x / 100) ** a), 0)  # the expectation is 100/(1 + a)
    slope = sl.sensitivity(sl.curtate_expectation(98), a, law)  # and this is 2^-a
    assert sl.value(slope, law, at={a: 2}) == pytest.approx(-mpmath.log(2) / 4)
    with pytest.raises(sl.InputError, match="no parameter"):
        sl.sensitivity(sl.annuity_due(0), "B", table)
    with pytest.raises(sl.InputError, match="end of life"):
        sl.sensitivity(sl.annuity_due(0), a, sl.Basis(sl.WrittenLaw("l", 1 - x / a)))


@pytest.mark.parametrize("relation", [sl.ageing_relation, sl.scaling_relation])
def test_relations_for_a_law_of_quiquet(relation):
    law = sl.Quiquet(A="0.001", B="2e-5", H="3e-7", c="1.1")
    sides = [sl.value(side, sl.Basis(law, "4%")) for side in relation(law, 60).args]
    assert abs(sides[0] / sides[1] - 1) < 1e-18
    with pytest.raises(sl.InputError, match="give each constant"):
        relation(sl.WrittenLaw("mu", (B + x) * 2**x))
