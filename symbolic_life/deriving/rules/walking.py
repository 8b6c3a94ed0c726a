"""Acting on the parts of an expression, each with the domain where it stands."""

from collections.abc import Callable
from typing import Any

import sympy as sp

from ...algebra.domain import Domain, requirements
from ...algebra.functions import peel
from ...algebra.rational import factored
from ...model.mortality.base import Mortality
from ...model.quantities import Quantity

Change = Callable[[Any, Domain], Any]


def rewrite_parts(expression: Any, domain: Domain, change: Change) -> Any:
    """Replace each outermost part for which `change` returns something."""
    if isinstance(expression, Mortality):
        return expression
    changed = change(expression, domain)
    if changed is not None:
        return changed
    if expression.is_Atom:
        return expression
    if isinstance(expression, sp.Sum | sp.Integral | sp.Product):
        body, variable, lower, upper = peel(expression)
        limits = (rewrite_parts(end, domain, change) for end in (lower, upper))
        body = rewrite_parts(body, domain.inside(expression), change)
        return expression.func(body, (variable, *limits))
    arguments = [rewrite_parts(argument, domain, change) for argument in expression.args]
    if arguments == list(expression.args):
        return expression
    if isinstance(expression, sp.Rel):
        return expression.func(*arguments, evaluate=False)
    return expression.func(*arguments)


def on_sides(expression: Any, change: Callable[[sp.Expr], sp.Expr]) -> Any:
    """Apply a change to an expression, or to each side of an equation."""
    if isinstance(expression, sp.Eq):
        return sp.Eq(change(expression.lhs), change(expression.rhs), evaluate=False)
    return change(expression)


def new_conditions(before: Any, after: Any, domain: Domain) -> tuple[sp.Rel, ...]:
    """What the divisions and logarithms of the new line need, and the old line did not."""
    old = requirements(before)
    known = domain.given(*old)
    needs: list[sp.Rel] = []
    for need in requirements(after):
        if not known.implies(need):
            needs += [part for part in _by_factors(need) if not known.implies(part)]
    if needs:  # the old line may have had the same divisor in another form
        already = {part for need in old for part in _by_factors(need)}
        needs = [need for need in needs if need not in already]
    return tuple(dict.fromkeys(need for need in needs if not _is_about_living(need)))


def _by_factors(need: sp.Rel) -> list[sp.Rel]:
    if need.rel_op != "!=":
        return [need]
    factors = sp.Mul.make_args(factored(need.lhs - need.rhs))
    return [_nonzero(factor.as_base_exp()[0]) for factor in factors if factor.free_symbols]


def _nonzero(expression: sp.Expr) -> sp.Rel:
    if isinstance(expression, sp.log):
        return _nonzero(sp.numer(factored(expression.args[0] - 1)))
    constant, rest = expression.primitive()[1].as_coeff_Add()
    if rest.could_extract_minus_sign():
        constant, rest = -constant, -rest
    return sp.Ne(rest, -constant, evaluate=False)


def _is_about_living(need: sp.Rel) -> bool:
    """That a life is alive, or its annuity-due not 0, is understood of every quantity."""
    return isinstance(need.lhs, Quantity) and need.lhs.is_divisor and need.rhs == 0
