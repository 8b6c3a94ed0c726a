"""The order in which rules are tried, from a quantity to its closed form under a law."""

from copy import copy
from dataclasses import dataclass, replace
from typing import Any

import sympy as sp

from ...algebra.domain import Domain
from ...algebra.functions import Attained, Living, peel
from ...algebra.rational import factored
from ...algebra.shapes import is_natural, shape_of, summands
from ...model.basis import Basis
from ...model.mortality.base import Mortality
from ...model.mortality.law import Law
from ...model.quantities import OfLifetimes, Quantity, equivalent_age, force, survival, survivors
from ...model.statuses import life, lives
from ...proving.steps import Context, Rewrite
from ..derivation import Derivation
from ..rules.definitions import apply_law, define
from ..rules.integrals import integrate
from ..rules.pieces import by_cases, take_limit
from ..rules.rearranging import cancelled, differentiate, transform
from ..rules.sums import geometric_sum
from .budget import attempt
from .interest import as_powers_of_v, discounting
from .limiting_age import name_remaining_time, until_the_end
from .lives import equal_forces, inclusion_exclusion, uniform_seniority
from .parts import integrate_by_parts, sum_by_parts
from .standard_forms import name_constants, separate, substitute_standard
from .textbook import as_in_a_textbook, elementary_functions

_DEEPEST_DEFINITION = 4
_DEEPEST_NESTING = 3
_PRIMITIVE = (survival, force, survivors, equivalent_age)


def mortalities_of(expression: sp.Basic, basis: Basis) -> set[Mortality]:
    statuses = (status for quantity in expression.atoms(Quantity) for status in quantity.statuses)
    singles = (one for status in statuses for one in lives(status))
    own = (one.mortality if isinstance(one, life) else basis.mortality for one in singles)
    return {part for mortality in own for part in mortality.parts}


def has_plain_survival(mortality: Mortality) -> bool:
    """Whether survival needs no sum, no integral, and no root of a transcendental equation."""
    alive = mortality.survival(sp.Dummy(), sp.Dummy())
    equations = mortality.limiting_age.atoms(sp.Lambda)
    return not alive.has(sp.Sum, sp.Integral) and all(
        equation.expr.is_polynomial(*equation.variables) for equation in equations
    )


@dataclass(frozen=True)
class Definitions:
    """Define the quantities made of others if there are any, and otherwise the sums and integrals.

    In this order, all sums come out at once and with one index, so equal ones are seen to be so.
    """

    only_compound: bool = False
    kinds: tuple[type[Quantity], ...] = (Quantity,)
    name = "definition"

    def apply(self, expression: Any, context: Context) -> Rewrite | None:
        def is_compound(quantity: Quantity) -> bool:
            meaning = define((type(quantity),)).apply(quantity, context)
            if meaning is not None and isinstance(quantity, OfLifetimes):
                return not meaning.expression.has(sp.Sum, sp.Integral)
            return meaning is not None and not isinstance(
                meaning.expression.as_independent(sp.Sum, sp.Integral, as_Add=False)[1],
                sp.Sum | sp.Integral,
            )

        found = [q for q in expression.atoms(*self.kinds) if not isinstance(q, _PRIMITIVE)]
        kinds = {type(q) for q in found if not self.only_compound or is_compound(q)}
        rewrite = define(tuple(kinds)).apply(expression, context) if kinds else None
        return rewrite and replace(rewrite, expression=as_powers_of_v(rewrite.expression))


def in_basic_quantities(derivation: Derivation) -> Derivation:
    """Down to annuities, insurances and the like, on single and joint lives."""
    for _ in range(_DEEPEST_DEFINITION):
        longer = attempt(derivation, inclusion_exclusion, Definitions(only_compound=True))
        if longer is derivation:
            break
        derivation = longer
    return derivation


def defined(derivation: Derivation) -> Derivation:
    """Down to sums and integrals of survival and force."""
    derivation = attempt(in_basic_quantities(derivation), Definitions())
    return attempt(derivation, inclusion_exclusion, Definitions())


def _is_elementary(law: Law) -> bool:
    """Whether l is one polynomial times an exponential, so that deaths are no harder."""
    x, t = sp.Dummy("x"), sp.Dummy("t")
    domain = Domain().given(*law.conditions, x > 0, t > 0)
    alive = law.survival(x, t).replace(
        lambda e: isinstance(e, Attained | Living), lambda e: e.args[0]
    )
    shapes = [shape_of(term, t, domain) for term in summands(alive, t)]
    is_mixture = len({shape.rate for shape in shapes}) > 1
    return not is_mixture and all(
        s.bend == 0 and s.rest == 1 and is_natural(s.degree) for s in shapes
    )


def _if_shorter(expression: sp.Expr, domain: Domain) -> sp.Expr:
    special = expression.atoms(sp.hyper, sp.erfc, sp.uppergamma, sp.expint, Living, Quantity)
    shown = {sp.Dummy(): call for call in sorted(special, key=sp.default_sort_key)}
    hidden = expression.xreplace({call: name for name, call in shown.items()})
    if any(total.has(*shown) for total in hidden.atoms(sp.Sum, sp.Integral)):
        return expression
    shorter = cancelled(hidden, domain).xreplace(shown)
    return shorter if 5 * sp.count_ops(shorter) < 4 * sp.count_ops(expression) else expression


collect_if_shorter = transform(_if_shorter, "collecting terms", "cancel")


def _without_poles(expression: sp.Expr, domain: Domain) -> sp.Expr:
    """A sum of forces times the joint survival is a polynomial, where each l is one."""

    def polynomial(integral: sp.Integral) -> sp.Expr:
        body, t, *ends = peel(integral)
        ratio = sp.Mul(*(f for f in sp.Mul.make_args(body) if f.is_rational_function(t)))
        if ratio.is_polynomial(t) or not (whole := factored(ratio)).is_polynomial(t):
            return integral
        return sp.Integral(body / ratio * whole, (t, *ends))

    return expression.replace(lambda part: isinstance(part, sp.Integral), polynomial)


cancel_poles = transform(_without_poles, "multiplying the forces by survival", "cancel")


def with_law(derivation: Derivation) -> Derivation:
    """The sums and integrals with the law's own survival in them."""
    derivation = defined(attempt(derivation, take_limit))
    laws = [m for m in mortalities_of(derivation.start, derivation.basis) if isinstance(m, Law)]
    if any(law.limiting_age is not sp.oo for law in laws):
        derivation = attempt(derivation, sum_by_parts)
    elif not all(map(_is_elementary, laws)):
        derivation = attempt(derivation, integrate_by_parts, sum_by_parts)
    derivation = attempt(derivation, equal_forces, uniform_seniority(derivation.start), apply_law)
    if derivation.last.has(sp.Derivative):
        derivation = attempt(derivation, differentiate)
    return attempt(derivation, discounting)


def as_far_as_survival(derivation: Derivation) -> Derivation:
    """For a law whose survival needs a sum, an integral or a root: nesting simplifies nothing.

    The definitions hold for all mortality, and are checked so: it is much the quicker.
    """
    any_law = Basis(None, derivation.basis.rate, assume=derivation.basis.assumptions)
    general = defined(Derivation(derivation.start, any_law))
    if not general.last.has(sp.Sum, sp.Integral):
        return with_law(derivation)
    specific = copy(derivation)
    specific.steps = general.steps
    return specific


def to_closed_form(derivation: Derivation) -> Derivation:
    return attempt(
        worked_out(derivation), elementary_functions, collect_if_shorter, as_in_a_textbook
    )


def worked_out(derivation: Derivation) -> Derivation:
    """With its sums and integrals closed where they can be, and nothing yet tidied."""
    derivation = attempt(with_law(derivation), by_cases, until_the_end, cancel_poles)
    derivation = attempt(derivation, name_remaining_time(derivation.start), geometric_sum)
    for _ in range(_DEEPEST_NESTING):
        before = derivation
        derivation = attempt(derivation, separate, name_constants, substitute_standard, integrate)
        if derivation is before or not derivation.last.has(sp.Integral):
            break
    return derivation
