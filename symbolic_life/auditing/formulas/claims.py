"""Verdicts on claims made in prose."""

from dataclasses import replace
from fractions import Fraction

import sympy as sp

from ...algebra.functions import replace_free
from ...errors import ReadError
from ...model.basis import Basis
from ...numeric.evaluate import as_fraction
from ...proving.decision import WEAKEST_FIRST, dispute_over
from ...proving.evaluation import Evaluation, Outcome, compare
from ...proving.proof import proves
from ...proving.sampling import Sample
from ...reading.formulas.building import Link
from ...reading.formulas.expressions import read_formula
from ...reading.papers.paper import Claim
from ..findings import Finding
from .judging import at_values, decide_link

Point = dict[sp.Symbol, sp.Expr]


def audit_claim(claim: Claim) -> Finding:
    """A claim over a grid is tested at every point, so that it is proved if it holds at each."""
    blank = Finding(
        id=claim.id, kind="claim", verdict="unreadable", printed=claim.printed, note=claim.note
    )
    try:
        links = [at_values(link, claim.at) for link in read_formula(claim.holds, claim.scope)]
    except ReadError as error:
        return replace(blank, explanation=str(error))
    basis = claim.basis.at(claim.at)
    findings = [
        _on_domain(replace(blank, read_as=link.as_shown()), link, basis)
        if claim.grid is None
        else _on_grid(replace(blank, read_as=link.as_shown()), link, basis, claim.grid)
        for link in links
    ]
    return min(findings, key=lambda finding: WEAKEST_FIRST.index(finding.verdict))


def _on_domain(blank: Finding, link: Link, basis: Basis) -> Finding:
    decision, _ = decide_link(link, basis)
    finding = replace(blank, verdict=decision.verdict, explanation=decision.reason)
    return _showing(finding, decision.witness) if decision.witness else finding


def _showing(finding: Finding, found: Evaluation) -> Finding:
    return replace(finding, at=found.sample.described(), computed=" against ".join(found.sides()))


def _at_point(link: Link, basis: Basis, point: Point) -> Evaluation:
    if point.keys() & basis.symbols:
        here, moved = at_values(link, point), basis.at(point)
        found = compare(here.left, here.right, Sample({}), moved, moved.domain)
        found = replace(found, sample=Sample(point))
    else:
        whole = [symbol for symbol, value in point.items() if value.is_Integer]
        domain = replace(basis.domain, integers=frozenset(whole))
        found = compare(link.left, link.right, Sample(point), basis, domain)
    if found.outcome is Outcome.CLOSE:
        difference, moved = replace_free(link.left - link.right, point), basis.at(point)
        if proves(difference, "=", sp.S.Zero, moved, moved.domain):
            return replace(found, outcome=Outcome.EQUAL)
    return found


def _gap(found: Evaluation) -> Fraction:
    return abs(as_fraction(found.difference))


def _on_grid(blank: Finding, link: Link, basis: Basis, grid: tuple[Point, ...]) -> Finding:
    relation = link.relation
    if relation == "≈":
        return replace(blank, verdict="undecided", explanation="a claim needs a bound, not ≈")
    results = [_at_point(link, basis, point) for point in grid]
    if failing := [found for found in results if found.contradicts(relation)]:
        worst = max(failing, key=_gap)
        if (dispute := dispute_over(worst)) is not None:
            return replace(blank, verdict="undecided", explanation=str(dispute))
        text = f"fails at {len(failing)} of {len(results)} points, most at {worst.place()}"
        return _showing(replace(blank, verdict="refuted", explanation=text), worst)
    for found in (found for found in results if not found.supports(relation)):
        cause = found.error or "the two sides cannot be told apart"
        return replace(blank, verdict="undecided", explanation=f"at {found.place()}: {cause}")
    if any(found.outcome is Outcome.CLOSE for found in results):
        text = f"holds to 30 digits at each of {len(results)} points"
        return replace(blank, verdict="numerical", explanation=text)
    text = f"holds at each of {len(results)} points"
    if relation == "=":
        return replace(blank, verdict="proved", explanation=text)
    nearest = min(results, key=_gap)
    text += f", most narrowly at {nearest.place()}"
    return _showing(replace(blank, verdict="proved", explanation=text), nearest)
