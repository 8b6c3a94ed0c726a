"""A transcription's formulas for a paper file: each as it stands, with its number and line."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from ...errors import InputError
from ..documents.chains import chains_of
from ..documents.formulas import Occurrence
from ..documents.macros import expanded
from ..documents.reader import Document
from ..documents.scanning import OPERATOR, RELATION
from ..documents.sequence import formulas_by_block
from ..formulas.expressions import read_chains
from ..formulas.vocabulary import FUNCTIONS, TAKING_NAMED_ARGUMENTS

RELATED = re.compile(rf"{RELATION}|:\s*:|∷")
_NUMBER = r"\d+(?:\.\d+)?\s?(?:[a-z']|bis)?|[IVX]+|[A-Z]"
_APART = r"(?:\\q?quad|\\hfill|\\eqno|\\hspace\{[^{}]*\}|&|\s{2,}|(?<=[.,;])\s)"
_TAG = re.compile(r"\\tag\*?\s*\{\s*\(?([^{}]*?)\)?\s*\}")
_AT_THE_END = re.compile(rf"(?:\s*{_APART})+\s*(?:\\text\{{)?\(({_NUMBER})\)\}}?[\s.]*$")
_AT_THE_START = re.compile(rf"^\s*(?:\\text\{{)?\(({_NUMBER})\)\}}?(?:\s*{_APART})+(?!\s*[-+=])")
_ALONE = re.compile(rf"\s*\(({_NUMBER})\)[\s.]*")
_SENTENCE = re.compile(r"[,;.]\s*(\\q?quad\s*)?\\text\{(\s*[^\W\d]+[\s,]){3}")
_SHORTEST_EXPRESSION = 30
_WORD = re.compile(r"[^\W\d_]{4,}")


@dataclass(frozen=True)
class FoundFormula:
    """`reads` is given where macros, a label or a sentence stand in the reader's way."""

    printed: str
    file: str
    line: int
    number: str = ""
    reads: str | None = None
    doubt: str = ""


def formulas_of(document: Document, lines: list[str], in_tables: set[int]) -> list[FoundFormula]:
    """`lines` are those of the document's own file, to be searched for formulas in plain text."""
    own, taken = str(document.path), set(in_tables)
    found = []
    for written in (each for run in formulas_by_block(document).values() for each in run):
        is_own = written.place.file == own
        taken |= set(range(written.opening, written.last_line + 1)) if is_own else set()
        if _is_formula(written, is_own and written.place.line in in_tables):
            found.append(_entered(written))
    plain = (_in_plain_text(line, own, k) for k, line in enumerate(lines, 1) if k not in taken)
    found += (formula for each in plain for formula in each)
    return sorted(found, key=lambda f: f.line) if {f.file for f in found} == {own} else found


def _is_formula(written: Occurrence, is_in_table: bool) -> bool:
    """A relation, a display, or a long expression; not the mere mention of a symbol."""
    latex = written.latex
    if RELATED.search(re.sub(r"_\s*\{[^{}]*\}", "", latex)):
        return True
    is_long = len(latex) >= _SHORTEST_EXPRESSION and re.search(OPERATOR, latex)
    return not is_in_table and bool(is_long or written.is_display and re.search("[A-Za-z]", latex))


def _entered(written: Occurrence) -> FoundFormula:
    latex = " ".join(written.latex.split())
    label = next(
        filter(None, (p.search(written.latex) for p in (_TAG, _AT_THE_END, _AT_THE_START))), None
    )
    beside = (_ALONE.fullmatch(words) for words in (written.after, written.before))
    number = label or (next(filter(None, beside), None) if written.is_display else None)
    return FoundFormula(
        f"${latex}$",
        written.place.file,
        written.place.line,
        " ".join(number[1].split()) if number else "",
        _reading(written, latex, " ".join(label[0].split()) if label else ""),
        written.doubt,
    )


def _reading(written: Occurrence, latex: str, label: str) -> str | None:
    try:
        has_macros = expanded(latex, written.macros) != latex
        plain = " ".join(written.plain().split())
    except InputError:
        return None
    is_passed_over = re.fullmatch(
        r"\\tag.*|\\q?quad \(\d[\w.']*\)\.?|\(\d[\w.']*\) \\q?quad|", label
    )
    bare = plain if is_passed_over else plain.replace(label, "").strip()
    if _SENTENCE.search(bare) and (chains := chains_of(bare)) and not chains[0].doubt:
        whole = [each for chain in chains for each in (chain, *chain.remarks)]
        if all(all(chain.sides) for chain in whole) and not _SENTENCE.search(
            cut := "; ".join(chain.text for chain in whole)
        ):
            return f"${cut}$"
    is_better = bare != latex and _is_read(bare) and not _is_read(latex)
    return f"${bare}$" if has_macros or is_better or not is_passed_over else None


def _is_read(latex: str) -> bool:
    try:
        return bool(read_chains(f"${latex}$"))
    except InputError:
        return False


def _in_plain_text(line: str, file: str, number: int) -> Iterator[FoundFormula]:
    """A line that is an equation and has no words."""
    label = _AT_THE_END.search(line) or _AT_THE_START.search(line)
    text = " ".join((line.replace(label[0], "") if label else line).split())
    words = {*_WORD.findall(text.replace("_", ""))} - {
        name.replace("_", "") for name in (*FUNCTIONS, *TAKING_NAMED_ARGUMENTS)
    }
    if (
        re.search(r"[\w)] ?(=|::) ?[-\w(.,]", text)
        and not words
        and not re.search(r"[$\\`<]", text)
    ):
        yield FoundFormula(text, file, number, label[1] if label else "")
