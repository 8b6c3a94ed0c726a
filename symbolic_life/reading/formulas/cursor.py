"""A place in a row of LaTeX, and the pieces that need no meaning: numbers, scripts and glyphs."""

import re
from collections.abc import Callable
from typing import Any
from unicodedata import normalize

import sympy as sp

from ...algebra.numbers import exact, number_from_text
from ...errors import InputError, ReadError
from .money import other_meaning, sterling
from .nodes import Node, Row, unwrapped
from .scope import Glyph

END = Node("end")
_ACCENTS = ("bar", "ddot", "dot", "mathring", "tilde", "hat", "mathfrak", "mathcal")
RINGS = ((Node("command", "circ"),), (Node("letter", "o"),), (Node("digit", "0"),))
_EXPONENT = re.compile(r"[eE]([+-]?)([0-9]+)")


class Cursor:
    def __init__(self, row: Row, source: str, position: int = 0) -> None:
        self.row = tuple(node for node in row if node.kind not in ("gap", "indent"))
        self.after_gap = {b.position for a, b in zip(row, row[1:], strict=False) if a.kind == "gap"}
        self.source, self.index = source, 0
        self.position = row[-1].position if row else position

    def refuse(self, cause: str, node: Node | None = None) -> ReadError:
        node = node or self.peek()
        return ReadError(cause, self.source, self.position if node is END else node.position)

    def unexpected(self, node: Node) -> ReadError:
        if node is END:
            return self.refuse("a term is missing")
        name = {"break": "new line", "sub": "_", "sup": "^"}.get(node.kind, node.kind)
        return self.refuse(f"unexpected '{node.text or name}'", node)

    def peek(self, ahead: int = 0) -> Node:
        index = self.index + ahead
        return self.row[index] if 0 <= index < len(self.row) else END

    def take(self) -> Node:
        self.index += 1
        return self.peek(-1)

    def take_until(self, is_end: Callable[[int], bool], wanted: str) -> Row:
        length = next((k for k in range(len(self.row) - self.index) if is_end(k)), None)
        if length is None:
            raise self.refuse(f"{wanted} is missing", self.peek(-1))
        self.index += length
        return self.row[self.index - length : self.index]

    def guarded(self, node: Node, build: Callable[..., Any], *arguments: Any) -> Any:
        """Give a position to an error that has none."""
        try:
            return build(*arguments)
        except ReadError:
            raise
        except InputError as error:
            raise self.refuse(str(error), node) from None

    def _digits(self) -> list[str]:
        """The runs of digits that spaces part."""
        runs: list[str] = []
        while self.peek().kind == "digit":
            if not runs or self.peek().position > self.peek(-1).position + 1:
                runs.append("")
            runs[-1] += self.take().text
        return runs

    def starts_a_number(self) -> bool:
        node = self.peek()
        is_pointed = node.is_mark(".") and self.peek(1).kind == "digit"
        is_plain = node.kind in ("digit", "money") or is_pointed
        return is_plain or is_vulgar(node) or self._is_barred_number()

    def _is_barred_number(self) -> bool:
        """A logarithm whose whole part alone is negative."""
        node, mark = self.peek(), unwrapped((self.peek(1),))
        digits = node.rows[0] if (node.kind, node.text) == ("macro", "bar") else ()
        is_whole = 0 < len(digits) < 5 and all(part.kind == "digit" for part in digits)
        is_marked = len(mark) == 1 and mark[0].is_mark(".", ",")
        return is_whole and is_marked and self.peek(2).kind == "digit"

    def _pounds(self) -> sp.Expr:
        node = self.take()
        if other := other_meaning(node.text, self.source):
            raise self.refuse(f"ambiguous: is {node.text} money or {other}?", node)
        if (found := sterling(node.text)) is None:
            raise self.refuse(
                "a pound has 20 shillings of 12 pence, and a penny is cut in 2, 4 or 8", node
            )
        return exact(found.value)

    def number(self, has_decimal_comma: bool) -> sp.Expr:
        if self.peek().kind == "money":
            return self._pounds()
        if self._is_barred_number():
            characteristic = int("".join(digit.text for digit in self.take().rows[0]))
            return self._decimal(has_decimal_comma) - characteristic
        value = sp.S.Zero if is_vulgar(self.peek()) else self._decimal(has_decimal_comma)
        if value.is_Integer and is_vulgar(self.peek()):
            value += sp.Rational(*map(int, normalize("NFKC", self.take().text).split("⁄")))
        return value

    def _decimal(self, has_decimal_comma: bool) -> sp.Expr:
        start, runs, decimals = self.peek(), self._digits(), ""
        if any(len(run) != 3 for run in runs[1:]):
            raise self.refuse(
                "ambiguous: one number or a product; join them or write \\cdot", start
            )
        whole, mark = "".join(runs), unwrapped((self.peek(),))
        if len(mark) == 1 and mark[0].is_mark(".", ",") and self.peek(1).kind == "digit":
            self.take()
            decimals = "".join(self._digits())
            may_group = len(decimals) == 3 and len(whole) <= 3 and int(whole or 0)
            if mark[0].text == "," and may_group and not has_decimal_comma:
                raise self.refuse(f"ambiguous: {whole}.{decimals} or {whole}{decimals}", start)
            if self.peek().is_mark(".") and self.peek(1).kind == "digit":
                raise self.unexpected(self.peek())
        value = number_from_text(f"{whole}.{decimals}{self._exponent(whole + decimals)}")
        if value is None:
            raise self.refuse("this number is too large", start)
        return value

    def _exponent(self, figures: str) -> str:
        """The e-50 of 1e-50, where it cannot well be a product with e."""
        node = self.peek()
        touches = node.kind == "letter" and node.position == self.peek(-1).position + 1
        found = _EXPONENT.match(self.source, node.position) if touches else None
        if found is None:
            return ""
        if found[1] and len(found[2]) == 1 and len(figures) == 1 and figures != "1":
            raise self.refuse("ambiguous: a power of ten or a multiple of e; write 10^{...}", node)
        self.index += len(found[0])
        return found[0]

    def is_prescript(self) -> bool:
        """`v^t\\,_tp_x`: a script set off by a space belongs to what follows."""
        before = self.source[: self.peek().position].rstrip(" ")
        is_spaced = before.endswith(("\\,", "\\;", "\\:", "\\", "~"))
        return is_spaced and (self.peek(1).kind in ("letter", "macro", "sub", "sup"))

    def scripts(self, are_prescripts: bool = False) -> tuple[Row, Row]:
        found: dict[str, Row] = {}
        while self.peek().kind in ("sub", "sup") or self.peek().is_mark("'"):
            if self.peek().is_mark("'"):
                found["sup"] = (*found.get("sup", ()), self.take())
            elif self._is_cause_after_prime(found.get("sup")):
                found["sup"] += self.take().rows[0]
            elif self.peek().kind in found or (self.is_prescript() and not are_prescripts):
                break
            else:
                node = self.take()
                found[node.kind] = node.rows[0]
        return found.get("sub", ()), found.get("sup", ())

    def _is_cause_after_prime(self, above: Row | None) -> bool:
        inside = unwrapped(self.peek().rows[0]) if self.peek().kind == "sup" else ()
        return above == (Node("mark", "'"),) and [node.kind for node in inside] == ["bracket"]

    def starts_a_glyph(self) -> bool:
        node = self.peek()
        has_script = self.peek(1).kind in ("sub", "sup")
        if node.kind == "group" and not node.rows[0]:
            return has_script
        if _two_letters(node):
            return "sub" in (self.peek(1).kind, self.peek(2).kind) and has_script
        return node.kind in ("sub", "sup") or _accented(node) is not None

    def glyph(self) -> Glyph:
        start = self.peek()
        if start.kind == "group" and not start.rows[0]:
            self.take()
        before_below, before_above = self.scripts(are_prescripts=True)
        if before_below and self.peek().is_mark("|"):
            before_below += (self.take(),)
        if (before_below or before_above) and _is_braced_symbol(self.peek()):  # {}_t{p_x}
            self.row = (*self.row[: self.index], *self.peek().rows[0], *self.row[self.index + 1 :])
        node = self.take()
        found = _accented(node) or _two_letters(node)
        if found is None:
            raise self.refuse("a prescript must stand before a letter", start)
        return Glyph(*found, before_below, before_above, *self.scripts(), start.position)


def is_vulgar(node: Node) -> bool:
    return node.kind == "mark" and "⁄" in normalize("NFKC", node.text)


def _is_braced_symbol(node: Node) -> bool:
    inside = node.rows[0] if node.kind == "group" else ()
    return len(inside) > 1 and all(part.kind in ("sub", "sup") for part in inside[1:])


def _accented(node: Node) -> tuple[str, str] | None:
    """The letter and the accent of a node that is one letter."""
    inner = unwrapped((node,))
    if len(inner) != 1:
        return None
    (node,) = inner
    if node.kind == "letter":
        return node.text, ""
    is_ring = node.text == "overset" and node.kind == "macro" and node.rows[0] in RINGS
    if is_ring or (node.kind == "macro" and node.text in _ACCENTS):
        inner = unwrapped(node.rows[-1])
        if len(inner) == 1 and inner[0].kind == "letter":
            return inner[0].text, "mathring" if is_ring else node.text
    return None


def _two_letters(node: Node) -> tuple[str, str] | None:
    """(IA) or (Dä) as one letter, with the accent of its second half."""
    if node.kind != "bracket" or node.text != "(" or len(node.rows[0]) != 2:
        return None
    first, second = map(_accented, node.rows[0])
    way = {("I", ""): "I", ("I", "bar"): "Ī", ("D", ""): "D", ("D", "bar"): "Ḏ"}.get(
        first or ("", "")
    )
    return (way + second[0], second[1]) if way and second and second[0] in "aAs" else None
