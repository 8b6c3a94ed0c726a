"""Every ball holds the true value, also at precisions so low that a weak bound would show."""

import mpmath
import pytest
import sympy as sp
from flint import arb, fmpq
from mpmath import mpf

import symbolic_life as sl
from symbolic_life.algebra.precision import precision
from symbolic_life.numeric.digits import significant
from symbolic_life.numeric.evaluate import enclose
from symbolic_life.numeric.tails import Tail

KNOWN = {
    "sum(1/(t^2 + 1), t, 0, oo)": lambda: (1 + mpmath.pi / mpmath.tanh(mpmath.pi)) / 2,
    "sum(t^3/2^t, t, 0, oo)": lambda: 26,
    "sum((-1)^t/factorial(t), t, 0, oo)": lambda: 1 / mpmath.e,
    "sum(exp(-(t - 400)^2), t, 0, oo)": lambda: mpmath.jtheta(3, 0, 1 / mpmath.e),
    "sum(exp(-t/7), t, 2, 5000)": lambda: mpmath.fsum(
        mpmath.exp(-mpf(t) / 7) for t in range(2, 1200)
    ),
    "integral(1/sqrt(t), t, 0, 1)": lambda: 2,
    "integral(1/(1 + t^2), t, -oo, oo)": lambda: +mpmath.pi,
    "integral(t^2*exp(-t/3), t, 1, oo)": lambda: 75 * mpmath.exp(-mpf(1) / 3),
    "integral(abs(t - 1/3)*floor(t + 1), t, 0, 2)": lambda: mpf(47) / 18,
    "integral(exp(-t)*integral(exp(-2*s), s, t, oo), t, 0, 3)": lambda: -mpmath.expm1(-9) / 6,
    "integral(floor(t)*integral(exp(-s), s, t, oo), t, 0, 2)": lambda: mpmath.e**-1 - mpmath.e**-2,
    "integral(exp(-t)*integral(cos(s), s, 0, t), t, 0, oo)": lambda: 0.5,
    "integral(exp(t - 2*exp(t/2)), t, 0, 1)": lambda: mpmath.quad(
        lambda t: mpmath.exp(t - 2 * mpmath.exp(t / 2)), [0, 1]
    ),
    "uppergamma(log(2) + log(3) - log(6), 1/3)": lambda: mpmath.e1(mpf(1) / 3),
    "expint(log(8)/log(2), exp(4))": lambda: mpmath.expint(3, mpmath.exp(4)),
    "expint(pi, exp(3))": lambda: mpmath.expint(mpmath.pi, mpmath.exp(3)),
    "sum(sum(j, j, 1, t)/2^t, t, 0, oo)": lambda: 4,
    "polygamma(2, 1)": lambda: -2 * mpmath.zeta(3),
    "root(t^3 - 1000*pi, t, 0, oo)": lambda: 10 * mpmath.cbrt(mpmath.pi),
}


@pytest.mark.parametrize("text", KNOWN)
def test_balls_hold_the_value_and_are_narrow(text):
    with mpmath.workdps(60):
        expected = mpmath.nstr(mpf(KNOWN[text]()), 60)
    for bits, shortcuts in [(24, False), (24, True), (100, False), (100, True)]:
        ball = enclose(sl.read(text), {}, bits, shortcuts)
        with precision(250):
            assert arb(ball).overlaps(arb(expected, "1e-55")), (bits, ball)
            assert bits < 100 or arb(ball).rel_accuracy_bits() > 70


def test_a_tail_bound_does_not_cross_a_pole():
    t = sp.Symbol("t")
    body = sp.exp(1 / (t - sp.Rational(2001, 2)) - t)
    assert not Tail(t, fmpq(10), {}).bound(body, discrete=False).is_finite()


def test_a_force_that_is_constant_within_each_year():
    law = sl.read_law("heligman_pollard(A=.001, B=.01, C=.1, D=.001, E=10, F=20, G=.0001, H=1.1)")
    with mpmath.workdps(30):
        A, B, C, D, G, H = map(mpf, (".001", ".01", ".1", ".001", ".0001", "1.1"))
        alive, total = 1, 0
        for x in range(80, 170):
            hump = D * mpmath.exp(-10 * mpmath.log(mpf(x) / 20) ** 2)
            alive /= 1 + A ** ((x + B) ** C) + hump + G * H**x
            total += alive
        assert abs(sl.value(sl.curtate_expectation(80), law) / total - 1) < 1e-20


@pytest.mark.parametrize(
    ("ball", "digits", "text"),
    [
        (("1.2345", "1e-9"), 4, None),
        (("1.2345", "1e-9"), 3, "1.23"),
        (("1.001", "0.003"), 3, None),
        (("1", "0.0003"), 3, "1.00"),
        (("-9.9996", "1e-9"), 4, "-10.00"),
        (("0", "1e-9"), 1, None),
    ],
)
def test_digits_are_given_only_if_the_whole_ball_rounds_to_them(ball, digits, text):
    assert significant(arb(*ball), digits) == text
