"""Arithmetic for the readers: SymPy's, but with limits, since SymPy computes numbers at once."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import product
from typing import Any

import sympy as sp

from ...algebra.balls import sign_at
from ...algebra.derivatives import keeping_domain, partial_operations
from ...algebra.domain import Domain
from ...algebra.functions import Dots, Provided, decided, fresh_symbol, held, replace_free
from ...errors import InputError
from ...model.interest import d, i, v
from ...model.quantities import Quantity, pure_endowment, survival
from ...model.statuses import Status
from ...printing.plain import plain

LONGEST_TEXT = 20_000
DEEPEST_NESTING = 60
_MOST_BITS = 400_000
_MOST_PARTS = 100_000
_LARGEST_FACTORIAL = 20_000
_OF_INTEREST = Domain().given(i > -1, v > 0, d < 1)
_operations: ContextVar[list[sp.Expr] | None] = ContextVar("operations", default=None)
RELATIONS = {"==": "=", "≤": "<=", "≥": ">=", "≠": "!=", "~=": "≈", "::": "=", "∷": "="}


@dataclass(frozen=True)
class Link:
    """One relation of a chain: "=", "≈", "!=", "<", "<=", ">" or ">="."""

    left: sp.Expr
    relation: str
    right: sp.Expr

    def __str__(self) -> str:
        return f"{plain(self.left)} {self.relation} {plain(self.right)}"

    def __repr__(self) -> str:
        return f"<Link {self}>"  # SymPy's own text would evaluate each constant integral

    def as_shown(self) -> "Link":
        """Without the guards that keep the domain of what SymPy has cancelled."""

        def bare(side: sp.Expr) -> sp.Expr:
            if not side.has(Provided):
                return side
            return side.replace(
                lambda part: isinstance(part, Provided) and len(part.args) > 1,
                lambda part: held(part.args[0]),
            )

        return Link(bare(self.left), self.relation, bare(self.right))

    def as_condition(self) -> sp.Basic:
        if self.relation == "≈":
            raise InputError("a condition cannot be approximate")
        kind = sp.Rel.ValidRelationOperator["==" if self.relation == "=" else self.relation]
        return decided(kind, self.left, self.right)

    def conditions(self) -> list[sp.Basic]:
        """|r| < 1 as its two bounds, from which signs follow."""
        if isinstance(self.left, sp.Abs) and self.relation in ("<", "<="):
            inside = self.left.args[0]
            bounds = Link(-self.right, self.relation, inside), replace(self, left=inside)
            return [bound.as_condition() for bound in bounds]
        return [self.as_condition()]


def links(sides: list[sp.Expr], relations: list[str]) -> list[Link]:
    return [
        Link(number(left), RELATIONS.get(relation, relation), number(right))
        for left, relation, right in zip(sides, relations, sides[1:], strict=False)
    ]


def number(value: object) -> sp.Expr:
    if isinstance(value, Status):
        raise InputError("a status is no number: it belongs inside a quantity")
    if not isinstance(value, sp.Expr):
        raise InputError("a number or an expression is needed here")
    parts, bits = _size(value)
    if parts > _MOST_PARTS:
        raise InputError(
            f"written out, this has more than {_MOST_PARTS:,} parts, which is the limit"
        )
    if bits > 2 * _MOST_BITS:
        raise InputError("this number is too large: a number is limited to about 100,000 digits")
    if sp.I in (faults := _faults(value)):
        raise InputError("this has no real value")
    if faults:
        raise InputError("this has no value: it divides by zero or takes infinity from itself")
    return value


@lru_cache(maxsize=20_000)
def _faults(part: sp.Basic) -> frozenset[sp.Expr]:
    own = [part] if part is sp.nan or part is sp.zoo or part is sp.I else []
    return frozenset(own).union(*map(_faults, part.args))


@lru_cache(maxsize=20_000)
def _size(part: sp.Basic) -> tuple[int, int]:
    """The number of its parts, each as often as it stands, and the bits of its longest number."""
    if part.is_Rational:
        return 1, max(abs(part.p), part.q).bit_length()
    sizes = [_size(argument) for argument in part.args]
    return 1 + sum(count for count, _ in sizes), max((bits for _, bits in sizes), default=0)


def substituted(expression: sp.Expr, values: Mapping[sp.Symbol, sp.Expr]) -> sp.Expr:
    """The expression at these values, within the limits and with no part of its domain lost."""

    def try_out(part: Any) -> None:
        """Innermost first, so that SymPy works out nothing that has not been measured."""
        if isinstance(part, sp.Expr | sp.Tuple) and not part.free_symbols.isdisjoint(values):
            for argument in part.args if not isinstance(part, sp.Piecewise) else ():
                try_out(argument)
            if part.is_Pow or isinstance(part, sp.exp):
                base, exponent = (replace_free(a, dict(values)) for a in (sp.E, *part.args)[-2:])
                _require_moderate(base, exponent)
            elif isinstance(part, sp.factorial | sp.gamma | sp.binomial):
                sizes = (replace_free(argument, dict(values)) for argument in part.args)
                if any(size.is_Rational and abs(size) > _LARGEST_FACTORIAL for size in sizes):
                    raise InputError(f"a factorial is limited to that of {_LARGEST_FACTORIAL:,}")

    try_out(expression)
    for part in partial_operations(expression):
        noted(part.func(*(replace_free(a, dict(values)) for a in part.args), evaluate=False))
    return number(replace_free(expression, dict(values)))


@contextmanager
def noting_domain() -> Iterator[list[sp.Expr]]:
    """Gather each operation that is read and may have no value, before SymPy can cancel it."""
    operations: list[sp.Expr] = []
    token = _operations.set(operations)
    try:
        yield operations
    finally:
        _operations.reset(token)


def note_again(operations: Iterable[sp.Expr]) -> None:
    if (gathered := _operations.get()) is not None:
        gathered.extend(operations)


def noted(operation: sp.Expr) -> sp.Expr:
    note_again([operation])
    return operation


def whole(read: Callable[[], Any]) -> Any:
    """What `read` gives, with no value wherever one of the operations that it read has none."""
    with noting_domain() as operations:
        value = read()
    if not operations or not isinstance(value, sp.Expr):
        return value
    return keeping_domain(
        value, [part for part in operations if not part.has(Quantity)], _OF_INTEREST
    )


def logarithm(value: sp.Expr) -> sp.Expr:
    if value.is_Number and value <= 0 or value.is_number and sign_at(value) in (0, -1):
        raise InputError("has no real value unless its argument is positive")
    return noted(sp.log(value))


def quotient(top: sp.Expr, bottom: sp.Expr) -> sp.Expr:
    return number(top * power(bottom, sp.S.NegativeOne))


def _require_moderate(base: sp.Expr, exponent: sp.Expr) -> int:
    """The bits of the longest number that is raised, if the power is within the limit."""
    if base is sp.E:
        for term in sp.Add.make_args(exponent):  # SymPy turns exp(n log b) into b^n
            count, rest = term.as_coeff_Mul()
            if isinstance(rest, sp.log) and rest.args[0] is not sp.E:
                _require_moderate(rest.args[0], count)
        return 0
    bits = max((max(abs(n.p), n.q).bit_length() - 1 for n in _numbers_raised(base)), default=0)
    constant = exponent.as_coeff_Add()[0]
    if constant.is_Rational and bits * abs(constant) > _MOST_BITS:
        raise InputError("this power is too large: a number is limited to about 100,000 digits")
    return bits


def power(base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
    base, exponent = held(number(base)), held(number(exponent))
    if base is sp.E:
        return exponential(exponent)
    bits = _require_moderate(base, exponent)
    may_fail = base.free_symbols or (base.is_Rational and base < 0)
    if may_fail and not (exponent.is_Integer and exponent >= 0):
        noted(sp.Pow(base, exponent, evaluate=False))
    if base.is_negative and exponent.is_Rational and not exponent.is_Integer:
        raise InputError("a fractional power of a negative number has no real value")
    if exponent.is_Rational and not exponent.is_Integer and (exponent.q > 64 or bits > 256):
        return sp.Pow(base, exponent, evaluate=base in (0, 1))  # SymPy would factor the base
    return number(base**exponent)


def _numbers_raised(base: sp.Expr) -> list[sp.Rational]:
    bases = (factor.as_base_exp()[0] for factor in sp.Mul.make_args(base))
    return [part for part in (*bases, base.as_coeff_Mul()[0]) if part.is_Rational]


def exponential(exponent: sp.Expr) -> sp.Expr:
    _require_moderate(sp.E, exponent)
    return sp.exp(exponent)


@lru_cache(maxsize=512)
def forward_difference(term: sp.Expr, step: sp.Symbol, order: sp.Expr) -> sp.Expr:
    """Δ^order of a term at `step` = 0."""
    if order.is_number and not (order.is_Integer and 0 <= order <= 100):
        raise InputError("a difference needs a whole order from 0 to 100")

    def at(r: sp.Expr) -> sp.Expr:
        return (-1) ** (order - r) * sp.binomial(order, r) * replace_free(term, {step: r})

    if order.is_Integer:
        return sp.Add(*(at(sp.Integer(r)) for r in range(order + 1)))
    index = fresh_symbol(term.atoms(sp.Symbol) | order.free_symbols, "rjuw")
    return sp.Sum(at(index), (index, 0, order))


def series(terms: list[sp.Expr | None]) -> sp.Expr:
    """A sum whose None entries are dots."""
    printed = [term for term in terms if term is not None]
    if len(printed) == len(terms):
        is_infinite = sp.oo in printed and not any(term.has(-sp.oo) for term in printed)
        return sp.oo if is_infinite else number(sp.Add(*printed))
    gap = terms.index(None)
    if not gap or len(printed) < len(terms) - 1:
        raise InputError("a series needs terms before its dots, and may have only one run of dots")
    return closed_run(printed[:gap], printed[gap:]) if printed[gap:] else Dots(*printed)


def closed_run(head: list[sp.Expr], tail: list[sp.Expr], kind: Any = sp.Sum) -> sp.Expr:
    """1 + v + ... + v^n: the term after the dots is the general one, if it fits those before."""
    general, index = tail[0], sp.Dummy("j")
    found = set()
    for count in general.free_symbols - sp.Tuple(*head).free_symbols:
        for fitted, first in product(range(len(head), 1, -1), range(-2, 6)):
            expected = (
                replace_free(general, {count: sp.Integer(first + k)}) for k in range(fitted)
            )
            if all(map(same_term, expected, head[-fitted:])):
                run = kind(replace_free(general, {count: index}), (index, first, count))
                found.add((sp.Add if kind is sp.Sum else sp.Mul)(*head[:-fitted], run, *tail[1:]))
                break
    if len(found) != 1:
        wanted = "sum" if kind is sp.Sum else "product"
        raise InputError(
            f"the terms around the dots do not settle one general term; write a {wanted}"
        )
    total = found.pop()
    return total.xreplace({index: fresh_symbol(total.atoms(sp.Symbol) - {index}, "jkrsuw")})


@lru_cache(maxsize=4096)
def same_term(general: sp.Expr, printed: sp.Expr) -> bool:
    """Whether a general term, at one value of its index, is the term that was printed."""

    def at_time_zero(expression: sp.Expr) -> sp.Expr:
        at_once = (p for p in expression.atoms(survival, pure_endowment) if p.args[1] == 0)
        return expression.xreplace(dict.fromkeys(at_once, sp.S.One))

    return bool(sp.expand(at_time_zero(general) - at_time_zero(printed)) == 0)
