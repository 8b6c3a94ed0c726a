"""LaTeX in the order in which a mathematician writes."""

from collections.abc import Mapping
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.printing.latex import LatexPrinter

from .notation import table_mark
from .plain import decimal_text, leading_sign_first
from .quantity import Quantity
from .statuses import life

__all__ = ["latex"]


def latex(expression: Any, spellings: Mapping[str, str] | None = None) -> str:
    """An expression as LaTeX. `spellings` maps a function's name to a template with #1, #2."""
    return str(Printer(spellings).doprint(expression))


class Printer(LatexPrinter):
    """A subclass may define `angle(term)` to spell the actuarial angle for its target."""

    def __init__(self, spellings: Mapping[str, str] | None = None) -> None:
        super().__init__({"fold_short_frac": False, "long_frac_ratio": None})
        self._spellings = dict(spellings or {})

    def _as_ordered_terms(self, expr: sp.Expr, order: Any = None) -> list[sp.Expr]:
        return leading_sign_first(super()._as_ordered_terms(expr, order=order))

    def _print_Rational(self, number: sp.Rational) -> str:
        return decimal_text(number) or str(super()._print_Rational(number))

    def _print_Function(self, call: sp.Expr, exp: str | None = None) -> str:
        template = (
            self._spellings.get(call.func.__name__) if isinstance(call, AppliedUndef) else None
        )
        if template is None:
            return str(super()._print_Function(call, exp))
        for position, argument in enumerate(call.args, 1):
            template = template.replace(f"#{position}", self._print(argument))
        return self._raised(template, exp)

    def _raised(self, text: str, exponent: str | None) -> str:
        return text if exponent is None else rf"\left({text}\right)^{{{exponent}}}"

    def _print_Pow(self, power: sp.Pow) -> str:
        if isinstance(power.base, Quantity) and not power.exp.is_negative:
            return self._raised(self._print(power.base), self._print(power.exp))
        return str(super()._print_Pow(power))

    def _print_log(self, call: sp.log, exp: str | None = None) -> str:
        argument = call.args[0]
        text = self._print(argument)
        bare = argument.is_Symbol or (argument.is_Rational and "frac" not in text)
        return self._raised(rf"\log {text}" if bare else rf"\log\left({text}\right)", exp)

    def _of_age(self, letter: str, call: Any, exponent: str | None) -> str:
        marks = "".join(table_mark(life(call.age, call.mortality), self))
        above = f"^{{{marks}}}" if marks else ""
        return self._raised(f"{letter}{above}_{{{self._print(call.age)}}}", exponent)

    def _print_Survivors(self, call: Any, exp: str | None = None) -> str:
        return self._of_age("l", call, exp)

    def _print_Hazard(self, call: Any, exp: str | None = None) -> str:
        return self._of_age(r"\mu", call, exp)

    def _print_Living(self, call: sp.Expr, exp: str | None = None) -> str:
        value, remaining = map(self._print, call.args)
        text = rf"\left({value}\right)\mathbf{{1}}_{{{remaining} > 0}}"
        return self._raised(text, exp)

    def _print_Attained(self, call: sp.Expr, exp: str | None = None) -> str:
        return rf"\left({self._print(call.args[0])}\right)" + (f"^{{{exp}}}" if exp else "")

    def _print_Dots(self, series: sp.Expr, exp: str | None = None) -> str:
        terms = [self._print(term) for term in series.args]
        signed = (term if term.startswith("-") else f"+ {term}" for term in terms[1:])
        text = rf"\left({' '.join([terms[0], *signed])} + \dots\right)"
        return text + (f"^{{{exp}}}" if exp else "")
