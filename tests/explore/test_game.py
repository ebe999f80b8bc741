import base64
import json
import re

import ipywidgets as widgets
import numpy as np
import pytest

import rsbook as rs
from rsbook.explore import play_analyst

SETTINGS = {"delta": 3000, "hours": 10, "seconds_each": 30, "rng": 1}


def leaves(widget):
    children = getattr(widget, "children", ())
    return [leaf for child in children for leaf in leaves(child)] or [widget]


class Player:
    """Works the board through its widgets alone."""

    def __init__(self, model=None, **settings):
        board = play_analyst(model or rs.models.airline(), **SETTINGS | settings)
        self.widgets = leaves(board)

    def __getitem__(self, label):
        return next(widget for widget in self.widgets if widget.description == label)

    @property
    def page(self):
        return " ".join(w.value for w in self.widgets if isinstance(w, widgets.HTML)).split(
            "</style>"
        )[1]

    @property
    def chart(self):
        return re.search(r'<div class="rs-game-chart.*?rs-game-measure', self.page)[0]

    def run(self, names, b, m):
        for widget in self.widgets:
            if isinstance(widget, widgets.Checkbox):
                widget.value = widget.description in names
        self["batches b"].value, self["size m"].value = b, m
        self["Run"].click()

    def declare(self, name, sure=None):
        """Return the real name behind each letter."""
        self["Your winner"].value = name
        next(w for w in self.widgets if isinstance(w, widgets.ToggleButtons)).value = sure
        self["Declare"].click()
        return dict(re.findall(r"<b>(\w+)</b>.*?(System \d+)", self.chart))

    @property
    def record(self):
        rows = re.findall(r"<tr data.*?</tr>", self.page)
        return [re.findall(r"<td>(.*?)</td>", row) for row in rows]


def test_a_whole_game():
    player = Player()
    player.run("AC", 10, 12)
    assert "This would take 2.0 hours. You have 8.0 hours left" in player.page
    assert ["n = 120" in row for row in player.chart.split("<b>")[1:]] == [True, False, True, False]
    assert player.chart.count("rs-game-dot") == 2 and "System" not in player.page
    assert "rs-game-truth" not in player.chart and "× 10" not in player.page
    assert len(player.declare("A")) == 4 and "<b>2.0 hours</b> spent" in player.page
    assert player["Run"].disabled and "This would take" not in player.page
    player["New sample"].click()
    assert "10.0 hours left" in player.page and not player["Run"].disabled
    assert "Rinott" not in player.page and "--from:" not in player.chart


def test_the_record_counts_each_game_once_until_reset():
    player = Player(rs.models.normal([0, 9], sigma=0, best="max"), delta=1)
    player.run("AB", 2, 3)
    first, leader = player.chart, re.search(r'"chosen"><b>(\w)', player.chart)[1]
    player.declare(leader, "90%")
    ended = player.page
    player["Declare"].click()
    assert player.page == ended
    player["New sample"].click()
    player.run("AB", 2, 6)
    loser = re.search(r'""><b>(\w)', player.chart)[1]
    player.declare(loser)
    assert f'"wrong"><b>{loser}' in player.chart and "Record: 1 of 2 good" in player.page
    assert player.record == [
        ["2", loser, "", "12.0 minutes", "wrong"],
        ["1", leader, "90%", "6.0 minutes", "best"],
    ]
    player["Reset"].click()
    player.run("AB", 2, 3)
    assert player.record == [] and player.chart == first and "Game 1, seed 1" in player.page


@pytest.mark.parametrize(("b", "m"), [(-5, -5), (1, 5), (5, 0)])
def test_an_impossible_run_has_no_price(b, m):
    player = Player()
    player["batches b"].value, player["size m"].value = b, m
    assert "would take" not in player.page and "10.0 hours left" in player.page


def test_without_true_means_there_is_no_verdict(monkeypatch):
    systems = {f"System {i}": lambda rng, i=i: rng.normal(-500 + 10 * i) for i in (1, 2, 3)}
    model = rs.Model(systems, best="min")
    player = Player(model, delta=1)
    player["Run"].click()
    assert player.chart.count("rs-game-dot") == 3
    winner = next(alias for alias, name in player.declare("A").items() if name == "System 1")
    assert "so there is no verdict" in player.page and f"chose {winner}. It took" in player.page
    assert player.record[0][-1] == "" and "good" not in player.page
    assert "rs-game-truth" not in player.chart and "true best" not in player.chart
    assert "no verdict" in static(monkeypatch, model, delta=1, hours=1)


def test_more_systems_than_letters():
    player = Player(rs.models.normal(range(28), sigma=0, best="max"), delta=0.5, n0=2, m=1)
    player["Run"].click()
    key = player.declare("AB")
    assert len(set(key.values())) == 28 and list(key)[25:] == ["Z", "AA", "AB"]
    assert key[re.search(r"chose (\w+), which is the best", player.page)[1]] == "System 28"


def test_the_budget_can_be_spent_but_not_passed():
    player = Player()
    player.run("ABCD", 10, 31)
    assert "Not done: that would take 10.3 hours" in player.page and "--from:" not in player.chart
    player.run("ABCD", 10, 30)
    assert "Not done" not in player.page and "0 seconds left" in player.page
    player.run("A", 2, 1)
    assert "Not done" in player.page


@pytest.mark.parametrize(
    ("move", "message"),
    [
        (lambda p: p.run("", 5, 5), "tick at least one"),
        (lambda p: p.run("A", 1, 5), "one batch gives no standard error"),
        (lambda p: p.run("A", -500, -500), "m must be at least 1"),
        (lambda p: p.declare(None), "choose a winner"),
    ],
)
def test_a_bad_move_is_explained_and_costs_nothing(move, message):
    player = Player()
    move(player)
    assert message in player.page and "10.0 hours left" in player.page


@pytest.mark.parametrize(("best", "sign"), [("max", 1), ("min", -1)])
def test_verdicts_follow_the_truth_through_the_shuffle(best, sign):
    model = rs.models.normal([-5 * sign, -5.5 * sign, -6 * sign], sigma=0, best=best)
    verdicts = {
        "System 1": "is the best",
        "System 2": "trails the best by 0.5 and is within δ",
        "System 3": "trails the best by 1 and is not within δ",
    }
    player, met = Player(model, delta=1, n0=5, m=8), set()
    for _ in range(12):
        key = player.declare("A")
        winner = next(alias for alias, name in key.items() if name == "System 1")
        assert f"You chose A, which {verdicts[key['A']]}" in player.page
        # With no variance Rinott's procedure stops after its first stage: 3 × 5 × 8.
        assert f"chose {winner}, which is the best. It took 120 replications" in player.page
        assert "60.0 minutes" in player.page
        met.add(key["A"])
        player["New sample"].click()
    assert len(met) == 3


def test_the_game_ends_even_if_rinotts_plan_is_too_large():
    player = Player(delta=0.01)
    assert len(player.declare("B")) == 4 and "too many to run here" in player.page


def test_the_chart_places_the_studys_numbers_on_an_axis_that_holds_still():
    model = rs.models.normal([0, 10], sigma=0, best="min")
    player = Player(model, delta=1)
    labels = re.findall(r'left:([\d.]+)%">(\d+)<', player.chart)
    assert ("33.33", "0") in labels and ("66.67", "10") in labels
    for _ in range(3):
        player.run("AB", 2, 3)
        key = player.declare("A")
        expected = [{"System 1": "33.33", "System 2": "66.67"}[key[name]] for name in "AB"]
        for kind in ("dot", "truth"):
            assert re.findall(rf'{kind}" style="--from:([\d.]+)%', player.chart) == expected
        assert 'band" style="--from:33.33%;--to:36.67%' in player.chart
        assert re.findall(r'left:([\d.]+)%">(\d+)<', player.chart) == labels
        player["New sample"].click()


def test_a_mean_beyond_the_axis_is_an_arrow():
    model = rs.Model({"a": lambda rng: -99, "b": lambda rng: 99}, best="max", true_means=[0, 1])
    player = Player(model, delta=1)
    player.run("AB", 2, 1)
    assert "below" in player.chart and "rs-game-above" in player.chart and "dot" not in player.chart


def test_the_first_move_offered_is_affordable():
    player = Player(hours=0.5)
    player["Run"].click()
    assert "Not done" not in player.page and "10.0 minutes left" in player.page


def static(monkeypatch, model=None, **settings):
    monkeypatch.setenv("RSBOOK_STATIC", "1")
    return play_analyst(model or rs.models.airline(), **SETTINGS | settings)._repr_html_()


def test_a_page_stores_each_systems_whole_budget_for_consecutive_seeds(monkeypatch):
    model = rs.models.normal([0, 100], best="max")
    samples = json.loads(re.search(r'json">(.*)</script', static(monkeypatch, model, rng=7))[1])
    assert [sample["seed"] for sample in samples["samples"]] == ["7", "8", "9", "10"]
    for sample in samples["samples"]:
        for text, result in zip(sample["outputs"], sample["results"], strict=True):
            mean = {"best": 100, "within δ": 0}[result]
            outputs = np.frombuffer(base64.b64decode(text), "<f8")
            assert len(outputs) == 1200 and outputs.mean() == pytest.approx(mean, abs=0.2)


def test_a_page_is_the_same_in_every_build_and_stays_small(monkeypatch):
    largest = static(monkeypatch, hours=56.25, rng=None)
    assert largest == static(monkeypatch, hours=56.25, rng=None)
    assert "<script" in largest and len(largest.encode()) < 1_200_000
    still = static(monkeypatch, hours=57)
    assert "running kernel" in still and "rs-game-dot" in still and "<script" not in still


def test_names_and_the_measure_stay_text(monkeypatch):
    text = "</script><img src=x>"
    systems = {text: lambda rng: rng.random(), "b": lambda rng: rng.random()}
    model = rs.Model(systems, best="max", true_means=[0.5, 0.5], measure=text)
    player = Player(model)
    player.declare("A")
    assert "<img" not in player.page + static(monkeypatch, model, hours=1)


@pytest.mark.parametrize(
    ("model", "settings", "message"),
    [
        (
            rs.Model(
                {"a": float, "b": float},
            ),
            {},
            "direction",
        ),
        (rs.Model({"a": float}, best="max"), {}, "at least 2"),
        (rs.models.airline(), {"hours": 0.01}, "does not pay"),
        (rs.models.airline(), {"delta": 0}, "delta"),
    ],
)
def test_bad_settings(model, settings, message):
    with pytest.raises(ValueError, match=message):
        play_analyst(model, **SETTINGS | settings)
