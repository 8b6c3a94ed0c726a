"""Arithmetic on fractions while they are short, and on mpmath's numbers otherwise."""

from fractions import Fraction
from functools import lru_cache
from math import factorial, prod
from typing import Any

from mpmath import MPContext
from mpmath.calculus.quadrature import GaussLegendre
from mpmath.libmp import NoConvergence, from_rational

from ...errors import PrecisionError, UndefinedError

Real = Any
ZERO, ONE = Fraction(0), Fraction(1)

_MOST_EXACT_BITS = 3000
_LARGEST_EXPONENT_BITS = 2000


@lru_cache(maxsize=32)
def arithmetic(bits: int) -> "Arithmetic":
    return Arithmetic(bits)


class Arithmetic:
    """One precision, in a context of its own: `mpmath.mp` is never touched."""

    def __init__(self, bits: int) -> None:
        self.mp, self.bits = MPContext(), bits
        self.mp.prec = bits
        self.eps = self.mp.ldexp(1, -bits)
        self._gauss = GaussLegendre(self.mp)
        self._known_log = lru_cache(maxsize=64)(self._log_of_a_fraction)  # a base recurs in a sum

    def nodes(self, degree: int) -> list[tuple[Real, Real]]:
        """Gauss's 3·2^(degree - 1) points and weights, between -1 and 1."""
        return self._gauss.get_nodes(-1, 1, degree, self.bits)

    def real(self, number: Real) -> Real:
        if type(number) is not Fraction:
            return number
        return self.mp.make_mpf(from_rational(number.numerator, number.denominator, self.bits, "n"))

    def fraction(self, number: Real) -> Fraction:
        if type(number) is Fraction:
            return number
        sign, mantissa, exponent, _ = number._mpf_
        if abs(exponent) > 10**6:
            raise PrecisionError("a number is too large or too small to be a limit")
        return (-1) ** sign * int(mantissa) * Fraction(2) ** exponent

    def _short(self, number: Fraction) -> Real:
        size = number.numerator.bit_length() + number.denominator.bit_length()
        return number if size < _MOST_EXACT_BITS + 4 * self.bits else self.real(number)

    def add(self, terms: list[Real]) -> Real:
        exact = [term for term in terms if type(term) is Fraction]
        if len(exact) == len(terms):
            return self._short(sum(exact, ZERO))
        reals = [term for term in terms if type(term) is not Fraction]
        reals += [self.real(sum(exact[1:], exact[0]))] if exact else []
        total = self.mp.fsum(reals)
        # Where everything cancels, noise shows that digits were lost; a clean 0 would hide it.
        return total if total else max(map(abs, reals)) * self.eps

    def times(self, factors: list[Real]) -> Real:
        exact = [factor for factor in factors if type(factor) is Fraction]
        constant = prod(exact[1:], start=exact[0]) if exact else ONE
        if len(exact) == len(factors) or not constant:
            return self._short(constant)
        first, *others = (factor for factor in factors if type(factor) is not Fraction)
        return prod(others, start=first if constant == 1 else first * self.real(constant))

    def minus(self, first: Real, second: Real) -> Real:
        return self.add([first, -second])

    def power(self, base: Real, exponent: Real) -> Real:
        is_whole = type(exponent) is Fraction and exponent.denominator == 1
        if not base:
            if exponent < 0:
                raise UndefinedError("division by zero")
            return ZERO if exponent else ONE
        if is_whole:
            count = exponent.numerator
            if type(base) is Fraction:
                size = max(base.numerator.bit_length(), base.denominator.bit_length()) - 1
                if not size:
                    return base ** (count % 2)
                if size * abs(count) < _MOST_EXACT_BITS:
                    return base**count
            if abs(count) < 1000:
                return self.real(base) ** count
            size = self.exp(self.log(abs(base)) * count)
            return -size if base < 0 and count % 2 else size
        if base < 0:
            raise UndefinedError("a fractional power of a negative number")
        if type(base) is type(exponent) is Fraction and exponent.denominator <= 12:
            root = [self._whole_root(n, exponent.denominator) for n in base.as_integer_ratio()]
            if all(root):
                return self.power(Fraction(*root), Fraction(exponent.numerator))
        return self.exp(self.times([self.log(base), exponent]))

    def _whole_root(self, number: int, order: int) -> int:
        root = int(self.mp.nint(self.mp.root(number, order))) if number < 2**self.bits else 0
        return root if root**order == number else 0

    def exp(self, number: Real) -> Real:
        if type(number) is Fraction and not number:
            return ONE
        number = self.real(number)
        if number and self.mp.mag(number) > _LARGEST_EXPONENT_BITS:
            if number > 0:
                raise PrecisionError("an exponential is too large")
            number = -self.mp.ldexp(1, _LARGEST_EXPONENT_BITS)
        return self.mp.exp(number)

    def log(self, number: Real) -> Real:
        if number <= 0:
            raise UndefinedError("the logarithm of a number that is not positive")
        if type(number) is not Fraction:
            return self.mp.log(number) or self.eps
        return self._known_log(number)

    def _log_of_a_fraction(self, number: Fraction) -> Real:
        if number == 1:
            return ZERO
        is_near_one = 1 < 2 * number < 4
        return (
            self.mp.log1p(self.real(number - 1)) if is_near_one else self.mp.log(self.real(number))
        )

    def floor(self, number: Real) -> Fraction:
        if type(number) is not Fraction and number and self.mp.mag(number) > self.bits:
            raise PrecisionError("a number is too large for its whole part to be known")
        return Fraction(
            number.__floor__() if type(number) is Fraction else int(self.mp.floor(number))
        )

    def gamma(self, number: Real) -> Real:
        if type(number) is Fraction and number.denominator == 1 and 0 < number < 200:
            return Fraction(factorial(number.numerator - 1))
        return self.call("gamma", number)

    def binomial(self, top: Real, bottom: Real) -> Real:
        if type(bottom) is Fraction and bottom.denominator == 1 and bottom < 200:
            steps = range(bottom.numerator)
            factors = [
                self.times([self.minus(top, Fraction(k)), Fraction(1, k + 1)]) for k in steps
            ]
            return self.times([ONE, *factors]) if bottom >= 0 else ZERO
        return self.call("binomial", top, bottom)

    def call(self, name: str, *arguments: Any) -> Real:
        """One of mpmath's functions, where its value is real and finite."""
        given = ([*map(self.real, a)] if isinstance(a, list) else self.real(a) for a in arguments)
        try:
            value = getattr(self.mp, name)(*given)
        except (NoConvergence, OverflowError, MemoryError):
            raise PrecisionError(f"mpmath found no value of {name}") from None
        except (ValueError, ZeroDivisionError) as error:
            kind = UndefinedError if "pole" in str(error) or not str(error) else PrecisionError
            raise kind(f"{name} has no value here") from None
        if not self.mp.isfinite(value) or abs(self.mp.im(value)) > abs(value) * self.eps * 1000:
            raise UndefinedError(f"{name} has no real value here")
        return self.mp.re(value)
