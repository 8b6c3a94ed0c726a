"""Leonhard Euler on mortality and the multiplication of mankind."""

from . import mortality, multiplication
from .plots import age_structures

DERIVATIONS = (
    mortality.survivors,
    mortality.odds_of_survival,
    mortality.death_between,
    mortality.median_age,
    mortality.fair_annuity,
    mortality.deferred_annuity,
    multiplication.living,
    multiplication.stable_equation,
    multiplication.at_most_one_root,
    multiplication.large_for_small_growth,
    multiplication.small_for_large_growth,
    multiplication.age_structure,
    multiplication.deaths_in_a_year,
    multiplication.growth_from_burials,
    multiplication.deaths_by_age,
    multiplication.growth_from_census,
    multiplication.table_from_deaths,
)
PLOTS = (age_structures,)
