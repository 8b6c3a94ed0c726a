"""The sides of a formula in their author's order and spelling, to be shown again."""

import re
from typing import Any

from ...errors import InputError
from ...printing.latex import latex
from ...printing.lettering import name_latex, word_latex
from ...printing.written import Written
from .expressions import is_bare_latex
from .latex_rows import layout, with_text_opened
from .nodes import RELATION_MARKS, Node, Row, split
from .plain import TreeReader, latex_row, parse
from .scope import Scope
from .statements import statements, trimmed

_MARKS = {
    "*": r"\cdot",
    "<=": r"\le",
    ">=": r"\ge",
    "!=": r"\ne",
    "≈": r"\approx",
    "→": r"\to",
    "%": r"\%",
    ":": "{:}",
}
_BRACKETS = {
    "(": ("(", ")"),
    "[": ("[", "]"),
    "{": (r"\{", r"\}"),
    "lfloor": (r"\lfloor", r"\rfloor"),
    "lceil": (r"\lceil", r"\rceil"),
}
_COMMANDS = (
    *("sum", "prod", "int", "lim", "infty", "log", "ln", "exp", "sin", "cos", "tan", "min", "max"),
    *("circ", "partial", "Pr", "downarrow", "uparrow", "cap", "cup", "wedge", "vee"),
)
_TALL = re.compile(r"\\(frac|sum|int|prod|binom|begin|left)(?![a-z])")


def written_sides(text: str, scope: Scope) -> list[Written]:
    """Each side of the first chain of a formula that has been read."""
    text = with_text_opened(text)
    try:
        tree: Any = (
            None
            if is_bare_latex(text)
            else parse(re.sub(r"(?<=[^.])[.,;]\s*$", "", text), "statements").children[0]
        )
    except InputError:
        tree = None
    if tree is not None and tree.data == "chain":
        sides = tree.children[::2]
        return [
            Written(
                " ".join(text[s.meta.start_pos : s.meta.end_pos].split()), _of_tree(s, scope, text)
            )
            for s in sides
        ]
    bare = re.sub(r"^\s*\\[\[(]|\\[\])][\s.,;]*$", "", text)
    row = layout(bare) if tree is None else latex_row(tree.children[0], text)
    set_out = (
        row_as_written(_on_one_line(trimmed(side)), bare if tree is None else text)
        for side in split(statements(row)[0], *RELATION_MARKS)
    )
    return [Written(f"${side}$", side) for side in set_out]


def _on_one_line(row: Row) -> Row:
    return trimmed(tuple(node for node in row if node.kind != "break" and node.text != "&"))


def row_as_written(row: Row, source: str) -> str:
    text = ""
    for before, node, after in zip((None, *row), row, (*row[1:], None), strict=False):
        piece, passed = _of_node(node, after, source), source[: node.position]
        is_set_off = re.search(r"(\\[,;: ]|~)\s*$", passed) is not None
        if node.kind in ("sub", "sup"):
            is_first = before is None or before.kind == node.kind or before.is_mark(*"+-*/,")
            is_spaced = (
                is_set_off and after is not None and after.kind in ("letter", "macro", "sub", "sup")
            )
            piece = "{}" * (is_first or is_spaced) + piece
        is_apart = passed[-1:].isspace() or (
            re.search(r"\\[A-Za-z]+$", text) and piece[:1].isalpha()
        )
        text += (r"\," if is_set_off and text else " " if is_apart else "") + piece
    return re.sub(
        r"(?<![A-Za-z\\])(Var|var|Cov|Pr)(?=\s*(\\left)?[\[(])", r"\\mathrm{\1}", text.strip()
    )


def _of_node(node: Node, after: Node | None, source: str) -> str:
    inside = [row_as_written(row, source) for row in node.rows]

    def argument(k: int) -> str:
        row, text = node.rows[k], inside[k]
        is_bare = len(row) == 1 and row[0].kind in ("letter", "digit")
        return (
            text
            if is_bare and not source[: row[0].position].rstrip().endswith("{")
            else f"{{{text}}}"
        )

    if node.kind in ("sub", "sup"):
        return ("_" if node.kind == "sub" else "^") + argument(0)
    if node.kind == "group":
        return f"{{{inside[0]}}}"
    if node.kind == "bracket":
        left, right = _BRACKETS[node.text]
        if _TALL.search(inside[0]):
            left, right = rf"\left{left}", rf"\right{right}"
        return f"{left}{' ' * left[-1].isalpha()}{inside[0]}{right}"
    if node.kind == "macro":
        if node.text == "cases":
            return rf"\begin{{cases}} {inside[0]} \end{{cases}}"
        if node.text == "vinculum":
            return rf"\overline{{{inside[0]}}}"
        if node.text == "nthroot":
            return rf"\sqrt[{inside[0]}]"
        is_angle = node.text == "angl" or (after is not None and after.is_mark("|"))
        is_long = node.text in ("angl", "bar") and (is_angle or len(node.rows[0]) > 1)
        parts = [f"{{{part}}}" for part in inside] if inside[1:] or is_long else [argument(0)]
        name = "overline" if is_long else node.text
        return f"\\{name}{' ' * parts[0][0].isalnum()}{''.join(parts)}{'|' * (node.text == 'angl')}"
    if node.kind == "letter":
        return name_latex(node.text)
    if node.kind == "command":
        return f"\\{node.text}" if node.text in _COMMANDS else word_latex(node.text, "mathrm")
    if node.kind == "dots" and inside:
        return rf"\dots \text{{ to }} {inside[0]} \text{{ terms}}"
    fixed = {
        "therefore": r"\therefore",
        "dots": r"\dots",
        "break": r"\\",
        "gap": "&" if node.text else r"\;",
        "indent": r"\quad",
    }
    return fixed.get(node.kind) or _MARKS.get(node.text, node.text)


def _of_tree(tree: Any, scope: Scope, source: str) -> str:
    def of(part: Any) -> str:
        return _of_tree(part, scope, source)

    def bare(part: Any) -> str:
        return of(part.children[0] if part.data == "group" else part)

    parts = tree.children
    if tree.data == "latex":
        return row_as_written(_on_one_line(latex_row(parts[0], source)), source)
    if tree.data == "group":
        return rf"\left({of(parts[0])}\right)"
    if tree.data in ("sum", "signed"):
        return " ".join(str(p).replace("−", "-") if isinstance(p, str) else of(p) for p in parts)
    if tree.data == "product":
        text, is_one = of(parts[0]), True
        for sign, factor in zip(parts[1::2], parts[2::2], strict=True):
            if sign == "/":
                text = rf"\frac{{{bare(parts[0]) if is_one else text}}}{{{bare(factor)}}}"
            else:
                own = _as_factor(factor, of(factor))
                text = (
                    (_as_factor(parts[0], text) if is_one else text)
                    + (r" \cdot " if own[0].isdigit() else r"\,")
                    + own
                )
            is_one = False
        return text
    if (
        tree.data == "power"
        and parts[0].data in ("name", "number", "group")
        and "_" not in of(parts[0])[:3]
    ):
        return f"{of(parts[0])}^{{{bare(parts[2])}}}"
    if tree.data == "dots":
        return r"\dots"
    return latex(TreeReader(scope, source).read(tree))


def _as_factor(tree: Any, text: str) -> str:
    """A call, such as that of an annuity-certain, may be printed as a sum."""
    depth, is_loose = 0, text.startswith(("-", r"\sum", r"\int", r"\prod"))
    for character in text:
        depth += (character in "({[") - (character in ")}]")
        is_loose |= character in "+-" and depth == 0
    return rf"\left({text}\right)" if is_loose and tree.data != "group" else text
