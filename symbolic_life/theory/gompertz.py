"""What holds under a force of mortality that grows as one exponential."""

from collections.abc import Sequence
from typing import Any

import sympy as sp

from .. import rules
from ..calculus.derivation import Derivation
from ..errors import InputError
from ..model.basis import Basis
from ..model.laws import Gompertz
from ..model.life_table import LifeTable
from ..model.quantities import order
from ..model.symbols import exact

__all__ = ["fit_gompertz", "order_of_deaths"]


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

    It is the product, over each death but the last, of that life's share in the force of all
    who are then alive.
    """
    derivation = Derivation(order(*statuses), basis).by(rules.definition)
    for rule in (rules.definition, rules.apply_law):
        rewrite = rule.apply(derivation.last, derivation.context)
        derivation = derivation if rewrite is None else derivation.with_step(rule.name, rewrite)
    while derivation.last.has(sp.Integral):
        derivation = derivation.by(rules.integrate)
    return derivation
