"""Figures for the audit. Euler draws none."""

import symbolic_life as sl


def age_structures() -> sl.Plot:
    table = sl.read_life_table("kersseboom")
    curves = []
    for growth in ("0.99", "1", "1.01", "1.03"):
        population = sl.StablePopulation(table, growth)
        total = population.living()
        shares = [(age, 100 * population.living(age) / total) for age in table.ages]
        curves.append(sl.Curve(f"n = {growth}", shares))
    return sl.Plot(
        "The ages of a stable population",
        curves,
        x_label="age",
        y_label="per cent of the living",
        caption="Question I on multiplication, on Kersseboom's table, for four ratios of growth.",
    )
