"""Findings as marks on a pull request: GitHub's workflow commands, and SARIF."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from urllib.parse import quote

from ..auditing.findings import DISAGREEING, Audit, DocumentAudit, Finding
from ..errors import InputError
from .content import notes
from .text import cell_text, printable

_RULES = {
    "refuted": "The formula is false under every reading that the text allows.",
    "differs": "The figure differs from its computed value.",
    "conditional": "The formula holds only under a standard assumption.",
    "approximation": "The formula is offered as approximate.",
}


def _marks(result: Any) -> Iterator[tuple[Finding, str, int | None, str]]:
    """Each finding to be marked, with its file, its line in that file and its message."""
    for audit in _audits(result):
        is_document = isinstance(audit, DocumentAudit)
        disagreeing = (finding for finding in audit.findings if finding.verdict in DISAGREEING)
        for finding in notes.listed(audit) if isinstance(audit, DocumentAudit) else disagreeing:
            place, text = finding.place, cell_text(notes.message(finding))
            path = Path(place.file) if place else audit.paper.path
            if path.is_relative_to(Path.cwd()):
                path = path.relative_to(Path.cwd())
            if place and place.cell:
                text = f"cell {place.cell}, line {place.line}: {text}"
            line = (place.file_line if place.cell else place.line) if place else None
            yield finding, path.as_posix(), line, text if is_document else f"{finding.id}: {text}"


def _audits(result: Any) -> list[Audit]:
    audits = list(result) if isinstance(result, list | tuple) else [result]
    if not all(isinstance(audit, Audit) for audit in audits):
        raise InputError("only an audit can be written as annotations or as SARIF")
    return audits


def _escaped(text: str, is_property: bool = False) -> str:
    """So that no text can end its command, or start another."""
    text = printable(text).replace("%", "%25").replace("##[", "## [")
    return text.replace(":", "%3A").replace(",", "%2C") if is_property else text


def as_github(result: Any) -> str:
    lines = []
    for finding, file, line, text in _marks(result):
        level = "error" if finding.verdict in DISAGREEING else "notice"
        place = f"file={_escaped(file, True)}" + f",line={line}" * bool(line)
        lines.append(f"::{level} {place},title={finding.verdict}::{_escaped(text)}")
    for audit in _audits(result):
        lines += [f"::notice title=note::{_escaped(note)}" for note in audit.paper.notes]
        counts = notes.counts(audit) if isinstance(audit, DocumentAudit) else []
        lines += [f"symbolic-life: {_escaped(line)}" for line in counts]
    return "".join(f"{line}\n" for line in lines)


def as_sarif(result: Any) -> str:
    results = []
    for finding, file, line, text in _marks(result):
        uri = Path(file).as_uri() if Path(file).is_absolute() else quote(file, errors="replace")
        place = {"artifactLocation": {"uri": uri}, "region": {"startLine": line or 1}}
        results.append(
            {
                "ruleId": finding.verdict,
                "level": "error" if finding.verdict in DISAGREEING else "note",
                # In SARIF a pair of square brackets before round ones would be a link.
                "message": {"text": f"{finding.verdict}: {text}".replace("](", "] (")},
                "locations": [{"physicalLocation": place}],
            }
        )
    rules = [
        {"id": name, "shortDescription": {"text": _RULES.get(name, f"The verdict is {name}.")}}
        for name in dict.fromkeys([*_RULES, *(str(each["ruleId"]) for each in results)])
    ]
    remarks = [
        {"level": "note", "message": {"text": printable(note)}}
        for audit in _audits(result)
        for note in audit.paper.notes
    ]
    run = {
        "tool": {"driver": {"name": "symbolic-life", "rules": rules}},
        "invocations": [{"executionSuccessful": True, "toolExecutionNotifications": remarks}],
        "results": results,
    }
    return json.dumps({"version": "2.1.0", "runs": [run]}, indent=2) + "\n"
