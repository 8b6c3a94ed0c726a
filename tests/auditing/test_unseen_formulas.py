"""Formulas as textbooks set them, where a misreading would give a wrong verdict."""

import pytest

import symbolic_life as sl

SMALL = sl.Basis(sl.LifeTable([100, 90, 60, 20]), interest="5%")


def verdict(text, basis=None, **options):
    return sl.check(text, basis, repairs=False, **options).verdict


@pytest.mark.parametrize(
    "text",
    [
        r"(-1)^{2k} = 1, \quad k = 0, 1, \dots, n-1",
        r"|a-b| = a-b \quad \text{if } a - b \ge 0",
        r"{\displaystyle \,_{t}p_{x}={\frac {l_{x+t}}{l_{x}}}}",
        r"\boxed{{4 \choose 2} = 6}",
        r"\sum_{k=0}^\infty r^k = \frac{1}{1-r} \quad (|r|<1)",
        "at(v, i, 1) = 1/2",
        "at(diff(v, i), i, 1) = -1/4",
        "at(i, d, 1/2) = 1",
        r"\int_0^i v\,di = \delta",
        "N_0 = D_0 + N_1",
        "q_0 = 1 - p_0",
        r"A_{65} = 1 - d \ddot a_{65}",
        r"A_{x:\overline{100}|} = 1 - d \ddot a_{x:\overline{100}|}",
        r"{}_np_x = p_x p_{x+1} \cdots p_{x+n-1}",
        r"\bar M_x = D_x - \delta \bar N_x",
        r"d < \delta < i",
        r"e^x \ge 1 + x",
    ],
)
def test_true_formulas_are_proved(text):
    assert verdict(text) == "proved"


@pytest.mark.parametrize(
    ("text", "assume"),
    [
        (r"k > 0, \quad k = 0, 1, \dots", ""),
        (r"e^x > 1 + x", ""),
        (r"d < \delta", "i >= 0"),
        ("x^3 - 3*x^2 > 0", "x > 2"),
        (r"D_{40} = v^{41} l_{40}", ""),
        (r"\mathring e_x < 500", ""),
        ("1/(1 - r) > 1", "|r| < 1"),
    ],
)
def test_false_formulas_are_refuted(text, assume):
    assert verdict(text, assume=assume) == "refuted"


def test_a_force_that_grows_slowly_is_followed_to_great_ages():
    assert verdict(r"\mu_x < 10^6", sl.Basis(sl.Gompertz(B="0.0003", c="1.01"))) == "refuted"


def test_formulas_of_a_table():
    assert verdict(r"l_\omega = 0", SMALL) == "proved"
    assert sl.check(r"\ddot a^{(2)}_x = \alpha(2)\ddot a_x - \beta(2)", SMALL).confirmed


def test_an_integer_d_is_no_rate_of_discount(cli):
    assert verdict("(-1)^(2*d) = 1", assume="d integer") == "proved"
    assert cli("check", "d^2 >= 4", "--assume", "d integer, d >= 2").code == 0


def test_a_raised_decimal_point_is_not_taken_for_a_product():
    assert verdict(r"1 \cdot 05 v = 1", SMALL) == "unreadable"


def test_a_value_for_a_parameter_of_the_law_is_not_dropped():
    assert verdict("at(force(x), c, 2) = B*2^x", sl.Basis(sl.Gompertz())) == "unreadable"


def test_a_derivative_at_a_point_is_printed_with_an_ordinary_letter():
    assert sl.plain(sl.read("at(diff(x^3, x), x, 2*n)")) == "at(diff(t^3, t), t, 2*n)"


def test_a_declared_decimal_comma_holds_in_formulas(tmp_path):
    paper = tmp_path / "paper.toml"
    paper.write_text(
        'format = 1\ntitle = "T"\ndecimal = ","\n[basis]\ninterest = "3.5%"\n'
        '[[formula]]\nid = "1"\nprinted = "$1,035 v = 1$"\n'
    )
    assert [finding.verdict for finding in sl.audit(paper).findings] == ["proved"]


def test_a_counterexample_in_e_says_that_e_was_a_symbol():
    assert "write exp(x)" in sl.check("v = e^(-delta)", repairs=False).explanation


@pytest.mark.parametrize(
    ("symbol", "expected"),
    [
        ('i = "i > 0"', "proved"),
        ('v = "0 < v < 1"', "proved"),
        ('i = "real, i > 0"', "refuted"),
        ('i = "i >= 1"', "refuted"),
        ('v = "positive"', "refuted"),
    ],
)
def test_a_range_that_suits_a_rate_leaves_the_letter_to_interest(tmp_path, symbol, expected):
    paper = tmp_path / "paper.toml"
    paper.write_text(
        f'format = 1\ntitle = "T"\n[symbols]\n{symbol}\n'
        '[[formula]]\nid = "1"\nprinted = "v = 1/(1 + i)"\n'
    )
    assert [finding.verdict for finding in sl.audit(paper).findings] == [expected]


def test_a_figure_may_name_its_quantity_in_standard_notation(tmp_path):
    paper = tmp_path / "paper.toml"
    paper.write_text(
        'format = 1\ntitle = "T"\n[basis]\nlaw = "l = 100 - x"\n'
        '[[figure]]\nid = "1"\nprinted = "0,980"\nquantity = "p_50"\n'
    )
    assert [finding.verdict for finding in sl.audit(paper).findings] == ["exact"]
