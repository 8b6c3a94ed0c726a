"""Payments, and the named quantities. Defining a quantity enters it in `QUANTITIES`."""

# ruff: noqa: F401
from .annuities import (
    annuity_continuous,
    annuity_due,
    annuity_immediate,
    curtate_expectation,
    expectation,
    increasing_annuity_continuous,
    increasing_annuity_due,
    increasing_annuity_immediate,
)
from .benefit import Benefit, by_name, named, parted, with_signs_of_quantities
from .chances import death, density, force, is_single, survival, survivors
from .columns import (
    commutation_C,
    commutation_D,
    commutation_M,
    commutation_N,
    commutation_R,
    commutation_S,
    deaths,
)
from .contracts import Contract, premium, reserve
from .extremes import limiting_age, oldest_below, oldest_deviation, oldest_mean
from .insurances import (
    decreasing_insurance,
    endowment,
    endowment_continuous,
    first_death_insurance,
    increasing_insurance,
    increasing_insurance_continuous,
    insurance,
    insurance_continuous,
    pure_endowment,
    second_death_insurance,
)
from .lifetimes import (
    Lifetime,
    OfLifetimes,
    as_lifetimes,
    covariance,
    curtate_lifetime,
    lifetime,
    mean,
    present_value,
    probability,
    quantile,
    variance,
    with_variables,
)
from .payments import Payments
from .population import (
    FOURTH_DIFFERENCE,
    growth_from_deaths,
    growth_from_size,
    irregularity,
    median_life,
    stable_deaths,
    stable_share,
    stable_size,
)
from .quantity import (
    NOTATIONS,
    QUANTITIES,
    REQUIRED,
    Notation,
    Quantity,
    QuantityOfLives,
    Setting,
    broken_restriction,
)
from .several_lives import dies_first, equivalent_age, order
from .variances import (
    Variance,
    annuity_continuous_variance,
    annuity_due_variance,
    curtate_lifetime_variance,
    endowment_variance,
    insurance_continuous_variance,
    insurance_variance,
    lifetime_variance,
)
