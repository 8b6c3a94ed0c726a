"""How far Lidstone's and Lindelöf's two terms are from the annuity."""

import sympy as sp

import symbolic_life as sl

from .argument import lidstone, lindelof, n, x

TABLE_MM = sl.Basis(sl.Makeham(s="0.9967", g="0.9960", c="1.0792"), "3.5%")
LAST_AGE = 80


def _errors(name: str, approximation: sp.Expr) -> sl.Plot:
    error = 100 * (approximation / sl.annuity_due(x, n) - 1)

    def curve(age: int) -> sl.Curve:
        terms = range(2, LAST_AGE - age + 1, 4)
        points = [
            (term, sl.value(error, TABLE_MM, digits=6, at={x: age, n: term})) for term in terms
        ]
        return sl.Curve(f"x = {age}", points)

    return sl.Plot(
        f"The error of {name}",
        [curve(age) for age in range(20, LAST_AGE - 10, 10)],
        x_label="term n",
        y_label="error, per cent",
        caption=f"On the table MM at 3.5%, for x + n up to {LAST_AGE}.",
    )


def lidstone_errors() -> sl.Plot:
    return _errors("Lidstone's formula (7)", lidstone().result)


def lindelof_errors() -> sl.Plot:
    return _errors("Lindelöf's formula (11)", lindelof().result)
