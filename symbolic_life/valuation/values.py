"""One value, as a number for Python, and a grid of values, as text."""

from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from functools import lru_cache, partial
from itertools import islice, product
from math import prod
from typing import Any

import mpmath
import sympy as sp
from flint import fmpq, fmpz
from mpmath.libmp import from_man_exp, from_rational

from ..algebra.precision import exclusive
from ..errors import InputError, SymbolicLifeError
from ..model.basis import Basis
from ..model.quantities import Benefit, Contract, death, force, survival, survivors
from ..model.statuses import each_life
from ..numeric.arithmetic import Number
from ..numeric.digits import shortest
from ..numeric.engines import require_engine
from ..numeric.evaluate import as_fraction, bits_for, is_accurate
from ..printing.plain import decimal_text, plain
from ..reading.formulas.ranges import MOST_VALUES, count_values, read_values
from .arguments import basis_of, expression_of, name_of, numbers_of, place
from .evaluator import Evaluator, Values, as_value, require_digits
from .from_givens import grid_from_givens, only_answer
from .plan import notes_on, recorded
from .results import ValueGrid, ValueRow

DEFAULT_DIGITS = 20
_SPARE_DIGITS = 2
_PRINTED_DIGITS = 15
"""What mpmath shows by default, which must be right even if fewer digits were asked for."""
_BY_MPMATH = "By mpmath: these digits agree at two precisions, and are not proved."
_MOST_FIGURES = 100_000_000
Progress = Callable[[str, int, int], None]


@exclusive
def value(
    expression: Any,
    basis: Basis | None = None,
    digits: int = DEFAULT_DIGITS,
    *,
    at: Mapping[Any, Any] | None = None,
    certify: bool = False,
    engine: str = "arb",
    given: str | Iterable[Any] = (),
) -> mpmath.mpf:
    """The value of an expression or its text, with a relative error below 10^-digits.

    `at` gives values to symbols, or to their names. The number holds its digits whatever
    `mpmath.mp.dps` is; print them with `mpmath.nstr(number, digits)`. The error bound is proved
    in ball arithmetic or the value is refused, so `certify` asks for nothing that is not done.
    With `engine="mpmath"` the error is only estimated, and `certify` is refused.
    `given` lists known values, as equations, from which the value must follow.
    """
    require_digits(digits)
    _require_engine(engine, certify)
    digits = max(int(digits), _PRINTED_DIGITS)
    wanted = digits + _SPARE_DIGITS
    if given:
        expression, basis = only_answer(
            expression, basis_of(basis), given, tuple(map(name_of, at or ()))
        )
    evaluator, values = _at_one_point(expression, basis, at)
    number = evaluator.settle(
        values, digits, lambda n: n if is_accurate(n, wanted) else None, engine
    )
    return _as_mpf(number, bits_for(wanted) + 16)


@exclusive
def exact_value(
    expression: Any, basis: Basis | None = None, *, at: Mapping[Any, Any] | None = None
) -> Fraction:
    """The value as an exact fraction, as annual values on a life table are."""
    evaluator, values = _at_one_point(expression, basis, at)
    return as_fraction(evaluator.fraction(values))


def _require_engine(engine: str, certify: bool) -> None:
    require_engine(engine)
    if certify and engine != "arb":
        raise InputError(f"values by {engine} are never certified: leave out --certify or --engine")


def _as_mpf(number: Number, bits: int) -> mpmath.mpf:
    if isinstance(number, fmpq):
        return mpmath.mp.make_mpf(from_rational(int(number.p), int(number.q), bits, "n"))
    mantissa, exponent = number.mid().man_exp()
    return mpmath.mp.make_mpf(from_man_exp(int(mantissa), int(exponent), bits, "n"))


def _at_one_point(given: Any, basis: Any, at: Mapping[Any, Any] | None) -> tuple[Evaluator, Values]:
    if not isinstance(at, Mapping | None):
        raise InputError("at maps each symbol to its value, as in at={'x': 65}")
    basis = basis_of(basis)
    point = {name_of(key): numbers_of(name_of(key), [n], given)[0] for key, n in (at or {}).items()}
    try:
        return _prepared(*_with_open_ages(given, point), basis)
    except SymbolicLifeError:  # refuse it in the words that were given
        return _prepared(given, point, basis)


def _prepared(given: Any, point: dict[str, sp.Expr], basis: Basis) -> tuple[Evaluator, Values]:
    whole = frozenset(name for name, number in point.items() if number.is_Integer)
    written = given if isinstance(given, str | sp.Basic) else expression_of(given, basis, ())
    return _evaluator(written, basis, tuple(point), whole), list(map(as_value, point.values()))


@lru_cache(maxsize=16)
def _evaluator(
    given: str | sp.Basic, basis: Basis, names: tuple[str, ...], whole: frozenset[str]
) -> Evaluator:
    return Evaluator(expression_of(given, basis, names), basis, names, whole)


def _with_open_ages(expression: Any, point: dict[str, sp.Expr]) -> tuple[Any, dict[str, sp.Expr]]:
    """Move a quantity's ages into the point, so that a loop over ages compiles it only once."""
    if not isinstance(expression, Benefit | Contract | survival | death | force | survivors):
        return expression, point
    point = dict(point)

    def opened(single: Any) -> Any:
        if not isinstance(single, sp.Rational) or single.p < 0:
            return single
        point[name := f"age {len(point)}"] = single
        return sp.Symbol(name)

    statuses = [each_life(status, opened) for status in expression.statuses]
    return sp.Expr.__new__(type(expression), *statuses, *expression.args[len(statuses) :]), point


@exclusive
def value_grid(
    expression: Any,
    basis: Basis | None = None,
    digits: int = DEFAULT_DIGITS,
    *,
    over: Mapping[Any, Iterable[Any] | str] | None = None,
    certify: bool = False,
    exact: bool = False,
    progress: Progress | None = None,
    engine: str = "arb",
    given: str | Iterable[Any] = (),
) -> ValueGrid:
    """The value at every combination of the values in `over`; the last key changes fastest.

    A key is a symbol of the expression, an interest symbol or a parameter of the law. Its values
    are numbers, or text such as "20..100". Each value is rounded correctly to `digits`
    significant digits, ties away from 0, or is a fraction if `exact`. `certify` records in the
    result that the digits are proved. `progress(what, done, total)` is called now and then.
    `engine` and `given` are as for `value`; where the givens have several solutions, each has its
    rows.
    """
    require_digits(digits)
    _require_engine(engine, certify)
    basis, axes = basis_of(basis), _axes(over or {}, expression, digits)
    names, total = tuple(axes), prod(map(len, axes.values()))
    if given:
        grid = partial(
            value_grid, digits=digits, over=axes, certify=certify, exact=exact, engine=engine
        )
        return grid_from_givens(expression, basis, given, names, grid)
    expression = expression_of(expression, basis, names)
    _require_used(names, expression, basis)
    whole = frozenset(name for name, axis in axes.items() if all(n.is_Integer for n in axis))
    runs = frozenset(name for name, axis in axes.items() if _is_run(axis))
    evaluator = Evaluator(expression, basis, names, whole, runs)

    rounded = partial(shortest, digits=digits)
    rows: list[ValueRow] = []
    points = product(*(map(as_value, axis) for axis in axes.values()))
    labels = product(*(map(_label, axis) for axis in axes.values()))
    for values, at in zip(points, labels, strict=True):
        if progress and total > 1 and len(rows) % (total // 1000 + 1) == 0:
            progress("values", len(rows), total)
        try:
            if exact:
                rows.append(ValueRow(at, str(evaluator.fraction(values, engine))))
            else:
                rows.append(ValueRow(at, evaluator.settle(values, digits, rounded, engine)))
        except SymbolicLifeError as error:
            raise type(error)(f"at {place(names, at)}: {error}" if at else str(error)) from None
    notes, shown = notes_on([expression], basis), None if exact else int(digits)
    notes += (_BY_MPMATH,) * (engine == "mpmath")
    return ValueGrid(expression, recorded(basis, names), names, rows, shown, certify, notes)


def _axes(over: Any, expression: Any, digits: int) -> dict[str, list[sp.Expr]]:
    """An oversized grid is refused before any of its values is made."""
    if not isinstance(over, Mapping):
        raise InputError("over maps each symbol to its values, as in over={'x': range(20, 101)}")
    lists, total = {}, 1
    for key, given in over.items():
        if not isinstance(given, str | range):
            given = list(islice(given, MOST_VALUES + 1)) if isinstance(given, Iterable) else [given]
        count = count_values(given) if isinstance(given, str) else len(given[: MOST_VALUES + 1])
        if not 1 <= count <= MOST_VALUES:
            raise InputError(f"{name_of(key)} needs from 1 to {MOST_VALUES:,} values")
        lists[name_of(key)], total = given, total * count
    if total > MOST_VALUES or total * digits > _MOST_FIGURES:
        raise InputError(
            f"a grid is limited to {MOST_VALUES:,} rows and {_MOST_FIGURES:,} digits in all; "
            f"this one has {total:,} rows"
        )
    return {
        name: numbers_of(name, read_values(given) if isinstance(given, str) else given, expression)
        for name, given in lists.items()
    }


def _is_run(axis: list[sp.Expr]) -> bool:
    """Whether enough values lie whole years from the first to share their work."""
    first = as_value(axis[0])
    if not isinstance(first, fmpq):
        return False
    present = {(number.p, number.q) for number in axis if number.is_Rational}
    p, q = int(first.p), int(first.q)
    later = (years for years in range(-100, 101) if (p + years * q, q) in present)
    return len(list(islice(later, 5))) == 5


def _require_used(names: tuple[str, ...], expression: sp.Expr, basis: Basis) -> None:
    known = {symbol.name for symbol in expression.free_symbols | basis.symbols}
    for name in names:
        if name not in known:
            raise InputError(f"{name} is given values, but {plain(expression)} has no {name}")


def _label(number: sp.Expr) -> str:
    """A decimal where there is one, for other programs read it."""
    if not number.is_Rational:
        return plain(number)
    if number.q == 1:
        return str(fmpz(number.p))  # Python's own stops at 4,300 digits
    fraction = as_value(number)
    is_short = number.q <= 16 and 10_000 % number.q == 0
    return decimal_text(number) or (is_short and shortest(fraction, 10)) or str(fraction)
