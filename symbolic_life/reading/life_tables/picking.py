"""Which of a file's tables is meant."""

import re
from dataclasses import dataclass, field
from functools import cached_property

from .columns import Candidate
from .headings import folded, sex_of

_MEASURES = {name: name[0] for name in ("l", "q", "p", "lx", "qx", "px")}
_READINGS = ("ultimate", "select", "attained", "issue")
_SEXES = {"male", "female"}
_WORD = re.compile(r"[^\W_]+(?:[-–./+][^\W_]+)*\+?")


@dataclass(frozen=True)
class Pick:
    """The parts of `--pick`: words of a table's labels, and columns pointed out by heading.

    `pointers` are the latter as they were written.
    """

    terms: list[str] = field(default_factory=list)
    named: dict[str, str] = field(default_factory=dict)
    age_heading: str | None = None
    pointers: list[str] = field(default_factory=list)


def read_pick(text: str | None) -> Pick:
    terms, named, age_heading, pointers = [], {}, None, []
    for part in re.split(r",(?![^()]*\))", text or ""):  # a heading may be Q (X, N)
        key, is_keyed, value = (piece.strip() for piece in part.partition("="))
        if is_keyed and key.lower() in _MEASURES:
            named[folded(value)] = _MEASURES[key.lower()]
        elif is_keyed and key.lower() == "age":
            age_heading = folded(value)
        else:
            terms += _terms(part)
            continue
        pointers.append(part.strip())
    return Pick(terms, named, age_heading, pointers)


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


def _all_forms(texts: list[str]) -> set[str]:
    return {form for text in texts for term in _terms(text) for form in _forms(term)}


class Choice:
    """A table, and the words that it answers to. `own` are those that tell it from the others.

    `implied` are those that it shares with all that are otherwise like it.
    It `is_nameless` if only a label that another table has, and it lacks, tells the two apart.
    """

    def __init__(self, candidate: Candidate, number: int) -> None:
        self.candidate, self.number = candidate, number
        self.whole = _all_forms(candidate.labels)
        self.parts = {part for form in self.whole if "=" not in form for part in form.split("-")}
        self.own: list[str] = []
        self.implied: set[str] = set()
        self.is_nameless = False

    @cached_property
    def context(self) -> set[str]:
        return _all_forms(self.candidate.context)

    def is_called_just(self, asked: set[str]) -> bool:
        own = set(map(_bare, self.own))
        return bool(own) and own <= asked <= own | self.implied

    def own_title(self, shared: set[str]) -> str | None:
        """A title with words that are neither `shared` by all the tables nor in the labels."""
        titles = (text for text in self.candidate.context if len(_terms(text)) > 1)
        return next(
            (t for t in titles if any(w.isalpha() for w in _all_forms([t]) - shared - self.whole)),
            None,
        )

    def is_of_both_sexes(self, asked: set[str]) -> bool:
        """Whether one sex is asked for, and is named only as in "men and women"."""
        sex = asked & _SEXES
        labels = [forms for label in self.candidate.labels if sex & (forms := _all_forms([label]))]
        return (
            len(sex) == 1 and bool(labels) and all(f >= _SEXES and f & asked == sex for f in labels)
        )


@dataclass(frozen=True)
class Asked:
    """The terms of a pick: `words` choose the table, and the `others` say how it is read."""

    words: list[str]
    others: list[str]

    @property
    def measure(self) -> str | None:
        return next(filter(None, (_MEASURES.get(term.lower()) for term in self.others)), None)

    @property
    def reading(self) -> set[str]:
        return {folded(term) for term in self.others} & set(_READINGS)


class Choices:
    """The tables of a file."""

    def __init__(self, candidates: list[Candidate]) -> None:
        self.all = [Choice(candidate, number) for number, candidate in enumerate(candidates, 1)]
        _find_own_terms(self.all)
        self._known = set().union(*(choice.whole for choice in self.all))
        self._keys = {form.partition("=")[0] for form in self._known if "=" in form}
        self._is_select = any(candidate.select for candidate in candidates)

    def asked(self, terms: list[str]) -> Asked:
        others = [term for term in terms if self._says_how(folded(term))]
        return Asked([term for term in terms if term not in others], others)

    def _says_how(self, term: str) -> bool:
        is_measure = term in _MEASURES and term not in self._known
        return is_measure or (self._is_select and term in _READINGS)

    def spelled(self, answer: str) -> str:
        """Where qx is the name of a table, q names the column."""
        return answer if self._says_how(answer) else answer[0]

    def fitting(self, words: list[str]) -> list[Choice]:
        """The tables that have all the words, or the one that has just these."""
        pool = self.having(words)
        asked = set(map(_bare, words))
        exact = [choice for choice in pool if choice.is_called_just(asked)]
        return exact if words and len(exact) == 1 else pool

    def having(self, words: list[str]) -> list[Choice]:
        pool = self.all
        for term in words:
            is_keyed = "=" in term and folded(term).rpartition("=")[0] in self._keys
            wanted = max(_forms(term), key=len) if is_keyed else _bare(term)
            if wanted in self._known and not folded(term).startswith("number="):
                pool = [choice for choice in pool if wanted in choice.whole]
            elif number := re.fullmatch(
                r"(?:number=|table=)?([0-9]{1,3})|number=([0-9]{4,9})", folded(term)
            ):
                pool = [choice for choice in pool if choice.number == int(number[1] or number[2])]
            else:
                pool = [c for c in pool if wanted in c.parts] or [
                    c for c in pool if wanted in c.context
                ]
        asked = set(map(_bare, words))
        return [c for c in pool if not (c.whole >= _SEXES and c.is_of_both_sexes(asked))]

    def option(self, choice: Choice) -> list[str]:
        """Few words that select this table and no other."""
        terms = [*map(_written, choice.own)]
        if not terms or choice.is_nameless or not self._selects(terms, choice):
            return [f"number={choice.number}"]
        most = 6 if choice.whole >= _SEXES else 3  # "men,women" would not show that it means both
        for term in [term for term in terms if not sex_of(term)]:
            shorter = [other for other in terms if other != term]
            if len(terms) > most and self._selects(shorter, choice):
                terms = shorter
        return terms

    def _selects(self, terms: list[str], choice: Choice) -> bool:
        """As the words would be read from a command line."""
        pick = read_pick(",".join(terms))
        asked = self.asked(pick.terms)
        return not pick.pointers and not asked.others and self.fitting(asked.words) == [choice]

    def name(self, choice: Choice) -> str:
        """What the table is called among the others."""
        if len(self.all) == 1:
            return ""
        is_numbered = self.option(choice) == [f"number={choice.number}"]
        return ", ".join([*map(_written, choice.own), *[f"number {choice.number}"] * is_numbered])


def _find_own_terms(choices: list[Choice], depth: int = 0) -> None:
    """Label by label, the words that tell a table from those that were alike so far."""
    if len(choices) < 2 or all(depth >= len(choice.candidate.labels) for choice in choices):
        return
    alike: dict[str, list[Choice]] = {}
    for choice in choices:
        alike.setdefault("".join(choice.candidate.labels[depth : depth + 1]), []).append(choice)
    common = set.intersection(*({folded(term) for term in _terms(label)} for label in alike))
    if any(label and {folded(term) for term in _terms(label)} == common for label in alike):
        common = set()  # "smoker" beside "non smoker" has no word of its own
    for label, group in alike.items():
        terms = [term for term in _terms(label) if folded(term) not in common]
        for choice in group:
            choice.is_nameless |= len(alike) > 1 and not _terms(label)
            if len(alike) == 1:
                choice.implied.update(map(_bare, terms))
            else:
                choice.own += [term for term in dict.fromkeys(terms) if term not in choice.own]
        _find_own_terms(group, depth + 1)


def _bare(term: str) -> str:
    return min(_forms(term), key=len)


def _needs_key(term: str) -> bool:
    return bool(re.search(r"=\d{1,3}$", term))


def _written(term: str) -> str:
    return term if _needs_key(term) else term.rpartition("=")[2]
