"""A derivation: what it assumes, its steps with their reasons, and how far it is established."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import sympy as sp

from ...algebra.functions import OfAge
from ...deriving.derivation import Derivation
from ...model.basis import Basis, mortalities
from ...model.interest import INTEREST_SYMBOLS, i
from ...model.mortality.base import Mortality, Unspecified
from ...model.quantities import Quantity
from ...printing.latex import latex
from ...printing.lettering import Lettered
from ...printing.plain import plain
from ...proving.steps import Step, Words
from ..blocks import (
    Block,
    Document,
    Inline,
    Line,
    Math,
    Paragraph,
    Spelled,
    StepLine,
    Steps,
    Verdict,
    joined,
)
from .phrases import basis_line, basis_notes, basis_paragraphs, conditions_line, equation

_COLUMNS = (
    *("case", "step", "relation", "expression", "rule", "reason", "status"),
    *("conditions", "premise", "basis"),
)
_LONGEST_CONDITION = 30
_MEANINGS = {
    "proved": "every step has an exact argument, and its two sides agree numerically",
    "numerical": "a step is confirmed only numerically, to 30 digits or more",
    "assumed": "a step rests on a premise or is an approximation",
}


def words_line(words: Words, spellings: Mapping[str, str]) -> list[Inline]:
    first, *pieces = words.template.split("{}", len(words.expressions))
    line: list[Inline] = [Lettered(first)]
    for expression, piece in zip(words.expressions, pieces, strict=True):
        line += [
            expression if isinstance(expression, str) else Math(expression, spellings),
            Lettered(piece),
        ]
    return line


def _reason(step: Step, spellings: Mapping[str, str]) -> Line:
    line = words_line(step.reason, spellings)
    if step.conditions:
        line += [", for ", *conditions_line(step.conditions, (), spellings)]
    return line


def _steps(derivation: Derivation, spellings: Mapping[Any, str]) -> Steps:
    first, *others = (Math(line, spellings) for line in derivation.lines)
    steps = zip(derivation.steps, others, strict=True)
    return Steps(
        first,
        [StepLine(s.relation, line, _reason(s, spellings), s.status, s.rule) for s, line in steps],
    )


def _lines(derivation: Derivation) -> sp.Tuple:
    return sp.Tuple(derivation.start, *(step.expression for step in derivation.steps))


def _other_mortalities(derivation: Derivation) -> dict[Mortality, str]:
    """A mark for each law or table that a life has of its own."""
    named = mortalities(_lines(derivation)) - {derivation.basis.mortality}
    others = sorted((m for m in named if not isinstance(m, Unspecified)), key=plain)
    return {mortality: f"[{number}]" for number, mortality in enumerate(others, 1)}


def _spellings(derivation: Derivation) -> dict[Any, str]:
    own = derivation.basis.mortality
    unmarked = {} if isinstance(own, Unspecified) else {own: ""}
    return {**unmarked, **_other_mortalities(derivation), **derivation.spellings}


def _setting(derivation: Derivation) -> list[Block]:
    """The basis and the domain. Pure algebra has no use for a table, nor for a rate."""
    lines = _lines(derivation)
    used = derivation.context.written_out(lines).free_symbols
    needs_basis = lines.has(Quantity, OfAge) or derivation.basis.mortality != Unspecified()
    blocks: list[Block] = [*basis_paragraphs(derivation.basis)] if needs_basis else []
    for mortality, mark in _other_mortalities(derivation).items():
        legend: Line = [f"Mortality {mark}: ", basis_line(Basis(mortality), derivation.spellings)]
        blocks.append(Paragraph([Spelled("", legend)]))
    if derivation.givens:
        blocks.append(Paragraph(["Given: ", *joined(Math(one) for one in derivation.givens)]))
    blocks += [Paragraph([note]) for note in derivation.notes]
    has_interest = bool(used & set(INTEREST_SYMBOLS.values()))
    domain = derivation.domain
    # A condition that is long when written out is given with the names that its step has.
    named = {derivation.context.written_out(c): c for c in derivation.conditions}
    conditions = [
        named.get(c, c) if len(plain(c)) > _LONGEST_CONDITION else c
        for c in domain.conditions
        if has_interest or c != (i > -1)
    ]
    if holds := conditions_line(conditions, domain.integers, derivation.spellings):
        blocks.append(Paragraph(["Holds for: ", *holds]))
    return blocks


def _unexplained_names(derivation: Derivation) -> Iterator[Math]:
    """Those names that no reason spells out."""
    for step in derivation.steps:
        said = str(step.reason)
        for name, meaning in step.names.items():
            if plain(meaning) not in said and step.rule != "textbook_form":
                yield Math(equation(name, meaning), derivation.spellings)


def _argument(derivation: Derivation) -> list[Block]:
    blocks: list[Block] = [_steps(derivation, _spellings(derivation))]
    if names := joined(_unexplained_names(derivation)):
        blocks.append(Paragraph(["Where: ", *names]))
    premises = dict.fromkeys(step.premise for step in derivation.steps if step.premise)
    blocks += [Paragraph(["Premise: ", *words_line(p, derivation.spellings)]) for p in premises]
    for case in derivation.special_cases:
        blocks.append(Paragraph(["In the case ", Math(case.condition, derivation.spellings), ":"]))
        blocks += _argument(case.derivation)
    for lemma in derivation.lemmas:
        blocks += [Paragraph([f"The proof of {lemma.title}:"]), *_argument(lemma)]
    return blocks


def body(derivation: Derivation) -> list[Block]:
    """Without its title and its status."""
    return [*_setting(derivation), *_argument(derivation)]


def document(derivation: Derivation) -> Document:
    status = derivation.status
    blocks = [
        *body(derivation),
        Paragraph(["Status: ", Verdict(status), f" ({_MEANINGS[status]})"]),
    ]
    if not (derivation.closed_form or derivation.written or isinstance(derivation.result, sp.Eq)):
        left = "an integral" if derivation.result.has(sp.Integral) else "a sum"
        if derivation.result.has(sp.Integral, sp.Sum):
            blocks.append(Paragraph([f"Not a closed form: {left} remains."]))
    return Document(derivation.title, blocks)


def data(derivation: Derivation) -> dict[str, Any]:
    own = [derivation.start, *(step.expression for step in derivation.steps)]
    # A program reads `plain` back; what was written in LaTeX is under `latex` and `written`.
    texts = [
        plain(line if "$" in plain(shown) else shown)
        for line, shown in zip(own, derivation.lines, strict=True)
    ]
    return {
        "format": 1,
        "title": derivation.title,
        "basis": derivation.basis.describe(),
        "notes": [*basis_notes(derivation.basis), *derivation.notes],
        "given": [plain(given) for given in derivation.givens],
        "start": texts[0],
        "written": [side.text for _, side in sorted(derivation.written.items())],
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
                "plain": text,
                "latex": latex(line, derivation.spellings),
                "reason": str(step.reason),
                "status": step.status,
                "conditions": [plain(condition) for condition in step.conditions],
                "names": {plain(name): plain(meaning) for name, meaning in step.names.items()},
                "premise": step.premise and str(step.premise),
            }
            for step, text, line in zip(
                derivation.steps, texts[1:], derivation.lines[1:], strict=True
            )
        ],
        "lemmas": [data(lemma) for lemma in derivation.lemmas],
    }


def records(derivation: Derivation) -> Iterator[Sequence[str]]:
    yield _COLUMNS
    yield from _step_records(derivation, "")


def _step_records(derivation: Derivation, case: str) -> Iterator[Sequence[str]]:
    basis, domain = derivation.basis.describe(), ", ".join(map(plain, derivation.domain.conditions))
    yield case, "0", "", plain(derivation.start), "", "", "", domain, "", basis
    for number, step in enumerate(derivation.steps, 1):
        relation = "equals" if step.relation == "=" else step.relation  # "=" would start a formula
        line = (case, str(number), relation, plain(step.expression), step.rule, str(step.reason))
        conditions = ", ".join(map(plain, step.conditions))
        yield *line, step.status, conditions, str(step.premise or ""), basis
    for special in derivation.special_cases:
        yield from _step_records(special.derivation, plain(special.condition))
    for lemma in derivation.lemmas:
        yield from _step_records(lemma, lemma.title)
