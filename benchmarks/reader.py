"""Measure ``rs.read`` beside ``pandas.read_csv``, and the command's help beside importing pandas.

Run ``python -m benchmarks.reader``; docs/performance.md has the method and the results.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import rsbook as rs

ROWS = 10**6
TURNS = 7


def files() -> Iterator[tuple[str, pd.DataFrame, dict[str, Any]]]:
    """Yield each clean table, with its description and the options that it needs."""
    rng, n = np.random.default_rng(1), ROWS // 4
    wide = pd.DataFrame(rng.normal(50, 5, (ROWS, 4)), columns=list("ABCD"))
    yield "Wide, 2 systems, 17 digits", wide[["A", "B"]], {}
    yield "Wide, 4 systems, 4 decimals", wide.round(4), {}
    yield (
        "Wide, 3 systems of counts, numbered",
        wide.astype(int).assign(D=wide.index).rename(columns={"D": "rep"}),
        {},
    )
    policy = np.repeat(["lean", "buffered", "shifts", "pooled"], n)
    long = pd.DataFrame({"policy": policy, "rep": np.tile(range(n), 4), "cost": wide["A"].round(4)})
    yield "Long, 4 systems", long[["policy", "cost"]], {}
    yield "Long, numbered", long, {}
    yield "Long, numbered and shuffled", long.sample(frac=1, random_state=1), {}
    tags = "car." + long.index.astype(str)
    yield "Long, with a tag of text on each row", long.assign(tag=tags), {}
    more = long.rename(columns={"rep": "case_no"}).assign(wait=wide["B"].round(2))
    yield "Long, 2 measures, paired by values", more, {"measure": "cost"}


def _times(*works: Callable[[], object], clock: Callable[[], float]) -> list[float]:
    """Return the median time of each piece of work, taking them in turns."""
    spent: list[list[float]] = [[] for _ in works]
    for _ in range(TURNS):
        for work, own in zip(works, spent, strict=True):
            start = clock()
            work()
            own.append(clock() - start)
    return [statistics.median(own) for own in spent]


def _peak(work: Callable[[], object]) -> float:
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()


def main() -> None:
    """Print the table as Markdown."""
    print("| Work | Ours (ms) | pandas (ms) | Ratio | Our peak (MB) | pandas (MB) | Ratio |")
    print("|" + "---|" * 7)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "outputs.csv")
        for words, table, options in files():
            table.to_csv(path, index=False)
            works = partial(rs.read, path, **options), partial(pd.read_csv, path)
            (a, b), (c, d) = _times(*works, clock=time.process_time), map(_peak, works)
            times = f"{1000 * a:.0f} | {1000 * b:.0f} | {a / b:.1f}"
            print(f"| {words} | {times} | {c:.0f} | {d:.0f} | {c / d:.1f} |", flush=True)
    lines = [sys.executable, "-m", "rsbook", "--help"], [sys.executable, "-c", "import pandas"]
    starts = (partial(subprocess.run, line, check=True, capture_output=True) for line in lines)
    a, b = _times(*starts, clock=lambda: os.times().children_user + os.times().children_system)
    print(f"| `--help`; `import pandas` | {1000 * a:.0f} | {1000 * b:.0f} | {a / b:.1f} | | | |")


if __name__ == "__main__":
    main()
