"""The size of an approximation's error, on ordinary contracts."""

from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

from ...algebra.domain import Domain
from ...model.basis import Basis
from ...numeric import arithmetic as ar
from ...proving.equations_given import solved
from ...proving.evaluation import Evaluation, Outcome, compare
from ...proving.sampling import Sampler
from ...reading.formulas.building import Link
from ..findings import Finding

_POINTS = 12
_DIGITS = 15


@dataclass(frozen=True)
class MeasuredError:
    """Left minus right, at the one of so many points where it is largest beside the left side.

    At `failing` of them the relation is certainly false. It is a measurement at
    these points, and no bound for the others.
    """

    worst: Evaluation
    points: int
    failing: int = 0
    kind: str = "ordinary points"

    @property
    def is_small(self) -> bool:
        return self.is_below(20)

    def is_below(self, one_part_in: int) -> bool:
        return bool(_share(self.worst) * one_part_in < 1)

    @property
    def _has_scale(self) -> bool:
        """Beside 0, every error is 100%."""
        return not ar.ball(self.worst.right).is_zero()

    def as_verdict_on(self, finding: Finding) -> Finding:
        """The finding on a formula that its author offers as approximate."""
        return replace(
            finding,
            verdict="approximation",
            explanation=str(self),
            at=self.worst.sample.described(),
            computed=" against ".join(self.worst.sides()),
        )

    def __str__(self) -> str:
        error, share = self.worst.error_sizes()
        size = f"left minus right is {error}" + (f" ({share})" if share and self._has_scale else "")
        if not self.worst.place():
            return size
        return f"at the worst of {self.points} {self.kind} {size}, at {self.worst.place()}"

    def as_data(self) -> dict[str, Any]:
        error, share = self.worst.error_sizes()
        at = self.worst.sample.described()
        return {"absolute": error, "relative": share, "at": at, "points": str(self.points)}


def measured_error(
    link: Link, basis: Basis, domain: Domain, style: str = "typical"
) -> MeasuredError | None:
    """None if no point gives both sides a value."""
    given = solved(basis, domain)
    sides = given.apply(link.left), given.apply(link.right)
    found: list[Evaluation] = []
    for sample in islice(Sampler(sides, given.basis, given.domain).run((style,)), _POINTS):
        if all(sample != earlier.sample for earlier in found):
            found.append(compare(*sides, sample, given.basis, given.domain, _DIGITS))
    return worst_of(found, link.relation)


def worst_of(
    found: list[Evaluation], relation: str, kind: str = "ordinary points"
) -> MeasuredError | None:
    found = [each for each in found if each.outcome not in (Outcome.UNDEFINED, Outcome.UNKNOWN)]
    failing = sum(each.contradicts(relation.replace("≈", "=")) for each in found)
    is_beside_zero = all(ar.ball(each.right).is_zero() for each in found)
    size = (lambda each: abs(ar.ball(each.difference)).mid()) if is_beside_zero else _share
    return MeasuredError(max(found, key=size), len(found), failing, kind) if found else None


def _share(found: Evaluation) -> Any:
    error, size = abs(ar.ball(found.difference)), abs(ar.ball(found.left))
    return (error / size if size > 0 else error).mid()
