"""What a textbook does to one sum or integral: split it, shift it, turn it round, work it out."""

from collections.abc import Iterator
from typing import Any

import sympy as sp

from ...algebra.domain import Domain
from ...algebra.functions import depends, linear_in, peel, plus, replace_free
from ...algebra.normal import normal
from ...algebra.rational import factored
from ...algebra.sums_and_integrals import has_formal_parts
from ...algebra.tidy import constant_outside, tidy
from ...model.basis import Basis
from ...model.interest import delta
from ...model.quantities import Benefit, Quantity, death, force, survival, survivors
from ...model.statuses import age_of, lives
from ...proving.steps import Context, Words
from ..rules.pieces import named_again
from ..rules.rearranging import term_by_term
from ..strategy.textbook import size, textbook_forms
from ..strategy.years import worked_out

Change = tuple[str, Words, sp.Expr]
"""The name of a rule, its reason, and an equal expression."""


def changes(total: sp.Expr, context: Context, points: list[sp.Expr]) -> Iterator[Change]:
    """`points` are those at which a range may be split."""
    body, t, lower, upper = peel(total)
    domain, step = context.domain, int(isinstance(total, sp.Sum))
    index = "the index" if step else "the variable"

    def over(start: sp.Expr, end: sp.Expr, term: sp.Expr = body) -> sp.Expr:
        if step and start == end:
            return tidy(replace_free(term, {t: start}), domain)
        return total.func(term, (t, start, end))

    if (value := _value(total, context)) is not None:
        yield value
    for cut in dict.fromkeys(
        [*[lower + 1, upper] * step, *points, *(p + 1 for p in points if step)]
    ):
        gaps = (cut - lower, plus(upper, step - cut) if cut is not sp.oo else 0)
        if 0 in gaps or (step and not domain.integer(gaps[0])) or depends(cut, t):
            continue
        if all(map(domain.nonnegative, gaps)):
            is_term = step and 1 in gaps
            reason = (
                Words("splitting off a term")
                if is_term
                else Words("splitting the range at {}", cut)
            )
            yield "split", reason, over(lower, cut - step) + over(cut, upper)
    first = replace_free(body, {t: sp.S.Zero}) if step and lower == 1 else sp.nan
    if not (
        first.has(sp.nan, sp.zoo)
        or any(sp.false in q.restrictions() for q in first.atoms(Quantity))
    ):
        yield "split", Words("adding and taking away a first term"), over(sp.S.Zero, upper) - first
    if sp.oo in points and upper is not sp.oo and body.has(Quantity):
        yield (
            "split",
            Words("the whole range less its tail"),
            over(lower, sp.oo) - over(upper + step, sp.oo),
        )
    if any(
        f.is_Add and f.has(force, Benefit) or f is body and f.is_Add for f in sp.Mul.make_args(body)
    ):
        yield "term_by_term", Words("term by term"), term_by_term.function(total, domain)
    for shift in dict.fromkeys([lower, *_offsets(body, t), *[sp.S.NegativeOne] * step]):
        if shift != 0 and shift is not -sp.oo:
            moved = tidy(replace_free(body, {t: t + shift}), domain)
            yield (
                "shift",
                Words(f"shifting {index}"),
                over(lower - shift, plus(upper, -shift), moved),
            )
    if (turned := _by_diagonals(total, domain)) is not None:
        yield "interchange", Words("changing the order of summation"), turned


def _offsets(body: sp.Expr, t: sp.Symbol) -> Iterator[sp.Expr]:
    """The shifts after which a time, or the age of a column, is the variable itself."""
    for quantity in sorted(body.atoms(survival, survivors, force), key=sp.default_sort_key):
        place = (
            quantity["t"] if isinstance(quantity, survival) else age_of(lives(quantity.status)[0])
        )
        if (line := linear_in(place, t)) and (
            isinstance(quantity, survival) or not body.has(survival)
        ):
            yield sp.expand_mul(-line[1] / line[0])


def _value(total: sp.Expr, context: Context) -> Change | None:
    body, t, _, _ = peel(total)
    domain, is_sum = context.domain, isinstance(total, sp.Sum)
    moving = [quantity for quantity in body.atoms(Quantity) if depends(quantity, t)]
    if not moving:
        value = worked_out(total, domain)
        is_geometric = is_sum and any(depends(power.exp, t) for power in body.atoms(sp.Pow))
        words = (
            "summing the geometric series"
            if is_geometric
            else "summing"
            if is_sum
            else "integrating"
        )
        return None if value is None else ("evaluate", Words(words), value)
    if body.has(sp.Sum, sp.Integral, sp.Derivative) or any(
        isinstance(one, Benefit) for one in moving
    ):
        return None
    weight = sp.Mul(*(f for f in sp.Mul.make_args(body) if not f.has(Quantity)))
    falls = body.has(force) if not is_sum else len(moving) > 1 or body.has(death)
    if not falls or (depends(weight, t) and not body.has(delta)):
        return None
    own = context.basis.mortality
    general = Basis(own if all(part.is_unspecified for part in own.parts) else None)
    value = normal(general.unfold(total, domain), domain.replaced(general.values))
    if has_formal_parts(value) or value.has(sp.Sum, sp.Integral):
        return None
    value = named_again(value, general)
    if alive := sorted(body.atoms(survival), key=sp.default_sort_key):
        value = _as_chances(value, alive[0].status)
    words = "the sum telescopes" if is_sum else "the force is the rate at which survival falls"
    return "evaluate", Words(words), min(textbook_forms(value, with_names=False), key=size)


def _as_chances(value: sp.Expr, status: Any) -> sp.Expr:
    later = [one for one in value.atoms(survivors) if one.status != status]
    if not all(isinstance(one.status, sp.Expr) for one in later) or not isinstance(status, sp.Expr):
        return value
    chances = {one: survivors(status) * survival(status, one.status - status) for one in later}
    return factored(value.xreplace(chances))


def _by_diagonals(total: sp.Expr, domain: Domain) -> sp.Expr | None:
    """Σ_k Σ_t f(k + t) g(k, t) as Σ_t f(t) Σ_k g(k, t - k), with the inner sum worked out."""
    body, k, lower, upper = peel(total)
    factor, inner = body.as_independent(total.func, as_Add=False)
    if not isinstance(inner, total.func) or lower != 0 or upper is not sp.oo:
        return None
    term, t, start, end = peel(inner)
    if end is not sp.oo or depends(factor, t) or depends(start, k):
        return None
    along = replace_free(factor * term, {t: t - k})
    inside = domain.between(t, start, sp.oo, True).between(k, sp.S.Zero, t - start, True)
    column, weights = tidy(along, inside).as_independent(k, as_Add=False)
    if weights.has(Quantity):
        return None
    summed = worked_out(total.func(weights, (k, 0, t - start)), inside.without(k))
    return summed and constant_outside(total.func(column * summed, (t, start, sp.oo)), domain)
