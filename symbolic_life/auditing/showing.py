"""`derive`, for an expression or for a relation that is to be shown."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

import sympy as sp

from ..algebra.domain import Domain
from ..algebra.numbers import exact
from ..algebra.precision import exclusive
from ..deriving.derivation import Derivation
from ..deriving.showing.chains import show
from ..deriving.showing.from_givens import from_givens
from ..deriving.strategy import methods
from ..errors import InputError, StepError
from ..model.basis import Basis
from ..model.conventions import natural_domain
from ..model.mortality.base import Mortality
from ..printing.plain import plain
from ..proving.steps import Context
from ..reading.formulas import expressions
from ..reading.formulas.building import Link
from ..reading.formulas.hints import with_hints, with_standard_names
from ..reading.formulas.scope import Scope
from ..reading.formulas.spelling import written_sides
from .formulas.check import Check, check
from .formulas.links import for_every_outcome
from .formulas.open_ends import continued, to_the_end_of_life


class NotShown(StepError):
    """A relation is false, or is not known to be true. `check` says which, and where."""

    def __init__(self, found: Check) -> None:
        message = f"the formula is {found.verdict}: {found.explanation}"
        super().__init__(message, found.counterexample, found.verdict == "refuted")
        self.check = found


@exclusive
def derive(
    expression: Any,
    basis: Basis | Mortality | None = None,
    *,
    method: str | None = None,
    terms: int | None = None,
    full: bool = False,
    define: Mapping[str, str] | None = None,
    given: str | Iterable[Any] = (),
) -> Derivation:
    """Derive a quantity, or show that a relation holds, step by step.

    Under a law a quantity ends in a closed form, or else in the simplest sum or integral found.
    With no law it ends in an identity that holds for all mortality. `expression` may be text, or
    the name of a bundled derivation such as "simon.equivalent_age".

    A text such as "A_x = 1 - d ä_x" gives a chain from its left side to its right; with `full`,
    each identity that the chain cites is shown too. One that fails raises StepError. `define` gives
    an author's notation, as for `check`. `given` lists known values, as equations: the derivation
    is then the worked solution.

    `method` asks for a form: "annuities", "insurances", "premiums", "commutation", "recursion"
    or "retrospective"; or for an approximation of so many `terms`: "woolhouse", "lidstone" or
    "lindelof".
    """
    basis = basis if isinstance(basis, Basis) else Basis(basis)
    scope = Scope().under(basis)
    for key, meaning in (define or {}).items():
        scope = expressions.define(scope, key, meaning)
    if givens := expressions.read_givens(given, scope):
        if method is not None or (isinstance(expression, str) and _is_relation(expression)):
            raise InputError(
                "with givens, derive takes an expression and no method; check takes a formula"
            )
        start = (
            expressions.read(expression, scope)
            if isinstance(expression, str)
            else exact(expression)
        )
        return from_givens(start, givens, basis, full)
    if isinstance(expression, sp.Rel):
        expression = plain(expression)
    if isinstance(expression, str) and _is_relation(expression):
        if method is not None or terms is not None:
            raise InputError("a method goes with an expression; a relation names its own result")
        return _shown(expression, basis, scope, define, full)
    if isinstance(expression, str) and define:
        expression = expressions.read(expression, scope)
    return methods.derive(expression, basis, method=method, terms=terms)


def _is_relation(text: str) -> bool:
    """Whether a relation stands in it outside all brackets."""
    depth = 0
    for sign in re.findall(
        r"[(\[{}\])=<>≤≥≠≈]|\\(?:[lgn]eq?|approx|equiv|[lg]t|[lg]eqslant)(?![a-z])", text
    ):
        depth += (sign in "([{") - (sign in ")]}")
        if depth == 0 and sign not in ")]}":
            return True
    return False


def _shown(text: str, basis: Basis, scope: Scope, define: Any, full: bool) -> Derivation:
    found = check(text, basis, define=define)
    if found.verdict == "unreadable":
        raise InputError(f"the formula is unreadable: {found.explanation}")
    if not found.confirmed:
        raise NotShown(found)
    sides = written_sides(text, with_hints(text, with_standard_names(text, scope), is_formula=True))
    if len(sides) != len(found.links) + 1 or any(
        link.relation in ("!=", "≈") for link in found.links
    ):
        raise InputError("derive shows one chain of =, <, ≤, > or ≥; check takes any formula")
    links = [as_decided(link, basis) for link in found.links]
    derivation = Derivation(
        links[0].left, basis.for_lives_in(sp.Tuple(*(sp.Tuple(k.left, k.right) for k in links)))
    )
    usual = natural_domain([], derivation.basis).conditions
    domain = found.domain.given(*(need for need in usual if not found.domain.implies(need)))
    derivation.context = Context(derivation.basis, domain)
    derivation.written = {0: sides[0]}
    for link, side in zip(links, sides[1:], strict=True):
        derivation = show(derivation, link.relation, derivation.basis.explicit(link.right), full)
        derivation.written = {**derivation.written, len(derivation.steps): side}
    return derivation


def as_decided(link: Link, basis: Basis) -> Link:
    """With dots and sums up to ω carried on for ever, and a symbol for each random lifetime."""
    if all(sides := [continued(side) for side in (link.left, link.right)]):
        link = Link(sides[0][0], link.relation, sides[1][0])  # type: ignore[index]
    if basis.mortality.limiting_age is sp.oo:
        link = Link(to_the_end_of_life(link.left), link.relation, to_the_end_of_life(link.right))
    return for_every_outcome(link, basis, Domain())[0]
