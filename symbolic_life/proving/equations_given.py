"""Conditions that are equations: each gives a symbol its value, where that loses no solution."""

from dataclasses import dataclass

import sympy as sp

from ..algebra.domain import Domain
from ..algebra.functions import depends, linear_in, replace_free
from ..errors import InputError
from ..model.basis import Basis
from ..model.quantities import Quantity


@dataclass(frozen=True)
class Solved:
    """The basis and the domain once the symbols of `values` are gone from them."""

    basis: Basis
    domain: Domain
    values: dict[sp.Symbol, sp.Expr]

    def apply(self, expression: sp.Expr) -> sp.Expr:
        """The basis itself now holds the values of its own letters."""
        own = {s: value for s, value in self.values.items() if s not in self.basis.values}
        return replace_free(expression, own)

    @property
    def is_complete(self) -> bool:
        return not any(isinstance(condition, sp.Eq) for condition in self.domain.conditions)


def solved(basis: Basis, domain: Domain) -> Solved:
    """A domain such as `q^m = q^a + q^b` holds no random point, until m is solved for."""
    result = Solved(basis, domain, {})
    for _ in domain.conditions:
        equations = (c for c in result.domain.conditions if isinstance(c, sp.Eq))
        found = next(filter(None, (_without(c, result) for c in equations)), None)
        if found is None:
            break
        result = found
    return result


def _without(equation: sp.Eq, so_far: Solved) -> Solved | None:
    basis = so_far.basis
    others = Domain(
        tuple(c for c in so_far.domain.conditions if c != equation), so_far.domain.integers
    )
    known = others.replaced(basis.values)
    difference = basis.resolve(equation.lhs - equation.rhs)
    if difference == 0:
        return Solved(basis, others, so_far.values)

    def preference(symbol: sp.Symbol) -> tuple[bool, bool, bool, str]:
        return (
            symbol in basis.symbols,
            symbol in known.integers,
            symbol != equation.lhs,
            str(symbol),
        )

    for symbol in sorted(difference.free_symbols, key=preference):
        needs: list[sp.Basic] = []
        value = only_solution(difference, sp.S.Zero, symbol, known, needs)
        if value is None or (symbol in known.integers and not known.integer(value)):
            continue
        if symbol in basis.symbols and value.has(Quantity):
            continue
        try:
            moved = basis.at({symbol: value})
            domain = (known if symbol in basis.symbols else others).replaced({symbol: value})
        except (InputError, TypeError):
            continue
        earlier = {s: replace_free(old, {symbol: value}) for s, old in so_far.values.items()}
        return Solved(moved, domain.given(*needs), {**earlier, symbol: value})
    return None


def only_solution(
    side: sp.Expr, value: sp.Expr, symbol: sp.Symbol, domain: Domain, needs: list[sp.Basic]
) -> sp.Expr | None:
    """Undo operations that are one to one on the domain. `needs` gathers what that requires."""
    if side == symbol:
        return value
    if line := linear_in(side, symbol):
        if not domain.nonzero(line[0]):
            if line[0] == 0 or not domain.nonzero(value - line[1]):
                return None
            needs.append(sp.Ne(line[0], 0))  # or the equation would have no solution
        return (value - line[1]) / line[0]
    holders = [part for part in side.args if depends(part, symbol)]
    if len(holders) != 1 or isinstance(side, Quantity):
        return None
    (inner,) = holders
    rest = [part for part in side.args if part is not inner]
    base, exponent = side.as_base_exp()
    if side.is_Add:
        undone = value - sp.Add(*rest)
    elif side.is_Mul and domain.nonzero(sp.Mul(*rest)):
        undone = value / sp.Mul(*rest)
    elif isinstance(side, sp.log):
        undone = sp.exp(value)
    elif (
        value.is_nonpositive
        or not (side.is_Pow or isinstance(side, sp.exp))
        or not domain.positive(base)
        or not domain.nonzero(exponent if inner == base else base - 1)
    ):
        return None
    else:
        needs.append(value > 0)
        undone = value ** (1 / exponent) if inner == base else sp.log(value) / sp.log(base)
    return only_solution(inner, undone, symbol, domain, needs)
