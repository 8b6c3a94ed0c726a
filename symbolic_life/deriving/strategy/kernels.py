"""The substitution, and the names for constants, by which a derivation shows a standard integral.

`algebra.shapes` recognises the integrand, and `algebra.antiderivatives` alone integrates it.
"""

from collections.abc import Callable
from dataclasses import dataclass

import sympy as sp

from ...algebra.domain import Domain
from ...algebra.functions import depends, linear_in, replace_free
from ...algebra.normal import is_zero, normal
from ...algebra.rational import factored
from ...algebra.shapes import (
    along,
    curvature_of,
    exponential_binomial,
    gamma_form,
    inner_line,
    shape_of,
)
from ...algebra.tidy import simplest, tidy
from .naming import Namer


@dataclass(frozen=True)
class Standard:
    """A term with its constants named; u as a function of t; and the term times |dt/du|, in u."""

    named: sp.Expr
    mapping: sp.Expr | None = None
    transformed: sp.Expr | None = None


@dataclass(frozen=True)
class Term:
    """weight(t) * kernel(t), where the weight is a polynomial."""

    weight: sp.Expr
    kernel: sp.Expr
    t: sp.Symbol
    u: sp.Symbol
    domain: Domain

    def short(self, constant: sp.Expr) -> sp.Expr:
        forms = (tidy(constant, self.domain), factored(normal(constant, self.domain)))
        return min((simplest(form, self.domain) for form in forms), key=sp.count_ops)

    def at_zero(self, part: sp.Expr) -> sp.Expr:
        return self.short(replace_free(part, {self.t: sp.S.Zero}))

    def exponential(self, exponent: sp.Expr) -> sp.Expr:
        """c^t for e^(t log c)."""
        return tidy(sp.exp(exponent), self.domain)

    def weight_at(self, time: sp.Expr) -> sp.Expr:
        return self.weight.xreplace({self.t: time})


def _double_exponential(term: Term, name: Namer) -> Standard | None:
    """e^(-kgt) exp(-λ(e^(gt) - 1)), which leads to the incomplete gamma function."""
    t, u, shape = term.t, term.u, shape_of(term.kernel, term.t, term.domain)
    form = gamma_form(shape, t, term.domain)
    if form is None or not form.is_exponential or not term.domain.positive(growth := form.growth):
        return None
    level = name(term.short(form.level), "lambda", "eta")
    k = name(term.short(-form.order), "k", "kappa")
    rising, scale = term.exponential(growth * t), term.weight * term.at_zero(term.kernel)
    named = scale * term.exponential(-k * growth * t) * sp.exp(sp.Mul(-level, rising - 1))
    if depends(scale, t):
        return Standard(named)
    transformed = scale * level**k * sp.exp(level) / growth * u ** (-k - 1) * sp.exp(-u)
    return Standard(named, level * rising, transformed)


def _gaussian(term: Term, name: Namer) -> Standard | None:
    """exp(z² - (ht + z)²), which leads to the error function."""
    t, u, shape = term.t, term.u, shape_of(term.kernel, term.t, term.domain)
    if shape.degree != 0 or (curvature := curvature_of(shape, t, term.domain)) is None:
        return None
    width = tidy(sp.sqrt(curvature), term.domain)
    h = name(width, "h", "eta")
    z = name(simplest(simplest(-shape.rate) / (2 * width)), "z", "zeta")
    scale = term.at_zero(term.kernel)
    named = scale * term.weight * sp.exp(z**2 - (h * t + z) ** 2)
    transformed = scale * sp.exp(z**2) / h * term.weight_at((u - z) / h) * sp.exp(-(u**2))
    return Standard(named, h * t + z, transformed)


def _normal_tail(term: Term, name: Namer) -> Standard | None:
    """erfc(ht + z) times an exponential, which is integrated by parts."""
    calls = [call for call in term.kernel.atoms(sp.erfc) if depends(call, term.t)]
    line = linear_in(calls[0].args[0], term.t) if len(calls) == 1 else None
    if line is None:
        return None
    h, z = name(term.short(line[0]), "h", "eta"), name(term.short(line[1]), "z", "zeta")
    starts = (c for c in term.kernel.atoms(sp.erfc) if is_zero(c.args[0] - line[1], term.domain))
    named = {call: sp.erfc(z) for call in starts} | {calls[0]: sp.erfc(h * term.t + z)}
    return Standard(term.weight * term.kernel.xreplace(named))


def _logistic(term: Term, name: Namer) -> Standard | None:
    """e^(-kgt) (1 + w(e^(gt) - 1))^-α, which leads to Euler's hypergeometric integral."""
    t, u, shape = term.t, term.u, shape_of(term.kernel, term.t, term.domain)
    found = exponential_binomial(shape.rest, t, term.domain)
    if found is None or shape.bend != 0 or shape.degree != 0:
        return None
    weight, growth, power = found
    w, alpha = name(weight, "w", "theta"), name(term.short(power), "alpha", "beta")
    k = name(term.short(-shape.rate / growth), "k", "kappa")
    scale = term.weight * term.at_zero(term.kernel)
    damping = (1 + w * (term.exponential(growth * t) - 1)) ** -alpha
    named = scale * term.exponential(-k * growth * t) * damping
    if depends(scale, t):
        return Standard(named)
    transformed = scale / growth * u ** (alpha + k - 1) * (u + w * (1 - u)) ** -alpha
    return Standard(named, term.exponential(-growth * t), transformed)


def _of_a_line(term: Term, name: Namer) -> Standard | None:
    """exp(λ - β(x + t)^α), and a power of ±t + b times an exponential."""
    t, u = term.t, term.u
    line = inner_line(term.kernel, t, term.domain) or t
    if not term.domain.positive(line):
        return None
    there, start = term.domain.without(t).given(u > 0), line.xreplace({t: sp.S.Zero})
    moved = along(term.kernel, t, line, u, there)
    shape = shape_of(moved, u, there)
    if shape.rest != 1:
        return None
    if shape.bend == 0:
        weight = term.weight_at((u - start) / line.diff(t))
        is_needed = line != t and shape.rate != 0
        return Standard(term.weight * term.kernel, line, weight * moved) if is_needed else None
    form = gamma_form(shape, u, there)
    if form is None or form.is_exponential or shape.degree != 0 or line.diff(t) != 1:
        return None
    power, rate = term.short(form.growth), term.short(form.level)
    if not there.positive(power):
        return None
    scale = term.at_zero(term.kernel)
    alpha, beta = name(power, "alpha", "nu"), name(rate, "beta", "kappa")
    scale *= sp.exp(beta * start**alpha if start != 0 else 0)
    named = scale * term.weight * sp.exp(-beta * line**alpha)
    weight = term.weight_at(beta ** (-1 / alpha) * u ** (1 / alpha) - start)
    transformed = scale * beta ** (-1 / alpha) / alpha * weight * u ** (1 / alpha - 1) * sp.exp(-u)
    return Standard(named, beta * line**alpha, transformed)


_SHAPES: tuple[Callable[[Term, Namer], Standard | None], ...] = (
    _double_exponential,
    _gaussian,
    _normal_tail,
    _logistic,
    _of_a_line,
)


def standard_form(
    body: sp.Expr, t: sp.Symbol, u: sp.Symbol, domain: Domain, name: Namer
) -> Standard | None:
    if body.has(sp.Integral, sp.Sum):
        return None
    factors = [f for f in sp.Mul.make_args(body) if depends(f, t) and f.is_polynomial(t)]
    weight = sp.Mul(*factors)
    term = Term(weight, body / weight, t, u, domain)
    return next(filter(None, (shape(term, name) for shape in _SHAPES)), None)
