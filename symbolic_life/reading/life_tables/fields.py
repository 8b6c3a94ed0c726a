"""What each column of a block holds, and for whom, by the headings over it."""

import re
from collections import Counter
from dataclasses import dataclass, replace

from ..sheets.printed import is_number
from ..sheets.sources import Row
from .blocks import Block
from .headings import (
    Heading,
    folded,
    heading,
    is_age_heading,
    letters_of,
    name_words,
    names_a_group,
    sex_of,
)

MEASURES = ("l", "q", "p")


@dataclass(frozen=True)
class Field:
    """A column of the block, and what its headings say."""

    index: int
    text: str
    says: Heading
    label: str = ""


def read_fields(block: Block, named: dict[str, str]) -> list[Field]:
    """The columns, under as many rows above the headings as it takes to give each table a name."""
    columns = [
        k
        for k in block.columns
        if k != block.age_column and any(row[k] for row in block.rows[:2000])
    ]
    own = [row for row in block.headings if any(row[k] for k in columns)] or block.headings
    tried = []
    for height in range(len(block.above) + 1):
        fields = _under(block, [*reversed(block.above[:height]), *own], columns, named)
        firsts = [table[0] for table in by_table(fields)]
        are_distinct = len({(f.says, f.label) for f in firsts}) == len(firsts) > 0
        are_named = all(f.label for f in firsts) or any(f.says.letter == "y" for f in firsts)
        if are_distinct and (are_named or len(firsts) == 1):
            return fields
        tried.append((are_distinct, fields))
    return next((fields for are_distinct, fields in tried if are_distinct), tried[:2][-1][1])


def _under(block: Block, rows: list[Row], columns: list[int], named: dict[str, str]) -> list[Field]:
    spread = [_spread(block, rows[:n], row, rows[-1], columns) for n, row in enumerate(rows[:-1])]
    fields = []
    for k in columns:
        own = [row[k] for row in rows if row[k]]
        depth = max((n for n, row in enumerate(rows) if row[k]), default=0)
        texts = [text for row in spread[:depth] if (text := row.get(k))] + own[-1:]
        said = [heading(text) for text in texts]
        source = next((text for text in reversed(texts) if heading(text).measure), "")
        says = heading(source)
        if source and source not in own and not _shares_measure(block, k, own[-1]):
            says, source = replace(says, measure=""), ""
        if not says.measure and len(own) > 1:  # one heading, wrapped over several lines
            says = heading(" ".join(own))
            said = [says] if says.measure else said
        if measure := next((named[folded(t)] for t in texts if folded(t) in named), None):
            says, said = Heading(measure), [replace(s, rest="") for s in said]
        elif named and says.measure in MEASURES:
            says = Heading("other")
        scale = 1 if says.measure == "l" else max((s.scale for s in said), default=1)
        label = " ".join(s.rest for s in said if s.rest)
        text = source or (own[-1] if own else "")
        fields.append(Field(k, text, replace(says, rest="", scale=scale), label))
    return fields


def _shares_measure(block: Block, column: int, own: str) -> bool:
    """Whether a measure that spans the column is its own: not so with remarks, or quality flags."""
    is_group = names_a_group(own) or len(own) < 3
    return is_group and any(is_number(row[column]) for row in block.rows[:2000])


def _spread(
    block: Block, higher: list[Row], row: Row, lowest: Row, columns: list[int]
) -> dict[int, str]:
    """An upper heading is centred over one run of columns, or spans them up to the next.

    Like a merged cell, it never reaches under the next heading of a `higher` row.
    """
    runs: list[list[int]] = [[]]
    for k in (k for k in columns if k > block.age_column):
        if lowest[k] and runs[-1] and lowest[k] == lowest[runs[-1][0]]:
            runs.append([])
        runs[-1].append(k)
    places = [k for k in block.columns if row[k] and not is_age_heading(row[k])]
    is_ragged = len(row.cells) != len(lowest.cells)
    if len(places) == len(runs) and len({row[k] for k in places}) > 1:
        starts = [0, *(run[-1] + 1 for run in runs)]
        if is_ragged or all(starts[n] <= k < starts[n + 1] for n, k in enumerate(places)):
            return {k: row[place] for place, run in zip(places, runs, strict=True) for k in run}
    if block.sheet.separator == " " and is_ragged:
        return {}
    spread, name = {}, ""
    for k in range(block.age_column + 1, block.columns.stop):
        starts_anew = any(upper[k] not in ("", upper[k - 1]) for upper in higher)
        spread[k] = name = row[k] or ("" if starts_anew else name)
    return spread


def by_table(fields: list[Field]) -> list[list[Field]]:
    """The columns of l, q and p that belong to one table."""
    years_lived = _years_lived(fields)
    kept = [f for f in fields if f.says.measure in MEASURES and f not in years_lived]
    sexes = {sex for f in kept for sex in map(sex_of, f.label.split()) if sex}
    letters = {f.says.letter for f in kept}
    if len({f.says.measure for f in kept}) == len(kept) and len(sexes) < 2 and len(letters) < 2:
        return [[replace(f, label=" ".join(sexes)) for f in kept]] if kept else []
    groups: dict[tuple[frozenset[str], str, int], list[Field]] = {}
    seen: Counter[tuple[frozenset[str], str, str]] = Counter()
    for field in kept:
        label = _own_words(field, kept)
        seen[kind := (name_words(label), field.says.letter, field.says.measure)] += 1
        groups.setdefault((*kind[:2], seen[kind]), []).append(replace(field, label=label))
    return list(groups.values())


def _years_lived(fields: list[Field]) -> set[Field]:
    """The columns of L. Some publishers write it for survivors, and then have no l or T."""
    lives = [f for f in fields if f.says.measure == "l"]
    capitals = {f for f in lives if re.match("n?L[xyXY]", letters_of(f.text))}
    has_total = any(letters_of(f.text) == "Tx" for f in fields)
    found = capitals if has_total or len(capitals) < len(lives) else set()
    return (
        found
        | {
            field  # in capitals, only its place tells L from l
            for before, field, after in zip(fields, fields[1:], fields[2:], strict=False)
            if (letters_of(before.text.lower()), letters_of(after.text.lower())) == ("dx", "tx")
        }
    )


def _own_words(field: Field, fields: list[Field]) -> str:
    """The label without words that every column of its measure has, such as a footnote's mark."""
    alike = [f for f in fields if f.says.measure == field.says.measure]
    if len(alike) == 1:
        return field.label
    labels = [folded(f.label).split() for f in alike]
    has_both = any({"male", "female"} <= set(map(sex_of, words)) for words in labels)
    return " ".join(
        word
        for word in field.label.split()
        if not all(folded(word) in words for words in labels) or (has_both and sex_of(word))
    )
