"""Derived forms against mpmath's quadrature and summation of the definitions."""

import random
from functools import cache

import mpmath as mp
import pytest
import sympy as sp

import symbolic_life as sl
from symbolic_life.deriving.strategy import budget
from symbolic_life.deriving.strategy.closed_forms import closed_form
from symbolic_life.deriving.strategy.limiting_age import Truncation
from symbolic_life.numeric.evaluate import as_fraction, evaluate

x, y, n, u, t = sp.symbols("x y n u t")


def gompertz_hazard(age, p):
    return p["B"] * p["c"] ** age / mp.log(p["c"])


GOMPERTZ = {"B": (1e-5, 1e-3), "c": (1.06, 1.13)}
# For each law: l up to a constant, written here independently, and the ranges of its parameters.
SURVIVORS = {
    "constant_force": (lambda z, p: mp.exp(-p["mu"] * z), {"mu": (0.05, 0.2)}),
    "de_moivre": (lambda z, p: max(p["omega"] - z, 0), {"omega": (80, 110)}),
    "de_moivre(alpha=alpha)": (
        lambda z, p: max(p["omega"] - z, 0) ** p["alpha"],
        {"omega": (80, 110), "alpha": (1.2, 3)},
    ),
    "l = p*exp(-a*x) + (1 - p)*exp(-b*x)": (
        lambda z, p: p["p"] * mp.exp(-p["a"] * z) + (1 - p["p"]) * mp.exp(-p["b"] * z),
        {"p": (0.1, 0.9), "a": (0.05, 0.1), "b": (0.1, 0.2)},
    ),
    "gompertz": (lambda z, p: mp.exp(-gompertz_hazard(z, p)), GOMPERTZ),
    "mu = A + B*c^x": (
        lambda z, p: mp.exp(-p["A"] * z - gompertz_hazard(z, p)),
        {"A": (0.001, 0.01), **GOMPERTZ},
    ),
    "gamma_gompertz": (
        lambda z, p: (1 + p["a"] * p["s"] / p["b"] * mp.expm1(p["b"] * z)) ** (-1 / p["s"]),
        {"a": (1e-4, 1e-3), "b": (0.08, 0.12), "s": (0.1, 0.4)},
    ),
    "linear_force": (
        lambda z, p: mp.exp(-p["A"] * z - p["H"] * z**2 / 2),
        {"A": (0.001, 0.01), "H": (3e-4, 2e-3)},
    ),
    "lexis": (
        lambda z, p: mp.ncdf(p["M"] - z, 0, p["sigma"]),
        {"M": (68, 80), "sigma": (8, 14)},
    ),
    "weibull": (
        lambda z, p: mp.exp(-p["k"] * z ** (p["p"] + 1) / (p["p"] + 1)),
        {"k": (2e-7, 1e-6), "p": (2.3, 3)},
    ),
}


def integral(body, start, end, p):
    ends = [p["omega"] - p["x"]] if "omega" in p else [15, 30, 50, 80, 150, 300, 900]
    end = min(end, ends[-1])
    return mp.quad(body, [min(start, end), *(e for e in ends if start < e < end), end])


def annuity(S, p, start=0, end=mp.inf, moment=1):
    return integral(lambda s: p["v"] ** (moment * s) * S(p["x"], s), start, end, p)


def either(S, p, s):
    return 1 - (1 - S(p["x"], s)) * (1 - S(p["y"], s))


def claims(S, p, end, moment=1):
    def dying(s):
        return -mp.diff(lambda r: S(p["x"], r), s, direction=-1)

    return integral(lambda s: p["v"] ** (moment * s) * dying(s), 0, end, p)


DEFINITIONS = {
    "expectation(x)": lambda S, p: annuity(S, p, moment=0),
    "annuity_continuous(x)": annuity,
    "annuity_continuous(x, n=n, defer=u)": lambda S, p: annuity(S, p, p["u"], p["u"] + p["n"]),
    "insurance_continuous(x, n=n, moment=2)": lambda S, p: claims(S, p, p["n"], 2),
    "annuity_continuous(last(x, y))": lambda S, p: annuity(lambda _, s: either(S, p, s), p),
    "dies_first(x, y)": lambda S, p: integral(
        lambda s: -mp.diff(lambda r: S(p["x"], r), s) * S(p["y"], s), 0, 150, p
    ),
    "insurance(x, n=n)": lambda S, p: mp.fsum(
        p["v"] ** (k + 1) * (S(p["x"], k) - S(p["x"], k + 1)) for k in range(int(p["n"]))
    ),
}
CELLS = [
    ("constant_force", "insurance(x, n=n)"),
    ("de_moivre", "insurance(x, n=n)"),
    ("de_moivre", "annuity_continuous(x, n=n, defer=u)"),
    ("de_moivre(alpha=alpha)", "annuity_continuous(x)"),
    ("l = p*exp(-a*x) + (1 - p)*exp(-b*x)", "annuity_continuous(x)"),
    ("gompertz", "annuity_continuous(last(x, y))"),
    ("gompertz", "dies_first(x, y)"),
    ("mu = A + B*c^x", "insurance_continuous(x, n=n, moment=2)"),
    ("gamma_gompertz", "annuity_continuous(x)"),
    ("linear_force", "annuity_continuous(x, n=n, defer=u)"),
    ("lexis", "annuity_continuous(x)"),
    ("weibull", "expectation(x)"),
]


@cache
def derived(quantity, law):
    return sl.derive(quantity, sl.read_law(law))


def read_back(result, values, interest=None):
    """The value of a result after it has been printed and read again."""
    point = {sp.Symbol(name): sp.Rational(str(value)) for name, value in values.items()}
    unfolded = sl.Basis(None, interest).unfold(sl.read(sl.plain(result)))
    return float(as_fraction(evaluate(unfolded, point, 13)))


@pytest.mark.parametrize(("law", "quantity"), CELLS)
def test_each_closed_form_agrees_with_its_definition_at_seeded_points(law, quantity):
    derivation, (survivors, ranges) = derived(quantity, law), SURVIVORS[law]
    assert (derivation.status, derivation.closed_form) == ("proved", True)
    assert 3 <= len(derivation.steps) <= 10
    assert not derivation.result.has(sp.Piecewise, sp.meijerg, sp.exp_polar)
    draw = random.Random(law + quantity)
    for longest in (15, 70):
        times = {"x": (20, 70), "y": (20, 70), "u": (1, 10)}
        p = {name: float(f"{draw.uniform(*ends):.4g}") for name, ends in (ranges | times).items()}
        p["n"], rate = draw.randint(longest - 10, longest), draw.randint(1, 9) / 100
        at = {**p, "v": 1 / (1 + mp.mpf(rate))}
        expected = DEFINITIONS[quantity](
            lambda z, s, p=p: survivors(z + s, p) / survivors(z, p), at
        )
        assert read_back(derivation.result, p, rate) == pytest.approx(expected, rel=1e-9)


def test_a_division_by_the_force_of_interest_gets_its_case():
    derivation = derived("annuity_continuous(x, n=n, defer=u)", "de_moivre")
    (case,) = derivation.special_cases
    assert case.condition == sp.Eq(sl.i, 0)
    assert read_back(case.value, {"x": 40, "omega": 100, "u": 0, "n": 99}) == 30


@pytest.mark.parametrize("delta", ["0", "log(1.1)", "2*log(1.1)"])
def test_a_result_survives_no_interest_no_accidents_and_a_whole_order(delta):
    basis = sl.Basis(sl.Makeham(A=0, B="0.0001", c="1.1"), delta=sl.read(delta))
    derivation, rate = sl.derive(sl.annuity_continuous(65), basis), float(sl.read(delta))
    p = {"B": 1e-4, "c": 1.1}
    expected = mp.quad(
        lambda s: mp.exp(-rate * s - gompertz_hazard(65 + s, p) + gompertz_hazard(65, p)),
        [0, 20, 40, 80],
    )
    assert derivation.status == "proved" and derivation.start == sl.annuity_continuous(65)
    assert len(sl.plain(derivation.result)) < 250
    assert read_back(derivation.result, {}) == pytest.approx(expected)


def test_numbers_that_are_a_special_case_are_derived_as_one():
    basis = sl.Basis(sl.ConstantForce(mu="0.02"), delta="-0.02")
    assert sl.derive(sl.annuity_continuous(30, n=10), basis).result == 10


def test_the_result_is_in_the_callers_symbols_and_uses_their_assumptions():
    age, mu, delta = sp.Symbol("x", nonnegative=True), *sp.symbols("mu delta", positive=True)
    derivation = sl.derive(sl.annuity_due(age), sl.Basis(sl.ConstantForce(mu=mu), delta=delta))
    assert derivation.start == sl.annuity_due(age) and not derivation.conditions
    assert sp.simplify(derivation.result - 1 / (1 - sp.exp(-mu - delta))) == 0


def test_each_life_may_have_its_own_law():
    a, b = sp.symbols("a b")
    lives = (sl.life(x, sl.ConstantForce(mu=a)), sl.life(y, sl.ConstantForce(mu=b)))
    assert sl.derive(sl.dies_first(*lives)).result == a / (a + b)


def test_uniform_seniority():
    result = derived("equivalent_age(x, y)", "makeham").result
    age = read_back(result, {"x": 30, "y": 45, "c": 1.1})
    assert 2 * 1.1**age == pytest.approx(1.1**30 + 1.1**45)


def test_without_a_closed_form_it_ends_in_an_integral_that_evaluates():
    derivation = derived("annuity_continuous(x)", "weibull")
    p = {"x": 50, "k": 1e-6, "p": 2.5}
    survivors = SURVIVORS["weibull"][0]
    expected = annuity(lambda z, s: survivors(z + s, p) / survivors(z, p), {**p, "v": 1 / 1.05})
    assert not derivation.closed_form
    assert read_back(derivation.result, p, "5%") == pytest.approx(expected)


def test_a_search_out_of_budget_returns_what_it_has(monkeypatch):
    monkeypatch.setattr(budget, "MOST_STEPS", 2)
    derivation = sl.derive("annuity_continuous(x)", sl.Makeham())
    assert [step.rule for step in derivation.steps] == ["definition", "apply_law"]


@pytest.mark.parametrize(
    ("quantity", "method", "expected"),
    [
        ("insurance(x)", None, "1 - d*annuity_due(x)"),
        ("annuity_due(x)", None, "1 + v*survival(x, 1)*annuity_due(x + 1)"),
        ("reserve(x, t)", None, "1 - annuity_due(x + t)/annuity_due(x)"),
        (
            "reserve(x, t)",
            "retrospective",
            "(premium(x)*annuity_due(x, n=t) - insurance(x, n=t))/pure_endowment(x, t)",
        ),
        ("annuity_due(x)", "premiums", "1/(premium(x) + d)"),
        ("annuity_due(x)", "insurances", "(1 - insurance(x))/d"),
        ("insurance(x)", "commutation", "commutation_M(x)/commutation_D(x)"),
    ],
)
def test_identities_for_all_mortality(quantity, method, expected):
    derivation = sl.derive(quantity, method=method)
    assert derivation.status == "proved"
    assert sp.cancel(derivation.result - sl.read(expected)) == 0


@pytest.mark.parametrize(
    ("quantity", "method", "counts"),
    [
        ("annuity_due(50, n=10, m=12)", "woolhouse", (1, 2, 3, 4, 5)),
        ("expectation(50, n=10)", "woolhouse", (2, 3, 4)),
        ("annuity_due(50, n=10)", "lidstone", (2, 4)),
        ("annuity_due(50, n=10)", "lindelof", (2, 3)),
    ],
)
def test_a_series_gains_with_every_term(quantity, method, counts):
    basis = sl.Basis(sl.Makeham(A="0.001", B="0.00005", c="1.1"), "4%")

    def exactly(expression):
        return as_fraction(evaluate(basis.unfold(expression), {}, 25))

    series = [sl.derive(quantity, basis, method=method, terms=count) for count in counts]
    errors = [abs(exactly(one.result) - exactly(one.start)) for one in series]
    assert all((one.relation, one.status) == ("≈", "assumed") for one in series)
    assert all(later < earlier / 5 for earlier, later in zip(errors, errors[1:], strict=False))


def test_the_closed_form_alone_comes_with_its_conditions():
    result, conditions = closed_form(sl.annuity_continuous(x), sl.Basis(sl.ConstantForce(), "5%"))
    at = {"mu": 0.02, "i": 0.05}
    assert read_back(result, at) == pytest.approx(1 / (0.02 + mp.log(1.05)))
    assert not all(c.subs({"mu": -1, "x": 0, "delta": 0, "i": 0}) for c in conditions)
    assert closed_form(sl.annuity_due(x), sl.Basis(sl.Makeham())) is None


def test_a_sum_cut_too_early_or_too_late_is_not_proved():
    basis = sl.Basis(sl.DeMoivre(omega=n))
    whole, domain = basis.unfold(sl.survival(0, t)), sl.Domain().given(n > 3)
    verdicts = [
        Truncation(sp.Sum(whole, (t, 0, sp.oo)), sp.Sum(1 - t / n, (t, 0, end))).holds(domain)
        for end in (sp.ceiling(n) - 2, sp.ceiling(n) - 1, sp.ceiling(n))
    ]
    assert verdicts == [False, True, False]


def test_the_command(cli):
    found = cli("derive", "expectation(x)", "--law", "l = (1 - x/w)^3", "--json").json
    assert (found["closed_form"], found["status"]) == (True, "proved")
    assert read_back(sl.read(found["result"]), {"x": 20, "w": 100}) == 20


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["expectation(x)", "--law", "mu = 1 - x"], "at age 2, the force is negative"),
        (["expectation(x)", "--method", "newton"], "unknown method"),
        (["annuity_due(x)", "--law", "gompertz", "--method", "lidstone"], "finite term"),
        (["insurance(x)", "--method", "woolhouse"], "has none"),
        (["annuity_due(x)", "--terms", "3"], "goes with a series"),
        (["annuity_due(120)", "--law", "de_moivre(omega=100)"], "120"),
        (["simon.nothing"], "no derivation is named"),
        (["simon.equivalent_age", "--law", "gompertz"], "its own basis"),
    ],
)
def test_bad_input_is_refused_with_its_cause(cli, arguments, cause):
    run = cli("derive", *arguments)
    assert run.code == 2 and cause in " ".join(run.err.split())


def test_survival_is_closed_where_life_ends_at_a_root():
    derivation = derived("survival(x, t)", "lambert")
    assert (derivation.status, derivation.closed_form) == ("proved", True)
