"""J. Seitz's question on analytic life tables. Only the question survives: the answer is ours."""

from .argument import (
    ageing,
    any_parameter,
    interest,
    makeham_annuity,
    makeham_level,
    quiquet_ageing,
    quiquet_scaling,
    reserve,
)

DERIVATIONS = (
    ageing,
    any_parameter,
    interest,
    reserve,
    makeham_annuity,
    makeham_level,
    quiquet_ageing,
    quiquet_scaling,
)
