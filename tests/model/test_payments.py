"""Timing, frequency, amounts, selection, several mortalities and varying interest, combined."""

import json
from fractions import Fraction as F

import mpmath
import pytest
import sympy as sp
from typer.testing import CliRunner

import symbolic_life as sl
from symbolic_life.cli import app
from symbolic_life.model.quantities import NOTATIONS, QUANTITIES

L = [100, 90, 70, 40, 15, 0]
TABLE = sl.LifeTable(L, 60)
V = F(4, 5)
SELECT = "x,q[x],q[x]+1,qx+2\n60,0.05,0.09,0.2\n61,0.06,0.11,0.3\n62,0.08,0.15,0.45\n"
SELECT += "63,0.1,0.2,0.7\n64,0.2,0.4,1\n"
x, y, t, n = sp.symbols("x y t n")


def alive(time, age=60):
    """Survival on the table, with deaths uniform within each year."""

    def l(at):
        year = int(at)
        return 0 if year >= 5 else L[year] + (at - year) * (L[year + 1] - L[year])

    return l(age - 60 + time) / F(L[age - 60])


def annuity(m=1, years=5, age=60, amount=lambda k: 1, v=V):
    times = (F(k, m) for k in range(m * years))
    return sum(amount(int(s)) * number(v) ** number(s) * number(alive(s, age)) for s in times) / m


def insurance(m=1, years=5, age=60, amount=lambda k: 1):
    times = [F(k, m) for k in range(m * years)]
    dying = [number(alive(s, age) - alive(s + F(1, m), age)) for s in times]
    worth = [amount(int(s)) * number(V) ** number(s + F(1, m)) for s in times]
    return mpmath.fdot(dying, worth)


def at_death(amount, years=5):
    def year(k):
        return mpmath.quad(lambda s: amount(k, s) * number(V) ** s, [k, k + 1])

    return sum(year(k) * (L[k] - L[k + 1]) / 100 for k in range(years))


def number(fraction):
    return mpmath.mpf(fraction.numerator) / fraction.denominator


def limited_reserve():
    premium = insurance() / annuity(12, 3)
    return insurance(age=61) - premium * annuity(12, 2, 61)


COMBINED = {
    "insurance(60, m=12)": lambda: insurance(12),
    "$A^{(4)}_{60}$": lambda: insurance(4),
    "endowment(60, 2, m=4)": lambda: insurance(4, 2) + number(V**2 * alive(2)),
    "premium(60, m=12, pay=3)": lambda: insurance() / annuity(12, 3),
    "${}_3P^{(12)}_{60}$": lambda: insurance() / annuity(12, 3),
    "reserve(60, 1, m=12, pay=3)": limited_reserve,
    "${}^3_1V^{(12)}_{60}$": limited_reserve,
    "reserve(60, 4, pay=3)": lambda: insurance(age=64),
    "premium(60, 2, benefit=insurance)": lambda: insurance(years=2) / annuity(years=2),
    r"$(I\bar A)_{60}$": lambda: at_death(lambda k, s: k + 1),
    r"$(\bar I\bar A)_{60}$": lambda: at_death(lambda k, s: s),
    r"$(D\bar A)^1_{60:\angl 3}$": lambda: at_death(lambda k, s: 3 - k, 3),
    r"$(I\ddot a)^{(4)}_{60}$": lambda: annuity(4, amount=lambda k: k + 1),
    "annuity_due(60, m=2, growth=2)": lambda: annuity(2, amount=lambda k: 2**k),
    "insurance(60, m=2, growth=3)": lambda: insurance(2, amount=lambda k: 3**k),
    "first_death_insurance(60, 60)*2 - insurance(joint(60, 60)) + 1": lambda: 1,
    "first_death_insurance(60, 61) + second_death_insurance(60, 61)": insurance,
    "${}_2d_{61}$": lambda: 50,
}


@pytest.mark.parametrize("text", COMBINED)
def test_values_against_plain_sums(text):
    with mpmath.workdps(30):
        assert abs(sl.value(text, sl.Basis(TABLE, "25%"), 25) - COMBINED[text]()) < 1e-22


@pytest.fixture
def select_table(tmp_path):
    (tmp_path / "select.csv").write_text(SELECT)
    return sl.read_life_table(tmp_path / "select.csv")


def on_rates(*rates, v=F(20, 21)):
    """(ä, A) of a life with these yearly rates of death."""
    due = assured = F(0)
    for q in map(F, reversed(rates)):
        due, assured = 1 + v * (1 - q) * due, v * (q + (1 - q) * assured)
    return due, assured


def term_reserve():
    (due, assured), (later_due, later) = on_rates(".05", ".09", ".2"), on_rates(".09", ".2")
    return later - assured / due * later_due


SELECTED = {
    "commutation_N(60)/commutation_D(60)": on_rates(".05", ".09", ".2", ".3", ".45", ".7", 1)[0],
    r"${}_1V^1_{60:\angl 3}$": term_reserve(),
    r"$\ddot a_{[61]+1}$": on_rates(".11", ".3", ".45", ".7", 1)[0],
    "insurance(ultimate(63))": on_rates(".3", ".45", ".7", 1)[1],
    "$q_{[62]} + q_{62}$": F(".08") + F(".2"),
    "$d_{[60]+1}/l_{[60]}$": F(".95") * F(".09"),
    "$l_{[60]+2}/l_{62}$": F(1),
    "$M_{[61]+1}/D_{[61]+1}$": on_rates(".11", ".3", ".45", ".7", 1)[1],
    "${}_1q^1_{60:61}$": F(".05") * (1 - F(".06") / 2),
}


@pytest.mark.parametrize("text", SELECTED)
def test_select_lives(text, select_table):
    with mpmath.workdps(30):
        assert (
            abs(sl.value(text, sl.Basis(select_table, "5%"), 25) - number(SELECTED[text])) < 1e-22
        )


@pytest.mark.parametrize(
    ("formula", "verdict"),
    [
        (r"\ddot a_{[x]} = 1 + v p_{[x]} \ddot a_{[x]+1}", "proved"),
        (r"\ddot a_{[x]} = 1 + v p_{[x]} \ddot a_{[x+1]}", "refuted"),
        (r"\ddot a_{[x]} = 1 + v p_{[x]} \ddot a_{x+1}", "refuted"),
        (r"A_{[x]+k} = 1 - d \ddot a_{[x]+k}", "proved"),
        (r"\ddot a_{[x]} = N_{[x]}/D_{[x]}", "proved"),
        (r"d_{[x]+1} = l_{[x]+1} - l_{[x]+2}", "proved"),
        ("q_{[x]} = q_x", "refuted"),
        (r"A^{(m)}_x = 1 - d^{(m)} \ddot a^{(m)}_x", "proved"),
        (r"A^{(m)}_x = 1 - d \ddot a^{(m)}_x", "refuted"),
    ],
)
def test_claims_about_all_mortality(formula, verdict):
    assert sl.check(formula, repairs=False).verdict == verdict


@pytest.mark.parametrize(
    ("formula", "verdict"),
    [
        ("annuity_due(x) = 1 + annuity_immediate(x)", "proved"),
        ("annuity_due(x) = 1 + v(1)*survival(x, 1)*annuity_due(x + 1, i=forward(1))", "proved"),
        ("annuity_due(x) = 1 + v(1)*survival(x, 1)*annuity_due(x + 1)", "refuted"),
        (r"{}_nE_x = v(n) \cdot {}_np_x", "proved"),
        (r"a_x + a_y = a_{xy} + a_{\overline{xy}}", "proved"),
        ("insurance(x) = 1 - (1 - v(1))*annuity_due(x)", "refuted"),
    ],
)
def test_claims_about_any_discount(formula, verdict):
    assert sl.check(formula, sl.Basis(discount="v(t)"), repairs=False).verdict == verdict


def test_a_discount_function_gives_its_own_values_and_no_rate():
    basis = sl.Basis(TABLE, discount=1 / (1 + t / 10))
    worth = [F(10, 10 + k) for k in range(6)]
    due = [sum(worth[k] * alive(k, age) for k in range(5)) for age in range(60, 65)]
    grid = sl.value_grid("annuity_due(x)", basis, over={"x": "60..64"}, exact=True)
    assert [F(str(row[-1])) for row in grid.rows] == due
    assured = sum(worth[k + 1] * (alive(k) - alive(k + 1)) for k in range(5))
    later = [worth[k + 1] / worth[1] for k in range(5)]
    to_come = sum(
        later[k + 1] * (alive(k, 61) - alive(k + 1, 61))
        - assured / due[0] * later[k] * alive(k, 61)
        for k in range(4)
    )
    assert sl.exact_value("reserve(60, 1)", basis) == sp.Rational(to_come)
    for text in ("d*annuity_due(60)", "commutation_N(60)"):
        with pytest.raises(sl.EvaluationError, match="discount function|constant rate"):
            sl.value(text, basis)


@pytest.mark.parametrize(
    ("text", "basis", "method"),
    [
        ("annuity_due(select(x, 1))", sl.Basis(), "recursion"),
        ("insurance(x, m=12)", sl.Basis(), "annuities"),
        ("annuity_due(x, m=12)", sl.Basis(), "insurances"),
        ("increasing_insurance(select(x))", sl.Basis(), "commutation"),
        ("annuity_due(x, defer=3)", sl.Basis(), "recursion"),
        ("insurance(x)", sl.Basis(discount="v(t)"), "recursion"),
        ("reserve(x, t, n, benefit=insurance)", sl.Basis(), "retrospective"),
        ("annuity_continuous(x)", sl.Basis(sl.ConstantForce(), discount=sp.exp(-t / 20)), None),
    ],
)
def test_derivations(text, basis, method):
    derivation = sl.derive(text, basis, method=method)
    assert derivation.status == "proved"
    assert not derivation.result.has(derivation.start)


def test_a_bare_age_stays_selected_through_a_derivation(select_table):
    result = sl.derive("annuity_due(x)", sl.Basis(select_table), method="recursion").result
    assert result.has(sl.annuity_due(sl.select(x, 1)))


def run(*arguments):
    result = CliRunner().invoke(app, [*map(str, arguments), "--json"])
    assert result.exit_code == 0, result.output
    return json.loads(result.stdout)


def test_lives_on_their_own_tables_and_ratings(tmp_path):
    file = tmp_path / "both.csv"
    file.write_text("age,qx male,qx female\n60,0.2,0.1\n61,0.6,0.3\n62,1,1\n")
    named = [f"he={file}#male", f"she={file}#female", "ill=rated(she, q=2)"]
    options = [word for text in named for word in ("--mortality", text)]
    couple = "survival(joint(life(60, he), life(60, ill)), 2)"
    assert "64/625" in str(run("value", couple, "--exact", *options))
    extra = run("value", "survival(60, 1)", "--law", "rated(she, mu=log(3))", *options)
    assert extra["rows"][0]["value"] == "0.3"


def test_a_paper_names_its_mortalities_and_its_discount(tmp_path):
    (tmp_path / "paper.toml").write_text(
        """format = 1
title = "Two lives"
[basis]
law = "mu = 1/10"
discount = "exp(-t/10)"
mortality = { wife = "mu = 1/20" }

[[figure]]
id = "couple"
quantity = "annuity_continuous(joint(30, life(25, wife)))"
printed = "4.000"
"""
    )
    assert [finding.agrees for finding in sl.audit(tmp_path / "paper.toml").findings] == [True]


@pytest.fixture
def own_quantity():
    class refund(sl.Benefit):
        """Half of what is left of n, at the end of the year of death."""

        signature = {"n": None, "i": sl.i}
        whole = ("n",)
        notation = sl.Notation("G")

        def payments(self):
            return [self.stream("failure", amount=(self["n"] - sl.Payments.year) / 2)]

    yield refund
    del QUANTITIES["refund"], NOTATIONS["G", ""]


def test_one_class_is_read_printed_valued_and_proved(own_quantity):
    assert sl.read(sl.latex(own_quantity(x, n)).join("$$")) == own_quantity(x, n)
    expected = sum(F(3 - k, 2) * V ** (k + 1) * (alive(k) - alive(k + 1)) for k in range(3))
    assert sl.exact_value("refund(60, 3)", sl.Basis(TABLE, "25%")) == sp.Rational(expected)
    assert sl.check("2*refund(x, n) = decreasing_insurance(x, n)").verdict == "proved"
