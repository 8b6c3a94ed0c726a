"""The named laws of mortality. Each form is one formula and the domain of its parameters."""

from typing import Any

import sympy as sp
from sympy import exp, log, sqrt

from .law import Form, NamedLaw

_ACCIDENTS = ("1e-4", "0.01")
_LEVEL = ("1e-6", "1e-3")
_GROWTH = ("1.05", "1.14")
_RATE = ("0.05", "0.13")
_NEARLY_ONE = ("0.99", "0.9999")
_MODE = ("70", "90")
_DISPERSION = ("8", "14")
_END = ("86", "120")
_DAMPING = ("1e-5", "1e-3")
_INFANCY = {"a1": ("0.01", "0.2"), "b1": ("0.5", "2")}
_OLD_AGE = {"a3": _LEVEL, "b3": _RATE}


def _positive(*parameters: sp.Expr) -> list[Any]:
    return [parameter > 0 for parameter in parameters]


class ConstantForce(NamedLaw):
    """μ_x = mu at every age: the lifetime is exponential."""

    name = "constant_force"
    aliases = ("constant", "exponential")
    spellings = {"lambda": "mu", "rate": "mu"}
    forms = (Form({"mu": ("0.01", "0.1")}, lambda x, mu: mu, _positive),)


class DeMoivre(NamedLaw):
    """l = 1 - x/omega, or l = (1 - x/omega)^alpha."""

    name = "de_moivre"
    aliases = ("demoivre", "uniform")
    spellings = {"w": "omega", "power": "alpha"}
    forms = (
        Form({"omega": _END}, lambda x, omega: 1 - x / omega, _positive, "l"),
        Form(
            {"omega": _END, "alpha": ("0.2", "3")},
            lambda x, omega, alpha: (1 - x / omega) ** alpha,
            _positive,
            "l",
        ),
    )


class LinearForce(NamedLaw):
    """μ = A + H x."""

    name = "linear_force"
    aliases = ("linear",)
    forms = (
        Form(
            {"A": _ACCIDENTS, "H": ("2e-4", "2e-3")},
            lambda x, A, H: A + H * x,
            lambda A, H: [A >= 0, H > 0],
        ),
    )


class Gompertz(NamedLaw):
    """μ = B c^x; l = g^(c^x); μ = a e^(bx); μ = e^((x-M)/sigma)/sigma; or μ = b e^(b(x-M)).

    M is the modal age at death, and sigma the dispersion.
    """

    name = "gompertz"
    spellings = {"mode": "M", "dispersion": "sigma"}
    forms = (
        Form({"B": _LEVEL, "c": _GROWTH}, lambda x, B, c: B * c**x, lambda B, c: [B > 0, c > 1]),
        Form(
            {"g": _NEARLY_ONE, "c": _GROWTH},
            lambda x, g, c: -log(g) * log(c) * c**x,
            lambda g, c: [g > 0, g < 1, c > 1],
        ),
        Form({"a": _LEVEL, "b": _RATE}, lambda x, a, b: a * exp(b * x), _positive),
        Form(
            {"M": _MODE, "sigma": _DISPERSION},
            lambda x, M, sigma: exp((x - M) / sigma) / sigma,
            _positive,
        ),
        Form({"M": _MODE, "b": _RATE}, lambda x, M, b: b * exp(b * (x - M)), _positive),
    )


class Makeham(NamedLaw):
    """μ = A + B c^x; l = s^x g^(c^x); μ = A + a e^(bx); or μ = A + e^((x-M)/sigma)/sigma."""

    name = "makeham"
    aliases = ("gompertz_makeham",)
    spellings = Gompertz.spellings
    forms = (
        Form(
            {"A": _ACCIDENTS, "B": _LEVEL, "c": _GROWTH},
            lambda x, A, B, c: A + B * c**x,
            lambda A, B, c: [A >= 0, B > 0, c > 1],
        ),
        Form(
            {"s": _NEARLY_ONE, "g": _NEARLY_ONE, "c": _GROWTH},
            lambda x, s, g, c: -log(s) - log(g) * log(c) * c**x,
            lambda s, g, c: [s > 0, s <= 1, g > 0, g < 1, c > 1],
        ),
        Form(
            {"A": _ACCIDENTS, "a": _LEVEL, "b": _RATE},
            lambda x, A, a, b: A + a * exp(b * x),
            lambda A, a, b: [A >= 0, a > 0, b > 0],
        ),
        Form(
            {"A": _ACCIDENTS, "M": _MODE, "sigma": _DISPERSION},
            lambda x, A, M, sigma: A + exp((x - M) / sigma) / sigma,
            lambda A, M, sigma: [A >= 0, M > 0, sigma > 0],
        ),
    )


class MakehamSecond(NamedLaw):
    """Makeham's second law: μ = A + H x + B c^x."""

    name = "makeham_second"
    aliases = ("makeham2", "makeham_2", "makeham_ii", "second_makeham")
    forms = (
        Form(
            {"A": _ACCIDENTS, "H": ("1e-6", "1e-4"), "B": _LEVEL, "c": _GROWTH},
            lambda x, A, H, B, c: A + H * x + B * c**x,
            lambda A, H, B, c: [A >= 0, H >= 0, B > 0, c > 1],
        ),
    )


class Weibull(NamedLaw):
    """μ = k x^p, or l = exp(-(x/theta)^alpha) with shape alpha and scale theta."""

    name = "weibull"
    spellings = {"shape": "alpha", "scale": "theta"}
    forms = (
        Form(
            {"k": ("1e-7", "1e-6"), "p": ("2", "3")},
            lambda x, k, p: k * x**p,
            lambda k, p: [k > 0, p > -1],
        ),
        Form(
            {"alpha": ("2", "8"), "theta": _MODE},
            lambda x, alpha, theta: exp(-((x / theta) ** alpha)),
            _positive,
            "l",
        ),
    )


class Perks(NamedLaw):
    """μ = (A + B c^x)/(1 + D c^x), or μ = (A + a e^(bx))/(1 + D e^(bx))."""

    name = "perks"
    forms = (
        Form(
            {"A": _ACCIDENTS, "B": ("1e-4", "1e-3"), "c": _GROWTH, "D": _DAMPING},
            lambda x, A, B, c, D: (A + B * c**x) / (1 + D * c**x),
            lambda A, B, c, D: [A >= 0, B > 0, c > 1, D > 0],
        ),
        Form(
            {"A": _ACCIDENTS, "a": ("1e-4", "1e-3"), "b": _RATE, "D": _DAMPING},
            lambda x, A, a, b, D: (A + a * exp(b * x)) / (1 + D * exp(b * x)),
            lambda A, a, b, D: [A >= 0, *_positive(a, b, D)],
        ),
    )


class Beard(NamedLaw):
    """μ = B c^x/(1 + D c^x), or μ = a e^(bx)/(1 + k a e^(bx))."""

    name = "beard"
    forms = (
        Form(
            {"B": ("1e-4", "1e-3"), "c": _GROWTH, "D": _DAMPING},
            lambda x, B, c, D: B * c**x / (1 + D * c**x),
            lambda B, c, D: [B > 0, c > 1, D > 0],
        ),
        Form(
            {"a": _LEVEL, "b": _RATE, "k": ("0.2", "2")},
            lambda x, a, b, k: a * exp(b * x) / (1 + k * a * exp(b * x)),
            _positive,
        ),
    )


class Kannisto(NamedLaw):
    """μ = a e^(bx)/(1 + a e^(bx)), or μ = B c^x/(1 + B c^x)."""

    name = "kannisto"
    forms = (
        Form(
            {"a": _LEVEL, "b": _RATE},
            lambda x, a, b: a * exp(b * x) / (1 + a * exp(b * x)),
            _positive,
        ),
        Form(
            {"B": _LEVEL, "c": _GROWTH},
            lambda x, B, c: B * c**x / (1 + B * c**x),
            lambda B, c: [B > 0, c > 1],
        ),
    )


class GammaGompertz(NamedLaw):
    """μ = a e^(bx)/(1 + (a s/b)(e^(bx) - 1)): Gompertz lives whose frailty has variance s."""

    name = "gamma_gompertz"
    spellings = {"variance": "s", "gamma": "s"}
    forms = (
        Form(
            {"a": _LEVEL, "b": _RATE, "s": ("0.05", "0.4")},
            lambda x, a, b, s: a * exp(b * x) / (1 + a * s / b * (exp(b * x) - 1)),
            _positive,
        ),
    )


class Lexis(NamedLaw):
    """The age at death is normal, with mode M and dispersion sigma, and cut off below 0."""

    name = "lexis"
    aliases = ("normal",)
    spellings = Gompertz.spellings
    forms = (
        Form(
            {"M": ("68", "80"), "sigma": _DISPERSION},
            lambda x, M, sigma: (
                sp.erfc((x - M) / (sqrt(2) * sigma)) / (1 + sp.erf(M / (sqrt(2) * sigma)))
            ),
            _positive,
            "l",
        ),
    )


class Lambert(NamedLaw):
    """l = (1 - x/omega)^2 - k (e^(-x/a) - e^(-x/b)). Life ends where l is 0, before omega."""

    name = "lambert"
    spellings = {"w": "omega"}
    forms = (
        Form(
            {"omega": ("94", "100"), "k": ("0.55", "0.62"), "a": ("13", "14"), "b": ("2.2", "2.6")},
            lambda x, omega, k, a, b: (1 - x / omega) ** 2 - k * (exp(-x / a) - exp(-x / b)),
            lambda omega, k, a, b: [*_positive(omega, k, b), a > b],
            "l",
        ),
    )


class Oppermann(NamedLaw):
    """μ = a/√x + b + c √x, for childhood and youth."""

    name = "oppermann"
    forms = (
        Form(
            {"a": ("0.02", "0.1"), "b": ("-0.01", "0.01"), "c": ("0.002", "0.01")},
            lambda x, a, b, c: a / sqrt(x) + b + c * sqrt(x),
            lambda a, b, c: [a > 0, c > 0, b + 2 * sqrt(a * c) >= 0],
        ),
    )


class Thiele(NamedLaw):
    """μ = a1 e^(-b1 x) + a2 e^(-b2 (x - c)²/2) + a3 e^(b3 x)."""

    name = "thiele"
    forms = (
        Form(
            {**_INFANCY, "a2": ("5e-4", "5e-3"), "b2": ("0.005", "0.05"), "c": ("20", "30")}
            | _OLD_AGE,
            lambda x, a1, b1, a2, b2, c, a3, b3: (
                a1 * exp(-b1 * x) + a2 * exp(-b2 * (x - c) ** 2 / 2) + a3 * exp(b3 * x)
            ),
            lambda a1, b1, a2, b2, c, a3, b3: [a1 >= 0, a2 >= 0, *_positive(b1, b2, c, a3, b3)],
        ),
    )


class Siler(NamedLaw):
    """μ = a1 e^(-b1 x) + a2 + a3 e^(b3 x)."""

    name = "siler"
    forms = (
        Form(
            {**_INFANCY, "a2": _ACCIDENTS, **_OLD_AGE},
            lambda x, a1, b1, a2, a3, b3: a1 * exp(-b1 * x) + a2 + a3 * exp(b3 * x),
            lambda a1, b1, a2, a3, b3: [a1 >= 0, a2 >= 0, *_positive(b1, a3, b3)],
        ),
    )


def _odds_of_death(x: sp.Expr, *parameters: sp.Expr) -> sp.Expr:
    A, B, C, D, E, F, G, H = parameters
    # The hump tends to 0 at birth, where its logarithm has no value.
    hump = sp.Min(x, 1) * D * exp(-E * log(sp.Max(x, 1) / F) ** 2)
    return A ** ((x + B) ** C) + hump + G * H**x


class HeligmanPollard(NamedLaw):
    """q/p = A^((x+B)^C) + D exp(-E log²(x/F)) + G H^x at whole ages x.

    The law says nothing of other ages. Within each year of age the force is taken as constant,
    log(1 + q/p), which leaves every annual value at a whole age as the law gives it.
    """

    name = "heligman_pollard"
    forms = (
        Form(
            {"A": ("5e-4", "2e-3"), "B": ("0.005", "0.05"), "C": ("0.08", "0.14")}
            | {"D": ("2e-4", "2e-3"), "E": ("5", "15"), "F": ("18", "24")}
            | {"G": ("2e-5", "2e-4"), "H": ("1.08", "1.12")},
            lambda x, *parameters: log(1 + _odds_of_death(sp.floor(x), *parameters)),
            lambda A, B, C, D, E, F, G, H: [
                A < 1,
                B >= 0,
                D >= 0,
                H > 1,
                *_positive(A, C, E, F, G),
            ],
        ),
    )


class Quiquet(NamedLaw):
    """Quiquet's class: μ = A + B1 c1^x + B2 c2^x (+ B3 c3^x), or μ = A + (B + H x) c^x.

    The class holds every force that is a sum of polynomials times exponentials. Write any other
    member out as `mu = ...`.
    """

    name = "quiquet"
    _two = {"A": _ACCIDENTS, "B1": _LEVEL, "c1": _GROWTH, "B2": _LEVEL, "c2": ("0.5", "1.04")}
    forms = (
        Form(
            _two,
            lambda x, A, B1, c1, B2, c2: A + B1 * c1**x + B2 * c2**x,
            lambda A, B1, c1, B2, c2: [A >= 0, B1 > 0, c1 > 1, B2 >= 0, c2 > 0, sp.Ne(c2, 1)],
        ),
        Form(
            {"A": _ACCIDENTS, "B": _LEVEL, "H": ("1e-8", "1e-6"), "c": _GROWTH},
            lambda x, A, B, H, c: A + (B + H * x) * c**x,
            lambda A, B, H, c: [A >= 0, B > 0, H >= 0, c > 1],
        ),
        Form(
            {**_two, "B3": _LEVEL, "c3": ("0.5", "1.04")},
            lambda x, A, B1, c1, B2, c2, B3, c3: A + B1 * c1**x + B2 * c2**x + B3 * c3**x,
            lambda A, B1, c1, B2, c2, B3, c3: (
                [A >= 0, B1 > 0, c1 > 1, B2 >= 0, c2 > 0, sp.Ne(c2, 1)]
                + [B3 >= 0, c3 > 0, sp.Ne(c3, 1)]
            ),
        ),
    )


LAWS: tuple[type[NamedLaw], ...] = tuple(
    sorted(NamedLaw.__subclasses__(), key=lambda law: law.__name__)
)
NAMED_LAWS: dict[str, type[NamedLaw]] = {
    name: law for law in LAWS for name in (law.name, *law.aliases)
}
