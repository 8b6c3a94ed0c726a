"""Limits by comparing leading terms. Where leading terms cancel, there is no answer."""

from functools import reduce

import sympy as sp

from .domain import Domain
from .functions import Survivors, depends, fresh_symbol, linear_in, replace_free, split_constant
from .normal import is_zero, normal
from .rational import factored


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
    large = fresh_symbol(expression.atoms(sp.Symbol) | point.free_symbols | domain.symbols, "¤")
    if point in (sp.oo, -sp.oo):
        approach = large if point is sp.oo else -large
    elif _plainly_continuous(expression, variable, point, domain):
        return replace_free(expression, {variable: point})
    else:
        approach = point + side / large
    moved = _gather(replace_free(expression.replace(sp.erfc, _Erfc), {variable: approach}), large)
    return _Asymptotics(large, domain.given(large > 1)).limit(moved).replace(_Erfc, sp.erfc)


class _Erfc(sp.erfc):
    """SymPy turns erfc(-z) into 2 - erfc(z), in which the leading terms cancel."""

    @classmethod
    def eval(cls, argument: sp.Expr) -> sp.Expr | None:
        return sp.erfc(argument) if argument in (0, sp.oo, -sp.oo) else None


def _gather(expression: sp.Expr, variable: sp.Symbol) -> sp.Expr:
    """Cancel inside bases and arguments, so that w - (w - 1/t) is seen to be 1/t."""
    return expression.replace(
        lambda e: e.is_Add and depends(e, variable) and e.is_rational_function(variable), factored
    )


def _plainly_continuous(
    expression: sp.Expr, variable: sp.Symbol, point: sp.Expr, domain: Domain
) -> bool:
    jumps = (sp.floor, sp.ceiling, sp.sign, sp.Piecewise)
    for part in sp.preorder_traversal(expression):
        if not isinstance(part, sp.Expr) or not depends(part, variable):
            continue
        if isinstance(part, jumps):
            raise NoLimit
        if part.is_Pow and not (part.exp.is_Integer and part.exp > 0):
            inner = part.base
        elif isinstance(part, sp.log | sp.uppergamma | sp.expint | sp.Ei | sp.gamma):
            inner = part.args[-1]
        else:
            continue
        if depends(inner, variable):
            value = replace_free(inner, {variable: point})
            if value.has(sp.zoo, sp.nan, sp.oo, -sp.oo) or is_zero(value, domain):
                return False
    return True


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
                return self._sign(constant) * end if end in (sp.oo, -sp.oo) else constant * end
            spread = next((f for f in rest.args if f.is_Add and f.has(Survivors)), None)
            if spread is not None:
                return self.limit(sp.Add(*(term * (rest / spread) for term in spread.args)))
            if any(self._dies_out(factor) for factor in rest.args):
                return sp.S.Zero
        if self._dies_out(expression):
            return sp.S.Zero
        coefficient, growth = self._leading(expression)
        trend = self._trend(growth)
        return (
            coefficient
            if trend == 0
            else sp.S.Zero
            if trend < 0
            else self._sign(coefficient) * sp.oo
        )

    def _dies_out(self, factor: sp.Expr) -> bool:
        """Unspecified mortality is taken to end life faster than any other factor grows."""
        base, exponent = factor.as_base_exp()
        if not isinstance(base, Survivors) or not exponent.is_positive:
            return False
        line = linear_in(base.age, self.variable)
        return line is not None and self.domain.positive(line[0])

    def _sign(self, constant: sp.Expr) -> int:
        for form in (constant, normal(constant, self.domain)):
            signs = self.domain.signs(form)
            if signs in ({1}, {-1}):
                return next(iter(signs))
        raise NoLimit(constant)

    def _trend(self, growth: sp.Expr) -> int:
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
            return self._sign(terms[min(terms, key=self._log_depth)])
        try:
            coefficient, _ = self._leading(sp.Add(*(c * shape for shape, c in terms.items())))
            return self._sign(coefficient)
        except NoLimit as unknown:
            signs = {self._sign(c) * self._sign(self._leading(s)[0]) for s, c in terms.items()}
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
        """Whether every term but log t is free of logarithms, and so outgrows it."""
        others = [shape for shape in terms if shape != sp.log(self.variable)]
        return not any(depends(log, self.variable) for s in others for log in s.atoms(sp.log))

    def _leading(self, expression: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
        variable = self.variable
        if not depends(expression, variable):
            return expression, sp.S.Zero
        if expression == variable:
            return sp.S.One, sp.log(variable)
        if expression.is_Mul:
            parts = [self._leading(factor) for factor in expression.args]
            return sp.Mul(*(part[0] for part in parts)), sp.Add(*(part[1] for part in parts))
        if expression.is_Add:
            constant, varying = expression.as_independent(variable, as_Add=True)
            terms = [term for term in (*sp.Add.make_args(varying), constant) if term != 0]
            leading = [self._leading(term) for term in terms]
            coefficient, growth = reduce(self._dominant, leading)
            if is_zero(coefficient, self.domain):
                raise NoLimit
            if any(self._trend(growth - other) for _, other in leading):
                self._sign(coefficient)  # a coefficient that may vanish does not dominate
            return coefficient, growth
        if expression.is_Pow and not depends(expression.exp, variable):
            coefficient, growth = self._leading(expression.base)
            if not self.domain.nonzero(coefficient):
                raise NoLimit(coefficient)
            return coefficient**expression.exp, growth * expression.exp
        if expression.is_Pow or isinstance(expression, sp.exp):
            base, exponent = expression.as_base_exp()
            if not self.domain.positive(base) or depends(base, variable):
                raise NoLimit
            return self._exponential(exponent * sp.log(base))
        return self._function(expression)

    def _dominant(
        self, first: tuple[sp.Expr, sp.Expr], second: tuple[sp.Expr, sp.Expr]
    ) -> tuple[sp.Expr, sp.Expr]:
        trend = self._trend(first[1] - second[1])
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
        *orders, argument = call.args
        if any(depends(order, self.variable) for order in orders):
            raise NoLimit
        if isinstance(call, sp.log):
            coefficient, growth = self._leading(argument)
            if self._trend(growth) == 0:
                return self._nonzero(sp.log(coefficient))
            return (sp.S.One, sp.log(call)) if self._log_depth(call) else self._leading(growth)
        if isinstance(call, sp.expint):
            upper = sp.uppergamma(1 - orders[0], argument, evaluate=False)
            (a, b), (c, d) = self._leading(argument ** (orders[0] - 1)), self._function(upper)
            return a * c, b + d
        if not isinstance(call, sp.uppergamma | sp.erfc | sp.erf | sp.hyper | sp.atan):
            raise NoLimit
        end = self.limit(argument)
        if isinstance(call, sp.uppergamma) and end is sp.oo:
            return self._leading(argument ** (orders[0] - 1) * sp.exp(-argument))
        if isinstance(call, sp.uppergamma) and end == 0:
            if orders[0] == 0:
                return self._leading(-sp.log(argument))
            if self._sign(orders[0]) > 0:
                return sp.gamma(orders[0]), sp.S.Zero
            return self._leading(-(argument ** orders[0]) / orders[0])
        if isinstance(call, sp.erfc) and end is sp.oo:
            return self._leading(sp.exp(-(argument**2)) / argument / sp.sqrt(sp.pi))
        if isinstance(call, sp.hyper):
            if end != 0:
                raise NoLimit
            return sp.S.One, sp.S.Zero
        return self._nonzero(call.func(*orders, end))

    def _nonzero(self, value: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
        if not self.domain.nonzero(value):
            raise NoLimit
        return value, sp.S.Zero
