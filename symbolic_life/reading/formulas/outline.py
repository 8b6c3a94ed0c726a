"""Where the sums, terms and factors of a formula stand in its text, plain or LaTeX.

An outline groups the reader's tokens, for editing. Unlike the reader it needs no declarations and
refuses nothing, and it need not be right: whatever is edited is read again.
"""

import re
from dataclasses import dataclass, field

from .latex_rows import GREEK_LETTERS
from .tokens import Token, tokens_of

Span = range
RELATION = re.compile(r"[<>!=~]=|[=<>≤≥≠≈]|\\([lgn]eq?|approx|simeq|[lg]eqslant|equiv)")
_PARTING: tuple[str, ...] = (",", ";", ":", "|", "&", "$", ".", "\\\\", r"\quad", r"\qquad")
_PARTING += ("::", "∷", "∴", r"\therefore")
_TIMES = ("*", "/", r"\cdot", r"\times", "×", "·")
CLOSING = {"(": ")", "[": "]", "{": "}", r"\{": r"\}"}
_ACCENTS = (r"\ddot", r"\bar", r"\overline", r"\mathring")
FRACTIONS = (r"\frac", r"\dfrac", r"\tfrac")
_ARGUMENTS = dict.fromkeys((*FRACTIONS, r"\binom", r"\overset"), 2)
_ARGUMENTS |= dict.fromkeys((*_ACCENTS, r"\sqrt", r"\angl"), 1)
_OPERATORS = (r"\sum", r"\int", r"\prod")


@dataclass
class Factor:
    """`letter` is the token that names it, and `accent` that token with its accent. `exponent`
    includes the ^. A symbol has no subscript and no arguments."""

    span: Span
    base: Span
    role: str
    letter: int | None = None
    accent: Span | None = None
    prescript: Span = range(0)
    exponent: Span = range(0)
    is_symbol: bool = False


@dataclass
class Term:
    span: Span
    factors: list[Span]


@dataclass
class Sum:
    """`role` is side, group, index (an age, a term or a limit) or exponent."""

    span: Span
    role: str
    terms: list[Term] = field(default_factory=list)


class Outline:
    def __init__(self, text: str, is_latex: bool) -> None:
        self.text, self.tokens = text, list(tokens_of(text, is_latex))
        self.sums: list[Sum] = []
        self.factors: list[Factor] = []
        self.fractions: list[tuple[Span, Span]] = []
        self.relations: list[Token] = []
        self._run(0, len(self.tokens), "side")

    def characters(self, span: Span) -> tuple[int, int]:
        return self.tokens[span.start].start, self.tokens[span.stop - 1].end

    def of(self, span: Span) -> str:
        return self.text[slice(*self.characters(span))]

    def follows(self, span: Span, text: str) -> bool:
        return span.start > 0 and self.tokens[span.start - 1].text == text

    def is_bare_argument(self, span: Span) -> bool:
        """Whether it is a script or a macro's argument that has no braces."""
        return self._at(span.start) != "{" and any(
            self.follows(span, text) for text in ("^", "_", *_ARGUMENTS)
        )

    def _at(self, index: int) -> str:
        return self.tokens[index].text if index < len(self.tokens) else ""

    def _run(self, start: int, stop: int, role: str) -> None:
        index = start
        while index < stop:
            text = self._at(index)
            if role == "side" and RELATION.fullmatch(text):
                self.relations.append(self.tokens[index])
            index = index + 1 if _parts(text) else max(self._sum(index, stop, role), index + 1)

    def _sum(self, start: int, stop: int, role: str) -> int:
        whole, index = Sum(range(0), role), start
        factors: list[Span] = []
        while True:
            text = self._at(index)
            is_over = index >= stop or _parts(text)
            if factors and (is_over or text in ("+", "-", "−")):
                whole.terms.append(Term(range(factors[0].start, factors[-1].stop), factors))
                factors = []
            if is_over:
                break
            if text in ("+", "-", "−", *_TIMES):
                index += 1
                continue
            factors.append(range(index, min(self._factor(index, stop, role), stop)))
            if self.follows(factors[-1], "/") and len(factors) > 1:
                tops = {range(factors[0].start, factors[-2].stop), factors[-2]}
                self.fractions += [(top, factors[-1]) for top in tops]
            index = factors[-1].stop
        whole.span = range(start, index)
        self.sums += [whole] if whole.terms else []
        return index

    def _argument(self, index: int, role: str) -> int:
        """Outline a bracket or a single token, and give the index after it."""
        if self._at(index) not in CLOSING:
            if role and index < len(self.tokens):
                self._run(index, index + 1, role)
            return index + 1
        depth = 0
        for end in range(index, len(self.tokens)):
            depth += (self._at(end) in CLOSING) - (self._at(end) in CLOSING.values())
            if not depth:
                break
        if role:
            self._run(index + 1, end, role)
        return end + 1

    def _factor(self, start: int, stop: int, role: str) -> int:
        is_latex, inner = self.tokens[start].is_latex, "group" if role == "side" else role
        factor, index = Factor(range(0), range(0), role), start
        if (self._at(index), self._at(index + 1)) == ("{", "}") and self._at(index + 2) in "_^":
            index += 2
        while is_latex and index < stop and self._at(index) in ("_", "^"):
            index = self._argument(index + 1, "index")
        factor.prescript, head = range(start, index), self._at(index)
        if index >= stop:
            return index
        index = self._base(factor, index, inner)
        factor.base = range(start, min(index, stop))
        while index < stop and self._at(index) in ("_", "^", "**", "!", "'"):
            mark = self._at(index)
            if mark in "!'":
                index += 1
            elif is_latex and self.tokens[index].space.rstrip().endswith("\\,"):
                break
            elif mark == "_" or head in _OPERATORS:
                index, factor.is_symbol = self._argument(index + 1, "index"), False
            else:
                end = self._exponent(index + 1, stop, is_latex)
                factor.exponent, index = range(index, min(end, stop)), end
        factor.span = range(start, min(index, stop))
        if head not in _OPERATORS and "dots" not in head and head != "...":
            self.factors.append(factor)
        return index

    def _exponent(self, index: int, stop: int, is_latex: bool) -> int:
        if not is_latex and self._at(index) == "-":
            return self._factor(index + 1, stop, "exponent") if index + 1 < stop else index + 1
        if not is_latex and self._at(index + 1) == "(":
            return self._factor(index, stop, "exponent")
        return self._argument(index, "exponent")

    def _base(self, factor: Factor, index: int, inner: str) -> int:
        head = self._at(index)
        if head in CLOSING:
            return self._argument(index, inner)
        if head in _ACCENTS and inner != "index":
            end = self._argument(index + 1, "")
            if end - index in (2, 4) and end <= len(self.tokens):
                factor.letter, factor.accent = (index + end) // 2, range(index, end)
            return end
        if head in _ARGUMENTS:
            ends = [index + 1]
            for _ in range(_ARGUMENTS[head]):
                ends.append(self._argument(ends[-1], inner))
            if "frac" in head and ends[2] <= len(self.tokens):
                self.fractions.append((range(ends[0], ends[1]), range(ends[1], ends[2])))
            return ends[-1]
        is_letter = head[0].isalpha() or head[1:] in GREEK_LETTERS.values()
        if is_letter or head == r"\log":
            factor.letter, factor.accent = index, range(index, index + 1)
        if not self.tokens[index].is_latex and is_letter and self._at(index + 1) == "(":
            is_of_ages = not re.match("(exp|log|ln|sqrt|sum|integral|product|diff|abs)$", head)
            return self._argument(index + 1, "index" if is_of_ages else inner)
        is_key = not self.tokens[index].is_latex and self._at(index + 1) == "=" and inner == "index"
        if is_key or head == "oo":
            factor.letter = None
        factor.is_symbol = factor.letter is not None and is_letter and "_" not in head
        factor.is_symbol &= head != r"\Delta"
        return index + 1


def _parts(text: str) -> bool:
    return text in _PARTING or RELATION.fullmatch(text) is not None
