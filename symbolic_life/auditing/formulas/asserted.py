"""What a formula asserts, apart from the conditions and suppositions that it states."""

import re
from contextlib import suppress
from dataclasses import replace

import sympy as sp

from ...algebra.functions import TOTALS, Dots, linear_in
from ...algebra.normal import is_zero
from ...errors import ReadError
from ...model.basis import Basis
from ...model.quantities import Quantity
from ...reading.formulas.building import Link
from ...reading.formulas.expressions import conclusions_in, define_as, premises_in, read_chains
from ...reading.formulas.other_readings import INEQUALITY
from ...reading.formulas.scope import Scope
from ...reading.papers.paper import Formula
from .conditions import is_condition, require_honoured, stated_domain
from .links import at_values

_AGES_AND_TIMES = tuple("xyztsunmk")
_VARYING = re.compile(
    r"\\(dot|ddot(?![ {]*[as])|int|sum|prod|lim|partial|Delta)(?![a-z])|frac\s*\{\s*d|'|[ẋẏż]"
)


def read_links(text: str, formula: Formula) -> tuple[list[Link], list[Link]]:
    """The links that a formula asserts, and those that are its conditions, such as "for n ≥ 1"."""
    premises, supposed = premises_in(text, formula.scope), suppositions(text, formula)
    is_varying = _VARYING.search(text) is not None
    functions = [
        link
        for link in supposed
        if (is_varying and _ties_letters(link)) or _names_a_total(link, supposed)
    ]
    chains = _with_functions(text, functions, formula.scope)
    conditions = [link for link in supposed if link not in functions]
    drawn = conclusions_in(text, formula.scope)
    settled = {s for c in supposed if c.relation == "=" for s in (c.left - c.right).free_symbols}
    links: list[Link] = []
    for k, chain in enumerate(chains):
        if k in premises and len(premises) < len(chains):
            chain = [link for link in premises[k] if link.as_shown() not in supposed]
        # After a premise, an equation for one of its letters is a further conclusion.
        is_drawn = k in drawn or any(c.relation == "=" and c.left in settled for c in chain)
        is_limit = links and not is_drawn and all(is_condition(c, links, formula) for c in chain)
        (conditions if is_limit else links).extend(chain)
    return [at_values(link, formula.at) for link in links], conditions


def suppositions(text: str, formula: Formula) -> list[Link]:
    """The premises of an inference that can only say what their letters are."""
    chains = premises_in(text, formula.scope).values()
    stated = (link.as_shown() for chain in chains for link in chain)
    supposed = [link for link in stated if _is_supposed(link, formula)]
    return supposed + [bound for link in supposed for bound in _for_its_positive_root(link, text)]


def _is_supposed(link: Link, formula: Formula) -> bool:
    """A value or a bound for what the basis leaves open, or an equation of the first degree."""
    sides, basis = (link.left, link.right), formula.basis
    resolved = basis.resolve(link.left - link.right)
    is_open = basis.mortality.is_unspecified if resolved.has(Quantity) else resolved.free_symbols
    if link.relation == "≈" or resolved.free_symbols & formula.at.keys():
        return False
    if (is_new := _has_a_new_letter(link, formula)) or not is_open:
        return is_new
    has_a_value = any(side.is_Number for side in sides)
    if has_a_value and any(side.is_Symbol or isinstance(side, Quantity) for side in sides):
        return True
    return (
        is_in_free_letters(link, formula)
        and (has_a_value or _is_linear(link))
        and not is_zero(resolved, basis.domain)
    )


def _has_a_new_letter(link: Link, formula: Formula) -> bool:
    """P ä = A can only say what P is. The n of 1 - v = nd is no such letter, but a slip."""
    sides = (link.left, link.right)
    lone = (link.left.free_symbols ^ link.right.free_symbols) - formula.basis.symbols
    new = (s for s in lone if s in sides or s.name not in _AGES_AND_TIMES)
    return link.relation == "=" and any(linear_in(link.left - link.right, s) for s in new)


def _names_a_total(link: Link, supposed: list[Link]) -> bool:
    """Such a letter is written out, so that the conclusion has the domain of what it stands for."""
    elsewhere = sp.Tuple(link.right, *(c.left - c.right for c in supposed if c != link))
    is_free = link.relation == "=" and link.left.is_Symbol and not elsewhere.has(link.left)
    return is_free and link.right.has(Quantity, Dots, *TOTALS)


def _is_linear(link: Link) -> bool:
    """In one letter, on each side as it is written: (x + 1)² = x² + 1 is a slip."""
    return any(
        all(not side.has(s) or linear_in(side, s) for side in (link.left, link.right))
        for s in (link.left - link.right).free_symbols
    )


def _for_its_positive_root(link: Link, text: str) -> list[Link]:
    """That is the one which an author takes."""
    gap = link.left - link.right
    if link.relation != "=" or gap.has(Quantity, Dots, *TOTALS) or INEQUALITY.search(text):
        return []
    letters = sorted(gap.free_symbols, key=str)
    if _is_linear(link):
        letters = [s for s in letters if "sqrt" in text and gap.has(s**2)]
    return [Link(letter, ">", sp.S.Zero) for letter in letters]


def _ties_letters(link: Link) -> bool:
    return link.relation == "=" and len((link.left - link.right).free_symbols) > 1


def _with_functions(text: str, supposed: list[Link], scope: Scope) -> list[list[Link]]:
    """Beside a derivative or an integral, y = x² makes y a function and gives it no mere value."""
    refusal = ReadError("ambiguous: is its premise a value or a function? Define its letter")
    for link in supposed:
        if not link.left.is_Symbol or link.right.has(link.left):
            raise refusal
        scope = define_as(scope, link.left.name, link.right)
    chains, names = read_chains(text, scope), {link.left.name for link in supposed}
    parts = sp.Tuple(*(side for chain in chains for c in chain for side in (c.left, c.right)))
    if names and any(s.name.rstrip("'") in names for s in parts.atoms(sp.Symbol)):
        raise refusal
    return chains


def is_in_free_letters(link: Link, formula: Formula) -> bool:
    """Whether it has letters, and nothing to which the paper or its basis gives a meaning."""
    sides = sp.Tuple(link.left, link.right)
    meant = formula.basis.symbols | formula.at.keys()
    if sides.has(Quantity, Dots) or not sides.free_symbols or sides.free_symbols & meant:
        return False
    text, scope = formula.reads or formula.printed, replace(formula.scope, definitions=())
    bare = list(premises_in(text, scope).values())
    with suppress(ReadError):
        bare += read_chains(text, scope)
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
