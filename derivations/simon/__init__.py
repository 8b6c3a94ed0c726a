"""Ch. Simon on Gompertz's formula and its use for several lives (1871)."""

from .law import annual_annuity, continuous_annuity, level, mean_life, ratio, survival, survivors
from .lives import (
    any_order,
    common_first_death,
    equivalent_age,
    equivalent_age_of_any_number,
    equivalent_age_of_unlike_lives,
    evident_relation,
    first_death,
    first_of_three,
    last_of_three,
    order_of_four,
    order_of_three,
    second_death,
)

DERIVATIONS = (
    survivors,
    ratio,
    level,
    survival,
    mean_life,
    annual_annuity,
    continuous_annuity,
    equivalent_age,
    equivalent_age_of_any_number,
    equivalent_age_of_unlike_lives,
    first_death,
    second_death,
    common_first_death,
    evident_relation,
    order_of_three,
    first_of_three,
    last_of_three,
    order_of_four,
    any_order,
)
