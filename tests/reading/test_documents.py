"""Finding the formulas of a document."""

import json

import pytest

from symbolic_life.errors import InputError, ReadError
from symbolic_life.reading.documents.chains import chains_of
from symbolic_life.reading.documents.decoration import undecorated, with_plain_numbers
from symbolic_life.reading.documents.formulas import formulas_of
from symbolic_life.reading.documents.macros import expanded, without_definitions
from symbolic_life.reading.documents.parts import Paragraph
from symbolic_life.reading.documents.reader import read_documents
from symbolic_life.reading.documents.words import assumptions_in
from symbolic_life.reading.formulas.expressions import read_formula


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    (tmp_path / "work").mkdir()
    monkeypatch.chdir(tmp_path / "work")


@pytest.fixture
def folder(tmp_path):
    return tmp_path / "work"


def packed(text):
    return "".join(text.split())


def found(path):
    documents, _ = read_documents(path)
    paragraphs = [b for d in documents for b in d.blocks if isinstance(b, Paragraph)]
    formulas = (written for paragraph in paragraphs for written in formulas_of(paragraph))
    return [(w.place.line, packed(w.plain())) for w in formulas if "=" in w.plain()]


def in_file(folder, name, text):
    (folder / name).write_text(text, encoding="utf-8")
    return found(folder / name)


@pytest.mark.parametrize(
    ("text", "formulas"),
    [
        ("So $a$ = 1 + $b$, for all.", [(1, "a=1+b")]),
        ("So $a$ = $b$(1 -\n$c)$ holds.", [(1, "a=b(1-c)")]),
        ("(where $a = b$) and \\(c = d\\)", [(1, "a=b"), (1, "c=d")]),
        ("It costs $5 or $10, and $a = b$.", [(1, "a=b")]),
        ("`$a = b$` <!-- $c = d$ -->\n\n```{r}\n$e = f$\n```\n\n    $g = h$", []),
        ("$$\na\n=\nb\n- c\n$$", [(2, "a=b-c")]),
        ("> $$\n> a = b\n> $$", [(2, "a=b")]),
        ("```math\na = b\n```", [(2, "a=b")]),
        ("---\ntitle: $a = b$\n---\n$\\newcommand{\\f}[1]{#1^2}$\n\n$\\f{a} = b$", [(6, "a^2=b")]),
        (
            "\\begin{align}\na &= b \\\\\n&= c \\\\\nd &= e\n\\end{align}",
            [(2, "a&=b\\\\&=c"), (4, "d&=e")],
        ),
    ],
)
def test_markdown(folder, text, formulas):
    assert in_file(folder, "a.Rmd", text) == formulas


def test_latex_without_its_comments_and_code(folder):
    text = r"""\documentclass{article}
\newcolumntype{C}{>{$}c<{$}}
\newcommand{\be}{\begin{equation}}\def\ee{\end{equation}}
\begin{document}
% $a = 1$
\verb|$b = 2$| \begin{verbatim}$c = 3$\end{verbatim} \iffalse $d = 4$ \fi
<<chunk>>=
x$y = z$w
@
\be
e = 5 % five
\ee
A stray $ sign.

\[ f = 6 \]
\end{document}
$g = 7$"""
    assert in_file(folder, "a.Rnw", text) == [(11, "e=5"), (15, "f=6")]


def test_macros_come_from_local_files_and_only_from_those(folder, tmp_path):
    (tmp_path / "outside.tex").write_text("$z = 0$")
    (folder / "link.tex").symlink_to(tmp_path / "outside.tex")
    (folder / "own.sty").write_text(r"\newcommand{\due}[2][x]{\ddot a_{#1+#2}}")
    (folder / "part.tex").write_text("\n$\\due{1} = \\due[y]{2}$\\input{part}")
    text = r"\usepackage{amsmath,own}\input{part}\input{gone}\input{../outside}\input{link}"
    assert in_file(folder, "a.tex", text) == [(2, r"\ddota_{x+1}=\ddota_{y+2}")]
    notes = [note.partition(": ")[2] for note in read_documents(folder / "a.tex")[1]]
    assert notes[:2] == ["part takes itself in, or lies too deep", "gone was not found"]
    assert all("outside the document's folder" in note for note in notes[2:]) and len(notes) == 4
    assert len(found(folder)) == 1


@pytest.mark.parametrize("body", [r"\a", r"x\a", r"\a\a", r"\b\b\b\b\b\b\b\b"])
def test_a_macro_cannot_grow_for_ever(body):
    others = "".join(
        rf"\def\{a}{{{(chr(92) + b) * 8}}}" for a, b in zip("bcdef", "cdefg", strict=True)
    )
    macros = without_definitions(rf"\def\a{{{body}}}{others}", {})[1]
    with pytest.raises(ReadError, match="beyond the limit"):
        expanded(r"\a = 1", macros)


def test_a_drawn_angle_is_an_angle():
    macros = without_definitions(r"\def\an#1{\vbox{\hrule\hbox{$#1$\vrule}}}", {})[1]
    assert expanded(r"\an{n}", macros) == r"\angl{n}"


def test_a_notebook_has_cells(folder):
    cells = [
        {"cell_type": "code", "source": ["$a = b$"]},
        {"cell_type": "markdown", "source": ["Text\n", "$c = d$"]},
    ]
    text = json.dumps({"cells": cells}, indent=1)
    (folder / "a.ipynb").write_text(text)
    place = formulas_of(read_documents(folder / "a.ipynb")[0][0].blocks[0])[0].place
    assert (place.cell, place.line) == (2, 2)
    assert "c = d" in text.splitlines()[place.file_line - 1]
    with pytest.raises(InputError, match="a notebook is JSON"):
        in_file(folder, "b.ipynb", "{")


@pytest.mark.parametrize(
    ("written", "plain"),
    [
        (
            r"\textcolor{red}{A_x} = \underbrace{v q_x}_{\text{now}} {\color{blue} + p_x}",
            "A_x = v q_x + p_x",
        ),
        (r"\mathcal{l}_x = \cancel{2} \lbrack d_x \rbrack", r"l_x = 2 \cdot d_x"),
        (r"_u|_tq_x = \overset{n}{\underset{k=0}{\sum}} v^k", r"{}_{u|t}q_x = \sum_{k=0}^n v^k"),
        (r"\lcterm{\bar A}{x}{n} = \anndue{x}{n}", r"\bar A^1_{x:\angl n} = \ddot a_{x:\angl n}"),
        (r"\px{x} \left[1 + v\right] = {}_k{p_x}", r"p_x \cdot (1 + v) = {}_kp_x"),
        (r"A_{\nthtop{1}{xy}:\angln} = b~(\frac{1}{v})", r"A_{\overset{1}{(xy)}:\angln} = b/v"),
    ],
)
def test_decoration_changes_no_meaning(written, plain):
    assert read_formula(undecorated(written)) == read_formula(plain)


def test_chains_keep_their_conditions_and_their_words():
    (chain,) = chains_of(
        undecorated(r"a \overset{UDD}{=} b \\ = c, \quad \text{for } 0 \le t < 1.")
    )
    assert (chain.sides, assumptions_in(chain.words)) == (["a", "b", "c"], ("udd",))
    assert chain.remarks[0].relations == ["<=", "<"]


def test_numbers_follow_the_documents_decimal_mark():
    assert with_plain_numbers(r"100{,}000 + 0.05", False) == "100000 + 0.05"
    assert with_plain_numbers(r"100.000 + 0{,}05", True) == "100000 + 0.05"


@pytest.mark.parametrize(
    "text",
    [
        "deaths are uniformly distributed",
        "répartition uniforme des décès",
        "bei Gleichverteilung der Todesfälle",
        "distribución uniforme de las muertes",
    ],
)
def test_an_assumption_in_four_languages(text):
    assert assumptions_in(text) == ("udd",)
