"""An audit on one screen: the counts, and then what disagrees."""

from dataclasses import replace
from itertools import groupby

from ...auditing.findings import DISAGREEING, Audit, DocumentAudit, Finding
from ...reading.papers.paper import Formula
from ..blocks import Block, Code, Document, Heading, Line, Paragraph, Table, Verdict, plural
from . import notes
from .brief import erratum_line, table_line
from .findings import (
    carried_into,
    cell_place,
    computed_text,
    consequences,
    figure_text,
    in_the_text,
    name_of,
    own_errata,
    repairs_as_written,
    size_of_error,
    table_sentences,
    tables,
    tally,
    verdicts_by_kind,
)
from .phrases import basis_notes

_CELLS_ON_A_SCREEN = 12
_ERRATA_IN_FULL = 6
_LONGEST_REPAIR = 100
_MORE = "--full shows the whole report, and -o FILE writes it."
_PARTS = (
    "Errata, as transcribed",
    "Approximations, offered as such",
    "Not settled",
    "The editor's own statements",
)


def screen(audits: list[Audit]) -> Document:
    blocks = [block for audit in audits for block in _paper(audit)]
    has_papers = not all(isinstance(audit, DocumentAudit) for audit in audits)
    return Document("", blocks + [Heading(2, ""), Paragraph([_MORE], is_aside=True)] * has_papers)


def _paper(audit: Audit) -> list[Block]:
    if isinstance(audit, DocumentAudit):
        return notes.screen(audit)
    paper = audit.paper
    title = ", ".join(filter(None, [paper.author, paper.title]))
    counts = [(name, tally(verdicts)) for name, verdicts in verdicts_by_kind(audit).items()]
    blocks: list[Block] = [Heading(1, f"{audit.name}: {title}"), Table((), counts, "lp", indent=1)]
    blocks += [
        Paragraph([f"Note: {note}"], indent=1) for note in (*basis_notes(paper.basis), *paper.notes)
    ]
    rebuilt = sum(finding.reconstructed for finding in audit.findings)
    if rebuilt:
        said = f"{plural(rebuilt, 'verdict')} on reconstructed formulas, not on the transcription"
        blocks.append(Paragraph([said], indent=1))
    unconfirmed, found, followers = _unconfirmed(audit), tables(audit), consequences(audit)
    is_crowded = len(unconfirmed) > _ERRATA_IN_FULL
    for part, run in groupby(sorted(unconfirmed, key=_part), _part):
        blocks.append(Heading(2, _PARTS[part]))
        for _, alike in groupby(run, lambda finding: (finding.id, finding.kind, finding.verdict)):
            links = list(alike)
            after = carried_into([f for link in links for f in followers.get(id(link), ())])
            blocks += _entry(_as_read(audit, links), after, is_crowded)
    blocks += [Heading(2, "Tables, as transcribed")] if found else []
    if is_crowded:
        return blocks + [Paragraph(table_line(*table), indent=1) for table in found]
    room = _CELLS_ON_A_SCREEN // max(1, sum(bool(own_errata(cells)) for _, cells in found))
    return blocks + [block for table in found for block in _table(*table, max(room, 2))]


def _unconfirmed(audit: Audit) -> list[Finding]:
    """What is skipped is only counted, since a draft may have hundreds."""
    return [
        f for f in in_the_text(audit) if not (f.agrees or f.follows_from or f.verdict == "skipped")
    ]


def _part(finding: Finding) -> int:
    if finding.editorial:
        return 3
    return 0 if finding.verdict in DISAGREEING else 1 if finding.verdict == "approximation" else 2


def _entry(links: list[Finding], after: str, is_crowded: bool) -> list[Block]:
    """The links of one entry, and the entries into which its error is carried."""
    if is_crowded:
        return [Paragraph([*erratum_line(links), after and f"; carried into {after}"], indent=1)]
    blocks = [block for k, link in enumerate(links) for block in _erratum(link, k > 0)]
    if links[0].note and (links[0].reconstructed or links[0].kind == "formula"):
        blocks.append(Paragraph([f"note: {links[0].note}"], indent=3, is_aside=True))
    return blocks + ([Paragraph([f"carried into {after}"], indent=3)] if after else [])


def _as_read(audit: Audit, findings: list[Finding]) -> list[Finding]:
    """A reconstructed formula is quoted as read: its garbled text would not say what was tested."""
    readings = {item.id: item.reads for item in audit.paper.items if isinstance(item, Formula)}
    return [
        replace(finding, printed=readings.get(finding.id) or finding.printed)
        if finding.reconstructed
        else finding
        for finding in findings
    ]


def _erratum(finding: Finding, is_repeat: bool) -> list[Block]:
    name = name_of(finding) + (", as reconstructed," if finding.reconstructed else "")
    quotation: Line = [] if is_repeat else [": ", Code(" ".join(finding.printed.split()))]
    head: Line = [f"{name} ", Verdict(finding.verdict), *quotation]
    said, mended = finding.explanation, repairs_as_written(finding, _LONGEST_REPAIR)[:1]
    repairs = [Paragraph(["repair: ", *line], indent=3) for line in mended]
    if finding.kind == "figure" and finding.computed:
        measured = f"computed {computed_text(finding)}, {finding.units} units off"
        said = "; ".join(filter(None, [measured, finding.cause, figure_text(said)]))
    elif (
        finding.verdict == "refuted"
        and finding.computed
        and finding.computed.partition(" ")[0] not in said
    ):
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
        found = f", computed {computed_text(cell)}" if cell.computed else f", {cell.verdict}"
        why = cell.cause or ("" if cell.computed else cell.explanation)
        line: Line = [
            f"{cell_place(cell, cells)}: printed ",
            Code(figure_text(cell.printed)),
            found,
        ]
        blocks.append(Paragraph([*line, f" ({why})" if why else ""], indent=3))
    if len(shown) < len(apart):
        more = f"and {len(apart) - len(shown)} more"
        blocks.append(Paragraph([more], indent=3, is_aside=True))
    return blocks
