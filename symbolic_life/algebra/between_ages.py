"""l and μ of a life table, at any age, in terms of l at whole ages.

A sum or an integral that runs through the years of age is first gathered year by year. Its terms
keep their order, so nothing is asked of its convergence. What cannot be placed stays as it is.
"""

from typing import Any

import sympy as sp

from .domain import Domain
from .functions import (
    BINDERS,
    TOTALS,
    OfAge,
    Survivors,
    depends,
    linear_in,
    peel,
    plus,
    rebuilt,
    replace_free,
)


class _Gathering(sp.Dummy):
    """The index of a year, or of a place within one."""


def in_whole_ages(part: Any, domain: Domain) -> Any:
    if not isinstance(part, sp.Expr) or not part.has(OfAge, sp.floor, sp.ceiling):
        return part
    if isinstance(part, TOTALS):
        body, t, lower, upper = peel(part)
        lower, upper = (in_whole_ages(end, domain) for end in (lower, upper))
        total = part.func(body, (t, lower, upper))
        inner = in_whole_ages(body, domain.inside(total))
        is_placed = not _between(inner, t, domain.inside(total))
        if not is_placed and (years := by_years(total, domain)) is not None:
            return _placed(years, domain)
        return part.func(inner, (t, lower, upper))
    if isinstance(part, BINDERS) or part.is_Piecewise:
        return part
    part = rebuilt(part, [in_whole_ages(argument, domain) for argument in part.args])
    if isinstance(part, OfAge) and part.mortality.fractional:
        return _of_table(part, domain)
    if isinstance(part, sp.floor | sp.ceiling) and (place := whole_and_part(part.args[0], domain)):
        year, s = place
        is_up = isinstance(part, sp.ceiling) and s != 0
        return year + int(is_up) if domain.positive(s if is_up else 1 - s) else part
    return part


def _placed(years: sp.Expr, domain: Domain) -> sp.Expr:
    """`in_whole_ages` of what has just been gathered, and so is not to be gathered again."""
    if years.is_Add:
        return sp.Add(*(_placed(term, domain) for term in years.args))
    if not (isinstance(years, TOTALS) and isinstance(peel(years)[1], _Gathering)):
        return in_whole_ages(years, domain)
    body, *run = peel(years)
    return years.func(_placed(body, domain.inside(years)), tuple(run))


def whole_and_part(age: sp.Expr, domain: Domain) -> tuple[sp.Expr, sp.Expr] | None:
    """(k, s) with k whole and 0 <= s <= 1, if their sum is shown to be the age."""
    constant, terms = sp.expand_mul(age).as_coeff_add()
    whole = sp.Add(sp.floor(constant), *filter(domain.integer, terms))
    for year in (whole, whole - 1):
        part = sp.expand_mul(age - year)
        if domain.nonnegative(part) and domain.nonnegative(1 - part):
            return year, part
    return None


def _between(body: sp.Expr, t: sp.Symbol, inside: Domain) -> list[OfAge]:
    calls = (c for c in body.atoms(OfAge) if c.mortality.fractional and depends(c.age, t))
    return [call for call in calls if not inside.integer(sp.expand_mul(call.age))]


def _of_table(call: OfAge, domain: Domain) -> sp.Expr:
    place, assumption = whole_and_part(call.age, domain), call.mortality.fractional
    if place is None:
        return call
    year, s = place
    start, end = (Survivors(call.mortality, age, *call.args[2:]) for age in (year, year + 1))
    if isinstance(call, Survivors):
        if s == 0 or assumption == "udd":
            return start - s * (start - end)
        if assumption == "constant":
            return start ** (1 - s) * end**s
        return start * end / (end + s * (start - end))
    if not domain.positive(1 - s):  # at a whole age, μ is that of the next year
        return call
    if assumption == "constant":
        return sp.log(start) - sp.log(end)
    return (start - end) / (start - (s if assumption == "udd" else 1 - s) * (start - end))


def by_years(total: sp.Expr, domain: Domain) -> sp.Expr | None:
    """The sum or integral as a sum over years, with any broken year at either end apart."""
    body, t, lower, upper = peel(total)
    lines = [linear_in(call.age, t) for call in body.atoms(OfAge) if depends(call.age, t)]
    if not lines or None in lines or len({line[0] for line in lines if line}) != 1:
        return None
    step, offset = min(filter(None, lines), key=sp.default_sort_key)
    k, s = _Gathering("k"), _Gathering("s")
    if isinstance(total, sp.Sum):
        m, years = 1 / step, plus(upper, 1 - lower)
        years = years if years is sp.oo else sp.expand_mul(years * step)
        if m == 1 or not (domain.integer(m) and domain.positive(m) and _is_count(years, domain)):
            return None
        within = sp.Sum(_spread(body, t, lower + k * m + s), (s, 0, m - 1))
        return sp.Sum(within, (k, 0, years - 1))
    first = whole_and_part(lower + offset, domain)
    last = (sp.oo, sp.S.Zero) if upper is sp.oo else whole_and_part(upper + offset, domain)
    if step != 1 or not isinstance(total, sp.Integral) or first is None or last is None:
        return None
    year = lower - first[1]  # the value of t at which the first year of age begins

    def part(number: sp.Expr, start: sp.Expr, end: sp.Expr) -> sp.Expr:
        inside = sp.Integral(_spread(body, t, year + number + s), (s, start, end))
        return sp.S.Zero if start == end else inside

    count, is_broken = plus(last[0], -first[0]), int(first[1] != 0)
    if not _is_count(plus(count, -sp.Integer(is_broken)), domain):
        return None
    whole = sp.Sum(part(k, sp.S.Zero, sp.S.One), (k, is_broken, count - 1))
    head = part(sp.S.Zero, first[1], sp.S.One) if is_broken else 0
    return head + whole + (0 if upper is sp.oo else part(count, sp.S.Zero, last[1]))


def _is_count(number: sp.Expr, domain: Domain) -> bool:
    return number is sp.oo or (domain.integer(number) and domain.nonnegative(number))


def _spread(body: sp.Expr, t: sp.Symbol, value: sp.Expr) -> sp.Expr:
    """With each age multiplied out, so that its whole years show."""
    return replace_free(body, {t: value}).replace(
        lambda part: isinstance(part, OfAge),
        lambda call: call.func(call.mortality, sp.expand_mul(call.age), *call.args[2:]),
    )
