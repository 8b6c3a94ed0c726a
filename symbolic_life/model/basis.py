"""A basis: mortality, interest, and what is assumed of the symbols."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import sympy as sp

from ..algebra.domain import Domain
from ..algebra.functions import (
    TOTALS,
    Hazard,
    Survivors,
    free_symbols,
    peel,
    rebuilt,
    replace_free,
)
from ..algebra.numbers import exact, percent_text
from ..algebra.roots import root
from ..errors import EvaluationError, InputError
from ..hooks import Displayed, plain
from .interest import (
    INTEREST_SYMBOLS,
    Varying,
    i,
    in_terms_of_rate,
    rate_where,
    varying,
)
from .limits import limit
from .mortality.base import Mortality, Unspecified, UnspecifiedSelect
from .mortality.decrements import Decrements
from .mortality.describing import described
from .quantities import Quantity
from .statuses import (
    ANY_CAUSE,
    alone,
    life,
    select,
    ultimate,
    with_mortality,
    without_mortality,
)
from .unfolding import Meanings, Unfolding, require_meaning

_MOST_CAUSES = 9


@dataclass(frozen=True, init=False)
class Basis(Displayed):
    """A law or life table, with interest as a rate (`interest`) or as a force (`delta`).

    Whatever is left out stays general: any mortality, and the symbols i, v, d and delta.
    `assume` lists conditions on the symbols, such as `c > 1`.

    In place of a rate, `discount` is the value at time 0 of 1 due at the time t: an expression in
    the symbol t, or "v(t)" for any such function. `mortalities` names further laws and tables, for
    `life(x, NAME)` in a text. `decrements` names causes that act together, each with the law or
    table that it would follow alone. `fractional` with no mortality means any life table.
    """

    mortality: Mortality
    rate: sp.Expr
    assumptions: Domain
    mortalities: tuple[tuple[str, Mortality], ...]

    def __init__(
        self,
        mortality: Mortality | None = None,
        interest: Any = None,
        *,
        delta: Any = None,
        fractional: str | None = None,
        assume: Domain | Iterable[Any] = (),
        discount: Any = None,
        mortalities: Mapping[str, Mortality] | Iterable[tuple[str, Mortality]] = (),
        decrements: Mapping[str, Mortality] | None = None,
    ) -> None:
        if decrements is not None:
            if mortality is not None:
                raise InputError("give decrements or one mortality, not both: name it as a cause")
            mortality = Decrements(dict(decrements))
        if mortality is not None and not isinstance(mortality, Mortality):
            raise InputError(f"a basis takes a law or a life table first, not {mortality!r}")
        if interest is not None and delta is not None:
            raise InputError("give interest or delta, not both")
        if discount is not None:
            if interest is not None or delta is not None:
                raise InputError("give a discount function or a rate of interest, not both")
            interest = varying(discount)
        others = tuple(dict(mortalities).items())
        if not all(isinstance(name, str) and isinstance(m, Mortality) for name, m in others):
            raise InputError("mortalities maps each name to a law or a life table")
        if fractional is not None:
            mortality = (mortality or Unspecified()).with_fractional(fractional)
            others = tuple((name, m.with_fractional(fractional)) for name, m in others)
            given = (mortality, *dict(others).values())
            if not any(part.fractional for m in given for part in m.parts):
                raise InputError("a fractional-age assumption applies only to a life table")
        if isinstance(assume, str):
            raise InputError("assume takes SymPy relations; read text with read_domain")
        rate = exact(i if interest is None else interest)
        rate = rate if delta is None else sp.exp(exact(delta)) - 1
        if not isinstance(rate, sp.Expr) or _is_endless(rate):
            raise InputError("interest must be a finite number or a symbol")
        if rate != i and Domain().nonnegative(-1 - rate):
            raise InputError(f"interest must be above -100%, not {plain(rate * 100)}%")
        domain = assume if isinstance(assume, Domain) else Domain().given(*map(exact, assume))
        if isinstance(rate, Varying) and domain.symbols & {*INTEREST_SYMBOLS.values()}:
            raise InputError("with a discount function there is no rate to make assumptions about")
        object.__setattr__(self, "mortalities", others)
        object.__setattr__(self, "mortality", Unspecified() if mortality is None else mortality)
        object.__setattr__(self, "rate", rate)
        object.__setattr__(self, "assumptions", domain)

    def changed(self, **parts: Any) -> "Basis":
        """The same basis with another `mortality`, `interest` or `assume`."""
        own = {"mortality": self.mortality, "interest": self.rate, "assume": self.assumptions}
        return Basis(**own | parts, mortalities=self.mortalities)

    def given(self, domain: Domain) -> "Basis":
        return self.changed(assume=self.assumptions | domain)

    def general(self) -> "Basis":
        """The same law with its parameters as letters, at any interest."""
        return self.changed(mortality=self.mortality.general(), interest=None)

    def for_lives_in(self, expression: sp.Basic) -> "Basis":
        """The basis, with the select lives or the causes that its unspecified table must have."""
        own = self.mortality
        if type(own) is not Unspecified or own.name:
            return self
        if causes := _causes_in(expression):
            return self.changed(
                mortality=Decrements({c: Unspecified(f"({c})", own.fractional) for c in causes})
            )
        if expression.has(select, ultimate):
            return self.changed(mortality=UnspecifiedSelect(*own.args))
        return self

    def explicit(self, expression: Any) -> Any:
        """The expression with what its quantities leave unsaid, and the passing of time changes:
        that a bare age on a select table is newly selected, and that interest varies."""
        if isinstance(self.rate, Varying):
            expression = replace_free(expression, {i: self.rate})
        if not self.mortality.is_select:
            return expression

        def selected(status: sp.Basic) -> sp.Basic:
            return without_mortality(with_mortality(status, self.mortality), self.mortality)

        return expression.replace(
            lambda part: isinstance(part, Quantity), lambda q: q.map_statuses(selected)
        )

    @cached_property
    def values(self) -> dict[sp.Symbol, sp.Expr]:
        """What the interest symbols and the law's letters stand for."""
        rate = self.rate
        if rate != i and rate.free_symbols & set(INTEREST_SYMBOLS.values()):
            rate = i  # `delta=delta` and the like only say which letter is preferred
        values = {**self.mortality.parameters, **in_terms_of_rate(rate)}
        own = self.mortality.free_symbols | rate.free_symbols
        return {letter: value for letter, value in values.items() if letter not in own}

    @property
    def symbols(self) -> set[sp.Symbol]:
        """The letters that this basis gives a meaning."""
        return {*self.values, *free_symbols(self.mortality), *free_symbols(self.rate), i}

    @cached_property
    def _meanings(self) -> Meanings:
        interest = ((s, e) for s, e in self.values.items() if s in INTEREST_SYMBOLS.values())
        return Meanings(self.mortality, self.rate, tuple(interest), frozenset(self.symbols))

    @cached_property
    def domain(self) -> Domain:
        return self.assumptions.given(*self.mortality.conditions)

    def resolve(self, expression: Any) -> Any:
        """Put in the values of the interest symbols and of the law's letters."""
        if not expression.has(sp.Derivative, limit):
            return replace_free(expression, self.values)
        if isinstance(expression, limit):
            body, letter, point, side = expression.parts
            free = sp.Dummy(letter.name) if letter in self.symbols else letter
            moving = self._with_free(body, letter, free)
            return limit(moving, free, self.resolve(point), side=side)
        if isinstance(expression, sp.Lambda):
            own = {s: sp.Dummy(s.name) for s in expression.variables if s in self.values}
            body = self.resolve(replace_free(expression.expr, own))
            return sp.Lambda(tuple(own.get(s, s) for s in expression.variables), body)
        if isinstance(expression, sp.Derivative):
            return self._resolved_derivative(expression)
        if isinstance(expression, sp.Subs):
            points = tuple(map(self.resolve, expression.point))
            return sp.Subs(self.resolve(expression.expr), expression.variables, points)
        if isinstance(expression, sp.Sum | sp.Integral | sp.Product):
            body, variable, lower, upper = peel(expression)
            own = sp.Dummy(variable.name) if variable in self.values else variable
            body = self.resolve(replace_free(body, {variable: own}))
            return expression.func(body, (own, self.resolve(lower), self.resolve(upper)))
        return rebuilt(expression, [self.resolve(argument) for argument in expression.args])

    def _resolved_derivative(self, derivative: sp.Derivative) -> sp.Expr:
        """A derivative by one of the basis' letters is taken before the letter gets its value."""
        *inner, (letter, order) = derivative.variable_count
        body = sp.Derivative(derivative.expr, *inner) if inner else derivative.expr
        if self.values.get(letter, letter) == letter:
            return sp.Derivative(self.resolve(body), (letter, order))
        free = sp.Dummy(letter.name)
        moving = self._with_free(body, letter, free)
        return sp.Subs(sp.Derivative(moving, (free, order)), free, self.values[letter])

    def _with_free(self, body: sp.Expr, letter: sp.Symbol, free: sp.Dummy) -> sp.Expr:
        """Resolved, with `free` for the letter: also where the law or the interest has it."""
        moving = self.at({letter: free})
        if moving.mortality != self.mortality:
            body = body.replace(
                lambda part: isinstance(part, Quantity),
                lambda q: q.map_statuses(lambda status: with_mortality(status, moving.mortality)),
            )
        return replace_free(moving.resolve(body), {letter: free})

    def unfold(self, expression: Any, domain: Domain | None = None) -> Any:
        """The expression with every quantity written out under this basis, and nothing named."""
        resolved = self.resolve(expression)
        domain = (self.domain if domain is None else domain).replaced(self.values)
        unfolded = Unfolding(self._meanings, resolved.atoms(sp.Symbol)).run(resolved, domain)
        if isinstance(self.rate, Varying) and unfolded.has(Varying):
            raise EvaluationError(
                "with a discount function, i, v, d and delta have no value: write discount(t)"
            )
        return unfolded

    def unfold_at(
        self, expression: sp.Expr, at: Mapping[sp.Symbol, sp.Expr]
    ) -> tuple[sp.Expr, dict[sp.Symbol, sp.Expr]]:
        """The unfolded expression, and the point at which to evaluate it.

        Values override the basis' own. Points that differ only in ordinary numbers share one
        unfolding, so that a table is compiled once.
        """
        point = {s: value for s, value in at.items() if value.is_Rational and s not in self.symbols}
        fixed = {s: self.resolve(value) for s, value in at.items() if s not in point}
        basis = self.at(fixed)
        fixed = {
            s: value for s, value in fixed.items() if s not in self.symbols or s not in basis.values
        }
        expression = replace_free(expression, fixed)
        for quantity in expression.atoms(Quantity):
            require_meaning(replace_free(quantity, point))
        whole = frozenset(s for s, value in point.items() if value.is_Integer)
        return _unfolded(basis, expression, whole), point

    def at(self, values: Mapping[sp.Symbol, sp.Expr]) -> "Basis":
        """The basis with these values for its own letters; other symbols are passed over."""
        values = {letter: value for letter, value in values.items() if letter in self.symbols}
        if not values:
            return self
        given = [
            rate_where(s, value) for s, value in values.items() if s in INTEREST_SYMBOLS.values()
        ]
        if len(given) > 1:
            raise InputError("give a value to only one of i, v, d and delta")
        mortality = self.mortality.with_values(values)
        rate = given[0] if given else replace_free(self.rate, values)
        return self.changed(
            mortality=mortality, interest=rate, assume=self.assumptions.replaced(values)
        )

    def describe(self) -> str:
        """One line that names the mortality, the formula in use and the interest."""
        parts = [described(self.mortality)]
        parts += [f"{name}: {described(other)}" for name, other in self.mortalities]
        if isinstance(self.rate, Varying):
            parts.append(self.rate.describe())
        elif self.rate.is_Rational:
            parts.append(f"interest {percent_text(self.rate)}%")
        elif self.rate != i:
            parts.append(f"delta = {plain(sp.log(1 + self.rate).expand(force=True))}")
        return "; ".join(parts)


def _is_endless(rate: sp.Expr) -> bool:
    """A sum or a root may run to infinity and yet be a number."""
    if not rate.has(sp.oo, -sp.oo, sp.nan, sp.zoo):
        return False
    own = rate.replace(lambda part: isinstance(part, (root, *TOTALS)), lambda _: sp.Dummy())
    return bool(own.has(sp.oo, -sp.oo, sp.nan, sp.zoo))


def _causes_in(expression: sp.Basic) -> list[str]:
    """Those that it names, the numbers below them, and enough others to make two."""
    named = {one.args[1].name for one in expression.atoms(alone)}
    named |= {q["cause"].name for q in expression.atoms(Quantity) if "cause" in q.signature}
    named -= {ANY_CAUSE.name}
    highest = max((int(name) for name in named if name.isdigit()), default=0)
    if highest > _MOST_CAUSES:
        raise InputError(f"unspecified causes are limited to {_MOST_CAUSES}")
    named |= set(map(str, range(1, highest + 1)))
    return sorted(named) + (["2" if highest else "others"] if len(named) == 1 else [])


@lru_cache(maxsize=512)
def _unfolded(basis: Basis, expression: sp.Expr, whole: frozenset[sp.Symbol]) -> sp.Expr:
    return basis.unfold(expression, Domain(integers=whole))


def mortalities(expression: sp.Basic) -> set[Mortality]:
    """Every law and table that an expression names."""
    holders = expression.atoms(life, Survivors, Hazard)
    return {part for holder in holders for part in holder.mortality.parts}
