"""What is known about the symbols. It drives both proofs and sampling."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Any

import sympy as sp

from .functions import depends, free_symbols, peel, plus, replace_free
from .precision import LOCK
from .signs import NEGATIVE, NONNEGATIVE, NONPOSITIVE, NONZERO, POSITIVE, ZERO, Signs, SignSolver

SIGNS_OF_RELATION = {
    ">": POSITIVE,
    ">=": NONNEGATIVE,
    "<": NEGATIVE,
    "<=": NONPOSITIVE,
    "!=": NONZERO,
    "==": ZERO,
}


@dataclass(frozen=True)
class Domain:
    """Real symbols, the relations that they satisfy, and those among them that are integers.

    Every question is answered soundly: False means "not shown", never "shown false".
    `reals` are the symbols declared real, which no convention may take for integers.
    """

    conditions: tuple[sp.Rel, ...] = ()
    integers: frozenset[sp.Symbol] = field(default_factory=frozenset)
    reals: frozenset[sp.Symbol] = field(default_factory=frozenset)

    def __hash__(self) -> int:
        return self._hash

    def __reduce__(self) -> tuple[Any, ...]:
        """Without what it has remembered: a hash differs from one process to the next."""
        return Domain, (self.conditions, self.integers, self.reals)

    @cached_property
    def _hash(self) -> int:
        return hash((self.conditions, self.integers, self.reals))

    def given(
        self, *conditions: Any, integers: Iterable[sp.Symbol] = (), reals: Iterable[sp.Symbol] = ()
    ) -> "Domain":
        new = [c for c in conditions if c is not sp.true and c is not True]
        if not (new or integers or reals):
            return self
        merged = tuple(dict.fromkeys([*self.conditions, *new]))
        result = Domain(merged, self.integers | frozenset(integers), self.reals | frozenset(reals))
        return self if result == self else result

    def __or__(self, other: "Domain") -> "Domain":
        return self.given(*other.conditions, integers=other.integers, reals=other.reals)

    def without(self, symbol: sp.Symbol) -> "Domain":
        kept = tuple(c for c in self.conditions if not depends(c, symbol))
        return Domain(kept, self.integers - {symbol}, self.reals - {symbol})

    def replaced(self, values: dict[sp.Symbol, sp.Expr]) -> "Domain":
        return _replaced(self, tuple(values.items()))

    def inside(self, total: sp.Expr) -> "Domain":
        """The domain of the body of a sum or integral."""
        _, variable, lower, upper = peel(total)
        return self.between(variable, lower, upper, not isinstance(total, sp.Integral))

    def between(
        self, variable: sp.Symbol, lower: sp.Expr, upper: sp.Expr, discrete: bool = False
    ) -> "Domain":
        """The domain with the variable in a range: closed for a sum, and open for an integral."""
        outer = self.without(variable)
        if variable in lower.free_symbols | upper.free_symbols:
            return outer
        if not discrete and lower is not -sp.oo and not self.at_most(lower, upper):
            if not self.at_most(upper, lower):
                signs = self.signs(lower) | self.signs(upper)
                if signs <= NONNEGATIVE or signs <= NONPOSITIVE:
                    return outer.given(variable > 0 if 1 in signs else variable < 0)
                return outer
            lower, upper = upper, lower
        above = sp.Ge if discrete else sp.Gt
        lowers = lower.args if isinstance(lower, sp.Max) else [lower]
        uppers = upper.args if isinstance(upper, sp.Min) else [upper]
        bounds = [above(variable, end, evaluate=False) for end in lowers if end is not -sp.oo]
        bounds += [above(end, variable, evaluate=False) for end in uppers if end is not sp.oo]
        return outer.given(*bounds, integers=[variable] if discrete and self.integer(lower) else [])

    @property
    def symbols(self) -> set[sp.Symbol]:
        return set(self.integers).union(*map(free_symbols, self.conditions))

    @property
    def is_empty(self) -> bool:
        """Whether a condition is plainly false."""
        return any(condition is sp.false or condition is False for condition in self.conditions)

    @cached_property
    def _solver(self) -> SignSolver:
        return _solver_for(self)

    def signs(self, expression: sp.Expr) -> Signs:
        """The signs that the expression may take, wherever it has a value."""
        with LOCK:
            return self._solver.signs(sp.S(expression))

    def positive(self, expression: sp.Expr) -> bool:
        return self.signs(expression) <= POSITIVE

    def negative(self, expression: sp.Expr) -> bool:
        return self.signs(expression) <= NEGATIVE

    def nonnegative(self, expression: sp.Expr) -> bool:
        return self.signs(expression) <= NONNEGATIVE

    def nonzero(self, expression: sp.Expr) -> bool:
        return self.signs(expression) <= NONZERO

    def at_most(self, low: sp.Expr, high: sp.Expr) -> bool:
        if isinstance(high, sp.Min):
            return all(self.at_most(low, end) for end in high.args)
        if isinstance(low, sp.Min) and any(self.at_most(end, high) for end in low.args):
            return True
        return self.nonnegative(plus(high, -low))

    def implies(self, condition: Any) -> bool:
        if isinstance(condition, sp.And):
            return all(self.implies(part) for part in condition.args)
        if isinstance(condition, sp.Or):
            return any(self.implies(part) for part in condition.args)
        if not isinstance(condition, sp.Rel):
            return condition is sp.true or condition is True
        return self.signs(condition.lhs - condition.rhs) <= SIGNS_OF_RELATION[condition.rel_op]

    def integer(self, expression: sp.Expr) -> bool:
        if expression.is_Integer or expression in self.integers:
            return True
        if isinstance(expression, sp.floor | sp.ceiling):
            return True
        if isinstance(expression, sp.Add | sp.Mul | sp.Min | sp.Max):
            return all(self.integer(argument) for argument in expression.args)
        if expression.is_Pow:
            return self.integer(expression.base) and bool(
                expression.exp.is_Integer and expression.exp >= 0
            )
        return False


@lru_cache(maxsize=2048)
def _replaced(domain: Domain, pairs: tuple[tuple[sp.Symbol, sp.Expr], ...]) -> Domain:
    values = dict(pairs)
    conditions = (replace_free(condition, values) for condition in domain.conditions)
    changed = {symbol for symbol, value in pairs if symbol != value}
    return Domain().given(
        *conditions, integers=domain.integers - changed, reals=domain.reals - changed
    )


@lru_cache(maxsize=512)
def _solver_for(domain: Domain) -> SignSolver:
    """Equal domains share what has been found out."""
    relations = (c for c in domain.conditions if isinstance(c, sp.Rel))
    return SignSolver(
        [(c.lhs - c.rhs, SIGNS_OF_RELATION[c.rel_op]) for c in relations], domain.integer
    )


def requirements(expression: sp.Basic, inside: bool = True) -> list[sp.Rel]:
    """What must hold, outside any sum or integral, for each operation to have a real value.

    Without `inside`, only what the outermost operation itself needs.
    """
    return list(_requirements(expression, inside))


@lru_cache(maxsize=20_000)
def _requirements(expression: sp.Basic, inside: bool) -> list[sp.Rel]:
    if isinstance(expression, sp.Sum | sp.Integral | sp.Product):
        body, variable, lower, upper = peel(expression)
        inner = [need for need in requirements(body) if variable not in need.free_symbols]
        return list(dict.fromkeys(inner + requirements(lower) + requirements(upper)))
    if isinstance(expression, sp.Piecewise) or not isinstance(
        expression, sp.Expr | sp.Rel | sp.Tuple
    ):
        return []
    needs = [need for argument in expression.args if inside for need in requirements(argument)]
    if isinstance(expression, sp.Pow) and expression.base.free_symbols:
        if expression.exp.is_negative:
            needs += [sp.Ne(f.as_base_exp()[0], 0) for f in sp.Mul.make_args(expression.base)]
        if expression.exp.is_Rational and not expression.exp.is_Integer:
            needs.append(expression.base >= 0)
    elif isinstance(expression, sp.log):
        needs.append(expression.args[0] > 0)
    return [need for need in dict.fromkeys(needs) if isinstance(need, sp.Rel)]
