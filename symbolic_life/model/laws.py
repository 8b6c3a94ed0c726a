"""The named laws of mortality."""

import sympy as sp

from .law import Form, NamedLaw

__all__ = ["Gompertz", "Makeham"]

_GROWTH = ("1.05", "1.14")
_LEVEL = ("1e-6", "1e-3")


class Gompertz(NamedLaw):
    """μ = B c^x, or l = g^(c^x)."""

    name = "gompertz"
    forms = (
        Form({"B": _LEVEL, "c": _GROWTH}, lambda x, B, c: B * c**x, lambda B, c: [B > 0, c > 1]),
        Form(
            {"g": ("0.99", "0.9999"), "c": _GROWTH},
            lambda x, g, c: -sp.log(g) * sp.log(c) * c**x,
            lambda g, c: [g > 0, g < 1, c > 1],
        ),
    )


class Makeham(NamedLaw):
    """μ = A + B c^x, or l = s^x g^(c^x)."""

    name = "makeham"
    forms = (
        Form(
            {"A": ("1e-4", "0.01"), "B": _LEVEL, "c": _GROWTH},
            lambda x, A, B, c: A + B * c**x,
            lambda A, B, c: [A >= 0, B > 0, c > 1],
        ),
        Form(
            {"s": ("0.99", "0.9999"), "g": ("0.99", "0.9999"), "c": _GROWTH},
            lambda x, s, g, c: -sp.log(s) - sp.log(g) * sp.log(c) * c**x,
            lambda s, g, c: [s > 0, s <= 1, g > 0, g < 1, c > 1],
        ),
    )


NAMED_LAWS: dict[str, type[NamedLaw]] = {law.name: law for law in (Gompertz, Makeham)}
