"""``rsbook select``: name the best system, or say how many more replications that takes."""

import dataclasses
from argparse import Namespace
from typing import Any

import pandas as pd

import rsbook
from rsbook._text import amount, column
from rsbook.cli._data import Data
from rsbook.cli._report import Report, in_flags, interval_fields, paragraph, printed, too_few
from rsbook.results._selection import Selection
from rsbook.sampling._errors import NeedMoreData

_ALLOW_CRN = ("kn", "nelson-matejcik", "two-stage-bonferroni")
_USE_CRN = "--crn with --procedure kn or --procedure nelson-matejcik"


def run(args: Namespace, data: Data) -> Report:
    """Take the procedure as far as the file allows."""
    if args.crn and args.procedure not in _ALLOW_CRN:
        raise ValueError(f"{args.procedure} needs independent systems; use {_USE_CRN}")
    if args.seed < 0:
        raise ValueError(f"--seed must be at least 0, not {args.seed}")
    settings = {name: getattr(args, name) for name in ("best", "delta", "alpha", "n0", "crn")}
    try:
        procedure = getattr(rsbook, args.procedure.replace("-", "_"))
        limits = {"max_observations": args.max_observations, "progress": False}
        result = procedure(data.table, **settings, rng=args.seed, **limits)
    except NeedMoreData as short:
        report, cautions = _plan(args, data, short), short.cautions
    else:
        report, cautions = _decision(data, result), result.cautions
    report.fields = {"procedure": args.procedure, **settings, "seed": args.seed, **report.fields}
    flags = "--crn" if args.procedure in _ALLOW_CRN else _USE_CRN
    advice = {
        "correlated": f"If they shared random numbers, use {flags}.",
        "sphericity": "Use --procedure kn or --procedure two-stage-bonferroni, which do not.",
    }
    report.warnings, report.notes = in_flags(cautions, advice), too_few(data.table.count())
    return report


def _decision(data: Data, result: Selection) -> Report:
    guarantee = result.guarantee.replace("crn=True was not passed", "--crn was not given")
    counts = pd.DataFrame({"recorded": data.table.count(), "used": result.n})
    counts = counts.assign(needed=0, mean=result.means, likely=0, most=0)
    fields: dict[str, Any] = {"status": "selected", "selected": data.names[result.selected]}
    fields |= {"guarantee": guarantee, "more_may_follow": False, "systems": _systems(data, counts)}
    fields["intervals"] = interval_fields(result.intervals, data)
    text = printed(dataclasses.replace(result, guarantee=guarantee))
    return Report(text=text, fields=fields, draw=lambda ax: rsbook.plot(result, ax=ax))


def _plan(args: Namespace, data: Data, short: NeedMoreData) -> Report:
    recorded, means, likely = data.table.count(), data.table.mean(), short.likely
    counts = pd.DataFrame({"recorded": recorded, "used": None, "needed": short.needed})
    counts = counts.assign(mean=means, likely=likely, most=short.most)
    total, pilot_short = int(likely.sum()), recorded.min() < args.n0
    verb = "needed" if short.most is None else "probably needed"
    title = f"No decision yet: {total:,} more replication{'s are' if total > 1 else ' is'} {verb}"
    table = pd.DataFrame({"have": recorded, "more needed": likely, "total": recorded + likely})
    if short.most is not None:
        table = table.rename(columns={"more needed": "append"})
        table = table.assign(**{"next step": short.needed, "at most": short.most})
    table = table.map("{:,}".format).assign(mean=column(means)).rename_axis(index=None)

    def draw(ax: Any) -> None:
        from rsbook.cli._plan_chart import plan

        plan(counts.assign(needed=likely), title, ax)

    fields: dict[str, Any] = {"status": "need_more_data", "selected": None, "guarantee": None}
    fields |= {"more_may_follow": pilot_short or args.procedure == "kn"}
    fields |= {"systems": _systems(data, counts), "intervals": []}
    text = f"{title}\n{table.to_string()}\n{paragraph(_next_step(args, int(recorded.min())))}"
    return Report(text=text, fields=fields, draw=draw)


def _next_step(args: Namespace, fewest: int) -> str:
    words = (
        "Append the new replications below the old ones, and give the same command again "
        f"(δ = {amount(args.delta)}, α = {args.alpha:g}, n0 = {args.n0})."
    )
    if fewest < args.n0:
        words += " These only complete the first stage, so more may be needed after that."
        if fewest >= 2:
            words += f" To plan from a first stage of {fewest}, add --n0 {fewest} in every round."
        return words
    if args.procedure == "kn":
        return (
            f"{words} KN is sequential, so the number to append is an estimate, and more may be "
            "needed after that, up to the number under 'at most'. It uses only what it needs."
        )
    return f"{words} That round will decide."


def _systems(data: Data, counts: pd.DataFrame) -> list[dict[str, Any]]:
    return [{"name": data.names[name], **row} for name, row in counts.to_dict("index").items()]
