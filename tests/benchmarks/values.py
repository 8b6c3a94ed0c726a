"""The speed of reference values: Makeham at 5%, ages 20 to 100.

Each time is the least CPU time of a few runs. A run makes a whole grid, with its text, and keeps
no value from the run before; the compiled expression is kept. The row for actuarialmath needs
that package.
"""

import os
import subprocess
import sys
import tempfile
import time
from importlib.util import find_spec

import mpmath

import symbolic_life as sl

AGES = range(20, 101)
LAW = "makeham(A=0.00022, B=2.7e-6, c=1.124)"
BASIS = sl.Basis(sl.read_law(LAW), "5%")


def seconds(work, runs=7):
    times = []
    for _ in range(runs):
        start = time.process_time()
        result = work()
        times.append(time.process_time() - start)
    return min(times), result


def ours(text, digits, certify=False, ages=AGES):
    grid = sl.value_grid(text, BASIS, digits, over={"x": ages}, certify=certify)
    return [row.value for row in grid.rows]


def by_mpmath(method, digits, ages=AGES):
    with mpmath.workdps(digits):
        A, B, c, growth = map(mpmath.mpf, ("0.00022", "2.7e-6", "1.124", "1.05"))
        log_c, rate = mpmath.log(c), A + mpmath.log(growth)
        return [method(B * c**x / log_c, log_c, rate, x) for x in ages]


def payment(z, log_c, rate, t):
    return mpmath.exp(-rate * t - z * (mpmath.exp(log_c * t) - 1))


def quadrature(z, log_c, rate, x):
    breaks = [age - x for age in (x, 110, 135) if age >= x]
    return mpmath.quad(lambda t: payment(z, log_c, rate, t), breaks)


def closed_form(z, log_c, rate, x):
    order = rate / log_c
    return mpmath.exp(z) * z**order * mpmath.gammainc(-order, z) / log_c


def direct_sum(z, log_c, rate, x):
    return mpmath.fsum(payment(z, log_c, rate, t) for t in range(135 - x))


def by_actuarialmath():
    from actuarialmath import Makeham

    life = Makeham(A=0.00022, B=2.7e-6, c=1.124).set_interest(i=0.05)
    return lambda: [life.whole_life_annuity(x, discrete=False) for x in AGES]


def command(*arguments):
    """The CPU seconds and the peak megabytes of a new Python process."""
    # An installed package has its bytecode.
    env = {name: text for name, text in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
    process = subprocess.Popen([sys.executable, *arguments], stdout=subprocess.DEVNULL, env=env)
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0, arguments
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def value(*arguments):
    return command("-m", "symbolic_life", "value", *arguments, "--law", LAW, "--interest", "5%")


def row(work, beside, mine, theirs, digits):
    with mpmath.workdps(digits + 10):
        for a, b in zip(mine[1], theirs[1], strict=True):
            assert abs(mpmath.mpf(a) / b - 1) < mpmath.mpf(10) ** -digits, (work, a, b)
    times = f"{mine[0] * 1000:.1f} ms | {theirs[0] * 1000:,.0f} ms"
    print(f"| {work} | {beside} | {times} | {theirs[0] / mine[0]:,.1f} times faster |", flush=True)


def speeds():
    print("| Work | Beside | Ours | Theirs | Ratio |\n|---|---|---|---|---|")
    annuity, quad = "annuity_continuous(x)", seconds(lambda: by_mpmath(quadrature, 50), 1)
    row(
        "continuous annuity, 50 digits",
        "`mpmath.quad`",
        seconds(lambda: ours(annuity, 50)),
        quad,
        45,
    )
    certified = seconds(lambda: ours(annuity, 50, certify=True))
    row("the same, certified", "`mpmath.quad`", certified, quad, 45)
    if find_spec("actuarialmath"):
        floats = seconds(by_actuarialmath())
        row("the same, certified", "`actuarialmath`, in floats", certified, floats, 3)
    row(
        "the same, certified, 1,000 digits, every twentieth age",
        "the closed form in mpmath",
        seconds(lambda: ours(annuity, 1000, True, AGES[::20]), 3),
        seconds(lambda: by_mpmath(closed_form, 1000, AGES[::20]), 2),
        990,
    )
    row(
        "a column of annuities-due, 50 digits",
        "a direct mpmath sum for each age",
        seconds(lambda: ours("annuity_due(x)", 50)),
        seconds(lambda: by_mpmath(direct_sum, 50), 3),
        45,
    )


def cold_start():
    starts = [(value("annuity_due(65)")[0], command("-c", "import sympy")[0]) for _ in range(4)]
    cold, bare = map(min, zip(*starts, strict=True))
    times = f"{cold * 1000:,.0f} ms | {bare * 1000:,.0f} ms | {cold / bare:.1f} times slower"
    print(f"| one `value` from a cold start | `import sympy` | {times} |", flush=True)


def growth():
    print("\n| Grid to CSV | 10,000 rows | 100,000 rows | Ratio | Memory |\n|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        for text in ("annuity_continuous(x)", "annuity_due(x)"):
            (small, _), (large, memory) = (
                value(text, "--for", f"x=20..99.9999 step {step}", "-o", f"{folder}/grid.csv")
                for step in ("0.008", "0.0008")
            )
            times = f"{small:.1f} s | {large:.1f} s | {large / small:.1f}"
            print(f"| `{text}` | {times} | {memory:.0f} MB |", flush=True)


if __name__ == "__main__":
    speeds()
    cold_start()
    growth()
