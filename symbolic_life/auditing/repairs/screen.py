"""A quick numerical test that turns away nearly every wrong repair before a proof is sought."""

from collections.abc import Iterator
from dataclasses import replace
from functools import reduce
from itertools import islice
from operator import add, mul

import sympy as sp
from flint import arb

from ...algebra.domain import Domain
from ...algebra.functions import Dots, peel, replace_free
from ...algebra.precision import precision
from ...algebra.work import TooMuchWork, at_most
from ...errors import EvaluationError, PrecisionError
from ...model.basis import Basis
from ...model.interest import i
from ...numeric import arithmetic as ar
from ...numeric.evaluate import enclose
from ...proving.equations_given import solved
from ...proving.sampling import Sample, Sampler
from ...reading.formulas.building import Link

_WORK_OF_GIVING_UP = 100
_MOST_TERMS = 5000
_MOST_WORK = 10_000
_CLOSENESS = 1000
_SPARE = sp.Integer(7)
_SMALL = sp.Rational(1, 10**8)


class _Probe:
    """One point, with the value there of every part of an expression met so far.

    `work` counts what evaluation has cost, in about milliseconds.
    """

    def __init__(self, sample: Sample, basis: Basis, bits: int) -> None:
        self.sample, self.basis, self.bits, self.work = sample, basis, bits, 0.0
        whole = frozenset(symbol for symbol, value in sample.point.items() if value.is_Integer)
        self.domain = Domain(integers=whole)
        self._values: dict[sp.Expr, arb] = {}

    def value(self, expression: sp.Expr) -> arb:
        """A ball, which is not finite where the expression has no value."""
        if expression not in self._values:
            try:
                with precision(self.bits):
                    self._values[expression] = ar.ball(ar.real(self._computed(expression)))
            except (EvaluationError, ZeroDivisionError, ar.Indeterminate) as error:
                self.work += _WORK_OF_GIVING_UP * isinstance(error, PrecisionError | TooMuchWork)
                self._values[expression] = arb("nan")
        return self._values[expression]

    def _computed(self, part: sp.Expr) -> ar.Number:
        if part.is_Add or part.is_Mul or isinstance(part, Dots):
            return reduce(mul if part.is_Mul else add, map(self.value, part.args))
        if part.is_Pow:
            base = self.value(part.base)
            return base ** (int(part.exp) if part.exp.is_Integer else self.value(part.exp))
        if isinstance(part, sp.exp | sp.log):
            inner = self.value(part.args[0])
            return inner.exp() if isinstance(part, sp.exp) else inner.log()
        concrete = self.sample.concrete(part, self.basis, self.domain)
        if not part.is_Atom:
            self.work += 2 + 3 * concrete.count(sp.Sum) + 8 * concrete.count(sp.Integral) ** 2
        for total in concrete.atoms(sp.Sum, sp.Product):
            _, _, lower, upper = peel(total)
            is_fixed = (upper - lower).free_symbols <= self.sample.point.keys()
            if (
                is_fixed
                and upper is not sp.oo
                and enclose(upper - lower, self.sample.point, 32) > _MOST_TERMS
            ):
                raise EvaluationError("too many terms to screen")
        with at_most(_MOST_WORK):
            return enclose(concrete, self.sample.point, self.bits)

    def gap(self, link: Link) -> arb:
        return abs(self.value(link.left) - self.value(link.right))

    def allows(self, link: Link) -> bool | None:
        """Whether the link may hold here; None if it has no value."""
        left, right = self.value(link.left), self.value(link.right)
        if not (left.is_finite() and right.is_finite()):
            return None
        with precision(self.bits):
            gap = left - right
            if link.left.has(Dots) or link.right.has(Dots):
                cut = (self.value(_without_last_terms(side)) for side in (link.left, link.right))
                return bool(abs(gap) * 100 < abs(gap - next(cut) + next(cut)))
        return may_hold(gap, link.relation)


def may_hold(gap: arb, relation: str) -> bool:
    """Whether a relation can hold between sides that differ by this much."""
    if relation == "=":
        return not abs(gap) > 0
    failing = {"<": gap >= 0, "<=": gap > 0, ">": gap <= 0, ">=": gap < 0}
    return not failing.get(relation, gap.is_zero())


def _without_last_terms(side: sp.Expr) -> sp.Expr:
    return side.xreplace({series: sp.Add(*series.args[:-1]) for series in side.atoms(Dots)})


class Screen:
    """The points at which repairs of one refuted link are tried."""

    def __init__(
        self, link: Link, witness: Sample | None, basis: Basis, domain: Domain, others: list[Link]
    ) -> None:
        self.given = solved(basis, domain)
        link = self.refuted = self._solved(link)
        sides = [side for each in map(self._solved, others) for side in (each.left, each.right)]
        letters = sorted(self.given.basis.mortality.free_symbols, key=str)
        sampler = Sampler([*sides, i, *letters], self.given.basis, self.given.domain)
        generic = list(islice(sampler.run(("generic",)), 1))
        if link.left.has(Dots) or link.right.has(Dots):
            self.probes = list(islice(self._where_terms_fall(link, generic, sampler), 1))
            return
        more = list(islice(sampler.run(), 0 if link.relation == "=" else 6))
        found = [witness] if witness else []
        self.probes = [_Probe(sample, self.given.basis, 64) for sample in generic + found + more]

    def _solved(self, link: Link) -> Link:
        if not self.given.values:
            return link
        return Link(self.given.apply(link.left), link.relation, self.given.apply(link.right))

    def _where_terms_fall(
        self, link: Link, samples: list[Sample], sampler: Sampler
    ) -> Iterator[_Probe]:
        """Points at which each printed term dwarfs the next; those of the domain come first."""
        series = [dots for dots in (link.left - link.right).atoms(Dots) if len(dots.args) > 1]
        moved = [
            replace(sample, point={**sample.point, symbol: value})
            for sample in (samples if series else ())
            for symbol in sampler.symbols
            for value in (_SMALL, 1 - _SMALL, 1 + _SMALL, 1 / _SMALL)
            if symbol not in sampler.domain.integers
            if value < 2 or not sampler.is_actuarial(symbol) or symbol in sampler.rates
        ]
        for sample in sorted(moved, key=lambda sample: not sampler.contains(sample)):
            probe = _Probe(sample, self.given.basis, 320)
            pairs = ([abs(probe.value(term)) for term in dots.args[-2:]] for dots in series)
            if all(0 < last < before / 10**5 for before, last in pairs):
                yield from [probe] if probe.allows(link) is False else []

    @property
    def work(self) -> float:
        return sum(probe.work for probe in self.probes)

    @property
    def is_nearly_true(self) -> bool:
        link = self.refuted
        return not (link.left - link.right).has(Dots) and all(
            probe.gap(link) * _CLOSENESS < abs(probe.value(link.left)) for probe in self.probes
        )

    def passes(self, link: Link) -> bool:
        """It must have a value at the first point. A repair may narrow the domain at the others."""
        link = self._solved(link)
        if not self.probes or not self.probes[0].allows(link):
            return False
        if any(probe.allows(link) is False for probe in self.probes[1:]):
            return False
        # Any weakening mends an inequality. A slip is undone only if the bound stays close.
        failing = [p for p in self.probes if link.relation != "=" and not p.allows(self.refuted)]
        return not any(probe.gap(link) > probe.gap(self.refuted) for probe in failing[:1])

    def value(self, expression: sp.Expr) -> arb:
        """Its value at the first point. A symbol that cancels from the formula may have any."""
        probe = self.probes[0]
        expression = self.given.apply(expression) if self.given.values else expression
        spare = expression.free_symbols - probe.sample.point.keys() - probe.basis.symbols
        return probe.value(replace_free(expression, dict.fromkeys(spare, _SPARE)))

    def is_empty(self, link: Link) -> bool:
        """Whether it says no more than 0 = 0."""
        return all(self.value(side).contains(0) for side in (link.left, link.right))
