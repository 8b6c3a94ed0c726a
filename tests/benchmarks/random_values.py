"""Random expressions of the language: mpmath's value must lie in Arb's ball, to its accuracy.

A case counts once both engines have answered, with a value or by finding that there is none. One
that an engine gives up is drawn again, and is counted apart.

    python tests/benchmarks/random_values.py [CASES] [FIRST SEED]
"""

import os
import random
import signal
import sys
from collections import Counter

os.environ.setdefault("SYMPY_CACHE_SIZE", "20000")

import sympy as sp  # noqa: E402

import symbolic_life as sl  # noqa: E402
from symbolic_life.algebra.precision import precision  # noqa: E402
from symbolic_life.algebra.work import at_most  # noqa: E402
from symbolic_life.errors import UndefinedError  # noqa: E402
from symbolic_life.model.mortality.laws import LAWS  # noqa: E402
from symbolic_life.numeric import arithmetic as ar  # noqa: E402
from symbolic_life.numeric.engines import approximate  # noqa: E402
from symbolic_life.numeric.evaluate import enclose  # noqa: E402

NUMBERS = ["0", "1", "1", "2", "2", "3", "5", "1/2", "1/3", "3/2", "7/4", "0.9", "(-1)", "(-1/2)"]
NAMES = ["k", "t", "u"]
UNARY = ["exp(-{})", "exp({}/5)", "sin({})", "cos({})", "atan({})", "abs({})", "floor({})"]
UNARY += ["ceiling({})", "sign({})", "sqrt(abs({}))", "log(1 + ({})^2)", "erf({})", "erfc({})"]
UNARY += ["tanh({})", "({})^2", "1/(2 + ({})^2)", "sqrt({})", "log({})", "1/({})", "round({})"]
UNARY += ["gamma(1 + abs({}))", "uppergamma(-1/3, 1 + ({})^2)", "expint(2, 1 + abs({}))", "2^({})"]
UNARY += ["hyp2f1(1/2, 1, 5/2, -({})^2)", "lambertw(abs({}))", "binomial({}, 2)", "(-1)^floor({})"]
BINARY = ["{} + {}", "{} - {}", "({})*({})", "({})*({})", "max({}, {})", "min({}, {})"]
BINARY += ["({})/({})", "(1 + abs({}))^({})"]
WEIGHTS = ["exp(-{0})", "2^(-{0})", "(-1/2)^{0}", "exp(-{0}^2)", "1/(1 + {0})^3", "1/{0}!"]
WRITTEN = [
    "mu = 0.05 + 0.3/(1 + x)",
    "l = (1 - x/70)^(1/2)",
    "mu = 4/(5 + x)",
    "l = exp(-(x/40)^3)",
]
WRITTEN += ["mu = cases(0.02, x < 41.5, 0.3)", "l = cases(1 - x/200, x < 45, (60 - x)/50)"]
WRITTEN += [
    "mu = 0.01 + 0.02*floor(x)/10",
    "l = 0.3*exp(-x/5) + 0.7*exp(-x/30)",
    "mu = 1/sqrt(60 - x)",
]
QUANTITIES = [
    *("survival({s}, {n})", "death({s}, {n})", "force({x})", "expectation({s}, n={n})"),
    *("annuity_due({s}, n={n}, m={m})", "annuity_immediate({s}, defer={n})", "insurance({s})"),
    *("annuity_continuous({s}, n={n}, defer={m})", "insurance_continuous({s}, n={n})"),
    *("reserve({x}, {m}, n=15)", "premium({s}, n=1 + {m})", "endowment({s}, {n})"),
    *("increasing_insurance({s}, n={n})", "annuity_due_variance({x}, n={n})", "median_life({x})"),
    *("commutation_N({x})", "curtate_expectation({s})", "annuity_continuous({x})"),
    *("insurance({s}, m={m}, growth=0.9)", "reserve({x}, {n}, m={m}, pay=3)"),
    *("first_death_insurance({x}, 43, n={n})", "annuity_due(select(40, {m}), n={n})"),
    *("dies_first({x}, 43)", "diff(survival(40 + u^2, {n}), u)", "annuity_due({s})"),
    *("integral(survival({x}, t)*({e}), t, 0, {n})", "sum(survival({x}, k)*({e}), k, 0, oo)"),
    *("sum(death({x} + k, 1/2)*({e}), k, 0, {m})", "diff(annuity_due({x}, n={n}), i)"),
    *("mean(v^min(lifetime({s}), {n}))", "variance(curtate_lifetime({x}, {m}))"),
    *("probability(v^lifetime({s}) < 0.9, given=lifetime({s}) > 1/{m})", "mean({f})"),
    *("quantile(lifetime({s}), 1/(1 + {m}))", "variance(present_value(endowment({x}, {m})))"),
    *("probability({f} > 1/{m})", "limit(death({x}, h)/h, h, 0)"),
]
OF_A_LIFETIME = ["abs({T} - {n})", "cases(v^{T}, {T} < {n}, 2)", "exp(-{T}/9)", "min({T}, 4)^2"]
BY_CAUSE = [
    *("death({x}, {n}, cause=1)", "force({x}, cause=2)", "insurance({x}, n={n}, m={m}, cause=2)"),
    *("insurance_continuous({x}, n={n}, cause=1)", "survival(alone({x}, cause=1), {n})"),
]


def line(draw):
    name = draw.choice(NAMES)
    shapes = [
        name,
        name,
        f"{name} - {draw.choice(NUMBERS)}",
        f"{name}/2",
        f"{name} - {draw.choice(NAMES)}",
    ]
    return draw.choice([*shapes, f"2*{name} + 1/3"])


def expression(draw, depth, integrals=1):
    """Bound names are drawn from the free ones, so that they often shadow one another."""
    if depth == 0 or draw.random() < 0.1:
        return draw.choice([draw.choice(NUMBERS), f"({line(draw)})", f"({line(draw)})"])
    kind = draw.choices(["unary", "binary", "cases", "total", "diff"], [4, 4, 1, 4, 0.5])[0]
    is_integral = kind == "total" and integrals > 0 and draw.random() < 0.45

    def part():
        return expression(draw, depth - 1, integrals - is_integral)

    if kind == "unary":
        return draw.choice(UNARY).format(f"({part()})")
    if kind == "binary":
        return f"({draw.choice(BINARY).format(part(), part())})"
    if kind == "cases":
        relation = draw.choice(["<", "<=", ">", ">=", "!=", "="])
        return f"cases({part()}, {line(draw)} {relation} {draw.choice(NUMBERS)}, {part()})"
    name = draw.choice(NAMES)
    if kind == "diff":
        return f"diff({part()}, {name})"
    other = draw.choice([n for n in NAMES if n != name])
    lower = draw.choice(["0", "0", "1", "(-1)", "1/2", other])
    if draw.random() < 0.25:
        weight = draw.choice(WEIGHTS[:2] + WEIGHTS[3:5] if is_integral else WEIGHTS).format(name)
        total = "integral" if is_integral else "sum"
        return f"{total}({weight}*{part()}, {name}, {draw.choice('01')}, oo)"
    upper = draw.choice(["2", "3", "7/2", other, f"{other} + 2"])
    total = "integral" if is_integral else draw.choice(["sum", "sum", "product"])
    return f"{total}({part()}, {name}, {lower}, {upper})"


def mortalities():
    """Every form of every named law, some written laws, and tables of each kind."""
    draw, found = random.Random(0), [sl.read_law(text) for text in WRITTEN]
    for law in LAWS:
        for form in law.forms:
            ends = {name: [*map(sp.Rational, pair)] for name, pair in form.parameters.items()}
            found.append(law(**{name: (low + 2 * high) / 3 for name, (low, high) in ends.items()}))
    for fractional in ("udd", "constant", "balducci") * 8:
        rates = [
            sp.Rational(draw.choice([0, 1, 5, 20, 60, 95]), 100) for _ in range(draw.randint(6, 25))
        ]
        select = dict.fromkeys(range(40, 44), rates[:2]) if draw.random() < 0.3 else None
        found.append(sl.LifeTable.from_q([*rates, 1], 40, fractional=fractional, select=select))
    return found


def with_causes(draw, known):
    if draw.random() < 0.5:
        return sl.Basis(decrements={"1": draw.choice(known), "2": draw.choice(known)}).mortality
    rates = {c: [sp.Rational(draw.choice([0, 1, 5, 45]), 100) for _ in range(14)] for c in "12"}
    return sl.DecrementTable.from_q(rates, 40)


def quantity(draw, kinds=QUANTITIES):
    x = draw.choice(["40", "41", "42", "40.5", "40 + u^2"])
    status = draw.choice([x, x, x, f"joint({x}, 43)", f"last({x}, 43)"])
    n, m = draw.choice(["1", "3", "5/2", "8", "0"]), draw.choice("124")
    lived = draw.choice([f"lifetime({x})", f"curtate_lifetime({x}, {m})"])
    f = draw.choice(OF_A_LIFETIME).format(T=lived, n=n)
    return draw.choice(kinds).format(s=status, x=x, n=n, m=m, f=f, e=expression(draw, 1, 0))


def case(seed, known):
    """The text, its basis and its point."""
    draw = random.Random(seed)
    point = {
        sp.Symbol(n): sp.Rational(draw.choice([0, 1, 2, 3, -1, "1/2", "4/3", "-3/5"]))
        for n in NAMES
    }
    if draw.random() < 0.25:
        basis = sl.Basis(draw.choice(known), draw.choice(["0", "3%", "25%", "-2%"]))
        if draw.random() < 0.12:
            return (
                quantity(draw, BY_CAUSE),
                basis.changed(mortality=with_causes(draw, known)),
                point,
            )
        return quantity(draw), basis, point
    return (
        expression(draw, draw.choice([2, 2, 3, 3, 4]), draw.choice([1, 1, 1, 2])),
        sl.Basis(),
        point,
    )


def answer(engine):
    """A finite value, "none" where there certainly is none, or None where it was given up."""
    try:
        value = engine()
    except UndefinedError:
        return "none"
    except sl.EvaluationError:
        return None
    return value if ar.ball(value).is_finite() else None


def outcome(seed, known):
    text, basis, point = case(seed, known)
    try:
        unfolded, point = basis.unfold_at(sl.read(text), point)
    except sl.SymbolicLifeError:
        return "not read"

    def by_arb():
        with at_most(6000):
            return enclose(unfolded, point, 70, shortcuts=seed % 2 == 0)

    if (ball := answer(by_arb)) is None:
        return "given up by Arb"
    if (estimate := answer(lambda: approximate(unfolded, point, 24, work=12_000))) is None:
        return "given up by mpmath"
    if isinstance(ball, str) or isinstance(estimate, str):
        is_alike = isinstance(ball, str) and isinstance(estimate, str)
        return "no value" if is_alike else f"FAULT {ball} against {estimate}"
    with precision(200):
        # Where the value is 0, mpmath's rounding errors are all that it has.
        gap = abs(ar.ball(ball) - estimate)
        return (
            "agree"
            if not gap > ar.arb(2) ** -60 * ar.ball(ball).contains(0)
            else f"FAULT {ball} against {estimate}"
        )


def run(cases, first=0, outcome=outcome, counted=("agree", "no value"), seconds=None):
    """Seed after seed, until so many cases have counted. Returns the tally and the faults."""
    known, tally, faults, seed = mortalities(), Counter(), [], first
    while sum(tally[name] for name in counted) + len(faults) < cases:
        found = within(seconds, outcome, seed, known) if seconds else outcome(seed, known)
        if found.startswith("FAULT"):
            faults.append((seed, found))
            print(seed, found[:300], flush=True)
        tally[found.split()[0] if found.startswith("FAULT") else found] += 1
        seed += 1
        if seconds and seed % 1000 == 0:
            print(seed, dict(tally), flush=True)
    return tally, faults


class TooSlow(BaseException):
    pass


def within(seconds, outcome, seed, known):
    """In the long run a case is left after so many seconds, and a crash is a fault."""

    def stop(*_):
        raise TooSlow

    signal.signal(signal.SIGALRM, stop)
    signal.setitimer(signal.ITIMER_REAL, seconds, 0.5)
    try:
        found = outcome(seed, known)
        signal.setitimer(signal.ITIMER_REAL, 0)
        return found
    except TooSlow:
        return "too slow"
    except Exception as error:
        # The alarm may ring inside compiled code, which then wraps it.
        return "too slow" if isinstance(error.__cause__, TooSlow) else f"FAULT {error!r}"
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)


if __name__ == "__main__":
    print(dict(run(*map(int, sys.argv[1:] or [20_000]), seconds=3)[0]))
