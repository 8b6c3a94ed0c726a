"""Limits of expressions that may hold l, μ, sums and integrals.

A limit is found by continuity, by the leading term, part by part, or by L'Hôpital's rule. Each
is used only where its hypotheses are shown on the whole domain.
"""

from contextlib import suppress
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from .convergence import converges, dies_away, has_values
from .derivatives import slope
from .domain import Domain
from .functions import (
    TOTALS,
    Attained,
    Hazard,
    Living,
    OfAge,
    Provided,
    Survivors,
    depends,
    free_parts,
    linear_in,
    peel,
    rebuilt,
    replace_free,
)
from .limits import NoLimit, leading_limit
from .normal import is_zero
from .regularity import ENTIRE

_MOST_DERIVATIVES = 4
_INFINITE = (sp.oo, -sp.oo)


class Tending(sp.Function):
    """`Tending(a, t)`: a function of t of which nothing is known but that it tends to a."""

    is_number = False


def limit_of(f: sp.Expr, t: sp.Symbol, point: sp.Expr, domain: Domain, side: int) -> sp.Expr:
    """The limit from above (`side` 1) or from below. It may be infinite. Raises NoLimit."""
    lives = [part for part in free_parts(f, Attained) if not depends(sp.Tuple(*part.args[1:]), t)]
    divisors = (power.base for power in f.atoms(sp.Pow) if power.exp.is_negative)
    alive = (
        l for l in divisors if isinstance(l, Survivors) and l.free_symbols <= f.free_symbols - {t}
    )
    domain = domain.given(*(life.args[1] > 0 for life in lives), *(l > 0 for l in alive))
    f = f.replace(lambda part: part in lives, lambda part: part.args[0])
    value = _Approach(t, point, domain, side).limit(f)
    for ends in dict.fromkeys(life.args[1:] for life in lives if value not in _INFINITE):
        value = Attained(value, *ends)
    return value


class _Approach:
    def __init__(self, t: sp.Symbol, point: sp.Expr, domain: Domain, side: int) -> None:
        self.t, self.point, self.domain, self.side = t, point, domain, side

    def limit(self, f: sp.Expr) -> sp.Expr:
        for method in (self._continuous, self._by_growth, self._of_power, self._by_derivatives):
            with suppress(NoLimit):
                return method(f)
        raise NoLimit

    def _finite(self, f: sp.Expr) -> sp.Expr:
        if (value := self.limit(f)) in _INFINITE:
            raise NoLimit
        return value

    def _continuous(self, f: Any) -> sp.Expr:
        """The outermost operation at the limits of its arguments, if it is continuous there."""
        t, domain = self.t, self.domain
        if not depends(f, t) or f == t:
            return self.point if f == t else f
        if isinstance(f, Tending):
            return f.args[0]
        if isinstance(f, TOTALS):
            return self._of_total(f)
        if isinstance(f, Living | Attained):
            left = self.limit(f.args[1])
            if left is sp.oo or (left is not -sp.oo and domain.positive(left)):
                return self.limit(f.args[0])
            if isinstance(f, Living) and (left is -sp.oo or domain.negative(left)):
                return sp.S.Zero
            raise NoLimit
        if isinstance(f, Provided):
            return self.limit(f.args[0])
        if isinstance(f, OfAge):
            return self._of_age(f)
        if isinstance(f, sp.floor | sp.ceiling) and (end := self.limit(f.args[0])) in _INFINITE:
            return end
        if isinstance(f, sp.Min | sp.Max):
            return rebuilt(f, [self.limit(argument) for argument in f.args])
        kinds = (sp.Add, sp.Mul, sp.Pow, sp.log, sp.Abs, AppliedUndef, *ENTIRE)
        if not isinstance(f, kinds):
            raise NoLimit
        ends = [self._finite(argument) for argument in f.args]
        if isinstance(f, sp.log) and not domain.positive(ends[0]):
            raise NoLimit
        if f.is_Pow and not domain.positive(ends[0]):
            is_whole = not depends(f.exp, t) and domain.integer(f.exp)
            is_regular = is_whole and (domain.nonnegative(f.exp) or domain.nonzero(ends[0]))
            if not (is_regular or (domain.nonnegative(ends[0]) and domain.positive(ends[1]))):
                raise NoLimit
        return rebuilt(f, ends)

    def _of_age(self, call: OfAge) -> sp.Expr:
        """l is continuous where it has a density, and a table's μ is so from the right."""
        line = linear_in(call.age, self.t)
        if line is None or any(depends(other, self.t) for other in (call.args[0], *call.args[2:])):
            raise NoLimit
        is_later = call.mortality.law is None and self.domain.positive(self.side * line[0])
        if not call.mortality.has_density or (isinstance(call, Hazard) and not is_later):
            raise NoLimit
        return call.func(call.mortality, self._finite(call.age), *call.args[2:])

    def _of_total(self, total: sp.Expr) -> sp.Expr:
        body, index, lower, upper = peel(total)
        t, is_integral = self.t, isinstance(total, sp.Integral)
        ends = [self.limit(lower), self.limit(upper)]
        if isinstance(total, sp.Product) or ends[0] in _INFINITE or ends[1] is -sp.oo:
            raise NoLimit
        if not is_integral and (depends(lower, t) or (depends(upper, t) and ends[1] is not sp.oo)):
            # A whole limit that tends to a finite one reaches it.
            is_whole = self.domain.given(integers=[t]).integer(upper - lower)
            if depends(lower, t) or not (is_whole and self.point in _INFINITE):
                raise NoLimit
        if depends(body, t):  # by dominated convergence
            if self.point in _INFINITE or depends(sp.Tuple(lower, upper), t):
                raise NoLimit
            distance = self.side * (t - self.point)
            closed = self.domain.given(distance >= 0, distance <= sp.Rational(1, 1000))
            if not has_values(total, t, closed):
                raise NoLimit
            inside = _Approach(t, self.point, self.domain.inside(total), self.side)
            body = inside._finite(body)
        found = total.func(body, (index, *ends))
        if not converges(found, self.domain):
            raise NoLimit
        return sp.S.Zero if is_integral and ends[0] == ends[1] else found

    def _by_growth(self, f: sp.Expr) -> sp.Expr:
        if f.has(Tending):
            raise NoLimit
        # An unspecified l falls to 0, but at no known pace: it cannot outweigh what grows.
        general = [
            factor
            for factor in sp.Mul.make_args(f)
            if any(depends(l, self.t) and l.mortality.is_unspecified for l in factor.atoms(OfAge))
        ]
        if general and (f.is_Add or (len(general) == 1 and general[0].is_Add and f.is_Mul)):
            opened = sp.expand_mul(f, deep=False)
            return sp.Add(*map(self._finite, opened.args)) if opened != f else self._continuous(f)
        if self.point is sp.oo and dies_away(
            sp.Mul(*general or [f]), self.t, sp.S.Zero, self.domain
        ):
            if general:
                self._finite(sp.Mul(*(p for p in sp.Mul.make_args(f) if p not in general)))
            return sp.S.Zero
        if any(depends(part, self.t) for part in f.atoms(OfAge, *TOTALS)):
            raise NoLimit
        return leading_limit(f, self.t, self.point, self.domain, self.side)

    def _of_power(self, f: sp.Expr) -> sp.Expr:
        """A power whose base and exponent both move, as in (1 + i/m)^m."""
        if not (f.is_Pow and depends(f.exp, self.t) and self.domain.positive(self._finite(f.base))):
            raise NoLimit
        return sp.exp(self._finite(f.exp * sp.log(f.base)))

    def _by_derivatives(self, f: sp.Expr) -> sp.Expr:
        """L'Hôpital's rule for 0/0, until the derivative below has a limit that is not 0."""
        if not (f.is_Mul or f.is_Add) or f.has(
            Tending, sp.floor, sp.ceiling, sp.Piecewise, sp.sign
        ):
            raise NoLimit
        near = self
        if self.point in _INFINITE:
            f = replace_free(f, {self.t: -self.side / self.t})
            near = _Approach(self.t, sp.S.Zero, self.domain, 1)
        top, bottom = _as_quotient(f)
        if not depends(bottom, self.t):
            raise NoLimit
        for _ in range(_MOST_DERIVATIVES + 1):
            above, below = near._continuous(top), near._continuous(bottom)
            if above in _INFINITE or below in _INFINITE:
                break
            if self.domain.nonzero(below):
                return above / below
            if not (is_zero(above, self.domain) and is_zero(below, self.domain)):
                break
            if any(depends(part, self.t) for part in top.atoms(Hazard) | bottom.atoms(Hazard)):
                break
            top, bottom = slope(top, self.t), slope(bottom, self.t)
        raise NoLimit


def _as_quotient(f: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """Over one denominator, with no power or call taken apart."""
    if f.is_Pow and f.exp.is_Integer:
        top, bottom = _as_quotient(f.base)[:: 1 if f.exp > 0 else -1]
        return top ** abs(f.exp), bottom ** abs(f.exp)
    if not (f.is_Add or f.is_Mul):
        return f, sp.S.One
    (top, bottom), *others = map(_as_quotient, f.args)
    for above, below in others:
        top, bottom = top * below + above * bottom if f.is_Add else top * above, bottom * below
    return top, bottom
