"""A document or a folder of them, read and ready to be judged."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from ...algebra.precision import exclusive
from ...model.basis import Basis
from ...reading.documents.reader import read_documents
from ...reading.papers.paper import Paper
from ..findings import Finding
from ..jobs import Job
from .claims import Claim
from .understanding import Entry, understood
from .verdicts import judge_claim


@dataclass(frozen=True)
class Notes:
    """`paper` holds the name, and the remarks on what could not be read."""

    paper: Paper
    entries: list[Entry]

    def jobs(self) -> list[Job]:
        claims = (entry for entry in self.entries if isinstance(entry, Claim))
        return [Job(claim.blank.id, partial(judge_claim, claim)) for claim in claims]

    def findings(self, results: Iterator[Finding]) -> tuple[Finding, ...]:
        """Every finding in the order of the text, given the results of its jobs."""
        return tuple(next(results) if isinstance(e, Claim) else e for e in self.entries)


@exclusive
def read_notes(path: Path, confine: bool = False) -> Notes:
    documents, notes = read_documents(path, confine)
    basis = documents[0].settings.basis if documents else Basis()
    paper = Paper(str(path), path, path.resolve().name, "", "", "", basis, (), tuple(notes))
    return Notes(paper, [entry for document in documents for entry in understood(document)])
