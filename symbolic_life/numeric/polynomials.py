"""A polynomial near an analytic function, with a bound on their distance."""

from collections.abc import Callable
from typing import NamedTuple

from flint import acb, arb, arb_poly, fmpq

from .arithmetic import Number

Analytic = Callable[[acb], acb]
"""Real on the real axis. It gives an infinite ball wherever it may fail to be analytic."""

_REACH = 4


class Approximation(NamedTuple):
    """The function is within `error` of the polynomial wherever |w| <= 1."""

    polynomial: arb_poly
    error: arb

    def size(self) -> arb:
        """An upper bound of the polynomial there."""
        return sum(map(abs, self.polynomial.coeffs()), arb(0)).upper()

    def times(self, other: "Approximation") -> "Approximation":
        error = self.size() * other.error + self.error * (other.size() + other.error)
        return Approximation(self.polynomial * other.polynomial, error.upper())


def largest_near(function: Analytic, centre: Number, radius: Number) -> arb:
    """An upper bound of the function within four radii of the centre; it may be infinite."""
    reach = arb(0, (arb(radius) * _REACH).upper())
    value = function(acb(reach + centre, reach))
    return abs(value).upper() if value.is_finite() else arb("inf")


def approximation(
    function: Analytic, centre: Number, radius: Number, largest: arb, terms: int
) -> Approximation:
    """f(centre + radius·w), interpolated at the roots of unity. `largest` is `largest_near`.

    By Cauchy's estimate the Taylor coefficients are at most largest/4^k. Those from `terms` on
    are left out, and also added by aliasing to earlier ones, so they count twice.
    """
    terms += terms % 2
    turns = (acb(fmpq(2 * k, terms)).exp_pi_i() for k in range(terms // 2 + 1))
    values = [function(turn * radius + centre) for turn in turns]
    values += [value.conjugate() for value in values[-2:0:-1]]
    coefficients = [value.real / terms for value in acb.dft(values)]
    return Approximation(arb_poly(coefficients), (3 * largest / arb(_REACH) ** terms).upper())


def bits_between(large: arb, small: arb) -> int:
    """About log2(large/small), and not below 0. Both are finite, and `small` is positive."""
    return int((large / small + 1).log_base(2).mid().floor().unique_fmpz())
