"""Chapter I: the law, and its constants from a table. The logarithms here are natural ones."""

import sympy as sp

import symbolic_life as sl
from symbolic_life import Derivation, rules

a, g, k, m, n, p, q, r, x = sp.symbols("a g k m n p q r x")
L = sp.Function("L")
LAW = sl.Basis(sl.WrittenLaw("l", g ** (q**x), [q > 1, g > 0, g < 1]))


def law_of_mortality() -> Derivation:
    """Art. 5: the living, where the intensity of mortality is a q^x. His d is L_0/g."""
    equation = sp.Eq(L(x).diff(x), -a * L(x) * q**x)
    return (
        Derivation(equation, assume=[a > 0, q > 1, x >= 0], spellings={"L": "L_{#1}"})
        .by(rules.solve_differential_equation(L(x), known_at=0))
        .by(rules.integrate)
        .by(rules.name(g, sp.exp(-a / sp.log(q)), eliminate=a))
    )


def _fall(first: int, last: int) -> sp.Expr:
    """That of the logarithm of the living, between so many steps of r years from the age a."""
    return sp.log(sl.survivors(a + first * r)) - sp.log(sl.survivors(a + last * r))


def _under_the_law(start: sp.Basic, *assume: sp.Basic) -> Derivation:
    return Derivation(start, LAW, assume=[a >= 0, r > 0, *assume]).by(rules.apply_law)


def differences_in_progression() -> Derivation:
    """Art. 6: the differences of the logarithms have a constant ratio, his p."""
    return _under_the_law(_fall(1, 2) / _fall(0, 1)).by(rules.cancel, "log g cancels")


def sum_of_differences() -> Derivation:
    """Art. 6: the fall of the logarithm in n steps, by continual addition."""
    start = Derivation(sp.Sum(m * p**k, (k, 0, n - 1)), assume=[n >= 1, p > 1], integers=[n])
    return start.by(rules.geometric_sum)


def ratio_of_double_steps() -> Derivation:
    """Art. 8: the second method takes the square of p from three ages two steps apart."""
    return _under_the_law(_fall(2, 4) / _fall(0, 2)).by(rules.cancel, "log g cancels")


def constant_g() -> Derivation:
    """Art. 6: the constant g from the first difference m, once q is known."""
    return _under_the_law(sp.Eq(m, _fall(0, 1)), m > 0).by(rules.solve_for(g))
