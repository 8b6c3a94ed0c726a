"""Simon's results against quadrature, and the audit's findings on his text."""

from itertools import permutations

import mpmath
import pytest
import sympy as sp

import symbolic_life as sl

pytestmark = pytest.mark.xdist_group("simon")
VALUES = {"G": "0.996", "G_1": "0.99", "G_2": "0.997", "q": "1.089023", "delta": "0.04"}
AGES = {"a": 40, "b": 52, "c": 33, "e": 61}
CUTS = range(0, 101, 10)


@pytest.fixture(scope="module")
def audit(bundled_audit):
    return bundled_audit("simon")


@pytest.fixture(autouse=True)
def thirty_digits():
    with mpmath.workdps(30):
        yield


def derived(audit, name):
    result = audit.derivations[f"simon.{name}"].result
    result = result.rhs if isinstance(result, sp.Eq) else result
    given = {sp.Symbol(letter): sp.Rational(value) for letter, value in (VALUES | AGES).items()}
    return mpmath.mpf(result.subs(given).evalf(30))


def alive(age, t, level="G"):
    q = mpmath.mpf(VALUES["q"])
    return mpmath.mpf(VALUES[level]) ** (q**age * (q**t - 1))


def dying(age, t, level="G"):
    q = mpmath.mpf(VALUES["q"])
    return -alive(age, t, level) * mpmath.log(VALUES[level]) * mpmath.log(q) * q ** (age + t)


def integral(function):
    return mpmath.quad(function, CUTS)


def in_order(first, second, third):
    return integral(lambda t: (1 - alive(first, t)) * dying(second, t) * alive(third, t))


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("mean_life", lambda: integral(lambda t: alive(40, t))),
        ("continuous_annuity", lambda: integral(lambda t: alive(40, t) * mpmath.exp(-t / 25))),
        ("first_death", lambda: integral(lambda t: dying(40, t, "G_1") * alive(52, t, "G_2"))),
        ("second_death", lambda: integral(lambda t: alive(40, t, "G_1") * dying(52, t, "G_2"))),
        ("common_first_death", lambda: integral(lambda t: dying(40, t) * alive(52, t))),
        ("order_of_three", lambda: in_order(40, 52, 33)),
        ("first_of_three", lambda: in_order(40, 52, 33) + in_order(40, 33, 52)),
        ("last_of_three", lambda: in_order(40, 52, 33) + in_order(52, 40, 33)),
        ("evident_relation", lambda: 1),
    ],
)
def test_closed_forms_agree_with_quadrature(audit, name, expected):
    assert mpmath.almosteq(derived(audit, name), expected(), 1e-20)


def test_one_life_of_the_equivalent_age_survives_as_the_group(audit):
    group = alive(40, 17) * alive(52, 17) * alive(33, 17)
    assert mpmath.almosteq(alive(derived(audit, "equivalent_age"), 17), group, 1e-20)
    unlike = alive(40, 17, "G_1") * alive(52, 17, "G_2")
    age = derived(audit, "equivalent_age_of_unlike_lives")
    assert mpmath.almosteq(alive(age, 17), unlike, 1e-20)


def test_the_orders_of_four_lives_add_up(audit):
    result = audit.derivations["simon.order_of_four"].result.subs("q", sp.Rational(11, 10))
    ages = sp.symbols("a b c e")
    orders = {
        order: result.subs(dict(zip(ages, order, strict=True)))
        for order in permutations(AGES.values())
    }
    assert sum(orders.values()) == 1
    three = audit.derivations["simon.order_of_three"].result.subs("q", sp.Rational(11, 10))
    without_the_last = sum(
        p for o, p in orders.items() if [k for k in o if k != 61] == [40, 52, 33]
    )
    assert without_the_last == three.subs(dict(zip(ages, (40, 52, 33), strict=False)))


def test_every_derivation_is_proved(audit):
    assert {derivation.status for derivation in audit.derivations.values()} == {"proved"}


def test_the_audit_refutes_the_garbled_formulas_and_proves_the_rest(audit):
    not_proved = {f.id: f.verdict for f in audit.findings if f.verdict != "proved"}
    assert not_proved == {"q": "refuted", "V_a": "refuted", "end of the table": "approximation"}


def test_the_fit_passes_through_three_values_of_a_table():
    table = sl.read_life_table("kersseboom")
    basis = sl.Basis(sl.fit_gompertz(table, age=10, step=30))
    assert mpmath.almosteq(
        sl.value(sl.survival(10, 30), basis, digits=25), mpmath.mpf(432) / 639, 1e-22
    )
    assert mpmath.almosteq(
        sl.value(sl.survival(10, 60), basis, digits=25), mpmath.mpf(175) / 639, 1e-22
    )


def test_the_fit_refuses_mortality_that_falls():
    with pytest.raises(sl.InputError, match="does not rise"):
        sl.fit_gompertz([100, 50, 40])
