"""A verdict on one relation: proved, numerical, refuted or undecided."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import islice

import sympy as sp

from ..algebra.domain import Domain
from ..algebra.functions import Survivors, peel, replace_free
from ..errors import BeyondLifeError, EvaluationError
from ..model.basis import Basis
from ..model.life_table import LifeTable
from ..model.mortality import Unspecified
from ..model.quantities import survivors
from ..model.quantity import Quantity
from ..numeric import arithmetic as ar
from ..numeric.evaluate import as_fraction, enclose
from . import probing
from .comparison import DIGITS, Comparison, Outcome, compare
from .equations_given import solved
from .proof import proves, remainders
from .sampling import BESIDE_A_PROOF, Sample, Sampler

_POINTS_FOR_A_PROOF = 3
_POINTS_FOR_A_PROVED_STEP = 2
_POINTS_FOR_AGREEMENT = 12
_SIMPLE_POINTS = 7
_DIGITS_WITHOUT_A_PROOF = 70
_MOST_DIGITS = 1200
WEAKEST_FIRST = ("unreadable", "refuted", "undecided", "numerical", "proved")


@dataclass(frozen=True)
class Decision:
    """`witness` is the counterexample of a refuted relation."""

    verdict: str
    reason: str
    witness: Comparison | None = None


class _Refuted(Exception):
    def __init__(self, witness: Comparison) -> None:
        self.witness = witness


def decide(
    left: sp.Expr,
    relation: str,
    right: sp.Expr,
    basis: Basis,
    domain: Domain,
    *,
    exact: bool | None = None,
) -> Decision:
    """Hold a relation against the whole domain, wherever both its sides have a value.

    `exact` is given by a caller that has sought the exact argument itself, as the checker of
    derivations has. Without it the relation is anyone's formula, and the search is wider.
    """
    given = solved(basis, domain)
    trial = _Trial(given.apply(left), relation, given.apply(right), given.basis, given.domain)
    try:
        decision = trial.formula() if exact is None else trial.step(exact)
    except _Refuted as found:
        point = found.witness.sample.point
        values = {symbol: replace_free(value, point) for symbol, value in given.values.items()}
        sample = replace(found.witness.sample, point={**values, **point})
        return _refutation(replace(found.witness, sample=sample), relation)
    if exact is None and decision.verdict == "numerical" and not given.is_complete:
        reason = "it holds at the points found, but an equation among the conditions may allow more"
        return Decision("undecided", reason)
    return decision


def _refutation(found: Comparison, relation: str) -> Decision:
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
        self.results: list[Comparison] = []

    @property
    def agreeing(self) -> list[Comparison]:
        return [found for found in self.results if found.supports(self.relation)]

    @property
    def is_constant(self) -> bool:
        return not (self.sampler.symbols or self.sampler.unspecified or self.sampler.functions)

    def at(self, sample: Sample, digits: int = DIGITS) -> Comparison:
        found = compare(self.left, self.right, sample, self.basis, self.domain, digits)
        if found.contradicts(self.relation) or found.diverges_on_one_side:
            raise _Refuted(found)
        self.results.append(found)
        return found

    def visit(self, samples: Iterable[Sample], digits: int = DIGITS) -> list[Comparison]:
        return [self.at(sample, digits) for sample in samples]

    def step(self, exact: bool) -> Decision:
        if exact:
            return self._confirm_proof(_POINTS_FOR_A_PROVED_STEP)
        return self._without_proof(is_wide=False)

    def formula(self) -> Decision:
        # A false formula usually fails at once, and proofs cost more than points.
        simple = islice(self.sampler.run(("simple",)), 1 if self.is_constant else _SIMPLE_POINTS)
        first = self.visit(islice(simple, 1))
        if self.is_constant and self.agreeing and first[0].outcome is not Outcome.CLOSE:
            return Decision("proved", "holds in exact or ball arithmetic")
        if proves(self.left, self.relation, self.right, self.basis, self.domain):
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
        digits = self._digits_needed()
        whole = probing.every_point(self.sampler, self._affordable_points()) if is_wide else None
        if whole is not None or self.is_constant:
            decision = self._exhaust(whole or list(islice(self.sampler.run(), 1)), digits)
        else:
            decision = self._search(min(digits, _MOST_DIGITS), is_wide)
        if decision.verdict == "numerical" and digits > _MOST_DIGITS:
            return Decision("undecided", f"a term is too small to see in {_MOST_DIGITS} digits")
        return decision

    def _affordable_points(self) -> int:
        try:
            unfolded = self.basis.unfold(self.difference, self.domain)
        except EvaluationError:
            return 1
        return 150 if unfolded.has(sp.Integral) else 2500 if unfolded.has(sp.Sum) else 15_000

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
        if is_wide and (doubt := self._doubt(seen)):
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
        sampler, is_inequality = self.sampler, self.relation != "="
        self.visit(probing.every_age(sampler) if is_wide else ())
        self.visit(probing.turning_points(sampler, seen[0], self.difference, is_inequality))
        self.visit(probing.unvisited(sampler, seen))
        if not is_wide:
            return
        self.visit(probing.sign_patterns(sampler, seen[0]))
        if is_inequality:
            self._descend()
        has_cases = self.difference.has(
            sp.Abs, sp.sign, sp.Min, sp.Max, sp.floor, sp.ceiling, sp.Rel
        )
        if is_inequality or has_cases:
            self.visit(probing.far_points(sampler, seen[0], self.difference))
            if sampler.unspecified or sampler.functions:
                self.visit(islice(sampler.run(("unusual",)), 8))

    def _descend(self) -> None:
        """From where an inequality holds most narrowly, move each symbol to narrow it further."""

        def margin(found: Comparison) -> ar.Number:
            return abs(ar.ball(found.difference)).mid()

        apart = [
            found for found in self.agreeing if found.outcome in (Outcome.BELOW, Outcome.ABOVE)
        ]
        steps_left = self._affordable_points() // 50 + 10
        for best in sorted(apart, key=margin)[:1] + apart[:2]:
            step = sp.Rational(1, 2)
            while steps_left > 0 and step > sp.Rational(1, 10**4):
                before = best
                for symbol in self.sampler.symbols:
                    for direction in (step, -step):
                        value = best.sample.point[symbol]
                        change = direction * (abs(value) or 1)
                        if symbol in self.domain.integers:
                            change = sp.sign(change) * sp.ceiling(min(abs(change), 8))
                        steps_left -= 1
                        if moved := self.sampler.moved(best.sample, symbol, _short(value + change)):
                            found = self.at(moved)
                            is_apart = found.outcome in (Outcome.BELOW, Outcome.ABOVE)
                            best = min(best, found, key=margin) if is_apart else best
                step *= sp.Rational(1, 2) if best is before else sp.Rational(4, 5)

    def _doubt(self, seen: list[Sample]) -> str | None:
        """Why agreement at these points is not enough."""
        stand_ins = [m for sample in seen for m in sample.mortalities.values()]
        if stand_ins and all(isinstance(m, LifeTable) for m in stand_ins):
            return "it holds on life tables with uniform deaths, but no law could be evaluated"
        outcomes = {found.outcome for found in self.results}
        if self.relation == "!=" and {Outcome.BELOW, Outcome.ABOVE} <= outcomes:
            return "either side can be the larger, so they may well meet in between"
        if self.relation in ("<", ">", "!=") and Outcome.CLOSE in outcomes:
            close = next(found for found in self.results if found.outcome is Outcome.CLOSE)
            return f"at {close.place()} the two sides cannot be told apart"
        return None

    def _digits_needed(self) -> int:
        """Enough to see an error as small as the formula's smallest constant or term."""
        written = self.left - self.right
        sizes = [max(abs(n.p), n.q).bit_length() * 31 // 100 for n in written.atoms(sp.Rational)]
        start = next(self.sampler.run(), None)
        for part in self.difference.atoms(sp.Pow, sp.Function) if start else ():
            if not part.has(Quantity, sp.Sum, sp.Integral, sp.Product):
                sizes.append(_decimal_size(part, start))
        sizes += [self._size_of_last_term(total, start) for total in self._cut_sums() if start]
        base = _DIGITS_WITHOUT_A_PROOF if self.relation == "=" else DIGITS
        if len(written.atoms(sp.Integral)) > 1:
            base = min(base, 55)
        return base + max((size for size in sizes if size > 12), default=0)

    def _cut_sums(self) -> list[sp.Expr]:
        """The sums and integrals, inside quantities too, that stop at a stated number."""
        try:
            unfolded = Basis(None, self.basis.rate).unfold(self.difference, self.domain)
        except EvaluationError:
            return []
        totals = unfolded.atoms(sp.Sum, sp.Integral)
        return [total for total in totals if peel(total)[3].is_Rational]

    def _size_of_last_term(self, total: sp.Expr, sample: Sample) -> int:
        """What such a sum leaves out may be as small as its last term."""
        body, variable, _, upper = peel(total)
        term = replace_free(body, {variable: upper}).replace(
            lambda part: isinstance(part, Survivors) and part.mortality == Unspecified(),
            lambda part: survivors(part.age),
        )
        try:
            value = enclose(sample.concrete(term, self.basis, self.domain), sample.point, 64)
        except EvaluationError:
            return 0
        return _places_from_one(ar.ball(value))

    def _by_remainder(self) -> None:
        """What is left after exact cancellation shows an error too small to see beside the rest."""
        for remainder in remainders(self.difference, self.basis, self.domain):
            if remainder.has(sp.Sum, sp.Integral):
                continue
            for sample in islice(self.sampler.run(), 2):
                found = compare(remainder, sp.S.Zero, sample, self.basis, self.domain)
                if found.contradicts(self.relation):
                    whole = self.at(sample)
                    if whole.outcome is Outcome.CLOSE:
                        raise _Refuted(replace(whole, outcome=found.outcome, difference=found.left))


def _is_half_defined(found: Comparison) -> bool:
    return found.is_lopsided and not isinstance(found.error, BeyondLifeError)


def _short(value: sp.Expr) -> sp.Expr:
    """A near fraction of few digits, since exact sums of long ones are slow."""
    return value.limit_denominator(10**6) if value.is_Rational and not value.is_Integer else value


def _decimal_size(part: sp.Expr, sample: Sample | None) -> int:
    """How many decimal places a part lies from 1, either way; 0 if it has no value here."""
    try:
        value = ar.ball(enclose(part, sample.point if sample and not part.is_number else {}, 64))
    except EvaluationError:
        return 0
    places = _places_from_one(value)
    return places if part.is_number else min(places, 200) * (places > 40)


def _places_from_one(value: ar.Number) -> int:
    if not (value.is_finite() and abs(value) > 0):
        return 0
    return int(min(abs(as_fraction(abs(value).log())) * 4343 // 10_000, 10**6))
