"""Time and memory of `symbolic-life audit`, and whether two runs give the same findings."""

import os
import subprocess
import sys
import time


def run(*arguments, seed="0"):
    start = time.perf_counter()
    process = subprocess.Popen(
        [sys.executable, *arguments],
        stdout=subprocess.PIPE,
        env={**os.environ, "PYTHONHASHSEED": seed},
    )
    output = process.stdout.read()
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{' '.join(arguments)} failed")
    return output, time.perf_counter() - start, usage.ru_maxrss // 1024


def main():
    unit = min(run("-c", "import sympy")[1] for _ in range(3))
    print("| Papers | Seconds | Times `import sympy` | Largest process, MB | Two runs agree |")
    print("|---|---|---|---|---|")
    for label, papers in (("Gompertz", ["gompertz"]), ("All ten", [])):
        command = ("-m", "symbolic_life", "audit", "--json", *papers)
        first, second = run(*command, seed="1"), run(*command, seed="2")
        seconds, same = max(first[1], second[1]), "yes" if first[0] == second[0] else "NO"
        print(f"| {label} | {seconds:.0f} | {seconds / unit:.0f} | {first[2]} | {same} |")


if __name__ == "__main__":
    main()
