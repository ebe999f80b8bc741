"""``rsbook steady``: discard the warm-up of a long run or of several, and estimate the mean."""

import warnings
from argparse import Namespace
from typing import Any, NamedTuple

import numpy as np

from rsbook._numeric import Floats
from rsbook._text import amount, column, percent, visible
from rsbook.cautions._caution import Caution
from rsbook.cautions._exports import series_cautions
from rsbook.cli._data import Data
from rsbook.cli._report import Report, in_flags, paragraph
from rsbook.output._batch_means import batch_means
from rsbook.output._deletion import replication_deletion
from rsbook.output._n_skart import SHORTEST_RUN, n_skart
from rsbook.output._warm_up import mser
from rsbook.results._estimate import Estimate
from rsbook.results._warm_up import warm_up_verdict

_SHORTEST = 50  # MSER-5 needs ten batches of five.
_OR_N_SKART = "Or use --method n-skart, which allows for correlation and skew."
_INSTEAD = (
    "So the interval is N-Skart's, which allows for correlation and skew (--method batch-means "
    "gives the other). It may still be too narrow, so simulate for longer."
)
_ADVICE = {
    "batches": f"The interval may be too narrow, so simulate for longer. {_OR_N_SKART}",
    "batch shape": f"The interval may be misleading, so simulate for longer. {_OR_N_SKART}",
    "no variation": "Check that each run had a seed of its own.",
    "few values": "Make the runs longer, and check that each had a seed of its own.",
    "serial": "Check that each run starts afresh, with a seed of its own.",
    "skew": "Make the runs longer, so that their means are closer to normal.",
    "transposed": "Each column should be a run, and each row an observation.",
}


class Analysis(NamedTuple):
    """An interval, its method as a flag would name it, and the warm-up that came before it."""

    estimate: Estimate
    method: str
    cutoff: int
    too_short: bool
    warnings: list[str]


def run(args: Namespace, log: Data) -> Report:
    """Analyse the run, or the runs."""
    runs, name = log.series(), visible(log.measure)
    unit = "observations" if log.width is None else f"time averages of width {amount(log.width)}"
    least = SHORTEST_RUN if args.method == "n-skart" and len(runs) == 1 else _SHORTEST
    for label, x in zip(log.table, runs, strict=True):
        if len(x) < least:
            whose = repr(name) if len(runs) == 1 else f"run {label!r}"
            raise ValueError(f"{whose} has {len(x):,} {unit}; at least {least:,} are needed")
    estimate, method, cutoff, short, doubts = analysis(runs, args.alpha, args.method, args.batches)
    b, m = estimate.working.get("batches"), estimate.working.get("batch_size")
    limits = {key: getattr(estimate, key) for key in ("lower", "estimate", "upper", "half_width")}
    fields = {"column": log.measure, "alpha": estimate.alpha, "recorded": sum(map(len, runs))}
    fields |= {"cutoff": cutoff, "too_short": short, "used": estimate.n, "batches": b}
    fields |= {"batch_size": m, **limits, "guarantee": estimate.guarantee, "method": method}
    fields |= {} if log.width is None else {"width": log.width}
    if len(runs) > 1:
        rows = zip(log.names.values(), runs, estimate.working["run_means"], strict=True)
        fields["runs"] = [{"name": label, "recorded": len(x), "mean": y} for label, x, y in rows]
        basis, length, notes = f"the means of {len(runs):,} runs", "each run's", [*estimate.notes]
    else:
        spare = f"To make the batches whole, {estimate.dropped:,} more went with the warm-up."
        basis, length = f"{b:,} batches of {m:,}", f"{len(runs[0]):,}"
        notes = [spare] * bool(estimate.dropped and method == "batch-means")
    lower, centre, upper = column([estimate.lower, estimate.estimate, estimate.upper])
    rule = "N-Skart" if method == "n-skart" else "MSER-5"
    lines = [
        f"Steady-state {'mean' if log.width is None else 'time average'} of {name}: {centre}",
        f"{percent(1 - estimate.alpha)} interval: {lower} to {upper}, from {basis}",
        paragraph(f"Warm-up: {cutoff:,} of {length} {unit} discarded ({rule})"),
        paragraph(estimate.guarantee),
    ]

    def draw(ax: Any) -> None:
        from rsbook.cli import _run_chart

        along = "observation" if log.width is None else f"interval of width {amount(log.width)}"
        _run_chart.run(_average(runs), name, along, cutoff, short, estimate, ax)

    return Report(text="\n".join(lines), fields=fields, draw=draw, warnings=doubts, notes=notes)


def analysis(runs: list[Floats], alpha: float, method: str | None, batches: int | None) -> Analysis:
    """Give the interval of the method named or, if none is, of the one that suits the runs."""
    if len(runs) > 1 and (method or batches is not None):
        several = f"the file holds {len(runs):,} runs, whose means give the interval"
        raise ValueError(f"{several}; --method and --batches are for a single run")
    if method == "n-skart" and batches is not None:
        raise ValueError("N-Skart chooses its own batches, so leave out --batches")
    x = runs[0]
    found = _by_n_skart(x, alpha) if method == "n-skart" else _after_mser(runs, alpha, batches)
    if misleading := [caution for own in runs[:50] for caution in series_cautions(own)]:
        return found._replace(warnings=[misleading[0]])  # it explains whatever else is wrong
    free = not (method or batches or runs[1:]) and len(x) >= SHORTEST_RUN
    if not (free and found.warnings and np.ptp(x[found.cutoff :])):
        return found
    better, seen = _by_n_skart(x, alpha), getattr(found.warnings[0], "seen", "")
    doubts = [f"{seen} {_INSTEAD}", *better.warnings]
    return better._replace(warnings=doubts, too_short=found.too_short or better.too_short)


def _average(runs: list[Floats]) -> Floats:
    n = min(map(len, runs))
    return runs[0] if len(runs) == 1 else np.mean([x[:n] for x in runs], axis=0)


def _by_n_skart(x: Floats, alpha: float) -> Analysis:
    found = n_skart(x, alpha=alpha)
    doubts = in_flags(found.cautions, _ADVICE)
    return Analysis(found, "n-skart", found.dropped, found.working["too_short"], doubts)


def _after_mser(runs: list[Floats], alpha: float, batches: int | None) -> Analysis:
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # reported below
        warm_up = mser(_average(runs))
    kept, b = runs[0][warm_up.cutoff :], 16 if batches is None else batches
    if len(runs) > 1:
        found = replication_deletion(runs, warm_up=warm_up.cutoff, alpha=alpha)
    elif 2 <= b <= len(kept):
        found = batch_means(kept, batches=b, alpha=alpha)
    else:
        raise ValueError(f"--batches must be from 2 to {len(kept):,}, the number after the warm-up")
    doubts = in_flags(found.cautions, _ADVICE)
    if warm_up.too_short:  # a run that never settles explains most else that is wrong
        doubts = [c for c in doubts if getattr(c, "kind", "") == "stuck runs"]
        doubts += [Caution("too short", warm_up_verdict(warm_up), "Do not rely on the interval.")]
    method = "replication-deletion" if len(runs) > 1 else "batch-means"
    return Analysis(found, method, warm_up.cutoff, warm_up.too_short, doubts)
