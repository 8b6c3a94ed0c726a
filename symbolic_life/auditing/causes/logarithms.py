"""Negative logarithms whose bar the printer or the transcriber has lost."""

from ...reading.papers.figures import BAR_LOST, PrintedFigure
from .cases import NEAR, Case, columns
from .slips import offer_repair

_FEWEST_PLACES = 2


def find_lost_bars(cases: list[Case]) -> None:
    """Where most of a column has lost it, the rest is searched for other causes with the bar."""
    for column in columns(cases):
        barred = {case: found for case in column if (found := _with_its_bar(case))}
        fitting = [c for c, f in barred.items() if abs(f.value - c.value) <= NEAR * f.unit]
        is_shared = len(fitting) > 2 and 2 * len(fitting) > len(barred)
        for case in barred if is_shared else fitting:
            case.printed = barred[case]
        for case in fitting:
            case.explain("lost-bar", "the bar of a negative logarithm is lost", shared=is_shared)
            offer_repair(case)


def _with_its_bar(case: Case) -> PrintedFigure | None:
    printed = case.printed
    if type(printed) is not PrintedFigure or printed.places < _FEWEST_PLACES:
        return None
    is_possible = case.is_open and case.value < 0 and printed.value >= 1
    return printed.as_logarithm(BAR_LOST) if is_possible else None
