"""Audits: on a screen, as an edition, and as data."""

from collections.abc import Iterator, Sequence
from typing import Any

from ...auditing.findings import Audit
from ...printing.plain import plain
from .edition import document, without_figures
from .findings import COLUMNS, FLAGS, finding_data, finding_record
from .phrases import basis_notes
from .summary import screen

__all__ = ["data", "document", "records", "screen", "without_figures"]


def data(audits: list[Audit]) -> dict[str, Any]:
    papers = [
        {
            "name": audit.name,
            "title": audit.title,
            "author": audit.paper.author,
            "source": audit.paper.source,
            "basis": audit.paper.basis.describe(),
            "notes": [*basis_notes(audit.paper.basis), *audit.paper.notes],
            "findings": [finding_data(finding) for finding in audit.findings],
            "derivations": [
                {"name": name, "status": derivation.status, "result": plain(derivation.result)}
                for name, derivation in audit.derivations.items()
            ],
        }
        for audit in audits
    ]
    return {"format": 1, "papers": papers}


def records(audits: list[Audit]) -> Iterator[Sequence[str]]:
    columns = (*COLUMNS, *FLAGS)
    yield "paper", *columns
    for audit in audits:
        yield from ((audit.name, *finding_record(finding, columns)) for finding in audit.findings)
