"""Results as JSON data. Numbers are strings, so that no digit is lost."""

from typing import Any

from ..auditing.findings import Audit, Finding
from ..calculus.derivation import Derivation
from ..model.latex import latex
from ..model.plain import plain

FORMAT = 1


def derivation_data(derivation: Derivation) -> dict[str, Any]:
    def names(given: Any) -> dict[str, str]:
        return {plain(name): plain(meaning) for name, meaning in given.items()}

    return {
        "format": FORMAT,
        "title": derivation.title,
        "basis": derivation.basis.describe(),
        "start": plain(derivation.start),
        "relation": derivation.relation,
        "result": plain(derivation.result),
        "closed_form": derivation.closed_form,
        "status": derivation.status,
        "domain": [plain(condition) for condition in derivation.domain.conditions],
        "integers": sorted(symbol.name for symbol in derivation.domain.integers),
        "special_cases": [
            {"condition": plain(case.condition), "result": plain(case.value)}
            for case in derivation.special_cases
        ],
        "steps": [
            {
                "rule": step.rule,
                "relation": step.relation,
                "plain": plain(step.expression),
                "latex": latex(step.expression, derivation.spellings),
                "reason": str(step.reason),
                "status": step.status,
                "conditions": [plain(condition) for condition in step.conditions],
                "names": names(step.names),
                "premise": step.premise and str(step.premise),
            }
            for step in derivation.steps
        ],
    }


def finding_data(finding: Finding) -> dict[str, Any]:
    always = ("id", "kind", "verdict", "printed", "computed", "at", "cause", "explanation")
    optional = {
        "read_as": finding.read_as and str(finding.read_as),
        "link": finding.link,
        "reconstructed": finding.reconstructed,
        "column": finding.column,
        "units": finding.units,
        "digits": finding.digits and [str(count) for count in finding.digits],
        "note": finding.note,
    }
    data = {name: finding[name] for name in always} | {"repairs": list(finding.repairs)}
    return data | {name: value for name, value in optional.items() if value}


def audit_data(audits: list[Audit]) -> dict[str, Any]:
    papers = [
        {
            "name": audit.name,
            "title": audit.title,
            "author": audit.paper.author,
            "source": audit.paper.source,
            "basis": audit.paper.basis.describe(),
            "findings": [finding_data(finding) for finding in audit.findings],
            "derivations": [
                {"name": name, "status": derivation.status, "result": plain(derivation.result)}
                for name, derivation in audit.derivations.items()
            ],
        }
        for audit in audits
    ]
    return {"format": FORMAT, "papers": papers}
