"""An audit on one screen: the counts, and then what disagrees."""

from dataclasses import replace

from ...auditing.findings import Audit, Finding
from ...reading.paper import Formula
from ..blocks import Block, Code, Document, Heading, Line, Paragraph, Table, Verdict, plural
from .findings import (
    cell_place,
    in_the_text,
    name_of,
    own_errata,
    reason_and_remark,
    short_repairs,
    size_of_error,
    table_sentences,
    tables,
    tally,
    verdicts_by_kind,
)
from .phrases import basis_notes

_CELLS_ON_A_SCREEN = 12
_ERRATA_IN_FULL = 6
_LONGEST_QUOTATION = 100


def screen(audits: list[Audit]) -> Document:
    return Document("", [block for audit in audits for block in _paper(audit)])


def _paper(audit: Audit) -> list[Block]:
    paper = audit.paper
    title = ", ".join(filter(None, [paper.author, paper.title]))
    counts = [(name, tally(verdicts)) for name, verdicts in verdicts_by_kind(audit).items()]
    blocks: list[Block] = [Heading(1, f"{audit.name}: {title}"), Table((), counts, "lp", indent=1)]
    blocks += [Paragraph([f"Note: {note}"], indent=1) for note in basis_notes(paper.basis)]
    rebuilt = sum(finding.reconstructed for finding in audit.findings)
    if rebuilt:
        said = f"{plural(rebuilt, 'verdict')} on reconstructed formulas, not on the transcription"
        blocks.append(Paragraph([said], indent=1))
    if errata := [finding for finding in in_the_text(audit) if not finding.agrees]:
        blocks.append(Heading(2, "Not confirmed, as transcribed"))
        readings = {item.id: item.reads for item in paper.items if isinstance(item, Formula)}
        is_crowded = len(errata) > _ERRATA_IN_FULL
        for before, finding in zip([None, *errata], errata, strict=False):
            is_repeat = before is not None and (before.id, before.kind) == (
                finding.id,
                finding.kind,
            )
            if finding.reconstructed:  # the garbled text would not say what was tested
                finding = replace(finding, printed=readings.get(finding.id) or finding.printed)
            blocks += _erratum(finding, is_crowded, is_repeat)
            if finding.reconstructed and finding.note and not is_repeat:
                blocks.append(Paragraph([f"note: {finding.note}"], indent=3, is_aside=True))
        if is_crowded:
            more = "--json or -o FILE gives each counterexample in full"
            blocks.append(Paragraph([more], indent=1, is_aside=True))
    if found := tables(audit):
        blocks.append(Heading(2, "Tables, as transcribed"))
        cells_in_all = _CELLS_ON_A_SCREEN // (2 if len(errata) > _ERRATA_IN_FULL else 1)
        room = cells_in_all // max(1, sum(bool(own_errata(cells)) for _, cells in found))
        blocks += [block for table in found for block in _table(*table, max(room, 2))]
    return blocks


def _erratum(finding: Finding, briefly: bool, is_repeat: bool) -> list[Block]:
    """`briefly`, the evidence is the repair if there is one, and else the two sides' values."""
    name = name_of(finding) + (", as reconstructed," if finding.reconstructed else "")
    shown = " ".join(finding.printed.split())
    if briefly and len(shown) > _LONGEST_QUOTATION:
        shown = shown[:_LONGEST_QUOTATION].rpartition(" ")[0] + " [...]"
    quotation: Line = [] if is_repeat else [": ", Code(shown)]
    head: Line = [f"{name} ", Verdict(finding.verdict), *quotation]
    said, remark = finding.explanation, reason_and_remark(finding)[1]
    mended = [] if briefly and remark else short_repairs(finding, _LONGEST_QUOTATION)[:1]
    repairs = [Paragraph(["repair: ", *line], indent=3) for line in mended]
    if finding.kind == "figure" and finding.computed:
        cause = f" ({finding.cause})" if finding.cause else ""
        if briefly:
            return [Paragraph([*head, f", computed {finding.computed}{cause}"], indent=1)]
        measured = f"computed {finding.computed}, {finding.units} units off"
        said = "; ".join(filter(None, [measured, finding.cause, said]))
    elif briefly and finding.computed:
        if not finding.repairs:
            return [Paragraph([*head, f" (computed {finding.computed})"], indent=1)]
        said = remark
    elif finding.computed and finding.computed.partition(" ")[0] not in said:
        said += f": {finding.computed}"
    evidence = [Paragraph([said], indent=3, is_aside=True)] if said else []
    return [Paragraph(head, indent=1), *evidence, *repairs]


def _table(table: Finding, cells: list[Finding], room: int) -> list[Block]:
    summary, *causes = table_sentences(table)
    blocks: list[Block] = [Paragraph([f"Table {table.id}: {summary}"], indent=1)]
    blocks += [Paragraph([cause], indent=3) for cause in causes]
    apart = sorted(own_errata(cells), key=lambda cell: (cell.cause is None, -size_of_error(cell)))
    shown = apart if len(apart) <= room + 1 else apart[:room]
    for cell in sorted(shown, key=cells.index):
        found = f", computed {cell.computed}" if cell.computed else f", {cell.verdict}"
        why = cell.cause or ("" if cell.computed else cell.explanation)
        line: Line = [f"{cell_place(cell, cells)}: printed ", Code(cell.printed), found]
        blocks.append(Paragraph([*line, f" ({why})" if why else ""], indent=3))
    if len(shown) < len(apart):
        more = f"and {len(apart) - len(shown)} more; --json or -o FILE lists them"
        blocks.append(Paragraph([more], indent=3, is_aside=True))
    return blocks
