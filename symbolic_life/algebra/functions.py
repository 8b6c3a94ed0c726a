"""The functions that the engine adds to SymPy's."""

from collections.abc import Mapping
from functools import lru_cache
from itertools import combinations
from typing import Any

import sympy as sp

from . import patches  # noqa: F401  (they must act before any sum is built)
from .balls import sign_at, whole_at
from .sparing.questions import free_symbols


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
        # -μ l is the derivative by age alone, and says nothing of a parameter of the mortality.
        if any(entry.has(symbol) for entry in (self.mortality, *self.args[2:])):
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


class Provided(sp.Function):
    """`Provided(f, *parts)` is f, and has no value unless each of the parts has one.

    It keeps the domain that SymPy loses when it turns sqrt(x)^2 into x. With no parts it only
    hides f from SymPy's numerical evaluation.
    """

    is_number = False

    @classmethod
    def eval(cls, value: sp.Expr, *parts: sp.Expr) -> sp.Expr | None:
        kept = [part for part in parts if not part.is_Rational]
        if value.is_Rational and not kept:
            return value
        return None if len(kept) == len(parts) else cls(value, *kept) if kept else value

    def _eval_derivative(self, symbol: sp.Symbol) -> sp.Expr:
        return Provided(self.args[0].diff(symbol), *self.args[1:])

    def _eval_evalf(self, prec: int) -> None:
        return None


class Corner(sp.Function):
    """`Corner(slope, speed, *gaps)`: a derivative at the point where a function changes its case.

    `speed` is the slope of the switch, and the gaps are those between the values, and between the
    slopes, of the cases that meet. Where the speed is not 0, the derivative is `slope` if every
    gap is 0, and there is none otherwise. Where the speed is 0, nothing is known.
    """

    is_number = False

    @classmethod
    def eval(cls, slope: sp.Expr, speed: sp.Expr, *gaps: sp.Expr) -> sp.Expr | None:
        is_smooth = speed.is_Rational and speed != 0 and all(gap == 0 for gap in gaps)
        return slope if is_smooth and not slope.has(sp.nan, sp.zoo) else None

    def _eval_evalf(self, prec: int) -> None:
        return None


class Nearby(sp.Function):
    """`Nearby(p)` is p, but is evaluated as a small ball around it.

    A sum or integral that is finite on such a ball converges uniformly near p, which is what
    differentiating it term by term needs.
    """

    is_number = False

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return sp.S.One

    def _eval_evalf(self, prec: int) -> None:
        return None


class Erfc(sp.erfc):
    """erfc as it is written. SymPy turns erfc(-z) into 2 - erfc(z), in which the terms cancel."""

    @classmethod
    def eval(cls, argument: sp.Expr) -> sp.Expr | None:
        return sp.erfc(argument) if argument in (0, sp.oo, -sp.oo) else None


class Expm1(sp.Function):
    """exp(z) - 1, held together so that it keeps its digits and its bound near z = 0."""

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return sp.exp(self.args[0])


class Dots(sp.Function):
    """The printed terms, in order, of a series that ends in dots."""

    def _eval_evalf(self, prec: int) -> None:
        return None


def peel(total: sp.Expr) -> tuple[sp.Expr, sp.Symbol, sp.Expr, sp.Expr]:
    """The body, variable and limits of the outermost level of a sum, product or integral."""
    *inner, (variable, lower, upper) = total.limits
    body = total.func(total.function, *inner) if inner else total.function
    return body, variable, lower, upper


def plus(first: sp.Expr, second: sp.Expr) -> sp.Expr:
    """A sum in which infinity absorbs a real term; SymPy leaves `oo - x` as it is."""
    return sp.oo if sp.oo in (first, second) else first + second


def depends(expression: sp.Basic, symbol: sp.Symbol) -> bool:
    return symbol in free_symbols(expression)


@lru_cache(maxsize=8192)
def differentiated(expression: sp.Expr, variable: sp.Symbol) -> sp.Expr:
    """`expression.diff(variable)`, without the cost of building a Derivative at each node."""
    if not depends(expression, variable):
        return sp.S.Zero
    kind, parts = type(expression), expression.args
    if kind not in (sp.Add, sp.Mul, sp.Pow, sp.exp, sp.log):
        return expression.diff(variable)
    slopes = [differentiated(part, variable) for part in parts]
    if kind is sp.Add:
        return sp.Add(*slopes)
    if kind is sp.Mul:
        moving = ((k, slope) for k, slope in enumerate(slopes) if slope is not sp.S.Zero)
        return sp.Add(*(sp.Mul(*parts[:k], slope, *parts[k + 1 :]) for k, slope in moving))
    if kind is sp.Pow:
        base, exponent = parts
        growth = sp.S.Zero if slopes[1] is sp.S.Zero else slopes[1] * sp.log(base)
        return expression * (growth + slopes[0] * exponent / base)
    return slopes[0] * (expression if kind is sp.exp else 1 / parts[0])


@lru_cache(maxsize=8192)
def split_constant(expression: sp.Expr, variable: sp.Symbol) -> tuple[sp.Expr, sp.Expr]:
    """The factors free of the variable, and the others."""
    factors = sp.Mul.make_args(expression)
    varying = [factor for factor in factors if depends(factor, variable)]
    return sp.Mul(*(f for f in factors if f not in varying)), sp.Mul(*varying)


@lru_cache(maxsize=8192)
def linear_in(expression: sp.Expr, variable: sp.Symbol) -> tuple[sp.Expr, sp.Expr] | None:
    """(slope, intercept) if the expression is of the first degree in the variable."""
    if not depends(expression, variable) or not expression.is_polynomial(variable):
        return None
    slope = sp.expand_mul(differentiated(expression, variable))
    if depends(slope, variable) or slope == 0:
        return None
    return slope, replace_free(expression, {variable: sp.S.Zero})


def as_less_one(total: sp.Expr, variable: sp.Symbol) -> tuple[sp.Expr, sp.Expr] | None:
    """(c, g) such that the sum is c·(g - 1), with c constant; or None."""
    constant, varying = total.as_independent(variable, as_Add=True)
    factor, rest = split_constant(varying, variable)
    return (factor, rest) if constant + factor == 0 else None


def as_power_less_one(
    total: sp.Expr, variable: sp.Symbol
) -> tuple[sp.Expr, sp.Expr, sp.Expr] | None:
    """(c, u, a) such that the sum is c·((1 + u)^a - 1), with c and a constant; or None."""
    match as_less_one(total, variable):
        case factor, sp.Pow() as power if not depends(power.exp, variable):
            return factor, power.base - 1, power.exp
    return None


TOTALS = (sp.Sum, sp.Integral, sp.Product)
BINDERS = (*TOTALS, sp.Derivative, sp.Subs, sp.Lambda)


def free_parts(expression: sp.Basic, *kinds: type) -> list[Any]:
    """The parts of these kinds, outermost first, that stand under no sum or other binder."""
    return list(_free_parts(expression, kinds)) if expression.has(*kinds) else []


@lru_cache(maxsize=50_000)
def _free_parts(expression: sp.Basic, kinds: tuple[type, ...]) -> tuple[Any, ...]:
    found = [expression] if isinstance(expression, kinds) else []
    if not isinstance(expression, BINDERS):
        found += [part for argument in expression.args for part in free_parts(argument, *kinds)]
    return tuple(dict.fromkeys(found))


def replace_parts(expression: sp.Basic, parts: Mapping[Any, Any]) -> Any:
    """Replace parts where they stand under no binder: there the same letters mean the same."""
    if expression in parts:
        return parts[expression]
    if isinstance(expression, BINDERS) or not expression.args:
        return expression
    arguments = [replace_parts(argument, parts) for argument in expression.args]
    return expression if arguments == list(expression.args) else rebuilt(expression, arguments)


def _binds(expression: sp.Basic) -> bool:
    return bool(expression.has(*BINDERS))


_DECIDING = (sp.Abs, sp.sign, sp.floor, sp.ceiling, sp.Min, sp.Max, sp.Rel)
_DELICATE = (*BINDERS, *_DECIDING)


def replace_free(expression: sp.Basic, values: dict[sp.Symbol, sp.Expr]) -> Any:
    """Substitute for free symbols all at once, without capture by a sum or an integral."""
    present = free_symbols(expression)
    values = {old: new for old, new in values.items() if old in present and old != new}
    return _replaced(expression, tuple(values.items())) if values else expression


@lru_cache(maxsize=20_000, typed=True)
def _replaced(expression: sp.Basic, pairs: tuple[tuple[sp.Symbol, sp.Expr], ...]) -> Any:
    values = dict(pairs)
    if not expression.has(*_DELICATE):
        if type(expression) in (sp.Add, sp.Mul, sp.Pow, sp.exp, sp.log):  # its parts recur
            return expression.func(*(replace_free(part, values) for part in expression.args))
        return expression.xreplace(values)
    if isinstance(expression, sp.Sum | sp.Integral | sp.Product):
        body, variable, lower, upper = peel(expression)
        inner = {old: new for old, new in values.items() if old != variable}
        if any(depends(new, variable) for new in inner.values()):
            renamed = sp.Dummy(variable.name)
            inner[variable], variable = renamed, renamed
        limits = (variable, replace_free(lower, values), replace_free(upper, values))
        return expression.func(replace_free(body, inner), limits)
    if isinstance(expression, sp.Lambda):
        captured = (s for s in expression.variables if any(depends(n, s) for n in values.values()))
        renamed = {variable: sp.Dummy(variable.name) for variable in captured}
        variables = tuple(renamed.get(variable, variable) for variable in expression.variables)
        return sp.Lambda(variables, replace_free(expression.expr, {**values, **renamed}))
    if isinstance(expression, sp.Derivative | sp.Subs):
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
        return Provided(value)
    return value


@lru_cache(maxsize=8192, typed=True)
def decided(kind: Any, *arguments: Any) -> Any:
    """`abs`, `sign`, `floor`, `ceiling`, `min`, `max` or a comparison, decided only with certainty.

    SymPy would decide a constant by `evalf`, and takes a symbol as complex.
    """
    if kind in (sp.Abs, sp.sign, sp.floor, sp.ceiling):
        (argument,) = arguments
        sign = sign_at(argument) if kind in (sp.Abs, sp.sign) and argument.is_number else None
        if sign is not None:
            return sign * (argument if kind is sp.Abs else sp.S.One)
        if argument.is_number and (whole := whole_at(kind(argument, evaluate=False))) is not None:
            return whole
        is_safe = argument.is_Number or (kind is not sp.Abs and _is_polynomial(argument))
        return kind(held(argument), evaluate=bool(is_safe))
    if kind in (sp.Min, sp.Max) and any(a.has(sp.nan, sp.zoo, sp.I) for a in arguments):
        return sp.nan  # SymPy would raise
    totals = (total for a in arguments if _binds(a) for total in a.atoms(*TOTALS))
    if kind in (sp.Min, sp.Max) and any(total.is_number for total in totals):
        return kind(*map(held, arguments), evaluate=False)  # SymPy would sum it, to sort terms
    pairs = combinations((a for a in arguments if a.is_finite is not False), 2)
    gaps = [a - b for a, b in pairs]
    if not any(gap.is_number and not gap.is_Number for gap in gaps):
        return kind(*map(held, arguments))
    if issubclass(kind, sp.Rel):
        sign = sign_at(gaps[0])
        return kind(Provided(arguments[0]), arguments[1]) if sign is None else kind(sign, 0)
    side, kept = 1 if kind is sp.Max else -1, []
    for argument in arguments:
        if not any(sign_at(other - argument) == side for other in arguments):
            kept.append(argument)
    return kind(*(Provided(a) if len(kept) > 1 and _is_irrational(a) else a for a in kept))


def _is_polynomial(expression: sp.Expr) -> bool:
    """In symbols and fractions alone, so that SymPy has no constant to estimate."""
    if expression.is_Add or expression.is_Mul:
        return all(map(_is_polynomial, expression.args))
    return bool(expression.is_Symbol or expression.is_Rational)


def _is_irrational(expression: sp.Expr) -> bool:
    constant = expression.as_independent(*expression.free_symbols, as_Add=True)[0]
    return bool(constant.is_number and not constant.is_Number)


def rebuilt(expression: sp.Basic, arguments: list[Any]) -> Any:
    if expression.is_Add or expression.is_Mul or isinstance(expression, Attained | Provided):
        return expression.func(*arguments)
    if isinstance(expression, _DECIDING) and all(isinstance(a, sp.Expr) for a in arguments):
        return decided(expression.func, *arguments)
    if expression.is_Pow and arguments[0].is_Add and sp.denom(arguments[1]).is_Add:
        # SymPy would seek the imaginary part of the base, which may never end.
        arguments = [
            Provided(arguments[0]) if arguments[0].has(sp.exp) else arguments[0],
            arguments[1],
        ]
    return expression.func(*map(held, arguments))


def fresh_symbol(taken: set[sp.Symbol], letters: str = "tsuwrz") -> sp.Symbol:
    """The first of these letters, then of t_1, t_2, ..., that is not taken."""
    names = {symbol.name for symbol in taken}
    numbered = [f"{letters[0]}_{index}" for index in range(1, len(names) + 2)]
    return sp.Symbol(next(name for name in [*letters, *numbered] if name not in names))
