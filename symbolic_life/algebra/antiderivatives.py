"""Antiderivatives and antidifferences by the shape of a term. Each is verified before use."""

from collections.abc import Callable, Iterator
from functools import lru_cache
from itertools import takewhile

import sympy as sp
from sympy.concrete.gosper import gosper_term

from .convergence import dies_away
from .domain import Domain
from .functions import (
    Hazard,
    Survivors,
    depends,
    differentiated,
    linear_in,
    plus,
    replace_free,
    split_constant,
)
from .limits import NoLimit, limit
from .normal import is_zero, normal
from .rational import TooLarge, factored
from .shapes import (
    along,
    curvature_of,
    exponential_binomial,
    gamma_form,
    growth_of,
    inner_line,
    is_natural,
    shape_of,
)
from .shapes import summands as summands
from .tidy import simplest, tidy

_LONGEST_SHIFT = 30


def _power_or_exponential(term: sp.Expr, t: sp.Symbol, domain: Domain) -> sp.Expr | None:
    shape = shape_of(term, t, domain)
    if shape.bend != 0 or shape.rest != 1:
        return None
    degree, rate = shape.degree, simplest(shape.rate)
    if rate == 0:
        return term * t * (sp.log(t) if degree == -1 else 1 / (degree + 1))
    if is_natural(degree):
        series = (
            sp.ff(degree, j) * (-1) ** j * t ** (degree - j) / rate ** (j + 1)
            for j in range(degree + 1)
        )
        return term / t**degree * sp.Add(*series)
    if domain.negative(rate):
        return -shape.constant * (-rate) ** (-degree - 1) * sp.uppergamma(degree + 1, -rate * t)
    if domain.positive(degree + 1) and domain.positive(t):
        return shape.constant * t ** (degree + 1) * _kummer(degree + 1, rate * t)
    return None


def _kummer(order: sp.Expr, point: sp.Expr) -> sp.Expr:
    return sp.hyper([order], [order + 1], point) / order


def _wave(term: sp.Expr, t: sp.Symbol, domain: Domain) -> sp.Expr | None:
    """t^k e^(rt) times the sine or cosine of a line, as under a force with seasons."""
    shape = shape_of(term, t, domain)
    wave, rate = shape.rest, shape.rate
    if shape.bend != 0 or not is_natural(shape.degree) or not isinstance(wave, sp.sin | sp.cos):
        return None
    if (line := linear_in(wave.args[0], t)) is None or not domain.nonzero(line[0]):
        return None
    growth = term / (wave * t**shape.degree)
    total, weight = sp.S.Zero, t**shape.degree
    while weight != 0:  # by parts
        wave = sp.expand_mul(
            (rate * wave - differentiated(wave, t)) / (rate**2 + line[0] ** 2), deep=False
        )
        total, weight = total + weight * wave, -differentiated(weight, t)
    return growth * total


def _inner_function(term: sp.Expr, t: sp.Symbol, domain: Domain) -> sp.Expr | None:
    """u' times a power of u, or times the exponential of u."""
    powers = [factor.as_base_exp() for factor in sp.Mul.make_args(split_constant(term, t)[1])]
    guesses = [
        (sp.log(base) if power == -1 else base ** (power + 1))
        for base, power in powers
        if not depends(power, t)
    ]
    exponentials = [base**power for base, power in powers if depends(power, t)]
    for guess in [*guesses, *exponentials, sp.Mul(*exponentials)]:
        slope = differentiated(guess, t)
        if slope != 0 and not slope.has(sp.Derivative):
            ratio = term / slope
            if len(sp.Mul.make_args(split_constant(ratio, t)[1])) > 1:  # or nothing could cancel
                ratio = normal(ratio, domain)
            if not depends(ratio, t):
                ratio = normal(ratio, domain)
                if isinstance(guess, sp.log) and domain.negative(guess.args[0]):
                    guess = sp.log(-guess.args[0])
                return simplest(ratio) * guess
    return None


def _incomplete_gamma(term: sp.Expr, t: sp.Symbol, domain: Domain) -> sp.Expr | None:
    shape = shape_of(term, t, domain)
    if (form := gamma_form(shape, t, domain)) is None:
        return None
    order, inner = simplest(form.order), simplest(-shape.bend)
    return -shape.constant / form.growth * form.level**-order * sp.uppergamma(order, inner)


def _gaussian(term: sp.Expr, t: sp.Symbol, domain: Domain) -> sp.Expr | None:
    shape = shape_of(term, t, domain)
    if not is_natural(shape.degree) or (curvature := curvature_of(shape, t, domain)) is None:
        return None
    rate, root = shape.rate, tidy(sp.sqrt(curvature), domain)
    bell = sp.exp(rate * t - curvature * t**2)
    scale = sp.sqrt(sp.pi) / (2 * root) * sp.exp(rate**2 / (4 * curvature))
    moments = [sp.S.Zero, -scale * sp.erfc(root * t - rate / (2 * root))]
    for j in range(shape.degree):
        moments.append((rate * moments[-1] + j * moments[-2] - t**j * bell) / (2 * curvature))
    return shape.constant * moments[-1]


def _error_function(term: sp.Expr, t: sp.Symbol, domain: Domain) -> sp.Expr | None:
    """By parts, which leaves a Gaussian."""
    call = next((f for f in sp.Mul.make_args(term) if isinstance(f, sp.erfc) and f.has(t)), None)
    if call is None or (term / call).has(call) or not linear_in(call.args[0], t):
        return None
    outer = _power_or_exponential(term / call, t, domain)
    rest = None if outer is None else antiderivative(outer * differentiated(call, t), t, domain)
    return None if rest is None else outer * call - rest


def _euler(order: sp.Expr, power: sp.Expr, point: sp.Expr) -> sp.Expr:
    """The integral of u^(order-1) (1 - point u)^-power from 0 to 1."""
    return sp.hyper([power, order], [order + 1], point) / order


def _is_pole(order: sp.Expr) -> bool:
    return bool(order.is_Integer and order <= 0)


def _incomplete_beta(term: sp.Expr, t: sp.Symbol, domain: Domain) -> sp.Expr | None:
    """t^a (p + q t)^b, and e^(rt) (p + q e^(gt))^b, which u = e^(-gt) turns into it."""
    shape = shape_of(term, t, domain)
    base, power = shape.rest.as_base_exp()
    if shape.bend != 0 or not base.is_Add or depends(power, t) or is_natural(power):
        return None
    if shape.rate == 0 and (line := linear_in(base, t)):
        if not all(map(domain.positive, (base, line[1], t))) or _is_pole(shape.degree + 1):
            return None
        if is_natural(shape.degree):
            return None  # it is elementary in the variable p + q t
        order, point = shape.degree + 1, sp.expand_mul(-line[0] / line[1]) * t
        return shape.constant * line[1] ** power * t**order * _euler(order, -power, point)
    found = exponential_binomial(shape.rest, t, domain) if shape.degree == 0 else None
    if found is None:
        return None
    weight, growth, _ = found
    order, u = simplest(-power - shape.rate / growth), sp.exp(-growth * t)
    if _is_pole(order):
        return None
    scale = shape.constant * (weight * replace_free(base, {t: sp.S.Zero})) ** power / growth
    return -scale * sp.exp(-growth * order * t) * _euler(order, -power, (1 - 1 / weight) * u)


def _settling_exponential(term: sp.Expr, t: sp.Symbol, domain: Domain) -> sp.Expr | None:
    """exp(rt + b e^(gt)) with g below 0, as under a force that falls to a constant."""
    shape = shape_of(term, t, domain)
    if shape.bend == 0 or shape.degree != 0 or shape.rest != 1 or shape.rate == 0:
        return None
    growth = growth_of(shape.bend, t, domain)
    if (
        growth is None
        or not domain.negative(growth)
        or _is_pole(order := simplest(shape.rate / growth))
    ):
        return None
    return shape.constant * sp.exp(shape.rate * t) * _kummer(order, simplest(shape.bend)) / growth


def _log_logistic(term: sp.Expr, t: sp.Symbol, domain: Domain) -> sp.Expr | None:
    """t^p (1 + b t^a)^-c, which w = 1/(1 + b t^a) turns into Euler's integral."""
    shape = shape_of(term, t, domain)
    base, power = shape.rest.as_base_exp()
    level, varying = base.as_independent(t, as_Add=True)
    if shape.bend != 0 or shape.rate != 0 or depends(power, t) or not domain.negative(power):
        return None
    inner = shape_of(varying, t, domain)
    a, b = inner.degree, inner.constant / level
    if (inner.rate, inner.bend, inner.rest) != (0, 0, 1) or not all(
        map(domain.positive, (level, a, b, t))
    ):
        return None
    early, w = simplest((shape.degree + 1) / a), level / base
    if _is_pole(late := sp.expand_mul(-power - early)):
        return None
    scale = -shape.constant * level**power * b**-early / a
    return scale * w**late * _euler(late, 1 - early, w)


def _over_a_quadratic(
    top: sp.Expr, bottom: sp.Expr, u: sp.Symbol, domain: Domain
) -> sp.Expr | None:
    """The integral of a line over a quadratic that has no zero."""
    if not (top.is_polynomial(u) and bottom.is_polynomial(u)) or sp.degree(bottom, u) != 2:
        return None
    a, b, c = sp.Poly(bottom, u).all_coeffs()
    if not (domain.positive(gap := factored(4 * a * c - b**2)) and domain.positive(a)):
        return None
    p, q, root = differentiated(top, u), top.xreplace({u: sp.S.Zero}), tidy(sp.sqrt(gap), domain)
    angle = sp.atan(simplest((2 * a * u + b) / root))
    return p / (2 * a) * sp.log(bottom) + simplest((2 * q - p * b / a) / root) * angle


def _partial_fractions(term: sp.Expr, t: sp.Symbol, domain: Domain) -> sp.Expr | None:
    """A rational function of t, or of one exponential of t."""
    u, kernel, jacobian, rational = sp.Dummy("u"), t, sp.S.One, term
    powers = [p for p in term.atoms(sp.Pow, sp.exp) if depends(p.as_base_exp()[1], t)]
    if powers:
        base, exponent = min(powers, key=sp.default_sort_key).as_base_exp()
        kernel, stand_ins = base ** (differentiated(exponent, t) * t), {}
        jacobian = u * differentiated(exponent, t) * sp.log(base)
        for power in powers:
            count = normal(differentiated(power, t) / power * u / jacobian, domain)
            if not count.is_Integer:
                return None
            stand_ins[power] = replace_free(power, {t: sp.S.Zero}) * u**count
        rational = term.xreplace(stand_ins)
        if depends(rational / jacobian, t):
            return None
    constant, rational = split_constant(factored(rational.xreplace({t: u}) / jacobian), u)
    if not rational.is_rational_function(u) or not 1 <= sp.degree(sp.denom(rational), u) <= 4:
        return None
    # apart is quick and sure over symbols, and neither over their functions.
    letters = {a: sp.Dummy() for a in rational.atoms(sp.Function, sp.Pow) if not depends(a, u)}
    total = sp.S.Zero
    for part in sp.Add.make_args(sp.apart(rational.xreplace(letters), u)):
        part = part.xreplace({letter: atom for atom, letter in letters.items()})
        factor, varying = split_constant(part, u)
        base, power = varying.as_base_exp() if varying != 1 else (u, sp.S.Zero)
        line = linear_in(base, u)
        if line is None:
            top, bottom = sp.fraction(varying)
            piece = _over_a_quadratic(top, bottom, u, domain)
            if piece is None:
                return None
            total += constant * factor * piece.xreplace({u: kernel})
            continue
        base = base.xreplace({u: kernel})
        if power != -1:
            piece = base ** (power + 1) / (power + 1)
        elif powers and line[1] == 0:
            piece = t * jacobian / u
        else:
            piece = sp.log(-base if domain.negative(base) else base)
        total += simplest(constant * factor / line[0]) * piece
    return total


def _shifted(term: sp.Expr, t: sp.Symbol, domain: Domain) -> sp.Expr | None:
    """Powers of x + t, or of w - t, as powers of a new variable."""
    line, s = inner_line(term, t, domain), sp.Dummy("s")
    if line is None or not domain.positive(line):
        return None
    there = domain.without(t).given(s > 0)
    primitive = antiderivative(along(term, t, line, s, there), s, there)
    return (
        None if primitive is None else differentiated(line, t) * replace_free(primitive, {s: line})
    )


def _force_of_mortality(term: sp.Expr, t: sp.Symbol, domain: Domain) -> sp.Expr | None:
    constant, force = split_constant(term, t)
    line = linear_in(force.age, t) if isinstance(force, Hazard) else None
    if line is None or not force.mortality.has_density:
        return None
    return -constant * sp.log(Survivors(*force.args)) / line[0]


_Method = Callable[[sp.Expr, sp.Symbol, Domain], sp.Expr | None]
_METHODS: tuple[_Method, ...] = (
    _force_of_mortality,
    _power_or_exponential,
    _wave,
    _gaussian,
    _incomplete_gamma,
    _inner_function,
    _error_function,
    _partial_fractions,
    _incomplete_beta,
    _settling_exponential,
    _log_logistic,
    _shifted,
)


@lru_cache(maxsize=2048)
def _by(method: _Method, integrand: sp.Expr, t: sp.Symbol, domain: Domain) -> sp.Expr | None:
    return method(integrand, t, domain)


def _candidates(integrand: sp.Expr, t: sp.Symbol, domain: Domain) -> Iterator[sp.Expr | None]:
    for method in _METHODS:
        yield _by(method, integrand, t, domain)
    terms = summands(integrand, t)
    if len(terms) > 1:
        parts = list(takewhile(_is_found, (antiderivative(term, t, domain) for term in terms)))
        yield sp.Add(*parts) if len(parts) == len(terms) else None


def _is_found(primitive: sp.Expr | None) -> bool:
    return primitive is not None


@lru_cache(maxsize=2048)
def antiderivative(integrand: sp.Expr, variable: sp.Symbol, domain: Domain) -> sp.Expr | None:
    """A function that differentiates back to the integrand wherever both have a value, or None."""
    if not depends(integrand, variable):
        return integrand * variable
    try:
        for candidate in _candidates(integrand, variable, domain):
            if candidate is not None and is_zero(
                differentiated(candidate, variable) - integrand, domain
            ):
                return candidate
    except TooLarge:
        pass
    return None


def has_elementary_integral(integrand: sp.Expr, variable: sp.Symbol, domain: Domain) -> bool:
    """A candidate with a special function in it is not even verified."""
    special = (sp.uppergamma, sp.expint, sp.erf, sp.erfc, sp.hyper)
    try:
        first = next(filter(_is_found, _candidates(integrand, variable, domain)), None)
    except TooLarge:
        return False
    if first is None or first.has(*special):
        return False
    primitive = antiderivative(integrand, variable, domain)
    return primitive is not None and not primitive.has(*special)


def increment(
    function: sp.Expr, variable: sp.Symbol, lower: sp.Expr, upper: sp.Expr, domain: Domain
) -> sp.Expr:
    """The function's rise between two limits. Raises NoLimit unless both ends are finite.

    It is the integral of the derivative only if the function `is_smooth` between them.
    """
    side = -1 if domain.negative(plus(upper, -lower)) else 1
    falls = upper is sp.oo and dies_away(function, variable, lower, domain)
    ends = [
        sp.S.Zero if falls else limit(function, variable, upper, domain, -side),
        limit(function, variable, lower, domain, side),
    ]
    if any(end.has(sp.oo, -sp.oo, sp.nan, sp.zoo) for end in ends):
        raise NoLimit
    return ends[0] - ends[1]


@lru_cache(maxsize=2048)
def antidifference(term: sp.Expr, variable: sp.Symbol, domain: Domain) -> sp.Expr | None:
    """F with F(t+1) - F(t) = term, for polynomials times geometric progressions; or None."""
    total = sp.S.Zero
    for part in summands(term, variable):
        degree = shape_of(part, variable, domain).degree
        if not is_natural(degree):
            return None
        geometric = part / variable**degree
        ratio = normal(replace_free(geometric, {variable: variable + 1}) / geometric, domain)
        if depends(ratio, variable) or not _may_divide_by(ratio - 1, domain):
            return None
        total += geometric * _summed_power(variable, int(degree), simplest(ratio, domain))
    step = replace_free(total, {variable: variable + 1}) - total
    return total if is_zero(step - term, domain) else None


@lru_cache(maxsize=512)
def rational_antidifference(term: sp.Expr, t: sp.Symbol, domain: Domain) -> sp.Expr | None:
    """The same for a quotient of small polynomials, by Gosper's algorithm."""
    constant, varying = split_constant(factored(term), t)
    calls = (
        part
        for part in varying.atoms(sp.Function, sp.Pow)
        if not part.is_Pow or not part.exp.is_Integer
    )
    if (
        next(calls, None) is not None
        or len(varying.free_symbols) > 3
        or not varying.is_rational_function(t)
    ):
        return None
    top, bottom = sp.fraction(varying)
    is_small = all(abs(number) <= _LONGEST_SHIFT for number in bottom.atoms(sp.Rational))
    if not (is_small and 2 <= sp.degree(bottom, t) <= 6 and sp.degree(top, t) <= 8):
        return None
    ratio = gosper_term(varying, t)
    primitive = None if ratio is None else constant * factored(ratio * varying)
    if primitive is None or primitive.has(sp.nan, sp.zoo) or ratio.free_symbols - term.free_symbols:
        return None
    step = replace_free(primitive, {t: t + 1}) - primitive
    return primitive if is_zero(step - term, domain) else None


def _may_divide_by(divisor: sp.Expr, domain: Domain) -> bool:
    """Whether a formula with this divisor extends by continuity to where the divisor is 0.

    (-1)^m - 1 is 0 at every other m, and at none of them is it the limit of anything else.
    """
    powers = (power for power in divisor.atoms(sp.Pow) if not power.exp.is_Integer)
    is_continuous = all(domain.nonnegative(power.base) for power in powers)
    return divisor == 0 or domain.nonzero(divisor) or is_continuous and domain.signs(divisor) != {0}


def _summed_power(t: sp.Symbol, degree: int, ratio: sp.Expr) -> sp.Expr:
    """The polynomial P with ratio*P(t+1) - P(t) = t^degree."""
    if ratio == 1:
        return sp.expand((sp.bernoulli(degree + 1, t) - sp.bernoulli(degree + 1, 0)) / (degree + 1))
    result, difference = sp.S.Zero, t**degree
    for order in range(degree + 1):
        result += (-ratio) ** order / (ratio - 1) ** (order + 1) * difference
        difference = sp.expand(difference.xreplace({t: t + 1}) - difference)
    return result
