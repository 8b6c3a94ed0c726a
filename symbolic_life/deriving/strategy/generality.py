"""Deriving with letters, and returning to the caller's numbers and symbols at the end."""

from collections.abc import Callable, Mapping
from copy import copy
from dataclasses import replace
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from ...algebra.domain import Domain
from ...algebra.functions import fresh_symbol, peel
from ...algebra.tidy import tidy
from ...errors import InputError
from ...model.basis import Basis
from ...model.conventions import natural_domain
from ...model.interest import INTEREST_SYMBOLS, delta, i, in_terms_of_rate
from ...model.quantities import Quantity
from ...model.statuses import each_life, life
from ...numeric.evaluate import holds
from ...proving.steps import Context, Rewrite, Words
from ..derivation import Derivation, SpecialCase
from .interest import has_own_rate

_LONGEST_NUMBER_BITS = 60
_TIMES = ("n", "t", "defer")
Values = Mapping[sp.Symbol, sp.Expr]
_FACTS = (
    ("positive", sp.Gt),
    ("negative", sp.Lt),
    ("nonnegative", sp.Ge),
    ("nonpositive", sp.Le),
    ("nonzero", sp.Ne),
)


def with_letters(basis: Basis) -> Basis:
    """The basis with a letter for each value. No interest stays so: it changes the argument."""
    mortality = basis.mortality
    if all(letter in basis.values or letter == own for letter, own in mortality.parameters.items()):
        mortality = mortality.general()
    rate = i if basis.rate != 0 and has_own_rate(basis) else basis.rate
    return basis.changed(mortality=mortality, interest=rate)


def with_letters_for_times(start: sp.Expr, basis: Basis) -> tuple[sp.Expr, Values]:
    """The start with a letter for each age and time that is a number, and what each stands for."""
    if start.has(sp.Derivative, sp.Subs, sp.Sum, sp.Integral):
        return start, {}
    taken = start.atoms(sp.Symbol) | basis.symbols | basis.assumptions.symbols
    letters: dict[tuple[str, sp.Expr], sp.Symbol] = {}

    def lettered(value: sp.Expr, role: str) -> sp.Expr:
        if not value.is_Rational or value <= 1:
            return value
        if (role, value) not in letters:
            letters[role, value] = fresh_symbol(taken | set(letters.values()), role)
        return letters[role, value]

    def single(one: Any) -> Any:
        if isinstance(one, life):
            return life(lettered(one.age, "x"), one.mortality, one.since)
        return lettered(one, "x")

    def general(quantity: Quantity) -> Quantity:
        statuses = (each_life(status, single) for status in quantity.statuses)
        given = quantity.arguments.items()
        return quantity.func(*statuses, *(lettered(a, "n") if k in _TIMES else a for k, a in given))

    quantities = sorted(start.atoms(Quantity), key=sp.default_sort_key)
    lettered_start = start.xreplace({quantity: general(quantity) for quantity in quantities})
    return lettered_start, {letter: value for (_, value), letter in letters.items()}


def with_values(general: Derivation, times: Values, basis: Basis) -> Derivation | None:
    """The derivation at these ages and times, under the basis itself.

    None if the values break one of its conditions.
    """
    values = {s: e for s, e in basis.values.items() if general.basis.values.get(s) != e}
    values = {s: tidy(value, basis.domain) for s, value in values.items()}
    everything = {**values, **times}
    needed = [_with_numbers(c, everything) for c in general.domain.conditions]
    if any(not c.free_symbols and not _is_true(c) for c in needed):
        return None
    if any(not times[count].is_Integer for count in general.domain.integers & times.keys()):
        return None
    final = _with_numbers(general.result, everything)
    if final.has(sp.nan, sp.zoo):
        return None
    specific = _mapped(general, lambda part: _with_numbers(part, times)) if times else copy(general)
    stated = natural_domain([specific.start], basis)
    open_ones = (c for c in needed if c.free_symbols and not stated.implies(c))
    specific.basis = basis
    specific.context = Context(basis, stated.given(*open_ones), specific.names)
    used = {s: value for s, value in values.items() if s in general.result.free_symbols}
    if used:
        return specific.with_step("values", Rewrite(final, _putting_in(used)))
    if _has_long_number(specific.result) and specific.names:
        return specific.with_step("values", Rewrite(final, Words("with the names written out")))
    return specific


def _is_true(condition: Any) -> bool:
    return Domain().implies(condition) or holds(condition, {}) is True


def _putting_in(values: Mapping[sp.Symbol, sp.Expr]) -> Words:
    equations = (sp.Eq(letter, value, evaluate=False) for letter, value in values.items())
    return Words("putting in " + ", ".join(["{}"] * len(values)), *equations)


def in_one_interest_letter(derivation: Derivation, letter: sp.Symbol) -> Derivation:
    """The result in i alone, or in δ alone."""
    values = in_terms_of_rate(i if letter == i else sp.exp(delta) - 1)
    others = derivation.result.free_symbols - {letter}
    used = {s: tidy(value, derivation.domain) for s, value in values.items() if s in others}
    if not used:
        return derivation
    final = tidy(derivation.result.xreplace(used), derivation.context.domain)
    return derivation.with_step("values", Rewrite(final, _putting_in(used)))


def _has_long_number(expression: sp.Basic) -> bool:
    sizes = (max(abs(n.p), n.q).bit_length() for n in expression.atoms(sp.Rational))
    return max(sizes, default=0) > _LONGEST_NUMBER_BITS


def _is_long_power(base: sp.Expr, exponent: sp.Expr) -> bool:
    is_numerical = base.is_number and base not in (0, 1) and exponent.is_Rational
    return bool(is_numerical and (not exponent.is_Integer or abs(exponent) > 3))


def _with_numbers(expression: Any, values: Mapping[sp.Symbol, sp.Expr]) -> Any:
    """Substitute, but leave 1.124^65 as it is: worked out, it is a fraction of 300 digits."""
    if not isinstance(expression, sp.Basic) or not expression.free_symbols & values.keys():
        return expression
    if expression.is_Symbol:
        return values[expression]
    if isinstance(expression, sp.Sum | sp.Integral):
        body, variable, *ends = (
            _with_numbers(part, {s: e for s, e in values.items() if s != peel(expression)[1]})
            for part in peel(expression)
        )
        return expression.func(body, (variable, *ends))
    parts = [_with_numbers(part, values) for part in expression.args]
    if expression.is_Pow and _is_long_power(*parts):
        return sp.Pow(*parts, evaluate=False)
    if isinstance(expression, sp.uppergamma | sp.expint | sp.Eq):
        return expression.func(*parts, evaluate=False)
    rebuilt = expression.func(*parts)
    is_arithmetic = expression.is_Add or expression.is_Mul or expression.is_Pow
    if is_arithmetic and _has_long_number(rebuilt) and not any(map(_has_long_number, parts)):
        return expression.func(*parts, evaluate=False)
    return rebuilt


class OwnSymbols:
    """The caller's symbols. The engine's carry no assumptions, and keep their facts in a domain."""

    def __init__(self, *expressions: sp.Basic) -> None:
        symbols = set().union(*(expression.free_symbols for expression in expressions))
        self._plain: dict[sp.Symbol, sp.Symbol] = {}
        for symbol in sorted(symbols, key=sp.default_sort_key):
            if type(symbol) is sp.Symbol and symbol != sp.Symbol(symbol.name):
                self._plain[symbol] = sp.Symbol(symbol.name)
        self._own = {plain: own for own, plain in self._plain.items()}
        twice = [
            s.name
            for s, p in self._plain.items()
            if self._own[p] != s or (p in symbols and p not in INTEREST_SYMBOLS.values())
        ]
        if twice:
            raise InputError(f"two symbols are named {twice[0]}, with different assumptions")

    def plain(self, expression: Any) -> Any:
        return expression.xreplace(self._plain)

    def is_own(self, letter: sp.Symbol) -> bool:
        return letter in self._own

    def plain_basis(self, basis: Basis) -> Basis:
        """The basis in plain symbols, assuming what the caller's symbols assume."""
        if not self._plain:
            return basis
        stated = _mapped_domain(basis.assumptions, self.plain)
        for own, plain in self._plain.items():
            facts = [test(plain, 0) for name, test in _FACTS if getattr(own, f"is_{name}")]
            stated = stated.given(*facts[:1], integers=[plain] if own.is_integer else [])
        return Basis(self.plain(basis.mortality), self.plain(basis.rate), assume=stated)

    def restored(self, derivation: Derivation) -> Derivation:
        return _mapped(derivation, self._restored) if self._own else derivation

    def _restored(self, expression: Any) -> Any:
        if isinstance(expression, sp.Rel):
            return expression.func(*map(self._restored, expression.args), evaluate=False)
        return _with_numbers(expression, self._own)


def _is_law(expression: Any) -> bool:
    """In the formula of a law, x is any age and not that of the life."""
    return isinstance(expression, sp.Eq) and isinstance(expression.lhs, AppliedUndef)


def _mapped_domain(domain: Domain, change: Callable[[Any], Any]) -> Domain:
    integers = (symbol for symbol in map(change, domain.integers) if symbol.is_Symbol)
    return Domain().given(*map(change, domain.conditions), integers=integers)


def _mapped(derivation: Derivation, change: Callable[[Any], Any]) -> Derivation:
    def names(given: Mapping[sp.Expr, sp.Expr]) -> dict[sp.Expr, sp.Expr]:
        return {change(name): change(meaning) for name, meaning in given.items()}

    def words(given: Words) -> Words:
        return Words(given.template, *(e if _is_law(e) else change(e) for e in given.expressions))

    mapped, basis = copy(derivation), derivation.basis
    mapped.start = change(derivation.start)
    assumed = _mapped_domain(basis.assumptions, change)
    mapped.basis = Basis(change(basis.mortality), change(basis.rate), assume=assumed)
    stated = _mapped_domain(derivation.domain, change)
    mapped.context = Context(mapped.basis, stated, names(derivation.names))
    mapped.steps = tuple(
        replace(
            step,
            expression=change(step.expression),
            reason=words(step.reason),
            conditions=tuple(c for c in map(change, step.conditions) if c.free_symbols),
            names=names(step.names),
            premise=step.premise and words(step.premise),
        )
        for step in derivation.steps
    )
    mapped.special_cases = tuple(
        SpecialCase(change(case.condition), _mapped(case.derivation, change))
        for case in derivation.special_cases
    )
    return mapped
