"""Podtiaguine's series against direct sums, and the audit's findings on his text."""

import mpmath
import pytest
import sympy as sp

import symbolic_life as sl

pytestmark = pytest.mark.xdist_group("podtiaguine")
BASIS = sl.Basis(sl.Makeham(s="0.9967", g="0.9960", c="1.0792"), "3.5%")


@pytest.fixture(scope="module")
def audit(bundled_audit):
    return bundled_audit("podtiaguine")


@pytest.fixture(autouse=True)
def forty_digits():
    with mpmath.workdps(40):
        yield


def annuity(n, lam):
    c, ratio = mpmath.mpf("1.0792"), mpmath.mpf("0.9967") / mpmath.mpf("1.035")
    return mpmath.fsum(ratio**t * mpmath.exp(-lam * (c**t - 1)) for t in range(n))


def lam_at(x):
    return -(mpmath.mpf("1.0792") ** x) * mpmath.log("0.9960")


def derived(audit, name, **at):
    result = audit.derivations[f"podtiaguine.{name}"].result
    return sl.value(result, BASIS, digits=30, at={sp.Symbol(k): v for k, v in at.items()})


def finding(audit, identifier, **keys):
    return [
        f
        for f in audit.findings
        if f.id == identifier and all(f.at.get(k) == v for k, v in keys.items())
    ]


@pytest.mark.parametrize("name", ["annuity", "series_in_progressions", "series_in_differences"])
def test_the_series_sum_to_the_annuity(audit, name):
    assert mpmath.almosteq(derived(audit, name, x=50, n=20), annuity(20, lam_at(50)), 1e-25)
    assert audit.derivations[f"podtiaguine.{name}"].status == "proved"


def test_the_two_approximations_are_the_tangent_and_its_transform(audit):
    value, slope, bend = mpmath.taylor(lambda lam: annuity(30, lam), 0, 2)
    lam, m = lam_at(40), -slope / bend
    assert mpmath.almosteq(derived(audit, "lidstone", x=40, n=30), value + slope * lam, 1e-20)
    lindelof = value + m * slope * lam / (m + lam)
    assert mpmath.almosteq(derived(audit, "lindelof", x=40, n=30), lindelof, 1e-20)
    assert audit.derivations["podtiaguine.lindelof"].status == "assumed"


def test_the_general_coefficient_gives_the_series_of_the_sixth_order(audit):
    general = audit.derivations["podtiaguine.coefficient_in_z"]
    m, z, j, n = sp.symbols("m z j n")
    terms = (sp.Function("D")(p, n) * (-m * z / (1 - z)) ** p / sp.factorial(p) for p in range(7))
    assert sp.expand(general.result.subs(j, 6).doit() - sum(terms).diff(z, 6).subs(z, 0)) == 0
    assert general.status == "proved"


def test_the_remainder_bound_holds(audit):
    bound = audit.derivations["podtiaguine.remainder_bound"]
    lam = sp.Rational(18, 100)
    k = (sp.log(sp.Rational(1035, 1000)) - sp.log(sp.Rational(9967, 10000))) / sp.log(
        sp.Rational(10792, 10000)
    )
    at = dict(zip(sp.symbols("lambda k N n"), (lam, k, 5, 20), strict=True))
    five_terms = mpmath.polyval(
        mpmath.taylor(lambda z: annuity(20, z), 0, 4)[::-1], mpmath.mpf("0.18")
    )
    error = abs(five_terms - annuity(20, mpmath.mpf("0.18")))
    assert error < sl.value(bound.result, BASIS, at=at) < 1.2 * error
    assert (bound.relation, bound.status) == ("≤", "proved")


def test_the_progression_has_its_own_value_where_its_ratio_is_one(audit):
    (case,) = audit.derivations["podtiaguine.geometric_coefficient"].special_cases
    assert (sl.plain(case.condition), case.value) == ("j = k", sp.Symbol("n"))


def test_the_formulas_refuted(audit):
    formulas = [f for f in audit.findings if f.kind == "formula"]
    approximations, garbled = {"2", "7", "11"}, {"survival in λ", "annuity", "inequality", "8"}
    assert {f.id for f in formulas if f.verdict == "refuted"} == garbled
    assert {f.id for f in formulas if f.verdict == "approximation"} == approximations
    assert {f.verdict for f in formulas} <= {"refuted", "approximation", "proved", "numerical"}
    assert sum(f.by_definition for f in formulas) == 13


def test_every_cell_is_audited(audit):
    cells = [f for f in audit.findings if f.kind == "figure" and f.column]
    assert len(cells) == 9 + 40 + 40 + 36 + 84 + 154 + 24
    assert {f.verdict for f in finding(audit, "I")} == {"exact"}
    (table_two,) = (f for f in finding(audit, "II") if f.kind == "table")
    assert table_two.digits == (5, 6)


def test_a_computed_cell_against_a_direct_sum(audit):
    (cell,) = (f for f in finding(audit, "VI", x="30", n="60") if f.column == "annuity")
    assert (cell.printed, cell.verdict) == ("19,240", "differs")
    assert abs(mpmath.mpf(cell.computed) - annuity(60, lam_at(30))) < 1e-5


def test_the_claims_in_prose(audit):
    (three_per_cent,), (five_terms,) = finding(audit, "3%"), finding(audit, "five terms")
    assert (three_per_cent.kind, three_per_cent.verdict) == ("claim", "refuted")
    assert three_per_cent.at == {"x": "50", "n": "20"}  # table V itself prints -3,44 there
    assert five_terms.verdict == "proved"
