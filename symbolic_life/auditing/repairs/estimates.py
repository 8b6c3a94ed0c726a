r"""The value of an edited side at one point, from the remembered values of its pieces.

Reading an edited formula costs far more than evaluating it, and nearly all of its text is as it
was. So the text is cut at its sums, products and powers, and only a piece not met before is read.
A wrong cut can lose a repair but never admit one: whatever survives is read whole and decided.
"""

import re
from collections.abc import Callable, Iterator

from flint import arb

from ...errors import SymbolicLifeError

_MARK = re.compile(r"\\[A-Za-z]+|\\.|\d\.?[eE][+-]\d|\*\*|[-+*/^()\[\]{}]")
_OPENING, _CLOSING = ("(", "[", "{", r"\{"), (")", "]", "}", r"\}")
_SIZE = re.compile(r"\\(?:left|right|[bB]igg?[lr]?)(?=[()\[\]]|\\[{}])")
_FRACTIONS = (r"\frac", r"\dfrac", r"\tfrac")
# These govern the factors after them.
_OPERATOR = re.compile(
    r"\\(sum|prod|int|Delta|partial|log|lg|ln|exp|sqrt|min|max|sin|cos|tan)|frac\s*\{?d|/|\\mathrm"
)


class Estimator:
    """`value_of` reads one piece of text and evaluates it."""

    def __init__(self, value_of: Callable[[str], arb], is_latex: bool) -> None:
        self.value_of, self.is_latex = value_of, is_latex
        self._values: dict[str, arb] = {}

    def value(self, text: str) -> arb:
        """A ball, which is not finite if a piece has no meaning or no value."""
        text = text.strip()
        if text not in self._values:
            try:
                self._values[text] = self._computed(_SIZE.sub("", text))
            except (SymbolicLifeError, ArithmeticError, TypeError, ValueError):
                self._values[text] = arb("nan")
        return self._values[text]

    def _computed(self, text: str) -> arb:
        marks = list(_outer_marks(text))
        for cut in (
            self._sum,
            self._latex_product if self.is_latex else self._product,
            self._power,
        ):
            if (value := cut(text, marks)) is not None:
                return value
        if len(marks) == 2 and marks[1].end() == len(text):
            name, inside = text[: marks[0].start()], text[marks[0].end() : marks[1].start()]
            if name in ("", "exp", "log") and not (name and (self.is_latex or "," in inside)):
                return getattr(self.value(inside), name)() if name else self.value(inside)
        return self.value_of(text)

    def _sum(self, text: str, marks: list[re.Match[str]]) -> arb | None:
        if any(mark[0] == r"\int" for mark in marks):
            return None
        for mark in (mark for mark in reversed(marks) if mark[0] in ("+", "-")):
            before = text[: mark.start()].rstrip()
            if not before.endswith(("*", "/", "^", "_", r"\cdot", r"\times")):
                first, last = self.value(before) if before else arb(0), self.value(_after(mark))
                return first + last if mark[0] == "+" else first - last
        return None

    def _product(self, text: str, marks: list[re.Match[str]]) -> arb | None:
        for mark in (mark for mark in reversed(marks) if mark[0] in ("*", "/")):
            first, last = self.value(text[: mark.start()]), self.value(_after(mark))
            return first * last if mark[0] == "*" else first / last
        return None

    def _latex_product(self, text: str, marks: list[re.Match[str]]) -> arb | None:
        for rank, mark in enumerate(marks):
            before = text[: mark.start()]
            if _OPERATOR.search(before):
                break
            if mark[0] in (r"\,", r"\cdot", r"\times") and _after(mark).lstrip()[:1] != "(":
                return self._times(before, _after(mark))
            braces = marks[rank + 1 : rank + 5]
            if mark[0] in _FRACTIONS and [brace[0] for brace in braces] == list("{}{}"):
                top, bottom = (text[a.end() : b.start()] for a, b in (braces[:2], braces[2:]))
                rest = _after(braces[3])
                is_braced = (mark.end(), braces[1].end()) == (braces[0].start(), braces[2].start())
                is_derivative = all(part.startswith(("d", r"\partial")) for part in (top, bottom))
                if not is_braced or is_derivative or rest.lstrip().startswith(("^", "/")):
                    break
                return self._times(before, rest) * self.value(top) / self.value(bottom)
        return None

    def _times(self, first: str, last: str) -> arb:
        return self._factor(first) * self._factor(last)

    def _factor(self, text: str) -> arb:
        return self.value(text) if text.strip() else arb(1)

    def _power(self, text: str, marks: list[re.Match[str]]) -> arb | None:
        for rank, mark in enumerate(marks):
            if mark[0] not in ("^", "**"):
                continue
            base, exponent = text[: mark.start()], _after(mark)
            if self.is_latex:
                is_simple = re.fullmatch("[a-zG]", base) or (rank == 2 and base[0] in "([")
                is_last = len(marks) == rank + 3 and exponent[0] + exponent[-1] == "{}"
                # i^{(m)} is no power.
                if not (is_simple and is_last) or re.fullmatch(r"\{\(\w+\)\}", exponent):
                    return None
            return self.value(base) ** self.value(exponent)
        return None


def _after(mark: re.Match[str]) -> str:
    return mark.string[mark.end() :]


def _outer_marks(text: str) -> Iterator[re.Match[str]]:
    """The operators and commands outside all brackets, and the outermost brackets."""
    depth = 0
    for mark in _MARK.finditer(text):
        depth -= mark[0] in _CLOSING
        if depth == 0:
            yield mark
        depth += mark[0] in _OPENING
