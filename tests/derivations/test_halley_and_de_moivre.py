"""Halley's and de Moivre's papers, held against plain arithmetic on the Breslau table."""

from math import log
from pathlib import Path

import pytest
from symbolic_life.derivations import de_moivre, halley

import symbolic_life as sl

TABLE = Path(halley.__file__).with_name("breslau.tsv").read_text()
LIVING = dict(tuple(map(int, line.split())) for line in TABLE.splitlines()[1:])


def accused(audit):
    wrong = (f for f in audit.findings if f.verdict in ("refuted", "differs") and f.kind != "table")
    return {(f.id, f.printed): f for f in wrong}


@pytest.mark.xdist_group("halley")
class TestHalley:
    def test_the_table_gives_his_own_totals(self):
        assert sum(LIVING[age] for age in range(1, 18)) == 11997
        assert LIVING[10] * LIVING[30] * LIVING[40] == 156190995
        assert Path(de_moivre.__file__).with_name("breslau.tsv").read_text() == TABLE

    def test_the_annuities(self, bundled_audit):
        cells = [f for f in bundled_audit("halley").findings if f.id == "annuities"][1:]
        oldest = 34000 - sum(LIVING.values())
        for cell in cells:
            age = int(cell.at["x"])
            paid = sum(LIVING[k] * 1.06 ** (age - k) for k in range(age + 1, 85))
            assert float(cell.computed) == pytest.approx(
                (paid + oldest * 1.06 ** (age - 88)) / LIVING[age], abs=1e-4
            )
            # Whether the oldest die off as late as they can or as soon, little changes.
            late = sum(oldest / 16 * 1.06 ** (age - k) for k in range(85, 101))
            soon = sum(min(20, oldest - 20 * k) * 1.06 ** (age - 85 - k) for k in range(6))
            assert late / LIVING[age] - 0.001 < float(cell.computed) - paid / LIVING[age]
            assert float(cell.computed) - (paid + soon) / LIVING[age] < 0.001
        assert len(cells) == 15

    def test_the_errata_outside_the_annuities(self, bundled_audit):
        wrong = accused(bundled_audit("halley"))
        assert {printed for name, printed in wrong if name != "annuities"} == {
            *(r"\frac{3}{4}", "38 to 1", "642", "349"),
            *("0.00008123", "0.00015650", "43", "0.00051091"),
        }
        assert wrong[
            "a year at 50", "38 to 1"
        ].computed_as_written == f"{335 / 11:.1f} to 1".replace(".", ",")
        fourth = 27 * 32 * 38 / 156190995 / 1.06**4
        assert wrong["three lives", "0.00015650"].repairs == (f"{fourth:.8f}",)

    def test_the_derivations(self, bundled_audit):
        derivations = bundled_audit("halley").derivations
        assert {steps.status for steps in derivations.values()} == {"proved"}
        basis = sl.Basis(sl.LifeTable([4, 2, 1, 0]), 0)
        at = {"x": 0, "y": 0, "z": 1, "n": 2}
        value = sl.value(derivations["halley.three_lives"].last, basis, at=at)
        assert float(value) == pytest.approx(2 - 1 / 8 - 9 / 16)


def certain(years):
    return (1 - 1.05**-years) / 0.05


def interval(age, years):
    """By adding up the chance of failing in each small part of the interval."""
    chance, parts = LIVING[age + years] / LIVING[age], 2000
    failing = sum(certain(years * (k + 0.5) / parts) for k in range(parts)) / parts
    return chance * certain(years) + (1 - chance) * failing


@pytest.mark.xdist_group("de_moivre")
class TestDeMoivre:
    @pytest.mark.parametrize(
        ("age", "years", "verdict"), [(54, 16, "exact"), (49, 5, "differs"), (42, 7, "differs")]
    )
    def test_the_intervals(self, bundled_audit, age, years, verdict):
        name = f"from {age} to {age + years}"
        (found,) = (f for f in bundled_audit("de_moivre").findings if f.id == name)
        assert float(found.computed) == pytest.approx(interval(age, years), abs=2e-6)
        assert found.agrees == (verdict == "exact")

    def test_the_errata(self, bundled_audit):
        wrong = {
            name: finding for (name, _), finding in accused(bundled_audit("de_moivre")).items()
        }
        assert wrong["logarithm at 6%"].repairs == (f"{log(1.06):.7f}",)
        assert "'r^{-z}' for 'r^z'" in wrong["annuity certain"].explanation
        last = LIVING[70] / LIVING[42] / 1.05**28 * (20 - certain(16) / 16 / log(1.05))
        assert wrong["from 70 to 86, at 42"].computed == f"{last:.3f}"
        assert "transcription" in wrong["the whole fluent"].note
        assert "Problem I" not in wrong and "Problem II" not in wrong

    def test_the_derivations_end_in_his_results(self, bundled_audit):
        derivations = bundled_audit("de_moivre").derivations
        assert {steps.status for steps in derivations.values()} == {"proved"}
        for name, his in {
            "life_to_the_last_moment": "1/(r - 1) - P/(a*n)",
            "interval_of_life": "Q + b/a*(P - Q)",
        }.items():
            assert (derivations[f"de_moivre.{name}"].last - sl.read(his)).cancel() == 0
