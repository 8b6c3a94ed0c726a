"""Approximations to any number of terms: Woolhouse's formula, Lidstone's and Lindelöf's series."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import sympy as sp

from ...algebra.domain import Domain
from ...algebra.functions import depends, peel, plus
from ...errors import InputError, RuleError
from ...model import quantities as q
from ...model.interest import force_of_interest
from ...model.statuses import age_of, aged, is_in_selection, lives
from ...printing.plain import plain
from ...proving.steps import Context, Rewrite, Words
from ..derivation import Derivation
from ..rules.definitions import name
from ..rules.sums import exponential_series, first_terms, interchange_sums, taylor_terms
from ..rules.walking import rewrite_parts
from .budget import attempt
from .planning import in_basic_quantities, with_law
from .standard_forms import name_constants


@dataclass(frozen=True)
class euler_maclaurin:
    """Approximate payments m times a year, or continuous ones, by annual ones and corrections.

    With f(t) = v^t tp_x, Euler and Maclaurin's formula at the steps 1/m and 1 gives
    ä^(m) - ä ≈ Σ B_j/j! (m^-j - 1) [f^(j-1)], with the rise of each derivative over the term.
    """

    terms: int
    name = "euler_maclaurin"

    def apply(self, expression: Any, context: Context) -> Rewrite | None:
        def annual(part: Any, domain: Domain) -> sp.Expr | None:
            stream = part.only if isinstance(part, q.Benefit) else None
            if stream is None or stream.event != "survival" or stream.per_year == 1:
                return None
            if not (stream.amount == 1 and stream.has_constant_rate):
                return None
            if stream.term is not sp.oo and not domain.integer(stream.term):
                raise InputError("Woolhouse's formula needs a term of whole years")
            return self._with_corrections(stream, "i" in part.signature)

        result = rewrite_parts(expression, context.domain, annual)
        if result == expression:
            return None
        reason = Words(
            "the Euler-Maclaurin formula at the two intervals of payment; discounted survival "
            "falls at the force of interest plus the force of mortality"
        )
        premise = Words(f"the terms after the first {self.terms} are negligible")
        return Rewrite(result, reason, "≈", premise=premise)

    def _with_corrections(self, stream: q.Payments, has_interest: bool) -> sp.Expr:
        x, n, start, rate = stream.status, stream.term, stream.defer, stream.rate
        m = None if stream.is_continuous else stream.per_year
        in_arrear = not has_interest or not (stream.in_advance or stream.is_continuous)
        if has_interest:
            total = (q.annuity_immediate if in_arrear else q.annuity_due)(x, n, start, i=rate)
        else:
            total = q.curtate_expectation(x, n)
        for j in [1, *range(2, 2 * self.terms, 2)][: self.terms - 1]:
            bernoulli = sp.bernoulli(j) if j > 1 else sp.S.Half * (1 if in_arrear else -1)
            ends = [_derivative(x, rate, j - 1, time) for time in (plus(start, n), start)]
            # The derivatives of odd order are negative as a rule, and are written so.
            sign, rise = (-1 if j > 1 else 1), ends[1] - ends[0]
            spread = [m**j - 1, m**-j] if m is not None else []
            weight = sp.Mul(sign * bernoulli / sp.factorial(j), *spread)
            is_bracket = weight.is_Number and rise.is_Add
            total += sp.Mul(weight, sign * rise, evaluate=not is_bracket)
        return total


def _derivative(status: sp.Basic, rate: sp.Expr, order: int, time: sp.Expr) -> sp.Expr:
    """That of v^t tp_x, by f' = -(δ + μ) f."""
    if time is sp.oo:
        return sp.S.Zero
    decay = sp.symbols(f"h:{order + 1}", cls=sp.Dummy)  # δ + μ and its derivatives
    factor = sp.S.One
    for _ in range(order):
        slope = sum(factor.diff(decay[k]) * decay[k + 1] for k in range(order))
        factor = sp.expand(slope - decay[0] * factor)
    values = {
        h: sp.Add(*(_force(one, time, k) for one in lives(status))) for k, h in enumerate(decay)
    }
    values[decay[0]] += force_of_interest(rate)
    return factor.xreplace(values) * (1 if time == 0 else q.pure_endowment(status, time, rate))


def _force(single: Any, time: sp.Expr, order: int) -> sp.Expr:
    age = age_of(single) + time

    def at(age: sp.Expr) -> sp.Expr:
        return q.force(aged(single, age - age_of(single)))

    if order == 0:
        return at(age)
    if age_of(single).is_Symbol and not (depends(time, age_of(single)) or is_in_selection(single)):
        return sp.Derivative(at(age), (age_of(single), order))
    y = sp.Symbol("y" if sp.Symbol("y") not in age.free_symbols else "y_1")
    return sp.Subs(sp.Derivative(at(y), (y, order)), y, age)


def _woolhouse(derivation: Derivation, terms: int = 3) -> Derivation:
    try:
        return in_basic_quantities(derivation).by(euler_maclaurin(terms))
    except RuleError:
        raise InputError(
            "Woolhouse's formula is for an annuity paid m times a year or continuously, or the "
            f"complete expectation of life; {plain(derivation.start)} has none"
        ) from None


def _in_powers(derivation: Derivation) -> tuple[Derivation, sp.Symbol, sp.FunctionClass]:
    """The series in powers of λ; λ; and the function that names its coefficients."""
    named = attempt(with_law(derivation), name_constants)
    sums, levels = named.last.atoms(sp.Sum), [s for s in named.names if named.last.has(s)]
    inner = [e.args[0] for total in sums for e in total.function.atoms(sp.exp)]
    levels = [
        s for s in levels if any(e.has(sp.exp, sp.Pow) and not depends(e / s, s) for e in inner)
    ]
    if len(sums) != 1 or not levels or peel(next(iter(sums)))[3] is sp.oo:
        raise InputError(
            "this series is for one annual value over a finite term, such as annuity_due(x, n=n), "
            "under a force that grows as one exponential, as Gompertz's and Makeham's do"
        )
    p = named.context.setting(named.last).variable("pjr")
    series = named.by(exponential_series(levels[0], p)).by(interchange_sums)
    coefficient = min(series.last.atoms(sp.Sum), key=lambda total: total.count(sp.Sum))
    taken = {symbol.name for symbol in series.basis.symbols | series.last.atoms(sp.Symbol)}
    function = sp.Function(
        next(letter for letter in ("D", "C", "Q", "Delta") if letter not in taken)
    )
    return series.by(name(function(p), coefficient)), levels[0], function


def _lidstone(derivation: Derivation, terms: int = 2) -> Derivation:
    return _in_powers(derivation)[0].by(first_terms(terms))


def _lindelof(derivation: Derivation, terms: int = 2) -> Derivation:
    """In powers of z = λ/(h + λ), with the h at which the term in z² vanishes."""
    series, level, coefficient = _in_powers(derivation)
    order = terms if terms > 1 else 0
    if order == 0:
        return series.by(first_terms(1))
    _, _, lower, upper = peel(series.names[next(n for n in series.names if n.func == coefficient)])
    if not series.domain.implies(enough := upper >= 1):
        if not enough.free_symbols:
            raise InputError("Lindelöf's series needs a payment after the start")
        series = series.given(enough)
    z = series.context.setting(series.last).variable("zwh")
    balance = 2 * coefficient(1) / coefficient(2)
    return (
        series.by(first_terms(order + 1))
        .by(name(z, level / (balance + level), eliminate=level))
        .by(taylor_terms(z, order))
    )


SERIES: dict[str, Callable[..., Derivation]] = {
    "woolhouse": _woolhouse,
    "lidstone": _lidstone,
    "lindelof": _lindelof,
}
