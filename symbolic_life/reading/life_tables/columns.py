"""The columns of one table in a file, and the life table that they make."""

from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from itertools import pairwise, takewhile
from typing import NamedTuple

from ...errors import InputError
from ...model.mortality.life_table import OLDEST, LifeTable
from ..sheets.printed import PrintedNumber, readings, shown, with_mark
from .headings import letters_of

MISSING = {
    "",
    ".",
    "..",
    "...",
    ":",
    "…",
    "-",
    "--",
    "–",
    "—",
    "na",
    "n/a",
    "#n/a",
    "nan",
    "null",
    "#div/0!",
}
MOST_PLACES = 100
_MEANING = {
    "l": "survivors",
    "q": "probabilities of death",
    "p": "probabilities of survival",
}
_FLOAT_ERROR = Fraction(1, 10**12)
_SINGLE_PRECISION = 24  # bits

Figures = dict[int, PrintedNumber]


class Entry(NamedTuple):
    age: int
    text: str
    place: str


@dataclass(frozen=True)
class Column:
    """Figures by age. `measure` is l, q or p; they are per `scale` lives.

    `decimal` is the mark that the rest of the table shows, if it does.
    """

    measure: str
    heading: str
    entries: list[Entry]
    scale: int = 1
    decimal: str | None = None

    @cached_property
    def given(self) -> list[Entry]:
        return [entry for entry in self.entries if entry.text.casefold() not in MISSING]

    def shifted(self, years: int) -> "Column":
        return replace(self, entries=[e._replace(age=e.age + years) for e in self.entries])

    def __str__(self) -> str:
        return f"column '{shown(self.heading)}'" if self.heading else "the table"


@dataclass(frozen=True)
class Candidate:
    """One of the tables in a file, not yet read.

    `labels` tell it from the others; `context` is what the file says of them all. `select` holds
    the column of each year since selection, by age at selection or, if `attained`, by age reached.
    `attained` is None where the file does not say. With `ultimate_by_row`, the ultimate column
    continues the select rows, and is not by age reached unless they are. `fault` is why the table
    cannot be read. `expectations` are the expectations of life printed beside it, perhaps those of
    other tables too. `open_group` is its last age as written, if that is as in "110+".
    """

    columns: list[Column]
    labels: list[str] = field(default_factory=list)
    context: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    select: list[Column] = field(default_factory=list)
    attained: bool | None = False
    ultimate_by_row: bool = False
    fault: str | None = None
    expectations: list[Column] = field(default_factory=list)
    open_group: str = ""
    is_inferred: bool = False


class Question(InputError):
    """One of the `answers`, added to the pick, settles it. `advice` has a {} for each."""

    def __init__(self, cause: str, advice: str, answers: tuple[str, ...]) -> None:
        super().__init__(cause)
        self.advice, self.answers = advice, answers


def build(candidate: Candidate, measure: str | None, leave_open: bool) -> LifeTable:
    """The life table, from the column of `measure` if one is asked for."""
    if candidate.fault:
        raise InputError(candidate.fault)
    notes = list(candidate.notes)
    columns = {column.measure: column for column in candidate.columns if column.given}
    if measure and measure not in columns:
        raise InputError(f"the table has no column of {_MEANING[measure]}")
    if not columns:
        raise InputError(f"{candidate.columns[0]} has no figures")
    columns = {measure: columns[measure]} if measure else columns
    lives, rates = columns.get("l"), columns.get("q") or columns.get("p")
    q = _rates(rates, _unbroken(rates, notes), notes) if rates else {}
    if lives and q and q[max(q)].value == 1 and lives.given[0].age <= max(q):
        lives = replace(lives, entries=[e for e in lives.entries if e.age <= max(q) + 1])
    l = _unbroken(lives, notes) if lives else {}
    survivors = {age: figure.value for age, figure in l.items()}
    if lives and rates:
        survivors = _reconciled(lives, l, rates, q, notes)
    elif rates:
        survivors = _survivors(q)
    if len(columns) < len(candidate.columns) or not (lives and rates):
        notes.extend(_reading_note(lives or rates))
    select = _select_rates(candidate, l, notes) if candidate.select else None
    is_closed = not rates and not leave_open
    if rates and survivors[max(survivors)] and max(survivors) == max(l, default=None):
        is_closed = not leave_open  # l has one more age than q, and ends there
    return LifeTable(survivors, closed=is_closed, select=select, notes=dict.fromkeys(notes))


def _reading_note(column: Column | None) -> list[str]:
    """Nothing needs saying where the heading is the plain symbol."""
    if not column or letters_of(column.heading) in ("", column.measure + "x"):
        return []
    per = f" per {column.scale}" if column.scale > 1 else ""
    return [f"The {column} is read as {_MEANING[column.measure]}{per}."]


def _unbroken(column: Column, notes: list[str]) -> Figures:
    """The figures of a column that must have every age from its first to its last."""
    entries = sorted(column.given, key=lambda entry: entry.age)
    if column.measure == "l":  # what stands after the last death does not matter
        zeros = (k for k, e in enumerate(entries) if e.text.strip("0.,") == "")
        end = next(zeros, len(entries)) + 1
        entries = entries[:end] if all(not e.text.strip("0.,") for e in entries[end:]) else entries
    for earlier, later in pairwise(entries):
        if later.age == earlier.age:
            raise InputError(f"{later.place}: age {later.age} comes twice")
        if later.age > earlier.age + 1:
            blank = next((e for e in column.entries if e.age == earlier.age + 1), None)
            raise InputError(
                f"{blank.place}: {column} has no figure at age {blank.age}"
                if blank
                else f"{later.place}: the ages jump from {earlier.age} to {later.age}; a table "
                "needs every whole age, so an abridged one is not supported"
            )
    return figures(replace(column, entries=entries), notes)


def figures(column: Column, notes: list[str]) -> Figures:
    """The column's numbers, with the decimal mark under which they can be what it holds."""
    entries = column.given
    if oldest := next((entry for entry in entries if entry.age > OLDEST), None):
        raise InputError(f"{oldest.place}: age {oldest.age} is over the limit of {OLDEST}")
    options = _by_mark(column)
    faults = {mark: _fault(column, numbers) for mark, numbers in options.items()}
    valid = [mark for mark in options if not faults[mark]]
    if not valid:  # the reading that holds out longest is the one that was meant
        _, fault = max((fault for fault in faults.values() if fault), key=lambda fault: fault[0])
        raise InputError(fault)
    mark = column.decimal if column.decimal in valid else valid[0]
    if len(valid) == 2 and column.decimal is None and options["."] != options[","]:
        point, comma = options["."], options[","]
        k = next(k for k in range(len(entries)) if point[k] != comma[k])
        if column.measure != "l" or any(
            a.value * comma[0].value != b.value * point[0].value
            for a, b in zip(point, comma, strict=True)
        ):
            raise InputError(
                f"{entries[k].place}: the mark in '{entries[k].text}' may part decimals or "
                "thousands; write the numbers without a mark for thousands"
            )
        notes.append(
            f"'{entries[k].text}' is read as {float(point[k].value):g}; the other reading of its "
            "mark gives the same probabilities."
        )
    return {entry.age: number for entry, number in zip(entries, options[mark], strict=True)}


def _by_mark(column: Column) -> dict[str, list[PrintedNumber]]:
    """The numbers under each decimal mark that fits them all, or else each as it must be read."""
    entries, options = column.given, {}
    for mark in ".,":
        numbers = [*filter(None, takewhile(bool, (with_mark(e.text, mark) for e in entries)))]
        if len(numbers) == len(entries):
            options[mark] = numbers
    if not options:
        options["."] = [_alone(entry, column) for entry in entries]
    for entry, number in zip(entries, next(iter(options.values())), strict=True):
        if abs(number.places) > MOST_PLACES or len(entry.text) > 2 * MOST_PLACES:
            raise InputError(f"{entry.place}: a figure is over the limit of {MOST_PLACES} places")
    return options


def _alone(entry: Entry, column: Column) -> PrintedNumber:
    found = {n.value: n for mark in ".," if (n := with_mark(entry.text, mark))}
    texts = [other.text for other in column.given]
    if not found or (len(found) > 1 and all(with_mark(t, ".") or with_mark(t, ",") for t in texts)):
        cause = "may have decimals or thousands, as the marks vary" if found else "is not a number"
        raise InputError(f"{entry.place}: '{shown(entry.text)}' in {column} {cause}")
    return readings(entry.text)[0]


def _scale(column: Column, number: PrintedNumber) -> int:
    """A figure with its own sign for per cent is not scaled again by the heading's."""
    return 1 if number.text.rstrip().endswith(("%", "‰")) else column.scale


def _fault(column: Column, numbers: list[PrintedNumber]) -> tuple[int, str] | None:
    """The first figure that the column cannot hold, and why."""
    for k, (entry, number) in enumerate(zip(column.given, numbers, strict=True)):
        if number.value.numerator < 0:
            cause = "below 0"
        elif column.measure != "l" and number.value > _scale(column, number):
            cause = f"above {column.scale}"
            if column.scale == 1:
                cause += f"; if the figures are per thousand, head them '1000 {column.measure}x'"
        elif column.measure == "l" and k and number.value > numbers[k - 1].value:
            cause = (
                f"more than the {shown(numbers[k - 1].text)} before it; survivors cannot increase"
            )
        else:
            continue
        return (
            k,
            f"{entry.place}: {column.measure} at age {entry.age} is {shown(entry.text)}, {cause}",
        )
    return None


def _rates(column: Column, given: Figures, notes: list[str]) -> Figures:
    """The probabilities of death up to the first that is 1, without zeros that pad the end."""
    rates = {age: _as_q(column, number) for age, number in given.items()}
    last = max((age for age in rates if rates[age].value), default=max(rates))
    end = next((age for age in rates if rates[age].value == 1), None)
    if end is None:
        is_padded = last < max(rates) and 10 * rates[last].value >= 9
        end = last if is_padded else max(rates)
        notes += [f"The zeros after the rate at age {last} are taken as padding."] * is_padded
    elif any(0 < rates[age].value < 1 for age in rates if age > end):
        notes.append(f"Nobody outlives age {end}, where q is 1; later rates are not used.")
    return {age: rate for age, rate in rates.items() if age <= end}


def _as_q(column: Column, number: PrintedNumber) -> PrintedNumber:
    scale = _scale(column, number)
    if scale == 1 and column.measure == "q":
        return number
    value = 1 - number.value / scale if column.measure == "p" else number.value / scale
    return PrintedNumber(number.text, value, number.places + len(str(scale)) - 1)


def _survivors(q: Figures, radix: Fraction = Fraction(1)) -> dict[int, Fraction]:
    column = {min(q): radix}
    for age, rate in q.items():
        column[age + 1] = column[age] * (1 - rate.value)
    return column


def _reconciled(
    lives: Column, l: Figures, rates: Column, q: Figures, notes: list[str]
) -> dict[int, Fraction]:
    """Survivors from whichever column was not computed from the other."""
    ages = [age for age in q if age + 1 in l and age in l and l[age].value]
    gaps = {age: abs(1 - l[age + 1].value / l[age].value - q[age].value) for age in ages}
    l_units, q_units = _units(l), _units(q)
    for age in ages:
        rounding = q_units[age] + (l_units[age] + l_units[age + 1]) / l[age].value
        if gaps[age] > rounding + _FLOAT_ERROR:
            raise Question(
                f"at age {age}, {lives} ({l[age].text}, then {l[age + 1].text}) and {rates} "
                f"({q[age].text}) disagree by more than rounding",
                "; choose one with --pick {} or --pick {}",
                ("lx", f"{rates.measure}x"),
            )
    last = max(q)
    q_is_rounded = all(gaps[age] <= q[age].unit / 2 + _FLOAT_ERROR for age in ages)
    l_is_computed = all(gap <= _FLOAT_ERROR for gap in gaps.values()) and _length(q) < _length(l)
    l_covers_q = min(l) <= min(q) and last in l and l[last].value > 0
    q_covers_l = min(q) <= min(l) and max(l) <= last + 1
    if l_covers_q and ((q_is_rounded and not l_is_computed) or not q_covers_l):
        notes.append(f"Survivors are from {lives}; {rates} agrees with it to within rounding.")
        survivors = {age: figure.value for age, figure in l.items()}
        return {last + 1: l[last].value * (1 - q[last].value), **survivors}
    notes.append(f"Rates are from {rates}; {lives} agrees with it to within rounding.")
    return _survivors(q, l[min(q)].value if min(q) in l else Fraction(1))


def _units(column: Figures) -> dict[int, Fraction]:
    """What each figure's last digit is worth; or its last bit, if all are in single precision.

    Such a figure is written out to 16 digits, of which 7 mean something.
    """
    units, bits = {age: number.unit for age, number in column.items()}, {}
    if all(n.places == 1 and n.value.denominator == 1 for n in column.values()) and len(column) > 9:
        return dict.fromkeys(column, Fraction(1))  # whole numbers, saved as 99731.0
    for age, number in column.items():
        value = number.value
        size = value.numerator.bit_length() - value.denominator.bit_length()
        bit = Fraction(2) ** (size + (value >= Fraction(2) ** size) - _SINGLE_PRECISION)
        if abs(value - round(value / bit) * bit) > units[age] + value * _FLOAT_ERROR:
            return units
        bits[age] = max(bit, units[age]) if value else units[age]
    return bits


def _length(column: Figures) -> int:
    return sum(len(number.text.lstrip("0.,")) for number in column.values())


def _select_rates(candidate: Candidate, l: Figures, notes: list[str]) -> dict[int, list[Fraction]]:
    """The yearly rates of each age at selection. `l` is the ultimate column, if it is survivors."""
    by_year = [figures(column, notes) for column in candidate.select]
    if candidate.attained:
        by_year = [{age - k: n for age, n in year.items()} for k, year in enumerate(by_year)]
    first, select = candidate.select[0], {}
    for age in sorted(by_year[0]):
        row = {age + k: year[age] for k, year in enumerate(by_year) if age in year}
        if len(row) <= max(row) - age:
            raise InputError(f"the select rates of age {age} have a gap")
        if first.measure == "l":
            lives = [n.value for n in row.values()]
            lives += [l[max(row) + 1].value] if max(row) + 1 in l else [Fraction(0)]
            select[age] = [1 - later / now for now, later in pairwise(lives) if now]
        else:
            select[age] = [rate.value for rate in _rates(first, row, []).values()]
    if not select:
        raise InputError("the select table has no rates for the first year")
    rows = "ages reached" if candidate.attained else "ages at selection"
    notes.append(
        f"A life of age x is taken as just selected: select rates for {len(by_year)} "
        f"year{'s' * (len(by_year) > 1)}, then ultimate. Rows of select rates are read as {rows}."
    )
    return select
