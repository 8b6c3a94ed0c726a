"""The picks that a message offers. Each has been tried, and reads the table that it names."""

import shlex
from collections.abc import Callable
from dataclasses import dataclass

from ...errors import InputError
from ..sheets.printed import shown
from .columns import Candidate, Question
from .picking import Asked, Choice, Choices, Pick

_LONGEST_LIST = 250


@dataclass(frozen=True)
class Offers:
    """`attempt` reads a table as asked, or raises what is wrong with it."""

    choices: Choices
    pick: Pick
    attempt: Callable[[Candidate, Asked], object]

    def instead_of(self, fitting: list[Choice]) -> str:
        """The message for a pick that fits no table, or several."""
        count, said = len(self.choices.all), shown(",".join(self.pick.terms), 80)
        if count == 1:
            kept = self._written(self.choices.asked(self.pick.terms).others)
            advice = f"use --pick {kept}" if kept != "''" else "omit --pick"
            return f"the file holds one table, and nothing calls it '{said}'; {advice}"
        if not self.choices.asked(self.pick.terms).words:
            start = f"the file holds {count} tables"
        elif fitting:
            start = f"'{said}' fits {len(fitting)} of the file's tables"
        else:
            start = f"'{said}' fits none of the file's {count} tables"
        return self._listing(start, fitting or self.choices.all)

    def answering(self, question: Question) -> str:
        """The message with each answer added to the pick that was given."""
        picks = ([*self.pick.terms, self.choices.spelled(word)] for word in question.answers)
        return str(question) + question.advice.format(*map(self._written, picks))

    def _written(self, terms: list[str]) -> str:
        return shlex.quote(",".join([*terms, *self.pick.pointers]))

    def _endings(self, candidate: Candidate, terms: list[str]) -> list[list[str]]:
        """The terms, with what else must be said for the table to be read."""
        try:
            self.attempt(candidate, self.choices.asked(terms))
        except Question as question:
            answers = map(self.choices.spelled, question.answers)
            return [more for word in answers for more in self._endings(candidate, [*terms, word])]
        return [terms]

    def _listing(self, start: str, listed: list[Choice]) -> str:
        others = self.choices.asked(self.pick.terms).others
        shared = set.intersection(*(choice.context for choice in self.choices.all[:_LONGEST_LIST]))
        offered, refused = [], []
        for choice in listed[:_LONGEST_LIST]:
            try:
                endings = self._endings(choice.candidate, others)
            except InputError as error:
                refused.append(f"{shown(self.choices.name(choice), 60)}: {error}")
                continue
            words = self.choices.option(choice)
            about = _about(choice, shared, is_numbered=words[0].startswith("number="))
            offered += [(self._written([*words, *ending]), about) for ending in endings]
        if not offered:
            return f"{start}, and none can be read; the first is {refused[0]}"
        width = max(len(option) for option, _ in offered)
        lines = [f"  --pick {option:{width}}  ({about})" for option, about in offered]
        lines += [f"  cannot be read: {why}" for why in refused]
        if more := len(listed[_LONGEST_LIST:]):
            lines.append(
                f"  and {more} more; a part of a --pick lists only the tables that it fits"
            )
        return "\n".join([f"{start}; choose one:", *lines])


def _about(choice: Choice, shared: set[str], is_numbered: bool) -> str:
    """Its ages, and where its words say too little, its place or its title."""
    entries = next(column.given for column in choice.candidate.columns if column.given)
    ages = [entry.age for entry in entries]
    about = f"ages {min(ages)} to {max(ages)}"
    if is_numbered:
        about += f", from {entries[0].place}"
    if title := choice.own_title(shared):
        about += f"; {shown(title, 70)}"
    return about
