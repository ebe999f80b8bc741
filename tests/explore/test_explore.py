import base64
import gzip
import json
import re

import pytest
from live import buttons, caption, move, press

from rsbook.explore import Slider, explore

DIALS = {"a": Slider("a", [1, 5], start=5), "b": Slider("b", [0.1, 0.5, 0.9])}


def both(ax, a, b, seed):
    ax.plot([0, a * b * seed])
    return f"{a} {b} {seed}"


def only_b(ax, b):
    return f"<b>{1 / (b - 0.3):.1f}"


@pytest.fixture
def static(monkeypatch):
    monkeypatch.setenv("RSBOOK_STATIC", "1")


def test_static_frames_cover_only_the_sliders_that_a_panel_uses(static):
    html = explore(both, only_b, alt='"<x>', **DIALS)._repr_html_()
    packed = re.search(r'octet-stream">(.*?)<', html)[1]
    first, second = json.loads(gzip.decompress(base64.b64decode(packed)))["views"][0]["panels"]
    expected = [f"{a} {b} {s}" for s in (1, 2, 3, 4) for a in (1, 5) for b in (0.1, 0.5, 0.9)]
    assert [steps[0][0] for _, _, steps, _ in first["entries"]] == expected
    assert len({image for image, *_ in first["entries"]}) > 3 and len(second["entries"]) == 3
    assert ">5 0.1 1 &lt;b&gt;-5.0<" in html and "<x>" not in html and "<b>-" not in html


def test_an_error_at_any_static_stop_is_raised(static):
    with pytest.raises(ZeroDivisionError, match=r"'b': 0\.3"):
        explore(only_b, b=Slider("b", [0.1, 0.3]))


def test_too_many_frames_are_refused(static):
    with pytest.raises(ValueError, match="900 frames"):
        explore(both, a=Slider("a", range(30)), b=Slider("b", range(30)))


def test_live_sliders_are_finer_and_the_button_draws_a_new_seed():
    explorer = explore(both, only_b, **DIALS)
    assert [value for _, value in explorer.controls["a"].options] == [1, 2, 3, 4, 5]
    move(explorer, a=2)
    press(explorer, "New sample")
    assert caption(explorer) == "2 0.1 2 <b>-5.0" and "<b>" not in explorer._picture.value
    press(explorer, "Reset")
    assert caption(explorer).startswith("5 0.1 1") and explorer.controls["a"].value == 5
    assert "New sample" not in buttons(explore(only_b, b=DIALS["b"]))


def test_a_kernel_opens_between_the_stops_and_a_page_refuses(monkeypatch):
    between = Slider("b", [0.1, 0.5], start=0.55)
    assert between.values == (0.1, 0.5) and caption(explore(only_b, b=between)) == "<b>4.0"
    monkeypatch.setenv("RSBOOK_STATIC", "1")
    with pytest.raises(ValueError, match=r"b=0\.55"):
        explore(only_b, b=between)


def test_what_a_drawing_prints_follows_the_sliders(capsys):
    explorer = explore(lambda ax, a: print("a is", a), a=DIALS["a"])
    move(explorer, a=1)
    assert caption(explorer) == "a is 1" and capsys.readouterr().out == ""


def test_a_live_error_is_shown_and_then_cleared():
    explorer = explore(only_b, b=DIALS["b"])
    with pytest.raises(ZeroDivisionError):
        move(explorer, b=0.3)
    assert "ZeroDivisionError" in explorer._status.value
    move(explorer, b=0.5)
    assert explorer._status.value == ""


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (lambda: explore(both, a=DIALS["a"]), "takes 'b'"),
        (lambda: explore(only_b, **DIALS), "no drawing takes 'a'"),
        (lambda: explore(only_b, b=[1, 2]), "must be a Slider"),
        (lambda: Slider("x", [1]), "two values"),
        (lambda: Slider("x", [2, 1]), "increasing"),
        (lambda: Slider("x", ["a", "b"], start=3), "start=3"),
        (lambda: Slider("x", [1, 2], start=float("nan")), "start=nan"),
    ],
)
def test_mistakes(build, words):
    with pytest.raises((TypeError, ValueError), match=words):
        build()
