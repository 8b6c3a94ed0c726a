"""How `check` does on true identities, and on seeded false mutations of them.

The identities are in identities.txt. Each gets one mutation, made by the rules below on its text;
they share no code with the search for repairs. A mutation that leaves the formula true or
unreadable is drawn again. Whether it is false is settled apart from the verdicts, by evaluating
both sides at a fixed point of a Makeham law. Times are CPU seconds in one process.

    python tests/benchmarks/formulas.py [SEED] [--show]
"""

import os
import random
import re
import statistics
import sys
import time
from collections import Counter
from pathlib import Path

os.environ.setdefault("SYMPY_CACHE_SIZE", "20000")

import sympy as sp  # noqa: E402

import symbolic_life as sl  # noqa: E402
from symbolic_life.algebra.functions import Dots  # noqa: E402
from symbolic_life.numeric.evaluate import enclose  # noqa: E402
from symbolic_life.reading.bases import read_basis  # noqa: E402
from symbolic_life.reading.formulas.expressions import read_formula  # noqa: E402
from symbolic_life.reading.formulas.scope import Scope  # noqa: E402


def letter(name):
    return rf"(?<![A-Za-z\\]){name}(?![A-Za-z_(])"


SLIPS = {
    "sign": [(r"\+", "-"), (r"-", "+")],
    "index": [(r"\+ ?1\b", ""), (r"- ?1\b", ""), (r"\+ ?1\b", "+2"), (r"_x\b", "_{x+1}")]
    + [(r"\{x\+[tnks]\}", "x"), (r"=0\}", "=1}"), (r"\(x\)", "(x + 1)")],
    "exponent": [(r"\^[ntkm2]\b", ""), (r"\^([ntk])\b", r"^{\1+1}"), (r"\^2\b", "^3")],
    "symbol": [(letter("d"), "i"), (letter("i"), "d"), (letter("v"), "d"), (r"\\delta", " i")]
    + [(r"p_", "q_"), (r"q_", "p_"), (r"N_", "D_"), (r"M_", "C_"), (r"survival", "death")],
    "dropped factor": [(letter("v") + r"[ *]", ""), (letter("d") + r"[ *]", ""), (r" p_x ", " ")]
    + [(r"\(1\+i\)(?!\^)", ""), (r"\\delta ", ""), (r"v\^[ntk] ", ""), (r"\{\}_[ntm][pE]_x ", "")],
    "accent": [
        (r"\\ddot ?", " "),
        (r"\\bar ?", " "),
        (r"\\mathring ?", " "),
        ("_due", "_immediate"),
    ],
    "fraction": [
        (r"\\d?frac(\{(?:[^{}]|\{[^{}]*\})*\})(\{(?:[^{}]|\{[^{}]*\})*\})", r"\\frac\2\1")
    ],
}
POINT = {"x": 47, "y": 52, "z": 61, "n": 7, "t": 3, "m": 4, "u": 2, "k": 5, "h": 6, "s": 9}
POINT |= {"i": "0.06", "A": "0.003", "B": "0.0002", "c": "1.11", "mu": "0.07", "omega": 90}


IDENTITIES = Path(__file__).with_name("identities.txt")


def identities(path=IDENTITIES):
    for line in path.read_text(encoding="utf-8").splitlines():
        if not line.startswith("#"):
            text, *options = line.split(" @ ")
            yield text, read_basis(dict(option.split("=", 1) for option in options))


def is_false(text, basis):
    """Whether the two sides certainly differ at the fixed point."""
    law = sl.Makeham(A="0.003", B="0.0002", c="1.11")
    concrete = basis if basis.mortality.free_symbols else sl.Basis(law)
    scope = Scope().declaring(*map(str, basis.symbols))
    point = {sp.Symbol(name): sp.Rational(value) for name, value in POINT.items()}
    whole = sl.Domain(integers=frozenset(s for s, value in point.items() if value.is_Integer))
    try:
        gaps = [link.left - link.right for link in read_formula(text, scope)]
        if any(gap.has(Dots) for gap in gaps) or "omega" in text and concrete is not basis:
            return False
        return any(abs(enclose(concrete.unfold(gap, whole), point, 50)) > 0 for gap in gaps)
    except sl.SymbolicLifeError:
        return False


def mutation(text, basis, draw):
    for kind in draw.sample(sorted(SLIPS), len(SLIPS)):
        places = [(m, new) for old, new in SLIPS[kind] for m in re.finditer(old, text)]
        for found, new in draw.sample(places, min(len(places), 3)):
            mutated = text[: found.start()] + found.expand(new) + text[found.end() :]
            if is_false(mutated, basis):
                return kind, mutated
    return None


def timed(text, basis, times):
    start = time.process_time()
    result = sl.check(text, basis)
    times.append(time.process_time() - start)
    return result


def main(seed=1825, show=False):
    draw, true, false, restored, kinds = (
        random.Random(seed),
        Counter(),
        Counter(),
        Counter(),
        Counter(),
    )
    true_times, false_times = [], []
    for text, basis in identities():
        original = timed(text, basis, true_times)
        true[original.verdict] += 1
        if show and original.verdict != "proved":
            print(original.verdict, text, flush=True)
        if (drawn := mutation(text, basis, draw)) is None:
            continue
        result = timed(drawn[1], basis, false_times)
        is_restored = bool({*map(str, result.weakest.repaired[:3])} & {*map(str, original.links)})
        false[result.verdict] += 1
        kinds[drawn[0]] += 1
        restored[drawn[0]] += is_restored
        if show and not is_restored:
            print(result.verdict, f"{false_times[-1]:.1f}", drawn[1], " FROM ", text, flush=True)

    def share(count, total):
        return f"{count} of {total} ({100 * count / total:.0f}%)"

    count, mutations = true.total(), false.total()
    rows = [
        ("Identities read", share(count - true["unreadable"], count)),
        *((f"Identities {v}", share(true[v], count)) for v in ("proved", "numerical", "refuted")),
        ("Mutations proved or numerical", share(false["proved"] + false["numerical"], mutations)),
        ("Mutations refuted", share(false["refuted"], mutations)),
        ("Original among the first three repairs", share(restored.total(), mutations)),
        *(
            (f"... after a wrong {kind}", share(restored[kind], kinds[kind]))
            for kind in sorted(kinds)
        ),
        ("Median time, identities", f"{statistics.median(true_times):.2f} s"),
        ("Median time, mutations with repairs", f"{statistics.median(false_times):.2f} s"),
        ("Longest time", f"{max(true_times + false_times):.1f} s"),
    ]
    print("| Measure | Result |\n|---|---|")
    print("\n".join(f"| {name} | {value} |" for name, value in rows))


if __name__ == "__main__":
    main(*(int(word) for word in sys.argv[1:] if word.isdigit()), show="--show" in sys.argv)
