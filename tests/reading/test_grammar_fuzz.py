"""Printing and then reading gives the same expression; any text gives a result or a refusal."""

import contextlib

import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

import symbolic_life as sl
from symbolic_life.auditing.repairs.edits import edits
from symbolic_life.reading.formulas.expressions import is_bare_latex, read_formula
from symbolic_life.reading.formulas.outline import Outline

seeded = settings(max_examples=150, derandomize=True, deadline=None, database=None)

_ATOMS = "x y n t i v delta E N lambda x_1 2 3 7 1/3 1.124 2.7e-6 1e-50 5% pi".split()  # noqa: SIM905
_FORMS = [
    *(f"({{}}) {operator} ({{}})" for operator in "+-*/^"),
    *(f"{name}({{}})" for name in ("-", "exp", "log", "sqrt", "abs", "floor", "gamma", "erfc")),
    "min({}, {})",
    "uppergamma({}, {})",
    "sum({}, t, 0, n) + {}",
    "integral({}, t, 0, oo)",
    "diff({}, x)",
    "cases({}, x > 1, {})",
    "survival({}, {})",
    "annuity_due(joint(x, last(y, {})), n={}, m=12)",
    "force(life({}, mu = a + x))",
]
expressions = st.recursive(
    st.sampled_from(_ATOMS),
    lambda inner: st.builds(str.format, st.sampled_from(_FORMS), inner, inner),
    max_leaves=7,
)
_PIECES = r"""
    a A e p q l d i v x n t P V E I 0 1 2 . , : | + - / = < ( ) [ ] { } {} _ ^ ' ! $ & % \\
    _x _{x+1} _{xy} ^1 ^{(m)} {}_t {}_{m|} \ddot \bar \overline{n}| \angl \overset \frac \sqrt \sum
    _{t=0}^n \int_0^1 dt \dots \Delta \log \infty \quad \, \over \ax \Ax* \term \IA \text{for} ä
    sum( diff( cases( life( joint( survival( makeham oo all( ... é""".split()  # noqa: SIM905
soups = st.lists(st.sampled_from(_PIECES), max_size=12).map(" ".join)


@seeded
@given(expressions)
def test_what_is_printed_reads_back(text):
    try:
        expression = sl.read(text)
    except sl.ReadError:
        return
    again = sl.read(sl.plain(expression))
    # SymPy multiplies a number into a bracket as it builds a product.
    assert again == expression or sp.expand(again) == sp.expand(expression)


@settings(seeded, max_examples=400)
@given(
    soups | st.text(max_size=20), st.sampled_from(["{}", "{} = 1", "$x = {}$", "$A_{{{}}} = 1$"])
)
def test_any_text_is_read_or_refused_cleanly(soup, form):
    text = form.format(soup)
    try:
        links = read_formula(text)
    except sl.ReadError as refusal:
        assert 0 <= refusal.position <= len(text)
    else:
        assert links
        assert all(str(link) for link in links)


@settings(seeded, max_examples=60)
@given(soups)
def test_any_text_can_be_edited(text):
    for edit in edits(Outline(text, is_bare_latex(text)), [], [])[:5]:
        assert 0 <= edit.start <= edit.end <= len(text)
        with contextlib.suppress(sl.ReadError):
            read_formula(edit.applied(text))
