"""Work shared between the rows of a grid, by the recurrence from one age to the next.

For a benefit Q deferred u years, with a term of n years, on a single or a joint life:

    Q(x, n, u) = Q(x, 1, u) - Q(x, 1, u + n) + v p_x Q(x + 1, n, u).
"""

from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import pairwise
from typing import Any

import sympy as sp
from flint import ctx, fmpq
from sympy.core.symbol import Str

from ..algebra.domain import Domain
from ..algebra.functions import Provided, peel, rebuilt, replace_free
from ..errors import EvaluationError
from ..model import quantities as q
from ..model.basis import Basis
from ..model.interest import Varying, discounted
from ..model.mortality.life_table import LifeTable
from ..model.quantities import Benefit, Contract, Payments, Quantity, Setting, named
from ..model.quantities.chances import MOST_MULTIPLIED_OUT
from ..model.statuses import (
    age_of,
    as_joint_lives,
    each_life,
    joint,
    last,
    life,
    lives,
    with_mortality,
)
from ..numeric import arithmetic as ar
from ..numeric.arithmetic import Number
from ..numeric.compiler import Frame, Program, compiled, key_of
from ..numeric.shortcuts import closed_integral
from .closed_forms import in_closed_form

_LONGEST_WALK = 130
_SHORTEST_TERM = 4
_MOST_BYTES = 100_000_000
_DYING, _LASTING = life(0, LifeTable([1, 0])), life(0, LifeTable([1, 1, 0]))


@dataclass(frozen=True)
class Recurrence:
    """`whole` at some ages is `first_year`, plus `factor` times `whole` a year older."""

    ages: tuple[str, ...]
    others: tuple[str, ...]
    whole: Program
    first_year: Program
    factor: Program


class KnownValues:
    """The values of one benefit that are known so far. `is_wanted` promises a run of ages."""

    def __init__(self, recurrence: Recurrence, is_wanted: bool) -> None:
        self.recurrence, self._is_wanted = recurrence, is_wanted
        self._known: dict[tuple[int, ...], Number] = {}

    def at(self, frame: Frame, ages: list[fmpq]) -> Number:
        others = _whole_numbers([frame[key] for key in self.recurrence.others])
        others += (ctx.prec, ar.most_exact_bits.get())
        key = _whole_numbers(ages) + others
        if (known := self._known.get(key)) is not None:
            return known
        if len(self._known) * (400 + ctx.prec // 4) > _MOST_BYTES:
            self._known.clear()
        # A lone value is cheaper by itself; a neighbour shows that a column is wanted.
        neighbours = (_whole_numbers([age + k for age in ages]) + others for k in (1, -1))
        if self._is_wanted or any(neighbour in self._known for neighbour in neighbours):
            return self._walk(frame, ages, others)
        here = frame | dict(zip(self.recurrence.ages, ages, strict=True))
        self._known[key] = self.recurrence.whole(here)
        return self._known[key]

    def _walk(self, frame: Frame, ages: list[fmpq], others: tuple[int, ...]) -> Number:
        """Up the ages until a value is known or hardly matters, and back down."""
        steps: list[tuple[tuple[int, ...], Number, Number]] = []
        weight, negligible = ar.arb(1), ar.arb(2) ** -ctx.prec
        here = dict(frame)
        while (value := self._known.get(key := _whole_numbers(ages) + others)) is None:
            here.update(zip(self.recurrence.ages, ages, strict=True))
            step = None if len(steps) == _LONGEST_WALK or weight < negligible else self._step(here)
            if step is None:
                value = self._known[key] = self.recurrence.whole(here)
                break
            steps.append((key, *step))
            if ar.is_exact_zero(step[1]):
                value = ar.ZERO
                break
            weight, ages = weight * step[1], [age + 1 for age in ages]
        for key, first_year, factor in reversed(steps):
            value = self._known[key] = ar.bounded(first_year + factor * value)
        return value

    def _step(self, frame: Frame) -> tuple[Number, Number] | None:
        try:
            return self.recurrence.first_year(frame), self.recurrence.factor(frame)
        except EvaluationError:  # a step looks a year further than the value itself does
            return None


def _whole_numbers(fractions: list[fmpq]) -> tuple[int, ...]:
    """A key that hashes far faster than the fractions do."""
    key: tuple[int, ...] = ()
    for number in fractions:
        key += (int(number.p), int(number.q))
    return key


class _LookUp(sp.Expr):
    """`_LookUp(name, *ages)`: a value from the KnownValues that the frame holds under this name."""

    is_commutative = True
    is_number = False

    @property
    def free_symbols(self) -> set[sp.Symbol]:
        # Even at fixed ages it is no constant, for it reads the frame.
        return {sp.Symbol(self.args[0].name)}.union(*(age.free_symbols for age in self.args[1:]))

    def _eval_evalf(self, prec: int) -> None:
        return None

    def _compile(self) -> Program:
        name, ages = self.args[0].name, [compiled(age) for age in self.args[1:]]
        return lambda frame: frame[name].at(frame, [age(frame) for age in ages])


@lru_cache(maxsize=128)
def with_columns(
    expression: sp.Expr, basis: Basis, domain: Domain, may_derive: bool
) -> tuple[Program, dict[str, tuple[Recurrence, list[set[str]]]]]:
    """The expression's program, and each KnownValues that its frame must hold: the recurrence, and
    the names of the symbols in each of its ages.

    With `may_derive`, a benefit that has a closed form is taken by that instead.
    """
    names: dict[Recurrence, str] = {}
    movers: dict[Recurrence, list[set[str]]] = {}
    closed: dict[sp.Symbol, sp.Expr] = {}

    def shared(part: Any) -> Any:
        if isinstance(part, Contract) or (isinstance(part, Benefit) and part.only is None):
            # A bare age would grow older as a life that is newly selected.
            part = part.map_statuses(lambda status: with_mortality(status, basis.mortality))
            # The 0 that is added refuses an age beyond life, even if the rest cancels.
            return shared(part.definition(Setting(domain, set()))) + q.death(part.status, 0)
        if isinstance(part, Benefit) and _is_linear_in_few_lives(part):
            weighted, terms = as_joint_lives(part.status), part.args[1:]
            return sp.Add(*(k * shared(part.func(status, *terms)) for k, status in weighted))
        is_sought = may_derive and isinstance(part, Benefit)
        if is_sought and (form := in_closed_form(part, basis, domain)) is not None:
            closed[stand_in := sp.Dummy()] = form  # it must not be unfolded again
            return stand_in
        if isinstance(part, Quantity):
            ages = [age_of(one) for one in lives(part.status)] if part.statuses else []
            recurrence = _recurrence_of(part, basis, domain) if _are_fractions(ages) else None
            if recurrence is None:
                return part
            known = movers.setdefault(recurrence, [set() for _ in ages])
            for own, age in zip(known, ages, strict=True):
                own.update(symbol.name for symbol in age.free_symbols)
            return _LookUp(Str(names.setdefault(recurrence, f"column {len(names)}")), *ages)
        if part.is_Add or part.is_Mul or part.is_Pow or part.func in ar.FUNCTIONS:
            return rebuilt(part, [shared(argument) for argument in part.args])
        return part

    # Under a discount function, a value a year on is not the value at the next age.
    expression = expression if isinstance(basis.rate, Varying) else shared(expression)
    program = compiled(replace_free(basis.unfold(expression, domain), closed))
    return program, {name: (recurrence, movers[recurrence]) for recurrence, name in names.items()}


def _is_linear_in_few_lives(benefit: Benefit) -> bool:
    """A last survivor has no recurrence, but the single and joint lives that make it up have."""
    is_few = benefit.status.has(last) and len(lives(benefit.status)) <= MOST_MULTIPLIED_OUT
    return is_few and len(benefit.statuses) == 1 and all(s.is_linear for s in benefit.payments())


def _are_fractions(ages: list[sp.Expr]) -> bool:
    """Whether these are exact wherever their symbols are."""
    return all(
        part.is_Add or part.is_Mul or part.is_Rational or part.is_Symbol
        for age in ages
        for part in sp.preorder_traversal(age)
    )


def _recurrence_of(quantity: Quantity, basis: Basis, domain: Domain) -> Recurrence | None:
    stream = quantity.only if isinstance(quantity, Benefit) else None
    if stream is None or stream.event == "maturity":
        return None
    if not (stream.is_level and stream.is_linear and stream.has_constant_rate):
        return None
    status, term = with_mortality(stream.status, basis.mortality), stream.term
    singles = status.args if isinstance(status, joint) else (status,)
    if not all(isinstance(one, life) and not one.mortality.is_select for one in singles):
        return None
    if any(one.age.free_symbols & set(basis.values) for one in singles):
        return None
    if term is not sp.oo and (
        not domain.integer(term) or term.is_Integer and term < _SHORTEST_TERM
    ):
        return None
    # Names that no user can write.
    ages = tuple(sp.Symbol(f"age of life {k}") for k in range(len(singles)))
    unused = iter(ages)
    status = each_life(status, lambda one: life(next(unused), one.mortality))
    are_whole = all(domain.integer(time) for time in (stream.defer, *(one.age for one in singles)))
    domain = domain.given(integers=ages if are_whole else ())
    return _recurrence(replace(stream, status=status), ages, basis, domain)


@lru_cache(maxsize=128)
def _recurrence(
    stream: Payments, ages: tuple[sp.Symbol, ...], basis: Basis, domain: Domain
) -> Recurrence | None:
    def valued(wait: sp.Expr, term: sp.Expr) -> sp.Expr:
        part = replace(stream, defer=stream.defer + wait, term=term)
        return named([part], Setting(domain, letters))

    def one_year(wait: sp.Expr) -> sp.Expr:
        found = _year_of_uniform_deaths(replace(stream, defer=stream.defer + wait), basis, domain)
        return valued(wait, 1) if found is None else found

    letters = sp.Tuple(*(a for a in vars(stream).values() if isinstance(a, sp.Basic))).free_symbols
    whole = basis.unfold(valued(0, stream.term), domain)
    integrals = whole.atoms(sp.Integral)
    if integrals and all(closed_integral(*peel(integral)[:2]) for integral in integrals):
        return None
    first_year = one_year(0) - (0 if stream.term is sp.oo else one_year(stream.term))
    _, factor, _ = stream.split(sp.S.One)
    parts = (
        whole,
        _without_lone_sums(basis.unfold(first_year, domain)),
        basis.unfold(factor, domain),
    )
    others = set().union(*(part.free_symbols for part in parts)) - set(ages)
    return Recurrence(tuple(map(key_of, ages)), tuple(map(key_of, others)), *map(compiled, parts))


def _year_of_uniform_deaths(stream: Payments, basis: Basis, domain: Domain) -> sp.Expr | None:
    """The first year of cover, at whole ages on tables with uniform deaths; else None.

    There each life either lives through the year or dies at a uniform time in it. What the year is
    worth when so many die is a constant, which need not be summed or integrated at every age.
    """
    singles, wait = lives(stream.status), stream.defer
    is_uniform = all(
        type(one.mortality) is LifeTable
        and one.mortality.fractional == "udd"
        and domain.integer(one.age)
        for one in singles
    )
    is_constant = not basis.resolve(sp.Tuple(stream.rate, stream.per_year)).free_symbols
    if stream.per_year == 1 or not (
        is_uniform and is_constant and len(singles) <= MOST_MULTIPLIED_OUT
    ):
        return None

    def worth(deaths: int) -> sp.Expr:
        status = joint(*[_DYING] * deaths) if deaths else _LASTING
        year = replace(stream, status=status, amount=sp.S.One, defer=sp.S.Zero, term=sp.S.One)
        return Provided(basis.unfold(year.value(Setting(Domain(), set()))))

    # One life at a time is averaged out.
    worths = [worth(deaths) for deaths in range(len(singles) + 1)]
    for one in singles:
        lives_on = q.survival(one, wait + 1)
        dies = q.survival(one, wait) - lives_on
        worths = [lives_on * fewer + dies * more for fewer, more in pairwise(worths)]
    return stream.amount**stream.moment * discounted(wait, stream.rate, stream.moment) * worths[0]


def _without_lone_sums(expression: sp.Expr) -> sp.Expr:
    """A sum of one term as that term, which often simplifies."""

    def only_term(total: sp.Sum) -> sp.Expr:
        body, index, lower, upper = peel(total)
        return replace_free(body, {index: lower}) if lower == upper else total

    return expression.replace(lambda part: isinstance(part, sp.Sum), only_term)
