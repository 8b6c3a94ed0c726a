"""Another basis that makes the figures fit: a rate, an age shift, or other times of payment."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import product
from math import ceil
from typing import Any

import sympy as sp

from ...algebra.functions import free_symbols, peel, plus, replace_free
from ...errors import SymbolicLifeError
from ...model import quantities as q
from ...model.interest import INTEREST_SYMBOLS, i, in_terms_of_rate
from ...model.quantities import Quantity, commutation_N
from ...model.statuses import Status, age_of, each_life, lives
from ...printing.plain import plain
from .cases import (
    CHANCE_ALLOWED,
    EXACT,
    Case,
    Trial,
    columns,
    could_convince,
    decimal,
    grouped,
    probes,
    quantile,
    rounded,
)
from .values import Values

_RATE, _SHIFT = sp.Dummy("rate"), sp.Dummy("shift")
_GAIN = 200
_SHIFTS = [Fraction(1, 2), *map(Fraction, range(1, 16))]
_RATE_STEPS = [Fraction(1, parts) for parts in (200, 400, 800, 1000, 300, 2000, 10000)]
_LEAST_EFFECT = Fraction(1, 20_000)
_ALTERNATIVES: dict[Any, tuple[Any, ...]] = {
    q.annuity_due: (q.annuity_immediate, q.annuity_continuous),
    q.annuity_immediate: (q.annuity_due, q.annuity_continuous),
    q.annuity_continuous: (q.annuity_due, q.annuity_immediate),
    q.insurance: (q.insurance_continuous,),
    q.insurance_continuous: (q.insurance,),
    q.expectation: (q.curtate_expectation,),
    q.curtate_expectation: (q.expectation,),
}


@dataclass(frozen=True)
class _Variant:
    """`rivals` is about how many variants are as plausible as this one."""

    expression: sp.Expr
    words: tuple[str, ...] = ()
    changes: dict[sp.Symbol, Fraction] = field(default_factory=dict)
    rivals: Fraction = Fraction(1)

    def then(self, expression: sp.Expr, words: str, rivals: Any = 3, **at: Fraction) -> "_Variant":
        changes = {{"rate": _RATE, "shift": _SHIFT}[name]: value for name, value in at.items()}
        return _Variant(expression, (*self.words, words), changes, self.rivals * rivals)


def find_other_basis(cases: list[Case], values: Values, by_column: bool = False) -> None:
    """In each set of cells that have one quantity, or else in each column of a two-way table."""
    alike = grouped(cases, lambda case: case.cell.quantity)
    for group in [c for c in columns(cases) if c not in alike] if by_column else alike:
        if len(group) >= min(3, len(cases)) and _is_far_off(group) and could_convince(group):
            with suppress(SymbolicLifeError):  # a variant may make no sense
                _search(group, values)


def _is_far_off(group: list[Case]) -> bool:
    differing = [case for case in group if case.is_open]
    return (
        4 * len(differing) >= len(group)
        and sum(abs(case.error) > EXACT and not case.cause for case in group) >= 0.6 * len(group)
        and quantile((case.relative_error for case in differing), Fraction(1, 2)) > _LEAST_EFFECT
    )


def _search(group: list[Case], values: Values) -> None:
    tried = set()
    for probe in probes(group):
        for variant in _variants(probe, values):
            value = values.of(variant.expression, probe, variant.changes)
            if variant.words in tried or not probe.is_reproduced(value, _GAIN):
                continue
            tried.add(variant.words)
            trial = _trial(variant, group, values)
            if trial and trial.chance() * variant.rivals <= CHANCE_ALLOWED:
                fits = "the figure fits" if len(group) == 1 else "the figures fit"
                trial.adopt("other-basis", f"{fits} {', and '.join(variant.words)}")
                return


def _trial(variant: _Variant, group: list[Case], values: Values) -> Trial | None:
    """None as soon as a quarter of the figures have failed."""
    predictions, misses = {}, 0
    for case in group:
        predictions[case] = values.of(variant.expression, case, variant.changes)
        misses += not case.is_reproduced(predictions[case], _GAIN)
        if 4 * misses > len(group):
            return None
    return Trial(predictions, _GAIN)


def _variants(probe: Case, values: Values) -> Iterator[_Variant]:
    """One change first; then a change of timing together with another."""
    written = _Variant(probe.cell.quantity)
    timings = list(_timings(written))
    yield from timings
    for start in (written, *timings[:1]):
        yield from _rates(start, probe, values)
        yield from _shifts(start, probe, values)


def _each_quantity(expression: sp.Expr, change: Callable[[Quantity], sp.Expr]) -> sp.Expr:
    return expression.xreplace({found: change(found) for found in expression.atoms(Quantity)})


def _timings(start: _Variant) -> Iterator[_Variant]:
    written = start.expression
    for old in (kind for kind in _ALTERNATIVES if written.has(kind)):
        for new in _ALTERNATIVES[old]:
            swapped = {
                found: new(
                    found.status, **{k: v for k, v in found.arguments.items() if k in new.signature}
                )
                for found in written.atoms(old)
            }
            yield start.then(
                written.xreplace(swapped), f"{new.__name__} in place of {old.__name__}"
            )
    # An annuity that is written out as a sum, or in commutation columns.
    sums = {found: peel(found) for found in written.atoms(sp.Sum) if found.has(Quantity)}
    for step, words in (1, "later (immediate for due)"), (-1, "earlier (due for immediate)"):
        moved = {
            found: sp.Sum(body, (variable, lower + step, plus(upper, sp.Integer(step))))
            for found, (body, variable, lower, upper) in sums.items()
            if lower != (0 if step < 0 else 1)
        }
        moved |= {
            found: found.func(found.status + step, **found.arguments)
            for found in written.atoms(commutation_N)
            if isinstance(found.status, sp.Expr)
        }
        if moved:
            yield start.then(written.xreplace(moved), f"with each payment a year {words}")
    if sums and not written.has(*_ALTERNATIVES):
        yield start.then(written - 1, "1 less, the first payment (immediate for due)")
        yield start.then(written + 1, "1 more, a first payment (due for immediate)")


def _shifts(start: _Variant, probe: Case, values: Values) -> Iterator[_Variant]:
    """All the lives made older or younger, and then each key moved by itself."""

    def older(one: Any) -> Any:
        return (
            one.func(one.args[0] + _SHIFT, *one.args[1:])
            if isinstance(one, Status)
            else one + _SHIFT
        )

    written = start.expression
    ages = {age_of(one) for e in written.atoms(Quantity) for s in e.statuses for one in lives(s)}
    aged = _each_quantity(written, lambda e: e.map_statuses(lambda s: each_life(s, older)))
    name = plain(*ages) if len(ages) == 1 and all(age.is_Symbol for age in ages) else ""
    shifted = {aged: (name, "an age shift")} if ages else {}
    for key in probe.at:
        if key in free_symbols(written) - values.basis.symbols and (
            key.name in probe.cell.keys or not probe.cell.keys
        ):
            kind = "an age shift" if key in ages else "a shift"
            shifted.setdefault(replace_free(written, {key: key + _SHIFT}), (key.name, kind))
    for (expression, (name, kind)), side in product(shifted.items(), (1, -1)):
        nearest, receding = None, 0
        for size in _SHIFTS:
            text = f"{'+' if side > 0 else '-'} {decimal(size)}"
            words = f"{kind} of {text.replace(' ', '')}"
            words += f" ({name} {text} in place of {name})" if name else ""
            variant = start.then(
                expression, words, 4 * len(shifted) * ceil(size), shift=side * size
            )
            yield variant
            value = values.of(expression, probe, variant.changes)
            if value is not None and (nearest is None or probe.distance(value) < nearest):
                nearest = probe.distance(value)
            elif (receding := receding + 1) == 2:
                break


def _rates(start: _Variant, probe: Case, values: Values) -> Iterator[_Variant]:
    """The rate that meets one figure is solved for, and the round rates beside it are tried."""
    for expression, stated in _with_free_rate(start.expression):
        old = values.of(stated, probe)
        found = None if old is None else _solved(expression, old, probe, values)
        if old is None or found is None:
            continue
        instead = f"in place of {_per_cent(old)}"
        for step in _RATE_STEPS:
            if abs((rate := rounded(found, step)) - old) > max(step / 100, abs(rate - found)):
                rivals = 3 * ceil(abs(rate - old) / step)
                yield start.then(
                    expression, f"interest at {_per_cent(rate)} {instead}", rivals, rate=rate
                )
        # The stated number, taken as another kind of rate.
        kinds = {
            "a force of interest": sp.exp(stated) - 1,
            "a rate of discount": stated / (1 - stated),
            "a rate convertible half-yearly": (1 + stated / 2) ** 2 - 1,
            "a rate convertible quarterly": (1 + stated / 4) ** 4 - 1,
            "a rate convertible monthly": (1 + stated / 12) ** 12 - 1,
        }
        for kind, effective in kinds.items():
            other = values.of(effective, probe)
            if other is not None and abs(other - found) < abs(old - found) / 4:
                yield start.then(expression, f"{_per_cent(old)} taken as {kind}", 10, rate=other)
        force = values.of(sp.log(1 + stated), probe)
        if force is not None and abs(force - found) < abs(old - found) / 4:
            words = f"{_per_cent(force)} taken as the effective rate, not the force of interest"
            yield start.then(expression, words, 10, rate=force)


def _with_free_rate(written: sp.Expr) -> Iterator[tuple[sp.Expr, sp.Expr]]:
    """The expression with one of its rates left open, and that rate."""
    if free_symbols(written) & set(INTEREST_SYMBOLS.values()):
        own = {e.arguments.get("i", i) for e in written.atoms(Quantity)}
        if i in own or not own:
            yield replace_free(written, in_terms_of_rate(_RATE)), i
    rates = {e["i"] for e in written.atoms(Quantity) if e.arguments.get("i", i) != i}
    for rate in sorted(rates, key=sp.default_sort_key):
        changed = {
            e: e.func(*e.statuses, **(e.arguments | {"i": _RATE}))
            for e in written.atoms(Quantity)
            if e.arguments.get("i") == rate
        }
        yield written.xreplace(changed), rate


def _solved(expression: sp.Expr, start: Fraction, probe: Case, values: Values) -> Fraction | None:
    """By the secant method, within the rates that anyone would use."""
    fine = Fraction(1, 10**7)
    rates = [rounded(start, fine), rounded(start, fine) + Fraction(1, 200)]
    for _ in range(10):
        before, now = (values.of(expression, probe, {_RATE: rate}) for rate in rates[-2:])
        if before is None or now is None or before == now:
            return None
        step = (probe.printed.value - now) * (rates[-1] - rates[-2]) / (now - before)
        if abs(step) < 50 * fine:
            return rates[-1] + step
        rates.append(rounded(min(max(rates[-1] + step, Fraction(-1, 50)), Fraction(2, 5)), fine))
    return None


def _per_cent(rate: Fraction) -> str:
    return f"{decimal(rounded(100 * rate, Fraction(1, 10**4)))}%"
