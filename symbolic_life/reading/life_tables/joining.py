"""The tables of a sheet, with the pages and panels of each joined into one."""

import re
from collections import defaultdict
from dataclasses import dataclass, replace

from .blocks import Block
from .columns import Candidate, Column, Entry
from .headings import age, folded, heading, letters_of, sex_of
from .inferring import with_measures
from .layouts import candidates

_GOES_ON = re.compile(r"\b(cont\w*|conclu\w*|suite|fin|forts\w*|schluss|vervolg|segue|page ?\d*)\b")
_SPAN_OF_AGES = re.compile(r"\b(ages? )?\d{1,3} ?(-|to) ?\d{1,3}\b")
_FOOTNOTE = re.compile(r"(sources?|notes?|notas?|fonte|fuente|quelle|bron) ?:|[*©†](?!.*\*$)")
_MOST_UNFINISHED = 200


@dataclass
class _Table:
    """`block` holds its latest part. `titles` tell it from the tables above and below it."""

    candidate: Candidate
    block: Block
    titles: list[str]
    beside: str


def tables(found: list[Block], named: dict[str, str]) -> list[Candidate]:
    """Titles are labels only where they tell stacked tables apart."""
    first = found[0].titles if found else []
    later = next((_without_footnotes(b.titles, first) for b in found if b.titles is not first), [])
    shared = first[: max(len(first) - len(later), 0)]
    joined: list[_Table] = []
    unread = []
    for block in found:
        titles = first if block.titles is first else _without_footnotes(block.titles, first)
        own = titles[-len(later) :] if later else []
        parts = candidates(replace(block, titles=shared + own), named)
        unread += [block] * (not parts)
        earlier = joined[-_MOST_UNFINISHED - len(parts) :]
        for part in parts:
            part = replace(part, context=shared + part.context)
            _add(_Table(part, block, own, block.beside), earlier, joined)
    for block in unread:
        _require_no_sequel(block, joined)
    return with_measures(_labelled(joined))


def _without_footnotes(titles: list[str], first: list[str]) -> list[str]:
    """What stands between two pages starts with the foot of the first."""
    again = [
        k for k, text in enumerate(titles) if first and _words(text) == _words(first[0]) != set()
    ]
    if again and any(_FOOTNOTE.match(folded(text)) for text in titles[: again[-1]]):
        titles = titles[again[-1] :]
    return _titles_proper(titles) or titles


def _titles_proper(texts: list[str]) -> list[str]:
    return [text for text in texts if not _FOOTNOTE.match(folded(text))]


def _words(*texts: str) -> set[str]:
    """A title's words, without those that only say which page it is."""
    bare = _SPAN_OF_AGES.sub(" ", _GOES_ON.sub(" ", folded(" ".join(texts))))
    return set(re.findall(r"[^\W_]+", bare))


def _add(part: _Table, earlier: list[_Table], joined: list[_Table]) -> None:
    """Join the part to the one table that it goes on from, or let it start another."""
    ranked = [(_kinship(table, part), table) for table in earlier if _goes_on(table, part)]
    best = max((rank for rank, _ in ranked), default=0)
    fitting = [table for rank, table in ranked if rank == best > 0]
    if len(fitting) > 1:
        above = [t for t in fitting if t.block.age_column == part.block.age_column]
        is_same_page = all(t.block.headings is fitting[0].block.headings for t in fitting)
        if is_same_page and all(t.block is fitting[0].block for t in fitting):
            fitting = fitting[:1]  # columns under the same ages keep their order
        elif is_same_page and above and part.block.headings is not above[0].block.headings:
            fitting = above[:1]
    if len(fitting) == 1:
        fitting[0].candidate = _joined(fitting[0].candidate, part.candidate)
        fitting[0].block = part.block
        return
    place = part.candidate.columns[0].entries[0].place if fitting else ""
    for table in [*fitting, part] if fitting else ():
        fault = f"the ages go on in {place}, but nothing says of which table; give each a title"
        table.candidate = replace(table.candidate, fault=fault)
    joined.append(part)


def _kinship(table: _Table, part: _Table) -> int:
    """How surely the part's titles are the table's; 0 if they name something else."""
    titles = [*_titles_proper(part.titles), part.beside]
    said, own = _words(*titles), _words(*table.titles, table.beside)
    if said <= own:
        return 4 if said == own else 3
    sexes = [{*filter(None, map(sex_of, words))} for words in (said, own)]
    if all(sexes) and sexes[0] != sexes[1]:
        return 0
    known = own | _words(*table.candidate.context)
    news = [text for text in titles if not _words(text) <= known]
    return 2 if not news else int(all(_GOES_ON.search(folded(text)) for text in news))


def _goes_on(table: _Table, part: _Table) -> bool:
    first, second = table.candidate, part.candidate
    old, new = first.columns + first.select, second.columns + second.select
    return (
        _comparable(first, second) == _comparable(second, first)
        and len(old) == len(new) > 0
        and all(map(_is_sequel, old, new))
    )


def _comparable(candidate: Candidate, other: Candidate) -> list[str]:
    """The labels, without those from a column that the other part lacks, such as remarks."""
    keys = {label.partition("=")[0] for label in other.labels}
    return [
        _letters(label)
        for label in candidate.labels
        if "=" not in label or label.partition("=")[0] in keys
    ]


def _letters(label: str) -> str:
    return letters_of(folded(label))


def _is_sequel(first: Column, second: Column) -> bool:
    """Whether the second has the ages that come next: down the page, up it or across it."""
    last, start = first.entries[-1], second.entries[0]
    if abs(start.age - last.age) > 1 and abs(start.age - first.entries[0].age) > 20:
        return False
    if _letters(first.heading) != _letters(second.heading) or first.scale != second.scale:
        return False
    if first.measure != second.measure or _starts_afresh(first, second):
        return False
    old, new = {e.age for e in first.entries}, [e.age for e in _new_entries(first, second)]
    step = -1 if first.entries[0].age > last.age else 1
    return bool(new) and old.isdisjoint(new) and new[0] - step in old


def _starts_afresh(first: Column, second: Column) -> bool:
    """Survivors that start from the same radix again, after some have died."""
    texts = [entry.text for entry in (first.entries[0], first.entries[-1], second.entries[0])]
    return first.measure in ("l", "") and texts[0] == texts[2] != texts[1] and texts[0][:1] > "0"


def _new_entries(first: Column, second: Column) -> list[Entry]:
    """A page may start by repeating the last row of the one before."""
    return second.entries[first.entries[-1][:2] == second.entries[0][:2] :]


def _joined(first: Candidate, second: Candidate) -> Candidate:
    def chained(old: list[Column], new: list[Column]) -> list[Column]:
        pairs = zip(old, new, strict=True) if len(old) == len(new) else ()
        return [
            replace(a, entries=a.entries + _new_entries(a, b), decimal=a.decimal or b.decimal)
            for a, b in pairs
        ]

    return replace(
        first,
        columns=chained(first.columns, second.columns),
        select=chained(first.select, second.select),
        expectations=chained(first.expectations, second.expectations),
        notes=first.notes + second.notes,
        fault=first.fault or second.fault,
        open_group=second.open_group or first.open_group,
    )


def _require_no_sequel(block: Block, joined: list[_Table]) -> None:
    """A table must not end early because the headings of its next part are not understood."""
    start = age(block.rows[0][block.age_column]) if block.rows else None
    for table in joined if start else ():
        columns = table.candidate.columns
        if start and columns and columns[0].entries[-1].age + 1 == start.years:
            place = block.sheet.place(block.rows[0].line)
            fault = f"the ages go on from {start.years} in {place}, but under other headings"
            table.candidate = replace(table.candidate, fault=table.candidate.fault or fault)


def _labelled(joined: list[_Table]) -> list[Candidate]:
    """Tables that no title tells apart get the words in which their headings differ."""
    labels = [[*table.titles, table.beside, *table.candidate.labels] for table in joined]
    alike = defaultdict(list)
    for k, own in enumerate(labels):
        alike[tuple(own)].append(k)
    for group in (group for group in alike.values() if len(group) > 1):
        said = {k: _heading_words(joined[k].block) for k in group}
        common = set.intersection(*(set(words) for words in said.values()))
        for k, words in said.items():
            labels[k].append(" ".join(word for word in words if word not in common))
    return [replace(table.candidate, labels=own) for table, own in zip(joined, labels, strict=True)]


def _heading_words(block: Block) -> list[str]:
    cells = (row[k] for row in block.headings for k in block.columns if k != block.age_column)
    return [*dict.fromkeys(word for cell in cells for word in heading(cell).rest.split())]
