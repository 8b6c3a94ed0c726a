"""A limit as an expression."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import sympy as sp

from ..algebra.continuity import Tending, limit_of
from ..algebra.domain import Domain, requirements
from ..algebra.functions import TOTALS, Attained, OfAge, depends, free_parts, peel, replace_free
from ..algebra.limits import NoLimit
from ..algebra.normal import is_zero
from ..algebra.numbers import exact
from ..algebra.rational import TooLarge
from ..errors import DivergenceError, EvaluationError, InputError, UndefinedError
from ..hooks import plain
from .interest import INTEREST_SYMBOLS, in_terms_of_rate, ordinary, rate_where
from .mortality.base import Mortality
from .quantities import Benefit, Quantity, premium


class limit(sp.Expr):
    """`limit(f, t, a)`: the limit of f as t tends to a; from above or below with `side` 1 or -1.

    Without a side it is taken from each side on which f means something. A number of payments
    grows through whole values.
    """

    is_commutative = True
    is_number = False

    def __new__(cls, function: Any, *rest: Any, side: Any = 0) -> "limit":
        if isinstance(function, sp.Lambda):
            return sp.Expr.__new__(cls, function, *rest)
        if (
            len(rest) != 2
            or not isinstance(t := exact(rest[0]), sp.Symbol)
            or side not in (-1, 0, 1)
        ):
            raise InputError("this is written limit(f, t, a), with side=1 or -1 if wanted")
        function, point = exact(function), exact(rest[1])
        if depends(point, t):
            raise InputError(f"the point of a limit cannot hold its variable, {t}")
        if t in INTEREST_SYMBOLS.values():  # the other three move with it
            own = ordinary(t.name)
            function = replace_free(function, in_terms_of_rate(rate_where(t, own)) | {t: own})
            t = own
        return sp.Expr.__new__(cls, sp.Lambda(t, function), point, sp.Integer(side))

    @property
    def parts(self) -> tuple[sp.Expr, sp.Symbol, sp.Expr, int]:
        function, point, side = self.args
        return function.expr, function.variables[0], point, int(side)

    def worked_out(self, unfold: Callable[[Any, Domain], Any], domain: Domain) -> sp.Expr:
        """Its value, with nothing named left. Raises EvaluationError where none is found."""
        body, written, point, side = self.parts
        t, point = sp.Dummy(written.name), unfold(point, domain)
        body, quantities = replace_free(body, {written: t}), body.atoms(Quantity)
        counts = [count for quantity in quantities for count in quantity.counts]
        counts += [peel(total)[3] for total in body.atoms(sp.Sum, sp.Product)]
        is_count = point is sp.oo and any(c.has(t, written) for c in counts)
        needs = [need for q in free_parts(body, Quantity) for need in q.restrictions()]
        needs += [need for mortality in body.atoms(Mortality) for need in mortality.conditions]
        needs += [need for need in requirements(body) if not need.has(Quantity, *TOTALS)]
        meaningful = domain.given(*(need for need in needs if depends(need, t)))
        if point in (sp.oo, -sp.oo):
            sides = [-1 if point is sp.oo else 1]
        else:
            sides = [side] if side else [s for s in (1, -1) if s in meaningful.signs(t - point)]
        found = []
        for way in sides:
            near = meaningful.given(integers=[t] * is_count)
            near = near.given(-way * t > 1 if point.is_infinite else way * (t - point) > 0)
            unfolded = unfold(_often_paid(body, t) if point is sp.oo else body, near)
            try:
                if _is_outside(unfolded, t, point, domain, way):
                    continue
                found.append(limit_of(unfolded, t, point, domain, way))
            except (NoLimit, TooLarge):
                raise EvaluationError(f"{plain(self)} was not found") from None
        if any(value in (sp.oo, -sp.oo) for value in found):
            raise DivergenceError(f"{plain(self)} is not finite")
        if not found:
            raise UndefinedError(f"{plain(self)} has no value: nor has its function near the point")
        if not is_zero(found[0] - found[-1], domain):
            raise EvaluationError(f"{plain(self)} is not shown to be alike on both sides: give one")
        return found[0]

    def _eval_derivative(self, symbol: sp.Symbol) -> None:
        return None

    def _eval_evalf(self, prec: int) -> None:
        return None

    def _sympystr(self, printer: Any) -> str:
        *parts, side = self.parts
        return f"limit({', '.join(map(printer._print, parts))}{f', side={side}' * bool(side)})"

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        body, t, point = map(printer._print, self.parts[:3])
        body = rf"\left({body}\right)" if self.parts[0].is_Add else body
        text = rf"\lim_{{{t} \to {point}{('', '^+', '^-')[self.parts[3]]}}} {body}"
        return text if exp is None else rf"\left({text}\right)^{{{exp}}}"


def _is_outside(f: sp.Expr, t: sp.Symbol, point: sp.Expr, domain: Domain, way: int) -> bool:
    """Whether it is shown that f has no value on this side of the point."""
    near = domain.given(-way * t > 1 if point.is_infinite else way * (t - point) > 0)
    needs = [*requirements(f), *(life.args[1] > 0 for life in free_parts(f, Attained))]
    for need in (n for n in needs if isinstance(n, sp.Gt | sp.Ge | sp.Lt | sp.Le)):
        if not depends(need, t) or need.has(OfAge, *TOTALS):
            continue
        with suppress(NoLimit):
            margin = limit_of(need.gts - need.lts, t, point, domain, way)
            if margin is -sp.oo or (margin is not sp.oo and domain.negative(margin)):
                return True
        if near.implies(~need):
            return True
    return False


def _often_paid(body: sp.Expr, m: sp.Symbol) -> sp.Expr:
    """Payments m times a year are Riemann sums of the continuous ones, and tend to them."""
    paid = (q for q in free_parts(body, Benefit, premium) if q.arguments.get("m") == m)
    ends = {quantity: quantity.changed(m=sp.oo) for quantity in paid}
    return body.xreplace({q: Tending(end, m) for q, end in ends.items() if not depends(end, m)})
