"""A multiple-decrement table from a file."""

import re
import unicodedata
from fractions import Fraction
from itertools import pairwise
from pathlib import Path

from ...errors import InputError
from ...model.mortality.base import Mortality
from ...model.mortality.decrements import Decrements, DecrementTable
from ...model.mortality.life_table import LifeTable
from ..sheets.grids import read_records
from ..sheets.printed import PrintedNumber, decimal_mark, readings, shown
from ..sheets.sources import Source
from .headings import is_age_heading

_HEADING = re.compile(
    r"\(?a?(?P<letter>[qdl])\)?(?P<early>'?)(?:_?x(?![a-z]))?(?P<late>'?)"
    r"(?:(?:[_ ]|(?=[(\d])|(?<=[x)']))\(?(?P<cause>[^\W_]\w*?)\)?(?:_?(?<=[_)])x)?)?"
)
_OF_SERVICE = re.compile(r"([wird])(?:_?x|\(x\))?")
_TOTAL = ("tau", "τ", "total", "all", "t", "")
Column = dict[int, PrintedNumber]


def read_decrement_table(source: str | Path) -> Mortality:
    """The causes in a file that has ages and, for each cause, a column such as q(1) or d_lapse.

    Columns of q are the chances while all the causes act, and columns of d need one of l. Columns
    with a prime, as q'(1), are the rates of each cause alone.
    """
    file = Source(Path(source))
    rows = (row for sheets in file.splittings() for sheet in sheets for row in sheet.rows[:100])
    header = next(
        (r for r in rows if any(map(is_age_heading, r.filled)) and _causes(r.filled)), None
    )
    with file.blamed():
        if header is None:
            raise InputError(
                "no decrement table: it needs a column of ages, and one for each cause, headed as "
                "q(1) and q(2), or d_death and d_lapse beside l"
            )
    age = next(filter(is_age_heading, header.filled))
    meanings = {text: meaning for text in header.filled if (meaning := _meaning(text))}
    if ("l", "") in meanings.values():
        meanings |= _of_a_service_table(header.filled)
    others = [text for text in header.filled if text != age and text not in meanings]
    records = read_records(file.path, [age, *meanings, *others])
    with file.blamed():
        if len(set(meanings.values())) < len(meanings):
            raise InputError("two columns have headings that mean the same")
        mark = decimal_mark(record.cells[text] for record in records for text in meanings)
        unread = [text for text in others if any(_readings(r.cells[text], mark) for r in records)]
        columns: dict[tuple[str, str], Column] = {meaning: {} for meaning in meanings.values()}
        ages = [_number(r.cells[age], mark, r.line).value for r in records]
        if not ages:
            raise InputError("the table has headings, but no rows")
        if ages[0].denominator > 1 or any(b != a + 1 for a, b in pairwise(ages)):
            raise InputError("the ages must be whole, and rise by 1")
        for at, record in zip(map(int, ages), records, strict=True):
            for text, meaning in meanings.items():
                if record.cells[text] or (record is not records[-1] and meaning[1]):
                    columns[meaning][at] = _number(record.cells[text], mark, record.line)
        try:
            table = _table(columns, unread)
        except InputError as error:
            counts = (n for (letter, _), c in columns.items() if letter in "ld" for n in c.values())
            if not mark and (number := next((n for n in counts if n.places == 3), None)):
                hint = f"if the mark in '{number.text}' parts thousands, take such marks out"
                raise InputError(f"{error}; {hint}") from None
            raise
    return table.func(table.args[0], *(part.replacing(notes=file.notes) for part in table.members))


def _meaning(heading: str) -> tuple[str, str] | None:
    """The letter, with any prime, and the cause; the cause of a total is empty."""
    text = unicodedata.normalize("NFKC", heading).lower().replace("\\prime", "'")
    text = re.sub(r"[{}$^\\]|\(x\)| (?=\()", "", text.replace("′", "'").replace("’", "'"))
    text = re.sub(r"(?<=[^\W\d]{2})[ -](?=[^\W\d]{2})", "_", text)
    if (found := _HEADING.fullmatch(text.strip())) is None:
        return None
    cause = found["cause"] or ""
    return found["letter"] + (found["early"] or found["late"]), "" if cause in _TOTAL else cause


def _of_a_service_table(headings: list[str]) -> dict[str, tuple[str, str]]:
    """Withdrawals, disablements, retirements and deaths, headed w, i, r and d."""
    found = {text: _OF_SERVICE.fullmatch(re.sub(r"[{}$]", "", text.lower())) for text in headings}
    causes = {text: ("d", match[1]) for text, match in found.items() if match}
    return causes if any(cause != "d" for _, cause in causes.values()) else {}


def _causes(headings: list[str]) -> bool:
    return len(_of_a_service_table(headings)) > 1 or any(
        meaning[0] != "l" and meaning[1] for meaning in filter(None, map(_meaning, headings))
    )


def _readings(text: str, mark: str | None) -> list[PrintedNumber]:
    try:
        return list(readings(text, mark))
    except InputError:
        return []


def _number(text: str, mark: str | None, line: int) -> PrintedNumber:
    found = _readings(text, mark)
    if len({number.value for number in found}) != 1:
        fault = "may be read in two ways" if found else "is no number"
        raise InputError(f"line {line}: '{shown(text)}' {fault}")
    return found[0]


def _table(
    columns: dict[tuple[str, str], Column], unread: list[str]
) -> Decrements | DecrementTable:
    """A column of figures that is `unread` may be a cause, unless a total shows that it is not."""

    def values(letter: str) -> dict[str, dict[int, Fraction]]:
        own = {
            cause: column for (kind, cause), column in columns.items() if kind == letter and cause
        }
        return {cause: {a: n.value for a, n in column.items()} for cause, column in own.items()}

    alive = columns.get(("l", ""), {})
    causes = {cause for letter, cause in columns if cause and letter != "l"}
    if not any(values(letter).keys() == causes for letter in ("q", "q'", "d")):
        raise InputError("the causes need columns of one kind: all of q, all of q', or all of d")
    columns = {
        (letter, cause): column
        for (letter, cause), column in columns.items()
        if not cause or values(letter).keys() == causes
    }
    if unread and not ((alive or ("q", "") in columns) and (values("q") or values("d"))):
        raise InputError(
            f"the column '{shown(unread[0])}' is not understood: head a cause as q(name), or take "
            "the column out"
        )
    radix = next(iter(alive.values())).value if alive else Fraction(1)
    if (lost := values("d")) and alive:
        left, rates = radix, {cause: dict[int, Fraction]() for cause in lost}
        for age in next(iter(lost.values())):
            if any(age not in column for column in lost.values()):
                raise InputError(f"some causes have no figure at age {age}")
            for cause, column in lost.items():
                rates[cause][age] = left and column[age] / left
            left -= sum(column[age] for column in lost.values())
        table = DecrementTable.from_q(rates, radix=radix)
    elif values("q"):
        table = DecrementTable.from_q(values("q"), radix=radix)
    elif values("q'"):
        return Decrements({c: LifeTable.from_q(q, name=c) for c, q in values("q'").items()})
    else:
        raise InputError("columns of d need the survivors beside them, headed l or l(tau)")
    drift = Fraction(0 if unread or (lost and alive) else 1, 1000)
    _require_agreement(table, alive, columns.get(("q", ""), {}), drift)
    return table


def _require_agreement(
    table: DecrementTable, alive: Column, rates: Column, drift: Fraction
) -> None:
    """A total that the causes do not make up shows that one of them was not found.

    `drift` is the share of l by which rounded rates may carry it off.
    """
    total, count = table.total, len(table.causes)
    assert total is not None
    for name, column, own in (("l", alive, total.l), ("the total q", rates, total.q)):
        for age, printed in column.items():
            if age in total.ages or (age == total.end_age and name == "l"):
                unit = Fraction(10) ** -printed.places * (count + 1) / 2
                slack = (
                    unit * (age - total.first_age + 1) + own(age) * drift if name == "l" else unit
                )
                if abs(printed.value - own(age)) > slack:
                    raise InputError(
                        f"at age {age}, {name} is not what the causes {', '.join(table.causes)} "
                        "make it: is the heading of another cause not understood?"
                    )
