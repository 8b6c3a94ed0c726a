"""Verdicts on claims made in prose."""

from dataclasses import replace
from fractions import Fraction
from functools import partial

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
from ...reading.formulas.scope import Scope
from ...reading.papers.paper import Claim
from ..findings import Finding
from .approximations import worst_of
from .judging import as_offered, error_of, flagged
from .links import at_values, decide_link, in_typical_range

Point = dict[sp.Symbol, sp.Expr]
_WEAKEST_FIRST = (*WEAKEST_FIRST[:3], "approximation", *WEAKEST_FIRST[3:])


def audit_claim(claim: Claim) -> Finding:
    """A claim over a grid is tested at every point, so that it is proved if it holds at each."""
    blank = Finding(
        id=claim.id, kind="claim", verdict="unreadable", printed=claim.printed, note=claim.note
    )
    try:
        links = [at_values(link, claim.at) for link in read_formula(claim.holds, claim.scope)]
    except ReadError as error:
        return replace(blank, explanation=str(error))
    basis, findings = claim.basis.at(claim.at), []
    for number, link in enumerate(as_offered(links, claim)):
        own = replace(blank, read_as=link.as_shown())
        if claim.grid is None:
            found = _on_domain(own, link, basis, claim)
            read = partial(_link_in, claim, number)
            findings.append(flagged(found, claim, read))
        else:
            findings.append(_on_grid(own, link, basis, claim.grid, claim.approximate))
    # Of links that are equally sure, one that says something stands for the claim.
    return min(findings, key=lambda f: (_WEAKEST_FIRST.index(f.verdict), f.by_definition))


def _link_in(claim: Claim, number: int, scope: Scope) -> Link:
    return read_formula(claim.holds, scope)[number]


def _on_domain(blank: Finding, link: Link, basis: Basis, claim: Claim) -> Finding:
    decision, domain = decide_link(link, basis)
    is_approximate = claim.approximate and link.relation == "≈"
    if is_approximate and (error := error_of(link, decision, basis, domain, claim.typical)):
        return error.as_verdict_on(blank)
    decision = in_typical_range(link, decision, basis, domain, claim.typical)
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


def _on_grid(
    blank: Finding, link: Link, basis: Basis, grid: tuple[Point, ...], is_approximate: bool
) -> Finding:
    if link.relation == "≈" and not is_approximate:
        return replace(blank, verdict="undecided", explanation="a claim needs a bound, not ≈")
    relation = link.relation.replace("≈", "=")
    results = [_at_point(link, basis, point) for point in grid]
    if link.relation == "≈" and (error := worst_of(results, "=", "points")) and error.failing:
        return error.as_verdict_on(blank)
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
