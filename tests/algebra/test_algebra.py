"""The exact layer must never claim what is false. Values come from mpmath."""

import random

import mpmath
import pytest
import sympy as sp

from symbolic_life.algebra.domain import Domain
from symbolic_life.algebra.functions import replace_free
from symbolic_life.algebra.normal import is_zero, normal
from symbolic_life.algebra.taylor import NoSeries, taylor_coefficients

a, b, c, g, j, n, t, x, y = sp.symbols("a b c g j n t x y")
oo, half = sp.oo, sp.S.Half
DOMAIN = Domain().given(a > 0, c > 1, g > 0, g < 1, x >= 0, n >= 0, integers=[n])


def point(draw):
    def between(low, high):
        return sp.Rational(draw.randint(100 * low + 1, 100 * high - 1), 100)

    edge = draw.random() < 0.2
    return {
        a: between(0, 3),
        b: between(-3, 3),
        y: between(-3, 3),
        c: between(1, 3),
        g: between(0, 1),
        x: sp.S.Zero if edge else between(0, 3),
        n: sp.Integer(draw.randint(0, 4)),
    }


def expression(draw, depth):
    if depth == 0:
        return draw.choice([a, b, c, g, n, x, y, sp.S.One, sp.Integer(2), -half])
    left, right = expression(draw, depth - 1), expression(draw, draw.randint(0, depth - 1))
    simple = expression(draw, 0)
    return draw.choice(
        [
            lambda: left + right,
            lambda: left - right,
            lambda: left * right,
            lambda: left / right,
            lambda: left**simple,
            lambda: simple**left,
            lambda: sp.log(left),
            lambda: sp.exp(simple) * left,
            lambda: sp.sqrt(left),
            lambda: sp.Abs(left),
        ]
    )()


def real_value(formula, at):
    """None unless every operation on the way has a finite real value."""
    if formula.is_Atom:
        value = at.get(formula, formula)
        return mpmath.mpf(value.evalf(60)) if value.is_finite and value.is_real else None
    values = [real_value(argument, at) for argument in formula.args]
    operations = {sp.Add: mpmath.fsum, sp.Mul: mpmath.fprod}
    if None in values or any(abs(value) > 1e6 or 0 < abs(value) < 1e-30 for value in values):
        return None
    functions = {sp.Pow: mpmath.power, sp.log: mpmath.log, sp.exp: mpmath.exp, sp.Abs: abs}
    try:
        if formula.func in operations:
            result = operations[formula.func](values)
        else:
            result = functions[formula.func](*values)
    except (ZeroDivisionError, KeyError):
        return None
    return result if isinstance(result, mpmath.mpf) and mpmath.isfinite(result) else None


@pytest.mark.parametrize("seed", range(4))
def test_normal_forms_and_signs_hold_on_random_expressions(seed):
    draw, compared, signed = random.Random(seed), 0, 0
    with mpmath.workdps(60):
        for _ in range(60):
            formula = expression(draw, 3)
            if formula.has(sp.zoo, sp.nan, sp.I, sp.re, sp.im, sp.arg):
                continue
            reduced, signs = normal(formula, DOMAIN), DOMAIN.signs(formula)
            for at in (point(draw) for _ in range(4)):
                value, other = real_value(formula, at), real_value(reduced, at)
                if value is not None and abs(value) > 1e-30:
                    assert mpmath.sign(value) in signs, (formula, at)
                    signed += len(signs) < 3
                if value is not None and other is not None:
                    assert mpmath.almosteq(value, other, 1e-25, 1e-25), (formula, reduced, at)
                    compared += 1
    assert compared > 50 and signed > 20


@pytest.mark.parametrize(
    ("left", "right"),
    [
        (g ** (c**x * (c**t - 1)), sp.exp(c**x * sp.log(g) * (sp.exp(t * sp.log(c)) - 1))),
        (sp.log(8 * a), 3 * sp.log(2) + sp.log(a)),
        (sp.uppergamma(b + 1, a), b * sp.uppergamma(b, a) + a**b * sp.exp(-a)),
        ((-1) ** (2 * n + 1), -1),
        (sp.Sum(t * g**t, (t, 0, oo)), g / (1 - g) ** 2),
        (sp.Sum(sp.binomial(n, j) * a**j, (j, 0, n)), (1 + a) ** n),
        (sp.Sum(a**j / sp.factorial(j), (j, 0, oo)), sp.exp(a)),
        (sp.Integral(t**2 * sp.exp(-a * t), (t, 0, oo)), 2 / a**3),
    ],
    ids=str,
)
def test_identities_are_proved(left, right):
    assert is_zero(left - right, DOMAIN)


@pytest.mark.parametrize(
    ("left", "right"),
    [
        (sp.sqrt(b**2), b),
        (sp.log(b**2), 2 * sp.log(sp.Abs(b) + 1)),
        ((b**2) ** y, (-b) ** (2 * y) + 1),
        (sp.Sum(c**t, (t, 0, oo)), 1 / (1 - c)),
        (sp.Sum((t + 1) / (t + 2) - t / (t + 1), (t, 0, oo)), 0),
        (sp.Sum(1, (t, 0, x)), x + 1),
        (sp.Sum(t, (t, 3, n)), n * (n + 1) / 2 - 3),
        (sp.Integral(sp.exp(-b * t), (t, 0, oo)), 1 / b),
        (sp.Integral(t**-2, (t, -1, 1)), -2),
        (sp.Integral(1 / t, (t, -1, 2)), sp.log(2)),
        (x**n, x * x ** (n - 1) + sp.Rational(1, 10**80)),
        (sp.floor(x), x),
    ],
    ids=str,
)
def test_near_identities_are_not(left, right):
    assert not is_zero(left - right, DOMAIN)


@pytest.mark.parametrize(
    ("formula", "signs"),
    [
        (c**a - 1, {1}),
        (c**x - 1, {0, 1}),
        (-(c**x) * sp.log(g), {1}),
        (1 - g**a, {1}),
        (c - g, {1}),
        (c - 2, {-1, 0, 1}),
        (b**2 + a, {1}),
    ],
    ids=str,
)
def test_signs(formula, signs):
    assert DOMAIN.signs(formula) == signs


def test_substitution_captures_no_bound_variable():
    moved = replace_free(sp.Sum(x * t, (t, 1, 3)), {x: t})
    assert moved.doit() == 6 * t


def test_taylor_coefficients_of_a_sum_whose_index_is_the_power():
    f = sp.Function("f")
    series = 1 / sp.Sum(f(t) * y**t, (t, 0, oo))
    first, second = taylor_coefficients(series, y, 1, Domain())
    assert (first, second) == (1 / f(0), -f(1) / f(0) ** 2)


def test_a_symbolic_power_has_no_power_series():
    with pytest.raises(NoSeries):
        taylor_coefficients(sp.exp(y**a), y, 2, DOMAIN)


def test_a_root_of_high_order_is_left_as_it_is_written():
    import mpmath

    import symbolic_life as sl

    power = sp.Rational(281, 250) ** sp.Rational(700_001, 1_000_003)
    with mpmath.workdps(30):
        expected = mpmath.mpf("1.124") ** (mpmath.mpf(700_001) / 1_000_003)
        assert mpmath.almosteq(sl.value(power, digits=25), expected, 1e-24)
    assert sp.Integer(3**200) ** sp.Rational(3, 100) == 3**6
