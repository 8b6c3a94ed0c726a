"""The ways in which known values can all hold, and what an expression comes to in each."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import chain, combinations, islice, pairwise
from typing import Any

import sympy as sp

from ...algebra.domain import Domain, requirements
from ...algebra.functions import depends, linear_in, replace_free
from ...algebra.normal import is_zero
from ...algebra.rational import TooLarge, factored
from ...errors import InputError, SymbolicLifeError
from ...hooks import plain
from ...model import quantities as q
from ...model.basis import Basis
from ...model.conventions import natural_domain
from ...model.interest import i
from ...model.quantities import Quantity
from ...model.statuses import aged, each_life, life, lives
from ..decision import decide
from ..proof import proves
from .elimination import Label, eliminated, normal_forms
from .feasibility import is_impossible
from .roots import roots

_MOST_GIVENS = 24
Root = tuple[sp.Expr, sp.Expr]
"""The value of a symbol, and what the equation was divided by to reach it."""


class Open(InputError):
    """The givens do not settle what is asked."""


@dataclass(frozen=True)
class Answer:
    """What is asked equals `formula` in the givens' left sides, for all mortality."""

    formula: sp.Expr
    givens: dict[Label, sp.Eq]

    def in_side(self, side: int) -> sp.Expr:
        return replace_free(
            self.formula, {label: one.args[side] for label, one in self.givens.items()}
        )


@dataclass(frozen=True)
class Solution:
    """`solved` has each symbol in turn, with its value and the equation that gave it.

    `left` are the givens that say something of an unspecified mortality, with those values put in.
    `divisors` must not be 0, or the equations that were divided by them settle nothing.
    """

    basis: Basis
    domain: Domain
    left: tuple[sp.Eq, ...]
    solved: tuple[tuple[sp.Symbol, sp.Expr, sp.Eq], ...] = ()
    notes: tuple[str, ...] = ()
    divisors: tuple[sp.Expr, ...] = ()

    def with_symbols(self, expression: sp.Basic) -> sp.Expr:
        """With the symbols that were solved for; the basis has the values of its own."""
        for symbol, value, _ in self.solved:
            expression = (
                expression
                if symbol in self.basis.values
                else replace_free(expression, {symbol: value})
            )
        return expression

    def value(self, expression: sp.Expr) -> sp.Expr:
        """With nothing in it that needs an unspecified mortality. Raises Open."""
        answer = self.answer(self.with_symbols(expression))
        value = self.basis.resolve(answer.in_side(1))
        if value.has(sp.nan, sp.zoo):
            raise Open(f"at these values the givens do not settle {plain(expression)}")
        is_bounded = isinstance(expression, Quantity) and expression.is_never_negative
        if is_bounded and answer.givens and Domain().negative(value):
            raise InputError(
                f"no mortality fits the givens: they make {plain(expression)} negative"
            )
        return value

    def require_divisors(self, wanted: sp.Basic) -> None:
        """Each is shown not to be 0, or else still stands in the answer. Raises Open."""
        asked = self.basis.resolve(self.with_symbols(wanted))
        for written in self.divisors:
            divisor = self.with_symbols(written)
            own, value = self.basis.resolve(divisor), divisor
            if Domain().nonzero(own) or self.holds(divisor, "!=", sp.S.Zero):
                continue
            with suppress(Open):
                own = value = self.value(divisor)
            if _is_general(own, self.basis) or own.free_symbols:
                if _letters(own) <= _letters(asked) and not is_zero(own, self.domain):
                    continue
            elif self.holds(value, "!=", sp.S.Zero):
                continue
            raise Open(f"the givens leave {plain(wanted)} open: {plain(written)} may be 0")

    def holds(self, left: sp.Expr, relation: str, right: sp.Expr) -> bool:
        if _is_general(left, self.basis):
            return proves(_from_age_0(left, self.basis), relation, right, self.basis, self.domain)
        return decide(left, relation, right, self.basis, self.domain).verdict == "proved"

    def answer(self, expression: sp.Expr) -> Answer:
        if not _is_general(expression, self.basis):
            return Answer(expression, {})
        labels = {Label("g"): given for given in self.left}
        formula = self._formula(expression, labels)
        if formula is None:
            raise Open(
                f"the givens leave {plain(expression)} open{self._missing(expression, labels)}"
            )
        answer = Answer(formula, {label: labels[label] for label in labels if formula.has(label)})
        if not self.confirms(expression, answer.in_side(0)):
            raise Open(f"what the givens seem to make of {plain(expression)} could not be proved")
        return answer

    @cached_property
    def general(self) -> Basis:
        """At any interest, so that a formula keeps its letters."""
        return (
            self.basis.changed(interest=None)
            if self.basis.rate != 0 and not self.basis.rate.has(sp.Lambda)
            else self.basis
        )

    def about(self, expressions: list[sp.Expr]) -> Domain:
        """The domain at any interest, with what is known of the sign of the rate."""
        domain = natural_domain(expressions, self.general) | self.domain
        return domain.given(*[i > 0] * Domain().positive(self.basis.rate))

    def _formula(self, expression: sp.Expr, labels: dict[Label, sp.Eq]) -> sp.Expr | None:
        sides = [*(one.lhs for one in labels.values()), expression]
        *forms, target = normal_forms(sides, self.general, self.about(sides))
        return eliminated(dict(zip(labels, forms, strict=True)), [target]).answers[0]

    def confirms(self, left: sp.Expr, right: sp.Expr) -> bool:
        left, right = _from_age_0(sp.Tuple(left, right), self.basis)
        domain = self.about([left, right])
        return proves(left, "=", right, self.general, domain) and (
            decide(left, "=", right, self.general, domain, exact=True).verdict == "proved"
        )

    def _missing(self, expression: sp.Expr, labels: dict[Label, sp.Eq]) -> str:
        """Which one or two further values would settle it."""
        quantities = sp.Tuple(expression, *self.left).atoms(Quantity)
        statuses = {status for one in quantities for status in one.statuses}
        for one in quantities:
            spans = (span for span in one.spans if span not in (0, sp.oo))
            statuses |= {aged(one.status, span) for span in spans}
        own = {part for one in expression.atoms(q.Contract) for part in (one.benefit, one.premiums)}
        statuses_in_order = sorted(statuses, key=sp.default_sort_key)[:4]
        asked = [q.survival(status, 1) for status in statuses_in_order] + [
            q.annuity_due(s) for s in statuses_in_order
        ]
        asked += [
            q.pure_endowment(a, b - a)
            for a, b in pairwise(statuses_in_order)
            if isinstance(a, sp.Expr) and isinstance(b, sp.Expr) and (b - a).is_positive
        ]
        asked = [one for one in [*asked, *sorted(own, key=str)] if one != expression]
        for more in chain(combinations(asked, 1), islice(combinations(asked, 2), 30)):
            with suppress(SymbolicLifeError, TooLarge, ZeroDivisionError):
                if (
                    self._formula(
                        expression, labels | {Label("g"): sp.Eq(m, 0, evaluate=False) for m in more}
                    )
                    is not None
                ):
                    return f": give {' and '.join(map(plain, more))} too, or a law or a table"
        return ": it depends on more of the mortality; give more values, or a law or a table"


def solutions(
    givens: Sequence[sp.Eq], basis: Basis, wanted: sp.Basic, fixed: set[sp.Symbol]
) -> list[Solution]:
    """Each way in which the givens can hold. Raises InputError, naming those that clash, if none.

    `wanted` is what will be asked. The `fixed` symbols are never solved for.
    """
    if len(givens) > _MOST_GIVENS:
        raise InputError(f"the givens are limited to {_MOST_GIVENS}")

    def found(some: Sequence[sp.Eq]) -> list[Solution]:
        sides = sp.Tuple(*(side for one in some for side in one.args))
        needs = (need for need in requirements(sides) if not need.has(Quantity))
        domain = natural_domain([wanted, *sides], basis).given(*needs)
        try:
            return list(
                _Solver(wanted, fixed).solve(Solution(basis, domain, tuple(map(_arranged, some))))
            )
        except (TooLarge, ZeroDivisionError):
            raise InputError("the givens are too large to be solved exactly") from None

    if every := found(givens):
        return every
    clashing = list(givens)
    for given in givens:
        with suppress(InputError):
            if not found(fewer := [other for other in clashing if other is not given]):
                clashing = fewer
    listed = " and ".join(f"{plain(one.lhs)} = {plain(one.rhs)}" for one in clashing)
    under = "" if basis == Basis() else f" ({basis.describe()})"
    fault = "contradict each other" if clashing[1:] else "cannot hold"
    raise InputError(f"the given{'s' * bool(clashing[1:])} {listed} {fault}{under}")


def _arranged(given: sp.Eq) -> sp.Eq:
    """With its quantities on the left."""
    left, right = given.args
    if right.has(Quantity):
        left, right = (left - right, sp.S.Zero) if left.has(Quantity) else (right, left)
    return sp.Eq(left, right, evaluate=False)


def _is_general(expression: sp.Basic, basis: Basis) -> bool:
    """Whether it depends on an unspecified mortality."""
    singles = (
        one
        for own in expression.atoms(Quantity)
        for status in own.statuses
        for one in lives(status)
    )
    used = (one.mortality if isinstance(one, life) else basis.mortality for one in singles)
    return any(part.is_unspecified for mortality in used for part in mortality.parts)


class _Solver:
    def __init__(self, wanted: sp.Basic, fixed: set[sp.Symbol]) -> None:
        self.wanted, self.fixed = wanted, fixed

    def solve(self, so_far: Solution) -> Iterator[Solution]:
        """First the equations that need no elimination; then those that it leaves."""
        basis = so_far.basis
        for given in so_far.left:
            others = replace(so_far, left=tuple(one for one in so_far.left if one is not given))
            if not _is_general(given, basis):
                if self._unknowns(given, so_far) or not any(
                    self._unknowns(o, so_far) and not _is_general(o, basis) for o in others.left
                ):
                    yield from self._by_equation(given, others)
                    return
            elif (found := self._isolated(given, so_far)) is not None:
                yield from self.solve(_knowing(others, *found, given))
                return
        labels = {Label("g"): given for given in so_far.left}
        sides = [given.lhs for given in so_far.left]
        forms = normal_forms(sides, so_far.general, so_far.about(sides))
        for relation in eliminated(dict(zip(labels, forms, strict=True)), []).relations:
            answer = Answer(relation, labels)
            at_values = sp.Eq(answer.in_side(1), 0, evaluate=False)
            if not is_zero(basis.resolve(at_values.lhs), so_far.domain) and so_far.confirms(
                *_two_sides(answer.in_side(0))
            ):
                yield from self._by_equation(at_values, so_far)
                return
        if not self._fits_nothing(so_far):
            so_far.require_divisors(self.wanted)
            yield so_far

    def _unknowns(self, given: sp.Eq, so_far: Solution) -> list[sp.Symbol]:
        """The symbols that it may be solved for, the likeliest first."""
        basis, sides = so_far.basis, sp.Tuple(*given.args)
        symbols = basis.resolve(sides).free_symbols - self.fixed
        if sides.has(Quantity):
            symbols |= basis.mortality.free_symbols - self.fixed
        asked = basis.resolve(self.wanted).free_symbols
        return sorted(
            symbols,
            key=lambda s: (s not in asked and s not in basis.symbols, s in _times(sides), s.name),
        )

    def _isolated(self, given: sp.Eq, so_far: Solution) -> tuple[sp.Symbol, Root] | None:
        """An unknown amount, such as a premium, in terms of the quantities beside it."""
        asked = so_far.with_symbols(self.wanted).free_symbols & given.free_symbols
        asked -= {s for other in so_far.left if other is not given for s in other.free_symbols}
        for symbol in sorted(asked - so_far.basis.symbols - self.fixed, key=str):
            if (value := _amount(given, symbol)) is not None:
                return symbol, value
        return None

    def _by_equation(self, given: sp.Eq, so_far: Solution) -> Iterator[Solution]:
        basis, domain = so_far.basis, so_far.domain
        unknowns = self._unknowns(given, so_far)
        for symbol in unknowns:
            if symbol not in basis.symbols and (root := _amount(given, symbol)) is not None:
                yield from self.solve(_knowing(so_far, symbol, root, given))
                return
        difference = basis.unfold(given.lhs - given.rhs, domain)
        unknowns = [symbol for symbol in unknowns if depends(difference, symbol)]
        if not unknowns or is_zero(difference, domain.replaced(basis.values)):
            verdict = decide(given.lhs, "=", given.rhs, basis, domain).verdict
            if verdict == "undecided":
                raise InputError(f"whether {plain(given)} holds under this basis is not known")
            yield from () if verdict == "refuted" else self.solve(so_far)
            return
        found = roots(difference, unknowns[0], domain.replaced(basis.values))
        if not found.is_complete:
            note = f"{unknowns[0]} was found by a search: it is not shown to have no other value."
            so_far = replace(so_far, notes=(*so_far.notes, note))
        for value in found.values:
            yield from self.solve(_knowing(so_far, unknowns[0], (value, found.divisor), given))

    def _fits_nothing(self, so_far: Solution) -> bool:
        basis, domain = so_far.basis, so_far.domain
        for symbol, value, _ in so_far.solved:
            own = (c for c in domain.conditions if c.free_symbols == {symbol})
            if any(
                Domain().implies(~replace_free(c, {symbol: value}))
                for c in own
                if not value.has(Quantity)
            ):
                return True
        if any(
            proves(_from_age_0(one.lhs, basis), sign, one.rhs, basis, domain)
            for one in so_far.left
            for sign in "<>"
        ):
            return True
        return is_impossible(
            normal_forms([one.lhs - one.rhs for one in so_far.left], basis, domain)
        )


def _amount(given: sp.Eq, symbol: sp.Symbol) -> Root | None:
    """Its solution with the quantities still named, if it is of the first degree."""
    difference = given.lhs - given.rhs
    name = {one: sp.Dummy() for one in difference.atoms(Quantity) if not depends(one, symbol)}
    hidden = difference.xreplace(name)
    line = (
        None
        if hidden.has(Quantity, sp.Sum, sp.Integral)
        else linear_in(sp.numer(factored(hidden)), symbol)
    )
    if line is None or line[0] == 0:
        return None
    named = {s: one for one, s in name.items()}
    return factored(-line[1] / line[0]).xreplace(named), line[0].xreplace(named)


def _two_sides(zero: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """Its terms on either side of an equation, so that their digits can be compared."""
    first = sp.Add.make_args(zero)[0]
    return first, first - zero


def _times(expression: sp.Basic) -> set[sp.Symbol]:
    quantities = expression.atoms(Quantity)
    return set().union(*(sp.Tuple(*one.statuses, *one.times).free_symbols for one in quantities))


def _letters(expression: sp.Basic) -> set[sp.Basic]:
    return expression.free_symbols | expression.atoms(Quantity)


def _from_age_0(expression: Any, basis: Basis) -> Any:
    """What holds of all mortality at 40 and 50 holds at 0 and 10, where it is far quicker shown."""
    if not all(part.is_unspecified for part in basis.mortality.parts):
        return expression
    quantities = expression.atoms(Quantity)
    ages = [one for own in quantities for status in own.statuses for one in lives(status)]
    if (
        not ages
        or any(own.is_column for own in quantities)
        or not all(isinstance(a, sp.Rational) for a in ages)
    ):
        return expression
    youngest = sp.floor(min(ages))
    younger = partial(each_life, change=lambda age: age - youngest)
    return expression.replace(
        lambda part: isinstance(part, Quantity), lambda own: own.map_statuses(younger)
    )


def _knowing(so_far: Solution, symbol: sp.Symbol, root: Root, source: sp.Eq) -> Solution:
    value, divisor = root
    found = replace(
        so_far,
        basis=so_far.basis.at({symbol: value}),
        solved=(*so_far.solved, (symbol, value, source)),
        divisors=(*so_far.divisors, divisor),
    )
    left = (sp.Eq(*map(found.with_symbols, given.args), evaluate=False) for given in so_far.left)
    return replace(found, left=tuple(map(_arranged, left)))
