"""The size of an approximation's error, on ordinary contracts."""

from dataclasses import dataclass
from itertools import islice
from typing import Any

from ...algebra.domain import Domain
from ...model.basis import Basis
from ...numeric import arithmetic as ar
from ...proving.equations_given import solved
from ...proving.evaluation import Evaluation, Outcome, compare
from ...proving.sampling import Sampler
from ...reading.formulas.building import Link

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

    @property
    def is_small(self) -> bool:
        return self.is_below(20)

    def is_below(self, one_part_in: int) -> bool:
        return bool(_share(self.worst) * one_part_in < 1)

    def __str__(self) -> str:
        error, share = self.worst.error_sizes()
        size = f"left minus right is {error}" + (f" ({share})" if share else "")
        if not self.worst.place():
            return size
        return f"at the worst of {self.points} ordinary points {size}, at {self.worst.place()}"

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
    found = [each for each in found if each.outcome not in (Outcome.UNDEFINED, Outcome.UNKNOWN)]
    failing = sum(each.contradicts(link.relation.replace("≈", "=")) for each in found)
    return MeasuredError(max(found, key=_share), len(found), failing) if found else None


def _share(found: Evaluation) -> Any:
    error, size = abs(ar.ball(found.difference)), abs(ar.ball(found.left))
    return (error / size if size > 0 else error).mid()
