"""An author's macros: their definitions, and their expansion within limits."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from ...errors import ReadError
from ..formulas.building import LONGEST_TEXT
from ..formulas.macros import is_known
from .scanning import argument, optional

DEFINING = (
    r"\\(?:(?:re)?newcommand|providecommand|DeclareRobustCommand|DeclareMathOperator"
    r"|(?:New|Renew|Declare)DocumentCommand|[gex]?def|let)(?![A-Za-z@])\*?"
)
DEEPEST = 30
_MOST_EXPANSIONS = 2000
_COMMAND = re.compile(r"\\([A-Za-z]+|.)", re.S)
_DRAWING = re.compile(
    r"\\([vh]?rule|[hv]box|(make|raise|s|save)box|setbox|setto\w+|ooalign|mathpalette|tikz|[rl]lap"
    r"|cline|if\w+|@\w+)"
)


@dataclass(frozen=True)
class Macro:
    """`defaults` has an entry for each argument: None if it must be given. With no `body`, the
    macro is defined in a way that is not followed here."""

    body: str | None
    defaults: tuple[str | None, ...] = ()

    def applied(self, text: str, start: int) -> tuple[str, int]:
        """The body with the arguments that follow `start`, and where they end."""
        values: list[str] = []
        for default in self.defaults:
            value, start = argument(text, start) if default is None else optional(text, start)
            values.append((default or "") if value is None else value)

        def value_of(found: re.Match[str]) -> str:
            number = int(found[2])
            if number > len(values):
                return found[0]
            return (found[1] + " " if found[1] else "") + _closed(values[number - 1])

        if sum(map(len, values)) * (self.body or "").count("#") > 50 * LONGEST_TEXT:
            raise ReadError("the macros of this formula expand beyond the limit of size")
        return re.sub(r"(\\[A-Za-z]+)?#([1-9])", value_of, self.body or ""), start


Macros = Mapping[str, Macro]


def _closed(text: str) -> str:
    """A command at its end must not run into a letter that follows."""
    return text + " " if re.search(r"\\[A-Za-z]+$", text[-40:]) else text


def with_definition(macros: Macros, command: str, text: str, start: int) -> tuple[Macros, int]:
    """The macros after the definition that `command` opens at `start`, and where that ends."""
    name, end = argument(text, start)
    name, defaults = name.strip().lstrip("\\"), list[str | None]()
    is_followed = True
    if command.endswith("let"):
        body, end = argument(text, end + text.startswith("=", end))
        if body[1:] in macros:
            return {**macros, name: macros[body[1:]]}, end
        return {**macros, name: Macro(body)}, end
    if command.endswith("def"):
        pattern = text[end : end + 80].partition("{")[0]
        is_followed = re.fullmatch(r"\s*(#\d)*\s*", pattern) is not None
        defaults, end = [None] * pattern.count("#"), end + len(pattern)
    elif "DocumentCommand" in command:
        kinds, end = argument(text, end)
        each = re.findall(r"O\{([^{}]*)\}|(\S)", kinds)
        is_followed = all(letter in ("", "m") for _, letter in each)
        defaults = [None if letter else default for default, letter in each]
    elif "Operator" not in command:
        count, end = optional(text, end)
        first, end = optional(text, end)
        number = int(count) if count and re.fullmatch(r"\s*[0-9]\s*", count) else 0
        defaults = [first, *[None] * (number - 1)][:number]
    body, end = argument(text, end)
    body = " ".join(re.sub(r"(?<!\\)%.*\n?", "", body).split())
    if "Operator" in command:
        body = f"\\operatorname{{{body}}}"
    if "provide" in command and name in macros:
        return macros, end
    if _DRAWING.search(body) or not is_followed:
        # Rules and boxes say how a symbol is drawn, and only its name says which it is.
        if is_known(name):
            return {key: macro for key, macro in macros.items() if key != name}, end
        is_angle = re.search(r"\\(overline|hrule|cline)", body) and re.search(r"\\v?rule|\|", body)
        drawn = "\\angl{#1}" if is_angle and len(defaults) == 1 else None
        return {**macros, name: Macro(drawn, tuple(defaults))}, end
    return {**macros, name: Macro(body, tuple(defaults))}, end


def without_definitions(text: str, macros: Macros) -> tuple[str, Macros]:
    """The text with only the line ends of its definitions left, and the macros after them."""
    kept, end = [], 0
    for found in re.finditer(DEFINING, text):
        if found.start() >= end:
            kept.append(text[end : found.start()])
            macros, end = with_definition(macros, found[0], text, found.end())
            kept.append("\n" * text.count("\n", found.start(), end))
    return "".join(kept) + text[end:], macros


def expanded(text: str, macros: Macros) -> str:
    """The text with each of the author's macros written out."""
    left = _MOST_EXPANSIONS

    def run(text: str, depth: int) -> str:
        nonlocal left
        done, end = "", 0
        while found := _COMMAND.search(text, end):
            done, end = done + text[end : found.start()], found.end()
            macro = macros.get(found[1])
            if macro is None or macro.body is None:
                done += "\\unexpanded" + found[1] if macro else found[0]
                continue
            left -= 1
            if depth >= DEEPEST or left < 0 or len(done) > LONGEST_TEXT:
                limit = "depth" if depth >= DEEPEST else "size"
                raise ReadError(f"the macro \\{found[1]} expands beyond the limit of {limit}")
            body, end = macro.applied(text, end)
            if (last := re.fullmatch(r"\\([A-Za-z]+)", body)) and last[1] in macros:
                text, end = body + " " + text[end:], 0  # another name for a macro with arguments
                continue
            body = run(body, depth + 1)
            is_script = done.rstrip().endswith(("_", "^"))
            done = _closed(done) + (f"{{{body}}}" if is_script else _closed(body))
        return done + text[end:]

    return run(text, 0) if macros else text
