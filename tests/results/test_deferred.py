"""Fields are worked out when they are read, and nobody can tell."""

import copy
import dataclasses
import gc
import io
import pickle
import weakref
from contextlib import redirect_stdout

import numpy as np
import pandas as pd
import pytest

import rsbook as rs
from rsbook._later import Later, stored


def fresh():
    systems = {"A": lambda rng: 1.0, "δ → 工": lambda rng: rng.normal()}
    return rs.rinott(systems, delta=1, best="max", rng=1)


@pytest.mark.parametrize(
    "fields",
    [
        vars,
        dataclasses.asdict,
        lambda result: vars(copy.copy(result)),
        lambda result: vars(dataclasses.replace(result, procedure="Another")),
        lambda result: vars(pickle.loads(pickle.dumps(result))),
    ],
)
def test_every_way_to_the_fields_finds_them_built(fields):
    found, expected = fields(fresh()), fresh()
    pd.testing.assert_series_equal(found["n"], expected.n)
    pd.testing.assert_frame_equal(found["intervals"], expected.intervals)
    assert type(found["working"]) is dict and isinstance(found["working"]["first_stds"], pd.Series)
    assert found["cautions"] == expected.cautions and len(expected.cautions) == 1


def test_a_result_is_frozen_and_builds_each_field_once():
    result = fresh()
    assert result.means is result.means and result.working is result.working
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.cautions = ()


def test_a_result_keeps_neither_its_simulators_nor_a_long_sample():
    def draw(rng, n):
        return rng.normal(size=n)

    alive, system = weakref.ref(draw), rs.vectorized(draw, block=50_000)
    result = rs.mcb({"A": system, "B": system}, n0=50_000, best="max", rng=1)
    del draw, system
    gc.collect()
    assert alive() is None
    # Unlike pickling the result, this leaves the checks unmade and their data in place.
    assert len(pickle.dumps(stored(result)["cautions"])) < 50_000


def test_changing_the_data_afterwards_changes_no_result():
    data = {"A": np.full(30, 2.0), "B": np.random.default_rng(1).normal(size=30)}
    result = rs.screen(data, best="max")
    data["A"][:] = data["B"]
    assert result.means["A"] == 2 and "never varies for A" in result.cautions[0]


def test_a_trial_is_judged_alike_whether_or_not_its_tables_were_read():
    def reading(model, **keywords):
        return pickle.loads(pickle.dumps(rs.rinott(model, **keywords)))

    model, keywords = rs.models.slippage(3, 1), {"trials": 40, "delta": 1, "alpha": 0.4, "rng": 1}
    runs = rs.evaluate(rs.rinott, model, n0=3, **keywords).runs
    assert runs.equals(rs.evaluate(reading, model, n0=3, **keywords).runs)
    assert 0 < runs["covered"].sum() < 40


@pytest.mark.parametrize("encoding", ["cp1252", "cp437", "ascii"])
def test_printing_spells_out_what_the_console_lacks(encoding):
    model = rs.models.slippage(3, 1)
    with pytest.raises(rs.NeedMoreData) as short:
        rs.rinott({"δ → 工": [1, 1], "B": [1, 2]}, delta=1, best="max")
    things = [
        fresh(),
        short.value,
        rs.evaluate(rs.rinott, model, trials=2, delta=1, rng=1),
        rs.check_assumptions(model, rng=1),
        rs.bem(model, theta=2, rng=1),
        rs.Study(model, rng=1).run(b=2, m=1),
    ]
    with redirect_stdout(console := io.TextIOWrapper(io.BytesIO(), encoding)):
        print(*things, sep="\n", flush=True)
    text = console.buffer.getvalue().decode(encoding)
    assert ("δ = 1" if encoding == "cp437" else "delta = 1") in text and r"\u5de5" in text
    assert len({len(line) for line in text.splitlines()[1:4]}) == 1
    assert "δ = 1" in repr(fresh())


def test_judging_a_trial_builds_nothing():
    results, model = [], rs.models.slippage(3, 1)
    rs.evaluate(lambda *a, **k: results.append(rs.mcb(*a, **k)) or results[-1], model, trials=2)
    put_off = {name for name, value in stored(results[0]).items() if isinstance(value, Later)}
    assert put_off >= {"n", "means", "intervals", "p_values", "cautions"}
