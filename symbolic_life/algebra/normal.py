"""A normal form: a rational function of exponentials, logarithms and other atoms.

Equal normal forms prove two expressions equal wherever both have a value. Different ones prove
nothing. Each rewriting is made only where the domain shows it to be valid, and a node that is not
listed here is an atom.

Two hypotheses are the caller's to discharge. Every sum and integral must converge
(`convergence.py`). And a normal form may lack a value where the expression has one, as
(e^a - 1)/a does at 0: an identity extends to such points by continuity, but a sign does not.
"""

from functools import lru_cache
from typing import Any

import sympy as sp

from .domain import Domain
from .functions import (
    Attained,
    Corner,
    Living,
    Nearby,
    OfAge,
    Provided,
    peel,
    plus,
    rebuilt,
    replace_free,
)
from .rational import Exp, TooLarge, additive_terms, cancelled, factor_list, factored
from .regularity import while_alive
from .signs import NONNEGATIVE, NONPOSITIVE, POSITIVE, ZERO
from .special import reduce_special

_PASSES = 4
_MOST_FACTORS = 12


@lru_cache(maxsize=8192)
def restore(expression: sp.Expr) -> sp.Expr:
    """A normal form written with SymPy's own exponential again."""
    if not expression.has(Exp):
        return expression
    if isinstance(expression, Exp):
        return sp.exp(restore(expression.args[0]))
    if expression.is_Pow and isinstance(expression.base, Exp):
        return sp.exp(restore(expression.base.args[0]) * expression.exp)
    return expression.func(*map(restore, expression.args))


def is_placeholder_body(expression: sp.Expr) -> bool:
    """Whether this is the body of a formal primitive, which was normalised on its own range."""
    return any(symbol.name.startswith("#") for symbol in expression.free_symbols)


def _finite_sums(expression: sp.Expr) -> int:
    return sum(total.limits[-1][2] is not sp.oo for total in expression.atoms(sp.Sum))


def is_zero(expression: sp.Expr, domain: Domain) -> bool:
    """Whether an exact argument shows the expression to vanish on the domain."""
    if expression == 0:
        return True
    try:
        # Closed forms can only swell an identity that holds term by term.
        is_termwise = expression.has(sp.Integral) or _finite_sums(expression) > 2
        if is_termwise and normaliser(domain, closes=False).normal(expression) == 0:
            return True
        reduced = normaliser(domain).normal(expression)
        if reduced != 0 and any(log.args[0].is_Rational for log in reduced.atoms(sp.log)):
            reduced = normaliser(domain, split_primes=True).normal(restore(reduced))
    except (TooLarge, ZeroDivisionError):
        return False
    return bool(reduced == 0)


def normal(expression: sp.Expr, domain: Domain) -> sp.Expr:
    """The normal form in ordinary notation, or the expression itself if that is too large."""
    try:
        return as_ordinary(normaliser(domain).normal(expression))
    except (TooLarge, ZeroDivisionError):
        return expression


@lru_cache(maxsize=256)
def normaliser(domain: Domain, split_primes: bool = False, closes: bool = True) -> "Normaliser":
    return Normaliser(domain, split_primes, closes)


class Normaliser:
    """With `closes`, sums and integrals that have a closed form are replaced by it."""

    def __init__(self, domain: Domain, split_primes: bool, closes: bool) -> None:
        self.domain, self.closes = domain, closes
        self._split_primes = split_primes
        self.cuts = 0
        self._atomised: dict[sp.Expr, sp.Expr] = {}

    def on(self, domain: Domain) -> "Normaliser":
        return normaliser(domain, self._split_primes, self.closes)

    def normal(self, expression: sp.Expr) -> sp.Expr:
        if expression in (sp.oo, -sp.oo):
            return expression
        result = self._atomise(expression)
        for _ in range(_PASSES):
            if result.has(sp.nan, sp.zoo):
                raise ZeroDivisionError
            result = cancelled(result)
            reduced = _reduce_roots(result)
            if reduced == result:
                break
            result = reduced
        return result

    def _atomise(self, expression: Any) -> Any:
        if expression not in self._atomised:
            self._atomised[expression] = self._rewrite(expression)
        return self._atomised[expression]

    def _rewrite(self, expression: Any) -> Any:
        if expression is sp.E:
            return Exp(1)
        if expression in (sp.oo, -sp.oo):
            raise TooLarge  # infinity is no element of a field
        if expression.is_Atom or not isinstance(expression, sp.Expr):
            return expression
        if expression.is_Add or expression.is_Mul:
            return expression.func(*map(self._atomise, expression.args))
        if expression.is_Pow or isinstance(expression, Power):
            return self._power(*expression.args)
        if isinstance(expression, sp.exp | Exp):
            return self._exponential(self._atomise(expression.args[0]))
        if isinstance(expression, sp.log):
            return self._logarithm(expression.args[0])
        if isinstance(expression, _Alternating):
            return self._power(sp.S.NegativeOne, expression.args[0])
        if isinstance(expression, sp.Sum | sp.Integral):
            from .sums_and_integrals import reduce_total  # it calls back into this class

            return reduce_total(expression, self)
        if isinstance(expression, sp.Product):
            body, *run = peel(expression)
            if (count := plus(run[2], 1 - run[1])).is_Integer and count <= _MOST_FACTORS:
                factors = (replace_free(body, {run[0]: run[1] + k}) for k in range(count))
                return self._atomise(sp.Mul(*factors))
            inside = while_alive(body, self.domain.inside(expression))
            if run[2] is not sp.oo and inside.positive(body):
                return self._exponential(self._atomise(sp.Sum(sp.log(body), tuple(run))))
        if isinstance(expression, sp.Derivative | sp.Subs | sp.Product):
            return expression
        chosen = self._choose_branch(expression)
        if chosen is not None:
            return self._atomise(chosen)
        if not isinstance(expression, sp.Function) or isinstance(expression, sp.Piecewise):
            return expression
        return self._function(expression)

    def _function(self, call: sp.Expr) -> sp.Expr:
        def argument(value: Any) -> Any:
            if isinstance(value, sp.Tuple):
                return sp.Tuple(*map(argument, value))
            if not isinstance(value, sp.Expr) or is_placeholder_body(value):
                return value
            return as_ordinary(self.normal(value))

        arguments = [argument(value) for value in call.args]
        if isinstance(call, OfAge):
            return call.func(*arguments)
        reduced = reduce_special(call.func, arguments, self.domain)
        if reduced is not None:
            return self._atomise(reduced)
        if isinstance(call, sp.uppergamma):
            return sp.uppergamma(*arguments, evaluate=False)
        result = rebuilt(call, arguments)
        return result if result.func == call.func else self._atomise(result)

    def _choose_branch(self, call: sp.Expr) -> sp.Expr | None:
        domain = self.domain
        if isinstance(call, Attained | Provided | Nearby | sp.re | sp.conjugate):
            return call.args[0]
        if isinstance(call, sp.im):
            return sp.S.Zero
        if isinstance(call, sp.sign) and len(signs := domain.signs(call.args[0])) == 1:
            return sp.Integer(*signs)
        if isinstance(call, Corner):
            slope, speed, *gaps = call.args
            is_smooth = domain.nonzero(speed) and all(is_zero(gap, domain) for gap in gaps)
            return slope if is_smooth else None
        if isinstance(call, Living):
            signs = domain.signs(call.args[1])
            if signs == NONNEGATIVE and _ends_at_zero(call, domain):
                return call.args[0]
            return (
                call.args[0] if signs == POSITIVE else sp.S.Zero if signs <= NONPOSITIVE else None
            )
        if isinstance(call, sp.Abs):
            signs = domain.signs(call.args[0])
            if signs <= NONNEGATIVE or signs <= NONPOSITIVE:
                return call.args[0] if signs <= NONNEGATIVE else -call.args[0]
        if isinstance(call, sp.Min | sp.Max):
            side = 1 if isinstance(call, sp.Max) else -1
            for best in call.args:
                if all(domain.nonnegative(side * (best - other)) for other in call.args):
                    return best
        if isinstance(call, sp.Piecewise):
            for value, condition in call.args:
                if domain.implies(condition):
                    return value
                if not domain.implies(sp.Not(condition)):
                    break
        return None

    def _power(self, base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
        if exponent.is_Integer:
            return self._atomise(base) ** exponent
        signs = self.domain.signs(restore(base))
        if signs == ZERO:
            return sp.S.Zero if self.domain.positive(exponent) else base**exponent
        # At a base of 0, each power that has a value is the limit of those at positive bases.
        if signs == POSITIVE or (signs <= NONNEGATIVE and self._safe_at_zero(base, exponent)):
            return self._exponential(self._atomise(exponent) * self._logarithm(base))
        exponent = restore(self.normal(exponent))
        if exponent.is_Integer:
            return self._atomise(base) ** exponent
        if self.domain.integer(exponent):
            if base == -1:
                terms = (term.as_coeff_Mul() for term in sp.Add.make_args(exponent))
                return sp.Mul(*(_Alternating(rest) for count, rest in terms if count % 2))
            if self.domain.negative(restore(base)):
                return self._power(sp.S.NegativeOne, exponent) * self._power(-base, exponent)
            factors = [(f, p) for f, p in factor_list(self.normal(base)) if f != 1]
            if len(factors) > 1:
                return sp.Mul(*(self._power(restore(f), p * exponent) for f, p in factors))
        whole = sp.floor(exponent.as_coeff_Add()[0])
        return self._atomise(base) ** whole * Power(restore(self.normal(base)), exponent - whole)

    def _safe_at_zero(self, base: sp.Expr, exponent: sp.Expr) -> bool:
        return self.domain.nonzero(exponent) or not self.domain.integer(base)

    def _exponential(self, exponent: sp.Expr) -> sp.Expr:
        powers = []
        for term in additive_terms(_reduce_roots(cancelled(exponent))):
            coefficient, monomial = term.as_coeff_Mul()
            if abs(coefficient) > 200:  # exp(n log b) would be worked out as b^n
                powers.append(Exp(abs(coefficient) * monomial) ** sp.sign(coefficient))
            else:
                powers.append(Exp(monomial) ** coefficient)
        return _reduce_roots(sp.Mul(*powers))

    def _logarithm(self, argument: sp.Expr) -> sp.Expr:
        total, unsigned, constant = sp.S.Zero, sp.S.One, sp.S.One
        for factor, power in factor_list(self.normal(argument)):
            base, exponent = factor.as_base_exp()
            if factor.is_Rational:
                constant *= factor**power
            elif isinstance(base, Exp):
                total += power * exponent * base.args[0]
            elif (signs := self.domain.signs(restore(factor))) <= NONNEGATIVE:
                total += power * sp.log(factor, evaluate=False)
            elif signs <= NONPOSITIVE:
                total += power * sp.log(-factor, evaluate=False)
                unsigned *= sp.S.NegativeOne**power
            else:
                unsigned *= factor**power
        if constant == 0:
            raise ZeroDivisionError
        unsigned *= sp.sign(constant)
        if unsigned != 1:
            # The argument is positive, so what remains of it is too.
            remainder = cancelled(unsigned)
            top, bottom = remainder.as_numer_denom()
            if top in (1, -1) and not bottom.is_Rational:
                total -= sp.log(sp.expand_mul(top * bottom), evaluate=False)
            else:
                total += sp.log(remainder, evaluate=False)
        return total + self._logarithm_of_rational(abs(constant))

    def _logarithm_of_rational(self, number: sp.Rational) -> sp.Expr:
        if number == 1:
            return sp.S.Zero
        if self._split_primes:
            primes = sp.factorrat(number, limit=10_000)
            return sp.Add(*(n * sp.log(p, evaluate=False) for p, n in primes.items()))
        return sp.log(number, evaluate=False) if number > 1 else -sp.log(1 / number, evaluate=False)


def _ends_at_zero(living: Living, domain: Domain) -> bool:
    """Whether its formula is 0 at the end of life, as a factor that is the time left makes it."""
    formula, left = living.args
    powers = (factor.as_base_exp() for factor in sp.Mul.make_args(factored(formula)))
    return any(domain.positive(p) and factored(b / left).is_Rational for b, p in powers)


class Power(sp.Function):
    """A power whose base may be negative, as an atom."""


class _Alternating(sp.Function):
    """-1 to an integer."""

    @classmethod
    def eval(cls, exponent: sp.Expr) -> sp.Expr | None:
        return sp.S.NegativeOne**exponent if exponent.is_Integer else None


@lru_cache(maxsize=8192)
def as_ordinary(expression: sp.Expr) -> sp.Expr:
    """A normal form with every atom that SymPy has a name for put back."""
    if not (expression := restore(expression)).has(Power, _Alternating):
        return expression
    expression = expression.replace(Power, sp.Pow)
    return expression.replace(_Alternating, lambda exponent: sp.S.NegativeOne**exponent)


@lru_cache(maxsize=8192)
def _reduce_roots(expression: sp.Expr) -> sp.Expr:
    """Use exp(log b) = b and (-1)^(2n) = 1, the relations that hold among the atoms."""
    if expression.is_Add or expression.is_Mul:
        return expression.func(*map(_reduce_roots, expression.args))
    base, exponent = expression.args if expression.is_Pow else (expression, sp.S.One)
    if isinstance(base, Exp) and isinstance(base.args[0], sp.log):
        whole = sp.floor(exponent)
        return base.args[0].args[0] ** whole * base ** (exponent - whole)
    if isinstance(base, _Alternating):
        return base ** (exponent % 2)
    return _reduce_roots(base) ** exponent if base.is_Add or base.is_Mul else expression
