"""The explorers of methods for one system's output."""

import functools
import itertools

import numpy as np
import pandas as pd
import pytest

import rsbook as rs
from rsbook.explore import Slider, explore_procedure
from rsbook.explore.procedures._experiment import Experiment
from rsbook.sampling._streams import generator

QUEUE, CLINIC = rs.models.mm1(0.5), rs.models.clinic(patients=10)
SEEDS = generator("1/trials").integers(2**63, size=20).tolist()
OF_ONE_RUN = [rs.batch_means, rs.overlapping_batch_means, rs.standardized_time_series]
OF_ONE_RUN += [rs.n_skart, rs.abatch, rs.lbatch, rs.mean_interval]


def drawn(explorer, view):
    """Return a view once its trials have been run."""
    explorer.board.source.at()
    explorer._go(view=view)
    return explorer._picture.value


@pytest.mark.parametrize("method", OF_ONE_RUN)
def test_trials_at_every_level_are_the_methods_own(method):
    experiment = Experiment(method, QUEUE, {"n": 2000})
    for alpha in (0.05, 0.4):
        found = pd.DataFrame(experiment.trials(20, 1, alpha=alpha))
        results = [method(QUEUE.sample(2000, rng=seed), alpha=alpha) for seed in SEEDS]
        assert np.allclose(1 + found["centre"] - found["half"], [r.lower for r in results])
        assert np.allclose(1 + found["centre"] + found["half"], [r.upper for r in results])
        assert found["covered"].tolist() == [r.lower <= 1 <= r.upper for r in results]


def test_a_users_function_is_called_at_every_level():
    @functools.wraps(rs.batch_means)
    def mine(x, alpha):
        return rs.batch_means(x, batches=round(1 / alpha), alpha=alpha)

    experiment = Experiment(mine, QUEUE, {"n": 2000})
    experiment.trials(20, 1, alpha=0.05)
    theirs = [mine(QUEUE.sample(2000, rng=seed), 0.2).half_width for seed in SEEDS]
    assert np.allclose(experiment.trials(20, 1, alpha=0.2)["half"], theirs)


@pytest.mark.parametrize("mean", [0, -7, 1e7])
@pytest.mark.parametrize("method", [rs.batch_means, rs.abatch, rs.mean_interval])
def test_verdicts_follow_the_model(method, mean):
    process = rs.models.ar1(0.9, mean=mean)
    explorer = explore_procedure(method, process, n=2000, trials=20)
    # An explorer's trials come in blocks, each with the next seed.
    blocks = [generator(f"{b}/trials").integers(2**63, size=n) for b, n in enumerate([4, 6, 10], 1)]
    seeds = [1, *np.concatenate(blocks).tolist()]
    first, *others = (method(process.sample(2000, rng=seed)) for seed in seeds)
    verdict = "covers" if first.lower <= mean <= first.upper else "misses"
    assert f"which {verdict} the true mean" in explorer._picture.value
    missed = sum(not r.lower <= mean <= r.upper for r in others)
    assert f"{missed} of 20 miss" in drawn(explorer, "Many runs")
    assert f"{1 - missed / 20:.1%}" in explorer._readings.value


def endless(rng):
    while True:
        yield 1e6 + rng.normal(size=500)


@pytest.mark.parametrize(
    ("method", "system", "settings"),
    [
        (rs.batch_means, endless, {"n": 500}),
        (rs.lbatch, rs.Process(endless, measure="<b>$x$"), {"n": 500}),
        (rs.mean_interval, lambda rng: 1e6 + rng.normal(), {"n": 9}),
        (rs.sequential_mean, lambda rng: 1e6 + rng.normal(), {"absolute": 0.4}),
        (rs.sequential_mean, np.arange(900.0) % 7, {"relative": 0.15}),
        (rs.replication_deletion, endless, {"n": 50, "runs": 4, "warm_up": 5}),
        (rs.welch, endless, {"n": 50, "runs": Slider("r", [4, 8]), "cutoff": 5}),
    ],
)
def test_without_a_true_mean_nothing_is_judged(method, system, settings):
    explorer = explore_procedure(method, system, trials=10, **settings)
    assert "Run " in explorer._run.description
    for view in ("One run", "Many runs", "The long run"):
        said = drawn(explorer, view).partition("rs-caption")[2]
        assert not any(word in said for word in ("miss", "cover", "wrong", "No result", "no runs"))
    assert "Coverage" not in explorer._readings.value


def test_a_recorded_run_is_used_whole_and_never_redrawn():
    x = QUEUE.sample(1000, rng=3)
    explorer = explore_procedure(rs.batch_means, pd.Series(x), batches=Slider("b", [10, 2000]))
    assert [view.name for view in explorer.board.views] == ["One run"]
    assert f"± {rs.batch_means(x, batches=10).half_width:.2f}." in explorer._picture.value
    explorer.controls["batches"].value = 2000
    assert "too few observations" in explorer._picture.value
    known = explore_procedure(rs.batch_means, rs.Model({"log": x}, true_means=[50]))
    assert "misses the true mean" in known._picture.value


def test_one_of_several_outputs_may_be_chosen():
    def both(rng):
        while True:
            yield {"wait": 0.0, "cost": rng.normal(500, 1)}

    for method, own in [(rs.batch_means, {}), (rs.replication_deletion, {"runs": 3, "warm_up": 1})]:
        explorer = explore_procedure(method, both, n=100, measure="cost", **own)
        assert abs(explorer.board.source.experiment.run(1).result.estimate - 500) < 1


def test_recorded_runs_may_differ_in_length():
    runs = [QUEUE.sample(n, rng=n) for n in (300, 320, 350)]
    explorer = explore_procedure(rs.replication_deletion, runs, warm_up=20)
    assert f"{rs.replication_deletion(runs, warm_up=20).estimate:.2f} ±" in explorer._picture.value
    pilot = explore_procedure(rs.welch, runs, runs=Slider("r", [2, 3]))
    assert "cost 600 observations" in pilot._picture.value


@pytest.mark.parametrize(
    ("system", "settings", "words"),
    [
        (QUEUE, {}, "give n"),
        ([1.0, 2.0, 3.0], {"n": 50}, "only 3"),
        (rs.models.slippage(3, 1), {"n": 50}, "single system"),
        (QUEUE, {"n": 50, "interval": "within day 1"}, "for the clinic"),
    ],
)
def test_a_mistake_is_named(system, settings, words):
    with pytest.raises((TypeError, ValueError), match=words):
        explore_procedure(rs.mean_interval, system, **settings)


def test_the_clinics_two_intervals_come_from_its_waits():
    interval = Slider("interval", ["across days", "within day 1"])
    explorer = explore_procedure(rs.mean_interval, CLINIC, n=300, interval=interval, rng=4)
    run, waits = explorer.board.source.experiment.run, CLINIC.waits(300, rng=4)
    assert run(4).result.upper == rs.mean_interval(waits.mean(axis=1)).upper
    assert run(4, interval="within day 1").result.upper == rs.mean_interval(waits[0]).upper
    mu = CLINIC.true_means.item()
    missed = sum(not r.lower <= mu <= r.upper for r in map(rs.mean_interval, waits))
    assert f"{missed} of 300 miss" in explorer._picture.value


def test_runs_stop_where_the_rule_does_in_whatever_order_they_are_asked_for():
    experiment, mu = (
        Experiment(rs.sequential_mean, CLINIC, {"absolute": 2}),
        CLINIC.true_means.item(),
    )
    for beta, n0, alpha in itertools.product([2, 1, 5], [5, 40], [0.05, 0.3]):
        settings = {"absolute": beta, "n0": n0, "alpha": alpha}
        found = experiment.trials(20, 1, **settings)
        results = [rs.sequential_mean(CLINIC, rng=seed, **settings) for seed in SEEDS]
        assert found["n"].tolist() == [r.n for r in results]
        assert np.allclose(found["half"], [r.half_width for r in results])
        assert found["within"].tolist() == [abs(r.estimate - mu) <= beta for r in results]


def test_the_bias_and_the_plots_error_are_those_of_a_closed_form():
    process, means = rs.models.ar1(0.9, start=-10), -10 * 0.9 ** np.arange(1, 201)
    given = {"n": 200, "runs": 5, "expected": means, "trials": 10}
    explorer = explore_procedure(rs.replication_deletion, process, warm_up=10, **given)
    runs = process.sample(200, runs=5, rng=1)
    ours = explorer.board.source.experiment.run(1).result
    assert ours.upper == rs.replication_deletion(runs, warm_up=10).upper
    assert f"The bias is −{100 * 0.9**11 / 190:.2f}." in drawn(explorer, "Many runs")

    pilot = explore_procedure(rs.welch, process, window=0, cutoff=Slider("ℓ", [0, 10]), **given)
    assert "Where would you cut?" in pilot._picture.value
    pilot.controls["cutoff"].value = 10
    error = np.sqrt(np.mean((runs.mean(axis=0) - means)[:50] ** 2))
    assert f"error is {error:.2f}" in pilot._picture.value
    assert f"in the first kept {10 * 0.9**11:.2f}" in drawn(pilot, "The long run")
    assert "smoothing alone 0." in pilot._picture.value
