"""Derivatives of quantities by interest, or by a parameter of their law."""

from dataclasses import dataclass
from typing import Any

import sympy as sp

from ...algebra.domain import Domain
from ...algebra.functions import Attained, Living, depends, peel, replace_free
from ...algebra.normal import normal
from ...algebra.sums_and_integrals import has_formal_parts
from ...algebra.tidy import constant_outside, simplest, tidy
from ...errors import InputError
from ...model.basis import Basis, mortalities
from ...model.interest import d, delta, i, v
from ...model.mortality.law import Law
from ...model.quantities import Quantity, force, is_single, survival, survivors
from ...model.statuses import age_of, life, lives
from ...printing.plain import plain
from ...proving.steps import Context, Rewrite, Words
from .definitions import definition
from .walking import rewrite_parts

_BY_DELTA = {i: 1 + i, v: -v, d: v, delta: sp.S.One}


def _without_ends(formula: sp.Expr) -> sp.Expr:
    return formula.replace(lambda e: isinstance(e, Attained | Living), lambda e: e.args[0])


def letters_of(basis: Basis, expression: sp.Basic) -> set[sp.Symbol]:
    """The interest symbols, and the parameters of the basis' law and of each life's own."""
    own = (mortality.free_symbols for mortality in mortalities(expression))
    return basis.symbols.union(_BY_DELTA, *own)


class ByParameter:
    """Differentiation by one letter of a basis, which keeps survival and force as quantities."""

    def __init__(self, parameter: sp.Symbol, basis: Basis) -> None:
        self.parameter, self.basis = parameter, basis
        if parameter in _BY_DELTA:
            interest = 1 / _BY_DELTA[parameter]
        else:
            interest = basis.rate.diff(parameter) / (1 + basis.rate)
        self.slopes = {letter: value.diff(parameter) for letter, value in basis.values.items()}
        self.slopes |= {letter: slope * interest for letter, slope in _BY_DELTA.items()}
        self.slopes[parameter] = sp.S.One
        mortality = basis.mortality
        is_letter = parameter in mortality.parameters and parameter not in mortality.free_symbols
        self.mortality = mortality.general() if is_letter else mortality

    def derivative(self, expression: sp.Expr, domain: Domain) -> sp.Expr:
        slope = tidy(self._of(expression, domain), domain)
        setting = Context(self.basis, domain).setting(slope)
        unnamed = sorted(slope.atoms(sp.Dummy) - slope.free_symbols, key=str)
        return slope.xreplace({dummy: setting.variable("srwz") for dummy in unnamed})

    def _of(self, expression: Any, domain: Domain) -> sp.Expr:
        if not self._moves(expression):
            return sp.S.Zero
        if expression.is_Symbol:
            return self.slopes[expression]
        if isinstance(expression, Quantity):
            return self._of_quantity(expression, domain)
        if isinstance(expression, sp.Sum | sp.Integral):
            body, variable, *ends = peel(expression)
            if not any(map(self._moves, [variable, *ends])):
                inside = domain.inside(expression)
                slope = sp.factor_terms(tidy(self._of(body, inside), inside))
                total = constant_outside(expression.func(slope, (variable, *ends)), domain)
                return total if slope != 0 else slope
        is_call = isinstance(expression, sp.Add | sp.Mul | sp.Pow | sp.Function)
        if is_call and all(isinstance(part, sp.Expr) for part in expression.args):
            return self._by_chain_rule(expression, domain)
        raise self._refusal(expression)

    def _refusal(self, part: Any, why: str = "") -> InputError:
        return InputError(f"{plain(part)} cannot be differentiated by {plain(self.parameter)}{why}")

    def _moves(self, expression: Any) -> bool:
        if any(self.slopes.get(symbol, 0) != 0 for symbol in expression.free_symbols):
            return True
        statuses = (status for q in expression.atoms(Quantity) for status in q.statuses)
        return any(self._law_of(one) is not None for status in statuses for one in lives(status))

    def _law_of(self, single: Any) -> Law | None:
        """The life's law, if it holds the parameter."""
        law = single.mortality if isinstance(single, life) else self.mortality
        return law if isinstance(law, Law) and self.parameter in law.free_symbols else None

    def _by_chain_rule(self, call: sp.Expr, domain: Domain) -> sp.Expr:
        stand_ins = {part: sp.Dummy() for part in call.args if self._moves(part)}
        hidden = call.func(*(stand_ins.get(part, part) for part in call.args))
        back = {stand_in: part for part, stand_in in stand_ins.items()}
        slopes = {part: hidden.diff(stand_in) for part, stand_in in stand_ins.items()}
        if any(slope.has(sp.Derivative, sp.re) for slope in slopes.values()):
            raise self._refusal(call)
        return sp.Add(*(s.xreplace(back) * self._of(part, domain) for part, s in slopes.items()))

    def _of_quantity(self, quantity: Quantity, domain: Domain) -> sp.Expr:
        singles = [one for status in quantity.statuses for one in lives(status)]
        times = quantity.times
        if any(map(self._moves, [*map(age_of, singles), *times])):
            raise self._refusal(quantity, ": it stands in an age or a term")
        for law in filter(None, map(self._law_of, singles)):
            if depends(law.limiting_age, self.parameter):
                raise self._refusal(
                    quantity, ": it moves the end of life; derive a closed form first"
                )
        if isinstance(quantity, survival | force | survivors) and is_single(quantity.status):
            return self._of_primitive(quantity, domain)
        defined = definition.apply(quantity, Context(Basis(self.mortality), domain))
        if defined is None:
            raise self._refusal(quantity)
        return self._of(defined.expression, domain)

    def _of_primitive(self, primitive: Quantity, domain: Domain) -> sp.Expr:
        law, age = self._law_of(primitive.status), age_of(primitive.status)
        assert law is not None
        start, time = sp.Dummy("x"), sp.Dummy("t")
        living = Domain().given(*law.conditions, start > 0, time > 0)
        if law.limiting_age is not sp.oo:
            living = living.given(start + time < law.limiting_age)
        if isinstance(primitive, force):
            slope = _without_ends(law.force(start)).diff(self.parameter)
            return replace_free(simplest(slope, living), {start: age})
        is_column = isinstance(primitive, survivors)
        formula = _without_ends(law.survivors(start) if is_column else law.survival(start, time))
        relative = formula.diff(self.parameter) / formula
        forms = [
            form for form in (relative, normal(relative, living)) if not has_formal_parts(form)
        ]
        relative = min((simplest(form, living) for form in forms), key=sp.count_ops)
        elapsed = sp.S.Zero if is_column else primitive["t"]
        relative = replace_free(relative, {start: age, time: elapsed})
        return primitive * Living(relative, law.remaining(age + elapsed))


@dataclass(frozen=True)
class _DifferentiateByParameter:
    """Differentiate by interest or by a law's parameter, under the sum or the integral.

    With η = μ + δ, the payment at time t changes in proportion to -∫ ∂η over those t years.
    """

    name = "differentiate_by_parameter"

    def apply(self, expression: Any, context: Context) -> Rewrite | None:
        def derived(part: Any, domain: Domain) -> sp.Expr | None:
            if not isinstance(part, sp.Derivative) or part.derivative_count != 1:
                return None
            if part.variables[0] not in letters_of(context.basis, part):
                return None
            return ByParameter(part.variables[0], context.basis).derivative(part.expr, domain)

        result = rewrite_parts(expression, context.domain, derived)
        reason = Words("differentiating each payment")
        return None if result == expression else Rewrite(result, reason)


differentiate_by_parameter = _DifferentiateByParameter()
