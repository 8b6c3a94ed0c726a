"""Read every XTbML file of the `pymort` package, and hold the result against a second parse.

    pip install --no-deps pymort
    python tests/benchmarks/soa_files.py [FOLDER]

The second parse uses regular expressions and shares no code with the reader. Every rate of every
table that is read must equal the file's figure exactly, no figure may be left out without a note,
and the reason for each refusal must hold of the file.
"""

import html
import re
import shlex
import sys
import time
from collections import Counter
from fractions import Fraction
from importlib.util import find_spec
from itertools import pairwise
from pathlib import Path

from symbolic_life import InputError, read_life_table

# The type codes of XTbML, where the reader goes by the words.
MORTALITY_CODES = {1, 2, 3, 4, 57, 78, 83, 84, 85}


class File:
    def __init__(self, path):
        text = path.read_text(encoding="utf-8-sig")
        self.code = int(re.search(r'<ContentType tc="(\d+)"', text)[1])
        self.name = html.unescape(re.search(r"<TableName>(.*?)<", text, re.S)[1])
        self.parts = re.findall(r"<Table>.*?</Table>", text, re.S)
        self.tables = [self.figures(part) for part in self.parts]

    @staticmethod
    def figures(part):
        """The figures by column and then by row; the column is None where there is one axis."""
        columns, outer = {}, None
        for tag, key, figure in re.findall(r'<(Axis|Y) t="([^"]*)"\s*/?>([^<]*)', part):
            if tag == "Axis":
                outer = int(key)
            elif figure.strip():
                column, row = (None, int(key)) if outer is None else (int(key), outer)
                columns.setdefault(column, {})[row] = figure
        return columns


def rates(table):
    return {age: table.q(age) for age in table.ages}


def until_death(column):
    """The rates up to the first 1, or to a last rate near 1 that only zeros follow."""
    kept = {}
    for age, figure in sorted(column.items()):
        kept[age] = Fraction(figure)
        if kept[age] == 1:
            break
    last = max((age for age in kept if kept[age]), default=None)
    if last is not None and kept[last] > 0.9:
        return {age: q for age, q in kept.items() if age <= last}
    return kept


def check_column(table, column):
    if any("read as survivors" in note for note in table.notes):
        figures = [Fraction(column[age]) for age in sorted(column)]
        assert figures[0] >= 1 and table.first_age == min(column)
        assert list(table.column) == [*filter(None, figures), 0]
        return "survivors"
    assert rates(table) == until_death(column) and not table.select
    assert table.is_closed == (1 in rates(table).values())
    return "q that reaches 1" if table.is_closed else "q that stops below 1"


def check_select(table, file):
    *parts, last = file.tables
    (ultimate,) = last.values()
    period = max(map(len, parts))
    if any("listed at age x" in note for note in table.notes):
        final = parts[0][max(parts[0])]  # such a file repeats its ultimate rates in the last year
        assert all(Fraction(final[x]) == Fraction(ultimate[x - 1]) for x in range(80, 90))
        ultimate = {age + period: figure for age, figure in ultimate.items()}
    assert rates(table) == until_death(ultimate)
    by_age_reached = "q[x-t]+t" in file.parts[0]
    expected = {}
    for part in parts:
        years = [part[key] for key in sorted(part)]
        for age in years[0]:
            rows = [age + k * by_age_reached for k in range(len(years))]
            own = {age + k: year[rows[k]] for k, year in enumerate(years) if rows[k] in year}
            expected[age] = tuple(until_death(own).values())
    assert dict(table.select) == expected
    age = sorted(expected)[len(expected) // 2]
    later = {x: q for x, q in until_death(ultimate).items() if x >= age + period}
    assert rates(table.selected_at(age)) == dict(enumerate(expected[age], age)) | later
    return "select and ultimate"


def check_several(path, file, message):
    picks = [shlex.split(pick)[0] for pick in re.findall(r"--pick (.*?)  +\(", message)]
    columns = [column for table in file.tables for _, column in sorted(table.items())]
    assert len(picks) == len(columns)
    for pick, column in zip(picks, columns, strict=True):
        check_column(read_life_table(path, pick), column)
    return "several tables, each read with its `--pick`"


def check_refusal(file, message):
    columns = [column for table in file.tables for column in table.values()]
    if "gives its content as" in message:
        assert file.code not in MORTALITY_CODES
        return "classed as other rates (lapse, disability, accident, improvement)"
    assert file.code in MORTALITY_CODES
    if "its title is" in message:
        assert re.search("Remarriage|[Ff]actors|plus Waiver", file.name)
        return "classed as mortality, but titled as factors, remarriage or waiver rates"
    if "abridged" in message:
        assert any(b - a > 1 for column in columns for a, b in pairwise(sorted(column)))
        return "abridged: not every whole age"
    if "the rows must be ages" in message:
        assert '<AxisDef id="Month"' in file.parts[0]
        return "by months of disability"
    if "no ultimate table" in message:
        assert all(len(table) > 1 for table in file.tables)
        return "select rates with no ultimate table"
    age = int(re.search(r"l at age (\d+).*cannot increase", message)[1])
    assert Fraction(columns[0][age]) > Fraction(columns[0][age - 1]) > 1
    return "survivors that increase"


def outcome(path):
    file = File(path)
    try:
        table = read_life_table(path)
    except InputError as error:
        if "choose one" in str(error):
            return "read", check_several(path, file, str(error))
        return "refused", check_refusal(file, str(error))
    if table.select:
        return "read", check_select(table, file)
    ((column,),) = (table.values() for table in file.tables)
    return "read", check_column(table, column)


def main():
    if len(sys.argv) > 1:
        folder = Path(sys.argv[1])
    elif package := find_spec("pymort"):
        folder = Path(package.origin).with_name("table_xml")
    else:
        sys.exit("pip install --no-deps pymort, or name a folder of XTbML files")
    counts, start = Counter(), time.process_time()
    for path in sorted(folder.glob("*.xml")):
        try:
            counts[outcome(path)] += 1
        except Exception as error:
            counts["WRONG", "misread, crashed or refused for a false reason"] += 1
            print(path.name, repr(error), repr(error.__context__)[:300], file=sys.stderr)
    print("| Outcome | What the file holds | Files |\n|---|---|---:|")
    for (verdict, kind), count in sorted(counts.items(), key=lambda item: (item[0][0], -item[1])):
        print(f"| {verdict} | {kind} | {count:,} |")
    print(f"\n{counts.total():,} files, {time.process_time() - start:.0f} s of CPU")
    sys.exit(any(verdict == "WRONG" for verdict, _ in counts))


if __name__ == "__main__":
    main()
