"""Worked arithmetic, judged as a printed figure whose inputs are rounded too."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from decimal import Decimal
from typing import Any

import sympy as sp
from flint import fmpq

from ...algebra.functions import replace_free
from ...algebra.precision import precision
from ...algebra.work import at_most
from ...errors import SymbolicLifeError
from ...model.basis import Basis
from ...model.interest import INTEREST_SYMBOLS
from ...model.quantities import Quantity
from ...numeric import arithmetic as ar
from ...numeric.arithmetic import Number
from ...numeric.digits import brief, fixed
from ...numeric.engines import confirm
from ...numeric.evaluate import enclose
from ...reading.formulas.building import Link
from ..figures.measuring import verdict_of
from ..findings import Finding
from .claims import Claim
from .context import Datum

_NUMBER = re.compile(r"(?<![\d.])(?:\d*\.\d+|\d+)")
_FIGURE = re.compile(
    r"\s*-?\s*(\d*\.\d+|\d+)\s*(?:\\?(%)|\\(?:times|cdot)\s*10\^\{?\s*(-?\d{1,3})\s*\}?)?\s*"
)
_BITS = 128
_WORK = 20_000
_MOST_INPUTS = 40


def is_figure(text: str) -> bool:
    return _FIGURE.fullmatch(text) is not None


def _unit(figure: str) -> sp.Rational:
    """What the last digit of a figure is worth."""
    found = _FIGURE.fullmatch(figure)
    if found is None:
        return sp.S.Zero
    places = _places(found[1]) + 2 * bool(found[2]) - int(found[3] or 0)
    return sp.Rational(10) ** -places


def _digits(number: str) -> int:
    """Its significant digits. Those of 1.05 are those of its rate."""
    return len(re.sub(r"^1\.(?=[01])", "", number).replace(".", "").lstrip("0"))


def _may_be_rounded(number: str, result: str) -> bool:
    """Nobody rounds an input to one digit, or to two on the way to a result of four."""
    if "." not in number:
        return len(number) > 2 and not number.endswith("00")
    longest = max(map(_digits, _NUMBER.findall(result)), default=0)
    return _digits(number) > (2 if longest > 3 else 1)


class _Figures:
    """The values that a link's sides have, given the figures and the basis in force."""

    def __init__(self, claim: Claim, basis: Basis) -> None:
        own = claim.link.left if claim.defines else None
        self.claim, self.basis = claim, basis
        self.data = {name: datum for name, datum in claim.context.data.items() if name != own}

    def closed(self, side: sp.Expr, data: Mapping[sp.Expr, Datum]) -> sp.Expr:
        symbols = {name: datum.value for name, datum in data.items() if name.is_Symbol}
        quantities = {name: datum.value for name, datum in data.items() if not name.is_Symbol}
        rates = [name for name in symbols if name in INTEREST_SYMBOLS.values()]
        basis = self.basis.at({s: value for s, value in symbols.items() if s not in rates[:-1]})
        others = {s: value for s, value in symbols.items() if s not in rates}
        side = replace_free(side.xreplace(quantities), others).xreplace(quantities)
        if side.has(Quantity) and basis.mortality.is_unspecified:
            return side
        return basis.unfold(side if side.has(Quantity) else replace_free(side, symbols))

    def values(self, link: Link | None, data: Mapping[sp.Expr, Datum]) -> list[Number] | None:
        try:
            sides = [self.closed(side, data) for side in (link.left, link.right)] if link else []
            if not sides or any(side.free_symbols or side.has(Quantity) for side in sides):
                return None
            with at_most(_WORK):
                values = [enclose(side, {}, _BITS, shortcuts=True) for side in sides]
        except SymbolicLifeError:
            return None
        return values if all(ar.ball(value).is_finite() for value in values) else None

    def shifted(self, result: int) -> Iterator[tuple[list[Number] | None, Datum | None]]:
        """The values with each input in turn one unit higher in its last place."""
        claim, texts = self.claim, self.claim.sides
        for side, text in enumerate(texts):
            for found in () if side == result and is_figure(text) else _NUMBER.finditer(text):
                is_new = side == result and "." in found[0] and found[0] not in texts[1 - side]
                is_script = re.search(r"_\{?[\w+:]*$", text[: found.start()])
                if not is_script and (is_new or _may_be_rounded(found[0], texts[result])):
                    number = Decimal(found[0])
                    higher = number + Decimal(1).scaleb(int(number.as_tuple().exponent))
                    new = f"{text[: found.start()]}{higher:f}{text[found.end() :]}"
                    sides = (texts[0], new) if side else (new, texts[1])
                    yield self.values(claim.reread(sides=sides), self.data), None
        for name, datum in self.data.items() if not _is_closed(claim.link) else ():
            moved = replace(datum, value=datum.value + (_unit(datum.printed) or 1))
            yield self.values(claim.link, {**self.data, name: moved}), datum


def _is_closed(link: Link) -> bool:
    sides = sp.Tuple(link.left, link.right)
    return not sides.free_symbols and not sides.has(Quantity)


def judge_arithmetic(claim: Claim, basis: Basis) -> tuple[Finding, bool] | None:
    """None unless both sides have a value. Also whether it rests on another passage's figures."""
    figures = _Figures(claim, basis)
    values = figures.values(claim.link, figures.data)
    if values is None or sum(len(_NUMBER.findall(text)) for text in claim.sides) > _MOST_INPUTS:
        return None
    result = int(is_figure(claim.sides[1]) or not is_figure(claim.sides[0]))
    printed, unit = claim.sides[result], _unit(claim.sides[result])
    with precision(_BITS):
        error = values[result] - values[1 - result]
        slack, is_stale = ar.ball(error).rad(), False
        for moved, datum in figures.shifted(result):
            change = abs(ar.ball(moved[result] - moved[1 - result] - error)) if moved else None
            if datum and change is not None and not change > 0:
                continue
            is_stale |= datum is not None and not claim.context.is_settled(datum)
            number = _NUMBER.search(datum.printed) if datum and is_figure(datum.printed) else None
            if datum is None or (number and _may_be_rounded(number[0], printed)):
                if change is None:
                    return claim.found("undecided", "its value turns on how it was rounded"), False
                slack += change
        finding = _finding(claim, values[1 - result], error, unit, slack, result)
        if finding.verdict == "differs":
            try:
                for side, value in zip(claim.both, values, strict=True):
                    confirm(figures.closed(side, figures.data), {}, value, abs(ar.ball(error)) / 8)
            except SymbolicLifeError as doubt:
                return claim.found(
                    "undecided", f"mpmath does not confirm its value: {doubt}"
                ), False
    return finding, is_stale


def _finding(
    claim: Claim, value: Number, error: Number, unit: sp.Rational, slack: Number, result: int
) -> Finding:
    printed, other = claim.sides[result], claim.sides[1 - result]
    step = fmpq(unit.p, unit.q)
    computed = brief(value, max(6, _digits("".join(_NUMBER.findall(printed)[:1])) + 2))
    more: dict[str, Any] = {"kind": "figure", "computed": computed}
    said = f"{other} is {computed}"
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
        return claim.found(verdict, said, **more)
    if not abs(error) > slack:
        return claim.found("near", f"{said}, within rounding", within_rounding=True, **more)
    if claim.is_approximate:
        size = f"the figure is off by {brief(error, 3)}"
        return claim.found("approximation", f"{said}: {size}", **more)
    if re.fullmatch(r"-?\d*\.?\d+", printed) and (right := fixed(value, _places(printed))):
        more["repairs"] = (claim.in_own_latex(result, right),)
    return claim.found("differs", f"{said}, not {printed}" if unit else said, **more)


def _places(number: str) -> int:
    return len(number.partition(".")[2])
