"""S. Dumas on life tables that lead to the same reserves."""

from .constructions import (
    last_payment,
    mid_year_probability,
    mid_year_recursion,
    premium_change,
    textbook_annuity,
    theorem_4,
    theorem_5,
    theorem_6,
)
from .continuous import (
    continuous_condition,
    counterexample,
    theorem_7_for_endowments,
    theorem_7_for_whole_life,
)
from .plots import reserves, survivors
from .two_tables import (
    annuity_recursion,
    end_of_table,
    last_probability,
    last_reserve,
    relation_5,
    theorem_1,
    theorem_2,
    theorem_3,
)

DERIVATIONS = (
    theorem_1,
    annuity_recursion,
    relation_5,
    theorem_3,
    theorem_2,
    end_of_table,
    last_reserve,
    textbook_annuity,
    last_probability,
    theorem_4,
    premium_change,
    last_payment,
    theorem_5,
    mid_year_recursion,
    mid_year_probability,
    theorem_6,
    continuous_condition,
    theorem_7_for_endowments,
    theorem_7_for_whole_life,
    counterexample,
)
PLOTS = (survivors, reserves)
