"""Whether known values are shown to fit no mortality at all.

Givens that are linear in l, with l falling and each sum between its bounds, make a linear program.
It leaves out what it cannot state, so a failure is certain and a success is not.
"""

from collections.abc import Callable

import sympy as sp
from sympy.solvers.simplex import InfeasibleLPError, lpmin

from ...algebra.convergence import converges
from ...algebra.domain import Domain
from ...algebra.functions import Survivors
from ...algebra.normal import as_ordinary, normal
from ...algebra.rational import cancelled
from ...algebra.sums_and_integrals import Primitive
from .elimination import unknowns

_MOST_AGES = 80


def is_impossible(differences: list[sp.Expr]) -> bool:
    """`differences` are normal forms that are said to be 0."""
    equations = [sp.numer(cancelled(difference)) for difference in differences]
    atoms = {atom for equation in equations for atom in unknowns(equation)}
    lives = sorted((a for a in atoms if isinstance(a, Survivors)), key=sp.default_sort_key)
    if len({(l.mortality, l.args[2:]) for l in lives}) != 1 or not all(
        l.age.is_Rational for l in lives
    ):
        return False

    def alive(age: sp.Expr) -> sp.Expr:
        return Survivors(lives[0].mortality, age, *lives[0].args[2:])

    end = sp.floor(max(l.age for l in lives)) + 1
    if end > _MOST_AGES:
        return False
    ages = sorted({*(l.age for l in lives), *map(sp.Integer, range(end + 1))})
    bounds = [alive(a) - alive(b) for a, b in zip(ages, ages[1:], strict=False)] + [alive(end)]
    for column in (atom for atom in atoms if isinstance(atom, Primitive)):
        bounds += _of_column(column, alive, end)
    names = {
        atom: sp.Dummy() for atom in sorted({*atoms, *map(alive, ages)}, key=sp.default_sort_key)
    }
    equations, bounds = (
        [e for e in (sp.expand(e.xreplace(names)) for e in some) if _is_linear(e, names)]
        for some in (equations, bounds)
    )
    if all(equation.as_coeff_Add()[0] == 0 for equation in equations):
        equations.append(names[alive(min(l.age for l in lives))] - 1)
    try:
        lpmin(names[alive(end)], [*(sp.Eq(e, 0) for e in equations), *(b >= 0 for b in bounds)])
    except InfeasibleLPError:
        return True
    return False


def _is_linear(expression: sp.Expr, names: dict[sp.Expr, sp.Dummy]) -> bool:
    parts = expression.as_coefficients_dict()
    return all(part == 1 or part in names.values() for part in parts) and set(parts) != {1}


def _of_column(
    column: Primitive, alive: Callable[[sp.Expr], sp.Expr], end: sp.Expr
) -> list[sp.Expr]:
    """What is not negative, since the rest of the sum lies between its first term and l times all
    its weights."""
    (is_sum, body, start), k = column.args, sp.Dummy("k")
    weight = as_ordinary(Primitive(is_sum, body, k).term / alive(k))
    later = Domain().given(k >= 0)
    if not (is_sum and start.is_Integer and 0 <= start <= end) or weight.has(Survivors):
        return []
    if weight.free_symbols - {k} or not later.nonnegative(weight):
        return []

    def at(age: int) -> sp.Expr:
        return normal(weight.xreplace({k: sp.Integer(age)}), later)

    rest = -column - sp.Add(*(at(age) * alive(sp.Integer(age)) for age in range(start, end)))
    weights = sp.Sum(weight, (k, end, sp.oo))
    most = [normal(weights, later) * alive(end) - rest] if converges(weights, later) else []
    return [rest - at(end) * alive(end), *most]
