"""``rsbook steady``: discard the warm-up of a long run or of several, and estimate the mean."""

import warnings
from argparse import ArgumentParser, Namespace
from typing import Any, NamedTuple

import numpy as np

from rsbook._numeric import Floats
from rsbook._text import amount, column, percent
from rsbook.cli._report import Report, in_flags, paragraph
from rsbook.cli._steady_log import Log
from rsbook.cli._steady_log import load as load
from rsbook.cli._terminal import visible
from rsbook.output._batch_means import batch_means
from rsbook.output._deletion import replication_deletion
from rsbook.output._n_skart import SHORTEST_RUN, n_skart
from rsbook.output._warm_up import mser
from rsbook.results._estimate import Estimate
from rsbook.results._warm_up import WarmUp, warm_up_verdict

SUMMARY = "find the warm-up of one long run, and estimate its mean"
USAGE = "FILE"
DESCRIPTION = """\
Estimate a steady-state mean from one long run. FILE holds its observations in
order. MSER-5 chooses how many to discard as warm-up, and the means of a few
long batches of the rest give the confidence interval. For a congested queue,
prefer --method n-skart. If FILE holds several runs, their means give the interval."""
EXAMPLES = (
    "rsbook steady waits.csv",
    "rsbook steady log.xlsx --column Wait --plot wait.png",
    "rsbook steady events.csv --time clock --column length --method n-skart",
)

_SHORTEST = 50  # MSER-5 needs ten batches of five.
_BATCHES = 16
_OR_N_SKART = "Or use --method n-skart, which allows for correlation and skew."
_ADVICE = {
    "batches": f"The interval may be too narrow, so simulate for longer. {_OR_N_SKART}",
    "batch shape": f"The interval may be misleading, so simulate for longer. {_OR_N_SKART}",
    "no variation": "Check that each run had a seed of its own.",
    "few values": "Make the runs longer, and check that each had a seed of its own.",
    "serial": "Check that each run starts afresh, with a seed of its own.",
    "skew": "Make the runs longer, so that their means are closer to normal.",
    "transposed": "Each column should be a run, and each row an observation.",
}


def add_arguments(parser: ArgumentParser) -> None:
    """Add this command's own flags."""
    add = parser.add_argument
    add("--column", metavar="NAME", help="the series, if the file has several")
    add(
        "--method",
        type=str.lower,
        choices=["batch-means", "n-skart"],
        help="for one run: batch-means (the default), or n-skart, which allows for correlation "
        "and skew",
    )
    add(
        "--batches",
        type=int,
        metavar="B",
        help="number of batches (default: 16); more give a shorter but less reliable interval",
    )
    add("--runs", action="store_true", help="the series are independent runs of one system")
    either = parser.add_mutually_exclusive_group().add_argument
    either("--time", metavar="NAME", help="the clock, to average a level such as a queue's length")
    either("--no-time", dest="time", action="store_const", const=False, help="weight rows equally")
    add(
        "--width", type=float, metavar="W", help="length of each time average, in the clock's units"
    )


class _Analysis(NamedTuple):
    """An interval, the words for what it rests on, and the warm-up that came before it."""

    estimate: Estimate
    basis: str
    cutoff: int
    chosen_by: str
    too_short: bool
    warnings: list[str]
    notes: tuple[str, ...] = ()


def run(args: Namespace, log: Log) -> Report:
    """Analyse the run, or the runs."""
    runs, name = log.series(), visible(log.measure)
    unit = "observations" if log.width is None else f"time averages of width {amount(log.width)}"
    least = SHORTEST_RUN if args.method == "n-skart" and len(runs) == 1 else _SHORTEST
    for label, x in zip(log.table, runs, strict=True):
        if len(x) < least:
            whose = repr(name) if len(runs) == 1 else f"run {label!r}"
            raise ValueError(f"{whose} has {len(x):,} {unit}; at least {least:,} are needed")
    n = min(map(len, runs))
    average = runs[0] if len(runs) == 1 else np.mean([x[:n] for x in runs], axis=0)
    if len(runs) > 1:
        found = _by_runs(args, runs, average)
    else:
        found = (_by_n_skart if args.method == "n-skart" else _by_batches)(args, average)
    estimate = found.estimate
    lower, centre, upper = column([estimate.lower, estimate.estimate, estimate.upper])
    length = f"{n:,}" if len(runs) == 1 else "each run's"
    lines = [
        f"Steady-state {'mean' if log.width is None else 'time average'} of {name}: {centre}",
        f"{percent(1 - estimate.alpha)} interval: {lower} to {upper}, from {found.basis}",
        paragraph(f"Warm-up: {found.cutoff:,} of {length} {unit} discarded ({found.chosen_by})"),
        paragraph(estimate.guarantee),
    ]

    def draw(ax: Any) -> None:
        from rsbook.cli import _run_chart

        along = "observation" if log.width is None else f"interval of width {amount(log.width)}"
        _run_chart.run(average, name, along, found.cutoff, found.too_short, estimate, ax)

    return Report(
        text="\n".join(lines),
        fields=_fields(log, runs, found),
        draw=draw,
        warnings=[*log.doubts, *found.warnings],
        notes=list(found.notes),
    )


def _by_batches(args: Namespace, x: Floats) -> _Analysis:
    warm_up, b = _mser(x), _BATCHES if args.batches is None else args.batches
    kept = x[warm_up.cutoff :]
    if not 2 <= b <= len(kept):
        raise ValueError(f"--batches must be from 2 to {len(kept):,}, the number after the warm-up")
    estimate = batch_means(kept, batches=b, alpha=args.alpha)
    spare = f"To make the batches whole, {estimate.dropped:,} more went with the warm-up."
    found = _after_mser(warm_up, estimate, _batches(estimate))
    return found._replace(notes=(spare,) if estimate.dropped else ())


def _by_n_skart(args: Namespace, x: Floats) -> _Analysis:
    if args.batches is not None:
        raise ValueError("N-Skart chooses its own batches, so leave out --batches")
    found = n_skart(x, alpha=args.alpha)
    short, doubts = found.working["too_short"], in_flags(found.cautions, _ADVICE)
    return _Analysis(found, _batches(found), found.dropped, "N-Skart", short, doubts)


def _by_runs(args: Namespace, runs: list[Floats], average: Floats) -> _Analysis:
    if args.batches is not None or args.method is not None:
        raise ValueError(
            f"the file holds {len(runs):,} runs, whose means give the interval; --method and "
            "--batches are for a single run"
        )
    warm_up = _mser(average)
    estimate = replication_deletion(runs, warm_up=warm_up.cutoff, alpha=args.alpha)
    found = _after_mser(warm_up, estimate, f"the means of {len(runs):,} runs")
    return found._replace(notes=estimate.notes)


def _mser(x: Floats) -> WarmUp:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The run is too short")  # reported with the others
        return mser(x)


def _after_mser(warm_up: WarmUp, estimate: Estimate, basis: str) -> _Analysis:
    # A run that never settles explains whatever else is wrong.
    doubts = in_flags(estimate.cautions, _ADVICE)
    if warm_up.too_short:
        doubts = [f"{warm_up_verdict(warm_up)} Do not rely on the interval either."]
    return _Analysis(estimate, basis, warm_up.cutoff, "MSER-5", warm_up.too_short, doubts)


def _batches(estimate: Estimate) -> str:
    return f"{estimate.working['batches']:,} batches of {estimate.working['batch_size']:,}"


def _fields(log: Log, runs: list[Floats], found: _Analysis) -> dict[str, Any]:
    estimate = found.estimate
    fields = {
        "column": log.measure,
        "alpha": estimate.alpha,
        "recorded": sum(map(len, runs)),
        "cutoff": found.cutoff,
        "too_short": found.too_short,
        "used": estimate.n,
        "batches": estimate.working.get("batches"),
        "batch_size": estimate.working.get("batch_size"),
        **{key: getattr(estimate, key) for key in ("lower", "estimate", "upper", "half_width")},
        "guarantee": estimate.guarantee,
    }
    if log.width is not None:
        fields["width"] = log.width
    if len(runs) > 1:
        rows = zip(log.names.values(), runs, estimate.working["run_means"], strict=True)
        fields["runs"] = [{"name": name, "recorded": len(x), "mean": y} for name, x, y in rows]
    return fields
