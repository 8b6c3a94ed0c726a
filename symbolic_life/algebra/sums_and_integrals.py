"""Sums and integrals in the normal form.

The body is split into monomials. One with a verified closed form is replaced by it. Any other is
written F(b) - F(a) with a formal primitive F, after a shift that makes l's argument the variable.
So ä_x and ä_{x+1} meet in the same column N, and the classical identities become algebra.

The sum or integral as a whole is taken to converge. Each monomial that is split from an infinite
one is shown to have a tail of its own.
"""

from typing import TYPE_CHECKING

import sympy as sp
from sympy.core.function import AppliedUndef

from .antiderivatives import antiderivative, antidifference, increment, rational_antidifference
from .cases import switches_in
from .convergence import has_tail, has_values
from .domain import Domain
from .functions import (
    Hazard,
    OfAge,
    Survivors,
    depends,
    fresh_symbol,
    linear_in,
    peel,
    plus,
    replace_free,
    split_constant,
)
from .limits import NoLimit
from .normal import as_ordinary
from .rational import Field, factored
from .regularity import is_smooth
from .shapes import is_natural, shape_of
from .tidy import tidy

if TYPE_CHECKING:
    from .normal import Normaliser

_DEEPEST_CUT = 8
_MOST_TERMS_WRITTEN_OUT = 130


class Primitive(sp.Function):
    """`Primitive(discrete, f(u), point)`: a fixed antidifference or antiderivative of f.

    Where the tail of f converges, it is the one that vanishes at infinity.
    """

    @property
    def term(self) -> sp.Expr:
        """f at its point."""
        _, body, point = self.args
        own = (symbol for symbol in body.free_symbols if symbol.name.startswith("#"))
        return body.xreplace({max(own, key=str, default=sp.Dummy()): point})

    def _eval_evalf(self, prec: int) -> None:
        return None

    def _eval_derivative(self, symbol: sp.Symbol) -> None:
        return None


class _Whole(sp.Function):
    """A sum or integral that cannot be taken apart."""

    def _eval_evalf(self, prec: int) -> None:
        return None

    def _eval_derivative(self, symbol: sp.Symbol) -> None:
        return None


def has_formal_parts(expression: sp.Expr) -> bool:
    return bool(expression.has(Primitive, _Whole))


def _placeholder(body: sp.Expr) -> sp.Symbol:
    """A bound name that depends only on the depth of nesting, so that equal atoms look alike."""
    depth = len({s for s in body.atoms(sp.Symbol) if s.name.startswith("#")})
    return sp.Symbol(f"#{depth}")


def reduce_total(total: sp.Expr, outer: "Normaliser") -> sp.Expr:
    body, written, lower, upper = peel(total)
    discrete, domain = isinstance(total, sp.Sum), outer.domain
    variable = fresh_symbol(total.atoms(sp.Symbol) | domain.symbols, "§")
    body = replace_free(body, {written: variable})
    lower, upper = (as_ordinary(outer.normal(end)) for end in (lower, upper))
    count = plus(upper, 1 - lower)
    if discrete and count.is_Integer and count <= _MOST_TERMS_WRITTEN_OUT:
        terms = (replace_free(body, {variable: lower + step}) for step in range(count))
        return outer.normal(sp.Add(*terms))
    if not discrete and lower == upper:
        return sp.S.Zero
    inner = outer.on(domain.between(variable, lower, upper, discrete))
    body = inner.normal(body)
    # On a domain that has no point, every part can be cut again.
    if outer.cuts < _DEEPEST_CUT and any(depends(s, variable) for s in switches_in(body)):
        cut = cut_at_a_switch(total.func(as_ordinary(body), (variable, lower, upper)), domain)
        if cut is not None:
            outer.cuts += 1
            try:
                return outer.normal(cut)
            finally:
                outer.cuts -= 1
    run = _Run(variable, lower, upper, discrete, outer, inner)
    if discrete and run.is_regular() and (closed := run.telescoped(as_ordinary(body))) is not None:
        return outer.normal(closed)
    monomials = _monomials(body, variable)
    # Where integrals are left whole, the parts of one are not shown to converge.
    is_split = run.is_regular() and (outer.closes or discrete or len(monomials) < 2)
    parts = [run.reduce(monomial) for monomial in monomials] if is_split else [None]
    if None in parts:
        name = _placeholder(body)
        return _Whole(int(discrete), as_ordinary(body).xreplace({variable: name}), lower, upper)
    return sp.Add(*(c * part for c, part in zip(monomials.values(), parts, strict=True)))


def cut_at_a_switch(total: sp.Expr, domain: Domain) -> sp.Expr | None:
    """The range in two, at a point within it where a case changes. None if none is placed."""
    body, t, lower, upper = peel(total)
    step, inside = int(isinstance(total, sp.Sum)), domain.inside(total)
    for switch in switches_in(body):
        line = linear_in(switch, t)
        if line is None or not domain.nonzero(line[0]) or len(inside.signs(switch)) == 1:
            continue
        zero = sp.expand_mul(factored(-line[1] / line[0]))
        if step and not domain.integer(zero - lower):
            continue
        for cut in dict.fromkeys([zero, zero + step]):
            gaps = (cut - lower, plus(upper, step - cut))
            is_within = lower is not -sp.oo and all(map(domain.nonnegative, gaps))
            if is_within and not any(domain.nonnegative(-gap) for gap in gaps):
                return total.func(body, (t, lower, cut - step)) + total.func(body, (t, cut, upper))
    return None


def _monomials(body: sp.Expr, variable: sp.Symbol) -> dict[sp.Expr, sp.Expr]:
    """Each part that holds the variable, with its constant coefficient."""
    field = Field(body)
    top, bottom = field.fraction(body)
    below = [factor**-power for factor, power in field.factors(bottom)]
    monomials: dict[sp.Expr, sp.Expr] = {}
    for term in field.terms(top):
        constant, varying = split_constant(sp.Mul(term, *below), variable)
        key = as_ordinary(varying)
        monomials[key] = monomials.get(key, 0) + constant
    return monomials


class _Run:
    """One range of summation or integration."""

    def __init__(
        self,
        variable: sp.Symbol,
        lower: sp.Expr,
        upper: sp.Expr,
        discrete: bool,
        outer: "Normaliser",
        inner: "Normaliser",
    ) -> None:
        self.variable, self.lower, self.upper, self.discrete = variable, lower, upper, discrete
        self.outer, self.inner = outer, inner
        self.end = upper + 1 if discrete else upper

    def is_regular(self) -> bool:
        """A sum telescopes only over a whole, non-negative number of steps."""
        if not self.discrete:
            return True
        if self.lower is -sp.oo:
            return False
        count, domain = sp.expand_mul(plus(self.end, -self.lower)), self.outer.domain
        return count is sp.oo or (domain.integer(count) and domain.nonnegative(count))

    def telescoped(self, term: sp.Expr) -> sp.Expr | None:
        """The sum of a fraction in the index that is the difference of another one."""
        t, domain = self.variable, self.outer.domain
        primitive = rational_antidifference(term, t, self.inner.domain)
        if primitive is None or not has_values(
            primitive, t, domain.between(t, self.lower, self.end, True)
        ):
            return None
        try:
            return increment(primitive, t, self.lower, self.end, domain)
        except NoLimit:
            return None

    def reduce(self, monomial: sp.Expr) -> sp.Expr | None:
        if not self.outer.closes and (self.upper is not sp.oo or not self.discrete):
            body = monomial.xreplace({self.variable: _placeholder(monomial)})
            return _Whole(int(self.discrete), body, self.lower, self.upper)
        closed = self._closed(monomial)
        closed = self._of_column(monomial) if closed is None else closed
        if closed is not None:
            return self.outer.normal(closed)
        if self.lower in (sp.oo, -sp.oo) or self.upper is -sp.oo:
            return None
        if self.upper is sp.oo and not has_tail(
            monomial, self.variable, self.lower, self.outer.domain, self.discrete
        ):
            return None
        shift = self._shift(monomial)
        if shift == 0:
            return self._formal(monomial)
        lower, upper = self.lower + shift, plus(self.upper, shift)
        moved = replace_free(monomial, {self.variable: self.variable - shift})
        kind = sp.Sum if self.discrete else sp.Integral
        return self.outer.normal(kind(moved, (self.variable, lower, upper)))

    def _closed(self, monomial: sp.Expr) -> sp.Expr | None:
        variable, inside = self.variable, self.inner.domain
        unspecified = monomial.atoms(Survivors, AppliedUndef)
        if any(depends(call, variable) for call in unspecified) or has_formal_parts(monomial):
            return None
        find = antidifference if self.discrete else antiderivative
        primitive = find(monomial, variable, inside)
        if primitive is None and monomial.has(sp.log):  # a power shows as exp(a log b)
            primitive = find(tidy(monomial, inside), variable, inside)
        if primitive is None or not (self.discrete or is_smooth(primitive, variable, inside)):
            return self._tabled_series(monomial) if self.discrete else None
        try:
            return increment(primitive, variable, self.lower, self.end, self.outer.domain)
        except NoLimit:
            return self._tabled_series(monomial) if self.discrete and self.upper is sp.oo else None

    def _of_column(self, monomial: sp.Expr) -> sp.Expr | None:
        """By parts, where the term is g(t) F(t + c) for a formal primitive F that vanishes at oo.

        G F tends to 0 if G f has a tail too: G is a polynomial times a power, and so is at last
        bounded or rising.
        """
        t, domain = self.variable, self.outer.domain
        columns = [f for f in sp.Mul.make_args(monomial) if isinstance(f, Primitive)]
        if len(columns) != 1 or self.lower is -sp.oo:
            return None
        (discrete, body, point), weight = columns[0].args, monomial / columns[0]
        if bool(discrete) != self.discrete or has_formal_parts(sp.Tuple(body, weight)):
            return None
        shape = shape_of(weight, t, self.inner.domain)
        is_plain = is_natural(shape.degree) and shape.bend == 0 and shape.rest == 1
        if not is_plain or depends(body, t) or depends(point - t, t):
            return None
        find = antidifference if self.discrete else antiderivative
        if (summed := find(weight, t, self.inner.domain)) is None:
            return None
        term = columns[0].term
        left = term * replace_free(summed, {t: t + int(self.discrete)})
        if self.upper is sp.oo and not all(
            has_tail(part, t, self.lower, domain, self.discrete) for part in (term, left)
        ):
            return None

        def product_at(end: sp.Expr) -> sp.Expr:
            own = Primitive(discrete, body, t).term
            column = self._primitive(own, replace_free(point, {t: end}))
            return replace_free(summed, {t: end}) * column

        first, last = product_at(self.lower), 0 if self.end is sp.oo else product_at(self.end)
        kind = sp.Sum if self.discrete else sp.Integral
        return last - first - kind(left, (t, self.lower, self.upper))

    def _tabled_series(self, term: sp.Expr) -> sp.Expr | None:
        """The exponential and binomial series, known by the ratio of their terms."""
        j = self.variable
        if self.lower != 0:
            return None
        following = replace_free(term, {j: j + 1})
        ratio = following / term * (j + 1) / (1 if self.upper is sp.oo else self.upper - j)
        ratio = as_ordinary(self.inner.normal(ratio))
        first, line, domain = (
            replace_free(term, {j: sp.S.Zero}),
            linear_in(ratio, j),
            self.outer.domain,
        )
        if (
            line
            and self.upper is sp.oo
            and domain.positive(1 - line[0])
            and domain.positive(1 + line[0])
        ):
            return first * (1 - line[0]) ** (-line[1] / line[0])
        if depends(ratio, j) or not (self.upper is sp.oo or domain.nonnegative(self.upper)):
            return None
        return first * (sp.exp(ratio) if self.upper is sp.oo else (1 + ratio) ** self.upper)

    def _anchors(self, monomial: sp.Expr) -> list[tuple[sp.Expr, sp.Expr]]:
        """The unspecified functions of the variable, each with the shift that centres it."""
        factors = [factor.as_base_exp()[0] for factor in sp.Mul.make_args(monomial)]
        factors += [f.args[0] for f in factors if isinstance(f, sp.log)]
        calls = [f for f in factors if isinstance(f, Survivors)]
        calls = calls or [f for f in factors if isinstance(f, Hazard | AppliedUndef)]
        calls = calls or [
            f for f in factors if isinstance(f, Primitive) and not depends(f.args[1], self.variable)
        ]
        anchors = []
        for call in calls:
            place = 1 if isinstance(call, OfAge) else 2 if isinstance(call, Primitive) else 0
            line = linear_in(call.args[place], self.variable)
            if line is not None:
                anchors.append((call, sp.expand(line[1] / line[0])))
        return anchors

    def _anchor(self, monomial: sp.Expr) -> tuple[sp.Expr, sp.Expr] | None:
        """The choice must not depend on the shift, or it would never settle."""
        anchors = self._anchors(monomial)

        def key(anchor: tuple[sp.Expr, sp.Expr]) -> tuple[list[str], str]:
            call, shift = anchor
            gaps = sorted(str(sp.expand(other - shift)) for _, other in anchors)
            centred = call.xreplace({self.variable: self.variable - shift})
            return gaps, str(sp.expand(centred))

        return min(anchors, key=key) if anchors[1:] else next(iter(anchors), None)

    def _shift(self, monomial: sp.Expr) -> sp.Expr:
        anchor = self._anchor(monomial)
        return anchor[1] if anchor else sp.S.Zero

    def _formal(self, monomial: sp.Expr) -> sp.Expr:
        by_parts = None if self.discrete else self._by_parts(monomial)
        if by_parts is not None:
            return self.outer.normal(by_parts)
        return self._primitive(monomial, self.end) - self._primitive(monomial, self.lower)

    def _by_parts(self, monomial: sp.Expr) -> sp.Expr | None:
        """Remove the anchor's force of mortality, since μ l^p is the derivative of -l^p / p.

        Neither l nor the rest may jump, and their product must have a limit at each end.
        """
        t, anchor = self.variable, self._anchor(monomial)
        if anchor is None or not isinstance(anchor[0], Survivors):
            return None
        survivors = anchor[0]
        power = monomial.as_powers_dict()[survivors]
        rest = monomial / (Hazard(*survivors.args) * survivors**power)
        if rest.has(Hazard) or has_formal_parts(rest) or power == 0:
            return None
        if not all(is_smooth(part, t, self.inner.domain) for part in (rest, survivors)):
            return None
        primitive = -(survivors**power) / (power * survivors.age.diff(t))
        try:
            ends = increment(rest * primitive, t, self.lower, self.upper, self.outer.domain)
        except NoLimit:
            return None
        return ends - sp.Integral(rest.diff(t) * primitive, (t, self.lower, self.upper))

    def _primitive(self, monomial: sp.Expr, point: sp.Expr) -> sp.Expr:
        if point is sp.oo:
            return sp.S.Zero
        point, passed = sp.expand_mul(point), sp.S.Zero
        whole = int(sp.floor(point.as_coeff_Add()[0])) if self.discrete else 0
        if abs(whole) <= _MOST_TERMS_WRITTEN_OUT:
            point -= whole
            steps = range(min(whole, 0), max(whole, 0))
            terms = sp.Add(*(replace_free(monomial, {self.variable: point + s}) for s in steps))
            if terms.has(sp.zoo, sp.nan):
                point += whole
            else:
                passed = sp.sign(whole) * terms
        body = monomial.xreplace({self.variable: _placeholder(monomial)})
        return self.outer.normal(Primitive(int(self.discrete), body, point) + passed)
