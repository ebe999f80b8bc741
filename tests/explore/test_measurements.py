import asyncio
import json
from functools import partial

import numpy as np
import pytest
from live import move, readings

import rsbook as rs
from rsbook.explore import Slider, curves, explore, measured
from rsbook.explore.measurements import _store
from rsbook.explore.measurements._recipe import Recipe

SHIFT = 0.0


def normal(trials, seed, mean):
    x = np.random.default_rng(seed).normal(mean + SHIFT, size=trials)
    return {"x": x, "positive": x > 0, "if positive": np.where(x > 0, x, np.nan)}


def doubled(trials, seed, mean):
    return {"x": 2 * np.random.default_rng(seed).normal(mean, size=trials)}


def measure(recipe=normal, trials=200, mean=(0, 1)):
    return measured("trial", trials=trials, keep=5, mean=mean)(recipe)


@pytest.fixture(autouse=True)
def mode(monkeypatch, tmp_path):
    """Store one measurement, and return a way to choose the mode."""
    monkeypatch.setattr(_store, "FOLDER", tmp_path)

    def choose(static="", remake=""):
        monkeypatch.setenv("RSBOOK_STATIC", static)
        monkeypatch.setenv("RSBOOK_MEASURE", remake)

    choose(remake="stale")
    measure()
    choose()
    return choose


@pytest.fixture
def seeds(monkeypatch):
    used, real = [], np.random.default_rng
    monkeypatch.setattr(np.random, "default_rng", lambda seed: used.append(seed) or real(seed))
    return used


def test_stored_estimates_are_those_of_the_trials(mode, seeds):
    mode(static="1")
    found = measure()
    assert seeds == [1, 1]
    sizes = enumerate([4, 46, 50, 50, 50], 1)
    x = np.concatenate([np.random.default_rng(seed).normal(1, size=n) for seed, n in sizes])
    wanted = [x.mean(), np.mean(x > 0), x[x > 0].mean(), np.quantile(x, 0.95)]
    at = found.at(mean=1)
    assert at[["x", "positive", "if positive", "x_high"]].tolist() == pytest.approx(wanted, 1e-5)
    assert at["x_se"] == pytest.approx(x.std(ddof=1) / 200**0.5, 5e-3) and "positive_low" not in at
    assert found.runs(mean=1)["x"].tolist() == pytest.approx(x[:5], 1e-3)
    assert found.table().loc[1].equals(at.rename(1))


def edit(folder):
    stored = json.loads((folder / "trial.json").read_text())
    stored["rows"][0][1] += 0.01
    (folder / "trial.json").write_text(json.dumps(stored))


@pytest.mark.parametrize(
    ("change", "arguments", "words"),
    [
        (None, {"recipe": doubled}, "code or inputs"),
        (lambda patch, _: patch.setitem(globals(), "SHIFT", 1e-7), {}, "code or inputs"),
        (None, {"trials": 300}, "trials or settings"),
        (None, {"mean": (0, 1, 2)}, "grid"),
        (
            lambda patch, _: patch.setattr(np.random, "default_rng", np.random.RandomState),
            {},
            "come out differently",
        ),
        (lambda _, folder: edit(folder), {}, "edited"),
        (lambda _, folder: (folder / "trial.json").write_text("{"), {}, "edited"),
        (lambda _, folder: (folder / "trial.json").unlink(), {}, "not been stored"),
    ],
)
def test_a_change_fails_the_build_and_a_kernel_measures_afresh(
    mode, monkeypatch, tmp_path, change, arguments, words
):
    if change:
        change(monkeypatch, tmp_path)
    mode(static="1")
    with pytest.raises(RuntimeError, match=f"{words}.*make measurements"):
        measure(**arguments)
    mode()
    in_kernel = measure(**arguments).table()
    mode(remake="all")
    assert in_kernel.equals(measure(**arguments).table())


def test_a_models_noise_is_among_the_inputs(mode):
    def recipe(trials, seed, mean):
        return rs.evaluate(rs.bechhofer, model, trials=trials, rng=seed, delta=1, sigma=1)

    mode(remake="stale")
    model = rs.models.normal([0, 9], sigma=1)
    assert measure(recipe, trials=5).at(mean=0)["correct"] == 1
    mode(static="1")
    model = rs.models.normal([0, 9], sigma=1.01)
    with pytest.raises(RuntimeError, match="code or inputs"):
        measure(recipe, trials=5)


def test_a_new_stop_is_all_that_is_measured_again(mode, seeds):
    mode(remake="stale")
    measure(mean=(0, 1, 2))
    assert seeds.count(5) == 1


def test_off_the_grid_a_build_refuses_and_a_kernel_measures(mode):
    found = measure()
    assert found.at(mean=3)["x"] == pytest.approx(found.at(mean=0)["x"] + 3, abs=1e-4)
    mode(static="1")
    with pytest.raises(ValueError, match="off the grid"):
        found.at(mean=4)


def test_exact_values_are_stored_and_checked(mode):
    exact = partial(measured, "exact", trials=None, n=[2, 3])
    mode(remake="stale")
    exact()(lambda n: {"square": n * n})
    assert json.loads(_store.path_of("exact").read_text())["rows"] == [[2, 4], [3, 9]]
    mode(static="1")
    with pytest.raises(RuntimeError, match="make measurements"):
        exact()(lambda n: {"square": n + n})


def test_an_estimate_fills_in_while_the_slider_still_answers(seeds):
    async def session():
        design = curves("x", {"x": measure().outcome("x")}, ylim=(-1, 2))
        explorer = explore(design, mean=Slider("mean", [0, 1], live=[0.5]))
        assert readings(explorer).endswith(" 200 trials") and set(seeds) == {1}
        move(explorer, mean=0.5)
        assert "0 of 200 trials" in readings(explorer)
        move(explorer, mean=1)
        assert "of 200" not in readings(explorer)
        move(explorer, mean=0.5)
        await explorer._worker.task
        return readings(explorer)

    shown = asyncio.run(session())
    assert shown.startswith(f"x {measure().at(mean=0.5)['x']:.3g} ") and "of 200" not in shown


def test_brackets_count_in_a_recipe_but_its_spelling_does_not():
    def grouped(trials, seed):
        return {"x": (1 + 0.5) * 2, "y": (trials, seed)}

    recipe = Recipe(grouped)
    text = "\n".join(recipe.code)
    respelt = text.replace("'", '"').replace("* 2", "* (2)")
    assert respelt != text and recipe.matches(respelt.split("\n"), {})
    assert not recipe.matches(text.replace("(1 + 0.5)", "1 + 0.5").split("\n"), {})


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (lambda: measured("../up", trials=5)(normal), "name is like"),
        (lambda: measured("a", trials=5, mean=[(1, 2)]), "numbers or names"),
        (lambda: measured("a", trials=5, keep=6), "at most trials"),
        (lambda: measured("a", trials=9)(lambda n, seed: {"x": [1]}).table(), "a row for each"),
        (lambda: measure().at(man=1), "settings are"),
        (lambda: measure().outcome("x", man=1), "not among"),
    ],
)
def test_mistakes(build, words):
    with pytest.raises((TypeError, ValueError), match=words):
        build()
