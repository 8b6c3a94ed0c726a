"""The named steps that may be taken on one part of a line."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import sympy as sp

from ...algebra.domain import Domain
from ...algebra.functions import depends, peel
from ...algebra.rational import TooLarge
from ...errors import SymbolicLifeError
from ...model import quantities as q
from ...model.limits import limit
from ...model.quantities import Quantity
from ...model.statuses import age_of, lives
from ...proving.steps import Context, Rewrite, Rule, Words
from ..rules.definitions import apply_law, by_force, definition
from ..rules.fractional import between_ages, year_by_year
from ..rules.moments import linearity, without_interest
from ..rules.pieces import by_cases, take_limit
from ..rules.rates import differentiate_by_interest, differentiate_in_time, differentiate_totals
from ..strategy.interest import as_powers_of_v
from ..strategy.limiting_age import until_the_end
from ..strategy.lives import inclusion_exclusion
from ..strategy.parts import integrate_by_parts, sum_by_parts
from ..strategy.recognising import after_one_year, recognise
from ..strategy.years import within_each_year
from .citations import citations, rank
from .ranges import changes

_MOST_TIMES = 6


@dataclass(frozen=True, eq=False)
class Move:
    """A part, where it stands, and what a rule makes of it."""

    part: sp.Expr
    domain: Domain
    rule: str
    rewrite: Rewrite

    @property
    def is_citation(self) -> bool:
        return self.rule == "identity"


class Moves:
    """Those for one goal, whose ages, terms and limits suggest where to part a term.

    An identity may be cited if its rank is `below` so much.
    """

    def __init__(self, goal: sp.Tuple, context: Context, below: int) -> None:
        self.goal, self.context, self.below = goal, context, below
        self._known: dict[tuple[sp.Expr, Domain], list[Move]] = {}
        quantities = sorted(goal.atoms(Quantity), key=sp.default_sort_key)
        spans = [span for one in quantities for span in one.spans]
        spans += [end for total in goal.atoms(sp.Sum, sp.Integral) for end in peel(total)[2:]]
        self._far = [sp.oo] * (sp.oo in spans)
        self._ages = [age_of(lives(one.status)[0]) for one in quantities]
        self._spans = sorted(set(spans) - {0, sp.oo}, key=sp.default_sort_key)

    def on(self, part: sp.Expr, domain: Domain) -> list[Move]:
        if (part, domain) not in self._known:
            found: dict[sp.Expr, Move] = {}
            with suppress(SymbolicLifeError, TooLarge):
                for rule, rewrite in self._rewrites(part, domain):
                    is_allowed = all(map(domain.implies, rewrite.conditions)) and not rewrite.names
                    if is_allowed and rewrite.expression != part:
                        rewrite = replace(
                            rewrite, expression=as_powers_of_v(rewrite.expression), conditions=()
                        )
                        found.setdefault(rewrite.expression, Move(part, domain, rule, rewrite))
            self._known[part, domain] = list(found.values())
        return self._known[part, domain]

    def _times(self, part: sp.Expr) -> list[sp.Expr]:
        own = [
            age_of(lives(one.status)[0])
            for one in sorted(part.atoms(Quantity), key=sp.default_sort_key)
        ]
        found = [*(age - own[0] for age in self._ages if own), *self._spans]
        found += (
            [part.arguments["defer"]]
            if isinstance(part, Quantity) and "defer" in part.signature
            else []
        )
        free = self.goal.free_symbols | part.free_symbols
        return [t for t in dict.fromkeys(found) if t != 0 and t.free_symbols <= free][:_MOST_TIMES]

    def _rewrites(self, part: Any, domain: Domain) -> Iterator[tuple[str, Rewrite]]:
        context = _Standing(self.context.basis, domain, goal=self.goal)
        for rule in self._rules(part):
            # Of a benefit these are results in their own right, which the definitions show.
            is_cited = rule in (inclusion_exclusion, differentiate_in_time) and part.has(q.Benefit)
            with suppress(SymbolicLifeError, TooLarge):
                rewrite = None if is_cited and self.below < 2 else rule.apply(part, context)
                yield from [("identity" if is_cited else rule.name, rewrite)] if rewrite else []
        if isinstance(part, sp.Sum | sp.Integral):
            for name, reason, value in changes(part, context, self._times(part) + self._far):
                yield name, Rewrite(value, reason)
        elif self.below > 1 and isinstance(part, Quantity):
            for name, value in citations(part, context, context.setting(part), self._times(part)):
                if value is not None and rank(reason := Words(f"by {name}")) < self.below:
                    yield "identity", Rewrite(value, reason)

    def _rules(self, part: Any) -> list[Rule]:
        if isinstance(part, sp.Derivative | sp.Subs):
            return [differentiate_in_time, differentiate_by_interest, differentiate_totals]
        if isinstance(part, limit):
            return [take_limit]
        if isinstance(part, q.survival | q.force | q.survivors | q.death):
            by_forces = [by_force] if self.goal.has(sp.exp) and self.goal.has(sp.Integral) else []
            return [definition, inclusion_exclusion, apply_law, between_ages, *by_forces]
        if isinstance(part, Quantity):
            return [linearity, definition, inclusion_exclusion, without_interest]
        if not isinstance(part, sp.Sum | sp.Integral):
            return []
        body, t, _, _ = peel(part)
        if not any(depends(quantity, t) for quantity in body.atoms(Quantity)):
            return [until_the_end, by_cases]
        rules: list[Rule] = [
            integrate_by_parts,
            sum_by_parts,
            recognise(),
            after_one_year,
            year_by_year,
        ]
        return (
            [*rules, within_each_year, apply_law]
            if self.context.basis.mortality.fractional
            else [*rules, apply_law]
        )


@dataclass(frozen=True)
class _Standing(Context):
    """The context of a part, in which the letters of the whole goal are taken."""

    goal: sp.Tuple = sp.Tuple()

    def setting(self, expression: sp.Basic, domain: Domain | None = None) -> Any:
        return super().setting(sp.Tuple(expression, *self.goal.free_symbols), domain)
