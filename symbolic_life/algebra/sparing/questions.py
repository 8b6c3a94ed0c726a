"""Short cuts in what SymPy asks of an expression: its parts, its assumptions, its equality."""

from collections.abc import Iterable
from functools import cache, lru_cache, reduce
from importlib import import_module
from operator import attrgetter, or_
from typing import Any

import sympy as sp
from sympy.concrete.expr_with_limits import ExprWithLimits

_assumptions: Any = import_module("sympy.core.assumptions")
_basic: Any = import_module("sympy.core.basic")
_sympy_ask, _sympy_equals = _assumptions._ask, sp.Rational.__eq__
_sympy_free_symbols, _sympy_atoms = sp.Basic.free_symbols, sp.Basic.atoms
_sympy_has, _sympy_same = sp.Basic.has, sp.Basic.__eq__
_sympy_unbound = ExprWithLimits.free_symbols
_PLAIN = sp.Symbol("plain")._assumptions0
_CONSTANTS = set(map(type, (sp.oo, -sp.oo, sp.zoo, sp.nan, sp.I, sp.pi)))
_NOTHING: frozenset[Any] = frozenset()
_KINDS: list[type] = []
_ALWAYS_ASKED = ("commutative", "polar")


def is_blank(expression: Any) -> bool:
    """Whether it may be any complex number or infinity, by a symbol with no assumptions."""
    kind = type(expression)
    if kind is sp.Symbol or kind is sp.Dummy:
        return bool(expression._assumptions0 == _PLAIN)
    if kind is sp.Add or kind is sp.Mul:
        parts = expression.args
        return not (parts[0].is_Number and not (parts[0].is_Rational and parts[0].p)) and any(
            map(is_blank, parts)
        )
    if kind is sp.Pow:
        base, exponent = expression.args
        return is_blank(base) and (exponent.is_Rational and exponent.p != 0 or is_blank(exponent))
    return kind is sp.log and is_blank(expression.args[0])


def _ask(fact: str, expression: Any) -> bool | None:
    """Each constructor asks whether its parts are zero, finite, real and so on, and each question
    sets off a search through the related ones. Of a blank expression none has an answer."""
    if fact not in _ALWAYS_ASKED and is_blank(expression) and expression.is_commutative:
        expression._assumptions[fact] = None
        return None
    return _sympy_ask(fact, expression)


def _joined(sets: Iterable[frozenset[Any]]) -> frozenset[Any]:
    """Their union. Where that is one of them, it is not stored a second time."""
    whole = _NOTHING
    for each in sets:
        whole = whole if each <= whole else each if whole <= each else whole | each
    return whole


@lru_cache(maxsize=50_000)
def free_symbols(expression: Any) -> frozenset[sp.Symbol]:
    """SymPy would walk through every part again, here and for `has` and `atoms`."""
    own = type(expression).free_symbols
    if own is _OF_THE_PARTS:
        return _joined(map(free_symbols, expression.args))
    return frozenset(expression.free_symbols)


def _free_symbols(expression: Any) -> set[Any]:
    try:
        if type(expression).free_symbols is _OF_THE_PARTS:
            return set(free_symbols(expression))
    except (AttributeError, TypeError):  # it is mutable, or has a part that is not SymPy's
        pass
    return set(_sympy_free_symbols.fget(expression))


_OF_THE_PARTS = property(_free_symbols)
_symbols_outside = lru_cache(maxsize=10_000)(_sympy_unbound.fget)


@cache
def _bit(kind: type) -> int:
    _KINDS.append(kind)
    return 1 << _KINDS.index(kind)


@lru_cache(maxsize=50_000)
def _kinds_in(expression: Any) -> int:
    """A bit for the class of each of its parts."""
    if expression.is_Pow and expression.base is sp.E:
        raise TypeError("SymPy counts this as an exp too")
    return reduce(or_, map(_kinds_in, expression.args), _bit(expression.__class__))


@lru_cache(maxsize=4096)
def _bits_of(patterns: tuple[Any, ...], known: int) -> int | None:
    """Those of the classes known so far that match. None for a pattern that is not a class, nor a
    constant with a class to itself."""
    kinds = tuple(type(p) if type(p) in _CONSTANTS else p for p in patterns)
    if not all(isinstance(kind, type) and issubclass(kind, sp.Basic) for kind in kinds):
        return None
    # Two undefined functions of one name are equal classes, though neither is the other's subclass.
    matching = (any(base in kinds for base in kind.__mro__) for kind in _KINDS[:known])
    return sum(matches << k for k, matches in enumerate(matching))


def _has(expression: Any, *patterns: Any) -> Any:
    try:
        bits = _kinds_in(expression)
        if (wanted := _bits_of(patterns, len(_KINDS))) is not None:
            return bits & wanted != 0
        if len(patterns) == 1 and type(patterns[0]) in (sp.Symbol, sp.Dummy):
            return patterns[0] in _atoms(expression, sp.Symbol)
    except (AttributeError, TypeError):
        pass
    return _sympy_has(expression, *patterns)


@lru_cache(maxsize=50_000)
def _parts_of(expression: Any, kinds: tuple[Any, ...]) -> frozenset[Any]:
    inner = _joined([_parts_of(part, kinds) for part in expression.args if _has(part, *kinds)])
    return inner | {expression} if isinstance(expression, kinds) else inner


def _atoms(expression: Any, *kinds: Any) -> set[Any]:
    try:
        bits = _kinds_in(expression)
        if kinds and (wanted := _bits_of(kinds, len(_KINDS))) is not None:
            return set(_parts_of(expression, kinds)) if bits & wanted else set()
    except (AttributeError, TypeError):
        pass
    return set(_sympy_atoms(expression, *kinds))


def _same(expression: Any, other: Any) -> Any:
    """SymPy would compare their parts even where their hashes differ."""
    if expression is other:
        return True
    if (kind := type(other)) is type(expression):
        first, second = expression._mhash, other._mhash
        if first != second and first is not None and second is not None:
            return False
    elif not expression.is_Number and (kind is int or kind is float or isinstance(other, sp.Basic)):
        return False
    return _sympy_same(expression, other)


def _equals(number: Any, other: Any) -> Any:
    """SymPy would first pass the other side through `sympify`."""
    kind = type(other)
    if kind is int:
        return number.p == other and number.q == 1
    if kind is dict or kind is float:  # as `factor_terms` and infinity ask of every term
        return False
    if isinstance(other, sp.Basic) and not other.is_Float:
        return other.is_Rational and number.p == other.p and number.q == other.q
    return _sympy_equals(number, other)


_assumptions._ask = _ask
_assumptions.shuffle = list.sort  # any order of the related questions gives the same answers
_basic._cmp_name = cache(_basic._cmp_name)
sp.Basic.__eq__, sp.Basic.has = _same, _has
sp.Rational.__eq__ = sp.Integer.__eq__ = _equals
sp.Rational.__hash__ = sp.Basic.__hash__  # which it reaches through two others
sp.Basic.free_symbols, sp.Basic.atoms = _OF_THE_PARTS, _atoms
ExprWithLimits.free_symbols = property(lambda total: set(_symbols_outside(total)))
sp.Basic.args = property(attrgetter("_args"), doc=sp.Basic.args.__doc__)
sp.Basic.func = property(attrgetter("__class__"), doc=sp.Basic.func.__doc__)
