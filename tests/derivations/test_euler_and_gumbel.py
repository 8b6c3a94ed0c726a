"""The audits of Euler and Gumbel: what disagrees, and that nothing else does."""

from importlib import import_module

import mpmath
import pytest
import sympy as sp

import symbolic_life as sl

euler, gumbel = (pytest.mark.xdist_group(paper) for paper in ("euler", "gumbel"))


def ids(audit, verdict):
    return {f.id for f in audit.findings if f.verdict == verdict and f.kind != "table"}


def plots(paper):
    return [plot() for plot in import_module(f"symbolic_life.derivations.{paper}").PLOTS]


@euler
def test_what_euler_as_transcribed_gets_wrong(bundled_audit):
    audit = bundled_audit("euler")
    lost_a_factor = {"§5 dead", "§18", "§22", "§23 rising", "§23 falling"}
    wrong_signs = {"§26 (2)", "§26 (3)", "§26 (4)"}
    garbled = {"§3 (125)", "§18 ratio", "§24 infants", "§25", "§25 O"}
    irregular = {"§11 smooth in childhood", "§11 smooth at adult ages"}
    assert ids(audit, "refuted") == lost_a_factor | wrong_signs | garbled | irregular
    assert {f.id for f in audit.findings if f.editorial} == irregular
    assert {f.id for f in audit.findings if f.follows_from == "§22"} == {
        "§23 rising",
        "§23 falling",
    }
    assert ids(audit, "unreadable") == {"§20 age 4"}
    assert not ids(audit, "undecided")
    assert [f.verdict for f in audit.findings if f.id == "§26 (3)"] == ["proved", "refuted"]
    assert [f.at["x"] for f in audit.findings if f.id in irregular] == ["5", "19"]


@euler
def test_euler_is_derived_for_any_table(bundled_audit):
    derivations = bundled_audit("euler").derivations
    assert {derivation.status for derivation in derivations.values()} == {"proved"}
    M, N, deaths, k, n = sp.symbols("M N O k n")
    assert derivations["euler.growth_from_census"].result.rhs.equals((M - deaths) / (M - N))
    assert derivations["euler.table_from_deaths"].result == sl.survival(0, k)
    slope = derivations["euler.at_most_one_root"]
    assert (slope.relation, slope.result) == ("≤", -sl.survival(0, 1) / n**2)


@gumbel
def test_what_gumbel_as_transcribed_gets_wrong(bundled_audit):
    audit = bundled_audit("gumbel")
    formulas = {"22", "23", "v_1"}
    claims = {"years of table VII", "highest age of the men"}
    roots = {f"{letter} {group}" for letter in "yz" for group in ("for one sex", "together")}
    assert ids(audit, "refuted") == formulas | claims
    assert ids(audit, "approximation") == {"order of magnitude"}
    assert [f.follows_from for f in audit.findings if f.id == "y together"] == ["z together"]
    assert ids(audit, "differs") == roots | {"years with a record", "VII", "IX"}
    assert not ids(audit, "undecided") | ids(audit, "unreadable") | ids(audit, "numerical")
    cells = [f for f in audit.findings if f.kind == "figure" and f.verdict == "differs"]
    assert [f.printed for f in cells if f.id == "VII"] == ["1,54519"]
    assert [f.printed for f in cells if f.id == "IX" and "B1" not in f.column] == ["0,87345"]


@gumbel
def test_gumbels_convention_gives_every_mean_and_deviation(bundled_audit):
    cells = [f for f in bundled_audit("gumbel").findings if f.column in ("mean", "deviation")]
    assert [cell.verdict for cell in cells] == ["exact"] * 6


@gumbel
def test_gumbels_derived_constants_are_those_of_the_engine(bundled_audit):
    derivations = bundled_audit("gumbel").derivations
    unproved = {name for name, steps in derivations.items() if steps.status != "proved"}
    assert unproved == {"gumbel.double_exponential", "gumbel.force_changes_little"}
    mode, mu, y = sp.symbols("omega_tilde mu y")
    law = sl.OldestAge(mode, 1 / mu)
    assert derivations["gumbel.mean_age"].result == law.mean == mode + sp.EulerGamma / mu
    assert derivations["gumbel.variance"].result == law.deviation**2 == sp.pi**2 / (6 * mu**2)
    assert derivations["gumbel.double_exponential"].result == law.below(mode + y / mu)


def test_eulers_age_structures_each_add_up_to_the_whole():
    (plot,) = plots("euler")
    assert [sum(share for _, share in curve.points) for curve in plot.curves] == [100] * 4


def test_gumbels_plots_show_tables_eight_and_nine():
    men, _, together, older = ([dict(c.points) for c in plot.curves] for plot in plots("gumbel"))
    assert [55 * plot[0][100] for plot in (men, together, older)] == [39, 35, 24]
    expected = mpmath.exp(-mpmath.exp(-(100 - 98.73960) / 1.64812))
    assert men[1][100] == pytest.approx(expected, abs=1e-5)
