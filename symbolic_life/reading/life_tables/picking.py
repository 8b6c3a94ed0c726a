"""Which of a file's tables is meant."""

import re
import shlex
from dataclasses import dataclass, field

from ...errors import InputError
from ..sheets.printed import shown
from .columns import Candidate
from .headings import folded, sex_of

_LONGEST_LIST = 250
_MEASURES = {name: name[0] for name in ("l", "q", "p", "lx", "qx", "px")}
_READINGS = ("ultimate", "select", "attained", "issue")
_WORD = re.compile(r"[^\W_]+(?:[-–./+][^\W_]+)*\+?")


@dataclass(frozen=True)
class Pick:
    """The parts of `--pick`: words of a table's labels, and columns pointed out by heading."""

    terms: list[str] = field(default_factory=list)
    named: dict[str, str] = field(default_factory=dict)
    age_heading: str | None = None


def read_pick(text: str | None) -> Pick:
    terms, named, age_heading = [], {}, None
    for part in (text or "").split(","):
        key, is_keyed, value = (piece.strip() for piece in part.partition("="))
        if is_keyed and key.lower() in _MEASURES:
            named[folded(value)] = _MEASURES[key.lower()]
        elif is_keyed and key.lower() == "age":
            age_heading = value.casefold()
        else:
            terms += _terms(part)
    return Pick(terms, named, age_heading)


def _terms(label: str) -> list[str]:
    """A label's words, each with the label's key where it is written `key=value`."""
    key, is_keyed, value = label[:300].rpartition("=")
    prefix = "-".join(_WORD.findall(key)) + "=" if is_keyed and len(key) < 30 else ""
    return [prefix + word for word in _WORD.findall(value if prefix else label[:300])]


def _forms(term: str) -> set[str]:
    """A word answers with or without its key, and a sex in any of its usual names."""
    key, _, word = folded(term).rpartition("=")
    word = sex_of(word) or word
    return {word, f"{key}={word}"} if key else {word}


class _Choice:
    """A table, and the words that it answers to."""

    def __init__(self, candidate: Candidate, number: int) -> None:
        self.candidate, self.number = candidate, number
        self.terms = [*dict.fromkeys(term for label in candidate.labels for term in _terms(label))]
        self.whole = {form for term in self.terms for form in _forms(term)}
        self.parts = {part for form in self.whole if "=" not in form for part in form.split("-")}
        self.own: list[str] = []

    @property
    def context(self) -> set[str]:
        return {form for text in self.candidate.context for t in _terms(text) for form in _forms(t)}


@dataclass(frozen=True)
class Picked:
    """`which` names the table among several. `reading` holds words such as "ultimate"."""

    candidate: Candidate
    which: str
    measure: str | None
    reading: set[str]


def choose(candidates: list[Candidate], terms: list[str]) -> Picked:
    choices = [_Choice(candidate, number) for number, candidate in enumerate(candidates, 1)]
    _find_own_terms(choices)
    known = set().union(*(choice.whole for choice in choices))
    is_select = any(candidate.select for candidate in candidates)
    reading = {folded(t) for t in terms if is_select and folded(t) in _READINGS}
    measures = [_MEASURES[t.lower()] for t in terms if t.lower() in _MEASURES]
    words = [
        term
        for term in terms
        if folded(term) not in reading and (term.lower() not in _MEASURES or folded(term) in known)
    ]
    matching = _matching(choices, words, known)
    if len(matching) == 1:
        which = ", ".join(map(_written, matching[0].own)) or f"number {matching[0].number}"
        measure = next((m for m in measures if not {m, m + "x"} & known), None)
        return Picked(matching[0].candidate, which if len(choices) > 1 else "", measure, reading)
    asked = shown(",".join(terms), 80)
    if len(choices) == 1:
        raise InputError(f"the file holds one table, and nothing calls it '{asked}'; omit --pick")
    if not terms:
        start = f"the file holds {len(choices)} tables"
    elif matching:
        start = f"'{asked}' fits {len(matching)} of the file's tables"
    else:
        start = f"'{asked}' fits none of the file's {len(choices)} tables"
    extra = [term for term in terms if term not in words]
    raise InputError(
        f"{start}; choose one:\n{_listing(matching or choices, choices, known, extra)}"
    )


def _find_own_terms(choices: list[_Choice], depth: int = 0) -> None:
    """Label by label, the words that tell a table from those that were alike so far."""
    if len(choices) < 2 or all(depth >= len(choice.candidate.labels) for choice in choices):
        return
    alike: dict[str, list[_Choice]] = {}
    for choice in choices:
        alike.setdefault("".join(choice.candidate.labels[depth : depth + 1]), []).append(choice)
    common = set.intersection(*({folded(term) for term in _terms(label)} for label in alike))
    if any(label and {folded(term) for term in _terms(label)} == common for label in alike):
        common = set()  # "smoker" beside "non smoker" has no word of its own
    for label, group in alike.items():
        terms = [term for term in _terms(label) if folded(term) not in common]
        for choice in group:
            choice.own += [term for term in dict.fromkeys(terms) if term not in choice.own]
        _find_own_terms(group, depth + 1)


def _wanted(term: str, known: set[str]) -> str:
    """The term with its key if some table has that, and else without."""
    forms = sorted(_forms(term), key=len)
    is_key_in_use = any(form.startswith(forms[-1].partition("=")[0] + "=") for form in known)
    return forms[-1] if "=" in term and is_key_in_use else forms[0]


def _matching(choices: list[_Choice], terms: list[str], known: set[str]) -> list[_Choice]:
    pool = choices
    for term in terms:
        wanted = _wanted(term, known)
        if wanted in known and not folded(term).startswith("number="):
            pool = [choice for choice in pool if wanted in choice.whole]
        elif number := re.fullmatch(r"(?:number=|table=)?([0-9]{1,3})", folded(term)):
            pool = [choice for choice in pool if choice.number == int(number[1])]
        else:
            pool = [c for c in pool if wanted in c.parts] or [
                c for c in pool if wanted in c.context
            ]
    asked = {_wanted(term, set()) for term in terms}
    exact = [choice for choice in pool if {_wanted(t, set()) for t in choice.own} == asked]
    return exact if terms and len(exact) == 1 else pool


def _needs_key(term: str) -> bool:
    return bool(re.search(r"=\d{1,3}$", term))


def _written(term: str) -> str:
    return term if _needs_key(term) else term.rpartition("=")[2]


def _option(choice: _Choice, choices: list[_Choice], known: set[str]) -> list[str]:
    """Few words that select this table and no other."""
    terms = [*map(_written, choice.own)]
    if not terms or _matching(choices, terms, known) != [choice]:
        return [f"number={choice.number}"]
    for term in [term for term in terms if not sex_of(term)]:
        shorter = [other for other in terms if other != term]
        if len(terms) > 3 and _matching(choices, shorter, known) == [choice]:
            terms = shorter
    return terms


def _listing(
    listed: list[_Choice], choices: list[_Choice], known: set[str], extra: list[str]
) -> str:
    lines = []
    for choice in listed[:_LONGEST_LIST]:
        option = shlex.quote(",".join([*_option(choice, choices, known), *extra]))
        entries = [entry for column in choice.candidate.columns[:1] for entry in column.given]
        ages = [entry.age for entry in entries]
        about = f"ages {min(ages)} to {max(ages)}" if ages else "no figures"
        if option.startswith("number=") and entries:
            about += f", from {entries[0].place}"
        lines.append((f"--pick {option}", about))
    width = max(len(option) for option, _ in lines)
    more = len(listed) - len(lines)
    rest = [f"  and {more} more; a part of a --pick lists only the tables that it fits"] * bool(
        more
    )
    return "\n".join([*(f"  {option:{width}}  ({about})" for option, about in lines), *rest])
