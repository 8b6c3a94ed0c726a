"""Rules that rearrange an expression."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import sympy as sp

from ...algebra.antiderivatives import summands
from ...algebra.domain import Domain
from ...algebra.functions import peel
from ...algebra.normal import normal
from ...algebra.rational import factored
from ...algebra.tidy import constant_outside, simplest, tidy
from ...proving.steps import Context, Rewrite, Words
from .walking import new_conditions, on_sides, rewrite_parts


@dataclass(frozen=True)
class transform:
    """A rule from any function of `(expression, domain)`. The checker tests it like the others."""

    function: Callable[[sp.Expr, Domain], sp.Expr]
    reason: str
    name: str = "transform"

    def apply(self, expression: Any, context: Context) -> Rewrite | None:
        result = on_sides(expression, lambda side: self.function(side, context.domain))
        if result == expression:
            return None
        conditions = new_conditions(expression, result, context.domain)
        return Rewrite(result, Words(self.reason), conditions=conditions)


def cancelled(expression: sp.Expr, domain: Domain) -> sp.Expr:
    """The shortest form found, with sums and integrals kept as they stand."""
    kept = {total: sp.Dummy() for total in expression.atoms(sp.Sum, sp.Integral, sp.Product)}
    hidden = expression.xreplace(kept)
    forms = [simplest(hidden, domain), simplest(factored(normal(hidden, domain)), domain)]
    best = min(forms, key=sp.count_ops)
    return tidy(best.xreplace({stand_in: total for total, stand_in in kept.items()}), domain)


def readable_sum(expression: sp.Expr, domain: Domain) -> sp.Expr:
    """As `cancelled`, but a special function stays the one that it was, with its coefficient."""
    special = expression.atoms(sp.hyper, sp.erfc, sp.uppergamma, sp.expint)
    if not special:
        shortest = cancelled(expression, domain)
        flat, size = _as_one_fraction(shortest, domain), sp.count_ops(shortest)
        allowed = size + size // 2 if _has_nested_fractions(shortest) else size
        return flat if sp.count_ops(flat) <= allowed else shortest
    shown = {sp.Dummy(): tidy(call, domain) for call in sorted(special, key=sp.default_sort_key)}
    hidden = tidy(expression, domain).xreplace({call: name for name, call in shown.items()})
    return simplest(hidden, domain).xreplace(shown)


def _has_nested_fractions(expression: sp.Expr) -> bool:
    def depth(part: sp.Expr) -> int:
        if not (part.is_Add or part.is_Mul):
            return 0
        divides = any(f.is_Pow and f.exp.is_negative for f in part.args) and part.is_Mul
        return int(divides) + max(map(depth, part.args))

    return depth(expression) > 1


def _as_one_fraction(expression: sp.Expr, domain: Domain) -> sp.Expr:
    """One numerator, gathered by its exponentials, over a denominator in factors."""
    powers = {p for p in expression.atoms(sp.Pow, sp.exp) if p.as_base_exp()[1].free_symbols}
    shown = {sp.Dummy(): power for power in sorted(powers, key=sp.default_sort_key)}
    top, bottom = sp.fraction(factored(expression.xreplace({p: s for s, p in shown.items()})))
    below = sp.S.One
    for base, count in (factor.as_base_exp() for factor in sp.Mul.make_args(bottom)):
        if base.is_Add and (base.as_coeff_Add()[0] < 0 or domain.negative(base)):
            base, top = -base, top * (-1) ** count
        below *= base**count
    outside, top = top.as_independent(*shown, as_Add=False) if shown else (sp.S.One, top)
    sign, outside = (-1, -outside) if outside.could_extract_minus_sign() else (1, outside)
    top = sp.collect(sp.expand(sign * top), list(shown), simplest) if shown else sign * top
    return tidy((outside * top / below).xreplace(shown), domain)


def _each_total(change: Callable[[sp.Expr, Domain], sp.Expr]) -> Callable[..., sp.Expr]:
    def everywhere(expression: sp.Expr, domain: Domain) -> sp.Expr:
        def changed(part: Any, here: Domain) -> sp.Expr | None:
            if not isinstance(part, sp.Sum | sp.Integral):
                return None
            body, *limits = peel(part)
            return change(part.func(everywhere(body, here.inside(part)), tuple(limits)), here)

        return rewrite_parts(expression, domain, changed)

    return everywhere


def _split(total: sp.Expr, domain: Domain) -> sp.Expr:
    body, variable, lower, upper = peel(total)
    terms = (tidy(term, domain.inside(total)) for term in summands(body, variable))
    return sp.Add(
        *(constant_outside(total.func(t, (variable, lower, upper)), domain) for t in terms)
    )


def collect(*symbols: sp.Expr) -> transform:
    """Gather the terms by powers of these symbols."""

    def gathered(expression: sp.Expr, domain: Domain) -> sp.Expr:
        spread = sp.expand(expression, power_exp=False, power_base=False, log=False)
        return sp.collect(spread, symbols, simplest)

    return transform(gathered, "collecting terms", "collect")


cancel = transform(cancelled, "cancelling", "cancel")
expand = transform(
    lambda e, domain: tidy(sp.expand_mul(sp.expand_multinomial(e)), domain),
    "multiplying out",
    "expand",
)
constants_outside = transform(
    _each_total(constant_outside), "taking out the constant factors", "constants_outside"
)
term_by_term = transform(_each_total(_split), "term by term", "term_by_term")
differentiate = transform(
    lambda e, domain: tidy(e.replace(sp.Derivative, lambda f, *by: f.diff(*by)), domain),
    "differentiating",
    "differentiate",
)
