"""The checker. It sees two expressions and some hints, and nothing of the rule between them."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import islice
from typing import Any, NoReturn

import sympy as sp

from ..algebra.derivatives import around
from ..algebra.domain import Domain, requirements
from ..algebra.functions import BINDERS, TOTALS, peel, replace_free
from ..algebra.normal import is_zero
from ..algebra.precision import exclusive
from ..errors import EvaluationError, StepError
from ..model.basis import Basis
from ..printing.plain import plain
from .checking_equations import EquationChecker
from .decision import decide
from .evaluation import Evaluation, compare
from .probing import points_around
from .proof import proves, signs_of, unfold_domain
from .sampling import samples
from .steps import Context, Rewrite, write_out
from .witnesses import Bound, Given, Negligible, Supposed, Witness

RELATIONS = {"=": "=", "<": "<", "≤": "<=", ">": ">", "≥": ">="}


@exclusive
def check_step(before: Any, rewrite: Rewrite, context: Context) -> str:
    """The status of a step. Raises StepError, with the point, if the step is false."""
    for claim in (lemma for lemma in rewrite.lemmas if isinstance(lemma, Negligible)):
        _check_order(before, rewrite, context, claim)
    names = {**context.names, **rewrite.names}
    before, after = write_out(before, names), write_out(rewrite.expression, names)
    domain = context.stated.given(*(write_out(c, names) for c in rewrite.conditions))
    lemmas = [lemma.mapped(lambda e: write_out(e, names)) for lemma in rewrite.lemmas]
    if lemmas and isinstance(put_in := lemmas[0], Given):
        is_known = set(put_in.equations) <= set(context.givens)
        if not (is_known and (put_in.old, put_in.new) == (before, after) and put_in.holds(domain)):
            raise StepError("this does not follow by putting in the givens")
        return "proved"
    supposed = [lemma for lemma in lemmas if isinstance(lemma, Supposed)]
    if (supposed or rewrite.relation == "≈") and rewrite.premise is None:
        raise StepError("an assumed step must name its premise")
    if domain.is_empty:
        raise StepError("the conditions of this step contradict each other")
    if rewrite.relation == "≈":
        return "assumed"
    before = before.xreplace({lemma.old: lemma.new for lemma in supposed})
    checker = _Checker(context.basis, domain, [lemma for lemma in lemmas if lemma not in supposed])
    if isinstance(before, sp.Eq) != isinstance(after, sp.Eq):
        raise StepError("an equation can only follow an equation")
    if isinstance(before, sp.Eq):

        def equal(left: sp.Expr, right: sp.Expr, where: Domain) -> str:
            return _Checker(context.basis, where, checker.lemmas).relation(left, "=", right)

        status = EquationChecker(context.basis, domain, equal).check(before, after)
    elif rewrite.relation in RELATIONS:
        status = checker.relation(before, RELATIONS[rewrite.relation], after)
    else:
        raise StepError(f"'{rewrite.relation}' is no relation between expressions")
    return "assumed" if rewrite.premise is not None else status


def _check_order(before: Any, rewrite: Rewrite, context: Context, claim: Negligible) -> None:
    """What a cut series leaves out must fall as fast as the power that it claims."""
    small = claim.variable
    names = {name: meaning for name, meaning in context.names.items() if name != small}
    basis, domain = context.basis, context.stated.without(small)
    pairs = zip(before.args, rewrite.expression.args, strict=True) if before.is_Equality else None
    for old, new in pairs or [(before, rewrite.expression)]:
        old, new = write_out(old, names), write_out(new, names)
        for sample in islice(samples([old, new], basis, domain), 2):
            near, nearer = (
                compare(
                    old, new, replace(sample, point={**sample.point, small: at}), basis, domain, 150
                )
                for at in (sp.Rational(1, 10**10), sp.Rational(1, 10**12))
            )
            if not (near.contradicts("=") and nearer.contradicts("=")):
                continue
            if abs(nearer.difference) * 10 ** (2 * claim.order - 1) > abs(near.difference):
                _fail(near, f"what is left out is not of the order of {plain(small**claim.order)}")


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
        if isinstance(expression, TOTALS):
            body, *limits = peel(expression)
            may_rise = may_rise and isinstance(expression, sp.Sum)
            return expression.func(
                self._with_lemmas(body, domain.inside(expression), may_rise), tuple(limits)
            )
        if isinstance(expression, sp.Derivative):
            for variable in expression.variables:
                domain = around(domain, variable)
            body = self._with_lemmas(expression.expr, domain, False)
            return sp.Derivative(body, *expression.variable_count)
        if isinstance(expression, BINDERS):
            return expression
        if may_rise and expression.is_Mul:
            here = domain.replaced(self.basis.values)
            may_rise = all(
                signs_of(self.basis.unfold(part, domain), here) <= {0, 1}
                for part in expression.args
            )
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
                            is_refuted=True,
                        )

    def _fails_at(self, need: sp.Rel, point: dict[sp.Symbol, sp.Expr]) -> bool:
        value = replace_free(need.lhs - need.rhs, point)
        if is_zero(value, Domain()):
            return bool(need.rel_op != ">=")
        return need.rel_op != "!=" and Domain().negative(value)


def _fail(found: Evaluation, what: str) -> NoReturn:
    left, right = found.sides()
    place = f" at {found.place()}" if found.place() else ""
    message = f"{what}{place}: {left} before it, {right} after"
    raise StepError(message, found.sample.described(), is_refuted=True)
