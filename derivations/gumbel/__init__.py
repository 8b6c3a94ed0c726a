"""E. J. Gumbel on the limiting age and the distribution of the oldest age (1936)."""

from . import limit, records
from .plots import both_together, men, older_of_two, women

DERIVATIONS = (
    limit.limiting_age_of_gompertz,
    limit.limiting_age_of_lexis,
    limit.oldest_distribution,
    limit.limit_error,
    limit.double_exponential,
    limit.force_changes_little,
    records.density,
    records.reduced_mode,
    records.reduced_age,
    records.mean_age,
    records.variance,
    records.force_from_deviation,
    records.mode_from_moments,
    records.highest_density,
    records.highest_mode,
    records.highest_age,
    records.lowest_density,
    records.lowest_mode,
    records.lowest_age,
    records.older_of_two,
)
PLOTS = (men, women, both_together, older_of_two)
