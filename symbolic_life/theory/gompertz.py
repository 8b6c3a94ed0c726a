"""What holds under a force of mortality that grows as one exponential."""

from collections.abc import Sequence
from typing import Any

import sympy as sp

from .. import rules
from ..algebra.domain import Domain
from ..algebra.functions import depends, fresh_symbol, peel, replace_free
from ..algebra.normal import normal
from ..algebra.numbers import exact
from ..deriving.derivation import Derivation
from ..errors import InputError
from ..model.basis import Basis
from ..model.mortality.laws import Gompertz
from ..model.mortality.life_table import LifeTable
from ..model.quantities import Quantity, density, dies_first, survival
from ..model.statuses import age_of


def fit_gompertz(table: LifeTable | Any, age: int = 0, step: Any = 25) -> Gompertz:
    """The law l = g^(c^x) through the survivors at `age`, `age + step` and `age + 2 step`.

    `table` is a life table, or those three numbers. The parameters are exact expressions. With
    time counted from `age`, as Simon counts it, his q is c and his G is g^(c^age).
    """
    if exact(step).is_nonpositive:
        raise InputError("the step between the three ages must be positive")
    if isinstance(table, LifeTable):
        table = [table.l(age + k * step) for k in range(3)]
    values = [exact(value) for value in table]
    if len(values) != 3 or any(value.is_nonpositive for value in values):
        raise InputError("the fit needs survivors above 0 at three equidistant ages")
    first, second, third = values
    if (first - second).is_nonpositive or (second**2 - first * third).is_nonpositive:
        raise InputError("no Gompertz law fits: mortality does not rise from one step to the next")
    early, late = sp.log(first / second), sp.log(second / third)
    growth = late / early
    c = growth ** (1 / exact(step))
    return Gompertz(g=sp.exp(-early / (growth - 1) / c ** exact(age)), c=c)


def order_of_deaths(statuses: Sequence[Any], basis: Basis) -> Derivation:
    """The probability that any number of Gompertz lives die in the order given.

    Conditioning on the first death leaves the others, all older by the same time, to die in
    their order. The derivation starts from that integral, with the result for one life fewer
    inside it. Each death comes out as falling on a life in proportion to its force.
    """
    first, *others = map(exact, statuses)
    if len(others) < 2:
        derivation = Derivation(dies_first(first, *others), basis).by(rules.definition)
    else:
        later = order_of_deaths(others, basis)
        t = fresh_symbol(later.start.free_symbols | first.free_symbols | basis.symbols)
        ages = [age_of(other) for other in others]
        if not all(age.is_Symbol for age in ages) or len(set(ages)) < len(ages):
            raise InputError("give each of the later lives a symbol of its own as its age")
        then = replace_free(later.result, {age: age + t for age in ages})
        body = density(first, t) * sp.Mul(*(survival(other, t) for other in others)) * then
        derivation = Derivation(sp.Integral(body, (t, 0, sp.oo)), basis).by(
            rules.transform(_cancel_inside, "the later order does not depend on the time")
        )
    return derivation.by(rules.apply_law).by(rules.integrate)


def _cancel_inside(integral: sp.Integral, domain: Domain) -> sp.Expr:
    body, *limits = peel(integral)
    later_order, rest = body.as_independent(Quantity, as_Add=False)
    if depends(normal(later_order, domain), limits[0]):
        raise InputError(
            "under this law the order of deaths changes with time; it has no product form"
        )
    return replace_free(later_order, {limits[0]: sp.S.Zero}) * sp.Integral(rest, tuple(limits))
