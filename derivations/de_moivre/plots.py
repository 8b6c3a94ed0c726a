"""How near the hypothesis is to the table that suggested it."""

from pathlib import Path

import symbolic_life as sl

from .argument import HYPOTHESIS, LAST_AGE, x

AGES = range(12, 81, 2)


def hypothesis() -> sl.Plot:
    breslau = sl.read_life_table(Path(__file__).with_name("breslau.tsv"))

    def curve(name: str, mortality: sl.Mortality) -> sl.Curve:
        basis, annuity = sl.Basis(mortality, "5%"), sl.annuity_immediate(x)
        return sl.Curve(name, [(k, sl.value(annuity, basis, digits=6, at={x: k})) for k in AGES])

    return sl.Plot(
        "An annuity by the hypothesis and by Halley's table",
        [curve(f"equal decrements to {LAST_AGE}", HYPOTHESIS.mortality), curve("Breslau", breslau)],
        x_label="age",
        y_label="years' purchase",
        caption="At 5%, with nothing for the last part of a year.",
    )
