"""The two engines, each against known values and against the other."""

import sys
import threading
from fractions import Fraction

import flint
import mpmath
import pytest
import random_proofs
import random_values

import symbolic_life as sl
from symbolic_life.auditing.audit import audit_item
from symbolic_life.deriving.bundled import bundled_papers
from symbolic_life.numeric import mpmath_engine
from symbolic_life.reading.papers.paper import Figure, Table

both = pytest.mark.parametrize("engine", ["arb", "mpmath"])
RATES = ["0.01234", "0.02345", "0.13456", "0.24567", "0.55678", 1]


@both
@pytest.mark.parametrize(
    ("text", "expected"),
    [
        # 3/2 + 2·5/2 + 4·7/2, with one more factor in each year.
        ("integral(abs(t + 1)*product(2, k, 1, t), t, 0, 3)", "20.5"),
        ("integral(k*sum(abs(t - k), k, 1, 3), t, 0, 4)", "140"),
        ("integral(abs(t - 9)*sum(floor(j), j, t, t + 1), t, 0, 2)", "31"),
        ("integral(abs(t)^(-1/2), t, -1, 4)", "6"),
        ("sum(1/j^2, j, 1, oo)", "pi^2/6"),
        ("sum((-1/2)^j, j, 0, oo)", "2/3"),
        ("integral(1/(1 + t)^(3/2), t, 0, oo)", "2"),
        ("root(t^2 - k, t, 0, oo)", "sqrt(10)"),
        ("abs(round(2^(k - 10)) - 3)", "2"),
        ("diff(abs(k), k) + at(diff(abs(x), x), x, -2)/2", "1/2"),
        ("at(diff(x*abs(x) + x, x), x, 0)", "1"),
    ],
)
def test_known_values(text, expected, engine):
    found = sl.value(text, at={"k": 10}, digits=25, engine=engine)
    with mpmath.workdps(40):
        assert abs(found / sl.value(expected, digits=30) - 1) < 1e-25


@both
def test_a_product_with_a_moving_limit_on_a_table(engine):
    alive = sl.LifeTable.from_q(RATES, 60).column
    # Under uniform deaths l is linear between the half years, and the product is constant.
    halves = [(a + b) / 2 for a, b in zip(alive, alive[1:], strict=False)]
    factor, expected = Fraction(1), 0
    for year in range(4):
        expected += factor * (halves[year] + 2 * alive[year + 1] + halves[year + 1]) / 4 / halves[0]
        factor /= 1 + Fraction(year + 1, 100)
    text = "integral(survival(60.5, t)*product(1/(1 + k/100), k, 1, t), t, 0, 4)"
    found = sl.value(text, sl.Basis(sl.LifeTable.from_q(RATES, 60)), engine=engine)
    assert abs(found - float(expected)) < 1e-15


def test_no_bound_for_real_arguments_is_used_at_complex_ones():
    """The value is 1 + 2 Σ r^k sin(k/2)/k = 1 + 2 atan(r sin(1/2)/(1 - r cos(1/2)))."""
    text = "integral(sum((9/10)^k*cos(k*t), k, 0, oo), t, -1/2, 1/2)"
    with mpmath.workdps(30):
        r, half = mpmath.mpf(9) / 10, mpmath.mpf(1) / 2
        expected = 1 + 2 * mpmath.atan(r * mpmath.sin(half) / (1 - r * mpmath.cos(half)))
        try:
            assert abs(sl.value(text) - expected) < 1e-19
        except sl.EvaluationError as refusal:
            assert "bounded" in str(refusal)


@pytest.mark.parametrize(
    "text",
    [
        "root(floor(t) - 1/2, t, 0, 3)",
        "sum(exp(-k)*sin(1/(k - 500)), k, 0, oo)",
        "sum(max(5 - k, 0)/(k - 500), k, 0, oo)",
        "at(sqrt(x)^2, x, -1)",
        "sum(k/k, k, 0, 3)",
        "at(diff(abs(x), x), x, 0)",
        "at(diff(log(x), x), x, -1)",
    ],
)
def test_what_has_no_value_gets_none(text):
    with pytest.raises(sl.SymbolicLifeError):
        sl.value(text)


def test_a_force_in_pieces():
    law = sl.read_law("mu = cases(0.05, all(x >= 45, x < 46), 0.01)")
    assert abs(sl.value("survival(40, 10)", law) - mpmath.exp(-0.14)) < 1e-15


def test_values_by_mpmath_are_never_certified(cli):
    run = cli("value", "pi", "--engine", "mpmath", "--json").json
    assert run["rows"] == [{"at": {}, "value": "3.1415926535897932385", "certified": False}]
    assert "not proved" in run["notes"][0]
    assert cli("value", "pi", "--engine", "mpmath", "--certify").code == 2
    assert "arb or mpmath" in cli("value", "pi", "--engine", "float").err


@pytest.mark.parametrize("name", bundled_papers())
def test_both_engines_give_the_bundled_tables_the_same_verdicts(name, bundled_paper, monkeypatch):
    monkeypatch.setattr("symbolic_life.auditing.figures.tables.explain_table", lambda *_: [])
    for item in bundled_paper(name).items:
        if isinstance(item, Table | Figure):
            first, second = (audit_item(item, engine) for engine in ("arb", "mpmath"))
            assert [f.verdict for f in first] == [f.verdict for f in second], item.id


@pytest.fixture
def faulty_mpmath(monkeypatch):
    right = mpmath_engine.estimate
    monkeypatch.setattr(mpmath_engine, "estimate", lambda *a, **k: right(*a, **k) + 10)


def test_nothing_is_refuted_unless_both_engines_agree(faulty_mpmath):
    result = sl.check("x^2 = x")
    assert result.verdict == "undecided" and "engines disagree" in result.explanation


@both
def test_nothing_differs_unless_both_engines_agree(faulty_mpmath, tmp_path, engine):
    paper = tmp_path / "paper.toml"
    paper.write_text('format = 1\n[[figure]]\nid = "pi"\nprinted = "3.24159"\nquantity = "pi"\n')
    (finding,) = sl.audit(paper, engine=engine).findings
    assert finding.verdict == "undecided" and "engines disagree" in finding.explanation


def test_mpmaths_value_lies_in_arbs_ball():
    tally, faults = random_values.run(150)
    assert not faults and tally["agree"] > 120


def test_what_the_prover_accepts_survives_the_search():
    tally, faults = random_values.run(100, 0, random_proofs.outcome, random_proofs.COUNTED)
    assert not faults and tally["survived"] > 30


def test_threads_get_the_values_that_one_thread_gets():
    def work(n):
        total = sl.value("sum(1/k, k, 1, n)", at={"n": n}, digits=20 + n % 7 * 30)
        return mpmath.nstr(total, 20), sl.check(
            f"sqrt((x + {n})^2) = x + {n}", assume="x > 0"
        ).verdict

    def harmonic(n):
        with mpmath.workdps(40):
            return mpmath.nstr(mpmath.harmonic(n), 20), "proved"

    counts, found, before = range(200, 248), {}, flint.ctx.prec
    expected = {n: harmonic(n) for n in counts}
    threads = [
        threading.Thread(target=lambda own=counts[k::6]: found.update({n: work(n) for n in own}))
        for k in range(6)
    ]
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        for thread in threads:
            thread.start()
        for thread in threads:
            thread.join()
    finally:
        sys.setswitchinterval(interval)
    assert (found, flint.ctx.prec) == (expected, before)
