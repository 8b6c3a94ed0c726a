"""A number as printed, with the place of its last digit."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction

from ..errors import ReadError

_SPACES = re.compile(r"\\[,;: ]|[\s~'’]")
_BARRED = re.compile(r"\\(?:bar|overline)\s*\{?(\d+)\}?|(\d)[\u0304\u0305]")
_POWER = re.compile(r"(?:[eE]|(?:\\times|\\cdot|[×x*])10\^)\{?([+-]?\d{1,4})\}?$")
_LONGEST = 2000


@dataclass(frozen=True)
class PrintedNumber:
    """`value` is exact, and its last printed digit is worth 10^-places."""

    text: str
    value: Fraction
    places: int

    @property
    def unit(self) -> Fraction:
        return Fraction(10) ** -self.places


def readings(text: str, decimal: str | None = None) -> list[PrintedNumber]:
    """What a printed number may mean: one thing, or two for `1,234` if `decimal` is not known.

    With `decimal` known, the other mark can only group thousands; but a number that cannot be
    read that way is read as it must be.
    """
    found = {mark: number for mark in ".," if (number := _with_mark(text, mark)) is not None}
    if not found:
        raise ReadError(f"'{text[:40]}' is not a printed number")
    if decimal in found:
        return [found[decimal]]
    if "," not in text:
        return [found.get(".") or found[","]]
    return list(dict.fromkeys(reversed(found.values())))


def decimal_mark(texts: Iterable[str]) -> str | None:
    """The decimal mark that these numbers show, if those that show one agree."""
    shown = set()
    for text in texts:
        possible = [mark for mark in ".," if _with_mark(text, mark) is not None]
        shown.update(possible if len(possible) == 1 and possible[0] in text else [])
    return shown.pop() if len(shown) == 1 else None


def _with_mark(text: str, mark: str) -> PrintedNumber | None:
    if len(text) > _LONGEST:
        return None
    body = text.strip().strip("$").replace("{,}", ",").replace("·", mark).replace("\\%", "%")
    body = _SPACES.sub(" ", re.sub("[−–—]", "-", body)).strip()
    shift = -2 if body.endswith("%") else 0
    body = body.removesuffix("%").strip()
    if power := _POWER.search(squeezed := body.replace(" ", "")):
        body, shift = squeezed[: power.start()], shift + int(power[1])
    sign = -1 if body.startswith("-") else 1
    body = body[1:].strip() if body[:1] in ("+", "-") else body
    barred = _BARRED.match(body)
    body = "0" + body[barred.end() :] if barred else body
    group = "," if mark == "." else r"\."
    shape = rf"(\d*|[1-9]\d{{0,2}}(?:(?: +|{group})\d{{3}})+)(?:{re.escape(mark)}(\d+(?: \d+)*)?)?"
    match = re.fullmatch(shape, body, re.ASCII)
    if not match or not (match[1] or match[2]) or (barred and sign < 0):
        return None
    whole, decimals = re.sub(r"\D", "", match[1]), (match[2] or "").replace(" ", "")
    value = sign * Fraction(int(whole + decimals), 10 ** len(decimals))
    value -= int(barred[1] or barred[2]) if barred else 0
    return PrintedNumber(text, value * Fraction(10) ** shift, len(decimals) - shift)
