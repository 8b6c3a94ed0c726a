"""The meaning of a plain expression."""

import re
from difflib import get_close_matches
from functools import lru_cache, partial
from typing import Any

import sympy as sp
from lark import Token, Tree, UnexpectedInput

from ...algebra.numbers import number_from_text
from ...errors import InputError, ReadError
from ...model.mortality.base import Unspecified
from ...model.mortality.law import WrittenLaw
from ...model.mortality.laws import NAMED_LAWS
from ...model.statuses import alone
from . import building, random_variables
from .actuarial import is_standard, read_actuarial
from .building import Link
from .latex import RowReader
from .latex_rows import GREEK_LETTERS, layout, parser, refusal
from .nodes import Row
from .scope import Scope, glyph_of_name
from .statements import trimmed
from .vocabulary import BINDING, CONSTANTS, FUNCTIONS, TAKING_NAMED_ARGUMENTS, integrand


@lru_cache(maxsize=1024)
def parse(text: str, start: str = "start") -> Tree:
    try:
        return parser("plain.lark", "start", "statements", spans=True).parse(text, start=start)
    except UnexpectedInput as error:
        found = refusal(error, text, 0, len(text))
        token = getattr(error, "token", None)
        if token is not None and token.type in ("NAME", "NUMBER", "LPAR", "LATEX"):
            found.cause += ": a product needs *"
        elif text[found.position : found.position + 1] in ("\\", "{"):
            found.cause += ": LaTeX goes between $ signs"
        raise found from None


def name_of(token: Token) -> str:
    letter, mark, rest = token.partition("_")
    return GREEK_LETTERS.get(letter, letter) + mark + rest


def latex_row(token: Token, source: str) -> Row:
    fence = 2 if token.startswith("$$") and len(token) > 2 else 1
    return layout(token[fence:-fence], source, (token.start_pos or 0) + fence)


class TreeReader:
    def __init__(self, scope: Scope, source: str) -> None:
        self.scope, self.source = scope, source

    def read(self, tree: Any) -> Any:
        try:
            return getattr(self, f"_{tree.data}")(*tree.children)
        except ReadError:
            raise
        except InputError as error:
            raise ReadError(str(error), self.source, tree.meta.start_pos) from None

    def number(self, tree: Tree) -> sp.Expr:
        return self.read(Tree("group", [tree], tree.meta))

    def whole(self, tree: Tree) -> sp.Expr:
        return building.whole(lambda: self.number(tree))

    def links(self, tree: Tree) -> list[Link]:
        if tree.data != "chain":
            raise ReadError("a formula needs a relation, such as =", self.source, len(self.source))
        parts: list[Any] = tree.children
        last = 2 * sum(side.data == "ratio" for side in parts[::2]) - 2
        if last < 0 or self.scope.continues_from_ratios:
            return self._links(parts)
        return self._links(parts[: last + 1]) + self._links(
            [parts[last].children[1], *parts[last + 1 :]]
        )

    def _links(self, parts: list[Any]) -> list[Link]:
        sides = [self.whole(side) for side in parts[::2]]
        return building.links(sides, [str(relation) for relation in parts[1::2]])

    def _chain(self, *parts: Any) -> sp.Basic:
        return sp.And(*(link.as_condition() for link in self.links(Tree("chain", list(parts)))))

    def _group(self, inside: Tree) -> sp.Expr:
        return building.number(self.read(inside))

    def _sum(self, *parts: Any) -> sp.Expr:
        signs = [1, *(1 if sign == "+" else -1 for sign in parts[1::2])]
        terms = zip(signs, parts[::2], strict=True)
        return building.series([None if t.data == "dots" else s * self.number(t) for s, t in terms])

    def _product(self, first: Tree, *rest: Any) -> sp.Expr:
        factors = [self.number(first)]
        for operator, tree in zip(rest[::2], rest[1::2], strict=True):
            factor = self.number(tree)
            factors.append(building.power(factor, sp.S.NegativeOne) if operator == "/" else factor)
        return building.number(sp.Mul(*factors))

    def _ratio(self, antecedent: Tree, consequent: Tree) -> sp.Expr:
        return building.quotient(self.number(antecedent), self.number(consequent))

    def _signed(self, sign: Token, tree: Tree) -> sp.Expr:
        return self.number(tree) if sign == "+" else -self.number(tree)

    def _power(self, base: Tree, _: Token, exponent: Tree) -> sp.Expr:
        return building.power(self.number(base), self.number(exponent))

    def _percent(self, tree: Tree, _: Token) -> sp.Expr:
        return self.number(tree) / 100

    def _factorial(self, tree: Tree, _: Token) -> sp.Expr:
        return FUNCTIONS["factorial"](self.number(tree))

    def _number(self, token: Token) -> sp.Expr:
        number = number_from_text(token)
        if number is None:
            raise InputError("this number is too large")
        return number

    def _latex(self, token: Token) -> sp.Expr:
        row = trimmed(latex_row(token, self.source))
        return RowReader(row, self.scope, self.source, token.start_pos or 0).whole()

    def _defined(self, name: str, arguments: list[Tree]) -> sp.Expr | None:
        found = self.scope.look_up(
            glyph_of_name(name), lambda d: len(d.arguments) == len(arguments)
        )
        if found is None:
            return None
        scripts = {
            k: RowReader(row, self.scope, self.source).whole() for k, row in found[1].items()
        }
        return found[0].at(scripts, [self.number(argument) for argument in arguments])

    def _name(self, token: Token) -> Any:
        name = name_of(token)
        defined = self._defined(name, [])
        if defined is not None:
            return defined
        if name in (named := dict(self.scope.mortalities)):
            return named[name]
        if name in self.scope.declared:
            return self.scope.symbol(name)
        if self.scope.look_up(glyph_of_name(name)):
            raise InputError(f"{name} is defined as a function, and needs its arguments")
        if self.scope.standard_names and (standard := self._standard(name)) is not None:
            return standard
        if name in NAMED_LAWS:
            return NAMED_LAWS[name]()
        return CONSTANTS[name] if name in CONSTANTS else self.scope.symbol(name)

    def _standard(self, name: str) -> sp.Expr | None:
        glyph = glyph_of_name(name)
        if re.fullmatch("[ivd][A-Za-z]_[xyz]", name):
            raise InputError(f"ambiguous: {name} may be one symbol or a product; write *")
        if re.fullmatch("[TK]_[xyz]+", name):
            reader = RowReader((), self.scope, self.source)
            if (found := random_variables.lifetime(reader, glyph)) is not None:
                return found[0]
        if not is_standard(glyph) or not re.fullmatch("[xyz]+|[0-9]+", name.partition("_")[2]):
            return None
        return read_actuarial(glyph, RowReader((), self.scope, "").read, self.scope)[0]

    def _written_law(self, tree: Any) -> WrittenLaw | None:
        """The `mu = ...` in `life(x, mu = ...)`."""
        parts = tree.children
        if tree.data != "chain" or len(parts) != 3 or parts[0].data != "name" or parts[1] != "=":
            return None
        return WrittenLaw(name_of(parts[0].children[0]), self.number(parts[2]))

    def _call(self, token: Token, *arguments: Tree) -> Any:
        name = name_of(token)
        defined = self._defined(name, list(arguments))
        if defined is not None:
            return defined
        if name in self.scope.functions:
            return sp.Function(name)(*map(self.number, arguments))
        if name == "v" and self.scope.has_discount:
            name = "discount"
        if name in TAKING_NAMED_ARGUMENTS:
            return self._with_named_arguments(name, arguments)
        if name == "mortality" and all(a.data == "name" for a in arguments) and len(arguments) < 2:
            return Unspecified(*(str(argument.children[0]) for argument in arguments))
        if name == "life" and len(arguments) == 2 and (cause := self._cause(arguments[1])):
            return alone(self.read(arguments[0]), cause)
        if name not in FUNCTIONS:
            raise InputError(self._unknown_function(name))
        readers = [self] * len(arguments)
        if name in (*BINDING, "root") and len(arguments) > 1 and arguments[1].data == "name":
            inner = self.scope.binding(name_of(arguments[1].children[0]))  # type: ignore[arg-type]
            readers[:2] = [TreeReader(inner, self.source)] * 2
        # The body of a sum, or one of several cases, has a domain of its own.
        binds = name in (*BINDING, "root", "diff", "at")
        apart = [name == "cases" or (binds and not place) for place in range(len(arguments))]
        values = [
            (name == "life" and self._written_law(argument))
            or (
                building.whole(partial(reader.read, argument))
                if is_apart
                else reader.read(argument)
            )
            for reader, argument, is_apart in zip(readers, arguments, apart, strict=True)
        ]
        if name in ("integral", "root") and readers[:1] != [self] and len(values) == 4:
            values[0] = integrand(building.number(values[0]), values[1].name, self.scope)
        try:
            return FUNCTIONS[name](*values)
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
        except (TypeError, ValueError):
            raise InputError(f"{name} cannot take these arguments") from None

    def _cause(self, tree: Any) -> str | None:
        word = name_of(tree.children[0]) if tree.data in ("name", "number") else ""
        return word if word in self.scope.mortality.causes or word.isdigit() else None

    def _unknown_function(self, name: str) -> str:
        if self.scope.look_up(glyph_of_name(name)):
            return f"{name} is defined with another number of arguments"
        close = get_close_matches(name, [*TAKING_NAMED_ARGUMENTS, *FUNCTIONS], 1, 0.7)
        advice = f"did you mean {close[0]}?" if close else f"a product is written {name}*(...)"
        return f"unknown function '{name}': {advice}"

    def _argument(self, key: str, parts: list[Any]) -> Any:
        if key == "given":
            return self._chain(*parts) if parts[1:] else self.read(parts[0])
        if parts[1:]:
            raise InputError(f"{key} takes a number or an expression, not a comparison")
        is_name = key in ("benefit", "cause") and parts[0].data == "name"
        return name_of(parts[0].children[0]) if is_name else self.number(parts[0])

    def _with_named_arguments(self, name: str, arguments: tuple[Tree, ...]) -> Any:
        given, named = list[Any](), {}
        for argument in arguments:
            parts: list[Any] = argument.children
            is_named = argument.data == "chain" and parts[0].data == "name" and parts[1] == "="
            key = name_of(parts[0].children[0]) if is_named else ""
            if is_named and (name != "probability" or key == "given"):
                if key in named:
                    raise InputError(f"'{key}' is given twice in {name}")
                named[key] = self._argument(key, parts[2:])
            elif named:
                raise InputError(f"in {name}, an argument without a name follows a named one")
            elif name == "limit" and not given:  # its variable is bound in what the body needs too
                given.append(self.whole(argument))
            else:
                given.append(self.read(argument))
        return TAKING_NAMED_ARGUMENTS[name](*given, **named)
