"""Errata and tables in a line or two each, for a paper that has too many to show in full."""

import re
from decimal import Decimal, InvalidOperation
from os.path import commonprefix

from ...auditing.findings import Finding
from ..blocks import Code, Inline, Line, Verdict, plural
from .findings import (
    cell_place,
    computed_text,
    figure_text,
    has_a_run,
    name_of,
    own_errata,
    reason_and_remark,
    size_of_error,
    tally,
)

_DIGITS = 4
_LONGEST_QUOTATION = 90
_LONGEST_PIECE = 16
_LONGEST_NOTE = 80


def erratum_line(links: list[Finding], is_quoted: bool = True) -> Line:
    """The links of one formula that have the same verdict, or one figure or claim."""
    first = links[0]
    name = name_of(first)
    if len(links) > 1:
        numbers = ", ".join(str(link.link) for link in links)
        name = f"{name.rpartition(', link ')[0]}, links {numbers}"
    line: list[Inline] = [name + ", as reconstructed," * first.reconstructed + " "]
    line += [Verdict(first.verdict), ": "]
    evidence = "; ".join(dict.fromkeys(map(_evidence, links)))
    is_edited = first.kind == "formula" and first.verdict != "differs"
    note = [f" {_cut(first.note, _LONGEST_NOTE)}"] * (first.kind == "formula" and bool(first.note))
    if not is_quoted or is_edited and all(link.repairs for link in links):
        return [*line, evidence, *([".", *note] if is_quoted and note else [])]
    line.append(Code(_cut(first.printed, _LONGEST_QUOTATION)))
    line += [f", {evidence}" if first.kind == "figure" else f" ({evidence})"] if evidence else []
    return line + note


def _evidence(finding: Finding) -> str:
    """The edit that mends it if there is one, and else the computed values."""
    reason, remark = reason_and_remark(finding)
    if edit := re.fullmatch(r"It holds with '(.*)' for '(.*)'", remark):
        new, old = edit.groups()
        if old in new:
            new, old = new.replace(old, _cut(old, _LONGEST_PIECE), 1), _cut(old, _LONGEST_PIECE)
        return f"holds with '{new}' for '{old}'"
    if not finding.computed or finding.verdict == "approximation":
        return reason
    if finding.kind == "figure" or finding.verdict == "differs":
        return f"computed {computed_text(finding)}" + (
            f" ({finding.cause})" if finding.cause else ""
        )
    return " against ".join(_told_apart(finding.computed.split(" against ")))


def _told_apart(values: list[str]) -> list[str]:
    """Each rounded to a few digits, and to two more than they have in common."""
    try:
        numbers = [Decimal(value) for value in values]
    except InvalidOperation:
        return values
    shared = commonprefix(["".join(map(str, number.as_tuple().digits)) for number in numbers])
    for digits in range(max(_DIGITS, len(shared) + 2), max(map(len, values))):
        short = [
            value if _may_stay(number, digits) else f"{number:.{digits}g}"
            for value, number in zip(values, numbers, strict=True)
        ]
        if len(set(map(Decimal, short))) == len(short):
            return short
    return values


def _may_stay(number: Decimal, digits: int) -> bool:
    """Whether it is short already, or would be rounded twice from what looks like a tie."""
    rest = "".join(map(str, number.as_tuple().digits[digits:]))
    return not rest or rest.rstrip("0") == "5"


def _cut(text: str, longest: int) -> str:
    """Cut between words, so that no number loses digits."""
    text = " ".join(text.split())
    head = text[:longest].rpartition(" ")[0]
    return f"{head} [...]" if head and len(text) > longest + 6 else text


def table_line(table: Finding, cells: list[Finding]) -> Line:
    """Its counts, the causes of whole runs of cells, and the worst of the other cells."""
    if all(cell.agrees for cell in cells) and not (table.causes or table.remarks):
        return [f"Table {table.id}: {table.summary or table.explanation}"]
    parts = [tally(cell.verdict for cell in cells) or table.summary]
    apart = sorted(own_errata(cells), key=lambda cell: (cell.cause is None, -size_of_error(cell)))
    for shared in table.causes:
        if shared.cause == "working-precision" and table.digits:
            held = " to ".join(map(str, dict.fromkeys(table.digits)))
            parts.append(f"{shared.cause}: holds {held} digits ({plural(shared.cells, 'cell')})")
        else:
            parts.append(f"{shared.cause}: {shared.explanation}")
    line: list[Inline] = [f"Table {table.id}: " + "; ".join([*parts, *table.remarks])]
    for cell in apart[:1]:
        found = f", computed {computed_text(cell)}" if cell.computed else f", {cell.verdict}"
        line += [
            f"; at {cell_place(cell, cells)}: printed ",
            Code(figure_text(cell.printed)),
            found,
        ]
        line += [f" ({cell.cause})"] if cell.cause else []
    line += [f", and {len(apart) - 1} more"] * (len(apart) > 1)
    return [*line, f". {table.note}"] if table.note and has_a_run(cells) else line
