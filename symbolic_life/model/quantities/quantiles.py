"""The time at which survival has fallen to a given level."""

import sympy as sp

from ...algebra.domain import Domain
from ...algebra.functions import Attained, Living, Provided, depends
from ...algebra.limits import NoLimit, limit
from ...algebra.roots import FirstZero
from ...algebra.solving import isolate
from ...algebra.tidy import simplest, tidy
from ..mortality.law import Law
from ..statuses import life
from .chances import survival
from .quantity import Setting


def time_to_level(status: sp.Basic, level: sp.Expr, setting: Setting) -> sp.Expr:
    """The least t with tp_x <= level, in closed form where the law can be inverted."""
    if isinstance(status, life) and isinstance(status.mortality, Law):
        inverse = _inverse(status.mortality.general())
        if inverse is not None:
            values = {**status.mortality.parameters, _AGE: status.age, _LEVEL: level}
            if level.is_number and not status.mortality.free_symbols:
                # Inside exp, SymPy would work out 10^9·log 2 as the logarithm of 2^(10^9).
                values[sp.log(_LEVEL)] = Provided(sp.log(level))
            return inverse.xreplace(values)
    t = setting.variable()
    return FirstZero(survival(status, t) - level, t, 0, sp.oo)


_AGE, _TIME, _LEVEL = sp.Dummy("x"), sp.Dummy("t"), sp.Dummy("p")


@sp.cacheit
def _inverse(law: Law) -> sp.Expr | None:
    """Undo the survival function one operation at a time.

    Each operation is one to one where the life is alive, so the result is the only candidate;
    and survival runs from 1 down to 0, so that there is a solution.
    """
    end = law.remaining(_AGE)
    ages = Domain().given(*law.conditions, _AGE >= 0, *([] if end is sp.oo else [end > 0]))
    alive = ages.between(_TIME, sp.S.Zero, end)
    formula = law.survival(_AGE, _TIME).replace(
        lambda part: isinstance(part, Living | Attained), lambda part: part.args[0]
    )
    if formula.count(_TIME) != 1 or formula.has(sp.Integral):
        return None
    bases = [power.base for power in formula.atoms(sp.Pow) if depends(power.base, _TIME)]
    if not all(map(alive.nonnegative, bases)):
        return None
    try:
        if limit(formula, _TIME, end, ages, -1) != 0:
            return None
    except NoLimit:
        return None
    time = isolate(formula, _LEVEL, _TIME)
    if time is None or _divides_by_zero(time, ages):
        return None
    domain = ages.given(_LEVEL > 0, _LEVEL <= 1)
    return simplest(tidy(time, domain), domain)


def _divides_by_zero(time: sp.Expr, domain: Domain) -> bool:
    """Whether some allowed parameter would leave the closed form without a value."""
    divisors = [p.base for p in time.atoms(sp.Pow) if p.exp.is_negative and not p.has(_LEVEL)]
    return not all(map(domain.nonzero, divisors))
