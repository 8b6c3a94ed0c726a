"""International actuarial notation."""

from fractions import Fraction

import pytest

import symbolic_life as sl

TERM, PURE = "insurance(x, n=n)", "pure_endowment(x, n)"
SPELLINGS = {
    "annuity_due(x, n=n)": [
        r"\ddot a_{x:\overline{n}|}",
        r"\ddot{a}_{x:\overline{n|}}",
        r"{\ddot a}_{x{:}\angl{n}}",
        r"\ddot a_{x:\overline{n}\rceil}",
        r"\ddot{a_{x\overline{n}}}",
        r"ä_{x:\enclose{actuarial}{n}}",
        r"\ax**{x:\angln}",
        r"{}_{|n}\ddot a_x",
    ],
    "survival(x, t)": ["{}_tp_x", "_tp_x", "{_t}p_x", r"\px[t]{x}", r"\prescript{}{t}{p}_x"],
    TERM: [r"A^1_{x:\overline{n}|}", r"A_{\overset{1}{x}:\angl n}", r"\Ax{\termxn}"],
    PURE: ["{}_nE_x", r"A_{x:\overline{n}|}^{\quad 1}", r"A_{x:\frac{1}{n|}}", r"\Ex[n]{x}"],
    "endowment(x, n)": [r"A_{x:\overline{n}|}", r"\Ax{\endow{x}{n}}"],
    "expectation(x)": [r"\mathring e_x", r"\overset{\circ}{e}_x", r"e^\circ_x", r"\eringx{x}"],
    "curtate_expectation(x)*exp(x)": ["e_x e^x"],
    "annuity_due(x, n=n, defer=k, m=m)": [r"{}_{k|n}\ddot a^{(m)}_x", r"\ax**[k|n]{x}[(m)]"],
    "annuity_immediate(joint(x, y))": ["a_{xy}", "a_{x:y}"],
    "annuity_immediate(last(x, y))": [r"a_{\overline{xy}}", r"\ax{\joint{xy}}"],
    "annuity_immediate(joint(last(x, y), z))": [r"a_{\overline{xy}:z}"],
    "annuity_immediate(x, i=5%)": [r"a_x\,[5\%]"],
    "insurance_continuous(x, moment=2) - insurance_continuous(x)^2": [r"{}^2\bar A_x - \bar A_x^2"],
    "reserve(x, t, n=n)": [r"{}_tV_{x:\overline{n}|}"],
    "dies_first(y, x)": [r"{}_\infty q_{x\overset{1}{y}}"],
    "commutation_N(x)/commutation_D(x)": ["N_x/D_x"],
    "increasing_insurance(x, n=n)": [r"(IA)^1_{x:\angln}", r"\IA_{\termxn}"],
    "(1 - v^n)/i": [r"a_{\overline{n}|}", r"a_{\overline{n}|i}"],
    "m*((1 + i)^(1/m) - 1)": ["i^{(m)}"],
}


@pytest.mark.parametrize(
    ("latex", "plain"), [(latex, plain) for plain, group in SPELLINGS.items() for latex in group]
)
def test_spellings(latex, plain):
    assert sl.read(f"${latex}$") == sl.read(plain)


@pytest.mark.parametrize(
    ("latex", "value"),
    [
        # By hand, from l = 100, 90, 60, 20, 0 with v = 0.8.
        ("{}_{1|2}q_0", "0.7"),
        ("{}_2d_1", "70"),
        ("L_{0+1}", "75"),
        ("a_{2|1}", "0.8*4/9 + 0.64*2/9"),
        (r"{}_1P_2", "0.8*2/3 + 0.64/3"),
        (r"P^1_{0:\overline{2}|}", "272/1720"),
        (r"{}_1V^1_{0:\overline{2}|}", "4/15 - 272/1720"),
        (r"\ddot a_{\overline{3:\overline{2}|}}", "1.8"),
        (r"\ddot s_{\overline{2}|}", "1.25 + 1.5625"),
        (r"(Da)_{\overline{2}|}", "2.24"),
        ("q^1_{0:1}", "1/12"),
    ],
)
def test_composite_symbols(latex, value):
    basis = sl.Basis(sl.LifeTable([100, 90, 60, 20]), interest=Fraction(1, 4))
    assert sl.check(f"${latex}$ = {value}", basis, repairs=False).confirmed


@pytest.mark.parametrize(
    ("latex", "offered"),
    [
        ("P_{ab}", "two lives"),
        ("a_{xn}", "a life and a term"),
        ("a_{x:n}", "second life or a term"),
        ("a_n", "term certain or an age"),
        (r"A_{x:\overline{n}|}^{\;1}", "pure endowment"),
        ("A^1_x", "second life or a term"),
        ("q^2_{xy}", "second death"),
        (r"\bar P_x", r"\bar P(\bar A_x)"),
        ("q_{1+[x]}", "select"),
        ("p_x^{aa}", "another table"),
        ("{}_tl_x", "no standard meaning"),
        (r"\bar a^{(m)}_x", "no standard meaning"),
        ("j^{(m)}", "mark in brackets"),
    ],
)
def test_what_is_ambiguous_is_refused_with_the_readings(latex, offered):
    with pytest.raises(sl.ReadError) as refusal:
        sl.read(f"${latex}$")
    assert offered in refusal.value.cause


def test_an_authors_notation_overrides_the_standard_one():
    formula = "$a_x = 1 + v p_x a_{x+1}$"
    assert sl.check(formula, repairs=False).verdict == "refuted"
    assert sl.check(formula, define={"$a_x$": "annuity_due(x)"}).verdict == "proved"


@pytest.mark.parametrize(
    "text",
    ["p_x + q_x = 1", "A_x = v q_x + v p_x A_{x+1}", r"\[ d_x = l_x q_x \]", "d_x = l_x q_x"],
)
def test_latex_needs_no_dollar_signs(text):
    assert sl.check(text).verdict == "proved"
