"""The meaning of a row of LaTeX. All of it is consumed, or it is refused with the position."""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from itertools import takewhile

import sympy as sp

from ...errors import InputError, ReadError
from . import building, conditions, random_variables
from .building import Link
from .cursor import END
from .fluxions import fluxion
from .general_terms import Term, is_one_series, to_a_last_term, to_so_many_terms
from .latex_reader import Reader
from .latex_symbols import SymbolReader
from .latex_totals import ACCUMULATIONS, ENDING_A_TERM, TotalReader
from .nodes import RELATION_MARKS, Node, Row, last_position, sole_letter, split
from .scope import Definition, Glyph, Scope
from .vocabulary import FUNCTIONS, derivative

_FUNCTION_COMMANDS = {"arctan": "atan", "lg": "log10"}
_LETTERS_AS_SIGNS = {"Sigma": "sum", "Pi": "prod"}
_STARTING_A_FACTOR = (
    *("letter", "digit", "money", "command"),
    *("group", "bracket", "macro", "sub", "sup"),
)
_MOST_TERMS_REMEMBERED = 2000


@lru_cache(maxsize=32)
def _remembered(scope: Scope) -> dict[str, tuple[sp.Expr, tuple[Row, bool], list[sp.Expr]]]:
    return {}


class RowReader(SymbolReader, TotalReader):
    def read(self, row: Row, scope: Scope | None = None) -> sp.Expr:
        return RowReader(row, scope or self.scope, self.source, self.peek(-1).position).whole()

    def whole(self) -> sp.Expr:
        value = self.sum()
        if self.peek() is not END:
            raise self.unexpected(self.peek())
        return value

    def chain(self) -> list[Link]:
        """In a : b :: c : d = e, the chain goes on from the term d."""
        ratios = self._ratios()
        links = self._links(self._ratio, ratios) if ratios else []
        if ratios and self.peek() is END:
            return links
        if ratios and not self.scope.continues_from_ratios:
            last = split(split(self.row, *RELATION_MARKS)[ratios - 1], ":")[1]
            self.index -= len(last)
        first = links[-1].right if ratios and self.scope.continues_from_ratios else None
        links += self._links(self.sum, first=first)
        if self.peek() is not END:
            raise self.unexpected(self.peek())
        if not links:
            raise self.refuse("a formula needs a relation, such as =")
        return links

    def _ratios(self) -> int:
        """How many sides, from the first, are those of a proportion.

        Where more sides follow, only a :: shows that the = before them is of another kind.
        """
        parts = split(self.row, *RELATION_MARKS)
        count = len(list(takewhile(lambda part: len(split(part, ":")) == 2, parts)))
        signs = [node for node in self.row if node.is_mark(*RELATION_MARKS)]
        is_whole = count == len(parts) or all(map(self._is_double_colon, signs[: count - 1]))
        return count if count > 1 and is_whole else 0

    def _is_double_colon(self, node: Node) -> bool:
        return self.source.startswith(("::", "∷"), node.position)

    def _links(
        self, side: Callable[[], sp.Expr], ratios: int = 0, first: sp.Expr | None = None
    ) -> list[Link]:
        start, relations = self.peek(), []
        sides = [building.whole(side) if first is None else first]
        while self.peek().is_mark(*RELATION_MARKS) and len(sides) != ratios:
            if not ratios and self._is_double_colon(self.peek()):
                raise self.refuse("a proportion is written a : b :: c : d")
            relations.append(self.take().text)
            sides.append(building.whole(side))
        if ratios and self.peek() is not END and not self.peek().is_mark(*RELATION_MARKS):
            raise self.unexpected(self.peek())
        return self.guarded(start, building.links, sides, relations)

    def _ratio(self) -> sp.Expr:
        antecedent, colon = self.sum(), self.take()
        if not colon.is_mark(":"):
            raise self.unexpected(colon)
        return self.guarded(colon, building.quotient, antecedent, self.sum())

    def sum(self) -> sp.Expr:
        start, counts = self.peek(), list[Row]()
        terms: list[Term | None] = []
        if self.peek() == Node("group", "", ((),)) and self.peek(1).is_mark("+", "-"):
            self.take()
        while not terms or self._continues_a_sum(terms):
            sign = -1 if self.peek().is_mark("+", "-") and self.take().text == "-" else 1
            if self.peek().kind == "dots":
                counts.append(next(iter(self.take().rows), ()))
                terms.append(None)
            else:
                first, value = self.index, self.term(is_later=bool(terms))
                terms.append(Term(sign, self.row[first : self.index], sign * value))
        return self.guarded(start, self._runs, terms, counts)

    def _continues_a_sum(self, terms: list[Term | None]) -> bool:
        """A last term may follow the dots without a sign."""
        node = self.peek()
        is_last_term = terms[-1] is None and terms[2:] and self._starts_a_factor(node)
        return bool(node.is_mark("+", "-") or node.kind == "dots" or is_last_term)

    def _with_variables(self, row: Row, names: list[str]) -> sp.Expr:
        return self.read(row, self.scope.binding(*names))

    def _runs(self, terms: list[Term | None], counts: list[Row]) -> sp.Expr:
        """Several series in one sum. Each ends at its last term, or else where the next begins.

        `counts` has, for each run of dots, its number of terms if that is printed.
        """
        if len(counts) < 2:
            return self._series(terms, *counts)
        end = terms.index(None) + 1
        following = [term for term in takewhile(bool, terms[end:]) if term]
        if len(following) < 2:
            raise InputError("each run of dots needs terms of its own before it")
        if counts[0]:
            first = self._series(terms[:end], counts[0])
        elif not is_one_series(following, self._with_variables):
            first, end = self._series(terms[: end + 1]), end + 1
        elif self._is_closed(terms[: end + 1]):
            raise InputError("ambiguous: does the term after the dots end a series or begin one?")
        else:
            first = self._series(terms[:end])
        return building.number(first + self._runs(terms[end:], counts[1:]))

    def _is_closed(self, terms: list[Term | None]) -> bool:
        try:
            self._series(terms)
        except InputError:
            return False
        return True

    def _series(self, terms: list[Term | None], count: Row = ()) -> sp.Expr:
        read = self._with_variables
        printed = [term for term in terms if term is not None]
        gap = terms.index(None) if len(printed) == len(terms) - 1 else 0
        head, tail = printed[:gap], printed[gap:]
        if count:
            total = to_so_many_terms(head, self.read(count), read)
            return sp.Add(total, *(term.value for term in tail))
        try:
            return building.series([term and term.value for term in terms])
        except InputError:
            if not (head and tail) or (total := to_a_last_term(head, tail[0], read)) is None:
                raise
            return sp.Add(total, *(term.value for term in tail[1:]))

    def term(self, is_later: bool) -> sp.Expr:
        """A product, remembered by its text: the search for repairs reads it many times."""
        rest = self.row[self.index :]
        length = next((k for k, n in enumerate(rest) if n.is_mark(*ENDING_A_TERM)), len(rest))
        dots = next((k for k in range(1, length - 1) if rest[k].kind == "dots"), 0)
        if dots and is_later:
            return self._term_with_dots(rest[:dots])
        if length < 2 or any(node.is_mark("|") for node in rest):
            return self.product()
        stop = rest[length].position if length < len(rest) else last_position(rest[-1]) + 1
        text, end = self.source[rest[0].position : stop], self.index + length
        known = _remembered(self.scope)
        if text in known and known[text][1] == (rest[:length], length == len(rest)):
            self.index = end
            value, _, operations = known[text]
        else:
            looks = Reader.looks_around
            with building.noting_domain() as operations:
                value = self.product()
            is_its_own = self.index == end and looks == Reader.looks_around
            if is_its_own and len(known) < _MOST_TERMS_REMEMBERED:
                known[text] = value, (rest[:length], length == len(rest)), operations
        building.note_again(operations)
        return value

    def _term_with_dots(self, before: Row) -> sp.Expr:
        """Dots that continue no product are those of the sum, as in a + a^2 + a^3 ... a^n."""
        start = self.index
        try:
            return self.product()
        except ReadError:
            if before[-1].is_mark("*"):
                raise
            self.index = start + len(before)
            return self.read(before)

    def _starts_a_factor(self, node: Node) -> bool:
        if node.is_mark("|"):
            return sum(other.is_mark("|") for other in self.row[self.index :]) >= 2
        return node.kind in _STARTING_A_FACTOR

    def product(self) -> sp.Expr:
        value, divided = self.factor(), False
        factors = [value]
        while True:
            node = self.peek()
            if not divided and self._skips_inner_dots():
                value = self.guarded(
                    node, building.closed_run, factors, [self.factor()], sp.Product
                )
                factors = [value]
            elif node.is_mark("*", "/"):
                self.take()
                if self.peek(-2).kind == self.peek(1).kind == "digit" and self.peek().text == "0":
                    raise self.refuse("ambiguous: a product, or a raised decimal point", node)
                sign = -1 if self.peek().is_mark("-") and self.take() else 1
                divided, operand = node.text == "/", sign * self.factor()
                factors.append(
                    self.guarded(node, building.quotient, sp.S.One, operand) if divided else operand
                )
                value = self.guarded(node, building.number, value * factors[-1])
            elif not self._starts_a_factor(node):
                return value
            elif divided:
                raise self.refuse("ambiguous: a/bc may mean a/(bc) or (a/b)c; use \\frac")
            elif self.starts_a_number():
                raise self.refuse("a digit follows a factor: brace a long script, or write \\cdot")
            elif node.position in self.after_gap:
                raise self.refuse(
                    "ambiguous: a product, or a remark after a wide space; use \\cdot"
                )
            elif self._may_be_label(node):
                raise self.refuse(
                    "ambiguous: a factor, or the formula's number; use \\cdot or \\tag"
                )
            elif node.kind == "group" and not node.rows[0] and not self.starts_a_glyph():
                self.take()
            elif self.peek(-1).kind == "digit" and _is_numeric_fraction(node):
                raise self.refuse("ambiguous: a mixed number or a product; write + or \\cdot")
            else:
                factors.append(self.factor())
                value = self.guarded(node, building.number, value * factors[-1])

    def _skips_inner_dots(self) -> bool:
        """Pass over the dots of p_x p_{x+1} ... p_{x+n-1}, if they stand here."""
        dots = int(self.peek().is_mark("*"))
        after = dots + 1 + self.peek(dots + 1).is_mark("*")
        if self.peek(dots).kind != "dots" or not self._starts_a_factor(self.peek(after)):
            return False
        self.index += after
        return True

    def _may_be_label(self, node: Node) -> bool:
        is_number = node.kind == "bracket" and all(
            part.kind == "digit" or part.is_mark(".") for part in node.rows[0]
        )
        return is_number and self.peek(1) is END and self.source[node.position - 1].isspace()

    def factor(self) -> sp.Expr:
        node = self.peek()
        value = self.guarded(node, self.primary)
        if self.peek().kind == "sup" and not self.is_prescript():
            value = self.guarded(node, building.power, value, self.read(self.take().rows[0]))
        while self.peek().is_mark("!", "%"):
            if self.peek().text == self.peek(1).text == "!":
                raise self.refuse("a double factorial is not read")
            value = (
                value / 100
                if self.take().text == "%"
                else self.guarded(node, FUNCTIONS["factorial"], value)
            )
        if self.peek().kind in ("sub", "sup") and not self.is_prescript():
            raise self.refuse("this script belongs to nothing that takes one")
        self.last_factor = value
        return value

    def operand(self) -> sp.Expr:
        """What an operator such as log applies to, where no brackets say."""
        if self.peek().is_mark("*") and self.source[self.peek().position] == ".":
            self.take()
        is_bare, value = self.peek().kind != "bracket", self.factor()
        while is_bare and self.scope.operators_take_products and self._starts_a_factor(self.peek()):
            node = self.peek()
            if node.kind == "command" or self.scope.look_up(Glyph(node.text), _is_prefix):
                break
            value = self.guarded(node, building.number, value * self.factor())
        return value

    def primary(self) -> sp.Expr:
        node = self.peek()
        if self.starts_a_number():
            return self.number(self.scope.has_decimal_comma)
        if (found := random_variables.operator(self)) is not None:
            return found
        if node.text in _LETTERS_AS_SIGNS and node.kind == "letter" and self.has_index():
            return self.total(replace(self.take(), text=_LETTERS_AS_SIGNS[node.text]))
        if self.starts_a_glyph():
            return self.named()
        self.take()
        if node.kind in ("group", "bracket"):
            value = self.read(node.rows[0])
            if self.peek().kind in ("sub", "sup") and self.peek().rows[0] == (Node("mark", "+"),):
                self.take()
                return FUNCTIONS["max"](value, sp.S.Zero)
            rounding = {"lfloor": "floor", "lceil": "ceiling"}.get(node.text)
            return FUNCTIONS[rounding](value) if rounding else value
        if node.is_mark("|"):
            inside = self.take_until(lambda ahead: self.peek(ahead).is_mark("|"), "a closing |")
            self.take()
            return FUNCTIONS["abs"](self.read(inside))
        if node.kind == "macro":
            return self.macro(node)
        if node.kind == "command":
            return self.command(node)
        raise self.unexpected(node)

    def macro(self, node: Node) -> sp.Expr:
        if node.text == "frac":
            differentiated = self._derivative(*node.rows)
            if differentiated is not None:
                return differentiated
            return building.quotient(*map(self.read, node.rows))
        if node.text == "vinculum":
            return self.read(node.rows[0])
        if node.text == "dot":
            beneath = node.rows[0]
            is_barred = [part.text for part in beneath] == ["bar"] and beneath[0].rows[0][1:]
            value = self.read(beneath[0].rows[0] if is_barred else beneath)
            return fluxion(value, 1, self.scope, self.whole_text(), _age(node))
        if node.text == "bar":
            raise self.refuse("ambiguous: a bar as a bracket, a status or a term", node)
        if node.text == "cases":
            return conditions.cases(node.rows[0], self.read)
        if node.text in ("sqrt", "binom"):
            return FUNCTIONS["sqrt" if node.text == "sqrt" else "binomial"](
                *map(self.read, node.rows)
            )
        if node.text == "nthroot" and self.peek() is not END:
            return building.power(
                self.read((self.take(),)), building.number(1 / self.read(node.rows[0]))
            )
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
        body = building.whole(lambda: self.read(rest) if rest else self.product())
        return derivative(body, self.scope.symbol(bottom[1].text), order)

    def command(self, node: Node) -> sp.Expr:
        name = _FUNCTION_COMMANDS.get(node.text, node.text)
        if name == "infty":
            return sp.oo
        if name == "lim":
            return self.limit(node)
        if name in ACCUMULATIONS:
            return self.total(node)
        if name == "begin" and self.peek().kind == "group":
            environment = "".join(part.text for part in self.peek().rows[0])
            raise self.refuse(f"the environment {environment} is not read", node)
        own = self.scope.look_up(Glyph(node.text), _is_prefix)
        if (
            not own
            and name not in FUNCTIONS
            or name in ("joint", "last", "life", "all", "any", "cases")
        ):
            raise self.refuse(f"unknown command \\{node.text}", node)
        below, above = self.scripts()
        own = None if below and name == "log" else own
        if below and name != "log" or (above and above[0].is_mark("-")):
            raise self.refuse(f"the script on \\{node.text} is not read", node)
        if self.peek().kind == "bracket":
            arguments = self.arguments()
            if (
                (own or name in ("log", "ln", "log10"))
                and self.peek().kind == "sup"
                and not self.is_prescript()
            ):
                raise self.refuse(
                    f"ambiguous: the logarithm of a power, or a power of the logarithm; write "
                    f"\\{node.text}((...)^n) or (\\{node.text}(...))^n"
                )
        else:
            arguments = [self.operand()]
            if self._starts_a_factor(self.peek()) and self.peek().kind != "command":
                raise self.refuse(f"ambiguous: how far does \\{node.text} reach? Use brackets")
        if own and len(arguments) == 1:
            value = own[0].at({}, arguments)
        elif own:
            raise self.refuse(f"{node.text} takes one argument", node)
        else:
            value = FUNCTIONS[name](*arguments, *([self.read(below)] if below else []))
        return building.power(value, self.read(above)) if above else value


def _is_prefix(definition: Definition) -> bool:
    return definition.is_prefix


def _age(dotted: Node) -> str:
    """The x of a dot over all of L_x."""
    scripts = [node.rows[0] for node in dotted.rows[0][1:] if node.kind == "sub"]
    return sole_letter(scripts[0]) if len(dotted.rows[0]) == 2 and scripts else ""


def _is_numeric_fraction(node: Node) -> bool:
    return node.text == "frac" and all(part.kind == "digit" for row in node.rows for part in row)
