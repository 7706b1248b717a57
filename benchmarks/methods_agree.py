"""Check that `paper` and `pivot` certify the same exact payoffs, on seeded markets up to 5 × 5.

Usage: python benchmarks/methods_agree.py [COUNT]
"""

import sys
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))

from oracles import affine_market, nonlinear_market

from gsm_exact import UndecidedError, solve


def disagreement(seed: int) -> str | None:
    """Even seeds are affine and odd ones nonlinear; both kinds are full of ties."""
    market = (nonlinear_market if seed % 2 else affine_market)(seed, size=5)
    side = "b" if seed % 4 > 1 else "a"
    paper, pivot = (solve(market, optimal_for=side, method=each) for each in ("paper", "pivot"))
    if (paper.optimal_for, pivot.optimal_for) != (side, side):
        return f"paper: {paper.reason}; pivot: {pivot.reason}"
    try:
        return None if (paper.a, paper.b) == (pivot.a, pivot.b) else "the payoffs differ"
    except UndecidedError as error:
        return f"the payoffs cannot be compared: {error}"


def main(count: int = 500) -> int:
    start, failures = time.process_time(), 0
    for seed in range(count):
        if reason := disagreement(seed):
            failures += 1
            print(f"seed {seed}: {reason}")
    print(f"{count - failures} of {count} agree, in {time.process_time() - start:.0f} s of CPU")
    return int(failures > 0)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:2])))
