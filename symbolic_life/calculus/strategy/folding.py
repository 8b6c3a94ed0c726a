"""Rules that need no law: they move a sum on by a year, or know it as a standard quantity."""

from dataclasses import dataclass
from typing import Any

import sympy as sp

from ...algebra.domain import Domain
from ...algebra.functions import depends, peel, plus, replace_free
from ...algebra.normal import normal
from ...algebra.tidy import simplest, tidy
from ...model import quantities as q
from ...model import standard
from ...model.quantity import Quantity
from ...model.statuses import aged
from ...model.symbols import i, v
from ..rules.definitions import definition
from ..rules.walking import rewrite_parts
from ..steps import Context, Rewrite, Words
from .interest import as_powers_of_v
from .parts import by_powers

_SUMS = (
    q.curtate_expectation,
    q.annuity_due,
    q.annuity_immediate,
    q.insurance,
    standard.increasing_annuity_due,
    standard.increasing_insurance,
)
_INTEGRALS = (
    q.expectation,
    q.annuity_continuous,
    q.insurance_continuous,
    standard.increasing_annuity_continuous,
    standard.increasing_insurance_continuous,
)


@dataclass(frozen=True)
class Payments:
    """A sum or integral read as weight(t) * chance(t), on one status, with t counting years."""

    status: sp.Basic
    weight: sp.Expr
    chance: sp.Expr
    first: sp.Expr
    term: sp.Expr
    rate: sp.Expr


def payments_of(total: Any, domain: Domain) -> Payments | None:
    if not isinstance(total, sp.Sum | sp.Integral):
        return None
    body, t, lower, upper = peel(total)
    alive = sorted((s for s in body.atoms(q.survival) if depends(s, t)), key=sp.default_sort_key)
    if len({s.status for s in alive}) != 1 or any(s["t"].diff(t) != 1 for s in alive):
        return None
    weight, chance = body.as_independent(Quantity, as_Add=False)
    discount = sp.Mul(*(f for f in sp.Mul.make_args(weight) if not f.is_polynomial(t)))
    growth = tidy(discount / replace_free(discount, {t: t + 1}), domain)
    if depends(growth, t):
        return None
    earliest = min((s["t"] for s in alive), key=lambda time: time.as_coeff_Add()[0])
    term = plus(upper, int(isinstance(total, sp.Sum)) - lower)
    rate = growth.xreplace({v: 1 / (1 + i)}) - 1
    return Payments(alive[0].status, weight, chance, earliest.xreplace({t: lower}), term, rate)


@dataclass(frozen=True)
class recognise:
    """Write each sum or integral as the quantity that it defines, trying `first` before others."""

    first: tuple[type[Quantity], ...] = ()
    name = "recognise"

    def apply(self, expression: Any, context: Context) -> Rewrite | None:
        def known(part: Any, domain: Domain) -> sp.Expr | None:
            paid = payments_of(part, domain)
            if paid is None:
                return None
            kinds = _SUMS if isinstance(part, sp.Sum) else _INTEGRALS
            for kind in sorted(kinds, key=lambda kind: kind not in self.first):
                defer = paid.first - (1 if kind is q.annuity_immediate else 0)
                given = {"n": paid.term, "defer": defer, "i": paid.rate}
                candidate = kind(
                    paid.status, **{k: a for k, a in given.items() if k in kind.signature}
                )
                if domain.nonnegative(defer) and (factor := _ratio(part, candidate, context)):
                    return factor * candidate
            return None

        result = rewrite_parts(expression, context.domain, known)
        return Rewrite(result, Words("by definition, read backwards"))


def _ratio(total: sp.Expr, candidate: Quantity, context: Context) -> sp.Expr | None:
    """The constant by which the sum or integral is a multiple of the quantity, if it is one."""
    meaning = definition.apply(candidate, context)
    if meaning is None or meaning.expression.func != total.func:
        return None
    body, t, lower, _ = peel(total)
    other, index, start, _ = peel(as_powers_of_v(meaning.expression))
    ratio = normal(body / replace_free(other, {index: t - lower + start}), context.domain)
    return None if depends(ratio, t) or ratio.has(Quantity) else simplest(ratio, context.domain)


@dataclass(frozen=True)
class _AfterOneYear:
    """The first year apart, and the rest as the value a year on, for those who survive it."""

    name = "recursion"

    def apply(self, expression: Any, context: Context) -> Rewrite | None:
        conditions = []

        def split(part: Any, domain: Domain) -> sp.Expr | None:
            paid = payments_of(part, domain)
            if paid is None or domain.negative(plus(paid.term, -sp.S.One)):
                return None
            body, t, lower, upper = peel(part)
            if paid.term is not sp.oo:
                conditions.append(paid.term >= 1)
            if isinstance(part, sp.Sum):
                first_year = replace_free(body, {t: lower})
            else:
                first_year = sp.Integral(body, (t, lower, lower + 1))
            weight, chance = (replace_free(e, {t: t + 1}) for e in (paid.weight, paid.chance))
            older = aged(paid.status, sp.S.One)
            chance = chance.replace(q.survival, lambda _, time: q.survival(older, time - 1))
            shorter = part.func(body, (t, lower, plus(upper, -1)))
            later = by_powers(weight, weight, chance, shorter, domain)
            first_year = first_year.xreplace({q.survival(paid.status, 0): sp.S.One})
            first_year = first_year.xreplace(
                {1 - q.survival(paid.status, 1): q.death(paid.status, 1)}
            )
            return first_year + q.survival(paid.status, 1) * later

        result = rewrite_parts(expression, context.domain, split)
        reason = Words("the first year apart; to live t + 1 years is to live one, and then t")
        return Rewrite(result, reason, conditions=tuple(c for c in conditions if c.free_symbols))


@dataclass(frozen=True)
class _InColumns:
    """Write each sum over years with the commutation columns."""

    name = "commutation"

    def apply(self, expression: Any, context: Context) -> Rewrite | None:
        def columns(part: Any, domain: Domain) -> sp.Expr | None:
            if isinstance(part, q.survival):
                later = standard.commutation_D(aged(part.status, part["t"]))
                return later / standard.commutation_D(part.status) / v ** part["t"]
            if isinstance(part, sp.Integral):
                return part
            return (_sum_in_columns(part, domain) or part) if isinstance(part, sp.Sum) else None

        result = tidy(rewrite_parts(expression, context.domain, columns), context.domain)
        return Rewrite(result, Words("multiplying above and below by the discounted survivors"))


def _sum_in_columns(total: sp.Sum, domain: Domain) -> sp.Expr | None:
    paid = payments_of(total, domain)
    if paid is None:
        return None
    _, t, lower, _ = peel(total)
    time = t - lower + paid.first
    alive, later = (q.survival(paid.status, time + years) for years in (0, 1))
    if paid.chance == alive:
        summed, twice_summed, paid_at = standard.commutation_N, standard.commutation_S, time
    elif paid.chance == alive - later:
        summed, twice_summed, paid_at = standard.commutation_M, standard.commutation_R, time + 1
    else:
        return None
    amount = normal((paid.weight * (1 + paid.rate) ** paid_at).xreplace({v: 1 / (1 + i)}), domain)
    step = amount.diff(t)
    if depends(step, t):
        return None

    def from_year(years: sp.Expr) -> sp.Expr:
        if years is sp.oo:
            return sp.S.Zero
        status, before = (
            aged(paid.status, paid.first + years),
            amount.xreplace({t: lower + years - 1}),
        )
        return before * summed(status, paid.rate) + step * twice_summed(status, paid.rate)

    columns = from_year(sp.S.Zero) - from_year(paid.term)
    return columns / standard.commutation_D(paid.status, paid.rate)


after_one_year = _AfterOneYear()
in_columns = _InColumns()
