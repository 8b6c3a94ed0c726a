"""The limits of a search. They count work, not time, so every machine stops at the same place."""

from itertools import islice

import sympy as sp

from ...algebra.rational import TooLarge
from ...errors import EvaluationError, StepError
from ..derivation import Derivation
from ..steps import Rule

MOST_STEPS = 16
MOST_NODES = 2500
MOST_ACCUMULATIONS = 16


def is_affordable(expression: sp.Basic) -> bool:
    nodes = list(islice(sp.preorder_traversal(expression), MOST_NODES + 1))
    totals = {node for node in nodes if isinstance(node, sp.Sum | sp.Integral)}
    return len(nodes) <= MOST_NODES and len(totals) <= MOST_ACCUMULATIONS


def attempt(derivation: Derivation, *rules: Rule) -> Derivation:
    """Apply each rule in turn. One that does not apply, or is not confirmed, is passed over."""
    for rule in rules:
        if len(derivation.steps) >= MOST_STEPS:
            break
        try:
            rewrite = rule.apply(derivation.last, derivation.context)
            if rewrite is None or rewrite.expression == derivation.last:
                continue
            if is_affordable(rewrite.expression):
                derivation = derivation.with_step(rule.name, rewrite)
        except (StepError, EvaluationError, TooLarge):
            continue
    return derivation
