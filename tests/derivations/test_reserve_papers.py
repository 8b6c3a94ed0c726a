"""The audits of Dumas, Thiele and Seitz."""

import pytest
import sympy as sp
from symbolic_life.derivations import dumas

import symbolic_life as sl
from symbolic_life import delta, v

k, m, n, x, omega, P, Delta = sp.symbols("k m n x omega P Delta")
FIRST, SECOND = sl.Unspecified("I"), sl.Unspecified("II")


def not_proved(audit):
    return {f.id: f.verdict for f in audit.findings if f.verdict != "proved"}


def results(audit):
    assert {derivation.status for derivation in audit.derivations.values()} == {"proved"}
    return {name.partition(".")[2]: found.result for name, found in audit.derivations.items()}


def same(first, second):
    return sp.simplify(first - second) == 0


@pytest.mark.xdist_group("dumas")
def test_dumas_findings(bundled_audit):
    audit = bundled_audit("dumas")
    failing = ["22", "22, at 1 and 2", "23", "II, sufficient", "VII, whole life"]
    assert not_proved(audit) == dict.fromkeys(failing, "refuted")
    assert {f.id for f in audit.findings if f.follows_from == "22"} == {"22, at 1 and 2", "23"}
    assert all(0 < float(f.at["k"]) < 0.13 for f in audit.findings if f.id in failing[:3])
    formulas = [finding for finding in audit.findings if finding.kind == "formula"]
    assert all(finding.reconstructed for finding in formulas)
    assert {str(number) for number in range(1, 24)} <= {f.id.split(",")[0] for f in formulas}


@pytest.mark.xdist_group("dumas")
def test_dumas_derivations_reach_his_results(bundled_audit):
    found = results(bundled_audit("dumas"))
    annuity = sl.annuity_due(x, omega + 1 - x)
    first = sl.life(x, FIRST)
    relation_5 = sl.survival(first, 1) - k / (v * sl.annuity_due(sl.life(x + 1, FIRST)))
    assert same(found["theorem_3"].rhs, relation_5)
    assert same(found["relation_5"], relation_5)
    assert found["end_of_table"] == sp.Eq(k, 0)
    assert same(found["theorem_4"], annuity / (1 + k))
    assert same(found["last_payment"], 1 + k / annuity / v)
    relation_14 = sl.survival(x + n, 1) - Delta * sl.annuity_due(x) / v / sl.annuity_due(x + n + 1)
    assert same(found["premium_change"], relation_14)
    assert found["theorem_5"] == sl.reserve(x, n, omega + 1 - x)
    assert found["theorem_6"] == sp.Function("V")(n)
    older = sl.life(x + n, FIRST)
    assert same(found["continuous_condition"].rhs, sl.equivalent_force(older, k, m - n))
    assert found["theorem_7_for_endowments"] == -k
    assert same(found["counterexample"], 2000 / (100 + x) / (1 + k))


def test_dumas_plots_show_unlike_tables_with_one_reserve():
    survivors, reserves = (plot() for plot in dumas.PLOTS)
    assert len({dict(curve.points)[60] for curve in survivors.curves}) == 3
    own, other = (dict(curve.points) for curve in reserves.curves[::2])
    assert own[60] == other[60] > 0
    assert own[95] != other[95]


@pytest.mark.xdist_group("thiele")
def test_thiele(bundled_audit):
    audit = bundled_audit("thiele")
    assert not_proved(audit) == {"retrospective": "refuted"}  # its v^(k-t) should accumulate
    found = results(audit)
    assert found["differential_equation"] == found["retrospective_equation"] == P - sl.force(x + k)
    contract = sl.ContinuousPolicy(x, n, maturity_benefit="S", premium=P, time=k)
    gap = contract.prospective_reserve() - contract.retrospective_reserve()
    assert same(found["agreement_with_mortality"], gap)


@pytest.mark.xdist_group("seitz")
def test_seitz(bundled_audit):
    audit = bundled_audit("seitz")
    assert not not_proved(audit)
    found = results(audit)
    assert all(derivation.title.startswith("Our") for derivation in audit.derivations.values())
    assert found["ageing"] == (sl.force(x) + delta) * sl.annuity_continuous(x) - 1
    basis = sl.Basis(sl.Makeham(A="0.00022", B="2.7e-6", c="1.124"), "5%")
    closed, summed = found["makeham_level"], sl.sensitivity(sl.annuity_continuous(x), "B", basis)
    values = [sl.value(formula, basis, at={x: 40}) for formula in (closed, summed)]
    assert abs(values[0] / values[1] - 1) < 1e-18
