"""Rules that use another derivation, a premise or an approximation."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice, product
from typing import Any

import sympy as sp

from ...algebra.domain import Domain
from ...algebra.functions import replace_free
from ...algebra.normal import is_zero
from ...algebra.tidy import tidy
from ...model.mortality.base import Mortality
from ...model.quantities import Quantity
from ...proving.steps import Context, Rewrite, Words
from ...proving.witnesses import Cited, Supposed, Witness
from ..derivation import Derivation
from .walking import new_conditions, on_sides, rewrite_parts

Values = dict[sp.Symbol, sp.Expr]


def _unify(pattern: Any, target: Any, symbols: set[sp.Symbol], values: Values) -> bool:
    if pattern in symbols:
        return isinstance(target, sp.Expr) and values.setdefault(pattern, target) == target
    if not pattern.free_symbols & symbols or isinstance(pattern, Mortality):
        return bool(pattern == target)
    return (
        pattern.func == target.func
        and len(pattern.args) == len(target.args)
        and all(
            _unify(p, t, symbols, values) for p, t in zip(pattern.args, target.args, strict=True)
        )
    )


def _guesses(pattern: Any, target: Any, symbols: list[sp.Symbol]) -> Iterator[Values]:
    values: Values = {}
    if _unify(pattern, target, set(symbols), values):
        yield values
    if not isinstance(pattern, Quantity):
        pool = [*sorted(target.free_symbols, key=str), *map(sp.Integer, range(8))]
        options = [[s] if s in target.free_symbols else pool for s in symbols]
        yield from (
            dict(zip(symbols, choice, strict=True)) for choice in islice(product(*options), 64)
        )


def match(pattern: Any, target: Any, symbols: Iterable[sp.Symbol], domain: Domain) -> Values | None:
    """Values for the symbols at which the pattern is the target."""
    for values in _guesses(pattern, target, list(symbols)):
        candidate = replace_free(pattern, values)
        if candidate == target or (
            not isinstance(pattern, Quantity) and is_zero(candidate - target, domain)
        ):
            return values
    return None


class use:
    """Replace each instance of another derivation's start by its result."""

    name = "use"

    def __init__(self, *derivations: Derivation) -> None:
        self.derivations = derivations

    def apply(self, expression: Any, context: Context) -> Rewrite | None:
        lemmas: list[Witness] = []
        used: dict[Derivation, None] = {}
        conditions: list[sp.Rel] = []

        def cited(part: Any, domain: Domain) -> sp.Expr | None:
            for source in self.derivations:
                if part.func != source.start.func:
                    continue
                symbols = sorted(source.start.free_symbols - source.basis.symbols, key=str)
                values = match(source.start, part, symbols, domain)
                if values is None:
                    continue
                is_named = all(
                    context.names.get(n) == meaning for n, meaning in source.names.items()
                )
                moved = any(symbol != value for symbol, value in values.items())
                new = replace_free(source.last if is_named and not moved else source.result, values)
                conditions.extend(
                    replace_free(source.context.written_out(c), values) for c in source.conditions
                )
                is_exact = source.status != "assumed"
                lemmas.append(
                    Cited(part, new, source, sp.Dict(values)) if is_exact else Supposed(part, new)
                )
                used[source] = None
                return new
            return None

        result = rewrite_parts(expression, context.domain, cited)
        if not used:
            return None
        result = on_sides(result, lambda side: tidy(side, context.domain))
        starts = [source.start for source in used]
        premises = [step.premise for source in used for step in source.steps if step.premise]
        return Rewrite(
            result,
            Words("by the result for " + " and ".join(["{}"] * len(starts)), *starts),
            "≈" if any(source.relation == "≈" for source in used) else "=",
            conditions=tuple(c for c in conditions if isinstance(c, sp.Rel)),
            lemmas=tuple(lemmas),
            premise=Words(
                "; ".join(p.template for p in premises),
                *(e for p in premises for e in p.expressions),
            )
            if premises
            else None,
        )


@dataclass(frozen=True)
class suppose:
    """Replace `old` by `new` on the strength of a named premise. The step is `assumed`."""

    old: sp.Expr
    new: sp.Expr
    premise: str
    name = "suppose"
    relation = "="

    def apply(self, expression: Any, context: Context) -> Rewrite | None:
        if not expression.has(self.old):
            return None
        result = on_sides(expression, lambda side: side.xreplace({self.old: self.new}))
        statement = Words(f"{self.premise}: {{}} {self.relation} {{}}", self.old, self.new)
        return Rewrite(
            result,
            Words(f"by {self.premise}"),
            self.relation,
            conditions=new_conditions(expression, result, context.domain),
            lemmas=(Supposed(self.old, self.new),),
            premise=statement,
        )


@dataclass(frozen=True)
class approximate(suppose):
    """Replace `old` by `new` as a named approximation. The step is `≈`, and `assumed`."""

    name = "approximate"
    relation = "≈"
