"""What a check and an audit report."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any

from ..deriving.derivation import Derivation
from ..hooks import Displayed
from ..reading.documents.parts import Place
from ..reading.formulas.building import Link
from ..reading.papers.paper import Paper
from ..reading.sheets.printed import PrintedNumber

AGREEING = ("proved", "numerical", "exact", "near")
DISAGREEING = ("refuted", "differs")


@dataclass(frozen=True)
class SharedCause:
    """One cause behind several cells of a table. `explanation` is a sentence that counts them."""

    cause: str
    explanation: str
    cells: int


@dataclass(frozen=True, kw_only=True)
class Finding:
    """A verdict on one link of a formula, one figure or cell, one claim, or one whole table.

    `printed` is the text as transcribed. `at` holds a cell's keys or a counterexample. `cause`
    is a hypothesis beside the verdict, and never changes it.
    """

    id: str
    kind: str
    verdict: str
    printed: str
    computed: str | None = None
    at: dict[str, str] = field(default_factory=dict)
    cause: str | None = None
    explanation: str = ""
    repairs: tuple[str, ...] = ()
    note: str = ""
    # Formulas and claims
    read_as: Link | None = None
    link: int | None = None
    reconstructed: bool = False
    repaired: tuple[Link, ...] = ()
    # The formula's own text after each repair; or a figure's values in its author's form.
    repairs_as_written: tuple[str, ...] = ()
    computed_as_written: str | None = None
    # Figures. `units` is printed minus computed, in units of the last printed digit.
    column: str | None = None
    row: int | None = None
    units: str | None = None
    number: PrintedNumber | None = field(default=None, repr=False)
    # Whether the table's own finding reports this cell's cause, once for all its cells.
    shared: bool = False
    # Whether the rounding of the constants declared as rounded can account for the difference.
    within_rounding: bool | None = None
    # Tables. `digits` is the span of significant digits held. `explanation` is `summary`, then
    # each of `causes`, then `remarks`; `cause` is that of `causes` which explains most cells.
    digits: tuple[int, int] | None = None
    summary: str = ""
    causes: tuple[SharedCause, ...] = ()
    remarks: tuple[str, ...] = ()
    # The assumption under which it holds, though it does not in general.
    holds_under: str | None = None
    # Whether it only holds a definition against itself; and whether the statement is the editor's.
    by_definition: bool = False
    editorial: bool = False
    # The id of the wrong entry given which this one is right, and its place in the audit.
    follows_from: str | None = None
    origin: int | None = None
    # Documents
    place: Place | None = None
    # The line of the transcription, where a paper file gives it.
    source_line: int | None = None

    @property
    def file(self) -> str | None:
        return self.place.file if self.place else None

    @property
    def line(self) -> int | None:
        return self.place.line if self.place else self.source_line

    @property
    def cell(self) -> int | None:
        return self.place.cell if self.place else None

    @property
    def agrees(self) -> bool:
        return self.verdict in AGREEING

    def __getitem__(self, name: str) -> Any:
        return getattr(self, name)


@dataclass(frozen=True)
class Audit(Displayed):
    """Every finding on a paper, agreeing ones too, and the derivations that come with it."""

    paper: Paper
    findings: tuple[Finding, ...]
    derivations: dict[str, Derivation] = field(default_factory=dict)

    @property
    def name(self) -> str:
        return self.paper.name

    @property
    def title(self) -> str:
        return self.paper.title

    @property
    def disagrees(self) -> bool:
        """Whether anything is refuted or differs."""
        return any(finding.verdict in DISAGREEING for finding in self.findings)

    def counts(self, kind: str) -> Counter[str]:
        return Counter(finding.verdict for finding in self.findings if finding.kind == kind)


@dataclass(frozen=True)
class DocumentAudit(Audit):
    """The findings on a document or a folder of them, each with its `file` and `line`.

    With `lists_all` its reports also list what is confirmed, defined or not understood.
    """

    lists_all: bool = False
