"""Exact arguments about distributions, each used only where its conditions are shown."""

from dataclasses import dataclass

import sympy as sp

from ..algebra.convergence import converges
from ..algebra.domain import Domain
from ..algebra.functions import depends, peel
from ..algebra.gamma_integral import gamma_integral
from ..algebra.normal import is_zero
from .proof import signs_of
from .witnesses import Bound, Witness


@dataclass(frozen=True)
class GammaIntegral(Witness):
    """`old` is ∫ z^(order-1) e^(-rate·z) Σ `weights`[k] (log z)^k dz, over all z > 0."""

    order: sp.Expr
    rate: sp.Expr
    weights: sp.Tuple

    def holds(self, domain: Domain) -> bool:
        if not isinstance(self.old, sp.Integral):
            return False
        body, z, lower, upper = peel(self.old)
        if any(depends(part, z) for part in (self.order, self.rate, *self.weights)):
            return False
        polynomial = sp.Add(*(w * sp.log(z) ** k for k, w in enumerate(self.weights)))
        tabled = z ** (self.order - 1) * sp.exp(-self.rate * z) * polynomial
        return (
            (lower, upper) == (0, sp.oo)
            and domain.positive(self.order)
            and domain.positive(self.rate)
            and is_zero(body - tabled, domain.inside(self.old))
            and is_zero(self.new - gamma_integral(self.order, self.rate, self.weights), domain)
        )


@dataclass(frozen=True)
class PowerNearExponential(Bound):
    """0 ≤ e^-z - (1 - z/N)^N ≤ z² e^-z/N, for `size` z and `count` N with 0 ≤ z ≤ N and N ≥ 1.

    The first holds as 1 - u ≤ e^-u. For the second, 1 + u ≤ e^u gives
    e^z (1 - z/N)^N ≥ (1 - z²/N²)^N, which is at least 1 - z²/N by Bernoulli's inequality.
    """

    size: sp.Expr
    count: sp.Expr

    def holds(self, domain: Domain) -> bool:
        z, N = self.size, self.count
        if not isinstance(self.old, sp.Abs) or not all(map(domain.nonnegative, (z, N - z, N - 1))):
            return False
        gap = sp.exp(-z) - (1 - z / N) ** N
        is_gap = any(is_zero(self.old.args[0] - side * gap, domain) for side in (1, -1))
        return is_gap and is_zero(self.new - z**2 * sp.exp(-z) / N, domain)


@dataclass(frozen=True)
class LargestFactor(Bound):
    """In a sum of `factor` times what is not negative, the factor never exceeds `largest`."""

    factor: sp.Expr
    largest: sp.Expr

    def holds(self, domain: Domain) -> bool:
        if not isinstance(self.old, sp.Sum):
            return False
        body, index, lower, upper = peel(self.old)
        inside, rest = domain.inside(self.old), body / self.factor
        return (
            inside.positive(self.factor)
            and converges(sp.Sum(self.largest * rest, (index, lower, upper)), domain)
            and signs_of(rest, inside) <= {0, 1}
            and signs_of(self.largest - self.factor, inside) <= {0, 1}
            and is_zero(self.new - sp.Sum(self.largest * rest, (index, lower, upper)), domain)
        )
