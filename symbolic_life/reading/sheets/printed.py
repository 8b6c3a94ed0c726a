"""A number as printed, with the place of its last digit."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from ...errors import ReadError

_PLAIN = re.compile(r"-?\d+(?:\.(\d+))?", re.ASCII)
_SPACES = re.compile(r"\\[,;: ]|[\s~'’]")
_SIGNS = str.maketrans(
    "−–—‐‑⁻⁺⁰¹²³⁴⁵⁶⁷⁸⁹０１２３４５６７８９．，－％",
    "------+01234567890123456789.,-%",
    "\u200b\u200e\u200f\u2060",
)
_RAISED = re.compile("[⁻⁺]?[⁰¹²³⁴-⁹]+")
_BARRED = re.compile(r"\\(?:bar|overline) *(?:\{ *(\d{1,4}) *\}|(\d))|(\d)[\u0304\u0305]", re.ASCII)
_POWER = re.compile(
    r"(?:(?<=[\d.,])[eED]| *(?:\\times|\\cdot|[×x*·⋅]) *10 *\^) *"
    r"(?:\{ *([+-]? *\d{1,4}) *\}|\(([+-]?\d{1,4})\)|([+-]?\d{1,4}))$",
    re.ASCII,
)
_PARTS = {"%": -2, "‰": -3}
_SHAPES = {
    mark: re.compile(
        rf"(\d*|[1-9]\d{{0,2}}(?:(?: \d{{3}})+|(?:{group}\d{{3}})+))"
        rf"(?: ?{re.escape(mark)} ?(\d+(?: \d+)*)?)?",
        re.ASCII,
    )
    for mark, group in ((".", ","), (",", r"\."))
}
_LONGEST = 25_000


class StoredNumber(str):
    """A workbook's number cell. Its decimal mark is a point, whatever the text around it uses."""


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
    for mark in (decimal, None if "," in text else "."):
        if mark and (number := with_mark(text, mark)):
            return [number]
    found = [number for mark in ",." if (number := with_mark(text, mark))]
    if not found:
        raise ReadError(f"'{shown(text)}' is not a printed number")
    return list(dict.fromkeys(found))


def is_number(text: str) -> bool:
    return bool(with_mark(text, ".") or with_mark(text, ","))


def decimal_mark(texts: Iterable[str]) -> str | None:
    """The decimal mark that these numbers show, if those that show one agree."""
    seen: set[str] = set()
    for text in texts:
        if any(mark in text and mark not in seen for mark in ".,"):
            possible = [mark for mark in ".," if with_mark(text, mark)]
            seen.update(possible if len(possible) == 1 and possible[0] in text else [])
    return seen.pop() if len(seen) == 1 else None


def with_mark(text: str, mark: str) -> PrintedNumber | None:
    """The number, if it can be read with this decimal mark."""
    if len(text) > _LONGEST:
        return None
    mark = "." if isinstance(text, StoredNumber) else mark
    if (plain := _PLAIN.fullmatch(text)) and (mark == "." or not plain[1]):
        return PrintedNumber(text, Fraction(Decimal(text)), len(plain[1] or ""))
    body = text.strip().strip("$").replace("{,}", ",").replace("{.}", ".").replace("\\%", "%")
    body = _RAISED.sub(lambda raised: "^" + raised[0], body).translate(_SIGNS)
    body = " ".join(_SPACES.sub(" ", body).split())
    shift = _PARTS.get(body[-1:], 0)
    body = body[:-1].strip() if shift else body
    if power := _POWER.search(body):
        exponent = (power[1] or power[2] or power[3]).replace(" ", "")
        body, shift = body[: power.start()], shift + int(exponent)
    sign = -1 if body.startswith("-") else 1
    body = body[1:].strip() if body[:1] in ("+", "-") else body
    barred = _BARRED.match(body)
    body = "0" + body[barred.end() :] if barred else body
    match = _SHAPES[mark].fullmatch(body.replace("·", mark))
    if not match or not (match[1] or match[2]) or (barred and (sign < 0 or match[1] != "0")):
        return None
    whole, decimals = re.sub(r"\D", "", match[1]), (match[2] or "").replace(" ", "")
    value = sign * Fraction(Decimal(f"0{whole}.{decimals}"))  # int() stops at 4,300 digits
    value -= int(barred[1] or barred[2] or barred[3]) if barred else 0
    return PrintedNumber(text, value * Fraction(10) ** shift, len(decimals) - shift)


def shown(text: str, longest: int = 40) -> str:
    """A file's own words, made fit for one line of a message."""
    line = " ".join("".join(c if c.isprintable() else " " for c in text[: 4 * longest]).split())
    return line if len(line) <= longest else line[: longest - 3] + "..."
