"""The Breslau table at a glance."""

from pathlib import Path

import symbolic_life as sl

from .argument import x, y

AGES = range(1, 81)


def annuities() -> sl.Plot:
    table = sl.read_life_table(Path(__file__).with_name("breslau.tsv"))
    values = {
        "one life": sl.annuity_immediate(x),
        "the longer of two of one age": sl.annuity_immediate(sl.last(x, y)),
    }
    basis = sl.Basis(table, "6%")
    curves = [
        sl.Curve(
            name, [(age, sl.value(value, basis, digits=6, at={x: age, y: age})) for age in AGES]
        )
        for name, value in values.items()
    ]
    return sl.Plot(
        "Annuities by the Breslau table",
        curves,
        x_label="age",
        y_label="years' purchase",
        caption="At 6%, with no payment after the age of 84.",
    )
