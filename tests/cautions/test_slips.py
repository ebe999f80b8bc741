"""Cautions about slips in a call or a simulator, which the shape of the output would not show."""

import inspect
import multiprocessing
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import rsbook as rs

MIN = {"best": "min", "rng": 1}


def kinds(result):
    return [caution.kind for caution in result.cautions]


def cost(rng, s, size=None):
    return rng.normal(s, 1, size)


def run(rng, s):
    while True:
        yield cost(rng, s, 1000)


def at_top_level(code):
    """Return the systems as a notebook would make them, with a global loop variable."""
    names = {"cost": cost, "systems": {}}
    exec(code, names)
    return names["systems"]


LATE = {
    "comprehension": {s: lambda rng: cost(rng, s) for s in range(1, 6)},  # noqa: B023
    "labelled": {f"size {s}": lambda rng: cost(rng, s) for s in range(1, 6)},  # noqa: B023
    "vectorized": {s: rs.vectorized(lambda rng, n: cost(rng, s, n)) for s in range(5)},  # noqa: B023
    "half bound": {(a, s): lambda rng, a=a: cost(rng, a + s) for a in (7, 9) for s in (1, 2)},  # noqa: B023
    "for": at_top_level("for s in range(5):\n systems[f'x{s}'] = lambda rng: cost(rng, s)"),
    "def": at_top_level(
        "for s in range(5):\n def f(rng): return sum(cost(rng, s) for _ in 'ab')\n systems[s] = f"
    ),
}


@pytest.mark.parametrize("name", LATE)
def test_functions_that_share_a_loop_variable(name):
    for systems in (LATE[name], rs.Model(LATE[name]).batched(2)):
        caution = rs.rinott(systems, delta=1, **MIN).cautions[0]
        assert "all the same function" in caution and "lambda rng, s=s" in caution


def test_processes_and_studies_that_share_a_loop_variable():
    runs = {s: rs.Process(lambda rng: run(rng, s)) for s in range(3)}  # noqa: B023
    assert kinds(rs.kn_plus(runs, delta=1, **MIN)) == ["loop variable"]
    study = rs.Study(LATE["labelled"], **MIN)
    assert kinds(study.run(b=5, m=2))[0] == "loop variable"


def test_functions_that_keep_their_own_value_or_are_meant_to_be_alike():
    def made(s):
        return lambda rng: cost(rng, s)

    shift = 0.5
    for systems in (
        {s: lambda rng, s=s: cost(rng, s) for s in range(3)},
        {s: partial(cost, s=s) for s in range(3)},
        {s: made(s) for s in range(3)},
        dict.fromkeys("ABC", made(1)),
        {name: lambda rng: rng.normal() for name in "ABC"},
        {i: lambda rng, s=s: cost(rng, s + shift) for i, s in enumerate([0, 0, 1])},
    ):
        assert "loop variable" not in kinds(rs.screen(systems, **MIN))


def unseeded(rng, s):
    return np.random.normal(s, 1)  # noqa: NPY002


def partly_unseeded(rng, s):
    return rng.normal(s, 1) + stats.norm.rvs()


def seeded(rng, s):
    np.random.seed(rng.integers(2**32))  # noqa: NPY002
    return unseeded(rng, s)


@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_the_global_generator_on_forked_workers():
    def select(simulate, **where):
        return rs.rinott({s: partial(simulate, s=s) for s in range(5)}, delta=1, **MIN, **where)

    np.random.seed(1)  # noqa: NPY002
    with ProcessPoolExecutor(2, multiprocessing.get_context("fork")) as pool:
        for simulate in (unseeded, partly_unseeded):
            first, *others = select(simulate, executor=pool).cautions
            assert "0, 1, 2, 3 and 4 draws from NumPy's global generator" in first
            assert "crn=True" not in " ".join(others)
        for simulate in (seeded, cost):
            shared, alone = select(simulate, executor=pool), select(simulate)
            assert shared.means.equals(alone.means) and shared.cautions == alone.cautions
    with ThreadPoolExecutor(1) as pool:
        assert "global generator" not in kinds(select(unseeded, executor=pool))


X = np.random.default_rng(1).normal(size=2000)


@pytest.mark.parametrize(
    "call",
    [
        partial(rs.mean_interval, X),
        partial(rs.n_skart, X),
        partial(rs.batch_means, X),
        partial(rs.quantile_interval, X, p=0.5),
        partial(rs.joint_intervals, {"cost": X}),
        partial(rs.tukey, dict(enumerate(X.reshape(25, -1)))),
        partial(rs.rinott, rs.models.slippage(25, 1), delta=1, rng=1),
    ],
)
def test_a_confidence_level_given_as_alpha(call):
    assert "did you mean alpha=0.05?" in call(alpha=0.95).cautions[0]
    assert "alpha" not in kinds(call(alpha=0.5))


def queue_lengths(n, load=0.5):
    """Return an M/M/1 queue's length after each event, indexed by the event's time."""
    rng, lengths = np.random.default_rng(1), [0]
    for arrives in rng.random(n - 1) < load / (1 + load):
        lengths.append(lengths[-1] + (1 if arrives or not lengths[-1] else -1))
    stays = rng.exponential(1 / (load + (np.array(lengths) > 0)))
    return pd.Series(lengths, np.append(0, stays[:-1].cumsum()))


@pytest.mark.parametrize("method", [rs.n_skart, rs.batch_means, rs.abatch, rs.mean_interval])
def test_a_level_at_uneven_times(method):
    lengths = queue_lengths(20_000)
    dated = lengths.set_axis(pd.Timestamp("2020-01-01") + pd.to_timedelta(lengths.index, "min"))
    for x in (lengths, dated):
        found, plain = method(x), method(lengths.to_numpy())
        assert "time_averages" in found.cautions[0] and found.cautions[1:] == plain.cautions
        assert found.estimate == plain.estimate == pytest.approx(1.5, abs=0.1)


def test_uneven_times_that_do_not_matter():
    waits = rs.models.mm1(0.5).sample(5000, rng=1)
    arrivals = np.random.default_rng(2).exponential(2, 5000).cumsum()
    for index in (arrivals, arrivals[::-1], np.arange(5000) / 10, [f"c{i}" for i in range(5000)]):
        assert "uneven times" not in kinds(rs.n_skart(pd.Series(waits, index)))


@pytest.mark.parametrize("successes", [0, 1, 29])
def test_zeros_and_ones_are_sent_to_the_interval_for_a_proportion(successes):
    x = np.random.default_rng(1).permutation(30) < successes
    assert "proportion_interval" in rs.mean_interval(x).cautions[0]
    assert "proportion_interval" not in rs.mean_interval(x + 5.0).cautions[0]


@pytest.mark.parametrize(
    ("procedure", "settings"),
    [
        (rs.bernoulli, {"delta": 0.1}),
        (rs.bem, {"theta": 1.2}),
        (rs.bechhofer, {"delta": 0.5, "sigma": 1}),
        (rs.paulson, {"delta": 0.5, "sigma": 1}),
        (rs.gupta, {"sigma": 1}),
        (rs.rinott, {"delta": 1}),
    ],
)
def test_only_a_procedure_that_has_n0_says_to_raise_it(procedure, settings):
    (caution,) = procedure({"A": lambda _: 0, "B": lambda _: 0}, **settings, **MIN).cautions
    assert ("n0" in caution) == ("n0" in inspect.signature(procedure).parameters)


def overloaded(runs, n, seed):
    rng = np.random.default_rng(seed)
    walk = (rng.exponential(1.2, (runs, n)) - rng.exponential(1, (runs, n))).cumsum(axis=1)
    return walk - np.minimum(np.minimum.accumulate(walk, axis=1), 0)


@pytest.mark.parametrize("runs", [2, 10])
def test_runs_that_drift(runs):
    found = [rs.replication_deletion(overloaded(runs, 2000, s), warm_up=200) for s in range(50)]
    assert sum(kinds(each) == ["drift"] for each in found) >= 48
    line = np.tile(np.arange(100.0), (runs, 1))
    for scale, words in ((1, "still rise"), (-1e-250, "still fall"), (1e250, "still rise")):
        assert words in rs.replication_deletion(scale * line, warm_up=10).cautions[0]
    uneven = [row[: 100 - i] for i, row in enumerate(line)]
    assert kinds(rs.replication_deletion(uneven, warm_up=10)) == ["drift"]


def test_a_drift_goes_with_the_warm_up():
    runs = rs.models.mm1(0.5, start=200).sample(2000, runs=300, rng=1).reshape(30, 10, -1)
    for warm_up, fewest, most in ((0, 30, 30), (800, 0, 2)):
        drifts = ["drift" in kinds(rs.replication_deletion(x, warm_up=warm_up)) for x in runs]
        assert fewest <= sum(drifts) <= most


def test_allocate_says_when_it_cannot_tell():
    def trials(**successes):
        return {name: (np.arange(10) < count) * 1.0 for name, count in successes.items()}

    with pytest.warns(UserWarning, match="cannot tell how much to give A and B"):
        shares = rs.allocate(trials(A=10, B=10, C=9, D=8), extra=10_000, best="max")
    assert shares.sum() == shares[["C", "D"]].sum() == 10_000
    # No warning, which would fail the test: the constant one is far behind, or all are constant.
    assert rs.allocate(trials(A=0, B=9, C=8), extra=100, best="max")["A"] == 0
    assert rs.allocate(trials(A=10, B=10), extra=100, best="max").tolist() == [50, 50]
