"""N. Podtiaguine on Lidstone's expansion of the temporary annuity under Makeham's law (1938)."""

from .argument import (
    annuity,
    coefficient_in_z,
    difference,
    geometric_coefficient,
    lidstone,
    lindelof,
    lindelof_series,
    ratio_test,
    remainder_bound,
    series_in_differences,
    series_in_progressions,
    term_in_z,
    third_term,
)
from .plots import lidstone_errors, lindelof_errors

PLOTS = (lidstone_errors, lindelof_errors)
DERIVATIONS = (
    annuity,
    geometric_coefficient,
    series_in_progressions,
    ratio_test,
    series_in_differences,
    difference,
    remainder_bound,
    lidstone,
    lindelof_series,
    term_in_z,
    coefficient_in_z,
    third_term,
    lindelof,
)
