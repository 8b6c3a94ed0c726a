"""The Society of Actuaries' table files: XTbML, and the same content exported as rows."""

import re
from dataclasses import dataclass, field, replace
from itertools import takewhile
from statistics import median
from typing import Any

from ...errors import InputError
from ..sheets.printed import is_number, readings, shown
from ..sheets.sources import Sheet
from .columns import Candidate, Column, Entry, figures
from .headings import age

_MORTALITY = re.compile(r"mortality|\bCSO\b|life table|group life", re.I)
# Some files of other rates are classed as mortality, and only their titles tell.
_OTHER_RATES = re.compile(r"remarriage|\bfactors\b|plus waiver", re.I)
_FIRST_YEAR = 1000


@dataclass
class _Table:
    """`values` are by row, then by column; a table with one axis has the one column None."""

    description: str = ""
    scaling: str = "0"
    axes: list[str] = field(default_factory=list)
    values: dict[int | None, list[Entry]] = field(default_factory=dict)

    def add(self, row: str, column: str | None, text: str, place: str) -> None:
        key = None if column is None else _whole(column, place)
        self.values.setdefault(key, []).append(Entry(_whole(row, place), text, place))

    @property
    def keys(self) -> list[int]:
        return sorted(key for key in self.values if key is not None)

    @property
    def ages(self) -> list[int]:
        return sorted({entry.age for column in self.values.values() for entry in column})


def _whole(text: str, place: str) -> int:
    if found := age(text):
        return found.years
    raise InputError(f"{place}: '{shown(text)}' is not a whole age, duration or year")


def from_xml(text: str) -> list[Candidate]:
    from defusedxml import DefusedXmlException, ElementTree

    try:
        root = ElementTree.fromstring(text.lstrip())
    except DefusedXmlException:
        raise InputError("the XML declares entities, which are not accepted") from None
    except ElementTree.ParseError as error:
        if "<XTbML" in text[:2000]:
            raise InputError(f"the XML is damaged: {error}") from None
        root = None
    if root is None or root.tag.rpartition("}")[2] != "XTbML":
        raise InputError("this is a web page or XML, but not XTbML; save its table as CSV or xlsx")
    tables = [_xml_table(element, k) for k, element in enumerate(root.iterfind("{*}Table"), 1)]
    name, content = (_text(root, f"{{*}}*/{{*}}{tag}") for tag in ("TableName", "ContentType"))
    return _candidates(name, content, tables)


def _text(element: Any, path: str) -> str:
    return str(element.findtext(path) or "").strip()


def _xml_table(element: Any, number: int) -> _Table:
    axes = element.findall("{*}MetaData/{*}AxisDef")
    table = _Table(
        _text(element, "{*}MetaData/{*}TableDescription"),
        _text(element, "{*}MetaData/{*}ScalingFactor"),
        [_text(axis, "{*}AxisName") or axis.get("id", "") for axis in axes],
    )
    for axis in element.iterfind("{*}Values/{*}Axis"):
        outer = axis.get("t")
        for cell in axis.iterfind(".//{*}Y"):
            inner = cell.get("t", "").strip()
            row, column = (inner, None) if outer is None else (outer.strip(), inner)
            table.add(row, column, (cell.text or "").strip(), f"table {number}")
    return table


def is_export(sheet: Sheet) -> bool:
    return any(row[0].casefold() == "row\\column" and row[1] for row in sheet.rows[:200])


def from_export(sheet: Sheet) -> list[Candidate]:
    about: dict[str, str] = {}
    tables: list[_Table] = []
    axes: list[str] = []
    header = None
    for row in sheet.rows:
        key = row[0].casefold().rstrip(": ").rpartition("->")[2]
        if key == "row\\column":
            header = row
            tables.append(_Table(about.get("table description", ""), axes=axes))
            tables[-1].scaling = about.get("scaling factor", "0")
        elif header and (row[0][:1].isdigit() or not row[0]):
            columns = [*takewhile(is_number, header.cells[1:])]
            if fault := sheet.misfit(row, len(header.filled)):
                raise InputError(fault)
            if len(axes) == 2 and len(columns) < len(header.filled) - 1:
                _whole(header[len(columns) + 1], sheet.place(header.line))
            for k, column in enumerate(columns, 1):
                is_flat = len(axes) < 2 and len(columns) == 1
                tables[-1].add(row[0], None if is_flat else column, row[k], sheet.place(row.line))
        else:
            header, about[key] = None, ", ".join(row.filled[1:])
            axes = row.filled[1:] if key in ("id", "axisname") else axes
    return _candidates(about.get("table name", ""), about.get("content type", ""), tables)


def _candidates(name: str, content: str, tables: list[_Table]) -> list[Candidate]:
    if content and not _MORTALITY.search(content):
        raise InputError(f"not a mortality table: the file gives its content as '{shown(content)}'")
    if _OTHER_RATES.search(name):
        raise InputError(f"not a mortality table: its title is '{shown(name, 90)}'")
    if not tables or not all(table.values for table in tables):
        raise InputError("a table in the file has no values")
    for table in tables:
        if table.scaling.strip("0.,"):
            raise InputError(f"a scaling factor ({shown(table.scaling)}) is not supported")
        if len(table.axes) > 2 or (table.axes and table.axes[0].casefold() != "age"):
            is_by_year = len(table.axes) == 2 and min(table.keys, default=0) >= _FIRST_YEAR
            if (
                not is_by_year
            ):  # whatever such a table calls its axes, the years show which is which
                axes = shown(" and ".join(table.axes))
                raise InputError(f"a table by {axes} is not supported: the rows must be ages")
    found = [_select(tables)] if _is_select(tables) else [c for t in tables for c in _plain(t)]
    title = [f"The table is '{shown(name, 120)}'."] if name else []
    for candidate in found:
        ages = [entry.age for entry in candidate.columns[0].entries]
        if len(ages) > 1 and len(set(ages)) <= (max(ages) - min(ages)) // 2 + 1 < max(ages) - min(
            ages
        ):
            raise InputError("an abridged table is not supported: it does not give every whole age")
    return [replace(c, context=[name], notes=title + c.notes) for c in found]


def _is_select(tables: list[_Table]) -> bool:
    first = tables[0]
    if first.keys and max(first.keys) < _FIRST_YEAR and (len(first.keys) > 1 or len(tables) > 1):
        return True
    described = [table.description.casefold() for table in tables]
    return len(tables) == 2 and "select" in described[0] and "select" not in described[1]


def _plain(table: _Table) -> list[Candidate]:
    found = []
    for year, entries in table.values.items():
        column = Column("q", "", entries)
        ends = column.given[:1] + column.given[-1:]
        values = [readings(entry.text)[0].value for entry in ends if is_number(entry.text)]
        labels, notes = [table.description], []
        if len(values) > 1 and values[0] >= 1 and values[0] > values[-1]:
            column = replace(column, measure="l")
            notes.append("The figures fall from 1 or more, so they are read as survivors.")
        if year is not None and len(table.values) > 1:
            labels.append(f"year={year}")
            notes.append(f"The figures are those of the column {year}, not of a diagonal.")
        found.append(Candidate([column], labels, notes=notes))
    return found


def _select(tables: list[_Table]) -> Candidate:
    *parts, last = tables
    if not parts or len(last.values) > 1:
        raise InputError("select rates with no ultimate table are not supported")
    years: dict[int, list[Entry]] = {}
    for part in parts:
        for key, entries in part.values.items():
            years.setdefault(0 if key is None else key - part.keys[0], []).extend(entries)
    if sorted(years) != list(range(len(years))):
        raise InputError("select rates that are not for each single year are not supported")
    select = [Column("q", "", years[k]) for k in range(len(years))]
    if len({entry.age for entry in years[0]}) < len(years[0]):
        raise InputError("several select tables for the same ages are not supported")
    ultimate, notes = Column("q", "", next(iter(last.values.values()))), []
    if last.ages == parts[0].ages and _is_listed_by_issue_age(select, ultimate):
        ultimate = ultimate.shifted(len(select))
        notes.append(
            f"The ultimate rate listed at age x is read as that of age x + {len(select)}: only so "
            "does it continue the select rates."
        )
    attained = "[x-t]+t" in parts[0].description.replace(" ", "")
    return Candidate([ultimate], notes=notes, select=select, attained=attained)


def _is_listed_by_issue_age(select: list[Column], ultimate: Column) -> bool:
    """The last select year's rate is close to the ultimate rate of the same age."""
    final, rates = figures(select[-1], []), figures(ultimate, [])

    def ratio(offset: int) -> float:
        pairs = [(q, rates[x + offset]) for x, q in final.items() if x + offset in rates]
        return median([float(q.value / u.value) for q, u in pairs if u.value] or [1.0])

    return ratio(len(select) - 1) < 0.5 and 0.75 < ratio(-1) < 1.05
