"""Tables as LaTeX: continued over pages, and cut into parts if wider than the page."""

import re
from collections.abc import Iterator
from dataclasses import replace

from .. import blocks as b
from .lines import line_tex, line_width, text_width, words_tex

_SIZE, _GAP = 0.93, 1.25  # of the table's type, and between columns, in ems of the text
_WIDEST_HEAD, _WIDEST_KEY, _LEAST_PROSE = 8.0, 7.0, 12.0
_MOST_ON_ONE_PAGE, _LONGEST_STRIP, _GUTTER = 14, 21, 1.0
_STYLE = r"\small\setlength{\tabcolsep}{0.6em}"
_PLAIN_NUMBER = re.compile(r"[0-9.]+")
_MARKS = {"°": r"\circ", "*": r"\ast", "≈": r"\approx", "?": "?"}


def table_tex(table: b.Table, page: float) -> str:
    page /= _SIZE
    natural = [_column_width(table, k) for k in range(len(table.align))]
    heads = [_width(cell) for cell in table.header] or [0.0] * len(natural)
    wanted = [max(n, min(h, _WIDEST_HEAD)) for n, h in zip(natural, heads, strict=True)]
    abreast = int((page + _GUTTER) // (sum(wanted) + _GAP * len(wanted) + _GUTTER))
    is_printed = any(isinstance(cell, b.Judged) for row in table.rows[:5] for cell in row)
    if is_printed and abreast > 1 and len(table.rows) > 2 * _MOST_ON_ONE_PAGE:
        return "\n\n".join(_side_by_side(table, dict(enumerate(wanted)), heads, abreast))
    keys = list(range(table.keys))
    for k in keys:
        wanted[k] = min(wanted[k], _WIDEST_KEY, page / (2 * len(keys)))
    room = page - sum(wanted[k] + _GAP for k in keys)
    parts = []
    for columns in _groups(table, wanted, room):
        widths = {k: wanted[k] for k in keys} | _shared(table, columns, wanted, room)
        parts.append(_part(table, widths, natural, heads))
    return "\n\n".join(parts)


def _side_by_side(
    table: b.Table, widths: dict[int, float], heads: list[float], abreast: int
) -> Iterator[str]:
    """A long, narrow table in strips across the page, as the old books have it."""
    bands = -(-len(table.rows) // (abreast * _LONGEST_STRIP))
    length = max(-(-len(table.rows) // (abreast * bands)), _MOST_ON_ONE_PAGE)
    strips = [
        _tabular(replace(table, rows=table.rows[k : k + length]), widths, [*widths.values()], heads)
        for k in range(0, len(table.rows), length)
    ]
    for k in range(0, len(strips), abreast):
        yield _placed("\\qquad\n".join(strips[k : k + abreast]), table)


def _placed(boxes: str, table: b.Table) -> str:
    place = r"\centering" if table.header else r"\noindent"
    return rf"\par\smallskip{{{place}{_STYLE}{boxes}\par}}\medskip"


def _width(cell: b.Cell) -> float:
    if isinstance(cell, b.Judged):
        below = 0.8 * text_width(cell.computed) if cell.verdict == "differs" else 0
        return max(_width(cell.printed), below)
    if isinstance(cell, str):
        return text_width(cell) + 0.4 * cell.count("-")
    return line_width(cell)


def _column_width(table: b.Table, column: int) -> float:
    cells = [row[column] for row in table.rows]
    if len(cells) > 500 and all(isinstance(cell, str) for cell in cells):
        # Digits are all of one width, so one cell of each shape is enough.
        same = str.maketrans("123456789", "0" * 9)
        cells = list({str(cell).translate(same) for cell in cells})
    return max(map(_width, cells), default=1.0)


def _groups(table: b.Table, wanted: list[float], room: float) -> Iterator[list[int]]:
    """The columns of each part."""
    group: list[int] = []
    used = 0.0
    for k in range(table.keys, len(wanted)):
        least = min(wanted[k], _LEAST_PROSE if table.align[k] == "p" else room) + _GAP
        if group and used + least > room and table.keys:
            yield group
            group, used = [], 0.0
        group.append(k)
        used += least
    yield group


def _shared(
    table: b.Table, columns: list[int], wanted: list[float], room: float
) -> dict[int, float]:
    """Narrow columns get what they want, and the others share the rest."""
    widths = {}
    room -= _GAP * len(columns)
    in_turn = sorted(columns, key=lambda k: (table.align[k] == "p", wanted[k]))
    for done, k in enumerate(in_turn):
        later = sum(min(wanted[j], _LEAST_PROSE) for j in in_turn[done + 1 :])
        fair = room / (len(columns) - done)
        widths[k] = min(wanted[k], fair if table.align[k] == "p" else max(fair, room - later))
        room -= widths[k]
    return dict(sorted(widths.items()))


def _part(
    table: b.Table, widths: dict[int, float], natural: list[float], heads: list[float]
) -> str:
    """A short table is a box, so that it stays on one page."""
    if len(table.rows) <= _MOST_ON_ONE_PAGE and all(natural[k] <= widths[k] for k in widths):
        return _placed(_tabular(table, widths, natural, heads), table)
    return f"{{{_STYLE}{_tabular(table, widths, natural, heads, is_long=True)}}}"


def _tabular(
    table: b.Table,
    widths: dict[int, float],
    natural: list[float],
    heads: list[float],
    is_long: bool = False,
) -> str:
    def cell(content: b.Cell, k: int, wraps: bool, position: str = "t") -> str:
        text = _cell(content, widths[k] if wraps else 1000)
        side = "raggedleft" if table.align[k] == "r" else "raggedright"
        if not wraps or (natural[k] > widths[k] and position == "t"):
            return rf"\{side} {text}" if wraps else text
        return rf"\parbox[{position}]{{{widths[k]:.1f}em}}{{\{side} {text}}}"

    wraps = {k: natural[k] > width for k, width in widths.items()}
    columns = "".join(
        f"p{{{widths[k]:.1f}em}}" if wraps[k] else table.align[k].replace("p", "l") for k in widths
    )
    end = " \\tabularnewline" if any(wraps.values()) else " \\\\"
    name = "longtable" if is_long else "tabular"
    lines = [rf"\begin{{{name}}}{'' if is_long else '[t]'}{{@{{}}{columns}@{{}}}}"]
    if table.header:
        head = " & ".join(cell(table.header[k], k, heads[k] > widths[k], "b") for k in widths)
        lines.append(rf"\toprule {head}{end} \midrule")
        lines += [r"\endhead \bottomrule \endlastfoot"] if is_long else []
    for row in table.rows:
        computed = [_computed(row[k], widths[k]) for k in widths]
        keep = "*" if any(computed) else ""
        lines.append(" & ".join(cell(row[k], k, wraps[k]) for k in widths) + end + keep)
        if any(computed):
            lines[-1] += "[-0.4ex]"
            lines.append(" & ".join(computed) + end)
    lines += [r"\bottomrule"] if table.header and not is_long else []
    return "\n".join([*lines, rf"\end{{{name}}}"])


def _cell(cell: b.Cell, room: float) -> str:
    if isinstance(cell, str):
        return cell if room == 1000 and _PLAIN_NUMBER.fullmatch(cell) else words_tex(cell, room)
    if not isinstance(cell, b.Judged):
        return line_tex(cell, room)
    text, mark = words_tex(cell.printed, room), b.MARKS.get(cell.verdict)
    if cell.verdict == "differs" and room == 1000:
        text = rf"\underline{{\smash[b]{{{text}}}}}"
    return rf"{text}\rlap{{$^{_MARKS[mark]}$}}" if mark else text


def _computed(cell: b.Cell, room: float) -> str:
    if isinstance(cell, b.Judged) and cell.verdict == "differs":
        return rf"{{\scriptsize\itshape {words_tex(cell.computed, 1.6 * room)}}}"
    return ""
