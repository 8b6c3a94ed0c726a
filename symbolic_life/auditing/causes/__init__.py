"""Why printed figures differ. A cause is found by search, and never changes a verdict."""

from ...reading.papers.paper import Item
from .bases import find_other_basis
from .cases import Case
from .constants import weigh_rounded_constants
from .intermediates import find_rounded_intermediate
from .logarithms import find_lost_bars
from .patterns import find_repeated_rows, find_scale, find_truncation, find_working_precision
from .slips import find_slips
from .values import Values


def explain_table(cases: list[Case], table: Item) -> list[str]:
    """Give the cells their causes, the widest first. Returns remarks on the whole table."""
    values = Values(table.basis, cases)
    find_lost_bars(cases)
    find_scale(cases)
    find_other_basis(cases, values)
    find_rounded_intermediate(cases, values, table.scope)
    find_other_basis(cases, values, by_column=True)
    find_repeated_rows(cases)
    remarks = weigh_rounded_constants(cases, values, table.rounded)
    find_truncation(cases)
    find_working_precision(cases)
    find_slips(cases)
    return remarks


def explain_figure(case: Case, figure: Item) -> list[str]:
    """A lone figure shows no pattern, so the simplest cause comes first."""
    values = Values(figure.basis, [case])
    find_lost_bars([case])
    find_slips([case])
    remarks = weigh_rounded_constants([case], values, figure.rounded)
    find_other_basis([case], values)
    find_rounded_intermediate([case], values, figure.scope)
    return remarks
