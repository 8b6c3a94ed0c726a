"""Sums, products, integrals and limits in LaTeX, each with the variable that it binds."""

import re
from dataclasses import replace

import sympy as sp

from ...algebra.functions import depends
from ...model.interest import INTEREST_SYMBOLS
from ...model.limits import limit
from . import building
from .causes import STAND_INS, names_a_cause
from .latex_reader import Reader
from .nodes import RELATION_MARKS, Node, Row, unwrapped
from .vocabulary import accumulate, integrand

ACCUMULATIONS = {"sum": sp.Sum, "prod": sp.Product, "int": sp.Integral}
_ARROWS = {"→": 0, "downarrow": 1, "searrow": 1, "uparrow": -1, "nearrow": -1}
ENDING_A_TERM = ("+", "-", *RELATION_MARKS)
_DIFFERENTIAL = Node("letter", "d")


class TotalReader(Reader):
    def limit(self, node: Node) -> sp.Expr:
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

    def has_index(self) -> bool:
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

    def total(self, node: Node) -> sp.Expr:
        kind, (below, above) = ACCUMULATIONS[node.text], self.scripts()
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
        term = rest[: next((k for k, n in enumerate(rest) if n.is_mark(*ENDING_A_TERM)), len(rest))]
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
