"""LaTeX for expressions: its order, its symbols, and that it means what the expression means."""

import pytest
import sympy as sp

import symbolic_life as sl
from symbolic_life import i, v
from symbolic_life.model.lettering import Lettered, percent_text, text_latex
from symbolic_life.render.blocks import Math, Printed
from symbolic_life.render.breaking import pieces

x, y, z, t, n, m, k, c, A, B = sp.symbols("x y z t n m k c A B")
ANGLE = r"\angl{%s}"


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        (1 / (i + 1), r"\frac{1}{1 + i}"),
        (t + 1 + x, "x + t + 1"),
        (B * c**x + A, "A + B c^{x}"),
        (c**t - 1, "c^{t} - 1"),
        (1 - v**n, "1 - v^{n}"),
        (z**3 + 1 + z + z**2, "1 + z + z^{2} + z^{3}"),
        (sl.survival(x, t) * v**t, r"v^{t}\, {}_{t}p_{x}"),
        (v * sl.survival(x, 1) * (sl.annuity_due(x + 1) + 1), r"v p_{x} (1 + \ddot{a}_{x + 1})"),
        (c ** (-k * t), "c^{-k t}"),
        (c ** (x / (2 * k)), "c^{x/(2 k)}"),
        (c ** (sp.log(x) / k), r"c^{(\log x)/k}"),
        (sp.Mul(2, sp.Pow(3, x), evaluate=False), r"2 \cdot 3^{x}"),
        (sp.Rational("0.00022") * t, "0.00022 t"),
        (sp.Sum(v**t, (t, 0, n)) / i, r"\frac{1}{i} \sum_{t=0}^{n} v^{t}"),
        (sp.Sum(t, (t, 0, n)) ** 2, r"\left(\sum_{t=0}^{n} t\right)^{2}"),
        (sp.Symbol("e") * sp.exp(x), r"e \exp(x)"),
        (sp.expint(1, z) * sp.uppergamma(-k, z), r"E_{1}(z) \Gamma(-k, z)"),
        (sp.hyper([1, k], [m], z), "{}_{2}F_{1}(1, k; m; z)"),
        (sl.annuity_due(x, n=n, m=12), r"\ddot{a}^{(12)}_{x{:}\overline{n}|}"),
        (sl.annuity_continuous(x, defer=m), r"{}_{m|}\bar{a}_{x}"),
        (sl.insurance(x, n=n, moment=2), r"{}^{2}A^{1}_{x{:}\overline{n}|}"),
        (sl.insurance(sl.joint(x, y), n=n), r"A_{\overset{1}{(xy)}{:}\overline{n}|}"),
        (sl.pure_endowment(x, n), "{}_{n}E_{x}"),
        (sl.expectation(sl.last(x, y)), r"\mathring{e}_{\overline{xy}}"),
        (sl.annuity_immediate(sl.joint(1, 2)), "a_{1{:}2}"),
        (sl.annuity_immediate(x, i="3.5%"), r"a^{@\,3.5\%}_{x}"),
        (sl.dies_first(x, y), r"{}_{\infty}q_{\overset{1}{x}{:}y}"),
        (sp.Symbol("lambda_1") * sp.Symbol("rate"), r"\lambda_{1}\, \mathit{rate}"),
        (sp.Symbol("xbar"), r"\mathit{xbar}"),
        (sp.Function("Abs")(x), r"\mathit{Abs}(x)"),
    ],
)
def test_spelling(expression, expected):
    assert sl.latex(expression) == expected


def test_lives_keep_their_own_mortality():
    first, second = sl.Unspecified("I"), sl.Unspecified("II")
    one = sl.survival(sl.joint(sl.life(x, first), sl.life(y, second)), t)
    other = sl.survival(sl.joint(sl.life(x, second), sl.life(y, first)), t)
    assert sl.latex(one) == r"{}_{t}p^{\mathrm{I},\mathrm{II}}_{xy}" != sl.latex(other)
    assert "gompertz" in sl.latex(sl.survival(sl.life(x, sl.Gompertz()), t))


def test_sympy_prints_quantities_in_the_same_notation():
    assert sp.latex(sl.force(t + x)) == r"\mu_{x + t}"


def test_a_name_is_never_a_command():
    assert r"\input" not in sl.latex(sp.Symbol(r"\input{secret}") + sp.Function(r"\input")(x))


def test_text():
    assert text_latex("5% & $x_1$") == r"5\% \& \$x\_1\$"
    assert text_latex("vědy é λ 中") == r"v\v{e}dy é \ensuremath{\lambda} {[}U+4E2D{]}"
    assert Lettered("a_j, q^(a_j), life_table").spelled(str, "[%s]", "<%s>") == (
        "a[j], q<a[j]>, life_table"
    )
    assert [percent_text(sp.Rational(r)) for r in ("0.035", "1", "1/3")] == ["3.5", "100", "100/3"]


LONG = sp.Add(*(sp.Rational(1000 + j, 7) * x**j * y for j in range(1, 16)))


@pytest.mark.parametrize(
    "expression",
    [
        LONG,
        LONG / (1 + y),
        (1 + y) / LONG,
        z * LONG / (LONG + 1) - 1,
        sp.sqrt(LONG) * z,
        y * LONG**2,
        sp.Mul(*(j + x + y for j in range(1, 14))),
        -(c ** (x / (2 * k))) / (y - 3) ** 2 + (x / y) ** sp.Rational(-2, 3),
    ],
)
def test_broken_lines_read_back_as_the_same_number(expression):
    lines = pieces(Math(expression), ANGLE, 25)
    assert max(line.width for line in lines) <= 25
    text = " ".join(line.latex.removeprefix("{}") for line in lines)
    point = {x: sp.Rational(3, 5), y: sp.Rational(7, 5), z: 2, c: 3, k: 5}
    assert abs((sl.read(f"${text}$") - expression).xreplace(point).n(40)) < 1e-25


@pytest.mark.parametrize(
    "latex",
    [
        r"x = \input{secret}",
        r"x = \text{\input secret}",
        "x = 5 % y",
        "x = ^^5cinput",
        "x_1_2 = y",
        r"\left( x = y",
        r"x = y \right)",
        "x = {y",
        r"x = \frac{1}",
        r"x = y$ and $z",
        "{" * 500 + "}" * 500,
    ],
)
def test_printed_latex_that_might_not_compile_is_not_typeset(latex):
    assert pieces(Printed(f"${latex}$", accepted=True), ANGLE, 30) is None


def test_printed_latex_is_typeset_only_if_the_reader_accepted_it():
    text = r"$\begin{aligned} a_{x:\overline{n}|} &= 1 \\ b &= 2 \tag{4} \end{aligned}$"
    assert pieces(Printed(text, accepted=False), ANGLE, 30) is None
    lines = [line.latex for line in pieces(Printed(text, accepted=True), ANGLE, 30)]
    assert lines == [r"a_{x:\angl{n}} = 1", r"b = 2\quad(4)"]
