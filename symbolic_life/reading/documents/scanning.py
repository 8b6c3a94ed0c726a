"""Arguments and nesting in LaTeX that may be of any shape, or broken."""

import re
from collections.abc import Iterator

MATH_ENVIRONMENT = (
    r"(?:equation|align|alignat|flalign|gather|multline|eqnarray|displaymath|math|dmath"
    r"|IEEEeqnarray)\*?"
)
RELATION = (
    r"(?::=|=:|<=|>=|[=<>≈≤≥≠]|\\(?:approx|approxeq|simeq|doteq|cong|fallingdotseq|equiv|coloneqq"
    r"|triangleq|leq?|geq?|leqslant|geqslant|neq?|lt|gt)(?![A-Za-z]))"
)
OPERATOR = r"(?:[-+*/−–×·]|\\(?:times|cdot|div|pm)(?![A-Za-z]))"
SIGN = f"(?:{RELATION}|{OPERATOR})"
SPACE = r"(?:\s|[&~]|\\[,;:! ]|\\q?quad(?![A-Za-z])|\{\}(?!\s*[_^]))"
_TOKEN = re.compile(r"\\(?:begin|end)\s*\{[^{}]*\}|\\[A-Za-z@]+|\\.|:=|=:|<=|>=|.", re.S)
_BLANK = re.compile(r"\s*")


def argument(text: str, start: int) -> tuple[str, int]:
    """The group or the single token at `start`, without its braces, and where it ends."""
    start = _after_blank(text, start)
    if text[start : start + 1] == "{":
        return _enclosed(text, start, "}")
    token = _TOKEN.match(text, start)
    return (token[0], token.end()) if token else ("", start)


def optional(text: str, start: int) -> tuple[str | None, int]:
    """The same for an argument in square brackets, which may be absent."""
    first = _after_blank(text, start)
    return _enclosed(text, first, "]") if text[first : first + 1] == "[" else (None, start)


def _after_blank(text: str, start: int) -> int:
    blank = _BLANK.match(text, start)
    return blank.end() if blank else start


def _enclosed(text: str, start: int, closing: str) -> tuple[str, int]:
    depth = 0
    for token in _TOKEN.finditer(text, start + 1):
        if token[0] == closing and depth <= 0:
            return text[start + 1 : token.start()], token.end()
        depth += (token[0] == "{") - (token[0] == "}")
    return text[start + 1 :], len(text)


def outermost(text: str, with_brackets: bool = True) -> Iterator[re.Match[str]]:
    """The tokens that no group, environment or bracket holds."""
    groups = brackets = 0
    for token in _TOKEN.finditer(text):
        word = token[0]
        if word == "{" or word.startswith("\\begin"):
            groups += 1
        elif word == "}" or word.startswith(("\\end{", "\\end ")):
            groups = max(groups - 1, 0)
        elif groups:
            continue
        elif with_brackets and word in ("(", "[", "\\{", "\\lbrack", "\\lbrace"):
            brackets += not text.startswith("\\begin", _after_blank(text, token.end()))
        elif with_brackets and word in (")", "]", "\\}", "\\rbrack", "\\rbrace"):
            brackets = max(brackets - 1, 0)
        elif not brackets:
            yield token


def has_relation(text: str) -> bool:
    return any(re.fullmatch(RELATION, token[0]) for token in outermost(text))


def starts_with(pattern: str, text: str) -> bool:
    return re.match(f"{SPACE}*{pattern}", text) is not None


def ends_with(pattern: str, text: str) -> bool:
    return re.search(rf"(?<![_^]){pattern}(?:{SPACE}|\\right\.)*$", text[-200:]) is not None
