"""A drafted formula is accused only once the paper file has explained all that is in it."""

import re

from ...reading.drafts.formulas import RELATED
from ...reading.papers.paper import Formula
from ..findings import Finding
from .asserted import is_in_free_letters

_MOST_NAMED = 6
_WANTING_A_MEANING = re.compile(r"^ambiguous|[Dd]eclare|define|unknown function|notation")


def without_accusation(finding: Finding, formula: Formula) -> Finding:
    """`skipped`, with what is wanted, in place of a verdict that the draft cannot support."""
    reason = None if finding.agrees else _wanted(finding, formula)
    if reason is None:
        return finding
    kept = {name: finding[name] for name in ("id", "kind", "printed", "note", "link", "read_as")}
    return Finding(verdict="skipped", explanation=reason, source_line=formula.line, **kept)


def _wanted(finding: Finding, formula: Formula) -> str | None:
    text = re.sub(r"_\s*\{[^{}]*\}", "", formula.reads or formula.printed).strip("$& ")
    if finding.verdict == "unreadable" and (not RELATED.search(text) or RELATED.match(text)):
        return "it asserts nothing by itself; 'reads' can say what the text makes it equal to"
    is_garbled = finding.verdict == "unreadable" and not _WANTING_A_MEANING.search(
        finding.explanation
    )
    if formula.undefined and not is_garbled:
        names = [name.strip("$") for name in formula.undefined]
        more = " and others" * (len(names) > _MOST_NAMED)
        return f"not yet defined: {', '.join(names[:_MOST_NAMED])}{more}"
    link = finding.read_as
    if finding.verdict != "refuted" or link is None:
        return None
    for side, other in ((link.left, link.right), (link.right, link.left)):
        if side.is_Symbol and side not in other.free_symbols:
            return f"it gives {side} a meaning; put that under [define], or in 'at'"
    is_a_slip = finding.repairs and link.left.free_symbols == link.right.free_symbols
    is_bare = not is_a_slip and is_in_free_letters(link, formula)
    if is_bare or link.relation != "=" or link.left.is_number or link.right.is_number:
        return "it may be a condition, or an equation to solve; to assert it, remove 'drafted'"
    return None
