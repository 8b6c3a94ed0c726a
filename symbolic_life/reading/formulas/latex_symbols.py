"""What a symbol in LaTeX stands for: a definition, a standard quantity, or itself."""

import re
from dataclasses import replace

import sympy as sp

from ...model.interest import discount
from ...model.quantities import Benefit, annuity_due
from . import building, certain, random_variables
from .actuarial import is_numbered_constant, is_standard, read_actuarial
from .cursor import END, Cursor
from .fluxions import fluxion
from .latex_reader import Reader
from .latex_rows import GREEK_LETTERS
from .nodes import Node, Row, sole_letter, split, unwrapped
from .scope import Glyph
from .vocabulary import FUNCTIONS

_USUALLY_FUNCTIONS = {"f", "g", "h", "F", "S", "phi", "psi", "Phi", "lambda"}
_UNIFORM_DEATHS = {"alpha": certain.alpha, "beta": certain.beta}
_FREQUENCIES = (
    (Node("letter", "m"),),
    (Node("command", "infty"),),
    *(tuple(Node("digit", digit) for digit in m) for m in ("2", "4", "12")),
)
_OPERATOR_WORDS = ("Var", "Cov", "Pr", "Corr", "EPV", "APV")
_TWICE = (Node("digit", "2"),)
_FLOWING = ("l", "L", "mu")
_TIME_LETTERS = set("tnksruh")
_EXPONENT_LETTERS = tuple("tnkmsrhju")


class SymbolReader(Reader):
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
                [self.operand()]
                if definition.is_prefix
                else self.arguments()
                if definition.arguments
                else []
            )
            value = definition.at(scripts, arguments)
            above = () if definition.pattern.above else glyph.above
            if definition.is_prefix and above and above[0].is_mark("-"):
                raise self.refuse("ambiguous: an inverse or a reciprocal; define it", node)
            if self.scope.repeats_operators and len(arguments) == 1 and above == _TWICE:
                return definition.at(scripts, [value]), ()
            return value, above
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
            return self._fluxion(node, glyph)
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

    def _fluxion(self, node: Node, glyph: Glyph) -> tuple[sp.Expr, Row]:
        """Over an annuity or an insurance a dot is as likely to be another accent, misprinted."""
        bare = replace(glyph, accent="")
        if is_standard(bare) and bare.letter not in _FLOWING and not self.scope.look_up(bare):
            raise self.refuse("ambiguous: a fluxion, or another accent; write \\frac{d}{dx}", node)
        value, above = self._meaning(node, bare)
        age = "" if glyph.before_below else sole_letter(glyph.below)
        order = 1 + (glyph.accent == "ddot")
        return fluxion(value, order, self.scope, self.whole_text(), age), above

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
