"""Verdicts on formulas, with the error of an approximation and the repairs of a slip."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import sympy as sp

from ...algebra.domain import Domain, requirements
from ...algebra.functions import Dots, Provided, replace_free
from ...algebra.work import ALGEBRA, at_most
from ...errors import ReadError, SymbolicLifeError
from ...model.basis import Basis
from ...model.conventions import formula_domain
from ...model.interest import i
from ...model.mortality.decrements import LAST_CAUSE
from ...model.quantities import Lifetime, Quantity, with_variables
from ...model.statuses import horizon, with_mortality
from ...printing.plain import plain
from ...proving.decision import Decision, decide
from ...proving.proof import proves
from ...reading.formulas.building import Link
from ...reading.formulas.expressions import read, read_chains
from ...reading.formulas.scope import Definition, Scope
from ...reading.papers.paper import Formula
from ..findings import AGREEING, Finding
from ..repairs.screen import Screen
from ..repairs.search import Repair, find_repairs
from .approximations import MeasuredError, measured_error
from .conditions import is_condition, require_honoured, stated_domain
from .open_ends import OMEGA, continued, to_the_end_of_life
from .series import decide_series
from .usual import AS_ONE_TABLE, Assumption, as_one_table, standard_assumptions, usual_readings

_WORK_OF_A_TRIAL = 10_000
_WORK_OF_A_GUESS = 4_000
_ALGEBRA_OF_A_TRIAL = 20_000


@dataclass(frozen=True)
class Judgement:
    """The finding on one link, the domain on which it was checked, and its error if measured."""

    finding: Finding
    domain: Domain = Domain()
    error: MeasuredError | None = None


def at_values(link: Link, values: dict[sp.Symbol, sp.Expr]) -> Link:
    if not values:
        return link
    return Link(replace_free(link.left, values), link.relation, replace_free(link.right, values))


def decide_link(link: Link, basis: Basis, series: sp.Expr | None = None) -> tuple[Decision, Domain]:
    """The verdict on one link, and the domain on which it was sought."""
    link, lost = _without_guards(link)
    basis = basis.for_lives_in(sp.Tuple(link.left, link.right))
    if _names_limiting_age(link, basis):
        if basis.mortality.limiting_age is not sp.oo:
            return decide_link(link, basis.given(Domain().given(_omega_of(basis), *lost)), series)
        link = Link(to_the_end_of_life(link.left), link.relation, to_the_end_of_life(link.right))
    domain = formula_domain([link.left, link.right], basis).given(*lost)
    link, domain = for_every_outcome(link, basis, domain)
    if link.relation == "≈":
        decision = _decide_approximation(link, basis, domain)
    elif link.left.has(Dots) or link.right.has(Dots):
        decision = _decide_dots(link, series, basis, domain)
    else:
        decision, domain = _decide_fairly(link, basis, domain)
    mortality = basis.mortality
    if LAST_CAUSE in mortality.causes and mortality.alone(LAST_CAUSE).is_unspecified:
        verdict = "numerical" if decision.verdict == "proved" else decision.verdict
        reason = f"for three causes, which stand in for any number, {decision.reason}"
        decision = replace(decision, verdict=verdict, reason=reason)
    if decision.verdict == "refuted" and _names_limiting_age(link, basis):
        reason = "omega, the limiting age, needs a table or a law that has one; or declare it"
        return Decision("undecided", reason), domain
    return decision, domain


def try_link(link: Link, basis: Basis, work: int = _WORK_OF_A_TRIAL) -> tuple[Decision, Domain]:
    """`decide_link` within a budget of work, on a basis that may not suit the link at all."""
    try:
        with at_most(work), ALGEBRA.at_most(_ALGEBRA_OF_A_TRIAL):
            return decide_link(link, basis)
    except SymbolicLifeError as error:
        return Decision("undecided", str(error)), Domain()


def under_assumptions(
    link: Link, basis: Basis, named: Sequence[str] = ()
) -> Iterator[tuple[Assumption, Decision, Domain]]:
    """The verdict under each standard assumption in turn, up to one under which it holds."""
    for assumption in standard_assumptions(sp.Tuple(link.left, link.right), basis, named):
        work = _WORK_OF_A_TRIAL if assumption.name in named[:2] else _WORK_OF_A_GUESS
        decision, domain = try_link(link, assumption.basis, work)
        yield assumption, decision, domain
        if decision.verdict in AGREEING:
            return


def with_saving_assumption(finding: Finding, basis: Basis) -> Finding:
    """A refuted finding, with the standard assumption under which it holds if there is one."""
    if finding.verdict != "refuted" or finding.read_as is None:
        return finding
    for assumption, decision, _ in under_assumptions(finding.read_as, basis):
        if decision.verdict in AGREEING:
            said = f"{finding.explanation}. It holds under {assumption.words}"
            return replace(finding, holds_under=assumption.words, explanation=said)
    return finding


def for_every_outcome(link: Link, basis: Basis, domain: Domain) -> tuple[Link, Domain]:
    """A relation between random variables is one for each time at which the lives may end."""
    sides = sp.Tuple(link.left, link.right)
    if not sides.has(Lifetime):
        return link, domain
    sides, lifetimes = with_variables(sides)
    names = {time: sp.Symbol(f"T({plain(status)})") for time, status in lifetimes.items()}
    ends = (horizon(with_mortality(status, basis.mortality)) for status in lifetimes.values())
    within = (
        name < end for name, end in zip(names.values(), ends, strict=True) if end is not sp.oo
    )
    left, right = replace_free(sides, names)
    return Link(left, link.relation, right), domain.given(*(t > 0 for t in names.values()), *within)


def _decide_fairly(link: Link, basis: Basis, domain: Domain) -> tuple[Decision, Domain]:
    """A formula is refuted only if it also fails on each usual reading."""
    decision = decide(link.left, link.relation, link.right, basis, domain)
    for words, other, narrower in usual_readings(sp.Tuple(link.left, link.right), basis, domain):
        if decision.verdict != "refuted":
            break
        found = decide(link.left, link.relation, link.right, other, narrower)
        if found.verdict != "refuted":
            return replace(found, reason=f"{words}, {found.reason}"), narrower
        if other is basis:
            decision, domain = found, narrower
    return decision, domain


def _without_guards(link: Link) -> tuple[Link, list[sp.Rel]]:
    """The link, and as conditions what its sides needed before SymPy cancelled parts of them."""
    sides, lost = [], []
    for side in (link.left, link.right):
        parts = side.args[1:] if isinstance(side, Provided) else ()
        # When x^a has a value is no single condition.
        is_plain = parts and all(
            isinstance(p, sp.log) or p.is_Pow and p.exp.is_Rational for p in parts
        )
        sides.append(side.args[0] if is_plain else side)
        lost += requirements(sp.Tuple(*parts)) if is_plain else []
    return Link(sides[0], link.relation, sides[1]), lost


def _names_limiting_age(link: Link, basis: Basis) -> bool:
    sides = sp.Tuple(link.left, link.right)
    is_declared = OMEGA in basis.symbols | basis.domain.symbols
    return OMEGA in sides.free_symbols and not is_declared and sides.has(Quantity)


def _omega_of(basis: Basis) -> sp.Eq:
    return sp.Eq(OMEGA, basis.mortality.limiting_age)


def _decide_approximation(link: Link, basis: Basis, domain: Domain) -> Decision:
    if not (link.left - link.right).has(Dots) and proves(link.left, "=", link.right, basis, domain):
        decision = decide(link.left, "=", link.right, basis, domain, exact=True)
        if decision.verdict == "proved":
            return Decision("proved", f"the two sides are exactly equal: {decision.reason}")
    return Decision("undecided", "an approximation is neither true nor false")


def _decide_dots(link: Link, series: sp.Expr | None, basis: Basis, domain: Domain) -> Decision:
    """A series of quantities, as D_x + D_{x+1} + ..., is carried on; any other runs in powers."""
    has_quantities = any(dots.has(Quantity) for dots in (link.left - link.right).atoms(Dots))
    left, right = map(continued, (link.left, link.right)) if has_quantities else (None, None)
    if series is None and left and right:
        decision = decide(left[0], link.relation, right[0], basis, domain)
        if decision.verdict in AGREEING or max(left[1], right[1]) > 2:
            whole = plain(right[0] if right[1] else left[0])
            return replace(decision, reason=f"with the dots read as {whole}, {decision.reason}")
    return decide_series(link, series, basis, domain)


def _read_links(text: str, formula: Formula) -> tuple[list[Link], list[Link]]:
    """The links that a formula asserts, and those that are its conditions, such as "for n ≥ 1"."""
    links, *later = read_chains(text, formula.scope)
    conditions: list[Link] = []
    for chain in later:
        limits = all(is_condition(link, links, formula) for link in chain)
        (conditions if limits else links).extend(chain)
    return [at_values(link, formula.at) for link in links], conditions


def read_claim(formula: Formula) -> tuple[list[Link], Basis]:
    """A formula's links, and its basis with the conditions that the formula itself states."""
    links, conditions = _read_links(formula.reads or formula.printed, formula)
    stated = stated_domain(conditions)
    basis = formula.basis.given(stated).at(formula.at)
    basis = basis.for_lives_in(sp.Tuple(*(s for link in links for s in (link.left, link.right))))
    require_honoured(links, basis)
    return links, basis


def audit_formula(formula: Formula) -> list[Finding]:
    """One finding for each link of the formula."""
    return [judgement.finding for judgement in judge(formula)]


def judge(formula: Formula, with_repairs: bool = True) -> list[Judgement]:
    blank = Finding(
        id=formula.id,
        kind="formula",
        verdict="unreadable",
        printed=formula.printed,
        reconstructed=formula.reconstructed,
        note=formula.note,
    )
    try:
        links, basis = read_claim(formula)
        series = read(formula.series, formula.scope) if formula.series else None
    except ReadError as refusal:
        return [Judgement(replace(blank, explanation=str(refusal)))]
    decided = _on_one_reading(links, basis, series)
    text, repairs = formula.reads or formula.printed, {}
    if with_repairs:
        repairs = repairs_of(
            text, formula.scope, lambda new: _read_links(new, formula)[0], decided, basis, series
        )
    judgements = []
    for number, (link, (decision, domain)) in enumerate(zip(links, decided, strict=True)):
        mended, witness = repairs.get(number, []), decision.witness
        error = None if mended else _error(link, decision, basis, domain)
        remarks = [f"It holds with '{r.new}' for '{r.old}'" for r in mended[:1]]
        if error is not None:
            remarks.append(
                f"{'Measured' if link.relation == '≈' else 'As an approximation'}: {error}"
            )
        repaired = tuple(_without_guards(repair.link)[0] for repair in mended)
        finding = replace(
            blank,
            verdict=decision.verdict,
            explanation=". ".join([decision.reason, *remarks]),
            read_as=link.as_shown(),
            link=number + 1 if len(links) > 1 else None,
            at=witness.sample.described() if witness else {},
            computed=" against ".join(witness.sides()) if witness else None,
            repairs=tuple(map(str, repaired)),
            repaired=repaired,
        )
        judgements.append(Judgement(finding, _relevant(domain, link, basis), error))
    return judgements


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


def _error(link: Link, decision: Decision, basis: Basis, domain: Domain) -> MeasuredError | None:
    """For ≈, and for a refuted equation that is nearly true of ordinary contracts."""
    sides = sp.Tuple(link.left, link.right)
    if sides.has(Dots) or decision.verdict in AGREEING:
        return None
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
    read_links: Callable[[str], list[Link]],
    decided: list[tuple[Decision, Domain]],
    basis: Basis,
    series: sp.Expr | None = None,
) -> dict[int, list[Repair]]:
    """Small edits of the text that mend its refuted links, by the number of the link."""
    if all(decision.verdict != "refuted" for decision, _ in decided):
        return {}
    links = read_links(text)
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
        read_links,
        lambda link: decide_link(link, basis, series)[0].verdict,
    )
