"""Ordinary requests beside the headline ones, against an earlier commit or a hand-written route.

    python tests/benchmarks/cliffs.py [--against COMMIT] [--limit SECONDS] [WORD ...]

Each request runs in a fresh process, and the earlier commit in another at the same time. A time is
CPU time after the imports, so it includes reading, unfolding and compiling. A word picks the
requests whose names have it.
"""

import argparse
import gc
import io
import json
import multiprocessing
import os
import statistics
import subprocess
import sys
import tarfile
import tempfile
import time
import timeit
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import product
from pathlib import Path

import mpmath
from flint import arb, ctx

ROOT = Path(__file__).parents[2]
MAKEHAM = "makeham(A=0.00022, B=2.7e-6, c=1.124)"
LOGISTIC = (
    "kannisto(a=0.00002, b=0.11)",
    "beard(B=0.00002, D=0.00001, c=1.12)",
    "perks(A=0.0005, B=0.00002, D=0.00001, c=1.12)",
    "gamma_gompertz(a=0.00002, b=0.11, s=0.15)",
)
WRITTEN = {
    "lognormal": ("expectation(0)", "l = erfc((log(x) - 2)/(0.5*sqrt(2)))/2"),
    "inverse Weibull": ("annuity_continuous(0)", "l = 1 - exp(-(x/25)^(-4))"),
    "Carriere": (
        "expectation(30)",
        "l = 0.02*exp(-(x/2)^0.4) + 0.03*(1 - exp(-(x/25)^(-4)))"
        " + 0.95*exp(exp(-8) - exp((x - 80)/10))",
    ),
    "plateau": ("annuity_continuous(60)", "mu = min(0.7, 0.00002*1.11^x)"),
    "shock": (
        "annuity_due(45)",
        "mu = 0.00022 + 2.7e-6*1.124^x + cases(0.05, all(x >= 45, x < 46), 0)",
    ),
    "seasons": ("annuity_continuous(40)", "mu = 0.02*(1 + 0.5*sin(2*pi*x))"),
    "c near 1": ("annuity_continuous(30)", "gompertz(B=0.01, c=1.000000001)"),
}


def basis(sl, law):
    return sl.Basis(sl.read_life_table(law) if law == "kersseboom" else sl.read_law(law), "5%")


def grid(text, law, digits, sl, **over):
    return sl.value_grid(text, basis(sl, law), digits, over=over, certify=True).rows[-1].value


def last_of(count, sl, benefit="annuity_due"):
    ages = ", ".join(str(40 + k) for k in range(count))
    return grid(f"{benefit}(last({ages}))", MAKEHAM, 20, sl)


def recursion(age, sl):
    text = f"annuity_due(x + {age}) = 1 + v*survival(x + {age}, 1)*annuity_due(x + {age + 1})"
    return sl.check(text).verdict


def first_seven(sl):
    for paper in ("dumas", "euler", "gumbel", "podtiaguine", "seitz", "simon", "thiele"):
        sl.audit(paper)
    return "done"


def median_derivation(sl):
    """The cells of deriving.py, each in a fork of this process."""

    def cell(law, quantity, pipe):
        start = time.process_time()
        sl.derive(quantity, sl.Basis(sl.read_law(law)))
        pipe.send(time.process_time() - start)

    sl.derive("expectation(x)", sl.read_law("mu = 1/50"))
    times, fork = [], multiprocessing.get_context("fork")
    for law, quantity in json.loads(os.environ["CELLS"]):
        receiving, sending = fork.Pipe(duplex=False)
        process = fork.Process(target=cell, args=(law, quantity, sending))
        process.start()
        times.append(receiving.recv())
        process.join()
    return statistics.median(times)


def requests():
    hundred, evens = range(20, 120), range(20, 81, 2)
    found = {
        f"{law.partition('(')[0]}, 1,000 digits": partial(grid, "annuity_continuous(65)", law, 1000)
        for law in LOGISTIC
    }
    found["100 × 100 last survivors"] = partial(
        grid, "annuity_due(last(x, y))", MAKEHAM, 20, x=hundred, y=hundred
    )
    found["100 × 100 joint lives"] = partial(
        grid, "annuity_due(joint(x, y))", MAKEHAM, 20, x=hundred, y=hundred
    )
    for text in (
        "annuity_continuous(joint(x, y))",
        "annuity_due(joint(x, y), m=12)",
        "insurance_continuous(last(x, y))",
        "annuity_due(last(x, y), m=12)",
    ):
        found[f"31 × 31 ages on a table, `{text}`"] = partial(
            grid, text, "kersseboom", 20, x=evens, y=evens
        )
    found |= {f"last of {count} lives": partial(last_of, count) for count in (12, 30, 60)}
    found["last of 30 lives, `insurance_continuous`"] = partial(
        last_of, 30, benefit="insurance_continuous"
    )
    found |= {f"recursion at x + {age}": partial(recursion, age) for age in (9, 99)}
    found |= {f"written law: {name}": partial(grid, *case, 30) for name, case in WRITTEN.items()}
    return found | {
        "`derive`, median of the cells": median_derivation,
        "audit of the first seven papers": first_seven,
    }


def timed(name):
    os.environ.setdefault("SYMPY_CACHE_SIZE", "20000")  # as the command line has them
    gc.set_threshold(200_000, 20, 20)
    import symbolic_life as sl

    for public in ("value_grid", "check", "read_law", "read_life_table"):
        getattr(sl, public)
    start = time.process_time()
    try:
        outcome = requests()[name](sl)
    except Exception as error:
        outcome = type(error).__name__
    print(
        *((outcome, "done") if type(outcome) is float else (time.process_time() - start, outcome))
    )


def run(name, tree, limit):
    """Seconds and the outcome, with the package taken from this folder."""
    command = [sys.executable, __file__, "--one", name]
    try:
        done = subprocess.run(
            command,
            env=os.environ | {"PYTHONPATH": str(tree)},
            capture_output=True,
            text=True,
            timeout=limit,
            check=True,
        )
    except subprocess.TimeoutExpired:
        return None, "no answer"
    seconds, outcome = done.stdout.split(maxsplit=1)
    return float(seconds), outcome.strip()


def checked_out(commit, folder):
    archive = subprocess.run(
        ["git", "-C", ROOT, "archive", commit], capture_output=True, check=True
    )
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
    Path(folder, "derivations").rename(Path(folder, "symbolic_life", "derivations"))
    return folder


def shown(seconds, outcome):
    is_plain = outcome[0].isdigit() or outcome == "done"
    return outcome if seconds is None else f"{seconds:.2f} s" + f", {outcome}" * (not is_plain)


def against_a_commit(names, commit, limit):
    import deriving

    laws = [law.name for law in deriving.LAWS] + deriving.WRITTEN
    os.environ["CELLS"] = json.dumps([*product(laws, deriving.QUANTITIES)])
    print(f"| Request | Now | At {commit} | Times faster |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(2) as pool:
        trees = [ROOT, checked_out(commit, folder)] if commit else [ROOT]
        for name in names:
            most = limit * (10 if "`derive`" in name or "audit" in name else 1)
            now, then, *_ = *pool.map(partial(run, name, limit=most), trees), (None, "-")
            assert not (now[1][0].isdigit() and then[1][0].isdigit()) or now[1] == then[1], name
            is_fair = now[0] and then[0] and not (now[1] + then[1]).count("Error")
            ratio = f"{then[0] / now[0]:.1f}" if is_fair else ""
            print(f"| {name} | {shown(*now)} | {shown(*then)} | {ratio} |", flush=True)


def kannisto_by_mpmath():
    """The closed form, with the first call's own costs, as ours has them."""
    start = time.process_time()
    with mpmath.workdps(1010):
        b = mpmath.mpf("0.11")
        size, order = mpmath.mpf("0.00002") * mpmath.exp(65 * b), (1 + mpmath.log("1.05")) / b
        series = mpmath.hyp2f1(1 / b, order, order + 1, -1 / size)
        text = mpmath.nstr(
            (1 + 1 / size) ** (1 / b) * series / (b * order), 1000, strip_zeros=False
        )
    return time.process_time() - start, text


def makeham_by_arb(ages):
    before, ctx.prec = ctx.prec, 200
    log_c = (c := arb("1.124")).log()
    level, order = arb("2.7e-6") / log_c, 1 + (arb("0.00022") + arb("1.05").log()) / log_c
    sizes = (level * c**x for x in ages)
    texts = [(z.exp() * z.expint(order) / log_c).str(50, radius=False) for z in sizes]
    ctx.prec = before
    return texts[-1]


def against_other_routes(limit):
    import symbolic_life as sl

    print("\n| Request | Ours | Beside | Theirs | Ratio |\n|---|---|---|---|---|")
    ours, theirs = run("kannisto, 1,000 digits", ROOT, limit), kannisto_by_mpmath()
    assert ours[1] == theirs[1]
    times = f"{ours[0]:.2f} s | mpmath's ₂F₁ | {theirs[0]:.2f} s | {ours[0] / theirs[0]:.2f}"
    print(f"| Kannisto, 1,000 digits, with the derivation | {times} |")
    ages, makeham = range(20, 101), basis(sl, MAKEHAM)
    routes = (
        lambda: (
            sl.value_grid("annuity_continuous(x)", makeham, 50, over={"x": ages}).rows[-1].value
        ),
        partial(makeham_by_arb, ages),
    )
    assert routes[0]() == routes[1]()
    runs = [
        [timeit.timeit(r, number=3, timer=time.process_time) for r in routes] for _ in range(40)
    ]
    mine, loop = (min(each) / 3 for each in zip(*runs, strict=True))
    times = f"{mine * 1000:.1f} ms | a loop over Arb | {loop * 1000:.1f} ms | {mine / loop:.2f}"
    print(f"| Makeham, 50 digits, ages 20 to 100, compiled | {times} |")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*")
    parser.add_argument("--against", default="d287a83", help="'' leaves the earlier commit out")
    parser.add_argument("--limit", type=float, default=40)
    parser.add_argument("--one", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.one:
        timed(options.one)
        return
    names = [name for name in requests() if any(word in name for word in options.words or [""])]
    against_a_commit(names, options.against, options.limit)
    if not options.words or "routes" in options.words:
        against_other_routes(options.limit)


if __name__ == "__main__":
    main()
