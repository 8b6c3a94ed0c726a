"""A verdict on one relation: proved, numerical, refuted or undecided."""

from dataclasses import dataclass
from itertools import islice

import sympy as sp

from ..algebra.domain import Domain
from ..algebra.functions import linear_in, replace_free
from ..algebra.normal import normal
from ..errors import EvaluationError
from ..model.basis import Basis
from ..model.quantity import Quantity
from ..numeric.evaluate import holds
from .comparison import DIGITS, Comparison, compare
from .proof import proves
from .sampling import Sample, samples

_POINTS_FOR_A_PROOF = 3
_POINTS_FOR_AGREEMENT = 12
_DIGITS_WITHOUT_A_PROOF = 70
_MOST_DIGITS = 1200


@dataclass(frozen=True)
class Decision:
    """`witness` is the counterexample of a refuted relation."""

    verdict: str
    reason: str
    witness: Comparison | None = None


def decide(
    left: sp.Expr,
    relation: str,
    right: sp.Expr,
    basis: Basis,
    domain: Domain,
    *,
    exact: bool | None = None,
) -> Decision:
    """Hold a relation against the whole domain, wherever both its sides have a value.

    `exact` is given by a caller that has sought the exact argument itself.
    """
    run = samples([left, right], basis, domain)
    agreed, tried, last = 0, 0, None
    if exact is None:
        # A false formula usually fails at once, and proofs cost more than points.
        for sample in islice(run, 1):
            last, tried = compare(left, right, sample, basis, domain), 1
            if last.contradicts(relation):
                return _refuted(last)
        exact = proves(left, relation, right, basis, domain)
        agreed = int(exact and last is not None and last.supports(relation))
    digits = DIGITS if exact else _digits_needed(left - right, relation)
    wanted = _POINTS_FOR_A_PROOF if exact else _POINTS_FOR_AGREEMENT
    is_constant = not basis.resolve(left - right).free_symbols and not basis.mortality.free_symbols
    for sample in islice(
        run if exact else _with_turning_points(run, left - right, basis, domain), 4 * wanted
    ):
        last, tried = compare(left, right, sample, basis, domain, digits), tried + 1
        if last.contradicts(relation) or last.diverges_on_one_side:
            return _refuted(last)
        agreed += last.supports(relation)
        if is_constant and not sample.mortalities and not sample.functions:
            wanted = 1
            exact = exact or (last.supports(relation) and last.outcome.value != "close")
            break
        if agreed >= wanted and (exact or tried >= 18):
            break
    if agreed < wanted and not (exact and agreed):
        return Decision("undecided", _why_undecided(last, agreed, exact))
    if exact:
        return Decision("proved", "an exact argument holds, and both sides agree numerically")
    return _by_remainder(left, relation, right, basis, domain) or Decision(
        "numerical", f"holds to {digits} digits at {agreed} points; no exact argument was found"
    )


def _refuted(found: Comparison) -> Decision:
    left, right = found.sides()
    place = f"at {found.place()}: " if found.place() else ""
    return Decision("refuted", f"{place}the left side is {left}, the right {right}", found)


def _why_undecided(last: Comparison | None, agreed: int, exact: bool) -> str:
    if last is None:
        return "no point of the declared domain was found"
    cause = str(last.error) if last.error else "the two sides could not be told apart or alike"
    start = "an exact argument holds, but " if exact else ""
    return f"{start}only {agreed} points could be evaluated: {cause}"


def _digits_needed(difference: sp.Expr, relation: str) -> int:
    """Enough to see an error as small as the smallest constant that the formula holds."""
    sizes = [max(abs(n.p), n.q).bit_length() * 31 // 100 for n in difference.atoms(sp.Rational)]
    base = _DIGITS_WITHOUT_A_PROOF if relation == "=" else DIGITS
    if difference.has(sp.Integral) and len(difference.atoms(sp.Integral)) > 1:
        base = min(base, 55)
    return min(base + (max(sizes) if max(sizes, default=0) > 12 else 0), _MOST_DIGITS)


def _with_turning_points(run, difference: sp.Expr, basis: Basis, domain: Domain):  # type: ignore[no-untyped-def]
    """After the first samples, one on either side of each place where a case changes."""
    first = list(islice(run, 2))
    yield from first
    switches = [part.args[0] for part in difference.atoms(sp.Abs, sp.sign)]
    switches += [
        a - b
        for part in difference.atoms(sp.Min, sp.Max)
        for a, b in zip(part.args, part.args[1:], strict=False)
    ]
    switches += [part.lhs - part.rhs for part in difference.atoms(sp.Rel)]
    switches += [
        sp.sqrt(p.base).args[0].as_base_exp()[0]
        for p in difference.atoms(sp.Pow)
        if p.exp == sp.S.Half and p.base.is_Pow
    ]
    resolved = domain.replaced(basis.values)
    for sample in first[:1]:
        for switch in sorted(set(map(basis.resolve, switches)), key=str)[:4]:
            yield from points_around(switch, sample, resolved, (-1, 0, 1))
    yield from run


def points_around(
    switch: sp.Expr, sample: Sample, domain: Domain, offsets: tuple[int, ...] = (0,)
) -> list[Sample]:
    """The sample with one symbol moved to where the switch is 0, if that is in the domain."""
    found = []
    for symbol in sorted(switch.free_symbols & set(sample.point), key=str):
        others = {s: value for s, value in sample.point.items() if s != symbol}
        for zero in _zeros(replace_free(switch, others), symbol):
            for offset in offsets:
                point = {**others, symbol: zero + offset}
                if (symbol not in domain.integers or zero.is_Integer) and _inside(point, domain):
                    found.append(Sample(point, sample.mortalities, sample.functions))
    return found


def _zeros(expression: sp.Expr, symbol: sp.Symbol) -> list[sp.Expr]:
    if expression.has(Quantity) or expression.free_symbols != {symbol}:
        return []
    if line := linear_in(expression, symbol):
        return [-line[1] / line[0]]
    if expression.count(symbol) != 1 or expression.has(sp.Sum, sp.Integral):
        return []
    try:
        return [zero for zero in sp.solve(expression, symbol, simplify=False) if zero.is_real]
    except NotImplementedError:
        return []


def _inside(point: dict[sp.Symbol, sp.Expr], domain: Domain) -> bool:
    try:
        relevant = (c for c in domain.conditions if c.free_symbols <= set(point))
        return all(holds(replace_free(c, point), {}) is True for c in relevant)
    except (EvaluationError, TypeError):
        return False


def _by_remainder(
    left: sp.Expr, relation: str, right: sp.Expr, basis: Basis, domain: Domain
) -> Decision | None:
    """What is left after exact cancellation shows an error that is too small to see beside it."""
    if relation != "=":
        return None
    try:
        remainder = normal(basis.unfold(left - right, domain), domain.replaced(basis.values))
    except EvaluationError:
        return None
    for sample in islice(samples([left, right], basis, domain), 3):
        found = compare(remainder, sp.S.Zero, sample, basis, domain)
        whole = compare(left, right, sample, basis, domain)
        if found.contradicts("=") and whole.supports("="):
            witness = Comparison(sample, found.outcome, whole.left, whole.right, found.left)
            place = f"at {found.place()}: " if found.place() else ""
            return Decision("refuted", f"{place}the sides differ by {found.sides()[0]}", witness)
    return None
