"""`derive`: a checked derivation of any expression under any basis."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import sympy as sp

from ...algebra.domain import Domain
from ...algebra.functions import Attained, linear_in
from ...algebra.normal import normal
from ...algebra.numbers import exact
from ...algebra.precision import exclusive
from ...errors import BeyondLifeError, InputError, SymbolicLifeError
from ...model.basis import Basis
from ...model.interest import INTEREST_SYMBOLS, delta, i, v
from ...model.mortality.base import Mortality
from ...model.mortality.law import Law
from ...printing.plain import plain
from ..derivation import Derivation
from ..rules.pieces import by_cases
from .budget import attempt
from .conditions import where_finite
from .generality import (
    OwnSymbols,
    in_one_interest_letter,
    with_letters,
    with_letters_for_times,
    with_values,
)
from .identities import IDENTITIES, general_identity
from .planning import as_far_as_survival, has_plain_survival, mortalities_of, to_closed_form
from .reading import bundled_or_read
from .series import SERIES
from .textbook import elementary_functions

METHODS = (*IDENTITIES, *SERIES)
Plan = Callable[[Derivation], Derivation]
_MOST_CASES = 3
_MOST_TERMS = 20


@exclusive
def derive(
    expression: Any,
    basis: Basis | Mortality | None = None,
    *,
    method: str | None = None,
    terms: int | None = None,
) -> Derivation:
    """The derivation of an expression, of its text, or of that name among the bundled ones."""
    basis = basis if isinstance(basis, Basis) else Basis(basis)
    if isinstance(expression, str):
        expression = bundled_or_read(expression, basis, method or terms)
        if isinstance(expression, Derivation):
            return expression
    start = exact(expression)
    if not isinstance(start, sp.Expr):
        raise InputError("derive takes an expression; to test a formula, use check")
    assumed = sp.Tuple(*basis.assumptions.conditions, *basis.assumptions.integers)
    own = OwnSymbols(start, basis.mortality, basis.rate, assumed)
    start, basis = own.plain(start), own.plain_basis(basis)
    basis = basis.for_lives_in(start)
    _require_meaning(start, basis)
    plan = _plan(start, basis, method, terms)
    derivation = _derived(start, basis, plan)
    if plan is to_closed_form:
        derivation = _with_cases(derivation, plan)
    if basis.rate == sp.exp(delta) - 1 or own.is_own(delta):
        derivation = in_one_interest_letter(derivation, delta)
    elif own.is_own(i):
        derivation = in_one_interest_letter(derivation, i)
    return own.restored(derivation.condensed())


def _require_meaning(start: sp.Expr, basis: Basis) -> None:
    for reached in basis.unfold(start).atoms(Attained):
        _, remaining, age = reached.args
        if age.is_number and Domain().nonnegative(-remaining):
            raise BeyondLifeError(f"nobody reaches age {plain(age)} under this basis")


def _plan(start: sp.Expr, basis: Basis, method: str | None, terms: int | None) -> Plan:
    if method is not None and method not in METHODS:
        raise InputError(f"unknown method '{method}': the methods are {', '.join(METHODS)}")
    if terms is not None and method not in SERIES:
        raise InputError(f"a number of terms goes with a series: {', '.join(SERIES)}")
    if terms is not None and not (isinstance(terms, int) and 1 <= terms <= _MOST_TERMS):
        raise InputError(f"a series takes from 1 to {_MOST_TERMS} terms, not {terms}")
    if method in SERIES:
        series = SERIES[method]
        return series if terms is None else lambda derivation: series(derivation, terms)
    if method is not None:
        return IDENTITIES[method]
    mortalities = mortalities_of(start, basis)
    has_law = not mortalities or any(isinstance(mortality, Law) for mortality in mortalities)
    if not has_law:
        return general_identity
    return to_closed_form if all(map(has_plain_survival, mortalities)) else as_far_as_survival


def _derived(start: sp.Expr, basis: Basis, plan: Plan) -> Derivation:
    """With letters where the basis has numbers, unless those numbers are a special case."""
    general = with_letters(basis)
    candidates = [with_letters_for_times(start, basis)] if plan is to_closed_form else []
    for lettered, times in [*(c for c in candidates if c[1]), (start, {})]:
        if general == basis and not times:
            break
        try:
            specific = with_values(plan(where_finite(Derivation(lettered, general))), times, basis)
        except SymbolicLifeError:
            continue
        if specific is None:
            continue
        if plan is not to_closed_form:
            return specific
        # A whole exponent, or a known age, may give a closed form that a letter does not.
        is_special = any(value.is_Integer and abs(value) < 6 for value in basis.values.values())
        is_special &= specific.result.has(sp.Integral) and general.mortality != basis.mortality
        if is_special or specific.result.has(sp.Piecewise):
            own = plan(where_finite(Derivation(start, basis)))
            specific = own if own.closed_form else specific
        return attempt(specific, elementary_functions)
    return plan(where_finite(Derivation(start, basis)))


def _with_cases(derivation: Derivation, plan: Plan) -> Derivation:
    """Add a derivation for each point that a division left out, and for each other case."""
    start, basis = derivation.start, derivation.basis
    allowed = Derivation(start, basis).context.domain
    chosen = [c for step in derivation.steps if step.rule == by_cases.name for c in step.conditions]
    for k, condition in enumerate(chosen):
        other = (*chosen[:k], ~condition)
        with suppress(SymbolicLifeError):
            case = _with_cases(_derived(start, basis.given(Domain(other)), plan), plan)
            derivation = derivation.with_case(sp.And(*other), case)
    left_out = (c for c in derivation.domain.conditions if c.rel_op == "!=" and c not in chosen)
    points = (_point(c.lhs - c.rhs) for c in left_out if not allowed.implies(c))
    for symbol, value in list(dict.fromkeys(filter(None, points)))[:_MOST_CASES]:
        try:
            if _is_ruled_out(derivation, symbol, value):
                continue
            if symbol in basis.symbols:
                case = _derived(start, basis.at({symbol: value}), plan)
            else:
                case = _derived(start.subs(symbol, value), basis, plan)
            derivation = derivation.with_case(sp.Eq(symbol, value, evaluate=False), case)
        except SymbolicLifeError:
            continue  # the condition stays, and says that this point is left out
    return derivation


def _is_ruled_out(derivation: Derivation, symbol: sp.Symbol, value: sp.Expr) -> bool:
    """Whether a condition of convergence fails there, so that there is no value to derive."""
    there = derivation.basis.at({symbol: value})
    domain = Domain().given(*there.mortality.conditions)
    for condition in derivation.domain.conditions:
        if condition.rel_op in ("<", ">"):
            margin = there.resolve((condition.gts - condition.lts).subs(symbol, value))
            if domain.nonnegative(-normal(margin, domain)):
                return True
    return False


def _point(divisor: sp.Expr) -> tuple[sp.Symbol, sp.Expr] | None:
    """A symbol and the value of it at which the divisor is 0."""
    letters = sorted(
        divisor.free_symbols, key=lambda s: (s not in INTEREST_SYMBOLS.values(), str(s))
    )
    for symbol in letters:
        if line := linear_in(divisor, symbol):
            value = sp.expand_mul(-line[1] / line[0])
            if symbol in INTEREST_SYMBOLS.values() and value == (1 if symbol == v else 0):
                symbol, value = i, sp.S.Zero
            return symbol, value
    return None
