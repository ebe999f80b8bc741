"""The explorer of the analyst who peeks."""

import numpy as np
import pytest
from scipy import stats

import rsbook as rs
from rsbook.explore import explore_procedure


def by_hand(a, b, delta, alpha, looks):
    for n in looks:
        lead, se = a[:n].mean() - b[:n].mean(), np.hypot(stats.sem(a[:n]), stats.sem(b[:n]))
        if abs(lead) + delta >= stats.t.isf(alpha, 2 * (n - 1)) * se:
            return n, lead > 0
    raise AssertionError("the rule never stopped")


@pytest.mark.parametrize(("best", "sign", "pair"), [("max", 1, [2, 4]), ("min", -1, [0, 1])])
def test_she_stops_where_the_rule_says_on_the_two_best(best, sign, pair):
    means = np.array([-14, -13, -10, -12, -11.5])
    model = rs.models.normal(means, sigma=[1, 2, 1, 3, 2], best=best)
    for seed in range(1, 5):
        explorer = explore_procedure("peeking", model, delta=0.5, alpha=0.1, n0=3, rng=seed)
        experiment = explorer.board.source.experiment
        a, b = (sign * (model.sample(400, rng=seed).to_numpy() - means))[:, pair].T
        n, right = by_hand(a + 0.5, b, 0.5, 0.1, range(3, 400))
        taken = f"System {pair[not right] + 1}, the {'better' if right else 'worse'}"
        assert f"stops after {n} replications and takes {taken}" in explorer._picture.value
        found = experiment.family({}).outcome(experiment.run(seed))
        doubled = by_hand(a + 0.5, b, 0.5, 0.1, 3 * 2 ** np.arange(8))
        assert (found["doubling each"], found["doubling correct"]) == doubled


def test_only_the_planner_keeps_her_level():
    model = rs.models.normal([0, 7], sigma=[1, 2])
    explorer = explore_procedure("peeking", model, delta=0.3, alpha=0.1, n0=5, trials=1000)
    found = explorer.board.source.at()
    assert abs(found["once correct"] - 0.9) < 3 * found["once correct_se"]
    assert found["correct"] < found["doubling correct"] < 0.85
    explorer._go(view="Many runs")
    assert f"{found['correct']:.1%}" in explorer._readings.value


@pytest.mark.parametrize("recorded", [False, True])
def test_without_true_means_she_compares_the_first_two(recorded):
    systems = {name: lambda rng, mean=mean: rng.normal(mean) for mean, name in enumerate("abc")}
    systems = rs.Model(systems).sample(60, rng=1) if recorded else systems
    explorer = explore_procedure("peeking", systems, delta=0.3, n0=30, best="max", trials=4)
    assert "takes b." in explorer._picture.value
    explorer.board.source.at()
    explorer._go(view="Many runs")
    assert "counts those that take a" in explorer._picture.value


def test_a_short_table_gets_a_message():
    table = {"a": [1, -1] * 6, "b": [-1, 1] * 6}
    explorer = explore_procedure("peeking", table, delta=0.1, best="max")
    assert "too short for these settings. It needs about" in explorer._picture.value
