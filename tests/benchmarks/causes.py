"""Seeded faults in correct tables: how often is the right cause given, and how often a false one?

The correct figures are worked out here, in exact fractions or by mpmath, apart from the engine.
"""

import csv
import random
import shutil
import sys
import tempfile
from collections import defaultdict
from decimal import ROUND_DOWN, ROUND_HALF_UP, Decimal
from fractions import Fraction
from functools import cache
from pathlib import Path

import mpmath

import symbolic_life as sl

CARLISLE = Path(__file__).parent.parent / "data" / "carlisle"
with open(CARLISLE / "carlisle.csv", encoding="utf-8") as file:
    LIVING = [int(row["lx"]) for row in csv.DictReader(file)]
ON_CARLISLE = 'life_table = "carlisle.csv"\ninterest = "4%"'
ON_MAKEHAM = 'law = "makeham(A=0.00022, B=2.7e-6, c=1.124)"\ninterest = "4%"'
FOUR = Fraction(4, 100)
mpmath.mp.dps = 30


@cache
def annuity(x, rate=FOUR):
    """The immediate annuity on the Carlisle table."""
    return sum(alive / (1 + rate) ** t for t, alive in enumerate(LIVING[x + 1 :], 1)) / LIVING[x]


def survival(x, t):
    a, b, c = map(mpmath.mpf, ("0.00022", "2.7e-6", "1.124"))
    return Fraction(str(mpmath.exp(-a * t - b * c**x * (c**t - 1) / mpmath.log(c))))


def premium(x, rate=FOUR):
    return 1 / (1 + annuity(x, rate)) - rate / (1 + rate)


# The basis, the quantity, its true value, and the places printed.
SUBJECTS = [
    (ON_CARLISLE, "annuity_immediate(x)", annuity, 3),
    (ON_CARLISLE, "premium(x)", premium, 6),
    (ON_MAKEHAM, "100000*survival(20, x)", lambda x: 100000 * survival(20, x), 1),
    (ON_MAKEHAM, "death(x, 10)", lambda x: 1 - survival(x, 10), 6),
]


def text(value, places, rounding=ROUND_HALF_UP):
    exact = Decimal(value.numerator) / value.denominator
    return f"{exact.quantize(Decimal(10) ** -places, rounding):f}"


def audit(folder, basis, quantity, figures, as_table=True):
    """The finding on each figure, by age."""
    if as_table:
        rows = "".join(f"{x}\t{figure}\n" for x, figure in figures.items())
        (folder / "t.tsv").write_text(f"x\ty\n{rows}")
        items = f'[[table]]\nid = "t"\nfile = "t.tsv"\nkeys = ["x"]\ncolumns.y = "{quantity}"'
    else:
        items = "".join(
            f'[[figure]]\nid = {x}\nprinted = "{figure}"\nquantity = "{quantity}"\nat.x = {x}\n'
            for x, figure in figures.items()
        )
    (folder / "paper.toml").write_text(f"format = 1\n[basis]\n{basis}\n{items}")
    findings = sl.audit(folder / "paper.toml").findings
    return {int(finding.at["x"]): finding for finding in findings if finding.kind == "figure"}


def slip(cause, figure, rng):
    """The figure with one such slip above its last place."""
    spots = [k for k, digit in enumerate(figure) if digit.isdigit()]
    spots = [k for k in spots[:-1] if figure[: k + 1].strip("0.")]
    marks = list(figure)
    if cause == "decimal-shift":
        return f"{Decimal(figure).scaleb(rng.choice([-2, -1, 1])):f}"
    if cause == "one-digit":
        k = rng.choice(spots)
        marks[k] = rng.choice([digit for digit in "0123456789" if digit != figure[k]])
    else:
        j, k = rng.choice(list(zip(spots, spots[1:], strict=False)))
        marks[j], marks[k] = marks[k], marks[j]
    return "".join(marks)


def random_error(size, figure, rng):
    unit = Decimal(1).scaleb(Decimal(figure).as_tuple().exponent)
    most = max(float(Decimal(figure) / unit) / 5, 10)
    units = rng.randint(3, 99) if size == "small" else round(3 * (most / 3) ** rng.random())
    return f"{Decimal(figure) + rng.choice([-1, 1]) * units * unit:f}"


def isolated_faults(folder, rng, tally, rounds):
    """Three faults to a table of twenty rows, and often the same three on their own."""
    with open(CARLISLE / "six-per-cent.tsv", encoding="utf-8") as file:
        six = {int(row["x"]): row["annuity"] for row in csv.DictReader(file, delimiter="\t")}
    faults = ["one-digit", "swapped-digits", "decimal-shift", "any", "small"]
    for number in range(rounds):
        start = rng.randint(25, 60)
        ages = range(start, start + 20)
        if is_printed := number % 5 == 4:
            basis, quantity = ON_CARLISLE, "annuity_immediate(x, i=6%)"
            clean = {x: six[x] for x in ages}
        else:
            basis, quantity, true, places = SUBJECTS[number % 5]
            clean = {x: text(true(x), places) for x in ages}
        seeded = {x: rng.choice(faults) for x in rng.sample(ages, 3)}
        spoilt = {
            x: (random_error if fault in ("any", "small") else slip)(fault, clean[x], rng)
            for x, fault in seeded.items()
        }
        settings = {"the printed Carlisle table" if is_printed else "a table": True}
        settings |= {"a lone figure": False} if number % 2 and not is_printed else {}
        for where, as_table in settings.items():
            found = audit(folder, basis, quantity, clean | spoilt if as_table else spoilt, as_table)
            for x, fault in seeded.items():
                if found[x].verdict != "differs":
                    continue
                if fault in ("any", "small"):
                    size = "3 to 99 units" if fault == "small" else "3 units to 20%, log-uniform"
                    tally[f"false|random error of {size}, in {where}"] += [bool(found[x].cause)]
                else:
                    tally[f"right|{fault}, in {where}"] += [found[x].cause == fault]


def table_faults(rng):
    """A cause, the quantity, its places, and how the table was really made."""
    rate = Fraction(rng.choice([10, 12, 13, 14, 15, 17, 18, 20, 24, 32]), 400)
    shift, digits = rng.choice([-5, -3, -2, -1, 1, 2, 4]), rng.choice([4, 5])
    places, load = rng.choice([1, 2, 3]), 1 + Fraction(rng.randint(30, 300), 10007)
    noise = {x: 1 + Fraction(rng.randint(-999, 999), 10 ** (digits + 3)) for x in range(100)}
    plain = "annuity_immediate(x)"

    def from_rounded_annuity(x):
        return 1 / Fraction(text(1 + annuity(x), places)) - FOUR / (1 + FOUR)

    yield "other-basis", "another rate", plain, 3, lambda x: annuity(x, rate)
    yield "other-basis", "an age shift", "premium(x)", 5, lambda x: premium(x + shift)
    yield "other-basis", "due for immediate", plain, 3, lambda x: annuity(x) + 1
    yield "truncated", "", plain, 3, lambda x: Fraction(text(annuity(x), 3, ROUND_DOWN))
    yield "rounded-intermediate", "", "premium(x)", places + 5, from_rounded_annuity
    yield "working-precision", "", plain, 6, lambda x: annuity(x) * noise[x]
    yield None, "a loading of 0.3% to 3%", plain, 3, lambda x: annuity(x) * load
    yield None, "another mortality", "survival(x, 10)", 4, lambda x: survival(x + 20 + shift, 10)


def whole_tables(folder, rng, tally, rounds):
    for _ in range(rounds):
        start = rng.randint(15, 40)
        ages = range(start, start + 40, 2)
        for cause, detail, quantity, places, made in table_faults(rng):
            found = audit(folder, ON_CARLISLE, quantity, {x: text(made(x), places) for x in ages})
            given = [f.cause for f in found.values() if f.verdict != "exact"]
            if cause is None:
                tally[f"false|each cell of a table made with {detail}"] += map(bool, given)
            else:
                name = ": ".join(filter(None, [cause, detail]))
                tally[f"right|{name}, each inexact cell"] += [each == cause for each in given]
        figures, copy = {x: text(annuity(x), 3) for x in ages}, rng.choice(ages[1:-1])
        figures[copy] = figures[copy + rng.choice([-2, 2])]
        found = audit(folder, ON_CARLISLE, "annuity_immediate(x)", figures)
        tally["right|repeated-row"] += [found[copy].cause == "repeated-row"]


def main(seed):
    rng, tally = random.Random(seed), defaultdict(list)
    with tempfile.TemporaryDirectory() as name:
        shutil.copy(CARLISLE / "carlisle.csv", name)
        isolated_faults(Path(name), rng, tally, 500)
        whole_tables(Path(name), rng, tally, 8)
    clean = [f for f in sl.audit(CARLISLE).findings if f.id == "six" and f.kind == "figure"]
    tally["false|each cell of the clean Carlisle table at 6%"] = [bool(f.cause) for f in clean]
    for kind, heading in ("right", "Given the right cause"), ("false", "Given any cause"):
        rows = {key[6:]: hits for key, hits in sorted(tally.items()) if key.startswith(kind)}
        totals = ("one-digit", "swapped-digits", "decimal-shift") if kind == "right" else "random"
        rows[f"all {'slips' if kind == 'right' else 'random errors'}"] = [
            hit for key, hits in rows.items() if key.startswith(totals) for hit in hits
        ]
        print(f"| Seeded | Figures | {heading} |\n|---|---:|---:|")
        for name, hits in rows.items():
            print(f"| {name} | {len(hits)} | {sum(hits) / len(hits):.1%} |")
        print()


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 1)
