"""One expression at many points, each to the digits asked for or not at all."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import chain, islice
from typing import Any, TypeVar

import sympy as sp
from flint import fmpq

from ..algebra.numbers import exact
from ..algebra.work import TooMuchWork, at_most
from ..errors import DivergenceError, EvaluationError, InputError, PrecisionError
from ..model.basis import Basis
from ..model.quantities import OfLifetimes, equivalent_age
from ..numeric import arithmetic as ar
from ..numeric.arithmetic import Number
from ..numeric.compiler import SHORTCUTS, Frame, Program
from ..numeric.digits import significant
from ..numeric.engines import approximate
from ..numeric.evaluate import (
    as_fraction,
    enclose,
    first_precision,
    holds,
    precisions,
    run_at,
    shortfall,
)
from ..printing.plain import plain
from .exact_values import is_exactly
from .plan import plan_for, symbols_named, with_fractions_lifted
from .recurrences import KnownValues, with_columns

Result = TypeVar("Result")
Values = Sequence[fmpq | sp.Expr]
"""A value for each name: a fraction, or an expression where it is irrational."""

MOST_DIGITS = 10_000
_QUICK_PASSES = 2
# Quadrature costs about the square of its digits. A closed form is sought once that has come to
# what a derivation costs: at once from 200 digits on, and after 100 rows at 20.
_WORK_OF_A_PROOF = 200**2
_GAIN_OF_A_RUN = 10
_WORK_OF_A_FORCE = 300_000  # values of integrands, at 30 digits: some seconds
_SHORT_FRACTION = 128
_NOTHING_YET = ar.unknown()
_MOST_EXACT_BITS = 4_000_000


def require_digits(digits: Any) -> None:
    if isinstance(digits, bool) or not hasattr(digits, "__index__"):
        raise InputError(f"digits must be a whole number, not {digits!r}")
    if not 1 <= digits <= MOST_DIGITS:
        raise InputError(f"digits is limited to the range from 1 to {MOST_DIGITS:,}, not {digits}")


def as_value(number: sp.Expr) -> fmpq | sp.Expr:
    return fmpq(number.p, number.q) if number.is_Rational else number


class Evaluator:
    """`whole` holds those of the names that take only whole values, and `runs` those that are
    known to run through many values whole years apart."""

    def __init__(
        self,
        expression: sp.Expr,
        basis: Basis,
        names: tuple[str, ...],
        whole: frozenset[str],
        runs: frozenset[str] = frozenset(),
    ) -> None:
        self.expression, lifted = with_fractions_lifted(expression)
        self.basis, self.names = basis, (*names, *lifted)
        self._lifted = list(map(as_value, lifted.values()))
        whole |= {name for name, number in lifted.items() if number.is_Integer}
        self._plan = plan_for(self.expression, basis, self.names, whole)
        self._program: Program = self._plan.program
        self._frame: Frame = {SHORTCUTS: True}
        self._rows, self._runs, self._first_shared = 0, runs, 1 if runs else 2
        self._work_to_spare = _WORK_OF_A_PROOF if self._plan.has_integral else 0
        integers = {symbol.name for symbol in basis.assumptions.integers}
        self._integers = [place for place, name in enumerate(names) if name in integers]
        # A formula for any value of a parameter may have a special case at this one.
        self._varies_basis = self._plan.basis != basis
        self._is_general = not (self._varies_basis and expression.has(equivalent_age))

    def settle(
        self,
        values: Values,
        digits: int,
        finish: Callable[[Number], Result | None],
        engine: str = "arb",
    ) -> Result:
        """What `finish` makes of the first enclosure that is good enough for it."""
        if not self._plan.integrated_forces:
            return self._settle(values, digits, finish, engine)
        try:
            with at_most(
                _WORK_OF_A_FORCE * self._plan.integrated_forces * max(digits, 30) ** 3 // 30**3
            ):
                return self._settle(values, digits, finish, engine)
        except TooMuchWork:
            raise PrecisionError(
                "the force of this law has no integral in closed form here, and quadrature within "
                "quadrature was given up: write the law by its survivors, as l = ..."
            ) from None

    def _settle(
        self, values: Values, digits: int, finish: Callable[[Number], Result | None], engine: str
    ) -> Result:
        try:
            values = self._admitted(values)
            frame = self._planned_frame(values, digits) if engine == "arb" else None
            first = None if frame is None else self._first_pass(frame, first_precision(digits))
            if first is not None and (result := finish(first)) is not None:
                return result
            if engine == "arb":
                numbers = self._enclosures(values, digits, None if first is None else frame)
            else:
                numbers = self._estimates(values, digits)
            return self._settled(
                values, digits, finish, chain([] if first is None else [first], numbers)
            )
        except DivergenceError as error:
            if not self.expression.has(OfLifetimes):
                raise
            raise DivergenceError(f"a mean in it does not exist, for {error}") from None

    def _settled(
        self,
        values: Values,
        digits: int,
        finish: Callable[[Number], Result | None],
        numbers: Iterable[Number],
    ) -> Result:
        for passes, number in enumerate(numbers, 1):
            if (result := finish(number)) is not None:
                return result
            if passes == _QUICK_PASSES:
                proved = self._proved(values, number, _boundary(number, digits))
                if proved is not None and (result := finish(proved)) is not None:
                    return result
        boundary = _boundary(number, digits)
        if boundary:
            raise PrecisionError(
                f"the value cannot be told from {plain(ar.rational(boundary))}, where rounding "
                f"to {digits} digits changes: ask for one digit more"
            )
        raise PrecisionError(shortfall(number, digits))

    def fraction(self, values: Values, engine: str = "arb") -> fmpq:
        values = self._admitted(values)
        with ar.exact_up_to(_MOST_EXACT_BITS):
            if engine == "arb":
                number = next(self._enclosures(values, 40, self._planned_frame(values, 40)))
            else:
                *_, number = islice(self._estimates(values, 40), 1 + self._plan.is_transcendental)
        if not isinstance(number, fmpq):
            number = self._proved(values, number, _simple_fraction(number))
        if number is None:
            raise EvaluationError(
                "no exact fraction was found: annual values on a life table have one, at a "
                "rational rate of interest; ask for digits instead"
            )
        return number

    def _admitted(self, values: Values) -> Values:
        for place in self._integers:
            if not (isinstance(value := values[place], fmpq) and value.q == 1):
                raise InputError(
                    f"the assumption that {self.names[place]} is an integer does not hold"
                )
        return [*values, *self._lifted]

    def _enclosures(self, values: Values, digits: int, frame: Frame | None) -> Iterator[Number]:
        """Ever narrower ones: by the plan if it has this frame, and then as the point unfolds."""
        passes, earlier = precisions(digits, 7), _NOTHING_YET
        if frame is not None:
            next(passes)
            with suppress(*[EvaluationError] * self._varies_basis):
                yield (earlier := run_at(self._program, frame, next(passes)))
        at = self._point(values)
        self._require_assumptions(at)
        unfolded, point = self.basis.unfold_at(self.expression, at)
        for bits in passes:
            yield (number := enclose(unfolded, point, bits, shortcuts=True))
            number = ar.ball(number)
            # Quadrature is too dear to repeat for long, or where precision does not help it.
            is_stuck = number.is_finite() and number.rad() * 2**32 > ar.ball(earlier).rad()
            if unfolded.has(sp.Integral) and (is_stuck or bits > 1000 + 5 * digits):
                return
            earlier = number

    def _estimates(self, values: Values, digits: int) -> Iterator[Number]:
        """By mpmath, from the definitions at this point alone."""
        at = self._point(values)
        self._require_assumptions(at)
        unfolded, point = self.basis.unfold_at(self.expression, at)
        return (approximate(unfolded, point, bits) for bits in precisions(digits, 2))

    def _first_pass(self, frame: Frame, bits: int) -> Number | None:
        """None where the formula for any value of a parameter fails at this one."""
        # Long fractions are slower than balls, and of no use under an exponential.
        token = ar.most_exact_bits.set(_SHORT_FRACTION) if self._plan.is_transcendental else None
        try:
            return run_at(self._program, frame, bits)
        except EvaluationError:
            if self._varies_basis:
                return None
            raise
        finally:
            if token is not None:
                ar.most_exact_bits.reset(token)

    def _share(self, may_derive: bool) -> None:
        plan = self._plan
        self._program, columns = with_columns(self.expression, plan.basis, plan.domain, may_derive)
        for name, (recurrence, movers) in columns.items():
            if name not in self._frame or self._frame[name].recurrence != recurrence:
                self._frame[name] = KnownValues(recurrence, all(m & self._runs for m in movers))

    def _planned_frame(self, values: Values, digits: int) -> Frame | None:
        if not (self._is_general and all(type(value) is fmpq for value in values)):
            return None
        self._rows += 1
        if self._work_to_spare > 0:
            self._work_to_spare -= digits**2 // (_GAIN_OF_A_RUN if self._runs else 1) + 1
            if self._work_to_spare <= 0:
                self._share(may_derive=True)
                self._first_shared = 0
        if self._rows == self._first_shared:
            self._share(may_derive=False)
        frame = self._frame | dict(zip(self._plan.frame_keys, values, strict=True))
        try:
            for is_met in self._plan.conditions:
                if not is_met(frame):
                    return None
        except (EvaluationError, ar.Indeterminate):
            return None
        return frame

    def _point(self, values: Values) -> dict[sp.Symbol, sp.Expr]:
        return {
            symbol: ar.rational(value) if isinstance(value, fmpq) else value
            for name, value in zip(self.names, values, strict=True)
            for symbol in symbols_named(name, self.expression, self.basis)
        }

    def _require_assumptions(self, at: dict[sp.Symbol, sp.Expr]) -> None:
        for condition in self.basis.assumptions.conditions:
            if condition.free_symbols <= set(at) and holds(condition, at) is False:
                raise InputError(f"the assumption {plain(condition)} does not hold")

    def _proved(self, values: Values, number: Number, candidate: fmpq | None) -> fmpq | None:
        if candidate is None or not number.overlaps(ar.ball(candidate)):
            return None
        at, claimed = self._point(values), ar.rational(candidate)
        return candidate if is_exactly(self.expression, self.basis, at, claimed) else None


def _boundary(number: Number, digits: int) -> fmpq | None:
    """0 or a rounding tie, if that is what the ball holds."""
    if not number.is_finite():
        return None
    if number.contains(0):
        return ar.ZERO
    text = significant(number, digits + 1) or ""
    mantissa, _, exponent = text.partition("e")
    return as_value(exact(text)) if mantissa.endswith("5") and len(exponent) < 6 else None


def _simple_fraction(number: Number) -> fmpq | None:
    if not (abs(number) < 10**20 and (number.contains(0) or abs(number) * 10**20 > 1)):
        return None
    if number.contains(0):
        return ar.ZERO
    near = as_fraction(number).limit_denominator(10**12)
    candidate = fmpq(near.numerator, near.denominator)
    return candidate if run_at(lambda _: (number - candidate).contains(0), {}, 256) else None
