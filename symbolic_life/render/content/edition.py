"""An audit as a critical edition: summary, errata, tables, what is confirmed, derivations."""

import re
from contextlib import suppress
from dataclasses import replace
from importlib import import_module
from itertools import groupby, takewhile
from typing import cast

from ...auditing.findings import Audit, DocumentAudit, Finding
from ...errors import SymbolicLifeError
from ...printing.lettering import Lettered
from ...reading.formulas.expressions import read, read_formula
from ...reading.papers.paper import Claim, Formula, Item
from .. import blocks as b
from . import derivation, notes
from .findings import (
    cause_of,
    figure_text,
    in_the_text,
    is_bundled,
    name_of,
    own_words,
    reason_and_remark,
    short_repairs,
    tables,
    tally,
    verdicts_by_kind,
)
from .phrases import basis_line, basis_paragraphs, place
from .printed_tables import LEGEND, table_blocks, table_errata

CAVEAT = (
    "Every verdict is on the text as transcribed: a fault may be the transcriber's, the "
    "printer's or the author's. A cause or a repair is a hypothesis, and changes no verdict."
)
_SURE, _FEWEST_TO_CITE = ("=", "proved"), 3
_RECONSTRUCTED = (
    "The transcription is garbled here. The verdict is on this reconstruction from the argument."
)


def document(audits: list[Audit], with_figures: bool = True) -> b.Document:
    if len(audits) == 1:
        paper = audits[0].paper
        byline = ", ".join(filter(None, [paper.author, paper.source]))
        return b.Document(paper.title or paper.name, _edition(audits[0], with_figures), byline)
    blocks: list[b.Block] = [index(audits)]
    for number, audit in enumerate(audits, 1):
        blocks += [*paper_heading(audit, number), *_edition(audit, with_figures)]
    return b.Document(f"An audit of {b.plural(len(audits), 'paper')}", blocks)


def without_figures(audits: list[Audit]) -> b.Document:
    return document(audits, with_figures=False)


def index(audits: list[Audit]) -> b.Table:
    rows: list[list[b.Cell]] = [
        [
            [b.Reference(audit.paper.author or audit.name, f"paper-{number}")],
            audit.title,
            tally(finding.verdict for finding in audit.findings if finding.kind != "table"),
        ]
        for number, audit in enumerate(audits, 1)
    ]
    return b.Table(["Paper", "Title", "Verdicts"], rows, "ppp")


def paper_heading(audit: Audit, number: int) -> list[b.Block]:
    paper = audit.paper
    citation = ", ".join(filter(None, [paper.author, f"“{paper.title}”", paper.source]))
    title = ": ".join(filter(None, [paper.author, paper.title or paper.name]))
    return [b.Heading(1, title, f"paper-{number}"), b.Paragraph([f"{citation}."])]


def summary(audit: Audit) -> list[b.Block]:
    counts = [(name.capitalize(), tally(found)) for name, found in verdicts_by_kind(audit).items()]
    blocks: list[b.Block] = [b.Table((), counts, "lp")] if counts else []
    blocks += basis_paragraphs(audit.paper.basis)
    blocks += [b.Paragraph(["Note: ", own_words(audit, audit.paper.note)])] * bool(audit.paper.note)
    blocks += [b.Paragraph([f"Note: {note}"]) for note in audit.paper.notes]
    if rebuilt := sum(finding.reconstructed for finding in audit.findings):
        said = f"Verdicts on reconstructed formulas, each marked as such: {rebuilt}."
        blocks.append(b.Paragraph([said]))
    return blocks


def _edition(audit: Audit, with_figures: bool) -> list[b.Block]:
    if isinstance(audit, DocumentAudit):
        return notes.edition(audit)
    blocks = [b.Heading(2, "Summary"), *summary(audit), b.Paragraph([CAVEAT], is_aside=True)]
    found = [
        block for table in tables(audit) for block in table_blocks(audit, *table, with_figures)
    ]
    wrong = errata(audit) + [block for table in tables(audit) for block in table_errata(*table)]
    sections = {
        "Errata": wrong or [b.Paragraph(["None: everything is confirmed."])],
        "Tables": found and [b.Paragraph([LEGEND], is_aside=True), *found],
        "Plots": _plots(audit) if with_figures else [],
        "Confirmed in the text": _confirmed(audit),
        "Derivations": _derivations(audit),
    }
    for title, content in sections.items():
        blocks += [b.Heading(2, title), *content] if content else []
    return blocks


def _entries(audit: Audit) -> list[tuple[Item | None, list[Finding]]]:
    """Each item of the text, with its findings: one for each link of a formula."""
    items = {(type(item).__name__.lower(), item.id): item for item in audit.paper.items}
    groups = groupby(in_the_text(audit), key=lambda finding: (finding.kind, finding.id))
    return [(items.get(key), list(findings)) for key, findings in groups]


def errata(audit: Audit) -> list[b.Block]:
    return [
        _erratum(audit, item, findings)
        for item, findings in _entries(audit)
        if not all(finding.agrees for finding in findings)
    ]


def _is_accepted(text: str, item: Item) -> bool:
    for reader in (read_formula, read):
        with suppress(SymbolicLifeError):
            reader(text, item.scope)
            return True
    return False


def _as_transcribed(text: str, item: Item | None) -> b.Line:
    if isinstance(item, Claim) and "$" not in text:
        return [text]
    if not isinstance(item, Claim | Formula):
        return [figure_text(text)]
    return [b.Printed(text, _is_accepted(text, item))]


def _head(audit: Audit, findings: list[Finding]) -> b.Line:
    first = findings[0]
    name = name_of(first).removesuffix(f", link {first.link}")
    verdicts = b.joined(b.Verdict(word) for word in dict.fromkeys(f.verdict for f in findings))
    return [own_words(audit, name), ", reconstructed: " if first.reconstructed else ": ", *verdicts]


def _opening(item: Item | None, findings: list[Finding]) -> list[tuple[str, b.Line]]:
    """What the text has, and what was checked in its place."""
    first = findings[0]
    is_prose = isinstance(item, Claim) and "$" not in first.printed  # often a paraphrase
    fields = [("Statement" if is_prose else "As transcribed", _as_transcribed(first.printed, item))]
    if isinstance(item, Formula) and item.reads:
        label = "Reconstructed" if first.reconstructed else "Read as"
        links = [f.read_as for f in findings if f.read_as]
        # The text says more than a link that became N = N, or that swelled as names were undone.
        is_telling = all(k.left != k.right and len(str(k)) <= 1.3 * len(item.reads) for k in links)
        if first.reconstructed and "$" not in item.reads and links and is_telling:
            fields += [(label, [b.Math(link)]) for link in links]
        else:
            fields.append((label, _as_transcribed(item.reads, item)))
    elif isinstance(item, Claim):
        fields.append(("Tested as", [b.Printed(item.holds, _is_accepted(item.holds, item))]))
    return fields


def _erratum(audit: Audit, item: Item | None, findings: list[Finding]) -> b.Record:
    first, fields = findings[0], _opening(item, findings)
    if item is not None and item.basis.describe() != audit.paper.basis.describe():
        fields.append(("Basis", [basis_line(item.basis)]))
    checked = (item.reads or item.printed) if isinstance(item, Formula) else ""
    is_latex = bool(re.fullmatch(r"\s*\$[^$]*\$\s*", checked))
    for finding in findings:
        if finding.link:
            fields.append((f"Link {finding.link}", [b.Verdict(finding.verdict)]))
        fields += [] if finding.agrees else _evidence(finding, is_latex)
    notes = filter(None, [_RECONSTRUCTED * first.reconstructed, own_words(audit, first.note)])
    return b.Record(_head(audit, findings), [*fields, *(("Note", [note]) for note in notes)])


def _evidence(finding: Finding, is_latex: bool) -> list[tuple[str, b.Line]]:
    fields: list[tuple[str, b.Line]] = []
    said = cause_of(finding)
    if finding.kind == "figure" and finding.computed:
        where = f" at {place(finding.at)}" if finding.at else ""
        off = f"; the printed figure is off by {finding.units} units of its last digit"
        fields.append(("Computed", [finding.computed + where + off]))
        fields += [("Cause", [said])] if said else []
    else:
        said, remark = reason_and_remark(finding)
        fields.append(
            ("Counterexample" if finding.verdict == "refuted" else "Reason", [Lettered(said)])
        )
        if finding.computed and finding.computed.partition(" ")[0] not in said:
            fields.append(("Computed", [finding.computed]))
        fields += (
            [("Repair" if finding.repairs else "Remark", _remark(remark, is_latex))]
            if remark
            else []
        )
    mended = enumerate(short_repairs(finding))
    return fields + [("Or" if k else "Repaired", line) for k, line in mended]


def _remark(remark: str, is_latex: bool) -> b.Line:
    """An edit is in the author's own spelling, and the reader has accepted it on both sides."""
    edit = re.fullmatch(r"(It holds with )'(.*)' for '(.*)'", remark)
    if edit is None:
        return [remark]
    new, old = (b.Printed(f"${t}$", True) if is_latex else b.Code(t) for t in edit.groups()[1:])
    return [edit[1], new, " in place of ", old]


def _confirmed(audit: Audit) -> list[b.Block]:
    blocks: list[b.Block] = []
    figures: list[list[b.Cell]] = []
    for item, findings in _entries(audit):
        first = findings[0]
        if not all(finding.agrees for finding in findings):
            continue
        if first.kind == "figure":
            figures.append(
                [first.id, figure_text(first.printed), first.computed or "", first.verdict]
            )
            continue
        fields = _opening(item, findings)
        if first.kind == "claim" or first.verdict != "proved":
            fields.append(("Evidence", [first.explanation]))
        fields += [("Note", [own_words(audit, first.note)])] if first.note else []
        blocks.append(b.Record(_head(audit, findings), fields))
    header = ["Figure", "As transcribed", "Computed", "Verdict"]
    return blocks + ([b.Table(header, figures, "prrl")] if figures else [])


def _plots(audit: Audit) -> list[b.Block]:
    if not is_bundled(audit):
        return []
    package = import_module(f"symbolic_life.derivations.{audit.name}")
    return [b.Figure(plot()) for plot in getattr(package, "PLOTS", ())]


def _derivations(audit: Audit) -> list[b.Block]:
    blocks: list[b.Block] = []
    earlier: dict[str, b.Steps] = {}
    for name, steps in audit.derivations.items():
        body = derivation.body(steps)
        place = next(k for k, block in enumerate(body) if isinstance(block, b.Steps))
        whole = cast(b.Steps, body[place])
        body[place] = _without_repeats(whole, earlier)
        earlier[name] = whole
        status = b.Paragraph([b.Code(name), ": ", b.Verdict(steps.status)], is_aside=True)
        heading = b.Heading(3, Lettered(steps.title or name))
        blocks.append(b.Folded(heading, steps.status, [*body, status]))
    return blocks


def _without_repeats(steps: b.Steps, earlier: dict[str, b.Steps]) -> b.Steps:
    """Opening equalities that an earlier derivation has shown are cited in one line."""

    def shared(name: str) -> int:
        pairs = zip(steps.steps[:-1], earlier[name].steps, strict=False)
        alike = takewhile(lambda p: p[0] == p[1] and (p[0].relation, p[0].status) == _SURE, pairs)
        return len(list(alike)) if steps.start == earlier[name].start else 0

    source = max(earlier, key=shared, default=None)
    if source is None or (count := shared(source)) < _FEWEST_TO_CITE:
        return steps
    reason: b.Line = [f"the first {count} steps of ", b.Code(source)]
    cited = replace(steps.steps[count - 1], reason=reason, rule="cite")
    return b.Steps(steps.start, [cited, *steps.steps[count:]])
