"""What else the text around a claim lets it mean."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import sympy as sp

from ...algebra.domain import Domain
from ...errors import SymbolicLifeError
from ...model.basis import Basis
from ...model.conventions import usually_whole
from ...model.interest import INTEREST_SYMBOLS
from ...model.quantities import Quantity, curtate_expectation, death, expectation, survival
from ...printing.plain import plain
from ...reading.formulas.building import Link
from ...reading.formulas.expressions import define_as
from ..formulas.links import at_values
from ..formulas.usual import standard_assumptions
from .claims import Claim

_AMOUNTS = set(sp.symbols("b S"))
_YEARLY = {sp.Symbol("p"): survival(sp.Symbol("x"), 1), sp.Symbol("q"): death(sp.Symbol("x"), 1)}
_TIMES = set(sp.symbols("t s u k"))
_INTEREST = set(INTEREST_SYMBOLS.values())


def limited_by(basis: Basis, claim: Claim, conditions: tuple[sp.Basic, ...]) -> Basis:
    """With those of the conditions that bear on the claim, unless they cannot hold."""
    symbols = claim.both.free_symbols
    kept = [c for c in conditions if isinstance(c, sp.Rel) and c.free_symbols & symbols]
    with suppress(SymbolicLifeError):
        limited = basis.given(Domain().given(*kept))
        if kept and not limited.assumptions.is_empty:
            whole = usually_whole(list(claim.both), limited) & limited.assumptions.symbols
            return limited.given(Domain(integers=frozenset(whole)))
    return basis


def with_functions(claim: Claim) -> Claim | str:
    """Under a derivative, sum or integral in x, the text's y = x² makes y a function of x.

    The claim is not then accused: the author may have meant y to be held fixed. Where it cannot
    be read so, as under a derivative in y, the result is the reason.
    """
    stated = (*claim.limits, *(c for each in claim.later.conditions[:1] for c in each))
    ties = [c for c in stated if isinstance(c, sp.Eq) and c.lhs.is_Symbol and not c.rhs.has(c.lhs)]
    parts = claim.both.atoms(sp.Derivative, sp.Sum, sp.Integral)
    for tie in ties:
        moving = tie.rhs.free_symbols & _TIMES or tie.rhs.free_symbols
        moving |= _INTEREST if moving & _INTEREST else set()
        for body in (part.args[0] for part in parts if tie.lhs in part.variables):
            if names := sorted(map(str, body.free_symbols & moving)):
                return f"the text makes {names[0]} vary with {tie.lhs}"
        if any(
            tie.lhs in part.free_symbols - set(part.variables) and tie.rhs.has(*part.variables)
            for part in parts
        ):
            link = claim.reread(define_as(claim.context.scope, tie.lhs.name, tie.rhs))
            doubt = f"the text makes {tie.lhs} vary, and it may be meant to stay fixed here"
            if link is None:
                return doubt
            blank = replace(claim.blank, read_as=link.as_shown())
            return replace(claim, link=link, blank=blank, doubt=claim.doubt or doubt)
    return claim


def other_readings(claim: Claim, basis: Basis) -> Iterator[tuple[str, Link, Basis]]:
    """What else the text lets the claim mean, each with the words that say so."""
    link, context, later = claim.link, claim.context, claim.later
    scopes = {
        "with the definitions that follow it": later.scope,
        "with the definitions that came before the last": context.earlier,
        "whatever its letters stand for": context.bare_scope,
    }
    seen = {link, None}
    for words, scope in scopes.items():
        if scope and scope != context.scope and (other := claim.reread(scope)) not in seen:
            seen.add(other)
            yield words, other or link, basis
    for conditions in later.conditions:
        bounds = tuple(c for c in conditions if not isinstance(c, sp.Eq))
        if (limited := limited_by(basis, claim, bounds)) is not basis:
            yield f"where {_conditions_of(limited)}", link, limited
    symbols = claim.both.free_symbols
    free = sorted(
        symbols - _INTEREST - basis.mortality.free_symbols - basis.assumptions.symbols, key=str
    )
    if free and (claim.both.has(Quantity, sp.Sum, sp.Integral) or symbols & _INTEREST):
        whole = frozenset(s for s in free if s.name in tuple("xyztunmkhj"))
        whole |= {basis.mortality.limiting_age} & symbols
        domain = Domain(integers=whole).given(*(s > 0 for s in free))
        if not claim.stated or not set(claim.stated) & {"udd", "constant", "balducci"}:
            yield "at whole ages and times, and with positive symbols", link, basis.given(domain)


def special_cases(claim: Claim, basis: Basis) -> Iterator[tuple[str, Link, Basis]]:
    """The special cases that the text has in view, and that of a benefit of 1."""
    link, later, symbols = claim.link, claim.later, claim.both.free_symbols
    for conditions in later.conditions[:1]:
        is_case = any(isinstance(condition, sp.Eq) for condition in conditions)
        if is_case and (limited := limited_by(basis, claim, conditions)) is not basis:
            yield _conditions_of(limited), link, limited
    if symbols & _YEARLY.keys() and "constant" in claim.named:
        for one in standard_assumptions(sp.Tuple(*_YEARLY.values()), claim.context.settings.basis):
            if one.name == "constant" and not one.is_between_ages:
                yield f"{one.words}, with p = p_x and q = q_x", at_values(link, _YEARLY), one.basis
    if claim.both.has(curtate_expectation) and not claim.has_ring:
        whole = {e: expectation(e.status, e["n"]) for e in claim.both.atoms(curtate_expectation)}
        complete = Link(link.left.xreplace(whole), link.relation, link.right.xreplace(whole))
        yield "e read as the complete expectation", complete, basis
        for one in standard_assumptions(claim.both, basis)[:1]:
            yield f"{one.words}, with e read as the complete expectation", complete, one.basis
    given = {name: datum.value for name, datum in later.data.items() if name in symbols}
    amounts = (link.left.free_symbols ^ link.right.free_symbols) & _AMOUNTS - basis.symbols
    for values in (given, dict.fromkeys(amounts, sp.S.One) if len(amounts) == 1 else {}):
        with suppress(SymbolicLifeError):
            if values:
                said = ", ".join(f"{name} = {plain(value)}" for name, value in values.items())
                yield said, at_values(link, values), basis.at(values)


def _conditions_of(basis: Basis) -> str:
    return ", ".join(map(plain, basis.assumptions.conditions))
