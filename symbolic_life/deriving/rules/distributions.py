"""Rules for the distribution of ages: in a population, and at the last of many deaths."""

from dataclasses import dataclass
from typing import Any

import sympy as sp

from ...algebra.antiderivatives import shape_of
from ...algebra.domain import Domain
from ...algebra.functions import OfAge, depends, linear_in, peel, replace_free
from ...algebra.gamma_integral import gamma_integral
from ...algebra.limits import NoLimit, limit
from ...algebra.normal import normal
from ...algebra.sums_and_integrals import Primitive, has_formal_parts
from ...algebra.tidy import simplest, tidy
from ...proving.distribution_witnesses import GammaIntegral, LargestFactor, PowerNearExponential
from ...proving.proof import signs_of
from ...proving.steps import Context, Rewrite, Words
from .walking import new_conditions, on_sides, rewrite_parts


@dataclass(frozen=True)
class _GammaDerivative:
    """Evaluate each ∫ z^(s-1) e^(-bz) P(log z) dz over z > 0, by derivatives of Γ(s)/b^s.

    P is a polynomial, and s and b must be shown positive.
    """

    name = "gamma_derivative"

    def apply(self, expression: Any, context: Context) -> Rewrite | None:
        lemmas: list[GammaIntegral] = []

        def evaluated(part: Any, domain: Domain) -> sp.Expr | None:
            lemma = _as_gamma_integral(part, domain) if isinstance(part, sp.Integral) else None
            lemmas.extend([lemma] if lemma else [])
            return lemma.new if lemma else None

        result = rewrite_parts(expression, context.domain, evaluated)
        s, z = sp.symbols("s z")
        euler = sp.Eq(sp.gamma(s), sp.Integral(z ** (s - 1) * sp.exp(-z), (z, 0, sp.oo)))
        reason = Words("differentiating {} with respect to {}", euler, s)
        return Rewrite(result, reason, lemmas=tuple(lemmas)) if lemmas else None


def _as_gamma_integral(integral: sp.Integral, domain: Domain) -> GammaIntegral | None:
    body, z, lower, upper = peel(integral)
    shape = shape_of(body, z, domain.inside(integral))
    order, rate, logarithm = shape.degree + 1, -shape.rate, sp.Dummy()
    rest = (shape.constant * shape.rest).xreplace({sp.log(z): logarithm})
    if (lower, upper, shape.bend) != (0, sp.oo, 0) or depends(rest, z):
        return None
    if not (rest.is_polynomial(logarithm) and domain.positive(order) and domain.positive(rate)):
        return None
    weights = sp.Tuple(*reversed(sp.Poly(rest, logarithm).all_coeffs()))
    value = simplest(sp.expand_mul(gamma_integral(order, rate, weights)))
    return GammaIntegral(integral, value, order, rate, weights)


def _power_size(part: Any, count: sp.Expr) -> sp.Expr | None:
    """The z of (1 - z/N)^N."""
    return simplest(count * (1 - part.base)) if part.is_Pow and part.exp == count else None


@dataclass(frozen=True)
class exponential_limit:
    """Approximate each (1 - z/N)^N by e^-z, its limit as `count` N grows; z may tend to a limit."""

    count: sp.Symbol
    name = "exponential_limit"

    def apply(self, expression: Any, context: Context) -> Rewrite | None:
        def in_the_limit(part: Any, domain: Domain) -> sp.Expr | None:
            size = _power_size(part, self.count)
            if size is None:
                return None
            try:
                size = limit(size, self.count, sp.oo, domain)
            except NoLimit:
                return None
            return None if size.has(sp.oo, -sp.oo) else sp.exp(-size)

        result = rewrite_parts(expression, context.domain, in_the_limit)
        if result == expression:
            return None
        reason = Words("the limit as {} grows", self.count)
        return Rewrite(result, reason, "≈", premise=Words("{} is large", self.count))


@dataclass(frozen=True)
class exponential_limit_error:
    """Bound |e^-z - (1 - z/N)^N| by z² e^-z/N, where 0 ≤ z ≤ N and `count` N is at least 1."""

    count: sp.Expr
    name = "exponential_limit_error"

    def apply(self, expression: Any, context: Context) -> Rewrite | None:
        lemmas: list[PowerNearExponential] = []

        def bounded(part: Any, domain: Domain) -> sp.Expr | None:
            powers = part.atoms(sp.Pow) if isinstance(part, sp.Abs) else ()
            sizes = [z for power in powers if (z := _power_size(power, self.count)) is not None]
            if len(sizes) != 1:
                return None
            bound = sizes[0] ** 2 * sp.exp(-sizes[0]) / self.count
            lemmas.append(PowerNearExponential(part, bound, sizes[0], self.count))
            return bound

        result = rewrite_parts(expression, context.domain, bounded)
        reason = Words("Bernoulli's inequality")
        return Rewrite(result, reason, "≤", lemmas=tuple(lemmas)) if lemmas else None


@dataclass(frozen=True)
class _DropSums:
    """Bound an expression by leaving out the sums in it, which must all have one sign."""

    name = "drop_sums"

    def apply(self, expression: Any, context: Context) -> Rewrite | None:
        if not isinstance(expression, sp.Expr) or not expression.has(sp.Sum):
            return None
        kept = expression.xreplace(dict.fromkeys(expression.atoms(sp.Sum), sp.S.Zero))
        dropped = context.basis.unfold(expression - kept, context.domain)
        signs = signs_of(dropped, context.domain)
        if {1, -1} <= signs:
            return None
        relation, word = ("≤", "positive") if -1 in signs else ("≥", "negative")
        return Rewrite(kept, Words(f"no term that is left out is {word}"), relation)


@dataclass(frozen=True)
class bound_falling_factor:
    """In each sum that holds it, replace a falling factor of the term by its first value."""

    factor: sp.Expr
    name = "bound_falling_factor"

    def apply(self, expression: Any, context: Context) -> Rewrite | None:
        lemmas: list[LargestFactor] = []

        def bounded(part: Any, domain: Domain) -> sp.Expr | None:
            if not isinstance(part, sp.Sum) or self.factor not in sp.Mul.make_args(part.function):
                return None
            body, index, lower, upper = peel(part)
            first = replace_free(self.factor, {index: lower})
            new = first * sp.Sum(body / self.factor, (index, lower, upper))
            lemmas.append(LargestFactor(part, new, self.factor, first))
            return new

        result = rewrite_parts(expression, context.domain, bounded)
        if not lemmas:
            return None
        reason = Words("in each term, {}", sp.Le(self.factor, lemmas[0].largest, evaluate=False))
        return Rewrite(result, reason, "≤", lemmas=tuple(lemmas))


@dataclass(frozen=True)
class in_terms_of:
    """Write the expression by one quantity, where their sums or survivors differ only by algebra.

    Sums are shifted and split until both hold the same one, which is then eliminated.
    """

    quantity: sp.Expr
    name = "in_terms_of"

    def apply(self, expression: Any, context: Context) -> Rewrite | None:
        def reduced(part: sp.Expr) -> sp.Expr:
            return normal(context.basis.unfold(part, context.domain), context.domain)

        meaning, known, kernel = reduced(self.quantity), sp.Dummy(), sp.Dummy()

        def written(side: sp.Expr) -> sp.Expr:
            form = reduced(side)
            for atom in sorted(meaning.atoms(Primitive, OfAge), key=sp.default_sort_key):
                line = linear_in(meaning.xreplace({atom: kernel}), kernel)
                if line is None:
                    continue
                new = normal(form.xreplace({atom: (known - line[1]) / line[0]}), context.domain)
                if depends(new, known) and not (has_formal_parts(new) or new.has(OfAge)):
                    new = sp.collect(sp.expand_mul(new), known, simplest)
                    return tidy(new.xreplace({known: self.quantity}), context.domain)
            return side

        result = on_sides(expression, written)
        if result == expression:
            return None
        conditions = new_conditions(expression, result, context.domain)
        reason = Words("gathering the terms into {}", self.quantity)
        return Rewrite(result, reason, conditions=conditions)


gamma_derivative = _GammaDerivative()
drop_sums = _DropSums()
