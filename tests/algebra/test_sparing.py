"""Each short cut in SymPy against the method that it stands in for."""

import random
from itertools import product

import sympy as sp
from sympy.core.function import UndefinedFunction

from symbolic_life.algebra.sparing import constructors, questions

x, y, t = sp.symbols("x y t")
p, A = sp.Symbol("p", positive=True), sp.Symbol("A", commutative=False)
PARTS = [x, 2 * y, x**y, 1 / x, sp.log(x), sp.sqrt(x), sp.exp(y), p, sp.pi, sp.I, sp.oo]
BUILT = [kind(a, b) for a, b in product(PARTS, PARTS) for kind in (sp.Add, sp.Mul, sp.Pow)]
FACTORS = [
    *(*PARTS, A, x + y, 1 / (x + y), sp.exp(-y), sp.exp(x * y), sp.exp(2), x ** (2 * y), x**-y),
    *(2**x, 2**-x, 3**x, sp.Rational(1, 2) ** x, sp.Rational(21, 20) ** t, (-1) ** x, sp.sqrt(2)),
    *(sp.Rational(2, 3), sp.Integer(-3), sp.S.Zero, sp.Float(2), sp.zoo, sp.sin(x), sp.E),
    *(sp.Pow(x, 1, evaluate=False), sp.Pow(2 * x, 2, evaluate=False), sp.Pow(sp.E, x, False)),
    *(sp.Mul(2, x + 1, evaluate=False), sp.Mul(x, x, evaluate=False), x / sp.log(p), sp.I * sp.pi),
]


def test_nothing_is_known_of_a_blank_expression():
    blank = [expression for expression in BUILT if questions.is_blank(expression)]
    facts = questions._assumptions._assume_defined - set(questions._ALWAYS_ASKED)
    assert len(blank) > 100 and not any(map(questions.is_blank, [p + 1, sp.exp(x), 2**x]))
    assert (x * A).is_zero is False
    for expression in blank:
        handlers = (getattr(expression, f"_eval_is_{fact}", None) for fact in facts)
        assert {handler() for handler in handlers if handler} <= {None}, expression


def test_the_parts_of_an_expression():
    total = sp.Sum(x**t, (t, 0, sp.oo))
    kinds = [(sp.Pow, sp.Symbol), (sp.exp,), (sp.Function,), (sp.Sum, sp.Integer)]
    for expression in (*BUILT, *FACTORS, total, y + total):
        for each in kinds:
            assert expression.atoms(*each) == questions._sympy_atoms(expression, *each)
        for each in (*kinds, (t,), (x, sp.log), (sp.oo, sp.I), (-sp.oo,), (2,), (2 * y,), ()):
            assert expression.has(*each) == questions._sympy_has(expression, *each)
    assert (y + total).free_symbols == {x, y}


def test_equality():
    again = [kind(*e.args, evaluate=False) for e in BUILT[::7] for kind in (sp.Add, sp.Mul)]
    others = [*set(BUILT[::7]), *set(again), 0, 2, 0.5, float("inf"), sp.S.Half, "x", None]
    for first, second in product((e for e in BUILT[::7] if not e.is_Number), others):
        assert (first == second) == (questions._sympy_same(first, second) is True)
    for number, second in product((sp.S.Half, sp.Integer(2)), [*others, 2.0]):
        assert (number == second) == (questions._sympy_equals(number, second) is True)


def test_products():
    draw = random.Random(1)
    for _ in range(3000):
        factors = draw.choices(FACTORS, k=draw.randint(2, 4))
        expected = constructors._sympy_flatten(sp.Mul, list(factors))
        assert sp.Mul.flatten(list(factors)) == expected, factors


def test_powers_and_exponentials():
    exponents = [a * b for a, b in product(FACTORS[::2], (x, sp.Integer(2), 1 / sp.log(p)))]
    for exponent in (*exponents, x + y, sp.I * sp.pi * sp.Symbol("n", even=True)):
        assert sp.exp.eval(exponent) == constructors._sympy_exponential(sp.exp, exponent)
        for base in (p, x + 1, 2 * p, sp.S.One, sp.S.Zero, sp.Integer(-2), sp.Rational(21, 20)):
            assert base**exponent == constructors._sympy_power(sp.Pow, base, exponent)


def test_an_undefined_function_that_is_made_twice():
    first, second = (UndefinedFunction("made_twice") for _ in range(2))
    assert first is not second
    assert (1 + first(x)).has(second) and (1 + first(x)).atoms(second) == {first(x)}
