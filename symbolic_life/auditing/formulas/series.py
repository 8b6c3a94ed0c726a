"""A series that ends in dots is checked as far as it is printed.

The dots stand for terms of higher order in some variable. So the formula says that the
coefficients of both sides agree, up to the first that the unprinted terms could change.
"""

from collections.abc import Iterator

import sympy as sp

from ...algebra.domain import Domain
from ...algebra.functions import Dots, depends, replace_free
from ...algebra.normal import is_zero, normal
from ...algebra.rational import factored
from ...algebra.solving import isolate
from ...algebra.taylor import NoSeries, taylor_coefficients
from ...algebra.tidy import tidy
from ...errors import EvaluationError
from ...model.basis import Basis
from ...printing.plain import plain
from ...proving.decision import WEAKEST_FIRST, Decision, decide
from ...reading.formulas.building import Link

_HIGHEST_ORDER = 12
_SMALL, _REST = sp.Symbol("small part"), sp.Symbol("unprinted part")


def decide_series(link: Link, variable: sp.Expr | None, basis: Basis, domain: Domain) -> Decision:
    if link.relation != "=":
        return Decision("undecided", "a series with dots can be checked only in an equation")
    candidates = [variable] if variable is not None else list(_guesses(link))
    decisions = [d for v in candidates if (d := _in_powers_of(link, v, basis, domain)) is not None]
    for decision in decisions:
        if decision.verdict in ("proved", "numerical"):
            return decision
    if decisions and all(decision.verdict == "refuted" for decision in decisions):
        return decisions[0]
    if variable is None:
        printed = [side.replace(Dots, sp.Add) for side in (link.left, link.right)]
        cut = decide(printed[0], "=", printed[1], basis, domain)
        if cut.verdict in ("proved", "numerical"):
            return Decision(cut.verdict, f"with the printed terms alone, {cut.reason}")
    return next(
        (decision for decision in decisions if decision.verdict == "undecided"),
        Decision("undecided", "no variable was found in whose rising powers the series runs"),
    )


def _guesses(link: Link) -> Iterator[sp.Expr]:
    """Each base that the last printed term raises to a power, and its reciprocal."""
    found: dict[sp.Expr, None] = {}
    for series in sorted((link.left - link.right).atoms(Dots), key=sp.default_sort_key):
        for factor in sp.Mul.make_args(series.args[-1]):
            base, exponent = factor.as_base_exp()
            if base.is_Symbol and exponent.is_Integer:
                found[base ** sp.sign(exponent)] = None
    yield from found


def _in_powers_of(link: Link, variable: sp.Expr, basis: Basis, domain: Domain) -> Decision | None:
    """None if the printed terms are not in rising powers of the variable."""
    try:
        sides = [basis.unfold(side, domain) for side in (link.left, link.right)]
        meaning = basis.unfold(variable, domain)
    except EvaluationError:
        return None
    resolved = domain.replaced(basis.values)
    # A symbol that sets a number of terms cannot be traded for a continuous variable.
    counting = {
        s
        for side in sides
        for total in side.atoms(sp.Sum)
        for s in sp.Tuple(*total.limits).free_symbols
    }
    for symbol in sorted(meaning.free_symbols - counting, key=lambda s: (meaning.count(s), s.name)):
        hidden = _hide_sums([meaning, *sides], symbol)
        value = isolate(meaning.xreplace(hidden), _SMALL, symbol)
        if value is None:
            continue
        others = resolved.without(symbol)
        near_zero = others.given(_SMALL > 0, _SMALL < 1)
        moved = [_in_terms_of(side.xreplace(hidden), symbol, value, near_zero) for side in sides]
        shown = {stand_in: part for part, stand_in in hidden.items()}
        try:
            return _compare_coefficients(moved, shown, variable, basis, others, near_zero)
        except NoSeries:
            continue
    return None


def _hide_sums(expressions: list[sp.Expr], symbol: sp.Symbol) -> dict[sp.Expr, sp.Expr]:
    """A letter for each part that is made of sums and does not vary, to keep the series short."""
    hidden: dict[sp.Expr, sp.Expr] = {}

    def hide(part: sp.Expr) -> None:
        if not part.has(sp.Sum):
            return
        if not depends(part, symbol) and (part.is_Add or isinstance(part, sp.Sum)):
            hidden.setdefault(part, sp.Dummy())
        elif not isinstance(part, sp.Sum):
            for argument in part.args:
                hide(argument)

    for expression in expressions:
        hide(expression)
    return hidden


def _in_terms_of(side: sp.Expr, symbol: sp.Symbol, value: sp.Expr, domain: Domain) -> sp.Expr:
    moved = tidy(replace_free(side, {symbol: value}), domain)
    return moved.replace(
        lambda part: isinstance(part, Dots),
        lambda series: Dots(*(_cleared(term, domain) for term in series.args)),
    )


def _cleared(term: sp.Expr, domain: Domain) -> sp.Expr:
    """Cancel inside each factor that holds the variable, so that z(λ(z)) is z."""
    factors = sp.Mul.make_args(term)
    varying = sp.Mul(*(f for f in factors if depends(f, _SMALL)))
    if varying.is_Pow and varying.base == _SMALL or varying in (1, _SMALL) or varying.has(sp.Sum):
        return term
    return factored(normal(varying, domain)) * sp.Mul(
        *(f for f in factors if not depends(f, _SMALL))
    )


def _reduced(coefficient: sp.Expr) -> sp.Expr:
    return coefficient.replace(sp.Sum, lambda body, *limits: sp.Sum(factored(body), *limits))


def _order(term: sp.Expr, domain: Domain) -> int:
    constant, varying = term.as_independent(_SMALL, as_Add=False)
    base, exponent = varying.as_base_exp()
    if base == _SMALL and exponent.is_Integer and exponent > 0:
        return int(exponent)
    for order in range(_HIGHEST_ORDER + 1):
        if not is_zero(taylor_coefficients(term, _SMALL, order, domain)[-1], domain):
            return order
    raise NoSeries


def _compare_coefficients(
    sides: list[sp.Expr],
    shown: dict[sp.Expr, sp.Expr],
    variable: sp.Expr,
    basis: Basis,
    others: Domain,
    near_zero: Domain,
) -> Decision:
    highest = 0

    def with_rest(*terms: sp.Expr) -> sp.Expr:
        nonlocal highest
        orders = [_order(term, near_zero) for term in terms]
        if orders != sorted(orders) or orders[-1] == orders[0]:
            raise NoSeries
        highest = max(highest, orders[-1])
        return sp.Add(*terms) + sp.Dummy(_REST.name) * _SMALL ** (orders[-1] + 1)

    sides = [side.replace(Dots, with_rest) for side in sides]
    try:
        columns = [taylor_coefficients(side, _SMALL, highest + 1, near_zero) for side in sides]
    except NoSeries:
        (a, b), (c, d) = (side.as_numer_denom() for side in sides)
        columns = [
            taylor_coefficients(side, _SMALL, highest + 1, near_zero) for side in (a * d, c * b)
        ]
    decisions = []
    for order, (left, right) in enumerate(zip(*columns, strict=True)):
        if any(s.name == _REST.name for s in left.free_symbols | right.free_symbols):
            break
        left, right = (_reduced(side).xreplace(shown) for side in (left, right))
        decision = (
            Decision("proved", "") if left == right else decide(left, "=", right, basis, others)
        )
        if decision.verdict in ("refuted", "undecided"):
            power = (
                f"({plain(variable)})^{order}" if len(plain(variable)) < 20 else f"order {order}"
            )
            return Decision(
                decision.verdict,
                f"in the coefficient of {power}, {decision.reason}",
                decision.witness,
            )
        decisions.append(decision)
    if not decisions:
        raise NoSeries
    verdict = min((decision.verdict for decision in decisions), key=WEAKEST_FIRST.index)
    return Decision(
        verdict, f"the coefficients agree as far as printed, to order {len(decisions) - 1}"
    )
