"""The life tables in a block of a sheet: which column holds what, and for whom."""

import re
from dataclasses import replace
from itertools import pairwise

from ..sheets.printed import StoredNumber, decimal_mark, is_number
from ..sheets.sources import Row
from .blocks import Block
from .columns import MISSING, Candidate, Column, Entry
from .fields import MEASURES, Field, by_table, read_fields
from .headings import (
    Heading,
    age,
    duration,
    folded,
    heading,
    is_age_at_selection,
    is_expectation,
    name_words,
    names_a_group,
    sex_of,
)

_KEY = re.compile(r"year|annee|jahr|ano|period|cohort|sex|gender|geschlecht|country|region|table")


def candidates(block: Block, named: dict[str, str]) -> list[Candidate]:
    """`named` gives the measure of columns that the user has pointed out, by heading."""
    if not block.rows:
        return []
    fields = read_fields(block, named)
    select = None if named else _select(block, fields)
    groups = [] if select else by_table(fields)
    if not select and len(groups) != 1:  # beside one plain table, other columns are not tables
        groups += _unnamed(block, fields, are_alone=not groups)
    taken = {f.index for group in groups or [select or []] for f in group}
    keys = [f for f in fields if f.index not in taken and not f.says.measure]
    keys += [f for f in fields if f.says.measure and _KEY.fullmatch(folded(f.text))]
    expected = [f for f in fields if f.index not in taken and is_expectation(f"{f.text} {f.label}")]
    found = []
    for labels, rows in _split(block, keys) if groups or select else ():
        part = replace(block, rows=rows)
        own = [_select_candidate(part, select)] if select else [_plain(part, g) for g in groups]
        expectations = {field: _column(part, field) for field in expected if not select}
        for candidate in own:
            fault = block.fault or candidate.fault
            if any(re.match(r"dur(ation)?\b|policy year", folded(label)) for label in labels):
                fault = "select rates with a row for each duration are not supported; give each "
                fault += "duration a column"
            found.append(
                replace(
                    candidate,
                    labels=[*labels, *candidate.labels],
                    context=[
                        *(row[block.age_column] for row in block.headings[1:]),
                        *candidate.context,
                    ],
                    expectations=_under_same_name(candidate, expectations),
                    notes=[*block.notes, *candidate.notes],
                    fault=fault,
                )
            )
    return found


def _under_same_name(candidate: Candidate, columns: dict[Field, Column]) -> list[Column]:
    """The columns whose headings have the words of the table's label, or else all of them."""
    name = name_words(" ".join(candidate.labels[:1]))
    own = [column for field, column in columns.items() if name <= name_words(field.label)]
    return own or [*columns.values()]


def _unnamed(block: Block, fields: list[Field], are_alone: bool) -> list[list[Field]]:
    """Columns headed only by whose they are, unless the title speaks of something else.

    Where the title is silent too, they get no measure yet: see `inferring`. Beside named
    columns, one with a heading that is not understood is something else, whoever's it is.
    """
    headings = [" ".join(row.filled) for row in block.above if not are_alone]
    said = [heading(title) for title in block.titles if title not in headings]
    stated = next((s for s in reversed(said) if s.measure in MEASURES), Heading(""))
    if not stated.measure and any(s.measure for s in said):
        return []
    return [
        [replace(field, says=Heading(stated.measure, "inferred", scale))]
        for field in fields
        if not field.says.measure
        and (
            names_a_group(field.label if are_alone else field.text)
            or (not field.text and len(fields) == 1)
        )
        and any(is_number(row[field.index]) for row in block.rows[:200])
        for scale in [1 if stated.measure == "l" else max(field.says.scale, stated.scale)]
    ]


def _split(block: Block, fields: list[Field]) -> list[tuple[list[str], list[Row]]]:
    """The tables under one set of headings, told apart by columns such as year and sex."""
    rows = block.rows
    ages = [_years(row, block) for row in rows]
    columns = {field: _filled_down([row[field.index] for row in rows]) for field in fields}
    usable = [f for f, cells in columns.items() if 2 * len(set(cells)) <= max(len(rows), 2)]
    usable.sort(key=lambda f: (not _KEY.search(folded(f.text)), len(set(columns[f]))))
    keys = [f for f in usable if len(set(columns[f])) == 1 and not is_number(columns[f][0])]
    keys += [f for f in usable if f not in keys and _KEY.fullmatch(folded(f.text))]

    def distinct(chosen: list[Field]) -> int:
        return len(set(zip(ages, *(columns[f] for f in chosen), strict=True)))

    if distinct([]) == len(rows):  # a year that moves with age does not part a cohort's table
        keys = [f for f in keys if len(set(columns[f])) == 1 or _is_sex(columns[f])]
    for field in usable:
        if distinct([*keys, field]) > distinct(keys) + 1:  # one row twice is a slip, not a table
            keys.append(field)
    keys.sort(key=lambda f: f.index)
    parts: dict[tuple[str, ...], list[Row]] = {}
    for k, row in enumerate(rows):
        parts.setdefault(tuple(columns[f][k] for f in keys), []).append(row)
    return [
        (
            [
                f"{f.text}={value}" if f.text else value
                for f, value in zip(keys, values, strict=True)
            ],
            run,
        )
        for values, part in parts.items()
        for run in _runs(part, block)
    ]


def _is_sex(cells: list[str]) -> bool:
    return all(map(sex_of, set(cells)))


def _filled_down(cells: list[str]) -> list[str]:
    for k in range(1, len(cells)):
        cells[k] = cells[k - 1] if cells[k] in ("", '"') else cells[k]
    return cells


def _years(row: Row, block: Block) -> int:
    found = age(row[block.age_column])
    return found.years if found else -1


def _runs(rows: list[Row], block: Block) -> list[list[Row]]:
    """Tables with nothing between them part where the first two ages come again."""
    ages = [_years(row, block) for row in rows]
    starts = [k for k in range(len(rows)) if len(rows) > 3 and ages[k : k + 2] == ages[:2]] or [0]
    return [rows[start:end] for start, end in pairwise([*starts, len(rows)])]


def _column(block: Block, field: Field, ahead: int = 0) -> Column:
    entries = [
        Entry(_years(row, block) + ahead, row[field.index], block.sheet.place(row.line))
        for row in block.rows
    ]
    sample = (cell for row in block.rows[:3] + block.rows[-3:] for cell in row.cells[:40])
    mark = decimal_mark(cell for cell in sample if not isinstance(cell, StoredNumber))
    return Column(field.says.measure, field.text, entries, field.says.scale, mark)


def _plain(block: Block, group: list[Field]) -> Candidate:
    columns = [_column(block, field) for field in group]
    first = group[0]
    labels = [first.label or first.text * (first.says.rest == "inferred")]
    context = []
    if any(heading(cell).letter == "y" for row in block.headings for cell in row.cells):
        labels += [field.text for field in group]
        context = ["female" if first.says.letter == "y" else "male"]
    last = block.rows[-1]
    oldest = age(last[block.age_column])
    is_given = any(last[f.index].casefold() not in MISSING for f in group)
    is_group = oldest and oldest.is_open and is_given
    return Candidate(
        columns,
        labels,
        context,
        is_inferred=first.says.rest == "inferred",
        open_group=last[block.age_column] if is_group else "",
    )


def _select(block: Block, fields: list[Field]) -> list[Field] | None:
    """The columns of a select table, if the block is one."""
    found = [(f, d) for f in fields for d in map(duration, block.stack(f.index)[-1:]) if d]
    if any(d.measure and d.years is not None for _, d in found):
        return [f for f in fields if f.says.measure in MEASURES or any(f is g for g, _ in found)]
    is_by_issue = any(map(is_age_at_selection, block.stack(block.age_column)))
    if len(found) > 1 and (is_by_issue or any(d.years is None for _, d in found)):
        return [f for f, _ in found]
    return None


def _select_candidate(block: Block, fields: list[Field]) -> Candidate:
    said = {f: duration(block.stack(f.index)[-1]) for f in fields}
    measures = {d.measure for d in said.values() if d and d.years is not None}
    measure = "l" if measures == {"l"} else "q"
    scale = max(heading(text).scale for text in [*block.titles, *(f.text for f in fields)])
    years, ultimate = [], []
    for field, d in said.items():
        if (d.measure or measure if d else field.says.measure) == measure:
            says = Heading(measure, scale=1 if measure == "l" else scale)
            field = replace(field, says=says, text=block.stack(field.index)[-1])
            if d and d.years is not None:
                years.append((d.years, d.ahead, field))
            else:
                ultimate.append((d.ahead if d else 0, field))
    numbers = [number for number, _, _ in years]
    if len(ultimate) != 1 or not years or numbers != [*range(numbers[0], numbers[-1] + 1)]:
        fault = "a select table needs one column for each year since selection, and one ultimate"
        return Candidate([], fault=fault)
    (ahead, last), attained = ultimate[0], None
    if ahead is not None and years[0][1] is not None:
        select = [_column(block, f, (own or 0) - number) for number, own, f in years]
        return Candidate([_column(block, last, ahead)], select=select)
    ages = block.stack(block.age_column)
    if any(map(is_age_at_selection, ages)):
        attained = False
    elif any(folded(text).startswith("att") for text in ages):
        attained = True
    return Candidate(
        [_column(block, last)],
        select=[_column(block, field) for _, _, field in years],
        attained=attained,
        ultimate_by_row=True,
    )
