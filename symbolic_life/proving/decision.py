"""A verdict on one relation: proved, numerical, refuted or undecided."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, islice, product

import sympy as sp

from ..algebra.convergence import convergence_conditions
from ..algebra.domain import Domain
from ..algebra.functions import replace_free
from ..algebra.precision import exclusive
from ..algebra.work import TooMuchWork
from ..errors import BeyondLifeError, EvaluationError
from ..model.basis import Basis
from ..model.mortality.life_table import LifeTable
from ..numeric.engines import Disagreement, Unconfirmed
from . import doubts, extremes, probing
from .depth import digits_needed
from .equations_given import solved
from .evaluation import DIGITS, Evaluation, Outcome, compare
from .proof import converge_alike, proves, remainders, where_defined
from .sampling import BESIDE_A_PROOF, Sample, Sampler

_POINTS_FOR_A_PROOF = 3
_POINTS_FOR_A_PROVED_STEP = 2
_POINTS_FOR_AGREEMENT = 12
_SIMPLE_POINTS = 7
_DIGITS_AT_AN_EXTREME = 15
_WORK_AT_AN_EXTREME = 2500
_MOST_UNCONFIRMED = 3
_MOST_SWITCHES = 10
_MOST_DIGITS = 1200
WEAKEST_FIRST = ("unreadable", "refuted", "undecided", "numerical", "proved")


@dataclass(frozen=True)
class Decision:
    """`witness` is the counterexample of a refuted relation."""

    verdict: str
    reason: str
    witness: Evaluation | None = None


class _Refuted(Exception):
    def __init__(self, witness: Evaluation) -> None:
        self.witness = witness


class _Disputed(Exception):
    """Arb finds a counterexample that mpmath does not confirm."""


@exclusive
def decide(
    left: sp.Expr,
    relation: str,
    right: sp.Expr,
    basis: Basis,
    domain: Domain,
    *,
    exact: bool | None = None,
    search_only: bool = False,
) -> Decision:
    """Hold a relation against the whole domain, wherever both its sides have a value.

    `exact` is given by a caller that has sought the exact argument itself, as the checker of
    derivations has. Without it the relation is anyone's formula, and the search is wider.
    With `search_only` no exact argument is sought, so that the search can test the prover.
    """
    given = solved(basis, domain)
    trial = _Trial(given.apply(left), relation, given.apply(right), given.basis, given.domain)
    try:
        decision = trial.formula(not search_only) if exact is None else trial.step(exact)
        if trial.unconfirmed:
            raise _Disputed(trial.unconfirmed[0])
    except _Disputed as dispute:
        return Decision("undecided", str(dispute))
    except _Refuted as found:
        point = found.witness.sample.point
        values = {symbol: replace_free(value, point) for symbol, value in given.values.items()}
        sample = replace(found.witness.sample, point={**values, **point})
        return _refutation(replace(found.witness, sample=sample), relation)
    if exact is None and decision.verdict == "numerical" and not given.is_complete:
        reason = "it holds at the points found, but an equation among the conditions may allow more"
        return Decision("undecided", reason)
    return decision


def dispute_over(found: Evaluation) -> EvaluationError | None:
    """None if mpmath confirms a counterexample; otherwise the reason why it is no refutation."""
    place = f"at {found.place()}, " if found.place() else ""
    try:
        found.confirm()
    except Disagreement as error:
        return Disagreement(f"the two engines disagree: {place}{error}")
    except Unconfirmed as error:
        return Unconfirmed(f"{place}Arb finds it false, but mpmath could not confirm that: {error}")
    return None


def _refutation(found: Evaluation, relation: str) -> Decision:
    left, right = found.sides()
    place = f"at {found.place()}: " if found.place() else ""
    reason = f"{place}the left side is {left}, the right {right}"
    if found.diverges_on_one_side:
        value, side = (left, "right") if found.right is None else (right, "left")
        reason = f"{place}the {side} side diverges, and the other is {value}"
    elif found.outcome is not Outcome.EQUAL and (relation == "=" or left == right):
        error, share = found.error_sizes()
        reason += f"; they differ by {error.lstrip('-')}" + (f" ({share})" if share else "")
    return Decision("refuted", reason, found)


class _Trial:
    """The points at which one relation has been tried. A counterexample raises `_Refuted`."""

    def __init__(
        self, left: sp.Expr, relation: str, right: sp.Expr, basis: Basis, domain: Domain
    ) -> None:
        self.left, self.relation, self.right = left, relation, right
        self.basis, self.domain = basis, domain
        self.sampler = Sampler([left, right], basis, domain)
        self.difference = basis.resolve(left - right)
        self.results: list[Evaluation] = []
        self.unconfirmed: list[str] = []
        self.doubts: list[str | None] = []

    @property
    def agreeing(self) -> list[Evaluation]:
        return [found for found in self.results if found.supports(self.relation)]

    @property
    def is_constant(self) -> bool:
        return not (self.sampler.symbols or self.sampler.unspecified or self.sampler.functions)

    def at(self, sample: Sample, digits: int = DIGITS, work: int | None = None) -> Evaluation:
        found = compare(self.left, self.right, sample, self.basis, self.domain, digits, work)
        if found.contradicts(self.relation) or found.diverges_on_one_side:
            self._accuse(found, found)
        self.results.append(found)
        return found

    def _accuse(self, witness: Evaluation, evidence: Evaluation) -> None:
        """Raise `_Refuted` if mpmath confirms the evidence. If it cannot, the search goes on."""
        if (dispute := dispute_over(evidence)) is None:
            raise _Refuted(witness)
        self.unconfirmed.append(str(dispute))
        if isinstance(dispute, Disagreement) or len(self.unconfirmed) >= _MOST_UNCONFIRMED:
            raise _Disputed(str(dispute))

    def visit(self, samples: Iterable[Sample], digits: int = DIGITS) -> list[Evaluation]:
        return [self.at(sample, digits) for sample in samples]

    def at_extreme(self, sample: Sample) -> Evaluation:
        """Such a point may need millions of terms, and is then given up."""
        digits = _DIGITS_AT_AN_EXTREME if self._affordable_points() < 10_000 else DIGITS
        given_up = sum(isinstance(found.error, TooMuchWork) for found in self.results)
        return self.at(sample, digits, _WORK_AT_AN_EXTREME >> min(given_up // 6, 3))

    def step(self, exact: bool) -> Decision:
        if exact:
            return self._confirm_proof(_POINTS_FOR_A_PROVED_STEP)
        return self._without_proof(is_wide=False)

    def formula(self, may_prove: bool) -> Decision:
        # A false formula usually fails at once, and proofs cost more than points.
        simple = islice(self.sampler.run(("simple",)), 1 if self.is_constant else _SIMPLE_POINTS)
        first = self.visit(islice(simple, 1))
        if self.is_constant and self.agreeing and first[0].outcome is not Outcome.CLOSE:
            return Decision("proved", "holds in exact or ball arithmetic")
        if may_prove and proves(self.left, self.relation, self.right, self.basis, self.domain):
            return self._confirm_proof(_POINTS_FOR_A_PROOF)
        self.visit(simple)
        return self._without_proof(is_wide=True)

    def _confirm_proof(self, points: int) -> Decision:
        wanted = 1 if self.is_constant else points
        for sample in islice(
            self.sampler.run(BESIDE_A_PROOF), 1 if self.is_constant else 4 * wanted
        ):
            if len(self.agreeing) >= wanted:
                break
            self.at(sample)
        if not self.agreeing:
            return Decision("undecided", f"the sides reduce to one form, but {self._obstacle()}")
        return Decision("proved", "an exact argument holds, and both sides agree numerically")

    def _obstacle(self) -> str:
        if not self.results:
            return "no point of the domain was found"
        failed = [found for found in self.results if not found.supports(self.relation)]
        errors = [found.error for found in failed if found.error]
        cause = str(errors[-1]) if errors else "the two sides could not be told apart or alike"
        count = len(self.agreeing)
        return f"{f'only {count}' if count else 'no'} points could be evaluated: {cause}"

    def _without_proof(self, is_wide: bool) -> Decision:
        self._by_remainder()
        digits = digits_needed(self.left - self.right, self.relation, self.sampler)
        whole = probing.every_point(self.sampler, self._affordable_points()) if is_wide else None
        if whole is not None or self.is_constant:
            decision = self._exhaust(whole or list(islice(self.sampler.run(), 1)), digits)
        else:
            decision = self._search(min(digits, _MOST_DIGITS), is_wide)
        if decision.verdict == "numerical" and digits > _MOST_DIGITS:
            return Decision("undecided", f"a term is too small to see in {_MOST_DIGITS} digits")
        return decision

    @cached_property
    def unfolded(self) -> sp.Expr | None:
        try:
            return self.basis.unfold(self.difference, self.domain)
        except EvaluationError:
            return None

    def _affordable_points(self) -> int:
        if self.unfolded is None:
            return 1
        return (
            150 if self.unfolded.has(sp.Integral) else 2500 if self.unfolded.has(sp.Sum) else 15_000
        )

    def _exhaust(self, points: list[Sample], digits: int) -> Decision:
        digits = min(digits, _MOST_DIGITS)
        self.results = []
        # Many digits at every age of a table would add much time and little evidence.
        stride = max(len(points) // _POINTS_FOR_AGREEMENT, 1)
        self.visit(points[::stride], digits)
        self.visit(point for rank, point in enumerate(points) if rank % stride)
        defined = [found for found in self.results if found.outcome is not Outcome.UNDEFINED]
        if not defined or len(self.agreeing) < len(defined):
            return Decision("undecided", self._obstacle())
        where = "" if self.is_constant else f" at each of the domain's {len(defined)} points"
        if all(found.outcome is not Outcome.CLOSE for found in defined):
            return Decision("proved", f"holds in exact or ball arithmetic{where}")
        reached = digits if stride == 1 else DIGITS
        return Decision(
            "numerical", f"holds to {reached} digits{where}; no exact argument was found"
        )

    def _search(self, digits: int, is_wide: bool) -> Decision:
        self.results = []
        for sample in islice(self.sampler.run(), 4 * _POINTS_FOR_AGREEMENT):
            self.at(sample, digits)
            if len(self.agreeing) >= _POINTS_FOR_AGREEMENT and len(self.results) >= 18:
                break
        seen = [found.sample for found in self.agreeing]
        if seen:
            self._probe(seen, is_wide)
        if len(seen) < _POINTS_FOR_AGREEMENT:
            return Decision("undecided", self._obstacle())
        if doubt := self._doubt(seen, is_wide):
            return Decision("undecided", doubt)
        if self.relation == "=":
            reason = f"holds to {digits} digits at {len(seen)} points"
        else:
            reason = f"holds at each of {len(self.agreeing)} points tried"
        reason += "; no exact argument was found"
        if lopsided := next((found for found in self.results if _is_half_defined(found)), None):
            reason += f"; at {lopsided.place()} only one side has a value"
        return Decision("numerical", reason)

    def _probe(self, seen: list[Sample], is_wide: bool) -> None:
        sampler, start = self.sampler, seen[0]
        self.visit(probing.every_age(sampler) if is_wide else ())
        self.visit(probing.unvisited(sampler, seen))
        chosen = [probing.turning_points(sampler, start, self._switches())]
        if is_wide:
            count = min(self._affordable_points() // 8, 12 * len(sampler.symbols) ** 2, 150)
            chosen += [
                probing.sign_patterns(sampler, start),
                extremes.unusual_mortalities(sampler),
                probing.far_points(sampler, start, self.difference),
                extremes.corners(sampler, start, count),
            ]
        for sample in chain(*chosen):
            self.at_extreme(sample)
        if is_wide and self.relation != "=":
            self._descend()
        for ladder in extremes.ladders(sampler, start):
            self._climb(self.agreeing[0], ladder)

    def _switches(self) -> list[sp.Expr]:
        """Where a case changes, where convergence ends, and where an inequality is an equation."""
        found = probing.switches_of(self.difference)[:_MOST_SWITCHES]
        if self.unfolded is not None:
            found += probing.switches_of(self.unfolded)[:_MOST_SWITCHES]
            edges = convergence_conditions(self.unfolded, self.sampler.domain)
            found += [edge.lhs - edge.rhs for edge in edges]
        return list(dict.fromkeys([*found, *[self.difference] * (self.relation != "=")]))

    def _climb(self, start: Evaluation, ladder: Iterable[Sample]) -> None:
        path = [start]
        for sample in ladder:
            path.append(self.at_extreme(sample))
            if path[-1].outcome is Outcome.UNKNOWN:
                break
        last = path[-1].sample.point.values()
        goes_on = path[-1].outcome is Outcome.UNKNOWN or any(map(_is_far, last))
        self.doubts.append(doubts.of_a_path(path, self.relation, goes_on))

    def _descend(self) -> None:
        """From where an inequality holds most narrowly, move each symbol to narrow it further."""
        margin, ordinary = doubts.margin, self.agreeing[: 2 * _POINTS_FOR_AGREEMENT]
        apart = list(filter(doubts.are_apart, ordinary))
        steps_left = self._affordable_points() // 30 + 10
        for first in sorted(apart, key=margin)[:1] + apart[:2]:
            best, step = first, sp.Rational(1, 2)
            while steps_left > 0 and step > sp.Rational(1, 10**5):
                before = best
                for symbol, direction in product(self.sampler.symbols, (step, -step)):
                    value = best.sample.point[symbol]
                    change = direction * (abs(value) or 1)
                    if symbol in self.domain.integers:
                        change = sp.sign(change) * sp.ceiling(min(abs(change), 8))
                    steps_left -= 1
                    if moved := self.sampler.moved(best.sample, symbol, _short(value + change)):
                        found = self.at_extreme(moved)
                        best = min(best, found, key=margin) if doubts.are_apart(found) else best
                step *= sp.Rational(1, 2) if best is before else sp.Rational(9, 10)
            self.doubts.append(doubts.of_a_path([first, best], self.relation, goes_on=False))

    def _doubt(self, seen: list[Sample], is_wide: bool) -> str | None:
        """Why agreement at these points is not enough."""
        stand_ins = [
            s for sample in seen for m, s in sample.mortalities.items() if not m.fractional
        ]
        if is_wide and stand_ins and all(isinstance(m, LifeTable) for m in stand_ins):
            return "it holds on life tables with uniform deaths, but no law could be evaluated"
        known = where_defined([self.left, self.right], self.basis, self.domain)
        may_diverge = not converge_alike(self.left, self.right, self.basis, known)
        found = (
            doubts.of_a_side(self.results, may_diverge),
            doubts.of_strictness(self.results, self.relation),
            *self.doubts,
        )
        return next(filter(None, found), None)

    def _by_remainder(self) -> None:
        """What is left after exact cancellation shows an error too small to see beside the rest."""
        for remainder in remainders(self.difference, self.basis, self.domain):
            if remainder.has(sp.Sum, sp.Integral):
                continue
            # The normal form has erf, in which the tail of the normal law is lost beside 1.
            if remainder.has(sp.erf):
                remainder = sp.expand_mul(remainder.replace(sp.erf, lambda z: 1 - sp.erfc(z)))
            for sample in islice(self.sampler.run(), 2):
                found = compare(remainder, sp.S.Zero, sample, self.basis, self.domain)
                if found.contradicts(self.relation):
                    whole = self.at(sample)
                    if whole.outcome is Outcome.CLOSE:
                        shown = replace(whole, outcome=found.outcome, difference=found.left)
                        self._accuse(shown, found)


def _is_half_defined(found: Evaluation) -> bool:
    return found.is_lopsided and not isinstance(found.error, BeyondLifeError)


def _is_far(value: sp.Expr) -> bool:
    return bool(value.is_Rational and max(abs(value.p), value.q) >= 10**30)


def _short(value: sp.Expr) -> sp.Expr:
    """A near fraction of few digits, since exact sums of long ones are slow."""
    return value.limit_denominator(10**6) if value.is_Rational and not value.is_Integer else value
