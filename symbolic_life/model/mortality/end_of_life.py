"""Where a function of the age changes sign: the end of life, or an age that refutes a law."""

from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import Any

import sympy as sp
from flint import fmpq

from ...algebra.balls import ball_at
from ...algebra.domain import Domain
from ...algebra.functions import depends, linear_in, split_constant
from ...algebra.precision import precision
from ...algebra.rational import factored
from ...algebra.roots import root
from ...algebra.tidy import simplest

_AGES = (
    *map(sp.Integer, range(151)),
    *(sp.Integer(step * 10**power) for power in range(2, 5) for step in (2, 3, 5, 10)),
    *(sp.Rational(step, 10**power) for power in range(1, 4) for step in (1, 2, 5)),
)
_HIGHEST_DEGREE = 40
_NARROWINGS = 24
_GREAT_AGES = tuple(sp.Integer(10**power) for power in range(6, 31))


def _value(function: sp.Expr, age: sp.Symbol, at: sp.Expr) -> Any:
    """A number whose sign is right; None where there is none, or it cannot be told from 0."""
    for bits in (64, 400):
        with precision(bits):
            value = ball_at(function, {age: ball_at(at, {})})
            if value > 0 or value < 0 or value == 0:
                return value if isinstance(value, fmpq) else value.mid()
    return None


def _is_polynomial(function: sp.Expr, age: sp.Symbol) -> bool:
    return bool(function.is_polynomial(age) and 0 < sp.degree(function, age) <= _HIGHEST_DEGREE)


def _isolated_zeros(function: sp.Expr, age: sp.Symbol) -> list[tuple[sp.Rational, sp.Rational]]:
    """A narrow range around each zero from 0 on, for a polynomial with rational coefficients."""
    if not _is_polynomial(function, age) or not sp.Poly(function, age).domain.is_Numerical:
        return []
    found = sp.Poly(function, age).intervals(inf=0, eps=sp.Rational(1, 10**6))
    return [ends for ends, _ in found]


def _root(function: sp.Expr, age: sp.Symbol, lower: sp.Expr, upper: sp.Expr) -> sp.Expr:
    taken = {symbol.name for symbol in function.free_symbols - {age}}
    letter = sp.Symbol(next(name for name in ("z", "y", "zeta", "xi") if name not in taken))
    return root(function.xreplace({age: letter}), letter, lower, upper)


def first_zero(function: sp.Expr, age: sp.Symbol, domain: Domain) -> sp.Expr | None:
    """The first age above 0 at which it vanishes: oo if there is none, None if that is unknown."""
    if (line := linear_in(function, age)) is not None:
        zero = simplest(-line[1] / line[0])
        return zero if domain.positive(zero) else sp.oo if domain.nonnegative(-zero) else None
    at_birth = function.xreplace({age: sp.S.Zero})
    if domain.negative(at_birth):
        function = -function
    for zero in _solutions(function, age, domain):
        if domain.positive(zero):
            return simplest(zero, domain)
    if function.free_symbols == {age}:
        return _first_numerical_zero(function, age)
    # Where the l of a law is negative, life has ended; and l falls, so it has one zero before.
    for part in sorted(function.atoms(sp.Add), key=sp.default_sort_key):
        constant, varying = part.as_independent(age, as_Add=True)
        for term in sp.Add.make_args(varying) if constant != 0 else ():
            for bound in _solutions(constant + term, age, domain):
                if domain.positive(bound) and _is_negative(function.xreplace({age: bound}), domain):
                    return _root(function, age, sp.S.Zero, bound)
    return None


def _is_negative(value: sp.Expr, domain: Domain) -> bool:
    """e^a - e^b has the sign of a - b."""

    def exponents(difference: sp.Expr) -> sp.Expr:
        terms = (term.as_coeff_Mul() for term in difference.args)
        return factored(sp.Add(*(sign * power.args[0] for sign, power in terms)))

    def is_difference(part: sp.Expr) -> bool:
        terms = [term.as_coeff_Mul() for term in sp.Add.make_args(part)]
        return sorted(sign for sign, _ in terms) == [-1, 1] and all(
            isinstance(power, sp.exp) for _, power in terms
        )

    factors = (exponents(f) if is_difference(f) else f for f in sp.Mul.make_args(value))
    return domain.negative(sp.Mul(*factors))


def _solutions(function: sp.Expr, age: sp.Symbol, domain: Domain) -> Iterator[sp.Expr]:
    """The first zero above 0 of a quadratic, or of a constant and one power or exponential."""
    constant, varying = function.as_independent(age, as_Add=True)
    factor, kernel = split_constant(varying, age)
    base, exponent = kernel.as_base_exp()
    if constant != 0 and domain.positive(level := -constant / factor):
        for inner, other, is_power in ((base, exponent, True), (exponent, base, False)):
            line = linear_in(inner, age)
            if line and not depends(other, age) and (line[1] == 0 or not is_power):
                value = level ** (1 / other) if is_power else sp.log(level) / sp.log(other)
                yield (value - line[1]) / line[0]
    if _is_polynomial(function, age) and sp.degree(function, age) == 2:
        a, b, c = sp.Poly(function, age).all_coeffs()
        if domain.positive(c) and domain.positive(b**2 - 4 * a * c):
            spread = sp.sqrt(b**2 - 4 * a * c)
            if domain.negative(a) or domain.negative(b):
                yield (-b - spread) / (2 * a)


def _first_numerical_zero(function: sp.Expr, age: sp.Symbol) -> sp.Expr:
    if _is_polynomial(function, age) and sp.Poly(function, age).domain.is_Numerical:
        zeros = [(low, high) for low, high in _isolated_zeros(function, age) if high > 0]
        if not zeros:
            return sp.oo
        low, high = zeros[0]
        if len(zeros) == 1 or zeros[1][0] > sp.ceiling(high):
            low, high = sp.floor(low), sp.ceiling(high)
        return _root(function, age, low, high)
    ages = sorted(_AGES + _GREAT_AGES)
    # A factor of l may be negative throughout, and have no value or be 0 at birth.
    if next(filter(None, (_value(function, age, at) for at in ages)), 0) < 0:
        function = -function
    for before, after in pairwise(ages):
        value = _value(function, age, after)
        if value is None and after <= 200 and function.xreplace({age: after}) == 0:
            return after
        if value == 0:
            return after
        if value is not None and value < 0:
            exactly = function.xreplace({age: before}) == 0
            return before if exactly else _root(function, age, before, after)
    return sp.oo


def age_where_negative(
    function: sp.Expr, age: sp.Symbol, end: sp.Expr, domain: Domain
) -> sp.Expr | None:
    """An age before the end at which the function is certainly below 0, if a search finds one."""
    if function.free_symbols - {age}:
        tried = map(sp.Integer, (0, 1, 50, 100))
        living = (k for k in tried if end is sp.oo or domain.positive(end - k))
        return next((k for k in living if domain.negative(function.xreplace({age: k}))), None)
    is_living = _before(end)
    top = sp.numer(factored(function))
    edges = [sp.S.Zero, *(edge for ends in _isolated_zeros(top, age) for edge in ends)]
    between = [_round_between(low, high) for low, high in pairwise([*edges, 2 * edges[-1] + 4])]
    values = {k: _value(function, age, k) for k in (*_AGES, *between) if is_living(k)}
    known = {k: value for k, value in values.items() if value is not None}
    negative = next((k for k, value in known.items() if value < 0), None)
    if negative is not None:
        return negative
    ages = sorted(known)
    for low, middle, high in zip(ages, ages[1:], ages[2:], strict=False):
        if known[low] > known[middle] <= known[high]:
            found = _in_trough(function, age, low, high)
            if found is not None:
                return found
    return None


def _before(end: sp.Expr) -> Callable[[sp.Expr], bool]:
    """A test that an age is certainly below a numerical end of life."""
    if end is sp.oo:
        return lambda age: True
    if isinstance(end, sp.Min):
        tests = [_before(part) for part in end.args]
        return lambda age: all(test(age) for test in tests)
    if end.is_number:
        return lambda age: Domain().positive(end - age)
    if not isinstance(end.args[0] if end.args else None, sp.Lambda):
        return lambda age: False
    function, lower, upper = end.args

    def is_living(age: sp.Expr) -> bool:
        if not lower < age < upper:
            return bool(age <= lower)
        values = [_value(function.expr, function.variables[0], at) for at in (lower, age)]
        return None not in values and bool(values[0] * values[1] > 0)

    return is_living


def _round_between(low: sp.Rational, high: sp.Rational) -> sp.Rational:
    for places in range(8):
        age = sp.Rational(sp.floor(low * 10**places) + 1, 10**places)
        if age < high:
            return age
    return (low + high) / 2


def _in_trough(function: sp.Expr, age: sp.Symbol, low: sp.Expr, high: sp.Expr) -> sp.Expr | None:
    """Narrow in on a minimum, which may dip below 0 between two ages that were tried."""
    for _ in range(_NARROWINGS):
        third = (high - low) / 3
        ages = [
            _round_between(at - third / 4, at + third / 4) for at in (low + third, high - third)
        ]
        left, right = (_value(function, age, at) for at in ages)
        if left is None or right is None:
            return None
        if min(left, right) < 0:
            return ages[0] if left < 0 else ages[1]
        low, high = (low, ages[1]) if left < right else (ages[0], high)
    return None
