"""Claims in prose, and series that end in dots."""

import pytest

import symbolic_life as sl

HEAD = """format = 1
[basis]
law = "constant_force(mu=0.02)"
interest = "5%"
"""


@pytest.fixture
def finding(tmp_path):
    def audited(kind, body):
        path = tmp_path / "paper.toml"
        path.write_text(f'{HEAD}[[{kind}]]\nid = "1"\n{body}\n', encoding="utf-8")
        (only,) = sl.audit(path).findings
        return only

    return audited


@pytest.mark.parametrize(
    ("body", "verdict"),
    [
        ('holds = "survival(x, t) > 0.5"\nfor = { x = "30", t = "0..34" }', "proved"),
        ('holds = "survival(x, t) > 0.5"\nfor = { x = "30", t = "0..35" }', "refuted"),
        ('holds = "survival(x, 1) = exp(-0.02)"\nfor = { x = "0..3" }', "proved"),
        ('holds = "survival(x, 1) < exp(-0.02)"\nfor = { x = "0..3" }', "refuted"),
        ('holds = "1/(n - 2) != 0"\nfor = { n = "1..3" }', "undecided"),
        ('holds = "annuity_continuous(30) = 50"\nat = { i = "0" }', "proved"),
        ('holds = "annuity_continuous(30) < 50"\nfor = { i = "1%, 2%" }', "proved"),
        ('holds = "annuity_continuous(30) < 50"\nfor = { i = "-1%, 2%" }', "refuted"),
        ('holds = "1 +"', "unreadable"),
    ],
)
def test_claims(finding, body, verdict):
    assert finding("claim", f'printed = "In prose."\n{body}').verdict == verdict


@pytest.mark.parametrize(
    ("printed", "verdict"),
    [
        (r"$e^y = 1 + y + \frac{y^2}{2} + \dots$", "proved"),
        (r"$e^y = 1 + y + \frac{y^2}{3} + \dots$", "refuted"),
        (r"$e^y = 1 + y + \frac{y^3}{6} + \dots$", "refuted"),
        (r"$\log(1 + y) = y - \frac{y^2}{2} + \frac{y^3}{3} - \dots$", "proved"),
        (r"$\frac{w}{w - 1} = 1 + \frac{1}{w} + \frac{1}{w^2} + \dots$", "proved"),
        (r"$\frac{1}{1 + y + y^2 + \dots} = 1 - y$", "proved"),
        (r"$\frac{1}{1 + y + y^2 + \dots} = 1 - y + y^2$", "refuted"),
        (r"$2 = 1 + \frac{1}{2} + \frac{1}{4} + \dots$", "undecided"),
    ],
)
def test_a_series_is_checked_as_far_as_it_is_printed(finding, printed, verdict):
    assert finding("formula", f"printed = '{printed}'").verdict == verdict
