"""The exact side: whether a relation is shown to hold wherever both its sides have a value.

A sum or integral that diverges on one side only makes the relation false. So each must be shown
to converge, unless it has a twin on the other side.
"""

from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, islice
from typing import Any

import sympy as sp

from ..algebra.between_ages import in_whole_ages
from ..algebra.cases import first_switch, in_case
from ..algebra.convergence import converges, totals_in
from ..algebra.derivatives import partial_operations
from ..algebra.domain import SIGNS_OF_RELATION, Domain, requirements
from ..algebra.functions import (
    TOTALS,
    Attained,
    Corner,
    Nearby,
    OfAge,
    Provided,
    depends,
    free_parts,
    linear_in,
    peel,
    replace_free,
    replace_parts,
)
from ..algebra.normal import is_zero, normal
from ..algebra.precision import exclusive
from ..algebra.rational import factored
from ..algebra.regularity import is_smooth, while_alive
from ..algebra.signs import ANY, NONNEGATIVE, NONPOSITIVE, ZERO, Signs, signs_of_product
from ..algebra.sums_and_integrals import has_formal_parts
from ..errors import EvaluationError, InputError
from ..model.basis import Basis, mortalities
from ..model.mortality.base import Unspecified, UnspecifiedSelect, Veiled
from ..model.mortality.decrements import DecrementTable
from ..model.mortality.law import Law
from ..model.mortality.life_table import LifeTable
from ..model.quantities import (
    Benefit,
    Quantity,
    Variance,
    mean,
    present_value,
    variance,
)
from .generalising import from_the_youngest, with_letters
from .monotone import signs_by_monotony

_ELEMENTARY = (sp.Add, sp.Mul, sp.Pow, sp.exp, sp.log)
_MOST_OPERATIONS = 30
_MOST_SPLITS = 3

Sides = tuple[sp.Expr, sp.Expr]


@exclusive
def proves(left: sp.Expr, relation: str, right: sp.Expr, basis: Basis, domain: Domain) -> bool:
    """Try what holds for all mortality, with its premises asked of the law; then the law itself."""
    sides = basis.resolve(sp.Tuple(left, right))
    if sides[0] == sides[1]:
        return 0 in SIGNS_OF_RELATION.get(relation, ZERO)
    sides, moved, _ = from_the_youngest(sides, domain, basis.symbols)
    general, wider = with_letters(sides, moved, basis.symbols)
    attempts = unfoldings(sides, basis, moved, law_first=_spells_out_the_law(sides, basis))
    if general != sides:
        attempts = chain(islice(unfoldings(general, basis, wider), 1), attempts)
    differences = []
    for (first, second), known in attempts:
        differences.append((first - second, known))
        if is_exact := _is_shown(first - second, relation, known):
            break
    else:
        is_exact = any(_by_cases(d, relation, known, _MOST_SPLITS) for d, known in differences)
    if not is_exact and relation in ("<=", ">="):
        is_exact = (
            _signs_as_variance(sides[0] - sides[1], basis, moved) <= SIGNS_OF_RELATION[relation]
        )
    if is_exact and converge_alike(left, right, basis, domain):
        return True
    # Once more, knowing that each divisor in the formula is not 0, and so on.
    narrower = where_defined([left, right], basis, domain)
    return narrower != domain and proves(left, relation, right, basis, narrower)


def _spells_out_the_law(sides: sp.Tuple, basis: Basis) -> bool:
    """Then an argument for all mortality is unlikely, and would be slow to fail."""
    letters = basis.mortality.free_symbols
    return any(side.free_symbols & letters and not side.has(Quantity) for side in sides)


def where_defined(sides: list[sp.Expr], basis: Basis, domain: Domain) -> Domain:
    """The domain with what the sides need, as they are written, to have a value."""
    known = domain.replaced(basis.values)
    operations = (part for side in sides for part in partial_operations(basis.resolve(side)))
    needs = [need for part in operations for need in requirements(part, inside=False)]
    needs = [need for need in needs if not need.has(Quantity, *TOTALS, sp.Derivative)]
    return domain.given(*(need for need in needs if not known.implies(need)))


def is_identity(left: sp.Expr, right: sp.Expr, domain: Domain) -> bool:
    """For two expressions in which nothing named is left."""
    return is_zero(left - right, domain) and not _unmatched((left, right), domain)


def converge_alike(left: sp.Expr, right: sp.Expr, basis: Basis, domain: Domain) -> bool:
    """Whether it is shown that no side diverges where the other has a value."""
    views = unfoldings(basis.resolve(sp.Tuple(left, right)), basis, domain)
    return any(not _unmatched(sides, known) for sides, known in views)


def _unmatched(sides: Sides, domain: Domain) -> list[sp.Expr]:
    """The sums and integrals that are not shown to converge, and have no twin on the other side."""
    return [
        total
        for own, other in (sides, sides[::-1])
        for total, here in dict.fromkeys(totals_in(own, domain))
        if total not in (rivals := _needed_there(other, here, domain))
        and not converges(total, here)
        and not any(_are_twins(total, twin, here) for twin in rivals)
    ]


def _needed_there(side: sp.Expr, there: Domain, domain: Domain) -> list[sp.Expr]:
    """The totals of a side, but for those under a case that may not arise `there`."""
    cases = dict.fromkeys(free_parts(side, sp.Piecewise), sp.Dummy())
    always = [total for total, _ in totals_in(replace_parts(side, cases), domain)]
    cased = totals_in(side, domain) if cases else ()
    return always + [total for total, here in cased if all(map(there.implies, here.conditions))]


def _are_twins(first: sp.Expr, second: sp.Expr, domain: Domain) -> bool:
    """Whether they run over one range, and their terms differ by a constant that is not 0."""
    if first.func != second.func or first.has(Nearby) or second.has(Nearby):
        return False
    (body, variable, *ends), (other, index, *other_ends) = peel(first), peel(second)
    if any(a != b and not is_zero(a - b, domain) for a, b in zip(ends, other_ends, strict=True)):
        return False
    own = sp.Dummy("t")
    body, other = replace_free(body, {variable: own}), replace_free(other, {index: own})
    inside = domain.between(own, ends[0], ends[1], not isinstance(first, sp.Integral))
    if _unmatched((body, other), inside):
        return False
    ratio = normal(body / other, inside)
    is_allowed = ratio == 1 or not isinstance(first, sp.Product)
    return (
        is_allowed
        and not depends(ratio, own)
        and while_alive(ratio, domain).nonzero(factored(ratio))
    )


def _is_shown(difference: sp.Expr, relation: str, domain: Domain) -> bool:
    if relation == "=":
        return is_zero(difference, domain)
    wanted = SIGNS_OF_RELATION[relation]
    return (
        _elementary_signs(difference, domain) <= wanted
        or signs_by_monotony(difference, domain, _elementary_signs) <= wanted
    )


def _elementary_signs(expression: sp.Expr, domain: Domain) -> Signs:
    signs = signs_of(expression, domain)
    return signs if len(signs) == 1 else signs & _signs_by_slope(expression, domain) or signs


def _signs_as_variance(difference: sp.Expr, basis: Basis, domain: Domain) -> Signs:
    """A mean square less the square of the mean is never negative; nor is a multiple of it."""
    known = domain.replaced(basis.values)
    variances = free_parts(difference, variance, Variance)
    squared = [power.base for power in free_parts(difference, sp.Pow) if power.exp == 2]
    for one in (base for base in squared if isinstance(base, Benefit | mean)):
        with suppress(InputError):
            is_mean = isinstance(one, mean)
            variances.append(variance(*one.args) if is_mean else variance(present_value(one)))
    for spread in variances:
        for (whole, own), facts in islice(
            unfoldings(sp.Tuple(difference, spread), basis, known), 1
        ):
            ratio = factored(normal(whole / own, facts))
            if not (has_formal_parts(ratio) or ratio.has(OfAge)) and not _unmatched(
                (own, sp.S.Zero), facts
            ):
                needs = (facts.implies(need) for need in requirements(ratio))
                return signs_of_product(facts.signs(ratio), NONNEGATIVE) if all(needs) else ANY
    return ANY


def _by_cases(difference: sp.Expr, relation: str, domain: Domain, most: int) -> bool:
    """Where a switch is above 0, where it is below, and where it is 0."""
    switch = first_switch(difference) if most else None
    if switch is None or switch.has(*TOTALS) or not switch.free_symbols:
        return False
    for sign in sorted(domain.signs(switch), key=abs, reverse=True):
        case, here = in_case(difference, switch, sign), domain.given(sign * switch > 0)
        if case is sp.nan:  # none of its cases applies
            continue
        if sign == 0:
            case, here = _on_the_switch(case, switch, domain)
        if here.is_empty or _has_no_derivative(case, here):
            continue
        if case.has(sp.nan, sp.zoo) and first_switch(case) is None:
            return False
        if not (_is_shown(case, relation, here) or _by_cases(case, relation, here, most - 1)):
            return False
    return True


def _on_the_switch(case: sp.Expr, switch: sp.Expr, domain: Domain) -> tuple[sp.Expr, Domain]:
    for symbol in sorted(switch.free_symbols, key=lambda s: (s in domain.integers, str(s))):
        line = linear_in(switch, symbol)
        if line is not None and domain.nonzero(line[0]):
            place = {symbol: -line[1] / line[0]}
            try:
                return replace_free(case, place), domain.replaced(place)
            except (TypeError, ValueError):  # SymPy refuses to compare what has no real value
                break
    return case, domain.given(sp.Eq(switch, 0, evaluate=False))


def _has_no_derivative(part: Any, domain: Domain) -> bool:
    if isinstance(part, Corner):
        if part.has(sp.nan, sp.zoo) or any(a.has(Corner, sp.Piecewise) for a in part.args):
            return False
        is_regular = all(domain.implies(need) for need in requirements(part))
        return (
            is_regular and domain.nonzero(part.args[1]) and any(map(domain.nonzero, part.args[2:]))
        )
    is_strict = part.is_Add or part.is_Mul or isinstance(part, Attained | Provided)
    return is_strict and any(_has_no_derivative(argument, domain) for argument in part.args)


def remainders(difference: sp.Expr, basis: Basis, domain: Domain) -> Iterator[sp.Expr]:
    """What exact cancellation leaves of a difference, for all mortality and under the law."""
    moved, domain, back = from_the_youngest(sp.Tuple(difference), domain, basis.symbols)
    for (unfolded,), known in unfoldings(moved, basis, domain):
        yield replace_free(normal(unfolded, known), back)


def unfoldings(
    sides: sp.Tuple, basis: Basis, domain: Domain, law_first: bool = False
) -> Iterator[tuple[Any, Domain]]:
    """The sides with nothing named left, and what is known of them, in each view."""
    resolved = domain.replaced(basis.values)
    views = list(_views(sides, basis, resolved))
    for attempt, written, facts in reversed(views) if law_first else views:
        try:
            unfolded = tuple(attempt.unfold(side, facts) for side in written)
            known = unfold_domain(facts, attempt)
        except EvaluationError:
            continue
        yield unfolded, known
        tables = {call.mortality for side in unfolded for call in side.atoms(OfAge)}
        if any(table.fractional for table in tables) and all(t.is_unspecified for t in tables):
            whole = tuple(in_whole_ages(side, known) for side in unfolded)
            yield from [(whole, known)] if whole != unfolded else []


def _views(
    sides: sp.Tuple, basis: Basis, domain: Domain
) -> Iterator[tuple[Basis, sp.Tuple, Domain]]:
    """With each law veiled and each table unspecified, if there is any; and as it stands."""
    used = sorted({*basis.mortality.parts, *mortalities(sides)}, key=sp.default_sort_key)
    laws = [m for m in used if isinstance(m, Law)]
    veils: dict[sp.Basic, sp.Basic] = {law: Veiled(law) for law in laws}
    # The columns of a decrement table run between ages only as their sum does.
    has_columns = any(part.has(DecrementTable) for part in (basis.mortality, sides))
    for k, table in enumerate(m for m in used if isinstance(m, LifeTable)):
        if table.fractional == "udd" or not has_columns:
            veils[table] = (UnspecifiedSelect if table.is_select else Unspecified)(
                f"table {k}", table.fractional
            )
    if veils and sides.has(Quantity) and all(law.is_law_throughout for law in laws):
        conditions = tuple(condition.xreplace(veils) for condition in domain.conditions)
        veiled = Basis(basis.mortality.xreplace(veils), basis.rate)
        yield veiled, sides.xreplace(veils), Domain(conditions, domain.integers)
    yield basis, sides, domain


def unfold_domain(domain: Domain, basis: Basis) -> Domain:
    """Conditions on quantities written out."""
    conditions = [basis.unfold(c, domain) if c.has(Quantity) else c for c in domain.conditions]
    return Domain().given(*conditions, integers=domain.integers)


def signs_of(expression: sp.Expr, domain: Domain) -> Signs:
    """Like `Domain.signs`, but it also normalises, and looks inside sums and integrals."""
    signs = domain.signs(expression)
    if len(signs) > 1:
        signs &= _termwise(expression, domain)
    if len(signs) > 1:
        reduced = normal(expression, domain)
        if reduced == 0 or _has_every_value(reduced, expression, domain):
            signs &= ZERO if reduced == 0 else _termwise(factored(reduced), domain)
    return signs or ANY


def _has_every_value(reduced: sp.Expr, original: sp.Expr, domain: Domain) -> bool:
    """Whether the normal form divides by nothing that may be 0 where the original has a value."""
    needs = [
        need for part in partial_operations(original) for need in requirements(part, inside=False)
    ]
    known = while_alive(reduced, domain).given(*needs)
    divisors = (p.base for p in free_parts(factored(reduced), sp.Pow) if p.exp.is_negative)
    allowed = {
        factor.as_base_exp()[0]
        for need in needs
        if need.rel_op == "!="
        for factor in sp.Mul.make_args(factored(normal(need.lhs, domain)))
    }
    return all(known.nonzero(divisor) or divisor in allowed for divisor in divisors)


def _signs_by_slope(expression: sp.Expr, domain: Domain) -> Signs:
    """What is 0 at 0 has, on each side, the sign that its slope gives it: so log(1 + i) < i."""
    parts = sp.preorder_traversal(expression)
    is_elementary = all(p.is_Atom or isinstance(p, _ELEMENTARY) for p in parts)
    if not is_elementary or sp.count_ops(expression) > _MOST_OPERATIONS:
        return ANY
    for symbol in sorted(expression.free_symbols, key=str):
        others, found = domain.without(symbol), set()
        for side in {sign for sign in domain.signs(symbol) if sign}:
            # The slope must keep its sign all the way from 0, whatever the domain leaves out.
            if not is_smooth(expression, symbol, others.given(side * symbol >= 0)):
                break
            slope = signs_of(expression.diff(symbol), others.given(side * symbol > 0))
            if {-1, 1} <= slope or not is_zero(expression.xreplace({symbol: sp.S.Zero}), others):
                break
            found |= {side * sign for sign in slope}
        else:
            return frozenset(found | (domain.signs(symbol) & ZERO)) if found else ANY
    return ANY


def _termwise(expression: sp.Expr, domain: Domain) -> Signs:
    """A sum, or an integral that runs forward, has the sign of its terms or is 0."""
    stand_ins, facts = {}, []
    for total in free_parts(expression, sp.Sum, sp.Integral):
        body, _, lower, upper = peel(total)
        if isinstance(total, sp.Sum) or upper is sp.oo or domain.nonnegative(upper - lower):
            signs = signs_of(body, domain.inside(total))
            stand_in = stand_ins[total] = sp.Dummy()
            if signs <= NONNEGATIVE or signs <= NONPOSITIVE:
                facts.append(stand_in >= 0 if signs <= NONNEGATIVE else stand_in <= 0)
    return domain.given(*facts).signs(replace_parts(expression, stand_ins))
