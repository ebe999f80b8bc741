import os

import numpy as np
import pandas as pd
import pytest
from queue_logs import queue_log
from scipy import stats

import rsbook as rs
from rsbook.cli import _hints, _steady

LOG = queue_log(8000)
RNG = np.random.default_rng(1)
LENGTHS = [590, 604, 611, 597]
RUNS = [RNG.normal(5, 1, n) + 40 * (np.arange(n) < 20) for n in LENGTHS]
STACKED = pd.DataFrame(
    {
        "patient_id": np.concatenate([np.arange(1, n + 1) for n in LENGTHS]),
        "arrival_time": np.concatenate([RNG.exponential(3, n).cumsum() for n in LENGTHS]),
        "wait": np.concatenate(RUNS),
        "run": np.repeat(range(4), LENGTHS),
    }
)


def steady(x, method=None):
    return _steady.analysis([x], 0.05, method, None)


def long_run(process, n, runs=200, method=None):
    """Return how often the interval covers, a warning appears, and a miss goes unwarned."""
    reports = [steady(process.sample(n, rng=seed), method) for seed in range(1, runs + 1)]
    covered = np.array([r.estimate.lower <= process.true_mean <= r.estimate.upper for r in reports])
    warned = np.array([bool(r.warnings) for r in reports])
    return covered.mean(), warned.mean(), np.mean(~covered & ~warned)


def test_an_ample_run_is_covered_and_left_in_peace():
    covered, warned, _ = long_run(rs.models.ar1(start=30), 20_000)
    assert covered >= 0.90 and warned <= 0.06


def test_a_short_run_misses_but_is_flagged():
    covered, _, silent = long_run(rs.models.mm1(0.95), 10_000)
    assert covered < 0.9 and silent <= 0.05


def test_a_congested_queue_is_covered_far_more_often_than_by_batch_means():
    queue = rs.models.mm1(0.9)
    assert (
        long_run(queue, 10_000)[0] > 0.83 > 0.76 > long_run(queue, 10_000, method="batch-means")[0]
    )


def test_steady_warnings(cli):
    noise = np.random.default_rng(1).normal(size=1000)
    drift = cli("steady data.csv --json", {"x": np.arange(1000) + noise}).json
    assert drift["too_short"] and len(drift["warnings"]) == 1
    assert "too short" in drift["warnings"][0]
    assert "never vary" in steady(np.full(100, 2.5)).warnings[0]
    noise[-100] = 200
    assert "do not look normal" in steady(noise).warnings[0]


def test_n_skart_replaces_batch_means_that_fail_their_checks(cli):
    x = rs.models.mm1(0.9).sample(5000, rng=1)
    plain = cli("steady data.csv --method batch-means --json", {"wait": x}).json
    assert plain["method"] == "batch-means" and "--method n-skart" in plain["warnings"][0]
    assert plain["upper"] == rs.batch_means(x[plain["cutoff"] :], batches=16).upper
    assert cli("steady data.csv --batches 16 --json").json == plain
    chosen = cli("steady data.csv --json").json
    assert (chosen["method"], chosen["upper"]) == ("n-skart", rs.n_skart(x).upper)
    assert "So the interval is N-Skart's" in chosen["warnings"][0]
    answer, expected = cli("steady data.csv --method n-skart --json").json, rs.n_skart(x)
    assert [answer["lower"], answer["upper"]] == pytest.approx([expected.lower, expected.upper])
    assert answer["too_short"] and answer["warnings"] == list(expected.cautions)
    assert "(N-Skart)" in cli("steady data.csv --method n-skart --plot run.png").words


def test_a_level_is_averaged_over_time(cli):
    answer = cli("steady data.csv --time time --json", LOG).json
    assert answer["lower"] < 1 < answer["upper"] < 1.2 and answer["column"] == "length"
    x = rs.time_averages(LOG["time"], LOG["length"], width=4)
    line = "steady data.csv --time TIME --column length --width 4 --method n-skart"
    events = LOG.assign(event=np.where(LOG["length"].diff() < 0, "leave", "arrive"), job=7)
    assert cli(line + " --json", events).json["upper"] == pytest.approx(rs.n_skart(x).upper)
    assert "time averages of width 4" in cli(line + " --plot run.png").words


@pytest.mark.parametrize("heading", ["time", "Sim time (min)", "Zeit"])
def test_an_irregular_clock_draws_a_warning_that_names_the_flag(cli, heading):
    log = LOG.rename(columns={"time": heading})
    for more in (["--column", "length"], ["--skip-columns", heading]):
        answer = cli("steady data.csv --json", log, *more).json
        assert answer["estimate"] > 1.3 and _hints.flags(time=heading) in answer["warnings"][0]
    assert "--time" not in cli("steady data.csv --column length --no-time").words


def test_the_refusal_of_a_clock_offers_the_flag_first(cli):
    refusal = " ".join(cli("steady data.csv", LOG).refusal.split())
    assert refusal.index("--time time") < refusal.index("--skip-columns")


def test_an_even_clock_draws_no_warning(cli):
    even = {"time": (np.arange(900) / 3).round(2), "length": RNG.poisson(3, 900)}
    assert "--time" not in cli("steady data.csv --column length", even).words


@pytest.mark.parametrize(
    ("flags", "table"),
    [
        ("--column wait", STACKED),
        ("--column wait --no-system", STACKED),
        ("--measure wait", STACKED),
        ("", STACKED[["run", "wait"]]),
        ("--column wait --system Lauf --runs", STACKED.rename(columns={"run": "Lauf"})),
        ("--runs", dict(zip("abcd", RUNS, strict=True))),
    ],
)
def test_several_runs_are_analysed_apart(cli, flags, table):
    answer = cli(f"steady data.csv --json {flags}", table).json
    assert 20 <= answer["cutoff"] < 200
    means = [run[answer["cutoff"] :].mean() for run in RUNS]
    assert [run["mean"] for run in answer["runs"]] == pytest.approx(means)
    assert [run["recorded"] for run in answer["runs"]] == LENGTHS
    expected = stats.ttest_1samp(means, 0).confidence_interval()
    assert [answer["lower"], answer["upper"]] == pytest.approx(expected)
    assert "the means of 4 runs" in cli(f"steady data.csv --plot runs.png {flags}").words


@pytest.mark.parametrize("mark", ["patient_id", "arrival_time"])
def test_runs_without_numbers_are_never_joined_in_silence(cli, mark):
    line = "steady data.csv --column wait --no-system"
    assert "row 592" in cli(line, STACKED[[mark, "wait"]]).refusal
    assert "joined into one run" in cli(f"{line} --skip-columns {mark}").words


def test_customers_who_overtake_are_one_run(cli):
    arrivals = RNG.exponential(1, 2000).cumsum()
    waits = RNG.exponential(2, 2000)
    log = pd.DataFrame({"patient": range(2000), "arrival_time": arrivals, "wait_time": waits})
    log = log.iloc[np.argsort(arrivals + waits)].assign(other_time=RNG.exponential(1, 2000))
    assert cli("steady data.csv --column wait_time --json", log).json["recorded"] == 2000


def test_stacked_logs_in_time(cli):
    logs = [queue_log(2000, seed).assign(run=seed) for seed in (1, 2, 3)]
    answer = cli("steady data.csv --time time --width 2 --json", pd.concat(logs, ignore_index=True))
    cutoff = answer.json["cutoff"]
    means = [rs.time_averages(x["time"], x["length"], width=2)[cutoff:].mean() for x in logs]
    assert [run["mean"] for run in answer.json["runs"]] == pytest.approx(means)
    unmarked = pd.concat(logs, ignore_index=True).drop(columns="run")
    assert "goes back" in cli("steady data.csv --time time", unmarked).refusal


@pytest.mark.parametrize(
    ("flags", "table", "words"),
    [
        ("--time clock", LOG, "--time must be one of"),
        ("--time time --column time", LOG, "--column must be one of"),
        ("--time time", LOG.assign(busy=LOG["length"].clip(0, 1)), "--column NAME"),
        ("--time time --width 0", LOG, "--width must be greater than 0"),
        ("--time time --width 1e9", LOG, "longer than the log"),
        ("--time time --width 1000", LOG, "at least 50"),
        ("--time time --close-gaps", LOG, "every row"),
        ("--time time", LOG.assign(time=2.5), "never change"),
        ("--time time", LOG.assign(length=LOG["length"].where(LOG.index != 9)), "row 11"),
        ("--time time", LOG.assign(length=LOG["length"][:-9]), "15,991 values"),
        ("--column length --width 2", LOG, "needs --time"),
        ("--column length --method n-skart --batches 9", LOG, "leave out --batches"),
        ("--column length --method n-skart", LOG[:99], "at least 1,280"),
        ("--column length --runs", LOG, "needs several runs"),
        ("--column wait --method n-skart", STACKED, "for a single run"),
        ("--column wait", STACKED[:-560], "run '3' has 37"),
    ],
)
def test_bad_input_is_named(cli, flags, table, words):
    assert words in " ".join(cli(f"steady data.csv {flags}", table).refusal.split())


@pytest.mark.skipif(not os.path.isdir("/dev/fd"), reason="needs a path for a pipe")
def test_a_pipe_is_read_once(cli):
    out, into = os.pipe()
    with open(into, "w") as pipe:
        pipe.write("\n".join(map(str, RUNS[0][20:120])))
    with open(out):
        assert cli(f"steady /dev/fd/{out} --json").json["recorded"] == 100
