"""An expression becomes a tree of closures, to be run at many points and precisions.

A function with cases decides them at the frame's `GUIDE`, a real point inside the current piece
of an integral, and then follows that case into the complex plane.
"""

from collections import deque
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import sympy as sp
from flint import ctx, fmpq

from ..algebra.cases import without_lone_points
from ..algebra.functions import (
    BINDERS,
    TOTALS,
    Attained,
    Corner,
    Hazard,
    Living,
    Nearby,
    OfAge,
    Provided,
    Survivors,
    as_power_less_one,
    depends,
    free_symbols,
    peel,
    rebuilt,
    replace_free,
)
from ..algebra.roots import root
from ..algebra.work import is_limited
from ..errors import BeyondLifeError, CornerError, EvaluationError, PrecisionError, UndefinedError
from ..model.lookups import Lookup
from ..model.mortality.life_table import LifeTable
from ..printing.plain import plain
from . import arithmetic as ar
from .arithmetic import Number
from .cancelling import with_complements
from .tables import column_of, table_deaths, table_force, table_survivors

Frame = dict[Any, Any]
Program = Callable[[Frame], Number]
Condition = Callable[[Frame], bool]
GUIDE = "guide"
SHORTCUTS = "shortcuts"
"""In a frame: sums and integrals may be taken in closed form."""
_TESTS: dict[str, tuple[int, ...]] = {
    "==": (0,),
    "!=": (-1, 1),
    "<": (-1,),
    "<=": (-1, 0),
    ">": (1,),
    ">=": (0, 1),
}


class _Deaths(OfAge):
    """l·μ, which stays finite in a table's last year where μ does not."""


class _NoSurvivors(BeyondLifeError):
    """A division by the survivors at an age that nobody reaches."""


@lru_cache(maxsize=4096)
def key_of(symbol: sp.Symbol) -> str:
    """Strings hash faster than symbols."""
    return f"{type(symbol).__name__} {symbol.name} {getattr(symbol, 'dummy_index', '')}"


def guide(frame: Frame) -> Frame:
    return frame.get(GUIDE, frame)


def child(frame: Frame) -> Frame:
    """A frame for a loop: the same symbols, and none of the values remembered by another loop."""
    return {key: value for key, value in frame.items() if isinstance(key, str)}


@lru_cache(maxsize=4096)
def compiled(expression: sp.Basic, variable: sp.Symbol | None = None) -> Program:
    """The program of an expression. Parts free of `variable` are computed once for each frame."""
    if expression.is_Rational:
        value = fmpq(expression.p, expression.q)
        return lambda frame: value
    if expression.is_Symbol:
        return _symbol(expression)
    if variable is not None and not depends(expression, variable):
        return _remembered(compiled(expression))
    program = _program(expression, variable)
    return program if free_symbols(expression) else _constant(program)


def _constant(program: Program) -> Program:
    """A part with no symbols is computed once for each precision in turn."""
    known: list[Any] = [None, None]

    def run(frame: Frame) -> Number:
        setting = (ctx.prec, SHORTCUTS in frame, ar.most_exact_bits.get())
        if known[0] != setting:
            known[:] = setting, program({SHORTCUTS: True} if setting[1] else {})
        return known[1]

    return run


def _program(expression: sp.Basic, variable: sp.Symbol | None) -> Program:
    if expression in ar.CONSTANTS:
        return lambda frame: ar.CONSTANTS[expression]()
    if expression.is_Add and len(expression.args) == 2 and expression.args[0] in (1, -1):
        growth = expression.args[1] * -expression.args[0]
        if isinstance(growth, sp.exp) or (growth.is_Pow and not growth.exp.is_Rational):
            return _less_one(growth, -int(expression.args[0]), variable)
    if expression.is_Add or expression.is_Mul:
        parts = _operands(expression, variable)
        if expression.is_Mul:
            return _product(parts)
        if variable is not None and (power := as_power_less_one(expression, variable)):
            return _power_less_one(_sum(parts), *(compiled(part, variable) for part in power))
        return _sum(parts)
    if isinstance(expression, TOTALS) and expression.has(Nearby):
        return _in_a_neighbourhood(expression)
    if isinstance(expression, TOTALS):
        return _at_recent_points(_total(expression), free_symbols(expression))
    if isinstance(expression, sp.Piecewise):
        return _cases(expression, variable)
    if isinstance(expression, OfAge):
        return _from_table(expression, variable)
    if isinstance(expression, sp.hyper):
        return _hypergeometric(expression, variable)
    if isinstance(expression, root):
        from .roots import compile_root

        return compile_root(expression)
    if isinstance(expression, Lookup):
        return _entry(expression)
    if hasattr(expression, "_compile"):
        return expression._compile()
    return _call(expression, variable)


def _total(total: sp.Expr) -> Program:
    from .quadrature import compile_integral
    from .sums import compile_sum

    body, *run = peel(total)
    prepared = _with_own_indices(body) if body.has(*BINDERS) else body
    if isinstance(total, sp.Integral):
        prepared = without_lone_points(prepared, run[0])
    prepared = with_complements(prepared, run[0])
    total = total if prepared == body else total.func(prepared, tuple(run))
    return compile_integral(total) if isinstance(total, sp.Integral) else compile_sum(total)


def _at_recent_points(program: Program, symbols: frozenset[sp.Symbol]) -> Program:
    """A sum or integral often stands several times in a formula, and again in the next line.

    Under a limit on work it is computed anew, so that the outcome owes nothing to earlier work.
    """
    keys, recent = [*map(key_of, symbols)], deque[tuple[list[Any], Number]](maxlen=4)

    def run(frame: Frame) -> Number:
        point = [frame.get(key) for key in keys]
        if GUIDE in frame or is_limited() or any(type(value) is not fmpq for value in point):
            return program(frame)
        point += ctx.prec, SHORTCUTS in frame, ar.most_exact_bits.get()
        for earlier, value in recent:
            if earlier == point:
                return value
        recent.append((point, value := program(frame)))
        return value

    return run


def _with_own_indices(part: Any) -> Any:
    """Each inner index made unlike every other symbol, so that no bound can mistake it for one."""
    if not part.has(*TOTALS) or isinstance(part, OfAge):
        return part
    if not isinstance(part, TOTALS):
        return rebuilt(part, [_with_own_indices(argument) for argument in part.args])
    body, index, lower, upper = peel(part)
    own = sp.Dummy(index.name)
    ends = (_with_own_indices(lower), _with_own_indices(upper))
    return part.func(_with_own_indices(replace_free(body, {index: own})), (own, *ends))


def _in_a_neighbourhood(total: sp.Expr) -> Program:
    """A total that was differentiated term by term. If it has no bound there, nothing is known."""
    program = _total(total)

    def run(frame: Frame) -> Number:
        try:
            value = program(frame)
        except (UndefinedError, PrecisionError, ar.Indeterminate):
            value = ar.unknown()
        if not ar.ball(value).is_finite() and not isinstance(value, ar.acb):
            raise CornerError(
                "a sum or integral is not shown to converge near this point, and so its "
                "derivative is not known"
            )
        return value

    return run


def _symbol(symbol: sp.Symbol) -> Program:
    key = key_of(symbol)

    def run(frame: Frame) -> Number:
        try:
            return frame[key]
        except KeyError:
            raise EvaluationError(f"{symbol.name} has no value") from None

    return run


def _remembered(program: Program) -> Program:
    def run(frame: Frame) -> Number:
        if run not in frame:
            frame[run] = program(frame)
        return frame[run]

    return run


def _operands(expression: sp.Expr, variable: sp.Symbol | None) -> list[Program]:
    for hazard in (part for part in expression.args if isinstance(part, Hazard)):
        alive = Survivors(*hazard.args)
        if expression.is_Mul and expression.as_powers_dict().get(alive, sp.S.Zero).is_positive:
            return _operands(expression / (alive * hazard) * _Deaths(*hazard.args), variable)
    parts = list(sp.Mul.make_args(expression) if not expression.is_Add else expression.args)
    constants = [part for part in parts if not free_symbols(part)]
    if 1 < len(constants) < len(parts):
        gathered = expression.func(*constants, evaluate=False)
        parts = [gathered, *(part for part in parts if free_symbols(part))]
    if variable is not None:
        fixed = [part for part in parts if not depends(part, variable)]
        if len(fixed) > 1:
            parts = [expression.func(*fixed), *(part for part in parts if part not in fixed)]
    return [compiled(part, variable) for part in parts]


def _sum(parts: list[Program]) -> Program:
    first, *rest = parts

    def run(frame: Frame) -> Number:
        total = first(frame)
        for part in rest:
            total = total + part(frame)
        return total

    return run


def _less_one(growth: sp.Expr, side: int, variable: sp.Symbol | None) -> Program:
    """±(b^t - 1), without the cancellation at small t."""
    base, exponent = (compiled(part, variable) for part in (sp.E, *growth.args)[-2:])
    is_natural = isinstance(growth, sp.exp)

    def run(frame: Frame) -> Number:
        t = exponent(frame)
        if is_natural:
            return ar.ZERO if type(t) is fmpq and not t else ar.ball(t).expm1() * side
        b = base(frame)
        may_be_exact = isinstance(t, fmpq) and (t == 0 or (isinstance(b, fmpq) and t.q <= 64))
        if isinstance(b, ar.acb) or not b > 0 or may_be_exact or b == 1:
            return (ar.power(b, t) - 1) * side
        return (ar.logarithm_of(b) * t).expm1() * side

    return run


def _power_less_one(plainly: Program, factor: Program, small: Program, power: Program) -> Program:
    """c·((1 + u)^a - 1), without the cancellation at small u."""

    def run(frame: Frame) -> Number:
        u = small(frame)
        if type(u) is fmpq or not abs(u) * 1024 < 1:
            return plainly(frame)
        return factor(frame) * (u.log1p() * power(frame)).expm1()

    return run


def _product(parts: list[Program]) -> Program:
    def run(frame: Frame) -> Number:
        total, zeros = None, 0
        beyond: BeyondLifeError | None = None
        for part in parts:
            try:
                factor = part(frame)
            except _NoSurvivors as error:
                # In l(x + t)/l(x) both are 0 beyond the end of life, so one 0 does not count.
                beyond, zeros = error, zeros - 1
                continue
            except BeyondLifeError as error:
                beyond = error
                continue
            if type(factor) is fmpq and not factor:
                zeros += 1
            total = factor if total is None else total * factor
        # What happens at an age that is reached with probability 0 does not matter.
        if beyond is not None and zeros <= 0:
            raise (_NoSurvivors if zeros else BeyondLifeError)(*beyond.args)
        if zeros and (beyond or ar.ball(total).is_finite()):
            return ar.ZERO
        return ar.bounded(total) if type(total) is fmpq else total

    return run


def _call(call: sp.Basic, variable: sp.Symbol | None) -> Program:
    if call in (sp.nan, sp.zoo, sp.oo, -sp.oo, sp.I):
        return _refusal(UndefinedError("the expression has no finite real value"))
    if not (call.is_Pow or call.func in ar.FUNCTIONS or call.func in _SWITCHES):
        return _refusal(EvaluationError(f"{plain(call)} cannot be evaluated"))
    parts = [compiled(argument, variable) for argument in call.args]
    if call.func in _SWITCHES:
        return _SWITCHES[call.func](*parts)
    if call.is_Pow and isinstance(call.base, Survivors) and call.exp.is_negative:
        return _per_survivor(call, parts[0], parts[1])
    if call.is_Pow and variable is not None and not depends(call.base, variable):
        return _exponential(parts[0], parts[1])
    if call.is_Pow and call.base.is_Rational and call.exp.is_Symbol:
        return _power_of_a_key(parts[0]({}), parts[1])
    function: Callable[..., Number] = ar.power if call.is_Pow else ar.FUNCTIONS[call.func]
    if len(parts) == 1:
        only = parts[0]
        return lambda frame: function(only(frame))
    first, second = parts
    return lambda frame: function(first(frame), second(frame))


def _power_of_a_key(base: fmpq, exponent: Program) -> Program:
    """c^x stands several times in most formulas, and is computed once for each x in turn."""
    known: list[Any] = [None, None, None]

    def run(frame: Frame) -> Number:
        x, setting = exponent(frame), (ctx.prec, ar.most_exact_bits.get())
        if x is not known[0] or setting != known[1]:
            known[:] = x, setting, ar.power(base, x)
        return known[2]

    return run


def _exponential(base: Program, exponent: Program) -> Program:
    """b^t in a loop over t, with the logarithm of b taken once."""

    def log_base(frame: Frame) -> Number:
        b = base(frame)
        return ar.logarithm(b) if not isinstance(b, ar.acb) and b > 0 and b != 1 else None

    rate_at = _remembered(log_base)

    def run(frame: Frame) -> Number:
        t = exponent(frame)
        if type(t) is fmpq or (rate := rate_at(frame)) is None:
            return ar.power(base(frame), t)
        return (rate * t).exp()

    return run


def _refusal(error: EvaluationError) -> Program:
    def run(frame: Frame) -> Number:
        raise type(error)(*error.args)

    return run


def _beyond(age: Number, end: Number) -> BeyondLifeError:
    def show(number: Number) -> str:
        if isinstance(number, fmpq):
            return plain(ar.rational(number))
        return str(number.real.str(6, radius=False))

    return BeyondLifeError(f"age {show(age)} is beyond the end of life: nobody reaches {show(end)}")


def _per_survivor(power: sp.Pow, survivors: Program, exponent: Program) -> Program:
    age = compiled(power.base.age)

    def run(frame: Frame) -> Number:
        try:
            alive = survivors(frame)
        except BeyondLifeError as error:
            raise _NoSurvivors(*error.args) from None
        if ar.is_exact_zero(alive):
            reached = age(guide(frame))
            raise _NoSurvivors(*_beyond(reached, reached).args)
        return ar.power(alive, exponent(frame))

    return run


def _living(value: Program, remaining: Program) -> Program:
    return lambda frame: value(frame) if ar.sign(remaining(guide(frame))) > 0 else ar.ZERO


def _attained(value: Program, remaining: Program, age: Program) -> Program:
    def run(frame: Frame) -> Number:
        at = frame.get(GUIDE, frame)
        if ar.sign(remaining(at)) <= 0:
            raise _beyond(age(at), age(at) + remaining(at))
        return value(frame)

    return run


def _provided(value: Program, *parts: Program) -> Program:
    def run(frame: Frame) -> Number:
        for part in parts:
            if not ar.ball(found := part(frame)).is_finite():
                return ar.unknown(found)
        return value(frame)

    return run


def _nearby(part: Program) -> Program:
    def run(frame: Frame) -> Number:
        value = ar.ball(part(frame))
        return value + ar.arb(0, ((1 + abs(value)) * ar.arb(2) ** -ctx.prec).upper())

    return run


def _corner(slope: Program, speed: Program, *gaps: Program) -> Program:
    def run(frame: Frame) -> Number:
        try:
            if ar.sign(speed(frame)) != 0:
                if all(ar.sign(gap(frame)) == 0 for gap in gaps):
                    return slope(frame)
                is_known = True
            else:
                is_known = False
        except (UndefinedError, ar.Indeterminate, ZeroDivisionError):
            is_known = False
        if is_known:
            raise UndefinedError("there is no derivative here: the function has a corner or a jump")
        raise CornerError("a function changes its case here, and its derivative is not known")

    return run


def _side(program: Program, frame: Frame) -> int:
    return ar.sign(program(guide(frame)))


def _absolute(part: Program) -> Program:
    def run(frame: Frame) -> Number:
        value = part(frame)
        return value * _side(part, frame) if isinstance(value, ar.acb) else abs(value)

    return run


def _extreme(side: int) -> Callable[..., Program]:
    def build(*parts: Program) -> Program:
        def run(frame: Frame) -> Number:
            at, best = guide(frame), parts[0]
            for part in parts[1:]:
                try:
                    best = part if ar.sign(part(at) - best(at)) == side else best
                except ar.Indeterminate:
                    values = [ar.ball(ar.real(each(frame))) for each in parts]
                    pick = ar.arb.max if side > 0 else ar.arb.min
                    while len(values) > 1:
                        values.append(pick(values.pop(), values.pop()))
                    return values[0]
            return best(frame)

        return run

    return build


_SWITCHES: dict[Any, Callable[..., Program]] = {
    Living: _living,
    Attained: _attained,
    Provided: _provided,
    Nearby: _nearby,
    Corner: _corner,
    # SymPy takes a symbol as complex, and may write these of what can only be real.
    sp.re: lambda part: part,
    sp.conjugate: lambda part: part,
    sp.im: lambda part: _provided(compiled(sp.S.Zero), part),
    sp.Abs: _absolute,
    sp.Min: _extreme(-1),
    sp.Max: _extreme(1),
    sp.sign: lambda part: lambda frame: fmpq(_side(part, frame)),
    sp.floor: lambda part: lambda frame: ar.floor(part(guide(frame))),
    sp.ceiling: lambda part: lambda frame: -ar.floor(-part(guide(frame))),
}


@lru_cache(maxsize=4096)
def compiled_condition(condition: sp.Basic, variable: sp.Symbol | None = None) -> Condition:
    if isinstance(condition, sp.And | sp.Or):
        parts = [compiled_condition(part, variable) for part in condition.args]
        combine = all if isinstance(condition, sp.And) else any
        return lambda frame: combine(part(frame) for part in parts)
    if isinstance(condition, sp.Not | sp.ITE) and not condition.args[0].is_Atom:
        return compiled_condition(condition.to_nnf(simplify=False), variable)
    if condition in (sp.true, sp.false):
        return lambda frame: bool(condition)
    if not isinstance(condition, sp.Rel):
        raise EvaluationError(f"the condition {plain(condition)} cannot be evaluated")
    if condition.lhs.is_infinite or condition.rhs.is_infinite:
        side = 1 if condition.lhs is sp.oo or condition.rhs is -sp.oo else -1
        return lambda frame: side in _TESTS[condition.rel_op]
    difference = compiled(condition.lhs - condition.rhs, variable)
    signs = _TESTS[condition.rel_op]
    return lambda frame: ar.sign(difference(frame.get(GUIDE, frame))) in signs


def _cases(cases: sp.Piecewise, variable: sp.Symbol | None) -> Program:
    branches = [
        (compiled_condition(when, variable), compiled(value, variable))
        for value, when in cases.args
    ]

    def run(frame: Frame) -> Number:
        for holds, value in branches:
            if holds(frame):
                return value(frame)
        raise UndefinedError("none of the cases applies")

    return run


def table_at(call: sp.Expr, frame: Frame) -> LifeTable:
    """The ordinary table behind l or μ: the table itself, or that of one age at selection."""
    table = call.mortality
    if not isinstance(table, LifeTable):
        raise EvaluationError(table.why_no_value)
    if len(call.args) < 3:
        return table
    entry = ar.real(compiled(call.args[2])(frame))
    if not ar.is_exact_zero(entry - ar.floor(entry)):
        raise UndefinedError("a select table gives whole ages at selection only")
    return table.selected_at(int(ar.floor(entry).p))


def _from_table(call: sp.Expr, variable: sp.Symbol | None) -> Program:
    age = compiled(call.age, variable)
    look_up = {Survivors: table_survivors, Hazard: table_force, _Deaths: table_deaths}[call.func]
    is_plain = call.func is Survivors and len(call.args) == 2
    column = column_of(call.mortality) if is_plain and isinstance(call.mortality, LifeTable) else {}

    def run(frame: Frame) -> Number:
        exact_age = age(frame)
        is_whole = type(exact_age) is fmpq and exact_age.q == 1 and GUIDE not in frame
        if is_whole and (alive := column.get(int(exact_age.p))) is not None:
            return alive
        year = ar.floor(age(frame[GUIDE]) if GUIDE in frame else exact_age)
        return look_up(table_at(call, frame), int(year.p), exact_age - year)

    return run


def _hypergeometric(call: sp.hyper, variable: sp.Symbol | None) -> Program:
    upper, lower = ([compiled(p, variable) for p in group] for group in (call.ap, call.bq))
    point, flags = compiled(call.argument, variable), {}
    if (len(upper), len(lower)) == (2, 1):
        (a, b), (c,) = call.ap, call.bq
        gaps = {"ab": a - b, "ac": a - c, "bc": b - c, "abc": a + b - c}
        flags = {name: True for name, gap in gaps.items() if sp.expand(gap).is_Integer}
    return lambda frame: ar.hypergeometric(
        [part(frame) for part in upper], [part(frame) for part in lower], point(frame), **flags
    )


def _entry(lookup: Lookup) -> Program:
    column, keys = lookup.args[0], [compiled(key) for key in lookup.args[1:]]
    entries = {
        tuple(compiled(key)({}) for key in row): compiled(value)
        for row, value in column.entries.items()
        if all(key.is_Rational for key in row)
    }

    def run(frame: Frame) -> Number:
        at = tuple(key(frame) for key in keys)
        if not all(isinstance(key, fmpq) for key in at):
            raise ar.Indeterminate
        if at not in entries:
            raise UndefinedError(f"{column.name} has no entry at {', '.join(map(str, at))}")
        return entries[at](frame)

    return run
