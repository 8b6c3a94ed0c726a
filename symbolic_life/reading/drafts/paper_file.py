"""The text of a drafted paper file, and of each of its tables."""

import csv
import io
import json
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from ...errors import InputError
from ..documents.reader import read_transcription
from ..formulas.latex_rows import GREEK_LETTERS
from ..formulas.scope import Scope
from ..formulas.undefined import NUMBER_IN_BRACKETS, Use, undefined_symbols
from ..sheets.grids import read_text
from .formulas import FoundFormula, formulas_of
from .grids import grids_in
from .tables import FoundTable, tables_of

_PREFACE = """\
# A draft, from {name}. Each entry is as transcribed, errors and all.
# Fill in the lines that begin with # and take the # away. A drafted entry is skipped
# until everything in it is explained. To have it judged regardless, remove its `drafted`.
format = 1"""
_BASIS = """\
# decimal = ","

[basis]
# law = "makeham"   # or life_table = "my-table.tsv"
# interest = "4%"

[symbols]   # the letters that vary. Move one that stands for something down to [define]"""
_HEAD = {
    "title": r"^# +(.+)|\\title\{([^{}]+)\}|^title: *(.+)",
    "author": r"^\W*Authors?(?:\(s\))?:\W*(.+)|\\author\{([^{}]+)\}|^author: *(.+)",
}
_LINES_OF_THE_HEAD = 60
_HEADING_AS_A_VALUE = re.compile(r"\$?\d[\d.,½¼¾]*\$? ?(%|per cent\.?|years?\.?|ans)?")


@dataclass(frozen=True)
class Draft:
    """`files` has the text of each file by its name, the paper file first."""

    files: dict[str, str]
    formulas: int
    symbols: int
    notes: list[str]


def draft(path: Path) -> Draft:
    """Nothing is written."""
    if path.is_dir():
        raise InputError(f"{path}: this is a folder; name the file of the transcription")
    document, text, is_tex = read_transcription(path)
    grids = grids_in(text)
    tables = [(table, "") for table in tables_of(grids, text)]
    for other in dict.fromkeys(document.files.read[1:]):
        if other.suffix == ".tex":
            inner = read_text(other)
            tables += [(table, other.name) for table in tables_of(grids_in(inner), inner)]
    in_tables = {line for grid in grids for line in range(grid.first, grid.last + 1)}
    formulas = formulas_of(document, [] if is_tex else text.split("\n"), in_tables)
    if not formulas and not tables:
        raise InputError(f"{path}: no formula and no table of figures was found in it")
    uses = _uses(formulas)
    files = {f"table-{k}.tsv": _tab_separated(table) for k, (table, _) in enumerate(tables, 1)}
    formula_ids = _distinct([formula.number or f"line {formula.line}" for formula in formulas])
    table_ids = _distinct([table.number or f"line {table.pages[0][0]}" for table, _ in tables])
    parts = [
        "\n".join([_PREFACE.format(name=_comment(path.name)), *_head(text), *_setting(uses)]),
        *(_formula(f, name, str(path)) for f, name in zip(formulas, formula_ids, strict=True)),
        *(_table(*t, name, file) for t, name, file in zip(tables, table_ids, files, strict=True)),
    ]
    files = {"paper.toml": "\n\n".join(parts) + "\n", **files}
    notes = list(dict.fromkeys(document.files.notes))
    notes += (
        f"table {name}: a key is repeated: {table.repeated_keys[0]}"
        + f", and {len(table.repeated_keys) - 1} more" * bool(table.repeated_keys[1:])
        for (table, _), name in zip(tables, table_ids, strict=True)
        if table.repeated_keys
    )
    return Draft(files, len(formulas), len(uses), notes)


def _quoted(text: str) -> str:
    """As a TOML string; between single quotes where it can be, so that LaTeX stays as it is."""
    if (
        re.search(r"[\\$]", text)
        and text.isprintable()
        and "'''" not in text
        and not text.endswith("'")
    ):
        fence = "'''" if "'" in text else "'"
        return fence + text + fence
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def _key(text: str) -> str:
    if re.fullmatch(r"[A-Za-z0-9_-]+", text):
        return text
    return json.dumps(text, ensure_ascii=False) if "'" in text else _quoted(text)


def _comment(text: str) -> str:
    return "".join(c if c.isprintable() else " " for c in text)


def _distinct(names: list[str]) -> list[str]:
    counts, seen = Counter(names), Counter[str]()
    distinct = []
    for name in names:
        seen[name] += 1
        distinct.append(f"{name} ({seen[name]})" if counts[name] > 1 else name)
    return distinct


def _head(text: str) -> Iterator[str]:
    top = "\n".join(text.split("\n", _LINES_OF_THE_HEAD)[:_LINES_OF_THE_HEAD])
    for key, pattern in _HEAD.items():
        found = re.search(pattern, top, re.M)
        said = " ".join("".join(found.groups("")).split()) if found else ""
        said = re.sub(r"""^(["'])(.*)\1$""", r"\2", said)
        yield f"{key} = {_quoted(said)}" if said else f'# {key} = ""'
    yield '# source = ""'


def _uses(formulas: list[FoundFormula]) -> dict[Use, list[int]]:
    """The lines on which each symbol is used."""
    uses: dict[Use, list[int]] = {}
    for formula in formulas:
        for use in undefined_symbols(formula.reads or formula.printed, Scope()):
            use = Use(use.name, use.name) if use.name else use
            uses.setdefault(use, []).append(formula.line)
    uses.pop(NUMBER_IN_BRACKETS, None)
    return uses


def _setting(uses: dict[Use, list[int]]) -> Iterator[str]:
    def listed(use: Use, value: str) -> str:
        first, *others = dict.fromkeys(uses[use])
        more = f" and {len(others)} more" * bool(others)
        return _comment(f"# {_key(use.key)} = {value}   # line {first}{more}")

    yield _BASIS
    yield from (listed(use, '"real"') for use in uses if use.name)
    yield "\n[define]   # the author's own notation, as in '$L_x$' = 'survivors(x)'"
    yield from (listed(use, "''") for use in uses if not use.name)


def _formula(formula: FoundFormula, name: str, own_file: str) -> str:
    notes = [f"in {Path(formula.file).name}"] * (formula.file != own_file)
    notes += [formula.doubt] * bool(formula.doubt)
    lines = ["[[formula]]", f"id = {_quoted(name)}", f"line = {formula.line}"]
    lines.append(f"printed = {_quoted(formula.printed)}")
    lines += [f"reads = {_quoted(formula.reads)}"] if formula.reads else []
    lines += [f"note = {_quoted('; '.join(notes))}"] if notes else []
    return "\n".join([*lines, "drafted = true"])


def _table(table: FoundTable, source: str, name: str, file: str) -> str:
    symbols = _symbols(table.keys)
    others = table.headings[len(symbols) :]
    pages = ", ".join(f"{first} to {last}" for first, last in table.pages)
    lines = [f"[[table]]   # lines {pages}{_comment(source and f' of {source}')}"]
    lines += [f"id = {_quoted(name)}", *[f"title = {_quoted(table.title)}"] * bool(table.title)]
    pairs = ", ".join(f'{_key(heading)} = "{symbol}"' for heading, symbol in symbols.items())
    lines += [f'file = "{file}"', f"keys = {{ {pairs} }}", "drafted = true"]
    if len(others) > 1 and all(map(_HEADING_AS_A_VALUE.fullmatch, others)):
        is_rate = any(re.search("%|per cent", heading) for heading in others)
        across = "i" if is_rate else next(s for s in "ntk" if s not in symbols.values())
        return "\n".join([*lines, f'across = "{across}"', "# quantity = ''"])
    return "\n".join([*lines, "[table.columns]", *(f"# {_key(h)} = ''" for h in others)])


def _symbols(keys: list[str]) -> dict[str, str]:
    """A heading that is a letter keeps it. Others are taken for an age or a term."""
    symbols: dict[str, str] = {}
    for heading in keys:
        word = re.split(r"\\backslash| \\ ", heading.strip("$ "))[0].strip().lstrip("\\")
        word = word.split()[-1].rstrip(".") if re.search(r" [A-Z]\.?$", word) else word
        is_letter = re.fullmatch("[A-Za-z]", word) or word in GREEK_LETTERS.values()
        is_term = re.match(r"(?i)years?|term|dur|ann[ée]|jahr", word)
        choices = [word] * bool(is_letter) + [*("nxtkm" if is_term else "xntkm")]
        symbols[heading] = next(name for name in choices if name not in symbols.values())
    return symbols


def _tab_separated(table: FoundTable) -> str:
    text = io.StringIO()
    csv.writer(text, delimiter="\t", lineterminator="\n").writerows([table.headings, *table.rows])
    return text.getvalue()
