"""A. de Moivre on annuities under equal decrements of life (1744)."""

from .argument import (
    annuity_of_the_book,
    first_area,
    fluent,
    interval_of_life,
    life_to_the_last_moment,
    living_in_an_interval,
    second_area,
)
from .plots import hypothesis

PLOTS = (hypothesis,)
DERIVATIONS = (
    fluent,
    life_to_the_last_moment,
    annuity_of_the_book,
    living_in_an_interval,
    interval_of_life,
    first_area,
    second_area,
)
