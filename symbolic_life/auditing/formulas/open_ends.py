"""Sums that a text leaves open: they run to the limiting age ω, or end in dots."""

from collections.abc import Iterator
from itertools import combinations

import sympy as sp

from ...algebra.domain import Domain
from ...algebra.functions import Dots, Survivors, depends, fresh_symbol, peel, replace_free
from ...errors import EvaluationError
from ...model.basis import Basis
from ...model.quantities import Quantity
from ...reading.formulas.building import same_term

OMEGA = sp.Symbol("omega")
_MOST_NUMBERS = 6
Path = tuple[int, ...]


def to_the_end_of_life(side: sp.Expr) -> sp.Expr:
    """Each sum or integral up to ω taken to infinity, if l_ω = 0 makes all further terms vanish."""

    def extended(total: sp.Expr) -> sp.Expr:
        body, variable, lower, upper = peel(total)
        beyond = sp.Dummy("beyond")
        first_left_out = upper + int(isinstance(total, sp.Sum)) + beyond
        if depends(upper, OMEGA) and _vanishes(
            replace_free(body, {variable: first_left_out}), beyond
        ):
            return total.func(body, (variable, lower, sp.oo))
        return total

    return side.replace(lambda part: isinstance(part, sp.Sum | sp.Integral), extended)


def _vanishes(term: sp.Expr, beyond: sp.Symbol) -> bool:
    try:
        unfolded = Basis().unfold(term)
    except EvaluationError:
        return False
    past = Domain().given(beyond >= 0)
    nobody = {l: 0 for l in unfolded.atoms(Survivors) if past.nonnegative(sp.expand(l.age - OMEGA))}
    # In tp_x q_{x+t}, l_{x+t} cancels before it is set to 0.
    return bool(sp.expand_mul(unfolded).xreplace(nobody) == 0)


def continued(side: sp.Expr) -> tuple[sp.Expr, int] | None:
    """The side with its dots carried on for ever, and the fewest terms that show the pattern.

    The pattern must be the only one in which some whole numbers of a term rise by 1 to the next.
    """
    index = fresh_symbol(side.atoms(sp.Symbol), "jkrsuw")
    sums, fewest = {}, []
    for series in side.atoms(Dots):
        patterns = dict(_patterns(series.args, index))
        if len(patterns) != 1:
            return None
        ((term, fitted),) = patterns.items()
        from_first = replace_free(term, {index: index - fitted + 1})
        sums[series] = sp.Add(*series.args[:-fitted], sp.Sum(from_first, (index, 0, sp.oo)))
        fewest.append(fitted)
    return side.xreplace(sums), min(fewest, default=0)


def _patterns(terms: tuple[sp.Expr, ...], index: sp.Symbol) -> Iterator[tuple[sp.Expr, int]]:
    """Each general term that is the last printed one at index 0, with how many terms it fits."""
    paths = list(_whole_numbers(terms[-1], ()))[:_MOST_NUMBERS]
    for chosen in (c for size in range(len(paths)) for c in combinations(paths, size + 1)):
        general = _risen(terms[-1], set(chosen), index, ())
        for fitted in (count for count in (len(terms), len(terms) - 1) if count > 1):
            earlier = (replace_free(general, {index: sp.Integer(-k)}) for k in range(1, fitted))
            if all(map(same_term, earlier, terms[-2::-1])):
                yield general, fitted
                break


def _whole_numbers(part: sp.Basic, path: Path) -> Iterator[Path]:
    if part.is_Integer and part > 0:
        yield path
    defaults = [None, *part.signature.values()] if isinstance(part, Quantity) else []
    for place, argument in enumerate(part.args):
        if place >= len(defaults) or defaults[place] is None or argument != defaults[place]:
            yield from _whole_numbers(argument, (*path, place))


def _risen(part: sp.Basic, chosen: set[Path], index: sp.Symbol, path: Path) -> sp.Basic:
    if path in chosen:
        return part + index
    if not any(other[: len(path)] == path for other in chosen):
        return part
    return part.func(*(_risen(a, chosen, index, (*path, k)) for k, a in enumerate(part.args)))
