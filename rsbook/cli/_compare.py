"""``rsbook compare``: simultaneous intervals for the differences between systems."""

import math
from argparse import Namespace

import rsbook
from rsbook.cli._data import Data
from rsbook.cli._report import Report, in_flags, interval_fields, printed, too_few
from rsbook.comparisons._steps import require_few_pairs

_ADVICE = {
    "correlated": "If they shared random numbers, use --method paired.",
    "variances": "This method assumes one variance, so use --method welch.",
}
_LONE = ". If that row is a summary, leave it out; if every row is, use rs.summary in Python"
_MOST_IN_JSON = 2 * 10**6  # intervals, each of which takes about 800 bytes to write


def run(args: Namespace, data: Data) -> Report:
    """Compare the systems in the file."""
    control = _control(args, data)
    if args.crn and args.method != "paired":
        raise ValueError(f"{args.method} needs independent systems; use --crn with --method paired")
    if control is None and args.method != "mcb":
        _require_few_pairs(args, len(data.names))
    recorded = data.table.count()
    pooled = args.method not in ("paired", "welch") and recorded.max() > 1
    if recorded.min() < (least := max(args.n0 or 0, 1 if pooled else 2)):
        has = f"{recorded.idxmin()!r} has {recorded.min():,}" + _LONE * bool(recorded.min() == 1)
        raise ValueError(f"every system needs {least:,} replications, but {has}")
    settings = {name: getattr(args, name) for name in ("best", "alpha", "crn")}
    named = args.method if args.method in ("mcb", "tukey", "dunnett") else "bonferroni"
    own = {"method": args.method} if named == "bonferroni" else {}
    own |= {} if control is None else {"control": control}
    result = getattr(rsbook, named)(data.table, **settings, **own, n0=args.n0, progress=False)
    table = result.intervals.assign(p_value=result.p_values) if args.json else None
    counts = zip(data.names.values(), recorded, result.n, result.means, strict=True)
    return Report(
        text=printed(result, result.p_values),
        fields={
            **{"method": args.method, **settings},
            "control": data.names.get(control),
            "contenders": [data.names[name] for name in result.contenders or ()],
            "guarantee": result.guarantee,
            "systems": [
                {"name": name, "recorded": have, "used": used, "mean": mean}
                for name, have, used, mean in counts
            ],
            "intervals": interval_fields(table, data, control),
        },
        draw=lambda ax: rsbook.plot(result, ax=ax),
        warnings=in_flags(result.cautions, _ADVICE),
        notes=too_few(result.n),
    )


def _control(args: Namespace, data: Data) -> str | None:
    if args.control is None:
        if args.method == "dunnett":
            raise ValueError(f"--method dunnett needs --control, one of {data.listed()}")
        return None
    if args.method in ("mcb", "tukey"):
        raise ValueError(f"{args.method} has no --control; use --method dunnett, paired or welch")
    return data.find("--control", args.control)


def _require_few_pairs(args: Namespace, k: int) -> None:
    """Refuse now what would take minutes to compute, or too much memory to write."""
    require_few_pairs(k)
    if args.json and math.comb(k, 2) > _MOST_IN_JSON:
        raise ValueError(
            f"{k:,} systems make {math.comb(k, 2):,} pairs, and --json lists at most "
            f"{_MOST_IN_JSON:,}; leave it out, or use --control or --method mcb"
        )
