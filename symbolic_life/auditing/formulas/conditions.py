"""The remarks after a formula, such as "for n ≥ 1", that limit it and assert nothing."""

import sympy as sp
from sympy.core.function import AppliedUndef

from ...algebra.domain import Domain
from ...errors import ReadError
from ...model.basis import Basis
from ...model.interest import INTEREST_SYMBOLS
from ...model.quantities import Quantity
from ...printing.plain import plain
from ...reading.formulas.building import Link
from ...reading.papers.paper import Formula


def is_condition(link: Link, earlier: list[Link], formula: Formula) -> bool:
    """A bound on symbols of the formula before it, or the value of one that nothing explains."""
    known = sp.Tuple(*(side for each in earlier for side in (each.left, each.right))).free_symbols
    if _says_whole(link):
        return True
    if link.relation == "=":
        explained = formula.basis.symbols | formula.basis.domain.symbols
        is_free = link.left in known - explained and link.left.name not in formula.scope.declared
        return (is_free and not link.right.has(link.left)) or _sets_the_basis(
            link, earlier, formula
        )
    sides = sp.Tuple(link.left, link.right)
    is_bound = all(side.is_Symbol or side.is_Number for side in sides) or (
        all(map(_is_linear, sides)) and len(sides.free_symbols & {*INTEREST_SYMBOLS.values()}) < 2
    )
    return link.relation != "≈" and is_bound and bool(sides.free_symbols & known)


def _sets_the_basis(link: Link, earlier: list[Link], formula: Formula) -> bool:
    """A number for the rate of interest or for a parameter, as in "(i = 0)".

    Where the basis has its own, a run of such values, as in "v = 0.8, d = 0.2", is a run of claims.
    """
    basis, before = formula.basis, sp.Tuple(*(sp.Tuple(e.left, e.right) for e in earlier))
    if not (link.left.is_Symbol and link.right.is_number):
        return False
    if link.left not in basis.symbols:
        return link.left in before.free_symbols
    return bool(basis.resolve(link.left).free_symbols) or before.has(Quantity)


def require_honoured(links: list[Link], basis: Basis) -> None:
    """Refuse an assumption that could only be dropped, and so would let a true formula fail."""
    sides = sp.Tuple(*(sp.Tuple(link.left, link.right) for link in links))
    bound = sides.atoms(sp.Symbol) - sides.free_symbols - basis.symbols
    for condition in basis.assumptions.conditions:
        if basis.resolve(condition) is sp.false:
            raise ReadError(f"the condition {plain(condition)} contradicts the basis")
        inner = set().union(*(q.free_symbols for q in condition.atoms(Quantity, AppliedUndef)))
        if names := sorted(symbol.name for symbol in inner & bound):
            raise ReadError(
                f"the condition {plain(condition)} cannot be honoured for every {names[0]}: "
                "state it as a law"
            )


def stated_domain(conditions: list[Link]) -> Domain:
    return Domain().given(
        *(c for link in conditions if not _says_whole(link) for c in link.conditions()),
        integers=[link.right for link in conditions if _says_whole(link)],
    )


def _says_whole(link: Link) -> bool:
    """⌊k⌋ = k, which is how the reader hands over k = 0, 1, 2, ..."""
    is_floor = isinstance(link.left, sp.floor) and link.left.args[0] == link.right
    return link.relation == "=" and link.right.is_Symbol and is_floor


def _is_linear(side: sp.Expr) -> bool:
    """Such as n - 1, s + t or |r|."""
    terms = sp.Add.make_args(side.args[0] if isinstance(side, sp.Abs) else side)
    return all(term.as_coeff_Mul()[1].is_Atom for term in terms)
