"""Verdicts on formulas."""

from dataclasses import replace

import sympy as sp

from ..algebra.domain import Domain
from ..algebra.functions import Dots, replace_free
from ..calculus.decision import Decision, decide
from ..errors import ReadError
from ..model.basis import Basis
from ..model.conventions import natural_domain
from ..reading.building import Link
from ..reading.expressions import read, read_formula
from ..reading.paper import Formula
from .findings import Finding
from .series import decide_series


def at_values(link: Link, values: dict[sp.Symbol, sp.Expr]) -> Link:
    return replace(
        link, left=replace_free(link.left, values), right=replace_free(link.right, values)
    )


def domain_of(links: list[Link], basis: Basis) -> Domain:
    sides = [side for link in links for side in (link.left, link.right)]
    return natural_domain(sides, basis, positive_interest=True)


def decide_link(link: Link, basis: Basis, series: sp.Expr | None = None) -> tuple[Decision, Domain]:
    """The verdict on one link, and the domain on which it was sought."""
    domain = domain_of([link], basis)
    if link.left.has(Dots) or link.right.has(Dots):
        return decide_series(link, series, basis, domain), domain
    if link.relation == "≈":
        return Decision("undecided", "an approximation is neither true nor false"), domain
    return decide(link.left, link.relation, link.right, basis, domain), domain


def audit_formula(formula: Formula) -> list[Finding]:
    """One finding for each link of the formula."""
    blank = Finding(
        id=formula.id,
        kind="formula",
        verdict="unreadable",
        printed=formula.printed,
        reconstructed=formula.reconstructed,
        note=formula.note,
    )
    try:
        links = read_formula(formula.reads or formula.printed, formula.scope)
        series = read(formula.series, formula.scope) if formula.series else None
    except ReadError as error:
        return [replace(blank, explanation=str(error))]
    findings = []
    for number, written in enumerate(links, 1):
        link = at_values(written, formula.at)
        decision, _ = decide_link(link, formula.basis.at(formula.at), series)
        witness = decision.witness
        findings.append(
            replace(
                blank,
                verdict=decision.verdict,
                explanation=decision.reason,
                read_as=link,
                link=number if len(links) > 1 else None,
                at=witness.sample.described() if witness else {},
                computed=" against ".join(witness.sides()) if witness else None,
            )
        )
    return findings
