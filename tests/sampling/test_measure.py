"""Simulators that return several outputs."""

import inspect
import json
import shutil
from collections import namedtuple
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial
from multiprocessing import get_context

import numpy as np
import pandas as pd
import pytest
from support import ROOT

import rsbook as rs
from rsbook.sampling._model import measuring
from rsbook.sampling._reader import Reader

VERSION_2 = ROOT / "tests" / "sampling" / "data" / "checkpoint-v2.jsonl"
Day = namedtuple("Day", ["wait", "cost", "full", "log"])
MEANS = {"a": 3, "b": 0, "c": 1}
NEEDED = {"delta": 1, "sigma": 1, "theta": 3, "m": 1, "budget": 90, "group_size": 2}
NEEDED |= {"control": "a", "tolerance": 1}
SAMPLING = [
    name
    for name in rs.__all__
    if inspect.isfunction(function := getattr(rs, name))
    and {"systems", "executor"} <= inspect.signature(function).parameters.keys()
    and "at_most" not in inspect.signature(function).parameters
]


def day(mean, rng, n=None):
    wait, cost = rng.normal(-mean, 1, n), rng.normal(mean, 1, n)
    return {"wait": wait, "cost": cost, "full": cost > 1, "log": "text"}


def several(shape=dict):
    return {name: lambda rng, m=mean: shape(day(m, rng)) for name, mean in MEANS.items()}


def only(measure):
    return {name: lambda rng, m=mean: day(m, rng)[measure] for name, mean in MEANS.items()}


def select(systems, **options):
    result = rs.rinott(systems, delta=1, n0=5, best="min", rng=1, **options)
    return result.selected, result.means.to_dict(), result.n.to_dict()


@pytest.mark.parametrize("name", SAMPLING)
def test_every_procedure_takes_it(name):
    procedure, measure = getattr(rs, name), "full" if name == "bernoulli" else "cost"
    parameters = inspect.signature(procedure).parameters.values()
    settings = {p.name: NEEDED[p.name] for p in parameters if p.default is p.empty and p.kind == 3}
    settings |= {"best": "max", "rng": 1}
    settings |= {"delta": 0.3} if name == "bernoulli" else {}
    settings |= {"known_mean": 1} if name == "compare_with_standard" else {}
    settings |= {"n0": 100, "batch_size": 5} if "plus" in name else {}
    chosen = procedure(several(), measure=measure, **settings)
    assert chosen.table().equals(procedure(only(measure), **settings).table())
    assert chosen.measure == measure


@pytest.mark.parametrize("shape", [pd.Series, lambda outputs: Day(**outputs)])
def test_a_series_or_a_named_tuple_serves_as_a_mapping(shape):
    assert select(several(shape), measure="wait") == select(only("wait"))


@pytest.mark.parametrize(
    "shape", [dict, pd.DataFrame, lambda x: pd.DataFrame(x).to_dict("records")]
)
def test_vectorized_and_recorded_outputs(shape):
    def many(mean, rng, n):
        return shape(day(mean, rng, n))

    systems = {name: rs.vectorized(partial(many, mean), block=8) for name, mean in MEANS.items()}
    costs = {
        n: rs.vectorized(lambda r, k, m=m: day(m, r, k)["cost"], block=8) for n, m in MEANS.items()
    }
    assert select(rs.Model(systems).batched(3), measure="cost") == select(
        rs.Model(costs).batched(3)
    )
    if shape is not dict:
        records = {name: many(m, np.random.default_rng(m), 90) for name, m in MEANS.items()}
        columns = {name: pd.DataFrame(rows)["cost"] for name, rows in records.items()}
        assert select(records, measure="cost") == select(columns)
        plan = partial(rs.allocate, extra=500, best="min")
        assert plan(records, measure="cost").equals(plan(columns))


def test_recorded_tables_are_paired_by_their_index():
    a, b = (pd.DataFrame(day(mean, np.random.default_rng(1), 9)) for mean in (0, 2))
    paired = rs.bonferroni({"a": a, "b": b[::-1]}, measure="cost", crn=True)
    np.testing.assert_allclose(paired.intervals, -2)
    with pytest.raises(ValueError, match="the index of 'b' lacks 3"):
        rs.screen({"a": a, "b": b.drop(3)}, measure="cost", crn=True, best="max")


def test_samples_of_two_measures_describe_the_same_replications():
    model = rs.Model(several())
    cost, full = (model.sample(9, rng=1, measure=name) for name in ("cost", "full"))
    assert cost.equals(rs.Model(only("cost")).sample(9, rng=1)) and (full == (cost > 1)).all(
        axis=None
    )


def test_a_models_own_measure_is_the_default():
    model = rs.Model(several(), measure="cost")
    assert select(model) == select(only("cost"))
    assert select(model, measure="wait") == select(only("wait"))
    assert select(rs.Model(only("cost"), measure="cost"), measure="cost") == select(model)


def test_a_study_and_a_sequential_mean_take_it():
    study = rs.Study(several(), best="min", measure="cost", rng=1)
    study.add({"d": partial(day, 2)})
    expected = rs.Model(several() | {"d": partial(day, 2)}).sample(4, rng=1, measure="cost").mean()
    np.testing.assert_allclose(study.run(b=2, m=2).means, expected)
    found = rs.sequential_mean(several()["a"], absolute=0.3, measure="wait", rng=1)
    assert found.estimate == rs.sequential_mean(only("wait")["a"], absolute=0.3, rng=1).estimate


def test_a_process_takes_it():
    def run(mean, rng):
        while True:
            yield day(mean, rng, 50)

    def waits(mean, rng):
        return (outputs["wait"] for outputs in run(mean, rng))

    expected = rs.Process(partial(waits, 1)).sample(70, runs=2, rng=1)
    assert (rs.Process(partial(run, 1)).sample(70, runs=2, rng=1, measure="wait") == expected).all()
    assert (rs.Process(partial(run, 1), measure="wait").sample(70, rng=1) == expected[0]).all()
    choose = partial(rs.kn_plus, delta=1, n0=1000, best="min", rng=1)
    both, one = ({n: rs.Process(partial(f, m)) for n, m in MEANS.items()} for f in (run, waits))
    assert choose(both, measure="wait").means.equals(choose(one).means)


@pytest.mark.parametrize(
    ("systems", "measure", "words"),
    [
        (several(), None, "'a', replication 1: .*'wait', 'cost', 'full', 'log'.*measure='wait'"),
        (several(), "Cost", "no output is called 'Cost'; it has 'wait', 'cost'"),
        (several(), "log", "one number, not 'text'"),
        (several(), ["cost", "wait"], "must name one output"),
        (only("cost"), "cost", "Return a mapping"),
        (rs.models.normal([0, 1]), "cost", "leave measure out"),
        (pd.DataFrame({"cost": [1.5, 2.25], "wait": [3.5, 1.0]}), "cost", r"rs\.read"),
        (rs.summary(means={"a": 1, "b": 2}, stds=1, n=5), "cost", "one output each"),
    ],
)
def test_mistakes_are_named(systems, measure, words):
    with pytest.raises((TypeError, ValueError), match=words):
        select(systems, measure=measure)


def test_workers_and_evaluate():
    def own(model, rng):
        return rs.rinott(model, delta=1, n0=5, rng=rng)

    truth = {"best": "min", "true_means": MEANS}
    model, trials = rs.Model(several(), **truth), {"trials": 8, "delta": 1, "rng": 1}
    expected = rs.evaluate(own, rs.Model(only("cost"), **truth), **trials).runs
    assert rs.evaluate(own, model, measure="cost", **trials).runs.equals(expected)
    with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as pool:
        assert select(model, measure="cost", executor=pool) == select(only("cost"))
        shared = rs.evaluate(rs.rinott, model, n0=5, measure="cost", executor=pool, **trials)
    assert shared.runs.equals(expected)
    with pytest.raises(ValueError, match="those of 'cost'"):
        rs.evaluate(
            rs.rinott, rs.Model(several(), measure="cost", **truth), measure="wait", **trials
        )


def test_a_checkpoint_resumes_its_own_measure_and_refuses_another(tmp_path):
    path, calls = tmp_path / "study.jsonl", []
    expected = select(several(), measure="cost", checkpoint=path)
    before, counted = path.read_bytes(), several(lambda outputs: calls.append(1) or outputs)
    assert select(counted, measure="cost", checkpoint=path) == expected and len(calls) == 3
    with pytest.raises(ValueError, match="for the measure 'cost', not for the measure 'wait'"):
        select(several(), measure="wait", checkpoint=path)
    with pytest.raises(ValueError, match="'cost', not without measure"):
        select(rs.Model(several(), measure="wait"), checkpoint=path)
    assert path.read_bytes() == before


def test_a_checkpoint_never_holds_an_output_that_it_does_not_name(tmp_path):
    path = tmp_path / "study.jsonl"
    with pytest.raises(TypeError, match="adding measure="):
        select(rs.Model(several(), measure="cost"), checkpoint=path)
    with pytest.raises(TypeError, match="adding measure="):
        select(several() | {"old": [day(0, np.random.default_rng(1))]}, checkpoint=path)
    select(rs.Model(only("cost"), measure="dollars"), checkpoint=path)
    assert json.loads(path.read_text().splitlines()[0])["version"] == 1
    with pytest.raises(ValueError, match="made without measure=, not for the measure 'wait'"):
        select(several(), measure="wait", checkpoint=path)


def test_version_2_opens_for_ever(tmp_path):
    path, calls = shutil.copy(VERSION_2, tmp_path), []
    systems = several(lambda outputs: calls.append(1) or outputs)
    resumed = rs.screen(systems, n0=2, best="min", measure="cost", checkpoint=path)
    assert resumed.means.equals(rs.screen(only("cost"), n0=2, best="min", rng=1).means)
    assert len(calls) == 3 and not resumed.cautions


def test_two_outputs_of_a_replication_pass_through_batches_workers_and_a_checkpoint(tmp_path):
    many = rs.vectorized(lambda rng, n: day(1, rng, n), block=4)
    model = rs.Model({"a": partial(day, 0), "b": many}).batched(3)
    expected = np.dstack([model.sample(5, rng=1, measure=name) for name in ("cost", "wait")])
    with ThreadPoolExecutor(2) as pool:
        for executor, path in [(None, None), (pool, tmp_path / "s"), (None, tmp_path / "s")]:
            reader = Reader(measuring(model, "cost", "wait"), 1, False, False, executor, path)
            reader.order(np.zeros(2, int), np.full(2, 5))
            rows = np.stack([reader.read(i, 0, 5) for i in range(2)], axis=1)
            reader.close()
            np.testing.assert_allclose(rows, expected, 1e-14)
            assert not reader.cautions
