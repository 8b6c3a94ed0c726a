"""Lifetimes, their operators E, Var, Cov and Pr, and their functions S, F, f and μ, in LaTeX."""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import Any, Protocol

import sympy as sp

from ...algebra.functions import free_parts, replace_parts
from ...errors import InputError
from ...model import quantities as q
from ...model.statuses import aged, each_life, last, select
from .actuarial import is_standard
from .conditions import condition
from .nodes import RELATION_MARKS, Node, Row, split, unwrapped
from .scope import Glyph, Scope
from .subscripts import AGE_LETTERS, read_subscript

_OPERATORS = {
    **dict.fromkeys(("E", "Exp", "EE"), q.mean),
    **dict.fromkeys(("Var", "var", "VAR", "V", "SD", "sd"), q.variance),
    **dict.fromkeys(("Cov", "cov"), q.covariance),
    **dict.fromkeys(("Pr", "Prob", "prob", "P", "PP"), q.probability),
    **dict.fromkeys(("1", "I"), None),  # an indicator
    "Q": q.quantile,
}
_USUALLY_RANDOM = set("XYZLUWNSRJIVTK")
_COLUMNS = re.compile(r"(?<![A-Za-z])[DNCMR]\}?_")
_OF_AN_AGE = re.compile(r"(?<![A-Za-z])([SsFfl]|mu|ell)'?\s*(\\left)?\(\s*[xyz]")
_STANDING_ALONE = {
    letter: re.compile(rf"{spelling}(?![A-Za-z])(?!\}}?\s*(\\left|\\[bB]igg?l?)?[(_^'])")
    for letter, spelling in (("mu", r"(\\mu|μ)"), ("l", r"(\\ell|(?<![A-Za-z\\])l)"))
}
_PRIME = Node("mark", "'")


class Reader(Protocol):
    """The reader of a row, at the place that it has reached."""

    scope: Scope
    source: str
    index: int

    def peek(self, ahead: int = 0, /) -> Node: ...
    def take(self) -> Node: ...
    def whole_text(self) -> str: ...
    def read(self, row: Row, scope: Scope | None = None) -> sp.Expr: ...


def operator(reader: Reader) -> sp.Expr | None:
    """E[...] and its kin, if one begins here."""
    for length in range(4, 0, -1):
        nodes = [reader.peek(k) for k in range(length)]
        word = "".join(node.text for node in nodes)
        is_word = all(n.kind == "letter" for n in nodes) or (
            length == 1 and nodes[0].kind == "command"
        )
        if is_word and word in _OPERATORS and (found := _applied(reader, word, length)) is not None:
            return found
    return None


def _applied(reader: Reader, word: str, length: int) -> sp.Expr | None:
    scope, kind, following = reader.scope, _OPERATORS[word], reader.peek(length)
    is_bare = length == 1 and reader.source[reader.peek().position] != "\\"
    if is_bare and (word in scope.functions or scope.look_up(Glyph(word)) or scope.knows(word)):
        return None
    level = (
        following.rows[0] if kind is q.quantile and following.kind == "sub" and not is_bare else ()
    )
    bracket = reader.peek(length + bool(level))
    if bracket.kind != "bracket" and not (kind is None and bracket.kind == "sub"):
        return None
    inside = unwrapped(bracket.rows[0])
    if kind is None and len(inside) == 1 and inside[0].kind == "bracket":
        inside = inside[0].rows[0]
    has_relation = any(node.is_mark(*RELATION_MARKS) for node in inside)
    has_variable = any(letter in _USUALLY_RANDOM for letter in _letters(inside))
    is_meant = {"P": has_relation, "V": has_variable, "Q": bool(level), "I": has_relation}
    if not is_meant.get(word, kind is not None or has_relation):
        return None
    reader.index += length + 1 + bool(level)
    random = replace(scope, meaning_of_t="lifetime")

    def read(row: Row) -> sp.Expr:
        return reader.read(row, random)

    if kind is None:
        return sp.Piecewise((1, condition(inside, read)), (0, True))
    main, given = _conditioned(inside)
    parts = (
        [condition(main, read)] if kind is q.probability else list(map(read, split(main, ",", ";")))
    )
    parts += [reader.read(level)] if level else []
    if len(parts) != len(kind.parts) - 1:
        raise InputError(f"{word} does not take {len(parts)} arguments")
    value = _of_lifetimes(
        kind, sp.Tuple(*parts, condition(given, read) if given else sp.true), scope
    )
    return sp.sqrt(value) if word.upper() == "SD" else value


def _letters(row: Row) -> list[str]:
    inner = (letter for node in row for part in node.rows for letter in _letters(part))
    return [node.text for node in row if node.kind == "letter"] + list(inner)


def _conditioned(row: Row) -> tuple[Row, Row]:
    """What stands before and after the stroke of a condition. Other strokes come in pairs."""
    strokes = [k for k, node in enumerate(row) if node.is_mark("|")]
    if len(strokes) % 2 == 0:
        return row, ()
    return row[: strokes[-1]], row[strokes[-1] + 1 :]


def _of_lifetimes(kind: Any, parts: sp.Tuple, scope: Scope) -> sp.Expr:
    """Where it has no lifetime, a benefit stands for its present value, as in Var[A_x]."""
    for symbol in sorted(parts.free_symbols, key=str):
        if symbol.name.partition("_")[0] in _USUALLY_RANDOM and not scope.knows(symbol.name):
            raise InputError(
                f"{symbol.name} is a random variable that is not defined: define it by T_x or K_x"
            )
    if not parts.has(q.Lifetime):
        for named in (
            q.Variance.__subclasses__() if kind is q.variance and parts[1] is sp.true else ()
        ):
            if type(parts[0]) is named.of and (found := named.of_mean(parts[0])) is not None:
                return found
        parts = replace_parts(parts, {b: q.present_value(b) for b in free_parts(parts, q.Benefit)})
    if not parts.has(q.Lifetime):
        raise InputError("nothing in this is random: define its symbols by T_x or K_x")
    return kind(*parts)


def lifetime(reader: Reader, glyph: Glyph) -> tuple[sp.Expr, Row] | None:
    """T_x, K_x and K^(m)_x, also as T(x) or a bare T; and what is left above it as a power."""
    scope = reader.scope
    if glyph.letter not in "TKX" or glyph.accent not in ("", "tilde") or glyph.before_below:
        return None
    if glyph.letter != "T" and is_standard(glyph):  # a user's own quantity has this letter
        return None
    is_random = scope.meaning_of_t == "lifetime"
    below = glyph.below or _age_in_brackets(reader, glyph)
    if not below and is_random and not scope.knows(glyph.letter):
        below = _understood_age(glyph.letter, reader.whole_text() + " x" * scope.is_of_one_life)
    if glyph.letter == "T" and is_random and below and not _is_age(below):
        raise InputError(
            "ambiguous: is the subscript of T an age, or the number of a life? Write x or y for an "
            "age, or set a single figure in brackets"
        )
    if not _is_age(below) or (glyph.letter == "X" and glyph.below):
        return None
    if glyph.letter == "T" and not is_random:
        if scope.meaning_of_t == "either" and glyph.below:
            raise InputError(
                "ambiguous: T is a random lifetime inside E, Var or Pr, and the years to be lived "
                "beside l or L; here it could be either"
            )
        if glyph.below:
            return None
    status, above = _status(reader, below), unwrapped(glyph.above)
    if glyph.letter != "K":
        return q.lifetime(status), above
    is_mthly = [node.text for node in above if node.kind == "bracket"] == ["("] and len(above) == 1
    return q.curtate_lifetime(status, reader.read(above[0].rows[0]) if is_mthly else 1), above[
        is_mthly:
    ]


def _is_age(below: Row) -> bool:
    """A single figure may number a life, but for 0."""
    letters = set(_letters(below))
    is_figure = len(below) == 1 and below[0].kind == "digit" and below[0].text != "0"
    return bool(letters & AGE_LETTERS or (below and not letters and not is_figure))


def _age_in_brackets(reader: Reader, glyph: Glyph) -> Row:
    bracket = reader.peek()
    is_call = (bracket.kind, bracket.text) == ("bracket", "(") and glyph.letter != "X"
    inside = bracket.rows[0] if is_call and not reader.scope.knows(glyph.letter) else ()
    is_age = inside and all(n.text in AGE_LETTERS or n.kind == "digit" for n in inside)
    return reader.take().rows[0] if is_age and reader.scope.meaning_of_t == "lifetime" else ()


def _understood_age(letter: str, source: str) -> Row:
    """A bare T is that of the one life that the formula names, and X is the age at death."""
    text = re.sub(r"\\[A-Za-z]+", " ", source)
    if letter == "X":
        is_actuarial = _OF_AN_AGE.search(source) or re.search(r"[pqle]\}?_\{?[0x]", text)
        return (Node("digit", "0"),) if is_actuarial and not re.search("[YZ]", text) else ()
    has_one_life = "x" in text and not re.search(r"_\{?[^{}]*([yz]|\[|x\s*[+-])|_\{?\d\d", text)
    return (Node("letter", "x"),) if has_one_life else ()


def _status(reader: Reader, below: Row) -> sp.Basic:
    subscript = read_subscript(below, reader.read)
    if subscript.has_term or subscript.is_ranked or subscript.after is not None:
        raise InputError("the subscript of a lifetime holds lives, and nothing else")
    return (subscript.ultimate() if reader.scope.has_select_ages else subscript).status


def function_of_time(reader: Reader, glyph: Glyph) -> tuple[sp.Expr, Row] | None:
    """S, F, f, μ or l with an argument, and any primes; and what is left above it as a power."""
    primes = len(glyph.above) if set(glyph.above) == {_PRIME} else 0
    bracket, above = reader.peek(), () if primes else glyph.above
    if glyph.accent or glyph.before_below or glyph.before_above:
        return None
    if primes and glyph.letter == "l" and glyph.below and _has_one_table(reader.whole_text()):
        status = _status(reader, glyph.below)
        return (_primed(q.survivors, status, primes), ()) if isinstance(status, sp.Expr) else None
    is_call = (bracket.kind, bracket.text) == ("bracket", "(") and len(
        split(bracket.rows[0], ",")
    ) == 1
    if not is_call or (function := _function(reader, glyph, primes)) is None:
        return None
    if [node.text for node in unwrapped(above)] == ["-", "1"]:
        raise InputError("an inverse function is not read: a quantile is written Q_p[T_x]")
    return _primed(function, reader.read(reader.take().rows[0]), primes), above


def _has_one_table(source: str) -> bool:
    """A prime marks a second table, unless only l has one and the force stands beside it."""
    primed = re.findall(r"(\\?[A-Za-z]+)(?:_\{[^{}]*\}|_\w)?\s*(?:'|\^\{?\\prime)", source)
    return "\\mu" in source and all(letter.endswith("l") for letter in primed)


def _primed(function: Callable[[sp.Expr], sp.Expr], point: sp.Expr, order: int) -> sp.Expr:
    s = sp.Dummy("s")
    if not order:
        return function(point)
    if point.is_Symbol and point not in function(s).free_symbols:
        return sp.Derivative(function(point), (point, order))
    return sp.Subs(sp.Derivative(function(s), (s, order)), s, point)


def _function(reader: Reader, glyph: Glyph, primes: int) -> Callable[..., sp.Expr] | None:
    scope, letter, argument = reader.scope, glyph.letter, set(_letters(reader.peek().rows[0]))
    if not glyph.below and letter in scope.functions:
        return sp.Function(letter)
    if scope.knows(letter) and not glyph.below:
        return None
    if letter in ("mu", "l") and not glyph.below:
        if _STANDING_ALONE[letter].search(reader.whole_text()):  # then it is a number, and a factor
            return None
        return q.force if letter == "mu" else q.survivors
    # Beside a lifetime, S_x(...) is no commutation column, whatever its brackets hold.
    is_factor = argument & {"i", "v", "d", "delta"} and (
        letter == "mu" or scope.meaning_of_t != "lifetime"
    )
    if letter not in ("S", "s", "F", "f", "mu") or is_factor:
        return None
    if not glyph.below:
        return _of_status(letter, sp.S.Zero, scope) if _is_of_the_newborn(reader) else None
    if glyph.below[0].text in _USUALLY_RANDOM:
        variable = reader.read(glyph.below, replace(scope, meaning_of_t="lifetime"))
        if isinstance(variable, q.lifetime):
            return _of_status(letter, variable.status, scope)
        test = {"F": sp.Le, "S": sp.Gt}.get(letter)
        return (
            (lambda y: q.probability(test(variable, y)))
            if test and variable.has(q.Lifetime)
            else None
        )
    letters = set(_letters(glyph.below))
    is_product = letter == "s" or (letter == "S" and bool(_COLUMNS.search(reader.whole_text())))
    # After μ_{x+t}, or where they hold a sum of capitals, brackets are a factor.
    is_time = argument <= set("tsurhkn") and not any(n.kind == "sub" for n in reader.peek().rows[0])
    is_product = is_product or (letter == "mu" and (not is_time or bool(letters & set("tsurhkn"))))
    return (
        _of_status(letter, _status(reader, glyph.below), scope)
        if _is_age(glyph.below) and not is_product
        else None
    )


def _is_of_the_newborn(reader: Reader) -> bool:
    """Whether S(x) is the survival from birth: S(t) beside tp_x may be that of (x)."""
    source, scope = reader.whole_text(), reader.scope
    family = set(re.findall(r"(?<![A-Za-z])([SsFfl]|mu)'?\s*(?:\\left)?\(", source))
    has_mortality = not scope.mortality.is_unspecified or scope.standard_names
    is_meant = (
        has_mortality or (len(family) > 1 and family != {"F", "f"}) or re.search(r"Pr|\\mu", source)
    )
    is_of_x = re.search(r"_\s*\{?\s*x|(?<![A-Za-z])T", source) and not _OF_AN_AGE.search(source)
    return bool(is_meant and not is_of_x)


def _of_status(letter: str, status: sp.Basic, scope: Scope) -> Callable[[sp.Expr], sp.Expr]:
    if scope.mortality.is_select:  # it keeps its selection as it grows older
        status = each_life(status, lambda one: select(one) if isinstance(one, sp.Expr) else one)

    def force(t: sp.Expr) -> sp.Expr:
        if status.has(last):
            return q.density(status, t) / q.survival(status, t)
        return q.force(aged(status, t))

    if letter in ("f", "mu"):
        return force if letter == "mu" else lambda t: q.density(status, t)
    return lambda t: (q.death if letter == "F" else q.survival)(status, t)
