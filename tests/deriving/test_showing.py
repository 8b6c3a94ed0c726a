"""Relations that are shown step by step, closed forms, and the forms that textbooks print."""

import mpmath
import pytest

import symbolic_life as sl

UDD = sl.Basis(fractional="udd")


@pytest.mark.parametrize(
    "text, basis",
    [
        (r"$A_x = 1 - d\ddot a_x$", None),
        (r"\ddot a_x = 1 + v p_x \ddot a_{x+1}", None),
        (r"\bar A_x = 1 - \delta \bar a_x", None),
        ("reserve(x, t) = (premium(x + t) - premium(x))*annuity_due(x + t)", None),
        (r"A^1_{x:\overline{n}|} = A_x - {}_nE_x A_{x+n}", None),
        (r"N_x = D_x + D_{x+1} + D_{x+2} + \ldots", None),
        (r"\bar A_x = \frac{i}{\delta} A_x", UDD),
        (r"\ddot a^{(m)}_x = \alpha(m)\ddot a_x - \beta(m)", UDD),
        (r"\bar A_x = \frac{\mu}{\mu+\delta}", sl.Basis(sl.ConstantForce())),
        ("annuity_continuous(x) <= annuity_due(x)", None),
    ],
)
def test_a_short_chain_with_no_leap(text, basis):
    shown = sl.derive(text, basis)
    rules = [step.rule for step in shown.steps]
    assert shown.status == "proved" and 1 < len(rules) + 1 <= 13 and "normal_form" not in rules


def test_the_sides_keep_their_spelling(cli):
    lines = cli("derive", r"$A_x = 1 - \ddot a_x \, d$").out.splitlines()
    shown = [line.strip() for line in lines if "$" in line]
    assert shown[0] == "$A_x$" and shown[-1].replace(" ", "") == r"=$1-\ddota_x\,d$"


def test_full_shows_what_is_cited():
    text = "reserve(x, t) = 1 - annuity_due(x + t)/annuity_due(x)"
    lemmas = sl.derive(text, full=True).lemmas
    assert not sl.derive(text).lemmas
    assert lemmas and all(lemma.status == "proved" for lemma in lemmas)


def test_a_false_identity_gets_its_counterexample_and_repair(cli):
    run = cli("derive", r"$A_x = 1 - i\ddot a_x$")
    assert run.code == 1 and "refuted" in run.out and "1 - d*annuity_due(x)" in run.out


@pytest.mark.parametrize("suffix", ["tex", "html", "md", "json"])
def test_every_format_has_the_steps(cli, tmp_path, suffix):
    path = tmp_path / f"proof.{suffix}"
    assert cli("derive", r"$A_x = 1 - d\ddot a_x$", "--full", "-o", path).code == 0
    assert "by definition" in path.read_text("utf-8")


@pytest.mark.parametrize(
    "text, basis, expected",
    [
        ("diff(annuity_continuous(x), x)", None, "(force(x) + delta)*annuity_continuous(x) - 1"),
        ("insurance_continuous(x)", UDD, "i/delta*insurance(x)"),
        ("expectation(x)", UDD, "curtate_expectation(x) + 1/2"),
    ],
)
def test_a_result_as_it_is_taught(text, basis, expected):
    assert (sl.derive(text, basis).result - sl.read(expected)).expand() == 0


@pytest.mark.parametrize(
    "law, l",
    [
        ("mu = cases(0.01, x < 40, 0.05)", lambda x: mpmath.exp(-0.01 * x - 0.04 * max(x - 40, 0))),
        ("l = (10/(10 + x))^3", lambda x: (10 / (10 + x)) ** 3),
        ("l = 1/(1 + (x/50)^2)", lambda x: 1 / (1 + (x / 50) ** 2)),
        ("l = 1/(1 + (x/50)^3.5)", lambda x: 1 / (1 + (x / 50) ** 3.5)),
        ("mu = x^2/100000", lambda x: mpmath.exp(-(x**3) / 300000)),
        (
            "mu = 0.02 + 0.1*exp(-x/20)",
            lambda x: mpmath.exp(-0.02 * x + 2 * mpmath.exp(-x / 20)),
        ),
    ],
)
def test_closed_forms(law, l):
    derived = sl.derive("expectation(30)", sl.read_law(law))
    expected = mpmath.quad(l, [30, 40, 100, 400, 3000, mpmath.inf]) / l(mpmath.mpf(30))
    assert derived.closed_form and derived.status == "proved"
    assert abs(sl.value(derived.result) / expected - 1) < 1e-9


def test_a_term_insurance_under_a_logistic_force_closes():
    derived = sl.derive("insurance_continuous(x, n=n)", sl.read_law("beard"))
    assert derived.closed_form and derived.status == "proved"
