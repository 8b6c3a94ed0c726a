"""A derivation: a start, and a chain of checked steps."""

from collections.abc import Iterable, Mapping
from copy import copy
from dataclasses import dataclass, replace
from typing import Any

import sympy as sp

from ..algebra.domain import Domain
from ..algebra.numbers import exact
from ..errors import InputError, RuleError, StepError
from ..hooks import Displayed, shown
from ..model.basis import Basis
from ..model.conventions import natural_domain
from ..model.quantities import Quantity
from ..printing.plain import plain
from ..printing.written import Written
from ..proving.checker import check_step
from ..proving.steps import STATUSES, Context, Rewrite, Rule, Step, Words, write_out


@dataclass(frozen=True)
class SpecialCase:
    """What the start comes to where a condition of the main derivation fails."""

    condition: sp.Eq
    derivation: "Derivation"

    @property
    def value(self) -> sp.Expr:
        return self.derivation.result


class Derivation(Displayed):
    """An expression, or an equation, rewritten step by step.

    `by(rule)` lets the rule compute the next line, checks it, and returns a longer derivation.
    `assume` and `integers` add to the domain that the start implies by itself. `spellings` maps
    the name of a function to its LaTeX, with #1, #2 for its arguments.
    """

    def __init__(
        self,
        start: Any,
        basis: Basis | None = None,
        *,
        assume: Domain | Iterable[Any] = (),
        integers: Iterable[sp.Symbol] = (),
        title: str = "",
        spellings: Mapping[str, str] | None = None,
    ) -> None:
        self.start, self.title = exact(start), title
        if not isinstance(self.start, sp.Expr | sp.Eq):
            raise InputError("a derivation starts from an expression or an equation")
        stated = assume if isinstance(assume, Domain) else Domain().given(*assume)
        self.basis = (basis or Basis()).given(stated.given(integers=integers))
        self.basis = self.basis.for_lives_in(self.start)
        self.start = self.basis.explicit(self.start)
        self.context = Context(self.basis, natural_domain([self.start], self.basis))
        self.spellings = dict(spellings or {})
        self.steps: tuple[Step, ...] = ()
        self.special_cases: tuple[SpecialCase, ...] = ()
        self.lemmas: tuple[Derivation, ...] = ()
        """The derivations of the identities that its steps cite, where they were asked for."""
        self.givens: tuple[sp.Eq, ...] = ()
        self.notes: tuple[str, ...] = ()
        self.written: dict[int, Written] = {}
        """The lines that are shown as their author wrote them. The start is line 0."""

    def by(self, rule: Rule, because: Words | str | None = None) -> "Derivation":
        """Apply a rule. `because` gives the step a reason in the author's own words."""
        rewrite = rule.apply(self.last, self.context)
        if rewrite is None:
            raise RuleError(f"the rule '{rule.name}' does not apply to {plain(self.last)}")
        return self.with_step(rule.name, rewrite, because)

    def with_step(
        self, rule: str, rewrite: Rewrite, because: Words | str | None = None
    ) -> "Derivation":
        """Check a rewrite that a rule has already computed, and add it."""
        for name in rewrite.names:
            if name in self.names or (name.is_Symbol and name in self._letters_in_use()):
                raise RuleError(f"the name {plain(name)} is already in use")
        try:
            status = check_step(self.last, rewrite, self.context)
        except StepError as error:
            message = f"step {len(self.steps) + 1} ({rule}): {error}"
            raise StepError(message, error.point, error.is_refuted) from None
        reason = Words(because) if isinstance(because, str) else because or rewrite.reason
        is_equation = isinstance(rewrite.expression, sp.Eq) and rewrite.relation == "="
        conditions = tuple(c for c in rewrite.conditions if not self.context.domain.implies(c))
        longer = copy(self)
        longer.steps += (
            Step(
                "⟺" if is_equation else rewrite.relation,
                rewrite.expression,
                rule,
                reason,
                status,
                conditions,
                dict(rewrite.names),
                rewrite.premise,
                rewrite.lemmas,
            ),
        )
        names = {**self.names, **rewrite.names}
        stated = self.domain.given(*(write_out(condition, names) for condition in conditions))
        longer.context = replace(self.context, stated=stated, names=names)
        return longer

    def _letters_in_use(self) -> set[sp.Symbol]:
        return self.start.free_symbols | self.last.free_symbols | self.basis.symbols

    def given(self, *conditions: sp.Rel) -> "Derivation":
        """The same derivation on a smaller domain, for the steps to come."""
        narrower = copy(self)
        narrower.context = replace(self.context, stated=self.domain.given(*conditions))
        return narrower

    def given_whole(self, symbols: Iterable[sp.Symbol]) -> "Derivation":
        """The same derivation with these symbols as integers, unless they are declared real."""
        narrower, whole = copy(self), set(symbols) - self.domain.reals
        narrower.context = replace(self.context, stated=self.domain.given(integers=whole))
        return narrower

    def condensed(self) -> "Derivation":
        """With each run of steps by definition as one step."""
        shorter, steps = copy(self), list(self.steps[:1])
        for step in self.steps[1:]:
            before = steps[-1]
            is_run = step.rule == before.rule == "definition" and step.reason == before.reason
            if is_run and step.status == before.status and not before.conditions:
                steps.pop()
            steps.append(step)
        shorter.steps = tuple(steps)
        return shorter

    def titled(self, title: str) -> "Derivation":
        renamed = copy(self)
        renamed.title = title
        return renamed

    def with_case(self, condition: sp.Eq, derivation: "Derivation") -> "Derivation":
        """Add the derivation at `symbol = value`, or on conditions, that the main one excludes."""
        expected = self.start.subs(*condition.args) if condition.is_Equality else self.start
        if derivation.start not in (expected, self.start) or (
            derivation.start != expected and derivation.basis == self.basis
        ):
            raise RuleError(f"the case {plain(condition)} must start from {plain(expected)}")
        extended = copy(self)
        extended.special_cases += (SpecialCase(condition, derivation),)
        return extended

    @property
    def last(self) -> Any:
        """The last line as it is shown, with its names."""
        return self.steps[-1].expression if self.steps else self.start

    @property
    def lines(self) -> list[Any]:
        """The start and the result of each step, as they are to be printed."""
        own = [self.start, *(step.expression for step in self.steps)]
        return [self.written.get(number, line) for number, line in enumerate(own)]

    @property
    def result(self) -> Any:
        """The last line with every name written out."""
        return self.context.written_out(self.last)

    @property
    def names(self) -> Mapping[sp.Expr, sp.Expr]:
        return self.context.names

    @property
    def domain(self) -> Domain:
        """Where the result holds: the start's own domain, and each step's conditions."""
        return self.context.stated

    @property
    def conditions(self) -> tuple[sp.Rel, ...]:
        """The conditions that the steps added."""
        return tuple(condition for step in self.steps for condition in step.conditions)

    @property
    def status(self) -> str:
        """That of the weakest step."""
        statuses = [step.status for step in self.steps]
        statuses += [case.derivation.status for case in self.special_cases]
        statuses += [lemma.status for lemma in self.lemmas]
        return max(statuses, key=STATUSES.index, default="proved")

    @property
    def relation(self) -> str:
        """How the start stands to the result."""
        relations = {step.relation for step in self.steps} - {"="}
        for family in (("<", "≤"), (">", "≥")):
            if relations and relations <= set(family):
                return family[0] if family[0] in relations else family[1]
        return "≈" if len(relations) > 1 else next(iter(relations), "=")

    @property
    def closed_form(self) -> bool:
        """Whether no integral, no unevaluated sum and no quantity remains."""
        return not self.result.has(sp.Integral, sp.Sum, sp.Product, Quantity)

    def latex(self) -> str:
        """The derivation as a LaTeX fragment."""
        return str(shown("fragment", self))

    def __str__(self) -> str:
        first, *others = map(plain, self.lines)
        steps = zip(self.steps, others, strict=True)
        return "\n".join(
            [first, *(f"  {s.relation} {line}    [{s.reason}; {s.status}]" for s, line in steps)]
        )

    def __repr__(self) -> str:
        return (
            f"<Derivation {plain(self.start)} {self.relation} {plain(self.result)}: {self.status}>"
        )
