"""Measure every guarantee by simulation, and fail if one falls significantly short.

Run ``python -m benchmarks.audit``; docs/audit.md has the method and the results.
"""

import argparse
import os
import sys
import time
import zlib
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Any

import numpy as np
from scipy import stats

from benchmarks import audit_auto, audit_cautions
from benchmarks.audit_cases import approximate, guaranteed
from benchmarks.audit_trials import Case, with_wrong_constant

TRIALS = 10_000
FALSE_ALARM = 0.01
CUT = 0.1
# Approximate levels, and false cautions, get this many times fewer trials.
THINNING, CAUTION_THINNING = 5, 10


def successes(name: str, *, trials: int, seed: int, cut: float | None) -> tuple[list[int], float]:
    """Return the number of trials that kept each of a case's promises, and the CPU seconds."""
    case = (guaranteed() | approximate())[name]
    if cut is not None:
        case = with_wrong_constant(case, cut)
    start = time.process_time()
    # Seeding by name keeps the cases independent, and the same under any filter or workers.
    runs = case.run(trials, np.random.default_rng([seed, zlib.crc32(name.encode())]))
    # A missing verdict compares as unequal, so it counts against the promise.
    kept = [int(runs[list(p.outcomes)].eq(True).all(axis=1).sum()) for p in case.promises]
    return kept, time.process_time() - start


def p_value(kept: int, trials: int, promised: float) -> float:
    """Return the exact chance of so few successes, were the promise only just true."""
    return float(stats.binom.cdf(kept, trials, promised))


def _row(*cells: str) -> None:
    print("|", " | ".join(cells), "|", flush=True)


def _table(
    cases: list[Case], results: Iterator[tuple[list[int], float]], trials: int, level: float | None
) -> tuple[int, float]:
    """Print a row for each promise; return the number that fail at ``level``, and the CPU time."""
    headings = "Case", "Setting", "Promise", "Promised", "Measured", "SE", "p", "Verdict"
    _row(*headings)
    _row(*["---"] * len(headings))
    failures, seconds = 0, 0.0
    for case, (counts, spent) in zip(cases, results, strict=True):
        seconds += spent
        for i, (promise, kept) in enumerate(zip(case.promises, counts, strict=True)):
            promised, share = 1 - promise.alphas * case.alpha, kept / trials
            p, se = p_value(kept, trials, promised), (share * (1 - share) / trials) ** 0.5
            failed = level is not None and p <= level
            failures += failed
            verdict = "reported" if level is None else "**FAIL**" if failed else "pass"
            figures = f"{promised:.2f}", f"{share:.4f}", f"{se:.4f}", f"{p:.2g}"
            _row(f"`{case.name}`", "same" if i else case.setting, promise.words, *figures, verdict)
    return failures, seconds


def _false_cautions(
    names: list[str], share_out: Callable[..., Any], trials: int, seed: int
) -> tuple[int, int, float]:
    """Print how often sound data draw a caution; return the failures, checks and CPU time."""
    studies, allowed = audit_cautions.studies(), audit_cautions.ALLOWED
    sizes = [] if names[0] in studies else [f"{k} systems, n0 {n}" for k, n in audit_cautions.SIZES]
    checks = len(names) * (len(sizes) or 1)
    level, failures, seconds = FALSE_ALARM / checks, 0, 0.0
    print(
        f"False cautions: {trials:,} calls each, seed {seed}; a share fails if it is above "
        f"{allowed:.0%} with p ≤ {level:.2g}.\n"
    )
    _row("Case", *(sizes or ["Setting", "Cautioned, %"]), "Verdict")
    _row(*["---"] * 4)
    count = partial(audit_cautions.cautioned, trials=trials, seed=seed)
    for name, (counts, spent) in zip(names, share_out(count, names), strict=True):
        failed = sum(p_value(trials - n, trials, 1 - allowed) <= level for n in counts)
        failures, seconds = failures + failed, seconds + spent
        if sizes:
            cells = [f"{n / trials:.1%}" for n in counts]
        else:
            cells = [studies[name][0], _with_error(counts[0] / trials, trials)]
        _row(f"`{name}`", *cells, "**FAIL**" if failed else "pass")
    print()
    return failures, checks, seconds


def _with_error(share: float, trials: int) -> str:
    return f"{100 * share:.1f} ± {100 * (share * (1 - share) / trials) ** 0.5:.1f}"


def _automatic(
    names: list[str], share_out: Callable[..., Any], trials: int, seed: int
) -> tuple[int, int, float]:
    """Print the success and cost of ``n0="auto"``; return the failures, checks and CPU time."""
    procedures = list(audit_auto.PROCEDURES)
    checks = len(names) * len(procedures)
    level, failures, seconds = FALSE_ALARM / checks, 0, 0.0
    print(
        f"The automatic first stage: {trials:,} trials each, seed {seed}; a check fails if "
        f"p ≤ {level:.2g}.\n"
    )
    headings = "Case", "Setting", "Promised", *procedures, "Cost", "Cautions", "Verdict"
    _row(*headings)
    _row(*["---"] * len(headings))
    run = partial(audit_auto.outcomes, trials=trials, seed=seed)
    for name, (rows, spent) in zip(names, share_out(run, names), strict=True):
        contest, (shares, costs, cautions) = audit_auto.contests()[name], rows.mean(axis=0).T
        promised = 1 - contest.alpha
        failed = sum(p_value(round(p * trials), trials, promised) <= level for p in shares)
        failures, seconds = failures + failed, seconds + spent
        _row(
            f"`{name}`",
            contest.words,
            f"{promised:.0%}",
            *(_with_error(p, trials) for p in shares),
            " / ".join(f"{cost / 1000:,.0f}" for cost in costs),
            f"{cautions.max():.1%}",
            "**FAIL**" if failed else "pass",
        )
    print()
    return failures, checks, seconds


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.audit", description=__doc__)
    add = parser.add_argument
    add("names", nargs="*", help="run only the cases whose names start with one of these")
    add("--trials", type=int, default=TRIALS, help="trials of each case (default %(default)s)")
    add("--workers", type=int, default=os.cpu_count() or 1, help="processes (default: one a core)")
    add("--seed", type=int, default=1, help="seed (default %(default)s)")
    add(
        "--wrong-constant",
        type=float,
        nargs="?",
        const=CUT,
        metavar="FRACTION",
        help="run Rinott's procedure with h cut by this fraction (default %(const)s), to fail",
    )
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Print the audit as Markdown; return 1 if a guarantee falls short, and otherwise 0."""
    parser = _parser()
    args = parser.parse_args(argv)
    cut, trials = args.wrong_constant, args.trials
    if trials < 100 or args.workers < 1 or args.seed < 0:
        parser.error("--trials must be at least 100, --workers at least 1 and --seed at least 0")
    if cut is not None and not 0 < cut < 1:
        parser.error(f"--wrong-constant must be a fraction between 0 and 1, not {cut:g}")
    known = [
        c for c in (guaranteed() | approximate()).values() if not cut or c.procedure == "rinott"
    ]
    clean = [f"cautions/{name}" for name in audit_cautions.CALLS]
    # The tables of their own: the cases, what prints them, and the trials of each.
    further = [
        (list(audit_auto.contests()), _automatic, trials // THINNING),
        (list(audit_cautions.studies()), _false_cautions, trials // THINNING),
        (clean, _false_cautions, trials // CAUTION_THINNING),
    ] * (not cut)
    names = [*(c.name for c in known), *(name for listed, _, _ in further for name in listed)]
    for start in args.names:
        if not any(name.startswith(start) for name in names):
            parser.error(f"no case starts with {start!r}; try {', '.join(c.name for c in known)}")
    chosen = [case for case in known if case.name.startswith(tuple(args.names) or "")]
    strict = [case for case in chosen if case.name in guaranteed()]
    loose = [case for case in chosen if case.name in approximate()]
    checks = sum(len(case.promises) for case in strict)

    if cut:
        print(f"Rinott's h is deliberately {100 * cut:g}% too small.\n")
    failures, seconds = 0, 0.0
    sections = [
        ("Guarantees", strict, trials, FALSE_ALARM / max(checks, 1)),
        ("Approximate levels", loose, trials // THINNING, None),
    ]
    with ProcessPoolExecutor(args.workers) as pool:
        share_out: Callable[..., Any] = map if args.workers == 1 else pool.map
        for title, cases, n, level in sections:
            if not cases:
                continue
            rule = "they cannot fail" if level is None else f"a check fails if p ≤ {level:.2g}"
            print(f"{title}: {n:,} trials each, seed {args.seed}; {rule}.\n")
            run = partial(successes, trials=n, seed=args.seed, cut=cut)
            failed, spent = _table(cases, share_out(run, [case.name for case in cases]), n, level)
            failures, seconds = failures + failed, seconds + spent
            print()
        for listed, table, n in further:
            if wanted := [name for name in listed if name.startswith(tuple(args.names) or "")]:
                failed, made, spent = table(wanted, share_out, n, args.seed)
                failures, checks, seconds = failures + failed, checks + made, seconds + spent
    print(f"{failures} of {checks} checks failed, in {seconds:.0f} s of CPU.")
    return int(failures > 0)


if __name__ == "__main__":
    sys.exit(main())
