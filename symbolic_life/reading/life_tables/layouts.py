"""The life tables in a block of a sheet: which column holds what, and for whom."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from itertools import pairwise

from ..sheets.printed import StoredNumber, decimal_mark, is_number, readings, shown
from ..sheets.sources import Row
from .blocks import Block
from .columns import MISSING, Candidate, Column, Entry
from .headings import (
    Heading,
    age,
    duration,
    folded,
    heading,
    is_age_at_selection,
    is_age_heading,
    letters_of,
    names_a_group,
    sex_of,
)

_MEASURES = ("l", "q", "p")
_KEY = re.compile(r"year|annee|jahr|ano|period|cohort|sex|gender|geschlecht|country|region|table")


@dataclass(frozen=True)
class _Field:
    """A column of the block, and what its headings say."""

    index: int
    text: str
    says: Heading
    label: str = ""


def candidates(block: Block, named: dict[str, str]) -> list[Candidate]:
    """`named` gives the measure of columns that the user has pointed out, by heading."""
    if not block.rows:
        return []
    fields = _fields(block, named)
    select = None if named else _select(block, fields)
    groups = [] if select else _groups(fields)
    if not select and len(groups) != 1:  # beside one plain table, other columns are not tables
        groups += _unnamed(block, fields)
    taken = {f.index for group in groups or [select or []] for f in group}
    keys = [f for f in fields if f.index not in taken and not f.says.measure]
    keys += [f for f in fields if f.says.measure and _KEY.fullmatch(folded(f.text))]
    found = []
    for labels, rows in _split(block, keys) if groups or select else ():
        part = replace(block, rows=rows)
        own = [_select_candidate(part, select)] if select else [_plain(part, g) for g in groups]
        for candidate in own:
            fault = block.fault or candidate.fault
            if any(re.match(r"dur(ation)?\b|policy year", folded(label)) for label in labels):
                fault = "select rates with a row for each duration are not supported; give each "
                fault += "duration a column"
            found.append(
                replace(
                    candidate,
                    labels=[block.beside, *labels, *candidate.labels],
                    notes=[*block.notes, *candidate.notes],
                    fault=fault,
                )
            )
    return found


def _fields(block: Block, named: dict[str, str]) -> list[_Field]:
    columns = [
        k
        for k in block.columns
        if k != block.age_column and any(row[k] for row in block.rows[:2000])
    ]
    fields = _under(block, block.headings, columns, named)
    kinds = [(f.says, f.label) for f in fields if f.says.measure in _MEASURES]
    is_enough = kinds and len(set(kinds)) == len(kinds)
    if is_enough or not block.above or not any(block.above[k] for k in columns):
        return fields
    return _under(block, [block.above, *block.headings], columns, named)


def _under(
    block: Block, rows: list[Row], columns: list[int], named: dict[str, str]
) -> list[_Field]:
    *upper, lowest = rows
    spread = [_spread(block, row, lowest, columns) for row in upper]
    fields = []
    for k in columns:
        own = [row[k] for row in rows if row[k]]
        texts = [text for text in (*(row.get(k, "") for row in spread), lowest[k]) if text]
        texts = own if not lowest[k] else texts
        said = [heading(text) for text in texts]
        says = next((s for s in reversed(said) if s.measure), Heading(""))
        if own and own[-1] == lowest[k] and len(own) < len(texts) and not said[-1].measure:
            is_group = names_a_group(lowest[k]) or len(lowest[k]) < 3
            says = says if is_group or not says.measure else replace(says, measure="")
        if not says.measure and len(own) > 1:  # one heading, wrapped over several lines
            says = heading(" ".join(own))
            said = [says] if says.measure else said
        if measure := next((named[folded(t)] for t in texts if folded(t) in named), None):
            says, said = Heading(measure), [replace(s, rest="") for s in said]
        elif named and says.measure in _MEASURES:
            says = Heading("other")
        scale = 1 if says.measure == "l" else max((s.scale for s in said), default=1)
        label = " ".join(s.rest for s in said if s.rest)
        text = next((t for t in reversed(texts) if heading(t).measure), own[-1] if own else "")
        fields.append(_Field(k, text, replace(says, rest="", scale=scale), label))
    return fields


def _spread(block: Block, row: Row, lowest: Row, columns: list[int]) -> dict[int, str]:
    """An upper heading spans the columns up to the next, or is centred over one run of them."""
    runs: list[list[int]] = [[]]
    for k in (k for k in columns if k > block.age_column):
        if lowest[k] and runs[-1] and lowest[k] == lowest[runs[-1][0]]:
            runs.append([])
        runs[-1].append(k)
    names = [row[k] for k in block.columns if row[k] and not is_age_heading(row[k])]
    if len(names) == len(runs) > 1:
        return {k: name for name, run in zip(names, runs, strict=True) for k in run}
    if block.sheet.separator == " " and len(row.cells) != len(lowest.cells):
        return {}
    spread, name = {}, ""
    for k in range(block.age_column + 1, block.columns.stop):
        spread[k] = name = row[k] or name
    return spread


def _groups(fields: list[_Field]) -> list[list[_Field]]:
    """The columns of l, q and p that belong to one table."""
    kept = [f for f in fields if f.says.measure in _MEASURES]
    years_lived = [f for f in kept if re.match("n?L[xy]", letters_of(f.text))]
    has_total = any(letters_of(f.text) == "Tx" for f in fields)
    if has_total or any(f.says.measure == "l" and f not in years_lived for f in kept):
        kept = [f for f in kept if f not in years_lived]
    for before, field, after in zip(fields, fields[1:], fields[2:], strict=False):
        if (letters_of(before.text.lower()), letters_of(after.text.lower())) == ("dx", "tx"):
            kept = [f for f in kept if f != field]  # in capitals, only its place tells L from l
    sexes = {sex for f in kept for sex in map(sex_of, f.label.split()) if sex}
    letters = {f.says.letter for f in kept}
    if len({f.says.measure for f in kept}) == len(kept) and len(sexes) < 2 and len(letters) < 2:
        return [[replace(f, label=" ".join(sexes)) for f in kept]] if kept else []
    groups: dict[tuple[str, str, int], list[_Field]] = {}
    seen: Counter[tuple[str, str, str]] = Counter()
    for field in kept:
        label = _own_words(field, kept)
        seen[kind := (folded(label), field.says.letter, field.says.measure)] += 1
        groups.setdefault((*kind[:2], seen[kind]), []).append(replace(field, label=label))
    return list(groups.values())


def _own_words(field: _Field, fields: list[_Field]) -> str:
    """The label without words that every column of its measure has, such as a footnote's mark."""
    alike = [f for f in fields if f.says.measure == field.says.measure]
    if len(alike) == 1:
        return field.label
    return " ".join(
        word
        for word in field.label.split()
        if not all(folded(word) in folded(f.label).split() for f in alike)
    )


def _unnamed(block: Block, fields: list[_Field]) -> list[list[_Field]]:
    """Columns headed only by whose they are. Their figures show what they hold, unless the
    title speaks of something else."""
    said = [heading(title) for title in block.titles]
    stated = next((s for s in reversed(said) if s.measure in _MEASURES), None)
    if not stated and any(s.measure for s in said):
        return []
    groups = []
    for field in fields:
        is_bare = not field.text and len(fields) == 1
        if field.says.measure or not (is_bare or names_a_group(field.label)):
            continue
        scale = max(field.says.scale, stated.scale if stated else 1)
        texts = [row[field.index] for row in block.rows[:200] if is_number(row[field.index])]
        if measure := (stated.measure if stated and texts else _shape(texts, scale)):
            says = Heading(measure, "inferred", 1 if measure == "l" else scale)
            groups.append([replace(field, says=says)])
    return groups


def _shape(texts: list[str], scale: int) -> str | None:
    """l falls from a round radix; q starts low and ends high; p does the opposite."""
    if len(texts) < 2:
        return None
    mark = decimal_mark(texts)
    values = [readings(text, mark)[0].value for text in texts]
    is_radix = values[0] >= 1 and not texts[0][1:].strip("0., \u00a0\u202f'")
    if is_radix and values[1] < values[0] and values[-1] < values[0] and 2 * values[1] > values[0]:
        return "l"
    if all(0 <= value <= scale for value in values):
        if 2 * values[0] < scale and values[-1] > min(values):
            return "q"
        if 2 * values[0] > scale and values[-1] < max(values) and values != sorted(values)[::-1]:
            return "p"
    return None


def _split(block: Block, fields: list[_Field]) -> list[tuple[list[str], list[Row]]]:
    """The tables under one set of headings, told apart by columns such as year and sex."""
    rows = block.rows
    ages = [_years(row, block) for row in rows]
    columns = {field: _filled_down([row[field.index] for row in rows]) for field in fields}
    usable = [f for f, cells in columns.items() if 2 * len(set(cells)) <= max(len(rows), 2)]
    usable.sort(key=lambda f: (not _KEY.search(folded(f.text)), len(set(columns[f]))))
    keys = [f for f in usable if len(set(columns[f])) == 1 and not is_number(columns[f][0])]
    keys += [f for f in usable if f not in keys and _KEY.fullmatch(folded(f.text))]

    def distinct(chosen: list[_Field]) -> int:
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


def _column(block: Block, field: _Field, ahead: int = 0) -> Column:
    entries = [
        Entry(_years(row, block) + ahead, row[field.index], block.sheet.place(row.line))
        for row in block.rows
    ]
    sample = (cell for row in block.rows[:3] + block.rows[-3:] for cell in row.cells[:40])
    mark = decimal_mark(cell for cell in sample if not isinstance(cell, StoredNumber))
    return Column(field.says.measure, field.text, entries, field.says.scale, mark)


def _plain(block: Block, group: list[_Field]) -> Candidate:
    columns = [_column(block, field) for field in group]
    first = group[0]
    labels = [first.label or first.text * (first.says.rest == "inferred")]
    context, notes = [], []
    if any(heading(cell).letter == "y" for row in block.headings for cell in row.cells):
        labels += [field.text for field in group]
        context = ["female" if first.says.letter == "y" else "male"]
    if first.says.rest == "inferred":
        notes.append(
            f"No heading says what the figures are; they are taken as {first.says.measure}x."
        )
    last = block.rows[-1]
    oldest = age(last[block.age_column])
    if oldest and oldest.is_open and any(last[f.index].casefold() not in MISSING for f in group):
        written = shown(last[block.age_column])
        notes.append(f"The open group '{written}' is read as the one age {oldest.years}.")
    return Candidate(columns, labels, context, notes)


def _select(block: Block, fields: list[_Field]) -> list[_Field] | None:
    """The columns of a select table, if the block is one."""
    found = [(f, d) for f in fields for d in map(duration, block.stack(f.index)[-1:]) if d]
    if any(d.measure and d.years is not None for _, d in found):
        return [f for f in fields if f.says.measure in _MEASURES or any(f is g for g, _ in found)]
    is_by_issue = any(map(is_age_at_selection, block.stack(block.age_column)))
    if len(found) > 1 and (is_by_issue or any(d.years is None for _, d in found)):
        return [f for f, _ in found]
    return None


def _select_candidate(block: Block, fields: list[_Field]) -> Candidate:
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
