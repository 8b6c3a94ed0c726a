"""Work shared between the rows of a grid, by the recurrence from one age to the next.

For a benefit Q deferred u years, with a term of n years, on a single or a joint life:

    Q(x, n, u) = Q(x, 1, u) - Q(x, 1, u + n) + v p_x Q(x + 1, n, u).
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import sympy as sp
from flint import ctx, fmpq
from sympy.core.symbol import Str

from ..algebra.domain import Domain
from ..algebra.functions import peel, rebuilt, replace_free
from ..errors import EvaluationError
from ..model import quantities as q
from ..model.basis import Basis
from ..model.quantity import Quantity, Setting
from ..model.statuses import age_of, each_life, joint, life, lives, with_mortality
from ..model.symbols import discount
from ..numeric import arithmetic as ar
from ..numeric.arithmetic import Number
from ..numeric.compiler import Frame, Program, compiled, key_of
from ..numeric.shortcuts import closed_integral

_RECURRENT = (
    q.annuity_due,
    q.annuity_immediate,
    q.annuity_continuous,
    q.insurance,
    q.insurance_continuous,
)
_WITHOUT_INTEREST = {
    q.expectation: q.annuity_continuous,
    q.curtate_expectation: q.annuity_immediate,
}
_COMPOSITE = (q.endowment, q.premium, q.reserve)
_LONGEST_WALK = 130
_SHORTEST_TERM = 4
_MOST_BYTES = 100_000_000


@dataclass(frozen=True)
class Recurrence:
    """`whole` at some ages is `first_year`, plus `factor` times `whole` a year older."""

    ages: tuple[str, ...]
    others: tuple[str, ...]
    whole: Program
    first_year: Program
    factor: Program


class Column:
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
    """`_LookUp(name, *ages)`: a value from the Column that the frame holds under this name."""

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
    expression: sp.Expr, basis: Basis, domain: Domain
) -> tuple[Program, dict[str, tuple[Recurrence, set[str]]]]:
    """The expression's program, and each Column that its frame must hold: the recurrence, and
    the names of the symbols that are part of all its ages."""
    names: dict[Recurrence, str] = {}
    movers: dict[Recurrence, set[str]] = {}

    def shared(part: Any) -> Any:
        if type(part) in _COMPOSITE:
            # A bare age would grow older as a life that is newly selected.
            part = part.map_statuses(lambda status: with_mortality(status, basis.mortality))
            # The 0 that is added refuses an age beyond life, even if the rest cancels.
            return shared(part.definition(Setting(domain, set()))) + q.death(part.status, 0)
        if isinstance(part, Quantity):
            ages = [age_of(one) for one in lives(part.status)] if part.statuses else []
            recurrence = _recurrence_of(part, basis, domain) if _are_fractions(ages) else None
            if recurrence is None:
                return part
            common = set.intersection(*({s.name for s in age.free_symbols} for age in ages))
            movers.setdefault(recurrence, set()).update(common)
            return _LookUp(Str(names.setdefault(recurrence, f"column {len(names)}")), *ages)
        if part.is_Add or part.is_Mul or part.is_Pow or part.func in ar.FUNCTIONS:
            return rebuilt(part, [shared(argument) for argument in part.args])
        return part

    program = compiled(basis.unfold(shared(expression), domain))
    return program, {name: (recurrence, movers[recurrence]) for recurrence, name in names.items()}


def _are_fractions(ages: list[sp.Expr]) -> bool:
    """Whether these are exact wherever their symbols are."""
    return all(
        part.is_Add or part.is_Mul or part.is_Rational or part.is_Symbol
        for age in ages
        for part in sp.preorder_traversal(age)
    )


def _recurrence_of(quantity: Quantity, basis: Basis, domain: Domain) -> Recurrence | None:
    if type(quantity) in _WITHOUT_INTEREST:
        quantity = _WITHOUT_INTEREST[type(quantity)](*quantity.args, i=0)
    if type(quantity) not in _RECURRENT:
        return None
    status, term = with_mortality(quantity.status, basis.mortality), quantity["n"]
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
    return _recurrence(quantity.map_statuses(lambda _: status), ages, basis, domain)


@lru_cache(maxsize=128)
def _recurrence(
    benefit: Quantity, ages: tuple[sp.Symbol, ...], basis: Basis, domain: Domain
) -> Recurrence | None:
    def year_after(wait: sp.Expr) -> sp.Expr:
        changed = {"n": 1, "defer": benefit["defer"] + wait}
        return benefit.func(benefit.status, **benefit.arguments | changed)

    whole = basis.unfold(benefit, domain)
    integrals = whole.atoms(sp.Integral)
    if integrals and all(closed_integral(*peel(integral)[:2]) for integral in integrals):
        return None
    first_year = year_after(0) - (0 if benefit["n"] is sp.oo else year_after(benefit["n"]))
    rate, moment = benefit["i"], benefit.arguments.get("moment", 1)
    factor = discount(rate) ** moment * q.survival(benefit.status, 1)
    parts = (
        whole,
        _without_lone_sums(basis.unfold(first_year, domain)),
        basis.unfold(factor, domain),
    )
    others = set().union(*(part.free_symbols for part in parts)) - set(ages)
    return Recurrence(tuple(map(key_of, ages)), tuple(map(key_of, others)), *map(compiled, parts))


def _without_lone_sums(expression: sp.Expr) -> sp.Expr:
    """A sum of one term as that term, which often simplifies."""

    def only_term(total: sp.Sum) -> sp.Expr:
        body, index, lower, upper = peel(total)
        return replace_free(body, {index: lower}) if lower == upper else total

    return expression.replace(lambda part: isinstance(part, sp.Sum), only_term)
