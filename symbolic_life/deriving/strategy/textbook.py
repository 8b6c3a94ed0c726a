"""Results in the form that a textbook prints: annuities-certain, nominal rates, d and v."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from math import lcm
from typing import Any

import sympy as sp

from ...algebra.antiderivatives import antiderivative, increment
from ...algebra.domain import Domain
from ...algebra.functions import TOTALS
from ...algebra.limits import NoLimit
from ...algebra.rational import factored
from ...algebra.special import at_one
from ...algebra.tidy import simplest, tidy
from ...model.interest import d, delta, i, nominal_interest, v
from ...model.quantities import Quantity
from ...proving.steps import Context, Rewrite, Words, write_out
from ..rules.walking import new_conditions, rewrite_parts

_LARGEST = 120
_SPECIAL = (sp.uppergamma, sp.expint, sp.erf, sp.erfc, sp.hyper, sp.Piecewise)
_IMMEDIATE, _DUE, _CONTINUOUS = (
    sp.Function(f"certain_{k}") for k in ("immediate", "due", "continuous")
)
_INTEREST, _DISCOUNT = sp.Function("nominal_interest"), sp.Function("nominal_discount")
_ALPHA, _BETA = sp.Function("udd_alpha"), sp.Function("udd_beta")
_N, _M = sp.symbols("n m")
_MEANINGS = {
    _IMMEDIATE(_N): (1 - v**_N) / i,
    _DUE(_N): (1 - v**_N) / d,
    _CONTINUOUS(_N): (1 - v**_N) / delta,
    _INTEREST(_M): nominal_interest(_M),
    _DISCOUNT(_M): _M * (1 - v ** (1 / _M)),
}
_BOTH = _MEANINGS[_INTEREST(_M)] * _MEANINGS[_DISCOUNT(_M)]
_MEANINGS |= {_ALPHA(_M): i * d / _BOTH, _BETA(_M): (i - _MEANINGS[_INTEREST(_M)]) / _BOTH}


def size(expression: sp.Basic) -> int:
    """How much there is to read. A quantity, or a name with its arguments, counts as one."""
    if expression.is_Atom or isinstance(expression, Quantity) or expression.func in _NAMES:
        return int(expression not in (1, -1))
    return sum(map(size, expression.args)) + int(
        not expression.is_Mul and expression.args[-1] != -1
    )


_NAMES = {name.func for name in _MEANINGS}


def in_short_letters(expression: sp.Expr) -> sp.Expr:
    """A rational function of i, with v and d for as much of it as they can stand for."""
    if not expression.has(i):
        return simplest(expression)
    powers: dict[sp.Expr, sp.Expr] = defaultdict(lambda: sp.S.Zero)
    rest = sp.S.One
    for factor in sp.Mul.make_args(factored(expression)):
        base, power = factor.as_base_exp()
        if base in (i, 1 + i):
            powers[base] += power
        else:
            rest *= (_gathered(base) if base.is_Add else base) ** power
    a, b = powers[i], powers[1 + i]
    counts = range(-abs(a), abs(a) + 1)
    forms = (
        d**k * i ** (a - k) * (v ** -(b + k) if b + k < 0 else (1 + i) ** (b + k)) for k in counts
    )
    whole = rest * min(forms, key=size)
    if whole.as_coeff_Mul()[0] < 0 and (
        turned := [f for f in sp.Mul.make_args(whole) if _has_minus(f)]
    ):
        base, power = turned[0].as_base_exp()
        whole = sp.Mul(-whole / turned[0], (-base) ** power)
    sums = [f for f in sp.Mul.make_args(factored(expression)) if f.is_Add and f not in (1 + i,)]
    if len(sums) != 1:
        return whole
    outside = factored(expression) / sums[0]
    spread = [outside * term for term in _by_unknowns(sums[0])]
    return min(whole, sp.Add(*map(_one_term, spread)), key=size) if len(spread) > 1 else whole


def _has_minus(factor: sp.Expr) -> bool:
    """Whether it is a difference, or an odd power of one."""
    base, power = factor.as_base_exp()
    return bool(base.is_Add and power.is_odd) and any(t.as_coeff_Mul()[0] < 0 for t in base.args)


def _one_term(term: sp.Expr) -> sp.Expr:
    return in_short_letters(term) if size(term) < _LARGEST else term


def _by_unknowns(total: sp.Expr) -> list[sp.Expr]:
    """Its terms, with those gathered that differ only in i; or else each by itself."""
    gathered: dict[sp.Expr, sp.Expr] = defaultdict(lambda: sp.S.Zero)
    for term in total.args:
        number, term = term.as_coeff_Mul()
        others, own = term.as_independent(i, as_Add=False)
        gathered[others] += number * own
    return [own * others for others, own in gathered.items()] if len(gathered) > 1 else [total]


def _gathered(total: sp.Expr) -> sp.Expr:
    terms = _by_unknowns(total)
    return min(total, sp.Add(*map(_one_term, terms)), key=size) if len(terms) > 1 else total


def _in_i(expression: sp.Expr) -> tuple[sp.Expr, dict[sp.Dummy, sp.Expr], dict[sp.Dummy, sp.Expr]]:
    """Rational in i: with a letter for each v^n, and its n; and one for each other part."""
    times: dict[sp.Expr, sp.Dummy] = defaultdict(sp.Dummy)
    others: dict[sp.Expr, sp.Dummy] = defaultdict(sp.Dummy)
    powers = (power.exp for power in expression.atoms(sp.Pow) if power.base in (v, 1 + i))
    parts = lcm(*(power.q for power in powers if power.is_Rational))  # v^(1/6) is v^(2/12)

    def hidden(part: sp.Expr) -> sp.Expr:
        base, power = part.as_base_exp()
        if part in (v, d):
            return (1 if part == v else i) / (1 + i)
        if part.is_Atom:
            return part
        if part.is_Add or part.is_Mul:
            return part.func(*map(hidden, part.args))
        if part.is_Pow and power.is_Integer:
            return hidden(base) ** power
        speed = {v: 1, 1 + i: -1, sp.E: -1 / delta}.get(base)
        time = sp.expand_mul(power * speed) if speed else delta
        if time.has(delta):
            return others[part]
        whole = (
            sp.floor(time.as_coeff_Add()[0]) if time.free_symbols else sp.floor(time + sp.S.Half)
        )
        count, time = (time - whole).as_coeff_Mul()
        if time == 1 and (count * parts).is_Integer:
            count, time = count * parts, time / parts
        count, time = (count, time) if count.is_Integer else (sp.Integer(count.p), time / count.q)
        count, time = (-count, -time) if time.could_extract_minus_sign() else (count, time)
        return times[time] ** count / (1 + i) ** whole if count else (1 + i) ** -whole

    result = hidden(expression)
    return result, {s: t for t, s in times.items()}, {s: part for part, s in others.items()}


def _spellings(time: sp.Expr) -> list[sp.Expr]:
    """v^time as it is; and by an annuity-certain, or by a nominal rate."""
    if sp.numer(time) == 1 and time != 1:
        m = 1 / time
        return [v**time, 1 / (1 + _INTEREST(m) / m), 1 - _DISCOUNT(m) / m]
    rates = ((i, _IMMEDIATE), (i / (1 + i), _DUE), (delta, _CONTINUOUS))
    return [v**time, *(1 - rate * annuity(time) for rate, annuity in rates)]


def textbook_forms(expression: sp.Expr, with_names: bool = True) -> Iterator[sp.Expr]:
    """The expression in several spellings of its interest."""
    rational, times, others = _in_i(expression)
    choices = [
        _spellings(time)[: None if with_names and len(times) < 3 else 1] for time in times.values()
    ]
    for choice in product(*choices):
        calls = {call: sp.Dummy() for form in choice for call in form.atoms(*_NAMES)}
        named = {s: f.xreplace(calls) for s, f in zip(times, choice, strict=True) if f.has(*_NAMES)}
        shown = {s: v**time for s, time in times.items()} | {s: c for c, s in calls.items()}
        yield in_short_letters(rational.xreplace(named)).xreplace(shown | others)


def _with_alpha_and_beta(expression: sp.Expr) -> Iterator[sp.Expr]:
    """Where each term's coefficient is α(m), β(m) or a simple multiple of one."""
    rational, times, others = _in_i(expression)
    periods = [(s, 1 / time) for s, time in times.items() if sp.numer(time) == 1 and time != 1]
    for s, m in periods if len(periods) == 1 else ():
        nominal, both = m * (1 / s - 1), m**2 * (1 / s - 1) * (1 - s)
        alpha, beta, a, b = i**2 / (1 + i) / both, (i - nominal) / both, sp.Dummy(), sp.Dummy()
        # 1, α and β are independent over the rational functions of i.
        unknown = sp.Dummy()
        top = sp.numer(factored(rational - a * alpha - b * beta - unknown))
        matrix, wanted = sp.linear_eq_to_matrix(sp.Poly(top, s).all_coeffs(), [a, b, unknown])
        found = sp.solve_linear_system(matrix.row_join(wanted), a, b, unknown)
        if found and len(found) == 3:
            shown = {k: v**time for k, time in times.items()} | others
            parts = [in_short_letters(found[k]).xreplace(shown) for k in (a, b, unknown)]
            yield _ALPHA(m) * parts[0] + _BETA(m) * parts[1] + parts[2]


def new_names(expression: sp.Expr, context: Context) -> dict[Any, sp.Expr]:
    """The annuities-certain and nominal rates in it that are yet to be defined."""
    used = {call.func for call in expression.atoms(*_NAMES)}
    return {n: m for n, m in _MEANINGS.items() if n.func in used and n not in context.names}


@dataclass(frozen=True)
class _AsInATextbook:
    name = "textbook_form"

    def apply(self, expression: Any, context: Context) -> Rewrite | None:
        has_own_letters = context.basis.resolve(i) == i and isinstance(expression, sp.Expr)
        if not has_own_letters or expression.has(*TOTALS, *_SPECIAL) or size(expression) > _LARGEST:
            return None
        own = {name: meaning for name, meaning in context.names.items() if name in _MEANINGS}
        bare = write_out(expression, own)
        best = min(*textbook_forms(bare), *_with_alpha_and_beta(bare), expression, key=size)
        calls = best.atoms(*_NAMES) - expression.atoms(*_NAMES)
        letters = [len(form.free_symbols & {i, v, d}) for form in (best, expression)]
        gain = 0 if calls or letters[0] < letters[1] else 2
        if size(best) > size(expression) - gain or (expression.has(sp.exp) and not calls):
            return None
        used, names = {call.func for call in calls}, new_names(best, context)
        kinds = ["an annuity-certain"] * bool(used & {_IMMEDIATE, _DUE, _CONTINUOUS})
        kinds += ["nominal rates"] * bool(used - {_IMMEDIATE, _DUE, _CONTINUOUS})
        reason = Words(f"in terms of {' and '.join(kinds)}" if kinds else "simplifying")
        written = write_out(best, own | names)
        needs = new_conditions(bare, written, context.domain)
        return Rewrite(best, reason, conditions=needs, names=names)


def _elementary(call: Any, domain: Domain) -> sp.Expr | None:
    if isinstance(call, sp.uppergamma | sp.expint):
        is_simple = call.args[0].is_Rational and call.args[0].q <= 2 and abs(call.args[0]) < 8
        value = call.func(*call.args) if is_simple and isinstance(call, sp.uppergamma) else call
        return None if value.has(sp.uppergamma, sp.expint) else value
    if not isinstance(call, sp.hyper) or len(call.bq) != 1:
        return None
    if call.argument == 1:
        return at_one(call, domain)
    orders, u, z = list(call.ap), sp.Dummy("u"), call.argument
    if (
        (b := call.bq[0] - 1) not in orders
        or not (b.is_Integer and 0 < b < 8)
        or not domain.nonzero(z)
    ):
        return None
    orders.remove(b)
    body = b * u ** (b - 1) * ((1 - z * u) ** -orders[0] if orders else sp.exp(z * u))
    primitive = antiderivative(body, u, domain.between(u, sp.S.Zero, sp.S.One))
    if primitive is None or primitive.has(sp.hyper, sp.uppergamma):
        return None
    try:
        return simplest(increment(primitive, u, sp.S.Zero, sp.S.One, domain), domain)
    except NoLimit:
        return None


@dataclass(frozen=True)
class _ElementaryFunctions:
    """A special function at those orders at which it is a simpler one."""

    name = "elementary"

    def apply(self, expression: Any, context: Context) -> Rewrite | None:
        result = rewrite_parts(expression, context.domain, _elementary)
        if result == expression:
            return None
        result = simplest(tidy(result, context.domain), context.domain)
        needs = new_conditions(expression, result, context.domain)
        return Rewrite(
            result, Words("at these orders the function is a simpler one"), conditions=needs
        )


as_in_a_textbook = _AsInATextbook()
elementary_functions = _ElementaryFunctions()
