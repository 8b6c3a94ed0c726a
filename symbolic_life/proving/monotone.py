"""Signs that follow from l never rising.

In the normal form an expression is made of values of l and of formal primitives. The primitives
become sums and integrals between neighbouring points. One that looks between whole years lies
between its values with l taken at the start and at the end of each year. Then each sum is its
first terms and a rest in which l has some mean value, and each l is the next one and a fall.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import reduce
from typing import Any

import sympy as sp

from ..algebra.convergence import converges, has_tail
from ..algebra.domain import Domain
from ..algebra.functions import OfAge, Survivors, depends, linear_in, peel, plus, replace_free
from ..algebra.normal import normal
from ..algebra.rational import factored
from ..algebra.regularity import while_alive
from ..algebra.shapes import shape_of
from ..algebra.signs import ANY, POSITIVE, ZERO, Signs, signs_of_product, signs_of_sum
from ..algebra.sums_and_integrals import Primitive, has_formal_parts

Elementary = Callable[[sp.Expr, Domain], Signs]
"""The signs of an expression that has no l in it."""

_FIRST_TERMS = 2
_LARGEST = 400


def signs_by_monotony(expression: sp.Expr, domain: Domain, elementary: Elementary) -> Signs:
    if not expression.has(Survivors):
        return ANY
    signs = _of_normal_form(expression, domain, elementary)
    if {-1, 1} <= signs and (total := _as_one_total(expression, domain)) is not None:
        signs = signs_by_monotony(peel(total)[0], domain.inside(total), elementary) | ZERO
    return ANY if {-1, 1} <= signs else signs


def _as_one_total(expression: sp.Expr, domain: Domain) -> sp.Expr | None:
    """Multiples of sums, or of integrals, over one range that runs forward, as one."""
    t, bodies, runs = sp.Dummy("t"), [], set()
    for term in sp.Add.make_args(expression):
        factor, total = term.as_independent(sp.Sum, sp.Integral, as_Add=False)
        if not isinstance(total, sp.Sum | sp.Integral):
            return None
        body, index, lower, upper = peel(total)
        bodies.append(factor * replace_free(body, {index: t}))
        runs.add((total.func, lower, upper))
    kind, lower, upper = runs.pop()
    is_forward = kind is sp.Sum or domain.at_most(lower, upper)
    return kind(sp.Add(*bodies), (t, lower, upper)) if is_forward and not runs else None


def _of_normal_form(expression: sp.Expr, domain: Domain, elementary: Elementary) -> Signs:
    if sp.count_ops(reduced := normal(expression, domain)) > _LARGEST:
        return ANY
    divisors = (factor.as_base_exp()[0] for factor in sp.Mul.make_args(sp.denom(factored(reduced))))
    domain = while_alive(sp.Mul(*(l for l in divisors if isinstance(l, Survivors))), domain)
    return _Signs(domain, elementary).of_fraction(reduced)


def _in_order(points: Iterable[sp.Expr], domain: Domain) -> list[sp.Expr] | None:
    points = sorted(set(points), key=sp.default_sort_key)
    ordered = sorted(points, key=lambda point: sum(domain.at_most(p, point) for p in points))
    return ordered if all(map(domain.at_most, ordered, ordered[1:])) else None


class _Signs:
    def __init__(self, domain: Domain, elementary: Elementary) -> None:
        self.domain, self.elementary = domain, elementary

    def of_fraction(self, reduced: sp.Expr, may_bracket: bool = True) -> Signs:
        signs = POSITIVE
        for factor in sp.Mul.make_args(factored(reduced)):
            base, power = factor.as_base_exp()
            base, power = (base, power) if power.is_Integer else (factor, 1)
            own = self._of_factor(base, may_bracket)
            if power < 0 and 0 in own:  # the normal form may have no value there
                return ANY
            signs = signs_of_product(signs, own if power % 2 else frozenset(map(abs, own)))
        return signs

    def _of_factor(self, factor: sp.Expr, may_bracket: bool) -> Signs:
        if not factor.has(OfAge):
            return self.elementary(factor, self.domain)
        totals: dict[sp.Dummy, sp.Expr] = {}
        if (written := self._with_totals(factor, totals)) is None:
            return ANY
        signs = self._by_increments(written, totals)
        for with_weights in (True, False) if may_bracket else ():
            if len(signs) > 1:
                signs = signs & self._between_brackets(written, totals, with_weights) or signs
        return signs

    def _between_brackets(
        self, written: sp.Expr, totals: dict[sp.Dummy, sp.Expr], with_weights: bool
    ) -> Signs:
        """The value lies between those with every total at its worse end, and at its better."""
        ends: list[dict[sp.Dummy, sp.Expr]] = [dict(totals), dict(totals)]
        is_inner = True
        for name, total in totals.items():
            if (bracket := self._bracket(total, with_weights)) is None:
                continue
            line = linear_in(written, name)
            if line is None or line[0].has(*totals):
                return ANY
            if {-1, 1} <= (slope := self._by_terms(line[0], self.domain)):
                return ANY
            ends[0][name], ends[1][name] = bracket[:2] if -1 in slope else bracket[1::-1]
            is_inner &= bracket[2]
        if ends[0] == totals:
            return ANY
        least, most = (
            self.of_fraction(normal(written.xreplace(e), self.domain), False) for e in ends
        )
        for side, near, far in ((1, least, most), (-1, most, least)):
            if -side not in near:
                is_strict = near == {side} or (far == {side} and is_inner)
                return frozenset({side} if is_strict else {side, 0})
        return ANY

    def _with_totals(self, expression: sp.Expr, totals: dict[sp.Dummy, sp.Expr]) -> sp.Expr | None:
        """With names for the sums and integrals between the points of each primitive."""
        families, values = defaultdict(list), {}
        for atom in expression.atoms(Primitive):
            families[atom.args[:2]].append(atom.args[2])
        for (discrete, body), listed in sorted(families.items(), key=sp.default_sort_key):
            points, t = _in_order(listed, self.domain), sp.Dummy("t")
            if points is None or has_formal_parts(body):
                return None
            if discrete and not all(self.domain.integer(p - points[0]) for p in points):
                return None
            term, so_far = Primitive(discrete, body, t).term, sp.S.Zero
            for point, end in zip(points[::-1], [sp.oo, *points[:0:-1]], strict=True):
                so_far -= (name := sp.Dummy("total"))
                values[Primitive(discrete, body, point)] = so_far
                if end is not sp.oo or has_tail(term, t, point, self.domain, bool(discrete)):
                    kind = sp.Sum if discrete else sp.Integral
                    totals[name] = kind(term, (t, point, end - discrete))
        written = sp.expand_mul(expression.xreplace(values))
        return None if has_formal_parts(written) else written

    def _bracket(self, total: sp.Expr, with_weights: bool) -> tuple[sp.Expr, sp.Expr, bool] | None:
        """It with l as at the start of each year, and as at its end; and whether it lies strictly
        between the two, unless they are equal. `with_weights`, the whole of a term that falls."""
        body, t, lower, upper = peel(total)
        calls, weight = self._parted(body, t)
        slopes = {linear_in(call.age, t)[0] for call in calls}  # type: ignore[index]
        if len(slopes) != 1 or not self.domain.inside(total).positive(weight):
            return None
        per_year, is_sum = 1 / slopes.pop(), isinstance(total, sp.Sum)
        years = plus(upper, int(is_sum) - lower)
        years = years if years is sp.oo else sp.expand_mul(years / per_year)
        if not self.domain.positive(per_year) or not (years is sp.oo or self.domain.integer(years)):
            return None
        if is_sum and (per_year == 1 or not self.domain.integer(per_year)):
            return None
        if with_weights:
            shape = shape_of(weight, t, self.domain)
            if (shape.degree, shape.bend, shape.rest) != (0, 0, 1):
                return None
            if not self.domain.nonnegative(-shape.rate):
                return None
            weight = sp.S.One
        k, s = sp.Dummy("k"), sp.Dummy("s")
        within = (s, 0, per_year - int(is_sum))
        year = total.func(replace_free(weight, {t: lower + k * per_year + s}), within)
        ends = (replace_free(body / weight, {t: lower + (k + j) * per_year}) for j in (0, 1))
        start, end = (sp.Sum(alive * year, (k, 0, years - 1)) for alive in ends)
        if years is sp.oo and not has_tail(start.function, k, sp.S.Zero, self.domain, True):
            return None
        return start, end, not is_sum and all(map(_is_continuous, calls))

    def _parted(self, body: sp.Expr, t: sp.Symbol) -> tuple[list[Survivors], sp.Expr]:
        """The l that moves in it, each as a positive power; and the rest, if that has no l."""
        powers = [f.as_base_exp() for f in sp.Mul.make_args(body)]
        own = [(l, p) for l, p in powers if isinstance(l, Survivors) and p.is_positive]
        own = [(l, p) for l, p in own if linear_in(l.age, t) and l.count(t) == 1]
        weight = body / sp.Mul(*(l**p for l, p in own))
        is_free = not any(depends(call, t) for call in weight.atoms(OfAge))
        return [l for l, _ in own if is_free], weight

    def _by_increments(self, written: sp.Expr, totals: dict[sp.Dummy, sp.Expr]) -> Signs:
        free, averaged, facts = {}, {}, []
        for name, total in totals.items():
            body, t, lower, upper = peel(total)
            if not self.domain.inside(total).nonnegative(body):
                continue
            is_sum, count = isinstance(total, sp.Sum), plus(upper, 1 - lower)
            steps = [k for k in range(_FIRST_TERMS * is_sum) if self.domain.at_most(k + 1, count)]
            first = sp.Add(*(replace_free(body, {t: lower + k}) for k in steps))
            free[name] = averaged[name] = first + name
            facts.append(name > 0 if not is_sum and self._has_area(total) else name >= 0)
            calls, weight = self._parted(body, t)
            weights = total.func(weight, (t, lower + len(steps), upper))
            if len(calls) == 1 and body == calls[0] * weight and converges(weights, self.domain):
                # l at this place stands for its mean value: only its order among the others counts.
                place, end = sp.Dummy("place"), plus(upper, sp.Integer(is_sum))
                averaged[name] = first + weights * replace_free(calls[0], {t: place})
                facts += [place >= lower + len(steps), *[place <= end] * (end is not sp.oo)]
        domain = self.domain.given(*facts)
        signs = self._by_terms(written.xreplace(free), domain)
        for values in (free, averaged) if averaged != free else (free,):
            if len(signs) > 1:
                signs = signs & self._by_falls(written.xreplace(values), domain) or signs
        return signs

    def _by_falls(self, written: sp.Expr, domain: Domain) -> Signs:
        lives: dict[Any, dict[sp.Expr, Survivors]] = defaultdict(dict)
        for call in written.atoms(Survivors):
            lives[call.mortality, *call.args[2:]][call.age] = call
        values, falls = {}, []
        for calls in lives.values():
            so_far = sp.S.Zero
            for age in reversed(_in_order(calls, domain) or ()):
                so_far += (fall := sp.Dummy("d"))
                values[calls[age]] = so_far
                falls.append(fall >= 0)
        return self._by_terms(written.xreplace(values), domain.given(*falls))

    def _has_area(self, integral: sp.Integral) -> bool:
        """A continuous l that is above 0 at the start stays so for a while."""
        body, t, lower, upper = peel(integral)
        calls, weight = self._parted(body, t)
        alive = all(
            _is_continuous(l) and self.domain.positive(replace_free(l, {t: lower})) for l in calls
        )
        is_long = self.domain.positive(plus(upper, -lower))
        return alive and is_long and self.domain.inside(integral).positive(weight)

    def _by_terms(self, polynomial: sp.Expr, domain: Domain) -> Signs:
        """Gathered by its unknowns, with the sign of each coefficient found by itself."""
        top, bottom = sp.fraction(normal(polynomial, domain))
        unknowns = [*top.atoms(OfAge), *(top.atoms(sp.Dummy) - self.domain.symbols)]
        gathered: dict[sp.Expr, sp.Expr] = defaultdict(lambda: sp.S.Zero)
        for term in sp.Add.make_args(top):
            coefficient, monomial = (
                term.as_independent(*unknowns, as_Add=False) if unknowns else (term, sp.S.One)
            )
            gathered[monomial] += coefficient
        terms = (
            signs_of_product(domain.signs(monomial), self._of_constant(coefficient))
            for monomial, coefficient in gathered.items()
        )
        below = self._of_constant(bottom)
        return ANY if 0 in below else signs_of_product(reduce(signs_of_sum, terms), below)

    def _of_constant(self, constant: sp.Expr) -> Signs:
        factors = sp.Mul.make_args(factored(constant))
        return reduce(signs_of_product, (self.elementary(f, self.domain) for f in factors))


def _is_continuous(call: Survivors) -> bool:
    """Under the other assumptions, all who reach a table's last age die at once."""
    return bool(call.mortality.has_density and call.mortality.fractional in (None, "udd"))
