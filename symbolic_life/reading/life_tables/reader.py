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
from .columns import Candidate, Question, build
from .ending import ended, stays_open
from .headings import heading
from .joining import tables
from .offers import Offers
from .picking import Asked, Choices, Pick, read_pick

LARGEST_FILE = 20_000_000


def read_life_table(
    source: str | Path, pick: str | None = None, close: str | None = None
) -> LifeTable:
    """The life table in a CSV, TSV, text, workbook or XTbML file, or the bundled "kersseboom".

    The file gives l, q or p at whole ages. `pick` chooses among several tables, as in
    "2017,female". `close` ends a table whose q stops below 1: see `LifeTable.close`; "open" keeps
    a column of survivors from being closed, and "expectation" follows the last expectation of life
    that the file prints. What the reader decided is in the table's `notes`.

    >>> table = read_life_table("kersseboom")
    >>> table.l(1), table.notes[-1]
    (Fraction(201, 250), 'The table is closed at age 95: nobody reaches 96.')
    """
    file, given = Source(Path(source), LARGEST_FILE), read_pick(pick)

    def attempt(candidate: Candidate, asked: Asked) -> LifeTable:
        return build(_as_asked(candidate, asked.reading), asked.measure, stays_open(close))

    with file.blamed():
        choices = Choices(_find(file, given))
        asked, offers = choices.asked(given.terms), Offers(choices, given, attempt)
        if len(fitting := choices.fitting(asked.words)) != 1:
            raise InputError(offers.instead_of(fitting))
        (choice,) = fitting
        try:
            table = ended(attempt(choice.candidate, asked), choice.candidate, close)
        except Question as question:
            raise InputError(offers.answering(question)) from None
    which = choices.name(choice)
    notes = [f"Of the file's tables, this is: {which}."] if which else []
    if choice.is_nameless and len(choices.having(asked.words)) > 1:
        notes.append("The pick fits other tables too; this is the one with no further label.")
    name = shown(file.path.stem, 60) + (f" ({shown(which, 60)})" if which else "")
    return table.replacing(name=name, notes=[*notes, *file.notes, *table.notes])


def _as_asked(candidate: Candidate, reading: set[str]) -> Candidate:
    """A select table with its rows read as the user says, or without its select rates."""
    if reading & {"attained", "issue"}:
        candidate = replace(candidate, attained="attained" in reading)
    if candidate.select and candidate.attained is None:
        raise Question(
            "the select table does not say what its rows are",
            ": add --pick {} if a row follows lives selected at that age, or --pick {} if it holds "
            "lives of that age",
            ("issue", "attained"),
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
        found, others = [], []
        for sheet in sheets:
            if soa.is_export(sheet):
                own = soa.from_export(sheet)
            else:
                headed += (here := blocks(sheet, pick.age_heading))
                own = tables(here, pick.named)
            found += _on(sheet, own)
            others += [sheet] * (not own)
        is_aligned = any(sheet.separator == " " for sheet in sheets)
        if found and not (is_aligned and all(candidate.fault for candidate in found)):
            return found + _without_age_heading(others, pick, may_infer=False)
        faulty = faulty or found  # aligned text gets a second try, parted at single spaces
        if headed and not is_aligned:
            break
    for sheets in tried:
        turned = [sheet for sheet in map(transposed, sheets) if sheet]
        if found := [c for s in turned for c in _on(s, tables(blocks(s), pick.named))]:
            return found
    for sheets in tried:
        if found := _without_age_heading(sheets, pick, may_infer=not headed):
            return found
    if faulty:
        return faulty
    raise InputError(_why_none(file, headed, pick))


def _on(sheet: Sheet, found: list[Candidate]) -> list[Candidate]:
    return [replace(candidate, labels=[sheet.name, *candidate.labels]) for candidate in found]


def _without_age_heading(sheets: list[Sheet], pick: Pick, may_infer: bool) -> list[Candidate]:
    """The tables whose ages are known by their figures. With `may_infer`, the rest may be too."""
    found = []
    for sheet in sheets:
        own = unheaded(sheet)
        which = "first column" if own and not own[0].age_column else "column that counts up"
        note = f"The {which} has no heading for age; it is taken as the age."
        found += [
            replace(candidate, notes=[note, *candidate.notes])
            for candidate in _on(sheet, tables(own, pick.named))
            if may_infer or not candidate.is_inferred
        ]
    return found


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
