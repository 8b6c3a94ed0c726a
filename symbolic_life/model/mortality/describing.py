"""A mortality in words, for the line that states a basis."""

from ...hooks import plain
from .base import Mortality
from .decrements import Decrements
from .life_table import LifeTable


def described(mortality: Mortality) -> str:
    between = f", {mortality.fractional} between ages" if mortality.fractional else ""
    if mortality.causes and all(part.is_unspecified for part in mortality.parts):
        whose = (
            ""
            if not between
            else " in each alone"
            if isinstance(mortality, Decrements)
            else " in all"
        )
        return f"any {len(mortality.causes)} causes ({', '.join(mortality.causes)}){between}{whose}"
    if isinstance(mortality, Decrements):
        return "; ".join(f"cause {c}: {described(mortality.alone(c))}" for c in mortality.causes)
    if mortality.is_unspecified and not mortality.name:
        kind = "life table" if between else "mortality"
        return f"any {'select ' * mortality.is_select}{kind}{between}"
    if mortality.parameters:
        equation = mortality.equation()
        return f"{plain(mortality)}, where {plain(equation.lhs)} = {plain(equation.rhs)}"
    return f"{'life table ' * isinstance(mortality, LifeTable)}{plain(mortality)}{between}"
