"""The comparisons of Gumbel's figures 3 to 6, drawn from table VIII."""

import csv
from collections import Counter
from fractions import Fraction
from pathlib import Path

import sympy as sp

import symbolic_life as sl


def _records(column: str) -> Counter[int]:
    """How many records there are of each age."""
    lines = Path(__file__).with_name("table-8.tsv").read_text(encoding="utf-8").splitlines()
    records: Counter[int] = Counter()
    for row in csv.DictReader(lines, delimiter="\t"):
        records[int(row["age"])] = int(row[column]) - records.total()
    return records


def _comparison(whose: str, records: Counter[int], *groups: Counter[int]) -> sl.Plot:
    """The records against the product of the laws fitted to the groups."""
    ages, x = sorted(records), sp.Symbol("x")
    law = sp.Mul(*(sl.OldestAge.fit(group).below(x) for group in groups))
    observed = [
        (age, Fraction(sum(records[a] for a in ages if a <= age), records.total())) for age in ages
    ]
    grid = (Fraction(quarter, 4) for quarter in range(4 * ages[0] - 4, 4 * ages[-1] + 5))
    fitted = [(age, sl.value(law, digits=6, at={x: age})) for age in grid]
    return sl.Plot(
        f"The oldest age in Switzerland: {whose}",
        [sl.Curve("observed", observed, "points"), sl.Curve("fitted", fitted)],
        x_label="age",
        y_label="share of records up to this age",
        caption="The counts of table VIII, and the double-exponential law fitted by moments"
        + (" to each sex, multiplied." if len(groups) > 1 else "."),
    )


def men() -> sl.Plot:
    return _comparison("men", _records("men"), _records("men"))


def women() -> sl.Plot:
    return _comparison("women", _records("women"), _records("women"))


def both_together() -> sl.Plot:
    records = _records("men") + _records("women")
    return _comparison("both sexes together", records, records)


def older_of_two() -> sl.Plot:
    return _comparison(
        "the older of the two", _records("older"), _records("men"), _records("women")
    )
