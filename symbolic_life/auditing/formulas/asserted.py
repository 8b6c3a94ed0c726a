"""What a formula asserts, apart from the conditions and suppositions that it states."""

from dataclasses import replace

import sympy as sp

from ...algebra.functions import Dots, linear_in
from ...algebra.normal import is_zero
from ...errors import ReadError
from ...model.basis import Basis
from ...model.quantities import Quantity
from ...reading.formulas.building import Link
from ...reading.formulas.expressions import premises_in, read_chains
from ...reading.formulas.scope import Scope
from ...reading.papers.paper import Formula
from .conditions import is_condition, require_honoured, stated_domain
from .links import at_values


def read_links(text: str, formula: Formula) -> tuple[list[Link], list[Link]]:
    """The links that a formula asserts, and those that are its conditions, such as "for n ≥ 1"."""
    chains, premises = read_chains(text, formula.scope), premises_in(text, formula.scope)
    supposed = [
        k
        for k, chain in enumerate(chains)
        if k in premises and all(_is_supposed(link, formula) for link in chain)
    ]
    supposed = supposed if len(supposed) < len(chains) else []
    conditions = [link.as_shown() for k in supposed for link in chains[k]]
    links, *later = (chain for k, chain in enumerate(chains) if k not in supposed)
    for chain in later:
        limits = not supposed and all(is_condition(link, links, formula) for link in chain)
        (conditions if limits else links).extend(chain)
    return [at_values(link, formula.at) for link in links], conditions


def _is_supposed(premise: Link, formula: Formula) -> bool:
    """One in mere letters that is no identity can only say what those letters are.

    From an equation of higher degree an author takes the root that suits him, so it is not one.
    """
    link = premise.as_shown()
    if link.relation == "≈" or not is_in_free_letters(link, formula):
        return False
    gap = link.left - link.right
    is_linear = any(linear_in(gap, symbol) for symbol in gap.free_symbols)
    return is_linear and not is_zero(gap, formula.basis.domain)


def is_in_free_letters(link: Link, formula: Formula) -> bool:
    """Whether it has letters, and nothing to which the paper or its basis gives a meaning."""
    sides = sp.Tuple(link.left, link.right)
    meant = formula.basis.symbols | formula.at.keys()
    if sides.has(Quantity, Dots) or not sides.free_symbols or sides.free_symbols & meant:
        return False
    try:
        bare = read_chains(formula.reads or formula.printed, replace(formula.scope, definitions=()))
    except ReadError:
        return False
    return any(other.as_shown() == link for chain in bare for other in chain)


def links_in(formula: Formula, scope: Scope) -> list[Link]:
    """Its links as this scope reads them, with their symbols left free."""
    return read_links(formula.reads or formula.printed, replace(formula, scope=scope, at={}))[0]


def read_claim(formula: Formula) -> tuple[list[Link], Basis]:
    """A formula's links, and its basis with the conditions that the formula itself states."""
    links, conditions = read_links(formula.reads or formula.printed, formula)
    stated = stated_domain(conditions)
    basis = formula.basis.given(stated).at(formula.at)
    basis = basis.for_lives_in(sp.Tuple(*(s for link in links for s in (link.left, link.right))))
    require_honoured(links, basis)
    return links, basis
