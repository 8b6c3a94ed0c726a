"""The rules of derivation: `from symbolic_life import rules`."""

from .deriving.rules.bounds import bound_factor, taylor_remainder
from .deriving.rules.citing import approximate, suppose, use
from .deriving.rules.definitions import (
    apply_law,
    as_survivors,
    by_force,
    define,
    definition,
    force_of_interest,
    name,
    write_out_names,
)
from .deriving.rules.distributions import (
    bound_falling_factor,
    drop_sums,
    exponential_limit,
    exponential_limit_error,
    gamma_derivative,
    in_terms_of,
)
from .deriving.rules.equations import multiply_by, solve_differential_equation, solve_for
from .deriving.rules.integrals import integrate, substitute
from .deriving.rules.parameters import differentiate_by_parameter
from .deriving.rules.rates import differentiate_in_time
from .deriving.rules.rearranging import (
    cancel,
    collect,
    constants_outside,
    differentiate,
    expand,
    term_by_term,
    transform,
)
from .deriving.rules.recursions import (
    one_year_on,
    split_term,
    telescope,
    through_annuities,
    year_by_year,
)
from .deriving.rules.sums import (
    binomial_theorem,
    exponential_series,
    first_terms,
    geometric_sum,
    interchange_sums,
    negative_binomial_series,
    product_of_powers,
    split_first_terms,
    taylor_terms,
)

# fmt: off
__all__ = [
    "apply_law", "approximate", "as_survivors", "binomial_theorem", "bound_factor",
    "bound_falling_factor", "by_force", "cancel", "collect", "constants_outside", "define",
    "definition", "differentiate", "differentiate_by_parameter", "differentiate_in_time",
    "drop_sums", "expand", "exponential_limit", "exponential_limit_error", "exponential_series",
    "first_terms", "force_of_interest", "gamma_derivative", "geometric_sum", "in_terms_of",
    "integrate", "interchange_sums", "multiply_by", "name", "negative_binomial_series",
    "one_year_on", "product_of_powers", "solve_differential_equation", "solve_for",
    "split_first_terms", "split_term", "substitute", "suppose", "taylor_remainder", "taylor_terms",
    "telescope", "term_by_term", "through_annuities", "transform", "use", "write_out_names",
    "year_by_year",
]
# fmt: on
