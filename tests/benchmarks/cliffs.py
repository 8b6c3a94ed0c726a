"""Ordinary requests beside the headline ones, against an earlier commit or a hand-written route.

    python tests/benchmarks/cliffs.py [--against COMMIT] [--limit SECONDS] [WORD ...]

Each request runs in a fresh process. Its time is CPU time after the imports, so it includes
reading, unfolding and compiling. A word picks the requests whose names have it.
"""

import argparse
import io
import os
import subprocess
import sys
import tarfile
import tempfile
import time
from functools import partial
from pathlib import Path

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


def last_of(count, sl):
    ages = ", ".join(str(40 + k) for k in range(count))
    return grid(f"annuity_due(last({ages}))", MAKEHAM, 20, sl)


def recursion(age, sl):
    text = f"annuity_due(x + {age}) = 1 + v*survival(x + {age}, 1)*annuity_due(x + {age + 1})"
    return sl.check(text).verdict


def requests():
    hundred, fifths = range(20, 120), range(20, 85, 5)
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
        found[f"every fifth age on a table, `{text}`"] = partial(
            grid, text, "kersseboom", 20, x=fifths, y=fifths
        )
    found |= {f"last of {count} lives": partial(last_of, count) for count in (12, 30, 60)}
    found |= {f"recursion at x + {age}": partial(recursion, age) for age in (9, 99)}
    found |= {f"written law: {name}": partial(grid, *case, 30) for name, case in WRITTEN.items()}
    return found


def timed(name):
    import symbolic_life as sl

    for public in ("value_grid", "check", "read_law", "read_life_table"):
        getattr(sl, public)
    start = time.process_time()
    try:
        outcome = requests()[name](sl)
    except Exception as error:
        outcome = type(error).__name__
    print(time.process_time() - start, outcome)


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
    is_value = outcome[0].isdigit()
    return outcome if seconds is None else f"{seconds:.2f} s" + f", {outcome}" * (not is_value)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*", default=[""])
    parser.add_argument("--against", default="d287a83", help="'' leaves the earlier commit out")
    parser.add_argument("--limit", type=float, default=60)
    parser.add_argument("--one", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.one:
        timed(options.one)
        return
    print(f"| Request | Now | At {options.against} | Ratio |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        earlier = options.against and checked_out(options.against, folder)
        for name in (n for n in requests() if any(word in n for word in options.words)):
            now = run(name, ROOT, options.limit)
            then = run(name, earlier, options.limit) if earlier else (None, "-")
            is_alike = now[1][0].isdigit() and then[1][0].isdigit()
            assert not is_alike or now[1] == then[1], (name, now, then)
            ratio = (
                f"{then[0] / now[0]:.1f}"
                if now[0] and then[0] and (is_alike or "x +" in name)
                else ""
            )
            print(f"| {name} | {shown(*now)} | {shown(*then)} | {ratio} |", flush=True)


if __name__ == "__main__":
    main()
