"""Verdicts on claims made in prose."""

from dataclasses import replace

import sympy as sp

from ..algebra.functions import replace_free
from ..calculus.comparison import Comparison, compare
from ..calculus.proof import proves
from ..calculus.sampling import Sample
from ..errors import ReadError
from ..numeric.evaluate import as_fraction
from ..reading.building import Link
from ..reading.expressions import read_formula
from ..reading.paper import Claim
from .findings import Finding
from .formulas import at_values, decide_link

_WEAKEST_FIRST = ("refuted", "undecided", "numerical", "proved")


def audit_claim(claim: Claim) -> Finding:
    """A claim over a grid is tested at every point, so that it is proved if it holds at each."""
    blank = Finding(
        id=claim.id, kind="claim", verdict="unreadable", printed=claim.printed, note=claim.note
    )
    try:
        links = [at_values(link, claim.at) for link in read_formula(claim.holds, claim.scope)]
    except ReadError as error:
        return replace(blank, explanation=str(error))
    judge = _on_domain if claim.grid is None else _on_grid
    findings = [judge(replace(blank, read_as=link), link, claim) for link in links]
    return min(findings, key=lambda finding: _WEAKEST_FIRST.index(finding.verdict))


def _on_domain(blank: Finding, link: Link, claim: Claim) -> Finding:
    decision, _ = decide_link(link, claim.basis)
    finding = replace(blank, verdict=decision.verdict, explanation=decision.reason)
    return _showing(finding, decision.witness) if decision.witness else finding


def _showing(finding: Finding, found: Comparison) -> Finding:
    return replace(finding, at=found.sample.described(), computed=" against ".join(found.sides()))


def _on_grid(blank: Finding, link: Link, claim: Claim) -> Finding:
    if link.relation == "≈":
        return replace(blank, verdict="undecided", explanation="a claim needs a bound, not ≈")
    basis, domain = claim.basis, claim.basis.domain
    results, unsettled = [], []
    for point in claim.grid or ():
        whole = domain.given(
            integers=[symbol for symbol, value in point.items() if value.is_Integer]
        )
        if point.keys() & basis.symbols:
            here = at_values(link, point)
            found = replace(
                compare(here.left, here.right, Sample({}), basis.at(point), domain),
                sample=Sample(point),
            )
        else:
            found = compare(link.left, link.right, Sample(point), basis, whole)
        results.append(found)
        is_close = found.outcome.value == "close"
        if not (found.supports(link.relation) or found.contradicts(link.relation)) or (
            is_close
            and not proves(
                replace_free(link.left - link.right, point), "=", sp.S.Zero, basis.at(point), domain
            )
        ):
            unsettled.append(found)
    failing = [found for found in results if found.contradicts(link.relation)]

    def gap(found: Comparison) -> object:
        return abs(as_fraction(found.difference))

    if failing:
        worst = max(failing, key=gap)  # type: ignore[arg-type]
        text = f"fails at {len(failing)} of {len(results)} points, most at {worst.place()}"
        return _showing(replace(blank, verdict="refuted", explanation=text), worst)
    if unsettled:
        verdict = (
            "numerical"
            if all(found.supports(link.relation) for found in unsettled)
            else "undecided"
        )
        cause = unsettled[0].error or "the two sides cannot be told apart"
        return replace(blank, verdict=verdict, explanation=f"at {unsettled[0].place()}: {cause}")
    nearest = min(results, key=gap)  # type: ignore[arg-type]
    text = f"holds at each of {len(results)} points, most narrowly at {nearest.place()}"
    return _showing(replace(blank, verdict="proved", explanation=text), nearest)
