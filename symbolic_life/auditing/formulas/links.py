"""The verdict on one link of a formula, on each reading that its author may have meant."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import sympy as sp

from ...algebra.domain import Domain, requirements
from ...algebra.functions import Dots, Provided, replace_free
from ...algebra.work import ALGEBRA, at_most
from ...errors import SymbolicLifeError
from ...model.basis import Basis
from ...model.conventions import formula_domain
from ...model.mortality.decrements import LAST_CAUSE
from ...model.quantities import Lifetime, Quantity, with_variables
from ...model.statuses import horizon, with_mortality
from ...printing.plain import plain
from ...proving.decision import Decision, decide
from ...proving.proof import proves
from ...proving.sampling import samples
from ...reading.formulas.building import Link
from ..findings import AGREEING
from .open_ends import OMEGA, continued, to_the_end_of_life
from .series import decide_series
from .usual import Assumption, standard_assumptions, usual_readings

_WORK_OF_A_TRIAL = 10_000
_WORK_OF_A_GUESS = 4_000
_ALGEBRA_OF_A_TRIAL = 20_000


def at_values(link: Link, values: dict[sp.Symbol, sp.Expr]) -> Link:
    if not values:
        return link
    return Link(replace_free(link.left, values), link.relation, replace_free(link.right, values))


def decide_link(link: Link, basis: Basis, series: sp.Expr | None = None) -> tuple[Decision, Domain]:
    """The verdict on one link, and the domain on which it was sought."""
    link, lost = without_guards(link)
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


def try_link(
    link: Link, basis: Basis, work: int = _WORK_OF_A_TRIAL, series: sp.Expr | None = None
) -> tuple[Decision, Domain]:
    """`decide_link` within a budget of work, on a basis that may not suit the link at all."""
    try:
        with at_most(work), ALGEBRA.at_most(_ALGEBRA_OF_A_TRIAL):
            return decide_link(link, basis, series)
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


def without_guards(link: Link) -> tuple[Link, list[sp.Rel]]:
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


def narrowed(domain: Domain, typical: Domain, link: Link, basis: Basis) -> Domain:
    """With those conditions of `typical` that bear on the link, if they leave it a point."""
    sides = [link.left, link.right]
    symbols = basis.resolve(sp.Tuple(*sides)).free_symbols
    narrower = domain.given(*(c for c in typical.conditions if c.free_symbols <= symbols))
    is_usable = narrower == domain or next(samples(sides, basis, narrower), None)
    return narrower if is_usable else domain


def in_typical_range(
    link: Link,
    decision: Decision,
    basis: Basis,
    domain: Domain,
    typical: Domain,
    series: sp.Expr | None = None,
) -> Decision:
    """A refutation, with its counterexample moved to where the author works if it can be."""
    if decision.verdict != "refuted" or decision.witness is None:
        return decision
    narrower = narrowed(domain, typical, link, basis)
    added = (c for c in narrower.conditions if c not in domain.conditions)
    if all(replace_free(c, decision.witness.sample.point) is not sp.false for c in added):
        return decision
    found = try_link(link, basis.given(narrower), series=series)[0]
    if found.verdict in AGREEING:
        within = ", ".join(plain(c) for c in narrower.conditions if c not in domain.conditions)
        return replace(decision, reason=f"{decision.reason}; it holds where {within}")
    return found if found.verdict == "refuted" else decision
