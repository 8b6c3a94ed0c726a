"""The check of one formula."""

from dataclasses import dataclass, field
from typing import Any

from ..algebra.domain import Domain
from ..errors import InputError, ReadError
from ..model.basis import Basis
from ..model.plain import plain
from ..reading.building import Link
from ..reading.expressions import read_domain, read_formula
from ..reading.scope import Scope
from .findings import AGREEING, Finding
from .formulas import Formula, audit_formula, domain_of

__all__ = ["Check", "check"]

_WEAKEST_FIRST = ("unreadable", "refuted", "undecided", "numerical", "proved")


@dataclass(frozen=True)
class Check:
    """The result of `check`: one finding for each link of the formula.

    `domain` holds the conditions under which it was checked, declared or assumed. `errors` holds
    the measured size of the error, where a link is an approximation.
    """

    text: str
    basis: Basis
    findings: tuple[Finding, ...]
    domain: Domain = Domain()
    errors: tuple[dict[str, Any], ...] = field(default=())

    @property
    def weakest(self) -> Finding:
        """The link that sets the verdict."""
        return min(self.findings, key=lambda finding: _WEAKEST_FIRST.index(finding.verdict))

    @property
    def verdict(self) -> str:
        return self.weakest.verdict

    @property
    def confirmed(self) -> bool:
        return self.verdict in AGREEING

    @property
    def explanation(self) -> str:
        return self.weakest.explanation

    @property
    def links(self) -> list[Link]:
        return [finding.read_as for finding in self.findings if finding.read_as]

    @property
    def read_as(self) -> str | None:
        return "; ".join(map(str, self.links)) or None

    @property
    def counterexample(self) -> dict[str, str] | None:
        return self.weakest.at if self.verdict == "refuted" else None

    @property
    def repairs(self) -> tuple[str, ...]:
        return self.weakest.repairs

    @property
    def assumed(self) -> list[str]:
        """The domain, as text that `--assume` accepts."""
        integers = [f"{symbol} integer" for symbol in sorted(self.domain.integers, key=str)]
        return [*map(plain, self.domain.conditions), *integers]

    def as_data(self) -> dict[str, Any]:
        return {
            "format": 1,
            "verdict": self.verdict,
            "read_as": self.read_as,
            "counterexample": self.counterexample,
            "repairs": list(self.repairs),
            "explanation": self.explanation,
            "basis": self.basis.describe(),
            "assumed": self.assumed,
        }


def check(
    text: str, basis: Basis | None = None, *, assume: str = "", scope: Scope | None = None
) -> Check:
    """Hold a formula, in plain text or LaTeX, against a basis: by default, all mortality."""
    if not isinstance(text, str):
        raise InputError(f"check takes a formula as text, not {text!r}")
    basis = (basis or Basis()).given(read_domain(assume))
    scope = scope or Scope().declaring(*(s.name for s in basis.symbols | basis.domain.symbols))
    source = f"${text}$" if "$" not in text and ("\\" in text or "{" in text) else text
    findings = audit_formula(Formula(id="", printed=source, basis=basis, scope=scope))
    try:
        return Check(text, basis, tuple(findings), domain_of(read_formula(source, scope), basis))
    except ReadError:
        return Check(text, basis, tuple(findings))
