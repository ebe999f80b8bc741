"""Time a trial of ``rs.evaluate`` beside the cost of its random numbers.

Run ``python -m benchmarks.evaluate``. The floor is the least that an experiment with a stream
for each system could do in NumPy: seed a generator for each, and draw the observations that the
trial used. The two take turns, so that whatever else the machine is doing slows both alike, and
the times are CPU times.
"""

import argparse
import statistics
import time
from typing import Any

import numpy as np

import rsbook as rs

MODEL = rs.models.slippage(k=4, delta=0.5)
CASES: list[tuple[str, dict[str, Any]]] = [
    ("rinott", {"delta": 0.5}),
    ("nsgs", {"delta": 0.5}),
    ("kn", {"delta": 0.5}),
    ("ocba", {"budget": 200}),
    ("ocba", {"budget": 1000}),
    ("screen", {}),
    ("mcb", {}),
]


def turn(name: str, keywords: dict[str, Any], trials: int, seed: int) -> tuple[float, float]:
    """Return the seconds that some trials take, and those that their random numbers take."""
    began = time.process_time()
    runs = rs.evaluate(getattr(rs, name), MODEL, trials=trials, rng=seed, **keywords).runs
    between = time.process_time()
    for trial_seed, n in zip(runs["seed"].tolist(), runs["n"].tolist(), strict=True):
        for system in range(len(MODEL)):
            np.random.default_rng([trial_seed, system]).normal(size=n // len(MODEL))
    return between - began, time.process_time() - between


def main() -> None:
    """Print a table in Markdown."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=200, help="trials in a turn")
    parser.add_argument("--turns", type=int, default=7, help="turns; the median is reported")
    parser.add_argument("procedures", nargs="*", help="by default, all")
    args = parser.parse_args()
    print("| Procedure | A trial (ms) | Its random numbers (ms) | Ratio |\n|---|---|---|---|")
    for name, keywords in CASES:
        if args.procedures and name not in args.procedures:
            continue
        turn(name, keywords, 2, 0)  # the constants are computed once, and not timed
        turns = [turn(name, keywords, args.trials, seed + 1) for seed in range(args.turns)]
        ours, floor = (1000 * statistics.median(t) / args.trials for t in zip(*turns, strict=True))
        ratio = statistics.median(trials / numbers for trials, numbers in turns)
        call = f"{name}({', '.join(f'{key}={value}' for key, value in keywords.items())})"
        print(f"| `{call}` | {ours:.3f} | {floor:.3f} | {ratio:.1f} |", flush=True)


if __name__ == "__main__":
    main()
