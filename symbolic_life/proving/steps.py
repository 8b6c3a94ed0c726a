"""What a rule hands over, and the step that it becomes once it is checked."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Protocol

import sympy as sp
from sympy.core.function import AppliedUndef

from ..algebra.domain import Domain
from ..algebra.functions import replace_free
from ..model.basis import Basis
from ..model.conventions import with_interest_signs
from ..model.quantities import Setting
from ..printing.plain import plain

STATUSES = ("proved", "numerical", "assumed")


@dataclass(frozen=True, init=False)
class Words:
    """A sentence with a `{}` for each expression in it, so that every output can set them."""

    template: str
    expressions: tuple[Any, ...]

    def __init__(self, template: str, *expressions: Any) -> None:
        object.__setattr__(self, "template", template)
        object.__setattr__(self, "expressions", expressions)

    def render(self, text: Callable[[str], str], mathematics: Callable[[Any], str]) -> str:
        pieces = self.template.split("{}", len(self.expressions))
        set_out = [mathematics(expression) for expression in self.expressions] + [""]
        return "".join(text(piece) + shown for piece, shown in zip(pieces, set_out, strict=True))

    def __str__(self) -> str:
        return self.render(str, plain)


@dataclass(frozen=True)
class Context:
    """What a rule may use: the basis, the domain so far, and the names given so far."""

    basis: Basis
    stated: Domain
    names: Mapping[sp.Expr, sp.Expr] = field(default_factory=dict)
    givens: tuple[sp.Eq, ...] = ()
    """Known values, and what has been solved from them."""

    @property
    def domain(self) -> Domain:
        """The stated conditions, and what follows for the interest symbols and the names."""
        return _working_domain(self.basis, self.stated, tuple(self.names.items()))

    def written_out(self, expression: Any) -> Any:
        """The expression with every name replaced by what it stands for."""
        return write_out(expression, self.names)

    def setting(self, expression: sp.Basic, domain: Domain | None = None) -> Setting:
        taken = expression.atoms(sp.Symbol) | self.basis.symbols | self.stated.symbols
        taken |= {name for name in self.names if name.is_Symbol}
        return Setting(self.domain if domain is None else domain, taken)


@sp.cacheit
def _working_domain(basis: Basis, stated: Domain, names: tuple[Any, ...]) -> Domain:
    domain = with_interest_signs(stated, basis)
    for name, meaning in names:
        if name.is_Symbol:
            signs = domain.signs(meaning)
            tests = (
                ({1}, sp.Gt),
                ({-1}, sp.Lt),
                ({0, 1}, sp.Ge),
                ({0, -1}, sp.Le),
                ({1, -1}, sp.Ne),
            )
            facts = [test(name, 0) for shown, test in tests if signs == shown]
            domain = domain.given(*facts, integers=[name] if domain.integer(meaning) else [])
    return domain


def write_out(expression: Any, names: Mapping[sp.Expr, sp.Expr]) -> Any:
    for name, meaning in reversed(list(names.items())):
        if isinstance(name, AppliedUndef):
            expression = expression.replace(name.func, _calling(name.args, meaning))
        else:
            expression = replace_free(expression, {name: meaning})
    return expression


def _calling(parameters: tuple[sp.Symbol, ...], meaning: sp.Expr) -> Callable[..., sp.Expr]:
    return lambda *values: replace_free(meaning, dict(zip(parameters, values, strict=True)))


@dataclass(frozen=True)
class Rewrite:
    """A rule's result. Nothing in it is trusted.

    `lemmas` are hints from `witnesses`, which the checker verifies for itself. A `premise` names
    what is assumed; an approximation has one, and the relation "≈".
    """

    expression: Any
    reason: Words
    relation: str = "="
    conditions: tuple[sp.Rel, ...] = ()
    names: Mapping[sp.Expr, sp.Expr] = field(default_factory=dict)
    lemmas: tuple[Any, ...] = ()
    premise: Words | None = None


class Rule(Protocol):
    """Anything with a name that computes the next expression, or None if it does not apply."""

    @property
    def name(self) -> str: ...

    def apply(self, expression: Any, context: Context) -> Rewrite | None: ...


@dataclass(frozen=True)
class Step:
    """One checked line: a relation, an expression, and why."""

    relation: str
    expression: Any
    rule: str
    reason: Words
    status: str
    conditions: tuple[sp.Rel, ...] = ()
    names: Mapping[sp.Expr, sp.Expr] = field(default_factory=dict)
    premise: Words | None = None
    lemmas: tuple[Any, ...] = field(default=(), compare=False, repr=False)
