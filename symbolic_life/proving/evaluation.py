"""The numerical side: two expressions at one point, in exact or ball arithmetic."""

from dataclasses import dataclass
from enum import Enum
from functools import lru_cache

import sympy as sp
from flint import arb, fmpq

from ..algebra.domain import Domain
from ..algebra.functions import free_symbols
from ..algebra.precision import precision
from ..algebra.work import at_most
from ..errors import DivergenceError, EvaluationError, UndefinedError
from ..model.basis import Basis
from ..numeric import arithmetic as ar
from ..numeric.arithmetic import Number
from ..numeric.digits import brief
from ..numeric.engines import confirm
from ..numeric.evaluate import bits_for, enclose
from .sampling import Sample

DIGITS = 30


class Outcome(Enum):
    EQUAL = "equal"  # exactly
    CLOSE = "close"  # to the digits asked
    BELOW = "below"  # certainly
    ABOVE = "above"  # certainly
    UNDEFINED = "undefined"  # a side certainly has no value
    UNKNOWN = "unknown"


_SATISFYING = {
    "=": {Outcome.EQUAL, Outcome.CLOSE},
    "<": {Outcome.BELOW},
    ">": {Outcome.ABOVE},
    "<=": {Outcome.BELOW, Outcome.EQUAL, Outcome.CLOSE},
    ">=": {Outcome.ABOVE, Outcome.EQUAL, Outcome.CLOSE},
    "!=": {Outcome.BELOW, Outcome.ABOVE},
}
_CERTAIN = {Outcome.EQUAL, Outcome.BELOW, Outcome.ABOVE}


@dataclass(frozen=True)
class Evaluation:
    """A side is None where it could not be evaluated, and then `error` says why.

    `evaluated` holds the two expressions, with nothing named left, that the values are those of.
    """

    sample: Sample
    outcome: Outcome
    left: Number = None
    right: Number = None
    difference: Number = None
    error: EvaluationError | None = None
    evaluated: tuple[sp.Expr, ...] = ()

    def supports(self, relation: str) -> bool:
        return self.outcome in _SATISFYING[relation]

    def contradicts(self, relation: str) -> bool:
        return self.outcome in _CERTAIN and not self.supports(relation)

    @property
    def is_lopsided(self) -> bool:
        """One side has a value, and the other certainly has none."""
        return self.outcome is Outcome.UNDEFINED and (self.left is None) != (self.right is None)

    @property
    def diverges_on_one_side(self) -> bool:
        """A law that only stands in for any mortality may fall too slowly, and does not count."""
        is_divergent = self.is_lopsided and isinstance(self.error, DivergenceError)
        return is_divergent and self.sample.has_ending_lives

    def confirm(self) -> None:
        """Have mpmath evaluate both sides. Raises Disagreement or Unconfirmed."""
        values = [value for value in (self.left, self.right) if value is not None]
        with precision(64):
            if self.outcome in (Outcome.BELOW, Outcome.ABOVE):
                within = abs(ar.ball(self.difference)).lower() / 4
            else:
                within = (abs(ar.ball(values[0])).upper() + arb(10) ** -20) * arb(10) ** -12
        for side, value in zip(self.evaluated, (self.left, self.right), strict=True):
            confirm(side, dict(_own_values(side, self.sample)), value, within)

    def sides(self) -> tuple[str, str]:
        left, right = (
            "no value" if side is None else brief(side) for side in (self.left, self.right)
        )
        return left, right

    def place(self) -> str:
        return self.sample.place()

    def error_sizes(self) -> tuple[str, str | None]:
        """Left minus right, and its size in per cent of the left side unless that may be 0."""
        with precision(128):
            is_measurable = self.left is not None and abs(self.left) > 0
            share = brief(abs(self.difference / self.left) * 100, 3) if is_measurable else None
            return brief(self.difference, 3), share and f"{share}%"


def compare(
    left: sp.Expr,
    right: sp.Expr,
    sample: Sample,
    basis: Basis,
    domain: Domain,
    digits: int = DIGITS,
    work: int | None = None,
) -> Evaluation:
    """Evaluate both sides as written: sums by summation and integrals by quadrature.

    With a limit on the `work` of each side, closed forms are allowed too.
    """
    try:
        sides = tuple(sample.concrete(side, basis, domain) for side in (left, right))
    except EvaluationError as error:
        return Evaluation(sample, Outcome.UNKNOWN, error=error)
    bits, cancelled = bits_for(digits) + 20, arb(0)
    for _ in range(2 if any(side.has(sp.Integral) for side in sides) else 4):
        values, errors = [], []
        for side in sides:
            try:
                values.append(_enclosed(side, _own_values(side, sample), bits, work))
            except EvaluationError as error:
                values.append(None)
                errors.append(error)
        if errors:
            defined = [value for value in values if value is not None]
            is_sure = all(isinstance(e, UndefinedError) for e in errors) and all(
                ar.ball(value).is_finite() for value in defined
            )
            outcome = Outcome.UNDEFINED if is_sure else Outcome.UNKNOWN
            return Evaluation(sample, outcome, values[0], values[1], None, errors[0], sides)
        with precision(bits):
            difference = values[0] - values[1]
            sizes = [abs(ar.ball(value)).lower() for value in values if abs(value) > 0]
            outcome = _outcome(difference, max(sizes, default=cancelled), digits)
            # Where both sides may be 0, digits count against the terms that cancelled, whose
            # size shows in the rounding error.
            cancelled = ar.ball(difference).rad() * arb(2) ** (bits - 20)
            cancelled = cancelled if cancelled.is_finite() else arb(0)
        if outcome is not Outcome.UNKNOWN:
            break
        bits *= 2
    return Evaluation(sample, outcome, values[0], values[1], difference, None, sides)


def _own_values(side: sp.Expr, sample: Sample) -> frozenset[tuple[sp.Symbol, sp.Expr]]:
    symbols = free_symbols(side)
    return frozenset(entry for entry in sample.point.items() if entry[0] in symbols)


@lru_cache(maxsize=1024)
def _enclosed(
    side: sp.Expr, values: frozenset[tuple[sp.Symbol, sp.Expr]], bits: int, work: int | None
) -> Number:
    """Each line of a chain is evaluated twice: as a right side, and then as a left one."""
    if work is None:
        return enclose(side, dict(values), bits)
    with at_most(work), ar.exact_up_to(2000):
        return enclose(side, dict(values), bits, shortcuts=True)


def _outcome(difference: Number, scale: arb, digits: int) -> Outcome:
    if difference > 0:
        return Outcome.ABOVE
    if difference < 0:
        return Outcome.BELOW
    if isinstance(difference, fmpq) or difference.is_zero():
        return Outcome.EQUAL
    return Outcome.CLOSE if abs(difference) < scale * arb(10) ** -digits else Outcome.UNKNOWN
