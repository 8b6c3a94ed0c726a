"""The check of one formula: how it was read, and then the verdict."""

from collections.abc import Iterator, Sequence
from typing import Any

from ...auditing.formulas.check import Check
from ..blocks import Block, Code, Document, Line, Math, Record, Verdict
from .findings import COLUMNS, explanation_line, finding_record, repair_lines
from .phrases import basis_line, basis_notes, conditions_line


def document(check: Check) -> Document:
    fields: list[tuple[str, Line]] = [("Read as", [Math(link)]) for link in check.links]
    fields = fields or [("As typed", [Code(check.text)])]
    fields.append(("Basis", [basis_line(check.basis)]))
    fields += [("Note", [note]) for note in basis_notes(check.basis)]
    if assumed := conditions_line(check.domain.conditions, check.domain.integers):
        fields.append(("Assumed", assumed))
    is_chain = len(check.findings) > 1
    for number, finding in enumerate(check.findings, 1):
        label = f"Link {number}" if is_chain else "Verdict"
        fields.append((label, [Verdict(finding.verdict), *explanation_line(finding, ": ")]))
        fields += [("Repair", line) for line in repair_lines(finding)]
    if is_chain:
        fields.append(("Verdict", [Verdict(check.verdict)]))
    blocks: list[Block] = [Record((), fields)]
    return Document("", blocks)


def data(check: Check) -> dict[str, Any]:
    return check.as_data()


def records(check: Check) -> Iterator[Sequence[str]]:
    yield *COLUMNS, "basis", "assumed"
    for finding in check.findings:
        yield *finding_record(finding), check.basis.describe(), ", ".join(check.assumed)
