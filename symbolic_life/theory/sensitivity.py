"""How values move with interest and with the parameters of a law."""

from typing import Any

import sympy as sp

from .. import rules
from ..algebra.domain import Domain
from ..algebra.functions import depends, split_constant
from ..algebra.normal import normal
from ..algebra.numbers import exact
from ..algebra.rational import factored
from ..algebra.tidy import simplest, tidy
from ..deriving.rules.parameters import ByParameter, letters_of
from ..errors import InputError
from ..model.basis import Basis
from ..model.conventions import natural_domain
from ..model.interest import delta
from ..model.mortality.law import Law
from ..model.quantities import annuity_continuous, force
from ..printing.plain import plain
from ..proving.steps import Context


def sensitivity(expression: Any, parameter: Any, basis: Basis | None = None) -> sp.Expr:
    """The derivative of an expression by i, v, d, delta or a parameter of the law.

    With η = μ + δ, ∂ā_x/∂θ = -∫ v^t tp_x (∫_0^t ∂η(x + s)/∂θ ds) dt, and likewise for sums.
    Insurances, premiums and reserves follow through their annuities; a reserve's premium moves
    too. The result is a formula in survival and the basis' letters, so `value` evaluates it on
    the same basis. On a life table, interest is the only parameter. A symbol that counts yearly
    payments is taken as a whole number.
    """
    basis, expression, parameter = basis or Basis(), exact(expression), exact(parameter)
    letters = letters_of(basis, expression)
    if parameter not in letters:
        names = ", ".join(sorted(letter.name for letter in letters))
        raise InputError(f"{plain(parameter)} is no parameter of this basis, which has {names}")
    context = Context(basis, natural_domain([expression], basis))
    by_annuities = rules.through_annuities.apply(expression, context)
    expression = by_annuities.expression if by_annuities else expression
    return ByParameter(parameter, basis).derivative(expression, context.domain)


def ageing_relation(law: Law, age: Any = "x") -> sp.Eq:
    """Σ w_θ ∂ā_x/∂θ = η(x) ā_x - 1, where Σ w_θ ∂μ/∂θ = dμ/dx and η = μ + δ.

    Such constant weights exist if growing older is the same as a change of the parameters. That
    is so for Quiquet's laws, whose force is a sum of polynomials times exponentials, as long as
    each coefficient has its own letter. For Makeham's, B log c ∂ā/∂B = η ā - 1.
    """
    age = exact(age)
    moved = _weighted_derivatives(law, age, scaling=False)
    return sp.Eq(moved, _slope_in_age(age), evaluate=False)


def scaling_relation(law: Law, age: Any = "x") -> sp.Eq:
    """δ ∂ā_x/∂δ + Σ w_θ ∂ā_x/∂θ = x (η(x) ā_x - 1) - ā_x, where Σ w_θ ∂μ/∂θ = d(x μ)/dx.

    It says that the annuity follows a change in the unit of time. For Makeham's law it gives
    ∂ā/∂c from the other derivatives.
    """
    age = exact(age)
    annuity = annuity_continuous(age)
    moved = delta * sp.Derivative(annuity, delta) + _weighted_derivatives(law, age, scaling=True)
    return sp.Eq(moved, age * _slope_in_age(age) - annuity, evaluate=False)


def _slope_in_age(age: sp.Expr) -> sp.Expr:
    return (force(age) + delta) * annuity_continuous(age) - 1


def _weighted_derivatives(law: Law, age: sp.Expr, scaling: bool) -> sp.Expr:
    if not isinstance(law, Law):
        raise InputError("a relation between parameters needs a law")
    general, x = law.general(), sp.Dummy("x")
    domain = Domain().given(*general.conditions, x > 0)
    if general.limiting_age is not sp.oo:
        domain = domain.given(x < general.limiting_age)
    mu = tidy(general.force(x), domain)
    weights = {letter: sp.Dummy() for letter in sorted(general.free_symbols, key=str)}
    wanted = (x * mu if scaling else mu).diff(x)
    gap = sp.Add(*(weight * mu.diff(letter) for letter, weight in weights.items())) - wanted
    solution = _vanishing_at_every(x, normal(gap, domain), list(weights.values()))
    if solution is None:
        change = "a change in the unit of time" if scaling else "growing older"
        raise InputError(
            f"under {plain(law)}, no change of the parameters amounts to {change}; "
            "give each constant of the law a letter"
        )
    terms = zip(weights, solution, strict=True)
    annuity = annuity_continuous(age)
    return sp.Add(*(simplest(w, domain) * sp.Derivative(annuity, letter) for letter, w in terms))


def _vanishing_at_every(
    x: sp.Symbol, gap: sp.Expr, unknowns: list[sp.Symbol]
) -> list[sp.Expr] | None:
    """Values of the unknowns at which each function of x in the numerator has the factor 0."""
    coefficients: dict[sp.Expr, sp.Expr] = {}
    for term in sp.Add.make_args(sp.expand(sp.numer(factored(gap)), log=False)):
        constant, shape = split_constant(term, x)
        coefficients[shape] = coefficients.get(shape, 0) + constant
    if not unknowns:
        return [] if gap == 0 else None
    solutions = list(sp.linsolve(list(coefficients.values()), unknowns))
    if not solutions or any(depends(value, x) for value in solutions[0]):
        return None
    return [value.xreplace(dict.fromkeys(unknowns, sp.S.Zero)) for value in solutions[0]]
