"""The oldest age and the rules for distributions, against mpmath and Gumbel's own figures."""

from dataclasses import dataclass, replace
from fractions import Fraction

import mpmath
import pytest
import sympy as sp

import symbolic_life as sl
from symbolic_life import Derivation, rules
from symbolic_life.proving.distribution_witnesses import (
    GammaIntegral,
    LargestFactor,
    PowerNearExponential,
)

N, b, n, s, t, x, z = sp.symbols("N b n s t x z")
GOMPERTZ = sl.Basis(sl.Gompertz(B="0.00005", c="1.1"))
MEN = dict(zip(range(96, 106), [1, 8, 9, 10, 11, 5, 2, 7, 1, 1], strict=True))


@pytest.fixture(autouse=True)
def precise():
    with mpmath.workdps(30):
        yield


def gompertz_l(age):
    c = mpmath.mpf("1.1")
    return mpmath.exp(-mpmath.mpf("0.00005") * (c**age - 1) / mpmath.log(c))


def agrees(expression, basis, expected):
    return abs(sl.value(expression, basis, 20) / expected - 1) < 1e-18


@pytest.mark.parametrize(
    ("law", "l"),
    [
        ("gompertz(B=0.00005, c=1.1)", gompertz_l),
        ("makeham(A=0.002, B=0.00005, c=1.1)", lambda a: gompertz_l(a) * mpmath.exp(-a / 500)),
        ("lexis(M=72, sigma=9)", lambda a: mpmath.ncdf((72 - a) / 9)),
        ("mu = x^7/80^8*8", lambda a: mpmath.exp(-((a / 80) ** 8))),
        ("l = exp(-(x/80)^8)", lambda a: mpmath.exp(-((a / 80) ** 8))),
    ],
)
@pytest.mark.parametrize("age", [0, 60])
def test_limiting_age_leaves_one_survivor(law, l, age):
    start = l(mpmath.mpf(age))
    expected = mpmath.findroot(lambda a: mpmath.log(10**6 * l(a) / start), 110)
    assert agrees(sl.limiting_age(age, 10**6), sl.Basis(sl.read_law(law)), expected)


def test_limiting_age_is_in_closed_form_where_the_law_can_be_inverted():
    for law in (sl.Gompertz(), sl.Lexis()):
        assert "root" not in sl.plain(sl.Basis(law).unfold(sl.limiting_age(0, N)))


def test_exact_moments_of_the_oldest_age():
    def beyond(age):
        return 1 - (1 - gompertz_l(age) / gompertz_l(60)) ** 1000

    breaks = [60, 85, 90, 95, 100, 105, 110, 120, 135]
    mean = 60 + mpmath.quad(beyond, breaks)
    square = 60**2 + mpmath.quad(lambda age: 2 * age * beyond(age), breaks)
    assert agrees(sl.oldest_below(60, 1000, 100), GOMPERTZ, 1 - beyond(100))
    assert sl.value(sl.oldest_below(60, 1000, 50), GOMPERTZ) == 0
    assert agrees(sl.oldest_mean(60, 1000), GOMPERTZ, mean)
    assert agrees(sl.oldest_deviation(60, 1000), GOMPERTZ, mpmath.sqrt(square - mean**2))


def test_oldest_of_uniform_lives_on_a_table():
    basis = sl.Basis(sl.LifeTable([4, 3, 2, 1]))
    assert agrees(sl.oldest_mean(0, 7), basis, 3.5)
    assert agrees(sl.oldest_deviation(0, 7), basis, 4 * mpmath.sqrt(mpmath.mpf(7) / (64 * 9)))
    assert sl.value(sl.limiting_age(0, 8), basis) == 3.5


def test_the_limit_law_is_approached_as_the_group_grows():
    def gap(size):
        law = sl.OldestAge.of_group(GOMPERTZ, size)
        exact = sl.oldest_below(0, size, law.mode + law.scale)
        return abs(sl.value(exact, GOMPERTZ) - mpmath.exp(-mpmath.exp(-1)))

    assert gap(10**24) < gap(10**6) / 2 < gap(10**2) / 4 < 0.01


def test_constants_of_the_limit_law_by_quadrature():
    law, breaks = sl.OldestAge(100, 2), [88, 94, 97, 100, 105, 115, 140, 240]
    density = sp.lambdify(x, law.density(x), "mpmath")
    mean = mpmath.quad(lambda age: age * density(age), breaks)
    variance = mpmath.quad(lambda age: (age - mean) ** 2 * density(age), breaks)
    assert agrees(law.mean, None, mean) and agrees(law.deviation**2, None, variance)
    assert agrees(law.below(law.quantile("0.25")), None, 0.25)
    assert agrees(law.highest(55).below(107), None, sl.value(law.below(107), digits=30) ** 55)


@pytest.mark.parametrize("count", [1, 2, 55, 10**6])
def test_mode_of_the_lowest_record(count):
    def log_density(y):
        return (count - 1) * mpmath.log1p(-mpmath.exp(-mpmath.exp(-y))) - y - mpmath.exp(-y)

    y = mpmath.findroot(lambda y: mpmath.diff(log_density, y), (-3, 0.5), solver="bisect")
    assert agrees(sl.OldestAge(100, 2).mode_of_lowest(count), None, 100 + 2 * y)


def test_fit_gives_the_constants_of_table_seven():
    law = sl.OldestAge.fit(MEN)
    found = [sl.value(part) for part in (law.mean, law.deviation, law.mode, law.scale)]
    assert found == pytest.approx([99.69091, 2.11379, 98.73960, 1.64812], abs=1e-5)
    assert sl.OldestAge.fit([age for age, count in MEN.items() for _ in range(count)]) == law
    assert sp.expand((sl.OldestAge.fit(MEN, sample=True).scale / law.scale) ** 2) == Fraction(
        55, 54
    )


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: sl.OldestAge.fit([101, 101]), "two different"),
        (lambda: sl.OldestAge.fit([]), "two different"),
        (lambda: sl.OldestAge.fit({100: 3, 101: -1}), "count"),
        (lambda: sl.OldestAge(100, 0), "positive"),
        (lambda: sl.OldestAge(100, 1).quantile(1), "between 0 and 1"),
        (lambda: sl.OldestAge.of_group(GOMPERTZ, 0), "size"),
        (lambda: sl.value("limiting_age(0, 1/2)", GOMPERTZ), "at least one life"),
        (lambda: sl.value("oldest_mean(joint(60, 70), 9)", GOMPERTZ), "one age"),
    ],
)
def test_refusals(call, cause):
    with pytest.raises(sl.SymbolicLifeError, match=cause):
        call()


GAMMA = sp.Integral(z**2 * sp.log(z) * sp.exp(-3 * z), (z, 0, sp.oo))
GAP = sp.Abs(sp.exp(-z) - (1 - z / N) ** N)
SERIES = sp.Sum(sl.survival(0, t) / n**t, (t, 1, sp.oo))


@pytest.mark.parametrize("logarithms", [1, 3])
def test_gamma_derivative(logarithms):
    start = GAMMA.xreplace({sp.log(z): sp.log(z) ** logarithms})
    steps = Derivation(start).by(rules.gamma_derivative)
    expected = mpmath.quad(
        lambda u: u**2 * mpmath.log(u) ** logarithms * mpmath.exp(-3 * u), [0, 1, 5, 40]
    )
    assert steps.status == "proved" and agrees(steps.result, None, expected)


@dataclass
class Spoilt:
    """A rule whose result and witnesses are all multiplied by a factor."""

    rule: object
    factor: sp.Expr
    name = "spoilt"

    def apply(self, expression, context):
        honest = self.rule.apply(expression, context)
        lemmas = tuple(replace(lemma, new=lemma.new * self.factor) for lemma in honest.lemmas)
        return replace(honest, expression=honest.expression * self.factor, lemmas=lemmas)


@pytest.mark.parametrize(
    ("start", "assume", "rule", "factor"),
    [
        (GAMMA, [], rules.gamma_derivative, -1),
        (GAP, [z > 0, z < N, N >= 1], rules.exponential_limit_error(N), sp.Rational(1, 3)),
        (SERIES, [n > 1], rules.bound_falling_factor(n**-t), 1 / n**3),
        (SERIES, [n > 0, n < 1], rules.bound_falling_factor(n**-t), 1),
        (1 + SERIES, [n > 1], rules.drop_sums, 2),
        (SERIES, [n > 1], rules.in_terms_of(sl.stable_size(0, n)), n),
    ],
)
def test_wrong_rules_are_caught(start, assume, rule, factor):
    with pytest.raises(sl.StepError):
        Derivation(start, assume=assume).by(Spoilt(rule, factor))


def test_witnesses_hold_only_with_their_conditions_and_their_own_values():
    positive, one = sl.Domain().given(s > 0, b > 0), sp.Tuple(1)
    euler = sp.Integral(z ** (s - 1) * sp.exp(-b * z), (z, 0, sp.oo))
    gamma = GammaIntegral(euler, sp.gamma(s) / b**s, s, b, one)
    assert gamma.holds(positive)
    assert not gamma.holds(positive.without(s)) and not gamma.holds(positive.without(b))
    assert not replace(gamma, new=sp.gamma(s)).holds(positive)
    assert not replace(gamma, old=sp.Integral(euler.function, (z, 1, sp.oo))).holds(positive)
    assert not replace(gamma, order=s + 1, new=sp.gamma(s + 1) / b ** (s + 1)).holds(positive)

    inside = sl.Domain().given(z > 0, z < N, N >= 1)
    power = PowerNearExponential(GAP, z**2 * sp.exp(-z) / N, z, N)
    assert power.holds(inside) and not power.holds(sl.Domain().given(z > 0, N >= 1))
    assert not replace(power, new=power.new / N).holds(inside)
    assert not replace(power, old=sp.Abs(sp.exp(z) - (1 - z / N) ** N)).holds(inside)

    total, plain = sp.Sum(b * n**-t, (t, 1, 9)), sp.Sum(b, (t, 1, 9))
    largest = LargestFactor(total, plain / n, n**-t, 1 / n)
    assert largest.holds(sl.Domain().given(n > 1, b > 0))
    assert not largest.holds(sl.Domain().given(n > 1))
    assert not largest.holds(sl.Domain().given(n > 0, b > 0))
    assert not replace(largest, new=plain / n**2).holds(sl.Domain().given(n > 1, b > 0))


@pytest.mark.parametrize(
    ("start", "rule"),
    [
        (sp.Integral(z ** (s - 1) * sp.exp(-z), (z, 0, sp.oo)), rules.gamma_derivative),
        ((1 - z / sp.sqrt(N)) ** N, rules.exponential_limit(N)),
        (b * SERIES, rules.drop_sums),
        (SERIES, rules.in_terms_of(sl.stable_size(0, 2 * n))),
    ],
)
def test_rules_keep_away_from_what_they_cannot_show(start, rule):
    with pytest.raises(sl.RuleError):
        Derivation(start, assume=[n > 0, N > 1, z > 0]).by(rule)
