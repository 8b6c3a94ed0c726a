"""What the headings and the ages of a life table say."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from ..sheets.printed import readings

_AGE_WORD = (
    r"ages?|alter|alters?jahre?|lebensalter|edad(es)?|eta|idades?|leeftijd|lft|alder|ika|wiek|vek"
    r"|возраст|年齢|年龄|연령별?|각세별?|나이"
)
_AGE = re.compile(
    r"((exacte?|attained|att|issue|iss|entry|single|vollendetes|completed|current|start) )?"
    rf"({_AGE_WORD}|x|y)( (x|y|t|n|1|to|in|en|at|of|years?|yrs|ans|annees|anos|anni|jahren?"
    r"|exac?t[eao]?s?|revolue?s?|interval|group|last|next|nearest|birthday|entry|issue|selection"
    r"|anb|alb|curt|current))*"
)
_AT_SELECTION = re.compile(r"\b(issue|iss|entry|selection)\b")
_SYMBOL = re.compile(
    r"\b[n1]?([lqp]) ?([xy])(?:\b|(?=\d{4}\b))|^([lqp])\b(?= ?(?:$|male|female|[mf]$|per\b|\d))"
)
_EXPECTATION = r"\be ?[o0]? ?[xy]\b|expect|esperan|speranza|erwartung|verwachting|기대여명|平均余命"
_PHRASES = {
    "p": r"surviv\w* prob\w*|prob\w* (of |de )?surviv\w*|probabilite de survie|uberlebenswahr\w*",
    "q": r"(death|mortality) prob\w*|prob\w* (of )?(dying|death)|quotients?( de mortalite)?"
    r"|prob\w* d[eia] (deces|muerte|morte|fallecimiento)|sterbe ?wahr\w*|sterftekans\w*"
    r"|사망확률",
    "l": r"survivors?|surviving|(number|no) (of )?(living|lives|alive|persons living)"
    r"|^(living|lives|alive)$|(sur)?vivan?ts|uberlebende|^lebende|s\w+viv[ie]+ntes|sopravviventi"
    r"|survie a l age|overlevenden?|levenden|생존자수?|生存数",
    "m": r"\b[n1]?m ?x\b|central|death rates?|\bmu\b|μ|force of|hazard",
    "other": rf"\b[n1]?[acdenrst] ?[xy]\b|\bdeaths\b|dying|{_EXPECTATION}|person years"
    r"|exposure|^annuit(y|ies)$|annuity (value|factor|due)|premium|improvement|trend"
    r"|gestorbene|\bdeces\b|stationary",
}
_YEARS_LIVED = re.compile(r"durchleb|person years|years lived|stationary|anni vissuti|anos vividos")
_DERIVED = re.compile(r"\b(log\w*|ln|error|se|sd|margin|improvement|variance|lower|upper|ci)\b")
_SCALE = re.compile(
    r"(?:\b(?:per|pour|pro|je|por) |^|\b[x*] ?|\bin )(1(?:[ ,.]?0){2,6})\b(?: ?[x*](?= ))?"
    r"|(‰|p[eo]r ?mil(?:le?)?\b|promille|pour mille|per thousand)|(%|per ?cent\b)"
)
_SEXES = {
    "male": "m h male males man men masculin homme hommes manner maenner mannlich mannliches "
    "hombres varones masculino maschi uomini homens mannen menn miehet mezczyzni muzi мужчины "
    "남자 男 男性",
    "female": "f w female females woman women feminin femme femmes frauen weiblich weibliches "
    "mujeres femenino feminino femmine donne mulheres vrouwen kvinnor kvinner kvinder naiset "
    "kobiety zeny женщины 여자 女 女性",
}
_SEX = {word: sex for sex, words in _SEXES.items() for word in words.split()}
_GROUP = re.compile(
    r"\b(total|both|all|unisex|persons|ensemble|insgesamt|zusammen|ambos|전체"
    r"|(non)?smokers?|annuitants?|employees?|(1[6-9]|2[01])\d\d)\b"
    r"|^(mortality( rates?)?|rates?|values?|probability)$"
)
_SELECT = re.compile(r"([lq])(?:\[x(?:-(\d+))?\](?:\+(\d+))?|x\+(\d+))")
_DURATION = re.compile(r"(?:(?:durations?|dur|year|yr) ?)?(\d{1,2})( ?\+)?|(ult|ultimate)\.?")
_WHOLE_AGE = re.compile(
    r"(?:age )?\[?(\d{1,4})(?:[.,]0*)?\]?(?: ?(?:-|to|a|bis) ?(\d{1,4}))?"
    r"(?: ?(?P<unit>years?|yrs?|ans?|jahre?|jaar|anos?|ann[io]|ar|lat|let|y|세|歳|岁))?"
    r" ?(?P<open>\+|이상|以上|(?:and|or|&|et|ou|und|oder|en|of|y|e|o) "
    r"(?:over|older|above|more|plus|alter|mehr|ouder|meer|mas|oltre|piu|mais))?"
    r"(?: years| anos| jahre)?\*?",
    re.ASCII,
)
_EXPONENT = re.compile(r"[0-9]([.,][0-9]+)?e\+?0*[0-3]")
_FIRST_YEAR = re.compile(r"(<|under|less than|moins d'|unter) ?(1|one|un)( years?| an| jahr)?")


@lru_cache(maxsize=4096)
def folded(text: str) -> str:
    """The text without case, accents or styles of letter."""
    if text.isascii():
        return " ".join(text.lower().replace("\\ell", "l").split())
    letters = unicodedata.normalize("NFKD", text).casefold().replace("\\ell", "l")
    plain = "".join(c for c in letters if not "\u0300" <= c <= "\u036f")
    return " ".join(re.sub("[−–—]", "-", unicodedata.normalize("NFC", plain)).split())


def _words(text: str) -> str:
    parted = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])|(?<=\d)(?=[lqpLQP]_?[({]?[xyXY])(?<=00)", " ", text)
    return " ".join(re.findall(r"[^\W_]+(?:[,.]0+)*|[%‰*]", folded(parted[:200])))


def letters_of(text: str) -> str:
    """`l(x)` and `$l_x$` are both lx."""
    return "".join(filter(str.isalnum, text))


def sex_of(word: str) -> str | None:
    return _SEX.get(folded(word))


@lru_cache(maxsize=4096)
def name_words(text: str) -> frozenset[str]:
    """The words of a table's name, with a sex spelled in one way."""
    return frozenset(sex_of(word) or word for word in _words(text).split())


@lru_cache(maxsize=4096)
def is_age_heading(text: str) -> bool:
    words = _words(text).replace(" *", "")
    return bool(_AGE.fullmatch(words)) and not re.fullmatch(r"[xy] \d", words)


def is_age_at_selection(text: str) -> bool:
    return bool(_AT_SELECTION.search(_words(text))) or "[x]" in folded(text)


def is_expectation(text: str) -> bool:
    return bool(re.search(_EXPECTATION, _words(text)))


def names_a_group(text: str) -> bool:
    """Whether the heading says whose column it is, such as a sex or a year, and not what it is."""
    words = _words(text)
    return bool(_GROUP.search(words)) or any(map(sex_of, words.split()))


@dataclass(frozen=True)
class Heading:
    """`measure` is l, q, p, m (a central rate or a force), "other", or "" if the text is silent.

    `rest` is what else it says, such as a sex. The figures are per `scale` lives.
    """

    measure: str
    rest: str = ""
    scale: int = 1
    letter: str = "x"


@lru_cache(maxsize=4096)
def heading(text: str) -> Heading:
    words, scale = _words(text), 1
    if per := _SCALE.search(words):
        scale = int(re.sub(r"\D", "", per[1])) if per[1] else 1000 if per[2] else 100
        words = (words[: per.start()] + " " + words[per.end() :]).strip(" *")
    symbol = _SYMBOL.search(words)
    named = next((name for name, phrase in _PHRASES.items() if re.search(phrase, words)), "")
    measure = (symbol[1] or symbol[3]) if symbol else named
    if measure not in ("l", "q", "p"):
        return Heading(measure, text if words else "", scale)
    is_several = len(set(re.findall(r"\b([a-z]) ?([xy])\b", words))) > 1 and named != measure
    if measure == "l" and _YEARS_LIVED.search(words):
        return Heading("other", text)
    if is_several or _DERIVED.search(words) or re.search(r"\b([2-9]|\d\d) ?[qp] ?x\b", words):
        return Heading("other", text)
    left = re.sub(_PHRASES[measure], " ", _SYMBOL.sub(" ", words)).split()
    rest = " ".join(word for word in left if word not in ("x", "*"))
    return Heading(measure, rest, 1 if measure == "l" else scale, symbol and symbol[2] or "x")


@dataclass(frozen=True)
class Duration:
    """A column of a select table. `years` since selection is None in the ultimate column.

    In the row of x, the column's figure belongs to age x + `ahead`, if its heading says so.
    """

    measure: str
    years: int | None
    ahead: int | None


def duration(text: str) -> Duration | None:
    """The meaning of `q[x]+1`, `q[x-1]+1`, `lx+2`, `Duration 1`, `2+` or `Ultimate`."""
    if match := _SELECT.fullmatch(re.sub(r"[\s_{}()$]", "", folded(text))):
        if match[4]:
            return Duration(match[1], None, int(match[4]))
        return Duration(match[1], int(match[3] or 0), int(match[3] or 0) - int(match[2] or 0))
    if match := _DURATION.fullmatch(folded(text)):
        return Duration("", None if match[2] or match[3] else int(match[1]), None)
    return None


@dataclass(frozen=True)
class Age:
    """`is_open` marks a last group, as in 110+. `is_wide` marks one of several years.

    With `has_unit`, as in "40 ans", the cell needs no heading to say what it is.
    """

    years: int
    is_open: bool = False
    is_wide: bool = False
    has_unit: bool = False


@lru_cache(maxsize=4096)
def age(text: str) -> Age | None:
    if len(text) < 5 and text.isascii() and text.isdigit():
        return Age(int(text))
    words = folded(text) if len(text) < 40 else ""
    if _FIRST_YEAR.fullmatch(words):
        return Age(0)
    if not (match := _WHOLE_AGE.fullmatch(words)):
        number = readings(words)[0].value if _EXPONENT.fullmatch(words) else None
        return Age(int(number)) if number is not None and number.denominator == 1 else None
    is_wide = int(match[2] or 0) > int(match[1]) + 1
    return Age(int(match[1]), bool(match["open"]), is_wide, bool(match["unit"]))
