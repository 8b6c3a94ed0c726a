"""Limits by comparing leading terms. Where leading terms cancel, there is mostly no answer.

Only the functions listed here have a limit; l and μ of an unspecified mortality have none.
"""

from functools import reduce

import sympy as sp
from sympy.core.function import AppliedUndef

from .cases import without_lone_points
from .domain import Domain
from .functions import (
    Attained,
    Erfc,
    Nearby,
    Provided,
    Survivors,
    as_less_one,
    as_power_less_one,
    depends,
    fresh_symbol,
    replace_free,
    split_constant,
)
from .normal import is_zero, normal
from .rational import factored
from .special import at_one


class NoLimit(Exception):
    """No limit was found. With `undecided`, the sign of that expression would settle it."""

    def __init__(self, undecided: sp.Expr | None = None) -> None:
        super().__init__(undecided)
        self.undecided = undecided


def limit(
    expression: sp.Expr, variable: sp.Symbol, point: sp.Expr, domain: Domain, side: int = 1
) -> sp.Expr:
    """The limit at a point, from above (`side` 1) or below (-1). It may be infinite."""
    if not depends(expression, variable):
        return expression
    if point not in (sp.oo, -sp.oo) and _is_continuous(expression, variable, point, domain):
        return replace_free(expression, {variable: point})
    return leading_limit(expression, variable, point, domain, side)


def leading_limit(
    expression: sp.Expr, variable: sp.Symbol, point: sp.Expr, domain: Domain, side: int
) -> sp.Expr:
    """The same, by the leading terms alone."""
    moved, near = _approaching(expression, variable, point, domain, side)
    return near.limit(moved).replace(Erfc, sp.erfc)


def _approaching(
    expression: sp.Expr, variable: sp.Symbol, point: sp.Expr, domain: Domain, side: int
) -> tuple[sp.Expr, "_Asymptotics"]:
    """The expression in a new variable, which grows as the old one nears the point."""
    large = fresh_symbol(expression.atoms(sp.Symbol) | point.free_symbols | domain.symbols, "¤")
    if point in (sp.oo, -sp.oo):
        approach = large if point is sp.oo else -large
    else:
        approach = point + side / large
    expression = without_lone_points(expression, variable).replace(sp.erfc, Erfc)
    moved = replace_free(expression, {variable: approach})
    return _gather(moved, large), _Asymptotics(large, domain.given(large > 1))


def is_integrable_near(
    term: sp.Expr, variable: sp.Symbol, point: sp.Expr, domain: Domain, side: int = 1
) -> bool:
    """Whether ∫|term| converges at this end: True and False are both shown. Raises NoLimit."""
    moved, near = _approaching(term, variable, point, domain, side)
    coefficient, growth = near.leading(moved)
    # With the variable's own change, the integrand in s is of the order e^growth / s.
    growth += sp.log(near.variable) * (1 if point in (sp.oo, -sp.oo) else -1)
    if near.trend(growth) >= 0:
        near.sign(coefficient)
        return False
    small = sp.log(sp.log(near.variable))
    if near.trend(growth + 2 * small) >= 0:
        raise NoLimit  # between 1/s and 1/(s log² s)
    return True


def growth_rate(term: sp.Expr, variable: sp.Symbol, domain: Domain) -> sp.Expr:
    """r, perhaps infinite, such that the term is O(e^((r + ε)t)) for each ε > 0."""
    moved, near = _approaching(term, variable, sp.oo, domain, 1)
    growth = near.leading(moved)[1]
    return near.limit(sp.expand_mul(growth / near.variable)).replace(Erfc, sp.erfc)


def _gather(expression: sp.Expr, variable: sp.Symbol) -> sp.Expr:
    """Cancel inside bases and arguments, so that w - (w - 1/t) is seen to be 1/t."""
    return expression.replace(
        lambda e: e.is_Add and depends(e, variable) and e.is_rational_function(variable), factored
    )


_CONTINUOUS = (sp.exp, sp.erf, sp.erfc, sp.erfi, sp.atan, sp.sin, sp.cos, sp.sinh, sp.cosh, sp.tanh)
_SINGULAR_AT_ZERO = (sp.log, sp.uppergamma, sp.lowergamma, sp.expint, sp.Ei, sp.gamma)


def _is_continuous(part: sp.Expr, variable: sp.Symbol, point: sp.Expr, domain: Domain) -> bool:
    """Whether the limit is the value at the point, wherever that value exists."""
    if not depends(part, variable) or part == variable:
        return True
    if not all(_is_continuous(argument, variable, point, domain) for argument in part.args):
        return False
    if part.is_Pow and not (part.exp.is_Integer and part.exp > 0):
        inner = part.base
    elif isinstance(part, _SINGULAR_AT_ZERO):
        inner = part.args[-1]
    elif isinstance(part, Survivors):
        return bool(part.mortality.has_density)
    else:
        kinds = (*_CONTINUOUS, sp.Add, sp.Mul, sp.Pow, sp.hyper, sp.Abs, sp.Min, sp.Max)
        return isinstance(part, (*kinds, AppliedUndef, Attained, Provided))
    if not depends(inner, variable):
        return True
    value = replace_free(inner, {variable: point})
    return not (value.has(sp.zoo, sp.nan, sp.oo, -sp.oo) or is_zero(value, domain))


class _Asymptotics:
    """Each expression is equivalent to coefficient * exp(growth) as the variable grows."""

    def __init__(self, variable: sp.Symbol, domain: Domain) -> None:
        self.variable, self.domain = variable, domain

    def limit(self, expression: sp.Expr) -> sp.Expr:
        if not depends(expression, self.variable):
            return expression
        if expression.is_Add:
            limits = [self.limit(term) for term in expression.args]
            if not (sp.oo in limits and -sp.oo in limits):
                return next((end for end in limits if end in (sp.oo, -sp.oo)), sp.Add(*limits))
        if isinstance(expression, sp.erf):
            return sp.erf(self.limit(expression.args[0]))
        if expression.is_Mul:
            constant, rest = split_constant(expression, self.variable)
            if constant != 1:
                end = self.limit(rest)
                return self.sign(constant) * end if end in (sp.oo, -sp.oo) else constant * end
        coefficient, growth = self.leading(expression)
        trend = self.trend(growth)
        return (
            coefficient
            if trend == 0
            else sp.S.Zero
            if trend < 0
            else self.sign(coefficient) * sp.oo
        )

    def sign(self, constant: sp.Expr) -> int:
        for form in (constant, normal(constant, self.domain)):
            signs = self.domain.signs(form)
            if signs in ({1}, {-1}):
                return next(iter(signs))
        raise NoLimit(constant)

    def trend(self, growth: sp.Expr) -> int:
        """Whether a sum of unbounded terms tends to +oo, to -oo, or is absent."""
        collected: dict[sp.Expr, sp.Expr] = {}
        for term in sp.Add.make_args(sp.expand_mul(growth)):
            constant, shape = split_constant(term, self.variable)
            collected[shape] = collected.get(shape, 0) + constant
        terms = {shape: c for shape, c in collected.items() if not is_zero(c, self.domain)}
        if not terms:
            return 0
        if len(terms) > 1 and self._all_powers(terms):
            terms.pop(sp.log(self.variable), None)
        if all(map(self._log_depth, terms)):
            return self.sign(terms[min(terms, key=self._log_depth)])
        try:
            coefficient, _ = self.leading(sp.Add(*(c * shape for shape, c in terms.items())))
            return self.sign(coefficient)
        except NoLimit as unknown:
            signs = {self.sign(c) * self.sign(self.leading(s)[0]) for s, c in terms.items()}
            if len(signs) > 1:
                raise unknown
            return signs.pop()

    def _log_depth(self, shape: sp.Expr) -> int:
        """1 for log t, 2 for log log t, and so on; 0 for anything else."""
        depth = 0
        while isinstance(shape, sp.log):
            shape, depth = shape.args[0], depth + 1
        return depth if shape == self.variable else 0

    def _all_powers(self, terms: dict[sp.Expr, sp.Expr]) -> bool:
        """Whether every term but log t is made of powers and exponentials, and so outgrows it."""
        others = [shape for shape in terms if shape != sp.log(self.variable)]
        calls = (call for shape in others for call in shape.atoms(sp.Function))
        return all(isinstance(call, sp.exp) or not depends(call, self.variable) for call in calls)

    def leading(self, expression: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
        variable = self.variable
        if not depends(expression, variable):
            return expression, sp.S.Zero
        if expression == variable:
            return sp.S.One, sp.log(variable)
        if expression.is_Mul:
            parts = [self.leading(factor) for factor in expression.args]
            return sp.Mul(*(part[0] for part in parts)), sp.Add(*(part[1] for part in parts))
        if expression.is_Add:
            constant, varying = expression.as_independent(variable, as_Add=True)
            terms = [term for term in (*sp.Add.make_args(varying), constant) if term != 0]
            leading = [self.leading(term) for term in terms]
            coefficient, growth = reduce(self._dominant, leading)
            if is_zero(coefficient, self.domain):
                return self._after_cancelling(expression)
            if any(self.trend(growth - other) for _, other in leading):
                self.sign(coefficient)  # a coefficient that may vanish does not dominate
            return coefficient, growth
        if expression.is_Pow and not depends(expression.exp, variable):
            coefficient, growth = self.leading(expression.base)
            if not self.domain.nonzero(coefficient):
                raise NoLimit(coefficient)
            return coefficient**expression.exp, growth * expression.exp
        if expression.is_Pow or isinstance(expression, sp.exp):
            base, exponent = expression.as_base_exp()
            if not self.domain.positive(base) or depends(base, variable):
                raise NoLimit
            return self._exponential(exponent * sp.log(base))
        return self._function(expression)

    def _after_cancelling(self, total: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
        """As u falls to 0, e^u - 1 is equivalent to u, and (1 + u)^a - 1 to a·u."""
        parts = as_power_less_one(total, self.variable)
        if (found := as_less_one(total, self.variable)) and isinstance(found[1], sp.exp):
            parts = found[0], found[1].args[0], sp.S.One
        if parts is None or self.limit(parts[1]) != 0:
            raise NoLimit
        self.sign(parts[2])
        return self.leading(sp.Mul(*parts))

    def _dominant(
        self, first: tuple[sp.Expr, sp.Expr], second: tuple[sp.Expr, sp.Expr]
    ) -> tuple[sp.Expr, sp.Expr]:
        trend = self.trend(first[1] - second[1])
        if trend == 0:
            return first[0] + second[0], first[1]
        return first if trend > 0 else second

    def _exponential(self, exponent: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
        bounded, growth = sp.S.Zero, sp.S.Zero
        for term in sp.Add.make_args(sp.expand(exponent, log=False, power_base=False)):
            constant, shape = split_constant(term, self.variable)
            end = self.limit(shape)
            if end in (sp.oo, -sp.oo):
                growth += term
            else:
                bounded += constant * end
        return sp.exp(bounded), growth

    def _function(self, call: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
        if isinstance(call, Attained | Provided | Nearby):
            return self.leading(call.args[0])
        *orders, argument = call.args
        if any(depends(order, self.variable) for order in orders):
            raise NoLimit
        if isinstance(call, sp.log):
            coefficient, growth = self.leading(argument)
            if self.trend(growth) == 0:
                return self._nonzero(sp.log(coefficient))
            self.sign(coefficient)
            return (sp.S.One, sp.log(call)) if self._log_depth(call) else self.leading(growth)
        if isinstance(call, sp.expint):
            upper = sp.uppergamma(1 - orders[0], argument, evaluate=False)
            (a, b), (c, d) = self.leading(argument ** (orders[0] - 1)), self._function(upper)
            return a * c, b + d
        if isinstance(call, sp.lowergamma) and self.sign(orders[0]) > 0:
            if (end := self.limit(argument)) is sp.oo:
                return sp.gamma(orders[0]), sp.S.Zero
            if end == 0:
                return self.leading(argument ** orders[0] / orders[0])
        if not isinstance(call, sp.uppergamma | sp.erfc | sp.erf | sp.hyper | sp.atan | sp.tanh):
            raise NoLimit
        end = self.limit(argument)
        if isinstance(call, sp.uppergamma) and end is sp.oo:
            return self.leading(argument ** (orders[0] - 1) * sp.exp(-argument))
        if isinstance(call, sp.uppergamma) and end == 0:
            if orders[0] == 0:
                return self.leading(-sp.log(argument))
            if self.sign(orders[0]) > 0:
                return sp.gamma(orders[0]), sp.S.Zero
            return self.leading(-(argument ** orders[0]) / orders[0])
        if isinstance(call, sp.erfc) and end is sp.oo:
            return self.leading(sp.exp(-(argument**2)) / argument / sp.sqrt(sp.pi))
        if isinstance(call, sp.hyper):
            # Where Gauss's sum converges, it is the limit from below, by Abel's theorem.
            summed = at_one(sp.hyper(call.ap, call.bq, 1), self.domain) if end == 1 else None
            if end != 0 and summed is None:
                raise NoLimit
            return summed or sp.S.One, sp.S.Zero
        return self._nonzero(call.func(*orders, end))

    def _nonzero(self, value: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
        if not self.domain.nonzero(value):
            raise NoLimit
        return value, sp.S.Zero
