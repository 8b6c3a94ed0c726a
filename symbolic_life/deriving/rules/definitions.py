"""Rules that put in what a quantity, a law or a name stands for."""

from dataclasses import dataclass
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from ...algebra.domain import Domain
from ...algebra.functions import replace_free
from ...algebra.tidy import tidy
from ...model.interest import delta, v
from ...model.mortality.base import Mortality
from ...model.mortality.law import Law
from ...model.quantities import Quantity, force, is_single, survival, survivors
from ...model.statuses import aged, with_mortality, without_mortality
from ...model.unfolding import under_own_mortality
from ...proving.steps import Context, Rewrite, Words, write_out
from .walking import new_conditions, on_sides, rewrite_parts


def _is_primitive(part: Any) -> bool:
    is_of_all_causes = isinstance(part, survival | survivors) or len(part.args) == 1
    return (
        isinstance(part, survival | force | survivors)
        and is_single(part.status)
        and is_of_all_causes
    )


@dataclass(frozen=True)
class define:
    """Replace each quantity of the given kinds, or of any kind, by its definition."""

    kinds: tuple[type[Quantity], ...] = (Quantity,)
    name = "definition"

    def apply(self, expression: Any, context: Context) -> Rewrite | None:
        used: list[Quantity] = []
        mortality = context.basis.mortality

        def defined(part: Any, domain: Domain) -> sp.Expr | None:
            if not isinstance(part, self.kinds) or not isinstance(part, Quantity):
                return None
            explicit = context.basis.explicit(part)
            bound = explicit.map_statuses(lambda status: with_mortality(status, mortality))
            meaning = bound.definition(context.setting(expression, domain))
            meaning = _with_bare_ages(meaning, mortality)
            if meaning == explicit:
                return None
            used.append(part)
            return tidy(meaning, domain)

        result = rewrite_parts(expression, context.domain, defined)
        if not used:
            return None
        if all(isinstance(q, survival | force) for q in used):
            return Rewrite(result, Words("the lives are independent"))
        return Rewrite(result, Words("by definition"))


def _with_bare_ages(expression: sp.Expr, mortality: Mortality) -> sp.Expr:
    return expression.replace(
        lambda part: isinstance(part, Quantity),
        lambda quantity: quantity.map_statuses(lambda status: without_mortality(status, mortality)),
    )


@dataclass(frozen=True)
class _ApplyLaw:
    """Put in the law's survival and force for each life."""

    name = "apply_law"

    def apply(self, expression: Any, context: Context) -> Rewrite | None:
        laws: dict[Mortality, None] = {}

        def applied(part: Any, domain: Domain) -> sp.Expr | None:
            if not isinstance(part, survival | force | survivors):
                return None
            bound = part.map_statuses(
                lambda status: with_mortality(status, context.basis.mortality)
            )
            if not _is_primitive(bound):
                meaning = bound.definition(context.setting(expression))
                return rewrite_parts(meaning, domain, applied)
            own = bound.status.mortality.parts
            if not all(isinstance(law, Law) for law in own):
                return None
            laws.update(dict.fromkeys(own))
            return under_own_mortality(bound)

        result = rewrite_parts(expression, context.domain, applied)
        if not laws:
            return None
        result = _with_letters_for_dummies(
            on_sides(result, lambda e: tidy(e, context.domain)), context
        )
        formulas = [law.equation() for law in laws if isinstance(law, Law)]
        reason = Words("the law " + " and ".join(["{}"] * len(formulas)), *formulas)
        # Being short of the end of life shows that l is not 0, unless that end is only bracketed.
        needs = new_conditions(expression, result, context.domain)
        is_bracketed = any(law.limiting_age.has(sp.Lambda) and law.free_symbols for law in laws)
        letters = set().union(*(law.free_symbols for law in laws))
        needs = tuple(n for n in needs if is_bracketed or n.free_symbols <= letters)
        return Rewrite(result, reason, conditions=tuple(n for n in needs if n.rel_op == "!="))


def _with_letters_for_dummies(expression: Any, context: Context) -> Any:
    setting = context.setting(expression)
    dummies = sorted(expression.atoms(sp.Dummy), key=str)
    return expression.xreplace({dummy: setting.variable("srwz") for dummy in dummies})


@dataclass(frozen=True)
class _ByForce:
    """Write survival as the exponential of the integrated force."""

    name = "by_force"

    def apply(self, expression: Any, context: Context) -> Rewrite | None:
        s = context.setting(expression).variable("srwz")

        def integrated(part: Any, domain: Domain) -> sp.Expr | None:
            if not (isinstance(part, survival) and is_single(part.status)):
                return None
            return sp.exp(-sp.Integral(force(aged(part.status, s)), (s, 0, part["t"])))

        result = rewrite_parts(expression, context.domain, integrated)
        reason = Words("the force is the rate at which survival falls")
        return None if result == expression else Rewrite(result, reason)


@dataclass(frozen=True)
class _AsSurvivors:
    """Write survival as a ratio of survivors."""

    name = "as_survivors"

    def apply(self, expression: Any, context: Context) -> Rewrite | None:
        def ratio(part: Any, domain: Domain) -> sp.Expr | None:
            if not (isinstance(part, survival) and is_single(part.status)):
                return None
            return survivors(aged(part.status, part["t"])) / survivors(part.status)

        result = rewrite_parts(expression, context.domain, ratio)
        reason = Words("survival is a ratio of survivors")
        return None if result == expression else Rewrite(result, reason)


@dataclass(frozen=True)
class _ForceOfInterest:
    name = "force_of_interest"

    def apply(self, expression: Any, context: Context) -> Rewrite | None:
        if not expression.has(v):
            return None
        result = on_sides(
            expression.xreplace({v: sp.exp(-delta)}), lambda e: tidy(e, context.domain)
        )
        return Rewrite(result, Words("{}", sp.Eq(v, sp.exp(-delta), evaluate=False)))


class name:
    """Give a name to a subexpression: `name(k, (A + delta)/log(c), eliminate=A)`.

    The definition is solved for `eliminate`, which then leaves the expression. Without it, the
    subexpression is replaced where it stands. The name may be a function, such as `a(j, n)`.
    Several names make one step: `name(...) & name(...)`.
    """

    name = "name"

    def __init__(
        self, label: sp.Expr, meaning: sp.Expr, eliminate: sp.Symbol | None = None
    ) -> None:
        self._entries = [(label, meaning, eliminate)]

    def __and__(self, other: Any) -> Any:
        both = type(self)(*self._entries[0])
        both._entries = self._entries + other._entries
        return both

    def apply(self, expression: Any, context: Context) -> Rewrite | None:
        names = {label: meaning for label, meaning, _ in self._entries}
        domain = Context(context.basis, context.stated, {**context.names, **names}).domain
        result = expression
        for label, meaning, eliminate in self._entries:
            if eliminate is not None:
                from .equations import isolate

                value = isolate(meaning, label, eliminate)
                if value is None:
                    return None
                named = on_sides(
                    replace_free(result, {eliminate: value}), lambda e: tidy(e, domain)
                )
            elif isinstance(label, AppliedUndef):
                named = _name_calls(result, label, meaning, domain)
            else:
                named = result.subs(meaning, label)
            if named == result:
                return None
            result = named
        equations = [sp.Eq(label, meaning, evaluate=False) for label, meaning in names.items()]
        reason = Words("writing " + " and ".join(["{}"] * len(names)), *equations)
        conditions = new_conditions(expression, sp.Tuple(result, *names.values()), domain)
        return Rewrite(result, reason, conditions=conditions, names=names)


def _name_calls(expression: Any, label: AppliedUndef, meaning: sp.Expr, domain: Domain) -> Any:
    """Find the function's own formula, with its parameters as the symbols or as whole numbers."""
    from .citing import match

    def called(part: Any, here: Domain) -> sp.Expr | None:
        values = match(meaning, part, label.args, here) if part.func == meaning.func else None
        return None if values is None else replace_free(label, values)

    return rewrite_parts(expression, domain, called)


@dataclass(frozen=True)
class _WriteOutNames:
    name = "write_out_names"

    def apply(self, expression: Any, context: Context) -> Rewrite | None:
        result = write_out(expression, context.names)
        if result == expression:
            return None
        result = on_sides(result, lambda side: tidy(side, context.domain))
        return Rewrite(result, Words("with the names written out"))


definition = define()
apply_law = _ApplyLaw()
by_force = _ByForce()
as_survivors = _AsSurvivors()
force_of_interest = _ForceOfInterest()
write_out_names = _WriteOutNames()
