"""Rules that take a value year by year, and then put in what is assumed between whole ages."""

from dataclasses import dataclass
from typing import Any

import sympy as sp

from ...algebra.between_ages import whole_and_part
from ...algebra.domain import Domain
from ...algebra.functions import depends, linear_in, peel, plus, replace_free
from ...algebra.tidy import constant_outside, tidy
from ...model.quantities import death, force, is_single, survival, survivors
from ...model.statuses import age_of, aged, lives, with_mortality
from ...proving.steps import Context, Rewrite, Words
from .rearranging import constants_outside
from .walking import rewrite_parts

ASSUMPTIONS = {
    "udd": "the uniform distribution of deaths",
    "constant": "a constant force within each year of age",
    "balducci": "Balducci's assumption",
}


@dataclass(frozen=True)
class _YearByYear:
    """A sum over parts of years, or an integral, as a sum over the years."""

    name = "year_by_year"

    def apply(self, expression: Any, context: Context) -> Rewrite | None:
        def gathered(part: Any, domain: Domain) -> sp.Expr | None:
            if not isinstance(part, sp.Sum | sp.Integral):
                return None
            body, t, lower, upper = peel(part)
            lines = {linear_in(p["t"], t) for p in body.atoms(survival) if depends(p, t)}
            slopes, is_sum = {line and line[0] for line in lines}, isinstance(part, sp.Sum)
            if len(slopes) != 1 or None in slopes or body.has(sp.Sum, sp.Integral):
                return part
            m = sp.S.One / slopes.pop()
            years = sp.oo if upper is sp.oo else sp.expand_mul((upper + int(is_sum) - lower) / m)
            is_whole = years is sp.oo or (domain.integer(years) and domain.nonnegative(years))
            if (m == 1) == is_sum or years == 1 or not (is_whole and domain.integer(m)):
                return part
            setting = context.setting(expression, domain)
            k, s = setting.variable("kjrh"), setting.variable("jrh" if is_sum else "srwz")
            moved = replace_free(body, {t: lower + k * m + s})
            moved = moved.replace(
                lambda e: e.is_Mul and e.has(k) and e.is_rational_function(), sp.expand_mul
            )
            year = part.func(moved, (s, 0, m - int(is_sum)))
            inside = domain.between(k, sp.S.Zero, plus(years, sp.S.NegativeOne), True)
            return sp.Sum(constant_outside(tidy(year, inside), inside), (k, 0, years - 1))

        return Rewrite(rewrite_parts(expression, context.domain, gathered), Words("year by year"))


def _within_a_year(status: Any, part: sp.Expr, assumption: str) -> tuple[sp.Expr, sp.Expr]:
    """Survival from a whole age over a part of the year, and the force at its end."""
    q, p = death(status, 1), survival(status, 1)
    if assumption == "udd":
        return 1 - part * q, q / (1 - part * q)
    if assumption == "constant":
        return p**part, -sp.log(p)
    return p / (1 - (1 - part) * q), q / (1 - (1 - part) * q)


@dataclass(frozen=True)
class _BetweenAges:
    name = "between_ages"

    def apply(self, expression: Any, context: Context) -> Rewrite | None:
        used: set[str] = set()

        def placed(part: Any, domain: Domain) -> sp.Expr | None:
            if not isinstance(part, survival | death | force | survivors) or not is_single(
                part.status
            ):
                return None
            (single,) = lives(with_mortality(part.status, context.basis.mortality))
            age, assumption = age_of(single), single.mortality.fractional
            time = part.arguments.get("t", sp.S.Zero)
            if not assumption or single.mortality.causes or time is sp.oo:
                return None
            start, end = (whole_and_part(a, domain) for a in (age, age + time))
            if (
                start is None
                or end is None
                or (start[1] == end[1] == 0 and not isinstance(part, force))
            ):
                return None
            base, years = aged(part.status, -start[1]), end[0] - start[0]
            (before, _), (alive, rate) = (
                _within_a_year(aged(base, k), s, assumption)
                for k, s in ((0, start[1]), (years, end[1]))
            )
            if isinstance(part, force) and not domain.positive(1 - end[1]):
                return None
            used.add(assumption)
            if isinstance(part, force | survivors):
                return rate if isinstance(part, force) else survivors(base) * alive
            chance = (1 if years == 0 else survival(base, years)) * alive / before
            return chance if isinstance(part, survival) else 1 - chance

        result = rewrite_parts(expression, context.domain, placed)
        result = constants_outside.function(result, context.domain) if used else result
        return Rewrite(result, Words("by " + " and ".join(ASSUMPTIONS[a] for a in sorted(used))))


year_by_year = _YearByYear()
between_ages = _BetweenAges()
