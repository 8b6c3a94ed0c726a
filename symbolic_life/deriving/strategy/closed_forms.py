"""A closed form with no derivation to show, for a caller that wants only to evaluate it."""

from functools import lru_cache

import sympy as sp

from ...algebra.domain import Domain
from ...algebra.functions import Hazard, Survivors, replace_free
from ...algebra.rational import TooLarge
from ...algebra.tidy import tidy
from ...errors import SymbolicLifeError
from ...model.basis import Basis
from ...model.conventions import natural_domain
from ...model.interest import delta, v
from ...proving.steps import Context, Rule
from ..rules.integrals import integrate
from ..rules.sums import geometric_sum
from .budget import is_affordable
from .generality import with_letters
from .interest import in_force_of_interest

_RULES: tuple[Rule, ...] = (geometric_sum, integrate, integrate, integrate)  # integrals may nest


@lru_cache(maxsize=256)
def closed_form(expression: sp.Expr, basis: Basis) -> tuple[sp.Expr, tuple[sp.Rel, ...]] | None:
    """The expression with no sum, integral or quantity left, and where it holds; or None.

    Each antiderivative is differentiated back exactly, and nothing is checked numerically. The
    basis' values are put in. The form holds where the conditions do, if the symbols that count
    payments are whole numbers.
    """
    general = with_letters(basis)
    domain = natural_domain([expression], general)
    try:
        unfolded = general.unfold(expression, domain)
        if unfolded.has(Survivors, Hazard) or not is_affordable(unfolded):
            return None
        context = Context(general, domain)
        result = tidy(in_force_of_interest(unfolded.xreplace({v: sp.exp(-delta)})), context.domain)
        for rule in _RULES:
            if rewrite := rule.apply(result, context):
                result = rewrite.expression
                context = Context(general, context.stated.given(*rewrite.conditions))
    except (SymbolicLifeError, TooLarge):
        return None
    if result.has(sp.Sum, sp.Integral, sp.Product):
        return None
    whole = (sp.Eq(sp.floor(s), s, evaluate=False) for s in sorted(domain.integers, key=str))
    conditions = context.stated.replaced(basis.values).given(*whole)
    result = replace_free(result, basis.values)
    if result.has(sp.nan, sp.zoo) or _fails(conditions):
        return None
    return result, tuple(c for c in conditions.conditions if c.free_symbols)


def _fails(domain: Domain) -> bool:
    return not all(Domain().implies(c) for c in domain.conditions if not c.free_symbols)
