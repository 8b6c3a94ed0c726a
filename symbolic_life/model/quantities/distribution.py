"""The expected value of any function of lifetimes, in terms of survival and force.

The range of a lifetime is cut wherever the function changes its case. On each piece a constant
gives a difference of survivals, a function of the curtate lifetime a sum, and any other an
integral. Several lives are independent, and are taken one after another.
"""

from collections.abc import Iterator, Mapping
from typing import Any

import sympy as sp

from ...algebra.cases import SWITCHING, in_case, switch_of, switches_in
from ...algebra.derivatives import slope
from ...algebra.domain import Domain
from ...algebra.functions import (
    Living,
    decided,
    depends,
    free_parts,
    linear_in,
    plus,
    replace_free,
    replace_parts,
    split_constant,
)
from ...algebra.shapes import summands, summands_in_all
from ...algebra.special import reduce_special
from ...errors import EvaluationError
from ..mortality.law import WrittenLaw
from ..mortality.life_table import LifeTable
from ..statuses import joint, last, life, lives
from .chances import density, has_density, integral_over_life, require_no_ties, survival
from .payments import Payments
from .quantity import Setting

Lifetimes = Mapping[sp.Symbol, sp.Basic]
"""The status whose lifetime each variable stands for."""
Piece = tuple[sp.Expr, sp.Expr, sp.Tuple]

oo, _ZERO = sp.oo, sp.S.Zero
_MOST_CUTS = 12


def expected(function: sp.Expr, event: Any, lifetimes: Lifetimes, setting: Setting) -> sp.Expr:
    """The mean of what is `function` where the event holds, and otherwise 0."""
    parts, lifetimes = with_groups(sp.Tuple(function, event), lifetimes)
    function, event = parts
    if not lifetimes or function == 0:
        return _where(function, event)
    if len(lifetimes) > 1 and len(terms := summands_in_all(function, lifetimes)) > 1:
        return sp.Add(*(expected(term, event, lifetimes, setting) for term in terms))
    if _between_lives(event, lifetimes) is not None:
        require_no_ties(tuple(lifetimes.values()))
    if (switch := _between_lives(function, lifetimes)) is not None:
        can_tie = switch.has(*SWITCHING, sp.floor, sp.ceiling)
        tests = {1: sp.Gt, -1: sp.Lt, **({0: sp.Eq} if can_tie else {})}
        cases = {event & test(switch, 0): in_case(function, switch, s) for s, test in tests.items()}
        if len(set(cases.values())) == 1:
            cases = {event: cases.popitem()[1]}
        return sp.Add(*(expected(f, when, lifetimes, setting) for when, f in cases.items()))
    # A life that only the event names goes first, for it gives a survival and no integral.
    # Else the shorter life goes first: an inner integral that begins at 0 is the cheaper.
    shorter = getattr(event, "lts", None)
    *others, time = sorted(lifetimes, key=lambda t: (not depends(function, t), t == shorter))
    outside, inside = split_constant(function, time)
    inner = _of_one(sp.Tuple(inside, event), time, lifetimes[time], _alive(setting, others))
    rest = {other: lifetimes[other] for other in others}
    if others and not any(depends(inner, other) for other in others):
        return inner * expected(outside, sp.true, rest, setting)
    return _each_in_turn(outside * inner, rest, setting)


def _each_in_turn(function: sp.Expr, lifetimes: Lifetimes, setting: Setting) -> sp.Expr:
    """Its cases may now lie within survivals, where they cannot be parted."""
    times = list(lifetimes)
    while times:
        time = times.pop()
        function = _of_one(
            sp.Tuple(function, sp.true), time, lifetimes[time], _alive(setting, times)
        )
    return function


def with_groups(parts: Any, lifetimes: Lifetimes) -> tuple[Any, Lifetimes]:
    """With one lifetime for those that enter only by their least, or only by their greatest."""
    lifetimes = {time: status for time, status in lifetimes.items() if depends(parts, time)}
    for extreme in sorted(parts.atoms(sp.Min, sp.Max), key=sp.default_sort_key):
        members = [time for time in lifetimes if time in extreme.args]
        if len(members) < 2:
            continue
        whole = sp.Dummy("T")
        merged = parts.xreplace({extreme: extreme.func(whole, *set(extreme.args) - {*members})})
        if not any(depends(merged, member) for member in members):
            group = (joint if isinstance(extreme, sp.Min) else last)(*map(lifetimes.get, members))
            return with_groups(merged, {**lifetimes, whole: group})
    return parts, lifetimes


def _between_lives(part: Any, lifetimes: Lifetimes) -> sp.Expr | None:
    """An innermost switch that compares lifetimes."""
    switches = map(switch_of, reversed(free_parts(part, sp.Abs, sp.sign, sp.Min, sp.Max, sp.Rel)))
    return next((s for s in switches if len(s.free_symbols & lifetimes.keys()) > 1), None)


def _alive(setting: Setting, times: list[sp.Symbol]) -> Setting:
    return setting.given(*(time > 0 for time in times))


def _where(function: sp.Expr, event: Any) -> sp.Expr:
    return sp.Piecewise((function, event), (0, True))


def _of_one(parts: sp.Tuple, time: sp.Symbol, status: sp.Basic, setting: Setting) -> sp.Expr:
    for single in lives(status):
        if survival(single, oo).definition(setting) != 0:
            raise EvaluationError("under this law some lives never end, and so have no lifetime")
    if not has_density(status) and status.has(WrittenLaw):
        _require_no_tie(parts, time)
    for step in parts.atoms(sp.floor, sp.ceiling):  # ⌊T - u⌋ is K - u, for a whole u
        if (reduced := reduce_special(step.func, [*step.args], setting.domain)) is not None:
            parts = replace_parts(parts, {step: reduced})
    for switch in switches_in(parts):
        found = _exponential(switch, time, setting.domain)
        if found and not setting.domain.positive(ratio := found[2]):
            never = _of_one(in_case(parts, switch, found[0]), time, status, setting)
            if setting.domain.nonnegative(-ratio):
                return never
            crosses = sp.Gt(ratio, 0, evaluate=False)
            if (known := setting.given(crosses)).domain.positive(ratio):
                return sp.Piecewise((_of_one(parts, time, status, known), crosses), (never, True))
    pieces = _pieces(parts, time, _ZERO, oo, setting.domain, _MOST_CUTS)
    values = (_on_piece(_where(*own), time, status, a, b, setting) for a, b, own in pieces)
    return sp.Add(*values)


def _require_no_tie(parts: sp.Tuple, time: sp.Symbol) -> None:
    """Where l jumps, survival is the chance of living longer than t, but not of living as long."""
    for test in free_parts(parts, sp.Rel):
        line = linear_in(switch_of(test), time)
        is_plain = line and line[0].is_Rational and test.func(0, 0) == test.func(-line[0], 0)
        if depends(switch_of(test).replace(sp.floor, lambda _: sp.Dummy()), time) and not is_plain:
            raise EvaluationError(
                "under this law many lives end at one instant: compare a lifetime by > or <= only"
            )


def steps_of(parts: sp.Basic, time: sp.Symbol) -> dict[sp.Expr, sp.Expr]:
    """Each ⌊mT⌋ in it, with its m."""
    ratios = {step: step.args[0] / time for step in parts.atoms(sp.floor) if depends(step, time)}
    ordered = sorted(ratios, key=sp.default_sort_key)
    return {step: ratios[step] for step in ordered if not depends(ratios[step], time)}


def _pieces(
    parts: sp.Tuple, time: sp.Symbol, start: sp.Expr, end: sp.Expr, domain: Domain, most: int
) -> Iterator[Piece]:
    """The ranges within which no case changes, as far as the changes can be placed."""
    if start == end or parts[1] is sp.false:
        return
    for switch in switches_in(parts) if most else ():
        if (zones := _zones(switch, time, domain)) is None:
            continue
        if len(zones) == 3 and not free_parts(parts, sp.Rel, sp.sign, Living):
            # Where a min or a max changes its case, either case is right.
            (sign, early), (_, late), final = zones
            zones = [(sign, early if domain.at_most(start, early) else late), final]
        pieces: list[Piece] = []
        for sign, cut in zones:
            first = pieces[-1][1] if pieces else start
            case, stop = in_case(parts, switch, sign), _within(cut, first, end, domain)
            if pieces and pieces[-1][2] == case:
                first = pieces.pop()[0]
            pieces.append((first, stop, case))
        for first, stop, case in pieces:
            yield from _pieces(case, time, first, stop, domain, most - 1)
        return
    yield start, end, parts


def _zones(switch: sp.Expr, time: sp.Symbol, domain: Domain) -> list[tuple[int, sp.Expr]] | None:
    """The signs that the switch takes in turn, each with the time up to which it has that sign."""
    if not depends(switch, time):
        return None
    count = sp.Dummy("j")
    for step, per_year in steps_of(switch, time).items():
        stepped = switch.xreplace({step: count})
        found = None if depends(stepped, time) else _line(stepped, count, domain)
        if found is not None and domain.positive(per_year):
            side, cut = found
            kinds = (sp.ceiling, sp.floor)
            above, below = (cut if domain.integer(cut) else decided(k, cut) for k in kinds)
            return [(-side, above / per_year), (0, (below + 1) / per_year), (side, oo)]
    if (curve := _exponential(switch, time, domain)) and domain.positive(curve[2]):
        side = curve[0] * min(domain.signs(curve[1]))
        return [(-side, sp.log(curve[2]) / curve[1]), (side, oo)]
    line = _line(switch, time, domain)
    return line and [(-line[0], line[1]), (line[0], oo)]


def _line(switch: sp.Expr, time: sp.Symbol, domain: Domain) -> tuple[int, sp.Expr] | None:
    """Whether it rises or falls, and its zero."""
    line = linear_in(switch, time)
    if line is None or (signs := domain.signs(line[0])) not in ({1}, {-1}):
        return None
    return min(signs), sp.expand_mul(-line[1] / line[0])


def _exponential(
    switch: sp.Expr, time: sp.Symbol, domain: Domain
) -> tuple[int, sp.Expr, sp.Expr] | None:
    """(s, g, r), if it is a multiple of e^(gt) - r that has the sign s, and g is not 0."""
    level, varying = sp.Add(*summands(switch, time)).as_independent(time, as_Add=True)
    kernels = {split_constant(term, time)[1] for term in sp.Add.make_args(varying)}
    base, exponent = kernels.pop().as_base_exp()
    line = None if kernels or depends(base, time) else linear_in(exponent, time)
    if line is None or not domain.positive(base):
        return None
    factor, growth = replace_free(varying, {time: _ZERO}), line[0] * sp.log(base)
    if all(domain.signs(part) in ({1}, {-1}) for part in (factor, growth)):
        return min(domain.signs(factor)), growth, -level / factor
    return None


def _within(cut: sp.Expr, start: sp.Expr, end: sp.Expr, domain: Domain) -> sp.Expr:
    if cut is oo or (end is not oo and domain.at_most(end, cut)):
        return end
    if domain.at_most(cut, start):
        return start
    cut = cut if domain.at_most(start, cut) else decided(sp.Max, start, cut)
    return cut if end is oo or domain.at_most(cut, end) else decided(sp.Min, cut, end)


def _on_piece(
    value: sp.Expr,
    time: sp.Symbol,
    status: sp.Basic,
    start: sp.Expr,
    end: sp.Expr,
    setting: Setting,
) -> sp.Expr:
    def alive(t: sp.Expr) -> sp.Expr:
        return _ZERO if t is oo else sp.S.One if t == 0 else survival(status, t)

    if value.has(sp.nan, sp.zoo):
        raise EvaluationError("the function of the lifetime has no value for some lifetimes")
    constant, varying = split_constant(value, time)
    if varying == 1:
        return value * (alive(start) - alive(end))
    if constant != 1:
        return constant * _on_piece(varying, time, status, start, end, setting)
    for step, m in steps_of(value, time).items():
        k = setting.variable("kjr")
        if setting.domain.positive(m) and not depends(term := value.xreplace({step: k}), time):
            first, stop = (t if t is oo else sp.expand_mul(t * m) for t in (start, end))
            begins = k / m if setting.is_whole(first) else sp.Max(k / m, start)
            ends = (k + 1) / m if setting.is_whole(stop) else sp.Min((k + 1) / m, end)
            run = (k, setting.floor(first), setting.ceiling(stop) - 1)
            return sp.Sum(term * (alive(begins) - alive(ends)), run)
    t, term = setting.variable(), plus(end, -start)
    if has_density(status):
        body = replace_free(value, {time: t}) * density(status, t)
        return integral_over_life(body, t, status, start, term)
    if not any(depends(part, time) for part in value.atoms(*SWITCHING, sp.floor, sp.ceiling)):
        amount = replace_free(value, {time: start + Payments.time})
        return Payments(status, "failure", amount, oo, False, start, term, _ZERO).value(setting)
    if not (isinstance(status, life) and isinstance(status.mortality, LifeTable)):
        raise EvaluationError("this function of the lifetime needs a mortality with a density")
    # All who reach the table's last age die just after it.
    final = status.mortality.remaining(status.age) - 1
    body = replace_free(value, {time: t}) * density(status, t)
    before = sp.Integral(body, (t, sp.Min(start, final), sp.Min(end, final)))
    is_inside = sp.And(start <= final, sp.true if end is oo else final < end)
    at_last = replace_free(_just_after(value, time, setting.domain.given(time > 0)), {time: final})
    return before + _where(at_last * alive(final), is_inside)


def _just_after(value: sp.Expr, time: sp.Symbol, domain: Domain) -> sp.Expr:
    """The limit from above: at each of its jumps, the value that follows."""

    def direction(inner: sp.Expr) -> int:
        inner = inner.replace(lambda p: isinstance(p, sp.floor | sp.ceiling), lambda _: sp.Dummy())
        signs = {0, 1, -1} if inner.has(*SWITCHING) else domain.signs(slope(inner, time))
        if len(signs) > 1:
            raise EvaluationError("this function of the lifetime needs a mortality with a density")
        return min(signs)

    def following(step: sp.Expr) -> sp.Expr:
        inner, way = step.args[0], direction(step.args[0])
        if way == (1 if isinstance(step, sp.ceiling) else -1):
            return (sp.floor if way > 0 else sp.ceiling)(inner) + way
        return step

    value = value.replace(lambda part: isinstance(part, sp.floor | sp.ceiling), following)
    for switch in dict.fromkeys(map(switch_of, free_parts(value, sp.Rel, sp.sign))):
        if depends(switch, time) and (way := direction(switch)):
            value = sp.Piecewise((in_case(value, switch, way), sp.Eq(switch, 0)), (value, True))
    return value
