"""The meaning of a row of LaTeX. All of it is consumed, or it is refused with the position."""

import re
from dataclasses import replace
from functools import lru_cache

import sympy as sp

from ...algebra.functions import depends
from ...model.interest import INTEREST_SYMBOLS, discount
from ...model.limits import limit
from ...model.quantities import Benefit, annuity_due
from . import building, certain, conditions, random_variables
from .actuarial import is_numbered_constant, is_standard, read_actuarial
from .building import Link
from .causes import STAND_INS, names_a_cause
from .cursor import END, Cursor
from .latex_rows import GREEK_LETTERS
from .nodes import RELATION_MARKS, Node, Row, last_position, split, unwrapped
from .scope import Glyph, Scope
from .vocabulary import FUNCTIONS, accumulate, derivative, integrand

_USUALLY_FUNCTIONS = {"f", "g", "h", "F", "S", "phi", "psi", "Phi", "lambda"}
_UNIFORM_DEATHS = {"alpha": certain.alpha, "beta": certain.beta}
_FREQUENCIES = (
    (Node("letter", "m"),),
    (Node("command", "infty"),),
    *(tuple(Node("digit", digit) for digit in m) for m in ("2", "4", "12")),
)
_FUNCTION_COMMANDS = {"arctan": "atan", "lg": "log10"}
_ACCUMULATIONS = {"sum": sp.Sum, "prod": sp.Product, "int": sp.Integral}
_LETTERS_AS_SIGNS = {"Sigma": "sum", "Pi": "prod"}
_ARROWS = {"→": 0, "downarrow": 1, "searrow": 1, "uparrow": -1, "nearrow": -1}
_STARTING_A_FACTOR = ("letter", "digit", "command", "group", "bracket", "macro", "sub", "sup")
_OPERATOR_WORDS = ("Var", "Cov", "Pr", "Corr", "EPV", "APV")
_TIME_LETTERS = set("tnksruh")
_EXPONENT_LETTERS = tuple("tnkmsrhju")
_ENDING_A_TERM = ("+", "-", *RELATION_MARKS)
_MOST_TERMS_REMEMBERED = 2000
_DIFFERENTIAL = Node("letter", "d")


@lru_cache(maxsize=32)
def _remembered(scope: Scope) -> dict[str, tuple[sp.Expr, tuple[Row, bool], list[sp.Expr]]]:
    return {}


class RowReader(Cursor):
    _looks_around = 0
    """If this rose while a term was read, the term may mean something else in another formula."""

    def __init__(self, row: Row, scope: Scope, source: str, position: int = 0) -> None:
        super().__init__(row, source, position)
        self.scope, self.last_factor = scope, sp.S.One

    def whole_text(self) -> str:
        """For a symbol whose meaning depends on what else the formula says."""
        RowReader._looks_around += 1
        return self.source

    def read(self, row: Row, scope: Scope | None = None) -> sp.Expr:
        return RowReader(row, scope or self.scope, self.source, self.peek(-1).position).whole()

    def whole(self) -> sp.Expr:
        value = self.sum()
        if self.peek() is not END:
            raise self.unexpected(self.peek())
        return value

    def chain(self) -> list[Link]:
        start, sides, relations = self.peek(), [building.whole(self.sum)], []
        while self.peek().is_mark(*RELATION_MARKS):
            relations.append(self.take().text)
            sides.append(building.whole(self.sum))
        if self.peek() is not END:
            raise self.unexpected(self.peek())
        if not relations:
            raise self.refuse("a formula needs a relation, such as =")
        return self.guarded(start, building.links, sides, relations)

    def sum(self) -> sp.Expr:
        start = self.peek()
        terms: list[sp.Expr | None] = []
        if self.peek() == Node("group", "", ((),)) and self.peek(1).is_mark("+", "-"):
            self.take()
        while not terms or self.peek().is_mark("+", "-") or self.peek().kind == "dots":
            sign = -1 if self.peek().is_mark("+", "-") and self.take().text == "-" else 1
            if self.peek().kind == "dots":
                self.take()
                terms.append(None)
            else:
                terms.append(sign * self.term())
        return self.guarded(start, building.series, terms)

    def term(self) -> sp.Expr:
        """A product, remembered by its text: the search for repairs reads it many times."""
        rest = self.row[self.index :]
        length = next((k for k, n in enumerate(rest) if n.is_mark(*_ENDING_A_TERM)), len(rest))
        if length < 2 or any(node.is_mark("|") for node in rest):
            return self.product()
        stop = rest[length].position if length < len(rest) else last_position(rest[-1]) + 1
        text, end = self.source[rest[0].position : stop], self.index + length
        known = _remembered(self.scope)
        if text in known and known[text][1] == (rest[:length], length == len(rest)):
            self.index = end
            value, _, operations = known[text]
        else:
            looks = RowReader._looks_around
            with building.noting_domain() as operations:
                value = self.product()
            is_its_own = self.index == end and looks == RowReader._looks_around
            if is_its_own and len(known) < _MOST_TERMS_REMEMBERED:
                known[text] = value, (rest[:length], length == len(rest)), operations
        building.note_again(operations)
        return value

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
            elif node.kind == "digit":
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

    def primary(self) -> sp.Expr:
        node = self.peek()
        if node.kind == "digit" or (node.is_mark(".") and self.peek(1).kind == "digit"):
            return self.number(self.scope.has_decimal_comma)
        if (found := random_variables.operator(self)) is not None:
            return found
        if node.text in _LETTERS_AS_SIGNS and node.kind == "letter" and self._has_index():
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
            return self._limit(node)
        if name in _ACCUMULATIONS:
            return self.total(node)
        if name == "begin" and self.peek().kind == "group":
            environment = "".join(part.text for part in self.peek().rows[0])
            raise self.refuse(f"the environment {environment} is not read", node)
        if name not in FUNCTIONS or name in ("joint", "last", "life", "all", "any", "cases"):
            raise self.refuse(f"unknown command \\{node.text}", node)
        below, above = self.scripts()
        if below and name != "log" or (above and above[0].is_mark("-")):
            raise self.refuse(f"the script on \\{node.text} is not read", node)
        if self.peek().kind == "bracket":
            arguments = self.arguments()
            if (
                name in ("log", "ln", "log10")
                and self.peek().kind == "sup"
                and not self.is_prescript()
            ):
                raise self.refuse(
                    f"ambiguous: the logarithm of a power, or a power of the logarithm; write "
                    f"\\{node.text}((...)^n) or (\\{node.text}(...))^n"
                )
        else:
            arguments = [self.factor()]
            if self._starts_a_factor(self.peek()) and self.peek().kind != "command":
                raise self.refuse(f"ambiguous: how far does \\{node.text} reach? Use brackets")
        value = FUNCTIONS[name](*arguments, *([self.read(below)] if below else []))
        return building.power(value, self.read(above)) if above else value

    def _limit(self, node: Node) -> sp.Expr:
        below, above = self.scripts()
        if above or len(below) < 3 or below[0].kind != "letter" or below[1].text not in _ARROWS:
            raise self.refuse("a limit is written \\lim_{t \\to a}", node)
        name, side, point = below[0].text, _ARROWS[below[1].text], below[2:]
        sign = unwrapped(point[-1].rows[0]) if point[-1].kind in ("sup", "sub") else point[-1:]
        if len(point) > 1 and len(sign) == 1 and sign[0].is_mark("+", "-"):
            side, point = 1 if sign[0].text == "+" else -1, point[:-1]
        outer, start = self.scope, self.index
        self.scope = outer if name in INTEREST_SYMBOLS else outer.binding(name)
        body, variable = building.whole(self.product), self.scope.symbol(name)
        if self.peek().is_mark("+", "-"):  # it reaches as far as its variable does
            end, self.index = self.index, start
            whole = building.whole(self.sum)
            is_wider = depends(whole - body, variable)
            body, self.index = (whole, self.index) if is_wider else (body, end)
        self.scope = outer
        return limit(body, variable, self.read(point), side=side)

    def _has_index(self) -> bool:
        scripts = (self.peek(k).rows[0] for k in (1, 2) if self.peek(k).kind == "sub")
        return any(len(row) > 2 and row[1].is_mark("=") for row in scripts)

    def _is_used_again(self, letter: str) -> bool:
        """Whether it stands anywhere but as the upper limit of a sum or product."""
        text = re.sub(rf"\^\s*(\{{\s*{letter}\s*\}}|{letter})|\\[A-Za-z]+", " ", self.whole_text())
        return letter in text

    def _over_causes(self, node: Node, index: str, first: Row, last: Row) -> sp.Expr:
        """A sum or product whose index names a cause is written out."""
        names: tuple[str, ...] = ()
        ends = [self.read(first) if first else sp.S.One, self.read(last) if last else sp.Dummy()]
        if ends[1].is_Symbol and (ends[1].is_Dummy or not self._is_used_again(ends[1].name)):
            is_few = not re.search(r"\(\s*[3-9]\s*\)", self.whole_text())
            names = self.scope.mortality.causes or STAND_INS * is_few
            ends[1] = sp.Integer(len(names))
        if not all(end.is_Integer and 0 < end < 10 for end in ends):
            raise self.refuse("the causes are numbered from 1; give their number", node)
        outer, start, terms = self.scope, self.index, []
        for number in range(ends[0], ends[1] + 1):
            summed = (*outer.summed_causes, (index, names[number - 1] if names else str(number)))
            self.scope, self.index = replace(outer.binding(index), summed_causes=summed), start
            terms.append(self.product().xreplace({self.scope.symbol(index): sp.Integer(number)}))
        self.scope = outer
        return (sp.Add if node.text == "sum" else sp.Mul)(*terms)

    def arguments(self) -> list[sp.Expr]:
        return [self.read(part) for part in split(self.take().rows[0], ",", ";")]

    def total(self, node: Node) -> sp.Expr:
        kind, (below, above) = _ACCUMULATIONS[node.text], self.scripts()
        if kind is sp.Integral:
            if not (below and above):
                raise self.refuse("an integral needs both its limits", node)
            self._lift_differential()
            body = self.take_until(self._ends_integrand, "the differential, such as dt,")
            self.take()
            name = self.take().text
            if len(below) > 2 and below[0].kind == "letter" and below[1].is_mark("="):
                if below[0].text != name:
                    raise self.refuse(
                        f"this integral is in {below[0].text}, but ends in d{name}", node
                    )
                below, above = (row[2:] if row[:2] == below[:2] else row for row in (below, above))
            inner = self.scope.binding(name)
            body = body[:-1] if body and body[-1].is_mark("*") else body
            value = building.whole(lambda: self.read(body, inner)) if body else sp.S.One
            value = integrand(value, name, self.scope)
            return accumulate(kind, value, inner.symbol(name), self.read(below), self.read(above))
        rest = self.row[self.index :]
        term = rest[
            : next((k for k, n in enumerate(rest) if n.is_mark(*_ENDING_A_TERM)), len(rest))
        ]
        is_plain = len(below) == 1 or (len(below) > 2 and below[1].is_mark("="))
        if is_plain and names_a_cause(term, below[0].text, self.scope) and below[0].text != "m":
            return self._over_causes(node, below[0].text, below[2:], above)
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
        value, index = building.whole(self.product), self.scope.symbol(below[0].text)
        self.scope = outer
        if kind is sp.Product and depends(value, index) and not depends(self.last_factor, index):
            raise self.refuse("ambiguous: how far does \\prod reach? Use brackets", node)
        return accumulate(kind, value, index, *ends)

    def _lift_differential(self) -> None:
        """\\frac{dt}{1+t} as \\frac{1}{1+t} dt."""
        for place, node in enumerate(self.row[self.index :], self.index):
            top = node.rows[0] if node.text == "frac" and node.kind == "macro" else ()
            if self._ends_integrand(place - self.index):
                return
            is_lifted = len(top) > 1 and top[-2] == _DIFFERENTIAL and top[-1].kind == "letter"
            if is_lifted and node.rows[1][:1] != (_DIFFERENTIAL,):
                fraction = replace(node, rows=(top[:-2] or (Node("digit", "1"),), node.rows[1]))
                self.row = (*self.row[:place], fraction, *top[-2:], *self.row[place + 1 :])
                return

    def _ends_integrand(self, ahead: int) -> bool:
        def is_differential(k: int) -> bool:
            is_bare = self.peek(k + 2).kind not in ("sub", "sup")
            is_factor = self.peek(k + 1) == _DIFFERENTIAL and self.peek(k + 2).kind == "letter"
            follows = self.peek(k + 1).kind == "letter" and is_bare and not is_factor
            return self.peek(k) == _DIFFERENTIAL and follows

        opened = sum(self.peek(k) == Node("command", "int") for k in range(ahead))
        return is_differential(ahead) and opened == sum(map(is_differential, range(ahead)))

    def named(self) -> sp.Expr:
        node = self.peek()
        self._join_letters()
        glyph = self.glyph()
        if (
            glyph.letter == "Delta"
            and not self.scope.knows("Delta")
            and not self.scope.look_up(glyph)
        ):
            return self._difference(node, glyph)
        value, above = self._meaning(node, glyph)
        marks = unwrapped(above)
        is_state = len(marks) == 2 and all(mark.kind == "digit" for mark in marks)
        if is_state and (marks[0].text == "0" or glyph.letter == "mu"):
            raise self.refuse("a model with several states, as in p^{01}, is not read", node)
        is_bracketed = len(marks) == 1 and marks[0].kind == "bracket" and len(marks[0].rows[0]) == 1
        if is_bracketed and glyph.letter not in ("e", "v"):
            raise self.refuse("ambiguous: a power, or a mark in brackets that needs defining", node)
        return building.power(value, self.read(above)) if above else value

    def _join_letters(self) -> None:
        """Letters side by side that spell a declared name are that name, and no product."""
        run = 0
        while (node := self.peek(run)).kind == "letter" and len(node.text) == 1:
            if run and node.position != self.peek(run - 1).position + 1:
                break
            run += 1
        names = {name.partition("_")[0] for name in self.scope.declared | self.scope.functions}
        names |= {definition.pattern.letter for definition in self.scope.definitions}
        for length in range(run, 1, -1):
            word = "".join(self.peek(k).text for k in range(length))
            if word in names and word not in GREEK_LETTERS.values():
                if all(letter in names for letter in word):
                    raise self.refuse(f"ambiguous: {word} is a name, and so is each of its letters")
                joined = replace(self.peek(), text=word)
                self.row = (*self.row[: self.index], joined, *self.row[self.index + length :])
                return
            if word in _OPERATOR_WORDS and self.peek(length).kind in ("bracket", "sub", "sup"):
                raise self.refuse(f"{word} of a random variable is not read")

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
        if (nominal := self._nominal_rate(glyph)) is not None:
            return nominal, ()
        if name == "d" and not above and self._is_differential(node):
            raise self.refuse("ambiguous: a differential, or d times a letter; use \\cdot", node)
        if name == "v" and self.scope.has_discount and follows and count == 1:
            return discount(*self.arguments()), above
        if name in ("v", "i", "d", "delta") and follows and not above and self._may_be_time(name):
            raise self.refuse(
                f"ambiguous: is {name}(...) a function of time or a product? Use \\cdot", node
            )
        if name in self.scope.declared:
            return self.scope.symbol(name), above
        if glyph.accent in ("dot", "ddot") and not is_standard(glyph):
            raise self.refuse("a dot as a derivative is not read: write \\frac{d}{dt}", node)
        for meaning in (random_variables.function_of_time, random_variables.lifetime):
            start = self.index
            if (known := meaning(self, glyph)) is not None:
                return known
            self.index = start
        if (
            name == "P"
            and follows
            and self.peek().rows[0][:1]
            and self.peek().rows[0][0].text in tuple("TKXYZL")
        ):
            raise self.refuse("a probability needs a comparison, as in P(T_x > t)", node)
        if follows and name in ("Gamma", "E_1"):
            arguments = self.arguments()
            function = "E1" if name == "E_1" else "gamma" if count == 1 else "uppergamma"
            return FUNCTIONS[function](*arguments), above
        if follows and name in _UNIFORM_DEATHS and self.peek().rows[0] in _FREQUENCIES:
            return _UNIFORM_DEATHS[name](*self.arguments()), above
        if (benefit := self._benefit(glyph)) is not None:
            return read_actuarial(glyph, self.read, self.scope, benefit=benefit)
        if (
            (glyph.letter, glyph.accent) == ("P", "")
            and glyph.before_below
            and follows
            and not glyph.below
        ):
            return self._limited_premium(glyph), above
        if is_standard(glyph) and (self.scope.standard_names or not is_numbered_constant(glyph)):
            return self._standard(node, glyph)
        if name is None or any(part.kind == "letter" for part in glyph.below):
            raise self.refuse("unknown notation: define it, or declare it as a symbol", node)
        if name in ("e", "pi"):
            return sp.E if name == "e" else sp.pi, above
        if follows and not above and not self.scope.knows(name):
            has_terms = any(part.is_mark("+", "-") for part in self.peek().rows[0][1:])
            has_terms |= name != "A" and [p.text for p in self.peek().rows[0]] == ["frac"]
            has_terms |= self.source[: self.peek().position].rstrip().endswith(("~", "\\,"))
            if name in _USUALLY_FUNCTIONS or not has_terms:
                raise self.refuse(
                    f"ambiguous: is {name}(...) a call or a product? Declare it, or use \\cdot",
                    node,
                )
        return self.scope.symbol(name), above

    def _may_be_time(self, name: str) -> bool:
        """Whether the brackets after a letter of interest hold a time: v(t), δ(0) or v(n - t)."""
        inside = self.peek().rows[0]
        if name in self.scope.own | self.scope.bound:
            return False
        if len(inside) == 1:
            return inside[0].kind == "digit" or inside[0].text in _TIME_LETTERS
        letters = [part.text for part in inside if part.kind == "letter"]
        is_plain = all(
            part.kind in ("letter", "digit") or part.is_mark("+", "-") for part in inside
        )
        return name == "v" and is_plain and bool(letters) and set(letters) <= _TIME_LETTERS

    def _nominal_rate(self, glyph: Glyph) -> sp.Expr | None:
        """i^{(m)} and d^{(m)}, unless the letter is the author's own."""
        above = unwrapped(glyph.above)
        if glyph.name not in ("i", "d") or glyph.name in self.scope.own | self.scope.bound:
            return None
        if len(above) != 1 or above[0].kind != "bracket":
            return None
        m = self.read(above[0].rows[0])
        if m.is_nonpositive:
            raise self.refuse("interest is convertible a positive number of times", above[0])
        return (certain.nominal_interest if glyph.name == "i" else certain.nominal_discount)(m)

    def _is_differential(self, node: Node) -> bool:
        after = self.peek()
        touches = after.kind == "letter" and after.position == node.position + 1
        is_bare = self.peek(1).kind not in ("sub", "sup")
        is_own = "d" in self.scope.own | self.scope.bound
        return touches and is_bare and not is_own and after.text in tuple("txsuyz")

    def _benefit(self, glyph: Glyph) -> Glyph | None:
        """The insurance in the brackets of P(Ā_x) or tV(Ā_x)."""
        is_priced = glyph.letter in ("P", "V") and glyph.accent in ("", "bar") and not glyph.below
        if not is_priced or self.peek().kind != "bracket":
            return None
        inner = Cursor(self.peek().rows[0], self.source)
        found = inner.glyph() if inner.starts_a_glyph() else None
        if found is None or inner.peek() is not END or found.letter != "A":
            return None
        if found.before_below or found.before_above or not is_standard(found):
            return None
        self.take()
        return found

    def _limited_premium(self, glyph: Glyph) -> sp.Expr:
        """hP(benefit), for a benefit such as a deferred annuity that no contract names."""
        benefit = self.read(self.take().rows[0])
        if not isinstance(benefit, Benefit) or glyph.before_above:
            raise self.refuse("a premium is of one annuity or insurance", self.peek(-1))
        return benefit / annuity_due(benefit.status, self.read(glyph.before_below))

    def _standard(self, node: Node, glyph: Glyph) -> tuple[sp.Expr, Row]:
        is_argument = self.peek().kind == "bracket" and not self.starts_a_glyph()
        inside = self.peek().rows[0] if is_argument else ()
        rate = self.read(self.take().rows[0]) if inside and inside[-1].is_mark("%") else None
        if rate is None and inside and all(_is_simple(part) for part in inside):
            raise self.refuse("ambiguous: an argument of this symbol, or a factor; use \\cdot")
        value, above = read_actuarial(glyph, self.read, self.scope, rate, source=self.whole_text)
        letters = [part.text for part in unwrapped(above) if part.kind == "letter"]
        # A letter is an exponent only where the formula has a use for it, as in tp_x = p_x^t.
        is_label = any(
            x not in self.scope.declared and (x not in _EXPONENT_LETTERS or not self._recurs(x))
            for x in letters
        )
        is_state = len(above) > 1 and all(n.kind == "digit" for n in above)
        is_state &= above[:1] == (Node("digit", "0"),) or glyph.letter in ("p", "q", "mu", "a", "A")
        is_state |= above == (Node("digit", "0"),)
        marks = above[0].rows[0] if len(above) == 1 and above[0].text == "bar" else above
        if len(marks) == 2 and (is_state or marks != above or all(n.text in "ij" for n in marks)):
            raise self.refuse("a model with several states, as in p^{01}, is not read", node)
        if (
            is_label
            or is_state
            or letters in (["i"], ["d"])
            or any(part.is_mark("'") for part in above)
        ):
            cause = "ambiguous: a power, or a mark of another table; bracket the base, or define it"
            raise self.refuse(cause, node)
        return value, above

    def _recurs(self, letter: str) -> bool:
        """Whether the letter stands anywhere in the text but alone above a symbol."""
        text = re.sub(
            rf"\\[A-Za-z]+|(?<![v)e])\^\s*(\{{\s*{letter}\s*\}}|{letter})", " ", self.whole_text()
        )
        return letter in text

    def _difference(self, node: Node, operator: Glyph) -> sp.Expr:
        """Δ^p steps the subscript of what follows, or else its first argument."""
        if operator.below or not self.starts_a_glyph():
            raise self.refuse(
                "\\Delta needs a subscripted symbol or a function after it; otherwise declare it",
                node,
            )
        order, operand = self.read(operator.above) if operator.above else sp.S.One, self.peek()
        glyph, step = self.glyph(), "step of the difference"
        shift = (Node("mark", "+"), Node("letter", step))
        outer, self.scope = self.scope, self.scope.binding(step)
        if any(part.kind == "letter" for part in glyph.before_below):
            raise self.refuse("ambiguous: does \\Delta step the time or the age?", operand)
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


def _is_simple(node: Node) -> bool:
    return node.kind in ("letter", "digit") or node.is_mark("'", ".", ",")


def _is_numeric_fraction(node: Node) -> bool:
    return node.text == "frac" and all(part.kind == "digit" for row in node.rows for part in row)
