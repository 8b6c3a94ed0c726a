"""The limits of a search. They count work, not time, so every machine stops at the same place."""

import warnings
from itertools import islice

import sympy as sp

from ...algebra.rational import TooLarge
from ...errors import EvaluationError, FaultyRule, StepError
from ...proving.steps import Rule
from ..derivation import Derivation
from .conditions import with_needed_conditions

MOST_STEPS = 16
MOST_NODES = 2500
MOST_TOTALS = 16


def is_affordable(expression: sp.Basic) -> bool:
    nodes = list(islice(sp.preorder_traversal(expression), MOST_NODES + 1))
    totals = {node for node in nodes if isinstance(node, sp.Sum | sp.Integral)}
    return len(nodes) <= MOST_NODES and len(totals) <= MOST_TOTALS


def attempt(derivation: Derivation, *rules: Rule) -> Derivation:
    """Apply each rule in turn. One that does not apply, or is not confirmed, is passed over.

    A rule whose step is false has a fault, which is reported as a warning.
    """
    for rule in rules:
        if len(derivation.steps) >= MOST_STEPS:
            break
        try:
            rewrite = rule.apply(derivation.last, derivation.context)
            if rewrite is None or rewrite.expression == derivation.last:
                continue
            if is_affordable(rewrite.expression):
                rewrite = with_needed_conditions(derivation.last, rewrite, derivation.context)
                derivation = derivation.with_step(rule.name, rewrite)
        except StepError as error:
            if error.is_refuted:
                warnings.warn(FaultyRule(f"a step was left out: {error}"), stacklevel=2)
        except (EvaluationError, TooLarge):
            continue
    return derivation
