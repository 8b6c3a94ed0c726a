"""Law against quantity: what `derive` reaches, beside plain `sympy.integrate` on the same integral.

Each cell runs in a process of its own, so nothing is cached. Times are CPU seconds, and ours
include the exact and the numerical check of every step, and the special cases.

    python tests/benchmarks/deriving.py [--limit SECONDS] [LAW ...]

SymPy is stopped after `--limit` seconds (20 unless told; 0 leaves it out). With all the laws and
the full limit a run takes about a quarter of an hour, nearly all of it SymPy's.
"""

import argparse
import multiprocessing
import statistics
import time

import sympy as sp

import symbolic_life as sl
from symbolic_life.algebra.tidy import tidy
from symbolic_life.model.mortality.laws import LAWS

WRITTEN = [
    "de_moivre(alpha=alpha)",
    "l = (1 - x/w)^3",
    "l = p*exp(-a*x) + (1 - p)*exp(-b*x)",
    "mu = a*exp(b*x)",
]
QUANTITIES = ["expectation(x)", "annuity_continuous(x)", "insurance_continuous(x, n=n)"]


def ours(law, quantity):
    basis = sl.Basis(sl.read_law(law))
    derivation = sl.derive(quantity, basis)
    if not derivation.closed_form:
        return "integral"
    special = {type(call).__name__ for call in derivation.result.atoms(sp.Function)}
    names = {"uppergamma": "Γ", "expint": "E₁", "erfc": "erfc", "hyper": "pFq"}
    found = " ".join(shown for name, shown in names.items() if name in special) or "elementary"
    return found if derivation.status == "proved" else f"{found} ({derivation.status})"


def plain_sympy(law, quantity):
    """SymPy gets the survival function ready made, and every letter as positive."""
    basis, expression = sl.Basis(sl.read_law(law)), sl.read(quantity)
    domain = sl.Derivation(expression, basis).context.domain
    integral = tidy(basis.unfold(expression), domain).subs(sl.i, sp.exp(sl.delta) - 1)
    integral = integral.xreplace({s: sp.Dummy(positive=True) for s in integral.atoms(sp.Symbol)})
    if not isinstance(integral, sp.Integral):
        integral = max(integral.atoms(sp.Integral), key=sp.count_ops)
    result = sp.integrate(integral.function, *integral.limits)
    if result.has(sp.Integral):
        return "unevaluated" if not isinstance(result, sp.Piecewise) else "closed in part"
    return "meijerg" if result.has(sp.meijerg, sp.exp_polar) else "closed"


def _report(function, arguments, pipe):
    start = time.process_time()
    try:
        outcome = function(*arguments)
    except Exception as error:
        outcome = type(error).__name__
    pipe.send((outcome, time.process_time() - start))


def measure(function, arguments, limit):
    receiving, sending = multiprocessing.Pipe(duplex=False)
    process = multiprocessing.Process(target=_report, args=(function, arguments, sending))
    process.start()
    found = receiving.recv() if receiving.poll(limit) else ("no answer", limit)
    process.terminate()
    process.join()
    return found


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("laws", nargs="*", default=[law.name for law in LAWS] + WRITTEN)
    parser.add_argument("--limit", type=float, default=20)
    options = parser.parse_args()
    sl.derive("expectation(x)", sl.read_law("mu = 1/50"))  # loads the libraries, once
    columns = [f"`{q}`{' | SymPy' * bool(options.limit)}" for q in QUANTITIES]
    print(f"| Law | {' | '.join(columns)} |")
    print("|---" * (1 + len(QUANTITIES) * (2 if options.limit else 1)) + "|")
    times, closed, theirs = [], 0, 0
    for law in options.laws:
        cells = []
        for quantity in QUANTITIES:
            outcome, seconds = measure(ours, (law, quantity), 300)
            times.append(seconds)
            closed += outcome not in ("integral", "no answer") and "Error" not in outcome
            cells.append(f"{outcome}, {seconds:.1f} s")
            if options.limit:
                outcome, seconds = measure(plain_sympy, (law, quantity), options.limit)
                theirs += outcome in ("closed", "meijerg", "closed in part")
                cells.append(f"{outcome}, {seconds:.1f} s")
        print(f"| `{law}` | {' | '.join(cells)} |", flush=True)
    print(
        f"\nClosed: {closed} of {len(times)}"
        + f"; SymPy, in whole or part: {theirs}" * bool(options.limit)
    )
    print(f"Median {statistics.median(times):.2f} s, longest {max(times):.1f} s")


if __name__ == "__main__":
    main()
