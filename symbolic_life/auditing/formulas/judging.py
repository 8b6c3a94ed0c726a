"""Verdicts on formulas, with the error of an approximation and the repairs of a slip."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import partial

import sympy as sp

from ...algebra.domain import Domain
from ...algebra.functions import Dots
from ...errors import ReadError
from ...model.basis import Basis
from ...model.conventions import formula_domain
from ...model.interest import i
from ...proving.decision import Decision
from ...reading.formulas.building import Link
from ...reading.formulas.expressions import read
from ...reading.formulas.other_readings import other_readings
from ...reading.formulas.scope import Definition, Scope
from ...reading.papers.paper import Formula, Item
from ..findings import AGREEING, DISAGREEING, Finding
from ..repairs.screen import Screen
from ..repairs.search import Repair, find_repairs
from .approximations import MeasuredError, measured_error
from .asserted import links_in, read_claim, read_links, suppositions
from .drafts import without_accusation
from .links import (
    decide_link,
    in_typical_range,
    narrowed,
    try_link,
    under_assumptions,
    without_guards,
)
from .restating import restates_a_definition
from .usual import AS_ONE_TABLE, as_one_table
from .worked import judge_worked


@dataclass(frozen=True)
class Judgement:
    """The finding on one link, the domain on which it was checked, and its error if measured.

    `reread` is the formula on a second reading, if that was taken.
    """

    finding: Finding
    domain: Domain = Domain()
    error: MeasuredError | None = None
    reread: Formula | None = None


def with_saving_assumption(finding: Finding, basis: Basis) -> Finding:
    """A refuted finding, with the standard assumption under which it holds if there is one."""
    if finding.verdict != "refuted" or finding.read_as is None:
        return finding
    for assumption, decision, _ in under_assumptions(finding.read_as, basis):
        if decision.verdict in AGREEING:
            said = f"{finding.explanation}. It holds under {assumption.words}"
            return replace(finding, holds_under=assumption.words, explanation=said)
    return finding


def audit_formula(formula: Formula) -> list[Finding]:
    """One finding for each link of the formula."""
    judgements = judge(formula, with_repairs=not formula.undefined, to_printed_places=True)
    findings = [
        flagged(j.finding, j.reread or formula, partial(_link_in, j.reread or formula, number))
        for number, j in enumerate(judgements)
    ]
    return [without_accusation(f, formula) for f in findings] if formula.drafted else findings


def _link_in(formula: Formula, number: int, scope: Scope) -> Link:
    return links_in(formula, scope)[number]


def flagged(finding: Finding, item: Item, read: Callable[[Scope], Link]) -> Finding:
    if finding.verdict != "proved" or finding.read_as is None:
        return finding
    return replace(finding, by_definition=restates_a_definition(finding.read_as, item, read))


def judge(
    formula: Formula, with_repairs: bool = True, to_printed_places: bool = False
) -> list[Judgement]:
    """On that reading of an older notation which leaves the least to accuse."""
    found = _judge(formula, with_repairs, to_printed_places)
    text = formula.reads or formula.printed
    for reading in other_readings(text, formula.scope, to_printed_places, formula.drafted):
        if _accusations(found)[0]:
            reread = replace(formula, scope=reading.scope, reads=reading.text)
            other = _judge(reread, with_repairs, to_printed_places)
            is_whole = len(other) == len(found) or found[0].finding.verdict == "unreadable"
            weighed = 2 if reading.is_likely else 1
            is_exact = all(j.finding.verdict in ("proved", "numerical") for j in other)
            if reading.must_be_exact and not is_exact:
                continue
            if is_whole and _accusations(other)[:weighed] < _accusations(found)[:weighed]:
                found = [_said(reading.words, judgement, reread) for judgement in other]
    if found[0].finding.verdict != "unreadable":
        taken = found[0].reread or formula
        if supposed := suppositions(taken.reads or taken.printed, taken):
            words = f"supposing {' and '.join(map(str, supposed))}"
            found = [_said(words, judgement, taken) for judgement in found]
    return found


def _accusations(judgements: list[Judgement]) -> tuple[int, Decimal]:
    """How many links do not hold, and by how many units those that are figures are off."""
    failing = [j.finding for j in judgements if not j.finding.agrees]
    if not any(finding.verdict in (*DISAGREEING, "unreadable") for finding in failing):
        return 0, Decimal(0)
    sizes = (re.match(r"-?([\d.e+]+)$", finding.units or "") for finding in failing)
    return len(failing), sum((Decimal(size[1] if size else "inf") for size in sizes), Decimal(0))


def _said(words: str, judgement: Judgement, reread: Formula) -> Judgement:
    explanation = f"{words}, {judgement.finding.explanation}"
    finding = replace(judgement.finding, explanation=explanation)
    return replace(judgement, finding=finding, reread=reread)


def _judge(formula: Formula, with_repairs: bool, to_printed_places: bool) -> list[Judgement]:
    blank = Finding(
        id=formula.id,
        kind="formula",
        verdict="unreadable",
        printed=formula.printed,
        reconstructed=formula.reconstructed,
        note=formula.note,
        source_line=formula.line,
    )
    try:
        links, basis = read_claim(formula)
        series = read(formula.series, formula.scope) if formula.series else None
    except ReadError as refusal:
        return [Judgement(replace(blank, explanation=str(refusal)))]
    links = as_offered(links, formula)
    if formula.undefined:  # it can only be confirmed, which is not worth much work
        decided = [try_link(link, basis) for link in links]
    else:
        decided = _on_one_reading(links, basis, series)
    worked = {}
    for number, (link, (decision, domain)) in enumerate(zip(links, decided, strict=True)):
        if to_printed_places and decision.verdict == "refuted":
            worked[number] = judge_worked(formula, number, link, basis, blank)
            if worked[number]:
                decided[number] = replace(decision, verdict="undecided"), domain
    text, repairs = formula.reads or formula.printed, {}
    if with_repairs:
        repairs = repairs_of(
            text, formula.scope, lambda new: read_links(new, formula)[0], decided, basis, series
        )
    judgements = []
    for number, (link, (decision, domain)) in enumerate(zip(links, decided, strict=True)):
        own = replace(
            worked.get(number) or blank,
            read_as=link.as_shown(),
            link=number + 1 if len(links) > 1 else None,
        )
        if worked.get(number) or formula.undefined:
            unworked = replace(own, verdict=decision.verdict, explanation=decision.reason)
            judgements.append(Judgement(own if worked.get(number) else unworked))
            continue
        mended = repairs.get(number, [])
        decision = in_typical_range(link, decision, basis, domain, formula.typical, series)
        error = None if mended else error_of(link, decision, basis, domain, formula.typical)
        remarks = [f"It holds with '{r.new}' for '{r.old}'" for r in mended[:1]]
        if error is not None:
            remarks.append(
                f"{'Measured' if link.relation == '≈' else 'As an approximation'}: {error}"
            )
        repaired = tuple(without_guards(repair.link)[0] for repair in mended)
        witness = decision.witness
        finding = replace(
            own,
            verdict=decision.verdict,
            explanation=". ".join([decision.reason, *remarks]),
            at=witness.sample.described() if witness else {},
            computed=" against ".join(witness.sides()) if witness else None,
            # With the author's names written out, a true formula may say no more than a = a.
            repairs=tuple(
                repair.text if new.left == new.right else str(new)
                for new, repair in zip(repaired, mended, strict=True)
            ),
            repaired=repaired,
            repairs_as_written=tuple(repair.text for repair in mended),
        )
        if formula.approximate and link.relation == "≈" and error is not None:
            finding = error.as_verdict_on(finding)
        judgements.append(Judgement(finding, _relevant(domain, link, basis), error))
    return judgements


def as_offered(links: list[Link], item: Item) -> list[Link]:
    """In an approximate entry each = is ≈, unless the author has written ≈ where it applies."""
    if not item.approximate or any(link.relation == "≈" for link in links):
        return links
    return [
        replace(link, relation="≈")
        if link.relation == "=" and not sp.Tuple(link.left, link.right).has(Dots)
        else link
        for link in links
    ]


def _on_one_reading(
    links: list[Link], basis: Basis, series: sp.Expr | None
) -> list[tuple[Decision, Domain]]:
    """Narrower domains go together, but a chain cannot rest on two assumptions that differ."""
    decided = [decide_link(link, basis, series) for link in links]
    if links[1:] and any(AS_ONE_TABLE in decision.reason for decision, _ in decided):
        again = (decide_link(link, as_one_table(basis), series) for link in links)
        return [(replace(d, reason=f"{AS_ONE_TABLE}, {d.reason}"), domain) for d, domain in again]
    return decided


def _relevant(domain: Domain, link: Link, basis: Basis) -> Domain:
    """Without the assumption on interest, where interest plays no part."""
    rate = basis.resolve(i).free_symbols
    if rate & basis.resolve(sp.Tuple(link.left, link.right, *basis.domain.conditions)).free_symbols:
        return domain
    return Domain(tuple(c for c in domain.conditions if not c.free_symbols & rate), domain.integers)


def error_of(
    link: Link, decision: Decision, basis: Basis, domain: Domain, typical: Domain
) -> MeasuredError | None:
    """For ≈, and for a refuted equation that is nearly true of ordinary contracts."""
    sides = sp.Tuple(link.left, link.right)
    if sides.has(Dots) or decision.verdict in AGREEING:
        return None
    domain = narrowed(domain, typical, link, basis)
    if link.relation == "≈":
        return measured_error(link, basis, domain)
    if (
        link.relation != "="
        or decision.verdict != "refuted"
        or not basis.resolve(sides).free_symbols
    ):
        return None
    error = measured_error(link, basis, domain)
    return error if error and error.is_small and error.worst.contradicts("=") else None


def _is_bare_symbol(definition: Definition) -> bool:
    return not definition.arguments and definition.pattern.name == definition.pattern.letter


def repairs_of(
    text: str,
    scope: Scope,
    links_of: Callable[[str], list[Link]],
    decided: list[tuple[Decision, Domain]],
    basis: Basis,
    series: sp.Expr | None = None,
) -> dict[int, list[Repair]]:
    """Small edits of the text that mend its refuted links, by the number of the link."""
    if all(decision.verdict != "refuted" for decision, _ in decided):
        return {}
    links = links_of(text)
    whole = formula_domain([side for link in links for side in (link.left, link.right)], basis)
    screens = {
        number: Screen(
            links[number], d.witness.sample if d.witness else None, basis, whole | domain, links
        )
        for number, (d, domain) in enumerate(decided)
        if d.verdict == "refuted"
    }
    screens = {number: screen for number, screen in screens.items() if screen.probes}
    return find_repairs(
        text,
        links,
        screens,
        sorted(s.name for s in basis.mortality.general().free_symbols if len(s.name) == 1),
        {d.pattern.letter for d in scope.definitions if _is_bare_symbol(d)},
        links_of,
        lambda link: decide_link(link, basis, series)[0].verdict,
    )
