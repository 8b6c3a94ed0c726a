"""No false formula is confirmed, and no true one is refuted."""

import math

import pytest

import symbolic_life as sl
from symbolic_life.reading.bases import read_basis


def checked(text, assume="", define=None, **words):
    basis = read_basis(words, sl.read_domain(assume))
    return sl.check(text, basis, assume=assume, define=define, repairs=False)


def formulas(*rows):
    rows = [(row, {}) if isinstance(row, str) else row for row in rows]
    return pytest.mark.parametrize(("text", "given"), rows, ids=[row[0][:60] for row in rows])


@formulas(
    # The proof for all mortality borrows what this law does not have.
    ("diff(force(x), p) >= 0", {"law": "weibull"}),
    ("diff(survival(x, t), sigma) <= 0", {"law": "gompertz(M=M, sigma=sigma)"}),
    ("diff(annuity_due(x, n=3), B) = 0", {"law": "gompertz"}),
    ("dies_first(x, y) + dies_first(y, x) = 1", {"law": "mu = a*exp(b*x)", "assume": "b > -1/100"}),
    ("insurance_continuous(x) = 1", {"law": "mu = m", "assume": "m >= 0", "interest": "0"}),
    ("insurance(x) + d*annuity_due(x) = 1", {"law": "constant_force", "assume": "i > -1"}),
    (
        "integral(exp(k*t)*survival(x, t)*(force(x + t) - k), t, 0, oo) = 1",
        {"law": "constant_force(mu=5)"},
    ),
    (
        "death(x, t) = integral(survival(x, s)*force(x + s), s, 0, t)",
        {"law": "l = cases(1 - x/200, x < 110, 0)"},
    ),
    (
        "survival(x, t) = exp(-integral(force(x + s), s, 0, t))",
        {"law": "l = cases(1 - x/200, x < 100, (120 - x)/100)"},
    ),
    # A base that can be 0, a pole in the range, a case that changes with the index.
    ("x^a > 0", {"assume": "x >= 0"}),
    ("abs(x - y)^a > 0", {"assume": "a > 0"}),
    ("x^a + x^(2*a) > 0", {"assume": "x >= 0, a > 0"}),
    ("force(x) > 0", {"law": "weibull", "assume": "p > 0"}),
    ("integral(t^(2*n), t, -1, 1) = 2/(2*n + 1)", {"assume": "n integer"}),
    ("integral(t^n, t, a, b) = (b^(n + 1) - a^(n + 1))/(n + 1)", {"assume": "n integer"}),
    "integral(2^t/t, t, a, b) + integral(2^t/t, t, b, c) = integral(2^t/t, t, a, c)",
    "(sum(max(k,a),k,1,n) - sum(k,k,1,n))*(sum(max(k,a),k,1,n) - sum(a,k,1,n)) < 1000",
    ("sum((-1)^(k*m), k, 0, 2*n - 1) = 0", {"assume": "m integer"}),
    "diff(x*abs(x), x) = cases(2*abs(x), x != 0, 5)",
    # Divergence somewhere in the domain.
    ("sum(x^k, k, 0, oo) = 1/(1 - x)", {"assume": "-1 <= x < 1"}),
    ("sum((x/20)^k, k, 0, oo) = 20/(20 - x)", {"assume": "x > 0"}),
    ("integral(exp(-(50 - a)*t), t, 0, oo) = 1/(50 - a)", {"assume": "a > 0"}),
    (
        "annuity_continuous(x) = 1/(mu + delta)",
        {"law": "constant_force(mu=0.1)", "assume": "i > -1"},
    ),
    # False only far out, or under a strange mortality.
    "i < 1000",
    ("(x^a)^b = x^(a*b)", {"assume": "a integer"}),
    "lambertw(x/100*exp(x/100)) = x/100",
    ("erf(x) = 1", {"assume": "x > 100"}),
    ("insurance(x) <= 1", {"assume": "i > -1/1000"}),
    "reserve(x, t, n=n) >= 0",
    "annuity_due(x, m=m + 1) <= annuity_due(x, m=m)",
    "annuity_due(x) < 1000",
    "expectation(x) < 5000",
    "expectation(x) >= 1/100",
    "expectation(x) <= curtate_expectation(x) + 0.6",
    "death(x, 1) <= force(x) + force(x + 1)",
    "death(x, 1/2) >= 0.25*death(x, 1)",
    ("force(x + 1) >= force(x)", {"law": "weibull"}),
    ("death(x, 1/100) = force(x)/100", {"law": "de_moivre(omega=100)"}),
    (
        "expectation(x) = curtate_expectation(x) + 1/2",
        {"life_table": "kersseboom", "assume": "x real"},
    ),
)
def test_a_false_formula_is_refuted(text, given):
    assert checked(text, **given).verdict == "refuted"


@formulas(
    ("diff(max(x, 0), x) = 1/2", {"assume": "x = 0"}),
    "diff(integral(a^3*exp(-a^2*t), t, 0, oo), a) = integral(diff(a^3*exp(-a^2*t), a), t, 0, oo)",
    "integral(tan(t/10)*(1 + tan(t/10)^2), t, 0, x) = 5*tan(x/10)^2",
    "(x - y)^2 + (x*y - 7)^2 > 0",
    "sum(1/k, k, 1, n) < 20",
)
def test_a_false_formula_whose_fault_cannot_be_evaluated_is_undecided(text, given):
    assert checked(text, **given).verdict == "undecided"


@formulas(
    "sqrt(x)^2 >= 0",
    "exp(log(x)) = abs(x)",
    "1/(1/x) != 0",
    "x/sqrt(x)^2 = sign(x)",
    r"$\frac{1}{\frac{1}{x}} \ne 0$",
    "diff(log(x), x) > 0",
    "diff(abs(x), x) = sign(x)",
    "diff(x*abs(x), x) = 2*abs(x)",
    "max(a, b) + min(a, b) = a + b",
    "log(a) + log(b) = log(a*b)",
    r"$A_x = 1 - d\ddot a_x \text{ if } i = 0$",
    r"$\ddot a_x = 1 + e_x, \quad i = 0$",
    r"$A_x = 1 \quad (v = 1)$",
    r"$a_{\overline{1}|} = 20/21 \quad (i = 0.05)$",
    (r"$PV \cdot i = i \cdot PV + PV - \sqrt{PV^2}$", {"assume": "PV > 0"}),
    (r"${}_tp_x = p_x^t$", {"law": "constant_force"}),
    # The same premises, where the law has them.
    ("insurance(x) + d*annuity_due(x) = 1", {"law": "gompertz", "assume": "i > -1"}),
    ("insurance(x) + d*annuity_due(x) = 1", {"law": "mu = a*exp(-b*x)"}),
    ("insurance(x, i=0) = 1", {"law": "makeham"}),
    ("dies_first(x, y) + dies_first(y, x) = 1", {"law": "weibull"}),
    ("survival(x, t) = exp(-integral(force(x + s), s, 0, t))", {"law": "de_moivre"}),
    ("expectation(x) = (b + x)/(a - 1)", {"law": "mu = a/(b + x)", "assume": "a > 1"}),
    ("sum(x^k, k, 0, oo) = 1/(1 - x)", {"assume": "-1 < x < 1"}),
)
def test_a_true_formula_is_proved(text, given):
    assert checked(text, **given).verdict == "proved"


@formulas(
    "diff(cases(x^2/x, x != 0, 0), x) = 1",
    "diff(integral(a^3*exp(-a^2*t), t, 0, oo), a) = 1",
)
def test_a_derivative_that_is_not_known_at_one_point_accuses_nobody(text, given):
    assert checked(text, **given).verdict in ("proved", "undecided")


@formulas(
    r"$Var[Y] = E[Y^2] - E[Y]^2$",
    r"$v(t) = v^t$",
    r"$\mu_x^s = \mu_x + 0.01$",
    r"${}_tp_x^{01} = 1 - {}_tp_x^{00}$",
    r"$\mu_x^{12} = 2\mu_x$",
    r"$\dot y = \delta y$",
    r"$\log(1+i)^n = n\delta$",
    r"$a_{x+1y+1} = a_{x+1:y+1}$",
    r"$\mu_{\overline{x+t:y+t}} = \mu_{x+t}$",
    "n!=n^n",
    (r"$A_x = 1 \quad (i = 0)$", {"interest": "5%"}),
    ("exp(-integral(force(x + t), t, 0, 1)) = exp(-m)", {"assume": "force(x + t) = m"}),
)
def test_what_is_not_understood_is_refused(text, given):
    assert checked(text, **given).verdict == "unreadable"


def derived(text, assume="", method=None, **words):
    return sl.derive(text, read_basis(words, sl.read_domain(assume)), method=method)


def holds_at(derivation, **point):
    values = {s: sl.read(str(point[s.name])) for s in derivation.domain.symbols if s.name in point}
    resolved = derivation.domain.replaced(derivation.basis.values).replaced(values)
    assert not resolved.symbols - resolved.integers
    return not resolved.is_empty


@pytest.mark.parametrize(
    ("text", "given", "inside", "expected", "outside"),
    [
        ("expectation(x)", {"law": "mu = a/(b + x)"}, {"a": 3, "b": 5, "x": 1}, "3", {"a": 1}),
        ("lifetime_variance(x)", {"law": "l = (1 + x)^(-a)"}, {"a": 3, "x": 1}, "3", {"a": 2}),
        ("sum(((1 + g)*v)^k, k, 0, oo)", {}, {"g": "1/10", "i": "1/5"}, "12", {"g": "1/5"}),
        ("sum(((1 + g)*v)^k, k, 0, oo)", {}, {"g": -2, "i": 1}, "2/3", {"g": -3}),
        ("reserve(x, t)", {"law": "constant_force"}, {"mu": 1, "x": 0, "t": 1}, "0", {"i": -0.9}),
        (
            "survival(x, t)",
            {"law": "mu = B*c^x", "assume": "c > 0"},
            {"B": 1, "c": 2, "x": 0, "t": 1},
            "exp(-1/log(2))",
            {"c": 1},
        ),
        (
            "insurance_continuous(x)",
            {"law": "mu = a*exp(b*x)", "assume": "b > -1/100", "interest": "0"},
            {"a": 1, "b": 1, "x": 0},
            "1",
            {"b": "-0.005"},
        ),
        (
            "integral((10 - t)^(-n), t, 0, x)",
            {"assume": "n integer, n >= 2, x > 0"},
            {"n": 2, "x": 5},
            "1/10",
            {"x": 11},
        ),
        ("integral(t^(-2*n), t, -1, 1)", {"assume": "n integer"}, {"n": -1}, "2/3", {"n": 1}),
    ],
)
def test_a_derivation_states_where_it_holds(text, given, inside, expected, outside):
    derivation, inside = derived(text, **given), {"i": "1/20", **inside}
    assert (derivation.status, derivation.closed_form) == ("proved", True)
    assert holds_at(derivation, **inside) and not holds_at(derivation, **inside | outside)
    used = {s.name for s in derivation.result.free_symbols}
    at = {name: str(n) for name, n in inside.items() if name in used or name == "i"}
    assert abs(sl.value(derivation.result, at=at) - sl.value(expected)) < 1e-14


def test_a_quantity_that_a_step_brings_in_brings_its_own_condition():
    derivation, point = derived("reserve(x, t, n=n)", method="premiums"), {"x": 1, "i": 1, "n": 5}
    assert holds_at(derivation, t=4, **point) and not holds_at(derivation, t=5, **point)


def test_divergence_is_declared_only_where_it_is_shown():
    with pytest.raises(sl.EvaluationError, match="diverges"):
        derived("reserve(x, t)", law="constant_force(mu=0.02)", interest="-10%")
    with pytest.raises(sl.EvaluationError, match="diverges"):
        derived("expectation(x)", law="mu = 1/(1 + x)")


def test_exponentials_with_unlike_denominators_meet():
    derivation = derived("annuity_continuous(x)", law="mu = 0.002 + exp((x - 85)/11)/11")
    assert (derivation.status, derivation.closed_form) == ("proved", True)


@formulas(
    ("((x - 1)^2 + (y - 2)^2)^a > 0", {"assume": "a > 0"}),
    ("(abs(x - 1) + (y - 2)^2)^a > 0", {"assume": "a > 0"}),
    (
        "death(x, t) = integral(survival(x, s)*force(x + s), s, 0, t)",
        {"law": "l = (1 - x/w)^a", "assume": "a >= 0"},
    ),
    (
        "death(x, t) = integral(survival(x, s)*force(x + s), s, 0, t)",
        {"law": "l = 1/2 + exp(-x/(1000 - x))/2"},
    ),
    ("dies_first(x, y) + dies_first(y, x) = 1", {"law": "mu = a/(100 - x)", "assume": "a >= 0"}),
    ("sum(binomial(n, k), k, 0, n) = 2^n", {"assume": "n >= -1, n integer"}),
    (
        "cases(sum(x^k, k, 0, oo), x < 5, 0) = sum(x^k, k, 0, oo)*cases(1, x < 5, 0)",
        {"assume": "x > 0"},
    ),
    (
        "insurance_continuous(x) = 1 - delta*annuity_continuous(x)",
        {"law": "mu = a", "assume": "a != 0, i >= 0"},
    ),
    (
        "death(x, t) = integral(survival(x, s)*force(x + s), s, 0, t)",
        {"law": "l = 1/(1 + a*x)", "assume": "a != 0"},
    ),
    "death(x, 1)^d + death(x, 1)^w = 1",
    ("pure_endowment(x, oo) = 0", {"law": "constant_force", "assume": "i > -1"}),
    "diff(sum(1/k + x/2^k, k, 1, oo), x) = 1",
    "sum(1/k, k, 1, oo) - sum(1/k, k, 1, oo) = 0",
)
def test_a_formula_that_fails_at_an_edge_is_not_proved(text, given):
    assert checked(text, **given).verdict != "proved"


@formulas(
    "diff(integral(log(x + t), t, 0, 1), x) > 0",
    "erf(erfinv(x)) < 1",
    r"\int_0^n v^t d\,dt = d \cdot \bar a_{\overline{n}|}",
    r"\Delta\,{}_tV_x = {}_{t+1}V_x - {}_tV_x",
    ("integral(exp(-t^2), t, 0, 1) + t > 1/2", {"assume": "0 < t < 1"}),
)
def test_a_true_formula_is_not_refuted(text, given):
    assert checked(text, **given).verdict != "refuted"


@formulas(
    "diff(integral(atan(1/(t - x)), t, 0, 1), x)",
    "diff(integral((t - x)/abs(t - x), t, 0, 1), x)",
    "diff(integral(atan(tan(t + x)), t, 0, pi), x)",
    "diff(sum(log(x - k), k, 1, 3), x)",
    "diff(root(t - x - 4, t, 0, 1), x)",
    "diff(expint(1, x - 1), x)",
    "0*integral(1/t, t, 0, 1) + x",
    "erf(erfinv(4*x))",
    "((-2)^x)^2",
    "sum(x^k*(-1)^(floor(k/500)/2), k, 0, oo)",
    "integral(t*x, t, oo, oo)",
    ("survival(x, oo)", {"law": "mu = 1/(1 + x^2*(x - floor(x)))"}),
    ("survival(x, 60)", {"law": "mu = (exp(x/50) - exp(1))/(x - 50)/10"}),
    ("annuity_due(30) - annuity_due(40) + x", {"law": "mu = 0.01", "interest": "-5%"}),
)
def test_no_value_is_given_where_there_is_none_or_it_is_not_known(text, given):
    with pytest.raises(sl.SymbolicLifeError):
        sl.value(text, read_basis(given), at={"x": "1/2"})


@pytest.mark.parametrize(
    ("text", "law", "expected"),
    [
        ("insurance_continuous(30)", "l = 1/2 + exp(-x/(100 - x))/2", 1),
        ("pure_endowment(0, oo)", "mu = exp(-x)", math.exp(-1)),
    ],
)
def test_everyone_is_counted_at_the_end_of_life(text, law, expected):
    assert float(sl.value(text, sl.Basis(sl.read_law(law), 0))) == pytest.approx(expected, 1e-14)


@formulas("$q_x^d + q_x^w = 1$", r"$A_x^{(2)} \le q_x^{(\tau)}$")
def test_a_decrement_is_not_taken_for_a_power_or_a_frequency(text, given):
    assert checked(text, **given).verdict == "unreadable"
