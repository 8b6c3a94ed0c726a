"""Markdown, R Markdown or Quarto as headings and paragraphs."""

import html
import re
from bisect import bisect_right

from markdown_it import MarkdownIt

from .macros import DEFINING, Macros, with_definition, without_definitions
from .parts import MINOR, Block, Directive, Heading, Math, Paragraph, Place
from .scanning import MATH_ENVIRONMENT
from .tex import DIRECTIVE

FRONT_MATTER = re.compile(r"\A\s*---[ \t]*\n(?=[\w#-]+.*:)(?s:.*?)\n(---|\.\.\.)[ \t]*$", re.M)
_PARSER = MarkdownIt("commonmark", {"maxNesting": 100}).enable("table").disable("inline")
_SAME_PARAGRAPH = r"(?!\n[ \t>]*\n)"
_MARKED = re.compile(
    r"<!--(?P<comment>.*?)(?:-->|\Z)"
    r"|(?P<code><(?P<tag>pre|code|script|style)\b.*?(?:</(?P=tag)>|\Z))"
    r"|(?:\$|\{math\})`(?P<quoted>[^`]+)`\$?"
    rf"|(?P<span>(?P<ticks>`+)(?:{_SAME_PARAGRAPH}.){{1,2000}}?(?<!`)(?P=ticks)(?!`))"
    r"|\$\$(?P<display>(?:(?!\n#+ ).){1,20000}?)\$\$"
    r"|\\\\?\[(?P<bracketed>(?:(?!\n#+ |[^\\]\\\[).){1,20000}?)\\\\?\]"
    rf"|\\\\?\((?P<rounded>(?:{_SAME_PARAGRAPH}(?!\\\().){{1,4000}}?)\\\\?\)"
    rf"|\\begin\{{(?P<name>{MATH_ENVIRONMENT})\}}(?P<aligned>.{{1,20000}}?)\\end\{{(?P=name)\}}"
    rf"|\$(?P<inline>(?:\\(?:text|mbox)\{{[^{{}}]*\}}|\\.|{_SAME_PARAGRAPH}[^$\\]){{1,4000}}+)\$"
    rf"|(?P<definition>{DEFINING})|\\.",
    re.S,
)
_DISPLAYS = ("display", "bracketed", "aligned")
_MARKUP = re.compile(
    r"^[ \t>]*(?:(?:[-+*]|\d+[.)])[ \t]+)?|\*\*|__|</?[A-Za-z][^<>\n]*>|\]\([^()\s]*\)"
    r"|\\[vh]space\*?\{[^{}]*\}|\\[A-Za-z]+|\\$|\\(?=[^$%\w])",
    re.M,
)
_IN_BOLD = re.compile(r"[\s>]*(\*\*|__|:::+ *\{?|!!! )(.+?)(\1|$)[:.]?", re.M)


def read_markdown(source: str, start: Place, macros: Macros) -> tuple[list[Block], Macros]:
    """The blocks of a text whose first line is at `start`, and the macros after it."""
    if front := FRONT_MATTER.match(source):
        macros = without_definitions(front[0], macros)[1]
        source = _blank(front[0]) + source[front.end() :]
    source = _without_fences(source)
    starts = [0, *(found.end() for found in re.finditer("\n", source)), len(source) + 1]
    spans, masked, macros = _spans(source, starts, start, macros)
    # A sum that goes on in the next line is no list.
    masked = re.sub(r"(?m)^(?![ \t>]*\+)(.*\$[ \t]*\n[ \t]*)\+(?= \$)", r"\1x", masked)
    positions = [first for first, _, _ in spans]
    blocks: list[Block] = []
    depth = 0
    for token in _PARSER.parse(masked):
        depth += {"list_item_open": 1, "list_item_close": -1}.get(token.type, 0)
        is_leaf = token.type in ("paragraph_open", "heading_open", "tr_open", "html_block")
        if not token.map or not (is_leaf or token.type == "code_block"):
            continue
        first, last = (starts[line] for line in token.map)
        if token.type == "code_block" and not _is_indented_text(masked, first):
            continue
        inside = spans[bisect_right(positions, first - 1) : bisect_right(positions, last - 1)]
        blocks += [part for _, _, part in inside if isinstance(part, Directive)]
        text = masked[first:last]
        if token.type == "heading_open" and token.markup.startswith("#"):
            blocks.append(Heading(len(token.markup), source[first:last].strip("# \n")))
        elif token.type == "heading_open" and not inside:
            blocks.append(Heading(int(token.tag[1]), text.partition("\n")[0]))
        elif not depth and (bold := _IN_BOLD.match(text)):
            blocks.append(Heading(MINOR, bold[2]))
        parts: list[str | Math] = []
        for begin, end, part in inside:
            parts += [_words(source, first, begin), "" if isinstance(part, Directive) else part]
            first = end
        parts.append(_words(source, first, last))
        if any(isinstance(part, Math) or part.strip() for part in parts):
            blocks.append(Paragraph(tuple(parts), depth))
    return blocks, macros


def _blank(text: str) -> str:
    return "\n" * text.count("\n")


def _words(source: str, start: int, end: int) -> str:
    """Without markup. After a formula on the same line a dash is a sign, and opens no list."""
    guard = "" if start == 0 or source[start - 1] == "\n" else "."
    text = source[start:end]
    first, newline, rest = (guard + text).partition("\n")
    rest = re.sub(r"(?m)^([ \t>]*)([-+*]|\d+[.)])(?=[ \t])", "\\1\0\\2", rest)
    return html.unescape(_MARKUP.sub("", first + newline + rest).replace("\0", ""))[len(guard) :]


def _is_indented_text(masked: str, start: int) -> bool:
    """What is indented under an admonition is no code."""
    before = re.findall(r"(?m)^\S.*", masked[max(start - 5000, 0) : start])
    return bool(before) and before[-1].startswith(("!!!", "???", ":::"))


def _without_fences(source: str) -> str:
    """Fenced code is blanked, fenced mathematics becomes a display, and a directive is opened."""
    lines = source.split("\n")
    for token in _PARSER.parse(source):
        if token.type != "fence" or not token.map:
            continue
        first, last = token.map
        kind = token.info.strip()
        is_closed = last - first > 1 and token.markup in lines[last - 1]
        if re.match(r"\{?math\b", kind) and is_closed:
            lines[first] = lines[last - 1] = lines[first].partition(token.markup)[0] + "$$"
            options = (k for k in range(first, last) if re.match(r"\s*:\w+:", lines[k]))
            for number in options:
                lines[number] = ""
        elif re.match(r"\{(=latex|=tex|note|admonition|tip|important|prf:\w+)\}", kind):
            lines[first] = ""
            lines[last - 1] = "" if is_closed else lines[last - 1]
        else:
            lines[first:last] = [""] * (last - first)
    return "\n".join(lines)


def _spans(
    source: str, starts: list[int], start: Place, macros: Macros
) -> tuple[list[tuple[int, int, str | Math | Directive]], str, Macros]:
    """Each formula, comment and piece of code; and the text with a filler in their places.

    The filler keeps a line of a formula from being taken for a list or for a heading's rule.
    """
    spans: list[tuple[int, int, str | Math | Directive]] = []
    masked, done, position = [], 0, 0
    while found := _MARKED.search(source, position):
        kind, position = found.lastgroup, found.end()
        if kind is None or (kind == "inline" and _is_money(found)):
            position = found.start() + (2 if kind is None else 1)
            continue
        line = bisect_right(starts, found.start()) - 1
        before, place = source[starts[line] : found.start()], start.below(line)
        part: str | Math | Directive = " code " if kind in ("code", "span") else ""
        if kind == "definition":
            macros, position = with_definition(macros, found[0], source, position)
        elif kind == "comment" and (said := DIRECTIVE.fullmatch(found[kind])):
            part = Directive(said[1].strip(), place, bool(before.strip()))
        elif kind not in ("comment", "code", "span"):
            latex = re.sub(r"(?m)^[ \t]*>+", "", found[kind]) if ">" in before[:4] else found[kind]
            latex = re.sub(r"(?<![\\\d])%.*", "", latex).replace("\\_", "_")
            latex = re.sub(r"^\{\d\}", "", latex) if kind == "aligned" else latex
            latex, macros = without_definitions(latex, macros)
            part = Math(latex, place, macros, kind in _DISPLAYS)
        spans.append((found.start(), position, part))
        filler = re.sub(
            ".", "$" if isinstance(part, Math) else "x", source[found.start() : position]
        )
        masked += [source[done : found.start()], filler]
        done = position
    return spans, "".join(masked) + source[done:], macros


def _is_money(found: re.Match[str]) -> bool:
    """Whether these two dollars are those of prices, as in "$5 or $10"."""
    inside, after = found["inline"], found.string[found.end() : found.end() + 1]
    words = re.sub(r"\\[A-Za-z]+\s*(\{[^{}]*\})?", "", inside)
    has_prose = re.search(r" (?!ln|log|exp|d[a-z]\b)[^\W\d_]{2,}", words) and not re.search(
        "[=^_]", inside
    )
    is_open = inside[-1] in " \n(" or after.isdigit()
    return inside[0].isdigit() and (after.isdigit() or bool(has_prose and is_open))
