"""The remarks after a formula, such as "for n ≥ 1", that limit it and assert nothing."""

import sympy as sp

from ..algebra.domain import Domain
from ..model.symbols import INTEREST_SYMBOLS
from ..reading.building import Link
from ..reading.paper import Formula


def is_condition(link: Link, earlier: list[Link], formula: Formula) -> bool:
    """A bound on symbols of the formula before it, or the value of one that nothing explains."""
    known = sp.Tuple(*(side for each in earlier for side in (each.left, each.right))).free_symbols
    if _says_whole(link):
        return True
    if link.relation == "=":
        explained = formula.basis.symbols | formula.basis.domain.symbols
        is_free = link.left in known - explained and link.left.name not in formula.scope.declared
        return is_free and not link.right.has(link.left)
    sides = sp.Tuple(link.left, link.right)
    is_bound = all(side.is_Symbol or side.is_Number for side in sides) or (
        all(map(_is_linear, sides)) and len(sides.free_symbols & {*INTEREST_SYMBOLS.values()}) < 2
    )
    return link.relation != "≈" and is_bound and bool(sides.free_symbols & known)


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
