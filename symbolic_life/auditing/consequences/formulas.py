"""What an author who trusts a wrong formula would write next."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice

import sympy as sp
from sympy.core.function import AppliedUndef

from ...algebra.functions import Dots, free_parts, linear_in, replace_free, replace_parts
from ...algebra.solving import solve_first_degree
from ...errors import SymbolicLifeError
from ...model.conventions import formula_domain
from ...model.quantities import Quantity
from ...reading.formulas.building import Link
from ...reading.formulas.expressions import read_formula
from ...reading.papers.paper import Claim, Formula, Item
from ..findings import AGREEING, Finding
from ..formulas.asserted import links_in
from ..formulas.links import at_values, try_link
from ..formulas.names import StandingNames
from ..repairs.screen import Screen

_MOST_TRIALS = 40
_NAMED = (Quantity, AppliedUndef)
_NONSENSE = (SymbolicLifeError, ArithmeticError, TypeError, ValueError)


@dataclass(frozen=True)
class Belief:
    """By the wrong formula at this place of the audit, `part` has this value."""

    place: int
    part: sp.Expr
    value: sp.Expr

    def applied(self, expression: sp.Basic) -> Iterator[sp.Basic]:
        """The expression with the wrong value for one instance of the part, or for all."""
        if expression.has(self.part):
            yield replace_parts(expression, {self.part: self.value})
        if not isinstance(self.part, _NAMED):
            return
        others = sorted(free_parts(expression, self.part.func), key=sp.default_sort_key)
        for moving in (None, *sorted(self.part.free_symbols, key=str)):
            instances = {
                other: replace_free(self.value, values)
                for other in others
                if (values := _matched(self.part, other, moving)) is not None
            }
            yield from (replace_parts(expression, dict([one])) for one in instances.items())
            yield from [replace_parts(expression, instances)] if len(instances) > 1 else []


def _matched(
    pattern: sp.Expr, other: sp.Expr, moving: sp.Symbol | None
) -> dict[sp.Symbol, sp.Expr] | None:
    """Values that make one into the other: for the arguments that are symbols, and for `moving`."""
    values = {}
    for own, its in zip(pattern.args, other.args, strict=False):
        if own.is_Symbol and isinstance(its, sp.Expr):
            values[own] = its
        elif moving is not None and isinstance(own, sp.Expr) and isinstance(its, sp.Expr):
            line = linear_in(own, moving)
            values |= {moving: (its - line[1]) / line[0]} if line and line[0] != 0 else {}
    return values if replace_free(pattern, values) == other else None


class WrongFormulas:
    """The refuted equations so far, with the author's names left standing in them."""

    def __init__(self) -> None:
        self.names, self.beliefs = StandingNames(), list[Belief]()

    def _link(self, item: Item, finding: Finding) -> Link | None:
        scope = self.names.standing(item.scope)
        with suppress(*_NONSENSE):
            if isinstance(item, Formula):
                return at_values(links_in(item, scope)[(finding.link or 1) - 1], item.at).as_shown()
            if isinstance(item, Claim) and item.grid is None:
                link, *others = read_formula(item.holds, scope)
                return None if others else at_values(link, item.at).as_shown()
        return None

    def add(self, place: int, item: Item, finding: Finding) -> None:
        """A side may stand for the other, and the formula may be solved for a name in it."""
        link = self._link(item, finding)
        if link is None or link.relation != "=" or sp.Tuple(link.left, link.right).has(Dots):
            return
        gap, unknown = link.left - link.right, sp.Dummy()
        values = {link.left: link.right, link.right: link.left}
        for part in sorted(free_parts(gap, *_NAMED), key=sp.default_sort_key):
            if part not in values:
                with suppress(*_NONSENSE):
                    values[part] = solve_first_degree(replace_parts(gap, {part: unknown}), unknown)
        self.beliefs += [
            Belief(place, part, value)
            for part, value in values.items()
            # If a name were 0, or a mere symbol anything, whatever came next would follow.
            if value is not None and value != 0 and not part.is_Atom
        ]

    def origin_of(self, item: Item, finding: Finding) -> int | None:
        """The place of the first formula whose error makes this one true."""
        if not self.beliefs or (link := self._link(item, finding)) is None:
            return None
        basis, real = item.basis.at(item.at), finding.read_as
        assert real is not None
        with suppress(*_NONSENSE):
            screen = Screen(
                real, None, basis, formula_domain([real.left, real.right], basis), [real]
            )
            for place, trial in islice(self._trials(link), _MOST_TRIALS):
                with suppress(*_NONSENSE):
                    left, right = map(self.names.written_out, trial)
                    mended = replace(link, left=left, right=right)
                    if (
                        screen.passes(mended)
                        and not screen.is_empty(mended)
                        and try_link(mended, basis)[0].verdict in AGREEING
                    ):
                        return place
        return None

    def _trials(self, link: Link) -> Iterator[tuple[int, sp.Tuple]]:
        seen = set()
        for belief in self.beliefs:
            for trial in belief.applied(sp.Tuple(link.left, link.right)):
                if trial not in seen:
                    seen.add(trial)
                    yield belief.place, trial
