"""The check of one formula."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import reduce
from operator import or_
from typing import Any

from ...algebra.domain import Domain
from ...algebra.precision import exclusive
from ...errors import InputError, ReadError
from ...hooks import Displayed, shown
from ...model.basis import Basis
from ...model.conventions import usually_whole
from ...model.interest import INTEREST_SYMBOLS
from ...printing.plain import plain
from ...proving.decision import WEAKEST_FIRST
from ...reading.formulas import expressions
from ...reading.formulas.building import Link
from ...reading.formulas.scope import Scope
from ...reading.papers.paper import Formula
from ..findings import AGREEING, Finding
from .approximations import MeasuredError
from .asserted import read_claim
from .given import judge_given
from .judging import judge, with_saving_assumption

_LIKE_NOTATION = re.compile("[ldpqaAePDNCM](x|_[tnk])|[aA]_(ddot|bar)")


@dataclass(frozen=True)
class Check(Displayed):
    """The result of `check`: one finding for each link of the formula.

    `domain` holds the conditions under which it was checked, declared or assumed. `error` is the
    measured error of the first link that is an approximation.
    """

    text: str
    basis: Basis
    findings: tuple[Finding, ...]
    domain: Domain = Domain()
    error: MeasuredError | None = None

    @property
    def weakest(self) -> Finding:
        """The link that sets the verdict."""
        return min(self.findings, key=lambda finding: WEAKEST_FIRST.index(finding.verdict))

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
            "holds_under": self.weakest.holds_under,
            "basis": self.basis.describe(),
            "notes": list(getattr(self.basis.mortality, "notes", ())),
            "assumed": self.assumed,
            "error": self.error and self.error.as_data(),
            "links": [
                {
                    "read_as": str(finding.read_as),
                    "verdict": finding.verdict,
                    "explanation": finding.explanation,
                    "counterexample": finding.at if finding.verdict == "refuted" else None,
                    "repairs": list(finding.repairs),
                }
                for finding in self.findings
                if finding.read_as
            ],
        }

    def __str__(self) -> str:
        return str(shown("text", self))

    def __repr__(self) -> str:
        return f"<Check {self.verdict}: {self.read_as or self.explanation}>"


@exclusive
def check(
    text: str,
    basis: Basis | None = None,
    *,
    assume: str = "",
    define: Mapping[str, str] | None = None,
    repairs: bool = True,
    given: str | Iterable[Any] = (),
) -> Check:
    """Hold a formula, in plain text or LaTeX, against a basis: by default, all mortality.

    `assume` gives conditions such as "n >= 2, 0 < t < 1". `define` gives an author's notation, as
    a paper file does. With `repairs`, small edits are sought that mend a refuted formula.
    `given` lists known values, as equations; the formula is then held against all that fits them.
    A formula that cannot be read has the verdict "unreadable".

    >>> check("insurance(x) = 1 - d*annuity_due(x)").verdict
    'proved'
    >>> check(r"A_x = 1 - i \\ddot a_x").repairs[0]
    'insurance(x) = 1 - d*annuity_due(x)'
    """
    if not isinstance(text, str) or not isinstance(assume, str):
        raise InputError("check takes the formula and its conditions as text")
    if not isinstance(basis, Basis | None):
        raise InputError(f"check takes a Basis after the formula, not {type(basis).__name__}")
    basis = basis or Basis()
    scope = Scope().under(basis)
    for key, meaning in (define or {}).items():
        scope = expressions.define(scope, key, meaning)
    whole = expressions.declared_as("integer", assume) | {s.name for s in basis.domain.integers}
    for name in sorted(whole & INTEREST_SYMBOLS.keys()):
        scope = expressions.declare(scope, name, "integer")
        own = basis.assumptions.replaced({INTEREST_SYMBOLS[name]: scope.symbol(name)})
        integers = basis.assumptions.integers - {INTEREST_SYMBOLS[name]} | {scope.symbol(name)}
        basis = basis.changed(assume=replace(own, integers=integers))
    basis = basis.given(expressions.read_domain(assume, scope))
    scope = scope.declaring(*(s.name for s in basis.domain.symbols | basis.domain.reals))
    scope = replace(scope, functions=frozenset(expressions.declared_as("function", assume)))
    formula = Formula(id="", printed=text, basis=basis, scope=scope)
    givens = expressions.read_givens(given, scope)
    judgements = (
        judge_given(formula, givens) if givens else judge(_with_counts_whole(formula), repairs)
    )
    found = (j.finding if givens else with_saving_assumption(j.finding, basis) for j in judgements)
    return Check(
        text,
        basis,
        tuple(_with_hint(finding, scope) for finding in found),
        reduce(or_, (judgement.domain for judgement in judgements)),
        next((judgement.error for judgement in judgements if judgement.error), None),
    )


def _with_hint(finding: Finding, scope: Scope) -> Finding:
    """Say so where a counterexample gives a value to a name that may have been meant otherwise."""
    names = [name for name in finding.at if name not in scope.declared]
    hints = ["e is an ordinary symbol in plain text: write exp(x) for e^x"] * ("e" in names)
    if alike := [name for name in names if _LIKE_NOTATION.fullmatch(name)]:
        hints.append(
            f"{alike[0]} was read as an ordinary symbol: write actuarial notation "
            "with its subscript between $ signs"
        )
    return replace(finding, explanation=". Note: ".join([finding.explanation, *hints]))


def _with_counts_whole(formula: Formula) -> Formula:
    """A bound such as n >= 2 does not make a number of payments fractional; "n real" does."""
    try:
        links, stated = read_claim(formula)
    except ReadError:
        return formula
    sides = [side for link in links for side in (link.left, link.right)]
    whole = usually_whole(sides, stated) & stated.assumptions.symbols
    domain = Domain(integers=frozenset(whole))
    return replace(formula, basis=formula.basis.given(domain))
