"""A LaTeX or Sweave file as headings and paragraphs. Nothing in it is run."""

import re
from bisect import bisect_left
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from pylatexenc import latexwalker, macrospec

from ...errors import InputError, ReadError
from .files import Files
from .macros import DEEPEST, DEFINING, Macro, Macros, with_definition
from .parts import MINOR, Block, Directive, Heading, Math, Paragraph, Place
from .scanning import MATH_ENVIRONMENT, argument, optional

_LEVELS = {"part": 0, "chapter": 1, "section": 2, "subsection": 3, "subsubsection": 4}
_LEVELS |= {"frametitle": MINOR, "paragraph": MINOR, "subparagraph": MINOR}
_LISTS = ("itemize", "enumerate", "description")
_ONLY_LAYOUT = re.compile(r"document|center|multicols|minipage|tab|long|columns?|flush|subeq|small")
_CODE = r"[Vv]erbatim\*?|lstlisting|minted|comment|alltt|S(?:input|output|code)|Code\w*|tikzpicture"
_SPECIAL = re.compile(
    r"(?P<comment>%.*)"
    rf"|(?P<code>\\begin\{{(?P<name>{_CODE})\}}(?s:.*?)(?:\\end\{{(?P=name)\}}|\Z)"
    r"|^[ \t]*<<.*>>=(?s:.*?)(?:^[ \t]*@|\Z)|\\iffalse\b(?s:.*?)(?:\\fi\b|\\else\b|\Z)"
    r"|\\(?:verb\*?|lstinline)(?P<fence>[^A-Za-z{\[\s]).*?(?P=fence)|\\end\{document\}(?s:.*))"
    r"|(?P<literal>\\(?:url|href|texttt|code|lstinline|label|index)(?=\{))"
    rf"|(?P<definition>{DEFINING})|(?P<environment>\\(?:re)?newenvironment\*?)"
    r"|(?P<input>\\(?:input|include|subfile|SweaveInput|usepackage|RequirePackage|documentclass"
    r"|(?:sub)?import)(?![A-Za-z]))|\\(?P<macro>(?:begin|end)\{[^{}]*\}|[A-Za-z]+|.)",
    re.M,
)
_STRUCTURE = re.compile(rf"\\(begin|end)\{{{MATH_ENVIRONMENT}\}}|(?<!\\)\\[][]|\$\$|section\b")
# An event leaves its number in the text, between two characters that no document uses.
_EVENT = re.compile("\ue000([0-9]+)\ue001")
DIRECTIVE = re.compile(r"[%\s]*symbolic[-_]life\s*:(.*)", re.S)
_BLANK_LINE = re.compile(r"\n[ \t]*\n")
_MOST_LEFT_OPEN = 10
_SYNTAX = macrospec.LatexContextDb()
_SYNTAX.add_context_category(
    "headings", macros=[macrospec.MacroSpec(name, "*[{") for name in _LEVELS]
)
_SYNTAX.set_unknown_macro_spec(macrospec.MacroSpec(""))
_SYNTAX.set_unknown_environment_spec(macrospec.EnvironmentSpec(""))


class _LeftOpen(Exception):
    """The place of a formula that is not closed, and the end of its paragraph."""


class TexReader:
    """Reads one file, and in their turn those that it takes in. `macros` grows as it does."""

    def __init__(
        self, path: Path, files: Files, macros: Macros, within: tuple[Path, ...] = ()
    ) -> None:
        self.path, self.files, self.macros, self.within = path, files, macros, within
        self.events: list[tuple[list[Block], Macros]] = []
        self.blocks: list[Block] = []
        self.parts: list[str | Math] = []
        self.depth = 0

    def read(self, source: str) -> list[Block]:
        first = self.macros
        self.text = self._prepared(re.sub("[\ue000\ue001]", " ", source))
        if self.path.suffix in (".sty", ".cls"):
            return []
        self.line_ends = [found.start() for found in re.finditer("\n", self.text)]
        self.macros = first
        body = max(self.text.find("\\begin{document}"), 0)
        for number in _EVENT.findall(self.text, 0, body):
            self._happen(int(number))
        try:
            self._walk_from(body)
        except RecursionError:
            raise InputError(f"{self.path}: its braces or environments nest too deeply") from None
        self._end_paragraph()
        self.macros = self.events[-1][1] if self.events else first
        return self.blocks

    def _prepared(self, source: str) -> str:
        """Without comments, code and definitions, and with every line in its place."""
        kept, end, line = [], 0, 1
        while found := _SPECIAL.search(source, end):
            line += source.count("\n", end, found.start())
            kept.append(source[end : found.start()])
            new, end = self._replaced(found, Place(str(self.path), line))
            lines = source.count("\n", found.start(), end)
            # A blank line would end the paragraph.
            kept.append(new + "\n\ue001" * (lines - new.count("\n")))
            line += lines
        return "".join(kept) + source[end:]

    def _replaced(self, found: re.Match[str], place: Place) -> tuple[str, int]:
        source, end = found.string, found.end()
        if found["comment"]:
            if not (said := DIRECTIVE.fullmatch(found[0])):
                return "\ue001", end
            before = source[source.rfind("\n", 0, found.start()) + 1 : found.start()]
            return self._event([Directive(said[1].strip(), place, bool(before.strip()))]), end
        if found["code"]:
            return " code ", end
        if found["literal"]:
            return "" if found[0] in ("\\label", "\\index") else " code ", argument(source, end)[1]
        if found["definition"]:
            self.macros, end = with_definition(self.macros, found[0], source, end)
            return self._event([]), end
        if found["environment"]:
            return self._environment(source, end)
        if found["input"]:
            return self._input(found[0][1:], source, end, place)
        macro = self.macros.get(found["macro"])
        if macro and macro.body and _STRUCTURE.search(macro.body):
            try:
                text, end = macro.applied(source, end)
            except ReadError as error:
                raise InputError(f"{place}: {error}") from None
            text = re.sub(r"(?<!\\)%.*|\\label\{[^{}]*\}", "", text)
            is_longer = text.count("\n") > source.count("\n", found.start(), end)
            return text.replace("\n", " ") if is_longer else text, end
        return found[0], end

    def _event(self, blocks: list[Block]) -> str:
        self.events.append((blocks, self.macros))
        return f"\ue000{len(self.events) - 1}\ue001"

    def _environment(self, source: str, end: int) -> tuple[str, int]:
        """An environment of the author's matters only if it is a display by another name."""
        name, end = argument(source, end)
        count, end = optional(source, end)
        opening, end = argument(source, optional(source, end)[1])
        closing, end = argument(source, end)
        if count is None and _STRUCTURE.search(opening) and _STRUCTURE.search(closing):
            ends = {f"begin{{{name}}}": opening, f"end{{{name}}}": closing}
            self.macros = {**self.macros, **{key: Macro(body) for key, body in ends.items()}}
        return self._event([]), end

    def _input(self, command: str, source: str, end: int, place: Place) -> tuple[str, int]:
        if bare := re.compile(r" +([\w./-]+)").match(source, end):
            names, end = bare[1], bare.end()
        else:
            names, end = argument(source, optional(source, end)[1])
        if command.endswith("import"):
            name, end = argument(source, end)
            names = f"{names}/{name}"
        suffix = {"usepackage": ".sty", "RequirePackage": ".sty", "documentclass": ".cls"}.get(
            command
        )
        chain, blocks = (*self.within, self.path), []
        for name in re.sub("%.*", "", names).split(",") if suffix else [names]:
            folders, asker = [chain[0].parent, self.path.parent], None if suffix else str(place)
            found = self.files.included(name.strip(), suffix or ".tex", folders, asker)
            if found and (len(chain) > DEEPEST or any(map(found[0].samefile, chain))):
                self.files.notes += [f"{place}: {name} takes itself in, or lies too deep"]
            elif found:
                inner = TexReader(found[0], self.files, self.macros, chain)
                blocks += inner.read(found[1])
                self.macros = inner.macros
        return self._event(blocks), end

    def _walk_from(self, start: int) -> None:
        """A formula that is left open costs only its own paragraph."""
        walker = latexwalker.LatexWalker(self.text, _SYNTAX, tolerant_parsing=True)
        for _ in range(_MOST_LEFT_OPEN):
            try:
                return self._walk(walker.get_latex_nodes(start)[0])
            except _LeftOpen as found:
                place, start = found.args
                self.files.notes.append(f"{place}: a formula is not closed, and is passed over")
                self._end_paragraph()
                self.depth = 0
        self.files.notes.append(f"{place}: the rest of this file is passed over")
        return None

    def _walk(self, nodes: Iterable[Any]) -> None:
        for node in filter(None, nodes):
            if isinstance(node, latexwalker.LatexCharsNode):
                self._words(node.chars)
            elif isinstance(node, latexwalker.LatexMathNode):
                self._math(node, node.displaytype == "display")
            elif isinstance(node, latexwalker.LatexGroupNode):
                self._walk(node.nodelist)
            elif isinstance(node, latexwalker.LatexMacroNode):
                self._macro(node)
            elif isinstance(node, latexwalker.LatexEnvironmentNode):
                self._within(node)

    def _macro(self, node: Any) -> None:
        name = node.macroname
        if name in _LEVELS:
            self._heading(_LEVELS[name], node.latex_verbatim()[len(name) + 1 :])
        elif name in ("item", "par"):
            self._end_paragraph()
        elif name in ("$", "%", "&"):
            self.parts.append(f"\\{name}")
        elif name in ("\\", "newline"):
            self.parts.append("\n")
        elif name in ("ldots", "dots"):
            self.parts.append("...")
        elif name not in "'`^\"":
            self.parts.append(" ")

    def _within(self, node: Any) -> None:
        name = node.environmentname
        if re.fullmatch(MATH_ENVIRONMENT, name):
            return self._math(node, name != "math")
        is_list = name in _LISTS
        is_titled = not is_list and not _ONLY_LAYOUT.match(name)
        if is_titled:
            start = self.text.find("}", node.pos) + 1
            title = optional(self.text, start)[0] or ""
            title += argument(self.text, start)[0] if self.text.startswith("{", start) else ""
            self._heading(MINOR, f"{name} {title}")
        if is_list:
            self._end_paragraph()
        self.depth += is_list
        self._walk(node.nodelist)
        if is_list:
            self._end_paragraph()
        self.depth -= is_list
        return self._heading(MINOR, "") if is_titled else None

    def _heading(self, level: int, text: str) -> None:
        self._end_paragraph()
        self.blocks.append(Heading(level, re.sub(r"\\[A-Za-z]+|\\.|[{}*]", "", text)))

    def _words(self, text: str) -> None:
        for number, piece in enumerate(_EVENT.split(text)):
            if number % 2:
                self._happen(int(piece))
                continue
            for count, words in enumerate(_BLANK_LINE.split(piece)):
                if count:
                    self._end_paragraph()
                self.parts.append(words.replace("\ue001", "").replace("~", " "))

    def _happen(self, number: int) -> None:
        blocks, self.macros = self.events[number]
        if blocks:
            self._end_paragraph()
            self.blocks += blocks

    def _math(self, node: Any, is_display: bool) -> None:
        inside = [each for each in node.nodelist or () if each]
        if not inside:
            return
        start, end = inside[0].pos, inside[-1].pos + inside[-1].len
        latex = self.text[start:end]
        place = Place(str(self.path), bisect_left(self.line_ends, start) + 1)
        blank = _BLANK_LINE.search(latex)
        if blank and (not is_display or end >= len(self.text.rstrip())):
            raise _LeftOpen(place, start + blank.start())
        for number in _EVENT.findall(latex):
            self._happen(int(number))
        latex = _EVENT.sub("", latex).replace("\ue001", "")
        if re.match("alignat|IEEE", getattr(node, "environmentname", "")):
            latex = re.sub(r"^\{[^{}]*\}", "", latex)
        self.parts.append(Math(latex, place, self.macros, is_display))

    def _end_paragraph(self) -> None:
        if any(isinstance(part, Math) or part.strip() for part in self.parts):
            self.blocks.append(Paragraph(tuple(self.parts), self.depth))
        self.parts = []
