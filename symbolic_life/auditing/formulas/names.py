"""Formulas read with the author's own names left standing, in place of what they mean."""

from dataclasses import replace

import sympy as sp
from sympy.core.function import AppliedUndef

from ...algebra.functions import replace_free
from ...reading.formulas.scope import Definition, Scope


class StandingNames:
    """Each definition as an unknown function. Those that are written alike share one."""

    def __init__(self) -> None:
        self._names: dict[object, sp.FunctionClass] = {}
        self._meanings: dict[sp.FunctionClass, tuple[tuple[sp.Symbol, ...], sp.Expr]] = {}

    def standing(self, scope: Scope) -> Scope:
        return replace(scope, definitions=tuple(map(self._named, scope.definitions)))

    def _named(self, definition: Definition) -> Definition:
        meaning = definition.meaning
        if meaning.is_Symbol or meaning.is_Number and not definition.is_literal:
            return definition
        own = (*definition.parameters.values(), *definition.arguments)
        variables = (*own, *sorted(meaning.free_symbols - set(own), key=str))
        key = (definition.pattern, variables, meaning)
        if key not in self._names:
            self._names[key] = sp.Function(f"{definition.pattern.letter}#{len(self._names)}")
            self._meanings[self._names[key]] = variables, meaning
        return replace(definition, meaning=self._names[key](*variables))

    def is_name(self, part: sp.Basic) -> bool:
        return isinstance(part, AppliedUndef) and part.func in self._meanings

    def written_out(self, expression: sp.Expr) -> sp.Expr:
        def meaning_of(name: sp.Expr) -> sp.Expr:
            variables, meaning = self._meanings[name.func]
            return replace_free(meaning, dict(zip(variables, name.args, strict=True)))

        return expression.replace(self.is_name, meaning_of)
