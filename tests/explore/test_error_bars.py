"""The explorers of the naive pick and of the 1991 log."""

import numpy as np
import pytest

import rsbook as rs
from rsbook.explore import Slider, explore_procedure

MEANS = [-10, -11, -13, -11.5, -14]
PLAIN = {"a <b> $x$": lambda rng: rng.normal(5), "b": lambda rng: rng.normal(9)}


def source(explorer):
    return explorer.board.source


@pytest.mark.parametrize(("best", "winner"), [("max", 1), ("min", 5)])
def test_the_naive_pick_shows_the_sample_and_judges_it(best, winner):
    model = rs.models.normal(MEANS, sigma=[1, 2, 1, 3, 0.5], best=best)
    explorer = explore_procedure("naive pick", model, n=Slider("n", [100, 400]), delta=0.5, rng=3)
    (look,), sample = source(explorer).experiment.run(3).result.looks, model.sample(100, rng=3)
    assert np.allclose([look.means, look.errors], [sample.mean(), sample.sem()])
    words = f"After 500 replications in all it selects System {winner}, the best."
    assert words in explorer._picture.value


def test_the_naive_pick_is_right_as_often_as_the_formula_says():
    model = rs.models.normal([0, -0.2], best="min")
    found = source(explore_procedure("naive pick", model, n=50, delta=0.3, trials=600)).at()
    assert abs(found["correct"] - 0.8413) < 3 * found["correct_se"]
    assert found["good"] == 1 and found["luck"] < 0


def test_the_log_agrees_with_a_study():
    model = rs.models.airline()
    explorer = explore_procedure("1991 log", model, delta=3000, seconds_each=30, effort=2)
    study = rs.Study(model, seconds_each=30, rng=1)
    study.run("System 1", b=10, m=5)
    study.run(b=30, m=15)
    study.discard(5)
    study.run("System 4", b=20, m=6)
    study.run("System 1", "System 2", b=60, m=10)
    study.drop("System 3")
    study.run(b=60, m=20)
    run, report = source(explorer).experiment.run(1), study.report()
    last = run.result.looks[-1]
    assert np.allclose(
        [last.n, last.means, last.errors], [report.n, report.means, report.standard_errors]
    )
    assert f"selects {report.leader}" in explorer._picture.value
    assert source(explorer).experiment.family({}).outcome(run)["hours"] == pytest.approx(
        study.hours
    )


@pytest.mark.parametrize(
    ("means", "best", "words"),
    [
        ([10, 11], "max", "System 2, the best"),
        ([10, 11, 12, 11.2], "max", "System 4, which is δ or more behind"),
        (MEANS, "min", "System 5, the best"),
        (list(range(20)), "max", "System 20, the best. The leading 12"),
    ],
)
def test_the_log_follows_the_model(means, best, words):
    model = rs.models.normal(means, best=best)
    explorer = explore_procedure("1991 log", model, delta=0.5, seconds_each=1)
    assert words in explorer._picture.value


@pytest.mark.parametrize(
    ("method", "settings"), [("naive pick", {"n": 30}), ("1991 log", {"seconds_each": 1})]
)
@pytest.mark.parametrize("recorded", [False, True])
def test_without_true_means_there_is_no_verdict(method, settings, recorded):
    systems = rs.Model(PLAIN).sample(1200, rng=1) if recorded else PLAIN
    explorer = explore_procedure(method, systems, delta=1, best="min", trials=4, **settings)
    assert "selects a &lt;b&gt; $x$ as having the smallest mean" in explorer._picture.value
    source(explorer).at()
    explorer._go(view="Many runs")
    assert "most often, in 4 of 4 runs" in explorer._picture.value


def test_a_short_table_is_told_all_that_it_needs():
    table = rs.Model(PLAIN).sample(100, rng=1)
    explorer = explore_procedure("1991 log", table, delta=1, seconds_each=1, best="min")
    assert f"needs {1150 + 1125 - 200:,} more" in explorer._picture.value
