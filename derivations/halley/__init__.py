"""E. Halley on the Breslau table, and on annuities for one, two and three lives (1693)."""

from .argument import (
    annuity,
    either_of_two,
    odds_of_living,
    one_of_three,
    reversion_after_one,
    reversion_after_two,
    three_lives,
    two_lives,
)
from .plots import annuities

PLOTS = (annuities,)
DERIVATIONS = (
    odds_of_living,
    annuity,
    either_of_two,
    two_lives,
    reversion_after_one,
    one_of_three,
    three_lives,
    reversion_after_two,
)
