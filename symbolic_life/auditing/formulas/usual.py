"""What an author leaves unsaid, tried before a formula is called false."""

from collections.abc import Iterator
from itertools import product

import sympy as sp

from ...algebra.domain import Domain
from ...model.basis import Basis
from ...model.conventions import ages_in
from ...model.mortality.decrements import Decrements, DecrementTable
from ...model.mortality.law import Law
from ...model.quantities import OfLifetimes, Quantity, force
from ...model.statuses import age_of, lives
from ...printing.plain import plain

Reading = tuple[str, Basis, Domain]


def usual_readings(sides: sp.Tuple, basis: Basis, domain: Domain) -> Iterator[Reading]:
    """Narrower domains and other bases, each with the words that name it."""
    mortality, stated = basis.mortality, basis.assumptions
    if mortality.fractional and (within := _within_a_year(sides, basis, domain)):
        domain = domain.given(*within)
        yield f"within a year of age ({', '.join(map(plain, within))})", basis, domain
    is_unspecified = all(part.is_unspecified for part in mortality.parts)
    if isinstance(mortality, Decrements) and is_unspecified and mortality.fractional == "udd":
        yield AS_ONE_TABLE, as_one_table(basis), domain
    end = mortality.limiting_age
    is_yearly = sides.has(sp.Sum) or any(_is_yearly(q) for q in sides.atoms(Quantity))
    if isinstance(mortality, Law) and (before := _before_the_end(sides, end, domain)):
        domain = domain.given(*before)
        yield f"before the end of life ({', '.join(map(plain, before))})", basis, domain
    if isinstance(mortality, Law) and (end.is_Symbol or end.is_Integer) and is_yearly:
        ages = (ages_in(sides) | end.free_symbols) - domain.integers - stated.reals
        if ages:
            yield "at whole ages", basis, domain.given(integers=ages)


def _within_a_year(sides: sp.Tuple, basis: Basis, domain: Domain) -> list[sp.Rel]:
    """That each fraction of a year, of which nothing was said, ends by the next whole age."""

    def fraction(time: sp.Expr) -> sp.Expr:
        return sp.Add(*(term for term in sp.Add.make_args(time) if not domain.integer(term)))

    needs = []
    for quantity in sorted(sides.atoms(Quantity), key=sp.default_sort_key):
        for one, reach in product(lives(quantity.status), _reaches(quantity)):
            start = fraction(age_of(one))
            end = start + fraction(reach)
            needs += [start < 1, end < 1 if isinstance(quantity, force) else end <= 1]
    free = sides.free_symbols - basis.symbols - basis.assumptions.symbols - basis.assumptions.reals
    open_ones = (n for n in needs if n.free_symbols and n.free_symbols <= free)
    return [need for need in dict.fromkeys(open_ones) if not domain.implies(need)]


def _before_the_end(sides: sp.Tuple, end: sp.Expr, domain: Domain) -> list[sp.Rel]:
    """That each term ends by the limiting age, where the formula of a law does."""
    needs = []
    for quantity in (
        sorted(sides.atoms(Quantity), key=sp.default_sort_key) if end is not sp.oo else ()
    ):
        reached = product(lives(quantity.status), _reaches(quantity))
        needs += [age_of(one) + reach <= end for one, reach in reached if reach.free_symbols]
    free = sides.free_symbols | end.free_symbols
    open_ones = (need for need in needs if need.free_symbols and need.free_symbols <= free)
    return [need for need in dict.fromkeys(open_ones) if not domain.implies(need)]


def _is_yearly(quantity: Quantity) -> bool:
    is_counted = quantity.counts and (quantity.whole or isinstance(quantity, OfLifetimes))
    return bool(is_counted) or any(reach.is_Integer and reach > 0 for reach in _reaches(quantity))


def _reaches(quantity: Quantity) -> list[sp.Expr]:
    """How far ahead it looks, where that is stated."""
    if isinstance(quantity, OfLifetimes):
        return [time for time in quantity.times if time.free_symbols]
    spans = (a for name, a in quantity.arguments.items() if name in ("t", "n", "defer"))
    return [sp.Add(*(span for span in spans if span is not sp.oo))]


AS_ONE_TABLE = "with uniform decrements in the table of all causes, not in each alone"


def as_one_table(basis: Basis) -> Basis:
    return basis.changed(mortality=DecrementTable(*basis.mortality.args))
