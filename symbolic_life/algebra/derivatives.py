"""Derivatives, with what each rule of differentiation needs.

- The result has no value where the function has none.
- Where a function changes its case, the derivative exists only if the cases meet smoothly.
- An integral is differentiated under its sign only if its integrand has no jump that moves, and
  the new integral converges in a neighbourhood. The same goes for an infinite sum.
- l is differentiated from the right at the whole ages of a table, as μ is defined there, and in
  a sum also at the end of life.
"""

from collections.abc import Iterable
from functools import lru_cache
from typing import Any

import sympy as sp

from ..errors import EvaluationError
from .cases import first_switch, in_case, switch_of
from .convergence import converges
from .domain import Domain, requirements
from .functions import (
    TOTALS,
    Attained,
    Corner,
    Hazard,
    Living,
    Nearby,
    Provided,
    Survivors,
    depends,
    free_parts,
    linear_in,
    peel,
    plus,
    rebuilt,
    replace_free,
    replace_parts,
)
from .normal import is_zero
from .roots import root

_UNKNOWN = Corner(0, 0)
_MOST_SWITCHES = 6
_PARTIAL_FUNCTIONS = (sp.erfinv, sp.erfcinv, sp.expint, sp.uppergamma, sp.lowergamma, sp.LambertW)


def derivative(expression: sp.Expr, variable: sp.Symbol, order: int, domain: Domain) -> sp.Expr:
    """The derivative of an expression in which nothing named is left."""
    domain = around(domain, variable)
    for _ in range(order):
        result = _by_cases(expression, variable, domain, _MOST_SWITCHES)
        expression = keeping_domain(result, [expression], domain)
    return expression


def around(domain: Domain, variable: sp.Symbol) -> Domain:
    """What holds not only at each value of the variable, but also next to it on one side."""
    kept = [
        condition
        for condition in domain.conditions
        if not depends(condition, variable)
        or isinstance(condition, sp.Rel)
        and not domain.implies(sp.Eq(*condition.args, evaluate=False))
    ]
    return Domain(tuple(kept), domain.integers - {variable}, domain.reals)


def keeping_domain(value: sp.Expr, sources: list[sp.Expr], domain: Domain = Domain()) -> sp.Expr:
    """The value, made to have none where one of the expressions that it came from has none."""
    kept = set(partial_operations(value))
    known = domain.given(*requirements(value))
    lost = [
        part
        for source in sources
        for part in partial_operations(source)
        if part not in kept and not _is_implied(part, known)
    ]
    lost += lost_parts(value, sources, domain)
    return Provided(value, *dict.fromkeys(lost)) if lost else value


def lost_parts(value: sp.Expr, sources: Iterable[sp.Expr], domain: Domain) -> list[sp.Expr]:
    """The sums, integrals and special functions that the value no longer has, and that may fail."""
    parts = dict.fromkeys(part for source in sources for part in _fallible(source))
    return [
        part
        for part in parts
        if part not in value.atoms(type(part)) and not _has_value(part, domain)
    ]


def _has_value(part: sp.Expr, domain: Domain) -> bool:
    if not (isinstance(part, TOTALS) and converges(part, domain)):
        return False
    body, inside = peel(part)[0], domain.inside(part)
    return all(_is_implied(operation, inside) for operation in partial_operations(body))


@lru_cache(maxsize=8192)
def _fallible(expression: sp.Basic) -> tuple[sp.Expr, ...]:
    if isinstance(expression, (*TOTALS, root)):
        return (expression,)
    if isinstance(expression, sp.Piecewise | Corner | Living):
        return ()
    if not (expression.is_Add or expression.is_Mul or expression.is_Pow or expression.is_Function):
        return ()
    own = (expression,) if isinstance(expression, _PARTIAL_FUNCTIONS) else ()
    return own + tuple(part for argument in expression.args for part in _fallible(argument))


@lru_cache(maxsize=8192)
def partial_operations(expression: sp.Expr) -> tuple[sp.Expr, ...]:
    """The powers and logarithms that must have a value for the expression to have one."""
    if isinstance(expression, Living | Attained):
        return ()  # the formula of a law has a value wherever the life is alive
    if isinstance(expression, sp.Derivative):
        return partial_operations(expression.expr)
    if not (expression.is_Add or expression.is_Mul or expression.is_Pow or expression.is_Function):
        return ()
    if isinstance(expression, sp.Piecewise | Corner):
        return ()
    inner = [p for a in expression.args if isinstance(a, sp.Expr) for p in partial_operations(a)]
    is_partial = isinstance(expression, sp.log) or (
        expression.is_Pow and not (expression.exp.is_Integer and expression.exp >= 0)
    )
    base = expression.args[0] if is_partial else sp.S.One
    may_fail = base.free_symbols or (base.is_Rational and base < 0 and expression.free_symbols)
    return (*inner, expression) if may_fail and not base.has(Survivors) else tuple(inner)


def _is_implied(operation: sp.Expr, known: Domain) -> bool:
    base = operation.args[0]
    if operation.is_Pow and not operation.exp.is_Rational:
        return known.positive(base) or (
            known.nonnegative(operation.exp)
            and (known.nonnegative(base) or known.integer(operation.exp))
        )
    return all(map(known.implies, requirements(operation)))


def _by_cases(function: sp.Expr, variable: sp.Symbol, domain: Domain, most: int) -> sp.Expr:
    switch = first_switch(function, variable)
    if switch is None:
        return _away_from_steps(function, variable, domain)
    if not most:
        raise _refusal(variable, "it has too many cases")
    cases = {sign: in_case(function, switch, sign) for sign in (1, -1, 0)}

    def on_side(sign: int) -> sp.Expr:
        return _by_cases(cases[sign], variable, domain, most - 1)

    signs = domain.signs(switch)
    if signs in ({1}, {-1}):
        return on_side(*signs)
    above, below = on_side(1), on_side(-1)
    gaps = (cases[1] - cases[0], cases[-1] - cases[0], above - below)
    corner = Corner(above, slope(switch, variable), *gaps)
    return sp.Piecewise((above, switch > 0), (below, switch < 0), (corner, True))


def _away_from_steps(function: sp.Expr, variable: sp.Symbol, domain: Domain) -> sp.Expr:
    """Between the steps of a floor, and away from a cusp such as that of (x²)^(1/2)."""
    if function.has(sp.nan, sp.zoo):
        return sp.nan
    steps = [s for s in free_parts(function, sp.floor, sp.ceiling) if depends(s, variable)]
    regular = [sp.Ne(step, step.args[0], evaluate=False) for step in steps]
    for power in free_parts(function, sp.Pow):
        base, exponent = power.args
        is_cusp = depends(base, variable) and not linear_in(base, variable)
        if is_cusp and not (domain.integer(exponent) or domain.nonnegative(exponent - 1)):
            regular += [] if domain.nonzero(base) else [sp.Ne(base, 0, evaluate=False)]
    levels = {step: sp.Dummy() for step in steps}
    held = _prepared(replace_parts(function, levels), variable, domain)
    result = _uniform(slope(held, variable), held, variable, domain)
    result = replace_free(result, {level: step for step, level in levels.items()})
    return sp.Piecewise((result, sp.And(*regular)), (_UNKNOWN, True)) if regular else result


def _refusal(variable: sp.Symbol, why: str) -> EvaluationError:
    return EvaluationError(f"the derivative by {variable.name} was not found: {why}")


def _prepared(expression: Any, variable: sp.Symbol, domain: Domain) -> Any:
    """With the integrand at a limit taken from inside the range. A moving jump is refused."""
    if not expression.has(sp.Integral, sp.Sum, sp.Lambda) or not depends(expression, variable):
        return expression
    if isinstance(expression, Attained):
        value, remaining, age = expression.args
        return Attained(_prepared(value, variable, domain.given(remaining > 0)), remaining, age)
    if isinstance(expression, sp.Lambda):
        _refuse_switches(expression.expr, variable, *expression.variables)
        return expression
    if not isinstance(expression, sp.Integral | sp.Sum):
        return expression.func(*(_prepared(part, variable, domain) for part in expression.args))
    body, inner, lower, upper = peel(expression)
    inside = domain.inside(expression)
    if isinstance(expression, sp.Integral):
        body = body.replace(
            lambda part: isinstance(part, Living | Attained) and inside.positive(part.args[1]),
            lambda part: part.args[0],
        )
        shift = _common_shift(body, inner, variable, inside)
        if shift != 0:  # by the age itself, in which the jumps stand still
            ends = (lower + shift, plus(upper, shift))
            inside = domain.between(inner, *ends)
            body, (lower, upper) = replace_free(body, {inner: inner - shift}), ends
        if _moving(_jumps(body, inner, inside), inner, variable):
            raise _refusal(variable, "an integrand jumps at a point that moves with it")
    return expression.func(_prepared(body, variable, inside), (inner, lower, upper))


def _refuse_switches(body: sp.Expr, *variables: sp.Symbol) -> None:
    parts = body.atoms(sp.floor, sp.ceiling, sp.sign, sp.Piecewise, sp.Min, sp.Max, sp.Abs)
    if any(depends(part, variable) for part in parts for variable in variables):
        raise _refusal(variables[0], "the equation of a root has cases")


def _moving(switches: list[sp.Expr], inner: sp.Symbol, variable: sp.Symbol) -> bool:
    return any(depends(switch, inner) and depends(switch, variable) for switch in switches)


def _common_shift(body: sp.Expr, inner: sp.Symbol, variable: sp.Symbol, inside: Domain) -> sp.Expr:
    """What to add to the variable of an integral so that no jump, and no force, moves; or 0."""
    switches = [*_jumps(body, inner, inside), *(force.age for force in body.atoms(Hazard))]
    lines = [linear_in(switch, inner) for switch in switches if depends(switch, inner)]
    if None in lines or inner == variable or not all(line and line[0] in (1, -1) for line in lines):
        return sp.S.Zero
    offsets = (sp.expand_mul(line[1] * line[0]) for line in lines if line)
    shifts = {offset.as_independent(variable, as_Add=True)[1] for offset in offsets}
    return shifts.pop() if len(shifts) == 1 else sp.S.Zero


def _jumps(body: sp.Expr, inner: sp.Symbol, inside: Domain) -> list[sp.Expr]:
    """Survival falls to 0 without a jump; a density, or any other case, may not."""
    switches = [part.args[0] for part in body.atoms(sp.floor, sp.ceiling, sp.sign)]
    switches += [part.args[1] for part in body.atoms(Attained)]
    switches += [part.lhs - part.rhs for part in body.atoms(sp.Rel)]
    switches += [part.args[1] for part in body.atoms(Living) if not _ends_at_zero(part, inner)]
    switches += [l.age for l in body.atoms(Survivors) if not l.mortality.has_density]
    switches += [part.args[0] for part in body.atoms(sp.tan)]
    return switches + _tamed_poles(body, inner, inside)


def _tamed_poles(body: sp.Expr, inner: sp.Symbol, inside: Domain) -> list[sp.Expr]:
    """The divisors at whose zeros the body may jump and stay finite, as atan(1/u) or u/|u| do."""
    powers = [part for part in body.atoms(sp.Pow) if depends(part.base, inner)]
    roots = [p for p in powers if not (p.exp.is_Integer or linear_in(p.base, inner))]
    calls = body.atoms(sp.atan, sp.tanh, sp.erf, sp.erfc, sp.exp)
    calls |= {power.exp for power in body.atoms(sp.Pow)}
    return [
        power.base
        for power in powers
        if power.exp.could_extract_minus_sign() and not power.has(Survivors)
        if roots or body.has(sp.Abs) or any(call.has(power) for call in calls)
        if not inside.nonzero(power.base)
    ]


def _ends_at_zero(living: Living, inner: sp.Symbol) -> bool:
    value, remaining = living.args
    line = linear_in(remaining, inner)
    return line is not None and is_zero(value.xreplace({inner: -line[1] / line[0]}), Domain())


def _uniform(result: Any, function: sp.Expr, variable: sp.Symbol, domain: Domain) -> Any:
    """Each new total that is not shown to converge is to be evaluated on a neighbourhood."""
    if not result.has(sp.Sum, sp.Integral) or function.has(result):
        return result
    if isinstance(result, sp.Sum | sp.Integral):
        body, inner, *limits = peel(result)
        if inner == variable or converges(result, domain):
            return result
        return result.func(replace_free(body, {variable: Nearby(variable)}), (inner, *limits))
    if isinstance(result, Attained):
        domain = domain.given(result.args[1] > 0)
    return rebuilt(result, [_uniform(part, function, variable, domain) for part in result.args])


@lru_cache(maxsize=4096)
def slope(expression: sp.Expr, variable: sp.Symbol) -> sp.Expr:
    """The derivative by the formal rules. At a switch that moves with it, it is not known.

    SymPy's `diff` asks of every part whether it is 0, which takes long for an integral.
    """
    if not depends(expression, variable):
        return sp.S.Zero
    parts = expression.args
    if expression.is_Add:
        return sp.Add(*(slope(part, variable) for part in parts))
    if expression.is_Mul:
        slopes = enumerate(slope(part, variable) for part in parts)
        return sp.Add(*(sp.Mul(*parts[:k], s, *parts[k + 1 :]) for k, s in slopes if s != 0))
    if expression.is_Pow and not depends(expression.exp, variable):
        base, power = parts
        return power * base ** (power - 1) * slope(base, variable)
    if isinstance(expression, Attained | Living | Provided):
        return expression.func(slope(parts[0], variable), *parts[1:])
    if isinstance(expression, sp.Sum | sp.Integral):
        return _of_total(expression, variable)
    if isinstance(expression, Corner):
        return _UNKNOWN
    if isinstance(expression, sp.Piecewise | sp.Abs | sp.sign | sp.Min | sp.Max):
        return _of_switch(expression, variable)
    if isinstance(expression, sp.floor | sp.ceiling):
        return sp.Piecewise((0, sp.Ne(expression, parts[0], evaluate=False)), (_UNKNOWN, True))
    is_call = expression.is_Pow or expression.func in _CHAINED
    return _by_chain_rule(expression, variable) if is_call else expression.diff(variable)


_CHAINED = (
    sp.exp,
    sp.log,
    sp.sin,
    sp.cos,
    sp.tan,
    sp.atan,
    sp.sinh,
    sp.cosh,
    sp.tanh,
    sp.erf,
    sp.erfc,
)


def _by_chain_rule(call: sp.Expr, variable: sp.Symbol) -> sp.Expr:
    if call.is_Pow:
        base, power = call.args
        of_base = power * slope(base, variable) / base if depends(base, variable) else 0
        return call * (slope(power, variable) * sp.log(base) + of_base)
    return call.fdiff() * slope(call.args[0], variable)


def _of_switch(call: sp.Expr, variable: sp.Symbol) -> sp.Expr:
    """Inside a sum or an integral, where a corner of one term need not be one of the whole."""
    if isinstance(call, sp.Piecewise):
        turns = (switch_of(part) for _, when in call.args for part in when.atoms(sp.Rel))
        corners = [(_UNKNOWN, sp.Eq(turn, 0)) for turn in turns if depends(turn, variable)]
        return sp.Piecewise(*corners, *((slope(v, variable), when) for v, when in call.args))
    switch = switch_of(call)
    above, below = (slope(in_case(call, switch, sign), variable) for sign in (1, -1))
    if not depends(switch, variable):
        return sp.Piecewise((above, switch > 0), (below, True))
    return sp.Piecewise((above, switch > 0), (below, switch < 0), (_UNKNOWN, True))


def _of_total(total: sp.Expr, variable: sp.Symbol) -> sp.Expr:
    body, inner, lower, upper = peel(total)
    moving = [(side, end) for side, end in ((1, upper), (-1, lower)) if depends(end, variable)]
    if moving and isinstance(total, sp.Sum):
        return sp.Derivative(total, variable)
    inside = sp.S.Zero if inner == variable else slope(body, variable)
    result = total.func(inside, (inner, lower, upper)) if inside != 0 else inside
    for side, end in moving:
        result += side * _at_limit(body, inner, end) * slope(end, variable)
    return result


def _at_limit(body: sp.Expr, inner: sp.Symbol, end: sp.Expr) -> sp.Expr:
    """The integrand at a limit that moves. Where it jumps there, the integral has a corner."""
    jumps = [part.args[0] for part in free_parts(body, sp.sign)]
    jumps += [part - part.args[0] for part in free_parts(body, sp.floor, sp.ceiling)]
    jumps += [switch_of(part) for part in free_parts(body, sp.Rel)]
    regular = [sp.Ne(replace_free(j, {inner: end}), 0) for j in jumps if depends(j, inner)]
    value = replace_free(body, {inner: end})
    return sp.Piecewise((value, sp.And(*regular)), (_UNKNOWN, True)) if regular else value
