"""What an author leaves unsaid, tried before a formula is called false."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product

import sympy as sp

from ...algebra.domain import Domain
from ...model.basis import Basis
from ...model.conventions import ages_in
from ...model.interest import INTEREST_SYMBOLS, i
from ...model.mortality.base import Unspecified
from ...model.mortality.decrements import Decrements, DecrementTable
from ...model.mortality.law import Law
from ...model.mortality.laws import NAMED_LAWS
from ...model.quantities import Benefit, OfLifetimes, Quantity, force
from ...model.statuses import age_of, lives
from ...printing.plain import plain

Reading = tuple[str, Basis, Domain]
AS_ONE_TABLE = "with uniform decrements in the table of all causes, not in each alone"
_BETWEEN_AGES = {
    "udd": "uniform deaths within each year of age (UDD)",
    "constant": "a constant force within each year of age",
    "balducci": "Balducci's assumption",
}
_LAWS = {
    "constant": "a constant force of mortality",
    "de_moivre": "de Moivre's law",
    "gompertz": "Gompertz's law",
    "makeham": "Makeham's law",
    "weibull": "Weibull's law",
}
_OTHER_LETTERS = {"mu": "lambda", "omega": "w", "p": "n"}


@dataclass(frozen=True)
class Assumption:
    """A standard assumption: its short name, its words, and the basis that makes it."""

    name: str
    words: str
    basis: Basis

    @property
    def is_between_ages(self) -> bool:
        return self.words in _BETWEEN_AGES.values()


def standard_assumptions(
    sides: sp.Tuple, basis: Basis, named: Sequence[str] = ()
) -> list[Assumption]:
    """Those that the basis leaves open and that could matter, the weakest and the named first."""
    found = []
    mortality = basis.mortality
    if sides.has(Quantity) and type(mortality) is Unspecified and not mortality.fractional:
        found += [
            Assumption(name, words, basis.changed(mortality=mortality.with_fractional(name)))
            for name, words in _BETWEEN_AGES.items()
        ]
        if basis.for_lives_in(sides) is basis:
            found += [
                Assumption(name, words, basis.changed(mortality=law))
                for name, words in _LAWS.items()
                for law in _laws_in_the_letters(name, sides, name in named)
            ]
    # Unless it is said, a formula for no interest has no v or d in it, and one side without a rate.
    rates = INTEREST_SYMBOLS.values()
    is_plausible = not _outside_quantities(sides).has(*rates) and not all(s.has(i) for s in sides)
    if basis.rate == i and sides.has(*rates) and ("no_interest" in named or is_plausible):
        found.append(Assumption("no_interest", "no interest", basis.changed(interest=0)))
    return sorted(found, key=lambda one: [*named, one.name].index(one.name))


def _outside_quantities(sides: sp.Tuple) -> sp.Tuple:
    return sides.xreplace(
        {one: sp.Dummy() for one in sides.atoms(Quantity) if not isinstance(one, OfLifetimes)}
    )


def _laws_in_the_letters(name: str, sides: sp.Tuple, is_named: bool) -> Iterator[Law]:
    """The forms of a law whose letters the formula uses; or its usual form, if it uses none."""
    kind = NAMED_LAWS["constant_force" if name == "constant" else name]
    used = {symbol.name for symbol in sides.free_symbols}
    forms = []
    for form in kind.forms:
        letters = {
            p: _OTHER_LETTERS[p] if p not in used and _OTHER_LETTERS.get(p) in used else p
            for p in form.parameters
        }
        if set(letters.values()) <= used and (is_named or name != "weibull"):
            forms.append(kind(**{p: sp.Symbol(letter) for p, letter in letters.items()}))
    if not forms and (is_named or name in ("constant", "de_moivre")):
        forms.append(kind())
    return iter(sorted(forms, key=lambda law: -len(law.free_symbols)))


def usual_readings(sides: sp.Tuple, basis: Basis, domain: Domain) -> Iterator[Reading]:
    """Narrower domains and other bases, each with the words that name it."""
    mortality, stated = basis.mortality, basis.assumptions
    is_any_table = mortality.fractional and mortality.is_unspecified
    if is_any_table and (terms := _terms(sides) - domain.integers - stated.symbols - stated.reals):
        yield "for whole terms", basis, domain.given(integers=terms)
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


def _terms(sides: sp.Tuple) -> set[sp.Symbol]:
    """The letters that are the term or the deferment of an annuity or an insurance."""
    paid = (one for one in sides.atoms(Benefit) if "i" in one.arguments)
    spans = (span for one in paid for name, span in one.arguments.items() if name in ("n", "defer"))
    return {symbol for span in spans for symbol in span.free_symbols}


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
    return [sp.Add(*(span for span in quantity.spans if span is not sp.oo))]


def as_one_table(basis: Basis) -> Basis:
    return basis.changed(mortality=DecrementTable(*basis.mortality.args))
