"""A paper's figure in any form that older authors print, and another value in that same form."""

import re
from dataclasses import dataclass, replace
from fractions import Fraction

from flint import fmpq

from ...errors import ReadError
from ...numeric.arithmetic import Number
from ...numeric.digits import fixed, rounded_to_places
from ...numeric.evaluate import as_fraction
from ..formulas.money import PENNY, RULED, SHILLING, VULGAR, spelt, sterling
from ..sheets.printed import PrintedNumber, readings, shown, with_mark

BARRED, BAR_LOST, PLUS_TEN = CONVENTIONS = ("barred", "bar-lost", "plus-10")
_BAR = re.compile(r"\\(bar|overline)|[\u0304\u0305]")
_FRACTION = re.compile(r"(-?) ?(?:(\d{1,9}) )?(\d{1,9}) ?/ ?([1-9]\d{0,8}) ?(%?)", re.ASCII)
_ODDS = re.compile(r"(.+?) ?(?:to|à|contre|gegen|:) ?(.+)")
# The dashes or dots that lead the eye to it, and the mark of a footnote.
_BESIDE_A_FIGURE = re.compile(r"^(?:[-–—.] ){2,}| ?[*†‡§]{1,3}$")
_LONGEST = 200
_FEWEST_FINE_UNITS, _UNDER_ONE = 20, Fraction(19, 20)


@dataclass(frozen=True)
class PrintedFigure(PrintedNumber):
    """A decimal. `convention` is how its author writes a negative logarithm, if it is one."""

    mark: str = "."
    convention: str | None = None

    @property
    def reach(self) -> Fraction | None:
        """How many units off it may be and still be near, if fewer than a decimal may."""
        return None

    def written(self, value: Number, extra: int = 0) -> str | None:
        """A value as this figure is printed, to `extra` more places; None if not settled."""
        per_cent = "%" * self.text.rstrip("$ ").endswith("%")
        places = self.places + extra - 2 * len(per_cent)
        whole = rounded_to_places(value * 100 if per_cent else value, places)
        if whole is None or not 0 <= places < _LONGEST:
            return None
        size, bar = fmpq(whole, 10**places), ""
        if size < 0 and self.convention == PLUS_TEN:
            size += 10
        elif size < 0 and self.convention:
            size, bar = size - size.floor(), f"\\bar{{{-size.floor()}}}"
        text = fixed(size, places) or ""
        if bar:
            text = bar + text[1:]
        elif re.match(r"\W*[.,·] ?\d", self.text):
            text = re.sub(r"^(-?)0\.", r"\1.", text)
        return text.replace(".", self.mark) + per_cent

    def as_logarithm(self, convention: str) -> "PrintedFigure":
        """The same digits as a negative logarithm, unless they say otherwise themselves."""
        whole = self.value.numerator // self.value.denominator
        shift = {BARRED: 0, BAR_LOST: 2 * whole, PLUS_TEN: 10}[convention] * (self.value >= 0)
        return replace(self, value=self.value - shift, convention=self.convention or convention)


@dataclass(frozen=True)
class SteppedFigure(PrintedFigure):
    """A figure whose last place is worth `step`, which is no power of ten."""

    step: Fraction = Fraction(1)

    @property
    def unit(self) -> Fraction:
        return self.step


class Money(SteppedFigure):
    """Pounds, shillings and pence. Its value is in pounds."""

    def written(self, value: Number, extra: int = 0) -> str | None:
        finer = PENNY / 4 if self.step <= PENNY else PENNY
        amount = _nearest(value, finer if extra else self.step)
        if amount is None or amount < 0:
            return None
        pounds, rest = divmod(amount, 1)
        shillings, rest = divmod(rest, SHILLING)
        pence = "0" * (0 < rest < PENNY) + _mixed(rest / PENNY)
        if ruled := RULED.fullmatch(spelt(self.text)):
            return (ruled[1] or "") + ruled["rule"].join(map(str, (pounds, shillings, pence)))
        sign = re.match(r"[£L]\.? ?", spelt(self.text))
        parts = [f"{sign[0]}{pounds}" if sign else f"{pounds}l."] * bool(pounds or sign)
        parts += [f"{shillings}s."] + [f"{pence}d."] * bool(extra or self.step <= PENNY)
        return " ".join(parts)


class MixedNumber(SteppedFigure):
    """5½, which is taken as rounded to halves."""

    @property
    def reach(self) -> Fraction:
        return _UNDER_ONE

    def written(self, value: Number, extra: int = 0) -> str | None:
        per_cent = "%" * self.text.rstrip("$ ").endswith("%")
        nearest = _nearest(value, self.step / 4 if extra else self.step)
        return None if nearest is None else _mixed(nearest * 100 ** len(per_cent)) + per_cent


class CommonFraction(SteppedFigure):
    """3/4. It differs unless the value is nearer to it than to 2/4 and 4/4."""

    @property
    def reach(self) -> Fraction | None:
        """1/20 has no smaller numerator to be nearer to."""
        return _UNDER_ONE if abs(self.value) == 4 * self.step else None

    def written(self, value: Number, extra: int = 0) -> str | None:
        if "%" in self.text or not abs(value) < 10**9:
            return None
        most = 1000 if isinstance(value, fmpq) and value.q <= 1000 else int(1 / self.step)
        return str(as_fraction(value).limit_denominator(most) or "") or None


@dataclass(frozen=True)
class Odds(SteppedFigure):
    """`80 to 1`, whose value is 80. The larger term is the one that was rounded."""

    terms: tuple[PrintedFigure, ...] = ()

    @property
    def reach(self) -> Fraction | None:
        is_coarse = max(term.value / term.unit for term in self.terms) < _FEWEST_FINE_UNITS
        return _UNDER_ONE if is_coarse else None

    def written(self, value: Number, extra: int = 0) -> str | None:
        first, second = self.terms
        if not value > 0:
            return None
        if first.value >= second.value:
            term = first.written(value * _exact(second.value), min(extra, 1))
            return term and f"{term} to {second.text}"
        term = second.written(_exact(first.value) / value, min(extra, 1))
        return term and f"{first.text} to {term}"


def as_written(number: PrintedNumber, value: Number) -> str | None:
    """A value to the places of this figure, and in its form if that can hold it."""
    own = number.written(value) if isinstance(number, PrintedFigure) else None
    return own or fixed(value, number.places)


def figure_readings(
    text: str, decimal: str | None = None, is_stated: bool = True, logarithms: str | None = None
) -> list[PrintedFigure]:
    """What a figure may mean, the likeliest first.

    A `decimal` mark that is not stated, but only seen in other figures, leaves 18.873 its own.
    """
    try:
        found = [_decimal(number, decimal) for number in readings(text, decimal)]
    except ReadError:
        if (bare := _BESIDE_A_FIGURE.sub("", text)) not in (text, ""):
            inner = figure_readings(bare, decimal, is_stated, logarithms)
            return [replace(figure, text=text) for figure in inner]
        other = _other_form(text, decimal) if len(text) < _LONGEST else None
        if other is None:
            raise ReadError(f"'{shown(text)}' is not a printed number") from None
        found = [other]
    if decimal and not is_stated and (own := with_mark(text, ",.".replace(decimal, ""))):
        found += [_decimal(own, decimal)] * (own.value != found[0].value)
    if logarithms and type(found[0]) is PrintedFigure:
        written = min(found, key=lambda figure: abs(figure.value))
        plain = replace(written, convention=written.convention or logarithms)
        return list(dict.fromkeys([written.as_logarithm(logarithms), plain]))
    return found


def _decimal(number: PrintedNumber, decimal: str | None) -> PrintedFigure:
    text = number.text
    marks = re.findall(r"[.,·](?=[ }]*\d)", text) if number.places > 0 else []
    mark = "·" if "·" in marks else marks[-1] if marks else decimal or "."
    return PrintedFigure(
        text, number.value, number.places, mark, BARRED if _BAR.search(text) else None
    )


def _other_form(text: str, decimal: str | None) -> PrintedFigure | None:
    bare = spelt(text)
    figure = _with_further_digits(bare, decimal) or _fraction(bare) or _money(bare)
    figure = figure or _odds(bare, decimal)
    return figure and replace(figure, text=text)


def _with_further_digits(text: str, decimal: str | None) -> PrintedFigure | None:
    """9·9999988,951, whose comma sets off further places; or a decimal before a full stop."""
    further = re.fullmatch(r"(.*?(?:·\d+|[.,] ?\d{4,}))[,.](\d*)", text)
    number = further and with_mark(further[1] + further[2], "," if "," in further[1] else ".")
    pounds = re.fullmatch(r"£\.? ?(.+)", text)
    if pounds and not number:
        number = with_mark(pounds[1], decimal or ".")
    return _decimal(number, decimal) if number else None


def _places(step: Fraction) -> int:
    """The decimal places that tell one step from the next."""
    return len(str(int(1 / step)))


def _fraction(text: str) -> SteppedFigure | None:
    if not (found := _FRACTION.fullmatch(text)):
        return None
    sign, whole, top, bottom, per_cent = found.groups()
    part, scale = Fraction(int(top), int(bottom)), Fraction(1, 100 if per_cent else 1)
    if whole and part >= 1:
        return None
    value = (int(whole or 0) + part) * scale * (-1 if sign else 1)
    step = scale / int(bottom) / (1 if whole else 4)
    return (MixedNumber if whole else CommonFraction)(text, value, _places(step), step=step)


def _money(text: str) -> Money | None:
    found = sterling(text)
    return Money(text, found.value, _places(found.step), step=found.step) if found else None


def _odds(text: str, decimal: str | None) -> Odds | None:
    found, terms = _ODDS.fullmatch(text), list[PrintedFigure]()
    for term in found.groups() if found else ():
        number = with_mark(term, decimal or ".") or with_mark(term, "," if "," in term else ".")
        figure = _decimal(number, decimal) if number else _fraction(term)
        terms += [figure] if figure and figure.value > 0 else []
    if len(terms) != 2:
        return None
    value = terms[0].value / terms[1].value
    larger = max(terms, key=lambda term: term.value)
    step = value * larger.unit / larger.value
    return Odds(text, value, _places(step), step=step, terms=tuple(terms))


def _exact(number: Fraction) -> fmpq:
    return fmpq(number.numerator, number.denominator)


def _nearest(value: Number, step: Fraction) -> Fraction | None:
    steps = rounded_to_places(value / _exact(step), 0) if abs(value) < 10**30 else None
    return None if steps is None else int(steps) * step


def _mixed(number: Fraction) -> str:
    whole, part = divmod(abs(number), 1)
    rest = (VULGAR.get(part) or f" {part}") if part else ""
    return "-" * (number < 0) + f"{whole if whole or not part else ''}{rest}".strip()
