"""Random domains and rewrites: what the exact prover accepts must survive the search.

The prover runs alone, with no numerical side. A case is a claim of one of three kinds: a textbook
rewriting that holds only under some conditions, filled with random parts; whatever the normal
form or the sign solver says of a random expression; or an identity of life contingencies under a
law that may break its premises. Each claim that is accepted gets the full search.

    python tests/benchmarks/random_proofs.py [CASES] [FIRST SEED]
"""

import random
import sys

import sympy as sp
from random_values import run

import symbolic_life as sl
from symbolic_life.algebra.normal import normal
from symbolic_life.algebra.sums_and_integrals import has_formal_parts
from symbolic_life.model.conventions import formula_domain
from symbolic_life.proving.decision import decide
from symbolic_life.proving.proof import proves, signs_of
from symbolic_life.reading.formulas.building import Link
from symbolic_life.reading.formulas.expressions import read_formula
from symbolic_life.reading.formulas.scope import Scope

FACTS = ["{} > 0", "{} >= 0", "{} > 1", "{} < 0", "{} <= 0", "0 < {} < 1", "0 <= {} <= 1"]
FACTS += ["{} > -1", "-1 < {} < 1", "-1 <= {} < 1", "{} != 0", "{} >= 2", "{} real"]
ATOMS = ["a", "a", "b", "b", "n", "1", "2", "1/2", "(-1)", "(a - b)", "(1 - a)", "(-a)", "(n + 1)"]
SHAPES = [
    "({} + {})",
    "({} - {})",
    "({}*{})",
    "({}/{})",
    "({})^({})",
    "({})^2",
    "abs({})",
    "exp({})",
]
SHAPES += ["sqrt({})", "log({})", "max({}, {})", "min({}, {})", "floor({})", "sign({})", "({})^n"]
SHAPES += ["cases({}, a > b, {})", "erf({})", "gamma({})", "atan({})", "ceiling({})"]
REWRITES = [
    *("sqrt({A}^2) = {A}", "abs({A}) = {A}", "abs({A}*{B}) = abs({A})*{B}", "sign({A}) = 1"),
    *("log({A}*{B}) = log({A}) + log({B})", "log({A}^2) = 2*log({A})", "log(exp({A})) = {A}"),
    *("({A}^{B})^{C} = {A}^({B}*{C})", "({A}*{B})^{C} = {A}^{C}*{B}^{C}", "{A}^{B} > 0"),
    *("{A}^{B}*{A}^{C} = {A}^({B} + {C})", "{A}^{B} = exp({B}*log({A}))", "{A}^{B} + {A} != 0"),
    *("sqrt({A})*sqrt({B}) = sqrt({A}*{B})", "sign({A}^{B}) = 1", "{A}^({B} - 1) >= {A}^{B}"),
    *("max({A}, {B}) = {A}", "max({A}, {B}) + min({A}, {B}) = {A} + {B}", "{A}^2 > 0"),
    *("max({A}, {B}) - {C} >= 0", "2*max({A}, 0) = {A} + abs({A})", "abs({A}) > {B}"),
    *("floor({A} + {B}) = floor({A}) + {B}", "ceiling({A}) > 0", "floor({A}) >= 0", "{A} < {B}"),
    *("log(1 + {A}) < {A}", "exp({A}) >= 1 + {A}", "exp({A}) > {B}", "1/{A} > 1/{B}"),
    *("(-1)^(2*{A}) = 1", "gamma({A} + 1) = {A}*gamma({A})", "(1 - {A})*{B} + {A} > 0"),
    *("diff(abs({A}), a) = sign({A})*diff({A}, a)", "diff(max({A}, {B}), a) >= 0"),
    *("diff(log({A}), a) = diff({A}, a)/{A}", "diff(a*abs(a), a) = 2*abs({A})", "diff({A}, a) > 0"),
    "diff(cases({A}, a > 0, {B}), a) = cases(diff({A}, a), a > 0, diff({B}, a))",
    *("sum({A}^k, k, 0, oo) = 1/(1 - {A})", "sum(k*{A}^k, k, 0, oo) = {A}/(1 - {A})^2"),
    *("sum({A}^k, k, 0, n - 1) = (1 - {A}^n)/(1 - {A})", "sum({A}^(k*n), k, 0, 2*n - 1) = 0"),
    *("sum({A}^k, k, 0, n) > 0", "sum(max(k, {A}), k, 1, n) >= sum(k, k, 1, n)"),
    *("sum({A}^k/k!, k, 0, oo) = exp({A})", "sum(binomial(n, k)*{A}^k, k, 0, n) = (1 + {A})^n"),
    *(
        "product(k + {A}, k, 0, n) > 0",
        "product({A}, k, 1, n) = {A}^n",
        "sum(1/k^{A}, k, 1, oo) > 0",
    ),
    *("sum(1/(k + {A}), k, 0, n) = 1/{A} + sum(1/(k + {A}), k, 1, n)", "sum({A}, b, 1, n) = n*{A}"),
    *("limit({A}^t, t, oo) = 0", "limit(t/(t + {A}), t, 0) = 0", "limit(t^{A}, t, 0) = 0"),
    "sum(1/((k + {A})*(k + {A} + 1)), k, 0, oo) = 1/{A}",
    *("integral(exp(-{A}*t), t, 0, oo) = 1/{A}", "integral(exp({A}*t), t, 0, {B}) > 0"),
    "integral(t^{A}, t, {B}, {C}) = ({C}^({A} + 1) - {B}^({A} + 1))/({A} + 1)",
    *("integral(1/t, t, {A}, {B}) = log({B}/{A})", "integral(t^{A}, t, 0, 1) = 1/({A} + 1)"),
    *("integral(t^{A}, t, 1, oo) = -1/({A} + 1)", "integral(abs(t), t, 0, {A}) = {A}^2/2"),
    *("integral(1/(t + {A})^2, t, 0, {B}) = 1/{A} - 1/({A} + {B})", "integral({A}, a, 0, b) >= 0"),
    *(
        "integral(t^({A} - 1)*exp(-t), t, 0, oo) = gamma({A})",
        "diff(integral({A}, b, 0, a), a) = {A}",
    ),
    "integral(2^t/t, t, {A}, {B}) + integral(2^t/t, t, {B}, 1) = integral(2^t/t, t, {A}, 1)",
    "diff(integral(a^2*exp(-{A}*t), t, 0, oo), a) = integral(diff(a^2*exp(-{A}*t), a), t, 0, oo)",
]
LAWS = ["mu = a", "mu = a*exp(b*x)", "mu = a/(1 + x)", "l = (1 - x/50)^a", "mu = a*x^b"]
LAWS += ["l = cases(1 - x/100, x < 30, 0)", "mu = a + b*exp(-x)", "l = 1/(1 + a*x)", "mu = a*b^x"]
IDENTITIES = [
    *("insurance(x) = 1 - d*annuity_due(x)", "insurance(x, i=0) = 1", "survival(x, oo) = 0"),
    *("insurance_continuous(x) = 1 - delta*annuity_continuous(x)", "annuity_due(x) >= 1"),
    *("death(x, t) = integral(survival(x, s)*force(x + s), s, 0, t)", "force(x) > 0"),
    *("diff(survival(x, t), a) <= 0", "diff(force(x), b) >= 0", "survival(x, t) > 0"),
    *("annuity_due(x) = 1 + v*survival(x, 1)*annuity_due(x + 1)", "survival(x, t) <= 1"),
    "sum(survival(x + k, 1) - survival(x + k + 1, 1), k, 0, oo) = survival(x, 1)",
    *("diff(survival(x, t), t) = -survival(x, t)*force(x + t)", "force(x + 1) >= force(x)"),
    *("expectation(x) = integral(t*survival(x, t)*force(x + t), t, 0, oo)", "expectation(x) > 0"),
    *("mean(lifetime(x)) = expectation(x)", "mean(v^(curtate_lifetime(x) + 1)) = insurance(x)"),
    *("variance(lifetime(x)) > 0", "probability(lifetime(x) >= t) = survival(x, t)"),
    *("annuity_continuous(x) <= annuity_due(x)", "insurance(x) < 1", "insurance(x) > 0"),
    *("limit(survival(x, t), t, oo) = 0", "limit(death(x, h)/h, h, 0) = force(x)"),
    "diff(insurance_continuous(x), x) = (force(x) + delta)*insurance_continuous(x) - force(x)",
]
RELATION_OF = {(1,): ">", (-1,): "<", (0,): "=", (0, 1): ">=", (-1, 0): "<=", (-1, 1): "!="}


def part(draw, depth):
    if depth == 0 or draw.random() < 0.35:
        return draw.choice(ATOMS)
    return "(" + draw.choice(SHAPES).format(part(draw, depth - 1), part(draw, depth - 1)) + ")"


def claim(seed):
    """A link and its basis; None where the prover has nothing to say of a random expression."""
    draw = random.Random(seed)
    facts = [draw.choice(FACTS).format(name) for name in "ab"] + ["n integer"]
    facts += draw.choice([[], [], ["n >= 0"], ["n >= 1"], ["a > b"], ["n >= 0", "a integer"]])
    kind = draw.choices(["rewrite", "own", "life"], [70, 28, 2])[0]
    facts += [draw.choice(["i > 0", "i > -1", "i >= 0"])] * (kind == "life")
    domain, scope = sl.read_domain(", ".join(facts)), Scope().declaring("a", "b")
    if kind == "life":
        basis = sl.Basis(sl.read_law(draw.choice(LAWS), domain), assume=domain)
        return read_formula(draw.choice(IDENTITIES), scope)[0], basis
    basis = sl.Basis(assume=domain)
    text = draw.choice(REWRITES).format(**{name: part(draw, draw.choice([0, 1])) for name in "ABC"})
    if kind == "rewrite":
        return read_formula(text, scope)[0], basis
    left = read_formula(text, scope)[0].left if draw.random() < 0.3 else sl.read(part(draw, 3))
    unfolded = basis.unfold(left)
    if draw.random() < 0.6:
        relation = RELATION_OF.get(tuple(sorted(signs_of(unfolded, domain))))
        return relation and (Link(left, relation, sp.S.Zero), basis)
    right = normal(unfolded, domain)
    return None if has_formal_parts(right) else (Link(left, "=", right), basis)


def outcome(seed, known=None):
    try:
        link, basis = claim(seed) or (None, None)
    except sl.SymbolicLifeError:
        return "not read"
    if link is None or link.left == link.right or not (link.left - link.right).free_symbols:
        return "empty"
    domain = formula_domain([link.left, link.right], basis)
    try:
        if not proves(link.left, link.relation, link.right, basis, domain):
            return "not accepted"
        found = decide(link.left, link.relation, link.right, basis, domain, search_only=True)
    except sl.InputError:
        return "not read"
    is_fault = found.verdict == "refuted" or "engines disagree" in found.reason
    return f"FAULT {link} for {basis.domain.conditions}: {found.reason}" if is_fault else "survived"


COUNTED = ("survived", "not accepted")

if __name__ == "__main__":
    cases, first = [*map(int, sys.argv[1:]), *(20_000, 0)[len(sys.argv) - 1 :]]
    print(dict(run(cases, first, outcome, COUNTED, seconds=4)[0]))
