"""The exact value of an expression whose ball holds a number that balls cannot rule out."""

from collections.abc import Mapping
from functools import lru_cache

import sympy as sp

from ..algebra.functions import replace_free
from ..errors import SymbolicLifeError
from ..model.basis import Basis, mortalities
from ..model.mortality.life_table import LifeTable
from ..model.quantities import Quantity
from ..model.statuses import age_of, aged, each_life, lives
from .plan import is_unwieldy

_AGE, *_ = _AGES = [sp.Symbol(f"age of group {k}") for k in range(4)]
_NEAR = sp.Integer(12)


def is_exactly(
    expression: sp.Expr, basis: Basis, at: Mapping[sp.Symbol, sp.Expr], candidate: sp.Rational
) -> bool:
    """Whether the prover shows this, of an expression that is known to have a value.

    The most general basis is tried first, for letters are simpler than a basis' numbers.
    """
    letters = basis.symbols
    others = {symbol: value for symbol, value in at.items() if symbol not in letters}
    # A statement that holds with a letter in its place holds at that number too.
    others = {symbol: value for symbol, value in others.items() if not is_unwieldy(value)}
    basis, gap = basis.at(at), replace_free(expression, others) - candidate
    mortality = basis.mortality
    own = {symbol: value for symbol, value in at.items() if symbol in letters - set(basis.values)}
    gap = replace_free(gap, own)
    wider = [mortality.general()] if mortality.parameters else []
    wider += [mortality] if isinstance(mortality, LifeTable) else []
    bases = [Basis(general, rate) for general in wider for rate in (None, basis.rate)]
    forms = [gap] if mortalities(gap) else [_at_any_ages(gap, _NEAR), _at_any_ages(gap), gap]
    statements = [(form, under) for form in forms for under in bases]
    return any(_vanishes(*statement) for statement in dict.fromkeys([*statements, (gap, basis)]))


def _at_any_ages(expression: sp.Expr, near: sp.Expr = sp.oo) -> sp.Expr:
    """The expression with a letter for its lowest age, so that one proof serves a column.

    An age that is not `near` the one below gets its own letter, or the prover would write out
    every year between them.
    """
    statuses = (status for quantity in expression.atoms(Quantity) for status in quantity.statuses)
    ages = {age_of(one) for status in statuses for one in lives(status)}
    numbers = sorted(age for age in ages if age.is_Rational)
    letters = iter(_AGES)
    shifts: dict[sp.Expr, sp.Expr] = {}
    for below, age in zip([None, *numbers], numbers, strict=False):
        letter = next(letters, None) if below is None or age - below > near else None
        shifts[age] = shifts[below] if letter is None else letter - age
    lowest = shifts[numbers[0]] if numbers else sp.S.Zero

    def moved(status: sp.Basic) -> sp.Basic:
        return each_life(status, lambda one: aged(one, shifts.get(age_of(one), lowest)))

    return expression.replace(
        lambda part: isinstance(part, Quantity), lambda quantity: quantity.map_statuses(moved)
    )


@lru_cache(maxsize=256)
def _vanishes(difference: sp.Expr, basis: Basis) -> bool:
    from ..proving.proof import proves  # most values never need it

    domain = basis.domain.given(basis.rate > -1, *(age >= 0 for age in _AGES))
    try:
        return proves(difference, "=", sp.S.Zero, basis, domain)
    except SymbolicLifeError:
        return False
