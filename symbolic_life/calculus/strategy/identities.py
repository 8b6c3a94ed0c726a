"""The identities that hold for all mortality."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import sympy as sp

from ...algebra.domain import Domain
from ...errors import InputError
from ...model import quantities as q
from ...model import standard
from ...model.plain import plain
from ...model.quantity import Quantity
from ...model.statuses import aged
from ...model.symbols import d, i
from ..derivation import Derivation
from ..rules.definitions import by_force, define, definition
from ..rules.rearranging import cancelled, transform
from ..rules.walking import new_conditions, rewrite_parts
from ..steps import Context, Rewrite, Words
from .budget import attempt
from .folding import after_one_year, in_columns, recognise
from .interest import in_usual_letters
from .parts import integrate_by_parts, sum_by_parts
from .planning import Definitions, defined, in_basic_quantities

_INSURANCES = (
    q.insurance,
    q.insurance_continuous,
    standard.increasing_insurance,
    standard.increasing_insurance_continuous,
    standard.decreasing_insurance,
)


def _if_shorter(expression: sp.Expr, domain: Domain) -> sp.Expr:
    shortest = cancelled(expression, domain)
    spread = sp.expand_mul(shortest, deep=False)
    return min(expression, spread, shortest, key=sp.count_ops)


_cancel = transform(_if_shorter, "cancelling", "cancel")


@dataclass(frozen=True)
class _Replace:
    """Put an equal expression for each quantity that `change` knows."""

    change: Callable[[Any], sp.Expr | None]
    reason: Words
    may_divide_by_zero: bool = False
    name = "identity"

    def apply(self, expression: Any, context: Context) -> Rewrite | None:
        result = rewrite_parts(expression, context.domain, lambda part, _: self.change(part))
        needs = new_conditions(expression, result, context.domain)
        return Rewrite(result, self.reason, conditions=needs if self.may_divide_by_zero else ())


def _in_annuities(derivation: Derivation) -> Derivation:
    basic = in_basic_quantities(derivation)
    summed = attempt(basic, Definitions(kinds=_INSURANCES))
    if summed is basic:
        return basic
    return attempt(summed, integrate_by_parts, sum_by_parts, recognise(), _cancel)


def _recursion(derivation: Derivation) -> Derivation:
    own = recognise(tuple(type(quantity) for quantity in derivation.start.atoms(Quantity)))
    summed = defined(derivation)
    split = attempt(summed, after_one_year)
    return derivation if split is summed else attempt(split, own)


def _benefit(status: sp.Basic, term: sp.Expr, rate: sp.Expr) -> sp.Expr:
    return q.insurance(status, i=rate) if term is sp.oo else q.endowment(status, term, rate)


def _is_level_annuity(part: Any, kind: type[Quantity] = q.annuity_due) -> bool:
    return isinstance(part, kind) and part["defer"] == 0 and part.arguments.get("m", 1) == 1


def _discount_rate(rate: sp.Expr) -> sp.Expr:
    return d if rate == i else rate / (1 + rate)


def _in_insurances(derivation: Derivation) -> Derivation:
    def insured(part: Any) -> sp.Expr | None:
        if _is_level_annuity(part):
            return (1 - _benefit(part.status, part["n"], part["i"])) / _discount_rate(part["i"])
        if not _is_level_annuity(part, q.annuity_continuous):
            return None
        x, n, _, rate = part.args
        endowed = 0 if n is sp.oo else q.pure_endowment(x, n, rate)
        benefit = q.insurance_continuous(x, n, i=rate) + endowed
        return (1 - benefit) / in_usual_letters(sp.log(1 + rate))

    reason = Words("an insurance is 1 less the interest on the annuity")
    return attempt(
        _in_annuities(derivation), _Replace(insured, reason, may_divide_by_zero=True), _cancel
    )


def _in_premiums(derivation: Derivation) -> Derivation:
    def priced(part: Any) -> sp.Expr | None:
        if not _is_level_annuity(part):
            return None
        return 1 / (q.premium(part.status, part["n"], part["i"]) + _discount_rate(part["i"]))

    reason = Words("the premium and the rate of discount add up to 1 over the annuity")
    return attempt(_in_annuities(derivation), _Replace(priced, reason), _cancel)


def _retrospective(derivation: Derivation) -> Derivation:
    if not isinstance(derivation.start, q.reserve):
        return derivation
    x, t, n, rate = derivation.start.args
    benefit, annuity = _benefit(x, n, rate), q.annuity_due(x, n, i=rate)
    so_far = {q.annuity_due: (annuity, q.annuity_due), type(benefit): (benefit, q.insurance)}

    def from_entry(part: Any) -> sp.Expr | None:
        if type(part) not in so_far or part.status != aged(x, t):
            return None
        whole, past = so_far[type(part)]
        return (whole - past(x, t, i=rate)) / q.pure_endowment(x, t, rate)

    def balanced(part: Any) -> sp.Expr | None:
        return q.premium(x, n, rate) * annuity if part == benefit else None

    return attempt(
        derivation,
        define((q.reserve,)),
        _Replace(from_entry, Words("what is to come is the whole less what is past")),
        _Replace(balanced, Words("at entry the premiums balance the benefit")),
        _cancel,
    )


def _in_columns(derivation: Derivation) -> Derivation:
    summed = defined(derivation)
    columns = attempt(summed, in_columns)
    return derivation if columns is summed else attempt(columns, _cancel)


def general_identity(derivation: Derivation) -> Derivation:
    """The first that applies: in annuities, by recursion, by the force, or just by definition."""
    for plan in (_in_annuities, _recursion, lambda start: attempt(start, definition, by_force)):
        if (longer := plan(derivation)) is not derivation:
            return longer
    return derivation


def _required(
    form: str, plan: Callable[[Derivation], Derivation]
) -> Callable[[Derivation], Derivation]:
    def planned(derivation: Derivation) -> Derivation:
        longer = plan(derivation)
        if longer is derivation:
            raise InputError(
                f"the method '{form}' finds nothing to do in {plain(derivation.start)}"
            )
        return longer

    return planned


_PLANS = {
    "annuities": _in_annuities,
    "insurances": _in_insurances,
    "premiums": _in_premiums,
    "commutation": _in_columns,
    "recursion": _recursion,
    "retrospective": _retrospective,
}
IDENTITIES = {form: _required(form, plan) for form, plan in _PLANS.items()}
