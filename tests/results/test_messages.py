"""Names, levels and refusals read well, whatever the user's data are like."""

import pickle
import traceback
from datetime import datetime, timedelta

import numpy as np
import pandas as pd
import pytest

import rsbook as rs
from rsbook._text import percent


def results(names):
    """One of each kind of result that names systems."""
    simulators = {name: lambda rng, i=i: rng.normal(-2 * i) for i, name in enumerate(names)}
    model = rs.Model(simulators, best="max")
    study = rs.Study(model, rng=1)
    return [
        rs.rinott(model, delta=1, rng=1),
        rs.nsgs(model, delta=1, rng=1),
        rs.screen(model, rng=1),
        rs.bem(model, theta=3, rng=1),
        rs.compare_with_standard(model, standard=names[1], delta=1, rng=1),
        rs.mcb(model, rng=1),
        rs.dunnett(simulators, control=names[1], rng=1),
        rs.check_assumptions(dict.fromkeys(names, (1, 1, 1))),
        rs.joint_intervals(dict.fromkeys(names, (1, 1, 1))),
        study.run(b=2, m=1),
        rs.tukey(simulators, rng=1),
    ]


@pytest.mark.parametrize("names", [[(1, 2), (1, 3), (2, 1)], [(0, "n"), "base", (2,)]])
def test_loc_finds_a_name_that_is_a_tuple(names):
    *by_system, pairs = results(names)
    for result in [*by_system, pickle.loads(pickle.dumps(by_system[0]))]:
        table = result.table()
        assert table.index.tolist() == names
        pd.testing.assert_series_equal(table.loc[names[0]], table.iloc[0])
        assert table.round().loc[names[2], table.columns[0]] == table.round().iloc[2, 0]
        assert table.loc[names[:2]].equals(table.iloc[:2])
    chosen = by_system[0]
    assert chosen.means.loc[chosen.selected] == chosen.means.max()
    assert chosen.intervals.loc[chosen.selected, "lower"] == 0
    assert pairs.intervals.loc[names[0], names[2]].equals(pairs.intervals.iloc[1])
    assert type(results(["a", "b"])[0].table()) is pd.DataFrame


def test_no_name_controls_the_terminal_or_fills_it():
    names = ["\x1b[2Jnew\nline\u202e", "start" + "x" * 300 + "end", "plain"]
    things = [*results(names), rs.summary(means=dict.fromkeys(names, 1), stds=1, n=3)]
    things += [rs.Model(dict.fromkeys(names, (1, 2)), measure="\x1b")]
    for systems in (dict.fromkeys(names, (1, 2)), dict.fromkeys(names[1:], lambda rng: 1 / 0)):
        with pytest.raises((rs.NeedMoreData, rs.SimulationError)) as error:
            rs.rinott(systems, delta=1, best="max")
        things.append(error.value)
    for text in map(str, things):
        assert not {"\x1b", "\u202e"} & set(text) and "new\nline" not in text
        assert "startxx" in text or "new" in text
        assert text.replace("\n", "").count("x" * 60) == 0
    assert r"selects \x1b[2Jnew\nline" in repr(things[0]) and "xxxend" in repr(things[0])
    assert things[0].selected == names[0] and things[0].table().index[1] == names[1]


@pytest.mark.parametrize("names", [[1, 2, 3], ["1", "2", "3"]])
def test_a_number_as_a_name_is_called_a_system(names):
    text = " ".join(" ".join(map(repr, results(names))).split())
    for words in ("selects system 1", "Kept: system 1", "over system 2", "System 1 is the best"):
        assert words in text
    assert "System 1 exceeds system 2 by" in text and "; system 2 exceeds system 3 by" in text
    assert "selects answer 7" in repr(rs.bem([7] * 30 + [8], theta=3))


@pytest.mark.parametrize(
    ("level", "text"),
    [
        (1 - 0.05 / 12, "99.583%"),
        (2 / 3, "66.6%"),
        (1 - 0.05 / 4, "98.75%"),
        (1 - 0.05 / 8, "99.375%"),
        (0.95, "95%"),
        (1 - 1e-12, "99.9999999999%"),
        (1 - 1e-6 / 3, "99.9999666%"),
        (1 / 30, "3.33%"),
    ],
)
def test_a_level_is_short_and_never_overstated(level, text):
    assert percent(level) == text


@pytest.mark.parametrize(
    ("call", "name"),
    [
        (lambda: rs.sequential_mean([1, -1] * 20, relative=0.1), "PlanTooLarge: about"),
        (lambda: rs.bem(["a", "b"], theta=2), "NeedMoreData: more answers"),
    ],
)
def test_an_error_prints_under_its_public_name(call, name):
    with pytest.raises(ValueError) as error:
        call()
    again = pickle.loads(pickle.dumps(error.value))
    assert name in traceback.format_exception_only(again)[0] and str(again) == str(error.value)


class Foreign:
    """An array of another library, such as xarray."""

    def __init__(self, values):
        self.values = np.asarray(values)

    def __array__(self, dtype=None, copy=None):
        return self.values


def test_one_number_in_any_array_and_a_dictionarys_values_are_accepted():
    plain = rs.Model({"a": lambda rng: rng.normal()}).sample(3, rng=1)
    assert rs.Model({"a": lambda rng: Foreign(rng.normal())}).sample(3, rng=1).equals(plain)
    days = {"Mon": 4, "Tue": 7, "Wed": 4}
    assert rs.mean_interval(days.values()).estimate == 5
    assert rs.tukey({"a": days.values(), "b": [Foreign(1), Foreign(3)]}).means.tolist() == [5, 2]


@pytest.mark.parametrize(
    ("value", "advice"),
    [
        (timedelta(minutes=3), r"Divide a duration.*pd\.Timedelta"),
        (np.timedelta64(3, "m"), "Divide a duration"),
        (datetime(2020, 1, 1), "Subtract the starting time"),
        (np.nan, "give that case a value.*ratio_interval"),
        (None, "must return its output"),
    ],
)
def test_what_is_not_a_number_is_refused_with_advice(value, advice):
    for call in (
        lambda: rs.screen(dict.fromkeys("ab", lambda rng: value), best="max"),
        lambda: rs.mean_interval(pd.Series([value] * 3)),
    ):
        with pytest.raises((TypeError, ValueError), match=advice):
            call()
