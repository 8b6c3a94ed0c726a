"""Many audits on one screen: a line for each paper, and then the chief errata."""

from ...auditing.findings import DISAGREEING, Audit, Finding
from ..blocks import Block, Document, Heading, Paragraph, Table
from ..text import cell_text
from .brief import erratum_line
from .findings import (
    cell_place,
    computed_text,
    consequences,
    figure_text,
    is_cell,
    on_the_author,
    size_of_error,
    tables,
)

_LINES = 24
_MORE = "More: symbolic-life audit NAME, with --full for all; -o audit.html; --json."


def overview(audits: list[Audit], width: int) -> Document:
    header = ["Paper", "Derived", "Confirmed", "Errata", "Cells that differ", "Other"]
    blocks: list[Block] = [Table(header, [_counts(audit) for audit in audits], "lrrrrr")]
    chief = [(audit, found) for audit in audits if (found := _chief(audit))]
    chief.sort(key=lambda pair: not pair[1].repairs)
    if shown := chief[: max(_LINES - len(audits) - 5, 3)]:
        room = max(len(audit.name) for audit, _ in shown) + 2
        lines = (audit.name.ljust(room) + _line(audit, found) for audit, found in shown)
        blocks.append(Heading(2, "Chief errata, as transcribed"))
        blocks += [Paragraph([_fitted(line, width)], is_one_line=True) for line in sorted(lines)]
    return Document("", [*blocks, Heading(2, ""), Paragraph([_MORE], is_aside=True)])


def _counts(audit: Audit) -> list[str]:
    """ "Other" is what is approximate, unsettled or counted apart."""
    own = on_the_author(audit)
    wrong = [finding for finding in own if finding.verdict in DISAGREEING]
    confirmed, cells = sum(finding.agrees for finding in own), sum(map(is_cell, wrong))
    others = sum(finding.kind != "table" for finding in audit.findings) - confirmed - len(wrong)
    counts = (len(audit.derivations), confirmed, len(wrong) - cells, cells, others)
    return [audit.name, *(f"{count:,}" for count in counts)]


def _chief(audit: Audit) -> Finding | None:
    wrong = [f for f in on_the_author(audit) if f.verdict in DISAGREEING and not f.shared]
    followers = consequences(audit)
    return max(
        wrong,
        key=lambda f: (
            not is_cell(f),
            bool(f.repairs),
            len(followers.get(id(f), ())),
            size_of_error(f),
            -len(f.explanation),
        ),
        default=None,
    )


def _line(audit: Audit, finding: Finding) -> str:
    if not is_cell(finding):
        return cell_text(erratum_line([finding], is_quoted=finding.kind == "figure"))
    cells = next(cells for table, cells in tables(audit) if table.id == finding.id)
    place, printed = cell_place(finding, cells), figure_text(finding.printed)
    return f"Table {finding.id}, {place}: printed {printed}, computed {computed_text(finding)}"


def _fitted(line: str, width: int) -> str:
    """Cut between words, so that no number loses digits."""
    return line if len(line) <= width else line[: width - 3].rpartition(" ")[0] + " ..."
