"""Intervals from one long run: its batch means, or how a rule's estimate of σ grows with it."""

import math
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from rsbook._numeric import Floats
from rsbook.explore.families._estimates import MARGIN, Estimates, band, heights, reported
from rsbook.explore.families._run import OneRun
from rsbook.explore.sliders._labels import INK, Labels, counted, label_ends
from rsbook.explore.sliders._window import Scene, Window
from rsbook.plots._style import BLUE, GREEN, RED

# Batches are bars as long as themselves, or dots if there are more than this.
_MOST_BARS, _MOST_DOTS = 64, 2048
# The lengths at which LBATCH and ABATCH review a run.
_LENGTHS = [35 * 2**i for i in range(24)]


class BatchedSeries(Estimates):
    """Batch means and its relatives."""

    one_alt = "One run's batch means and their interval, or the estimate of σ as the run grows"

    def one(self, run: OneRun) -> Scene:
        # If any rule in a menu reviews the run as it grows, all are shown at its reviews.
        if any("reviews" in other.result.working for other in run.home().menu().values()):
            return _growth(run)
        means, result = _means(run), run.result
        m, n = result.working["batch_size"], result.n + result.dropped
        starts, stride = n - m * np.arange(len(means), 0, -1), math.ceil(len(means) / _MOST_DOTS)
        window = Window(
            (0, n), heights(run, _means), "observation", run.model.measure, right=MARGIN
        )

        def draw(ax: Axes) -> Iterator[str]:
            low, high = ax.get_ylim()
            seen = (low < means) & (means < high)
            x, y = starts[seen][::stride], means[seen][::stride]
            if len(means) > _MOST_BARS:
                ax.plot(x + m / 2, y, ".", color=INK, ms=2, alpha=0.6, gid="untraced")
            else:
                ax.hlines(y, x, x + m, color=INK, lw=2, gid="untraced")
            batches = f"{counted(len(means), 'batch')} of {m:,}"
            kind = "dot" if len(means) > _MOST_BARS else "bar"
            beyond = f" The axes leave out {np.sum(~seen):,}." * (not seen.all())
            yield f"The run is cut into {batches}. Each {kind} is a batch's mean.{beyond}"
            yield f"From {batches}, the interval is {band(ax, run)}.{_correlation(means)}{beyond}"

        return Scene(window, draw)


def _means(run: OneRun) -> Floats:
    return np.asarray(run.result.working["batch_means"])


def _correlation(means: Floats) -> str:
    if len(means) < 8 or not np.ptp(means):
        return ""
    z = (means - means.mean()) / np.ptp(means)
    return f" Neighbours have correlation {z[1:] @ z[:-1] / (z @ z):z.2f}.".replace("-", "−")


def _reviews(run: OneRun) -> list[tuple[int, float, int, int, float | None, str]]:
    """Return n, the estimate of σ, b, m, and any p-value and next step, as the run grows."""
    if (table := run.result.working.get("reviews")) is not None:
        columns = "n", "sigma", "batches", "batch_size", "pvalue", "rule"
        return list(zip(*(table[name].tolist() for name in columns), strict=True))
    rows: list[Any] = []
    total = run.result.n + run.result.dropped
    for n in [*(n for n in _LENGTHS if n < total), total]:
        # The run may still be too short for this method.
        with suppress(ValueError):
            own = run.again(n=n)
            b, m = own.result.working["batches"], own.result.working["batch_size"]
            rows.append((n, math.sqrt(own.result.variance_parameter or 0), b, m, None, ""))
    return rows


def _growth(run: OneRun) -> Scene:
    """Draw the estimate of σ at each review, with its batch size."""
    reviews = _reviews(run)
    lengths, path = np.array([row[:2] for row in reviews]).T
    variance = getattr(getattr(run.model, "made_from", None), "variance_parameter", None)
    sigma, x = math.sqrt(variance or 0), (_LENGTHS[0] / 1.4, lengths[-1] * 2)
    y = 0, max(1.4 * sigma, (1.05 if sigma else 1.2) * path.max()) or 1
    window = Window(x, y, "observations so far", "√V, the estimate of σ", xlog=True, right=8)

    def draw(ax: Axes) -> Iterator[tuple[str, float]]:
        labels = Labels(ax)
        if sigma:
            ax.axhline(sigma, color=GREEN, lw=1.4, gid="untraced")
            label_ends(ax, [(sigma, "true σ", GREEN)])
            labels.avoid(x, sigma)
        ax.plot(lengths, path, color=BLUE, lw=1.6, gid="swept")
        labels.avoid(lengths, path)
        for n, root, b, m, p, rule in reviews:
            failed = p is not None and not p > run.settings.get("beta", 0.10)
            look: dict[str, Any] = {"color": RED if failed else BLUE, "ms": 7 if failed else 4.5}
            ax.plot(n, root, "x" if failed else "o", zorder=3, gid="untraced", **look)
            labels.put(n, root, f"{m:,}", BLUE)
            test = f", which {'fail' if failed else 'pass'} the test. The next step is {rule}"
            said = f"After {n:,} observations there are {b:,} batches of {m:,}{test * bool(rule)}."
            if n == lengths[-1]:
                key = "The numbers are batch sizes" + ", and a cross is a failed test" * bool(rule)
                said = f"{key}. The last interval is {reported(run)}."
            yield said, n

    return Scene(window, draw)
