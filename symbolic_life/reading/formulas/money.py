"""Pounds, shillings and pence: what a sum is worth, and where such sums stand in a formula."""

import re
import unicodedata
from dataclasses import dataclass
from fractions import Fraction

PENNY, SHILLING = Fraction(1, 240), Fraction(1, 20)
VULGAR = {
    Fraction(*map(int, unicodedata.normalize("NFKC", sign).split("⁄"))): sign
    for sign in "¼½¾⅓⅔⅕⅖⅗⅘⅙⅚⅐⅛⅜⅝⅞⅑⅒"
}
_FRAC = re.compile(r"\\[dt]?frac *(?:\{ *(\d+) *\}|(\d)) *(?:\{ *(\d+) *\}|(\d))", re.ASCII)
_AMOUNT = r"\d{1,12}(?: \d/[248])?|\d/[248]"
_POUNDS = r"\d{1,3}(?:,\d{3})+|\d{1,12}"
_SIGNED = re.compile(
    rf"(?:(?:[£L]\.? ?({_POUNDS})(?!\d)|({_POUNDS}) ?[l£])\.?[ ,]*)?"
    rf"(?:(\d{{1,6}}) ?s\.?[ ,]*)?(?:({_AMOUNT}) ?d\.?)?"
)
_RULE = r" ?\. ?\. ?| ?[:.] ?| "
RULED = re.compile(rf"(£\.? ?)?({_POUNDS})(?P<rule>{_RULE})(\d\d?)(?:{_RULE})({_AMOUNT})")
_DECIMAL_POUNDS = re.compile(rf"£\.? ?({_POUNDS})\.(\d{{1,12}})")

_SPACE = r"(?:\s|~|\\[,;: ])*"
_SIGN = rf"(?:£|\\(?:pounds|textsterling)(?![A-Za-z])|\\text\{{£\.?\}})\.?{_SPACE}"
_FARTHINGS = r"[¼½¾]|\\[dt]?frac *(?:\{\d\}|\d) *(?:\{\d\}|\d)"
_PENCE = rf"(?:\d+(?: ?(?:{_FARTHINGS}))?|[¼½¾])"


def _coin(letter: str) -> str:
    name = rf"{letter}|\\(?:text|mathrm|textit)\{{ *{letter}\.? *\}}"
    return rf"{_SPACE}(?:{name})(?![A-Za-z_^('])\.?"


_SMALL_CHANGE = rf"(?:{_SPACE}\d+{_coin('s')})?(?:{_SPACE}{_PENCE}{_coin('d')})?"
_IN_A_FORMULA = re.compile(
    rf"{_SIGN}(?:{_POUNDS})(?:(?: ?\. ?\. ?)\d+(?: ?\. ?\. ?){_PENCE}|\.\d+|{_SMALL_CHANGE})"
    rf"(?![.,]?\d)|(?<![\w^.])(?:(?:{_POUNDS}){_coin('l')}{_SMALL_CHANGE}"
    rf"|\d+{_coin('s')}(?:{_SPACE}{_PENCE}{_coin('d')})?|{_PENCE}{_coin('d')})"
)
_MAY_HAVE_MONEY = re.compile(r"£|\\pounds|\\textsterling|[ls] *\}?\.")
_STROKED = r"([-/])1?\d\1(?:1[01]|\d)(?![\d.])"
_TWO_COINS = re.compile(r"[ls]\. ?\d.*[sd]")


@dataclass(frozen=True)
class Sterling:
    """A sum in pounds. `step` is what its last place is worth."""

    value: Fraction
    step: Fraction


def spelt(text: str) -> str:
    """Without LaTeX, and with each fraction as `1/2` after a space."""
    text = re.sub(r"\\(?:text|mathrm|textit)\{([^{}]*)\}", r" \1", text)
    text = re.sub(r"\\(?:pounds|textsterling)(?![A-Za-z])", "£", text).replace("\\%", "%")
    text = _FRAC.sub(lambda f: f" {f[1] or f[2]}/{f[3] or f[4]}", text)
    text = re.sub(r"\$|\\[()]", "", re.sub(r"\\[,;: ]|~", " ", text))
    for fraction, sign in VULGAR.items():
        text = text.replace(sign, f" {fraction}")
    return " ".join(text.replace("⁄", "/").replace("−", "-").split())


def sterling(text: str) -> Sterling | None:
    """None unless all of the text is one sum, with no more shillings or pence than there can be."""
    text = spelt(text)
    if decimal := _DECIMAL_POUNDS.fullmatch(text):
        step = Fraction(1, 10 ** len(decimal[2]))
        return Sterling(int(decimal[1].replace(",", "") + decimal[2]) * step, step)
    ruled, signed = RULED.fullmatch(text), _SIGNED.fullmatch(text)
    if ruled and (ruled[1] or ruled["rule"].count(".") == 2):
        pounds, shillings, pence = ruled[2], ruled[4], ruled[5]
    elif signed and text:
        pounds, shillings, pence = signed[1] or signed[2], signed[3], signed[4]
    else:
        return None
    coppers = sum(map(Fraction, (pence or "").split()), Fraction(0))
    if (pounds and int(shillings or 0) >= 20) or ((pounds or shillings) and coppers >= 12):
        return None
    value = int((pounds or "0").replace(",", "")) + int(shillings or 0) * SHILLING
    step = PENNY / coppers.denominator if pence else SHILLING if shillings else Fraction(1)
    return Sterling(value + coppers * PENNY, step)


def sums_in(formula: str) -> list[re.Match[str]]:
    """All that looks like money, if a pound sign or two coins together show that some of it is.

    Otherwise 6d. is six times d, and a full stop.
    """
    found = list(_IN_A_FORMULA.finditer(formula)) if _MAY_HAVE_MONEY.search(formula) else []
    return found if any(_is_surely_money(each[0]) for each in found) else []


def has_old_money(formula: str) -> bool:
    """Whether it has shillings or pence, or a sum such as £. 214: not a mere sign of currency."""
    return any(
        re.search(r"[sd]|\.\.|£\. ", spelt(each[0])) or re.match(_STROKED, formula[each.end() :])
        for each in sums_in(formula)
    )


def other_meaning(text: str, formula: str) -> str | None:
    """What else one of a formula's sums may as well be."""
    if re.fullmatch(r"£\.\d+", spelt(text)):
        return "a decimal"
    if re.search(re.escape(text) + _STROKED, formula):
        return "the first of pounds, shillings and pence"
    if re.search(rf"{re.escape(text)}(m|k|bn)(?![A-Za-z_^(])", formula) and "£" in spelt(text):
        return "a number of thousands or millions"
    if "£" in spelt(text):
        return None
    has_letters = re.search(
        "[sd]", re.sub(r"\\[A-Za-z]+|[A-Za-z]{3,}", "", _IN_A_FORMULA.sub("", formula))
    )
    if _is_surely_money(text):
        return "a product" if has_letters else None
    has_small_change = any(re.search(r"s|\.\.", spelt(each[0])) for each in sums_in(formula))
    is_open = not spelt(text).endswith(".") or ("d" in spelt(text) and not has_small_change)
    return "a product" if is_open else None


def _is_surely_money(text: str) -> bool:
    return "£" in spelt(text) or _TWO_COINS.search(spelt(text)) is not None
