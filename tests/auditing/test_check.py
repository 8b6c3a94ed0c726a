"""Verdicts on single formulas, their counterexamples and their repairs."""

from fractions import Fraction

import mpmath
import pytest

import symbolic_life as sl

# Mortality rises at every age but one.
RATES = [Fraction(1 + age - 2 * (age == 37), 100) for age in range(60)] + [1]
TABLE = sl.Basis(sl.LifeTable.from_q(RATES), interest="5%")
SMALL = sl.Basis(sl.LifeTable([100, 90, 60, 20]), interest="5%")


def verdict(text, basis=None, **options):
    return sl.check(text, basis, repairs=False, **options).verdict


@pytest.mark.parametrize(
    ("text", "assume"),
    [
        (r"{}_tV_x = 1 - \frac{\ddot a_{x+t}}{\ddot a_x}", ""),
        (r"\ddot a_x = \sum_{t=0}^{\omega-x-1} v^t \,_tp_x", ""),
        (r"N_x = D_x + D_{x+1} + D_{x+2} + \dots", ""),
        (r"\sum_{k=1}^n (-1)^{2k} = n \quad \text{for } n \ge 2", ""),
        ("G^(q^m) = G^(q^a)*G^(q^b)", "q > 1, G > 0, q^m = q^a + q^b"),
        ("d = 1/21", "i = 5%"),
        ("annuity_due(x, n=n) = 1 + annuity_immediate(x, n=n - 1)", "n >= 2"),
        (r"A_x \approx 1 - d \ddot a_x", ""),
    ],
)
def test_proved(text, assume):
    assert verdict(text, assume=assume) == "proved"


@pytest.mark.parametrize(
    ("text", "assume"),
    [
        (r"\bar A_x = \frac{i}{\delta} A_x", "x integer"),
        ("{}_tq_x = t q_x", "x integer, 0 <= t <= 1"),
        ("{}_{20}p_{30} = {}_{21}p_{30}", ""),
        (r"\bar A_x = 1 - \delta \bar a_x + 10^{-50}", ""),
        ("sin(x)^2 + cos(x)^2 = 1 + exp(-300)", ""),
        ("annuity_due(x, n=n) = 1 + annuity_immediate(x, n=n - 1)", "n >= 2, n real"),
        ("sqrt(x^2 - 2000*x + 10^6) = 1000 - x", ""),
        ("floor(x/100000) = 0", "x > 0"),
        ("integral(exp(-a*t), t, 0, oo) = 1/a", ""),
        ("x^2 - 2*x + 0.9999 > 0", ""),
        ("exp(x) > 1 + x", ""),
        ("x != 5", ""),
        ("q_x < 1", ""),
        ("b = 0", "a*b = 0"),
    ],
)
def test_refuted_however_narrowly(text, assume):
    assert verdict(text, assume=assume) == "refuted"


@pytest.mark.parametrize(
    ("text", "assume"),
    [
        ("log(-1 - x^2) = log(-1 - x^2)", ""),
        ("sum(1/t, t, 1, oo) = sum(1/t, t, 1, oo)", ""),
        ("x = x + 1", "x > 1, x < 0"),
        (r"\ddot a_x = \sum_{t=0}^{\omega-x-3} v^t \,_tp_x", ""),
    ],
)
def test_what_has_no_value_or_no_domain_is_undecided(text, assume):
    assert verdict(text, assume=assume) == "undecided"


def test_uniform_deaths_hold_on_a_table_that_assumes_them():
    formula = r"\bar A_x = \frac{i}{\delta} A_x"
    assert sl.check(formula, SMALL).confirmed
    assert verdict(formula, sl.Basis(SMALL.mortality, "5%", fractional="constant")) == "refuted"


def test_a_table_is_exhausted():
    assert sl.check("q_{x+1} > q_x", TABLE, repairs=False).counterexample == {"x": "36"}
    assert verdict("q_{x+1} > q_x", TABLE, assume="x >= 37") == "proved"


def test_a_law_narrows_the_claim():
    formula = r"\mu_{x+t} = c^t \mu_x"
    assert verdict(formula, sl.Basis(sl.Gompertz())) == "proved"
    assert verdict(formula, sl.Basis(sl.Makeham())) == "refuted"


def test_a_counterexample_can_be_checked_by_hand():
    result = sl.check(r"A_x = 1 - i \ddot a_x", repairs=False)
    table = "l = 100, 90, 60, 20, 0 from age 0, udd"
    assert result.counterexample == {"i": "1/4", "x": "0", "life_table": table}
    insurance = sum(Fraction(4, 5) ** k * d for k, d in enumerate([10, 30, 40, 20], 1)) / 100
    assert f"left side is {float(insurance)}," in result.explanation
    assert result.assumed == ["x >= 0", "i > 0"]


def test_an_approximation_is_measured():
    result = sl.check(r"\delta \approx i - i^2/2", sl.Basis(interest="5%"))
    assert result.verdict == "undecided"
    error = mpmath.log1p(0.05) - 0.05 + 0.05**2 / 2
    assert float(result.as_data()["error"]["absolute"]) == pytest.approx(float(error), rel=2e-3)


def test_each_link_has_its_verdict():
    result = sl.check("v = 1 - d = 1 - i", repairs=False)
    assert [finding.verdict for finding in result.findings] == ["proved", "refuted"]
    assert result.verdict == "refuted"


@pytest.mark.parametrize(
    ("false", "true"),
    [
        ("insurance(x) = 1 + d*annuity_due(x)", "insurance(x) = 1 - d*annuity_due(x)"),
        (r"\ddot a_x = 1 + v p_x \ddot a_x", r"\ddot a_x = 1 + v p_x \ddot a_{x+1}"),
        (r"\ddot a_x = 1 + p_x \ddot a_{x+1}", r"\ddot a_x = 1 + v p_x \ddot a_{x+1}"),
        ("{}_nE_x = v {}_np_x", "{}_nE_x = v^n {}_np_x"),
        ("A_x = 1 - d a_{x}", r"A_x = 1 - d \ddot a_x"),
        (r"\ddot a_x = \frac{D_x}{N_x}", r"\ddot a_x = \frac{N_x}{D_x}"),
        ("exp(x) = 1 + x + x^2/3 + x^3/6 + ...", "exp(x) = 1 + x + x^2/2 + x^3/6 + ..."),
        ("exp(x) > 1 + x", "exp(x) >= 1 + x"),
        ("a*b + a*c = b + c", "a*b + a*c = a*(b + c)"),
        ("1 - a/k - b/k - c/k = 1 - (a - b - c)/k", "1 - a/k - b/k - c/k = 1 - (a + b + c)/k"),
        (
            "diff(exp(-exp(-y)), y) = exp(-y) - exp(-y)",
            "diff(exp(-exp(-y)), y) = exp(-y - exp(-y))",
        ),
    ],
)
def test_the_original_is_among_the_repairs_and_each_reads_back_and_checks(false, true):
    repairs = sl.check(false).repairs
    assert sl.check(true).read_as in repairs
    assert all(sl.check(repair).confirmed for repair in repairs)


def test_a_repair_is_made_in_the_authors_notation():
    result = sl.check("$U_a = v p_a (1 + U_a)$", define={"$U_a$": "annuity_immediate(a)"})
    assert "It holds with 'U_{a+1}' for 'U_a'" in result.explanation


def test_a_tautology_is_no_repair():
    assert sl.check(r"\ddot a_x = a_x").repairs[0] == "annuity_due(x) = 1 + annuity_immediate(x)"


def test_nor_is_one_that_differs_only_in_its_brackets_and_signs_of_product():
    assert not sl.check(r"r^n + r^m = r \times (r^n + r^m)").repairs


def test_the_command_exits_by_the_verdict(cli):
    assert cli("check", r"\mu_{x+1} = c \mu_x", "--law", "gompertz").code == 0
    refuted = cli("check", "d = i/v", "--json")
    assert (refuted.code, refuted.json["verdict"]) == (1, "refuted")
    assert "d = i*v" in refuted.json["repairs"]
    unreadable = cli("check", "1 + = 2")
    assert unreadable.code == 2
    assert "character 5" in unreadable.err
