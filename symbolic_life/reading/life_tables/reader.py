"""A life table from a file."""

import re
from dataclasses import replace
from pathlib import Path

from ...errors import InputError
from ...model.mortality.life_table import LifeTable
from ..sheets.printed import shown
from ..sheets.sources import Sheet, Source
from . import soa
from .blocks import Block, blocks, transposed, unheaded
from .columns import Candidate, build
from .headings import heading
from .layouts import candidates
from .picking import Pick, choose, read_pick

LARGEST_FILE = 20_000_000


def read_life_table(
    source: str | Path, pick: str | None = None, close: str | None = None
) -> LifeTable:
    """The life table in a CSV, TSV, text, workbook or XTbML file, or the bundled "kersseboom".

    The file gives l, q or p at whole ages. `pick` chooses among several tables, as in
    "2017,female". `close` ends a table whose q stops below 1: see `LifeTable.close`; "open" keeps
    a column of survivors from being closed. What the reader decided is in the table's `notes`.

    >>> table = read_life_table("kersseboom")
    >>> table.l(1), table.notes[-1]
    (Fraction(201, 250), 'The table is closed at age 95: nobody reaches 96.')
    """
    file, asked = Source(Path(source), LARGEST_FILE), read_pick(pick)
    leave_open = close is not None and close.strip().lower() == "open"
    with file.blamed():
        picked = choose(_find(file, asked), asked.terms)
        candidate = _as_asked(picked.candidate, picked.reading)
        table = build(candidate, picked.measure, leave_open or _holds_last_rate(close))
    notes = [f"Of the file's tables, this is: {picked.which}."] if picked.which else []
    if file.guessed_encoding:
        notes.append(f"The file is not plain UTF-8; it is read as {file.guessed_encoding}.")
    name = shown(file.path.stem, 60) + (f" ({shown(picked.which, 60)})" if picked.which else "")
    table = table.replacing(name=name, notes=[*notes, *table.notes])
    if close is not None and not leave_open:
        closed = table.close(close)
        unused = [f"The table ends by itself, so the rule '{close}' changes nothing."]
        return closed if closed != table else table.replacing(notes=[*table.notes, *unused])
    if not table.is_closed:
        note = f"The table stops at age {table.end_age} with lives remaining; it is left open."
        return table.replacing(notes=[*table.notes, note])
    return table


def _holds_last_rate(close: str | None) -> bool:
    return close is not None and close.strip().lower().startswith("hold")


def _as_asked(candidate: Candidate, reading: set[str]) -> Candidate:
    """A select table with its rows read as the user says, or without its select rates."""
    if reading & {"attained", "issue"}:
        candidate = replace(candidate, attained="attained" in reading)
    if candidate.select and candidate.attained is None:
        raise InputError(
            "the select table does not say what its rows are: add --pick issue if a row follows "
            "lives selected at that age, or --pick attained if it holds lives of that age"
        )
    if candidate.ultimate_by_row and not candidate.attained:
        later = candidate.columns[0].shifted(len(candidate.select))
        candidate = replace(candidate, columns=[later])
    if "ultimate" in reading:
        notes = [*candidate.notes, "Only the ultimate rates are used."]
        return replace(candidate, select=[], notes=notes)
    return candidate


def _find(file: Source, pick: Pick) -> list[Candidate]:
    if re.match(r"\s*<[?!A-Za-z]", file.text):
        return soa.from_xml(file.text)
    tried: list[list[Sheet]] = []
    headed: list[Block] = []
    faulty: list[Candidate] = []
    for sheets in file.splittings():
        tried.append(sheets)
        found = []
        for sheet in sheets:
            if soa.is_export(sheet):
                own = soa.from_export(sheet)
            else:
                headed += (here := blocks(sheet, pick.age_heading))
                own = _tables(here, pick)
            found += _on(sheet, own)
        is_aligned = any(sheet.separator == " " for sheet in sheets)
        if found and not (is_aligned and all(candidate.fault for candidate in found)):
            return found
        faulty = faulty or found  # aligned text gets a second try, parted at single spaces
        if headed and not is_aligned:
            break
    if faulty:
        return faulty
    for sheets in tried:
        turned = [sheet for sheet in map(transposed, sheets) if sheet]
        if found := [c for sheet in turned for c in _on(sheet, _tables(blocks(sheet), pick))]:
            return found
    for sheets in tried if not headed else ():
        if found := [c for sheet in sheets for c in _on(sheet, _tables(unheaded(sheet), pick))]:
            note = "The first column has no heading; it is taken as the age."
            return [replace(c, notes=[note, *c.notes]) for c in found]
    raise InputError(_why_none(file, headed, pick))


def _on(sheet: Sheet, found: list[Candidate]) -> list[Candidate]:
    return [replace(candidate, labels=[sheet.name, *candidate.labels]) for candidate in found]


def _tables(found: list[Block], pick: Pick) -> list[Candidate]:
    """The tables of one sheet. Titles are labels only where they tell stacked tables apart."""
    later = [block.titles for block in found if block.titles is not found[0].titles]
    depth = len(later[0]) if later else 0
    tables: list[Candidate] = []
    for block in found:
        own = block.titles[-depth:] if depth else []
        shared = found[0].titles[: len(found[0].titles) - depth]
        for candidate in candidates(replace(block, titles=shared + own), pick.named):
            table = replace(
                candidate, labels=own + candidate.labels, context=shared + candidate.context
            )
            recent = range(len(tables) - 1, max(len(tables) - 200, -1), -1)
            k = next((k for k in recent if _continues(tables[k], table, len(own))), None)
            if k is None:
                tables.append(table)
            else:
                tables[k] = _joined(tables[k], table)
    return tables


def _continues(first: Candidate, second: Candidate, titles: int) -> bool:
    """Whether the second is the next page or panel of the first."""
    own = second.labels[titles:]
    if not first.columns or first.labels[len(first.labels) - len(own) :] != own:
        return False
    pairs = list(zip(first.columns + first.select, second.columns + second.select, strict=False))
    is_same_title = all(
        title in first.labels + first.context
        or re.search(r"\bcont|suite|\bpage|forts", title, re.I)
        for title in second.labels[:titles]
    )
    return (
        is_same_title
        and len(pairs) == len(first.columns + first.select) == len(second.columns + second.select)
        and all(
            a.heading == b.heading and a.entries[-1].age + 1 == b.entries[0].age for a, b in pairs
        )
    )


def _joined(first: Candidate, second: Candidate) -> Candidate:
    columns, select = (
        [replace(a, entries=a.entries + b.entries) for a, b in zip(old, new, strict=True)]
        for old, new in ((first.columns, second.columns), (first.select, second.select))
    )
    notes, fault = first.notes + second.notes, first.fault or second.fault
    return replace(first, columns=columns, select=select, notes=notes, fault=fault)


def _why_none(file: Source, headed: list[Block], pick: Pick) -> str:
    if not headed:
        rows = [row for sheet in file.worksheets for row in sheet.rows[:1]] if not file.text else []
        first = shown(", ".join(rows[0].filled) if rows else file.text.strip().partition("\n")[0])
        wanted = f"'{pick.age_heading}'" if pick.age_heading else "'age' or 'x'"
        return (
            f"no life table: no column is headed {wanted} with whole ages and figures under it "
            f"(the file starts '{first}'); --pick age=HEADING names another heading"
        )
    block = headed[0]
    texts = [" ".join(block.stack(k)) for k in block.columns if k != block.age_column]
    start = f"no life table: {block.sheet.place(block.headings[0].line)} has ages"
    start += f" and {shown(', '.join(filter(None, texts)), 120) or 'no other heading'}"
    if pick.named:
        return f"{start}, but no heading '{next(iter(pick.named))}'"
    if any(heading(text).measure == "m" for text in texts + block.titles):
        start += "; a central rate or a force of mortality is not a probability"
    return (
        f"{start}; a column of lx, qx or px is needed, and --pick qx=HEADING (or lx=, px=) "
        "points one out"
    )
