"""How many true identities get a readable proof, and how quickly.

    python tests/benchmarks/showing.py [FILE]

FILE has the form of identities.txt, which is the default.
"""

import sys
import time
from pathlib import Path
from statistics import median

from formulas import IDENTITIES, identities

import symbolic_life as sl


def main(path):
    times, readable, proved = [], 0, 0
    for text, basis in identities(path):
        found = sl.check(text, basis, repairs=False)
        if found.verdict != "proved":
            continue
        proved, start = proved + 1, time.process_time()
        try:
            steps = sl.derive(text, basis).steps
            rules = [step.rule for step in steps]
            is_readable = "normal_form" not in rules and len(steps) <= 12 * len(found.links)
        except sl.SymbolicLifeError as error:
            rules, is_readable = [str(error)], False
        times.append(time.process_time() - start)
        readable += is_readable
        if not is_readable or times[-1] > 4:
            print(f"{times[-1]:4.1f} s  {text}  {rules[-1]}", flush=True)
    print(
        f"{readable} of {proved} readable; median {median(times):.2f} s, longest {max(times):.1f} s"
    )


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else IDENTITIES)
