"""The forms in which recorded outputs reach a procedure."""

import random
from itertools import zip_longest

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import rsbook as rs
from rsbook.cli._main import main

WIDE = rs.models.normal({"a": 0, "b": 1, "c": 3}).sample(12, rng=1, crn=True)
WIDE = WIDE.rename_axis(columns=None) + np.random.default_rng(1).normal(0, 0.1, WIDE.shape)
LONG = WIDE.melt(var_name="policy", value_name="cost")


def means(systems):
    return rs.mcb(systems, best="max").means.to_dict()


def test_a_groupby_names_the_systems_by_its_keys():
    expected = pytest.approx(WIDE.mean().to_dict())
    unseen = LONG.astype({"policy": pd.CategoricalDtype(list("abcd"))})
    assert means(LONG.groupby("policy")["cost"]) == expected
    assert means(LONG.groupby(["policy"])) == expected
    assert means(LONG.groupby("policy", as_index=False)) == expected
    assert means(LONG.assign(wait=1).groupby("policy")[["cost"]]) == expected
    assert means(unseen.groupby("policy", observed=False)["cost"]) == expected
    two = LONG.assign(buffer=[5, 10] * 18).groupby(["policy", "buffer"])["cost"]
    assert means(two) == pytest.approx(two.mean().to_dict())
    assert str(next(iter(means(two)))) == "('a', 5)"
    with pytest.raises(TypeError, match=r"groupby\(...\)\['wait'\]"):
        means(LONG.assign(wait=1).groupby("policy"))


def test_a_dict_of_padded_columns_is_read_as_its_table():
    short = {"a": WIDE["a"][:7].tolist(), "b": WIDE["b"].tolist()}
    table = pd.DataFrame({name: pd.Series(x) for name, x in short.items()})
    with_none = dict(zip(short, zip(*zip_longest(*short.values()), strict=True), strict=True))
    arrays = {name: x.to_numpy() for name, x in table.items()}
    for padded in (
        dict(table),
        table.to_dict("list"),
        dict(table.convert_dtypes()),
        arrays,
        with_none,
    ):
        assert means(padded) == means(short)


def test_a_last_value_that_pads_nothing_is_still_missing():
    with pytest.raises(ValueError, match="'a', replication 3"):
        means({"a": [1.0, 2.0, np.nan], "b": [1.0, 2.0, 4.0, 3.0]})


def test_outputs_of_size_one():
    assert means({name: WIDE[[name]] for name in WIDE}) == means(WIDE)
    assert means({name: WIDE[[name]].to_numpy().tolist() for name in WIDE}) == means(WIDE)
    sized = {
        "x": lambda rng: rng.normal(size=1),
        "y": rs.vectorized(lambda rng, n: rng.normal(size=(n, 1))),
    }
    bare = {"x": lambda rng: rng.normal(), "y": rs.vectorized(lambda rng, n: rng.normal(size=n))}
    assert rs.Model(sized).sample(5, rng=1).equals(rs.Model(bare).sample(5, rng=1))


@pytest.mark.parametrize("index", [range(12), [f"day {j:02}" for j in range(12)]])
def test_series_are_paired_by_their_index(index):
    table = WIDE.set_axis(index)
    mixed = {name: x.sample(frac=1, random_state=i) for i, (name, x) in enumerate(table.items())}
    grouped = pd.concat(mixed, names=["policy"]).reset_index("policy").groupby("policy")[0]
    for systems in (mixed, grouped):
        found = rs.bonferroni(systems, crn=True).intervals
        pd.testing.assert_frame_equal(found, rs.bonferroni(table, crn=True).intervals)
    assert rs.Model(mixed | {"a": table["a"][:9][::-1]}).sample(9).to_numpy().tolist() == (
        table[:9].to_numpy().tolist()
    )


def test_series_with_one_index_or_none_in_common_keep_their_order():
    backwards = WIDE[::-1]
    assert (rs.Model(dict(backwards)).sample(12).to_numpy() == backwards.to_numpy()).all()
    groups = LONG[::-1].groupby("policy")["cost"]
    assert (rs.Model(groups).sample(12, crn=True).to_numpy() == backwards.to_numpy()).all()


@pytest.mark.parametrize(
    "frame",
    [
        pd.DataFrame({"a": [1, 2, 3], "b": [2.5, 1.5, 4.0]}),
        pd.DataFrame({"Run": WIDE["a"], "Model": WIDE["b"], "System 1": WIDE["c"]}),
        pd.DataFrame({"Design": [0, 1, 0, 0, 1, 0, 0, 0], "Order": [0, 0, 1, 0, 0, 0, 1, 0]}),
        WIDE.set_axis(["Run 1", "Run 2", "Run 3"], axis=1),
        WIDE.set_axis([0, 1, 2], axis=1).rename_axis("replication"),
        WIDE.assign(c=2),
        WIDE.rename_axis("scenario"),
        WIDE.set_axis([0, 1, 2], axis=1).set_axis(["Rep 1", "Rep 2"] * 6)[:2],
    ],
)
def test_a_table_of_outputs_is_not_taken_for_one_of_labels(frame):
    assert means(frame) == pytest.approx(frame.mean().to_dict())


def test_labels_are_noticed_beside_outputs_that_are_counts():
    served = np.random.default_rng(1).poisson(20, 6000)
    with pytest.raises(ValueError, match=r'(?s)"tills".*rs.read\(frame, ...\).*system='):
        means(pd.DataFrame({"tills": np.repeat([2, 3], 3000), "served": served}))


def test_a_column_that_looks_like_labels_can_be_vouched_for():
    frame = WIDE.assign(c=[4, 8] * 6)
    with pytest.raises(ValueError, match=r'"c" holds labels.*dict\(frame\)'):
        means(frame)
    assert means(dict(frame)) == means(rs.read(frame, system=False))
    with pytest.raises(ValueError, match='"index" counts the rows'):
        means(rs.read(WIDE).reset_index())


def test_series_with_a_hole_cannot_be_paired():
    holed = {"a": WIDE["a"].drop(3), "b": WIDE["b"].drop(5)}
    assert means(holed) == pytest.approx({name: x.mean() for name, x in holed.items()})
    for systems in (holed, rs.Model(holed).batched(2)):
        with pytest.raises(ValueError, match=r"'a' lacks 3.*pd.DataFrame\(systems\).dropna"):
            rs.kn(systems, delta=1, n0=5, best="max", crn=True)
    assert "'a' lacks 3" in rs.bonferroni(holed).cautions[0]
    assert rs.bonferroni(pd.DataFrame(holed).dropna(), crn=True).n.tolist() == [10, 10]


def test_a_pooled_variance_allows_a_group_of_one(tmp_path, capsys):
    data = {"a": [7.5], "b": [4.0, 6.0, 5.0], "c": [9.0, 8.0, 11.0, 12.0]}
    std = ((2 + 10) / 5) ** 0.5
    half_width = stats.studentized_range.ppf(0.95, 3, 5) * std * ((1 + 1 / 3) / 2) ** 0.5
    assert rs.tukey(data).intervals.iloc[0].tolist() == pytest.approx(
        [2.5 - half_width, 2.5, 2.5 + half_width]
    )
    peer = stats.dunnett(data["a"], data["c"], control=data["b"], rng=1).confidence_interval()
    upper = rs.dunnett(data, control="b").intervals["upper"]
    assert upper.tolist() == pytest.approx(peer.high, abs=0.1)
    result = rs.mcb(data, best="max")
    assert result.working["pooled_std"] == pytest.approx(std) and "7.5" in str(result)
    with pytest.raises(rs.NeedMoreData, match="1 for 'a'"):
        rs.bonferroni(data, method="welch")
    path = tmp_path / "data.csv"
    pd.DataFrame({name: pd.Series(x) for name, x in data.items()}).to_csv(path, index=False)
    assert main(["compare", str(path), "--best", "max"]) == 0
    assert main(["compare", str(path), "--best", "max", "--method", "welch"]) == 2
    assert "'a' has 1" in capsys.readouterr().err


@pytest.mark.parametrize(
    "draw",
    [
        lambda seed: random.Random(seed).random(),
        lambda seed: np.random.RandomState(seed).random(),
        lambda seed: np.random.default_rng(seed + 1).random(),
    ],
)
def test_a_simulator_that_wants_a_seed_is_shown_how_to_get_one(draw):
    with pytest.raises(rs.SimulationError, match="use seed = ") as failure:
        rs.Model({"a": draw}).sample(1)
    seed = eval("lambda rng: " + str(failure.value).partition("use seed = ")[2])
    assert rs.Model({"a": lambda rng: draw(seed(rng))}).sample(5, rng=1)["a"].is_unique


def test_two_counts_that_happen_to_be_equally_common_are_still_outputs():
    other = np.random.default_rng(1).normal(4, 1, 10)
    frame = pd.DataFrame({"a": [3, 4, 4, 3, 3, 4, 3, 4, 4, 3], "b": other})
    assert rs.mcb(frame, best="min").means["a"] == 3.5
    for labelled in (frame.assign(b=other + 20), frame.sort_values("a")):
        with pytest.raises(ValueError, match="holds labels"):
            rs.mcb(labelled, best="min")


@pytest.mark.parametrize("heading", ["rep", "Seed"])
def test_a_counter_added_to_a_models_sample_is_not_a_system(heading):
    sample = rs.models.normal([0, 1]).sample(30, rng=1)
    with pytest.raises(ValueError, match=f"{heading}. holds labels or counters"):
        means(sample.assign(**{heading: range(1, 31)}))
    named_so = sample.rename(columns={"System 1": heading})
    assert means(named_so) == pytest.approx(named_so.mean().to_dict())
