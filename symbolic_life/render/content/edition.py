"""An audit as a critical edition: summary, errata, tables, what is confirmed, derivations."""

import re
from contextlib import suppress
from dataclasses import replace
from importlib import import_module
from itertools import groupby, takewhile
from typing import cast

import sympy as sp

from ...auditing.findings import DISAGREEING, Audit, DocumentAudit, Finding
from ...errors import SymbolicLifeError
from ...printing.lettering import GREEK, Lettered
from ...reading.formulas.expressions import read, read_formula
from ...reading.formulas.money import sums_in
from ...reading.papers.paper import Claim, Formula, Item
from .. import blocks as b
from . import derivation, notes
from .findings import (
    carried_into,
    cause_of,
    computed_text,
    consequences,
    counted_apart,
    figure_text,
    in_the_text,
    is_bundled,
    name_of,
    on_the_author,
    own_words,
    reason_and_remark,
    repairs_as_written,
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
_SECTIONS = (
    *("Errata", "Approximations", "Not settled"),
    *("Confirmed in the text", "True by definition", "The editor's own statements"),
)
_APART = (
    "Counted apart: what is carried forward is right given an earlier error, and is shown under "
    "it; what holds by definition repeats the paper file's own setting; what is editorial is not "
    "the author's."
)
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
            tally(finding.verdict for finding in on_the_author(audit)),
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
    if any(map(counted_apart, audit.findings)):
        blocks.append(b.Paragraph([_APART], is_aside=True))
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
    parts, followers = sections(audit), consequences(audit)
    wrong = parts.pop("Errata")
    wrong += [block for table in tables(audit) for block in table_errata(*table, followers)]
    in_order = {
        "Errata": wrong or [b.Paragraph(["None."])],
        **{title: parts[title] for title in ("Approximations", "Not settled")},
        "Tables": found and [b.Paragraph([LEGEND], is_aside=True), *found],
        "Plots": _plots(audit) if with_figures else [],
        **parts,
        "Derivations": _derivations(audit),
    }
    for title, content in in_order.items():
        blocks += [b.Heading(2, title), *content] if content else []
    return blocks


Entry = tuple[Item | None, list[Finding]]


def _entries(audit: Audit) -> list[Entry]:
    """Each item of the text, with its findings: one for each link of a formula."""
    items = {(type(item).__name__.lower(), item.id): item for item in audit.paper.items}
    groups = groupby(in_the_text(audit), key=lambda finding: (finding.kind, finding.id))
    return [(items.get(key), list(findings)) for key, findings in groups]


def _section_of(findings: list[Finding]) -> str | None:
    """None for an entry whose only errors are shown under earlier ones."""
    open_verdicts = {f.verdict for f in findings if not (f.agrees or f.follows_from)}
    if findings[0].editorial:
        return "The editor's own statements"
    if open_verdicts & set(DISAGREEING):
        return "Errata"
    if open_verdicts:
        return "Approximations" if "approximation" in open_verdicts else "Not settled"
    if any(finding.follows_from for finding in findings):
        return None
    is_idle = all(finding.by_definition for finding in findings)
    return "True by definition" if is_idle else "Confirmed in the text"


def sections(audit: Audit) -> dict[str, list[b.Block]]:
    """The entries outside tables, under the title of each section."""
    entries: dict[str | None, list[Entry]] = {title: [] for title in _SECTIONS}
    for entry in (every := _entries(audit)):
        entries.setdefault(_section_of(entry[1]), []).append(entry)
    owners = {id(finding): item for item, findings in every for finding in findings}
    followers = consequences(audit)

    def erratum(item: Item | None, findings: list[Finding]) -> b.Record:
        after = [f for finding in findings for f in followers.get(id(finding), ())]
        own = _erratum(audit, item, findings)
        return replace(own, fields=[*own.fields, *_carried(audit, findings, after, owners)])

    def blocks(own: list[Entry]) -> list[b.Block]:
        sound = [entry for entry in own if all(finding.agrees for finding in entry[1])]
        others = (entry for entry in own if not all(finding.agrees for finding in entry[1]))
        return [*(erratum(*entry) for entry in others), *_confirmed(audit, sound)]

    return {title: blocks(entries[title]) for title in _SECTIONS}


def _carried(
    audit: Audit, findings: list[Finding], after: list[Finding], owners: dict[int, Item | None]
) -> list[tuple[str, b.Line]]:
    """Later entries that are right given this error, each as transcribed."""
    own = {id(finding) for finding in findings}
    later = [f for f in after if id(f) in owners and id(f) not in own]
    fields: list[tuple[str, b.Line]] = []
    for _, run in groupby(later, lambda finding: (finding.kind, finding.id)):
        first, *others = run
        name = name_of(replace(first, link=None) if others else first)
        item = owners[id(first)]
        text = item.reads if isinstance(item, Formula) and item.reconstructed else None
        quoted = _as_transcribed(text or first.printed, item)
        fields.append(("Carried into", [own_words(audit, name), ": ", *quoted]))
    cells = [finding for finding in after if id(finding) not in owners]
    return [*fields, ("Carried into", [carried_into(cells)])] if cells else fields


def _is_accepted(text: str, item: Item) -> bool:
    """Money is not, for typesetting would close the spaces between its numbers."""
    if sums_in(text):
        return False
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
            origin = "" if finding.origin is None else name_of(audit.findings[finding.origin])
            given = f"; right given {origin[:1].lower()}{origin[1:]}" * bool(origin)
            fields.append(
                (f"Link {finding.link}", [b.Verdict(finding.verdict), own_words(audit, given)])
            )
        fields += [] if finding.agrees or finding.follows_from else _evidence(finding, is_latex)
    notes = filter(None, [_RECONSTRUCTED * first.reconstructed, own_words(audit, first.note)])
    return b.Record(_head(audit, findings), [*fields, *(("Note", [note]) for note in notes)])


def _evidence(finding: Finding, is_latex: bool) -> list[tuple[str, b.Line]]:
    fields: list[tuple[str, b.Line]] = []
    said = cause_of(finding)
    if finding.kind == "figure" and finding.computed:
        where = f" at {place(finding.at)}" if finding.at else ""
        off = f"; the printed figure is off by {finding.units} units of its last digit"
        fields.append(("Computed", [computed_text(finding) + where + off]))
        fields += [("Cause", [said])] if said else []
    elif finding.verdict == "differs":
        fields.append(("Computed", [said]))
    else:
        said, remark = reason_and_remark(finding)
        label = {"refuted": "Counterexample", "approximation": "Error"}.get(finding.verdict)
        fields.append((label or "Reason", _with_symbols(said, finding)))
        if finding.computed and finding.computed.partition(" ")[0] not in said:
            fields.append(("Computed", [finding.computed]))
        fields += (
            [("Repair" if finding.repairs else "Remark", _remark(remark, is_latex))]
            if remark
            else []
        )
    mended = enumerate(repairs_as_written(finding))
    return fields + [("Or" if k else "Repaired", line) for k, line in mended]


def _with_symbols(text: str, finding: Finding) -> b.Line:
    """The names of a point's symbols, such as omega_bar, are set as mathematics."""
    spelt = [name for name in finding.at if len(name) > 1 and name.isidentifier()]
    names = "|".join(name for name in spelt if name.partition("_")[0] in GREEK)
    pieces = re.split(rf"\b({names})(?= = )", text) if names else [text]
    return [b.Math(sp.Symbol(p)) if k % 2 else Lettered(p) for k, p in enumerate(pieces)]


def _remark(remark: str, is_latex: bool) -> b.Line:
    """An edit is in the author's own spelling, and the reader has accepted it on both sides."""
    edit = re.fullmatch(r"(It holds with )'(.*)' for '(.*)'", remark)
    if edit is None:
        return [remark]
    new, old = (b.Printed(f"${t}$", True) if is_latex else b.Code(t) for t in edit.groups()[1:])
    return [edit[1], new, " in place of ", old]


def _confirmed(audit: Audit, entries: list[Entry]) -> list[b.Block]:
    blocks: list[b.Block] = []
    figures: list[list[b.Cell]] = []
    for item, findings in entries:
        first = findings[0]
        if first.kind == "figure":
            figures.append(
                [first.id, figure_text(first.printed), computed_text(first), first.verdict]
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
