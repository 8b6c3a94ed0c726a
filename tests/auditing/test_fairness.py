"""Approximations, the editor's statements, definitions, and errors that are carried forward."""

import mpmath
import pytest

import symbolic_life as sl

MAKEHAM = """
[basis]
law = "makeham(A=0.00022, B=2.7e-6, c=1.124)"
interest = "5%"
"""


@pytest.fixture
def paper(tmp_path):
    def write(text, **tables):
        (tmp_path / "paper.toml").write_text("format = 1\n" + text)
        for name, content in tables.items():
            (tmp_path / f"{name}.csv").write_text(content)
        return tmp_path

    return write


def formulas(*texts, more=""):
    return "".join(
        f"[[formula]]\nid = '{k}'\nprinted = '{text}'\n{more}\n" for k, text in enumerate(texts, 1)
    )


def figures(*pairs):
    return "".join(
        f"[[figure]]\nid = '{k}'\nprinted = '{printed}'\nquantity = '{quantity}'\n"
        for k, (printed, quantity) in enumerate(pairs, 1)
    )


def origins(folder):
    return [(f.verdict, f.follows_from) for f in sl.audit(folder).findings if f.kind != "table"]


def test_an_approximation_has_its_error_in_the_authors_range(paper, cli):
    text = 'typical = "0 < r <= 0.1"\n' + formulas(
        "log(1 + r) = r", "(1 + r)^2 = 1 + 2*r + r^2 = 1 + 2*r", more="approximate = true"
    )
    first, exact, rough = sl.audit(paper(text)).findings
    assert [f.verdict for f in (first, exact, rough)] == [
        "approximation",
        "proved",
        "approximation",
    ]
    r = (
        mpmath.mpf(sl.exact_value(first.at["r"]).numerator)
        / sl.exact_value(first.at["r"]).denominator
    )
    assert 0 < r <= 0.1
    assert f"left minus right is {float(mpmath.log(1 + r) - r):.3g}" in first.explanation
    run = cli("audit", paper(text), "--strict")
    assert run.code == 0 and "Approximations" in run.out and "Errata" not in run.out


def test_an_approximate_claim_is_measured_at_every_point(paper):
    claim = """[[claim]]
id = "rule of 72"
printed = "Money doubles in about 72 years over the rate."
holds = "log(2)/log(1 + r/100) = 72/r"
for = { r = "1..10" }
approximate = true
"""
    (found,) = sl.audit(paper(claim)).findings
    assert (found.verdict, found.at) == ("approximation", {"r": "1"})
    assert "worst of 10 points left minus right is -2.34" in found.explanation  # 69.66 - 72


def test_a_range_moves_the_counterexample_and_not_the_verdict(paper):
    text = 'typical = "0 < k < 0.2"\n' + formulas("1/(1 + k) = 1 - k", "k^2 < k")
    near, far = sl.audit(paper(text)).findings
    assert near.verdict == far.verdict == "refuted"
    assert 0 < sl.exact_value(near.at["k"]) < 0.2
    assert "it holds where 0 < k, k < 1/5" in far.explanation


def test_the_papers_own_tables_show_its_range(paper):
    table = "[[table]]\nid = 'I'\nfile = 't.csv'\nkeys = ['h']\ncolumns = { y = '2*h' }\n"
    folder = paper(formulas("h^2 = 2*h") + table, t="h,y\n100,200\n150,300\n200,400\n")
    assert 100 <= sl.exact_value(sl.audit(folder).findings[0].at["h"]) <= 200


def test_what_only_repeats_the_setting_is_flagged(paper):
    setting = """
[basis]
law = "l = exp(-h*x^2)"
[symbols]
h = "positive"
[define]
k = "h + 1"
r = "1.05"
square = "r^2"
"""
    idle = ["k = h + 1", "k - 1 = h", "r = 1.05", "survivors(t) = exp(-h*t^2)", "h > 0"]
    real = ["k^2 = h^2 + 2*h + 1", "k + k = 2*k", "r^2 = 1.1025", "square = 1.1025", "k > 1"]
    found = sl.audit(paper(setting + formulas(*idle, *real, "force(t) = 2*h*t"))).findings
    assert {f.verdict for f in found} == {"proved"}
    assert [f.printed for f in found if f.by_definition] == idle


def test_a_formula_that_follows_from_a_wrong_one(paper):
    texts = (
        "annuity_due(x) = annuity_immediate(x) - 1",
        "insurance(x) = 1 - d*(annuity_immediate(x) - 1)",
        "annuity_due(y + 1) + 1 = annuity_immediate(y + 1)",
        "insurance(x) = 1 - i*annuity_due(x)",
    )
    assert origins(paper(formulas(*texts))) == [("refuted", to) for to in (None, "1", "1", None)]


def test_a_wrong_member_of_a_chain_is_one_error(paper):
    texts = "(a + b)^2 = a^2 + b^2 = a^2 + 2*a*b + b^2", "2*a = 3*a = 4*a"
    assert [to for _, to in origins(paper(formulas(*texts)))] == [None, "1", None, None]


def test_figures_that_follow_from_a_wrong_one(paper):
    """The annuity is 13.5498, and 1/13.4598 = 0.074295; 1 - 13.4598/21 = 0.35906."""
    pairs = [
        ("13.4598", "annuity_due(65)"),
        ("0.074295", "1/annuity_due(65)"),
        ("0.35906", "insurance(65)"),
        ("0.074995", "1/annuity_due(65)"),
        ("14.8141", "annuity_due(60)"),
    ]
    found = origins(paper(MAKEHAM + figures(*pairs)))
    assert found == [("differs", to) for to in (None, "1", "1", None, None)]


def test_plain_arithmetic_follows_only_beyond_luck(paper):
    pairs = [("1.726895", "1.05^10"), ("3.453790", "2*1.05^10"), ("1.3", "1"), ("2.3", "2")]
    assert [to for _, to in origins(paper(figures(*pairs)))] == [None, "1", None, None]


def test_a_figure_worked_out_by_a_wrong_formula(paper):
    text = MAKEHAM + formulas("insurance(x) = 1 - i*annuity_due(x)")
    found = origins(paper(text + figures(("0.32251", "insurance(65)"))))  # 1 - 0.05*13.5498
    assert found == [("refuted", None), ("differs", "1")]


def test_a_cell_is_shown_under_the_cell_that_it_follows_from(paper, cli):
    table = """[[table]]
id = "I"
file = "t.csv"
keys = ["x"]
columns = { a = "annuity_due(x)", P = "1/annuity_due(x) - d" }
"""
    folder = paper(MAKEHAM + table, t="x,a,P\n60,14.9041,0.01948\n65,13.4598,0.02668\n")
    (listed,) = cli("audit", folder, "--json").json["papers"]
    (follower,) = (f for f in listed["findings"] if "follows_from" in f)
    assert (follower["printed"], listed["findings"][follower["origin"]]["printed"]) == (
        "0.02668",
        "13.4598",
    )
    assert "carried into 1 cell of table I" in " ".join(cli("audit", folder, "--full").out.split())


def test_the_editors_statements_are_counted_apart(paper, cli):
    folder = paper(
        formulas("a + a = 2*a") + formulas("a = 2*a", more="editorial = true").replace("'1'", "'2'")
    )
    assert [f.editorial for f in sl.audit(folder).findings] == [False, True]
    said = " ".join(cli("audit", folder).out.split())
    assert "formulas 1 proved editorial 1 refuted" in said and "Errata" not in said


def test_a_repair_keeps_the_authors_names(paper):
    text = "[define]\nM = 'annuity_due(x)'\n" + formulas("M = -annuity_due(x)")
    (found,) = sl.audit(paper(text)).findings
    assert "M = +annuity_due(x)" in found.repairs_as_written
    assert "annuity_due(x) = annuity_due(x)" not in found.repairs


@pytest.mark.xdist_group("thiele")
def test_with_no_paper_named_the_audit_is_one_screen(cli, bundled_audit, monkeypatch):
    audits = [bundled_audit("thiele")] * 10
    monkeypatch.setattr("symbolic_life.auditing.audit.audit_papers", lambda *_, **__: audits)
    monkeypatch.setattr("symbolic_life.auditing.audit.find_source", lambda *_: None)
    lines = cli("audit").out.splitlines()
    assert len(lines) <= 24 and max(map(len, lines)) <= 80
    assert lines[1].split()[0] == "thiele" and "--full" in lines[-1]
    assert "Formula “retrospective” refuted" in lines[13]
    assert len(cli("audit", "--json").json["papers"]) == 10
