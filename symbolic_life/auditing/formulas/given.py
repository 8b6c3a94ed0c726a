"""Verdicts on a formula for the mortalities that fit known values."""

import sympy as sp

from ...errors import ReadError
from ...printing.plain import plain
from ...proving.decision import WEAKEST_FIRST, Decision
from ...proving.givens.solving import Open, Solution, solutions
from ...reading.formulas.building import Link
from ...reading.papers.paper import Formula
from ..findings import AGREEING, Finding
from .asserted import read_claim
from .judging import Judgement, judge
from .links import decide_link


def judge_given(formula: Formula, givens: list[sp.Eq]) -> list[Judgement]:
    """A link must hold in every solution of the givens."""
    try:
        links, basis = read_claim(formula)
    except ReadError:
        return judge(formula, with_repairs=False)
    sides = sp.Tuple(*(side for link in links for side in (link.left, link.right)))
    found = solutions(givens, basis.for_lives_in(sp.Tuple(sides, *givens)), sides, set())
    judgements = []
    for number, link in enumerate(links, 1):
        decisions = [_decided(link, solution) for solution in found]
        decision = min(decisions, key=lambda one: WEAKEST_FIRST.index(one.verdict))
        finding = Finding(
            id=formula.id,
            kind="formula",
            verdict=decision.verdict,
            printed=formula.printed,
            explanation=f"given {', '.join(map(plain, givens))}: {decision.reason}",
            read_as=link.as_shown(),
            link=number if len(links) > 1 else None,
            at=decision.witness.sample.described() if decision.witness else {},
        )
        judgements.append(Judgement(finding, basis.domain))
    return judgements


def _decided(link: Link, solution: Solution) -> Decision:
    doubt = solution.notes[0] if solution.notes else None
    for sides in ((link.left, link.right), (link.left - link.right, sp.S.Zero)):
        try:
            left, right = map(solution.value, sides)
        except Open as open_question:
            reason = str(open_question)
            continue
        decision = decide_link(Link(left, link.relation, right), solution.basis)[0]
        doubt = doubt or _of_divisors(link, solution)
        return Decision("undecided", doubt) if doubt and decision.verdict in AGREEING else decision
    left, right = map(solution.with_symbols, (link.left, link.right))
    anyway = decide_link(Link(left, link.relation, right), solution.basis)[0]
    return anyway if anyway.verdict in AGREEING else Decision("undecided", reason)


def _of_divisors(link: Link, solution: Solution) -> str | None:
    """x = b/a and y = b/a agree, yet where a is 0 the givens may leave both of them free."""
    powers = sp.Tuple(link.left, link.right).atoms(sp.Pow)
    own = (power.base for power in powers if power.exp.is_negative)
    try:
        solution.require_divisors(sp.Tuple(link.left - link.right, *own))
    except Open as open_question:
        return str(open_question)
    return None
