import base64
import gzip
import io
import json
import re

import numpy as np
import pandas as pd
import pytest
from live import caption, move, press, readings, svg, words

import rsbook as rs
from rsbook.explore import explore_file
from rsbook.explore.file._forecast import chance_correct, mean_cost

TABLE = pd.DataFrame(
    np.random.default_rng(1).normal([10, 14, 18], [1, 2, 3], (30, 3)),
    columns=["low", "mid", "high"],
).round(3)


def csv(table):
    return table.to_csv(index=False).encode()


class Reader:
    """Works the widgets as a front end would."""

    def __init__(self, sample=None, best="max", **options):
        self.board = explore_file(sample or csv(TABLE), best=best, **options)

    def upload(self, content, name="mine.csv", size=None):
        for start in range(0, len(content) or 1, 200):
            piece = base64.b64encode(content[start : start + 200]).decode()
            self.board.inbox.value = json.dumps([name, size or len(content), start, piece])
            assert self.board.inbox.value == ""

    @property
    def status(self):
        return self.board.status.value

    @property
    def shown(self):
        return self.board.children[2].children

    @property
    def settings(self):
        return {name: control.value for name, control in self.shown[0].controls.items()}

    def caption(self):
        return caption(self.shown[0])


@pytest.mark.parametrize(("delta", "n0"), [(0.3, 3), (0.5, 20), (3, 5)])
def test_the_forecast_agrees_with_brute_force(delta, n0):
    gaps, stds, rng = np.array([0.2, 0, 0.5, 0.4]), np.array([3, 1, 2, 0]), np.random.default_rng(1)
    variances = stds**2 * rng.chisquare(n0 - 1, (400_000, 4)) / (n0 - 1)
    sizes = np.maximum(n0, np.ceil(rs.constants.rinott(4, n0, 0.2) ** 2 * variances / delta**2))
    picks = rng.normal(-gaps, stds / np.sqrt(sizes)).argmax(axis=1)
    right, good = picks == 1, np.mean(gaps[picks] < delta)
    assert chance_correct(gaps, stds, delta, n0, 0.2, delta) == pytest.approx(good, abs=0.003)
    assert chance_correct(gaps, stds, delta, n0, 0.2) == pytest.approx(right.mean(), abs=0.003)
    assert mean_cost(stds, delta, n0, 0.2) == pytest.approx(sizes.sum(axis=1).mean(), rel=0.004)


def test_the_shortfall_follows_rinotts_formula_at_every_slider():
    reader = Reader(delta=2)
    assert "selects high as having the largest mean" in reader.caption()
    move(reader.shown[0], delta=0.5, n0=10, alpha=0.01)
    h = rs.constants.rinott(3, 10, 0.01)
    for name, total in np.ceil((h * TABLE.head(10).std() / 0.5) ** 2).items():
        assert (f"{name}: {total - 30:,.0f} more" in svg(reader.shown[0])) == (total > 30)
    assert "too short" in reader.caption()


def test_turning_the_direction_changes_the_winner_and_keeps_the_sliders():
    reader = Reader(delta=2)
    move(reader.shown[0], delta=4)
    reader.board.best.value = "min"
    assert "selects low as having the smallest mean" in reader.caption()
    assert reader.settings["delta"] == 4


def test_an_upload_keeps_the_planned_settings_and_gives_the_planned_result():
    plan = {"delta": 2, "n0": 30, "alpha": 0.1}
    reader = Reader(csv(TABLE.head(5)), **plan)
    assert "only completes the first stage" in reader.caption()
    done = pd.DataFrame(np.random.default_rng(2).normal(0, 6, (200, 3)), columns=list("abc")).round(
        3
    )
    reader.upload(csv(done))
    planned = rs.rinott(done, best="max", **plan)
    assert reader.settings == plan and "mine.csv: 3 systems (a, b, c)" in reader.status
    assert (
        f"After {planned.n.sum()} replications in all it selects {planned.selected}"
        in reader.caption()
    )
    assert "no guarantee" not in readings(reader.shown[0])


@pytest.mark.parametrize("scale", [1e-9, -1e6])
def test_a_delta_that_is_chosen_from_the_data_comes_with_no_guarantee(scale):
    reader = Reader()
    start = reader.settings["delta"]
    reader.upload(csv(TABLE * scale))
    assert reader.settings["delta"] == pytest.approx(start * abs(scale), rel=1e-9, abs=0)
    assert f"selects {'high' if scale > 0 else 'low'}" in reader.caption()
    assert "no guarantee" in readings(reader.shown[0])
    reader.board.delta.value = 3 * abs(scale)
    assert reader.settings["delta"] == 3 * abs(scale) and "no guarantee" not in readings(
        reader.shown[0]
    )


def test_a_ragged_workbook_is_too_short_for_the_first_stage():
    ragged, book = TABLE.assign(low=TABLE["low"].head(7)), io.BytesIO()
    ragged.to_excel(book, index=False)
    reader = Reader(delta=2)
    reader.upload(book.getvalue(), "mine.xlsx")
    assert "7 to 30 replications" in reader.status and "needs 13 more" in reader.caption()
    move(reader.shown[0], n0=7, delta=8)
    assert "selects high" in reader.caption()


def test_a_bad_upload_is_explained_and_removes_the_old_answer():
    reader = Reader()
    for content, reason in {
        b"a,b\n1,2\n3,oops\n5,6\n": "oops",
        b"a\n1.5\n2.5\n3.1\n": "at least two systems",
        b"a,b\n1.5,2.5\n3.5,\n": "at least two replications",
        b"a,b\n1.5,2.5\n1.5,2.5\n": "same random numbers",
        b"": "was not used",
    }.items():
        reader.upload(content)
        assert reason in reader.status and 'role="alert"' in reader.status and not reader.shown
    reader.upload(b"", size=10**9)
    assert "larger than the limit" in reader.status
    reader.board.best.value = "min"
    reader.upload(csv(TABLE))
    assert "alert" not in reader.status and "selects low" in reader.caption()
    reader.board.delta.value = 0
    assert "δ must be" in reader.status and not reader.shown


def test_names_stay_text():
    reader, name = Reader(), r"<i>$\x$"
    reader.upload(csv(TABLE.rename(columns={"high": name})), "<u>.csv")
    assert f"selects {name}" in reader.caption() and "<u>" not in reader.status
    assert name in words(svg(reader.shown[0])) and "<i>" not in reader.shown[0]._picture.value


def test_long_names_that_are_alike_get_labels_that_differ():
    names = [f"Warehouse in the north, with {n} loading bays and four docks" for n in (2, 3, 4)]
    drawn = svg(Reader(csv(TABLE.set_axis(names, axis=1))).shown[0])
    assert all(f">…{n}…: N = " in drawn for n in (2, 3, 4))


def test_read_options_reach_the_sample_and_uploads():
    long = TABLE.melt(var_name="system", value_name="gain").assign(loss=lambda t: -t["gain"])
    reader = Reader(csv(long), measure="loss")
    assert "selects low" in reader.caption()
    reader.upload(csv(long.assign(loss=long["gain"])))
    assert "selects high" in reader.caption()


def test_an_upload_with_several_measures_gets_a_menu():
    long = TABLE.melt(var_name="system", value_name="gain").assign(loss=lambda t: -t["gain"])
    reader = Reader(delta=2)
    reader.upload(csv(long))
    assert reader.board.measure.options == ("gain", "loss") and not reader.shown
    for measure, winner in {"loss": "low", "gain": "high"}.items():
        reader.board.measure.value = measure
        assert f"selects {winner}" in reader.caption()


def test_a_huge_plan_many_systems_and_a_constant_one_are_reported():
    assert "beyond the limit" in Reader(delta=1e-9).caption()
    many = pd.DataFrame(np.random.default_rng(1).normal(size=(5, 140))).add_prefix("s")
    assert "of the 140 systems" in Reader(csv(many), delta=1).caption()
    assert "never varies" in Reader(csv(TABLE.assign(low=1.5))).caption()


def test_many_runs_redraw_the_file_and_pass_no_verdict():
    (explorer,) = Reader(delta=2).shown
    press(explorer, "Many runs")
    press(explorer, "Run 40 trials")
    assert caption(explorer) == "high is selected most often, in 40 of 40 runs."


def test_a_static_page_has_frames_of_the_sample_and_no_path(monkeypatch, tmp_path):
    monkeypatch.setenv("RSBOOK_STATIC", "1")
    monkeypatch.setattr("rsbook.explore.file._table._STUDIES", 2)
    (path := tmp_path / "runs.csv").write_bytes(csv(TABLE.head(3)))
    page = explore_file(path, best="max", delta=4)._repr_html_()
    packed = re.search(r'octet-stream">(.*?)<', page)[1]
    views = json.loads(gzip.decompress(base64.b64decode(packed)))["views"]
    frames = views[0]["panels"][0]["entries"]
    assert {steps[-1][0].split()[0] for _, _, steps, _ in frames} == {"No", "After"}
    assert tmp_path.name not in page + json.dumps(views)


@pytest.mark.parametrize(
    ("options", "words"), [({"best": "low"}, "best"), ({"best": "min", "delta": 0}, "delta")]
)
def test_mistakes(options, words):
    with pytest.raises(ValueError, match=words):
        explore_file(csv(TABLE), **options)
