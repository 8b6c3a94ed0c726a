"""Rules for sums and series."""

from dataclasses import dataclass
from typing import Any

import sympy as sp

from ...algebra.antiderivatives import antidifference
from ...algebra.convergence import convergence_conditions
from ...algebra.domain import Domain
from ...algebra.functions import depends, peel, plus, replace_free
from ...algebra.normal import normal
from ...algebra.rational import factored
from ...algebra.taylor import taylor_coefficients
from ...algebra.tidy import constant_outside, simplest, tidy
from ...model.interest import delta, v
from ...model.quantities import Quantity
from ...proving.steps import Context, Rewrite, Words
from ...proving.witnesses import Identity, Induction, Interchange, Negligible, Witness
from .integrals import rise_with_conditions
from .rearranging import readable_sum
from .walking import new_conditions, on_sides, rewrite_parts


@dataclass(frozen=True)
class _GeometricSum:
    """Close each sum of a polynomial times a geometric progression."""

    name = "geometric_sum"

    def apply(self, expression: Any, context: Context) -> Rewrite | None:
        conditions: list[sp.Rel] = []

        def summed(part: Any, domain: Domain) -> sp.Expr | None:
            if not isinstance(part, sp.Sum) or part.function.has(Quantity):
                return None
            body, index, lower, upper = peel(part)
            count = plus(upper, 1 - lower)
            if count is not sp.oo and not (domain.integer(count) and domain.nonnegative(count)):
                return None
            primitive = antidifference(body, index, domain.inside(part))
            if primitive is None:
                return None
            rise = rise_with_conditions(primitive, index, lower, plus(upper, sp.S.One), domain)
            if rise is None and (needs := convergence_conditions(part, domain)):
                rise = rise_with_conditions(primitive, index, lower, upper, domain.given(*needs))
                rise = rise and (rise[0], needs + rise[1])
            if rise is None:
                return None
            conditions.extend(c.xreplace({sp.log(v): -delta}) for c in rise[1])
            value = readable_sum(rise[0], domain.given(*rise[1]))
            if upper is not sp.oo:  # the ratio of a series that converges is not 1
                conditions.extend(new_conditions(part, value, domain))
            return value

        result = rewrite_parts(expression, context.domain, summed)
        if result == expression:
            return None
        needed = (c for c in conditions if c.free_symbols <= expression.free_symbols | {delta})
        reason = Words("summing the progression")
        return Rewrite(result, reason, conditions=tuple(dict.fromkeys(needed)))


@dataclass(frozen=True)
class exponential_series:
    """Expand in powers of `variable` each exponential that holds it inside a sum."""

    variable: sp.Symbol
    index: sp.Symbol
    name = "exponential_series"

    def apply(self, expression: Any, context: Context) -> Rewrite | None:
        lemmas: list[Witness] = []
        j = self.index

        def expanded(part: Any, domain: Domain) -> sp.Expr | None:
            if not isinstance(part, sp.exp) or not depends(part, self.variable):
                return None
            rest, power = part.args[0].as_independent(self.variable, as_Add=True)
            slope = simplest(power / self.variable)
            if depends(slope, self.variable):
                return None
            sign, slope = (-1, -slope) if domain.nonnegative(-slope) else (1, slope)
            term = (sign * self.variable) ** j * simplest(slope) ** j / sp.factorial(j)
            series = sp.exp(rest) * sp.Sum(term, (j, 0, sp.oo))
            lemmas.append(Identity(part, series))
            return series

        def inside_sums(part: Any, domain: Domain) -> sp.Expr | None:
            return rewrite_parts(part, domain, expanded) if isinstance(part, sp.Sum) else None

        result = rewrite_parts(
            expression, context.domain, inside_sums if expression.has(sp.Sum) else expanded
        )
        return (
            Rewrite(result, Words("the exponential series"), lemmas=tuple(lemmas))
            if lemmas
            else None
        )


@dataclass(frozen=True)
class binomial_theorem:
    """Expand each (a + b)^p whose exponent is a symbolic whole number."""

    index: sp.Symbol
    name = "binomial_theorem"

    def apply(self, expression: Any, context: Context) -> Rewrite | None:
        lemmas: list[Witness] = []
        r = self.index

        def expanded(part: Any, domain: Domain) -> sp.Expr | None:
            if not (part.is_Pow and part.base.is_Add and len(part.base.args) == 2):
                return None
            (fixed, moving), p = part.base.args, part.exp
            if p.is_Number or not (domain.integer(p) and domain.nonnegative(p)):
                return None
            series = sp.Sum(sp.binomial(p, r) * fixed ** (p - r) * moving**r, (r, 0, p))
            lemmas.append(Identity(part, series))
            return series

        result = rewrite_parts(expression, context.domain, expanded)
        return (
            Rewrite(result, Words("the binomial theorem"), lemmas=tuple(lemmas)) if lemmas else None
        )


@dataclass(frozen=True)
class _InterchangeSums:
    """Sum a finite sum of sums in the other order."""

    name = "interchange_sums"

    def apply(self, expression: Any, context: Context) -> Rewrite | None:
        lemmas: list[Witness] = []

        def swapped(part: Any, domain: Domain) -> sp.Expr | None:
            if not isinstance(part, sp.Sum):
                return None
            body, *first = peel(part)
            factor, inner = body.as_independent(sp.Sum, as_Add=False)
            if not isinstance(inner, sp.Sum) or first[2] is sp.oo:
                return None
            body, *second = peel(inner)
            if any(depends(end, first[0]) for end in second[1:]):
                return None
            here = domain.inside(inner)
            inside = constant_outside(tidy(sp.Sum(factor * body, tuple(first)), here), here)
            lemmas.append(Interchange(part, sp.Sum(inside, tuple(second))))
            return lemmas[-1].new

        result = rewrite_parts(expression, context.domain, swapped)
        reason = Words("summing in the other order")
        return Rewrite(result, reason, lemmas=tuple(lemmas)) if lemmas else None


def _leading_terms(total: sp.Sum, count: int) -> sp.Expr:
    body, index, lower, _ = peel(total)
    return sp.Add(*(replace_free(body, {index: lower + step}) for step in range(count)))


@dataclass(frozen=True)
class first_terms:
    """Approximate each infinite series by its first terms."""

    count: int
    name = "first_terms"

    def apply(self, expression: Any, context: Context) -> Rewrite | None:
        def cut(part: Any, domain: Domain) -> sp.Expr | None:
            is_series = isinstance(part, sp.Sum) and peel(part)[3] is sp.oo
            return _leading_terms(part, self.count) if is_series else None

        result = rewrite_parts(expression, context.domain, cut)
        if result == expression:
            return None
        premise = Words(f"the terms after the first {self.count} are negligible")
        return Rewrite(result, Words(f"keeping {self.count} terms"), "≈", premise=premise)


@dataclass(frozen=True)
class split_first_terms:
    """Write the first terms of each sum apart from the rest."""

    count: int = 1
    name = "split_first_terms"

    def apply(self, expression: Any, context: Context) -> Rewrite | None:
        def split(part: Any, domain: Domain) -> sp.Expr | None:
            if not isinstance(part, sp.Sum):
                return None
            body, index, lower, upper = peel(part)
            if not domain.nonnegative(plus(upper, 1 - lower - self.count)):
                return None
            return _leading_terms(part, self.count) + sp.Sum(
                body, (index, lower + self.count, upper)
            )

        result = rewrite_parts(expression, context.domain, split)
        reason = Words("the first term apart" if self.count == 1 else "the first terms apart")
        return None if result == expression else Rewrite(result, reason)


@dataclass(frozen=True)
class taylor_terms:
    """Approximate by the power series in `variable` about 0, up to and including an order."""

    variable: sp.Symbol
    order: int
    name = "taylor_terms"

    def apply(self, expression: Any, context: Context) -> Rewrite | None:
        def polynomial(side: sp.Expr) -> sp.Expr:
            coefficients = taylor_coefficients(side, self.variable, self.order, context.domain)
            return sp.Add(*(simplest(c) * self.variable**k for k, c in enumerate(coefficients)))

        result = on_sides(expression, polynomial)
        first_left_out = self.variable ** (self.order + 1)
        premise = Words("terms of the order of {} are negligible", first_left_out)
        left_out = Negligible(expression, result, self.variable, self.order + 1)
        reason = Words("the series in powers of {}", self.variable)
        return Rewrite(result, reason, "≈", lemmas=(left_out,), premise=premise)


@dataclass(frozen=True)
class _ProductOfPowers:
    """A product of powers of one base is the power of the sum of the exponents."""

    name = "product_of_powers"

    def apply(self, expression: Any, context: Context) -> Rewrite | None:
        lemmas: list[Witness] = []

        def merged(part: Any, domain: Domain) -> sp.Expr | None:
            if not isinstance(part, sp.Product):
                return None
            body, index, lower, upper = peel(part)
            powers = [factor.as_base_exp() for factor in sp.Mul.make_args(body)]
            if any(depends(base, index) or not domain.positive(base) for base, _ in powers):
                return None
            sums = (
                sp.Sum(factored(sp.expand_power_exp(e)), (index, lower, upper)) for _, e in powers
            )
            new = sp.Mul(
                *(b ** constant_outside(s, domain) for (b, _), s in zip(powers, sums, strict=True))
            )
            lemmas.extend(Induction(part, new, count) for count in upper.free_symbols)
            return new

        result = rewrite_parts(expression, context.domain, merged)
        reason = Words("the exponents add")
        return None if result == expression else Rewrite(result, reason, lemmas=tuple(lemmas))


@dataclass(frozen=True)
class negative_binomial_series:
    """Expand a product that holds (1 - variable)^-p in powers of the variable."""

    variable: sp.Symbol
    index: sp.Symbol
    name = "negative_binomial_series"

    def apply(self, expression: Any, context: Context) -> Rewrite | None:
        z, r = self.variable, self.index
        order = -_power_at_one(expression, z, context.domain)
        if order == 0 or depends(order, z):
            return None
        rest = _without_power(expression, z, order, context.domain)
        series = sp.Sum(sp.binomial(order + r - 1, r) * z**r, (r, 0, sp.oo))
        return Rewrite(rest * series, Words("the binomial series"))


def _power_at_one(expression: sp.Expr, z: sp.Symbol, domain: Domain) -> sp.Expr:
    """The power of 1 - z in a product."""
    slope = normal(expression.diff(z) / expression * (z - 1), domain)
    return factored(slope).xreplace({z: sp.S.One})


def _without_power(expression: sp.Expr, z: sp.Symbol, order: sp.Expr, domain: Domain) -> sp.Expr:
    def cleared(base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
        return (factored(base * (1 - z)) if exponent == order else base) ** exponent

    if expression.has((1 - z) ** -order):
        return expression * (1 - z) ** order
    return expression.replace(sp.Pow, cleared)


product_of_powers = _ProductOfPowers()
geometric_sum = _GeometricSum()
interchange_sums = _InterchangeSums()
