"""Operations on numbers that are exact (fmpq), real balls (arb) or complex balls (acb).

A real operation raises UndefinedError where it certainly has no value, and gives an infinite
ball where more precision might tell. Complex balls arise only inside quadrature, which needs
an infinite ball wherever the function is not analytic.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import lru_cache
from typing import Any

import sympy as sp
from flint import acb, arb, ctx, fmpq, fmpz

from ..algebra.functions import Erfc, Expm1
from ..algebra.work import spend
from ..errors import UndefinedError
from . import incomplete_gamma

Number = Any
_MOST_SERIES_TERMS = 2_000_000
ZERO, ONE = fmpq(0), fmpq(1)
most_exact_bits = ContextVar("most_exact_bits", default=60_000)


class Indeterminate(Exception):
    """A comparison that this precision cannot decide."""


def unknown(like: Number = None) -> Number:
    return acb("nan", "nan") if isinstance(like, acb) else arb("nan")


def ball(number: Number) -> Number:
    return arb(number) if isinstance(number, fmpq) else number


def is_exact_zero(number: Number) -> bool:
    return not number if type(number) is fmpq else bool(number.is_zero())


@contextmanager
def exact_up_to(bits: int) -> Iterator[None]:
    """Keep fractions exact up to this size."""
    token = most_exact_bits.set(bits)
    try:
        yield
    finally:
        most_exact_bits.reset(token)


def rational(number: fmpq) -> sp.Rational:
    return sp.Rational(int(number.p), int(number.q))


def bounded(number: Number) -> Number:
    """Leave exact arithmetic before its numbers grow without use."""
    if isinstance(number, fmpq) and number.height_bits() > most_exact_bits.get() + 4 * ctx.prec:
        return arb(number)
    return number


def real(number: Number) -> Number:
    if not isinstance(number, acb):
        return number
    if not number.imag.is_zero():
        raise Indeterminate
    return number.real


def sign(number: Number) -> int:
    if type(number) is fmpq:
        top = number.p
        return (top > 0) - (top < 0)
    number = real(number)
    if number > 0:
        return 1
    if number < 0:
        return -1
    if is_exact_zero(number):
        return 0
    raise Indeterminate


def floor(number: Number) -> fmpq:
    number = real(number)
    if isinstance(number, fmpq):
        return fmpq(number.floor())
    whole = number.floor().unique_fmpz() if abs(number) < 2**4096 else None
    if whole is None:
        raise Indeterminate
    return fmpq(whole)


def logarithm(number: Number) -> Number:
    if isinstance(number, acb):
        return number.log(analytic=True)
    if number <= 0:
        raise UndefinedError("the logarithm of a number that is not positive")
    return ZERO if isinstance(number, fmpq) and number == 1 else logarithm_of(number)


def exponential(number: Number) -> Number:
    if isinstance(number, fmpq):
        return ONE if number == 0 else arb(number).exp()
    return number.exp()


def _exponential_less_one(number: Number) -> Number:
    """Far from 0, Arb bounds the exponential of a wide ball better."""
    if is_exact_zero(number):
        return ZERO
    return ball(number).expm1() if abs(number) < 1 else ball(number).exp() - 1


def power(base: Number, exponent: Number) -> Number:
    if type(exponent) is fmpq and exponent.q == 1:
        return _whole_power(base, int(exponent.p))
    if isinstance(base, acb):
        return (base.log(analytic=True) * exponent).exp()
    if is_exact_zero(exponent):
        return ONE
    if is_exact_zero(base):
        if (exponent.real if isinstance(exponent, acb) else exponent) > 0:
            return ZERO
        if isinstance(exponent, acb) or not exponent < 0:
            return unknown(exponent)
        raise UndefinedError("division by zero")
    if base < 0:
        if not isinstance(exponent, fmpq | acb) and exponent.contains_integer():
            return unknown()
        raise UndefinedError("a fractional power of a negative number")
    if isinstance(base, fmpq):
        if base == 1:
            return ONE
        if isinstance(exponent, fmpq) and exponent.q <= 64:
            root = fmpq(base.p.root(int(exponent.q)), base.q.root(int(exponent.q)))
            if root ** int(exponent.q) == base:
                return _whole_power(root, int(exponent.p))
    return (logarithm_of(base) * exponent).exp()


def logarithm_of(base: Number) -> Number:
    """The logarithm of a positive base. Those of fractions recur in every term of a sum."""
    return _logarithm(base.p, base.q, ctx.prec) if isinstance(base, fmpq) else base.log()


@lru_cache(maxsize=512)
def _logarithm(numerator: Any, denominator: Any, bits: int) -> arb:
    number = fmpq(numerator, denominator)
    return arb(number - 1).log1p() if 2 * number > 1 else arb(number).log()


def _whole_power(base: Number, count: int) -> Number:
    if count <= 0 and is_exact_zero(base):
        if count == 0:
            return ONE
        raise UndefinedError("division by zero")
    if isinstance(base, fmpq):
        height = base.height_bits()
        if height <= 1:
            return base ** (count % 2 + 2)
        if height * abs(count) <= most_exact_bits.get():
            return base**count
        base = arb(base)
    if count == -1:
        return 1 / base
    if count == 2:
        return base * base
    if isinstance(base, arb) and count > 0 and base.contains(0):
        return arb(0, (abs(base).upper() ** count).upper())
    return base**count


def _positive_argument(number: Number, name: str) -> Number | None:
    """The argument as a ball, or None where it may touch the cut along the negative axis."""
    if isinstance(number, acb):
        return number if number.real > 0 or not number.imag.contains(0) else None
    if number < 0:
        raise UndefinedError(f"{name} has no real value at a negative argument")
    return ball(number)


def _alike(*numbers: Number) -> list[Number]:
    kind = acb if acb in map(type, numbers) else arb
    return [number if type(number) is kind else kind(number) for number in numbers]


def _with_cut(
    name: str, function: Callable[..., Number], at_zero: Callable[[Number], Number | None]
) -> Callable[..., Number]:
    def evaluate(order: Number, point: Number) -> Number:
        if is_exact_zero(point):
            if (value := at_zero(real(order))) is None:
                raise UndefinedError(f"{name} is infinite at 0")
            return value
        if _positive_argument(point, name) is None:
            return unknown(point)
        return function(*_alike(order, point))

    return evaluate


def gamma(number: Number) -> Number:
    if isinstance(number, fmpq) and number.q == 1:
        if number <= 0:
            raise UndefinedError("the gamma function has a pole here")
        if number <= 3000:
            return fmpq(fmpz.fac_ui(int(number.p) - 1))
    return ball(number).gamma()


def _binomial(top: Number, bottom: Number) -> Number:
    if isinstance(bottom, fmpq) and bottom.q == 1 and bottom <= 3000:
        if isinstance(top, fmpq) and top.q == 1 and 0 <= top < 2**32 and bottom >= 0:
            return fmpq(fmpz.bin_uiui(int(top.p), int(bottom.p)))
        spend(int(bottom.p) // 16)
        result = ONE if bottom >= 0 else ZERO
        for step in range(max(int(bottom.p), 0)):
            result = result * (top - step) / (step + 1)
        return result
    return gamma(top + 1) * ball(bottom + 1).rgamma() * ball(top - bottom + 1).rgamma()


def _exponential_integral(number: Number) -> Number:
    if isinstance(number, acb):
        if number.real < 0:
            return -(-number).expint(1)
        return number.ei() if number.real > 0 else unknown(number)
    if is_exact_zero(number):
        raise UndefinedError("Ei is infinite at 0")
    return ball(number).ei()


def _lambert(number: Number, branch: Number = ZERO) -> Number:
    if isinstance(number, acb):
        return number.lambertw() if branch == 0 and number.real > 0 else unknown(number)
    if ball(number) < -arb(-1).exp() or branch not in (0, -1) or (branch == -1 and number >= 0):
        raise UndefinedError("Lambert's W has no real value here")
    return ball(number).lambertw(int(branch.p))


def _arc_tangent(number: Number) -> Number:
    if isinstance(number, acb) and number.real.contains(0) and not abs(number.imag) < 1:
        return unknown(number)
    return ball(number).atan()


def _polygamma(order: Number, point: Number) -> Number:
    if not (isinstance(order, fmpq) and order.q == 1 and order >= 0):
        raise UndefinedError("polygamma needs a whole order")
    result = acb(point).polygamma(acb(order))
    return result if isinstance(point, acb) else result.real


def _zeta(order: Number, start: Number = ONE) -> Number:
    if isinstance(order, fmpq) and order == 1:
        raise UndefinedError("the zeta function has a pole at 1")
    order, start = _alike(order, start)
    return order.zeta(start) if start.real > 0 else unknown(order)


def hypergeometric(
    upper: list[Number], lower: list[Number], point: Number, **flags: bool
) -> Number:
    """pFq. `flags` tell Arb which differences of the parameters of 2F1 are exactly integers."""
    *parameters, z = (acb(number) for number in (*upper, *lower, point))
    if len(upper) > len(lower) + 1 and not z.real < 0:
        return unknown(point)
    is_at_one = isinstance(point, fmpq) and point == 1 and (len(upper), len(lower)) == (2, 1)
    if is_at_one and real(lower[0] - upper[0] - upper[1]) > 0:
        (a, b), (c,) = upper, lower
        return gamma(c) * gamma(c - a - b) * ball(c - a).rgamma() * ball(c - b).rgamma()
    if len(upper) > len(lower) and not z.real < 1 and z.imag.contains(0):
        if isinstance(point, acb) or not point > 1:
            return unknown(point)
        raise UndefinedError("the hypergeometric function has no real value beyond 1")
    if (len(upper), len(lower)) == (2, 1):
        result = z.hypgeom_2f1(*parameters, **flags)
        if not result.is_finite() and not isinstance(point, acb) and point < 0:
            result = _by_pfaffs_series(parameters, z)
    else:
        result = z.hypgeom(parameters[: len(upper)], parameters[len(upper) :])
    is_complex = any(isinstance(number, acb) for number in (*upper, *lower, point))
    return result if is_complex else result.real


def _by_pfaffs_series(parameters: list[acb], z: acb) -> acb:
    """2F1 below 0. Arb's series in 1/z fails where a - b is an integer known only as a ball."""
    a, b, c = parameters
    terms = (ctx.prec * (1 - z.real) + 4 * abs(a * (c - b) / c)).upper()
    if not terms < _MOST_SERIES_TERMS:
        return unknown(z)
    count = int(terms.ceil().unique_fmpz())
    return (1 - z) ** -a * (z / (z - 1)).hypgeom([a, c - b], [c], n=count)


def _method(name: str) -> Callable[[Number], Number]:
    """A function without branch cuts: Arb gives an infinite ball at its poles."""
    return lambda number: getattr(ball(number), name)()


FUNCTIONS: dict[Any, Callable[..., Number]] = {
    sp.exp: exponential,
    sp.log: logarithm,
    Expm1: _exponential_less_one,
    Erfc: _method("erfc"),
    sp.gamma: gamma,
    sp.factorial: lambda number: gamma(number + 1),
    sp.binomial: _binomial,
    sp.uppergamma: _with_cut(
        "the incomplete gamma function",
        incomplete_gamma.upper_gamma,
        lambda order: gamma(order) if sign(order) > 0 else None,
    ),
    sp.lowergamma: _with_cut(
        "the incomplete gamma function",
        lambda order, point: point.gamma_lower(order),
        lambda order: ZERO if sign(order) > 0 else None,
    ),
    sp.expint: _with_cut(
        "the exponential integral",
        incomplete_gamma.exponential_integral,
        lambda order: 1 / (order - 1) if sign(order - 1) > 0 else None,
    ),
    sp.Ei: _exponential_integral,
    sp.LambertW: _lambert,
    sp.atan: _arc_tangent,
    sp.polygamma: _polygamma,
    sp.zeta: _zeta,
    sp.erfinv: lambda number: unknown(number) if isinstance(number, acb) else ball(number).erfinv(),
    sp.erfcinv: lambda number: (
        unknown(number) if isinstance(number, acb) else ball(number).erfcinv()
    ),
    **{
        getattr(sp, name): _method(name)
        for name in ("erf", "erfc", "erfi", "sin", "cos", "tan", "sinh", "cosh", "tanh")
    },
}
CONSTANTS: dict[Any, Callable[[], Number]] = {
    sp.pi: arb.pi,
    sp.E: arb.const_e,
    sp.EulerGamma: arb.const_euler,
}
