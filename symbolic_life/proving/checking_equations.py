"""The checker's part for a step between two equations: that they have the same solutions."""

from collections.abc import Callable

import sympy as sp
from sympy.core.function import AppliedUndef

from ..algebra.domain import Domain, requirements
from ..algebra.functions import depends, linear_in, replace_free
from ..algebra.normal import normal
from ..algebra.rational import factored
from ..algebra.regularity import is_smooth
from ..algebra.sums_and_integrals import has_formal_parts
from ..errors import StepError
from ..model.basis import Basis
from ..model.quantities import Quantity, with_signs_of_quantities
from ..printing.plain import plain
from .proof import signs_of, unfold_domain

Equal = Callable[[sp.Expr, sp.Expr, Domain], str]


def _weakest(*statuses: str) -> str:
    return "numerical" if "numerical" in statuses else "proved"


class EquationChecker:
    """`equal(a, b, domain)` gives the status of a = b, or raises StepError."""

    def __init__(self, basis: Basis, domain: Domain, equal: Equal) -> None:
        self.basis, self.domain, self._equal = basis, domain, equal
        self.resolved = unfold_domain(domain.replaced(basis.values), basis)

    def equal(self, before: sp.Expr, after: sp.Expr) -> str:
        return self._equal(before, after, self.domain)

    def check(self, before: sp.Eq, after: sp.Eq) -> str:
        """They say the same side by side, or by a multiple, or one solves the other."""
        if before.lhs == after.lhs:
            return self.equal(before.rhs, after.rhs)
        self.resolved = with_signs_of_quantities(self.resolved, self.basis.resolve(before))
        unknown = after.lhs
        if isinstance(unknown, AppliedUndef) and before.has(sp.Derivative) and before.has(unknown):
            return self._differential_solution(before, unknown, after.rhs)
        is_isolated = before.has(unknown) and not after.rhs.has(unknown)
        if is_isolated and isinstance(unknown, sp.Symbol | Quantity | AppliedUndef):
            try:
                return self._solution(before, unknown, after.rhs)
            except StepError:
                if self._multiple(before, after) is None:
                    raise
        if (ratio := self._multiple(before, after)) is not None:
            return self.equal(after.lhs + ratio * before.rhs, after.rhs + ratio * before.lhs)
        return _weakest(self.equal(before.lhs, after.lhs), self.equal(before.rhs, after.rhs))

    def _unfold(self, expression: sp.Expr) -> sp.Expr:
        return self.basis.unfold(expression, self.domain)

    def _multiple(self, before: sp.Eq, after: sp.Eq) -> sp.Expr | None:
        """The finite factor, never 0, that takes the old difference to the new, if there is one."""
        for written_out in (self.basis.resolve, self._unfold):
            sides = [written_out(side) for side in (*before.args, *after.args)]
            ratio = factored(normal((sides[2] - sides[3]) / (sides[0] - sides[1]), self.resolved))
            if ratio == 0 or ratio.has(sp.zoo, sp.nan) or has_formal_parts(ratio):
                continue
            known = self._dividing_by(requirements(sp.Tuple(*sides)))
            factors = (factor.as_base_exp()[0] for factor in sp.Mul.make_args(ratio))
            if all(0 not in signs_of(factor, known) for factor in factors):
                return ratio
        return None

    def _dividing_by(self, needs: list[sp.Rel]) -> Domain:
        """The domain, where no factor of a divisor is 0."""
        known = self.resolved.given(*needs)
        strict = (c for c in known.conditions if c.rel_op in ("!=", "<", ">"))
        divisors = (factored(normal(c.lhs - c.rhs, known)) for c in strict)
        factors = (f.as_base_exp()[0] for divisor in divisors for f in sp.Mul.make_args(divisor))
        return known.given(*(sp.Ne(factor, 0, evaluate=False) for factor in factors))

    def _solution(self, equation: sp.Eq, unknown: sp.Expr, solution: sp.Expr) -> str:
        domain = self.domain.replaced({unknown: solution}) if unknown.is_Symbol else self.domain
        left, right = (side.xreplace({unknown: solution}) for side in equation.args)
        status = self._equal(left, right, domain)
        variable = unknown if unknown.is_Symbol else sp.Dummy("y")
        for written_out in (self.basis.resolve, self._unfold):
            left, right = (written_out(s.xreplace({unknown: variable})) for s in equation.args)
            hides_it = written_out != self._unfold and variable in self.basis.symbols
            if not hides_it and self._has_one_root(left, right, variable):
                return status
        raise StepError(f"{plain(solution)} is not shown to be the only solution")

    def _has_one_root(self, left: sp.Expr, right: sp.Expr, variable: sp.Symbol) -> bool:
        """At most one: the numerator is of the first degree, or the difference is monotone."""
        line = linear_in(sp.numer(factored(left - right)), variable)
        if line is not None and 0 not in signs_of(factored(line[0]), self.resolved):
            return True
        differences = [left - right]
        if self.resolved.positive(left) and self.resolved.positive(right):
            differences.append(sp.log(left) - sp.log(right))
        own = [c for c in self.resolved.conditions if depends(c, variable)]
        is_one_range = all(c.rel_op != "!=" and linear_in(c.lhs - c.rhs, variable) for c in own)
        if not is_one_range or not is_smooth(left - right, variable, self.resolved):
            return False
        slopes = (factored(difference.diff(variable)) for difference in differences)
        return any(signs_of(slope, self.resolved) in ({1}, {-1}) for slope in slopes)

    def _differential_solution(
        self, equation: sp.Eq, unknown: AppliedUndef, solution: sp.Expr
    ) -> str:
        """It satisfies a linear equation of the first order, which one value settles."""
        (variable,) = unknown.args
        value, slope = sp.Dummy("y"), sp.Dummy("z")
        left, right = (
            side.xreplace({unknown.diff(variable): slope, unknown: value}) for side in equation.args
        )
        coefficients = [(left - right).diff(part) for part in (value, slope)]
        if any(depends(c, value) or depends(c, slope) for c in coefficients):
            raise StepError("only a linear differential equation is known to have one solution")
        explicit = (coefficients[0] / coefficients[1], 1 / coefficients[1])
        if coefficients[1] == 0 or any(
            depends(need, variable) and not self.resolved.implies(need)
            for need in requirements(self.basis.resolve(sp.Tuple(*explicit)))
        ):
            raise StepError(
                "where its slope is not settled, an equation may have several solutions"
            )
        anchors = {call for call in solution.atoms(AppliedUndef) if call.func == unknown.func}
        if len(anchors) != 1 or depends(anchor := anchors.pop(), variable):
            raise StepError(f"the solution must hold the value of {plain(unknown)} at one point")
        values = {value: solution, slope: solution.diff(variable)}
        at_anchor = replace_free(solution, {variable: anchor.args[0]})
        return _weakest(
            self.equal(left.xreplace(values), right.xreplace(values)),
            self.equal(at_anchor, anchor),
        )
