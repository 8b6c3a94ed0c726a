"""The worked solution of a question that gives values in place of a mortality."""

from collections.abc import Sequence
from dataclasses import replace

import sympy as sp

from ...algebra.functions import replace_free
from ...model.basis import Basis
from ...model.interest import INTEREST_SYMBOLS, delta, i
from ...model.quantities import Quantity
from ...proving.givens.solving import Answer, Solution, solutions
from ...proving.steps import Rewrite, Words
from ...proving.witnesses import Given
from ..derivation import Derivation, SpecialCase
from ..strategy.planning import to_closed_form
from ..strategy.textbook import size, textbook_forms
from .chains import show


def from_givens(start: sp.Expr, givens: Sequence[sp.Eq], basis: Basis, full: bool) -> Derivation:
    """Where the givens have several solutions, those after the first are special cases."""
    basis = basis.for_lives_in(sp.Tuple(start, *givens))
    # A letter that stands for a known value, as A does in insurance(x) = A, stays in the answer.
    known = {side for one in givens for side in one.args if side.is_Symbol and one.has(Quantity)}
    found = solutions(givens, basis, start, known - start.free_symbols)
    first, *others = (_worked(start, solution, basis, givens, full) for solution in found)
    for solution, other in zip(found[1:], others, strict=True):
        symbol, value, _ = next(s for s in solution.solved if s not in found[0].solved)
        first.special_cases += (SpecialCase(sp.Eq(symbol, value, evaluate=False), other),)
    return first


def _worked(
    start: sp.Expr, solution: Solution, basis: Basis, givens: Sequence[sp.Eq], full: bool
) -> Derivation:
    general = (
        solution.general
        if not basis.mortality.free_symbols
        else basis.changed(interest=solution.general.rate)
    )
    derivation = Derivation(start, general)
    derivation.givens, derivation.notes = tuple(givens), solution.notes
    solved = {
        sp.Eq(symbol, value, evaluate=False): source for symbol, value, source in solution.solved
    }
    rates = [sp.Eq(s, solution.basis.resolve(s), evaluate=False) for s in INTEREST_SYMBOLS.values()]
    rates = [rate for rate in rates if general.resolve(rate.lhs) != rate.rhs]
    facts = (*solution.left, *solved, *rates)
    derivation.context = replace(
        derivation.context, stated=derivation.domain | solution.domain, givens=facts
    )
    for equation, source in solved.items():
        if equation.lhs not in general.symbols:
            derivation = _putting_in(
                derivation, [equation], Words("solving {} for {}", source, equation.lhs)
            )
    answer = solution.answer(derivation.result)
    if answer.givens or answer.formula != derivation.result:
        answer = replace(answer, formula=_readable(answer))
        if answer.in_side(0) != derivation.result:
            derivation = show(derivation, "=", answer.in_side(0), full)
        derivation = _with_values(
            derivation, answer.formula, answer.givens, _listing(list(answer.givens.values()))
        )
    elif derivation.result.has(Quantity) and general.mortality.parameters | dict.fromkeys(
        general.mortality.free_symbols
    ):
        closed = to_closed_form(derivation)
        derivation = closed if closed.closed_form else derivation
    for equation, source in solved.items():
        if equation.lhs in general.symbols:
            reason = Words("{}, from {}", equation, source)
            derivation = _putting_in(derivation, rates if equation.lhs == i else [equation], reason)
    used = [rate for rate in rates if derivation.result.has(rate.lhs)]
    derivation = (
        _putting_in(derivation, used, _listing(used))
        if not derivation.result.has(Quantity)
        else derivation
    )
    derivation.basis = solution.basis
    return derivation


def _readable(answer: Answer) -> sp.Expr:
    formula = answer.formula.xreplace({sp.log(1 + i): delta})
    return min(*textbook_forms(formula, with_names=False), sp.expand(formula), key=size)


def _listing(equations: list[sp.Eq]) -> Words:
    return Words("putting in " + ", ".join(["{}"] * len(equations)), *equations)


def _putting_in(derivation: Derivation, equations: list[sp.Eq], reason: Words) -> Derivation:
    labels = {sp.Dummy(): one for one in equations if one.lhs in derivation.result.free_symbols}
    formula = replace_free(derivation.result, {one.lhs: label for label, one in labels.items()})
    return _with_values(derivation, formula, labels, reason)


def _with_values(
    derivation: Derivation, formula: sp.Expr, labels: dict, reason: Words
) -> Derivation:
    if not labels:
        return derivation
    result = replace_free(formula, {label: one.rhs for label, one in labels.items()})
    lemma = Given(
        derivation.result, result, sp.Lambda(tuple(labels), formula), sp.Tuple(*labels.values())
    )
    return derivation.with_step("given", Rewrite(result, reason, lemmas=(lemma,)))
