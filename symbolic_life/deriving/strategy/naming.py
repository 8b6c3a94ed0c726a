"""Letters for the constants of a standard form."""

from collections.abc import Sequence
from itertools import count

import sympy as sp

from ...algebra.normal import normal
from ...proving.steps import Context, Words

_LIVES_AND_TIMES = {"x", "y", "t", "n", "m", "u"}


class Namer:
    """It gives one letter to each value, and writes k - 1 where that is what a value is."""

    def __init__(self, expression: sp.Basic, context: Context, is_active: bool = True) -> None:
        symbols = expression.atoms(sp.Symbol) | context.basis.symbols | context.stated.symbols
        self._taken = {str(s) for s in (*symbols, *context.names)} | _LIVES_AND_TIMES
        self._domain, self._is_active = context.domain, is_active
        self._kinds: dict[sp.Symbol, Sequence[str]] = {}
        self.names: dict[sp.Expr, sp.Expr] = {}

    def __call__(self, meaning: sp.Expr, *letters: str) -> sp.Expr:
        if not self._is_active or meaning.is_Atom or (-meaning).is_Atom:
            return meaning
        alike = [name for name, kind in self._kinds.items() if kind == letters]
        for name in alike:
            gap = normal(meaning - self.names[name], self._domain)
            if gap.is_Integer:
                return name + gap
        letter = (
            alike[0].name
            if alike
            else next((c for c in letters if c not in self._taken), letters[0])
        )
        numbered = (f"{letter}_{index}" for index in count(2 if alike else 1))
        name = sp.Symbol(
            letter
            if letter not in self._taken
            else next(n for n in numbered if n not in self._taken)
        )
        self._taken.add(name.name)
        self._kinds[name], self.names[name] = letters, meaning
        return name

    def numbered(self) -> dict[sp.Symbol, sp.Symbol]:
        """Beside λ_2, the first is λ_1. This renames it, and returns the change."""
        change = {
            name: sp.Symbol(f"{name}_1")
            for name in self._kinds
            if sp.Symbol(f"{name}_2") in self.names and f"{name}_1" not in self._taken
        }
        self.names = {change.get(name, name): meaning for name, meaning in self.names.items()}
        return change

    def reason(self, opening: str = "writing") -> Words:
        equations = [sp.Eq(name, meaning, evaluate=False) for name, meaning in self.names.items()]
        listed = ", ".join(["{}"] * (len(equations) - 1))
        return Words(f"{opening} {listed}{' and ' if listed else ''}{{}}", *equations)
