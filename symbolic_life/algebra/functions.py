"""The functions that the engine adds to SymPy's."""

from functools import lru_cache
from typing import Any

import sympy as sp


class OfAge(sp.Function):
    """A function of `(mortality, age)`; a select table adds the age at selection."""

    @property
    def mortality(self) -> Any:
        return self.args[0]

    @property
    def age(self) -> sp.Expr:
        return self.args[1]

    def _eval_is_commutative(self) -> bool:
        return True

    def _eval_evalf(self, prec: int) -> None:
        return None


class Survivors(OfAge):
    """l at an age, for a mortality that has no formula."""

    def _eval_derivative(self, symbol: sp.Symbol) -> sp.Expr | None:
        if any(entry.has(symbol) for entry in self.args[2:]):
            return None
        return -Hazard(*self.args) * self * self.age.diff(symbol)


class Hazard(OfAge):
    """The force of mortality at an age, for a mortality that has no formula."""

    def _eval_derivative(self, symbol: sp.Symbol) -> None:
        return None


class Living(sp.Function):
    """`Living(f, remaining)` is f while `remaining > 0`, and 0 from the end of life on.

    Unlike Piecewise, SymPy does not fold it into the sums and integrals around it.
    """

    @classmethod
    def eval(cls, value: sp.Expr, remaining: sp.Expr) -> sp.Expr | None:
        if remaining is sp.oo or (remaining.is_Rational and remaining > 0):
            return value
        return sp.S.Zero if remaining.is_Rational or value == 0 else None

    def _eval_derivative(self, symbol: sp.Symbol) -> sp.Expr:
        return Living(self.args[0].diff(symbol), self.args[1])


class Attained(sp.Function):
    """`Attained(f, remaining, age)` is f, and has no value unless `remaining > 0`."""

    is_number = False

    @classmethod
    def eval(cls, value: sp.Expr, remaining: sp.Expr, age: sp.Expr) -> sp.Expr | None:
        return value if remaining is sp.oo or (remaining.is_Rational and remaining > 0) else None

    def _eval_derivative(self, symbol: sp.Symbol) -> sp.Expr:
        return Attained(self.args[0].diff(symbol), *self.args[1:])


class Dots(sp.Function):
    """The printed terms, in order, of a series that ends in dots."""

    def _eval_evalf(self, prec: int) -> None:
        return None


def peel(accumulation: sp.Expr) -> tuple[sp.Expr, sp.Symbol, sp.Expr, sp.Expr]:
    """The body, variable and limits of the outermost level of a sum, product or integral."""
    *inner, (variable, lower, upper) = accumulation.limits
    body = accumulation.func(accumulation.function, *inner) if inner else accumulation.function
    return body, variable, lower, upper


def plus(first: sp.Expr, second: sp.Expr) -> sp.Expr:
    """A sum in which infinity absorbs a real term; SymPy leaves `oo - x` as it is."""
    return sp.oo if sp.oo in (first, second) else first + second


@lru_cache(maxsize=50_000)
def free_symbols(expression: sp.Basic) -> frozenset[sp.Symbol]:
    """SymPy's own, which walks the whole tree each time it is asked."""
    if expression.is_Add or expression.is_Mul or expression.is_Pow:
        return frozenset().union(*map(free_symbols, expression.args))
    return frozenset(expression.free_symbols)


def depends(expression: sp.Basic, symbol: sp.Symbol) -> bool:
    return symbol in free_symbols(expression)


def split_constant(expression: sp.Expr, variable: sp.Symbol) -> tuple[sp.Expr, sp.Expr]:
    """The factors free of the variable, and the others."""
    factors = sp.Mul.make_args(expression)
    varying = [factor for factor in factors if depends(factor, variable)]
    return sp.Mul(*(f for f in factors if f not in varying)), sp.Mul(*varying)


@lru_cache(maxsize=10_000)
def linear_in(expression: sp.Expr, variable: sp.Symbol) -> tuple[sp.Expr, sp.Expr] | None:
    """(slope, intercept) if the expression is of the first degree in the variable."""
    if not depends(expression, variable) or not expression.is_polynomial(variable):
        return None
    slope = sp.expand_mul(expression.diff(variable))
    if depends(slope, variable) or slope == 0:
        return None
    return slope, expression.xreplace({variable: sp.S.Zero})


@lru_cache(maxsize=50_000)
def _binds(expression: sp.Basic) -> bool:
    binders = (sp.Sum, sp.Integral, sp.Product, sp.Derivative, sp.Subs, sp.Lambda)
    return isinstance(expression, binders) or any(map(_binds, expression.args))


def replace_free(expression: sp.Basic, values: dict[sp.Symbol, sp.Expr]) -> Any:
    """Substitute for free symbols all at once, without capture by a sum or an integral."""
    present = free_symbols(expression)
    values = {old: new for old, new in values.items() if old in present and old != new}
    if not values:
        return expression
    if not _binds(expression):
        return expression.xreplace(values)
    if isinstance(expression, sp.Sum | sp.Integral | sp.Product):
        body, variable, lower, upper = peel(expression)
        inner = {old: new for old, new in values.items() if old != variable}
        if any(depends(new, variable) for new in inner.values()):
            renamed = sp.Dummy(variable.name)
            inner[variable], variable = renamed, renamed
        limits = (variable, replace_free(lower, values), replace_free(upper, values))
        return expression.func(replace_free(body, inner), limits)
    if isinstance(expression, sp.Derivative | sp.Subs | sp.Lambda):
        stand_ins = {old: sp.Dummy() for old in values}
        expression = expression.subs(stand_ins)
        return expression.subs({stand_ins[old]: new for old, new in values.items()})
    return rebuilt(expression, [replace_free(argument, values) for argument in expression.args])


def held(value: Any) -> Any:
    """A constant sum or integral, hidden from SymPy.

    To decide a sign inside `abs`, `log` or a comparison, SymPy would evaluate it numerically,
    with no limit on the time and no guarantee of the result.
    """
    if isinstance(value, sp.Expr) and _binds(value) and value.is_number:
        return Attained(value, sp.pi, 0)
    return value


def rebuilt(expression: sp.Basic, arguments: list[Any]) -> Any:
    if expression.is_Add or expression.is_Mul or isinstance(expression, Attained):
        return expression.func(*arguments)
    return expression.func(*map(held, arguments))


def fresh_symbol(taken: set[sp.Symbol], letters: str = "tsuwrz") -> sp.Symbol:
    """The first of these letters, then of t_1, t_2, ..., that is not taken."""
    names = {symbol.name for symbol in taken}
    numbered = [f"{letters[0]}_{index}" for index in range(1, len(names) + 2)]
    return sp.Symbol(next(name for name in [*letters, *numbered] if name not in names))
