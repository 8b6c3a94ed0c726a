"""Whether a true formula only says again what the paper file has laid down."""

from collections.abc import Callable

import sympy as sp

from ...errors import SymbolicLifeError
from ...model.basis import Basis
from ...model.mortality.law import Law
from ...model.quantities import force, survivors
from ...reading.formulas.building import Link
from ...reading.formulas.scope import Scope
from ...reading.papers.paper import Item
from .names import StandingNames


def restates_a_definition(link: Link, item: Item, read: Callable[[Scope], Link]) -> bool:
    """`read` gives the link in a scope, before the values of `at` are put in.

    It may repeat a name's meaning, the formula of the law, or a condition of the entry.
    """
    try:
        link = read(item.scope).as_shown() if item.at else link
        if link.left == link.right:
            return _rests_on_a_name(item.scope, read)
        return _is_a_condition(link, item.basis) or _is_the_law(link, item.basis)
    except SymbolicLifeError:
        return False


def _rests_on_a_name(scope: Scope, read: Callable[[Scope], Link]) -> bool:
    """Sides that are alike with the names left standing are plain algebra, which is a finding.

    So is arithmetic on named numbers, as in r^2 = 1.1025.
    """
    names = StandingNames()
    named = read(names.standing(scope)).as_shown()
    sides = (named.left, named.right)
    if sp.expand(named.left - named.right) == 0:
        return False
    is_arithmetic = not sp.Tuple(*sides).free_symbols
    return not is_arithmetic or any(names.is_name(side) and not side.args for side in sides)


def _is_a_condition(link: Link, basis: Basis) -> bool:
    said = (link.left, link.relation, link.right)
    conditions = (c for c in basis.assumptions.conditions if isinstance(c, sp.Rel))
    ways = (way for condition in conditions for way in (condition, condition.reversed))
    return said in ((way.lhs, way.rel_op.replace("==", "="), way.rhs) for way in ways)


def _is_the_law(link: Link, basis: Basis) -> bool:
    law = basis.mortality
    if link.relation != "=" or not isinstance(law, Law):
        return False
    kind = force if law.kind == "mu" else survivors
    return any(
        isinstance(name, kind) and basis.unfold(name) == basis.resolve(formula)
        for name, formula in ((link.left, link.right), (link.right, link.left))
    )
