"""A formula cut into chains and their sides, so that a side that is not read costs only itself."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from .decoration import WORDS
from .scanning import (
    OPERATOR,
    RELATION,
    SIGN,
    SPACE,
    argument,
    ends_with,
    has_relation,
    outermost,
    starts_with,
)

_IMPLYING = re.compile(
    r"\\(?:implies|iff|(?:[Ll]ong)?(?:[Rr]ight|[Ll]eftright)arrow|therefore|because|forall)|[⇒⇔]"
)
_CONNECTING = re.compile(
    r"\W*(for|if|when|where|with|and|or|so|since|as|by|under|then|thus|hence|i\.e|pour|si|où|avec"
    r"|et|ou|car|sous|donc|für|falls|wenn|mit|und|oder|wobei|unter|para|donde|con|y|o|bajo"
    r"|years?|ans|Jahre|años)\b",
    re.I,
)
_RUN = re.compile(
    r"(?<![A-Za-z\\_^])([a-z])\s*(?:=|\\in\s*\\\{)\s*(\d)\s*,\s*\d\s*,?(?:\s*\d\s*,?)*"
    r"\s*(?:\\[lc]?dots[bc]?|\.\.\.)(?:\s*,\s*((?:[\w+-]|\\omega|\s)+))?(?:\\\})?"
)
_EDGES = re.compile(rf"^(?:{SPACE}|[,;:])+|(?:{SPACE}|(?<!\\right)[.,;:]|\\)+$")
_SIGNS = {
    "=": ("=", "equiv"),
    ":=": (":=", "=:"),
    "<": ("<", "lt"),
    ">": (">", "gt"),
    "<=": ("<=", "≤", "le", "leq", "leqslant"),
    ">=": (">=", "≥", "ge", "geq", "geqslant"),
    "!=": ("≠", "ne", "neq"),
}


@dataclass
class Chain:
    """Sides with the relations between them. A side is empty where the text gives none.

    `words` stand within the formula. `implies` says that an arrow leads on from it or to it.
    """

    sides: list[str]
    relations: list[str]
    words: str = ""
    doubt: str = ""
    implies: bool = False
    is_conclusion: bool = False
    remarks: list["Chain"] = field(default_factory=list)

    @property
    def text(self) -> str:
        signs = (f" {sign.replace(':', '')} " for sign in self.relations)
        return self.sides[0] + "".join(a + b for a, b in zip(signs, self.sides[1:], strict=True))


def chains_of(latex: str) -> list[Chain]:
    """The first chain of each row, with those after it on that row as its `remarks`."""
    latex = _RUN.sub(
        lambda run: f"{run[2]} \\le {run[1]}" + f" \\le {run[3]}" * bool(run[3]), latex
    )
    found: list[Chain] = []
    for row in _rows(latex):
        chains = list(_chains_in(row))
        if not chains:
            continue
        first, first.remarks = chains[0], chains[1:]
        last = ([found[-1], *found[-1].remarks] if found else [None])[-1]
        if last is None or first.sides[0]:
            found.append(first)
        elif last is not found[-1] and not last.implies:
            # Each row has its own condition, so these are the cases of one left side.
            first.sides[0] = found[-1].sides[0]
            found.append(first)
        else:
            last.sides += first.sides[1:]
            last.relations += first.relations
            last.words += f" {first.words}"
            last.doubt = last.doubt or first.doubt
            found[-1].remarks += first.remarks
    return found


def _rows(latex: str) -> list[str]:
    """Only a relation starts a row: any other break is within a side."""
    rows, start = [""], 0
    cuts = [token.start() for token in outermost(latex, False) if token[0] == "\\\\"]
    for end in [*cuts, len(latex)]:
        row, start = latex[start:end], end + 2
        row = re.sub(rf"^(?:{SPACE}|\\left\s*\.|\\[hv]?phantom\{{[^{{}}]*\}})+", "", row)
        sign = re.match(SIGN, row)
        if sign and ends_with(re.escape(sign[0]), rows[-1]):
            row = row[sign.end() :]  # repeated after the break
        elif starts_with(RELATION, row) and has_relation(rows[-1]):
            rows.append("")
        rows[-1] = re.sub(rf"{SPACE}+$", "", rows[-1]) + f" {row}"
    return rows


def _chains_in(row: str) -> Iterator[Chain]:
    said = " ".join(re.findall(r"\\said\{([^{}]*)\}", row))
    row = re.sub(r"\\said\{[^{}]*\}", "", row)
    pieces, words, doubt = _pieces(row)
    chains: list[Chain] = []
    for piece, arrow in pieces:
        piece = _EDGES.sub("", piece)
        if re.fullmatch(r"(\\left)?\(.*\)", piece, re.S) and not has_relation(piece):
            piece = re.sub(r"^(\\left)?\(|(\\right)?\)$", "", piece)
            piece = re.sub(rf"{WORDS}\s*\{{[^{{}}]*\}}", "", piece)
            if not has_relation(piece):
                continue
        if has_relation(piece):
            chains.append(_chain(piece, f"{said} {words}", arrow))
            if arrow and len(chains) > 1:
                chains[-2].implies = True
        elif re.search(r"\w", piece) and not re.fullmatch(r"[a-z]|[a-z]\s*\\in\b.*", piece):
            doubt = doubt or "a part of it stands apart from the rest"
    for chain in chains:
        chain.doubt = doubt
        yield chain


def _pieces(row: str) -> tuple[list[tuple[str, str]], str, str]:
    """What commas, wide spaces, arrows and words part; those words; and any doubt about them."""
    pieces, words, doubt = list[tuple[str, str]](), [], ""
    start, arrow = 0, ""
    for token in outermost(row):
        end, sign = token.end(), token[0]
        if token.start() < start:
            continue
        is_arrow, is_words = _IMPLYING.fullmatch(sign), re.fullmatch(WORDS, sign)
        text = ""
        if is_words:
            text, end = argument(row, end)
        elif not is_arrow and sign not in (",", ";", "&", "\\quad", "\\qquad"):
            continue
        before, after = row[start : token.start()], row[end:]
        is_connecting = bool(_CONNECTING.match(text)) or text.strip().endswith(":")
        is_name = is_words and not is_connecting and " " not in text and text[:1] != "("
        is_apart = not _EDGES.sub("", before)
        is_bound = ends_with(SIGN, before) or starts_with(rf"(?:{SIGN}|[_^])", after)
        if is_words and is_connecting and starts_with("-", after):
            is_bound = False
        if not is_arrow and (is_bound or (is_name and (not is_apart or _EDGES.sub("", after)))):
            continue
        if sign == "," and before[-1:].isdigit() and after[:1].isdigit():
            continue
        if is_words and not (is_connecting or text.lstrip()[:1] == "(" or (is_apart and pieces)):
            doubt = "words in it may be one of its factors"
        if is_words and re.search(r"[=<>$\d]", text):
            doubt = "words in it may limit it"
        pieces.append((before, arrow))
        words.append(text)
        start, arrow = end, sign if is_arrow and "forall" not in sign else arrow * is_apart
    return [*pieces, (row[start:], arrow)], " ".join(words), doubt


def _chain(piece: str, words: str, arrow: str) -> Chain:
    signs = [token for token in outermost(piece) if re.fullmatch(RELATION, token[0])]
    starts, ends = [0, *(s.end() for s in signs)], [*(s.start() for s in signs), len(piece)]
    sides = [_side(piece[start:end]) for start, end in zip(starts, ends, strict=True)]
    names = (sign[0].lstrip("\\") for sign in signs)
    relations = [next((k for k, all_ in _SIGNS.items() if name in all_), "≈") for name in names]
    return Chain(sides, relations, words, implies=bool(arrow), is_conclusion="therefore" in arrow)


def _side(text: str) -> str:
    if "\\begin" not in text:
        text = re.sub(rf"({OPERATOR})(?:{SPACE})*?(?:&|\\q?quad\b)", r"\1 ", text).replace("&", " ")
    return " ".join(_EDGES.sub("", text).split())
