"""Why agreement at every point tried may still be too little for the verdict `numerical`."""

from itertools import pairwise

from ..algebra.work import TooMuchWork
from ..errors import CornerError, PrecisionError
from ..numeric import arithmetic as ar
from .evaluation import Evaluation, Outcome

STRICT = ("<", ">", "!=")

_VANISHING = 10**4


def margin(found: Evaluation) -> ar.Number:
    return abs(ar.ball(found.difference)).mid()


def are_apart(found: Evaluation) -> bool:
    return found.outcome in (Outcome.BELOW, Outcome.ABOVE)


def of_a_side(results: list[Evaluation], may_diverge: bool) -> str | None:
    """One side has a value at a point where the other may have a different one, or diverge."""
    kinds = (CornerError, PrecisionError, TooMuchWork) if may_diverge else (CornerError,)
    for found in results:
        is_half = (found.left is None) != (found.right is None) and isinstance(found.error, kinds)
        is_unbounded = may_diverge and found.outcome is Outcome.UNKNOWN and _one_is_infinite(found)
        if (is_half or is_unbounded) and (found.sample.has_ending_lives or not may_diverge):
            cause = found.error or "a sum or integral has no bound there"
            return f"at {found.place()} only one side could be evaluated: {cause}"
    return None


def _one_is_infinite(found: Evaluation) -> bool:
    sides = [side for side in (found.left, found.right) if side is not None]
    return len(sides) == 2 and sum(bool(ar.ball(side).is_finite()) for side in sides) == 1


def of_strictness(results: list[Evaluation], relation: str) -> str | None:
    outcomes = {found.outcome for found in results}
    if relation == "!=" and {Outcome.BELOW, Outcome.ABOVE} <= outcomes:
        return "either side can be the larger, so they may well meet in between"
    if relation in STRICT and Outcome.CLOSE in outcomes:
        close = next(found for found in results if found.outcome is Outcome.CLOSE)
        return f"at {close.place()} the two sides cannot be told apart"
    return None


def of_a_path(path: list[Evaluation], relation: str, goes_on: bool) -> str | None:
    """The margin of an inequality along a run of points. With `goes_on`, the run was cut short."""
    apart = [found for found in path if are_apart(found)]
    if relation == "=" or len(apart) < 2:
        return None
    margins, place = [margin(found) for found in apart], apart[-1].place()
    falls = [a - b for a, b in pairwise(margins)][-2:]
    is_dying = len(margins) > 2 and all(3 * b < a for a, b in pairwise(margins[-3:]))
    if relation in STRICT and (is_dying or margins[-1] * _VANISHING < margins[0]):
        return f"the margin falls toward 0, as at {place}, and no exact argument was found"
    is_steady = len(falls) == 2 and falls[0] > 0 and 2 * falls[1] > falls[0]
    if goes_on and is_steady and 100 * margins[-1] > margins[-2]:
        return f"the margin is still falling steadily at {place}, as far as could be evaluated"
    return None
