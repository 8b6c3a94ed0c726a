"""The expression language, in plain text and LaTeX."""

import pytest
import sympy as sp

import symbolic_life as sl
from symbolic_life.algebra.functions import Dots
from symbolic_life.reading.formulas.expressions import declare, define, read_formula
from symbolic_life.reading.formulas.scope import Scope

a, b, c, k, n, t, x = sp.symbols("a b c k n t x")


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1.124", sp.Rational(281, 250)),
        ("5%", sp.Rational(1, 20)),
        ("-2^2 + 2^3^2 + 2^-1", sp.Rational(1017, 2)),
        ("E*N*S*I*lambda", sp.Mul(*sp.symbols("E N S I lambda"))),
        (r"$0,5 + 1\,000 + \frac12 + 1e-50$", 1001 + sp.Rational(1, 10**50)),
        (r"$\left( \dfrac{a}{b} \right)^2 \, c \tag{4}.$", a**2 * c / b**2),
        (r"${a \over b + c}$", a / (b + c)),
        (r"$ln(a) \log b + \sqrt[3]{c}$", sp.log(a) * sp.log(b) + sp.cbrt(c)),
        (r"$e^x$", sp.exp(x)),
        (r"$\sum_{t=0}^{n-1} c^t + a$", sp.Sum(c**t, (t, 0, n - 1)) + a),
        (
            r"$\int_0^\infty e^{-at} \,\mathrm{d}t \, b$",
            b * sp.Integral(sp.exp(-a * t), (t, 0, sp.oo)),
        ),
        (r"$\int_0^1 \frac{dt}{1+t}$", sp.Integral(1 / (1 + t), (t, 0, 1))),
        (r"$\int_0^a \int_0^t x \,dx\,dt$", sp.Integral(x, (x, 0, t), (t, 0, a))),
        (r"$1 + x + x^2 + \dots$", Dots(1, x, x**2)),
    ],
)
def test_expressions(text, value):
    assert sl.read(text) == value


def test_a_chain_has_one_link_for_each_relation():
    links = read_formula(r"$\begin{aligned} a &= b \\ &< c + \\ &\quad + 1 & k &= n \end{aligned}$")
    assert list(map(str, links)) == ["a = b", "b < 1 + c", "k = n"]


def test_dots_between_terms_become_a_sum():
    total = sl.read(r"$1 + x + x^2 + \dots + x^{n-1}$")
    assert total.subs({n: 5, x: 2}).doit() == 31


def test_differences_step_a_subscript():
    scope = define(Scope(), "$u_k$", "k^3")
    assert sp.expand(sl.read(r"$\Delta^2 u_n$", scope)) == 6 * n + 6
    assert sl.read(r"$\Delta^p u_0$", scope).subs(sp.Symbol("p"), 3).doit() == 6


def test_declarations_decide_between_a_product_and_a_call():
    assert sl.read("$f(x)$", declare(Scope(), "f", "function")) == sp.Function("f")(x)
    assert sl.read("$f(x)$", declare(Scope(), "f", "positive")) == sp.Symbol("f") * x


def test_an_index_named_i_is_not_interest():
    assert sl.check(r"\sum_{i=1}^{4} i = 10", sl.Basis(interest="5%")).verdict == "proved"


@pytest.mark.parametrize(
    ("text", "cause", "at"),
    [
        ("1 + * 2 = 3", "unexpected", "* 2"),
        ("2 x = 3", "a product needs", "x ="),
        ("anuity_due(x) = 1", "did you mean annuity_due", "anuity"),
        ("__import__('os').system('ls') = 1", "unexpected", "__import"),
        ("3!=7", "factorial", "!="),
        ("9^9^9 = 1", "too large", "9^9^9"),
        ("$a/bc = 1$", "ambiguous", "c ="),
        ("$x^10 = 1$", "digit", "0 ="),
        ("$1,234 = x$", "1.234 or 1234", "1,234"),
        (r"$2\frac{1}{2} = 1$", "mixed number", r"\frac"),
        ("$2e-1 = x$", "power of ten", "e-1"),
        ("$2 3 = 6$", "one number or a product", "2 3"),
        ("$f(x) = 1$", "call or a product", "f(x)"),
        ("$a = b^2 (4)$", "formula's number", "(4)"),
        (r"$a = b \quad c$", "wide space", "c$"),
        ("$a = b dt$", "differential", "dt"),
        (r"$\log 2x = 1$", "how far", "x ="),
        (r"$\prod_{k=1}^n k \cdot c = 1$", "how far", r"\prod"),
        (r"$\int_0^1 t = 1$", "differential", "^1"),
        (r"$a = \begin{pmatrix} b & t \\ c & t \end{pmatrix}$", "pmatrix is not read", r"\begin"),
        (r"\ddot a_x = annuity_due(x)", "plain text inside LaTeX", "annuity"),
        (r"$\foo x = 1$", "unknown command", r"\foo"),
        ("$(a] = 1$", "closed by", "]"),
    ],
)
def test_a_refusal_gives_the_cause_and_the_position(text, cause, at):
    with pytest.raises(sl.ReadError) as refusal:
        read_formula(text)
    assert cause in refusal.value.cause
    assert text[refusal.value.position :].startswith(at)
