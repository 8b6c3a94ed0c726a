"""Gompertz's paper, held against a second calculation, which shares only the life tables."""

import re
from functools import cache
from pathlib import Path

import mpmath as mp
import pytest
from symbolic_life.derivations import gompertz

import symbolic_life as sl
from symbolic_life.auditing.audit import find_paper

pytestmark = pytest.mark.xdist_group("gompertz")
FOLDER = Path(gompertz.__file__).parent
PERIODS = {"I": 10, "II": 7, "III": 5}
CHANCES = {"VII": "carlisle", "VIII": "deparcieux", "IX": "northampton"}


@cache
def living(name):
    rows = (line.split() for line in (FOLDER / f"{name}.tsv").read_text().splitlines()[1:])
    return {int(age): mp.mpf(count) for age, count in rows}


def annuity(name, age, rate, years=110):
    l = living(name)
    return mp.fsum(l.get(age + t, 0) / mp.mpf(rate) ** t for t in range(1, years + 1)) / l[age]


def number(text, has_lost_bar=False):
    whole, *places = re.split("[.,]", text)
    size = mp.mpf(f"0{whole}.{''.join(places)}0")
    return size - 2 * int(whole or 0) * has_lost_bar, mp.mpf(10) ** -len("".join(places))


def general(period, y):
    a = mp.mpf(10) ** (y / period)
    return mp.log10((1 - a**period) / (1 / a - 1)) if abs(y) > 1e-9 else mp.log10(period)


def true_value(table, cell):
    """None for a table that this route does not cover."""
    name, (key, *_), column = table.split()[0], cell.at.values(), cell.column
    if name in PERIODS:
        y = number(key, True)[0] + mp.mpf("0.25") * column.startswith("second")
        step = general(PERIODS[name], y + mp.mpf("0.01")) - general(PERIODS[name], y)
        if column.isdigit():
            return int(column) * mp.nint(step * 10**6) / 10**7
        return abs(step) if "difference" in column or "Δ" in column else general(PERIODS[name], y)
    if name == "IV":
        y = number(key, True)[0]
        here, there = (-mp.log10(10**-z - 1) for z in (y, y + mp.mpf("0.001")))
        return here if column == "value" else there - here
    if name == "V":
        w = annuity(column.lower(), int(key), "1.05", 10)
        ratio = mp.findroot(lambda u: mp.polyval([1] * 10 + [-w], u), (0, 1), solver="anderson")
        return 10 * mp.log10(mp.mpf("1.05") * ratio)
    if name == "VI":
        w = mp.nint(1000 * annuity(column.lower(), int(key), "1.05")) / 1000
        return mp.log10(mp.mpf("1.05") * w / (1 + w))
    if name in CHANCES:
        l = living(CHANCES[name])
        return mp.log10(l[int(key) + int(column.split()[0])] / l[int(key)])
    if name == "discount":
        return -int(key) * mp.log10(1 + mp.mpf(column.rstrip("%")) / 100)
    return None


def cells_checked(findings):
    """How many cells have the verdict that the second calculation gives them; all must."""
    count = 0
    for cell in findings:
        if cell.row is None or cell.verdict == "undecided":
            continue
        if (value := true_value(cell.id, cell)) is None:
            continue
        printed, unit = number(cell.printed, has_lost_bar=value < 0)
        value *= 10 ** mp.nint(mp.log10(mp.mpf(cell.computed) / value))  # the column's own scale
        units = abs(printed - value) / unit
        expected = {
            "exact" if u <= 0.5 else "near" if u <= 2 else "differs"
            for u in (units - 1e-6, units + 1e-6)
        }
        assert cell.verdict in expected, (cell.id, cell.at, cell.column)
        count += 1
    return count


def found(audit, name):
    return [finding for finding in audit.findings if finding.id == name]


def test_the_cells_have_the_verdicts_of_a_second_calculation(bundled_audit):
    audit = bundled_audit("gompertz")
    assert cells_checked(audit.findings) > 600
    slips = {(f.id, f.printed): f for f in audit.findings if f.cause == "one-digit"}
    assert slips["discount", "1.9480511"].repairs_as_written == (r"\bar{1}.9486511",)
    assert slips["IV b", "44076"].repairs == ("43076",)


def test_every_legible_cell_is_entered():
    """Of the 6,198 in its note 33 stand as figures; 26 more are from the running text."""
    tables = {
        item.id: item.cells for item in find_paper("gompertz").items if hasattr(item, "cells")
    }
    assert sum(map(len, tables.values())) == 6198 - 33 + 26
    # A column is entered though none of it agrees: 8 tenths of ,003758 are not ,0606.
    damaged = [cell.printed for cell in tables["I d"] if cell.column == "8"]
    assert (len(damaged), damaged[0]) == (25, "0.0606")


def test_the_life_tables_give_the_logarithms_that_he_quotes():
    assert f"{float(mp.log10(living('carlisle')[60])):.5f}" == "3.56146"
    assert f"{float(mp.log10(living('deparcieux')[45])):.5f}" == "2.79379"
    assert [living("northampton")[age] for age in (10, 88)] == [5675, 83]


def test_the_formulas_and_the_fits(bundled_audit):
    audit = bundled_audit("gompertz")
    assert {f.verdict for f in found(audit, "Art. 6, second logarithm of g")} == {"proved"}
    assert [f.verdict for f in found(audit, "II, Art. 1")] == ["proved", "refuted"]
    (ratio,), (barred,) = found(audit, "Northampton, p"), found(audit, "Northampton, λ(mp)")
    assert ratio.agrees and abs(float(ratio.computed) - (1228 / 566) ** (1 / 3)) < 1e-4
    assert (barred.verdict, barred.cause, barred.follows_from) == ("differs", "lost-bar", None)


def test_a_premium_in_pounds_shillings_and_pence(bundled_audit):
    l = living("northampton")
    cover = mp.fsum((l[20 + t] - l[21 + t]) / mp.mpf("1.03") ** (t + 1) for t in range(10))
    pence = 24000 * cover / l[20] / (1 + annuity("northampton", 20, "1.03", 9))
    (wrong,) = (
        f for f in found(bundled_audit("gompertz"), "premiums for ten years")[1:] if not f.agrees
    )
    assert (wrong.printed, wrong.computed_as_written, mp.nint(4 * pence)) == (
        "1..9..1",
        "1..10..1¼",
        4 * 361 + 1,
    )


def test_the_derivations_are_proved_and_end_in_his_results(bundled_audit):
    derivations = bundled_audit("gompertz").derivations
    assert {steps.status for steps in derivations.values()} == {"proved"}
    for name, his in {
        "differences_in_progression": "q^r",
        "joint_annuity": "(a - a^(p + 1))/(1 - a)",
        "level_premium": "(1 - epsilon)*v",
    }.items():
        assert (derivations[f"gompertz.{name}"].last - sl.read(his)).simplify() == 0
