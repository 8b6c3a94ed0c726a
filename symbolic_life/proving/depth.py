"""How many digits must agree before a formula is believed without a proof."""

import sympy as sp

from ..algebra.functions import Survivors, peel, replace_free
from ..errors import EvaluationError
from ..model.basis import Basis
from ..model.mortality.base import Unspecified
from ..model.quantities import Quantity, survivors
from ..numeric import arithmetic as ar
from ..numeric.evaluate import as_fraction, enclose
from .evaluation import DIGITS
from .sampling import Sample, Sampler

_DIGITS_WITHOUT_A_PROOF = 70


def digits_needed(written: sp.Expr, relation: str, sampler: Sampler) -> int:
    """Enough to see an error as small as the smallest constant or term of a difference."""
    difference, start = sampler.basis.resolve(written), next(sampler.run(), None)
    sizes = [max(abs(n.p), n.q).bit_length() * 31 // 100 for n in written.atoms(sp.Rational)]
    if start is not None:
        for part in difference.atoms(sp.Pow, sp.Function):
            if not part.has(Quantity, sp.Sum, sp.Integral, sp.Product):
                sizes.append(_decimal_size(part, start))
        sizes += [_size_of_last_term(t, start, sampler) for t in _cut_sums(difference, sampler)]
    base = _DIGITS_WITHOUT_A_PROOF if relation == "=" else DIGITS
    if len(written.atoms(sp.Integral)) > 1:
        base = min(base, 55)
    return base + max((size for size in sizes if size > 12), default=0)


def _cut_sums(difference: sp.Expr, sampler: Sampler) -> list[sp.Expr]:
    """The sums and integrals, inside quantities too, that stop at a stated number."""
    try:
        unfolded = Basis(None, sampler.basis.rate).unfold(difference, sampler.written)
    except EvaluationError:
        return []
    return [total for total in unfolded.atoms(sp.Sum, sp.Integral) if peel(total)[3].is_Rational]


def _size_of_last_term(total: sp.Expr, sample: Sample, sampler: Sampler) -> int:
    """What such a sum leaves out may be as small as its last term."""
    body, variable, _, upper = peel(total)
    term = replace_free(body, {variable: upper}).replace(
        lambda part: isinstance(part, Survivors) and part.mortality == Unspecified(),
        lambda part: survivors(part.age),
    )
    try:
        value = enclose(sample.concrete(term, sampler.basis, sampler.written), sample.point, 64)
    except EvaluationError:
        return 0
    return _places_from_one(ar.ball(value))


def _decimal_size(part: sp.Expr, sample: Sample | None) -> int:
    """How many decimal places a part lies from 1, either way; 0 if it has no value here."""
    try:
        value = ar.ball(enclose(part, sample.point if sample and not part.is_number else {}, 64))
    except EvaluationError:
        return 0
    places = _places_from_one(value)
    return places if part.is_number else min(places, 200) * (places > 40)


def _places_from_one(value: ar.Number) -> int:
    if not (value.is_finite() and abs(value) > 0):
        return 0
    return int(min(abs(as_fraction(abs(value).log())) * 4343 // 10_000, 10**6))
