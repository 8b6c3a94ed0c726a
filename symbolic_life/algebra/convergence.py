"""Whether sums and integrals converge, and under what further conditions they would.

Convergence here is absolute. It is shown by a bound of the form C ρ^t with |ρ| < 1, or else by
the leading term. Of a mortality without a formula, three things are asked:

- `ends`: l is 0 from some age on. That is the convention for an unspecified one.
- `law`: otherwise, the law that it stands for, whose force at great ages bounds l.
- `has_density`: l has no jump, so that μ l integrates to the fall of l.

An unspecified function is smooth, and grows more slowly than any exponential.
"""

from collections.abc import Callable, Iterator
from functools import lru_cache
from itertools import product
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from .domain import Domain
from .functions import (
    TOTALS,
    Attained,
    Hazard,
    Living,
    Nearby,
    OfAge,
    Provided,
    Survivors,
    depends,
    free_parts,
    free_symbols,
    linear_in,
    peel,
    replace_free,
    split_constant,
)
from .limits import NoLimit, growth_rate, is_integrable_near, limit
from .normal import normal
from .rational import TooLarge, factored
from .regularity import STEPWISE, is_bounded
from .shapes import summands
from .tidy import simplest, tidy

_MOST_CONDITIONS = 4
_BOUNDED = (sp.sin, sp.cos, sp.tanh, sp.atan, sp.erf, sp.sign)

Ratios = list[sp.Expr]
"""A function is O((|ρ| + ε)^t) for the largest ρ of these; with none, for every ρ."""


class NotShown(Exception):
    """Convergence was not shown. Each of the `remedies` lists conditions that may settle it."""

    def __init__(self, *remedies: list[Any]) -> None:
        super().__init__()
        self.remedies = remedies


def _from_limit(failure: NoLimit) -> NotShown:
    if failure.undecided is None or not failure.undecided.free_symbols:
        return NotShown()
    margin = simplest(failure.undecided)
    return NotShown([margin > 0], [simplest(-margin) > 0])


def _first(*attempts: Callable[[], Any]) -> None:
    """Pass if one attempt does; otherwise raise with the remedies of them all."""
    remedies: list[list[Any]] = []
    for attempt in attempts:
        try:
            attempt()
            return
        except NotShown as failure:
            remedies += failure.remedies
        except NoLimit as failure:
            remedies += _from_limit(failure).remedies
        except TooLarge:
            continue
    raise NotShown(*remedies)


def _passes(attempt: Callable[[], Any]) -> bool:
    try:
        _first(attempt)
    except NotShown:
        return False
    return True


def totals_in(expression: Any, domain: Domain) -> Iterator[tuple[sp.Expr, Domain]]:
    """Each outermost sum, integral and product, with the domain where it stands."""
    if isinstance(expression, TOTALS):
        yield expression, domain
    elif isinstance(expression, Attained | Living):
        yield from totals_in(expression.args[0], domain.given(expression.args[1] > 0))
    elif isinstance(expression, sp.Piecewise):
        for value, when in expression.args:
            facts = when.args if isinstance(when, sp.And) else (when,)
            yield from totals_in(when, domain)
            yield from totals_in(value, domain.given(*facts))
    elif isinstance(expression, sp.Lambda):
        for variable in expression.variables:
            domain = domain.without(variable)
        yield from totals_in(expression.expr, domain)
    elif not isinstance(expression, OfAge):
        for argument in expression.args:
            yield from totals_in(argument, domain)


def converges(total: sp.Expr, domain: Domain) -> bool:
    """Whether a sum or integral, and each one inside it, is shown to converge on the domain."""
    return _remedies(total, domain) is None


def convergence_conditions(
    expression: sp.Expr, domain: Domain, most: int = _MOST_CONDITIONS
) -> list[sp.Rel]:
    """Conditions under which those sums and integrals converge for which any are found."""
    found: list[sp.Rel] = []
    for total, here in totals_in(expression, domain):
        found += _sufficient(total, here.given(*found), free_symbols(expression), most) or []
    return found


def _sufficient(
    total: sp.Expr, domain: Domain, symbols: frozenset[sp.Symbol], most: int
) -> list[sp.Rel] | None:
    remedies = _remedies(total, domain)
    if remedies is None:
        return []
    for remedy in remedies if most else ():
        new = [condition for condition in remedy if not domain.implies(condition)]
        if not new or any(
            not isinstance(c, sp.Rel) or not c.free_symbols <= symbols or domain.implies(~c)
            for c in new
        ):
            continue
        rest = _sufficient(total, domain.given(*new), symbols, most - 1)
        if rest is not None:
            return [*(c for c in new if not domain.given(*rest).implies(c)), *rest]
    return None


def diverges(total: sp.Expr, domain: Domain) -> bool:
    """Whether the tail of a sum or integral is shown to be infinite throughout the domain."""
    body, t, _, upper = peel(total)
    if upper is not sp.oo or isinstance(total, sp.Product):
        return False
    body = _with_formulas(body)
    try:
        return not is_integrable_near(body, t, sp.oo, domain.without(t))
    except (NoLimit, TooLarge):
        return False


@lru_cache(maxsize=4096)
def _remedies(total: sp.Expr, domain: Domain) -> tuple[list[Any], ...] | None:
    """None if it converges."""
    try:
        _first(lambda: _require(total, domain))
    except NotShown as failure:
        return failure.remedies
    return None


def _require(total: sp.Expr, domain: Domain) -> None:
    body, t, lower, upper = peel(total)
    if t in free_symbols(lower) | free_symbols(upper):
        own = sp.Dummy(t.name)
        body, t = replace_free(body, {t: own}), own
    is_integral = isinstance(total, sp.Integral)
    inside = domain.between(t, lower, upper, not is_integral)
    inner = [*totals_in(body, inside), *totals_in(sp.Tuple(lower, upper), domain)]
    for part, here in inner:
        if (remedies := _remedies(part, here)) is not None:
            raise NotShown(*remedies)
    if is_integral:
        _require_integrable(body, t, lower, upper, domain)
    for end, other in ((upper, lower), (lower, upper)):
        if end in (sp.oo, -sp.oo):
            if isinstance(total, sp.Product):
                raise NotShown
            side = 1 if end is sp.oo else -1
            start = sp.S.Zero if other in (sp.oo, -sp.oo) else side * other
            _require_tail(replace_free(body, {t: side * t}), t, start, domain, not is_integral)


# The finite part of an integral.


def _closed_ranges(t: sp.Symbol, lower: sp.Expr, upper: sp.Expr, domain: Domain) -> list[Domain]:
    """The range with its ends, for each direction in which it may run."""
    ranges = []
    for low, high in ((lower, upper), (upper, lower)):
        is_forward = low is -sp.oo or high is sp.oo or domain.at_most(low, high)
        if is_forward or not (low is sp.oo or high is -sp.oo or domain.at_most(high, low)):
            ordered = domain if is_forward else domain.given(sp.Le(low, high, evaluate=False))
            closed = ordered.between(t, low, high, discrete=True)
            ranges.append(Domain(closed.conditions, closed.integers - {t}))
        if is_forward:
            return ranges[-1:]
    return ranges


def has_values(part: sp.Expr, t: sp.Symbol, closed: Domain) -> bool:
    """Whether it is shown to have a value at each t, and a bound on each closed, finite range."""
    return is_bounded(part, t, closed, _is_bounded_inside)


def _is_bounded_inside(part: Any, t: sp.Symbol, closed: Domain) -> bool:
    """A total that converges on the closed range does so uniformly, by the tests used here."""
    if isinstance(part, TOTALS):
        body, inner, lower, upper = peel(part)
        if not all(has_values(end, t, closed) for end in (lower, upper)):
            return False
        varying = [f for f in sp.Mul.make_args(body) if inner != t and not depends(f, inner)]
        if not isinstance(part, sp.Integral) and inner != t:
            varying = [body]
        inside = closed.inside(part)
        return converges(part, closed) and all(has_values(f, t, inside) for f in varying)
    mortalities = {call.mortality for call in part.atoms(OfAge)}
    if isinstance(part, Hazard) and part.mortality.law is not None:
        return has_values(_with_formulas(part), t, closed)
    # An unspecified force or function, or its derivative. A table's force has a pole at its end.
    is_unspecified = all(mortality.is_unspecified for mortality in mortalities)
    return is_unspecified and not part.has(*STEPWISE, sp.Piecewise, *TOTALS)


def _require_integrable(
    body: sp.Expr, t: sp.Symbol, lower: sp.Expr, upper: sp.Expr, domain: Domain
) -> None:
    ranges = _closed_ranges(t, lower, upper, domain)
    if all(_is_locally_integrable(body, t, closed) for closed in ranges):
        return
    inside = domain.between(t, lower, upper)
    formula = tidy(_with_formulas(body), inside)
    if all(_is_locally_integrable(formula, t, closed) for closed in ranges):
        return
    remedies = _without_poles(formula, t, lower, upper, domain)
    if len(ranges) > 1 or not has_values(formula, t, inside):
        raise NotShown(*remedies)
    side = 1 if lower is -sp.oo or upper is sp.oo or domain.at_most(lower, upper) else -1
    for end, inward in ((lower, side), (upper, -side)):
        if end not in (sp.oo, -sp.oo):
            try:
                _require_end(formula, t, end, domain.without(t), inward)
            except NotShown as failure:
                raise NotShown(*failure.remedies, *remedies) from None


def _is_locally_integrable(part: sp.Expr, t: sp.Symbol, closed: Domain) -> bool:
    """Bounded factors, and at most one that is a force, or log b or b^p with b linear, p > -1."""
    if has_values(part, t, closed):
        return True
    if part.is_Add:
        return all(_is_locally_integrable(term, t, closed) for term in part.args)
    if part.is_Mul:
        unbounded = [factor for factor in part.args if not has_values(factor, t, closed)]
        return len(unbounded) == 1 and _is_locally_integrable(unbounded[0], t, closed)
    if isinstance(part, Attained | Provided):
        return _is_locally_integrable(part.args[0], t, closed)
    if isinstance(part, Living):
        return _is_locally_integrable(part.args[0], t, closed.given(part.args[1] >= 0))
    if isinstance(part, Hazard):
        return not depends(part.mortality, t) and _is_moving_line(part.age, t, closed)
    base, exponent = part.as_base_exp()
    if depends(exponent, t):
        return False
    if isinstance(base, sp.log) and exponent.is_Integer and exponent > 0:
        base = base.args[0]
    is_mild = closed.positive(exponent + 1)
    return is_mild and _is_moving_line(base, t, closed) and closed.nonnegative(base)


def _is_moving_line(expression: sp.Expr, t: sp.Symbol, domain: Domain) -> bool:
    line = linear_in(expression, t)
    return line is not None and (domain.nonzero(line[0]) or line[0].as_numer_denom()[0].is_Number)


def _without_poles(
    body: sp.Expr, t: sp.Symbol, lower: sp.Expr, upper: sp.Expr, domain: Domain
) -> list[list[Any]]:
    """Conditions that keep a linear base away from 0, or else make its power harmless."""
    remedies: list[list[Any]] = []
    inside = domain.between(t, lower, upper)
    for power in free_parts(body, sp.Pow):
        if not linear_in(power.base, t) or inside.nonnegative(power.exp):
            continue
        ends = [replace_free(power.base, {t: end}) for end in (lower, upper) if end is not sp.oo]
        if not inside.nonzero(power.base):
            remedies += [[side * end > 0 for end in ends] for side in (1, -1)]
        remedies += [[power.exp > -1]] if inside.positive(power.base) else [[power.exp >= 0]]
    return remedies


def _require_end(body: sp.Expr, t: sp.Symbol, end: sp.Expr, domain: Domain, side: int) -> None:
    """By the leading term of the whole, or else of each term with its bounded factors left out."""

    def whole(term: sp.Expr = body) -> None:
        if not is_integrable_near(term, t, end, domain, side):
            raise NotShown

    def each_term() -> None:
        for term in summands(body, t):
            factors = sp.Mul.make_args(split_constant(term, t)[1])
            whole(sp.Mul(*(factor for factor in factors if not _is_at_most_one(factor, t))))

    _first(each_term, whole, lambda: whole(factored(body)))


def _is_at_most_one(factor: sp.Expr, t: sp.Symbol) -> bool:
    base, exponent = factor.as_base_exp()
    is_bounded_call = isinstance(base, _BOUNDED) and exponent.is_Rational and exponent > 0
    return bool(is_bounded_call or base == -1)


# The tail.


def _with_formulas(expression: sp.Expr) -> sp.Expr:
    """With each l and μ that stands for a law written out."""

    def formula(call: OfAge) -> sp.Expr:
        law = call.mortality.law
        return law.survivors(call.age) if isinstance(call, Survivors) else law.force(call.age)

    return expression.replace(
        lambda part: isinstance(part, OfAge) and part.mortality.law is not None, formula
    )


def has_tail(term: sp.Expr, t: sp.Symbol, start: sp.Expr, domain: Domain, discrete: bool) -> bool:
    """Whether the sum or integral of |term| over large t is shown to be finite."""
    return _passes(lambda: _require_tail(term, t, start, domain, discrete))


def dies_away(function: sp.Expr, t: sp.Symbol, start: sp.Expr, domain: Domain) -> bool:
    """Whether a function that has no limit of its own, or holds an l, is shown to tend to 0."""
    late = _late(t, start, domain)
    alternates = any(
        depends(power.exp, t) and not late.positive(power.base) for power in function.atoms(sp.Pow)
    )
    if not (alternates or function.has(OfAge)):
        return False
    if _passes(lambda: _require_falling(_ratios(function, t, late, False), late)):
        return True
    try:
        return bool(limit(_with_formulas(function), t, sp.oo, domain) == 0)
    except NoLimit:
        return False


def _late(t: sp.Symbol, start: sp.Expr, domain: Domain) -> Domain:
    start = sp.S.Zero if start in (sp.oo, -sp.oo) else start
    return domain.between(t, start, sp.oo).given(t > 0)


def _require_tail(
    term: sp.Expr, t: sp.Symbol, start: sp.Expr, domain: Domain, discrete: bool
) -> None:
    late = _late(t, start, domain)
    _first(
        lambda: _require_falling(_ratios(term, t, late, not discrete), late),
        lambda: _require_end(tidy(_with_formulas(term), late), t, sp.oo, domain.without(t), 1),
    )


def _require_falling(ratios: Ratios, domain: Domain) -> None:
    wanted: list[Any] = []
    for ratio in dict.fromkeys(ratios):
        powers = [factor.as_base_exp() for factor in sp.Mul.make_args(ratio)]
        margins = [1 - ratio, 1 + ratio]
        if all(domain.positive(base) for base, _ in powers):
            rate = sp.Add(*(exponent * sp.log(base) for base, exponent in powers))
            if domain.negative(rate) or domain.negative(normal(rate, domain)):
                continue
            margins = [simplest(-rate)] if ratio.has(sp.exp, sp.E) else margins[:1]
        wanted += [_as_condition(m, domain) for m in margins if not domain.positive(m)]
    if wanted:
        raise NotShown(wanted)


def _as_condition(margin: sp.Expr, domain: Domain) -> Any:
    """margin > 0, without the factors that are positive anyway."""
    kept = [f for f in sp.Mul.make_args(factored(margin)) if not domain.positive(f)]
    return sp.expand_mul(sp.Mul(*kept), deep=False) > 0


def _times(*factors: Ratios) -> Ratios:
    return list(dict.fromkeys(sp.Mul(*choice) for choice in product(*factors)))


def _slope_of(age: sp.Expr, t: sp.Symbol, domain: Domain) -> sp.Expr | None:
    """That of a rising line."""
    line = linear_in(age, t)
    return line[0] if line and domain.positive(line[0]) else None


def _ends(part: Any, t: sp.Symbol, domain: Domain) -> bool:
    """Whether it is 0 for all large t. A factor of 0 makes it so, whatever stands beside it."""
    if not depends(part, t):
        return False
    if part.is_Add:
        return all(_ends(term, t, domain) for term in part.args)
    if part.is_Mul:
        return any(_ends(factor, t, domain) for factor in _unpaired(part, t, domain) or ())
    if part.is_Pow:
        return domain.positive(part.exp) and _ends(part.base, t, domain)
    if isinstance(part, Survivors):
        return bool(part.mortality.ends) and _slope_of(part.age, t, domain) is not None
    if hasattr(part, "term"):  # a formal primitive, which vanishes at infinity
        return _slope_of(part.args[2], t, domain) is not None and _ends(part.term, t, domain)
    if isinstance(part, Living) and _slope_of(-part.args[1], t, domain) is not None:
        return True
    if isinstance(part, Attained | Provided | Living | sp.Abs):
        return _ends(part.args[0], t, domain)
    return isinstance(part, sp.Sum | sp.Integral) and _ends(peel(part)[0], t, domain.inside(part))


def _unpaired(term: sp.Expr, t: sp.Symbol, domain: Domain) -> list[sp.Expr] | None:
    """The factors, without each ratio of l to an earlier l, which is at most 1.

    None if an l that moves is left below the line.
    """
    powers = dict(factor.as_base_exp() for factor in term.args if _is_moving_l(factor, t))
    for below in [l for l, power in powers.items() if not domain.nonnegative(power)]:
        for above, power in powers.items():
            is_alike = (above.mortality, above.args[2:]) == (below.mortality, below.args[2:])
            is_enough = domain.nonnegative(power + powers[below]) and domain.positive(power)
            if is_alike and is_enough and domain.nonnegative(sp.expand_mul(above.age - below.age)):
                powers[above], powers[below] = power + powers[below], sp.S.Zero
                break
        else:
            return None
    others = [factor for factor in term.args if not _is_moving_l(factor, t)]
    return [*others, *(l**power for l, power in powers.items())]


def _is_moving_l(factor: sp.Expr, t: sp.Symbol) -> bool:
    base = factor.as_base_exp()[0]
    return isinstance(base, Survivors) and depends(base, t)


def _ratios(part: Any, t: sp.Symbol, domain: Domain, in_the_mean: bool) -> Ratios:
    """Raises NotShown. With `in_the_mean`, the bound is for the integral over each year."""

    def of(inner: Any) -> Ratios:
        return _ratios(inner, t, domain, False)

    if not depends(part, t) or _is_tame(part, t):
        return [sp.S.One]
    if _ends(part, t, domain):
        return []
    if part.is_Add:
        return [r for term in part.args for r in _ratios(term, t, domain, in_the_mean)]
    if part.is_Mul:
        return _of_product(part, t, domain, in_the_mean)
    if isinstance(part, Attained | Provided | Living | Nearby | sp.Abs):
        return _ratios(part.args[0], t, domain, in_the_mean)
    if isinstance(part, (*_BOUNDED, AppliedUndef)):
        return [sp.S.One]
    if isinstance(part, (*STEPWISE, sp.Piecewise)):
        values = [pair[0] for pair in part.args] if part.is_Piecewise else [*part.args, sp.S.One]
        return [ratio for value in values for ratio in of(value)]
    if isinstance(part, Survivors):
        return _of_survivors(part, t, domain)
    if isinstance(part, Hazard) and part.mortality.law is not None:
        return of(_with_formulas(part))
    if isinstance(part, sp.Sum | sp.Integral):
        return _of_total(part, t, domain)
    if isinstance(part, sp.binomial):
        top, bottom = part.args
        is_polynomial = any(
            domain.integer(k) and not depends(k, t) and domain.nonnegative(k)
            for k in (bottom, top - bottom)
        )
        if is_polynomial and _is_tame(top, t):
            return [sp.S.One]
    base, exponent = part.as_base_exp()
    if not depends(base, t) and (line := linear_in(exponent, t)):
        return [base ** line[0]]
    if exponent != 1 and not depends(exponent, t):
        if domain.positive(exponent):
            return [r**exponent if exponent.is_Integer else abs(r) ** exponent for r in of(base)]
        is_factorial = isinstance(base, sp.factorial | sp.gamma)
        if is_factorial and domain.negative(exponent) and _slope_of(base.args[0], t, domain):
            return []
    return _by_leading_term(part, t, domain)


def _is_tame(part: Any, t: sp.Symbol) -> bool:
    """Built of t by arithmetic, fixed powers and logarithms, and so slower than an exponential."""
    if not depends(part, t) or part == t:
        return True
    if part.is_Pow:
        return not depends(part.exp, t) and _is_tame(part.base, t)
    return isinstance(part, sp.Add | sp.Mul | sp.log) and all(_is_tame(a, t) for a in part.args)


def _by_leading_term(part: sp.Expr, t: sp.Symbol, domain: Domain) -> Ratios:
    try:
        rate = growth_rate(part, t, domain.without(t))
    except NoLimit as failure:
        raise _from_limit(failure) from None
    if rate is sp.oo:
        raise NotShown
    return [] if rate is -sp.oo else [sp.exp(rate)]


def _of_product(term: sp.Mul, t: sp.Symbol, domain: Domain, in_the_mean: bool) -> Ratios:
    factors = _unpaired(term, t, domain)
    if factors is None:
        raise NotShown
    alive = {f.as_base_exp()[0].args for f in factors if f != 1 and _is_moving_l(f, t)}

    def is_paired(part: sp.Expr) -> bool:
        """Over a year, μ l integrates to less than l at its start."""
        terms = sp.Add.make_args(part)
        return all(isinstance(force, Hazard) and force.args in alive for force in terms)

    paired = next((f for f in factors if in_the_mean and is_paired(f)), None)
    factors = [factor for factor in factors if factor is not paired]
    formulas = [f for f in factors if not f.has(OfAge, AppliedUndef, *TOTALS)]
    others = [_ratios(f, t, domain, False) for f in factors if f not in formulas]
    try:
        return _times(*others, *(_ratios(f, t, domain, False) for f in formulas))
    except NotShown:  # factors that outgrow every exponential may cancel
        return _times(*others, _by_leading_term(sp.Mul(*formulas), t, domain))


def _of_survivors(call: Survivors, t: sp.Symbol, domain: Domain) -> Ratios:
    """l never rises; and where the force tends to m, l is O(e^((ε - m) x))."""
    slope, law = _slope_of(call.age, t, domain), call.mortality.law
    if depends(call.mortality, t):
        raise NotShown
    if slope is None or law is None:
        return [sp.S.One]
    force = _late_force(law, domain.without(t))
    return [] if force is sp.oo else [sp.exp(-force * slope)]


@lru_cache(maxsize=256)
def _late_force(law: Any, domain: Domain) -> sp.Expr:
    """A lower bound for the force at great ages: its limit, or that of one of its terms, or 0."""
    age = sp.Dummy("x")
    late = domain.given(*law.conditions, age > 1)
    force = law.force(age)
    if not force.xreplace({sp.floor(age): sp.Dummy()}).has(age):  # constant within each year
        force = force.xreplace({sp.floor(age): age})
    force = tidy(force, late)
    for candidate in (force, *_minorants(force, late)):
        try:
            return limit(candidate, age, sp.oo, late.without(age))
        except (NoLimit, TooLarge):
            continue
    return sp.S.Zero


def _minorants(expression: sp.Expr, domain: Domain) -> list[sp.Expr]:
    """The expression with all but one of its terms left out, where none is negative."""
    if isinstance(expression, sp.log):
        inner = _minorants(expression.args[0] - 1, domain)
        return [sp.log(1 + term) for term in inner]
    terms = sp.Add.make_args(expression)
    if not all(map(domain.nonnegative, terms)):
        return []
    return sorted(terms, key=lambda term: (not term.has(sp.Pow, sp.exp), sp.count_ops(term)))


def _of_total(total: sp.Expr, t: sp.Symbol, domain: Domain) -> Ratios:
    """The body grows with t alike for each index, and a limit that moves adds its own growth."""
    body, index, lower, upper = peel(total)
    inside, is_integral = domain.inside(total), isinstance(total, sp.Integral)
    mixed = [f for f in sp.Mul.make_args(body) if depends(f, t) and depends(f, index)]
    if index != t and not all(_is_separable(factor, t, index) for factor in mixed):
        raise NotShown
    along = [sp.S.One] if index == t else _ratios(body, t, inside, is_integral)
    at_ends: Ratios = []
    for end in (end for end in (lower, upper) if end not in (sp.oo, -sp.oo)):
        if not depends(end, t):
            at_ends.append(sp.S.One)
        elif (speed := _slope_of(end, t, domain)) is not None:
            late = inside.given(index > 0)
            at_ends += [abs(r) ** speed for r in _ratios(body, index, late, is_integral)]
        else:
            raise NotShown
    return _times(along, at_ends)


def _is_separable(part: Any, t: sp.Symbol, index: sp.Symbol) -> bool:
    """Whether its bound in t holds for all values of the index alike."""
    if not (depends(part, t) and depends(part, index)):
        return True
    base, exponent = part.as_base_exp()
    if not depends(base, t) and not depends(base, index) and (line := linear_in(exponent, t)):
        return not depends(line[0], index)
    if isinstance(base, OfAge):
        line = linear_in(base.age, t)
        return line is not None and not depends(line[0], index)
    is_polynomial = part.is_Pow and exponent.is_Integer and exponent > 0
    is_plain = isinstance(part, sp.Add | sp.Mul | Attained | Provided) or is_polynomial
    return bool(is_plain) and all(_is_separable(a, t, index) for a in part.args)
