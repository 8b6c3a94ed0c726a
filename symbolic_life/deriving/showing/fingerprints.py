"""A number for each line, which is the same for two lines that a reader sees to be equal.

Symbols get arbitrary values. So does each quantity, by its kind and the values of its arguments,
and a sum or integral is a weighted pair of its terms. It only steers the search.
"""

from collections.abc import Iterable
from typing import Any
from zlib import crc32

import sympy as sp
from flint import arb

from ...algebra.functions import Attained, Provided, peel
from ...model.basis import Basis
from ...model.interest import discount, discounted, i
from ...model.mortality.base import Mortality
from ...model.quantities import Quantity, death, pure_endowment, survival, survivors
from ...model.statuses import Status, aged, last

FACTS = ("endowment", "death", "survival", "linearity")
"""What a reader may be left to see, besides algebra: nE = v^n np, q = 1 - p, that survival is a
ratio of survivors, and that a sum is linear in its terms."""
SEEN_THROUGH = (survival, death, pure_endowment, survivors)
Values = dict[Any, arb]


def _arbitrary(*key: Any) -> arb:
    return arb(crc32(repr(key).encode())) / 2**32 + arb(1) / 3


def _key(value: arb) -> Any:
    """Its first 36 bits; a value that is next to 0 has none."""
    if not value.is_finite():
        return "none"
    if not abs(value) > arb(2) ** -80:
        return 0
    order = int(abs(value).log_base(2).mid().floor().unique_fmpz() + 1000) // 8
    scaled = value * arb(2) ** (1036 - 8 * order) / 3
    return order, int((scaled + arb(1) / 7).mid().floor().unique_fmpz())


class Fingerprints:
    """Work at 128 bits or more."""

    def __init__(self, basis: Basis, facts: Iterable[str] = FACTS) -> None:
        self.basis, self.facts = basis, frozenset(facts)
        self._outside: Values = {i: arb(731) / 10**4} if i not in basis.values else {}

    def of(self, expression: sp.Expr) -> Any:
        return _key(self._value(expression, self._outside))

    def _value(self, part: Any, known: Values) -> arb:
        if part not in known:
            value = self._worked_out(part, known)
            known[part] = value if value.is_finite() else _arbitrary(sp.srepr(part))
        return known[part]

    def _worked_out(self, part: Any, known: Values) -> arb:
        def of(inner: Any) -> arb:
            return self._value(inner, known)

        if part.is_Rational:
            return arb(part.p) / part.q
        if part.is_Symbol:
            meaning = self.basis.values.get(part, part)
            return (
                _arbitrary(part.name, type(part).__name__) * 3 if meaning == part else of(meaning)
            )
        if part.is_Add or part.is_Mul:
            total = arb(int(part.is_Mul))
            for argument in part.args:
                total = total * of(argument) if part.is_Mul else total + of(argument)
            return total
        if part.is_Pow:
            return of(part.base) ** (int(part.exp) if part.exp.is_Integer else of(part.exp))
        if part is sp.E or isinstance(part, sp.exp | sp.log):
            return (
                arb.const_e() if part is sp.E else getattr(of(part.args[0]), part.func.__name__)()
            )
        if isinstance(part, Provided | Attained):
            return of(part.args[0])
        if isinstance(part, sp.Sum | sp.Integral):
            return self._of_total(part, known)
        if isinstance(part, discount) and part.args[1] == i and self.basis.resolve(i) == i:
            return of(part.worked_out())
        if (meaning := self._seen_through(part)) is not None:
            return of(meaning)
        return _arbitrary(self._identity(part, known))

    def _seen_through(self, part: Any) -> sp.Expr | None:
        if isinstance(part, survival) and part["t"] in (0, sp.oo):
            return sp.S(int(part["t"] == 0))
        if isinstance(part, pure_endowment) and ("endowment" in self.facts or part["n"] == 0):
            return discounted(part["n"], part["i"]) * survival(part.status, part["n"])
        if isinstance(part, death) and len(part.args) == 2 and "death" in self.facts:
            return 1 - survival(*part.args)
        if isinstance(part, survival) and "survival" in self.facts and not part.has(last):
            return survivors(aged(part.status, part["t"])) / survivors(part.status)
        return None

    def _identity(self, part: Any, known: Values) -> Any:
        if isinstance(part, Mortality) or (
            part.is_Atom and not (part.is_Symbol or part.is_Rational)
        ):
            return str(part)
        if isinstance(part, sp.Lambda):
            own = {s: _arbitrary("bound", k) for k, s in enumerate(part.variables)}
            return self._argument(part.expr, self._with(known, own))
        if isinstance(part, sp.Derivative):
            return "derivative", self._argument(part.expr, known), str(part.variable_count)
        arguments = (
            (*part.statuses, *part.arguments.values()) if isinstance(part, Quantity) else part.args
        )
        keys = [self._argument(argument, known) for argument in arguments]
        is_unordered = isinstance(part, Status) and type(part).__name__ in ("joint", "last")
        return type(part).__name__, sorted(keys, key=repr) if is_unordered else keys

    def _argument(self, part: Any, known: Values) -> Any:
        is_number = isinstance(part, sp.Expr) and not isinstance(part, sp.Lambda)
        return _key(self._value(part, known)) if is_number else self._identity(part, known)

    def _with(self, known: Values, own: Values) -> Values:
        return {symbol: value for symbol, value in known.items() if symbol.is_Symbol} | own

    def _of_total(self, total: sp.Expr, known: Values) -> arb:
        body, t, lower, upper = peel(total)
        start, is_sum = self._value(lower, known), isinstance(total, sp.Sum)
        count = sp.expand(upper - lower + int(is_sum)) if upper is not sp.oo else upper
        if count == 0 or (is_sum and count == 1):
            return self._value(body, self._with(known, {t: start})) if count else arb(0)
        run = is_sum, _key(start), self._argument(upper, known)
        places = (start + 3 * _arbitrary(run, k) for k in (0, 1))
        terms = [self._value(body, self._with(known, {t: place})) for place in places]
        if "linearity" not in self.facts:
            return _arbitrary(run, *map(_key, terms))
        return terms[0] * _arbitrary(run) + terms[1] * _arbitrary(run, 2)
