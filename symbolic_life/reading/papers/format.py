"""The keys of a paper file, and errors that say where a file departs from them."""

import re
import tomllib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from typing import Any

from ...errors import InputError, SymbolicLifeError
from ..bases import BASIS_KEYS, CAUSE, NAMED
from .figures import CONVENTIONS

FORMAT = 1
Entry = dict[str, Any]

_TEXT = "text in quotes"
_WORD = "text in quotes, or a number"
_FLAG = "true or false, without quotes"
_MARK = '"." or ","'
_PAIRS = 'pairs such as { name = "text" }'
_NAMES = 'a list such as ["x", "n"], or pairs such as { Age = "x" }'
_ENTRIES = "entries"
_COUNT = "a whole number, without quotes"
_CONVENTION = " or ".join(f'"{name}"' for name in CONVENTIONS)
_CONVENTIONS = f'{_CONVENTION}, or pairs such as {{ heading = "barred" }}'

_SETTING = dict.fromkeys(("basis", "symbols", "rounded", "define"), _PAIRS) | dict.fromkeys(
    ("assume", "typical"), _TEXT
)
_COMMON = {"id": _WORD, "note": _TEXT, "at": _PAIRS, **_SETTING} | dict.fromkeys(
    ("approximate", "editorial"), _FLAG
)
KINDS = {
    "formula": _COMMON
    | dict.fromkeys(("printed", "reads", "series"), _TEXT)
    | dict.fromkeys(("reconstructed", "general", "drafted"), _FLAG)
    | {"line": _COUNT},
    "figure": _COMMON
    | {"printed": _WORD, "quantity": _TEXT, "decimal": _MARK, "logarithms": _CONVENTION},
    "claim": _COMMON
    | dict.fromkeys(("printed", "holds", "where"), _TEXT)
    | {"for": _PAIRS, "general": _FLAG},
    "table": _COMMON
    | dict.fromkeys(("title", "file", "across", "quantity"), _TEXT)
    | {"sheet": _WORD, "keys": _NAMES, "columns": _PAIRS, "data": _PAIRS, "decimal": _MARK}
    | {"between": _PAIRS, "logarithms": _CONVENTIONS, "drafted": _FLAG},
}
TOP = {
    "format": _WORD,
    **dict.fromkeys(("title", "author", "source", "note"), _TEXT),
    "decimal": _MARK,
    **_SETTING,
    **dict.fromkeys(KINDS, _ENTRIES),
}
_REQUIRED = {
    "formula": ("id", "printed"),
    "figure": ("id", "printed", "quantity"),
    "claim": ("id", "printed", "holds"),
    "table": ("id", "file", "keys"),
}
# Words that people reach for, which spelling alone would not lead to the right key.
_SYNONYMS = {
    "printed": ("latex", "text", "value", "formula", "equation"),
    "quantity": ("expression", "computed"),
    "id": ("name", "label", "number"),
    "file": ("path",),
    "note": ("comment", "description"),
    "interest": ("rate", "i"),
    "life_table": ("table", "mortality", "file"),
    "define": ("definitions", "notation", "constants"),
    "symbols": ("variables", "domains"),
    "format": ("version",),
}
# What TOML makes of \bar, \frac, \times, \rho and \nu between double quotes.
_SWALLOWED = re.compile(
    r"[\b\f]|\t(?:imes|ext|au|heta|ilde|ag|frac|o)\b|\r(?:ho|ight)|\n(?:u|eq?)\b"
)


class _Number(str):
    """A TOML float as it was typed, so that 0.50 keeps its last place."""


@contextmanager
def place(name: str) -> Iterator[None]:
    """Put the name of a place in front of any error raised within."""
    try:
        yield
    except SymbolicLifeError as error:
        raise InputError(f"{name}: {error}") from None


def name_of(kind: str, entry: Entry, number: int = 0) -> str:
    return f"{kind} '{entry['id']}'" if "id" in entry else f"[[{kind}]] number {number}"


def suggestion(word: str, choices: Iterable[str]) -> str | None:
    by_case = {choice.lower(): choice for choice in choices}
    close = get_close_matches(word.lower(), by_case, 1)
    return f"did you mean '{by_case[close[0]]}'?" if close else None


def parse(text: str) -> Entry:
    """The file's content with its keys and their kinds checked, and each number as text."""
    content = _toml(text)
    if "format" in content and str(content["format"]) != str(FORMAT):
        raise InputError(
            f"format {content['format']} is not known: this release reads format = {FORMAT}"
        )
    top = _checked(content, TOP, text)
    if "format" not in top:
        raise InputError(f"the key 'format' is missing: begin the file with format = {FORMAT}")
    for kind, allowed in KINDS.items():
        entries: dict[str, Entry] = {}
        for number, written in enumerate(top.get(kind, []), 1):
            with place(name_of(kind, written, number)):
                entry = _checked(written, allowed, text)
                for key in _REQUIRED[kind]:
                    if key not in entry or not entry[key] and key != "printed":
                        needed = ", ".join(_REQUIRED[kind])
                        raise InputError(f"the key '{key}' is missing: a {kind} needs {needed}")
                if entries.setdefault(entry["id"], entry) is not entry:
                    raise InputError(f"this id is used twice: give each {kind} its own")
        top[kind] = list(entries.values())
    return top


def _toml(text: str) -> Entry:
    try:
        return tomllib.loads(text, parse_float=_Number)
    except RecursionError:
        raise InputError("not valid TOML: it is nested too deeply") from None
    except ValueError as error:
        numbered = re.search(r"at line (\d+)", str(error))
        line = text.split("\n")[int(numbered[1]) - 1].strip(" \t\r") if numbered else ""
        shown = f"\n    {line[:100]}" if line else ""
        raise InputError(
            f"not valid TOML: {error}{_toml_advice(str(error), line)}{shown}"
        ) from None


def _toml_advice(error: str, line: str) -> str:
    key, _, value = (part.strip() for part in line.partition("="))
    if re.match(r"[^'\"]*[\xa0\u2009\u202f]", line):
        return "; the line has a non-breaking space: type an ordinary one"
    if re.search("[“”‘’]", value[:1] + key):
        return "; use straight quotes, not curly ones"
    if "\\" in value and value[:1] != "'" and '"' in value:
        return "; put LaTeX in 'single quotes'"
    if re.match("Cannot (overwrite|declare|mutate)", error):
        kind = line.strip("[] ")
        return f"; write [[{kind}]] for each one" if kind in KINDS else "; it is given twice"
    if value and key[0:1] not in "'\"" and not re.fullmatch(r"[\w.-]+", key, re.ASCII):
        return f"; put the key in quotes: '{key}'"
    if value.startswith("'") and value.count("'") > 2:
        return "; put text that holds a prime between ''' and '''"
    if value and value[0] not in "'\"[{":
        return f"; put the value in quotes: '{value}'"
    return ""


def _checked(entry: Entry, allowed: dict[str, str], source: str) -> Entry:
    checked = {}
    for key, value in entry.items():
        if key not in allowed:
            raise InputError(f"unknown key '{key}': {_advice(key, allowed)}")
        if key == "basis" and isinstance(value, dict):
            value = _with_names_in_keys(value)
        checked[key] = _value(key, value, allowed[key], source)
    with place("[basis]"):
        for key in checked.get("basis", {}):
            if key not in BASIS_KEYS and not key.startswith((NAMED, CAUSE)):
                raise InputError(f"unknown key '{key}': {_advice(key, BASIS_KEYS)}")
    return checked


def _advice(key: str, allowed: Iterable[str]) -> str:
    for meant in allowed:
        if key.lower() in _SYNONYMS.get(meant, ()):
            return f"did you mean '{meant}'?"
    homes = " or ".join(f"[[{kind}]]" for kind in KINDS if key in KINDS[kind])
    close = suggestion(key, allowed)
    if key in BASIS_KEYS:
        return f"it belongs under [basis], or in basis = {{ {key} = ... }}"
    if key in TOP and not homes:
        return "it belongs at the top of the file, above every [heading]"
    if homes and key not in ("id", "note", "title", "decimal", "assume", "typical"):
        return close if close and close[14:-2].startswith(key) else f"it belongs in a {homes}"
    return close or f"the keys here are {', '.join(allowed)}"


def _value(key: str, value: Any, kind: str, source: str) -> Any:
    if kind == _ENTRIES:
        if isinstance(value, list) and all(isinstance(entry, dict) for entry in value):
            return value
        raise InputError(f"begin each {key} with [[{key}]], in double brackets")
    if kind in (_PAIRS, _NAMES, _CONVENTIONS) and isinstance(value, dict):
        inner = _CONVENTION if kind == _CONVENTIONS else _WORD
        with place(key):
            return {name: _value(name, each, inner, source) for name, each in value.items()}
    if kind in (_CONVENTION, _CONVENTIONS) and value in CONVENTIONS:
        return value
    if kind == _COUNT and type(value) is int:
        return value
    if kind == _NAMES and isinstance(value, list) and all(isinstance(v, str) for v in value):
        if len(set(value)) < len(value):
            raise InputError(f"'{key}' names a column twice")
        return {name: name for name in value}
    if kind == _FLAG and isinstance(value, bool) or kind == _MARK and value in (".", ","):
        return value
    if kind == _WORD and type(value) in (int, _Number):
        return str(value).replace("_", "")
    if kind in (_TEXT, _WORD) and type(value) is str:
        for found in _SWALLOWED.findall(value):
            if found not in source:
                raise InputError(
                    f"'{key}' has lost a backslash between double quotes: "
                    "put LaTeX in 'single quotes'"
                )
        return value
    dotted = "; a key that holds a dot needs quotes" if isinstance(value, dict) else ""
    raise InputError(f"'{key}' must be {kind}{dotted}")


def _with_names_in_keys(basis: dict[str, Any]) -> dict[str, Any]:
    """[basis.mortality] and [basis.decrement] as keys of [basis] itself."""
    flat: dict[str, Any] = {}
    for key, value in basis.items():
        if f"{key} " in (NAMED, CAUSE) and isinstance(value, dict):
            flat |= {f"{key} {name}": text for name, text in value.items()}
        else:
            flat[CAUSE if f"{key} " == CAUSE else key] = value
    return flat
