"""The panel that reads an entry off a table."""

import math
import re

import pytest

from rsbook.explore import Slider, explore, lookup, measured


def calculator(stops):
    @measured("no-such-file", trials=None, base=[2, 3])
    def powers(base):
        return {str(k): base * math.sqrt(k) if k > 1 else math.nan for k in stops}

    powers.table()
    panel = lookup("Root", powers, along="k", caption=lambda base, k: f"{base}√{k}")
    return explore(panel, base=Slider("base", [2, 3]), k=Slider("k", stops, start=4, live=()))


@pytest.mark.parametrize("stops", [[1, 2, 4, 9], [1, 2, 4, 9, 100]], ids=["linear", "log"])
def test_the_mark_is_on_the_curve_and_the_entry_is_written(stops):
    (panel,) = calculator(stops).board.panels
    for base, k, written in [(2, 4, "4.000"), (3, 9, "9.000"), (3, 2, "4.243")]:
        frame = panel.render({"base": base, "k": k})
        curve, dot, text = (mark.svg for mark in frame.marks)
        assert re.search(r'd="M([\d. ]+)h', dot)[1] in curve
        assert f">{written}<" in text
        assert frame.steps[0].caption == f"{written} (exact). {base}√{k}"


def test_a_missing_entry_is_said_to_be_missing():
    explorer = calculator([1, 2, 4])
    explorer.controls["k"].value = 1
    assert "There is no entry at k = 1." in explorer._picture.value


def test_mistakes_are_named():
    table = measured("no-such-file", trials=None, base=[2, 3])(lambda base: {"1": base, "2": base})
    with pytest.raises(TypeError, match="needs a slider for 'base'"):
        explore(lookup("Root", table, along="k"), k=Slider("k", [1, 2]))
    with pytest.raises(TypeError, match="Measurement of exact values"):
        lookup("Root", {"1": 1}, along="k")
