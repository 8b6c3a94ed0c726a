"""A document as LaTeX: whole, or as a fragment to `\\input`."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

from ...printing.latex import RELATIONS
from .. import blocks as b
from ..breaking import Piece, pieces
from ..text import printable
from .lines import ANGLE, code_tex, line_tex, line_width, words_tex
from .tables import table_tex

_PREAMBLE = r"""\documentclass[11pt,a4paper]{article}
\usepackage[T1]{fontenc}
\usepackage[utf8]{inputenc}
\IfFileExists{lmodern.sty}{\usepackage{lmodern}}{}
\usepackage[margin=25mm]{geometry}
\usepackage{amsmath,amssymb,array,booktabs,graphicx,longtable}
\setlength{\parindent}{0pt}
\setlength{\parskip}{0.5ex plus 0.2ex}
\setcounter{secnumdepth}{0}
\setlength{\lineskip}{2.5pt}
\setlength{\lineskiplimit}{1.5pt}
\raggedbottom
"""
# Each is defined only if it is used, and only if the including document has not defined it.
_MACROS = {
    "slangle": r"""[1]{{\mathpalette\slangleat{#1}}}
\providecommand{\slangleat}[2]{\mkern1mu\vbox{\kern.8pt\hrule height.35pt
  \hbox{\vbox{\kern1pt\hbox{$\mathsurround0pt#1#2\mkern1.5mu$}\kern.3pt}\vrule width.35pt}}}""",
    "slfit": r"""[2]{{\sbox0{#2}% shrinks what is wider than the line less #1
  \ifdim\wd0>\dimexpr\linewidth-#1\relax\ifdefined\resizebox
    \resizebox{\dimexpr\linewidth-#1\relax}{!}{\box0}\else\box0 \fi\else\box0 \fi}}""",
    "slwhy": r"""[2]{\quad\parbox[t]{#1\linewidth}{\raggedright\footnotesize#2\strut}}""",
    "slleft": r"""{\allowdisplaybreaks\csname @fleqntrue\endcsname\csname tagsleft@false\endcsname
  \csname @mathmargin\endcsname=1em\relax\jot=5pt\relax}""",
    "slfield": r"""[1]{\par\noindent\hangindent7.5em\makebox[7.5em][l]{\small\itshape#1}}""",
    "slkeep": r"""[1]{\par\csname if@nobreak\endcsname\else% a new page, if it lacks #1 lines
  \vskip0pt plus#1\baselineskip\penalty-100\vskip0pt plus-#1\baselineskip\fi}""",
    "toprule": r"{\hline}",
    "midrule": r"{\hline}",
    "bottomrule": r"{\hline}",
}
_PACKAGES = {"amsmath": "", "amssymb": r"\mathfrak", "graphicx": r"\slfit"}
_PACKAGES |= {"longtable": "{longtable}"}
_SECTIONS = {1: "section", 2: "subsection", 3: "subsubsection"}
# The text's width in ems: ours, and the least that the standard classes have.
_PAGE, _FOREIGN_PAGE = 41.0, 32.0
_BESIDE, _BELOW = 0.36, 0.8


def tex_text(
    document: b.Document, fragment: bool = False, images: Mapping[int, str] | None = None
) -> str:
    """`images` gives the file of each figure, by the figure's `id`; others are left out."""
    writer = _Writer(_FOREIGN_PAGE if fragment else _PAGE, images or {}, fragment)
    body = "\n\n".join(filter(None, map(writer.block, document.blocks))) + "\n"
    macros = "".join(
        f"\\providecommand{{\\{name}}}{definition}%\n"
        for name, definition in _MACROS.items()
        if f"\\{name}" in body and (fragment or name.startswith("sl"))
    )
    if fragment:
        needs = [name for name, sign in _PACKAGES.items() if sign in body]
        needs += ["graphicx"] * (r"\includegraphics" in body and "graphicx" not in needs)
        head = f"% {printable(document.title)[:200]}\n" if document.title else ""
        return f"{head}% Needs \\usepackage{{{','.join(needs)}}}\n{macros}{body}"
    title = ""
    if document.title:
        byline = rf"\medskip {words_tex(document.byline)}\par" if document.byline else ""
        size = r"\Large" if len(document.title) < 120 else r"\large"
        title = rf"{{\centering{{{size} {words_tex(document.title, 25)}\par}}{byline}}}\bigskip"
    links = "\\usepackage[hidelinks,bookmarks=false]{hyperref}\n" * (r"\pageref" in body)
    return f"{_PREAMBLE}{links}{macros}\\begin{{document}}\n{title}\n\n{body}\\end{{document}}\n"


def derivation_fragment(derivation: Any) -> str:
    from ..content.derivation import document

    return tex_text(document(derivation), fragment=True)


class _Writer:
    def __init__(self, width: float, images: Mapping[int, str], fragment: bool) -> None:
        self.width, self.images, self.fragment = width, images, fragment

    def block(self, block: b.Block) -> str:
        match block:
            case b.Heading():
                return self.heading(block)
            case b.Paragraph():
                size = r"\small" if block.is_aside else ""
                return rf"{{\raggedright{size}\noindent {line_tex(block.line, self.width)}\par}}"
            case b.Display():
                lines = self.formula(block.formula, self.width - 3, "2em")
                return _aligned([f"& {line}" for line in lines])
            case b.Value():
                return self.block(b.Paragraph([block.expression, " = ", block.digits]))
            case b.Record():
                return self.record(block)
            case b.Steps():
                return _aligned(list(self.steps(block)))
            case b.Table():
                return table_tex(block, self.width)
            case b.Figure():
                return self.figure(block)
            case b.Folded():
                return "\n\n".join([self.heading(block.heading), *map(self.block, block.blocks)])

    def heading(self, heading: b.Heading) -> str:
        is_paper = heading.level == 1 and not self.fragment
        before = r"\clearpage" if is_paper else rf"\slkeep{{{16 - 2 * heading.level}}}"
        label = rf"\label{{sl:{heading.anchor}}}" if heading.anchor else ""
        text = words_tex(heading.text, 20)
        return f"{before}\n\\{_SECTIONS[heading.level]}*{{\\raggedright {text}}}{label}"

    def formula(self, formula: b.Math | b.Printed, width: float, taken: str) -> list[str]:
        """Its lines in display style. `taken` is the room that the rest of each line needs."""

        def line(piece: Piece) -> str:
            indent = "" if piece.starts_row else r"\qquad "
            if piece.width < 0.7 * width:
                return indent + piece.latex
            # Widths are estimates, so TeX has the last word on a line that may be too long.
            return rf"\slfit{{{taken}}}{{$\displaystyle {indent}{piece.latex}$}}"

        return [line(piece) for piece in pieces(formula, ANGLE, width) or []]

    def record(self, record: b.Record) -> str:
        lines = [r"\slkeep{5}\medskip{\raggedright\parskip=0.4ex\lineskip=3pt\lineskiplimit=2pt"]
        if record.head:
            lines.append(rf"\noindent\textbf{{{line_tex(record.head, self.width)}}}\par\nobreak")
        for label, line in record.fields:
            lines.append(rf"\slfield{{{words_tex(label)}}}{self.field(line)}\par")
        return "\n".join(lines) + "}"

    def field(self, line: b.Line) -> str:
        room = self.width - 8
        only = line[0] if len(line) == 1 else None
        if isinstance(only, b.Math | b.Printed) and (rows := self.formula(only, room, "8em")):
            return "\\newline\n".join(f"$\\displaystyle {row}$" for row in rows)
        return code_tex(only.text) if isinstance(only, b.Code) else line_tex(line, room, 8)

    def steps(self, steps: b.Steps) -> Iterator[str]:
        start = pieces(steps.start, ANGLE, self.width) or []
        is_chain = all(step.relation != "⟺" for step in steps.steps)
        lead = start[0].width if is_chain and steps.steps and start[0].width < 6 else 0
        if not lead:
            yield from (f"& {line}" for line in self.formula(steps.start, self.width - 3, "2em"))
        for number, step in enumerate(steps.steps):
            left = start[0].latex + " " if lead and not number else ""
            taken = (1.3 * lead + 4) if lead else 7 if step.relation == "⟺" else 5
            first, *rest = self.formula(step.expression, self.width - taken, f"{taken:.1f}em")
            indent = "" if lead else r"\quad{}"
            rows = [f"{left}&{indent}{RELATIONS.get(step.relation, step.relation)} {first}"]
            rows += [f"&{indent} {line}" for line in rest]
            yield from rows[:-1]
            yield f"{rows[-1]}\n  \\tag*{{{self.reason(step)}}}"

    def reason(self, step: b.StepLine) -> str:
        status: b.Line = [] if step.status == "proved" else [" (", b.Verdict(step.status), ")"]
        line = [*step.reason, *status]
        share = _BESIDE if line_width(line) * 0.82 < 2.6 * _BESIDE * self.width else _BELOW
        return rf"\slwhy{{{share}}}{{{line_tex(line, share * self.width / 0.85)}}}"

    def figure(self, figure: b.Figure) -> str:
        file, plot = self.images.get(id(figure)), figure.plot
        if file is None:
            return ""
        caption = rf"\textbf{{{words_tex(plot.title.rstrip('.'))}.}} {words_tex(plot.caption)}"
        missing = rf"\fbox{{{code_tex(re.sub('.*/', '', file)[-30:])} is missing}}"
        return (
            "\\par\\medskip\\noindent\\begin{minipage}{\\linewidth}\\centering\n"
            f"\\IfFileExists{{{file}}}{{\\includegraphics[width=.9\\linewidth]{{{file}}}}}"
            f"{{{missing}}}\\par\n\\raggedright\\small {caption}\n\\end{{minipage}}\\par\\medskip"
        )


def _aligned(rows: list[str]) -> str:
    body = " \\\\\n".join(rows)
    return f"{{\\slleft\\noindent\\begin{{align*}}\n{body}\n\\end{{align*}}}}"
