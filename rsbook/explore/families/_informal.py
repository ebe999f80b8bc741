"""Two ways of choosing that promise nothing, and so are offered only in an explorer."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rsbook import _checks
from rsbook._numeric import Floats, Ints, sign_of
from rsbook.interactive._runs import StudyRun, pool
from rsbook.sampling._model import Model, parts_of, require_recorded
from rsbook.sampling._streams import Stream

# The runs of Goldsman, Nelson and Schmeiser (1991, §2): the systems (None for all), b and m.
_LOG = [
    ([0], 5, 5, "A first look at {0} shows how noisy the model is."),
    (None, 15, 15, "The first night goes to every system. Are the results believable?"),
    ([3], 10, 6, "{3} had an input error. Its run is discarded, and a short one made."),
    ([0, 1], 30, 10, "The second day goes to {0} and {1}."),
    (None, 30, 20, "The second night goes to every system that has not been dropped."),
]
# The first night's input error multiplies the fourth system's output by this.
_FAULT = 0.15


class Look(NamedTuple):
    """What is known at one moment. A system with no runs has NaN for its mean."""

    n: Ints
    means: Floats
    errors: Floats
    leader: int
    dropped: tuple[int, ...] = ()
    story: str = ""


class Looks(NamedTuple):
    """A study from its first look to its last, and the observations that it took."""

    looks: list[Look]
    spent: int
    cautions: tuple[str, ...] = ()


def observed(model: Model, seed: int, sizes: Sequence[int]) -> list[Floats]:
    """Return each system's first observations, or say how many more a table needs."""
    parts = parts_of(model)
    _checks.whole("the number of systems", len(model), 2)
    require_recorded(parts.names, parts.sources, list(sizes))
    return [
        source.read(Stream(seed, name, False), 0, n)[:n] if n else np.empty(0)
        for name, source, n in zip(model.names, parts.sources, sizes, strict=True)
    ]


def direction(model: Model, best: _checks.Best | None) -> float:
    """Return 1 if larger is better, and −1 if smaller is."""
    return sign_of(_checks.direction(best or model.best))


def naive_pick(model: Model, *, n: int, best: _checks.Best | None = None, rng: int) -> Looks:
    """Take n observations of each system, and select the best sample mean."""
    n, sign = _checks.whole("n", n, 2), direction(model, best)
    data = np.array(observed(model, rng, [n] * len(model)))
    means, errors = data.mean(axis=1), data.std(axis=1, ddof=1) / np.sqrt(n)
    look = Look(np.full(len(model), n), means, errors, int(np.argmax(sign * means)))
    return Looks([look], data.size)


def logged_runs(
    model: Model,
    *,
    delta: float,
    seconds_each: float,
    effort: float = 1,
    best: _checks.Best | None = None,
    rng: int,
) -> Looks:
    """Make the runs of the 1991 log, with ``effort`` times the batches. δ changes none of them.

    Systems take the parts of the paper's four in order. The third is dropped before the last run.
    """
    _checks.positive("delta", delta)
    each = _checks.positive("seconds_each", seconds_each) / 3600
    effort, sign, k = _checks.positive("effort", effort), direction(model, best), len(model)
    plan = np.zeros((len(_LOG), k), dtype=int)
    for line, (named, b, m, _) in enumerate(_LOG):
        own = [i for i in named or range(k) if i < k and (line, i) != (4, 2)]
        plan[line, own] = max(round(effort * b), 2) * m
    data = observed(model, rng, plan.sum(axis=0).tolist())
    kept, looks = [list[StudyRun]() for _ in range(k)], []
    for line in np.flatnonzero(plan.any(axis=1)).tolist():
        (*_, m, story), used = _LOG[line], plan[: line + 1].sum(axis=0)
        dropped = (2,) if line == 4 else ()
        for i in np.flatnonzero(plan[line]):
            means = data[i][used[i] - plan[line, i] : used[i]].reshape(-1, m).mean(axis=1)
            run = StudyRun(i, m, means * (_FAULT if (line, i) == (1, 3) else 1), 0)
            kept[i] = [run] if (line, i) == (2, 3) else [*kept[i], run]
        pooled = [pool(runs) if runs else (0, 0, np.nan, np.nan) for runs in kept]
        n, _, means, errors = np.array(pooled).T
        leader = int(np.nanargmax(np.where(np.isin(range(k), dropped), np.nan, sign * means)))
        story = f"{story.format(*model.names[:4])} Time spent: {each * used.sum():,.1f} hours."
        looks.append(Look(n.astype(int), means, errors, leader, dropped, story))
    return Looks(looks, int(plan.sum()))
