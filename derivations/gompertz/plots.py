"""How far the law follows the tables to which Gompertz fitted it."""

from pathlib import Path

import symbolic_life as sl

from .law import x

# The first age of each fit and its double step, as in his second method.
FITS = {"Northampton": (15, 20), "Deparcieux": (15, 20), "Carlisle": (10, 24)}
LAST_AGE = 70


def fits() -> sl.Plot:
    def curve(name: str, first: int, step: int) -> sl.Curve:
        table = sl.read_life_table(Path(__file__).with_name(f"{name.lower()}.tsv"))
        law, years = sl.fit_gompertz(table, first, step), x - first
        error = 100 * (sl.survival(sl.life(first, law), years) / sl.survival(first, years) - 1)
        ages = (age for age in range(first + 1, LAST_AGE + 1) if (age - first) % step)
        points = [(age, sl.value(error, sl.Basis(table), digits=4, at={x: age})) for age in ages]
        return sl.Curve(f"{name}, {first} to {first + 2 * step}", points)

    return sl.Plot(
        "The law against three tables",
        [curve(name, *ages) for name, ages in FITS.items()],
        x_label="age",
        y_label="excess of the living by the law, per cent",
        caption="Each law passes through the table at three ages, by his second method.",
    )
