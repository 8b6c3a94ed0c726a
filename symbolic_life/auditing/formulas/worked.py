"""A link of a paper's formula that is worked arithmetic, judged to its printed places."""

import re
from collections.abc import Iterator
from dataclasses import replace

import sympy as sp

from ...algebra.numbers import exact
from ...errors import ReadError, SymbolicLifeError
from ...model.basis import Basis
from ...reading.formulas.building import Link
from ...reading.formulas.expressions import read_formula
from ...reading.formulas.money import sums_in
from ...reading.formulas.sides import Span, sides_of_links
from ...reading.papers.figures import MixedNumber, Money, PrintedFigure, figure_readings
from ...reading.papers.paper import Figure, Formula
from ..figures.arithmetic import NUMBER, Arithmetic, Texts
from ..figures.measuring import audit_figure
from ..findings import Finding
from .links import at_values

_DECIMAL_COMMA = re.compile(r"(?:(?<=\d)|(?<![\w)\]]))(?<![_^]\d),(?=\d)")
_SUM_OF_LOGARITHMS = re.compile(r"(?=.*[89]\.\d{5})\d?\.\d+(\s*\+\s*\d?\.\d+)+")
_TIMES = re.compile(r"\s*(?:\\times|\\cdot|×)\s*")
_FEWEST_DIGITS_BEYOND_LUCK = 3
_LOOSE_COMMA = re.compile(r"(?<=[-+=] ), (?=\d)")


class _InAPaper(Arithmetic):
    """`text` is the formula with decimal points, and `own` as it was printed."""

    def __init__(
        self, formula: Formula, basis: Basis, own: str, text: str, number: int, spans: list[Span]
    ) -> None:
        self.formula, self.basis, self.text = formula, basis, text
        self.number, self.spans = number, spans
        self.own, self.own_sides = own, [own[slice(*span)] for span in spans]
        super().__init__((text[slice(*spans[0])], text[slice(*spans[1])]))

    def link(self, texts: Texts) -> Link | None:
        (start, end), (first, last) = self.spans
        text = self.text[:start] + texts[0] + self.text[end:first] + texts[1] + self.text[last:]
        try:
            return at_values(read_formula(text, self.formula.scope)[self.number], self.formula.at)
        except (SymbolicLifeError, IndexError):
            return None

    def closed(self, texts: Texts) -> list[sp.Expr] | None:
        link = self.link(texts)
        try:
            return [self.basis.unfold(side) for side in (link.left, link.right)] if link else None
        except SymbolicLifeError:
            return None

    def unit(self, text: str) -> sp.Rational:
        """A common fraction in a formula is meant exactly."""
        try:
            figure = figure_readings(text, ".")[0]
        except ReadError:
            return sp.S.Zero
        is_rounded = type(figure) in (PrintedFigure, MixedNumber, Money)
        return exact(figure.unit) if is_rounded else sp.S.Zero

    def may_be_rounded(self, number: str) -> bool:
        """A whole number in a paper is a count, such as the living of a table."""
        return "." in number and super().may_be_rounded(number)

    def _with_a_vinculum(self, blank: Finding) -> tuple[str, str] | None:
        """A sum beside a product whose bar, if put back, gives the figure; and the formula so."""
        if len(re.sub(r"\D", "", self.printed).lstrip("0")) < _FEWEST_DIGITS_BEYOND_LUCK:
            return None
        offset = self.spans[1 - self.result][0]
        for span in _sums_beside_a_factor(self.other):
            start, end = (offset + edge for edge in span)
            own, text = (
                f"{whole[:start]}\\overline{{{whole[start:end]}}}{whole[end:]}"
                for whole in (self.own, self.text)
            )
            for spans in sides_of_links(text)[self.number : self.number + 1]:
                barred = _InAPaper(self.formula, self.basis, own, text, self.number, list(spans))
                if (again := barred.judge(blank)) and again.verdict == "exact":
                    return self.own[start:end], own
        return None

    def as_printed(self, finding: Finding, link: Link) -> Finding:
        """In the author's spelling, and with the cause that a figure by itself would be given."""
        printed = self.own_sides[self.result]
        other, own = (
            ("the left side", "the right") if self.result else ("the right side", "the left")
        )
        if not self.unit(self.printed):
            said = finding.explanation.replace(self.other, other, 1)
            said = said.replace(f"and {self.printed} is", f"and {own} is")
            return replace(finding, explanation=said)
        figure = Figure(
            id=finding.id,
            basis=self.basis,
            scope=self.formula.scope,
            printed=printed,
            quantity=link.left if self.result else link.right,
            decimal="," if printed != self.printed else ".",
        )
        alone = audit_figure(figure)
        if alone.computed is None:
            return finding
        said = f"{other} is {alone.computed_as_written or alone.computed}"
        finding = replace(finding, computed_as_written=alone.computed_as_written, repairs=())
        if finding.verdict != "differs":
            return replace(
                finding, explanation=said + ", within rounding" * bool(finding.within_rounding)
            )
        if alone.agrees and alone.explanation:
            said += f"; {alone.explanation}"
            return replace(finding, verdict=alone.verdict, units=alone.units, explanation=said)
        if _SUM_OF_LOGARITHMS.fullmatch(self.other.strip()):
            rejected = replace(
                figure, quantity=figure.quantity - 10 * sp.floor(figure.quantity / 10)
            )
            if (within_ten := audit_figure(rejected)).agrees:
                said += ", and the tens are rejected, as in adding logarithms"
                return replace(
                    finding, verdict=within_ten.verdict, units=within_ten.units, explanation=said
                )
        if bracketed := self._with_a_vinculum(finding):
            return replace(
                finding,
                cause="lost-vinculum",
                explanation=f"{said}, not {printed}; it holds with a vinculum over {bracketed[0]}",
                repairs_as_written=(bracketed[1],),
            )
        start, end = self.spans[self.result]
        mended = alone.repairs_as_written or alone.repairs
        return replace(
            finding,
            cause=alone.cause,
            explanation="; ".join(filter(None, [f"{said}, not {printed}", alone.explanation])),
            repairs=alone.repairs,
            repairs_as_written=tuple(self.own[:start] + new + self.own[end:] for new in mended),
        )


def _sums_beside_a_factor(side: str) -> Iterator[Span]:
    """All that follows a sign of multiplication, or precedes it, where that has several terms."""
    for sign in _TIMES.finditer(side):
        for start, end in ((sign.end(), len(side)), (0, sign.start())):
            part = side[start:end]
            if part.count("{") == part.count("}") and re.search(r".[-+]", part):
                yield start, end


def judge_worked(
    formula: Formula, number: int, link: Link, basis: Basis, blank: Finding
) -> Finding | None:
    """The finding on a link that is not exactly true; None unless it is rounded arithmetic."""
    if link.relation != "=" or basis.resolve(sp.Tuple(link.left, link.right)).free_symbols:
        return None
    own = _LOOSE_COMMA.sub(",", formula.reads or formula.printed).replace("{,}", ",")
    for text in dict.fromkeys([_DECIMAL_COMMA.sub(".", own), own]):
        for spans in sides_of_links(text)[number : number + 1]:
            worked = _InAPaper(formula, basis, own, text, number, list(spans))
            if worked.link(worked.texts) == link and (finding := worked.judge(blank)):
                finding = replace(finding, kind=blank.kind)
                if formula.drafted and worked.unit(worked.other):
                    return None  # "the life of 50 = 8.987" has lost its words
                if formula.drafted or _is_rounded(worked, finding):
                    return finding if finding.computed is None else worked.as_printed(finding, link)
                return None
    return None


def _is_rounded(worked: _InAPaper, finding: Finding) -> bool:
    """Whole numbers that disagree stay refuted, and so does a result of one digit that is off."""
    has_decimals = any("." in number for text in worked.texts for number in NUMBER.findall(text))
    has_decimals |= any(map(sums_in, worked.texts))
    if finding.verdict == "differs" or not worked.unit(worked.printed):
        return has_decimals and finding.verdict != "undecided"
    digits = len(re.sub(r"\D", "", worked.printed).lstrip("0"))
    is_whole = worked.printed.strip("- ").isdigit()
    if is_whole and not has_decimals:
        return finding.verdict == "exact" and digits > 1
    return finding.agrees and (digits > 1 or finding.verdict == "exact" and not is_whole)
