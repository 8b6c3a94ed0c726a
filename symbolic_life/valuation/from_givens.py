"""Values that follow from known ones."""

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import sympy as sp

from ..algebra.normal import as_ordinary, normal
from ..algebra.sums_and_integrals import has_formal_parts
from ..errors import InputError
from ..model.basis import Basis
from ..printing.plain import plain
from ..reading.formulas.expressions import read_givens
from ..reading.formulas.scope import Scope
from .arguments import expression_of
from .results import ValueGrid, ValueRow

if TYPE_CHECKING:
    from ..proving.givens.solving import Solution


def _solved(
    expression: Any, basis: Basis, given: Any, names: tuple[str, ...]
) -> tuple[sp.Expr, list[sp.Eq], list["Solution"]]:
    from ..proving.givens.solving import solutions  # most values never need the prover

    asked, givens = (
        expression_of(expression, basis, names),
        read_givens(given, Scope().under(basis)),
    )
    basis = basis.for_lives_in(sp.Tuple(asked, *givens))
    return asked, givens, solutions(givens, basis, asked, set(map(sp.Symbol, names)))


def _answer(asked: sp.Expr, solution: "Solution", names: tuple[str, ...]) -> sp.Expr:
    answer = solution.value(asked)
    if answer.free_symbols - set(map(sp.Symbol, names)):  # an age may drop out, as a force may hold
        answer = _without_idle_symbols(answer, solution)
    if missing := sorted({symbol.name for symbol in answer.free_symbols} - set(names)):
        wanted = ", ".join("the rate of interest" if name == "i" else name for name in missing)
        raise InputError(f"the givens leave {plain(asked)} open: it also depends on {wanted}")
    return answer


def _without_idle_symbols(answer: sp.Expr, solution: "Solution") -> sp.Expr:
    domain = solution.domain.replaced(solution.basis.values)
    reduced = as_ordinary(normal(solution.basis.unfold(answer, solution.domain), domain))
    is_closed = reduced.free_symbols < answer.free_symbols and not has_formal_parts(reduced)
    return reduced if is_closed and solution.holds(answer, "=", reduced) else answer


def only_answer(
    expression: Any, basis: Basis, given: Any, names: tuple[str, ...]
) -> tuple[sp.Expr, Basis]:
    asked, _, found = _solved(expression, basis, given, names)
    answers = {_answer(asked, solution, names): solution.basis for solution in found}
    if len(answers) > 1:
        raise InputError(f"the givens have {len(answers)} solutions: value_grid gives them all")
    return answers.popitem()


def grid_from_givens(
    expression: Any,
    basis: Basis,
    given: Any,
    names: tuple[str, ...],
    grid_of: Callable[..., ValueGrid],
) -> ValueGrid:
    """Where there are several solutions, the symbol in which they differ is the first key."""
    asked, givens, found = _solved(expression, basis, given, names)
    grids = [grid_of(_answer(asked, solution, names), solution.basis) for solution in found]
    notes = [
        f"It is given that {' and '.join(map(plain, givens))}.",
        *found[0].notes,
        *grids[0].notes,
    ]
    whole = replace(grids[0], expression=asked, notes=tuple(notes))
    if all(grid.rows == whole.rows for grid in grids):
        return whole
    place = next(
        k
        for k, steps in enumerate(zip(*(s.solved for s in found), strict=False))
        if len(set(steps)) > 1
    )
    roots = [grid_of(solution.solved[place][1], solution.basis, exact=False) for solution in found]
    rows = [
        ValueRow((root.value, *row.at), row.value)
        for grid, own in zip(grids, roots, strict=True)
        for row, root in zip(grid.rows, own.rows, strict=True)
    ]
    notes.append(f"The givens have {len(found)} solutions.")
    keys = (found[0].solved[place][0].name, *whole.keys)
    return replace(whole, basis=basis, keys=keys, rows=rows, notes=tuple(notes))
