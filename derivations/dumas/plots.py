"""Kersseboom's table, two tables equivalent to it, and the reserve that they share."""

from functools import cache

import symbolic_life as sl

INTEREST, AGE = "5%", 30


@cache
def _tables() -> dict[str, sl.LifeTable]:
    first = sl.read_life_table("kersseboom")
    basis = sl.Basis(first, INTEREST)
    second = {
        f"table II, k = {k}": sl.equivalent_table(basis, k, age=AGE) for k in ("0.3", "-0.09")
    }
    return {"table I (Kersseboom)": first, **second}


def survivors() -> sl.Plot:
    curves = [
        sl.Curve(
            label, [(age, table.l(age) / table.l(AGE)) for age in range(AGE, table.end_age + 1)]
        )
        for label, table in _tables().items()
    ]
    caption = f"Built by theorem IV at {INTEREST}: the annuities of table I are 1 + k times theirs."
    return sl.Plot("Tables with the same reserves", curves, "age", "share alive", caption)


def reserves() -> sl.Plot:
    """Each reserve is computed on its own table."""
    curves = []
    for order, (label, table) in enumerate(_tables().items()):
        basis, last = sl.Basis(table, INTEREST), table.end_age - 1 - AGE
        times = [*range(5 * order, last, 10 if order else 2), last]
        points = [
            (AGE + t, sl.value("reserve(x, t)", basis, 8, at={"x": AGE, "t": t})) for t in times
        ]
        curves.append(sl.Curve(label, points, "points" if order else "line"))
    caption = f"Whole life from age {AGE}. The reserves are equal at every age but the last."
    return sl.Plot("Their common reserve", curves, "age", "reserve", caption)
