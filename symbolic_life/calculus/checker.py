"""The checker. It sees two expressions and some hints, and nothing of the rule between them."""

from collections.abc import Sequence
from itertools import islice
from typing import Any, NoReturn

import sympy as sp
from sympy.core.function import AppliedUndef

from ..algebra.domain import Domain, requirements
from ..algebra.functions import depends, linear_in, peel, replace_free
from ..algebra.normal import is_zero, normal
from ..algebra.rational import factored
from ..errors import EvaluationError, StepError
from ..model.basis import Basis
from ..model.plain import plain
from .comparison import Comparison, compare
from .decision import decide, points_around
from .proof import proves, signs_of, unfold_domain
from .sampling import samples
from .steps import Context, Rewrite, write_out
from .witnesses import Bound, Supposed, Witness

RELATIONS = {"=": "=", "<": "<", "≤": "<=", ">": ">", "≥": ">="}


def check_step(before: Any, rewrite: Rewrite, context: Context) -> str:
    """The status of a step. Raises StepError, with the point, if the step is false."""
    names = {**context.names, **rewrite.names}
    before, after = write_out(before, names), write_out(rewrite.expression, names)
    domain = context.stated.given(*(write_out(c, names) for c in rewrite.conditions))
    lemmas = [lemma.mapped(lambda e: write_out(e, names)) for lemma in rewrite.lemmas]
    supposed = [lemma for lemma in lemmas if isinstance(lemma, Supposed)]
    if (supposed or rewrite.relation == "≈") and rewrite.premise is None:
        raise StepError("an assumed step must name its premise")
    if domain.is_empty:
        raise StepError("the conditions of this step contradict each other")
    if rewrite.relation == "≈":
        return "assumed"
    before = before.xreplace({lemma.old: lemma.new for lemma in supposed})
    checker = _Checker(context.basis, domain, [lemma for lemma in lemmas if lemma not in supposed])
    if isinstance(before, sp.Eq) or isinstance(after, sp.Eq):
        status = checker.equation(before, after)
    elif rewrite.relation in RELATIONS:
        status = checker.relation(before, RELATIONS[rewrite.relation], after)
    else:
        raise StepError(f"'{rewrite.relation}' is no relation between expressions")
    return "assumed" if rewrite.premise is not None else status


def _weakest(*statuses: str) -> str:
    return "numerical" if "numerical" in statuses else "proved"


class _Checker:
    def __init__(self, basis: Basis, domain: Domain, lemmas: Sequence[Witness]) -> None:
        self.basis, self.domain, self.lemmas = basis, domain, lemmas
        self.resolved = unfold_domain(domain.replaced(basis.values), basis)

    def relation(self, before: sp.Expr, relation: str, after: sp.Expr) -> str:
        if before == after and relation == "=":
            return "proved"
        bridged = self._with_lemmas(before, self.domain, relation == "<=")
        exact = (bridged == after and relation in ("=", "<=")) or any(
            proves(start, relation, after, self.basis, self.domain)
            for start in dict.fromkeys([bridged, before])
        )
        decision = decide(before, relation, after, self.basis, self.domain, exact=exact)
        if decision.witness is not None:
            _fail(decision.witness, "the step is false")
        if decision.verdict == "undecided":
            raise StepError(f"the step could not be confirmed: {decision.reason}")
        self._require_conditions(before, after)
        return decision.verdict

    def _with_lemmas(self, expression: Any, domain: Domain, may_rise: bool) -> Any:
        """Replace each part for which a witness holds where that part stands.

        A bound is used only where the whole is wanted from above, and rises with that part.
        """
        for lemma in self.lemmas:
            is_usable = lemma.old == expression and (may_rise or not isinstance(lemma, Bound))
            if is_usable and self._holds(lemma, domain):
                return lemma.new
        if not any(expression.has(lemma.old) for lemma in self.lemmas) or expression.is_Atom:
            return expression
        if isinstance(expression, sp.Sum | sp.Integral):
            body, *limits = peel(expression)
            may_rise = may_rise and isinstance(expression, sp.Sum)
            return expression.func(
                self._with_lemmas(body, domain.inside(expression), may_rise), tuple(limits)
            )
        if may_rise and expression.is_Mul:
            here = domain.replaced(self.basis.values)
            may_rise = all(signs_of(self._unfold(part), here) <= {0, 1} for part in expression.args)
        elif not expression.is_Add:
            may_rise = False
        return expression.func(
            *(self._with_lemmas(part, domain, may_rise) for part in expression.args)
        )

    def _holds(self, lemma: Witness, domain: Domain) -> bool:
        try:
            unfolded = lemma.mapped(lambda part: self.basis.unfold(part, domain))
        except EvaluationError:
            return False
        return unfolded.holds(unfold_domain(domain.replaced(self.basis.values), self.basis))

    def _require_conditions(self, before: sp.Expr, after: sp.Expr) -> None:
        """Look for a point where the old line has a value and a new divisor or logarithm fails."""
        known = self.resolved.given(*requirements(self.basis.resolve(before)))
        new = [need for need in requirements(self.basis.resolve(after)) if not known.implies(need)]
        for sample in islice(samples([before, after], self.basis, self.domain), 3 if new else 0):
            for need in new:
                offsets = (0,) if need.rel_op == "!=" else (0, -1, 1)
                for moved in points_around(need.lhs - need.rhs, sample, self.resolved, offsets):
                    old = compare(before, before, moved, self.basis, self.domain)
                    if old.left is not None and self._fails_at(need, moved.point):
                        place = ", ".join(f"{n} = {v}" for n, v in moved.described().items())
                        raise StepError(
                            f"the step needs the condition {plain(need)}: it fails at {place}",
                            moved.described(),
                        )

    def _fails_at(self, need: sp.Rel, point: dict[sp.Symbol, sp.Expr]) -> bool:
        value = replace_free(need.lhs - need.rhs, point)
        if is_zero(value, Domain()):
            return bool(need.rel_op != ">=")
        return need.rel_op != "!=" and Domain().negative(value)

    def equation(self, before: Any, after: Any) -> str:
        """Two equations that say the same: side by side, by a multiple, or as a solution."""
        if not (isinstance(before, sp.Eq) and isinstance(after, sp.Eq)):
            raise StepError("an equation can only be followed by an equation")
        if before.lhs == after.lhs:
            return self.relation(before.rhs, "=", after.rhs)
        if before.rhs == after.rhs:
            return self.relation(before.lhs, "=", after.lhs)
        unknown = after.lhs
        if isinstance(unknown, AppliedUndef) and before.has(sp.Derivative) and before.has(unknown):
            return self._differential_solution(before, unknown, after.rhs)
        if before.has(unknown) and not after.rhs.has(unknown) and not unknown.is_Number:
            return self._solution(before, unknown, after.rhs)
        return self._multiple(before, after)

    def _unfold(self, expression: sp.Expr) -> sp.Expr:
        return self.basis.unfold(expression, self.domain)

    def _multiple(self, before: sp.Eq, after: sp.Eq) -> str:
        old, new = before.lhs - before.rhs, after.lhs - after.rhs
        ratio = factored(normal(self._unfold(new) / self._unfold(old), self.resolved))
        if not ratio.has(sp.zoo, sp.nan) and 0 not in signs_of(ratio, self.resolved):
            return self.relation(
                after.lhs - ratio * before.lhs + old, "=", after.rhs - ratio * before.rhs + old
            )
        return _weakest(
            self.relation(before.lhs, "=", after.lhs), self.relation(before.rhs, "=", after.rhs)
        )

    def _solution(self, equation: sp.Eq, unknown: sp.Expr, solution: sp.Expr) -> str:
        """It satisfies the equation, and it is the only one if the difference is monotone."""
        domain = self.domain.replaced({unknown: solution}) if unknown.is_Symbol else self.domain
        free = _Checker(self.basis, domain, ())
        left, right = (side.xreplace({unknown: solution}) for side in equation.args)
        satisfied = free.relation(left, "=", right)
        variable = unknown if unknown.is_Symbol else sp.Dummy("y")
        slope = (equation.lhs - equation.rhs).xreplace({unknown: variable})
        slope = self._unfold(slope).diff(variable)
        if 0 in signs_of(factored(slope), self.resolved):
            top = sp.numer(
                factored(self._unfold((equation.lhs - equation.rhs).xreplace({unknown: variable})))
            )
            line = linear_in(top, variable)
            if (
                line is None or 0 in signs_of(line[0], self.resolved)
            ) and not self._monotone_logarithm(equation, unknown):
                raise StepError(f"{plain(unknown)} is not shown to be the only solution")
        return satisfied

    def _monotone_logarithm(self, equation: sp.Eq, unknown: sp.Expr) -> bool:
        left, right = map(self._unfold, equation.args)
        if not (
            unknown.is_Symbol and self.resolved.positive(left) and self.resolved.positive(right)
        ):
            return False
        return 0 not in signs_of((sp.log(left) - sp.log(right)).diff(unknown), self.resolved)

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
        anchors = {call for call in solution.atoms(AppliedUndef) if call.func == unknown.func}
        if len(anchors) != 1 or depends(anchor := anchors.pop(), variable):
            raise StepError(f"the solution must hold the value of {plain(unknown)} at one point")
        values = {value: solution, slope: solution.diff(variable)}
        at_anchor = replace_free(solution, {variable: anchor.args[0]})
        return _weakest(
            self.relation(left.xreplace(values), "=", right.xreplace(values)),
            self.relation(at_anchor, "=", anchor),
        )


def _fail(found: Comparison, what: str) -> NoReturn:
    left, right = found.sides()
    place = f" at {found.place()}" if found.place() else ""
    raise StepError(f"{what}{place}: {left} before it, {right} after", found.sample.described())
