"""The audit of a document: a line for each finding, and then the counts."""

from collections import Counter
from itertools import groupby

from ...auditing.findings import DISAGREEING, DocumentAudit, Finding
from .. import blocks as b
from .findings import reason_and_remark, tally

_NOT_UNDERSTOOD = ("skipped", "unreadable", "undecided")
_WORTH_A_LINE = (*DISAGREEING, "conditional", "approximation")
_LONGEST_QUOTATION = 160


def listed(audit: DocumentAudit) -> list[Finding]:
    return [f for f in audit.findings if audit.lists_all or f.verdict in _WORTH_A_LINE]


def message(finding: Finding) -> b.Line:
    """The formula, what was found, and the first repair."""
    quoted = finding.printed
    if len(quoted) > _LONGEST_QUOTATION:
        quoted = quoted[:_LONGEST_QUOTATION].rpartition(" ")[0] + " [...]"
    link = f" (link {finding.link})" if finding.link else ""
    said = finding.explanation
    if finding.repairs and finding.kind == "formula" and not finding.holds_under:
        said = reason_and_remark(finding)[0]
    repair = [part for text in finding.repairs[:1] for part in (". Repair: ", b.Code(text))]
    return [b.Code(quoted), f"{link}: {said}", *repair]


def counts(audit: DocumentAudit) -> list[str]:
    """A chain has a verdict for each link, and is understood if any of them is."""
    formulas = Counter((finding.place, finding.printed) for finding in audit.findings)
    understood = {(f.place, f.printed) for f in audit.findings if f.verdict not in _NOT_UNDERSTOOD}
    if not formulas:
        return [f"{audit.name}: no formula with a relation was found"]
    verdicts = tally(finding.verdict for finding in audit.findings)
    lines = [f"{audit.name}: {b.plural(len(formulas), 'formula')}; by link: {verdicts}"]
    missed = len(formulas) - len(understood)
    hint = "; --all lists them" * (missed > 0 and not audit.lists_all)
    return [*lines, f"Not understood: {missed} of {b.plural(len(formulas), 'formula')}{hint}"]


def screen(audit: DocumentAudit) -> list[b.Block]:
    lines: list[b.Line] = [
        [f"{finding.place}: ", b.Verdict(finding.verdict), ": ", *message(finding)]
        for finding in listed(audit)
    ]
    lines += [[f"note: {note}"] for note in audit.paper.notes]
    lines += [[line] for line in counts(audit)]
    return [b.Paragraph(line, is_one_line=True) for line in lines]


def edition(audit: DocumentAudit) -> list[b.Block]:
    blocks: list[b.Block] = [b.Paragraph([line]) for line in counts(audit)]
    blocks += [b.Paragraph([f"Note: {note}"]) for note in audit.paper.notes]
    ranks = {verdict: rank for rank, verdict in enumerate(_WORTH_A_LINE)}
    ordered = sorted(listed(audit), key=lambda f: (ranks.get(f.verdict, len(ranks)), f.verdict))
    for verdict, findings in groupby(ordered, lambda finding: finding.verdict):
        blocks += [b.Heading(2, verdict.capitalize()), *map(_record, findings)]
    return blocks


def _record(finding: Finding) -> b.Record:
    fields: list[tuple[str, b.Line]] = [("As written", [b.Code(finding.printed)])]
    fields += [("Read as", [b.Math(finding.read_as)])] if finding.read_as else []
    fields.append(("Verdict", [b.Verdict(finding.verdict), f": {finding.explanation}"]))
    fields += [("Repair", [b.Code(repair)]) for repair in finding.repairs]
    return b.Record([f"{finding.place}" + f", link {finding.link}" * bool(finding.link)], fields)
