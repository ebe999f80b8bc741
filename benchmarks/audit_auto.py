"""Measure the three steady-state procedures with ``n0="auto"``, on runs that they share."""

import math
import time
import zlib
from collections.abc import Callable, Iterator
from functools import cache, partial
from itertools import count
from typing import Any, NamedTuple

import numpy as np

import rsbook as rs
from benchmarks.audit_trials import Best

PROCEDURES = {"R+": rs.rinott_plus, "KN+": rs.kn_plus, "KN++": rs.kn_plus_plus}
_PIECE = 8000


class Contest(NamedTuple):
    """Processes of which one leads the next best by exactly δ."""

    words: str
    processes: list[rs.Process]
    best: Best = "min"
    alpha: float = 0.05


def _mm1(wait: float, start: Any = "steady") -> rs.Process:
    """Return the queue with one arrival a minute and this mean wait."""
    load = (math.sqrt(wait**2 + 4 * wait) - wait) / 2
    return rs.models.mm1(load, service_rate=1 / load, start=start)


def _queues(load: float, share: float, k: int = 3, start: Any = "steady") -> Contest:
    """Return a best queue at this load, among rivals whose waits are longer by this share."""
    wait = load**2 / (1 - load)
    processes = [_mm1(wait * (1 + share * (i != 1)), start) for i in range(k)]
    return Contest(f"{k} M/M/1, load {load}, δ {share:.0%}", processes)


def _mg1(load: float, square: float, draw: Callable[..., Any]) -> rs.Process:
    """Return a queue whose service times are ``load`` × draws of mean 1 and this mean square."""

    def waits(rng: np.random.Generator) -> Iterator[np.ndarray]:
        wait = 0.0
        while True:
            walk = np.append(wait, load * draw(rng, _PIECE) - rng.exponential(1, _PIECE)).cumsum()
            walk -= np.minimum(np.minimum.accumulate(walk), 0)
            wait = walk[-1]
            yield walk[:-1]

    # The mean is Pollaczek and Khinchine's.
    return rs.Process(waits, warm_up=2000, true_mean=load**2 * square / (2 * (1 - load)))


def _machine(up: float, down: float) -> rs.Process:
    """Return 1 for each minute that a machine works, given its spells' mean lengths."""

    def states(rng: np.random.Generator) -> Iterator[np.ndarray]:
        while True:
            yield np.tile([1.0, 0.0], 50).repeat(rng.geometric([1 / up, 1 / down] * 50))

    return rs.Process(states, true_mean=up / (up + down))


@cache
def contests() -> dict[str, Contest]:
    """Return the cases. The rule was chosen on M/M/1 queues at loads 0.5 and 0.7, and ``mixed``."""
    lognormal = partial(_mg1, square=math.e, draw=lambda rng, n: rng.lognormal(-0.5, 1, n))
    constant = partial(_mg1, square=1, draw=lambda rng, n: 1)
    erlang = partial(_mg1, square=1.5, draw=lambda rng, n: rng.gamma(2, 0.5, n))
    uneven = partial(_mg1, square=3.25, draw=lambda rng, n: np.where(rng.random(n) < 0.1, 5.5, 0.5))
    normal = [rs.models.ar1(0.95, mean=-50 + (s == 4) / 4, sigma=s / 2) for s in (2, 3, 4)]
    spread = [_mm1(0.9 * (1 + 0.15 * i)) for i in range(8)]
    empty = _queues(0.6, 0.19, start=0)
    cases = {
        "0.5-small": _queues(0.5, 0.04, k=2),
        "0.5-middle": _queues(0.5, 0.12),
        "0.5-large": _queues(0.5, 0.25),
        "0.75-small": _queues(0.75, 0.06, k=2),
        "0.75-middle": _queues(0.75, 0.12),
        "0.75-large": _queues(0.75, 0.25),
        "0.9-small": _queues(0.9, 0.08, k=2),
        "0.9-middle": _queues(0.9, 0.146),
        "0.9-large": _queues(0.9, 0.25),
        "empty": empty._replace(words=f"{empty.words}, started empty"),
        "strict": _queues(0.6, 0.15)._replace(alpha=0.01),
        "spread": Contest("8 M/M/1, load 0.6, δ 15%, each δ behind the last", spread),
        "mixed": Contest(
            "2 queues: constant service at load 0.8, lognormal at 0.67",
            [constant(0.8), lognormal(0.67)],
        ),
        "long-jobs": Contest(
            "3 queues with Erlang service at load 0.75, or a tenth of jobs long at 0.65",
            [uneven(0.65), uneven(0.65), erlang(0.75)],
        ),
        "machines": Contest(
            "3 machines that fail every 200 minutes, for 10 12 12",
            [_machine(200, down) for down in (10, 12, 12)],
            "max",
        ),
        "normal": Contest("3 AR(1), φ 0.95, σ 1 1.5 2, δ 0.25", normal, "max"),
    }
    return {f"auto/{name}": contest for name, contest in cases.items()}


def _replayed(process: rs.Process, rng: np.random.Generator) -> rs.Process:
    """Return one run of a process, simulated once for all who ask."""
    run = process.start(rng=rng)
    piece = cache(lambda j: run.take(_PIECE))
    return rs.Process(lambda _: map(piece, count()))


def outcomes(name: str, *, trials: int, seed: int) -> tuple[np.ndarray, float]:
    """Return (correct, observations, cautioned) by trial and procedure, and the CPU seconds."""
    start, rng = time.process_time(), np.random.default_rng([seed, zlib.crc32(name.encode())])
    _, processes, best, alpha = contests()[name]
    scores = np.array([p.true_mean for p in processes]) * (1 if best == "max" else -1)
    settings: dict[str, Any] = {"delta": np.diff(np.sort(scores))[-1], "alpha": alpha, "n0": "auto"}
    rows = []
    for _ in range(trials):
        model = rs.Model({i: _replayed(p, rng) for i, p in enumerate(processes)}, best=best)
        runs = [run(model, rng=seed, progress=False, **settings) for run in PROCEDURES.values()]
        rows.append([(r.selected == scores.argmax(), r.n.sum(), bool(r.cautions)) for r in runs])
    return np.array(rows, float), time.process_time() - start
