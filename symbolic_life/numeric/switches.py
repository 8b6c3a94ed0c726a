"""The points at which an integrand changes its case.

Between two of them it is analytic, with each case decided at one real point. So the search goes
through every node, and refuses a switch that it cannot place.
"""

from collections.abc import Iterator
from functools import lru_cache
from itertools import combinations
from typing import Any

import sympy as sp

from ..algebra.functions import (
    TOTALS,
    Attained,
    Living,
    OfAge,
    depends,
    free_parts,
    linear_in,
    peel,
    replace_free,
)
from ..errors import PrecisionError

_MOST_TERMS = 300

Line = tuple[sp.Expr, sp.Expr, bool]
"""(slope, intercept, every): the case changes where the line is 0, or at `every` whole value."""


@lru_cache(maxsize=1024)
def switches(body: sp.Expr, variable: sp.Symbol) -> tuple[tuple[Line, ...], tuple[sp.Expr, ...]]:
    """The lines; and the curves, innermost first, at whose zeros a case changes."""
    lines, curves = [], []
    for switch, every in set(_found(body, variable)):
        # What changes only by the steps of a floor changes at that floor's own switches.
        steps = {step: sp.Dummy() for step in switch.atoms(sp.floor, sp.ceiling)}
        if not depends(switch.xreplace(steps), variable):
            continue
        if (line := linear_in(switch, variable)) is not None:
            lines.append((*line, every))
        elif every or any(depends(p, variable) for p in switch.atoms(OfAge, sp.Lambda, *TOTALS)):
            raise not_found()
        else:
            curves.append(switch)
    curves.sort(key=lambda curve: (curve.count(sp.Basic), str(curve)))
    return tuple(sorted(set(lines), key=str)), tuple(curves)


def not_found() -> PrecisionError:
    return PrecisionError("an integrand changes its case at points that were not found")


def _found(part: Any, variable: sp.Symbol) -> Iterator[tuple[sp.Expr, bool]]:
    # A root is sought at real points only, and so follows no case into the complex plane.
    if not depends(part, variable) or isinstance(part, sp.Lambda):
        return
    if isinstance(part, TOTALS):
        yield from _of_total(part, variable)
        return
    if isinstance(part, OfAge | sp.floor | sp.ceiling):
        yield part.age if isinstance(part, OfAge) else part.args[0], True
    elif isinstance(part, Living | Attained | sp.Abs | sp.sign):
        yield part.args[1 if len(part.args) > 1 else 0], False
    elif isinstance(part, sp.Min | sp.Max | sp.Rel):
        yield from ((a - b, False) for a, b in combinations(part.args, 2))
    for argument in part.args:
        yield from _found(argument, variable)


def _of_total(total: sp.Expr, variable: sp.Symbol) -> Iterator[tuple[sp.Expr, bool]]:
    body, index, lower, upper = peel(total)
    moving = [end for end in (lower, upper) if depends(end, variable)]
    for end in moving:
        yield from _found(end, variable)
    own = sp.Dummy(index.name)
    body = replace_free(body, {index: own})
    if isinstance(total, sp.Integral):
        lines, curves = switches(body, own) if moving else ((), ())
        yield from ((a * end + b, every) for a, b, every in lines for end in moving)
        yield from ((replace_free(c, {own: end}), False) for c in curves for end in moving)
    elif moving:
        yield from [(upper - lower, True)] if upper is not sp.oo else []
        # Where the first index moves, so does every other.
        body = replace_free(body, {own: lower + own}) if depends(lower, variable) else body
    first = sp.S.Zero if depends(lower, variable) else lower
    for switch, every in _found(body, variable):
        count = upper - lower + 1
        if not depends(switch, own):
            yield switch, every
        elif not depends(switch, variable):
            continue
        elif isinstance(total, sp.Integral):
            raise not_found()
        elif every and (line := linear_in(switch, own)) and line[0].is_Integer:
            yield replace_free(switch, {own: first}), every
        elif count.is_Rational and count <= _MOST_TERMS:
            yield from ((replace_free(switch, {own: first + k}), every) for k in range(int(count)))
        else:
            raise not_found()


@lru_cache(maxsize=1024)
def poles(body: sp.Expr, variable: sp.Symbol) -> tuple[Line, ...]:
    """Lines at whose zeros the body may be infinite. Missing one loses a value, and no more."""
    bases = [p.base for p in free_parts(body, sp.Pow) if not p.exp.is_positive]
    bases += [call.args[0] for call in free_parts(body, sp.log)]
    lines = filter(None, (linear_in(base, variable) for base in bases))
    return tuple(sorted({(*line, False) for line in lines}, key=str))
