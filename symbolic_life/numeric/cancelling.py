"""Terms that cancel far out, as in 1 - exp(-1/t), joined into one that has a bound and digits."""

from functools import lru_cache
from itertools import combinations

import sympy as sp

from ..algebra.functions import (
    BINDERS,
    Erfc,
    Expm1,
    OfAge,
    depends,
    rebuilt,
    split_constant,
)


@lru_cache(maxsize=1024)
def with_complements(body: sp.Expr, variable: sp.Symbol) -> sp.Expr:
    """The same function, in which no constant cancels against erf, erfc or exp(-1/t^k)."""
    if not depends(body, variable) or body.is_Atom or isinstance(body, (*BINDERS, OfAge)):
        return body
    parts = [with_complements(part, variable) for part in body.args]
    if parts != list(body.args):
        body = rebuilt(body, parts)
    return _joined(body, variable) if body.is_Add else body


def _joined(total: sp.Expr, variable: sp.Symbol) -> sp.Expr:
    constant, varying = total.as_independent(variable, as_Add=True)
    splits = {}
    for term in sp.Add.make_args(varying):
        factor, call = split_constant(term, variable)
        may_cancel = constant != 0 or not isinstance(call, sp.erfc)
        if may_cancel and (split := _level_and_rest(call, variable)) is not None:
            splits[term] = factor * split[0], factor * split[1]
    for chosen in (*([term] for term in splits), list(splits)):
        if sp.expand_mul(constant + sp.Add(*(splits[term][0] for term in chosen))) == 0 and chosen:
            return varying + sp.Add(*(splits[term][1] - term for term in chosen))
    return total


def _level_and_rest(call: sp.Expr, variable: sp.Symbol) -> tuple[int, sp.Expr] | None:
    """The call as the level that it may tend to, plus what is left."""
    if isinstance(call, sp.erf):
        return 1, -Erfc(call.args[0])
    if isinstance(call, sp.erfc):
        return 2, -Erfc(-call.args[0])
    if isinstance(call, sp.exp):
        factors = sp.Mul.make_args(split_constant(call.args[0], variable)[1])
        if all(
            f.is_Pow and not depends(f.exp, variable) and f.exp.could_extract_minus_sign()
            for f in factors
        ):
            return 1, Expm1(call.args[0])
    return None


@lru_cache(maxsize=256)
def as_one_difference(total: sp.Expr, variable: sp.Symbol) -> sp.Expr | None:
    """A sum with a·exp(u) - a·exp(w) in it written as a·exp(w)·(exp(u - w) - 1); or None."""
    for first, second in combinations(total.args, 2) if len(total.args) <= 8 else ():
        (a, u), (b, w) = (_exponential(term, variable) for term in (first, second))
        if a + b == 0 and u is not None and w is not None:
            return total - first - second + a * sp.exp(w) * Expm1(sp.expand(u - w, log=False))
    return None


def _exponential(term: sp.Expr, variable: sp.Symbol) -> tuple[sp.Expr, sp.Expr | None]:
    factor, varying = split_constant(term, variable)
    calls = sp.Mul.make_args(varying) if varying != 1 else ()
    is_plain = all(isinstance(call, sp.exp) for call in calls)
    return factor, sp.Add(*(call.args[0] for call in calls)) if is_plain else None
