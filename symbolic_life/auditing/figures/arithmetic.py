"""Worked arithmetic, judged as a printed figure whose inputs are rounded too."""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import replace
from decimal import Decimal
from typing import Any

import sympy as sp
from flint import fmpq

from ...algebra.numbers import exact
from ...algebra.precision import precision
from ...algebra.work import at_most
from ...errors import SymbolicLifeError
from ...model.quantities import Quantity
from ...numeric import arithmetic as ar
from ...numeric.arithmetic import Number
from ...numeric.digits import brief, fixed
from ...numeric.engines import confirm
from ...numeric.evaluate import enclose
from ...reading.formulas.money import PENNY, sterling, sums_in
from ..findings import Finding
from .measuring import verdict_of

NUMBER = re.compile(r"(?<![\d.])(?:\d*\.\d+|\d+)")
_FIGURE = re.compile(
    r"\s*-?\s*(\d*\.\d+|\d+)\s*(?:\\?(%)|\\(?:times|cdot)\s*10\^\{?\s*(-?\d{1,3})\s*\}?)?\s*"
)
_BITS = 128
_WORK = 20_000
_MOST_INPUTS = 40
Texts = tuple[str, str]
Change = Callable[[list[sp.Expr] | None], Number | None]
"""How far the error moves when the sides become these; None if they have no value."""


def is_figure(text: str) -> bool:
    return _FIGURE.fullmatch(text) is not None


def unit_of(figure: str) -> sp.Rational:
    """What the last digit of a figure is worth; 0 for any other text."""
    found = _FIGURE.fullmatch(figure)
    if found is None:
        money = sterling(figure) if sums_in(figure) else None
        return exact(money.step) if money else sp.S.Zero
    places = _places(found[1]) + 2 * bool(found[2]) - int(found[3] or 0)
    return sp.Rational(10) ** -places


def _places(number: str) -> int:
    return len(number.partition(".")[2])


def _has_decimals(money: str) -> bool:
    return re.search(r"\d\.\d+$", money) is not None


def _digits(number: str) -> int:
    """Its significant digits. Those of 1.05 are those of its rate."""
    return len(re.sub(r"^1\.(?=[01])", "", number).replace(".", "").lstrip("0"))


def may_be_rounded(number: str, result: str) -> bool:
    """Nobody rounds an input to one digit, or to two on the way to a result of four."""
    if "." not in number:
        return len(number) > 2 and not number.endswith("00")
    longest = max(map(_digits, NUMBER.findall(result)), default=0)
    return _digits(number) > (2 if longest > 3 else 1)


def _values(sides: list[sp.Expr] | None) -> list[Number] | None:
    if not sides or any(side.free_symbols or side.has(Quantity) for side in sides):
        return None
    try:
        with at_most(_WORK):
            values = [enclose(side, {}, _BITS, shortcuts=True) for side in sides]
    except SymbolicLifeError:
        return None
    return values if all(ar.ball(value).is_finite() for value in values) else None


class Arithmetic(ABC):
    """One link, from the texts of its sides. `result` is the side that the other gives."""

    def __init__(self, texts: Texts, is_approximate: bool = False) -> None:
        self.texts, self.is_approximate = texts, is_approximate
        self.result = int(bool(self.unit(texts[1])) or not self.unit(texts[0]))
        self.printed, self.other = texts[self.result], texts[1 - self.result]

    @abstractmethod
    def closed(self, texts: Texts) -> list[sp.Expr] | None:
        """The sides that these texts give, with all that is known put in."""

    def unit(self, text: str) -> sp.Rational:
        return unit_of(text)

    def may_be_rounded(self, number: str) -> bool:
        return may_be_rounded(number, self.printed)

    def further_changes(self, change: Change) -> Iterator[Number | None]:
        """The effect of each rounded input that is not written in the link."""
        yield from ()

    def repairs(self, figure: str) -> tuple[str, ...]:
        return (figure,)

    def judge(self, blank: Finding) -> Finding | None:
        """None unless both sides have a value."""
        sides = self.closed(self.texts)
        values = _values(sides)
        if not sides or not values or len(NUMBER.findall(" ".join(self.texts))) > _MOST_INPUTS:
            return None
        with precision(_BITS):
            error = values[self.result] - values[1 - self.result]

            def change(moved: list[sp.Expr] | None) -> Number | None:
                new = _values(moved)
                return new and abs(ar.ball(new[self.result] - new[1 - self.result] - error))

            changes = [change(self.closed(texts)) for texts in self._with_an_input_raised()]
            changes += self.further_changes(change)
            if any(each is None for each in changes):
                doubt = "its value turns on how it was rounded"
                return replace(blank, verdict="undecided", explanation=doubt)
            slack = sum((each for each in changes if each is not None), ar.ball(error).rad())
            finding = self._finding(blank, values[1 - self.result], error, slack)
            try:
                for side, value in zip(sides, values, strict=True):
                    if finding.verdict == "differs":
                        confirm(side, {}, value, abs(ar.ball(error)) / 8)
            except SymbolicLifeError as failure:
                doubt = f"mpmath does not confirm its value: {failure}"
                return replace(blank, verdict="undecided", explanation=doubt)
        return finding

    def _with_an_input_raised(self) -> Iterator[Texts]:
        """The texts with each input in turn one unit higher in its last place."""
        for side, text in enumerate(self.texts):
            is_result = side == self.result
            for found, higher in (
                () if is_result and self.unit(text) else self._raised(text, is_result)
            ):
                new = text[: found.start()] + higher + text[found.end() :]
                yield (self.texts[0], new) if side else (new, self.texts[1])

    def _raised(self, text: str, is_result: bool) -> Iterator[tuple[re.Match[str], str]]:
        """Each input that may be rounded, and its text when raised. Money may be, to pence."""
        sums = sums_in(text)
        for found in sums:
            if (money := sterling(found[0])) and money.step <= PENNY:
                yield found, rf"({found[0]} + \frac{{1}}{{{1 / money.step}}})"
        for found in NUMBER.finditer(text):
            is_new = is_result and "." in found[0] and found[0] not in self.other
            is_script = re.search(r"_\{?[\w+:]*$", text[: found.start()])
            is_coin = any(
                m.start() <= found.start() < m.end() and not _has_decimals(m[0]) for m in sums
            )
            if not (is_script or is_coin) and (is_new or self.may_be_rounded(found[0])):
                number = Decimal(found[0])
                higher = f"{number + Decimal(1).scaleb(int(number.as_tuple().exponent)):f}"
                yield found, higher.removeprefix("0") if found[0][0] == "." else higher

    def _finding(self, blank: Finding, value: Number, error: Number, slack: Number) -> Finding:
        printed, other, unit = self.printed, self.other, self.unit(self.printed)
        step = fmpq(unit.p, unit.q)
        computed = brief(value, max(6, _digits("".join(NUMBER.findall(printed)[:1])) + 2))
        more: dict[str, Any] = {"kind": "figure", "computed": computed}
        said = f"{other} is {computed}"

        def found(verdict: str, explanation: str, **rest: Any) -> Finding:
            return replace(blank, verdict=verdict, explanation=explanation, **more, **rest)

        if not unit:
            verdict = "differs" if abs(error) > 0 else "exact"
            said += f", and {printed} is {brief(value + error, 8)}"
        else:
            verdict = verdict_of(error / step) or "near"
            more["units"] = fixed(error / step, 1) or brief(error / step, 3)
            is_whole = "." not in printed and "." not in other and isinstance(value, fmpq)
            if is_whole and value.q == 1 and error != 0:
                verdict = "differs"  # nothing in it was rounded, unless to tens or hundreds
            zeros = re.search(r"(?<![\d.])[1-9]\d*?(0+)\s*$", printed)
            slack += step * 10 ** len(zeros[1]) / 2 if zeros else 0 if is_whole else step
            slack = 0 if is_whole and value.q == 1 and not zeros else slack
        if verdict != "differs":
            return found(verdict, said)
        if not abs(error) > slack:
            return found("near", f"{said}, within rounding", within_rounding=True)
        if self.is_approximate:
            return found("approximation", f"{said}: the figure is off by {brief(error, 3)}")
        if re.fullmatch(r"-?\d*\.?\d+", printed) and (right := fixed(value, _places(printed))):
            more["repairs"] = self.repairs(right)
        return found("differs", f"{said}, not {printed}" if unit else said)
