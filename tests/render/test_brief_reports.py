"""The short forms of errata, and the estimates that spare the search for repairs its reading."""

import pytest
from flint import arb

import symbolic_life as sl
from symbolic_life.auditing.findings import Finding
from symbolic_life.auditing.repairs.estimates import Estimator, piece_of
from symbolic_life.reading.formulas.tokens import tokens_of
from symbolic_life.render.content.brief import erratum_line
from symbolic_life.render.text import cell_text


def said(*links):
    common = {"id": "7", "kind": "formula", "verdict": "refuted", "printed": "a = b"}
    return cell_text(erratum_line([Finding(**common | link) for link in links]))


@pytest.mark.parametrize(
    ("computed", "short"),
    [
        ("0.108395979433 against 0.257928519848", "0.1084 against 0.2579"),
        ("1.95656971450 against 1.95654818218", "1.956570 against 1.956548"),
        ("0.999999912346 against 1.00000001234", "0.9999999 against 1.000000"),
        ("1.23450000000 against 3", "1.23450000000 against 3"),
        ("no value against 3", "no value against 3"),
    ],
)
def test_short_values_still_differ(computed, short):
    assert said({"computed": computed}) == f"Formula (7) refuted: a = b ({short})"


def test_links_with_one_repair_share_a_line():
    mended = {"explanation": "false. It holds with 'c' for 'b'", "repairs": ("a = c",)}
    line = said(mended | {"link": 1}, mended | {"link": 2})
    assert line == "Formula (7), links 1, 2 refuted: holds with 'c' for 'b'"


def test_a_note_is_shown_where_there_is_no_repair():
    assert said({"computed": "1 against 2", "note": "An approximation."}).endswith("approximation.")


@pytest.mark.parametrize(
    ("text", "is_latex", "value"),
    [
        ("a - b - a/b/a*-b", False, 0),
        ("-a^b^a + a^-a*(b + 1)", False, -511),
        (r"\frac{a}{b - a}\,b - \left(a - b\right)^{a + 1}", True, 7),
    ],
)
def test_an_estimate_reads_only_the_letters(text, is_latex, value):
    pieces = {"a": arb(2), "b": arb(3), "1": arb(1)}
    assert (
        abs(
            Estimator(pieces.__getitem__, is_latex).value(piece_of(tokens_of(text, is_latex)))
            - value
        )
        < 1e-9
    )


def test_one_accent_for_another():
    result = sl.check(r"(\tilde{w} + 1)^2 - 2\tilde{w} = \bar{w}^2 + 1")
    assert sl.check(r"(\tilde{w} + 1)^2 - 2\tilde{w} = \tilde{w}^2 + 1").read_as in result.repairs
