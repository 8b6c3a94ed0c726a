"""What a check and an audit report."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any

from ..calculus.derivation import Derivation
from ..reading.building import Link
from ..reading.paper import Paper

__all__ = ["Audit", "Finding"]

AGREEING = ("proved", "numerical", "exact", "near")
DISAGREEING = ("refuted", "differs")


@dataclass(frozen=True, kw_only=True)
class Finding:
    """A verdict on one link of a formula, one figure or cell, one claim, or one whole table.

    `printed` is the text as transcribed. `at` holds a cell's keys or a counterexample. `cause`
    is a hypothesis beside the verdict, and never changes it.
    """

    id: str
    kind: str
    verdict: str
    printed: str
    computed: str | None = None
    at: dict[str, str] = field(default_factory=dict)
    cause: str | None = None
    explanation: str = ""
    repairs: tuple[str, ...] = ()
    note: str = ""
    # Formulas and claims
    read_as: Link | None = None
    link: int | None = None
    reconstructed: bool = False
    repaired: tuple[Link, ...] = ()
    # Figures. `units` is printed minus computed, in units of the last printed digit.
    column: str | None = None
    row: int | None = None
    units: str | None = None
    # Tables: the fewest and the median correct significant digits among inexact cells.
    digits: tuple[int, int] | None = None

    @property
    def agrees(self) -> bool:
        return self.verdict in AGREEING

    def __getitem__(self, name: str) -> Any:
        return getattr(self, name)


@dataclass(frozen=True)
class Audit:
    """Every finding on a paper, agreeing ones too, and the derivations that come with it."""

    paper: Paper
    findings: tuple[Finding, ...]
    derivations: dict[str, Derivation] = field(default_factory=dict)

    @property
    def name(self) -> str:
        return self.paper.name

    @property
    def title(self) -> str:
        return self.paper.title

    @property
    def disagrees(self) -> bool:
        """Whether anything is refuted or differs."""
        return any(finding.verdict in DISAGREEING for finding in self.findings)

    def counts(self, kind: str) -> Counter[str]:
        return Counter(finding.verdict for finding in self.findings if finding.kind == kind)
