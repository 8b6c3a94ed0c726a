"""A proved closed form, for a caller that wants only to evaluate it."""

from contextlib import suppress
from functools import lru_cache

import sympy as sp

from ...algebra.functions import replace_free
from ...algebra.rational import TooLarge
from ...algebra.work import ALGEBRA
from ...errors import SymbolicLifeError
from ...model.basis import Basis
from ..derivation import Derivation
from .conditions import where_finite
from .generality import with_letters, with_letters_for_times
from .planning import has_plain_survival, mortalities_of, worked_out

_MOST_ALGEBRA = 400_000


@lru_cache(maxsize=256)
def closed_form(expression: sp.Expr, basis: Basis) -> tuple[sp.Expr, tuple[sp.Rel, ...]] | None:
    """What `derive` proves the expression to be, and where; None if that is no closed form.

    Both are left in the basis' letters.
    """
    if not all(map(has_plain_survival, mortalities_of(expression, basis))):
        return None
    lettered, times = with_letters_for_times(expression, basis)
    with suppress(SymbolicLifeError, TooLarge), ALGEBRA.at_most(_MOST_ALGEBRA):
        found = worked_out(where_finite(Derivation(lettered, with_letters(basis))))
        if found.closed_form and (found.status, found.relation) == ("proved", "="):
            counts = sorted(found.domain.integers, key=str)
            whole = (sp.Eq(sp.floor(count), count, evaluate=False) for count in counts)
            conditions = (replace_free(c, dict(times)) for c in (*found.domain.conditions, *whole))
            return replace_free(found.result, dict(times)), tuple(conditions)
    return None
