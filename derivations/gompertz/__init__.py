"""B. Gompertz on the law of human mortality, and on annuities by progressions (1825)."""

from .annuities import (
    accommodated_ratio,
    annual_premium,
    annuity_by_portions,
    annuity_in_old_age,
    joint_annuity,
    level_premium,
)
from .law import (
    constant_g,
    differences_in_progression,
    law_of_mortality,
    ratio_of_double_steps,
    sum_of_differences,
)
from .plots import fits

PLOTS = (fits,)
DERIVATIONS = (
    law_of_mortality,
    differences_in_progression,
    sum_of_differences,
    ratio_of_double_steps,
    constant_g,
    annuity_in_old_age,
    joint_annuity,
    accommodated_ratio,
    annuity_by_portions,
    annual_premium,
    level_premium,
)
