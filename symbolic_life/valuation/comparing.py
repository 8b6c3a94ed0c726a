"""How many digits of another program's values are right."""

import heapq
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import sympy as sp
from flint import arb, fmpq

from ..algebra.numbers import number_from_text
from ..algebra.precision import exclusive, precision
from ..errors import InputError, ReadError, SymbolicLifeError
from ..model.basis import Basis
from ..numeric import arithmetic as ar
from ..numeric.arithmetic import Number
from ..numeric.digits import decimal_order, shortest, significant
from ..numeric.evaluate import bits_for, is_accurate
from ..reading.formulas.expressions import read
from ..reading.sheets.grids import Record, noting_guesses, read_records
from ..reading.sheets.printed import decimal_mark, readings
from .arguments import basis_of, expression_of, name_of, place
from .evaluator import Evaluator, Values, as_value, require_digits
from .plan import Unvalued, notes_on, recorded
from .results import ComparedCell, ComparedColumn, Comparison
from .values import Progress

_FLOAT_DIGITS = 17
_SPARE_DIGITS = 8


@exclusive
def compare(
    file: str | Path,
    basis: Basis | None = None,
    *,
    keys: Iterable[Any] | Mapping[Any, str] | str = (),
    columns: Mapping[str, Any],
    digits: int | None = None,
    worst: int = 3,
    sheet: str | None = None,
    progress: Progress | None = None,
) -> Comparison:
    """Hold a file's columns against reference values.

    `keys` names the columns that hold the values of symbols, or maps each symbol to a heading.
    `columns` maps a heading to its expression. A figure has N correct digits if it is within half
    a unit of the reference's Nth significant digit; against 0, it is counted as against 1. A
    cell that is no number has none. With `digits`, `passed` says whether every cell has so many.
    """
    if digits is not None:
        require_digits(digits)
    if not isinstance(columns, Mapping) or not columns:
        raise InputError("name a column and its expression, such as 'ax=annuity_due(x)'")
    if worst < 1:
        raise InputError("at least one worst row is shown for each column")
    basis, headings = basis_of(basis), _key_headings(keys)
    names = tuple(headings)
    expressions = {name: expression_of(given, basis, names) for name, given in columns.items()}
    wanted = list(dict.fromkeys([*headings.values(), *columns]))
    guesses: list[str] = []
    with noting_guesses(guesses):
        records = read_records(Path(file), wanted, sheet, rounded=False)
    if not records:
        raise InputError(f"{file}: there are no rows under the headings")
    rows = _Rows(str(file), records, headings)
    results = tuple(
        rows.compared(heading, expression, basis, digits, worst, progress)
        for heading, expression in expressions.items()
    )
    notes = (*guesses, *notes_on(list(expressions.values()), basis))
    return Comparison(str(file), recorded(basis, names), names, results, digits, notes)


def _key_headings(keys: Any) -> dict[str, str]:
    if isinstance(keys, Mapping):
        return {name_of(key): heading for key, heading in keys.items()}
    listed = keys.split(",") if isinstance(keys, str) else map(name_of, keys)
    pairs = (key.partition("=") for key in listed if key.strip())
    return {name.strip(): heading.strip() or name.strip() for name, _, heading in pairs}


class _Rows:
    def __init__(self, file: str, records: list[Record], headings: dict[str, str]) -> None:
        self.file, self.records, self.headings = file, records, headings
        self.decimal = decimal_mark({cell for row in records for cell in row.cells.values()})
        self._keys: dict[str, fmpq | sp.Expr] = {}
        self.points = [[self._key(row, h) for h in headings.values()] for row in records]
        self.whole = frozenset(
            name
            for k, name in enumerate(headings)
            if all(isinstance(point[k], fmpq) and point[k].q == 1 for point in self.points)
        )

    def _number(self, record: Record, heading: str) -> fmpq | None:
        try:
            number, *others = readings(record.cells[heading], self.decimal)
        except ReadError:
            return None
        if others:
            raise InputError(
                f"{self.file}, line {record.line}: '{number.text}' under {heading} is ambiguous, "
                "and no other number shows the file's decimal mark"
            )
        return fmpq(number.value.numerator, number.value.denominator)

    def _key(self, record: Record, heading: str) -> fmpq | sp.Expr:
        text = record.cells[heading]
        if text not in self._keys:
            number = self._number(record, heading)
            if number is None and (number := _constant(text)) is None:
                raise InputError(
                    f"{self.file}, line {record.line}: '{text[:40]}' under {heading} is no number"
                )
            self._keys[text] = number
        return self._keys[text]

    def compared(
        self,
        heading: str,
        expression: sp.Expr,
        basis: Basis,
        gate: int | None,
        worst: int,
        progress: Progress | None,
    ) -> ComparedColumn:
        names = tuple(self.headings)
        try:
            evaluator = Evaluator(expression, basis, names, self.whole)
        except Unvalued as fault:
            reason = f"{fault.what}: give it in the basis, or name its column with --keys"
            raise InputError(f"column {heading}: {reason}") from None
        longest = max(len(record.cells[heading]) for record in self.records)
        digits = max(_FLOAT_DIGITS, longest, gate or 0) + _SPARE_DIGITS
        short = 0
        kept: list[Any] = []
        for done, (record, point) in enumerate(zip(self.records, self.points, strict=True)):
            if progress and done % 100 == 0:
                progress(heading, done, len(self.records))
            reference = self._reference(evaluator, record, point, digits)
            correct, error = _agreement(self._figure(record, heading), reference, digits)
            short += gate is not None and correct is not None and correct < gate
            rank = (-digits - 1 if correct is None else -correct, error, -done)
            (heapq.heappush if len(kept) < worst else heapq.heappushpop)(
                kept, (*rank, record, reference, correct)
            )
        cells = (
            ComparedCell(
                record.line,
                self._labels(record),
                record.cells[heading],
                shortest(reference, digits - 5) or shortest(reference, digits - 4) or "",
                correct,
                (shortest(error, 2) if correct is None else significant(error, 2)) or "none",
            )
            for _, error, _, record, reference, correct in sorted(kept, reverse=True)
        )
        return ComparedColumn(heading, expression, len(self.records), short, tuple(cells))

    def _figure(self, record: Record, heading: str) -> fmpq | None:
        number = self._number(record, heading)
        if number is None and "/" in record.cells[heading]:
            fraction = number_from_text(record.cells[heading])
            return None if fraction is None else as_value(fraction)
        return number

    def _labels(self, record: Record) -> tuple[str, ...]:
        return tuple(record.cells[heading] for heading in self.headings.values())

    def _reference(self, evaluator: Evaluator, row: Record, point: Values, digits: int) -> Number:
        try:
            return evaluator.settle(point, digits, lambda n: n if is_accurate(n, digits) else None)
        except SymbolicLifeError as error:
            at = place(self.headings, self._labels(row))
            where = f"{self.file}, line {row.line}" + (at and f" ({at})")
            raise type(error)(f"{where}: {error}") from None


def _constant(text: str) -> fmpq | sp.Expr | None:
    """A key such as 1/12, or an unlimited term."""
    if text.lower().lstrip("+") in ("inf", "infinity"):
        return sp.oo
    try:
        number = read(text)
    except InputError:
        return None
    return None if number.free_symbols else as_value(number)


def _agreement(given: fmpq | None, reference: Number, digits: int) -> tuple[int | None, arb]:
    """The digits that are certainly correct, at most `digits`, and the relative error."""
    if given is None:
        return 0, arb("inf")
    with precision(bits_for(digits) + 32):
        error = abs(reference - given)
        if ar.is_exact_zero(error):
            return None, arb(0)
        scale = ar.ONE if ar.is_exact_zero(reference) else abs(reference)
        most = error if isinstance(error, fmpq) else error.upper()
        # An error of at most 5·10^(order - N), where 10^order <= scale < 10^(order + 1).
        order = decimal_order(scale if isinstance(scale, fmpq) else scale.upper())
        correct = order - decimal_order(2 * most, upward=True) + 1
        is_told = isinstance(error, fmpq) or not error.contains(0)
        relative = ar.ball(most / scale).mid() if is_told else arb(0)
    return max(0, min(correct, digits)) if is_told else digits - 1, relative
