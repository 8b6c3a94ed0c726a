"""Rules for integrals."""

from dataclasses import dataclass
from typing import Any

import sympy as sp

from ...algebra.antiderivatives import antiderivative, increment
from ...algebra.domain import Domain
from ...algebra.functions import depends, peel, replace_free
from ...algebra.limits import NoLimit, limit
from ...algebra.regularity import is_smooth
from ...algebra.shapes import shape_of
from ...algebra.tidy import constant_outside, distributed, simplest, tidy
from ...model.quantities import Quantity
from ...proving.steps import Context, Rewrite, Words
from ...proving.witnesses import Antiderivative, ChangeOfVariable, Witness
from .equations import isolate
from .rearranging import cancelled, readable_sum
from .walking import new_conditions, on_sides, rewrite_parts


@dataclass(frozen=True)
class substitute:
    """Change the variable of each integral over the symbol in `mapping`, to `new = mapping`."""

    new: sp.Symbol
    mapping: sp.Expr
    name = "substitute"

    def apply(self, expression: Any, context: Context) -> Rewrite | None:
        lemmas: list[Witness] = []

        def changed(part: Any, domain: Domain) -> sp.Expr | None:
            if not isinstance(part, sp.Integral) or not depends(self.mapping, peel(part)[1]):
                return None
            result = self._in_new_variable(part, domain)
            lemmas.extend([] if result is None else [ChangeOfVariable(part, result, self.mapping)])
            return result

        result = rewrite_parts(expression, context.domain, changed)
        if not lemmas:
            return None
        result = on_sides(result, lambda side: tidy(side, context.domain))
        reason = Words("substituting {}", sp.Eq(self.new, self.mapping, evaluate=False))
        conditions = new_conditions(expression, result, context.domain)
        return Rewrite(result, reason, conditions=conditions, lemmas=tuple(lemmas))

    def _in_new_variable(self, integral: sp.Integral, domain: Domain) -> sp.Expr | None:
        body, old, lower, upper = peel(integral)
        inverse = isolate(self.mapping, self.new, old)
        if inverse is None or depends(integral, self.new):
            return None
        try:
            ends = [
                limit(self.mapping, old, end, domain, side)
                for end, side in ((lower, 1), (upper, -1))
            ]
        except NoLimit:
            return None
        ends, side = [simplest(end, domain) for end in ends], 1
        inside = domain.inside(integral)
        if inside.negative(self.mapping.diff(old)):
            ends, side = ends[::-1], -1
        signs = [self.new > 0] if inside.positive(self.mapping) else []
        after = domain.between(self.new, *ends).given(*signs)
        body = side * replace_free(body, {old: inverse}) * inverse.diff(self.new)
        return constant_outside(
            sp.Integral(_readable(body, self.new, after), (self.new, *ends)), domain
        )


def _readable(body: sp.Expr, variable: sp.Symbol, domain: Domain) -> sp.Expr:
    """b^(a log u) is a power of u."""

    def as_exponential(power: sp.Pow) -> sp.Expr:
        return sp.exp(power.exp * sp.log(power.base))

    def hides_a_power(part: Any) -> bool:
        logs = part.exp.atoms(sp.log) if part.is_Pow else ()
        return any(depends(log, variable) for log in logs) and domain.positive(part.base)

    body = tidy(body.replace(hides_a_power, as_exponential), domain)
    body = tidy(distributed(body, variable, domain), domain)
    return body if body.has(Quantity) else min(body, cancelled(body, domain), key=sp.count_ops)


def rise_with_conditions(
    primitive: sp.Expr,
    variable: sp.Symbol,
    lower: sp.Expr,
    upper: sp.Expr,
    domain: Domain,
    most_conditions: int = 6,
) -> tuple[sp.Expr, list[sp.Rel]] | None:
    """F(upper) - F(lower), with the conditions, if any are needed, that make it finite."""
    try:
        return increment(primitive, variable, lower, upper, domain), []
    except NoLimit as open_question:
        undecided = open_question.undecided
    if undecided is None or not undecided.free_symbols or not most_conditions:
        return None
    undecided = simplest(undecided, domain)
    for quantity in (undecided, -undecided):
        condition = simplest(quantity) > 0
        if condition in domain.conditions or domain.implies(~condition):
            continue
        narrower = domain.given(condition)
        rise = rise_with_conditions(
            primitive, variable, lower, upper, narrower, most_conditions - 1
        )
        if rise is not None:
            return rise[0], [condition, *rise[1]]
    return None


def _evaluated(integral: sp.Integral, domain: Domain) -> tuple[Antiderivative, list[sp.Rel]] | None:
    body, variable, lower, upper = peel(integral)
    if body.has(sp.Integral, sp.Sum, Quantity):
        return None
    inside = domain.inside(integral)
    primitive = antiderivative(body, variable, inside)
    if primitive is not None and is_smooth(primitive, variable, inside):
        # A hypergeometric function has a pole wherever its lower parameter is 0, -1, -2, ...
        orders = sorted({call.bq[0] - 1 for call in primitive.atoms(sp.hyper)}, key=str)
        needs = [order > 0 for order in orders if order.free_symbols and not domain.positive(order)]
        rise = rise_with_conditions(primitive, variable, lower, upper, domain.given(*needs))
        if rise is not None:
            value = readable_sum(rise[0], domain.given(*needs, *rise[1]))
            return Antiderivative(integral, value, primitive), needs + rise[1]
    # A power of the variable is outweighed at infinity only by an exponential that falls.
    shape = shape_of(body, variable, inside)
    falls = -shape.rate > 0
    if upper is sp.oo and shape.bend == 0 and domain.signs(shape.rate) >= {-1, 1}:
        found = None if falls in domain.conditions else _evaluated(integral, domain.given(falls))
        return found and (found[0], [falls, *found[1]])
    return None


@dataclass(frozen=True)
class _Integrate:
    """Evaluate each integral that has an antiderivative, innermost first."""

    name = "integrate"

    def apply(self, expression: Any, context: Context) -> Rewrite | None:
        lemmas: list[Antiderivative] = []
        conditions: list[sp.Rel] = []

        def evaluated(part: Any, domain: Domain) -> sp.Expr | None:
            if not isinstance(part, sp.Integral):
                return None
            found = _evaluated(part, domain)
            if found is None or any(
                not c.free_symbols <= expression.free_symbols for c in found[1]
            ):
                return None
            lemmas.append(found[0])
            conditions.extend(c for c in found[1] if c not in conditions)
            return found[0].new

        result = rewrite_parts(expression, context.domain, evaluated)
        if not lemmas:
            return None
        domain = context.domain.given(*conditions)
        result = on_sides(result, lambda side: tidy(side, domain))
        conditions += new_conditions(expression, result, domain)
        return Rewrite(result, _reason(lemmas), conditions=tuple(conditions), lemmas=tuple(lemmas))


def _reason(lemmas: list[Antiderivative]) -> Words:
    s, u, z = sp.symbols("s u z")
    new = sp.Tuple(*(lemma.new for lemma in lemmas))
    if new.has(sp.uppergamma):
        meaning = sp.Integral(u ** (s - 1) * sp.exp(-u), (u, z, sp.oo))
        return Words("the incomplete gamma function {}", sp.Eq(sp.uppergamma(s, z), meaning))
    if new.has(sp.expint):
        meaning = sp.Integral(sp.exp(-u) / u, (u, z, sp.oo))
        return Words("the exponential integral {}", sp.Eq(sp.expint(1, z), meaning))
    a, b = sp.symbols("a b")
    if any(len(call.ap) == 2 for call in new.atoms(sp.hyper)):
        meaning = b * sp.Integral(u ** (b - 1) * (1 - z * u) ** -a, (u, 0, 1))
        return Words("Euler's integral {}", sp.Eq(sp.hyper([a, b], [b + 1], z), meaning))
    if new.has(sp.hyper):
        meaning = b * sp.Integral(u ** (b - 1) * sp.exp(z * u), (u, 0, 1))
        return Words("Kummer's function {}", sp.Eq(sp.hyper([b], [b + 1], z), meaning))
    if any(lemma.old.has(sp.erfc) for lemma in lemmas):
        return Words("integrating by parts, and completing the square")
    if all(peel(lemma.old)[0] == sp.exp(-(peel(lemma.old)[1] ** 2)) for lemma in lemmas):
        meaning = 2 / sp.sqrt(sp.pi) * sp.Integral(sp.exp(-(u**2)), (u, z, sp.oo))
        return Words("the error function {}", sp.Eq(sp.erfc(z), meaning))
    if new.has(sp.erf, sp.erfc):
        return Words("completing the square gives the error function")
    return Words("integrating")


integrate = _Integrate()
