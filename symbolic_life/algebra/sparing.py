"""Work that SymPy is spared, with no change in what it returns.

Importing this module makes these short cuts for the whole process.
"""

from contextlib import suppress
from functools import cache, lru_cache
from importlib import import_module
from operator import attrgetter
from typing import Any

import sympy as sp

_assumptions: Any = import_module("sympy.core.assumptions")
_sympy_ask, _sympy_equals = _assumptions._ask, sp.Rational.__eq__
_sympy_free_symbols, _sympy_atoms = sp.Basic.free_symbols, sp.Basic.atoms
_sympy_postprocessed = sp.Basic._exec_constructor_postprocessors.__func__
_PLAIN = sp.Symbol("plain")._assumptions0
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


@lru_cache(maxsize=50_000)
def _symbols_in(expression: Any) -> frozenset[Any]:
    return frozenset().union(*(part.free_symbols for part in expression.args))


def _free_symbols(expression: Any) -> set[Any]:
    """SymPy would walk through every part again, here and for `atoms`."""
    try:
        return set(_symbols_in(expression)) if expression.args else set()
    except (AttributeError, TypeError):  # it is mutable, or has a part that is not SymPy's
        return set(_sympy_free_symbols.fget(expression))


@lru_cache(maxsize=50_000)
def _parts_of(expression: Any, kinds: tuple[Any, ...]) -> frozenset[Any]:
    own = [expression] if isinstance(expression, kinds) else []
    return frozenset(own).union(*(_parts_of(part, kinds) for part in expression.args))


def _atoms(expression: Any, *kinds: Any) -> set[Any]:
    if kinds and all(isinstance(kind, type) for kind in kinds):
        with suppress(AttributeError, TypeError):
            return set(_parts_of(expression, kinds))
    return set(_sympy_atoms(expression, *kinds))


def _equals(number: Any, other: Any) -> Any:
    """SymPy would first pass the other side through `sympify`."""
    if type(other) is int:
        return number.p == other and number.q == 1
    if type(other) is dict:  # as `factor_terms` asks of every term
        return False
    if isinstance(other, sp.Basic) and not other.is_Float:
        return other.is_Rational and number.p == other.p and number.q == other.q
    return _sympy_equals(number, other)


def _postprocessed(kind: Any, built: Any) -> Any:
    """Only matrices, units and the like have anything done to a sum or product of them."""
    is_ordinary = all(map(_has_no_postprocessor, map(type, built.args)))
    return built if is_ordinary else _sympy_postprocessed(kind, built)


@cache
def _has_no_postprocessor(kind: type) -> bool:
    return not any(base in sp.Basic._constructor_postprocessor_mapping for base in kind.mro())


_assumptions._ask = _ask
sp.Basic._exec_constructor_postprocessors = classmethod(_postprocessed)
sp.Rational.__eq__ = sp.Integer.__eq__ = _equals
sp.Basic.free_symbols, sp.Basic.atoms = property(_free_symbols), _atoms
sp.Basic.args = property(attrgetter("_args"), doc=sp.Basic.args.__doc__)
sp.Basic.func = property(attrgetter("__class__"), doc=sp.Basic.func.__doc__)
