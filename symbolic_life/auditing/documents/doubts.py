"""Reasons to think that a formula which fails was not understood as its author meant it."""

import re
from dataclasses import replace

import sympy as sp

from ...model.basis import Basis
from ...model.interest import INTEREST_SYMBOLS, i, v
from ...model.mortality.law import Law
from ...model.quantities import (
    Lifetime,
    OfLifetimes,
    Quantity,
    commutation_N,
    commutation_R,
    commutation_S,
)
from ...model.statuses import age_of, alone, lives
from ...reading.documents import words
from ..figures.arithmetic import is_figure
from .claims import Claim

_INTEREST = set(INTEREST_SYMBOLS.values())
_SCRIPT = re.compile(r"_\s*(?:\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\}|\d)|\^\{?\(\d+\)")
_ORDINARY_NUMBER = re.compile(r"\d|1[0-2]|24|0?\.50?")


def of_the_words(claim: Claim) -> str | None:
    """What the text around it says that could excuse any formula."""
    own, sentence, paragraph, *leading = claim.said
    if claim.doubt:
        return claim.doubt
    if any(map(words.is_denying, (own, paragraph, *leading, claim.context.title))):
        return "the text may offer it as false"
    if words.is_qualified("$" + words.first_sentence(claim.written.after)):
        return "the words after it may change its meaning"
    return None


def of_arithmetic(claim: Claim) -> str | None:
    left, right = claim.sides
    if _is_in_other_units(claim):
        return "its sides may be in different units"
    if re.search(r"\d[·⋅]\d", f"{left} {right}"):
        return "a raised point in it may be a decimal point"
    start = re.match(r"[\d.]+(?=\s*[-+*/\\])", right)
    if start and claim.reread(sides=(left, start[0])) == replace(claim.link, right=claim.link.left):
        return "its right side may carry on from the result of its left"
    if is_figure(left) and is_figure(right):
        return "it sets one figure to another, perhaps in other units"
    if claim.uses_definitions:
        return "it rests on a definition whose figures may be rounded"
    is_given = claim.both.free_symbols or claim.both.has(Quantity)
    if is_given and (claim.has_premise or words.is_supposing(claim.written.before)):
        return "the text takes it as given"
    if is_given and claim.defines and claim.context.is_exercise:
        return "it may be a figure of another case"
    return of_the_words(claim)


def of_the_formula(claim: Claim, basis: Basis) -> str | None:
    """Why its failure on this basis proves nothing against the author."""
    link, both, context = claim.link, claim.both, claim.context
    sides = (link.left, link.right)
    quantities = both.atoms(Quantity)
    if found := of_the_words(claim):
        return found
    if claim.has_premise:
        return "it may rest on a premise beside it"
    own, sentence, _, *leading = claim.said
    lead = words.last_sentence(leading[0]) if leading[0].rstrip().endswith((":", ",")) else ""
    if any(words.is_conditional(t) and not words.assumptions_in(t) for t in (own, sentence, lead)):
        return "the text makes a condition in words"
    unexplained = both.free_symbols - _explained(claim, basis)
    lone = unexplained - (link.left.free_symbols & link.right.free_symbols)
    if names := sorted(map(str, unexplained if claim.is_first else lone)):
        return f"the text does not settle what {names[0]} is"
    if not quantities and not both.free_symbols & _INTEREST and claim.is_first:
        return "it may be an equation to solve"
    if any(not _is_age(age_of(one)) for q in quantities for s in q.statuses for one in lives(s)):
        return "a subscript in it may be no age"
    if re.search(r"[)\]]\s*\^\s*\{\s*(\\left)?\(\s*(m|\d+)\s*(\\right)?\)", " ".join(claim.sides)):
        return "a mark in brackets over a rate may be a frequency, and no power"
    if any(time.has(sp.log) for q in quantities for time in q.times):
        return "the text does not settle where a time in it is positive"
    if both.has(Lifetime, OfLifetimes) and both.has(commutation_R, commutation_S, commutation_N):
        return "a letter in it may be a random variable, and no commutation column"
    if context.has_dependence and len(_ages(both)) > 1:
        return "the lives may not be independent"
    if context.own & set(map(type, quantities)):
        return "the text gives one of its symbols a meaning of its own"
    if both.has(alone) and context.has_assumed and not claim.stated:
        return "it may rest on what the text assumes of the decrements"
    is_closed_form = _has_numeric_law(basis) and not all(side.has(Quantity) for side in sides)
    if figures_in(claim.sides[0]) != figures_in(claim.sides[1]) and not is_closed_form:
        return "it rests on figures that the text does not settle"
    if sum(_is_random(side) for side in sides) == 1:
        return "only one side of it is random"
    having = [side for side in sides if side.has(Quantity)]
    if len(having) == 1 and basis.mortality.is_unspecified:
        other = link.right if having[0] == link.left else link.left
        if len(quantities) == 1 or other.free_symbols - _INTEREST:
            return "it rests on a mortality that the text does not settle"
    if len(having) == 2 and all(_is_single(side) for side in sides) and link.relation == "=":
        return "it may say how two values compare in one case"
    if not quantities and all(side.as_coeff_Mul()[1].is_Atom for side in sides):
        return "it may say how two rates compare in one case"
    if len(having) == 2 and bool(_ages(link.left)) != bool(_ages(link.right)):
        return "the text does not settle the age"
    return None


def of_a_measurement(claim: Claim, basis: Basis) -> str | None:
    """Why the error of an approximation would be that of something else."""
    if names := sorted(map(str, claim.both.free_symbols - _explained(claim, basis))):
        return f"the text does not settle what {names[0]} is"
    if figures_in(claim.sides[0]) != figures_in(claim.sides[1]):
        return "it rests on figures that the text does not settle"
    return None


def has_several_lives(claim: Claim) -> bool:
    statuses = [status for quantity in claim.both.atoms(Quantity) for status in quantity.statuses]
    return any(len(lives(status)) > 1 for status in statuses) or "y" in _ages(claim.both)


def needs_a_repair(claim: Claim, basis: Basis) -> bool:
    """Whether it is plainly meant as an identity only if one small slip explains it."""
    link, context = claim.link, claim.context
    if link.relation != "=":
        return False
    known = _INTEREST | basis.symbols
    if not all(side.has(Quantity) for side in claim.both):
        known |= set(sp.symbols("x y"))  # under a law the age may drop out
    is_lopsided = link.left.free_symbols - known != link.right.free_symbols - known
    is_standard = claim.both.free_symbols <= _explained(claim, basis)
    is_standard &= bool(_ages(claim.both)) or not claim.both.has(Quantity)
    return (
        is_lopsided
        or claim.uses_definitions
        or not is_standard
        or context.is_exercise
        or context.has_assumed
    )


def _is_in_other_units(claim: Claim) -> bool:
    """Whether one side is the other in per cent, in thousands or in millions."""
    left, right = claim.both
    if not (left.is_Rational and right.is_Rational and left * right):
        return False
    ratio = max(left / right, right / left)
    scales = [1000, 10**6, *[100] * ("%" in claim.whole + claim.written.after[:3])]
    return any(abs(ratio - scale) * 20 < scale for scale in scales)


def _explained(claim: Claim, basis: Basis) -> set[sp.Symbol]:
    """The letters of the basis, and those whose place shows them to be ages, times or counts."""
    both = claim.both
    parts = [q for q in both.atoms(Quantity) if not isinstance(q, OfLifetimes)]
    parts += [limit for total in both.atoms(sp.Sum, sp.Integral) for limit in total.limits]
    parts += [p.exp for p in both.atoms(sp.Pow) if p.base in (v, 1 + i) or p.base.has(Quantity)]
    parts += [status for q in both.atoms(Quantity) for status in q.statuses]
    parts += [part for q in both.atoms(OfLifetimes) for part in q.atoms(sp.Rel, sp.Min)]
    placed = {s for s in sp.Tuple(*parts).free_symbols if s.name[0] in "xyztsrunmkhj"}
    return placed | _INTEREST | basis.symbols | claim.context.settings.basis.domain.symbols


def _is_age(age: sp.Expr) -> bool:
    return (
        bool(age.as_coeff_Add()[0] >= 10)
        or not age.free_symbols
        or any(s.name[0] in "xyz" for s in age.free_symbols)
    )


def _ages(expression: sp.Basic) -> set[str]:
    return {symbol.name for symbol in expression.atoms(sp.Symbol) if symbol.name in tuple("xyz")}


def figures_in(latex: str) -> set[str]:
    """The numbers that belong to an example: no identity has a 0.03 or a 1000 of its own."""
    numbers = re.findall(r"\d*\.\d+|\d+", re.sub(r"frac(\d)(\d)", "", _SCRIPT.sub("", latex)))
    return {number for number in numbers if not _ORDINARY_NUMBER.fullmatch(number)}


def _has_numeric_law(basis: Basis) -> bool:
    return isinstance(basis.mortality, Law) and not basis.mortality.free_symbols


def _is_random(side: sp.Expr) -> bool:
    return side.xreplace(dict.fromkeys(side.atoms(OfLifetimes), sp.Dummy())).has(Lifetime)


def _is_single(side: sp.Expr) -> bool:
    factor = side.as_coeff_Mul()[1]
    return isinstance(factor, Quantity) and not isinstance(factor, OfLifetimes)
