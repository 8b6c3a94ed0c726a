"""The checker against rules that are wrong on purpose, and against their right twins."""

from dataclasses import dataclass

import pytest
import sympy as sp

import symbolic_life as sl
from symbolic_life import Derivation, Rewrite, StepError, Words, rules
from symbolic_life.proving import witnesses

a, b, c, j, n, p, t, u, x, y, z, lam = sp.symbols("a b c j n p t u x y z lambda")
oo = sp.oo
GOMPERTZ_INTEGRAL = sp.Integral(sp.exp(-lam * c**t), (t, 0, oo))
GOMPERTZ_DOMAIN = [lam > 0, c > 1]


@dataclass
class Says:
    """A rule that hands over whatever it is told to."""

    expression: object
    relation: str = "="
    conditions: tuple = ()
    lemmas: tuple = ()
    premise: object = None
    name = "says"

    def apply(self, expression, context):
        return Rewrite(
            self.expression,
            Words("so"),
            self.relation,
            self.conditions,
            {},
            self.lemmas,
            self.premise,
        )


def substituted(new):
    lemma = witnesses.ChangeOfVariable(GOMPERTZ_INTEGRAL, new, lam * c**t)
    return Derivation(GOMPERTZ_INTEGRAL, assume=GOMPERTZ_DOMAIN).by(Says(new, lemmas=(lemma,)))


def test_a_right_substitution_is_proved():
    assert substituted(sp.Integral(sp.exp(-u) / u, (u, lam, oo)) / sp.log(c)).status == "proved"


@pytest.mark.parametrize(
    "wrong",
    [
        pytest.param(-sp.Integral(sp.exp(-u) / u, (u, lam, oo)) / sp.log(c), id="sign"),
        pytest.param(sp.Integral(sp.exp(-u) / u, (u, 1, oo)) / sp.log(c), id="limit"),
        pytest.param(sp.Integral(sp.exp(-u), (u, lam, oo)), id="dropped Jacobian"),
        pytest.param(sp.Integral(sp.exp(-u) / u, (u, lam, oo)), id="dropped constant"),
    ],
)
def test_a_wrong_substitution_is_caught_with_its_point(wrong):
    with pytest.raises(StepError, match="step 1") as caught:
        substituted(wrong)
    assert set(caught.value.point) == {"c", "lambda"}


def test_a_lost_condition_on_a_ratio_is_caught():
    start = Derivation(sp.Sum(a**t, (t, 0, n - 1)), assume=[a > 0])
    closed = (a**n - 1) / (a - 1)
    with pytest.raises(StepError, match="needs the condition") as caught:
        start.by(Says(closed))
    assert caught.value.point["a"] == "1"
    assert start.by(Says(closed, conditions=(sp.Ne(a, 1),))).status == "proved"


def test_a_lost_condition_of_convergence_is_caught():
    start = Derivation(sp.Integral(sp.exp(-a * t), (t, 0, oo)))
    with pytest.raises(StepError) as caught:
        start.by(Says(1 / a))
    assert sp.Rational(caught.value.point["a"]) <= 0
    assert start.by(Says(1 / a, conditions=(a > 0,))).status == "proved"


def test_a_lost_condition_on_interest_is_caught():
    start = Derivation(sp.Sum(sl.v**t, (t, 1, n)))
    with pytest.raises(StepError, match="needs the condition"):
        start.by(Says((1 - sl.v**n) / sl.i))


def test_a_lost_condition_on_a_logarithm_is_caught():
    with pytest.raises(StepError, match="needs the condition"):
        Derivation(sp.log(a**2 + a**4)).by(Says(2 * sp.log(a) + sp.log(1 + a**2)))


@pytest.mark.parametrize(
    "wrong",
    [
        1 + sl.v * sl.survival(x, 1) * sl.annuity_due(x),
        1 + sl.survival(x, 1) * sl.annuity_due(x + 1),
        sl.annuity_immediate(x),
        1 + sl.annuity_immediate(x) + sp.Rational(1, 10**50),
    ],
    ids=str,
)
def test_a_wrong_step_on_an_unspecified_table_is_caught(wrong):
    with pytest.raises(StepError):
        Derivation(sl.annuity_due(x)).by(Says(wrong))


def test_a_right_recursion_on_an_unspecified_table_is_proved():
    step = Says(1 + sl.v * sl.survival(x, 1) * sl.annuity_due(x + 1))
    assert Derivation(sl.annuity_due(x)).by(step).status == "proved"


def test_an_antiderivative_across_a_pole_proves_nothing():
    integral = sp.Integral(t**-2, (t, -1, 1))
    assert not witnesses.Antiderivative(integral, sp.Integer(-2), -1 / t).holds(sl.Domain())
    with pytest.raises(StepError):
        Derivation(integral).by(Says(sp.Integer(-2)))


def test_a_change_of_variable_must_be_monotone():
    old, new = sp.Integral(sp.Abs(t), (t, -1, 1)), sp.Integral(sp.S.Half, (u, 1, 1))
    assert not witnesses.ChangeOfVariable(old, new, t**2).holds(sl.Domain())


def test_an_induction_must_start_right():
    total, domain = sp.Sum(j, (j, 1, n)), sl.Domain().given(n >= 0, integers=[n])
    assert witnesses.Induction(total, n * (n + 1) / 2, n).holds(domain)
    assert not witnesses.Induction(total, n * (n + 1) / 2 + 1, n).holds(domain)
    assert not witnesses.Induction(total, n**2, n).holds(domain)


def test_agreement_without_an_argument_is_only_numerical():
    step = Derivation(sp.sin(a) ** 2).by(Says(1 - sp.cos(a) ** 2))
    assert step.status == "numerical"
    assert step.by(Says((1 - sp.cos(a)) * (1 + sp.cos(a)))).status == "numerical"


def test_a_wrong_inequality_is_caught():
    start = Derivation(sl.survival(x, t))
    with pytest.raises(StepError):
        start.by(Says(sl.survival(x, t + 1), "≤"))


def test_an_assumed_step_must_name_its_premise_and_do_no_more():
    start = Derivation(a + b)
    with pytest.raises(StepError, match="premise"):
        start.by(Says(a, "≈"))
    supposed = start.by(rules.suppose(b, c, "a hypothesis"))
    assert (supposed.status, supposed.result) == ("assumed", a + c)
    more = Says(a + 2 * c, lemmas=(witnesses.Supposed(b, c),), premise=Words("a hypothesis"))
    with pytest.raises(StepError):
        start.by(more)


def test_a_cut_series_is_held_to_its_order():
    def cut(polynomial):
        claim = witnesses.Negligible(sp.exp(a * z), polynomial, z, 3)
        step = Says(polynomial, "≈", lemmas=(claim,), premise=Words("z is small"))
        return Derivation(sp.exp(a * z)).by(step)

    assert cut(1 + a * z + (a * z) ** 2 / 2).status == "assumed"
    with pytest.raises(StepError, match="order"):
        cut(1 + a * z + (a * z) ** 2)


@pytest.mark.parametrize(
    ("before", "after"),
    [
        pytest.param(sp.Eq(y**2, 4), sp.Eq(y, 2), id="a root is lost"),
        pytest.param(sp.Eq(y - 1 / y, 0), sp.Eq(y, 1), id="a root beyond a pole is lost"),
        pytest.param(sp.Eq(a * y, a), sp.Eq(y, 1), id="a may be 0"),
        pytest.param(sp.Eq(2 * y, 1), sp.Eq(y, 2), id="no solution"),
        pytest.param(
            sp.Eq(y + a, 0), sp.Eq(a**2 + 1, 0, evaluate=False), id="the ratio has a pole"
        ),
    ],
)
def test_a_wrong_step_between_equations_is_caught(before, after):
    with pytest.raises(StepError):
        Derivation(before).by(Says(after))


def test_equations_are_solved_and_scaled():
    solved = Derivation(sp.Eq(y**2, 4), assume=[y > 0]).by(rules.solve_for(y))
    assert (solved.result, solved.status) == (sp.Eq(y, 2), "proved")
    scaled = Derivation(sp.Eq(y / a + 1, b), assume=[a > 0]).by(rules.multiply_by(a))
    assert scaled.status == "proved"
    assert sp.expand(scaled.result.lhs - scaled.result.rhs) == y + a - a * b
    linear = Derivation(sp.Eq(a * y, b)).by(rules.solve_for(y))
    assert [str(condition) for condition in linear.conditions] == ["Ne(a, 0)"]


def test_an_equation_may_be_divided_by_an_annuity_due():
    start = Derivation(sp.Eq(sl.insurance(x), a * sl.annuity_due(x)))
    assert start.by(rules.multiply_by(1 / sl.annuity_due(x))).status == "proved"
    assert start.by(rules.solve_for(a)).conditions == ()


def test_a_wrong_solution_of_a_differential_equation_is_caught():
    V = sp.Function("V")
    start = Derivation(sp.Eq(V(t).diff(t), -a * V(t)))
    assert start.by(Says(sp.Eq(V(t), V(0) * sp.exp(-a * t)))).status == "proved"
    for wrong in (V(0) * sp.exp(a * t), 2 * V(0) * sp.exp(-a * t)):
        with pytest.raises(StepError):
            start.by(Says(sp.Eq(V(t), wrong)))


def test_a_cited_result_is_used_only_within_its_domain():
    lemma = Derivation(sp.Abs(a), assume=[a > 0]).by(Says(a))
    assert Derivation(sp.Abs(b) + 1, assume=[b > 2]).by(rules.use(lemma)).status == "proved"
    with pytest.raises(StepError):
        Derivation(sp.Abs(b) + 1).by(rules.use(lemma))


def test_a_rule_that_finds_nothing_says_so():
    with pytest.raises(sl.RuleError, match="integrate"):
        Derivation(a + b).by(rules.integrate)
