"""The value of an edited side at one point, from the remembered values of its pieces.

Reading an edited formula costs far more than evaluating it, and nearly all of its tokens are as
they were. So they are cut at sums, products and powers, and only a piece not met before is read.
A wrong cut can lose a repair but never admit one: whatever survives is read whole and decided.
"""

import re
from collections.abc import Callable, Iterable

from flint import arb

from ...errors import SymbolicLifeError
from ...reading.formulas.outline import CLOSING, FRACTIONS
from ...reading.formulas.tokens import Token

Piece = tuple[tuple[str, str], ...]
"""The space before each token, and the token."""

_NUMBER = re.compile(r"[0-9]+(\.[0-9]+)?")
_TIMES = (r"\cdot", r"\times")
# These govern the factors after them.
_OPERATOR = re.compile(
    r"\\(sum|prod|int|Delta|partial|log|lg|ln|exp|sqrt|min|max|sin|cos|tan|mathrm)|/"
)


def piece_of(tokens: Iterable[Token]) -> Piece:
    return tuple((token.space, token.text) for token in tokens)


class Estimator:
    """`value_of` reads one piece of text and evaluates it."""

    def __init__(self, value_of: Callable[[str], arb], is_latex: bool) -> None:
        self.value_of, self.is_latex = value_of, is_latex
        self._values: dict[Piece, arb] = {}

    def value(self, piece: Piece) -> arb:
        """A ball, which is not finite if a piece has no meaning or no value."""
        piece = (("", piece[0][1]), *piece[1:]) if piece else piece
        if piece not in self._values:
            try:
                self._values[piece] = self._computed(piece)
            except (SymbolicLifeError, ArithmeticError, TypeError, ValueError, IndexError):
                self._values[piece] = arb("nan")
        return self._values[piece]

    def _computed(self, piece: Piece) -> arb:
        if len(piece) == 1 and _NUMBER.fullmatch(piece[0][1]):
            return arb(piece[0][1])
        parts = _outer_parts(piece)
        product = self._latex_product if self.is_latex else self._product
        for cut in (self._sum, product, self._power):
            if (value := cut(parts)) is not None:
                return value
        *name, last = parts
        if len(last) > 2 and not name:
            return self.value(last[1:-1])
        is_call = len(last) > 2 and not self.is_latex and _heads(name) in (["exp"], ["log"])
        if is_call and "," not in _heads(_outer_parts(last[1:-1])):
            return getattr(self.value(last[1:-1]), name[0][0][1])()
        return self.value_of("".join(space + text for space, text in piece))

    def _of(self, parts: list[Piece], if_empty: int = 1) -> arb:
        return self.value(sum(parts, ())) if parts else arb(if_empty)

    def _sum(self, parts: list[Piece]) -> arb | None:
        heads = _heads(parts)
        for k in reversed(range(len(heads) if r"\int" not in heads else 0)):
            is_sign = k and heads[k - 1] in ("*", "**", "/", "^", "_", *_TIMES)
            if heads[k] in ("+", "-") and not is_sign:
                first, last = self._of(parts[:k], 0), self.value(sum(parts[k + 1 :], ()))
                return first + last if heads[k] == "+" else first - last
        return None

    def _product(self, parts: list[Piece]) -> arb | None:
        for k, head in reversed(list(enumerate(_heads(parts)))):
            if head in ("*", "/"):
                first, last = self._of(parts[:k]), self._of(parts[k + 1 :])
                return first * last if head == "*" else first / last
        return None

    def _latex_product(self, parts: list[Piece]) -> arb | None:
        heads = [*_heads(parts), "", "", ""]
        for k, part in enumerate(parts):
            if k and r"\," in part[0][0] and heads[k] not in ("(", *_TIMES):
                return self._of(parts[:k]) * self._of(parts[k:])
            if heads[k] in _TIMES and heads[k + 1] != "(":
                return self._of(parts[:k]) * self._of(parts[k + 1 :])
            if heads[k] in FRACTIONS:
                if heads[k + 1 : k + 3] != ["{", "{"] or heads[k + 3] in ("^", "/"):
                    return None
                top, bottom = (argument[1:-1] for argument in parts[k + 1 : k + 3])
                if all(half[0][1] in ("d", r"\partial") for half in (top, bottom)):
                    return None
                others = self._of(parts[:k]) * self._of(parts[k + 3 :])
                return others * self.value(top) / self.value(bottom)
            if any(_OPERATOR.match(text) for _, text in part):
                return None
        return None

    def _power(self, parts: list[Piece]) -> arb | None:
        heads = _heads(parts)
        k = next((k for k, head in enumerate(heads) if head in ("^", "**")), None)
        if k is None:
            return None
        if self.is_latex:
            is_simple = k == 1 and re.fullmatch(r"[a-zG(\[]", heads[0]) and heads[2:] == ["{"]
            # i^{(m)} is no power.
            if not is_simple or _heads(_outer_parts(parts[2][1:-1])) == ["("]:
                return None
        return self._of(parts[:k]) ** self._of(parts[k + 1 :])


def _heads(parts: list[Piece]) -> list[str]:
    return [part[0][1] for part in parts]


def _outer_parts(piece: Piece) -> list[Piece]:
    """Each token outside all brackets, and each outermost bracket with what it holds."""
    parts, start, depth = [], 0, 0
    for end, (_, text) in enumerate(piece, 1):
        depth += (text in CLOSING) - (text in CLOSING.values())
        if depth <= 0 or end == len(piece):
            parts.append(piece[start:end])
            start = end
    return parts
