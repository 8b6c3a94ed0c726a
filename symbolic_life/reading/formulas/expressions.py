"""Reading text: expressions, formulas, domains, laws and definitions."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from difflib import get_close_matches
from itertools import zip_longest
from typing import Any

import sympy as sp

from ...algebra.domain import Domain
from ...algebra.numbers import exact
from ...algebra.precision import exclusive
from ...errors import InputError, ReadError
from ...model.interest import INTEREST_SYMBOLS
from ...model.mortality.base import Mortality
from ...model.mortality.law import Law, WrittenLaw
from ...model.mortality.laws import NAMED_LAWS
from . import building
from .building import DEEPEST_NESTING, LONGEST_TEXT, Link
from .hints import with_hints, with_standard_names
from .latex import RowReader
from .latex_rows import layout, with_text_opened
from .nodes import Row, sole_letter, split
from .plain import TreeReader, latex_row, name_of, parse
from .scope import Definition, Glyph, Scope, glyph_of_name
from .statements import statements, trimmed

_SIGN_WORDS = {"positive": sp.Gt, "nonnegative": sp.Ge, "negative": sp.Lt, "nonzero": sp.Ne}
_DISPLAY = re.compile(r"(\s*)\\[\[(](.*)\\[\])]([\s.,;]*)", re.S)
_NOT_PLAIN = re.compile(
    r"[_|∴£ẋẏż¼-¾⅐-⅞]|&c\.|log\.|[A-Za-z)]\.[A-Za-z(]|(^|[-+=(*/])\s*,\d|\d ?[ls]\. ?\d"
)
_INFERENCE = re.compile(
    r"(?P<because>\\because|∵)|\\therefore|∴|\\text\{\W*(?i:therefore|w?hence)\W*\}"
)
_WRITTEN_LAW = re.compile(r"\s*(mu|μ|l)\s*(?:\(\s*x\s*\)|_x)?\s*=")
_KIND_WORD = re.compile(
    r"(?:(\S+)\s+)?(integer|real|interest|function|fluent|positive|nonnegative|negative|nonzero)"
)


@contextmanager
def _within_limits(text: str) -> Iterator[None]:
    if not isinstance(text, str):
        raise InputError(f"expected text, not {text!r}")
    if not text.strip():
        raise ReadError("the expression is empty")
    if len(text) > LONGEST_TEXT:
        raise ReadError(f"an expression is limited to {LONGEST_TEXT:,} characters")
    too_deep = ReadError(f"an expression is limited to {DEEPEST_NESTING} levels of nesting")
    depth = 0
    for character in text:
        depth += (character in "([{") - (character in ")]}")
        if depth > DEEPEST_NESTING:
            raise too_deep
    try:
        yield
    except RecursionError:
        raise too_deep from None


@exclusive
def read(text: str, scope: Scope = Scope()) -> sp.Expr:
    """A plain expression; anything between `$` signs is LaTeX. Numbers are exact."""
    with _within_limits(text):
        tree: Any = parse(text := with_text_opened(text))
        if tree.data == "chain":
            raise ReadError(
                "an expression is wanted here, not a relation", text, tree.children[1].start_pos
            )
        return TreeReader(with_hints(text, scope, is_formula=False), text).whole(tree)


def read_formula(text: str, scope: Scope = Scope()) -> list[Link]:
    """Every link of every chain in a formula."""
    return [link for chain in read_chains(text, scope) for link in chain]


def read_chains(text: str, scope: Scope = Scope()) -> list[list[Link]]:
    """Each chain of a formula. LaTeX needs no $ signs where it is plainly LaTeX."""
    with _within_limits(text):
        text = with_text_opened(text)
        scope = with_hints(text, with_standard_names(text, scope), is_formula=True)
        if is_bare_latex(text):
            return _latex_chains(text, scope)
        try:
            return _plain_chains(text, scope)
        except ReadError:
            has_word = re.search("[A-Za-z]{3}", re.sub(r"Var|Cov|log\.", "", text))
            if "$" not in text and _NOT_PLAIN.search(text) and not has_word:
                with suppress(ReadError):
                    return _latex_chains(text, scope)
            raise


def premises_in(text: str, scope: Scope) -> dict[int, list[Link]]:
    """The chains before a first ∴ or after a ∵, by their places among all the formula's chains."""
    signs = _inferences(text, scope)
    premises = dict(enumerate(signs[0][0])) if signs and not signs[0][1] else {}
    for (before, is_reason), following in zip_longest(signs, signs[1:]):
        if is_reason:
            chains = following[0] if following else read_chains(text, scope)
            premises |= list(enumerate(chains))[len(before) :]
    return premises


def conclusions_in(text: str, scope: Scope) -> set[int]:
    """The place, among the formula's chains, of each that follows a ∴."""
    return {len(before) for before, is_reason in _inferences(text, scope) if not is_reason}


def _inferences(text: str, scope: Scope) -> list[tuple[list[list[Link]], bool]]:
    """For each sign that stands between chains, those before it, and whether it is a ∵."""
    signs = []
    for sign in _INFERENCE.finditer(text):
        before = text[: sign.start()] if "$" in text else f"${text[: sign.start()]}"  # it is LaTeX
        with suppress(ReadError):
            if re.search(r"\w", text[sign.end() :]):
                chains = read_chains(before + "$" * (before.count("$") % 2), scope)
                signs.append((chains, bool(sign["because"])))
    return signs


def read_part(latex: str, whole: str, scope: Scope) -> sp.Expr:
    """One side of a formula in LaTeX. The `whole` formula says what its letters mean."""
    with _within_limits(latex):
        source = with_text_opened(latex)
        length, source = len(source), f"{source} \\quad {with_text_opened(whole)}"
        scope = with_hints(source, with_standard_names(source, scope), is_formula=True)
        try:
            reader = RowReader(trimmed(layout(source[:length], source)), scope, source)
            return building.number(reader.guarded(reader.peek(), building.whole, reader.whole))
        except ReadError as error:
            raise ReadError(error.cause, latex, min(error.position, length)) from None


def is_bare_latex(text: str) -> bool:
    return "$" not in text and re.search("[\\\\{äāĀ\u0304\u0308\u030a]", text) is not None


def _latex_chains(text: str, scope: Scope) -> list[list[Link]]:
    display = _DISPLAY.fullmatch(text)
    row = layout(display[2], text, display.start(2)) if display else layout(text)
    return [RowReader(part, scope, text).chain() for part in statements(row)]


def _plain_chains(text: str, scope: Scope) -> list[list[Link]]:
    factorial = re.search(r"(?<![\w.])\d+!=", text) or re.search(r"[\w)]!=(?=.*[\w)]!(?!=))", text)
    # Between a count and more than a number or a letter, != is as likely to be ! and =.
    factorial = factorial or re.search(r"(?<!\w)[njkmr]!=(?!\s*-?[\w.]+\s*($|[,;)]))", text)
    if factorial and "$" not in text:
        cause = "ambiguous: a factorial or 'not equal'; write 'n! = ...' or 'n != ...'"
        raise ReadError(cause, text, factorial.end() - 2)
    found = []
    trees: list[Any] = parse(re.sub(r"(?<=[^.])[.,;]\s*$", "", text), "statements").children
    for tree in trees:
        if tree.data != "latex":
            found.append(TreeReader(scope, text).links(tree))
            continue
        rows = statements(latex_row(tree.children[0], text))
        found += [RowReader(row, scope, text).chain() for row in rows]
    return found


def _clauses(text: str) -> list[str]:
    clauses, depth = [""], 0
    for character in text:
        depth += (character in "([{") - (character in ")]}")
        if character in ",;" and depth == 0:
            clauses.append("")
        else:
            clauses[-1] += character
    return [clause.strip() for clause in clauses if clause.strip()]


def read_domain(text: str, scope: Scope = Scope(), subject: str | None = None) -> Domain:
    """Conditions such as `c > 1, 0 < g < 1, n integer`. A bare word describes `subject`."""
    domain = Domain()
    for clause in _clauses(text):
        word = _KIND_WORD.fullmatch(clause)
        if word is None:
            links = read_formula(clause, scope)
            domain = domain.given(*(c for link in links for c in link.conditions()))
            continue
        name = word[1] or subject
        symbol = read(name, scope) if name and word[2] != "function" else None
        if word[2] != "function" and not isinstance(symbol, sp.Symbol):
            raise InputError(f"'{clause}' must describe one symbol, as in 'n {word[2]}'")
        if word[2] in _SIGN_WORDS:
            domain = domain.given(_SIGN_WORDS[word[2]](symbol, 0))
        if word[2] in ("integer", "real"):
            domain = domain.given(**{f"{word[2]}s": [symbol]})
    if domain.is_empty:
        raise InputError(f"the conditions '{text}' cannot hold")
    return domain


def declared_as(kind: str, text: str) -> set[str]:
    """The names that conditions such as `n real` or `k integer` give this kind."""
    words = (_KIND_WORD.fullmatch(clause) for clause in _clauses(text))
    return {word[1] for word in words if word and word[2] == kind}


def read_law(text: str, domain: Domain = Domain(), scope: Scope = Scope()) -> Law:
    """`makeham(A=0.00022, B=2.7e-6, c=1.124)`, `gompertz`, `mu = A + B*c^x` or `l = 1 - x/w`."""
    written = _WRITTEN_LAW.match(text)
    if written:
        formula = read(" " * written.end() + text[written.end() :], scope)
        return WrittenLaw("l" if written[1] == "l" else "mu", formula, domain.conditions)
    name, bracket, rest = text.strip().partition("(")
    name = _as_law_name(name)
    if name not in NAMED_LAWS:
        close = get_close_matches(name, NAMED_LAWS, 1)
        advice = f"did you mean {close[0]}?" if close else f"the laws are {', '.join(NAMED_LAWS)}"
        raise InputError(
            f"unknown law '{name}': {advice} A law may also be written 'mu = ...' or 'l = ...'"
        )
    with _within_limits(text):
        source = name + bracket + rest
        law = TreeReader(scope, source).read(parse(source))
    if not isinstance(law, Law):
        raise InputError(f"'{text}' is not one law")
    return law


def read_mortality(text: str, domain: Domain, scope: Scope) -> Mortality | None:
    """A law, a named mortality, or a rating of either; None if the text is none of these."""
    name = text.strip().partition("(")[0].strip()
    if name == "rated" or name in dict(scope.mortalities):
        with _within_limits(text):
            found = TreeReader(scope, text).read(parse(text))
        if not isinstance(found, Mortality):
            raise InputError(f"'{text}' is not one law or table")
        return found
    is_law = _WRITTEN_LAW.match(text) or _as_law_name(name) in NAMED_LAWS
    return read_law(text, domain, scope) if is_law else None


def _as_law_name(name: str) -> str:
    return name.strip().lower().replace("-", "_").replace(" ", "_")


def _letters(row: Row) -> list[str]:
    return [
        letter
        for node in row
        for letter in (
            [node.text] if node.kind == "letter" else [x for r in node.rows for x in _letters(r)]
        )
    ]


def _head(key: str, scope: Scope) -> tuple[Glyph, list[str], bool]:
    """The glyph that a definition introduces, its arguments, and whether it is a prefix."""
    tree: Any = parse(key)
    if tree.data in ("name", "call") and all(part.data == "name" for part in tree.children[1:]):
        arguments = [name_of(part.children[0]) for part in tree.children[1:]]
        return glyph_of_name(name_of(tree.children[0])), arguments, False
    if tree.data == "latex":
        reader = RowReader(latex_row(tree.children[0], key), scope, key)
        is_word = reader.peek().kind == "command"
        glyph = Glyph(reader.take().text) if is_word else reader.glyph()
        rest = reader.row[reader.index :]
        rows = (
            split(rest[0].rows[0], ",", ";")
            if len(rest) == 1 and rest[0].kind == "bracket"
            else [rest]
            if rest
            else []
        )
        if all(map(sole_letter, rows)) and (len(rows) == 1 or not is_word):
            is_prefix = is_word or bool(sole_letter(rest))
            return glyph, [row[0].text for row in rows], is_prefix
    raise InputError("a definition introduces a name, such as k, a(j, n) or $a_j(n)$")


def define(scope: Scope, key: str, meaning: str | sp.Lambda) -> Scope:
    """The scope with one more piece of notation.

    A letter in a script of the key is a parameter if the meaning uses it; otherwise it is part
    of the name.
    """
    with _within_limits(key):
        glyph, arguments, is_prefix = _head(key, scope)
    if len(set(arguments)) < len(arguments):
        raise InputError("the arguments of a definition need different names")
    if isinstance(meaning, sp.Lambda):
        return scope.defining(Definition(glyph, {}, meaning.variables, meaning.expr))
    letters = _letters(glyph.before_below + glyph.before_above + glyph.below + glyph.above)
    is_plain = "$" not in key
    inner = scope.binding(*([] if is_plain else letters), *arguments)
    value = read(meaning, inner)
    used = {
        letter: inner.symbol(letter)
        for letter in letters
        if inner.symbol(letter) in value.free_symbols
    }
    parameters = {} if is_plain else used
    symbols = tuple(map(inner.symbol, arguments))
    is_literal = re.fullmatch(r"[$\s]*-?[\d.,]+%?[$\s]*", meaning) is not None
    return scope.defining(Definition(glyph, parameters, symbols, value, is_prefix, is_literal))


def define_as(scope: Scope, key: str, value: sp.Expr | None) -> Scope:
    """The scope in which `key` has a value that is read already, or has lost the one it had.

    Only the letter of an age or a time is a parameter: the d of Y_d is part of its name.
    """
    with _within_limits(key):
        glyph, arguments, is_prefix = _head(key, scope)
    scope = replace(scope, definitions=tuple(d for d in scope.definitions if d.pattern != glyph))
    if value is None or is_prefix:
        return scope
    letters = _letters(glyph.before_below + glyph.before_above + glyph.below + glyph.above)
    used = (sp.Symbol(letter) for letter in letters if letter in tuple("xyztknsu"))
    parameters = {symbol.name: symbol for symbol in used if symbol in value.free_symbols}
    return scope.defining(Definition(glyph, parameters, tuple(map(sp.Symbol, arguments)), value))


def declare(scope: Scope, name: str, description: str) -> Scope:
    """The scope with a symbol or a function declared. Its domain is read by `read_domain`.

    A declared i, v, d or delta is the author's own symbol, unless it is described as interest.
    """
    clauses = _clauses(description)
    if "function" in clauses:
        return replace(scope, functions=scope.functions | {name})
    own = scope.own - {name} if _describes_interest(name, clauses) else scope.own | {name}
    kept = tuple(d for d in scope.definitions if d.pattern != glyph_of_name(name))
    fluents = scope.fluents | {name} if "fluent" in clauses else scope.fluents - {name}
    return replace(scope.declaring(name), own=own, definitions=kept, fluents=fluents)


def _describes_interest(name: str, clauses: list[str]) -> bool:
    """By the word, or by bounds alone that suit a rate: i > 0 or 0 < v < 1, but not d > 0."""
    words = {word[2] for word in map(_KIND_WORD.fullmatch, clauses) if word}
    if name not in INTEREST_SYMBOLS or words & {"interest", "integer", "real"}:
        return "interest" in words
    try:
        bounds = read_domain(", ".join(clauses), subject=name)
    except InputError:
        return False
    letter = INTEREST_SYMBOLS[name]
    if bounds.symbols != {letter} or bounds.implies(letter >= 1):
        return False
    return name in ("i", "delta") or bounds.implies(letter <= 1)


def read_givens(texts: str | Iterable[Any], scope: Scope) -> list[sp.Eq]:
    """Equations, as text or as SymPy's own."""
    found = []
    for text in [texts] if isinstance(texts, str) else texts:
        links = (
            [Link(text.lhs, "=", text.rhs)]
            if isinstance(text, sp.Eq)
            else read_formula(text, scope)
        )
        if any(link.relation != "=" for link in links):
            raise InputError(f"a given is an equation, and '{text}' is none; a bound is assumed")
        found += [sp.Eq(exact(link.left), exact(link.right), evaluate=False) for link in links]
    return found
