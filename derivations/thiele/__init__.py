"""The reserve's differential equation, from the last page of an article in German."""

from .argument import (
    agreement,
    agreement_with_mortality,
    differential_equation,
    discounted_reserve,
    prospective,
    retrospective,
    retrospective_equation,
)

DERIVATIONS = (
    differential_equation,
    retrospective_equation,
    discounted_reserve,
    retrospective,
    prospective,
    agreement,
    agreement_with_mortality,
)
