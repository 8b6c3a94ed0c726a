"""One subexpression, rounded to so many places, that reproduces the figures."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from itertools import islice

import sympy as sp

from ...algebra.functions import free_symbols, replace_free
from ...errors import SymbolicLifeError
from ...model.interest import delta, i, in_terms_of_rate, v
from ...model.quantities import annuity_due
from ...printing.plain import plain
from ...reading.formulas.scope import Scope
from .cases import (
    CHANCE_ALLOWED,
    NEAR,
    Case,
    Trial,
    could_convince,
    order_of,
    probes,
    rounded,
    whole_then_columns,
)
from .subexpressions import Part, Route, opened, parts_of, scaled
from .values import Values

_RATIO, _UNIT = sp.Dummy("ratio"), sp.Dummy("unit")
_GAIN = 10
_NUDGE = Fraction(1, 10**7)
_MOST_PARTS, _MOST_INSIDE, _MOST_TRIALS = 200, 16, 8
# Rounding v or δ moves the rate of every quantity too.
_RATE_FROM = {v: 1 / (v * _RATIO) - 1, delta: sp.exp(delta * _RATIO) - 1}


@dataclass(frozen=True)
class _Rounding:
    part: Part
    places: int


def find_rounded_intermediate(cases: list[Case], values: Values, scope: Scope) -> None:
    for group in whole_then_columns(cases):
        differing = sum(case.is_open for case in group)
        is_common = differing >= max(min(3, len(cases)), min(8, len(group) / 5))
        if is_common and could_convince(group):
            with suppress(SymbolicLifeError):  # a quantity may refuse to be opened
                _Search(values, len(group) == len(cases), differing >= 6).run(group, scope)


@lru_cache(maxsize=1024)
def _varied(quantity: sp.Expr, part: Part) -> sp.Expr:
    """The quantity with the part times `_RATIO`, or, within a sum, rounded to `_UNIT`."""
    if part.variable is not None:
        ratio = sp.floor(part.product / _UNIT + sp.S.Half) * _UNIT / part.product
        return scaled(opened(quantity, part.route), part.powers, ratio)
    if part.route is Route.RATE:
        return replace_free(quantity, in_terms_of_rate(_RATE_FROM[part.expression]))
    return scaled(opened(quantity, part.route), part.powers, _RATIO)


def _alone(factor: sp.Expr, route: Route) -> Part:
    return Part(((factor, sp.S.One),), sp.S.One, False, route=route)


def _terms(quantity: sp.Expr) -> list[Part]:
    """Factors of the terms of a sum, such as v^t."""
    written = opened(quantity, Route.TERMS)
    found = () if written.has(sp.Integral) else parts_of(written)
    return list(dict.fromkeys(part for part in found if part.variable is not None))[:3]


class _Search:
    """Only a thorough search looks inside sums, and only on wide evidence at each term."""

    def __init__(self, values: Values, is_thorough: bool, is_wide: bool) -> None:
        self.values, self.is_thorough = values, is_thorough
        self.is_wide = is_wide
        self.rivals = 1

    def run(self, group: list[Case], scope: Scope) -> None:
        found: dict[_Rounding, Fraction] = {}
        for probe in probes(group):
            for rounding in self._roundings(probe):
                value = self._predict(rounding, probe)
                if value is not None and probe.is_reproduced(value, _GAIN):
                    found.setdefault(rounding, probe.distance(value) / abs(probe.error))
        best = None
        for rounding in sorted(found, key=found.__getitem__)[:_MOST_TRIALS]:
            trial = self._trial(rounding, group)
            if (
                trial
                and self._is_borne_out(rounding, trial)
                and (best is None or len(trial.mended) > len(best[1].mended))
            ):
                best = rounding, trial
        if best is not None:
            rounding, trial = best
            places = f"{rounding.places} place{'s' * (rounding.places != 1)}"
            figures = "figure" if len(group) == 1 else "figures"
            name = _name(rounding.part.expression, scope)
            trial.adopt("rounded-intermediate", f"rounding {name} to {places} gives the {figures}")

    def _trial(self, rounding: _Rounding, group: list[Case]) -> Trial | None:
        """None as soon as too many figures have been moved, and not to where they stand."""
        predictions, misses_left = {}, sum(case.is_open for case in group) // 4
        for case in group:
            value = predictions[case] = self._predict(rounding, case)
            if not case.is_reproduced(value, _GAIN):
                misses_left -= (
                    value is None or abs(value - case.expected) > NEAR * case.printed.unit
                )
            if misses_left < 0:
                return None
        return Trial(predictions, _GAIN)

    def _is_borne_out(self, rounding: _Rounding, trial: Trial) -> bool:
        mended, part = trial.mended, rounding.part
        chance = trial.chance(lambda c: part.variable or self.values.of(part.expression, c))
        return (
            len(mended) >= min(3, len(trial.predictions))
            and 2 * len(mended) >= sum(case.is_open for case in trial.predictions)
            and chance * self.rivals <= CHANCE_ALLOWED
        )

    def _parts(self, probe: Case) -> list[Part]:
        quantity = probe.cell.quantity
        written = opened(quantity, Route.DIRECT)
        parts = [
            part
            for part in dict.fromkeys(islice(parts_of(written), 10 * _MOST_PARTS))
            if part.variable is None and written not in (part.expression, -part.expression)
        ]
        outside = [part for part in parts if not part.is_inside][:_MOST_PARTS]
        if (converted := opened(quantity, Route.ANNUITIES)) != written:
            annuities = sorted(converted.atoms(annuity_due), key=sp.default_sort_key)
            outside += [_alone(one, Route.ANNUITIES) for one in annuities]
        if not self.is_thorough:
            return outside
        inside = [part for part in parts if part.is_inside]
        # Those that vary from cell to cell leave the clearest trace.
        inside.sort(key=lambda part: free_symbols(part.product).isdisjoint(probe.at))
        if free_symbols(quantity) & {i, v, delta}:
            outside += [_alone(letter, Route.RATE) for letter in _RATE_FROM]
        return outside + inside[: 2 * _MOST_INSIDE] + (_terms(quantity) if self.is_wide else [])

    def _roundings(self, probe: Case) -> Iterator[_Rounding]:
        """Those that move the figure about as far as it is out."""
        error = probe.printed.value - probe.expected
        for part in self._parts(probe):
            if part.variable is not None:
                first = max(1, -order_of(probe.relative_error) - 1)
                self.rivals += 1
                yield from (_Rounding(part, places) for places in range(first, first + 4))
                continue
            size = self.values.of(part.expression, probe)
            if not size or size.denominator == 1:
                continue
            nudged = self.values.of(_varied(probe.cell.quantity, part), probe, {_RATIO: 1 + _NUDGE})
            if nudged is None:
                continue
            slope, first = (nudged - probe.value) / _NUDGE, max(0, -order_of(size) - 1)
            finest = abs(size) * min(Fraction(1, 3), abs(error / slope) if slope else 1)
            for places in range(first, first + 14):
                if (unit := Fraction(10) ** -places) < finest:
                    break
                change = rounded(size, unit) / size - 1
                if abs(change) > Fraction(1, 5) or Fraction(1, 2) < slope * change / error < 2:
                    self.rivals += 1
                    yield _Rounding(part, places)

    def _predict(self, rounding: _Rounding, case: Case) -> Fraction | None:
        varied, unit = _varied(case.cell.quantity, rounding.part), Fraction(10) ** -rounding.places
        if rounding.part.variable is not None:
            return self.values.of(varied, case, {_UNIT: unit})
        size = self.values.of(rounding.part.expression, case) if varied.has(_RATIO) else None
        if not size:
            return case.expected
        return self.values.of(varied, case, {_RATIO: rounded(size, unit) / size})


def _name(part: sp.Expr, scope: Scope) -> str:
    """The part in the author's own notation, where it is a power of something that is defined."""
    coefficient, product = part.as_coeff_Mul()
    for definition in scope.definitions:
        name = definition.pattern.name
        if name and not definition.arguments and not definition.parameters:
            for power in range(1, 13):
                if definition.meaning**power in (product, -product):
                    return plain(coefficient * sp.Symbol(name) ** power)
    return plain(part)
