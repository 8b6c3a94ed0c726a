"""The meaning of a row of LaTeX. All of it is consumed, or it is refused with the position."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import sympy as sp

from ..errors import InputError, ReadError
from ..model.symbols import number_from_text
from . import building
from .actuarial import read_actuarial
from .building import Link
from .layout import Node, Row, split, unwrapped
from .scope import Glyph, Scope
from .vocabulary import FUNCTIONS, accumulate, derivative

RELATION_MARKS = ("=", "<", ">", "<=", ">=", "!=", "≈")
_ACCENTS = ("bar", "ddot", "dot", "mathring", "tilde", "hat", "mathfrak", "mathcal")
_USUALLY_FUNCTIONS = {"f", "g", "h", "F", "S", "phi", "psi", "Phi", "mu", "l", "lambda"}
_FUNCTION_COMMANDS = {"arctan": "atan", "lg": "log10"}
_ACCUMULATIONS = {"sum": sp.Sum, "prod": sp.Product, "int": sp.Integral}
_END = Node("end")


class RowReader:
    """A cursor over one row."""

    def __init__(self, row: Row, scope: Scope, source: str, position: int = 0) -> None:
        self.row = tuple(node for node in row if node.kind != "gap")
        self.scope, self.source, self.index = scope, source, 0
        self.position = row[-1].position if row else position

    def refuse(self, cause: str, node: Node | None = None) -> ReadError:
        node = node or self.peek()
        return ReadError(cause, self.source, self.position if node is _END else node.position)

    def peek(self, ahead: int = 0) -> Node:
        index = self.index + ahead
        return self.row[index] if index < len(self.row) else _END

    def take(self) -> Node:
        self.index += 1
        return self.peek(-1)

    def read(self, row: Row, scope: Scope | None = None) -> sp.Expr:
        return RowReader(row, scope or self.scope, self.source, self.peek(-1).position).whole()

    def guarded(self, node: Node, build: Callable[..., Any], *arguments: Any) -> Any:
        """Give a position to an error that has none."""
        try:
            return build(*arguments)
        except ReadError:
            raise
        except InputError as error:
            raise self.refuse(str(error), node) from None

    def whole(self) -> sp.Expr:
        value = self.sum()
        if self.peek() is not _END:
            raise self.refuse(f"unexpected '{self.peek().text or self.peek().kind}'")
        return value

    def chain(self) -> list[Link]:
        start, sides, relations = self.peek(), [self.sum()], []
        while self.peek().is_mark(*RELATION_MARKS):
            relations.append(self.take().text)
            sides.append(self.sum())
        if self.peek() is not _END or not relations:
            raise self.refuse(
                "a formula needs a relation, such as ="
                if self.peek() is _END
                else f"unexpected '{self.peek().text or self.peek().kind}'"
            )
        return self.guarded(start, building.links, sides, relations)

    def sum(self) -> sp.Expr:
        start = self.peek()
        terms: list[sp.Expr | None] = []
        while not terms or self.peek().is_mark("+", "-") or self.peek().kind == "dots":
            sign = -1 if self.peek().is_mark("+", "-") and self.take().text == "-" else 1
            if self.peek().kind == "dots":
                self.take()
                terms.append(None)
            else:
                terms.append(sign * self.product())
        return self.guarded(start, building.series, terms)

    def _starts_a_factor(self, node: Node) -> bool:
        if node.is_mark("|"):
            return sum(other.is_mark("|") for other in self.row[self.index :]) >= 2
        return node.kind in (
            "letter",
            "digit",
            "command",
            "group",
            "bracket",
            "macro",
            "sub",
            "sup",
        )

    def product(self) -> sp.Expr:
        value, divided = self.factor(), False
        while True:
            node = self.peek()
            if node.is_mark("*", "/"):
                self.take()
                sign = -1 if self.peek().is_mark("-") and self.take() else 1
                divided, operand = node.text == "/", sign * self.factor()
                value = self.guarded(
                    node, building.number, value / operand if divided else value * operand
                )
            elif not self._starts_a_factor(node):
                return value
            elif divided:
                raise self.refuse("ambiguous: a/bc may mean a/(bc) or (a/b)c; use \\frac")
            elif node.kind == "digit":
                raise self.refuse("a digit follows a factor: brace a long script, or write \\cdot")
            elif value.is_Integer and self.peek(-1).kind == "digit" and _is_numeric_fraction(node):
                raise self.refuse("ambiguous: a mixed number or a product; write + or \\cdot")
            else:
                value *= self.factor()

    def factor(self) -> sp.Expr:
        node = self.peek()
        value = self.guarded(node, self.primary)
        if self.peek().kind == "sup" and not self._is_prescript():
            value = self.guarded(node, building.power, value, self.read(self.take().rows[0]))
        while self.peek().is_mark("!", "%"):
            if self.peek().text == self.peek(1).text == "!":
                raise self.refuse("a double factorial is not read")
            value = (
                value / 100
                if self.take().text == "%"
                else self.guarded(node, FUNCTIONS["factorial"], value)
            )
        if self.peek().kind in ("sub", "sup") and not self._is_prescript():
            raise self.refuse("this script belongs to nothing that takes one")
        return value

    def _is_prescript(self) -> bool:
        """`v^t\\,_tp_x`: a script set off by a space belongs to what follows."""
        before = self.source[: self.peek().position].rstrip(" ")
        is_spaced = before.endswith(("\\,", "\\;", "\\:", "\\", "~"))
        return is_spaced and (self.peek(1).kind in ("letter", "macro", "sub", "sup"))

    def primary(self) -> sp.Expr:
        node = self.peek()
        if node.kind == "digit" or (node.is_mark(".") and self.peek(1).kind == "digit"):
            return self.number()
        if self._starts_a_glyph():
            return self.named()
        self.take()
        if node.kind in ("group", "bracket"):
            value = self.read(node.rows[0])
            rounding = {"lfloor": "floor", "lceil": "ceiling"}.get(node.text)
            return FUNCTIONS[rounding](value) if rounding else value
        if node.is_mark("|"):
            inside = self._take_until(lambda ahead: self.peek(ahead).is_mark("|"), "a closing |")
            self.take()
            return sp.Abs(self.read(inside))
        if node.kind == "macro":
            return self.macro(node)
        if node.kind == "command":
            return self.command(node)
        raise self.refuse(
            "a term is missing" if node is _END else f"unexpected '{node.text or node.kind}'", node
        )

    def _take_until(self, is_end: Callable[[int], bool], wanted: str) -> Row:
        length = next((k for k in range(len(self.row) - self.index) if is_end(k)), None)
        if length is None:
            raise self.refuse(f"{wanted} is missing", self.peek(-1))
        self.index += length
        return self.row[self.index - length : self.index]

    def _digits(self) -> str:
        text = ""
        while self.peek().kind == "digit":
            text += self.take().text
        return text

    def number(self) -> sp.Expr:
        start, whole, decimals = self.peek(), self._digits(), ""
        mark = unwrapped((self.peek(),))
        if len(mark) == 1 and mark[0].is_mark(".", ",") and self.peek(1).kind == "digit":
            self.take()
            decimals = self._digits()
            if mark[0].text == "," and len(decimals) == 3 and len(whole) <= 3 and int(whole or 0):
                raise self.refuse(f"ambiguous: {whole}.{decimals} or {whole}{decimals}", start)
        return number_from_text(f"{whole}.{decimals}")

    def macro(self, node: Node) -> sp.Expr:
        if node.text == "frac":
            differentiated = self._derivative(*node.rows)
            if differentiated is not None:
                return differentiated
            return building.number(self.read(node.rows[0]) / self.read(node.rows[1]))
        if node.text in ("sqrt", "binom"):
            return FUNCTIONS["sqrt" if node.text == "sqrt" else "binomial"](
                *map(self.read, node.rows)
            )
        if node.text == "nthroot":
            return building.power(self.read((self.take(),)), 1 / self.read(node.rows[0]))
        raise self.refuse(f"\\{node.text} has no meaning here", node)

    def _derivative(self, top: Row, bottom: Row) -> sp.Expr | None:
        if not (
            top
            and len(bottom) in (2, 3)
            and top[0] == bottom[0]
            and top[0].text in ("d", "partial")
        ):
            return None
        if bottom[1].kind != "letter" or bottom[2:] != top[1 : len(bottom) - 1]:
            return None
        order = (
            self.read(bottom[2].rows[0])
            if len(bottom) == 3 and bottom[2].kind == "sup"
            else sp.S.One
        )
        if len(bottom) == 3 and bottom[2].kind != "sup":
            return None
        rest = top[len(bottom) - 1 :]
        body = self.read(rest) if rest else self.product()
        return derivative(body, self.scope.symbol(bottom[1].text), order)

    def scripts(self, are_prescripts: bool = False) -> tuple[Row, Row]:
        found: dict[str, Row] = {}
        while self.peek().kind in ("sub", "sup") or self.peek().is_mark("'"):
            if self.peek().is_mark("'"):
                found["sup"] = (*found.get("sup", ()), self.take())
            elif self.peek().kind in found or (self._is_prescript() and not are_prescripts):
                break
            else:
                node = self.take()
                found[node.kind] = node.rows[0]
        return found.get("sub", ()), found.get("sup", ())

    def command(self, node: Node) -> sp.Expr:
        name = _FUNCTION_COMMANDS.get(node.text, node.text)
        if name == "infty":
            return sp.oo
        if name in _ACCUMULATIONS:
            return self.accumulation(node)
        if name not in FUNCTIONS:
            raise self.refuse(f"unknown command \\{node.text}", node)
        below, above = self.scripts()
        if below and name != "log" or (above and above[0].is_mark("-")):
            raise self.refuse(f"the script on \\{node.text} is not read", node)
        if self.peek().kind == "bracket":
            arguments = self.arguments()
        else:
            arguments = [self.factor()]
            if self._starts_a_factor(self.peek()) and self.peek().kind != "command":
                raise self.refuse(f"ambiguous: how far does \\{node.text} reach? Use brackets")
        value = FUNCTIONS[name](*arguments, *([self.read(below)] if below else []))
        return building.power(value, self.read(above)) if above else value

    def arguments(self) -> list[sp.Expr]:
        return [self.read(part) for part in split(self.take().rows[0], ",", ";")]

    def accumulation(self, node: Node) -> sp.Expr:
        kind, (below, above) = _ACCUMULATIONS[node.text], self.scripts()
        if kind is sp.Integral:
            if not (below and above):
                raise self.refuse("an integral needs both its limits", node)
            body = self._take_until(self._ends_integrand, "the differential, such as dt,")
            self.take()
            name = self.take().text
            inner = self.scope.binding(name)
            value = (
                self.read(body[:-1] if body and body[-1].is_mark("*") else body, inner)
                if body
                else sp.S.One
            )
            return accumulate(kind, value, inner.symbol(name), self.read(below), self.read(above))
        is_open = len(below) > 2 and below[1].is_mark(">=") and not above
        if (
            len(below) < 3
            or below[0].kind != "letter"
            or not (is_open or below[1].is_mark("=") and above)
        ):
            raise self.refuse(
                f"\\{node.text} needs an index and both limits, as in _{{t=0}}^{{n}}", node
            )
        ends = self.read(below[2:]), sp.oo if is_open else self.read(above)
        outer, self.scope = self.scope, self.scope.binding(below[0].text)
        value, index = self.product(), self.scope.symbol(below[0].text)
        self.scope = outer
        return accumulate(kind, value, index, *ends)

    def _ends_integrand(self, ahead: int) -> bool:
        def is_differential(k: int) -> bool:
            is_bare = self.peek(k + 2).kind not in ("sub", "sup")
            return (
                self.peek(k) == Node("letter", "d")
                and self.peek(k + 1).kind == "letter"
                and is_bare
            )

        opened = sum(self.peek(k) == Node("command", "int") for k in range(ahead))
        return is_differential(ahead) and opened == sum(map(is_differential, range(ahead)))

    def _starts_a_glyph(self) -> bool:
        node = self.peek()
        if node.kind == "group" and not node.rows[0]:
            return self.peek(1).kind in ("sub", "sup")
        inner = unwrapped((node,))
        return node.kind in ("sub", "sup") or (len(inner) == 1 and _accented(inner[0]) is not None)

    def glyph(self) -> Glyph:
        start = self.peek()
        if start.kind == "group" and not start.rows[0]:
            self.take()
        before_below, before_above = self.scripts(are_prescripts=True)
        inner = unwrapped((self.take(),))
        found = _accented(inner[0]) if len(inner) == 1 else None
        if found is None:
            raise self.refuse("a prescript must stand before a letter", start)
        return Glyph(*found, before_below, before_above, *self.scripts(), start.position)

    def named(self) -> sp.Expr:
        node, glyph = self.peek(), self.glyph()
        if (
            glyph.letter == "Delta"
            and not self.scope.knows("Delta")
            and not self.scope.look_up(glyph)
        ):
            return self._difference(node, glyph)
        value, above = self._meaning(node, glyph)
        return building.power(value, self.read(above)) if above else value

    def _meaning(self, node: Node, glyph: Glyph) -> tuple[sp.Expr, Row]:
        """What a glyph stands for, and what is left of its superscript as a power."""
        follows = self.peek().kind == "bracket" and self.peek().text == "("
        count = len(split(self.peek().rows[0], ",", ";")) if follows else 0
        found = self.scope.look_up(glyph, lambda d: d.is_prefix or len(d.arguments) in (0, count))
        if found is not None:
            definition, rows = found
            scripts = {letter: self.read(row) for letter, row in rows.items()}
            arguments = (
                [self.factor()]
                if definition.is_prefix
                else self.arguments()
                if definition.arguments
                else []
            )
            return definition.at(
                scripts, arguments
            ), () if definition.pattern.above else glyph.above
        if self.scope.look_up(glyph) is not None:
            raise self.refuse(
                f"{glyph.letter} is defined as a function, with other arguments", node
            )
        name = glyph.name
        above = () if name and name.endswith("'") else glyph.above
        if name in self.scope.functions and follows:
            return sp.Function(name)(*self.arguments()), above
        if name in self.scope.declared:
            return self.scope.symbol(name), above
        if follows and name in ("Gamma", "E_1"):
            arguments = self.arguments()
            function = "E1" if name == "E_1" else "gamma" if count == 1 else "uppergamma"
            return FUNCTIONS[function](*arguments), above
        standard = read_actuarial(glyph, self.read)
        if standard is not None:
            return standard
        if name is None or any(part.kind == "letter" for part in glyph.below):
            raise self.refuse("unknown notation: define it, or declare it as a symbol", node)
        if name in ("e", "pi"):
            return sp.E if name == "e" else sp.pi, above
        if follows and not above and not self.scope.knows(name):
            has_terms = any(part.is_mark("+", "-") for part in self.peek().rows[0][1:])
            if name in _USUALLY_FUNCTIONS or not has_terms:
                raise self.refuse(
                    f"ambiguous: is {name}(...) a call or a product? Declare it, or use \\cdot",
                    node,
                )
        return self.scope.symbol(name), above

    def _difference(self, node: Node, operator: Glyph) -> sp.Expr:
        """Δ^p steps the subscript of what follows, or else its first argument."""
        if operator.below or not self._starts_a_glyph():
            raise self.refuse(
                "\\Delta needs a subscripted symbol or a function after it; otherwise declare it",
                node,
            )
        order, operand = self.read(operator.above) if operator.above else sp.S.One, self.peek()
        glyph, step = self.glyph(), "step of the difference"
        shift = (Node("mark", "+"), Node("letter", step))
        outer, self.scope = self.scope, self.scope.binding(step)
        if glyph.below and not any(part.is_mark(":", "|", ",") for part in glyph.below):
            glyph = replace(glyph, below=glyph.below + shift)
        elif (
            not glyph.below
            and self.peek().kind == "bracket"
            and len(split(self.peek().rows[0], ",")) == 1
        ):
            moved = replace(self.peek(), rows=(self.peek().rows[0] + shift,))
            self.row = (*self.row[: self.index], moved, *self.row[self.index + 1 :])
        else:
            raise self.refuse("ambiguous: what does \\Delta step here?", operand)
        term, above = self._meaning(operand, glyph)
        self.scope = outer
        if above:
            raise self.refuse(
                "ambiguous: the difference of a power, or the power of a difference", operand
            )
        return building.forward_difference(term, sp.Symbol(step), order)


def _accented(node: Node) -> tuple[str, str] | None:
    """The letter and the accent of a node that is one letter."""
    if node.kind == "letter":
        return node.text, ""
    if node.kind == "macro" and (
        node.text in _ACCENTS
        or (node.text == "overset" and node.rows[0] == (Node("command", "circ"),))
    ):
        inner = unwrapped(node.rows[-1])
        if len(inner) == 1 and inner[0].kind == "letter":
            return inner[0].text, "mathring" if node.text == "overset" else node.text
    return None


def _is_numeric_fraction(node: Node) -> bool:
    return node.text == "frac" and all(part.kind == "digit" for row in node.rows for part in row)
